"""One-site estimators applied to every row of a table at once."""

from dataclasses import replace

import numpy as np
import pandas as pd

from .._utils._arrays import Array, derivative
from .._utils._messages import SparseDataWarning, show_some
from ..base._doubts import FEWEST_PRESENCES
from ..base._one_site import OneSiteEstimator
from ..diversity._coverage import Coverage
from ..diversity._hill import HillNumber
from ..diversity._hill_formulas import largest_count
from ..diversity._notes import FURTHEST_RELIABLE
from ..richness._base import OneSiteRichness
from ..richness._coverage import LOWEST_COVERAGE, OneSiteCoverage
from ..survey._samples import Samples
from ..survey._site import Site
from ..uncertainty._intervals import delta_variance, lognormal_interval

# Each completes "This sample has ...".
_NO_RARE = (
    "no singletons or no doubletons, which leaves little to tell of unseen species"
)
_ONLY_ONES = "only values of 0 and 1, which look like presence rather than counts"
_LOW_COVERAGE = (
    "so low a coverage of rare species that the estimate can be far too high"
)
_TOO_FAR = "less than half the size asked for, which is too far to extrapolate"
_NO_REPEATS = "no species seen often enough to estimate diversity of this order"
_NO_VARIATION = "a single species or sampling unit, which shows no variation"


def tally_for(estimators: list[OneSiteEstimator], samples: Samples) -> Site:
    """Tally the rows that are not empty, as finely as any of the estimators needs."""
    largest = max([2, *(estimator._largest_count_used() for estimator in estimators)])
    return samples.filled().tally(largest + 1)


def runs_at_once(estimator: OneSiteEstimator) -> bool:
    """Tell whether this module gives all that a fit to pooled counts would."""
    # These two change the interval and the warnings, and a fraction can differ by row.
    plain = getattr(estimator, "singletons", "observed") == "observed"
    if not plain or getattr(estimator, "sampling_fraction", None) is not None:
        return False
    if isinstance(estimator, OneSiteRichness):
        return estimator.interval == "lognormal" and estimator.resample != "units"
    return getattr(estimator, "n_bootstrap", None) == 0


def delta_errors(
    estimator: OneSiteEstimator, site: Site, observed: Array, estimate: Array
) -> tuple[Array, Array, Array]:
    """Return each row's delta-method error and log-normal limits."""

    def formula(weights: Array) -> Array:
        return estimator.formula(replace(site, weights=weights))

    steps = np.eye(site.weights.shape[1])
    slopes = np.column_stack([derivative(formula, site.weights, s) for s in steps])
    variance = delta_variance(
        slopes[:, None], site.weights[..., None], estimate[:, None, None]
    )
    se = np.sqrt(variance.ravel())
    low, high = lognormal_interval(observed, estimate, se, estimator.confidence_level)
    return se, np.minimum(low, estimate), np.maximum(high, estimate)


def row_doubts(estimator: OneSiteEstimator, site: Site) -> dict[str, Array]:
    """Mark the rows of which a fit would warn, under what they have."""
    f1, f2, n = site.frequency(1), site.frequency(2), site.size
    doubts: dict[str, Array] = {}
    uses_unseen: Array | bool = isinstance(estimator, OneSiteRichness)
    if isinstance(estimator, OneSiteCoverage):
        doubts[_LOW_COVERAGE] = estimator._coverage(site).coverage < LOWEST_COVERAGE
    elif isinstance(estimator, HillNumber):
        size, q = estimator._size(site), estimator.q
        uses_unseen = (size > n) & (q < 2)
        doubts[_TOO_FAR] = _too_far(size, n) & np.isfinite(size) & (q < 1)
        doubts[_NO_REPEATS] = (size > n) & (q > largest_count(site))
        doubts[_NO_VARIATION] = site.richness() == 1
    elif isinstance(estimator, Coverage):
        size = estimator.size or n
        uses_unseen, doubts[_TOO_FAR] = size >= n, _too_far(size, n)
    doubts[_NO_RARE] = (f1 * f2 == 0) & uses_unseen
    if site.data_type == "abundance":
        doubts[_ONLY_ONES] = (f1 == n) & (n >= FEWEST_PRESENCES)
    else:
        doubts[_NO_VARIATION] = doubts.get(_NO_VARIATION, False) | (n == 1)
    return doubts


def _too_far(size: Array | float, own: Array) -> Array:
    return size > FURTHEST_RELIABLE * own * (1 + 1e-6)


def doubt_notes(
    doubts: dict[str, Array], labels: pd.Index, lead: str = ""
) -> list[Warning]:
    """Name the samples under each doubt."""
    return [
        SparseDataWarning(
            f"{lead}{marked.sum():,} sample(s) have {text} ({show_some(labels[marked])})."
        )
        for text, marked in doubts.items()
        if marked.any()
    ]
