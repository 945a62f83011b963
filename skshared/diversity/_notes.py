"""Where a diversity or a coverage says more than the data can."""

import numpy as np

from .._utils._advice import argument
from .._utils._messages import SparseDataWarning, show, show_share
from ..base._thin import frequency_notes, single_unit_notes
from ..survey._sites import Sites
from ._hill_formulas import largest_count, unguarded_asymptote
from ._sizes import coverage_at

# In multiples of the sample, for richness (Chao et al. 2014).
FURTHEST_RELIABLE = 2


def thin_notes(sites: Sites, rests_on_unseen: bool) -> list[Warning]:
    """Say what one site lacks; rare species matter only to what lies past the sample."""
    name = show(sites.names[0])
    if notes := single_unit_notes(sites):
        return notes
    if sites.sizes[0] == 1:
        text = (
            f"Site {name} has a single individual, which cannot show what was missed."
        )
    elif rests_on_unseen:
        return frequency_notes(sites)
    elif sites.weights.sum() == 1:
        text = f"Site {name} has a single species, so its sample shows no variation."
    else:
        return []
    return [SparseDataWarning(text)]


def reach_notes(sites: Sites, q: float, size: float) -> list[Warning]:
    """Say so if one site's Hill number is extrapolated further than its data reach."""
    site, name = sites.site(), show(sites.names[0])
    if size <= site.size or site.size == 1:
        return []
    if q > largest_count(site) or not np.isfinite(unguarded_asymptote(site, q)):
        text = (
            f"No species at site {name} was seen often enough to estimate the "
            f"assemblage's diversity of order {q:g}, so the result says little beyond "
            "the sample itself. Sample more, or lower " + argument("q") + "."
        )
        return [SparseDataWarning(text)]
    return far_notes(sites, size) if q < 1 and np.isfinite(size) else []


def far_notes(sites: Sites, size: float) -> list[Warning]:
    """Say so if a size is beyond what the rare species of one site can predict."""
    site = sites.site()
    furthest = FURTHEST_RELIABLE * float(site.size)
    if size <= furthest * (1 + 1e-6) or site.size == 1:
        return []
    return [
        SparseDataWarning(
            f"Site {show(sites.names[0])} is extrapolated to more than twice its sample, "
            "where species too rare to have been seen take over: richness tends to come "
            "out too low, and coverage too high. The data support a size of up to "
            f"{furthest:,.0f}, or a coverage of {show_share(float(coverage_at(site, furthest)))}."
        )
    ]


def curve_notes(site: Sites, orders: tuple[float, ...], last: float) -> list[Warning]:
    """Say what one site lacks for curves that end at a size."""
    notes = thin_notes(site, last >= site.sizes[0] and min(orders) < 2)
    return notes + [note for q in orders for note in reach_notes(site, q, last)]
