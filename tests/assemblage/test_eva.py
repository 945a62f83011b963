"""The assemblage test, its mixtures and the accumulation curve."""

import warnings
from itertools import combinations
from math import comb

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, stats

import skshared as sk
from skshared.assemblage._resampling import truncated_binomial, truncated_poisson
from skshared.datasets import make_quadrats

from ..helpers import assert_printed, thin_data_allowed
from ..studies import eva_trials

any_model = pytest.mark.filterwarnings("ignore::skshared.ModelCheckWarning")


def literal_moments(table, m, fewest_units, richness):
    """Return eta and W = T V T' as Section 4 and Proposition 1 write them."""
    units = len(table)
    n, pairs = np.zeros((units, m)), np.zeros((units, m, m))
    for species in table.T:
        x = species[species > 0] - 1
        for v in range(len(x)):
            n[len(x) - 1, x[v]] += 1 / len(x)
            for w in set(range(len(x))) - {v}:
                pairs[len(x) - 1, x[v], x[w]] += 1 / (len(x) * (len(x) - 1))
    blocks = [
        (np.diag(n[k - 1]) + (k - 1) * pairs[k - 1]) / k for k in range(1, units + 1)
    ]
    v = linalg.block_diag(*blocks) - np.outer(n, n) / richness
    a = np.array(
        [
            [1 - comb(units - h, k) / comb(units, k) for k in range(1, units + 1)]
            for h in range(1, fewest_units + 1)
        ]
    )
    t = np.vstack([np.kron(a[:1], np.eye(m)), np.kron(a[1:], np.ones((1, m)))])
    return t @ n.ravel(), t @ v @ t.T


@thin_data_allowed
@pytest.mark.parametrize(
    "units", [(6, 6), (9, 4), (2, 3), (5, 8, 6), (40, 25)], ids=str
)
@pytest.mark.parametrize("richness", ["chao", "inf", 90])
def test_statistic_equals_the_literal_construction(units, richness):
    tables = [
        make_quadrats(
            60, k, occupancy={0.1: 0.7, 0.5: 0.3}, abundance={1.5: 1}, random_state=i
        )
        for i, k in enumerate(units)
    ]
    m = max(table.max(axis=None) for table in tables) + 2  # any large m will do
    etas, ws = zip(
        *[
            literal_moments(
                table.to_numpy(),
                m,
                min(units),
                {"chao": sk.Chao2().fit(table).estimate_, "inf": np.inf}.get(
                    richness, 90
                ),
            )
            for table in tables
        ],
        strict=True,
    )
    d = np.concatenate([eta - etas[-1] for eta in etas[:-1]])
    sigma = linalg.block_diag(*ws[:-1]) + np.kron(
        np.ones((len(units) - 1,) * 2), ws[-1]
    )
    values, vectors = np.linalg.eigh(sigma)
    values, vectors = values[::-1], vectors[:, ::-1]
    df = 1 + np.argmax(values.cumsum() >= 0.9999 * values.sum())
    statistic = ((d @ vectors[:, :df]) ** 2 / values[:df]).sum()

    test = sk.EvaTest(richness=richness, n_bootstrap=0).fit(*tables)
    assert (test.statistic_, test.df_) == (pytest.approx(statistic), df)
    assert test.pvalue_ == pytest.approx(stats.chi2.sf(statistic, df))
    curve = slice(m, m + min(units) - 1)
    assert test.estimate_.to_numpy()[1 : min(units)] == pytest.approx(d[curve])
    assert test.se_.to_numpy()[1 : min(units)] ** 2 == pytest.approx(
        np.diag(sigma)[curve]
    )


@any_model
@pytest.mark.parametrize(
    ("data_type", "richness", "values"),
    [
        ("abundance", "chao", "48.7202 31 0.022419"),
        ("abundance", "inf", "34.7086 24 0.072840"),
        ("incidence", "chao", "16.2664 4"),
        ("incidence", "inf", "12.2349 4"),
    ],
)
def test_bci_values_of_a_separate_implementation(bci, data_type, richness, values):
    sites = [bci.xs(habitat, level="habitat") for habitat in ("OldLow", "OldHigh")]
    test = sk.EvaTest(data_type=data_type, richness=richness, n_bootstrap=0).fit(*sites)
    found = test.statistic_, test.df_, test.chi2_pvalues_[richness]
    assert_printed(found[: len(values.split())], values)
    assert test.summary()["chi2_agree"].item() == (data_type == "incidence")


