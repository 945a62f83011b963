"""The test of whether sites are less alike than a random split."""

from dataclasses import field, replace
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning
from .._utils._parallel import Resampler, batch_size_for
from .._utils._sklearn import N_BOOTSTRAP
from ..base._scalar import ScalarEstimator
from ..base._two_sites import SimilarityIndex
from ..base._wrapper import Wrapper
from ..survey._sites import Sites
from ..uncertainty._shuffle import shuffle_counts, shuffle_units, stacked_units
from ..uncertainty._units import UnitJackknife, uses_units
from ._shuffle import smallest_pvalue

_ASSUMPTIONS = {
    "units": "The sampling units are independent of each other.",
    "individuals": (
        "Every individual was sampled independently. Clumped individuals make p too "
        "small: give the sampling units as rows if you have them."
    ),
    "incidences": (
        "Species occur independently, in equally rich units. Otherwise p is too small: "
        "give the sampling units as rows if you have them."
    ),
}


class MeanOverPairs(ScalarEstimator):
    """A similarity, averaged over all pairs of the sites."""

    index: SimilarityIndex
    n_bootstrap: int = 1000

    @property
    def _compares_totals(self) -> bool:  # type: ignore[override]
        return self.index._compares_totals

    def _mean(self, method: Any, sites: Sites) -> Array:
        pairs = (list(pair) for pair in combinations(range(len(sites)), 2))
        return np.mean([method(sites.view(pair)) for pair in pairs], axis=0)

    def _of_sites(self, sites: Sites) -> Array:
        return self._mean(self.index._of_sites, sites)

    def _observed(self, sites: Sites) -> Array:
        return self._mean(self.index._observed, sites)

    def _true_value(self, assemblage: Sites) -> float:
        return float(self._mean(self.index._true_value, assemblage))

    def _needs_counts(self) -> bool:
        return self.index._needs_counts()

    def _range(self) -> tuple[float, float]:
        return self.index._range()

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        return jackknife.relative_interval(self._level, self.index._bias_reach)


class SimilarityTest(Wrapper):
    """Test whether two or more sites are less alike than a random split of their units.

    Sampling units are shuffled among the sites, so the test holds however individuals
    clump. Unlike `EvaTest`, it looks at which species are where. Given only pooled
    counts it shuffles individuals, and so assumes that they were sampled independently.

    Parameters
    ----------
    estimator : estimator or str, optional
        A similarity, or its registered name. By default, `MorisitaHorn`.
    n_bootstrap : int, default=999
        Shuffles drawn by ``fit``; 0 leaves ``pvalue_`` and ``expected_`` as NaN.
    resample : {"auto", "units", "pooled"}, default="auto"
        "auto" shuffles units wherever a site has several, and "pooled" never does. For
        ``se_`` and ``ci_`` it means what it does for the estimator.
    {common_parameters}

    Attributes
    ----------
    pvalue_ : float
        The share of splits, the real one among them, that are as unlike or more so.
    expected_ : float
        The mean similarity of the random splits, which sampling keeps below 1.
    shuffled_ : str
        "units", "individuals" or "incidences".
    estimate_ : float
        The similarity; for more than two sites, its mean over their pairs.
    se_ : float
        Its standard error.
    ci_ : tuple of float
        Its confidence interval, ``(low, high)``.
    observed_ : float
        The naive value, which ignores unseen species.
    {common_attributes}

    Examples
    --------
    >>> from skshared import SimilarityTest, datasets
    >>> rodents = datasets.load_portal().loc[["Control", "Rodent Exclosure"]]
    >>> test = SimilarityTest().fit(rodents, groups="treatment", units="plot")
    >>> round(test.estimate_, 2), round(test.expected_, 2), test.pvalue_
    (0.65, 0.96, 0.001)
    """

    estimator: Any = field(default=None, kw_only=False)
    n_bootstrap: int = 999

    _site_range = (2, np.inf)
    _wraps = (SimilarityIndex, "similarity")
    _quantity = "similarity"
    _parameter_constraints = {
        "estimator": [SimilarityIndex, str, None],
        "n_bootstrap": N_BOOTSTRAP,
    }

    def _given(self) -> Any:
        return "morisita_horn" if self.estimator is None else self.estimator

    def _statistic(self, n_sites: int) -> ScalarEstimator:
        index = self._inner()
        return (
            index
            if n_sites == 2
            else MeanOverPairs(index=index, n_bootstrap=index.n_bootstrap)
        )

    def _of_sites(self, sites: Sites) -> Array:
        return self._statistic(len(sites))._of_sites(sites)

    def _true_value(self, assemblage: Sites) -> float:
        return self._statistic(len(assemblage))._true_value(assemblage)

    def _estimate(self) -> list[Warning]:
        fitted = self._statistic(len(self._sites)).set_params(**self._settings())
        fitted._fit_sites(self._sites)
        for name in ("observed_", "estimate_", "se_", "ci_", "se_method_", "_level"):
            setattr(self, name, getattr(fitted, name))
        self._interval_kind = fitted._later_facts()["interval"]
        self.pvalue_ = self.expected_ = float("nan")
        self.shuffled_ = self._what_to_shuffle()
        return fitted.warnings_ + self._few_splits_notes()

    def _what_to_shuffle(self) -> str:
        sites, resample = self._sites, self._settings()["resample"]
        if (
            max(sites.n_rows()) > 1
            if resample == "auto"
            else uses_units(sites, resample)
        ):
            return "units"
        return "individuals" if sites.data_type == "abundance" else "incidences"

    def _few_splits_notes(self) -> list[Warning]:
        smallest = smallest_pvalue(self._sites.n_rows())
        if self.shuffled_ != "units" or smallest <= (1 - self._level) * (1 + 1e-9):
            return []
        return [
            SparseDataWarning(
                f"These few units can be split in only {1 / smallest:.0f} ways, so p cannot "
                f"fall below about {smallest:.2g} however the sites differ. Survey more "
                "units."
            )
        ]

    def _resampler(self) -> tuple[Resampler, int]:
        self.shuffled_ = self._what_to_shuffle()
        sites = self._sites.in_canonical_order()
        if self.shuffled_ == "units":
            shuffle = partial(shuffle_units, sites, stacked_units(sites))
        else:
            shuffle = partial(shuffle_counts, replace(sites, units=None))
        cells = max(len(sites) * int(sites.weights.sum()), sum(sites.n_rows()))
        return partial(_shuffled, self._statistic(len(sites)), shuffle), batch_size_for(
            cells
        )

    def _use_replicates(self, replicates: Array) -> None:
        self.bootstrap_distribution_ = replicates
        self.expected_ = float(replicates.mean())
        # The real split may come up again, summed in another order.
        as_unlike = (replicates <= self.estimate_) | np.isclose(
            replicates, self.estimate_, 1e-12, 0
        )
        self.pvalue_ = float((1 + as_unlike.sum()) / (1 + len(replicates)))

    def _facts(self) -> dict[str, Any]:
        assumed = {
            "shuffled": self.shuffled_,
            "assumption": _ASSUMPTIONS[self.shuffled_],
        }
        return (
            {"pvalue": self.pvalue_, "expected": self.expected_}
            | assumed
            | super()._facts()
        )


def _shuffled(
    statistic: ScalarEstimator, shuffle: Any, rng: np.random.Generator, size: int
) -> Array:
    with np.errstate(all="ignore"):  # a split may leave a site empty
        return np.nan_to_num(statistic._of_sites(shuffle(rng, size)), posinf=np.inf)
