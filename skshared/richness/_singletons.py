"""Singletons that are errors of sequencing (Chiu and Chao 2016)."""

from dataclasses import replace
from typing import Self

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array, at_least, distinct_columns
from .._utils._messages import SparseDataWarning, show
from .._utils._sklearn import StrOptions
from ..base._method import Method
from ..survey._site import Site
from ..survey._sites import Sites

LARGEST_COUNT_USED = 4
_FEWEST = 10  # species at each count; a count of 10 is uncertain by a third


def implied_singletons(site: Site) -> Array:
    """Return the singletons implied by the species seen two to four times."""
    f2, f3, f4 = (site.frequency(k) for k in (2, 3, 4))
    lacking = np.real(f3) * np.real(f4) == 0
    return 4 * f2**2 / (3 * (f3 + lacking)) - f2 * f3 / (2 * (f4 + lacking))


def with_true_singletons(site: Site) -> Site:
    """Replace the singletons by the implied ones. A second call changes nothing."""
    seen, implied = site.frequency(1), at_least(implied_singletons(site), 0)
    # Rounding only the real part lets the delta method see the implied count's error.
    implied = implied - np.real(implied) + np.round(np.real(implied))
    kept = np.where(np.real(site.richness() - seen) > 0, implied, seen)
    counts = np.insert(site.counts, 0, 1, axis=-1)
    others = site.weights * (site.counts != 1)
    weights = np.concatenate([kept[..., None], others], axis=-1)
    return Site(counts, weights, site.size + np.real(kept - seen), site.data_type)


def _doubts(site: Site, name: object) -> list[Warning]:
    seen, implied = float(site.frequency(1)), float(implied_singletons(site))
    if seen == site.richness():
        outcome = "Nothing else was seen, so they were kept."
    elif implied < 0 or (seen and not site.frequency(2)):
        outcome = "All were removed."
    elif round(implied) > seen:
        outcome = "The larger number was used."
    elif round(implied) < seen and min(site.frequency(k) for k in (2, 3, 4)) < _FEWEST:
        outcome = "The smaller number was used."
    else:
        return []
    return [
        SparseDataWarning(
            f"Site {show(name)} has {seen:,.0f} singletons, but its species seen two to "
            f"four times imply {implied:,.1f}. {outcome} The correction needs many such "
            "species; without them, use " + argument("singletons", "observed") + "."
        )
    ]


class CorrectsSingletons(Method):
    """A method for single sites that can estimate how many singletons are real."""

    singletons: str = "observed"

    _parameter_constraints = {"singletons": [StrOptions({"observed", "estimated"})]}
    _shared_docs = {
        "singletons": """
            singletons : {"observed", "estimated"}, default="observed"
                "estimated" is for reads with sequencing errors: it replaces the
                singletons by as many as the species seen two to four times imply.
                ``observed_`` and the sample's size are then the corrected ones.""",
    }

    def _validate_params(self) -> None:
        super()._validate_params()
        if self.singletons == "estimated" and self.data_type != "abundance":
            raise ValueError(
                argument("singletons", "estimated")
                + " corrects counts of reads, and is not defined for incidence data. Use "
                + argument("singletons", "observed")
                + "."
            )

    def _corrected(self, site: Site) -> Site:
        return site if self.singletons == "observed" else with_true_singletons(site)

    def _n_doubted(self) -> float:
        """Return how many of the fitted site's species may be errors."""
        corrects = self.singletons == "estimated"
        return float(self._sites.site().frequency(1)) if corrects else 0

    def _corrected_sites(self, sites: Sites) -> Sites:
        """Correct a single site. Its units stay, to be corrected after each deletion."""
        if self.singletons == "observed":
            return sites
        site = with_true_singletons(sites.site())
        held = site.weights > 0
        patterns, weights = distinct_columns(
            site.counts[None, held], site.weights[held]
        )
        return replace(
            sites, patterns=patterns, weights=weights, sizes=np.r_[site.size]
        )

    def _singleton_notes(self, sites: Sites) -> list[Warning]:
        if self.singletons == "observed":
            return []
        return [
            n
            for i, name in enumerate(sites.names)
            for n in _doubts(sites.site(i), name)
        ]

    def _fit_sites(self, sites: Sites) -> Self:
        # A method of several sites corrects each for itself.
        super()._fit_sites(self._corrected_sites(sites) if len(sites) == 1 else sites)
        self.warnings_ = self._singleton_notes(sites) + self.warnings_
        return self
