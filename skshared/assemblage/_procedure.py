"""What the assemblage test computes from data, and again from each resample."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from .._utils._arrays import Array
from ._resampling import FittedSite
from ._statistic import Moments, Sample, against_last, orthonormal

# Chao's bound misses up to half of the unseen species where occupancy is uneven. Taken
# at face value it understates the variance, and the test rejects too often.
_UNSEEN_INFLATION = 1.75


@dataclass(frozen=True)
class Procedure:
    """One variant of the test."""

    richness: str | tuple[float, ...] = "chao"
    variance_kept: float = 0.9999
    adaptive: bool = False  # choose the number of components from the data
    inflation: float = 1.0  # of the unseen species in Chao's bound
    classes: bool = False  # pool neighbouring counts

    def moments(self, samples: Sequence[Sample], curves: Sequence[Array]) -> Moments:
        """Sum over species, with a column for each count or for each class of counts."""
        return Moments.of(
            [s.in_classes() for s in samples] if self.classes else samples, curves
        )

    def richness_of(self, samples: Sequence[Sample]) -> Array:
        """Return the richness that goes into the covariance."""
        if self.richness == "inf":
            return np.full(len(samples), np.inf)
        return self.richness_to_resample(samples)

    def richness_to_resample(self, samples: Sequence[Sample]) -> Array:
        """Return the richness of the assemblages that the bootstrap surveys."""
        if not isinstance(self.richness, str):
            return np.array(self.richness)
        seen = np.array([len(sample.occupied) for sample in samples])
        chao = np.array([sample.chao_richness() for sample in samples])
        return seen + self.inflation * (chao - seen)

    def components(
        self, samples: Sequence[Sample], moments: Moments, eta: Array
    ) -> Array:
        """Return the squared, standardised principal components of the differences."""
        contrasts = (orthonormal if self.adaptive else against_last)(len(samples))
        richness = self.richness_of(samples)
        return moments.components(eta, richness, contrasts, self.variance_kept)

    def statistic(self, components: Array) -> float:
        """Return (4.3), or its largest standardised partial sum if adaptive."""
        if not self.adaptive:
            return float(components.sum())
        terms = components if len(components) else np.zeros(1)
        df = np.arange(1, len(terms) + 1)
        return float(((terms.cumsum() - df) / np.sqrt(2 * df)).max())


def as_adaptive(procedure: Procedure) -> Procedure:
    """Return skshared's default form of a published procedure."""
    return replace(procedure, adaptive=True, inflation=_UNSEEN_INFLATION, classes=True)


@dataclass(frozen=True)
class Resampling:
    """The bootstrap of Section 4.2; it holds the fitted mixtures, not the data."""

    procedure: Procedure
    sites: Sequence[FittedSite]
    richness: Array
    curves: Sequence[Array]
    observed: Moments

    def surveys(
        self, rng: np.random.Generator, size: int
    ) -> Iterator[tuple[list[Sample], Moments, Array]]:
        """Yield resamples, with their moments and their eta centred as in (4.4)."""
        # Drawing in an order set by content makes the result ignore the sites' order.
        order = sorted(range(len(self.sites)), key=lambda i: self.sites[i].content())
        for _ in range(size):
            drawn = {i: self.sites[i].draw(rng, self.richness[i]) for i in order}
            samples = [drawn[i] for i in range(len(order))]
            moments = self.procedure.moments(samples, self.curves)
            yield (
                samples,
                moments,
                moments.eta - self.observed.eta_in_columns_of(moments),
            )

    def replicates(self, rng: np.random.Generator, size: int) -> Array:
        """Return the statistic of each resample."""
        components = (self.procedure.components(*s) for s in self.surveys(rng, size))
        return np.array([self.procedure.statistic(terms) for terms in components])


def bootstrap_pvalue(statistic: float, replicates: Array) -> float:
    """Count the data among the replicates, so that the p-value is never 0."""
    return float((1 + (replicates >= statistic).sum()) / (1 + len(replicates)))
