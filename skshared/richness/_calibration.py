"""Intervals for richness and shared richness that allow for the estimators' bias.

The upper limits' constants were tuned by simulation on the designs of Chao et al.
(2000) and Pan et al. (2009); ``tests/studies/coverage.py`` measures them there and on
others.
"""

from dataclasses import dataclass

import numpy as np

from .._utils._arrays import Array
from ..survey._sites import Sites
from ..uncertainty._intervals import delta_variance, lognormal_interval
from ..uncertainty._units import UnitJackknife
from ._bound_formulas import Bound


def at_least_species(sites: Sites, level: float) -> float:
    """Return a number of species that the sites hold, or share, at the least.

    Other estimators can overshoot, so this rests on the bias-corrected Chao bound. Its
    limit is for the species *expected* to be missed. Those really missed are a Poisson
    count around that, and in a nearly complete survey often none. Rare species can also
    come together in a few units, so the limit must hold for the error from those too.
    """
    bound, shared = Bound("bias_corrected"), sites.shared(3)
    observed, estimate = shared.weights.sum(), bound.of_sites(shared)
    slopes = 1 + bound.terms(shared).gradient(shared.patterns)
    se = np.sqrt(delta_variance(slopes, shared.weights, estimate))
    missed = lognormal_interval(observed, estimate, se, level)[0] - observed
    if min(sites.n_rows()) > 1:

        def unseen(batch: Sites) -> Array:
            return bound.terms(batch).values().sum(axis=0)

        units = UnitJackknife.of(unseen, sites, estimate - observed, 1 << len(sites))
        missed = np.clip(units.interval(level, bias_reach=0)[0], 0, missed)
    return float(observed + max(np.floor(missed - np.sqrt(missed)), 0))


@dataclass(frozen=True)
class Calibration:
    """How far the upper limit must reach beyond the published one."""

    inflation: float  # of the unseen species
    extra: float  # further unseen species, per square root of those observed
    se_inflation: float
    poisson: float  # the share of the unseen species' own Poisson variance to add

    def upper_limit(
        self, observed: float, estimate: float, se: float, level: float
    ) -> Array:
        """Return the limit for a somewhat larger, less certain estimate."""
        unseen = self.inflation * (estimate - observed) + self.extra * np.sqrt(observed)
        wider_se = np.sqrt((self.se_inflation * se) ** 2 + self.poisson * unseen)
        return lognormal_interval(observed, observed + unseen, wider_se, level)[1]


# A lower bound errs low, most of all when it finds few unseen species.
FOR_BOUNDS = Calibration(inflation=1.1, extra=0.6, se_inflation=1.15, poisson=1)
# The bias-corrected form errs lower still, and has a smaller standard error.
FOR_CORRECTED_BOUNDS = Calibration(
    inflation=1.1, extra=0.5, se_inflation=1.2, poisson=1
)
# The coverage estimator's bootstrap error is already generous.
FOR_COVERAGE = Calibration(inflation=1.2, extra=0.4, se_inflation=1, poisson=0)
