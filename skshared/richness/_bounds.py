"""Chao's lower bounds for one site and for the species shared by several."""

from abc import abstractmethod
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, warn
from .._utils._sklearn import PROPER_FRACTION, StrOptions, check_arguments
from ..base._catalogue import register
from ..base._method import RESULT_COLUMNS
from ..survey._pairs import Pairs
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._intervals import curve_interval, delta_variance
from ._base import OneSiteRichness, RichnessEstimator, SharedEstimator
from ._bound_formulas import Bound, one_site_bound
from ._calibration import FOR_BOUNDS, FOR_CORRECTED_BOUNDS, Calibration
from ._effort import EffortCurve

MOST_SITES = 20  # the bound has 2**N - 1 terms
FURTHEST_RELIABLE_EFFORT = 3
_TERM_COLUMNS = pd.Index(["f1", "f2", "unseen"])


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

    def predict(self, effort: ArrayLike, *, return_interval: bool = False) -> Any:
        """Return the species expected at multiples of today's sampling effort.

        Up to 1 this is exact rarefaction. Above 1 it is an extrapolation, which
        tends to run low; beyond 3 it warns.

        Parameters
        ----------
        effort : float or array-like
            2 means twice the individuals (or sampling units) at every site.
        return_interval : bool, default=False
            Add a delta-method standard error and a normal interval.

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
        curve = self._curve(self._sites.shared())
        expected = np.array([curve.expected(e) for e in efforts.flat])
        if not return_interval:
            return expected if efforts.ndim else float(expected[0])
        se = np.sqrt(
            [
                delta_variance(curve.gradient(e), curve.shared.weights, self.estimate_)
                for e in efforts.flat
            ]
        )
        none_unseen = self.estimate_ == self.observed_
        low, high = curve_interval(
            expected, se, efforts.ravel(), none_unseen, self.confidence_level
        )
        return pd.DataFrame(
            np.column_stack([expected, se, low, high]),
            index=pd.Index(efforts.ravel(), name="effort"),
            columns=RESULT_COLUMNS[1:],
        )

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
        return float(effort)

    @abstractmethod
    def _curve(self, shared: Sites) -> EffortCurve:
        """Return the curve for the patterns seen at every site."""


def _read_efforts(effort: ArrayLike) -> Array:
    efforts = np.asarray(effort)
    if (
        efforts.dtype.kind not in "iuf"
        or efforts.ndim > 1
        or not (np.isfinite(efforts) & (efforts >= 0)).all()
    ):
        raise ValueError(
            "effort must be a finite, non-negative number or a list of them (1 is "
            f"today's sampling effort, 2 is twice that), but got {effort!r}."
        )
    return efforts.astype(float)


def _warn_if_far(effort: float) -> None:
    if effort > FURTHEST_RELIABLE_EFFORT:
        warn(
            f"An effort of {effort:.3g} is more than {FURTHEST_RELIABLE_EFFORT} times "
            "today's. That far out, the extrapolation tends to find too few species.",
            SparseDataWarning,
        )


class OneSiteBound(OneSiteRichness, LowerBound):
    """The bound for the species of one site."""

    _parameter_constraints = {
        "variant": [StrOptions({"classic", "bias_corrected", "improved"})]
    }
    _shared_docs = {
        "variant": """
            variant : {"classic", "bias_corrected", "improved"}, default="classic"
                "classic" turns bias-corrected when no species was seen twice.
                "improved" also uses the species seen three and four times.""",
        "variant_used": """
            variant_ : str
                The variant really used.""",
    }

    def _largest_count_used(self) -> float:
        return 4

    def formula(self, site: Site) -> Array:
        """Return the bound, for one site or for many at once."""
        return one_site_bound(
            site, Bound(self.variant, finite_sample=self.finite_sample)
        )

    def _diagnose(self) -> list[Warning]:
        falls_back = self.variant == "classic" and not (self._sites.patterns == 2).any()
        self.variant_ = "bias_corrected" if falls_back else self.variant
        return super()._diagnose()

    def _curve(self, shared: Sites) -> EffortCurve:
        slope = self._gradient(shared) - 1
        unseen = np.array([self._of_sites(shared) - shared.weights.sum()])
        return EffortCurve(shared, unseen, lambda shares: shares[0] * slope)


class Chao1(OneSiteBound):
    """A lower bound for the species richness of one site, from abundances.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {frequency_counts}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468, Section 2.1.

    Examples
    --------
    >>> from skshared import Chao1, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> chao1 = Chao1().fit(trees)
    >>> chao1.observed_, round(chao1.estimate_, 1), round(chao1.se_, 1)
    (43.0, 69.2, 14.6)
    """


class Chao2(OneSiteBound):
    """A lower bound for the species richness of one site, from replicated incidence.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {frequency_counts}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468, Section 2.2.

    Examples
    --------
    The Southern Namib ciliates of that paper: 154 species in 15 soil samples, 85 of
    them in one sample and 29 in two.

    >>> from skshared import Chao2
    >>> chao2 = Chao2().fit([1] * 85 + [2] * 29 + [3] * 40, n_units=15)
    >>> round(chao2.estimate_), round(chao2.se_, 1)
    (270, 34.9)
    """

    data_type = "incidence"


class SharedBound(SharedEstimator, LowerBound):
    """The bound for the species shared by several sites."""

    fallback: str = "all"

    _site_range = (2, MOST_SITES)
    _parameter_constraints = {
        "variant": [StrOptions({"classic", "bias_corrected"})],
        "fallback": [StrOptions({"all", "term"})],
    }
    _shared_docs = {
        "variant": """
            variant : {"classic", "bias_corrected"}, default="classic"
                Equation (3.6) or (3.7) of the paper.
            fallback : {"all", "term"}, default="all"
                When a classic term would divide by zero, give every term its
                bias-corrected form, or only that term. "term" overshoots with many
                sites.""",
        "variant_used": """
            variant_ : str
                The variant really used; "mixed" if only some terms fell back.
            frequency_counts_ : DataFrame
                For each subset of the sites, the shared species seen once (``f1``) and
                twice (``f2``) at all of them, and the ``unseen`` species that this
                implies. Subsets with neither are left out. The index is a bit mask:
                1 is the first site, 2 the second, 3 both.""",
    }

    def _bound(self) -> Bound:
        return Bound(self.variant, self.fallback, self.finite_sample)

    def _calibration(self) -> Calibration:
        return FOR_BOUNDS if self.variant == "classic" else FOR_CORRECTED_BOUNDS

    def formula(self, pairs: Pairs) -> Array:
        """Return the bound for two sites, or for many pairs at once."""
        return self._bound().of_pairs(pairs)

    def _of_sites(self, sites: Sites) -> Array:
        return self._bound().of_sites(sites)

    def _gradient(self, sites: Sites) -> Array:
        return 1 + self._bound().terms(sites).gradient(sites.patterns)

    def _cells_per_replicate(self, sites: Sites) -> int:
        return max(len(sites.weights), 1 << len(sites))

    def _diagnose(self) -> list[Warning]:
        terms = self._bound().terms(self._sites)
        if terms.corrected.all():
            self.variant_ = "bias_corrected"
        else:
            self.variant_ = "mixed" if terms.corrected.any() else "classic"
        kept = np.flatnonzero(terms.f1 + terms.f2)
        counts = np.column_stack([terms.f1, terms.f2, terms.values() + 0.0])[kept]
        self.frequency_counts_ = pd.DataFrame(
            counts, pd.Index(kept + 1, name="sites"), _TERM_COLUMNS.view()
        )
        return super()._diagnose()

    def _curve(self, shared: Sites) -> EffortCurve:
        terms = self._bound().terms(shared)
        return EffortCurve(
            shared, terms.values(), partial(terms.gradient, shared.patterns)
        )


class SharedChao1(SharedBound):
    """A lower bound for the species shared by 2 to 20 sites, from abundances.

    The upper limit of a lower bound's interval is no bound on the truth.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468.

    Examples
    --------
    >>> from skshared import SharedChao1, datasets
    >>> shared = SharedChao1().fit(*datasets.load_lep())
    >>> shared.observed_, round(shared.estimate_, 2), round(shared.se_, 2)
    (26.0, 43.24, 12.58)
    """


class SharedChao2(SharedBound):
    """A lower bound for the species shared by 2 to 20 sites, from replicated incidence.

    The upper limit of a lower bound's interval is no bound on the truth.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468.

    Examples
    --------
    >>> from skshared import SharedChao2
    >>> wood, field = [1, 1, 2, 2, 5, 0], [1, 3, 2, 1, 4, 2]
    >>> round(SharedChao2().fit(wood, field, n_units=(6, 8)).estimate_, 2)
    7.77
    """

    data_type = "incidence"


register("chao1", Chao1())
register("chao2", Chao2())
register("shared_chao1", SharedChao1())
register("shared_chao2", SharedChao2())
