"""Diversity curves, their tables at one coverage or size, and their plot."""

import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot

import skshared as sk

from .. import peers
from ..base import test_interface
from ..helpers import count_tables, fit, numbers, simulated_table, thin_data_allowed
from ..studies import diversity as study
from . import literal

pytestmark = thin_data_allowed
RESULTS = ["observed", "estimate", "se", "ci_low", "ci_high"]
bases = pytest.mark.parametrize("base", ["size", "coverage"])


@bases
def test_every_point_has_the_printed_value(lep, base):
    table = sk.DiversityCurve(base=base, n_points=10, n_bootstrap=0).fit(*lep).summary()
    assert table.groupby(["site", "q"]).size().tolist() == [10] * 6
    for site in lep:
        x, rows = [int(c) for c in site if c], table[table["site"] == site.name]
        n = sum(x)
        assert rows["size"].agg(["min", "max"]).tolist() == [1, 2 * n]
        assert rows.query("kind == 'observed'")["size"].tolist() == [n] * 3
        for row in rows.itertuples():
            assert row.estimate == pytest.approx(literal.at_size(x, n, row.q, row.size))
            assert row.coverage == pytest.approx(literal.coverage(x, n, row.size))


@pytest.mark.skipif(not peers.has_vegan(), reason="needs R with vegan")
def test_rarefied_richness_is_vegans(lep):
    curve = sk.DiversityCurve(q=0, max_size=557, n_bootstrap=0).fit(lep[0]).summary()
    sizes = ", ".join(map(str, curve["size"]))
    theirs, _ = peers.vegan([lep[0].to_numpy()], f"rarefy(x, c({sizes}))")
    assert curve["estimate"].to_numpy() == pytest.approx(theirs, rel=1e-9)


@bases
@pytest.mark.parametrize("resample", ["units", "pooled"])
@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
@pytest.mark.filterwarnings("ignore:Individuals are clumped")
def test_bands_are_the_intervals_of_single_points(base, resample, data_type):
    units = simulated_table(8, 120, 60)
    options = {"resample": resample, "data_type": data_type, "n_bootstrap": 30, "q": 1}
    table = sk.DiversityCurve(base=base, n_points=6, **options).fit(units).summary()
    for _, row in table[1:].iterrows():
        point = sk.HillNumber(**{base: row[base]}, **options).fit(units)
        assert row[RESULTS].tolist() == pytest.approx(numbers(point), rel=1e-6)


@pytest.mark.parametrize("sampling", [study.INDEPENDENT, study.UNITS])
def test_bands_hold_the_truth(sampling):
    size, promised = (300, 0.9) if sampling == study.INDEPENDENT else (12, 0.85)
    held = study.curves(
        [simulated_table(40, 150, 60)], sampling, "abundance", size, 10, 0
    )
    assert held["held"].mean() >= promised


def test_a_survey_without_rare_species_still_allows_for_some():
    # The score limit of a Poisson count of 0 is the square of the normal quantile.
    fitted = sk.HillNumber(q=0, size=600, n_bootstrap=20).fit([300, 200, 100])
    assert fitted.ci_ == pytest.approx((3, 3 + 1.959964**2), rel=2e-3)


def test_the_studys_truth_is_the_expectation_of_independent_draws():
    shares, m = np.array([0.6, 0.3, 0.09, 0.01]), 25
    truth = study.Sites.from_counts(shares[None], ["truth"])
    census = sk.HillNumber()._census(truth).site()
    assert study.hill_at(census, 0, m) == pytest.approx((1 - (1 - shares) ** m).sum())
    assert study.coverage_at(census, m) == pytest.approx(1 - shares @ (1 - shares) ** m)


