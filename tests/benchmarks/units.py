"""The cost of an error from sampling units, as the table grows."""

import numpy as np

import skshared as sk

from .measure import timed


def simulated_units(n_units, n_species, seed):
    rng = np.random.default_rng(seed)
    means = np.random.default_rng(0).lognormal(-1.5, 1.5, n_species)
    return rng.poisson(means * rng.gamma(0.5, 2, (n_units, n_species)))


def rows():
    for n_units, n_species in (
        (250, 10_000),
        (1000, 10_000),
        (4000, 10_000),
        (1000, 40_000),
    ):
        sites = [simulated_units(n_units // 2, n_species, seed) for seed in (1, 2)]
        cells = sum(map(np.count_nonzero, sites))
        row = {"Units": n_units, "Species": n_species, "Non-zero cells": f"{cells:,}"}
        for method in sk.ChaoSimilarity(), sk.MorisitaHorn(), sk.BrayCurtis():
            _, seconds = timed(lambda m=method, s=sites: m.fit(*s), repeats=3)
            row[f"`{type(method).__name__}`, s"] = f"{seconds:.2f}"
        yield row
