"""Estimators of the similarity of two sites."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning
from .._utils._sklearn import DATA_TYPE, N_BOOTSTRAP, StrOptions
from ..base._scalar import ScalarEstimator
from ..base._thin import NO_OVERLAP, frequency_notes, thin_pairs
from ..survey._pairs import Pairs, WeightedPairs, count, present
from ..survey._sites import Sites
from ..uncertainty._intervals import normal_interval, unseen_allowance
from ..uncertainty._pooled import resample_species
from . import _calibration, _formulas

FEWEST_SHARED = 10  # Chao et al. (2006), Section 7
_HIGHEST_CREDIBLE_MORISITA = 1.25


@dataclass(kw_only=True, eq=False, repr=False)
class Similarity(ScalarEstimator):
    """A similarity index, with the standard error of resampling species."""

    interval: str = "calibrated"
    n_bootstrap: int = 1000

    _site_range = (2, 2)
    _parameter_constraints = {
        "interval": [StrOptions({"calibrated", "normal"})],
        "n_bootstrap": N_BOOTSTRAP,
    }
    _shared_docs = {
        "interval": """
            interval : {"calibrated", "normal"}, default="calibrated"
                "calibrated" aims at the true index of the assemblages, allowing for
                bias and for unseen species. "normal" is the estimate plus or minus z
                times ``se_``. Both stay inside the index's range.""",
        "n_shared": """
            n_shared_ : int
                The number of species seen at both sites.""",
        "reference": """
            Chao, Chazdon, Colwell and Shen (2006), Biometrics 62, 361-371.""",
    }

    @abstractmethod
    def _of_pairs(self, pairs: Pairs) -> Array:
        """Return the estimate for any number of pairs of sites."""

    @abstractmethod
    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        """Return the limits for the true index."""

    def _naive(self, pairs: Pairs) -> Array:
        """Return the index of the samples, taken as complete assemblages."""
        return self._of_pairs(pairs)

    def _diagnose(self, pairs: Pairs) -> list[Warning]:
        """Set the method's own diagnostics; return what to warn of."""
        return []

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return estimates == 0

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return ()

    def _highest(self) -> float:
        return max(1, self.estimate_)

    def _formula(self, sites: Sites, weights: Array) -> Array:
        return self._of_pairs(WeightedPairs(sites, weights))

    def _true_value(self, assemblage: Sites) -> float:
        return float(self._naive(WeightedPairs(assemblage, assemblage.weights)))

    def _estimate(self) -> list[Warning]:
        pairs = WeightedPairs(self._sites, self._sites.weights)
        self._set_estimate(self._naive(pairs), self._of_pairs(pairs))
        self.n_shared_ = int(pairs.sum(present, present))
        notes = self._diagnose(pairs)
        return notes if self.n_shared_ else [SparseDataWarning(NO_OVERLAP)]

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        observed = WeightedPairs(sites, sites.weights)
        resampled = WeightedPairs(sites, resample_species(rng, size, sites.weights))
        return np.column_stack(
            [self._of_pairs(resampled), *self._limit_draws(observed, resampled, rng)]
        )

    def _interval(self, replicates: Array | None) -> tuple[float, float]:
        assert replicates is not None
        if self.interval == "calibrated":
            low, high = self._calibrated_limits(replicates)
        elif np.isinf(self.se_):
            low, high = 0, self._highest()
        else:
            limits = normal_interval(
                self.estimate_, self.se_, self._level, self._highest()
            )
            low, high = map(float, limits)
        if np.isclose(low, high, rtol=1e-9, atol=0):
            # The samples show no variation; a few more individuals might.
            total = (self._sites.patterns @ self._sites.weights).min()
            doubt = unseen_allowance(self._level) / total
            low, high = max(low - doubt, 0), min(high + doubt, self._highest())
        return min(low, self.estimate_), max(high, self.estimate_)


@dataclass(kw_only=True, eq=False, repr=False)
class OverlapIndex(Similarity):
    """One of the seven indices of Table 2 in Chao et al. (2006)."""

    index: str = "jaccard"
    adjusted: bool = True
    data_type: str = "abundance"

    _index_formula: ClassVar[Callable[[Pairs, str, bool], Array]]
    _parameter_constraints = {
        "index": [StrOptions(set(_formulas.INDEX_NAMES))],
        "adjusted": ["boolean"],
        "data_type": DATA_TYPE,
    }
    _shared_docs = {
        "index": """
            index : str, default="jaccard"
                "jaccard", "sorensen", "ochiai", "anderberg", "kulczynski",
                "kulczynski_cody" or "lennon". All run from 0 to 1 except "kulczynski",
                which is infinite at full overlap.""",
    }

    def _of_pairs(self, pairs: Pairs) -> Array:
        return type(self)._index_formula(pairs, self.index, self.adjusted)

    def _naive(self, pairs: Pairs) -> Array:
        return type(self)._index_formula(pairs, self.index, False)

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return thin_pairs(pairs, FEWEST_SHARED) if self.adjusted else estimates == 0

    def _highest(self) -> float:
        return np.inf if self.index == _formulas.UNBOUNDED_INDEX else 1

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return _calibration.limits_of_draws(
            replicates[:, 1], replicates[:, 2], self._level
        )

    def _diagnose(self, pairs: Pairs) -> list[Warning]:
        notes = frequency_notes(self._sites) if self.adjusted else []
        if self.n_shared_ < FEWEST_SHARED and self.adjusted:
            notes.append(
                SparseDataWarning(
                    f"The sites have only {self.n_shared_} species in common; the "
                    f"adjustment for unseen species needs about {FEWEST_SHARED} shared "
                    "species to be stable."
                )
            )
        if np.isinf(self.estimate_):
            notes.append(
                SparseDataWarning(
                    "The sites appear to share all their species, where Kulczynski's "
                    "index is infinite. The other indices stay between 0 and 1."
                )
            )
        return notes


