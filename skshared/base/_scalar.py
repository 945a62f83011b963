"""The base of methods that estimate one number."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._parallel import Resampler, batch_size_for
from ..survey._sites import Sites
from ._method import RESULT_COLUMNS, Method


@dataclass(kw_only=True, eq=False, repr=False)
class ScalarEstimator(Method):
    """A method whose estimate is one number, a function of weighted patterns."""

    _shared_docs: ClassVar[dict[str, str]] = {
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
    }

    @abstractmethod
    def _formula(self, sites: Sites, weights: Array) -> Array:
        """Return the estimate for each row of pattern weights."""

    @abstractmethod
    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        """Return rows that hold a replicate, then anything its interval needs."""

    @abstractmethod
    def _interval(self, replicates: Array | None) -> tuple[float, float]:
        """Return the interval that goes with ``se_``."""

    @abstractmethod
    def _true_value(self, assemblage: Sites) -> float:
        """Return what the method estimates, given complete assemblages."""

    def _reduce(self, sites: Sites) -> Sites:
        """Merge the patterns that the formula cannot tell apart."""
        return sites

    def _cells_per_replicate(self, sites: Sites) -> int:
        return len(sites.weights)

    def _set_estimate(self, observed: Array | float, estimate: Array | float) -> None:
        self.observed_ = float(observed)
        self.estimate_ = float(estimate)
        self.se_ = float("nan")
        self.ci_ = (float("nan"), float("nan"))

    def _set_uncertainty(
        self, se: float, method: str, replicates: Array | None = None
    ) -> None:
        self.se_ = float(se)
        self.se_method_ = method
        self._level = self.confidence_level
        low, high = self._interval(replicates)
        self.ci_ = (float(low), float(high))

    def _resampler(self) -> tuple[Resampler, int]:
        sites = self._reduce(self._sites).in_canonical_order()
        draw = partial(self._unfitted()._replicates, sites)
        return draw, batch_size_for(self._cells_per_replicate(sites))

    def _use_replicates(self, replicates: Array) -> None:
        values = self.bootstrap_distribution_ = replicates[:, 0].copy()
        se = values.std(ddof=1) if np.isfinite(values).all() else np.inf
        self._set_uncertainty(se, "bootstrap", replicates)

    def _results(self) -> pd.DataFrame:
        return pd.DataFrame(
            [self._numbers()],
            index=pd.Index([self._label()], name="method"),
            columns=RESULT_COLUMNS,
        )

    def _numbers(self) -> tuple[float, ...]:
        return (self.observed_, self.estimate_, self.se_, *self.ci_)
