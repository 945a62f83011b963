"""What several test modules share."""

import numpy as np
import pytest
from hypothesis import strategies as st
from sklearn.base import clone

import skshared as sk

thin_data_allowed = pytest.mark.filterwarnings("ignore::skshared.SparseDataWarning")
clumping_allowed = pytest.mark.filterwarnings("ignore:Individuals are clumped")

ONE_SITE = [
    sk.Chao1(),
    sk.Chao1(variant="bias_corrected"),
    sk.Chao1(variant="improved"),
    sk.Chao2(),
    sk.Chao2(variant="improved"),
    sk.ACE(),
    sk.ACE(heterogeneous=False),
    sk.ICE(),
    sk.Jackknife(),
    sk.Jackknife(order=2, data_type="incidence"),
]
SHARED = [
    sk.SharedChao1(),
    sk.SharedChao1(fallback="term", interval="calibrated"),
    sk.SharedChao2(variant="bias_corrected"),
    sk.SharedACE(n_bootstrap=50),
    sk.SharedACE(n_bootstrap=50, heterogeneous=False, interval="calibrated"),
]
SIMILARITY = [
    sk.ChaoSimilarity(n_bootstrap=50),
    sk.ChaoSimilarity(n_bootstrap=50, index="kulczynski"),
    sk.ChaoSimilarity(n_bootstrap=50, index="lennon", data_type="incidence"),
    sk.ChaoSimilarity(n_bootstrap=50, adjusted=False, interval="normal"),
    sk.ClassicSimilarity(n_bootstrap=50),
    sk.ClassicSimilarity(n_bootstrap=50, index="ochiai", adjusted=True),
    sk.BrayCurtis(n_bootstrap=50),
    sk.MorisitaHorn(n_bootstrap=50),
    sk.Morisita(n_bootstrap=50),
]
DIVERSITY = [
    sk.Coverage(n_bootstrap=50),
    sk.HillNumber(n_bootstrap=50),
    sk.HillNumber(n_bootstrap=50, q=0, size=30, data_type="incidence"),
    sk.HillNumber(n_bootstrap=50, q=2, coverage=0.8),
]
TWO_SITES = SHARED + SIMILARITY
SCALARS = ONE_SITE + TWO_SITES


def each(estimators):
    return pytest.mark.parametrize("estimator", estimators, ids=repr)


def fit(estimator, *sites):
    """Fit a clone to 1-D counts, using as many of the sites as it takes."""
    if estimator._site_range[1] == 1:
        sites = sites[:1]
    most = max(int(np.max(site)) for site in sites)
    n_units = most + 2 if estimator.data_type == "incidence" else None
    return clone(estimator).fit(*sites, n_units=n_units)


def numbers(fitted):
    return (fitted.observed_, fitted.estimate_, fitted.se_, *fitted.ci_)


def printed(text):
    """Match a published value to its last printed digit."""
    decimals = len(text.partition(".")[2])
    return pytest.approx(float(text), abs=0.5 * 10**-decimals + 1e-9)


def assert_printed(values, texts):
    assert list(values) == [printed(text) for text in texts.split()]


def count_tables(n_sites):
    """Small tables of sites by species, rich in zeros, singletons and doubletons."""
    cell = st.sampled_from([0, 0, 1, 1, 1, 2, 2, 3, 4, 7, 12, 40])
    species = st.lists(st.tuples(*[cell] * n_sites), min_size=1, max_size=25)
    return species.map(lambda rows: np.array(rows).T).filter(
        lambda x: x.any(axis=1).all()
    )


def simulated_table(n_samples, n_species, reads, seed=0):
    """Log-normal species means (sigma 2.5) with log-normal sample noise (sigma 1.5)."""
    rng = np.random.default_rng(seed)
    means = rng.lognormal(0, 2.5, n_species)
    rates = means * rng.lognormal(0, 1.5, (n_samples, n_species))
    return rng.multinomial(reads, rates / rates.sum(axis=1, keepdims=True))
