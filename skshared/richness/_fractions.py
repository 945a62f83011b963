"""The share of each site that was surveyed, for sampling without replacement."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._utils._advice import argument
from .._utils._messages import show, show_some
from .._utils._parallel import Resampler
from .._utils._sklearn import Interval
from ..uncertainty._units import UnitJackknife
from ._prediction import LowerBound

MOST_SITES_WITH_FRACTIONS = 10  # each species has a weight in every subset of the sites
_NAME = argument("sampling_fraction")


def _is_labelled(given: Any) -> bool:
    return isinstance(given, Mapping | pd.Series)


def read_fractions(given: Any, names: Sequence[Hashable]) -> tuple[float, ...]:
    """Return one fraction a site, from a number, a sequence or a mapping."""
    if _is_labelled(given):
        if missing := [name for name in names if name not in given]:
            raise ValueError(_NAME + f" has no entry for site {show_some(missing)}.")
        given = [given[name] for name in names]
    fractions = [given] * len(names) if isinstance(given, Real) else list(given)
    if len(names) == 1 < len(fractions):
        raise ValueError(
            _NAME
            + f" has {len(fractions)} numbers, but this estimator sees one site at a "
            "time. Give one number, or a dict by site name."
        )
    if len(fractions) != len(names):
        raise ValueError(
            _NAME
            + f" has {len(fractions)} number(s) for {len(names)} site(s). Give one "
            "for all, one for each, or a dict by site name."
        )
    if len(names) > MOST_SITES_WITH_FRACTIONS:
        raise ValueError(
            _NAME + f" takes up to {MOST_SITES_WITH_FRACTIONS} sites, but got "
            f"{len(names)}. Pool some sites, or leave it out."
        )
    return tuple(map(float, fractions))


class FiniteBound(LowerBound):
    """A Chao bound that can allow for a survey of a known share of each site."""

    sampling_fraction: Any = None

    _parameter_constraints = {
        "sampling_fraction": [Interval(Real, 0, 1, closed="both"), "array-like", None]
    }
    _shared_docs = {
        "sampling_fraction": """
            sampling_fraction : float, sequence or mapping, optional
                For sampling without replacement (Chao and Lin 2012): the share of a
                site's individuals or units that was surveyed. One number for all
                sites, one for each, or a dict by site name.""",
    }

    def _validate_params(self) -> None:
        super()._validate_params()
        if (given := self.sampling_fraction) is None:
            return
        shares: Any = dict(given).values() if _is_labelled(given) else given
        for share in [shares] if isinstance(shares, Real) else shares:
            if not (isinstance(share, Real) and 0 <= float(share) <= 1):
                raise ValueError(
                    _NAME
                    + f" must hold shares from 0 to 1, but got {show(share)}. For "
                    "8 plots of 50, give 8 / 50."
                )
        if self.variant == "improved":
            raise ValueError(
                "The improved bound has no form for sampling without replacement. Use "
                + argument("variant", "classic")
                + ", or leave out "
                + _NAME
                + "."
            )

    def _fractions(self, names: Sequence[Hashable]) -> tuple[float, ...] | None:
        given = self.sampling_fraction
        return None if given is None else read_fractions(given, names)

    def _common_fractions(self, n_sites: int) -> tuple[float, ...] | None:
        """Return the fractions for a formula, whose rows have no names."""
        if not isinstance(self.sampling_fraction, Real | None):
            raise ValueError(
                "For the rows of a table, " + _NAME + " must be one number. Where the "
                "shares differ, fit the sites themselves."
            )
        return self._fractions(range(n_sites))

    def _jackknife(self) -> UnitJackknife:
        """Shrink each site's share of the variance by what was surveyed of it."""
        whole = super()._jackknife()
        if (fractions := self._fractions(self._sites.names)) is None:
            return whole
        shrunk = (
            whole.estimate + np.sqrt(1 - share) * (replicates - whole.estimate)
            for share, replicates in zip(fractions, whole.replicates, strict=True)
        )
        return UnitJackknife(whole.estimate, tuple(shrunk))

    def _range(self) -> tuple[float, float]:
        if min(self._fractions(self._sites.names) or [0]) == 1:  # a census misses none
            return self.observed_, self.observed_
        return super()._range()

    def _resampler(self) -> tuple[Resampler, int]:
        names = self._sites.names
        if np.ndim(self.sampling_fraction) == 0 or self._uses_units():
            return super()._resampler()
        # The bootstrap reorders the sites, so the fractions must follow by name.
        fractions = read_fractions(self.sampling_fraction, names)
        twin = self._unfitted(
            sampling_fraction=dict(zip(names, fractions, strict=True))
        )
        twin._sites = self._sites
        return twin._resampler()

    def _check_can_predict(self) -> None:
        if self.sampling_fraction is not None:
            raise ValueError(
                "Prediction assumes that a site is far larger than its sample. Fit "
                "without " + _NAME + " to predict."
            )
