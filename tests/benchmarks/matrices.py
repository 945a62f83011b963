"""All-pairs matrices beside vegan, mothur and scikit-bio, whose answers must agree."""

import importlib.util
import os
import sys
from types import SimpleNamespace
from unittest import mock

import numpy as np

import skshared as sk

from .. import peers
from ..helpers import simulated_table
from .measure import cpu_timed, ratio_row, side_by_side, vegan_cpu


def rows():
    table = simulated_table(500, 10_000, 10_000)
    pairs = np.triu_indices(len(table), 1)
    jobs = {
        "Chao-Jaccard matrix": lambda: sk.pairwise_dissimilarity(table),
        "Shared Chao1 matrix": lambda: sk.pairwise_shared(
            table, estimator=sk.SharedChao1(finite_sample=False)
        ),
        "Bray-Curtis matrix": lambda: sk.pairwise_dissimilarity(
            table, metric="bray_curtis"
        ),
        "Morisita-Horn matrix": lambda: sk.pairwise_dissimilarity(
            table, metric="morisita_horn"
        ),
        "Chao1 and ACE of every row": lambda: sk.RichnessFeatures(
            estimators=[sk.Chao1(variant="bias_corrected", finite_sample=False), "ace"]
        ).fit_transform(table),
    }
    for job, peer, run_peer in sorted(
        _peers(table), key=lambda entry: list(jobs).index(entry[0])
    ):
        (ours, seconds), (theirs, their_seconds) = side_by_side(jobs[job], run_peer)
        np.testing.assert_allclose(
            ours[pairs] if "matrix" in job else ours, theirs, rtol=1e-5, atol=1e-6
        )
        yield ratio_row(job, seconds, peer, their_seconds)


def _mothur_cpu(table, calculator):
    children = SimpleNamespace(perf_counter=lambda: sum(os.times()[2:4]))
    with mock.patch.object(peers, "time", children):
        return peers.mothur(table, calculator)


def _peers(table):
    if peers.has_vegan():
        for job, name in (
            ("Chao-Jaccard", "chao"),
            ("Bray-Curtis", "bray"),
            ("Morisita-Horn", "horn"),
        ):
            yield (
                f"{job} matrix",
                f"vegan `{name}`",
                lambda n=name: vegan_cpu(table, f'vegdist(x, "{n}")'),
            )
    else:
        print("vegan is not installed", file=sys.stderr)
    if peers.has_mothur():
        for job, name in (("Chao-Jaccard", "jabund"), ("Shared Chao1", "sharedchao")):
            yield (
                f"{job} matrix",
                f"mothur `{name}`",
                lambda n=name: _mothur_cpu(table, n),
            )
    else:
        print("mothur is not installed", file=sys.stderr)
    if not importlib.util.find_spec("skbio"):
        print("scikit-bio is not installed", file=sys.stderr)
        return
    from skbio.diversity import alpha_diversity, beta_diversity

    def bray_curtis():
        return beta_diversity("braycurtis", table).condensed_form()

    def richness():
        return np.column_stack(
            [alpha_diversity(name, table) for name in ("chao1", "ace")]
        )

    yield "Bray-Curtis matrix", "scikit-bio", lambda: cpu_timed(bray_curtis)
    yield "Chao1 and ACE of every row", "scikit-bio", lambda: cpu_timed(richness)
