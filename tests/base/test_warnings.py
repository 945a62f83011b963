"""Each warning fires once where a number cannot be trusted, and seldom elsewhere."""

import numpy as np
import pytest
from scipy import sparse, stats

import skshared as sk
from skshared.uncertainty._clumping import dispersion

from ..helpers import thin_data_allowed
from ..studies import alarms

RODENTS = sk.datasets.load_portal().loc[["Control", "Rodent Exclosure"]]
CLUMPED = [sk.datasets.make_quadrats(random_state=seed) for seed in (1, 2)]


@pytest.mark.parametrize("alarm", alarms.ALARMS, ids=lambda alarm: alarm[0])
def test_a_slice_of_the_false_alarm_study(alarm):
    assert alarms.rate(*alarm[1:4], 100) <= 0.03


def test_dispersion_is_pearsons():
    table = np.random.default_rng(0).poisson(40, (6, 30))
    statistic, _, df, _ = stats.chi2_contingency(table)
    ratio, pvalue = dispersion([sparse.csr_array(table * 1.0)])
    assert ratio == pytest.approx(statistic / df, rel=1e-3)
    assert pvalue == pytest.approx(stats.chi2.sf(statistic, df), abs=0.01)


def test_clumping_under_a_pooled_error():
    with pytest.warns(sk.ModelCheckWarning, match="resample='units'") as caught:
        sk.MorisitaHorn(resample="pooled").fit(RODENTS, groups="treatment")
    assert len(caught) == 1
    assert not sk.MorisitaHorn().fit(RODENTS, groups="treatment").warnings_


@thin_data_allowed
def test_clumping_misleads_a_prediction_whatever_its_error():
    fitted = sk.SharedChao1(resample="units").fit(*CLUMPED)
    for predict in (lambda: fitted.predict(2), lambda: fitted.effort_for(0.99)):
        with pytest.warns(sk.ModelCheckWarning, match="SharedChao2"):
            predict()
    assert fitted.predict(0.5) < fitted.observed_


@pytest.mark.parametrize("method", [sk.SharedChao1, sk.ChaoSimilarity, sk.BrayCurtis])
@pytest.mark.parametrize("pooled", [False, True])
def test_presences_given_as_counts(method, pooled):
    sites = [(table.sum() if pooled else table) > 0 for table in CLUMPED]
    with pytest.warns(sk.SparseDataWarning, match="0 or 1") as caught:
        method().fit(*sites)
    assert len(caught) == 1


def test_more_shared_than_a_site_holds():
    with pytest.warns(sk.SparseDataWarning, match=r"more than site 'site2'.*\(12.0\)"):
        fitted = sk.SharedChao1().fit([1] * 8 + [2] * 4, [5] * 12)
    assert fitted.estimate_ > 12


def test_barro_colorado_plots_14_and_26(bci):
    sites = bci.iloc[13], bci.iloc[25]
    for call in (sk.SharedChao1().fit, sk.compare):
        with pytest.warns(sk.SparseDataWarning) as caught:
            call(*sites)
        assert any("196.7" in str(warning.message) for warning in caught)


def test_low_coverage():
    sites = sk.datasets.make_design(["IV", "V"]).sample(120, random_state=244)
    with pytest.warns(sk.SparseDataWarning, match="covers only 7%"):
        assert sk.SharedACE().fit(*sites).estimate_ == pytest.approx(1942, abs=0.5)
    with pytest.warns(sk.SparseDataWarning, match="covers only 17%"):
        sk.ACE().fit([1] * 20 + [2] * 2)


@pytest.mark.parametrize("method", [sk.ChaoSimilarity, sk.ClassicSimilarity])
def test_shallow_samples_of_one_uneven_assemblage(method):
    with pytest.warns(sk.SparseDataWarning, match="leave no trace"):
        fitted = method().fit(*alarms.very_uneven(np.random.default_rng(0)))
    assert fitted.estimate_ < 0.7
    assert fitted.ci_[1] == 1


def test_summaries_say_what_a_number_is(lep):
    bound, index = (
        m().fit(*lep).summary().iloc[0] for m in (sk.SharedChao1, sk.MorisitaHorn)
    )
    assert (bound.lower_bound, index.lower_bound) == (True, False)
    assert bound.interval == "lognormal, from independent individuals"
    assert index.interval.endswith("individuals; se from resampling species")
    # The trees have 23 singletons and 10 doubletons among 111.
    assert bound.sample_coverage.endswith(
        f"{1 - 23 / 111 * 110 * 23 / (110 * 23 + 20):.3f}"
    )
    table = sk.compare(*lep)
    assert set(table[table.lower_bound].index.get_level_values(1)) == {
        "Chao1",
        "SharedChao1",
    }


def test_a_few_singletons_in_a_huge_sample_trouble_only_richness():
    sites = [np.r_[1, 1, np.arange(500, 520)], np.r_[9, 3, np.arange(700, 720)]]
    assert not sk.HillNumber(q=1).fit(sites[0]).warnings_
    assert not sk.ChaoSimilarity().fit(*sites).warnings_
    with pytest.warns(sk.SparseDataWarning, match="no doubletons"):
        sk.HillNumber(q=0).fit(sites[0])


def test_a_narrow_interval_that_one_species_makes():
    means = np.r_[np.full(10, 100), np.geomspace(3, 0.05, 40)]
    sites = np.random.default_rng(0).poisson(means, (2, 10, 50))
    assert not sk.ChaoSimilarity().fit(*sites).warnings_
    sites[..., 0] *= 100
    with pytest.warns(sk.SparseDataWarning, match="One species is 9.% of a sample"):
        sk.ChaoSimilarity().fit(*sites)


@pytest.mark.parametrize("wrap", [False, True])
def test_a_later_bootstrap_brings_its_warnings(wrap):
    rodents = sk.datasets.load_portal().loc[["Control", "Rodent Exclosure"]]
    options = {"n_bootstrap": 0, "resample": "pooled"}
    method = sk.Difference(sk.HillNumber(**options)) if wrap else sk.Horn(**options)
    assert not method.fit(rodents, groups="treatment").warnings_
    with pytest.warns(sk.ModelCheckWarning, match="clumped"):
        method.bootstrap(20)
    assert len(method.bootstrap(20).warnings_) == 1


def test_a_curves_later_bootstrap_brings_its_warnings():
    rodents = sk.datasets.load_portal().loc["Control"]
    curve = sk.DiversityCurve(q=2, n_points=3, n_bootstrap=0, resample="pooled")
    assert not curve.fit(rodents).warnings_
    with pytest.warns(sk.ModelCheckWarning, match="clumped"):
        curve.bootstrap(5)