class ChaoSimilarity(OverlapIndex):
    """Abundance-based similarity of two sites, allowing for unseen shared species.

    The index is built on U and V, the fractions of each site's individuals (or
    incidences) that belong to shared species.

    Parameters
    ----------
    {index}
    adjusted : bool, default=True
        Add the shared species that one sample missed, by equations (1) and (2).
    {data_type}
    {interval}
    {n_bootstrap}
    {common_parameters}

    Attributes
    ----------
    {results}
    u_ : float
        The fraction of the first site that belongs to shared species.
    v_ : float
        The same for the second site.
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import ChaoSimilarity, datasets
    >>> similarity = ChaoSimilarity(index="sorensen").fit(*datasets.load_lep())
    >>> round(similarity.observed_, 2), round(similarity.estimate_, 2)
    (0.58, 0.65)
    """

    _index_formula = _formulas.chao_index

    def _diagnose(self, pairs: Pairs) -> list[Warning]:
        self.u_, self.v_ = map(float, _formulas.shared_fractions(pairs, self.adjusted))
        return super()._diagnose(pairs)

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return _calibration.chao_limit_draws(self.index, observed, resampled, rng)


@dataclass(kw_only=True, eq=False, repr=False)
class ClassicSimilarity(OverlapIndex):
    """Presence/absence similarity of two sites.

    Parameters
    ----------
    {index}
    adjusted : bool, default=False
        Use Chao's bounds for each site's richness and for the species shared.
    {data_type}
    {interval}
    {n_bootstrap}
    {common_parameters}

    Attributes
    ----------
    {results}
    richness_ : tuple of float
        The species at the first site, at the second, and at both, as used.
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import ClassicSimilarity, datasets
    >>> similarity = ClassicSimilarity().fit(*datasets.load_lep())
    >>> round(similarity.estimate_, 2), similarity.richness_
    (0.3, (69.0, 43.0, 26.0))
    """

    adjusted: bool = False

    _index_formula = _formulas.classic_index

    def _diagnose(self, pairs: Pairs) -> list[Warning]:
        self.richness_ = tuple(
            map(float, _formulas.richness_counts(pairs, self.adjusted))
        )
        return super()._diagnose(pairs)

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return _calibration.classic_limit_draws(self.index, observed, resampled, rng)


class BrayCurtis(Similarity):
    """Bray-Curtis similarity of two sites (1 minus the usual dissimilarity).

    It is meaningful only if the same fraction of each assemblage was sampled, and it
    runs low in small samples.

    Parameters
    ----------
    {interval}
    {n_bootstrap}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import BrayCurtis, datasets
    >>> round(BrayCurtis().fit(*datasets.load_lep()).estimate_, 2)
    0.24
    """

    def _of_pairs(self, pairs: Pairs) -> Array:
        return _formulas.bray_curtis(pairs)

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return _calibration.bray_curtis_limits(self._sites, self._level)


class MorisitaType(Similarity):
    """An estimator of the true Morisita-Horn index, equation (4)."""

    def _naive(self, pairs: Pairs) -> Array:
        return _formulas.morisita_horn(pairs)

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return _calibration.morisita_limits(self._sites, self._level)


class MorisitaHorn(MorisitaType):
    """Morisita-Horn similarity of two sites, which the commonest species dominate.

    Parameters
    ----------
    {interval}
    {n_bootstrap}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import MorisitaHorn, datasets
    >>> round(MorisitaHorn().fit(*datasets.load_lep()).estimate_, 2)
    0.74
    """

    def _of_pairs(self, pairs: Pairs) -> Array:
        return self._naive(pairs)


class Morisita(MorisitaType):
    """Morisita's similarity of two sites: nearly unbiased, but it can exceed 1.

    ``observed_`` is the Morisita-Horn index, which also stands in, with a warning,
    when both sites hold only singletons.

    Parameters
    ----------
    {interval}
    {n_bootstrap}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    References
    ----------
    {reference}

    Examples
    --------
    >>> from skshared import Morisita, datasets
    >>> round(Morisita().fit(*datasets.load_lep()).estimate_, 2)
    0.79
    """

    def _of_pairs(self, pairs: Pairs) -> Array:
        return _formulas.morisita(pairs)

    def _diagnose(self, pairs: Pairs) -> list[Warning]:
        if not self._lacks_repeats(pairs, np.asarray(self.estimate_)):
            return []
        return [
            SparseDataWarning(
                "Too few species were seen more than once for Morisita's index, which then "
                "runs far above 1. With only singletons it is undefined, and the "
                "Morisita-Horn index is given instead."
            )
        ]

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return (estimates == 0) | self._lacks_repeats(pairs, estimates)

    def _lacks_repeats(self, pairs: Pairs, estimates: Array) -> Array:
        only_singletons = np.add(*pairs.sum_each(present)) == np.add(
            *pairs.sum_each(count)
        )
        return only_singletons | (estimates > _HIGHEST_CREDIBLE_MORISITA)
