"""Chao's lower bounds for one site and for the species shared by several."""

from functools import partial

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._sklearn import StrOptions
from ..base._catalogue import register
from ..survey._pairs import Pairs
from ..survey._site import Site
from ..survey._sites import Sites
from ._base import OneSiteRichness, RichnessOfReads, SharedEstimator
from ._bound_formulas import Bound, Terms, one_site_bound
from ._effort import EffortCurve
from ._fractions import FiniteBound

MOST_SITES = 20  # the bound has 2**N - 1 terms
_TERM_COLUMNS = pd.Index(["f1", "f2", "unseen"])


class OneSiteBound(OneSiteRichness, FiniteBound):
    """The bound for the species of one site."""

    _parameter_constraints = {
        "variant": [StrOptions({"classic", "bias_corrected", "improved"})]
    }
    _shared_docs = {
        "variant": """
            variant : {"classic", "bias_corrected", "improved"}, default="classic"
                "classic" turns bias-corrected when no species was seen twice.
                "improved" also uses the species seen three and four times.""",
        "variant_used": """
            variant_ : str
                The variant really used.""",
    }

    def _largest_count_used(self) -> float:
        return 4

    def formula(self, site: Site) -> Array:
        """Return the bound, for one site or for many at once."""
        return self._of_site(site, self._common_fractions(1))

    def _of_sites(self, sites: Sites) -> Array:
        return self._of_site(sites.site(), self._fractions(sites.names))

    def _of_site(self, site: Site, fractions: tuple[float, ...] | None) -> Array:
        bound = Bound(self.variant, "all", self.finite_sample, fractions)
        return one_site_bound(site, bound)

    def _diagnose(self) -> list[Warning]:
        falls_back = self.variant == "classic" and not (self._sites.patterns == 2).any()
        self.variant_ = "bias_corrected" if falls_back else self.variant
        return super()._diagnose()

    def _curve(self, shared: Sites) -> EffortCurve:
        self._check_can_predict()
        slope = self._gradient(shared) - 1
        unseen = np.array([self._of_sites(shared) - shared.weights.sum()])
        return EffortCurve(shared, unseen, lambda shares: shares[0] * slope)


class Chao1(RichnessOfReads, OneSiteBound):
    """A lower bound for the species richness of one site, from abundances.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {sampling_fraction}
    {singletons}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {frequency_counts}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468, Section 2.1.

    Examples
    --------
    >>> from skshared import Chao1, datasets
    >>> seedlings, trees = datasets.load_lep()
    >>> chao1 = Chao1().fit(trees)
    >>> chao1.observed_, round(chao1.estimate_, 1), round(chao1.se_, 1)
    (43.0, 69.2, 14.6)
    """

    def _of_site(self, site: Site, fractions: tuple[float, ...] | None) -> Array:
        return super()._of_site(self._corrected(site), fractions)

    def _curve(self, shared: Sites) -> EffortCurve:
        return super()._curve(self._corrected_sites(shared))


class Chao2(OneSiteBound):
    """A lower bound for the species richness of one site, from replicated incidence.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {sampling_fraction}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {frequency_counts}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468, Section 2.2.

    Examples
    --------
    The Southern Namib ciliates of that paper: 154 species in 15 soil samples, 85 of
    them in one sample and 29 in two.

    >>> from skshared import Chao2
    >>> chao2 = Chao2().fit([1] * 85 + [2] * 29 + [3] * 40, n_units=15)
    >>> round(chao2.estimate_), round(chao2.se_, 1)
    (270, 34.9)
    """

    data_type = "incidence"


