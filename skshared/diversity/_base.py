"""What the estimators of one site's diversity and coverage share."""

from numbers import Real
from typing import Any

import numpy as np

from .._utils._arrays import Array
from .._utils._sklearn import Interval
from ..base._one_site import OneSiteIndex
from ..survey._sites import Sites
from ..uncertainty._assemblage import resurvey

# Beyond this the commonest species is all that counts, and powers overflow.
ORDER = Interval(Real, 0, 100, closed="both")
COVERAGE = Interval(Real, 0, 1, closed="right")


class StandardisedIndex(OneSiteIndex):
    """An index of samples of a stated size, which has no bias for halving to reveal."""

    size: float | None = None
    data_type: str = "abundance"

    _parameter_constraints = {"size": [Interval(Real, 1, None, closed="left"), None]}

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        return self._of_sites(resurvey(sites, rng, size))[:, None]

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        return self._normal_interval()
