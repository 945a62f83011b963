"""The base of methods that estimate one number."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._parallel import Resampler, batch_size_for, single_threaded_blas
from .._utils._sklearn import RESAMPLE
from ..survey._sites import Sites
from ..uncertainty._assemblage import halve, resurvey
from ..uncertainty._intervals import normal_interval
from ..uncertainty._units import UnitJackknife, uses_units
from ._doubts import clumping_notes, few_units_notes, presence_notes
from ._method import RESULT_COLUMNS, Method

UNIT_METHOD = "jackknife of units"
# Resampling measures a bias as if it shrank with the sample's size. One that comes from
# a minimum, a cap or unseen species shrinks only with its root, and is twice as large.
BIAS_REACH = 2
# A survey this large stands in for the complete assemblage.
CENSUS = 1e12


class ScalarEstimator(Method):
    """A method whose estimate is one number, a function of the sites' counts.

    A subclass need only give `_of_sites`. Its error then comes from deleting units or,
    for pooled counts, from new surveys of the assemblages that they imply.
    """

    resample: str = "auto"

    _quantity: ClassVar[str] = "index"  # what `compare` and the plots call the number
    # Whether the sites' totals matter, and not only their composition.
    _compares_totals: ClassVar[bool] = False
    _parameter_constraints = {"resample": RESAMPLE}
    _shared_docs = {
        "results": """
            estimate_ : float
                The estimate.
            se_ : float
                Its standard error.
            ci_ : tuple of float
                The confidence interval, ``(low, high)``.
            observed_ : float
                The naive value, which ignores unseen species.""",
        "n_bootstrap": """
            n_bootstrap : int, default=1000
                Replicates drawn by ``fit``; 0 leaves ``se_`` and ``ci_`` as NaN.""",
        "resample": """
            resample : {"auto", "units", "pooled"}, default="auto"
                "units" takes the error from the variation among each site's rows.
                "pooled" takes individuals as independent. "auto" is "units" if every
                site has 5 or more rows, or 3 or more units named by ``units=``.""",
    }

    @abstractmethod
    def _of_sites(self, sites: Sites) -> Array:
        """Return the estimate for the sites, or for each replicate of a batch."""

    def _observed(self, sites: Sites) -> Array:
        """Return the value of the samples, taken as complete assemblages."""
        return self._of_sites(sites)

    def _true_value(self, assemblage: Sites) -> float:
        """Return what the method estimates, given true abundances or chances."""
        return float(self._observed(self._census(assemblage)))

    def _target_varies(self) -> bool:
        """Tell whether `_true_value` depends on the sample that was fitted."""
        return False

    def _census(self, assemblage: Sites) -> Sites:
        scale = CENSUS / assemblage.sum(assemblage.patterns).max()
        counts = np.ceil(assemblage.counts() * scale)
        n_units = np.full(len(counts), np.ceil(scale))
        incidence = self.data_type == "incidence"
        return Sites.from_counts(
            counts, assemblage.names, n_units if incidence else None
        )

    def _range(self) -> tuple[float, float]:
        """Return the least and the greatest value possible."""
        return -np.inf, np.inf

    def _is_lower_bound(self) -> bool:
        return False

    def _needs_counts(self) -> bool:
        """Tell whether the formula looks past presence, so that cover will not do."""
        return True

    def _diagnose(self) -> list[Warning]:
        """Set the method's own diagnostics; return what to warn of."""
        return []

    def _estimate(self) -> list[Warning]:
        self.observed_ = float(self._observed(self._sites))
        self.estimate_ = float(self._of_sites(self._sites))
        self.se_ = float("nan")
        self.ci_ = (float("nan"), float("nan"))
        notes = self._diagnose()
        if self._needs_counts():
            notes = presence_notes(self._sites) + notes
        if not hasattr(self, "n_bootstrap"):  # otherwise the bootstrap sets the error
            self._use_units() if self._uses_units() else self._use_formula_error()
            notes += self._interval_notes()
        return notes

    def _interval_notes(self) -> list[Warning]:
        if self._uses_units():
            return few_units_notes(self._sites)
        return self._clumping_notes()

    def _uses_units(self) -> bool:
        return uses_units(self._sites, self.resample)

    def _clumping_notes(self) -> list[Warning]:
        return clumping_notes(self._sites)

    def _set_uncertainty(
        self, se: float, method: str, interval: Callable[[], tuple[Any, Any]]
    ) -> None:
        self.se_, self.se_method_ = float(se), method
        self._level, self._interval = self.confidence_level, interval
        self._interval_kind = self._name_interval(method == UNIT_METHOD)
        self.ci_ = self._interval_at(self._level)

    def _interval_at(self, level: float) -> tuple[float, float]:
        """Return the interval that the last error gives at any level."""
        own, self._level = self._level, level
        try:
            low, high = np.clip(self._interval(), *self._range())
        finally:
            self._level = own
        return min(float(low), self.estimate_), max(float(high), self.estimate_)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        state.pop("_interval", None)  # only a fit or a bootstrap in progress needs it
        return state

    def _name_interval(self, by_units: bool) -> str:
        """Say what kind the interval is, and what it rests on."""
        kind = getattr(self, "interval", "calibrated")
        if by_units:
            return f"{kind}, from units"
        taken = "individuals" if self.data_type == "abundance" else "incidences"
        return f"{kind}, from independent {taken}"

    # The error from sampling units.

    def _jackknife(self) -> UnitJackknife:
        with single_threaded_blas():
            return UnitJackknife.of(
                self._of_sites,
                self._sites,
                self.estimate_,
                self._cells_per_replicate(self._sites),
                self._compares_totals,
            )

    def _use_units(self) -> UnitJackknife:
        jackknife = self._jackknife()
        interval = partial(self._unit_interval, jackknife)
        self._set_uncertainty(float(jackknife.se()), UNIT_METHOD, interval)
        return jackknife

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        return jackknife.interval(self._level)

    # The error from pooled counts.

    def _use_formula_error(self) -> None:
        """Set the error of a method that has no ``n_bootstrap``."""

    def _reduce(self, sites: Sites) -> Sites:
        """Merge the patterns that the formula cannot tell apart."""
        return sites

    def _cells_per_replicate(self, sites: Sites) -> int:
        return 2 * len(sites) * int(sites.weights.sum())

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        """Return rows that hold a replicate, then anything its interval needs."""
        with np.errstate(all="ignore"):  # a half may be empty
            drawn = [
                self._of_sites(draw(sites, rng, size)) for draw in (resurvey, halve)
            ]
        return np.column_stack(drawn)

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        """Widen the normal interval by the bias that halving the samples reveals."""
        low, high = self._normal_interval()
        halves = np.zeros(0) if replicates is None else replicates[:, 1]
        halves = halves[np.isfinite(halves)]
        bias = BIAS_REACH * (halves.mean() - self.estimate_) if len(halves) else 0
        return low - max(bias, 0), high - min(bias, 0)

    def _normal_interval(self) -> tuple[Any, Any]:
        if np.isinf(self.se_):
            return self._range()
        return normal_interval(self.estimate_, self.se_, self._level, lowest=-np.inf)

    def _resampler(self) -> tuple[Resampler, int]:
        if self._uses_units():
            jackknife = self._use_units()
            return jackknife.draw, batch_size_for(max(map(len, jackknife.replicates)))
        sites = self._reduce(replace(self._sites, units=None)).in_canonical_order()
        draw = partial(self._unfitted()._replicates, sites)
        return draw, batch_size_for(self._cells_per_replicate(sites))

    def _use_replicates(self, replicates: Array) -> None:
        if self._uses_units():  # drawn to match the jackknife, which needs no help
            self.bootstrap_distribution_ = replicates.clip(*self._range())
            return
        values = self.bootstrap_distribution_ = replicates[:, 0].copy()
        se = values.std(ddof=1) if np.isfinite(values).all() else np.inf
        self._set_uncertainty(
            se, "bootstrap", partial(self._pooled_interval, replicates)
        )

    # The report.

    def _results(self) -> pd.DataFrame:
        return pd.DataFrame(
            [self._numbers()],
            index=pd.Index([self._label()], name="method"),
            columns=RESULT_COLUMNS,
        )

    def _numbers(self) -> tuple[float, ...]:
        return (self.observed_, self.estimate_, self.se_, *self.ci_)

    def _later_facts(self) -> dict[str, Any]:
        # Format 1 did not record the kind, and knew only pooled counts.
        kind = getattr(self, "_interval_kind", self._name_interval(False))
        return {
            "lower_bound": self._is_lower_bound(),
            "interval": "none" if self.se_method_ == "none" else kind,
            **super()._later_facts(),
        }
