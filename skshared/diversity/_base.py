"""What the estimators of one site's diversity and coverage share."""

from numbers import Real
from typing import Any

import numpy as np

from .._utils._arrays import Array
from .._utils._sklearn import Interval
from ..base._one_site import OneSiteIndex
from ..richness._singletons import CorrectsSingletons
from ..survey._sites import Sites
from ..uncertainty._assemblage import resurvey
from ._limits import allow_for_rare, pooled_limits, with_one_more

# Beyond this the commonest species is all that counts, and powers overflow.
ORDER = Interval(Real, 0, 100, closed="both")
COVERAGE = Interval(Real, 0, 1, closed="right")
SIZE = Interval(Real, 1, None, closed="left")


class StandardisedIndex(CorrectsSingletons, OneSiteIndex):
    """An index of samples of a stated size, which has no bias for halving to reveal."""

    size: float | None = None
    data_type: str = "abundance"

    _parameter_constraints = {"size": [SIZE, None]}

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        return self._of_sites(resurvey(sites, rng, size))[:, None]

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        limits = pooled_limits(self._sites, self.estimate_, self.se_, self._level)
        return self._allow_for_rare(limits)

    def _allow_for_rare(self, limits: tuple[Any, Any]) -> tuple[Any, Any]:
        (one_more,) = self._of_sites(with_one_more(self._sites))
        return allow_for_rare(self.estimate_, limits, one_more, self._level)


def as_surveyed(assemblage: Sites, sample: Sites) -> Sites:
    """Return the counts expected of a sample's sizes, given true abundances or chances."""
    scales = sample.sizes
    if sample.data_type == "abundance":
        scales = scales / assemblage.sum(assemblage.patterns)
    expected = assemblage.patterns * scales[:, None]
    return Sites(
        expected, assemblage.weights, sample.sizes, sample.names, sample.data_type
    )


def label_with_order(method: Any, label: str) -> str:
    """Name the order even where it is the default, as it says what the number is."""
    q = getattr(method, "_fitted_params", vars(method))["q"]
    name, _, rest = label.rstrip(")").partition("(")
    others = [part for part in rest.split(", ") if part and part[:2] != "q="]
    return f"{name}({', '.join([f'q={q:g}', *others])})"
