"""A formula alone makes a whole method."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import skshared as sk
from skshared.base import OneSiteIndex, SimilarityIndex, Site, _catalogue, register

from ..helpers import simulated_table, thin_data_allowed

pytestmark = thin_data_allowed

TABLE = simulated_table(6, 150, 400)


class Entropy(OneSiteIndex):
    base: float = np.e

    def formula(self, site):
        shares = site.proportions()
        return -site.sum(shares * np.log(shares)) / np.log(self.base)


class Affinity(SimilarityIndex):
    def formula(self, pairs):
        n, m = pairs.sample_sizes()
        return pairs.sum(np.sqrt, np.sqrt) / np.sqrt(n * m)


@pytest.fixture
def _catalogue_restored(monkeypatch):
    monkeypatch.setattr(_catalogue, "_METHODS", dict(_catalogue._METHODS))


def test_one_site_formula_in_fits_sweeps_and_features():
    expected = stats.entropy(TABLE, base=2, axis=1)
    assert Entropy(base=2).fit(TABLE[0]).estimate_ == pytest.approx(expected[0])
    features = sk.RichnessFeatures(estimators=[Entropy(base=2)]).fit_transform(TABLE)
    assert features[:, 0] == pytest.approx(expected)
    assert sk.sweep(
        Entropy(), {"base": [2, 4]}, TABLE[0]
    ).estimate.tolist() == pytest.approx([expected[0], expected[0] / 2])
    with pytest.raises(ValueError, match="negative"):
        Entropy().fit([1, -1])


def test_two_site_formula_in_matrices_and_transformers():
    roots = np.sqrt(TABLE / TABLE.sum(axis=1, keepdims=True))
    expected = pytest.approx(roots @ roots.T, rel=1e-12)
    assert sk.pairwise_similarity(TABLE, metric=Affinity()) == expected
    assert (
        sk.PairwiseSimilarity(metric=Affinity()).fit(TABLE).transform(TABLE) == expected
    )
    assert Affinity().fit(*TABLE[:2]).estimate_ == pytest.approx(roots[0] @ roots[1])


def test_errors_and_intervals_against_a_known_truth():
    design = sk.datasets.Design(TABLE[:2])
    methods = {"entropy": Entropy(n_bootstrap=50), "affinity": Affinity(n_bootstrap=50)}
    table = sk.simulate(methods, design, 600, n_trials=60)
    assert table.truth[:2].tolist() == pytest.approx(stats.entropy(TABLE[:2], axis=1))
    assert (table.coverage >= 0.88).all()
    assert (table.mean_se / table.sd).tolist() == pytest.approx([1] * 3, abs=0.3)


@pytest.mark.usefixtures("_catalogue_restored")
def test_a_name_is_learnt_everywhere(capsys):
    from skshared.__main__ import main

    register("affinity", Affinity())
    register("entropy", Entropy())
    lep = sk.datasets.load_lep()
    value = Affinity().fit(*lep).estimate_
    table = sk.compare(*lep, methods="all", n_bootstrap=0)
    assert table.estimate["similarity", "Affinity"] == value
    assert ("index of trees", "Entropy") in table.index
    assert sk.pairwise_similarity(pd.DataFrame(lep), metric="affinity").iloc[
        0, 1
    ] == pytest.approx(value)
    assert main(["--matrix", "affinity"]) == 0
    assert f"{value:.3f}" in capsys.readouterr().out
    with pytest.raises(ValueError, match="already names a Chao1"):
        register("chao1", Entropy())


def test_a_subclass_in_scikit_learns_way_keeps_its_init():
    class Fixed(sk.ACE):
        def __init__(self, cutoff=5):
            self.cutoff = cutoff

    assert Fixed(7).fit(TABLE[0]).estimate_ == sk.ACE(cutoff=7).fit(TABLE[0]).estimate_


@pytest.mark.parametrize("largest", [5, 300, 10**9])
def test_rows_are_tallied_without_loss(largest):
    table = np.random.default_rng(0).integers(0, largest, (7, 90))
    table[3] = 0
    site = Site.of_rows(table)
    assert site.counts.min() >= 1
    assert site.richness().tolist() == (table > 0).sum(axis=1).tolist()
    assert site.sum(np.sqrt(site.counts)) == pytest.approx(np.sqrt(table).sum(axis=1))
