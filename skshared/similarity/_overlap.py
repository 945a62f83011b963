"""Overlap indices: of species, and of the individuals that belong to shared species."""

from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning
from .._utils._sklearn import StrOptions
from ..base._catalogue import register
from ..base._doubts import bloom_notes
from ..base._thin import frequency_notes, is_saturated, shallow_notes, thin_pairs
from ..survey._pairs import Pairs, WeightedPairs
from ..survey._sites import Sites
from ..uncertainty._units import UnitJackknife
from . import _calibration, _formulas
from ._base import PublishedIndex
from ._parts import INDEX_NAMES, Index, check_index, index_range

FEWEST_SHARED = 10  # Chao et al. (2006), Section 7


class OverlapIndex(PublishedIndex):
    """An index of the kind in Table 2 of Chao et al. (2006)."""

    index: Index = "jaccard"
    adjusted: bool = True
    data_type: str = "abundance"

    _index_formula: ClassVar[Callable[[Pairs, Index, bool], Array]]
    _parameter_constraints = {
        "index": [StrOptions(set(INDEX_NAMES)), callable],
        "adjusted": ["boolean"],
    }
    _shared_docs = {
        "index": """
            index : str or callable, default="jaccard"
                "jaccard", "sorensen", "ochiai", "anderberg", "kulczynski",
                "kulczynski_cody" or "lennon". All run from 0 to 1 except "kulczynski",
                which is infinite at full overlap. Or your own symmetric function of
                ``(a, b, c)``: the shared part, and the two unshared parts.""",
    }

    def formula(self, pairs: Pairs) -> Array:
        """Return the index, for one pair of sites or for many at once."""
        return type(self)._index_formula(pairs, self.index, self.adjusted)

    def _naive(self, pairs: Pairs) -> Array:
        return type(self)._index_formula(pairs, self.index, False)

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        return thin_pairs(pairs, FEWEST_SHARED) if self.adjusted else estimates == 0

    def _validate_params(self) -> None:
        super()._validate_params()
        check_index(self.index, on_fractions=isinstance(self, ChaoSimilarity))

    def _range(self) -> tuple[float, float]:
        return index_range(self.index)

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        return self._up_to_full(*super()._pooled_interval(replicates), self._sites)

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        limits = super()._unit_interval(jackknife)
        return self._up_to_full(*limits, self._sites.as_incidence())

    def _up_to_full(self, low: Any, high: Any, sites: Sites) -> tuple[Any, Any]:
        """Keep full overlap inside the interval for as long as the data allow it."""
        allowed = self.interval == "calibrated" and _calibration.may_be_one_assemblage(
            sites, self._level
        )
        return low, self._range()[1] if allowed else high

    def _calibrated_limits(self, replicates: Array) -> tuple[float, float]:
        return _calibration.limits_of_draws(
            replicates[:, 1], replicates[:, 2], self._level
        )

    def _diagnose(self) -> list[Warning]:
        saturated = is_saturated(self._sites, self.observed_, self.estimate_)
        notes = frequency_notes(self._sites) if self.adjusted and not saturated else []
        if self.n_shared_ < FEWEST_SHARED and self.adjusted:
            notes.append(
                SparseDataWarning(
                    f"The sites have only {self.n_shared_} species in common; the "
                    f"adjustment for unseen species needs about {FEWEST_SHARED} shared "
                    "species to be stable."
                )
            )
        notes += shallow_notes(self._sites)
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
    {resample}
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

    def _diagnose(self) -> list[Warning]:
        self.u_, self.v_ = map(
            float, _formulas.shared_fractions(WeightedPairs(self._sites), self.adjusted)
        )
        return super()._diagnose()

    def _interval_notes(self) -> list[Warning]:
        low, high = self.ci_
        blooms = bloom_notes(self._sites, high - low) if self._uses_units() else []
        return super()._interval_notes() + blooms

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return _calibration.chao_limit_draws(self.index, observed, resampled, rng)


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
    {resample}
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

    def _needs_counts(self) -> bool:
        return self.adjusted

    def _diagnose(self) -> list[Warning]:
        self.richness_ = tuple(
            map(
                float,
                _formulas.richness_counts(WeightedPairs(self._sites), self.adjusted),
            )
        )
        return super()._diagnose()

    def _other_centres(self) -> list[float]:
        return _calibration.classic_centres(self.index, self._sites.as_incidence())

    def _limit_draws(
        self, observed: Pairs, resampled: Pairs, rng: np.random.Generator
    ) -> tuple[Array, ...]:
        return _calibration.classic_limit_draws(self.index, observed, resampled, rng)


for _name in INDEX_NAMES:
    register(f"chao_{_name}", ChaoSimilarity(index=_name))
    register(f"abundance_{_name}", ChaoSimilarity(index=_name, adjusted=False))
    register(_name, ClassicSimilarity(index=_name))
