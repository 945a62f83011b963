"""The delta-method variance, and confidence intervals."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from .._utils._arrays import Array, divide
from ..survey._sites import Sites


def delta_variance(gradient: Array, weights: Array, richness: ArrayLike) -> Array:
    """Return the variance of a function of species counts, multinomial in ``richness``.

    ``gradient`` holds what one more species of each pattern would add.
    """
    variance = gradient**2 @ weights - divide((gradient @ weights) ** 2, richness)
    return np.maximum(variance, 0)


def multinomial_se(sites: Sites, slopes: Array) -> Array:
    """Return the delta-method error, given derivatives by each species' counts."""
    first, second = ((sites.patterns * slopes**k) @ sites.weights for k in (1, 2))
    return np.sqrt(np.maximum(second - first**2 / sites.sizes, 0).sum())


def normal_quantile(level: float) -> float:
    """Return z for a two-sided interval."""
    return float(ndtri((1 + level) / 2))


def unseen_allowance(level: float) -> float:
    """Return how many species a survey that shows no sign of any may still miss.

    This is the upper Poisson limit after no event. Species common enough to be
    expected once are missed no more often than they are seen exactly once.
    """
    return float(-np.log((1 - level) / 2))


def lognormal_interval(
    observed: float, estimate: float, se: float, level: float
) -> tuple[float, float]:
    """Return the interval of Chao (1987), which treats the unseen as log-normal."""
    z, unseen = normal_quantile(level), estimate - observed
    if unseen <= 1e-9 * observed:
        return observed, observed + max(z * se, unseen_allowance(level))
    spread = float(np.exp(z * np.sqrt(np.log1p((se / unseen) ** 2))))
    return observed + unseen / spread, observed + unseen * spread


def curve_interval(
    expected: Array, se: Array, efforts: Array, none_unseen: bool, level: float
) -> tuple[Array, Array]:
    """Return a band for species against effort, which is never a bare line.

    With no sign of unseen species, it still allows for a few that are expected once.
    """
    low, high = normal_interval(expected, se, level)
    allowance = none_unseen * unseen_allowance(level) * -np.expm1(-efforts)
    return low, np.maximum(high, expected + allowance)


def normal_interval(
    estimate: ArrayLike,
    se: ArrayLike,
    level: float,
    highest: float = np.inf,
    lowest: float = 0,
) -> tuple[Array, Array]:
    """Return the symmetric interval, cut to the range from ``lowest`` to ``highest``."""
    margin = normal_quantile(level) * np.asarray(se)
    return np.maximum(estimate - margin, lowest), np.minimum(estimate + margin, highest)
