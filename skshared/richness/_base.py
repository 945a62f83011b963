"""The bases of the estimators of richness and shared richness."""

from abc import abstractmethod
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from .._utils._advice import argument
from .._utils._arrays import Array, gradient
from .._utils._messages import SparseDataWarning, show
from .._utils._sklearn import StrOptions
from ..base._doubts import clumping_notes
from ..base._one_site import OneSiteEstimator
from ..base._scalar import ScalarEstimator
from ..base._thin import frequency_notes, thin_pairs
from ..base._two_sites import PairEstimator
from ..survey._pairs import Pairs
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._intervals import (
    delta_variance,
    lognormal_interval,
    unseen_allowance,
)
from ..uncertainty._pooled import resample_species
from ..uncertainty._units import UnitJackknife
from ._calibration import FOR_BOUNDS, Calibration, at_least_species
from ._singletons import LARGEST_COUNT_USED, CorrectsSingletons

# Only the rare species carry these estimates, so only their clumping matters.
_RARE = 10


class RichnessEstimator(ScalarEstimator):
    """Estimates how many species occur at every one of its sites."""

    interval: str = "lognormal"
    resample: str = "pooled"

    _parameter_constraints = {"interval": [StrOptions({"lognormal", "calibrated"})]}
    _shared_docs = {
        "interval": """
            interval : {"lognormal", "calibrated"}, default="lognormal"
                "lognormal" is the papers' interval. "calibrated" is wider. Its lower
                limit is a safe "at least", and can be the observed count. No upper limit
                is safe where many species are very rare.""",
        "resample": """
            resample : {"pooled", "units", "auto"}, default="pooled"
                "pooled" is the published error, which takes individuals (or incidences)
                as independent. "units" takes it from the variation among each site's
                rows. "auto" is "units" if every site has 5 or more rows, or 3 or more
                units named by ``units=``.""",
    }

    def _largest_count_used(self) -> float:
        return 2

    def _reduce(self, sites: Sites) -> Sites:
        return sites.shared(self._largest_count_used() + 1)

    def _observed(self, sites: Sites) -> Array:
        return sites.sum(sites.patterns.all(axis=0))

    def _true_value(self, assemblage: Sites) -> float:
        return float(self._observed(assemblage))

    def _range(self) -> tuple[float, float]:
        return 0, np.inf

    def _diagnose(self) -> list[Warning]:
        return frequency_notes(self._sites)

    def _clumping_notes(self) -> list[Warning]:
        method = "Chao2" if len(self._sites) == 1 else "SharedChao2"
        return clumping_notes(
            self._sites,
            _RARE,
            f"It also tends to find too few species. Use an incidence method, such as "
            f"{method} (" + argument("data_type", "incidence") + ").",
        )

    def _use_formula_error(self) -> None:
        sites = self._reduce(self._sites)
        variance = delta_variance(self._gradient(sites), sites.weights, self.estimate_)
        interval = partial(self._pooled_interval, None)
        self._set_uncertainty(float(np.sqrt(variance)), "delta method", interval)

    def _gradient(self, sites: Sites) -> Array:
        return gradient(lambda w: self._of_sites(sites.reweighted(w)), sites.weights)

    def _cells_per_replicate(self, sites: Sites) -> int:
        return len(sites.weights)

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        unseen = float(self._of_sites(sites) - sites.weights.sum())
        weights = resample_species(rng, size, sites.weights, max(unseen, 0))
        return self._of_sites(sites.reweighted(weights))[:, None]

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        return self._limits(self._level)

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        low, high = self._limits(jackknife.normal_level(self._level))
        # Units that are all alike say nothing about the ones that were not surveyed.
        return low, np.maximum(high, self.observed_ + unseen_allowance(self._level))

    def _limits(self, level: float) -> tuple[Any, Any]:
        """Return the log-normal limits, widened if they are to be calibrated.

        The first take arrays too; the second need the fit's own sites.
        """
        numbers = self._certain(), self.estimate_, self.se_
        low, high = lognormal_interval(*numbers, level)
        if self.interval == "lognormal":
            return low, high
        return (
            np.minimum(low, at_least_species(self._sites, level)),
            np.maximum(high, self._calibration().upper_limit(*numbers, level)),
        )

    def _certain(self) -> float:
        """Return the species that are there beyond doubt."""
        return self.observed_

    def _calibration(self) -> Calibration:
        """Return the constants of ``interval="calibrated"``."""
        return FOR_BOUNDS


class OneSiteRichness(RichnessEstimator, OneSiteEstimator):
    """Estimates how many species one site holds."""

    _quantity = "richness"
    _shared_docs = {
        "frequency_counts": """
            frequency_counts_ : Series
                The number of species seen exactly k times, indexed by k.""",
    }

    def _naive(self, site: Site) -> Array:
        return site.richness()

    def _diagnose(self) -> list[Warning]:
        counts, weights = self._sites.patterns[0], self._sites.weights
        self.frequency_counts_ = pd.Series(
            weights.astype(np.int64), index=counts.astype(np.int64), name="species"
        )
        return super()._diagnose()


class RichnessOfReads(CorrectsSingletons, OneSiteRichness):
    """Estimates one site's richness from counts whose singletons may be errors."""

    def _naive(self, site: Site) -> Array:
        return self._corrected(site).richness()

    def _largest_count_used(self) -> float:
        corrects = self.singletons == "estimated"
        return max(super()._largest_count_used(), corrects * LARGEST_COUNT_USED)

    def _certain(self) -> float:
        return self.observed_ - self._n_doubted()


class SharedEstimator(RichnessEstimator, PairEstimator):
    """Estimates how many species two or more sites share."""

    _quantity = "shared species"

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return thin_pairs(pairs)

    @abstractmethod
    def _own_richness(self, site: Site) -> Array:
        """Return one site's richness, by the same kind of estimator."""

    def _exceeds_richness(self, pairs: Pairs, estimates: Array) -> Array:
        """Mark the pairs said to share more species than one of them holds."""
        return _exceeds(estimates, np.minimum(*pairs.each_site(self._own_richness)))

    def _diagnose(self) -> list[Warning]:
        sites, notes = self._sites, super()._diagnose()
        richness = [float(self._own_richness(sites.site(i))) for i in range(len(sites))]
        poorest = int(np.argmin(richness))
        if _exceeds(self.estimate_, richness[poorest]):
            limit = "" if self.interval == "calibrated" else " of interval='calibrated'"
            notes.append(
                SparseDataWarning(
                    f"The estimate of {self.estimate_:.1f} shared species is more than site "
                    f"{show(sites.names[poorest])} is estimated to hold ({richness[poorest]:.1f}), "
                    "so one of the two is off. Read it as 'perhaps all of them', and report "
                    f"the lower limit{limit}."
                )
            )
        return notes


def _exceeds(shared: Any, richness: Any) -> Any:
    return shared > richness * (1 + 1e-9)  # more than by rounding
