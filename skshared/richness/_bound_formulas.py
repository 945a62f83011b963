"""The lower bound of Pan, Chao and Foissner (2009) for 1 to N sites.

Arrays have one entry of their first axis for each non-empty subset of the sites:
entry ``mask - 1`` for the subset with that bit mask.
"""

from dataclasses import dataclass

import numpy as np

from .._utils._arrays import Array, at_least, derivative, divide
from ..survey._pairs import Pairs, both_ways, once, present, twice
from ..survey._sites import Sites


def subset_masks(patterns: Array, value: int) -> Array:
    """Return, for each pattern, the bit mask of the sites where it equals ``value``."""
    return (1 << np.arange(len(patterns))) @ (patterns == value)


def _zeta(values: Array, over_supersets: bool) -> Array:
    """Add to each mask's entry those of its supersets or subsets, in place."""
    target, source = (0, 1) if over_supersets else (1, 0)
    for bit in range(len(values).bit_length() - 1):
        halves = values.reshape(len(values) >> (bit + 1), 2, -1)
        halves[:, target] += halves[:, source]
    return values


def subset_counts(patterns: Array, weights: Array, value: int) -> Array:
    """Count the species seen exactly ``value`` times at every site of each subset."""
    counts = np.zeros((1 << len(patterns), *weights.shape[:-1]), weights.dtype)
    np.add.at(counts, subset_masks(patterns, value), weights.T)
    return _zeta(counts, over_supersets=True)[1:]


def subset_products(factors: Array) -> Array:
    """Multiply the sites' factors over each subset."""
    products = np.ones((1, *factors.shape[1:]))
    for factor in factors:
        products = np.concatenate([products, products * factor])
    return products[1:]


def unseen_term(f1: Array, f2: Array, scale: Array, corrected: Array) -> Array:
    """Return one subset's term, classic (3.6) or bias-corrected (3.7)."""
    return scale * f1 * (f1 - corrected) / (f2 + corrected)


def site_factor(size: Array, finite_sample: bool) -> Array:
    """Return what one site contributes to a term's scale: (n - 1) / n over 2."""
    return divide(size - 1, 2 * size) if finite_sample else np.full(np.shape(size), 0.5)


@dataclass(frozen=True)
class Terms:
    """The bound's terms for every subset of the sites."""

    f1: Array
    f2: Array
    scale: Array
    corrected: Array  # which terms take the bias-corrected form

    def values(self) -> Array:
        """Return the shared species missed at exactly each subset of the sites."""
        return unseen_term(self.f1, self.f2, self.scale, self.corrected)

    def gradient(self, patterns: Array, shares: Array | float = 1.0) -> Array:
        """Differentiate the sum of ``shares`` times the terms by each pattern."""
        rest = self.scale, self.corrected
        slopes = {
            1: derivative(lambda f1: unseen_term(f1, self.f2, *rest), self.f1),
            2: derivative(lambda f2: unseen_term(self.f1, f2, *rest), self.f2),
        }
        total = np.zeros(patterns.shape[1])
        for value, slope in slopes.items():
            sums = _zeta(np.append(0.0, shares * slope), over_supersets=False)
            total += sums[subset_masks(patterns, value)]
        return total


@dataclass(frozen=True)
class Bound:
    """One choice of the bound's options."""

    variant: str = "classic"
    fallback: str = "all"
    finite_sample: bool = True

    def terms(self, shared: Sites, weights: Array) -> Terms:
        """Return the terms for patterns that are seen at every site."""
        f1, f2 = (subset_counts(shared.patterns, weights, value) for value in (1, 2))
        scale = subset_products(site_factor(shared.sizes, self.finite_sample))
        return self._terms(f1, f2, scale.reshape(-1, *[1] * (f1.ndim - 1)))

    def of_patterns(self, shared: Sites, weights: Array) -> Array:
        """Return the bound for patterns that are seen at every site."""
        return weights.sum(axis=-1) + self.terms(shared, weights).values().sum(axis=0)

    def of_pairs(self, pairs: Pairs) -> Array:
        """Return the bound for the species shared by two sites."""
        f1, f2 = (
            np.stack([*both_ways(pairs, seen, present), pairs.sum(seen, seen)])
            for seen in (once, twice)
        )
        factors = [site_factor(n, self.finite_sample) for n in pairs.sample_sizes()]
        scale = subset_products(np.stack(np.broadcast_arrays(*factors, f1[0])[:2]))
        return pairs.sum(present, present) + self._terms(f1, f2, scale).values().sum(
            axis=0
        )

    def of_frequencies(
        self, observed: Array, f1: Array, f2: Array, size: Array
    ) -> Array:
        """Return the bound for one site."""
        scale = site_factor(size, self.finite_sample)
        return observed + self._terms(f1[None], f2[None], scale).values()[0]

    def _terms(self, f1: Array, f2: Array, scale: Array) -> Terms:
        corrected = np.real(f2) == 0
        if self.variant == "bias_corrected":
            corrected = np.ones_like(corrected)
        elif self.fallback == "all":
            corrected = corrected.any(axis=0, keepdims=True)
        return Terms(f1, f2, scale, corrected)


def frequency_count(site: Sites, weights: Array, k: int) -> Array:
    """Count the species of one site that were seen exactly ``k`` times."""
    return weights @ (site.patterns[0] == k).astype(float)


def one_site_bound(site: Sites, weights: Array, bound: Bound) -> Array:
    """Return Chao1 or Chao2, with the improvement of Chiu et al. (2014) if asked."""
    f1, f2, f3, f4 = (frequency_count(site, weights, k) for k in (1, 2, 3, 4))
    size = site.sizes[0]
    estimate = bound.of_frequencies(weights.sum(axis=-1), f1, f2, size)
    if bound.variant != "improved":
        return estimate
    whole: Array | float = 1.0
    part: Array | float = 1.0
    if site.data_type == "incidence" and bound.finite_sample:
        spare = np.maximum(size - 3, 0)
        whole, part = divide(spare, size), divide(spare, size - 1)
    ratio = f3 / np.where(np.real(f4) == 0, 1, f4)
    return estimate + whole * ratio / 4 * at_least(f1 - part * f2 * ratio / 2, 0)