def test_clumped_trees_fail_the_model_check(bci):
    with pytest.warns(sk.ModelCheckWarning, match="clumped.*incidence"):
        test = sk.EvaTest(n_bootstrap=0).fit(bci[:25], bci[25:])
    assert test.summary()["model_check"].item().startswith("failed")


@any_model
def test_model_check_on_simulated_counts():
    def check(seed, change=lambda table: table):
        tables = [
            change(make_quadrats(200, 30, random_state=2 * seed + i)) for i in (0, 1)
        ]
        return sk.EvaTest(n_bootstrap=0).fit(*tables).model_check_

    assert sum(not check(seed).passed for seed in range(60)) <= 2
    assert not check(0, lambda table: table**2).passed
    assert not check(0, lambda table: 5 * (table > 0)).passed


def occupancy_likelihood(table, chances):
    k = (table > 0).sum().to_numpy()[:, None]
    k, units = k[k[:, 0] > 0], len(table)
    return stats.binom.pmf(k, units, chances) / stats.binom.sf(0, units, chances)


def abundance_likelihood(table, rates):
    counts = table.loc[:, table.any()].to_numpy()[:, :, None]
    logs = stats.poisson.logpmf(np.arange(counts.max() + 1)[:, None], rates)
    logs -= np.log(-np.expm1(-rates))
    logs[0] = 0
    return np.exp(sum(logs[row[:, 0]] for row in counts))


@pytest.mark.parametrize(
    "laws", [("beta", "gamma"), ("logit_normal", "lognormal")], ids=str
)
def test_both_mixtures_meet_the_gradient_condition(laws):
    table = make_quadrats(400, 40, occupancy=laws[0], abundance=laws[1])
    test = sk.EvaTest(n_bootstrap=0).fit(table, table)
    for mixtures, likelihood, grid in [
        (test.occupancy_mixtures_, occupancy_likelihood, np.linspace(1e-6, 1, 5000)),
        (test.abundance_mixtures_, abundance_likelihood, np.linspace(1e-6, 30, 5000)),
    ]:
        support, weight = mixtures["site1"].to_numpy().T
        assert weight.sum() == pytest.approx(1)
        fitted = likelihood(table, support) @ weight
        gradient = (likelihood(table, grid) / fitted[:, None]).mean(axis=0)
        assert gradient.max() == pytest.approx(1, abs=1e-4)


def test_both_mixtures_recover_a_known_truth():
    table = make_quadrats(
        6000, 40, occupancy={0.05: 0.7, 0.5: 0.3}, abundance={1: 0.6, 8: 0.4}
    )
    test = sk.EvaTest(n_bootstrap=0).fit(table, table)
    rare = 0.7 * (1 - 0.95**40)  # the mixture is over the species detected
    for mixture, split, points, share in [
        (test.occupancy_mixtures_["site1"], 0.25, (0.05, 0.5), rare / (rare + 0.3)),
        (test.abundance_mixtures_["site1"], 4, (1, 8), 0.6),
    ]:
        parts = mixture[mixture.support < split], mixture[mixture.support >= split]
        means = [np.average(part.support, weights=part.weight) for part in parts]
        assert means == pytest.approx(points, rel=0.05)
        assert parts[0].weight.sum() == pytest.approx(share, abs=0.02)


@pytest.mark.parametrize("value", [1e-9, 0.02, 0.6, 1.0])
def test_truncated_draws_follow_scipys_laws(value):
    rng, n, k = np.random.default_rng(0), 50_000, np.arange(1, 13)
    for draws, law in [
        (truncated_binomial(rng, 12, np.full(n, value)), stats.binom(12, value)),
        (truncated_poisson(rng, np.full(n, 3 * value)), stats.poisson(3 * value)),
    ]:
        shares = np.bincount(draws, minlength=13)[1:13] / n
        assert shares == pytest.approx(law.pmf(k) / law.sf(0), abs=4 * 0.5 / n**0.5)