class SharedBound(SharedEstimator, FiniteBound):
    """The bound for the species shared by several sites."""

    fallback: str = "all"

    _site_range = (2, MOST_SITES)
    _parameter_constraints = {
        "variant": [StrOptions({"classic", "bias_corrected"})],
        "fallback": [StrOptions({"all", "term"})],
    }
    _shared_docs = {
        "variant": """
            variant : {"classic", "bias_corrected"}, default="classic"
                Equation (3.6) or (3.7) of the paper.
            fallback : {"all", "term"}, default="all"
                When a classic term would divide by zero, give every term its
                bias-corrected form, or only that term. "term" overshoots with many
                sites.""",
        "variant_used": """
            variant_ : str
                The variant really used; "mixed" if only some terms fell back.
            frequency_counts_ : DataFrame
                For each subset of the sites, the shared species seen once (``f1``) and
                twice (``f2``) at all of them, and the ``unseen`` species that this
                implies. Subsets with neither are left out. The index is a bit mask:
                1 is the first site, 2 the second, 3 both.""",
    }

    _sites_in_fit = None

    def _bound(self, fractions: tuple[float, ...] | None = None) -> Bound:
        return Bound(self.variant, self.fallback, self.finite_sample, fractions)

    def formula(self, pairs: Pairs) -> Array:
        """Return the bound for two sites, or for many pairs at once."""
        return self._bound(self._common_fractions(2)).of_pairs(pairs)

    def _of_sites(self, sites: Sites) -> Array:
        return self._observed(sites) + self._terms(sites).values().sum(axis=0)

    def _terms(self, sites: Sites) -> Terms:
        if sites is self._sites_in_fit:
            return self._terms_in_fit
        return self._bound(self._fractions(sites.names)).terms(sites)

    def _estimate(self) -> list[Warning]:
        # The terms cost N 2^N steps, and are too large to keep once the fit is done.
        self._terms_in_fit = self._terms(self._sites)
        self._sites_in_fit = self._sites
        try:
            return super()._estimate()
        finally:
            del self._terms_in_fit, self._sites_in_fit

    def _own_richness(self, site: Site) -> Array:
        return one_site_bound(site, self._bound())

    def _gradient(self, sites: Sites) -> Array:
        if self.sampling_fraction is not None and len(sites.weights):
            return super()._gradient(sites)
        return 1 + self._terms(self._sites).gradient(sites.patterns)

    def _cells_per_replicate(self, sites: Sites) -> int:
        if self.sampling_fraction is not None:
            return len(sites.weights) << len(sites)
        return max(len(sites.weights), 1 << len(sites))

    def _diagnose(self) -> list[Warning]:
        terms = self._terms(self._sites)
        if terms.corrected.all():
            self.variant_ = "bias_corrected"
        else:
            self.variant_ = "mixed" if terms.corrected.any() else "classic"
        kept = np.flatnonzero(terms.f1 + terms.f2)
        counts = np.column_stack([terms.f1, terms.f2, terms.values() + 0.0])[kept]
        self.frequency_counts_ = pd.DataFrame(
            counts, pd.Index(kept + 1, name="sites"), _TERM_COLUMNS.view()
        )
        return super()._diagnose()

    def _curve(self, shared: Sites) -> EffortCurve:
        self._check_can_predict()
        terms = self._bound().terms(shared)
        return EffortCurve(
            shared, terms.values(), partial(terms.gradient, shared.patterns)
        )


class SharedChao1(SharedBound):
    """A lower bound for the species shared by 2 to 20 sites, from abundances.

    The upper limit of a lower bound's interval is no bound on the truth.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {sampling_fraction}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468.

    Examples
    --------
    >>> from skshared import SharedChao1, datasets
    >>> shared = SharedChao1().fit(*datasets.load_lep())
    >>> shared.observed_, round(shared.estimate_, 2), round(shared.se_, 2)
    (26.0, 43.24, 12.58)
    """


class SharedChao2(SharedBound):
    """A lower bound for the species shared by 2 to 20 sites, from replicated incidence.

    The upper limit of a lower bound's interval is no bound on the truth.

    Parameters
    ----------
    {variant}
    {finite_sample}
    {sampling_fraction}
    {interval}
    {resample}
    {common_parameters}

    Attributes
    ----------
    {results}
    {variant_used}
    {common_attributes}

    References
    ----------
    Pan, Chao and Foissner (2009), Journal of Agricultural, Biological, and
    Environmental Statistics 14, 452-468.

    Examples
    --------
    >>> from skshared import SharedChao2
    >>> wood, field = [1, 1, 2, 4, 5, 1, 0, 0], [3, 4, 1, 2, 6, 0, 1, 1]
    >>> round(SharedChao2().fit(wood, field, n_units=(6, 8)).estimate_, 2)
    5.42
    """

    data_type = "incidence"


register("chao1", Chao1())
register("chao2", Chao2())
register("shared_chao1", SharedChao1())
register("shared_chao2", SharedChao2())
