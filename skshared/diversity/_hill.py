"""Hill numbers: richness, Shannon and Simpson diversity, and every order between."""

from typing import Any

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from ..base._catalogue import register
from ..base._scalar import ScalarEstimator
from ..base._thin import is_saturated
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._units import UnitJackknife
from ._base import COVERAGE, ORDER, StandardisedIndex, label_with_order
from ._hill_formulas import asymptotic, empirical, hill_at
from ._notes import reach_notes, thin_notes
from ._sizes import size_for


class HillNumber(StandardisedIndex):
    """Diversity as an effective number of species: richness, Shannon or Simpson.

    With neither ``size`` nor ``coverage`` it estimates the whole assemblage's value.
    ``observed_`` is always the sample's own, empirical value.

    Parameters
    ----------
    q : float, default=1
        The order, from 0 to 100; the higher, the less rare species count. 0 is richness,
        1 the exponential of Shannon's entropy, and 2 the inverse of Simpson's index.
    size : float, optional
        Rarefy or extrapolate to this many individuals, or units for incidence data.
    coverage : float, optional
        Rarefy or extrapolate to this sample coverage, above 0 and up to 1.
    {data_type}
    {singletons}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    size_ : float
        The sample size that the estimate is for; infinite for the whole assemblage.
    {common_attributes}

    References
    ----------
    Chao et al. (2014), Ecological Monographs 84, 45-67.
    Chao and Jost (2015), Methods in Ecology and Evolution 6, 873-882.

    Examples
    --------
    >>> from skshared import HillNumber, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> shannon = HillNumber(q=1).fit(trees)
    >>> round(shannon.observed_, 1), round(shannon.estimate_, 1)
    (23.0, 32.5)
    >>> richness = HillNumber(q=0, coverage=0.9)
    >>> [round(richness.fit(site).estimate_, 1) for site in (seedlings, trees)]
    [47.2, 56.5]
    """

    q: float = 1
    coverage: float | None = None

    _quantity = "diversity"
    _parameter_constraints = {"q": [ORDER], "coverage": [COVERAGE, None]}

    def formula(self, site: Site) -> Array:
        """Return the Hill number, for one site or for many at once."""
        site = self._corrected(site)
        if self.size is None and self.coverage is None:
            return asymptotic(site, self.q)
        return hill_at(site, self.q, self._size(site))

    def _validate_params(self) -> None:
        super()._validate_params()
        if self.size is not None and self.coverage is not None:
            raise ValueError(
                "A sample's size sets its coverage, so give "
                + argument("size")
                + " or "
                + argument("coverage")
                + ", not both."
            )

    def _size(self, site: Site) -> Any:
        if self.coverage is None:
            return self.size or np.inf
        return size_for(site, self.coverage)

    def _is_asymptotic(self) -> bool:
        return self.size is None and self.coverage in (None, 1)

    def _naive(self, site: Site) -> Array:
        return empirical(self._corrected(site), self.q)

    def _range(self) -> tuple[float, float]:
        if self._is_asymptotic() and self.q == 0:
            return self.observed_ - self._n_doubted(), np.inf
        # A few sampling units may well hold no species at all.
        return int(self.data_type == "abundance" or self._is_asymptotic()), np.inf

    def _is_lower_bound(self) -> bool:
        return self._is_asymptotic() and self.q < 1

    def _true_value(self, assemblage: Sites) -> float:
        if self._is_asymptotic():
            return super()._true_value(assemblage)
        return float(self._of_sites(self._census(assemblage)))

    def _label(self) -> str:
        return label_with_order(self, super()._label())

    def _diagnose(self) -> list[Warning]:
        sites = self._sites
        self.size_ = float(self._size(sites.site()))
        past = self.size_ > sites.sizes[0] and self.q < 2
        if self.q >= 1 and is_saturated(sites, self.observed_, self.estimate_):
            past = False
        return thin_notes(sites, past) + reach_notes(sites, self.q, self.size_)

    def _replicates(self, sites: Sites, rng: np.random.Generator, size: int) -> Array:
        base = ScalarEstimator if self._is_asymptotic() else StandardisedIndex
        return base._replicates(self, sites, rng, size)

    def _pooled_interval(self, replicates: Array | None) -> tuple[Any, Any]:
        if not self._is_asymptotic():
            return super()._pooled_interval(replicates)
        return self._allow_for_rare(ScalarEstimator._pooled_interval(self, replicates))

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        return self._allow_for_rare(super()._unit_interval(jackknife))


register("shannon", HillNumber(q=1))
register("simpson", HillNumber(q=2))
