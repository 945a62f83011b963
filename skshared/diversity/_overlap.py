"""Horn's similarity of two sites, and the overlap of any number."""

from abc import abstractmethod
from numbers import Real
from typing import ClassVar

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, show_some
from .._utils._sklearn import Interval, StrOptions
from ..base._catalogue import register
from ..base._scalar import ScalarEstimator
from ..base._thin import shallow_notes, single_unit_notes
from ..base._two_sites import SimilarityIndex
from ..survey._pairs import Pairs
from ..survey._sites import Sites
from ._base import as_surveyed
from ._hill_formulas import is_shannon
from ._overlap_formulas import Mixture, overlap_of
from ._overlap_sums import PairSums, SiteSums, Sums


class OverlapIndex(SimilarityIndex):
    """A similarity that compares the diversity of the sites with that of their mixture."""

    adjusted: bool = True
    variant: str = "entropy"
    weights: str = "equal"
    data_type: str = "abundance"

    _parameter_constraints = {
        "adjusted": ["boolean"],
        "variant": [StrOptions({"entropy", "spader"})],
        "weights": [StrOptions({"equal", "size", "absolute"})],
    }
    _shared_docs = {
        "overlap_parameters": """
            adjusted : bool, default=True
                Estimate the assemblages' index. False gives the samples' own, which
                runs low in small samples.
            variant : {"entropy", "spader"}, default="entropy"
                How order 1 is adjusted. "entropy" corrects the bias of each entropy in
                the index. "spader" gives the number of the R package SpadeR, which
                corrects only for shared species that were missed.
            weights : {"equal", "size", "absolute"}, default="equal"
                "equal" compares relative abundances. "size" does too, but weights the
                sites by their totals (order 1 only). "absolute" compares the counts
                themselves, so that unequal totals alone lower the index.""",
    }

    @abstractmethod
    def _overlap(self, sums: Sums, adjusted: bool) -> Array:
        """Return the index, before it is cut to its range."""

    def formula(self, pairs: Pairs) -> Array:
        """Return the index, for one pair of sites or for many at once."""
        return self._overlap(PairSums(pairs), self.adjusted).clip(0, 1)

    def _naive(self, pairs: Pairs) -> Array:
        return self._overlap(PairSums(pairs), False).clip(0, 1)

    def _of_sites(self, sites: Sites) -> Array:
        return self._overlap(SiteSums(sites), self.adjusted).clip(0, 1)

    def _observed(self, sites: Sites) -> Array:
        return self._overlap(SiteSums(sites), False).clip(0, 1)

    def _horn(self, sums: Sums, adjusted: bool) -> Array:
        return Mixture(sums, self.weights).horn(self.variant if adjusted else None)

    def _true_value(self, assemblage: Sites) -> float:
        return float(self._observed(as_surveyed(assemblage, self._sites)))

    def _needs_counts(self) -> bool:
        return self.adjusted

    def _diagnose(self) -> list[Warning]:
        shallow = shallow_notes(self._sites) if getattr(self, "q", 1) < 2 else []
        return self._adjustment_notes() or shallow

    def _adjustment_notes(self) -> list[Warning]:
        sites = self._sites
        if not self.adjusted:
            return []
        if notes := single_unit_notes(sites):
            return notes
        repeats = sites.sum(sites.patterns > 1) > 0
        if repeats.all():
            return []
        names = (
            name for name, has in zip(sites.names, repeats, strict=True) if not has
        )
        return [
            SparseDataWarning(
                f"No species was seen more than once at site {show_some(names)}, so the "
                "adjustment for unseen species is unstable. Sample more."
            )
        ]


class Horn(OverlapIndex):
    """Horn's similarity of two sites, which weighs each species by its abundance.

    It is the overlap of order 1, between Sorensen's index, which counts all species
    alike, and Morisita-Horn, which the commonest lead. ``observed_`` is the samples' own.

    Parameters
    ----------
    {overlap_parameters}
    {data_type}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {n_shared}
    {common_attributes}

    References
    ----------
    Horn (1966), American Naturalist 100, 419-424.

    Examples
    --------
    >>> from skshared import Horn, datasets
    >>> horn = Horn().fit(*datasets.load_lep())
    >>> round(horn.observed_, 2), round(horn.estimate_, 2)
    (0.55, 0.63)
    >>> round(Horn(variant="spader").fit(*datasets.load_lep()).estimate_, 4)
    0.6763
    """

    def _overlap(self, sums: Sums, adjusted: bool) -> Array:
        return self._horn(sums, adjusted)