def test_sites_at_their_common_coverage_and_size(lep):
    curves = sk.DiversityCurve(n_bootstrap=20).fit(*lep)
    trees = [int(c) for c in lep[1] if c]
    table = curves.at_coverage()
    assert table["coverage"].tolist() == pytest.approx(
        [literal.coverage(trees, 111, 222)] * 6
    )
    assert table["kind"].tolist() == ["rarefied"] * 3 + ["extrapolated"] * 3
    inext = [58.27433413, 27.9900058, 10.76608387]
    assert table["estimate"][3:].tolist() == pytest.approx(inext)
    assert curves.at_size()["estimate"][3:].tolist() == pytest.approx(inext)
    assert curves.at_coverage(1)["lower_bound"].tolist() == [True, False, False] * 2
    with pytest.warns(sk.SparseDataWarning, match="'trees' is extrapolated"):
        curves.at_size(500)
    with pytest.raises(ValueError, match="'coverage' parameter"):
        curves.at_coverage(95)


@settings(max_examples=15)
@given(
    count_tables(3),
    st.sampled_from(["size", "coverage"]),
    st.sampled_from(["abundance", "incidence"]),
)
def test_any_table_gives_rising_curves_for_every_site(table, base, data_type):
    method = sk.DiversityCurve(
        base=base, data_type=data_type, n_points=5, n_bootstrap=5, q=(0, 1)
    )
    summary = fit(method, *table).summary()
    assert len(summary.query("kind == 'observed'")) == 6
    assert np.isfinite(summary[RESULTS]).all(axis=None)
    assert summary["estimate"].between(summary["ci_low"], summary["ci_high"]).all()
    steps = summary.groupby(["site", "q"])[["estimate", "coverage"]].diff().dropna()
    assert (steps > -1e-9).all(axis=None)


THIN = {
    "all at coverage 1": [[5, 9, 2, 30], [7, 0, 3, 3]],
    "one individual": [[1, 0, 0, 0], [7, 1, 2, 1]],
    "one and two species": [[9, 0, 0, 0], [1, 1, 0, 0], [7, 1, 2, 1]],
    "no doubletons": [[9, 1, 1, 1], [7, 1, 2, 1]],
    "a billion reads": [[10**9, 1, 1, 5], [7, 1, 2, 1]],
}


@bases
@pytest.mark.parametrize("name", THIN)
def test_thin_sites_stay_and_warn_once(name, base):
    with warnings.catch_warnings(record=True, action="always") as caught:
        curves = sk.DiversityCurve(base=base, n_points=6, n_bootstrap=10).fit(
            *THIN[name]
        )
    assert [w.category for w in caught] == [sk.SparseDataWarning]
    for table in curves.summary(), curves.at_coverage(), curves.at_size():
        assert table["site"].nunique() == len(THIN[name])
        assert np.isfinite(table[RESULTS]).all(axis=None)
    assert len(sk.plotting.plot_diversity(curves)) == 3


def test_a_site_of_one_unit_leaves_the_others_their_errors_from_units():
    units, method = (
        simulated_table(13, 80, 50),
        sk.DiversityCurve(data_type="incidence"),
    )
    with pytest.warns(sk.SparseDataWarning, match="'c' has a single sampling unit"):
        table = method.fit(units, groups=[*"aaaaaabbbbbbc"]).summary()
    sources = table.groupby("site")["se_method"].first().tolist()
    assert sources == ["jackknife of units", "jackknife of units", "bootstrap"]
    assert set(table.query("site == 'c'")["estimate"].round(9)) == {
        (units[-1] > 0).sum()
    }
    assert method.common_coverage_ < 1


def test_many_thin_sites_get_one_short_warning():
    with pytest.warns(sk.SparseDataWarning, match="same holds for 39 more") as caught:
        sk.DiversityCurve(n_bootstrap=0, n_points=3).fit(*[[5, 9, 2]] * 40)
    assert len(str(caught[0].message)) < 600


def test_an_end_past_twice_the_sample_warns_and_one_before_it_keeps_the_sample(lep):
    with pytest.warns(sk.SparseDataWarning, match="'trees' is extrapolated"):
        table = sk.DiversityCurve(q=0, max_size=400, n_bootstrap=0).fit(*lep).summary()
    ends = table.groupby("site")["size"].apply(lambda sizes: sizes.tolist()[-2:])
    assert ends["seedlings"] == [400, 557]
    assert ends["trees"][-1] == 400


