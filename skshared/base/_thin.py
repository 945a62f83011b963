"""The ways in which data can be too thin, in an ecologist's words."""

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, show_some
from ..survey._pairs import Pairs, both_ways, once, present, twice
from ..survey._sites import Sites

NO_OVERLAP = (
    "No species was seen at every site, so the data say nothing about shared species "
    "that were missed. The result is 0, or the least possible, which does not prove "
    "that none is shared."
)

_NEGLIGIBLE = 0.001  # as a share of a site's individuals
# Below this share of a site's species, by Chao's bound, an overlap's interval often misses.
_LEAST_SEEN = 0.45
_WORDS = {
    "abundance": ("singletons", "doubletons", "as a single individual"),
    "incidence": ("uniques", "duplicates", "in just one sampling unit"),
}


def frequency_notes(sites: Sites) -> list[Warning]:
    """Say what is lacking among the species seen at every site."""
    shared = sites.patterns[:, sites.patterns.all(axis=0)]
    if not shared.size:
        return [SparseDataWarning(NO_OVERLAP)]
    singles, doubles, seen_once = _WORDS[sites.data_type]
    where = (
        f"at site {show_some(sites.names)}"
        if len(sites) == 1
        else "among the shared species"
    )
    messages = []
    has_singles, has_doubles = (shared == 1).any(axis=1), (shared == 2).any(axis=1)
    if not has_singles.any():
        messages.append(
            f"There are no {singles} (species seen {seen_once}) {where}, so nothing is "
            "added for unseen species. This does not prove the survey complete: "
            "denoising and filtering remove rare species too."
        )
    elif (has_singles & ~has_doubles).any():
        messages.append(
            f"There are {singles} but no {doubles} {where}, so the allowance for unseen "
            "species is unstable. Sample more."
        )
    return [*map(SparseDataWarning, messages), *single_unit_notes(sites)]


def is_saturated(sites: Sites, observed: float, estimate: float) -> bool:
    """Tell whether the singletons are there, but too few to matter to an index."""
    singles = sites.sum(sites.patterns == 1) / sites.sum(sites.patterns)
    return bool(
        0 < singles.max() < _NEGLIGIBLE and abs(estimate - observed) < 0.01 * estimate
    )


def shallow_notes(sites: Sites) -> list[Warning]:
    """Say so if too few species were seen for an overlap that rare ones enter."""
    each = (sites.site(i) for i in range(len(sites)))
    seen = min(float(s.richness() / (s.richness() + s.unseen())) for s in each)
    if seen >= _LEAST_SEEN:
        return []
    return [
        SparseDataWarning(
            f"One sample holds at most {seen:.0%} of its site's species. Most shared "
            "species then leave no trace, so this index and its interval can lie far too "
            "low. Morisita's index depends least on rare species."
        )
    ]


def thin_pairs(pairs: Pairs, fewest_shared: int = 1) -> Array:
    """Mark the pairs that `frequency_notes` would remark on, or that share too little."""
    (f1_, f_1), (f2_, f_2) = (both_ways(pairs, seen, present) for seen in (once, twice))
    thin = (f1_ + f_1 == 0) | (f1_ > 0) & (f2_ == 0) | (f_1 > 0) & (f_2 == 0)
    if (f1_ + f2_ < fewest_shared).any():  # otherwise a matrix product is spared
        thin |= pairs.sum(present, present) < fewest_shared
    return thin


def single_unit_notes(sites: Sites) -> list[Warning]:
    """Say so if incidence data have no replication."""
    lone = [name for name, n in zip(sites.names, sites.sizes, strict=True) if n == 1]
    if sites.data_type == "abundance" or not lone:
        return []
    return [
        SparseDataWarning(
            f"Site {show_some(lone)} has a single sampling unit, which cannot show what "
            "was missed there. Incidence methods need several units."
        )
    ]
