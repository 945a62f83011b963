"""The checks of the model, and what the test says when they fail."""

import numpy as np
import pytest
from scipy import stats

import skshared as sk
from skshared.datasets import make_quadrats

from ..helpers import thin_data_allowed
from ..studies import eva_trials
from .helpers import any_model, patchy, simulated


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


@thin_data_allowed
def test_the_check_of_quadrats_is_cochrans_q():
    # With two quadrats Q is McNemar's (b - c)^2 / (b + c).
    table = np.repeat([[1, 0, 1], [0, 1, 1]], [12, 5, 20], axis=1)
    check = (
        sk.EvaTest(data_type="incidence", n_bootstrap=0).fit(table, table).unit_check_
    )
    assert (check.statistic, check.df) == (pytest.approx(2 * 7**2 / 17), 2)


@any_model
@thin_data_allowed
@pytest.mark.parametrize(("only_first", "passed"), [(15, True), (18, False)])
def test_a_check_fails_below_one_in_a_hundred(only_first, passed):
    table = np.repeat([[1, 0, 1], [0, 1, 1]], [only_first, 6, 20], axis=1)
    check = (
        sk.EvaTest(data_type="incidence", n_bootstrap=0).fit(table, table).unit_check_
    )
    assert (0.01 < check.pvalue < 0.05) if passed else (0.004 < check.pvalue < 0.01)
    assert check.passed is passed


def test_small_poisson_counts_pass_although_their_dispersion_runs_low():
    tables = simulated(*[(40_000, 4)] * 2, occupancy={0.5: 1}, abundance={0.5: 1})
    check = sk.EvaTest(n_bootstrap=0).fit(*tables).model_check_
    assert check.pvalue < 0.01
    assert check.dispersion < 1
    assert check.passed


@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
def test_sound_data_rarely_raise_an_alarm(data_type):
    draw = eva_trials.surveys_of([eva_trials.Site(200, 20, "B", "H")] * 2)
    alarms = 150 * eva_trials.false_alarm_rate(draw, data_type, 150, seed=0)
    assert alarms <= stats.binom.ppf(0.999, 150, 0.01)


@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
@pytest.mark.parametrize(
    ("options", "message", "assumes"),
    [
        ({}, "The p-value allows for this", "independent quadrats"),
        (
            {"n_bootstrap": 0},
            "chi-square's and rests on that model alone",
            "equally rich",
        ),
        (
            {"procedure": "published"},
            "do not trust.*procedure='adaptive'",
            "equally rich",
        ),
    ],
)
def test_unequal_quadrats_say_which_pvalues_hold(data_type, options, message, assumes):
    test = sk.EvaTest(data_type=data_type, **{"n_bootstrap": 19} | options)
    with pytest.warns(
        sk.ModelCheckWarning, match=f"differ in richness.*{message}"
    ) as told:
        summary = test.fit(patchy(16, 0), patchy(16, 1)).summary().iloc[0]
    assert len(told) == 1
    assert summary.model_check == summary.unit_check
    assert summary.model_check.startswith("failed")
    assert assumes in summary.pvalue_assumes


def test_a_later_bootstrap_updates_the_warning_without_repeating_it():
    with pytest.warns(sk.ModelCheckWarning):
        test = sk.EvaTest(data_type="incidence", n_bootstrap=0).fit(
            patchy(16), patchy(16, 1)
        )
    assert (
        "The p-value allows for this" in test.bootstrap(19).summary()["warnings"].item()
    )
