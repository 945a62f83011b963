"""Estimators that work from sample coverage: ACE, ICE and SharedACE."""

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning
from .._utils._sklearn import N_BOOTSTRAP, POSITIVE_INTEGER, StrOptions
from ..base._catalogue import register
from ..survey._pairs import Pairs, WeightedPairs
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._pooled import resample_species
from ._base import OneSiteRichness, RichnessEstimator, RichnessOfReads, SharedEstimator
from ._calibration import FOR_COVERAGE, Calibration
from ._coverage_formulas import Coverage, one_site_coverage, shared_coverage

# Below this, the estimates are often wrong by more than half.
LOWEST_COVERAGE = 0.4


class CoverageEstimator(RichnessEstimator):
    """Scales up the rare species by how much of them the sample covers."""

    cutoff: int = 10
    heterogeneous: bool = True

    _parameter_constraints = {"cutoff": POSITIVE_INTEGER, "heterogeneous": ["boolean"]}
    _shared_docs = {
        "coverage_parameters": """
            cutoff : int, default=10
                Species seen at most this often are rare, and carry the estimate.
            heterogeneous : bool, default=True
                Allow for unequal detection among the rare species. False gives the
                homogeneous form.""",
        "coverage_attributes": """
            coverage_ : float
                Estimated sample coverage of the rare species. Below 0.4 there is a
                warning, and at 0 the estimate is Chao's lower bound.
            n_rare_ : int
                The number of rare species.""",
        "cv": """
            cv_ : float
                Their estimated coefficient of variation.""",
    }

    def _largest_count_used(self) -> float:
        return max(self.cutoff, 2)

    def _diagnose_coverage(self, fitted: Coverage) -> list[Warning]:
        self.coverage_ = float(fitted.coverage)
        self.n_rare_ = int(fitted.n_rare)
        if self.coverage_ >= LOWEST_COVERAGE:
            return []
        if self.coverage_ > 0:
            message = (
                f"The sample covers only {self.coverage_:.0%} of the rare species' "
                "abundance. The estimate divides by that, so it can be many times too "
                "high. Use Chao's lower bound (Chao1, Chao2 or SharedChao1), or sample more."
            )
        else:
            message = (
                "The estimated sample coverage is zero, because every rare species is "
                "a singleton somewhere, so Chao's lower bound is given instead."
            )
        return [SparseDataWarning(message)]


class OneSiteCoverage(OneSiteRichness, CoverageEstimator):
    """The coverage estimator for the species of one site."""

    variant: str = "classic"

    _parameter_constraints = {
        "variant": [StrOptions({"classic", "highly_heterogeneous"})]
    }
    _shared_docs = {
        "variant": """
            variant : {"classic", "highly_heterogeneous"}, default="classic"
                "highly_heterogeneous" is ACE-1 or ICE-1, which allows for more
                variation among the rare species, and so is never lower.""",
    }

    def _validate_params(self) -> None:
        super()._validate_params()
        if self.variant != "classic" and not self.heterogeneous:
            raise ValueError(
                argument("variant", self.variant)
                + " contradicts "
                + argument("heterogeneous", False)
                + ". Leave one of them out."
            )

    def formula(self, site: Site) -> Array:
        """Return the estimate, for one site or for many at once."""
        return self._coverage(site).estimate

    def _coverage(self, site: Site) -> Coverage:
        highly = self.variant == "highly_heterogeneous"
        return one_site_coverage(site, self.cutoff, self.heterogeneous, highly)

    def _diagnose(self) -> list[Warning]:
        fitted = self._coverage(self._sites.site())
        self.cv_ = float(np.sqrt(fitted.variation[0]))
        return super()._diagnose() + self._diagnose_coverage(fitted)