@pytest.mark.parametrize("q", [(), (0, 0), (-1,), ["1"], [[0, 1]]])
def test_bad_orders_are_refused(lep, q):
    with pytest.raises(ValueError, match="distinct orders"):
        sk.DiversityCurve(q=q).fit(*lep)


def test_the_plot_draws_the_table(lep):
    curves = sk.DiversityCurve(q=(0, 2), base="coverage", n_bootstrap=10).fit(*lep)
    rows = curves.summary().query("site == 'seedlings' and q == 2")
    panel = sk.plotting.plot_diversity(curves)[1]
    for line, style, left_out in zip(
        panel.lines, ["--", "-"], ["rarefied", "extrapolated"], strict=False
    ):
        drawn = rows[rows["kind"] != left_out][["coverage", "estimate"]]
        assert line.get_linestyle() == style
        assert line.get_xydata() == pytest.approx(drawn.to_numpy())
    assert panel.lines[1].get_markevery() == [len(panel.lines[1].get_xdata()) - 1]
    labels = [text.get_text() for text in panel.figure.legends[0].get_texts()]
    assert labels == ["seedlings", "trees", "extrapolated", "95%, from pooled counts"]
    own = pyplot.subplots()[1]
    assert sk.plotting.plot_diversity(curves, kind="coverage", ax=own) is own
    assert (own.get_xlabel(), own.get_ylabel()) == ("Individuals", "Sample coverage")
    with pytest.raises(ValueError, match="2 panel"):
        sk.plotting.plot_diversity(curves, ax=own)


def test_sites_named_by_two_levels():
    rodents = sk.datasets.load_portal().loc[["Control"]]
    curves = sk.DiversityCurve(q=1, n_points=4, n_bootstrap=5)
    curves.fit(rodents, groups=["treatment", "plot"])
    assert curves.at_size()["site"].tolist() == curves.site_names_
    assert (
        len(sk.plotting.plot_diversity(curves).lines) == 2 * len(curves.site_names_) + 1
    )


def test_sweep_keeps_each_rows_order(lep):
    method = sk.DiversityCurve(n_points=4, n_bootstrap=0)
    table = sk.sweep(method, {"q": [(0, 1), 2]}, *lep)
    whole = method.fit(*lep).summary()
    assert sorted(table) == sorted(whole)
    pd.testing.assert_series_equal(
        *(t.groupby("q")["estimate"].sum() for t in (table, whole))
    )


@pytest.mark.filterwarnings("ignore:Individuals are clumped")
@pytest.mark.parametrize(
    "estimator",
    [
        sk.DiversityCurve(n_points=4, n_bootstrap=10),
        sk.Horn(n_bootstrap=10),
        sk.MultiSiteSimilarity(n_bootstrap=10),
        sk.BetaDiversity(n_bootstrap=10, data_type="incidence"),
    ],
    ids=repr,
)
class TestTheRulesForEveryMethod:
    rules = test_interface.TestEveryMethod
    test_parameters = rules.test_parameters_are_keyword_only_documented_and_checked
    test_pickling = rules.test_survives_pickling
    test_refitting = rules.test_a_second_fit_leaves_nothing_of_the_first
    test_summary = rules.test_summary
    test_workers = rules.test_bootstrap_depends_on_the_seed_and_not_on_the_workers


@pytest.mark.filterwarnings("ignore::skshared.SparseDataWarning")
def test_extrapolated_coverage_from_units_promises_no_gain():
    table = np.hstack([np.full((10, 5), 3), np.eye(10, dtype=int).repeat(4, axis=1)])
    table[0, -1] = table[1, -2] = table[2, -3] = 1  # doubletons make the curve climb
    own, doubled = (sk.Coverage(size=size).fit(table) for size in (None, 380))
    assert doubled.ci_[0] < own.estimate_ < doubled.estimate_
    last = sk.DiversityCurve(q=0, max_size=380).fit(table).summary().iloc[-1]
    assert last.coverage_low == pytest.approx(doubled.ci_[0])


def test_a_plot_ends_where_the_curves_do(lep):
    ax = sk.plotting.plot_diversity(sk.DiversityCurve(q=0, max_size=100).fit(*lep))
    assert max(max(line.get_xdata(), default=0) for line in ax.lines) == 100
