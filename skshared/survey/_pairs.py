"""Sums over the species of two sites: all that a two-site formula may ask for.

A formula written against `Pairs` serves one fit, a batch of bootstrap replicates
and a block of an all-pairs matrix alike.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._utils._arrays import Array
from ._sites import Sites

# A function of one site's counts. It is never negative, and maps 0 to 0.
Feature = Callable[[Array], Array]


def count(x: Array) -> Array:
    """Return the count itself."""
    return x


def present(x: Array) -> Array:
    """Mark the species seen."""
    return x > 0


def once(x: Array) -> Array:
    """Mark the singletons."""
    return x == 1


def twice(x: Array) -> Array:
    """Mark the doubletons."""
    return x == 2


class Pairs(Protocol):
    """Any number of pairs of sites; results broadcast against each other."""

    def sum(self, first: Feature, second: Feature) -> Array:
        """Sum ``first(x) * second(y)`` over species."""

    def sum_each(self, feature: Feature) -> tuple[Array, Array]:
        """Sum ``feature(x)`` and ``feature(y)`` over species."""

    def sum_of_minima(self) -> Array:
        """Sum ``min(x, y)`` over species."""

    def sample_sizes(self) -> tuple[Array, Array]:
        """Return the numbers of individuals, or of units for incidence data."""


def both_ways(pairs: Pairs, first: Feature, second: Feature) -> tuple[Array, Array]:
    """Return a sum, and the same sum with the sites exchanged."""
    return pairs.sum(first, second), pairs.sum(second, first)


@dataclass(frozen=True)
class WeightedPairs:
    """Two sites whose patterns are weighted, with a leading axis for replicates."""

    sites: Sites
    weights: Array

    def sum(self, first: Feature, second: Feature) -> Array:
        """Sum ``first(x) * second(y)`` over species."""
        x, y = self.sites.patterns
        return self.weights @ np.multiply(first(x), second(y), dtype=float)

    def sum_each(self, feature: Feature) -> tuple[Array, Array]:
        """Sum ``feature(x)`` and ``feature(y)`` over species."""
        x, y = feature(self.sites.patterns).astype(float)
        return self.weights @ x, self.weights @ y

    def sum_of_minima(self) -> Array:
        """Sum ``min(x, y)`` over species."""
        return self.weights @ self.sites.patterns.min(axis=0)

    def sample_sizes(self) -> tuple[Array, Array]:
        """Return the numbers of individuals, or of units for incidence data."""
        if self.sites.data_type == "abundance":
            return self.sum_each(count)
        return self.sites.sizes[0], self.sites.sizes[1]
