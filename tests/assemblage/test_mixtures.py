"""The fitted mixtures, and the surveys drawn from them."""

import numpy as np
import pytest
from scipy import sparse, stats

import skshared as sk
from skshared.assemblage._procedure import Procedure
from skshared.assemblage._resampling import truncated_binomial, truncated_poisson
from skshared.assemblage._sample import Sample
from skshared.datasets import make_quadrats

from .helpers import simulated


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


def sample_of(table):
    return Sample.from_table(sparse.csr_array(table.to_numpy()), "abundance")


def test_the_raised_richness_nearly_restores_what_chao2_misses():
    # Under beta occupancy Chao2 finds half of the unseen species. Restoring too few
    # makes the test reject too often, and restoring more than all costs power.
    samples = [sample_of(table) for table in simulated(*[(500, 150)] * 100)]
    seen = np.mean([len(sample.occupied) for sample in samples])
    chao, raised = (
        (Procedure(adaptive=adaptive).richness_of(samples).mean() - seen) / (500 - seen)
        for adaptive in (False, True)
    )
    assert chao == pytest.approx(0.5, abs=0.06)
    assert 0.85 < raised < 1


@pytest.mark.parametrize("rate", [3, 20, 45, 90, 1400])
def test_the_defaults_quick_fit_gives_the_classes_of_counts_their_shares(rate):
    # One count a species is the worst case for taking a species' mean as its rate.
    table = make_quadrats(20_000, 1, occupancy={1: 1}, abundance={rate: 0.7, 1: 0.3})
    sample = sample_of(table)
    (fit,) = Procedure(adaptive=True).fit([sample])
    drawn = fit.draw(np.random.default_rng(0), 20_000)
    shares = [
        np.bincount(s.in_classes().counts, minlength=30) / 20_000
        for s in (sample, drawn)
    ]
    assert shares[1] == pytest.approx(shares[0], abs=0.02 if rate < 64 else 0.07)


def test_the_default_fits_no_mixture_to_counts_in_the_hundreds():
    sample = Sample(2, np.array([2, 2, 1]), np.array([100, 102, 101, 103, 300]))
    (fit,) = Procedure(adaptive=True).fit([sample])
    assert fit.abundance.support.tolist() == [101, 102, 300]