class MultiSiteSimilarity(OverlapIndex):
    """The overlap of two or more sites, from 0 (no species in common) to 1 (identical).

    The local overlaps of order 0, 1 and 2 extend the indices of Sorensen, Horn and
    Morisita-Horn to many sites, and the regional one of order 0 extends Jaccard's.
    Adjusted, order 0 is a ratio of lower bounds, which may err either way. Order 2
    of incidence data runs high with few units; its interval allows for that.

    Parameters
    ----------
    q : float, default=1
        The order, from 0 to 20; the higher, the less rare species count. Orders other
        than 0, 1 and 2 need ``adjusted=False``.
    scope : {"local", "regional"}, default="local"
        "local" is the shared part of an average site (C_qN), and "regional" that of
        all sites pooled (U_qN). They agree at order 1.
    {overlap_parameters}
    {data_type}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    n_shared_ : int
        The number of species seen at two or more sites.
    {common_attributes}

    References
    ----------
    Chiu, Jost and Chao (2014), Ecological Monographs 84, 21-44.

    Examples
    --------
    >>> from skshared import MultiSiteSimilarity, datasets
    >>> overlap = MultiSiteSimilarity(q=2, scope="regional").fit(*datasets.load_lep())
    >>> round(overlap.observed_, 3), round(overlap.estimate_, 3)
    (0.853, 0.881)
    """

    q: float = 1
    scope: str = "local"

    _site_range = (2, np.inf)
    _as_counts: ClassVar[bool] = True
    _parameter_constraints = {
        "q": [Interval(Real, 0, 20, closed="both")],  # higher powers of counts overflow
        "scope": [StrOptions({"local", "regional"})],
    }

    def _validate_params(self) -> None:
        super()._validate_params()
        if is_shannon(self.q):
            return
        if self.adjusted and self.q not in (0, 2):
            raise ValueError(
                f"The overlap can be adjusted at orders 0, 1 and 2, but not {self.q:g}. "
                "Give " + argument("adjusted", False) + " for the samples' own, or use "
                "BetaDiversity, which takes any order."
            )
        if self.weights == "size":
            raise ValueError(
                argument("weights", "size")
                + " is defined at order 1 only. Use "
                + argument("weights", "equal")
                + "."
            )

    def _overlap(self, sums: Sums, adjusted: bool) -> Array:
        if is_shannon(self.q):
            return self._horn(sums, adjusted)
        mixture, n_sites = Mixture(sums, self.weights), len(sums.sizes())
        if not adjusted:
            beta = mixture.beta(self.q)
        elif self.q == 0:
            beta = mixture.richness_beta()
        else:
            beta = mixture.simpson_beta(self.data_type == "incidence", self._as_counts)
        return overlap_of(beta.clip(1, n_sites), self.q, n_sites, self.scope)

    def _estimate(self) -> list[Warning]:
        sites = self._sites
        self.n_shared_ = int(sites.sum((sites.patterns > 0).sum(axis=0) > 1))
        notes = ScalarEstimator._estimate(self)  # the parent's is for two sites
        if self.n_shared_:
            return notes
        return [
            SparseDataWarning(
                "No species was seen at more than one site, so the data say nothing "
                "about shared species that were missed."
            )
        ]

    def _bootstrap(self, n: int, n_jobs: int | None, progress: str | None) -> None:
        kind = self.q, self.adjusted, self.data_type, self.weights
        if kind != (2, True, "incidence", "equal") or not self._as_counts:
            return super()._bootstrap(n, n_jobs, progress)
        # The estimate runs high by a fixed factor, which no resampling would reveal.
        twin = _UnbiasedOverlap(**self.get_params() | {"n_bootstrap": 0})
        twin._fit_sites(self._sites)._bootstrap(n, n_jobs, progress)
        self.bootstrap_distribution_ = twin.bootstrap_distribution_
        return self._set_uncertainty(twin.se_, twin.se_method_, lambda: twin.ci_)


class _UnbiasedOverlap(MultiSiteSimilarity):
    """The overlap of order 2 for incidence data, with units as the independent draws."""

    _as_counts = False


register("horn", Horn())
register("empirical_horn", Horn(adjusted=False))
register("multi_site_similarity", MultiSiteSimilarity())
