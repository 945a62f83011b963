"""Similarity indices against Table 2 of Chao et al. (2006), and against scipy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import distance

import skshared as sk

from ..helpers import SIMILARITY, count_tables, each, fit, thin_data_allowed

pytestmark = thin_data_allowed

# The third column of Table 2; its last column follows with (U, V, UV).
TABLE_2 = {
    "jaccard": lambda s1, s2, s12: s12 / (s1 + s2 - s12),
    "sorensen": lambda s1, s2, s12: 2 * s12 / (s1 + s2),
    "ochiai": lambda s1, s2, s12: s12 / (s1 * s2) ** 0.5,
    "anderberg": lambda s1, s2, s12: s12 / (2 * s1 + 2 * s2 - 3 * s12),
    "kulczynski": lambda s1, s2, s12: s12 / (s1 + s2 - 2 * s12),
    "kulczynski_cody": lambda s1, s2, s12: (s12 / s1 + s12 / s2) / 2,
    "lennon": lambda s1, s2, s12: s12 / (s12 + min(s1 - s12, s2 - s12)),
}


def literal_u(x, y, m, adjusted):
    shared = (x > 0) & (y > 0)
    ratio = (y[shared] == 1).sum() / (2 * max((y[shared] == 2).sum(), 1))
    return min(
        1,
        (x[shared].sum() + adjusted * (m - 1) / m * ratio * x[y == 1].sum()) / x.sum(),
    )


@pytest.mark.parametrize("index", TABLE_2)
@pytest.mark.parametrize("adjusted", [False, True])
@pytest.mark.parametrize("n_units", [None, (130, 40)])
def test_every_form_of_every_index(lep, index, adjusted, n_units):
    x, y = map(np.asarray, lep)
    options = {
        "index": index,
        "adjusted": adjusted,
        "data_type": "incidence" if n_units else "abundance",
    }
    n, m = n_units or (x.sum(), y.sum())
    u, v = literal_u(x, y, m, adjusted), literal_u(y, x, n, adjusted)
    chao = sk.ChaoSimilarity(**options).fit(x, y, n_units=n_units)
    assert (chao.u_, chao.v_) == pytest.approx((u, v))
    assert chao.estimate_ == pytest.approx(TABLE_2[index](u, v, u * v))

    richness = 69, 43, 26
    if adjusted:  # n individuals and n units give the same factors
        each_site = (
            sk.Chao2().fit(s, n_units=k).estimate_ for s, k in ((x, n), (y, m))
        )
        richness = *each_site, sk.SharedChao2().fit(x, y, n_units=(n, m)).estimate_
    classic = sk.ClassicSimilarity(**options).fit(x, y, n_units=n_units)
    assert classic.estimate_ == pytest.approx(TABLE_2[index](*richness))


@given(count_tables(2))
def test_indices_that_scipy_has(counts):
    for estimator, dissimilarity, data in [
        (sk.BrayCurtis(), distance.braycurtis, counts),
        (sk.ClassicSimilarity(), distance.jaccard, counts > 0),
        (sk.ClassicSimilarity(index="sorensen"), distance.dice, counts > 0),
    ]:
        estimate = estimator.set_params(n_bootstrap=0).fit(*counts).estimate_
        assert estimate == pytest.approx(1 - dissimilarity(*data))


@each(SIMILARITY)
@given(count_tables(2), st.sampled_from(["calibrated", "normal"]))
def test_intervals_hold_the_estimate_inside_the_range(estimator, counts, interval):
    fitted = fit(
        type(estimator)(**estimator.get_params() | {"interval": interval}), *counts
    )
    highest = np.inf if getattr(fitted, "index", "") == "kulczynski" else 1
    if isinstance(fitted, sk.Morisita):
        highest = max(1, fitted.estimate_)
    assert 0 <= fitted.ci_[0] <= fitted.estimate_ <= fitted.ci_[1] <= highest
    assert fitted.ci_[0] < fitted.ci_[1]


def test_kulczynski_is_infinite_at_full_overlap():
    with pytest.warns(sk.SparseDataWarning, match="infinite"):
        fitted = sk.ChaoSimilarity(index="kulczynski").fit([3, 1, 2], [1, 2, 5])
    assert fitted.estimate_ == fitted.ci_[1] == np.inf


def test_shared_richness_is_held_below_each_sites():
    fitted = sk.ClassicSimilarity(adjusted=True).fit([1] * 8 + [2], [5] * 9)
    assert fitted.richness_[1:] == (9, 9)


@pytest.mark.parametrize(
    ("site", "message"),
    [([1, 2, 3] * 3, "only 9 species"), ([1, 3, 4] * 4, "no doubletons")],
)
def test_the_warnings_of_section_7(site, message):
    with pytest.warns(sk.SparseDataWarning, match=message):
        sk.ChaoSimilarity().fit(site, site)


def test_morisita_of_singletons_is_morisita_horn():
    with pytest.warns(sk.SparseDataWarning, match="undefined"):
        assert sk.Morisita().fit([1, 1, 0], [0, 1, 1]).estimate_ == 0.5


def test_morisita_above_1_still_allows_true_values_below_it():
    assert sk.Morisita().fit([6, 2, 1], [12, 4, 2]).ci_[0] < 0.9
    with pytest.warns(sk.SparseDataWarning, match="far above 1"):
        sk.Morisita().fit([1] * 100 + [2], [1] * 101)
