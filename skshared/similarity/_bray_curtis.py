"""The Bray-Curtis index."""

import numpy as np

from .._utils._arrays import Array, divide
from ..base._catalogue import register
from ..survey._pairs import Pairs, WeightedPairs, count
from ..survey._sites import Sites
from ..uncertainty._intervals import multinomial_se, normal_interval
from ._base import PublishedIndex


def bray_curtis(pairs: Pairs) -> Array:
    """Return equation (7) of Chao et al. (2006)."""
    index = divide(2 * pairs.sum_of_minima(), np.add(*pairs.sum_each(count)))
    return np.minimum(index, 1)  # sums of fractions can round past it


def abundance_parts(pairs: Pairs) -> tuple[Array, Array, Array]:
    """Return the amount in common, and what each site has beyond it."""
    common = pairs.sum_of_minima()
    first, second = (np.maximum(n - common, 0) for n in pairs.sum_each(count))
    return common, first, second


def bray_curtis_limits(sites: Sites, level: float) -> tuple[float, float]:
    """Raise the upper limit by what sampling noise takes from the minima."""
    estimate = bray_curtis(WeightedPairs(sites))
    (x, y), total = sites.patterns, sites.sizes.sum()
    se = multinomial_se(sites, (1 + np.sign([y - x, x - y])) / total)
    # Equal true abundances differ in the sample by about the root of their sum.
    noise = np.sqrt(x + y) * np.exp(-((x - y) ** 2) / (2 * (x + y)))
    low, high = normal_interval(estimate, se, level, 1)
    return float(low), min(float(high + noise @ sites.weights / total), 1)


class BrayCurtis(PublishedIndex):
    """Bray-Curtis similarity of two sites (1 minus the usual dissimilarity).

    It is meaningful only if the same fraction of each assemblage was sampled, and it
    runs low in small samples.

    Parameters
    ----------
    {interval}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import BrayCurtis, datasets
    >>> round(BrayCurtis().fit(*datasets.load_lep()).estimate_, 2)
    0.24
    """

    _compares_totals = True
    _bias_reach = 1  # a minimum caps what one unit can add

    def formula(self, pairs: Pairs) -> Array:
        """Return the index, for one pair of sites or for many at once."""
        return bray_curtis(pairs)

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return bray_curtis_limits(self._sites, self._level)


register("bray_curtis", BrayCurtis())
