"""Signs that the data are not what a method takes them for."""

import numpy as np

from .._utils._advice import argument
from .._utils._messages import ModelCheckWarning, SparseDataWarning, show_some
from ..survey._sites import Sites
from ..uncertainty._clumping import dispersion
from ..uncertainty._units import FEWEST_NAMED_UNITS

# Below this dispersion a 95% interval still holds nine times in ten.
_HARMFUL_DISPERSION = 1.4
_CLUMPING_LEVEL = 0.001
# Fewer ones than this are as likely to be a tiny sample.
FEWEST_PRESENCES = 10
_SWAMPING = 0.8  # of a site's individuals
_NARROW = 0.02  # of an index that runs from 0 to 1

PRESENCES = (
    "Every value is 0 or 1, which looks like presence and absence, but this method "
    "takes them as counts of individuals. Give a table of sampling units to an "
    "incidence method (Chao2, ICE, SharedChao2 or "
    + argument("data_type", "incidence")
    + "), or use a presence/absence index such as Jaccard's."
)
USE_UNITS = "Take the error from the units, with " + argument("resample", "units") + "."


def presence_notes(sites: Sites) -> list[Warning]:
    """Say so if an abundance method was given nothing but zeros and ones."""
    if sites.data_type != "abundance":
        return []
    if sites.units:
        ones = all((table.data == 1).all() for table in sites.units)
    else:
        ones = sites.patterns.max() == 1
    return (
        [SparseDataWarning(PRESENCES)]
        if ones and sites.sizes.sum() >= FEWEST_PRESENCES
        else []
    )


def clumping_notes(
    sites: Sites, largest: float = np.inf, way_out: str = USE_UNITS
) -> list[Warning]:
    """Say so if the rows show that species seen up to ``largest`` times are clumped."""
    if sites.data_type != "abundance" or not sites.units:
        return []
    ratio, pvalue = dispersion(sites.units, largest)
    if ratio < _HARMFUL_DISPERSION or pvalue > _CLUMPING_LEVEL:
        return []
    return [
        ModelCheckWarning(
            "Individuals are clumped within the sampling units, but this result takes "
            "them as independent, so it claims too much certainty. " + way_out
        )
    ]


def few_units_notes(sites: Sites) -> list[Warning]:
    """Say so if an error from units rests on just two at some site."""
    rows = zip(sites.names, sites.n_rows(), strict=True)
    if not (few := [name for name, n in rows if n < FEWEST_NAMED_UNITS]):
        return []
    return [
        SparseDataWarning(
            f"There are only two sampling units at site {show_some(few)}, so the error "
            "is itself a guess, and can even be 0. Survey more units."
        )
    ]


def bloom_notes(sites: Sites, width: float) -> list[Warning]:
    """Say so if an interval is narrow only because one species swamps the rest."""
    share = (sites.patterns.max(axis=1) / sites.sum(sites.patterns)).max()
    if sites.data_type != "abundance" or share < _SWAMPING or not width < _NARROW:
        return []
    return [
        SparseDataWarning(
            f"One species is {share:.0%} of a sample, as in blooms or swarms, so this index "
            "says little of the rest. A bloom of another that no unit caught would put it "
            "below this narrow interval. Blooms do not move "
            + argument("data_type", "incidence")
            + "."
        )
    ]