@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
@pytest.mark.parametrize("procedure", ["adaptive", "published"])
class TestPValues:
    def test_identical_sites_give_1_whatever_their_species(self, data_type, procedure):
        table = make_quadrats(200, 20).to_numpy()
        test = sk.EvaTest(data_type=data_type, procedure=procedure, n_bootstrap=39)
        disjoint = (
            np.hstack([table, 0 * table]),
            np.hstack([0 * table, table[::-1, ::-1]]),
        )
        assert test.fit(*disjoint).pvalue_ == 1
        assert test.chi2_pvalues_ == {"chao": 1, "inf": 1}
        assert "identity plays no part" in test.summary()["null_hypothesis"].item()

    def test_a_clear_difference_among_three_is_never_0(self, data_type, procedure):
        sizes = (400, 20), (400, 30), (150, 25)
        tables = [make_quadrats(*size, random_state=i) for i, size in enumerate(sizes)]
        test = sk.EvaTest(data_type=data_type, procedure=procedure, n_bootstrap=39)
        assert test.fit(*tables).pvalue_ == 1 / 40
        assert len(test.summary()) == 2


@pytest.mark.parametrize("n_sites", [2, 3])
def test_default_pvalue_ignores_the_order_of_sites_and_species(n_sites):
    tables = [
        make_quadrats(200, 20 + i, random_state=i).to_numpy() for i in range(n_sites)
    ]
    first = sk.EvaTest(n_bootstrap=49).fit(*tables)
    second = sk.EvaTest(n_bootstrap=49).fit(*[table[:, ::-1] for table in tables[::-1]])
    assert first.pvalue_ == second.pvalue_
    assert first.bootstrap_distribution_ == pytest.approx(
        second.bootstrap_distribution_
    )


def test_empty_quadrats_count_and_frequencies_serve_for_incidence():
    a, b = (make_quadrats(200, 20, random_state=i) for i in range(2))
    test = sk.EvaTest(data_type="incidence", n_bootstrap=19)
    unpadded = test.fit(a, b).statistic_
    padded = test.fit(pd.concat([a, 0 * a]), b).summary()
    assert padded["statistic"].item() > unpadded
    from_frequencies = test.fit(
        (a > 0).sum(), (b > 0).sum(), n_units=(40, 20)
    ).summary()
    pd.testing.assert_frame_equal(from_frequencies, padded)


@any_model
def test_a_huge_count_is_just_another_value():
    a, b = (
        make_quadrats(200, 20, random_state=i).to_numpy(copy=True) for i in range(2)
    )
    results = []
    for count in (500, 1_000_000):
        a[:, 0], a[0, 0] = 0, count
        test = sk.EvaTest(n_bootstrap=19).fit(a, b)
        results.append(test.statistic_)
        assert test.abundance_mixtures_["site1"].support.max() == pytest.approx(
            count, rel=1e-3
        )
    assert results[0] == results[1]


@pytest.mark.parametrize(
    ("sites", "options", "message"),
    [
        (([3, 1], [1, 2]), {}, "pooled 1-D counts"),
        (([[3, 1]], [[1, 2], [0, 1]]), {}, "'site1' has a single quadrat"),
        (([[0, 0]] * 2, [[1, 2]] * 2), {}, "'site1' is empty"),
        (
            ([[1, 2]] * 2,) * 2,
            {"richness": [5, 1]},
            "is 1 for site 'site2'.*below the 2",
        ),
        (([[1, 2]] * 2,) * 2, {"richness": [5]}, "1 number.*2 site"),
        (([[1, 2]] * 2,), {}, "at least 2 sites"),
    ],
)
def test_bad_input(sites, options, message):
    with pytest.raises(ValueError, match=message):
        sk.EvaTest(**options).fit(*sites)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (
            ([[1, 0, 3], [2, 1, 0]], [[1, 1, 0], [0, 4, 2], [0, 1, 1]]),
            "too few species",
        ),
        (([[1, 1]] * 3, [[1, 0]] * 3), "no variation"),
    ],
)
def test_thin_data_warn_and_still_resample(sites, message):
    with pytest.warns(sk.SparseDataWarning, match=message):
        assert 0 < sk.EvaTest(n_bootstrap=99).fit(*sites).pvalue_ <= 1


