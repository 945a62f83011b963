"""Diversity curves in CPU seconds: ``python -m tests.benchmarks.diversity [--publish]``.

Each job is three orders, 40 points and 50 resamples, unless it says otherwise.
"""

import os
import time
from pathlib import Path

import numpy as np
import pandas as pd

import skshared as sk

from .. import peers
from ..diversity import literal
from .measure import ratio_row


def cpu_seconds(work, repeats=3):
    seconds = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    return float(np.median(seconds))


def reads(n_species, n_reads):
    """Simulate reads of log-normal species, and keep those that turn up."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 2, n_species)
    counts = rng.multinomial(n_reads, rates / rates.sum())
    return counts[counts > 0]


def data_sets():
    if folder := os.environ.get("SKSHARED_REFERENCE_DATA"):
        birds = pd.read_csv(Path(folder, "surveys/taiwan_birds.csv"), index_col=0)
        yield "Taiwan birds, both sites", list(birds.to_numpy())
    for n_species, n_reads in (3400, 200_000), (34_000, 2_000_000), (3400, 10**9):
        counts = reads(n_species, n_reads)
        yield f"{len(counts):,} simulated species in {n_reads:,} reads", [counts]


def curve_seconds(sites, **settings):
    return cpu_seconds(lambda: sk.DiversityCurve(**settings).fit(*sites))


def literal_seconds(sites):
    """Time the printed formulas at the same points, once and without resamples."""
    seconds = 0
    for site in sites:
        x = [int(c) for c in site if c]
        points = sk.DiversityCurve(n_bootstrap=0).fit(site).estimate_.index
        seconds += cpu_seconds(
            lambda x=x, points=points: [
                literal.at_size(x, sum(x), q, m) for _, q, m in points
            ],
            1,
        )
    return seconds


def vegan_seconds(counts):
    """Time `rarefy` at the sizes of a curve that ends at the sample."""
    curve = sk.DiversityCurve(q=0, max_size=counts.sum(), n_bootstrap=0).fit(counts)
    sizes = ", ".join(map(str, curve.summary()["size"]))
    job = f'system.time(for (i in 1:10) rarefy(x, c({sizes})))[["user.self"]] / 10'
    return peers.vegan([counts], job)[0][0]


def rows():
    for name, sites in data_sets():
        for base in "size", "coverage":
            ours = curve_seconds(sites, base=base, n_bootstrap=50)
            yield dict.fromkeys(ratio_row("", 1, "", 1), "") | {
                "Job": f"{name}, by {base}",
                "skshared, s": ours,
            }
        if sum(site.sum() for site in sites) <= 200_000:
            ours, theirs = curve_seconds(sites, n_bootstrap=0), literal_seconds(sites)
            yield ratio_row(
                f"{name}, no resamples", ours, "the printed formulas", theirs
            )
        if peers.has_vegan() and len(sites) == 1 and sites[0].sum() < 10**9:
            ours = curve_seconds(sites, q=0, max_size=sites[0].sum(), n_bootstrap=0)
            job = f"{name}, rarefied richness alone"
            yield ratio_row(job, ours, "vegan's `rarefy`", vegan_seconds(sites[0]))
