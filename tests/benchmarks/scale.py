"""Time and peak memory of large jobs, each in a fresh process."""

import warnings

import numpy as np
import pandas as pd
from scipy import sparse

import skshared as sk

from .measure import in_fresh_process


def million_species(labelled):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(0)
    sites = rng.poisson(rng.lognormal(0, 2, 10**6), (2, 10**6))
    if labelled:
        labels = [f"otu{i}" for i in range(10**6)]
        sites = [pd.Series(site, labels)[site > 0] for site in sites]
    return lambda: sk.ChaoSimilarity().fit(*sites)


def twenty_sites():
    rng = np.random.default_rng(0)
    sites = rng.poisson(rng.lognormal(1.5, 0.7, 2000), (20, 2000))
    return lambda: sk.SharedChao1().fit(*sites)


def eva(huge_count):
    warnings.simplefilter("ignore")
    sites = [sk.datasets.make_quadrats(2000, 150, random_state=seed) for seed in (0, 1)]
    if huge_count:
        sites[0].iloc[0, 0] = 10**6
    return lambda: sk.EvaTest(n_bootstrap=500).fit(*sites)


def sparse_matrix(n_samples, metric):
    warnings.simplefilter("ignore")
    rng = np.random.default_rng(0)
    log_means = rng.normal(0, 2.5, 100_000)
    # The largest of Gumbel-perturbed logs are a weighted draw without replacement.
    species = [
        np.argpartition(-log_means - rng.gumbel(size=100_000), 1500)[:1500].copy()
        for _ in range(n_samples)
    ]
    counts = rng.geometric(0.3, 1500 * n_samples)
    table = sparse.csr_array(
        (counts, np.concatenate(species), 1500 * np.arange(n_samples + 1)),
        (n_samples, 100_000),
    )
    return lambda: sk.pairwise_dissimilarity(table, metric=metric)


def rows():
    for job, *call in [
        (
            "`ChaoSimilarity` with its bootstrap, a million species",
            million_species,
            False,
        ),
        ("the same, aligned by text labels", million_species, True),
        ("`SharedChao1`, 20 sites by 2,000 species", twenty_sites),
        ("`EvaTest`, 2,000 species by 150 quadrats a site, 500 resamples", eva, False),
        ("the same, with one count of a million", eva, True),
        (
            "Chao-Jaccard matrix, 2,500 by 100,000, sparse, 1,500 non-zeros a row",
            sparse_matrix,
            2500,
            "chao_jaccard",
        ),
        (
            "the same, 5,000 samples (4 times the pairs)",
            sparse_matrix,
            5000,
            "chao_jaccard",
        ),
        ("Bray-Curtis matrix, those 5,000 samples", sparse_matrix, 5000, "bray_curtis"),
    ]:
        seconds, megabytes = in_fresh_process(*call)
        yield {"Job": job, "Seconds": f"{seconds:.2f}", "Peak MB": round(megabytes)}
