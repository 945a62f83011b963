"""The Morisita and Morisita-Horn indices."""

import numpy as np

from .._utils._arrays import Array, divide
from .._utils._messages import SparseDataWarning
from ..base._catalogue import register
from ..survey._pairs import Pairs, WeightedPairs, count, present, squared
from ..survey._sites import Sites
from ..uncertainty._intervals import multinomial_se, normal_interval
from ._base import PublishedIndex

_HIGHEST_CREDIBLE_MORISITA = 1.25
# Morisita's index is skewed where one species dominates.
_MORISITA_SE_INFLATION = 1.15


def _matches(x: Array) -> Array:
    return x * (x - 1.0)


def _morisita_ratio(pairs: Pairs, simpson1: Array, simpson2: Array) -> Array:
    n, m = pairs.sum_each(count)
    return divide(2 * divide(pairs.sum(count, count), n * m), simpson1 + simpson2)


def morisita_horn(pairs: Pairs) -> Array:
    """Return equation (5)."""
    (n, m), (x2, y2) = pairs.sum_each(count), pairs.sum_each(squared)
    return np.minimum(_morisita_ratio(pairs, divide(x2, n * n), divide(y2, m * m)), 1)


def morisita(pairs: Pairs) -> Array:
    """Return Morisita's index, or Morisita-Horn where both sites have only singletons."""
    (n, m), (x2, y2) = pairs.sum_each(count), pairs.sum_each(_matches)
    index = _morisita_ratio(pairs, divide(x2, _matches(n)), divide(y2, _matches(m)))
    undefined = x2 + y2 == 0
    return (
        np.where(undefined, morisita_horn(pairs), index) if undefined.any() else index
    )


def morisita_limits(sites: Sites, level: float) -> tuple[float, float]:
    """Centre on Morisita's nearly unbiased index, with the error of sampling counts."""
    pairs = WeightedPairs(sites)
    plug_in, centre = morisita_horn(pairs), morisita(pairs)
    sizes = sites.sizes[:, None]
    shares = sites.patterns / sizes
    slopes = 2 * (shares[::-1] - plug_in * shares) / (shares**2 @ sites.weights).sum()
    se = multinomial_se(sites, slopes / sizes) * divide(centre, plug_in)
    low, high = normal_interval(
        min(float(centre), 1), _MORISITA_SE_INFLATION * se, level, 1
    )
    return float(low), float(high)


class MorisitaType(PublishedIndex):
    """An estimator of the true Morisita-Horn index, equation (4)."""

    def _naive(self, pairs: Pairs) -> Array:
        return morisita_horn(pairs)

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return morisita_limits(self._sites, self._level)


class MorisitaHorn(MorisitaType):
    """Morisita-Horn similarity of two sites, which the commonest species dominate.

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
    >>> from skshared import MorisitaHorn, datasets
    >>> round(MorisitaHorn().fit(*datasets.load_lep()).estimate_, 2)
    0.74
    """

    def formula(self, pairs: Pairs) -> Array:
        """Return the index, for one pair of sites or for many at once."""
        return self._naive(pairs)


class Morisita(MorisitaType):
    """Morisita's similarity of two sites: nearly unbiased, but it can exceed 1.

    ``observed_`` is the Morisita-Horn index, which also stands in, with a warning,
    when both sites hold only singletons.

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
    >>> from skshared import Morisita, datasets
    >>> round(Morisita().fit(*datasets.load_lep()).estimate_, 2)
    0.79
    """

    def formula(self, pairs: Pairs) -> Array:
        """Return the index, for one pair of sites or for many at once."""
        return morisita(pairs)

    def _diagnose(self) -> list[Warning]:
        pairs = WeightedPairs(self._sites)
        if not self._lacks_repeats(pairs, np.asarray(self.estimate_)):
            return []
        return [
            SparseDataWarning(
                "Too few species were seen more than once for Morisita's index, which then "
                "runs far above 1. With only singletons it is undefined, and the "
                "Morisita-Horn index is given instead."
            )
        ]

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return (estimates == 0) | self._lacks_repeats(pairs, estimates)

    def _lacks_repeats(self, pairs: Pairs, estimates: Array) -> Array:
        only_singletons = np.add(*pairs.sum_each(present)) == np.add(
            *pairs.sum_each(count)
        )
        return only_singletons | (estimates > _HIGHEST_CREDIBLE_MORISITA)


register("morisita_horn", MorisitaHorn())
register("morisita", Morisita())
