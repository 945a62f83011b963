"""What a Chao bound can say about less or more sampling."""

from abc import abstractmethod
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import gammaincinv

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, warn, warn_once_in_all
from .._utils._sklearn import PROPER_FRACTION, check_arguments
from ..base._method import RESULT_COLUMNS
from ..survey._sites import Sites
from ..uncertainty._intervals import curve_interval, delta_variance, normal_quantile
from ..uncertainty._units import UnitJackknife
from ._base import RichnessEstimator
from ._calibration import FOR_BOUNDS, FOR_CORRECTED_BOUNDS, Calibration
from ._effort import EffortCurve

FURTHEST_RELIABLE_EFFORT = 3
_LARGEST_EFFORT = 1e15  # the curve is flat long before, and overflows long after


class LowerBound(RichnessEstimator):
    """A Chao bound, which can also say what more sampling would bring."""

    variant: str = "classic"
    finite_sample: bool = True

    _parameter_constraints = {"finite_sample": ["boolean"]}
    _shared_docs = {
        "finite_sample": """
            finite_sample : bool, default=True
                Keep the factors (n - 1) / n, which mothur and scikit-bio omit.""",
    }

    def _is_lower_bound(self) -> bool:
        return True

    def _calibration(self) -> Calibration:
        return FOR_CORRECTED_BOUNDS if self.variant == "bias_corrected" else FOR_BOUNDS

    def predict(self, effort: ArrayLike, *, return_interval: bool = False) -> Any:
        """Return the species expected at multiples of today's sampling effort.

        Up to 1 this is exact rarefaction. Above 1 it is an extrapolation, which
        tends to run low; beyond 3 it warns.

        Parameters
        ----------
        effort : float or array-like
            2 means twice the individuals (or sampling units) at every site.
        return_interval : bool, default=False
            Add a standard error and an interval: by the delta method, or from the
            sampling units, as ``resample`` says. The second also allows for the luck
            of the species still to come.

        Returns
        -------
        float, ndarray or DataFrame
            Shaped like ``effort``; with ``return_interval``, a table indexed by
            effort with the columns ``estimate, se, ci_low, ci_high``.

        Examples
        --------
        >>> from skshared import SharedChao1, datasets
        >>> SharedChao1().fit(*datasets.load_lep()).predict([0.5, 1, 2]).round(1)
        array([15.2, 26. , 37.1])
        """
        self._check_fit_is_current()
        efforts = _read_efforts(effort)
        _warn_if_far(efforts.max(initial=0))
        if efforts.max(initial=0) > 1 or (return_interval and not self._uses_units()):
            warn_once_in_all(self._clumping_notes())
        curve = self._curve(self._sites.shared())
        expected = np.array([curve.expected(e) for e in efforts.flat])
        if not return_interval:
            return expected if efforts.ndim else float(expected[0])
        band = self._unit_band if self._uses_units() else self._pooled_band
        se, low, high = band(curve, efforts.ravel(), expected)
        return pd.DataFrame(
            np.column_stack([expected, se, low, high]),
            index=pd.Index(efforts.ravel(), name="effort"),
            columns=RESULT_COLUMNS[1:],
        )

    def _pooled_band(
        self, curve: EffortCurve, efforts: Array, expected: Array
    ) -> tuple[Array, ...]:
        """Return the error and the limits of each prediction, by the delta method."""
        slopes = map(curve.gradient, efforts)
        se = np.sqrt(
            [delta_variance(g, curve.shared.weights, self.estimate_) for g in slopes]
        )
        return se, *self._band(expected, se, efforts)

    def _unit_band(
        self, curve: EffortCurve, efforts: Array, expected: Array
    ) -> tuple[Array, ...]:
        """Return the error and the limits of each prediction, by deleting units."""

        def predictions(batch: Sites) -> Array:
            curves = (self._curve(sites.shared()) for sites in batch.one_by_one())
            return np.array([[curve.expected(e) for e in efforts] for curve in curves])

        level = self.confidence_level
        jackknife = UnitJackknife.of(predictions, self._sites, expected)
        margin = jackknife.quantile(level) * jackknife.se()
        low, high = self._band(expected, margin / normal_quantile(level), efforts)
        # The species still to come are a count, with a Poisson upper limit of their own.
        gain = np.maximum(expected - self.observed_, 0)
        shape = gain + np.clip(efforts - 1, 0, 1)
        luck = np.nan_to_num(gammaincinv(shape, (1 + level) / 2) - gain).clip(0)
        return jackknife.se(), low, expected + np.hypot(high - expected, luck)

    def _band(self, expected: Array, se: Array, efforts: Array) -> tuple[Array, Array]:
        none_unseen = self.estimate_ == self.observed_
        return curve_interval(expected, se, efforts, none_unseen, self.confidence_level)

    def effort_for(self, fraction: float) -> float:
        """Return the effort needed to see a fraction of the estimated species.

        The estimate is a lower bound, so read the answer as a minimum.

        Parameters
        ----------
        fraction : float
            Between 0 and 1, both excluded.

        Returns
        -------
        float
            A multiple of today's effort, the inverse of `predict`.

        Examples
        --------
        >>> from skshared import SharedChao1, datasets
        >>> round(SharedChao1().fit(*datasets.load_lep()).effort_for(0.8), 1)
        1.7
        """
        self._check_fit_is_current()
        check_arguments("effort_for", fraction=(fraction, PROPER_FRACTION))
        if not self.observed_:
            raise ValueError(
                "No species was seen at every site, so the data cannot say how much "
                "effort would find them. Sample more, or use fewer sites."
            )
        curve = self._curve(self._sites.shared())
        target, enough = fraction * self.estimate_, 1.0
        while curve.expected(enough) < min(target, curve.expected(2 * enough)):
            enough *= 2
        target = min(target, curve.expected(enough))
        effort = brentq(lambda e: curve.expected(e) - target, 0, enough, xtol=1e-14)
        _warn_if_far(effort)
        warn_once_in_all(self._clumping_notes() if effort > 1 else [])
        return float(effort)

    @abstractmethod
    def _curve(self, shared: Sites) -> EffortCurve:
        """Return the curve for the patterns seen at every site."""


def _read_efforts(effort: ArrayLike) -> Array:
    efforts = np.asarray(effort)
    if (
        efforts.dtype.kind not in "iuf"
        or efforts.ndim > 1
        or not ((efforts >= 0) & (efforts <= _LARGEST_EFFORT)).all()
    ):
        raise ValueError(
            f"effort must be a non-negative number up to {_LARGEST_EFFORT:g}, or a "
            f"list of them (1 is today's sampling effort, 2 is twice that), "
            f"but got {effort!r}."
        )
    return efforts.astype(float)


def _warn_if_far(effort: float) -> None:
    if effort > FURTHEST_RELIABLE_EFFORT:
        warn(
            f"An effort of {effort:.3g} is more than {FURTHEST_RELIABLE_EFFORT} times "
            "today's. That far out, the extrapolation tends to find too few species.",
            SparseDataWarning,
        )
