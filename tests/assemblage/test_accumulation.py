"""The species accumulation curve."""

from itertools import combinations

import numpy as np
import pytest

import skshared as sk
from skshared.datasets import make_quadrats

from ..helpers import thin_data_allowed
from .helpers import any_model, literal_moments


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


@any_model
@thin_data_allowed
def test_curves_without_uniques_are_not_shown_as_certain():
    curve = sk.SpeciesAccumulation().fit([2, 2, 3, 4], n_units=4)
    test = sk.EvaTest(data_type="incidence", n_bootstrap=0).fit(
        [2, 2, 3, 4], [0, 2, 3, 4], n_units=4
    )
    for low, high in (curve.ci_, curve.bootstrap(20).ci_, test.ci_):
        assert (low < high).all()
