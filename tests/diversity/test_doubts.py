"""Results that would look surer than they are."""

import numpy as np
import pytest

import skshared as sk

from ..helpers import clumping_allowed, simulated_table, thin_data_allowed
from ..studies.alarms import very_uneven


@pytest.mark.parametrize("method", [sk.Horn(), sk.MultiSiteSimilarity(q=0)], ids=repr)
def test_shallow_samples_of_one_very_uneven_assemblage(method):
    with pytest.warns(sk.SparseDataWarning, match="can lie far too low"):
        method._unfitted(n_bootstrap=20).fit(*very_uneven(np.random.default_rng(0)))


def test_beta_below_one_is_said_and_its_interval_holds_one(lep):
    with pytest.warns(sk.SparseDataWarning, match="lies between 1 and 2"):
        beta = sk.BetaDiversity(q=0, n_bootstrap=50).fit(lep[0].values, lep[0].values)
    assert beta.estimate_ < 1 == beta.ci_[1]


def test_beta_from_singletons_alone():
    with pytest.warns(sk.SparseDataWarning, match="coverage is only"):
        sk.BetaDiversity(q=0, n_bootstrap=20).fit([1, 1, 1, 1], [4, 1, 2, 9])


def test_singletons_corrected_from_few_species(lep):
    with pytest.warns(sk.SparseDataWarning, match="needs many such species"):
        fitted = sk.HillNumber(q=0, singletons="estimated", n_bootstrap=99).fit(lep[1])
    assert fitted.ci_[0] >= (lep[1] > 1).sum()


@thin_data_allowed
@clumping_allowed
def test_a_census_has_no_error_from_units():
    table = simulated_table(10, 300, 60)
    none, most, census = (
        sk.Chao2(sampling_fraction=share, resample="units").fit(table)
        for share in (0, 0.9, 1)
    )
    assert census.se_ == 0 < most.se_ < none.se_ / 3
    assert census.ci_ == (census.observed_,) * 2


def test_fractions_in_order_cannot_be_shared_out_among_fits(lep):
    with pytest.raises(ValueError, match="one number, or a dict by site name"):
        sk.Difference(sk.Chao1(sampling_fraction=[0.1, 0.5])).fit(*lep)