def test_the_study_runs_what_users_run():
    tables = [make_quadrats(300, 30, random_state=i) for i in range(2)]

    def first_batch():
        return np.random.default_rng(np.random.SeedSequence(0).spawn(1)[0])

    def pvalue(**options):
        return sk.EvaTest(n_bootstrap=19, **options).fit(*tables).pvalue_

    study = eva_trials.pvalues(tables, (300, 300), "abundance", 19, first_batch)
    assert study["default"] == pvalue()
    assert study["boot Chao"] == pvalue(procedure="published")
    assert study["boot inf"] == pvalue(procedure="published", richness="inf")


def test_a_slice_of_the_size_and_power_study():
    null = eva_trials.null_settings([500], [(50, 50)])[0]
    size = eva_trials.rejection_rates(null, "abundance", 100, 19, seed=0)
    assert (
        max(size["default"], size["boot inf"])
        <= stats.binom.ppf(0.999, 100, 0.05) / 100
    )
    power = eva_trials.rejection_rates(
        eva_trials.power_settings()[2], "abundance", 50, 19, 0
    )
    assert power["boot inf"] == pytest.approx(
        0.48, abs=3 * 0.5 / 50**0.5
    )  # Table 3, setting 3
    assert power["default"] >= 0.9


def test_accumulation_is_the_mean_over_all_subsets_of_units():
    table = make_quadrats(60, 7, occupancy={0.2: 1}).to_numpy()
    means = [
        np.mean(
            [table[list(rows)].any(axis=0).sum() for rows in combinations(range(7), h)]
        )
        for h in range(1, 8)
    ]
    curve = sk.SpeciesAccumulation().fit(table)
    assert curve.estimate_.to_numpy() == pytest.approx(means)
    _, w = literal_moments(1 * (table > 0), 1, 7, curve.richness_)
    errors = np.sqrt(np.diag(w))
    assert curve.se_.to_numpy() == pytest.approx(errors)
    assert curve.bootstrap(4000).se_.to_numpy() == pytest.approx(errors, rel=0.06)


def test_the_generator_is_seeded_and_checks_its_mixtures():
    assert make_quadrats(random_state=3).equals(make_quadrats(random_state=3))
    assert (make_quadrats(4000) > 0).mean(axis=None) == pytest.approx(1 / 21, rel=0.05)
    for options in (
        {"occupancy": {1.5: 1}},
        {"abundance": {0: 1}},
        {"occupancy": {0.5: 0.7}},
    ):
        with pytest.raises(ValueError, match=r"chances|rates|sum to 1"):
            make_quadrats(**options)


def test_counts_in_the_tens_keep_the_default_tests_power():
    def pvalue(seed):
        laws = {"occupancy": {0.1: 0.5, 0.5: 0.5}, "abundance": {20: 0.5, 60: 0.5}}
        sites = [
            make_quadrats(n, 10, random_state=seed + n, **laws) for n in (300, 240)
        ]
        with warnings.catch_warnings(action="ignore"):
            return sk.EvaTest(n_bootstrap=19).fit(*sites).pvalue_

    assert np.median([pvalue(seed) for seed in range(15)]) <= 0.1


@thin_data_allowed
def test_curves_without_uniques_are_not_shown_as_certain():
    curve = sk.SpeciesAccumulation().fit([2, 2, 3, 4], n_units=4)
    test = sk.EvaTest(data_type="incidence", n_bootstrap=0).fit(
        [2, 2, 3, 4], [0, 2, 3, 4], n_units=4
    )
    for low, high in (curve.ci_, curve.bootstrap(20).ci_, test.ci_):
        assert (low < high).all()
