"""Sample coverage."""

from typing import Any

import numpy as np

from .._utils._arrays import Array
from ..base._catalogue import register
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._units import UnitJackknife
from ._base import StandardisedIndex
from ._notes import far_notes, thin_notes
from ._sizes import coverage_at


class Coverage(StandardisedIndex):
    """How complete a sample is: the share of the assemblage in the species seen.

    One minus the coverage is the chance that the next individual is of a new species.
    ``observed_`` is the coverage at the sample's own size.

    Parameters
    ----------
    size : float, optional
        Give the coverage expected of this many individuals, or sampling units for
        incidence data. By default, of as many as the sample has.
    {data_type}
    {singletons}
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {common_attributes}

    References
    ----------
    Chao and Jost (2012), Ecology 93, 2533-2547.

    Examples
    --------
    >>> from skshared import Coverage, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> round(Coverage().fit(trees).estimate_, 3)
    0.794
    >>> round(Coverage(size=222).fit(trees).estimate_, 3)
    0.914
    """

    _quantity = "coverage"

    def formula(self, site: Site) -> Array:
        """Return the coverage, for one site or for many at once."""
        site = self._corrected(site)
        return site.coverage() if self.size is None else coverage_at(site, self.size)

    def _naive(self, site: Site) -> Array:
        return self._corrected(site).coverage()

    def _range(self) -> tuple[float, float]:
        return 0, 1

    def _target_varies(self) -> bool:
        return self.size is None

    def _true_value(self, assemblage: Sites) -> float:
        size = self.size or self._sites.sizes[0]
        return float(coverage_at(self._census(assemblage).site(), size))

    def _diagnose(self) -> list[Warning]:
        sites = self._sites
        size = self.size or sites.sizes[0]
        return thin_notes(sites, size >= sites.sizes[0]) + far_notes(sites, size)

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        limits = jackknife.interval(self._level, 0 if self.size is None else 1)
        low, high = self._allow_for_rare(limits)
        if self.size and self.size > (n := self._sites.sizes[0]):
            # Rare species come in clumps, so all that is sure is that it will not fall.
            own = self._unfitted(size=n, n_bootstrap=2, confidence_level=self._level)
            low = np.minimum(low, own._fit_sites(self._sites).ci_[0])
        return low, high


register("coverage", Coverage())
