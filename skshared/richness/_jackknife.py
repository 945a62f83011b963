"""The jackknife estimators of species richness."""

from dataclasses import dataclass
from numbers import Integral

from .._utils._arrays import Array, at_least, divide
from .._utils._sklearn import DATA_TYPE, Options
from ..survey._sites import Sites
from ._base import RichnessEstimator
from ._bound_formulas import frequency_count


@dataclass(kw_only=True, eq=False, repr=False)
class Jackknife(RichnessEstimator):
    """Species richness of one site, by the first- or second-order jackknife.

    A second-order value below the observed count is raised to it.

    Parameters
    ----------
    order : {1, 2}, default=1
        1 uses the species seen once; 2 also uses those seen twice.
    {data_type}
    {common_parameters}

    Attributes
    ----------
    {results}
    {frequency_counts}
    {common_attributes}

    Examples
    --------
    >>> from skshared import Jackknife, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> round(Jackknife(order=2).fit(trees).estimate_, 1)
    78.6
    """

    order: int = 1
    data_type: str = "abundance"

    _parameter_constraints = {
        "order": [Options(Integral, {1, 2})],
        "data_type": DATA_TYPE,
    }

    def _formula(self, sites: Sites, weights: Array) -> Array:
        observed, n = weights.sum(axis=-1), sites.sizes[0]
        f1, f2 = (frequency_count(sites, weights, k) for k in (1, 2))
        if self.order == 1:
            return observed + f1 * divide(n - 1, n)
        unseen = f1 * divide(2 * n - 3, n) - f2 * divide((n - 2) ** 2, n * (n - 1))
        return observed + at_least(unseen, 0)
