"""The bases of methods that give one number for a pair of sites."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning
from .._utils._sklearn import N_BOOTSTRAP
from ..survey._pairs import Pairs, WeightedPairs, present
from ..survey._sites import Sites
from ..uncertainty._intervals import unseen_allowance
from ..uncertainty._units import UnitJackknife
from ._scalar import BIAS_REACH, ScalarEstimator
from ._thin import NO_OVERLAP


class PairEstimator(ScalarEstimator):
    """A formula over sums for two sites, which can therefore fill a matrix."""

    _site_range: ClassVar[tuple[int, float]] = (2, 2)

    @abstractmethod
    def formula(self, pairs: Pairs) -> Array:
        """Return the estimate, for one pair of sites or for many at once.

        Parameters
        ----------
        pairs : skshared.base.Pairs
            Gives sums over the species.

        Returns
        -------
        ndarray
            One value for each pair, the same whichever site comes first.
        """

    def _naive(self, pairs: Pairs) -> Array:
        """Return the value of the samples, taken as complete assemblages."""
        return self.formula(pairs)

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        """Mark the pairs of a matrix for which a fit would warn of thin data."""
        return estimates == 0

    def _of_sites(self, sites: Sites) -> Array:
        return self.formula(WeightedPairs(sites))

    def _observed(self, sites: Sites) -> Array:
        return self._naive(WeightedPairs(sites))


class SimilarityIndex(PairEstimator):
    """The base for your own similarity of two sites, from 0 to 1: give it a ``formula``.

    Annotated attributes become keyword-only parameters. Declare
    ``data_type: str = "abundance"`` if the formula also suits incidence data.

    Parameters
    ----------
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    Examples
    --------
    >>> import numpy as np
    >>> from skshared.base import SimilarityIndex
    >>> class Affinity(SimilarityIndex):
    ...     def formula(self, pairs):
    ...         n, m = pairs.sample_sizes()
    ...         return pairs.sum(np.sqrt, np.sqrt) / np.sqrt(n * m)
    >>> round(Affinity().fit([9, 4, 0, 3], [4, 9, 3, 0]).estimate_, 2)
    0.75
    """

    n_bootstrap: int = 1000

    _quantity = "similarity"
    _bias_reach: ClassVar[float] = BIAS_REACH
    _parameter_constraints = {"n_bootstrap": N_BOOTSTRAP}
    _shared_docs = {
        "n_shared": """
            n_shared_ : int
                The number of species seen at both sites.""",
    }

    def _range(self) -> tuple[float, float]:
        estimate = getattr(self, "estimate_", 0)
        return min(0, estimate), max(1, estimate)

    def _estimate(self) -> list[Warning]:
        self.n_shared_ = int(WeightedPairs(self._sites).sum(present, present))
        notes = super()._estimate()
        return notes if self.n_shared_ else [SparseDataWarning(NO_OVERLAP)]

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        # A survey that missed a few crowded units is low and looks precise. On the log
        # scale, its interval reaches further up than down.
        arguments = self._level, self._bias_reach, self._other_centres()
        low, high = jackknife.relative_interval(*arguments)
        if self._compares_totals:  # a crowded unit can then lower the index too
            low = jackknife.interval(*arguments)[0]
        return self._never_certain(low, high)

    def _other_centres(self) -> list[float]:
        """Return values that the truth may be near, which no deletion of a unit shows."""
        return []

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        return self._never_certain(*super()._pooled_interval(replicates))

    def _never_certain(self, low: Any, high: Any) -> tuple[Any, Any]:
        """Where the samples show no variation, allow for what a few more might show."""
        low, high = np.clip([low, high], *self._range())
        if not np.isclose(low, high, rtol=1e-7, atol=0):
            return low, high
        sites = self._sites
        draws = sites.n_rows() if self._uses_units() else sites.sum(sites.patterns)
        doubt = unseen_allowance(self._level) / min(draws)
        return low - doubt, high + doubt
