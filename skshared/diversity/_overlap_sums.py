"""Sums over the species of two or more sites, so that one formula serves any number.

Whatever has one value a site is a sequence, whose entries broadcast against each other.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .._utils._arrays import Array
from ..survey._pairs import Feature, Pairs, both_ways, count
from ..survey._sites import Sites

PerSite = Sequence[Array]
# A function of a species' counts, some of which may be 0, and of the sites' totals.
Kernel = Callable[[PerSite, PerSite], Array]


@dataclass(frozen=True)
class PairSums:
    """Any number of pairs of sites."""

    pairs: Pairs

    def each(self, feature: Feature) -> PerSite:
        """Sum a feature of each site's counts."""
        return self.pairs.sum_each(feature)

    def sizes(self) -> PerSite:
        """Return the numbers of individuals, or of units for incidence data."""
        return self.pairs.sample_sizes()

    def against_rest(self, own: Feature, rest: Feature) -> PerSite:
        """Sum a feature of each site's counts times one of all the others' together."""
        return both_ways(self.pairs, own, rest)

    def shared(self, kernel: Kernel) -> Array:
        """Sum a kernel over the species seen at two or more sites."""
        return self.pairs.sum_shared(lambda x, y, n, m: kernel((x, y), (n, m)))

    def products(self, scales: PerSite) -> Array:
        """Sum products of scaled counts, over ordered pairs of different sites."""
        return 2 * scales[0] * scales[1] * self.pairs.sum(count, count)


@dataclass(frozen=True)
class SiteSums:
    """Several sites, or a batch of their replicates; see `PairSums` for the methods."""

    sites: Sites

    @cached_property
    def _pooled(self) -> Array:
        return self.sites.patterns.sum(axis=0)

    def each(self, feature: Feature) -> PerSite:
        return [self.sites.sum(feature(x)) for x in self.sites.patterns]

    def sizes(self) -> PerSite:
        return list(self.sites.sizes)

    def against_rest(self, own: Feature, rest: Feature) -> PerSite:
        return [
            self.sites.sum(own(x) * rest(self._pooled - x)) for x in self.sites.patterns
        ]

    def shared(self, kernel: Kernel) -> Array:
        patterns = self.sites.patterns
        shared = (patterns > 0).sum(axis=0) > 1
        totals = [np.broadcast_to(n[..., None], shared.shape) for n in self.each(count)]
        terms = np.zeros(shared.shape)
        terms[shared] = kernel(
            [x[shared] for x in patterns], [n[shared] for n in totals]
        )
        return self.sites.sum(terms)

    def products(self, scales: PerSite) -> Array:
        scaled = [
            np.asarray(scale)[..., None] * x
            for scale, x in zip(scales, self.sites.patterns, strict=True)
        ]
        return self.sites.sum(sum(scaled) ** 2 - sum(u**2 for u in scaled))


Sums = PairSums | SiteSums
