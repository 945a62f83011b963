"""Intervals for shared richness that allow for the estimators' bias.

The constants were tuned by simulation on the designs of Chao et al. (2000) and Pan
et al. (2009); ``tests/studies/coverage.py`` measures them there and on others.
"""

from dataclasses import dataclass

import numpy as np

from ..uncertainty._intervals import lognormal_interval


@dataclass(frozen=True)
class Calibration:
    """How far the log-normal interval must reach beyond the published one."""

    inflation: float  # of the unseen species, for the upper limit
    extra: float  # further unseen species, per square root of those observed
    se_inflation: float
    poisson: float  # the share of the unseen species' own Poisson variance to add
    low_reach: float  # multiplies z for the lower limit

    def interval(
        self, observed: float, estimate: float, se: float, level: float
    ) -> tuple[float, float]:
        """Return an interval that contains the published one."""
        unseen = self.inflation * (estimate - observed) + self.extra * np.sqrt(observed)
        wider_se = np.sqrt((self.se_inflation * se) ** 2 + self.poisson * unseen)
        low, high = lognormal_interval(observed, estimate, se, level)
        _, far_high = lognormal_interval(observed, observed + unseen, wider_se, level)
        if low > observed:
            shrink = (low - observed) / (estimate - observed)
            low = observed + (estimate - observed) * shrink**self.low_reach
        return low, max(high, far_high)


# A lower bound errs low, most of all when it finds few unseen species.
FOR_BOUNDS = Calibration(
    inflation=1.1, extra=0.6, se_inflation=1.15, poisson=1, low_reach=1
)
# The bias-corrected form errs lower still, and has a smaller standard error.
FOR_CORRECTED_BOUNDS = Calibration(
    inflation=1.1, extra=0.5, se_inflation=1.2, poisson=1, low_reach=1
)
# The coverage estimator also errs high, in assemblages that are nearly even.
FOR_COVERAGE = Calibration(
    inflation=1.2, extra=0.4, se_inflation=1, poisson=0, low_reach=1.3
)
