"""Horn, the overlap of many sites, and beta diversity."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import jensenshannon

import skshared as sk

from ..helpers import (
    count_tables,
    each,
    fit,
    numbers,
    simulated_table,
    thin_data_allowed,
)
from ..studies import diversity_horn
from . import literal

pytestmark = thin_data_allowed
tables = st.integers(2, 4).flatmap(count_tables)
MANY_SITES = [
    sk.MultiSiteSimilarity(q=0, n_bootstrap=20),
    sk.MultiSiteSimilarity(n_bootstrap=20),
    sk.MultiSiteSimilarity(variant="spader", weights="size", n_bootstrap=20),
    sk.MultiSiteSimilarity(
        q=2, data_type="incidence", weights="absolute", n_bootstrap=20
    ),
    sk.BetaDiversity(q=0, n_bootstrap=20),
    sk.BetaDiversity(q=2, coverage=0.9, n_bootstrap=20),
]


@given(
    tables,
    st.sampled_from([0, 0.5, 1, 2, 3, 20]),
    st.sampled_from(["local", "regional"]),
    st.sampled_from(["equal", "absolute"]),
)
def test_the_printed_formula_of_the_overlap(table, q, scope, weights):
    method = sk.MultiSiteSimilarity(
        q=q, scope=scope, weights=weights, adjusted=False, n_bootstrap=0
    )
    slow = literal.overlap(table, q, scope, weights == "equal")
    assert method.fit(*table).estimate_ == pytest.approx(slow, abs=1e-9)


@given(count_tables(2))
def test_horn_is_one_minus_scipys_jensen_shannon_divergence(table):
    divergence = np.nan_to_num(jensenshannon(*table, base=2)) ** 2
    horn = sk.Horn(n_bootstrap=0).fit(*table)
    assert horn.observed_ == pytest.approx(1 - divergence, abs=1e-9)


def test_two_sites_give_the_classic_indices(lep):
    for q, scope, classic in [
        (0, "local", sk.ClassicSimilarity(index="sorensen")),
        (0, "regional", sk.ClassicSimilarity(index="jaccard")),
        (2, "local", sk.MorisitaHorn()),
    ]:
        overlap = sk.MultiSiteSimilarity(q=q, scope=scope, n_bootstrap=0).fit(*lep)
        assert overlap.observed_ == pytest.approx(classic.fit(*lep).estimate_)


def test_equal_samples_put_the_papers_entropies_into_the_definition():
    # Mirrored, so that the unseen species' part is the same site by site as pooled.
    half = simulated_table(2, 200, 750)
    table = np.hstack([half, half[::-1]])
    first, second, both = (
        np.log(literal.asymptotic([int(c) for c in x if c], int(x.sum()), 1))
        for x in (*table, table.sum(axis=0))
    )
    horn = sk.Horn(n_bootstrap=0).fit(*table)
    expected = 1 - (both - (first + second) / 2) / np.log(2)
    assert horn.estimate_ == pytest.approx(expected, abs=0.001)
    assert horn.estimate_ - horn.observed_ > 0.01


def test_the_default_horn_errs_least_over_like_and_unlike_sites():
    rng, squares = np.random.default_rng(0), []
    for noise, sizes in product([0, 1], [(150, 150), (150, 1500)]):
        chances = rng.lognormal(0, 1.5, 150) * rng.lognormal(0, noise, (2, 150))
        errors = diversity_horn.errors(chances, "abundance", sizes, 200, rng)
        squares.append([np.mean(errors[name] ** 2) for name in diversity_horn.VARIANTS])
    empirical, spader, default = np.mean(squares, axis=0)
    assert default < spader < empirical


@each(
    [
        sk.Horn(),
        sk.Horn(adjusted=False),
        sk.Horn(variant="spader", weights="size"),
        sk.MultiSiteSimilarity(q=0),
        sk.MultiSiteSimilarity(q=2, scope="regional"),
        sk.MultiSiteSimilarity(q=0.5, adjusted=False),
    ]
)
def test_a_matrix_holds_the_fits(estimator):
    table = np.vstack([simulated_table(2, 200, n, seed=n) for n in (5, 300, 70_000)])
    method = estimator._unfitted(n_bootstrap=0)
    fits = [[method.fit(x, y).estimate_ for y in table] for x in table]
    matrix = np.asarray(sk.pairwise_similarity(table, table.copy(), metric=estimator))
    assert matrix == pytest.approx(np.array(fits), abs=1e-10)


def test_empirical_horn_takes_proportions_and_the_adjusted_does_not():
    table = simulated_table(4, 60, 500)
    shares = table / 1000
    slow = [[1 - jensenshannon(x, y, base=2) ** 2 for y in shares] for x in shares]
    matrix = sk.pairwise_similarity(shares, metric="empirical_horn")
    assert np.asarray(matrix) == pytest.approx(np.array(slow), abs=1e-10)
    with pytest.raises(ValueError, match="whole"):
        sk.pairwise_similarity(shares, metric="horn")


@each(MANY_SITES)
@settings(max_examples=15)
@given(table=tables, random=st.randoms())
def test_thin_tables_give_defined_results_in_any_order(estimator, table, random):
    found = numbers(fit(estimator, *table))
    assert np.isfinite(found).all()
    assert 0 <= found[3] <= found[1] <= found[4]
    shuffled = table[::-1, random.sample(range(table.shape[1]), table.shape[1])]
    assert numbers(fit(estimator, *shuffled))[:2] == pytest.approx(found[:2], abs=1e-9)


@pytest.mark.parametrize("q", [0, 1, 2])
def test_identical_and_disjoint_sites_reach_the_ends(q):
    site = 1000 * np.array([50, 20, 9, 4, 2, 1])
    same, apart = np.tile(site, (3, 1)), np.kron(np.eye(3, dtype=int), site)
    overlap = sk.MultiSiteSimilarity(q=q, n_bootstrap=0)
    beta = sk.BetaDiversity(q=q, n_bootstrap=0)
    assert [overlap.fit(*t).estimate_ for t in (same, apart)] == pytest.approx([1, 0])
    assert [beta.fit(*t).estimate_ for t in (same, apart)] == pytest.approx([1, 3])


@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
def test_the_error_of_beta_is_that_of_refitting_without_each_unit(data_type):
    sites = np.split(simulated_table(12, 60, 40), 2)
    options = {"q": 1, "coverage": 0.8, "data_type": data_type}
    refit = sk.BetaDiversity(n_bootstrap=0, **options).fit
    deleted = [(0, 1)] if data_type == "incidence" else [(0,), (1,)]
    variance = 0
    for which in deleted:
        cut = [
            [np.delete(s, i, 0) if k in which else s for k, s in enumerate(sites)]
            for i in range(6)
        ]
        variance += 5 * np.var([refit(*own).estimate_ for own in cut])
    assert sk.BetaDiversity(**options).fit(*sites).se_ == pytest.approx(variance**0.5)


@pytest.mark.parametrize(("data_type", "size"), [("abundance", 600), ("incidence", 20)])
def test_simulated_surveys_centre_on_the_truth(data_type, size):
    design = sk.datasets.make_design(["II", "IV"], data_type=data_type, n_species=60)
    options = {"data_type": data_type, "n_bootstrap": 40, "resample": "pooled"}
    methods = [sk.Horn(**options), sk.BetaDiversity(coverage=0.9, **options)]
    table = sk.simulate(methods, design, size, n_trials=30)
    assert (table["bias"].abs() < table["sd"]).all()
    assert table["mean_se"].to_numpy() == pytest.approx(table["sd"], rel=0.5)


def test_beta_takes_the_lowest_coverage_of_the_sites(lep):
    lowest = min(sk.Coverage(n_bootstrap=0).fit(site).estimate_ for site in lep)
    default, stated = (
        sk.BetaDiversity(coverage=c, n_bootstrap=30).fit(*lep) for c in (None, lowest)
    )
    assert numbers(default) == numbers(stated)
    assert default.summary()["coverage"].item() == lowest
    with pytest.warns(sk.SparseDataWarning, match="more than twice"):
        sk.BetaDiversity(q=0, coverage=0.999, n_bootstrap=0).fit(*lep)


def test_what_is_not_defined_is_refused_with_the_way_out(lep):
    with pytest.raises(ValueError, match="adjusted=False"):
        sk.MultiSiteSimilarity(q=0.5).fit(*lep)
    with pytest.raises(ValueError, match="weights='equal'"):
        sk.MultiSiteSimilarity(q=2, weights="size").fit(*lep)
    units, beta = simulated_table(5, 20, 30), sk.BetaDiversity(data_type="incidence")
    with pytest.raises(ValueError, match="same number of rows for each, but has 5, 3"):
        beta.fit(units, units[:3])
    with pytest.raises(ValueError, match="needs a table"):
        beta.fit([1, 2], [2, 2], n_units=4)


def test_the_interval_of_order_2_allows_for_the_bias_of_incidence_frequencies():
    chances = np.random.default_rng(0).beta(2, 2, (3, 300))
    design = sk.datasets.Design(chances, data_type="incidence")
    method = sk.MultiSiteSimilarity(q=2, data_type="incidence", n_bootstrap=20)
    result = sk.simulate(method, design, 8, n_trials=20).iloc[0]
    assert result["truth"] == pytest.approx(literal.overlap(chances, 2, "local"))
    assert result["bias"] > 3 * result["sd"]
    assert result["coverage"] >= 0.85
