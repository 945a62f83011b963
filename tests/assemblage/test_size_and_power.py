"""Seeded slices of the studies of size and power."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import skshared as sk

from ..studies import eva_trials, halves
from .helpers import any_model, patchy, simulated


def assert_size_holds(rate, n_trials):
    assert rate * n_trials <= stats.binom.ppf(0.999, n_trials, 0.05)


@any_model
@pytest.mark.parametrize("by_unit", [True, False])
def test_the_studies_run_what_users_run(by_unit):
    tables = simulated((300, 30), (270, 30))
    given = tables if by_unit else [table.sum() for table in tables]
    test = sk.EvaTest(n_bootstrap=19).fit(*given)
    rng = np.random.default_rng(np.random.SeedSequence(0).spawn(1)[0])
    parts = list(eva_trials.parts(tables, "abundance", by_unit))[::-1]
    beyond = [(part.replicates(rng, 19) >= part.statistic).sum() for part in parts]
    assert [(1 + n) / 20 for n in beyond] == list(test.pvalues_.values())


@pytest.mark.parametrize(("beyond", "rejected"), [(1, True), (2, False)])
def test_stopping_early_keeps_the_decision(beyond, rejected):
    draws = iter([0] * (39 - beyond) + [1] * beyond)
    part = SimpleNamespace(statistic=1, replicates=lambda rng, size: [next(draws)])
    assert eva_trials.rejects([part], 39, None) is rejected


@pytest.mark.parametrize("split", [halves.halves, halves.unequal, halves.thirds])
def test_size_on_simulated_quadrats_of_unequal_richness(split):
    assert_size_holds(halves.rate(patchy(32), "incidence", split, 200, seed=0), 200)


def test_the_model_alone_fails_on_such_quadrats():
    assert (
        halves.rate(patchy(32), "incidence", halves.halves, 60, 0, by_unit=False) > 0.15
    )


@pytest.mark.usefixtures("reference_data")
@pytest.mark.parametrize(
    ("name", "data_type"),
    [("Namibian ciliates", "incidence"), ("Human gut and palms", "abundance")],
)
def test_size_and_power_on_a_real_survey(name, data_type):
    table = halves.load(name)
    assert_size_holds(
        halves.rate(table, data_type, halves.relabelled, 200, seed=0), 200
    )
    assert halves.rate(table, data_type, halves.half_the_species_lost, 30, seed=0) > 0.4


@pytest.mark.usefixtures("reference_data")
def test_size_where_a_few_rich_units_share_their_species():
    table = halves.load("Human palms and tongues")
    assert_size_holds(halves.rate(table, "incidence", halves.five_each, 400, 0), 400)


@pytest.mark.parametrize("by_unit", [True, False])
def test_size_and_power_in_the_papers_settings(by_unit):
    def rate(sites, n_trials):
        draw = eva_trials.surveys_of(sites)
        return eva_trials.rejection_rate(draw, "abundance", n_trials, 19, 0, by_unit)

    assert_size_holds(rate(eva_trials.null_settings([500], [(50, 50)])[0], 80), 80)
    assert rate(eva_trials.power_settings()[2], 20) >= 0.9


def test_the_papers_bootstrap_has_the_papers_power():
    rates = eva_trials.published_rates(
        eva_trials.power_settings()[2], "abundance", 50, 19, 0
    )
    # Table 3, setting 3
    assert rates["boot inf"] == pytest.approx(0.48, abs=3 * 0.5 / 50**0.5)
