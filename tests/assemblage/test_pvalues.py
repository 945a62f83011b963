"""What the bootstrap's p-value depends on, and what it does not."""

import warnings

import numpy as np
import pytest

import skshared as sk
from skshared.datasets import make_quadrats

from .helpers import any_model, patchy, simulated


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


@any_model
@pytest.mark.parametrize("data_type", ["abundance", "incidence"])
@pytest.mark.parametrize("units", [(20, 20), (20, 21), (22, 20, 21)], ids=str)
def test_the_default_ignores_all_order_and_each_sites_species_labels(data_type, units):
    rng = np.random.default_rng(0)
    tables = [t.to_numpy() for t in simulated(*[(200, k) for k in units])]
    mixed = [rng.permutation(rng.permutation(t), axis=1) for t in tables[::-1]]
    first, second = (
        sk.EvaTest(data_type=data_type, n_bootstrap=49).fit(*t) for t in (tables, mixed)
    )
    assert first.pvalues_ == second.pvalues_
    assert first.bootstrap_distribution_ == pytest.approx(
        second.bootstrap_distribution_
    )


@any_model
def test_the_replicates_are_those_of_the_larger_pvalue():
    larger = set()
    for seed in range(6):
        tables = (
            (patchy(16, seed), patchy(16, seed + 6))
            if seed % 2
            else simulated((200, 20), (200, 20), seed=seed)
        )
        test = sk.EvaTest(data_type="incidence", n_bootstrap=39).fit(*tables)
        beyond = (test.bootstrap_distribution_ >= test.bootstrap_statistic_).sum()
        assert test.pvalue_ == (1 + beyond) / 40 == max(test.pvalues_.values())
        reported = test.summary()[["pvalue_model", "pvalue_units"]].iloc[0]
        assert reported.tolist() == list(test.pvalues_.values())
        larger.add(reported.idxmax())
    assert len(larger) == 2


def test_counts_in_the_tens_keep_the_default_tests_power():
    def pvalue(seed):
        laws = {"occupancy": {0.1: 0.5, 0.5: 0.5}, "abundance": {20: 0.5, 60: 0.5}}
        sites = [
            make_quadrats(n, 10, random_state=seed + n, **laws) for n in (300, 240)
        ]
        with warnings.catch_warnings(action="ignore"):
            return sk.EvaTest(n_bootstrap=19).fit(*sites).pvalue_

    assert np.median([pvalue(seed) for seed in range(15)]) <= 0.1
