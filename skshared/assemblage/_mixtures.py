"""Nonparametric maximum-likelihood mixtures, by the constrained Newton method.

Each family is searched on a scale where its likelihoods have about the same width
everywhere (the arcsine of a root, or a root), so an even grid finds every peak of
the gradient. The peaks are then refined off the grid.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls
from scipy.special import xlog1py, xlogy

from .._utils._arrays import Array, distinct_columns, divide

# The fit stops when no point could raise the log-likelihood a species by more.
TOLERANCE = 1e-6
_MOST_STEPS = 200
_POINTS_PER_WIDTH = 4
_NEARLY_ZERO = 1e-5  # on the search scale; both truncated laws have a limit at 0


class Mixture(NamedTuple):
    """A discrete mixing distribution."""

    support: Array
    weights: Array
    gap: float  # bounds the log-likelihood a species that is left to gain


def truncated_binomial_log_kernel(k: Array, n_units: int, chance: Array) -> Array:
    """Return the log-probability of k units given at least one, less a constant."""
    with np.errstate(divide="ignore"):
        seen = -np.expm1(n_units * np.log1p(-chance))
    return xlogy(k, chance) + xlog1py(n_units - k, -chance) - np.log(seen)


def truncated_poisson_rate(mean: Array) -> Array:
    """Return the rate of the zero-truncated Poisson law with this mean."""
    rate = np.array(mean, dtype=float)
    for _ in range(40):  # Newton's steps fall monotonically; a mean of 1 halves
        slope = 1 - mean * np.exp(-rate)
        rate = rate - divide(rate + mean * np.expm1(-rate), slope)
    return np.where(mean > 1, rate, 0.0)


def fit_occupancy(occupied: Array, n_units: int) -> Mixture:
    """Fit a mixture of zero-truncated binomials to each species' number of units."""
    if n_units == 1:  # every species that was seen is in it
        return Mixture(np.ones(1), np.ones(1), 0.0)
    k, species = np.unique(occupied, return_counts=True)
    width = 0.5 / np.sqrt(n_units)
    grid = _grid(np.arcsin(np.sqrt(k / n_units)), width, highest=np.pi / 2)

    def log_kernel(angle: Array) -> Array:
        return truncated_binomial_log_kernel(k[:, None], n_units, np.sin(angle) ** 2)

    angles, weights, gap = _maximise(log_kernel, species, grid)
    return Mixture(np.sin(angles) ** 2, weights, gap)


def fit_abundance(occupied: Array, totals: Array, highest_mean: float) -> Mixture:
    """Fit a mixture of zero-truncated Poissons to each species' units and total.

    A species with a mean count above ``highest_mean`` keeps that as its rate.
    """
    means = totals / occupied
    low = means <= highest_mean
    rates, species = np.unique(means[~low], return_counts=True)
    if not low.any():
        return Mixture(rates, species / len(means), 0.0)
    fit = _fit_rates(occupied[low], totals[low])
    weights = np.append(fit.weights * low.mean(), species / len(means))
    return Mixture(np.append(fit.support, rates), weights, fit.gap)


def _fit_rates(occupied: Array, totals: Array) -> Mixture:
    (k, total), species = distinct_columns(
        np.stack([occupied, totals]), np.ones(len(totals))
    )
    grid = _grid(np.sqrt(truncated_poisson_rate(total / k)), 0.5 / np.sqrt(k), np.inf)
    mean, k, total = (total / k)[:, None], k[:, None], total[:, None]

    def log_kernel(root: Array) -> Array:
        rate = root**2  # measured from each mean, so that huge counts keep precision
        return total * np.log(rate / mean) - k * (
            rate - mean + np.log(-np.expm1(-rate))
        )

    roots, weights, gap = _maximise(log_kernel, species, grid)
    return Mixture(roots**2, weights, gap)


def _grid(centres: Array, widths: Array | float, highest: float) -> Array:
    """Cover the neighbourhood of each species' own best value, and nothing else."""
    # Steps are powers of two, so that overlapping neighbourhoods share their points.
    steps = 2.0 ** np.floor(np.log2(widths / _POINTS_PER_WIDTH)) * np.ones_like(centres)
    reach = np.arange(-6 * _POINTS_PER_WIDTH, 6 * _POINTS_PER_WIDTH + 1)
    points = (np.round(centres / steps)[:, None] + reach) * steps[:, None]
    return np.unique(points.clip(_NEARLY_ZERO, highest))


def _maximise(
    log_kernel: Callable[[Array], Array], species: Array, grid: Array
) -> tuple[Array, Array, float]:
    on_grid = log_kernel(grid)
    best, peak = on_grid.argmax(axis=1), on_grid.max(axis=1, keepdims=True)
    on_grid = _exp(on_grid - peak)
    shares = species / species.sum()
    # Start on a thinned grid that leaves no species without a likely point.
    start, members = np.unique(
        best - best % (2 * _POINTS_PER_WIDTH), return_inverse=True
    )
    stranded = on_grid[np.arange(len(best)), start[members]] < 1e-3
    start, members = np.unique(
        np.where(stranded, best, start[members]), return_inverse=True
    )
    support, kernel, weights = (
        grid[start],
        on_grid[:, start],
        np.bincount(members, shares),
    )
    for _ in range(_MOST_STEPS):
        fitted = kernel @ weights
        candidates = _peaks(grid, (shares / fitted) @ on_grid)
        columns = _exp(log_kernel(candidates) - peak)
        gains = (shares / fitted) @ columns - 1
        if (gap := float(gains.max())) <= TOLERANCE:
            break
        support = np.append(support, candidates[gains > 0])
        kernel = np.hstack([kernel, columns[:, gains > 0]])
        weights = np.append(weights, np.zeros((gains > 0).sum()))
        weights = _newton_step(kernel, weights, fitted, shares)
        kept = weights > 0
        support, kernel, weights = support[kept], kernel[:, kept], weights[kept]
    order = np.argsort(support)
    return support[order], weights[order], max(gap, 0)


def _exp(logs: Array) -> Array:
    """Exponentiate above a floor: denormal numbers would slow every product."""
    return np.exp(np.maximum(logs, -200))


def _peaks(grid: Array, values: Array) -> Array:
    """Return the local maxima, each moved to the vertex of a parabola."""
    padded = np.r_[-np.inf, values, -np.inf]
    at = np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))
    inner = at[(at > 0) & (at < len(grid) - 1)]
    left, right = grid[inner] - grid[inner - 1], grid[inner + 1] - grid[inner]
    rise, fall = values[inner] - values[inner - 1], values[inner] - values[inner + 1]
    shift = divide(rise * right**2 - fall * left**2, 2 * (rise * right + fall * left))
    return np.concatenate([grid[at], grid[inner] + shift])


def _newton_step(kernel: Array, weights: Array, fitted: Array, shares: Array) -> Array:
    """Maximise the quadratic model of the likelihood on the simplex, then backtrack."""
    design = np.sqrt(shares)[:, None] * (kernel / fitted[:, None] - 2)
    target = np.append(np.zeros(len(design)), 1)
    design = np.vstack([design, np.ones(len(weights))])
    proposal, _ = nnls(design, target, maxiter=100 * len(weights))
    direction = proposal / proposal.sum() - weights
    change = kernel @ direction / fitted
    step = 1.0
    # No species may lose nearly all its likelihood: winning it back takes many steps.
    while step > 1e-9 and (
        (step * change).min() < -0.9
        or shares @ np.log1p(step * change) < step * (shares @ change) / 3
    ):
        step /= 2
    return np.maximum(weights + step * direction, 0)
