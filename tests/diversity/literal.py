"""The papers' formulas as printed: slow, one species at a time, and exact where cheap.

``x`` lists the counts above 0, and ``n`` is the individuals or the sampling units.
"""

from collections import Counter
from fractions import Fraction
from itertools import combinations
from math import comb, exp, floor, fsum, log, prod

import numpy as np
from scipy.special import binom, gammaln


def unseen(x, n):
    f1, f2 = x.count(1), x.count(2)
    return (n - 1) / n * (f1**2 / (2 * f2) if f2 else f1 * (f1 - 1) / 2)


def papers_a(x, n):
    f1, f2 = x.count(1), x.count(2)
    if f2:
        return 2 * f2 / ((n - 1) * f1 + 2 * f2)
    return 2 / ((n - 1) * (f1 - 1) + 2) if f1 else 1


def between(at_whole, m):
    k = floor(m)
    return (
        at_whole(k) if m == k else (k + 1 - m) * at_whole(k) + (m - k) * at_whole(k + 1)
    )


def coverage(x, n, m):
    """Chao and Jost (2012), equations (4a), (4b) and (9a)."""
    if m >= n:
        return 1 - x.count(1) / sum(x) * (1 - papers_a(x, n)) ** (m - n + 1)
    if m != floor(m):
        return between(lambda k: coverage(x, n, k), m)
    m = int(m)
    return 1 - sum(c * comb(n - c, m) for c in x) / (sum(x) * comb(n - 1, m))


def hill(shares, q, species=1):
    shares = np.asarray(shares, float)
    if q == 1:
        return exp(-fsum(species * shares * np.log(shares)))
    return fsum(species * shares**q) ** (1 / (1 - q))


def empirical(x, q):
    return hill(np.divide(x, sum(x)), q)


def asymptotic(x, n, q):
    """Chao, Wang and Jost (2013) and Chao and Jost (2015), with the tail summed out."""
    total, f1, z = sum(x), x.count(1), 1 - papers_a(x, n)
    if q == 0:
        return len(x) + unseen(x, n)
    r = np.arange(n, n + int(45 / -log(z)) + 2 if z else n)
    tail = f1 / n * z ** (r - n + 1.0)
    if q == 1:
        seen = fsum(
            k * c / n * (1 / np.arange(c, n)).sum() for c, k in Counter(x).items()
        )
        return exp(n / total * (seen + fsum(tail / r)) + log(total / n))
    power_sum = fsum(tail * binom(q - 1, r) * (-1.0) ** r)
    for c, species in Counter(x).items():
        k = np.arange(n - c + 1)
        delta = c / n * np.cumprod(np.r_[1, (n - c - k[:-1]) / (n - 1 - k[:-1])])
        power_sum += species * fsum(binom(q - 1, k) * (-1.0) ** k * delta)
    return ((n / total) ** q * power_sum) ** (1 / (1 - q))


def _log_comb(n, k):
    return gammaln(n + 1) - gammaln(k + 1) - gammaln(n - k + 1)


def rarefied(x, n, q, m):
    """Chao et al. (2014): the Hill number of the expected frequency counts."""
    expected = np.zeros(min(m, max(x)) + 1)
    for c, species in Counter(x).items():
        k = np.arange(max(0, c + m - n), min(c, m) + 1)
        logs = _log_comb(c, k) + _log_comb(n - c, m - k) - _log_comb(n, m)
        expected[k] += species * np.exp(logs)
    return hill(np.arange(1, len(expected)) / (m * sum(x) / n), q, expected[1:])


def at_size(x, n, q, m):
    if m <= n:
        return between(lambda k: rarefied(x, n, q, k), m)
    if q == 2:
        matches = Fraction(n * sum(c * (c - 1) for c in x), (n - 1) * sum(x) ** 2)
        return 1 / (n / (m * sum(x)) + (1 - 1 / m) * matches)
    observed = empirical(x, q)
    gap, step = asymptotic(x, n, q) - observed, observed - rarefied(x, n, q, n - 1)
    if min(gap, step) <= 1e-12:
        return observed
    return observed + gap * (1 - (1 - step / (gap + step)) ** (m - n))


def overlap(table, q, scope, relative=True):
    """Chiu, Jost and Chao (2014), from gamma and alpha diversity."""
    table = np.asarray(table, float)
    cells, n = table / (table.sum(axis=1, keepdims=True) if relative else 1), len(table)
    pooled = cells.sum(axis=0)
    beta = n * empirical(pooled[pooled > 0], q) / empirical(cells[cells > 0], q)
    if q == 1:
        return 1 - log(beta) / log(n)
    power = 1 - q if scope == "local" else q - 1
    return (beta**power - float(n) ** power) / (1 - float(n) ** power)


def without_replacement(table, sizes, fractions):
    """Chao and Lin (2012), with a term for every subset of the sites."""
    shared = [column for column in np.transpose(table) if column.all()]
    estimate = len(shared)
    for k in range(1, len(table) + 1):
        for subset in combinations(range(len(table)), k):
            singles = sum(all(x[s] == 1 for s in subset) for x in shared)
            weights = {
                s: {
                    1: fractions[s] / (1 - fractions[s]),
                    2: 2 * sizes[s] / (sizes[s] - 1),
                }
                for s in subset
            }
            rare = sum(prod(weights[s].get(x[s], 0) for s in subset) for x in shared)
            estimate += singles**2 / rare if singles else 0
    return estimate
