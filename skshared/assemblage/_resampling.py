"""Drawing from the zero-inflated Poisson mixture (Li and Ban 2013, Section 4.2)."""

from dataclasses import dataclass

import numpy as np

from .._utils._arrays import Array
from ._mixtures import TOLERANCE, Mixture, fit_abundance, fit_occupancy
from ._sample import Sample


def truncated_poisson(rng: np.random.Generator, rate: Array) -> Array:
    """Draw counts above zero: the first event's time, then the events after it."""
    remaining = rate + np.log1p(rng.random(rate.shape) * np.expm1(-rate))
    return 1 + rng.poisson(np.maximum(remaining, 0))


def truncated_binomial(rng: np.random.Generator, n: int, chance: Array) -> Array:
    """Draw numbers of units above zero: the first unit, then the units after it."""
    log_miss = np.log1p(-np.minimum(chance, 1 - 1e-16))
    before = np.log1p(rng.random(chance.shape) * np.expm1(n * log_miss)) // log_miss
    return 1 + rng.binomial(np.maximum(n - 1 - before, 0).astype(np.int64), chance)


def _draw(rng: np.random.Generator, mixture: Mixture, size: int) -> Array:
    shares = mixture.weights / mixture.weights.sum()
    return np.repeat(mixture.support, rng.multinomial(size, shares))


@dataclass(frozen=True)
class FittedSite:
    """A site's fitted mixtures, from which new surveys of it can be drawn."""

    n_units: int
    n_observed: int
    occupancy: Mixture
    abundance: Mixture | None

    @classmethod
    def of(cls, sample: Sample, highest_mean: float = np.inf) -> "FittedSite":
        """Fit both mixtures, or only the first for incidence data."""
        return cls(
            sample.n_units,
            len(sample.occupied),
            fit_occupancy(sample.occupied, sample.n_units),
            None
            if sample.counts is None
            else fit_abundance(sample.occupied, sample.totals(), highest_mean),
        )

    def draw(self, rng: np.random.Generator, richness: float) -> Sample:
        """Survey the site anew, given how many species it holds."""
        if richness < 2**53:
            seen = rng.binomial(round(richness), self.n_observed / round(richness))
        else:
            seen = rng.poisson(self.n_observed)
        occupied = truncated_binomial(
            rng, self.n_units, _draw(rng, self.occupancy, seen)
        )
        if self.abundance is None:
            return Sample(self.n_units, occupied, None)
        rates = rng.permutation(_draw(rng, self.abundance, seen))
        return Sample(
            self.n_units, occupied, truncated_poisson(rng, rates.repeat(occupied))
        )

    def _mixtures(self) -> list[Mixture]:
        return [fit for fit in (self.occupancy, self.abundance) if fit is not None]

    def converged(self) -> bool:
        """Tell whether the fits met their gradient condition."""
        return all(fit.gap <= TOLERANCE for fit in self._mixtures())

    def content(self) -> tuple[float, ...]:
        """Return a sort key that depends on the fit alone."""
        return (
            self.n_units,
            self.n_observed,
            *(float(fit.support @ fit.weights) for fit in self._mixtures()),
        )
