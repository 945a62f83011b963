"""Beta diversity at a common coverage (Chao et al. 2023)."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, merged_notes, show_share, show_some
from .._utils._parallel import Resampler
from .._utils._sklearn import N_BOOTSTRAP
from ..base._scalar import CENSUS, ScalarEstimator
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._assemblage import resurvey
from ..uncertainty._units import UnitJackknife
from ._base import COVERAGE, ORDER, as_surveyed, label_with_order
from ._hill_formulas import empirical, hill_at
from ._notes import FURTHEST_RELIABLE, thin_notes
from ._overlap_formulas import overlap_of
from ._sizes import coverage_at, size_for

_LOW = 0.5  # coverage


def _region_and_cells(sites: Sites, pooled: Array | None = None) -> tuple[Site, Site]:
    """Return the pooled sample, and the one in which each site has species of its own.

    Incidence frequencies do not add up, so their ``pooled`` ones must be given.
    """
    counts = sites.patterns if sites.patterns.ndim == 3 else sites.counts()[:, None]
    n_units = sites.sizes[0] if sites.data_type == "incidence" else None
    region = counts.sum(axis=0) if pooled is None else np.atleast_2d(pooled)
    return Site.of_rows(region, n_units), Site.of_rows(np.hstack(list(counts)), n_units)


def _joint_units(sites: Sites) -> tuple[sparse.csr_array, sparse.csr_array]:
    """Return the units of those two samples: unit i holds what any site's unit i does."""
    assert sites.units is not None
    cells = sparse.csr_array(sparse.hstack(sites.units)).sign()
    region = sum(sites.units[1:], sites.units[0]).sign()
    return region[:, np.unique(region.indices)], cells[:, np.unique(cells.indices)]


def _pool_at_random(sites: Sites, rng: np.random.Generator) -> Array:
    """Pool a batch of incidence frequencies, as if each fell on units at random."""
    pooled, *others = sites.patterns.astype(np.int64)
    n_units = int(sites.sizes.flat[0])
    for counts in others:
        pooled = pooled + rng.hypergeometric(n_units - pooled, pooled, counts)
    return 1.0 * pooled


def _lowest_coverage(sites: Sites) -> float:
    return min(float(sites.site(i).coverage()) for i in range(len(sites)))


