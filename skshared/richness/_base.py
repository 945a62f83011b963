"""The base of the estimators of richness and shared richness."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._utils._arrays import Array, gradient
from .._utils._sklearn import StrOptions
from ..base._scalar import ScalarEstimator
from ..base._thin import frequency_notes, thin_pairs
from ..survey._pairs import Pairs
from ..survey._sites import Sites
from ..uncertainty._intervals import delta_variance, lognormal_interval
from ..uncertainty._pooled import resample_species
from ._calibration import Calibration


@dataclass(kw_only=True, eq=False, repr=False)
class RichnessEstimator(ScalarEstimator):
    """Estimates how many species occur at every one of its sites."""

    _site_range: ClassVar[tuple[int, float]] = (1, 1)
    _shared_docs: ClassVar[dict[str, str]] = {
        "frequency_counts": """
            frequency_counts_ : Series
                The number of species seen exactly k times, indexed by k.""",
    }

    def _largest_count_used(self) -> int:
        """Return the count above which the formula treats all species alike."""
        return 2

    def _reduce(self, sites: Sites) -> Sites:
        return sites.shared(self._largest_count_used() + 1)

    def _estimate(self) -> list[Warning]:
        sites = self._reduce(self._sites)
        self._set_estimate(sites.weights.sum(), self._formula(sites, sites.weights))
        variance = delta_variance(self._gradient(sites), sites.weights, self.estimate_)
        self._set_uncertainty(float(np.sqrt(variance)), "delta method")
        return frequency_notes(self._sites) + self._diagnose(sites)

    def _gradient(self, sites: Sites) -> Array:
        return gradient(lambda weights: self._formula(sites, weights), sites.weights)

    def _diagnose(self, sites: Sites) -> list[Warning]:
        """Set the method's own diagnostics; return what else to warn of."""
        counts, weights = self._sites.patterns[0], self._sites.weights
        self.frequency_counts_: Any = pd.Series(
            weights.astype(np.int64), index=counts.astype(np.int64), name="species"
        )
        return []

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        unseen = float(self._formula(sites, sites.weights) - sites.weights.sum())
        weights = resample_species(rng, size, sites.weights, max(unseen, 0))
        return self._formula(sites, weights)[:, None]

    def _interval(self, replicates: Array | None) -> tuple[float, float]:
        return lognormal_interval(self.observed_, self.estimate_, self.se_, self._level)

    def _true_value(self, assemblage: Sites) -> float:
        return float(assemblage.shared().weights.sum())


@dataclass(kw_only=True, eq=False, repr=False)
class SharedEstimator(RichnessEstimator):
    """Estimates how many species two or more sites share."""

    interval: str = "lognormal"

    _parameter_constraints = {"interval": [StrOptions({"lognormal", "calibrated"})]}
    _shared_docs: ClassVar[dict[str, str]] = {
        "interval": """
            interval : {"lognormal", "calibrated"}, default="lognormal"
                "lognormal" is the papers' interval. "calibrated" is wider, to allow
                for the estimator's bias, and covers the truth more often.""",
    }

    @abstractmethod
    def _of_pairs(self, pairs: Pairs) -> Array:
        """Return the estimate for any number of pairs of sites."""

    @abstractmethod
    def _calibration(self) -> Calibration:
        """Return the constants of ``interval="calibrated"``."""

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return thin_pairs(pairs)

    def _interval(self, replicates: Array | None) -> tuple[float, float]:
        if self.interval == "lognormal":
            return super()._interval(replicates)
        return self._calibration().interval(
            self.observed_, self.estimate_, self.se_, self._level
        )