class ACE(RichnessOfReads, OneSiteCoverage):
    """Species richness of one site, by the abundance-based coverage estimator.

    Parameters
    ----------
    {coverage_parameters}
    {variant}
    {singletons}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {coverage_attributes}
    {cv}
    {frequency_counts}
    {common_attributes}

    References
    ----------
    Chao, Hwang, Chen and Kuo (2000), Statistica Sinica 10, 227-246, Section 2.

    Examples
    --------
    >>> from skshared import ACE, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> ace = ACE().fit(seedlings)
    >>> round(ace.estimate_, 1), round(ace.coverage_, 3)
    (92.1, 0.857)
    """

    def _coverage(self, site: Site) -> Coverage:
        return super()._coverage(self._corrected(site))


class ICE(OneSiteCoverage):
    """Species richness of one site, by the incidence-based coverage estimator.

    Parameters
    ----------
    {coverage_parameters}
    {variant}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {coverage_attributes}
    {cv}
    {frequency_counts}
    {common_attributes}

    Examples
    --------
    >>> from skshared import ICE
    >>> round(ICE().fit([1, 1, 1, 2, 2, 4, 7], n_units=8).estimate_, 1)
    10.8
    """

    data_type = "incidence"


class SharedACE(SharedEstimator, CoverageEstimator):
    """Species shared by two sites, estimated from sample coverage.

    A shared species is rare if it is rare at both sites. An estimate below the
    observed count is raised to it. The standard error is the paper's bootstrap,
    which resamples the rare shared species, seen and unseen.

    Parameters
    ----------
    {coverage_parameters}
    {n_bootstrap}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {coverage_attributes}
    ccv_ : tuple of float
        The coefficients of covariation of (3.9): first site, second site, joint.
    {common_attributes}

    References
    ----------
    Chao, Hwang, Chen and Kuo (2000), Statistica Sinica 10, 227-246.

    Examples
    --------
    >>> from skshared import SharedACE, datasets
    >>> shared = SharedACE().fit(*datasets.load_lep())
    >>> shared.observed_, round(shared.estimate_, 1)
    (26.0, 43.1)
    """

    n_bootstrap: int = 1000

    _parameter_constraints = {"n_bootstrap": N_BOOTSTRAP}

    def _reduce(self, sites: Sites) -> Sites:
        return sites  # unshared species enter the sample sizes of (3.9)

    def _calibration(self) -> Calibration:
        return FOR_COVERAGE

    def formula(self, pairs: Pairs) -> Array:
        """Return the estimate, for one pair of sites or for many at once."""
        return shared_coverage(pairs, self.cutoff, self.heterogeneous).estimate

    def _own_richness(self, site: Site) -> Array:
        return one_site_coverage(site, self.cutoff, self.heterogeneous).estimate

    def _thin_pairs(self, pairs: Pairs, estimates: Array) -> Array:
        uncovered = (
            shared_coverage(pairs, self.cutoff, False).coverage < LOWEST_COVERAGE
        )
        return super()._thin_pairs(pairs, estimates) | uncovered

    def _diagnose(self) -> list[Warning]:
        pairs = WeightedPairs(self._sites)
        fitted = shared_coverage(pairs, self.cutoff, self.heterogeneous)
        self.ccv_ = tuple(map(float, fitted.variation))
        notes = super()._diagnose() + self._diagnose_coverage(fitted)
        if not notes and self.estimate_ == self.observed_:
            notes.append(
                SparseDataWarning(
                    "The rare shared species give no sign of unseen ones, so the "
                    "estimate is the observed count. This does not prove the survey "
                    "complete."
                )
            )
        return notes

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        shared = sites.patterns.all(axis=0)
        rare = shared & (sites.patterns <= self.cutoff).all(axis=0)
        unseen = float(self._of_sites(sites) - sites.weights[shared].sum())
        weights = np.tile(sites.weights, (size, 1))
        weights[:, rare] = resample_species(rng, size, sites.weights[rare], unseen)
        return self._of_sites(sites.reweighted(weights))[:, None]


register("ace", ACE())
register("ice", ICE())
register("ace1", ACE(variant="highly_heterogeneous"))
register("ice1", ICE(variant="highly_heterogeneous"))
register("shared_ace", SharedACE())
