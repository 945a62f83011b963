"""The settings of Li and Ban (2013) and beyond, and one trial of every variant."""

from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import sparse

from skshared._utils._parallel import single_threaded_blas
from skshared.assemblage._eva import chi2_pvalue
from skshared.assemblage._procedure import (
    Procedure,
    Resampling,
    as_adaptive,
    bootstrap_pvalue,
)
from skshared.assemblage._resampling import FittedSite
from skshared.assemblage._statistic import Moments, Sample, curve_rows
from skshared.datasets import make_quadrats


def _mixture(*support):
    return dict(zip(support, (0.65, 0.2, 0.1, 0.05), strict=True))


OCCUPANCY = {
    "B": "beta",
    "logitN": "logit_normal",
    "D": "discrete",
    "G": _mixture(0.02, 0.1, 0.2, 0.3),
    "G*": _mixture(0.025, 0.1, 0.2, 0.3),
}
ABUNDANCE = {
    "Gamma": "gamma",
    "logN": "lognormal",
    "H": "discrete",
    "H*": _mixture(4, 2, 5, 10),
}


class Site(NamedTuple):
    n_species: int
    n_units: int
    occupancy: str
    abundance: str

    def survey(self, rng):
        return make_quadrats(
            self.n_species,
            self.n_units,
            occupancy=OCCUPANCY[self.occupancy],
            abundance=ABUNDANCE[self.abundance],
            random_state=rng,
        )


def null_settings(richness, units, abundances=("Gamma", "logN", "H")):
    return [
        (Site(c, k1, g, h), Site(c, k2, g, h))
        for (k1, k2), c, g, h in product(
            units, richness, ("B", "logitN", "D"), abundances
        )
    ]


_TABLE_3 = """
    500 G H 450 G H; 500 G H 500 G* H; 500 G H 500 G H*; 500 G H 450 G* H;
    500 G* H 450 G H; 500 G H 450 G H*; 500 G H* 450 G H; 500 G H 500 G* H*;
    500 G H* 500 G* H; 500 G H 450 G* H*; 500 G H* 450 G* H; 500 G* H 450 G H*;
    500 G* H* 450 G H
"""


def power_settings(scale=1, units=(50, 50)):
    return [
        (
            Site(round(int(c1) * scale), units[0], g1, h1),
            Site(round(int(c2) * scale), units[1], g2, h2),
        )
        for c1, g1, h1, c2, g2, h2 in map(str.split, _TABLE_3.split(";"))
    ]


# Variants that resample the same assemblages share their resamples.
BOOTSTRAPS = [
    {
        "boot inf": Procedure("inf"),
        "boot Chao": Procedure(),
        "adaptive Chao": Procedure(adaptive=True),
    },
    {
        "boot raised": replace(as_adaptive(Procedure()), adaptive=False),
        "default": as_adaptive(Procedure()),
    },
]


def pvalues(tables, true_richness, data_type, n_resamples, new_rng):
    """Return every variant's p-value, from the same parts that EvaTest uses."""
    samples = [
        Sample.from_table(sparse.csr_array(t.to_numpy()), data_type) for t in tables
    ]
    curves = curve_rows([sample.n_units for sample in samples], data_type)
    moments = Moments.of(samples, curves)
    data = samples, moments, moments.eta
    result = {
        f"chi2 {name}": chi2_pvalue(Procedure(rule).components(*data))
        for name, rule in (("true", true_richness), ("Chao", "chao"), ("inf", "inf"))
    }
    fits = [FittedSite.of(sample) for sample in samples]
    for variants in BOOTSTRAPS:
        procedure = next(iter(variants.values()))
        richness, moments = (
            procedure.richness_to_resample(samples),
            procedure.moments(samples, curves),
        )
        resamples = Resampling(procedure, fits, richness, curves, moments).surveys(
            new_rng(), n_resamples
        )
        surveys = (samples, moments, moments.eta), *resamples
        statistics = np.array([_statistics(variants, survey) for survey in surveys])
        for name, values in zip(variants, statistics.T, strict=True):
            result[name] = bootstrap_pvalue(values[0], values[1:])
    return result


def _statistics(variants, survey):
    # With two sites the components depend on the richness rule alone.
    by_rule = {procedure.richness: procedure for procedure in variants.values()}
    components = {rule: p.components(*survey) for rule, p in by_rule.items()}
    return [p.statistic(components[p.richness]) for p in variants.values()]


def rejection_rates(sites, data_type, n_trials, n_resamples, seed):
    rng = np.random.default_rng(seed)
    truth = tuple(site.n_species for site in sites)
    with single_threaded_blas():
        trials = [
            pvalues(
                [s.survey(rng) for s in sites],
                truth,
                data_type,
                n_resamples,
                lambda: rng,
            )
            for _ in range(n_trials)
        ]
    return {
        name: float(np.mean([t[name] <= 0.05 for t in trials])) for name in trials[0]
    }
