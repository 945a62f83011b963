"""The base of the indices of Chao, Chazdon, Colwell and Shen (2006)."""

from abc import abstractmethod
from typing import Any

import numpy as np

from .._utils._arrays import Array
from .._utils._sklearn import StrOptions
from ..base._two_sites import SimilarityIndex
from ..survey._pairs import Pairs, WeightedPairs
from ..survey._sites import Sites
from ..uncertainty._pooled import resample_species
from ..uncertainty._units import UnitJackknife


class PublishedIndex(SimilarityIndex):
    """An index whose pooled standard error is the paper's, from resampling species.

    That treats the very composition of the sites as random, so it is too large where a
    few species dominate, and it knows nothing of bias. The calibrated limits hold the
    observed species fixed and vary what sampling varies: the counts, and what went
    unseen.
    """

    interval: str = "calibrated"

    _parameter_constraints = {"interval": [StrOptions({"calibrated", "normal"})]}
    _shared_docs = {
        "interval": """
            interval : {"calibrated", "normal"}, default="calibrated"
                "calibrated" aims at the true index of the assemblages, allowing for
                bias and for unseen species. "normal" is the estimate plus or minus z
                times ``se_``. Both stay inside the index's range.""",
        "reference": """
            Chao, Chazdon, Colwell and Shen (2006), Biometrics 62, 361-371.""",
    }

    @abstractmethod
    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        """Return the limits for the true index, from pooled counts."""

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return ()

    def _true_value(self, assemblage: Sites) -> float:
        return float(self._observed(assemblage))

    def _cells_per_replicate(self, sites: Sites) -> int:
        return len(sites.weights)

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        weights = resample_species(rng, size, sites.weights)
        resampled = WeightedPairs(sites.reweighted(weights))
        draws = self._limit_draws(WeightedPairs(sites), resampled, rng)
        return np.column_stack([self.formula(resampled), *draws])

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        if self.interval == "normal" or replicates is None:
            return self._never_certain(*self._normal_interval())
        return self._never_certain(*self._calibrated_limits(replicates))

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        if self.interval == "normal":
            return self._pooled_interval(None)
        return super()._unit_interval(jackknife)

    def _name_interval(self, by_units: bool) -> str:
        name = super()._name_interval(by_units)
        mixed = self.interval == "calibrated" and not by_units
        return name + ("; se from resampling species" if mixed else "")