class BetaDiversity(ScalarEstimator):
    """How many distinct assemblages two or more sites amount to, at one coverage.

    It is gamma over alpha diversity, from 1 (identical sites) to the number of sites.
    The estimate can stray past those ends, and then warns.
    It compares absolute abundances, so above order 0 unequal totals alone raise it.
    For incidence data every site needs the same number of units, and the region's
    first unit pools the sites' first units, and so on: the order of the rows matters.

    Parameters
    ----------
    q : float, default=1
        The order, from 0 to 100, as for `HillNumber`.
    coverage : float, optional
        The sample coverage of both gamma and alpha. By default, the lowest of the sites'.
    {data_type}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    coverage_ : float
        The coverage that the estimate is for.
    gamma_ : float
        The diversity of the sites pooled.
    alpha_ : float
        The diversity of an average site.
    local_similarity_ : float
        The overlap C_qN that follows from the estimate; see `MultiSiteSimilarity`.
    regional_similarity_ : float
        The overlap U_qN.
    {common_attributes}

    References
    ----------
    Chao et al. (2023), Ecological Monographs 93, e1588.

    Examples
    --------
    >>> from skshared import BetaDiversity, datasets
    >>> beta = BetaDiversity(q=0, coverage=0.8).fit(*datasets.load_lep())
    >>> round(beta.gamma_, 1), round(beta.alpha_, 1), round(beta.estimate_, 2)
    (38.1, 27.3, 1.4)
    """

    q: float = 1
    coverage: float | None = None
    data_type: str = "abundance"
    n_bootstrap: int = 1000

    _site_range = (2, np.inf)
    _quantity = "beta diversity"
    _parameter_constraints = {
        "q": [ORDER],
        "coverage": [COVERAGE, None],
        "n_bootstrap": N_BOOTSTRAP,
    }

    def _samples(self, sites: Sites) -> tuple[Site, Site]:
        if sites.data_type == "abundance":
            return _region_and_cells(sites)
        return _region_and_cells(sites, _joint_units(sites)[0].sum(axis=0))

    def _diversities(
        self, samples: tuple[Site, Site], n_sites: int
    ) -> tuple[Array, Array]:
        gamma, cells = (
            hill_at(s, self.q, size_for(s, self.coverage_)) for s in samples
        )
        return gamma, cells / n_sites

    def _beta(self, samples: tuple[Site, Site], n_sites: int) -> Array:
        return np.divide(*self._diversities(samples, n_sites))

    def _of_sites(self, sites: Sites) -> Array:
        beta = self._beta(self._samples(sites), len(sites))
        return beta if sites.patterns.ndim == 3 else beta[0]

    def _observed(self, sites: Sites) -> Array:
        gamma, cells = (empirical(sample, self.q)[0] for sample in self._samples(sites))
        return len(sites) * gamma / cells

    def _true_value(self, assemblage: Sites) -> float:
        expected = as_surveyed(assemblage, self._sites)
        scale, pooled = np.ceil(CENSUS / expected.sizes.sum()), None
        census = replace(
            expected,
            patterns=np.ceil(expected.patterns * scale),
            sizes=expected.sizes * scale,
        )
        if self.data_type == "incidence":
            missed = (1 - assemblage.counts()).prod(axis=0)
            pooled = np.ceil((1 - missed) * census.sizes[0])
        return float(self._beta(_region_and_cells(census, pooled), len(census))[0])

    def _target_varies(self) -> bool:
        return self.coverage is None

    def _range(self) -> tuple[float, float]:
        return min(1, self.estimate_), max(len(self._sites), self.estimate_)

    def _set_uncertainty(self, *arguments: Any) -> None:
        super()._set_uncertainty(*arguments)
        low, high = self.ci_  # the truth is in range, wherever the estimate lies
        self.ci_ = min(low, len(self._sites)), max(high, 1)

    def _label(self) -> str:
        return label_with_order(self, super()._label())

    def _estimate(self) -> list[Warning]:
        sites = self._sites
        if sites.data_type == "incidence" and (not sites.units or np.ptp(sites.sizes)):
            has = (
                f"has {show_some(sites.sizes.astype(int))}"
                if sites.units
                else "has none"
            )
            raise ValueError(
                "For incidence data, beta diversity pools the sites unit by unit, so it "
                f"needs a table with the same number of rows for each, but {has}. Give "
                "equally many units, or use MultiSiteSimilarity."
            )
        own = _lowest_coverage(sites)
        self.coverage_ = own if self.coverage is None else float(self.coverage)
        return super()._estimate()

    def _diagnose(self) -> list[Warning]:
        sites, samples = self._sites, self._samples(self._sites)
        self.gamma_, self.alpha_ = (
            float(value[0]) for value in self._diversities(samples, len(sites))
        )
        self.local_similarity_, self.regional_similarity_ = (
            float(
                overlap_of(
                    np.clip(self.estimate_, 1, len(sites)), self.q, len(sites), scope
                )
            )
            for scope in ("local", "regional")
        )
        notes = merged_notes(
            (name, thin_notes(sites.select([i]), False))
            for i, name in enumerate(sites.names)
        )
        if not 1 - 1e-9 <= self.estimate_ <= len(sites) + 1e-9:
            notes.append(
                SparseDataWarning(
                    f"Beta diversity lies between 1 and {len(sites)}, but gamma and alpha "
                    f"are estimated apart, and their ratio is {self.estimate_:.3g}. Read it "
                    "as the nearer of those ends."
                )
            )
        if (own := _lowest_coverage(sites)) <= _LOW:
            notes.append(
                SparseDataWarning(
                    f"One sample's coverage is only {show_share(own)}, so it says "
                    "little of which species the sites share. Sample more."
                )
            )
        reach = min(coverage_at(s, FURTHEST_RELIABLE * s.size)[0] for s in samples)
        if self.q < 1 and self.coverage_ > reach:
            notes.append(
                SparseDataWarning(
                    f"A coverage of {show_share(self.coverage_)} needs more than twice "
                    "these samples, where species too rare to have been seen take over. "
                    "Lower "
                    + argument("coverage")
                    + f" to {show_share(reach)} or less."
                )
            )
        return notes

    def _jackknife(self) -> UnitJackknife:
        sites = self._sites
        if sites.data_type == "abundance":
            return super()._jackknife()
        region, cells = _joint_units(sites)
        table = sparse.csr_array(sparse.hstack([region, cells]))

        def beta(batch: Sites) -> Array:
            first, rest = np.hsplit(batch.patterns[0], [region.shape[1]])
            samples = (
                Site.of_rows(first, batch.sizes[0]),
                Site.of_rows(rest, batch.sizes[0]),
            )
            return self._beta(samples, len(sites))

        # The sites' units are pooled in order, so they are deleted together too.
        joint = replace(sites.select([0]), units=(table,))
        return UnitJackknife.of(beta, joint, self.estimate_)

    def _resampler(self) -> tuple[Resampler, int]:
        if self.coverage is not None or self._uses_units():
            return super()._resampler()
        twin = self._unfitted(
            coverage=self.coverage_
        )  # every resample is taken to ours
        twin._sites = self._sites
        return twin._resampler()

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        assert self.coverage is not None
        self.coverage_ = self.coverage
        batch = resurvey(sites, rng, size)
        pooled = _pool_at_random(batch, rng) if sites.data_type == "incidence" else None
        return self._beta(_region_and_cells(batch, pooled), len(sites))[:, None]

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        return self._normal_interval()

    def _later_facts(self) -> dict[str, Any]:
        own = {"coverage": self.coverage_, "gamma": self.gamma_, "alpha": self.alpha_}
        return super()._later_facts() | own
