"""The bases of methods that give one number for one site."""

from abc import abstractmethod
from typing import Any, ClassVar

import numpy as np

from .._utils._arrays import Array
from .._utils._sklearn import N_BOOTSTRAP
from ..survey._site import Site
from ..survey._sites import Sites
from ..uncertainty._units import UnitJackknife
from ._scalar import ScalarEstimator


class OneSiteEstimator(ScalarEstimator):
    """A formula over one site's counts."""

    _site_range: ClassVar[tuple[int, float]] = (1, 1)

    @abstractmethod
    def formula(self, site: Site) -> Array:
        """Return the estimate, for one site or for many at once.

        Parameters
        ----------
        site : skshared.base.Site
            The counts.

        Returns
        -------
        ndarray
            One value for each row of ``site``.
        """

    def _naive(self, site: Site) -> Array:
        """Return the value of the sample, taken as a complete assemblage."""
        return self.formula(site)

    def _largest_count_used(self) -> float:
        """Return the count above which the formula treats all species alike."""
        return np.inf

    def _of_sites(self, sites: Sites) -> Array:
        return self.formula(sites.site())

    def _observed(self, sites: Sites) -> Array:
        return self._naive(sites.site())


class OneSiteIndex(OneSiteEstimator):
    """The base for your own index of one site: give it a ``formula``.

    Annotated attributes become keyword-only parameters. Declare
    ``data_type: str = "abundance"`` if the formula also suits incidence data.

    Parameters
    ----------
    {n_bootstrap}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {common_attributes}

    Examples
    --------
    >>> from skshared.base import OneSiteIndex
    >>> class Dominance(OneSiteIndex):
    ...     power: float = 2
    ...
    ...     def formula(self, site):
    ...         return site.sum(site.proportions() ** self.power)
    >>> round(Dominance().fit([6, 2, 1, 1]).estimate_, 2)
    0.42
    """

    n_bootstrap: int = 1000

    _parameter_constraints = {"n_bootstrap": N_BOOTSTRAP}

    def _unit_interval(self, jackknife: UnitJackknife) -> tuple[Any, Any]:
        return jackknife.relative_interval(self._level)
