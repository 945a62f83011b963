"""Calibrated limits for the overlap indices.

The constants were tuned by simulation; ``tests/studies/coverage.py`` measures them on
the tuning designs and on others.
"""

import numpy as np

from .._utils._arrays import Array, divide
from .._utils._rarefaction import detection_chance
from ..survey._pairs import (
    Pairs,
    WeightedPairs,
    both_ways,
    count,
    once,
    present,
    squared,
)
from ..survey._sites import Sites
from ..uncertainty._intervals import normal_quantile
from ._formulas import (
    index_of_fractions,
    index_of_richness,
    missed_abundances,
    richness_counts,
)
from ._parts import Index, index_of_parts

# The adjustments rest on lower bounds, so they fall short of what was missed.
_ABUNDANCE_INFLATION = 1.1
_RICHNESS_INFLATION = 1.25
# A species can be common at one site and too rare at the other to leave any trace.
_TRACELESS_SPECIES = 3.5


def chao_limit_draws(
    index: Index, observed: Pairs, resampled: Pairs, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw plausible true indices, for the lower and for the upper limit."""
    lower, upper = [], []
    for total, squares, shared, shared_squares, rare, rare_squares, missed in zip(
        observed.sum_each(count),
        observed.sum_each(squared),
        both_ways(observed, count, present),
        both_ways(observed, squared, present),
        both_ways(observed, count, once),
        both_ways(observed, squared, once),
        missed_abundances(resampled),
        strict=True,
    ):
        size = len(missed)
        # Individuals go missing in lumps, a species at a time.
        lump = divide(rare_squares, rare, otherwise=1)
        hidden = _ABUNDANCE_INFLATION * lump * rng.standard_gamma(missed / lump)
        unshared_lump = divide(squares - shared_squares, total - shared)
        traceless = unshared_lump * rng.standard_gamma(_TRACELESS_SPECIES, size)
        # Gamma variates make the exact binomial limits, one more individual apart.
        inside = rng.standard_gamma(shared, size)
        one_more = rng.standard_exponential(size)
        whole = inside + one_more + rng.standard_gamma(total - shared, size)
        lower.append(np.minimum((inside + hidden) / whole, 1))
        upper.append(np.minimum((inside + hidden + one_more + traceless) / whole, 1))
    return index_of_fractions(index, *lower), index_of_fractions(index, *upper)


def classic_limit_draws(
    index: Index, observed: Pairs, resampled: Pairs, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Draw plausible true indices, for the lower and for the upper limit."""
    bounds, seen = (np.stack(richness_counts(resampled, a)) for a in (True, False))
    unseen = rng.standard_gamma(np.maximum(bounds - seen, 0))
    few = np.stack(richness_counts(observed, False))[:, None] + unseen
    many = (
        few + (_RICHNESS_INFLATION - 1) * unseen + rng.standard_exponential(few.shape)
    )

    def index_of(each: Array, shared: Array) -> Array:
        return index_of_richness(
            index, each[0], each[1], np.minimum(shared, each.min(axis=0))
        )

    return index_of(many[:2], few[2]), index_of(few[:2], many[2])


def classic_centres(index: Index, incidence: Sites) -> list[float]:
    """Return the index with one species fewer shared, and with all that may well be.

    For every shared species that only one unit showed, about one more went unseen at
    that site, and it may be any of those now found only at the other.
    """
    pairs = WeightedPairs(incidence)
    first, second, a = richness_counts(pairs, False)
    b, c, lost = first - a, second - a, min(float(a), 1)
    gained = 1 + np.add(*both_ways(pairs, once, present))
    kept = 1 - min(gained / max(b + c, 1), 1)
    parts = (
        [a - lost, a + (1 - kept) * (b + c)],
        [b + lost / 2, b * kept],
        [c + lost / 2, c * kept],
    )
    return list(index_of_parts(index, *np.array(parts)))


def may_be_one_assemblage(sites: Sites, level: float) -> bool:
    """Tell whether chance alone could have kept the unshared species to one sample.

    Each unshared species counts by how surprising that is for its pooled count.
    """
    pooled, both = sites.patterns.sum(axis=0), sites.sizes.sum()
    alone = 2 - sum(detection_chance(pooled, both, size) for size in sites.sizes)
    alone = np.clip(alone, np.finfo(float).tiny, 1)
    surprise = -np.log(alone)
    excess = sites.sum(surprise * (~sites.patterns.all(axis=0) - alone))
    spread = np.sqrt(sites.sum(surprise**2 * alone * (1 - alone)))
    return bool(excess <= normal_quantile(level) * spread + 1e-9)


def limits_of_draws(lower: Array, upper: Array, level: float) -> tuple[float, float]:
    """Return the limits; quantiles are not interpolated, as draws may be infinite."""
    return (
        float(np.quantile(lower, (1 - level) / 2, method="lower")),
        float(np.quantile(upper, (1 + level) / 2, method="higher")),
    )
