"""Whether individuals fall into sampling units independently of each other."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.special import chdtrc


def dispersion(
    tables: Sequence[sparse.csr_array], largest: float = np.inf
) -> tuple[float, float]:
    """Return Pearson's statistic over its expectation, and its p-value.

    Each species seen from 2 to ``largest`` times at a site should be spread over its
    units as all individuals are. The ratio estimates how many times too small a
    variance is that assumes so.
    """
    statistic = expected = variance = 0.0
    for table in tables:
        sizes, totals = table.sum(axis=1), table.sum(axis=0)
        n, chosen = sizes.sum(), (totals >= 2) & (totals <= largest)
        shares, x = sizes[sizes > 0] / n, totals[chosen]
        if (t := len(shares)) < 2 or not len(x):
            continue
        squares = (n / np.maximum(sizes, 1)) @ table.power(2)
        statistic += (squares[chosen] / x - x).sum()
        # A species' own individuals are part of the units' sizes, which lowers both.
        free = (n - x) / (n - 1)
        expected += (t - 1) * free.sum()
        # Haldane's variance, which allows for small expected counts.
        variance += free @ (2 * (t - 1) + ((1 / shares).sum() - t * t - 2 * t + 2) / x)
    if min(expected, variance) <= 0:
        return 1.0, 1.0
    scale = variance / (2 * expected)
    return statistic / expected, float(chdtrc(expected / scale, statistic / scale))
