"""Simulated quadrats from the zero-inflated Poisson mixture of Li and Ban (2013)."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from .._utils._arrays import Array
from .._utils._parallel import RandomState, generator
from .._utils._sklearn import (
    POSITIVE_INTEGER,
    RANDOM_STATE,
    StrOptions,
    check_arguments,
)
from ..assemblage._resampling import truncated_poisson

_Law = Callable[[np.random.Generator, int], Array]
_PAPER_WEIGHTS = (0.65, 0.20, 0.10, 0.05)
_HIGHEST_RATE = 20


def _discrete(points: Mapping[float, float]) -> _Law:
    weights = np.array(list(points.values()), dtype=float)
    if not ((weights >= 0).all() and np.isclose(weights.sum(), 1)):
        raise ValueError(
            f"The weights of a mixture must be non-negative and sum to 1, but got {points}."
        )
    support = np.array(list(points), dtype=float)
    return lambda rng, size: rng.choice(support, size, p=weights / weights.sum())


def _right_truncated(law: _Law) -> _Law:
    def draw(rng: np.random.Generator, size: int) -> Array:
        rates = law(rng, size)
        while (high := rates > _HIGHEST_RATE).any():
            rates[high] = law(rng, int(high.sum()))
        return rates

    return draw


_OCCUPANCY: dict[str, _Law] = {
    "beta": lambda rng, size: rng.beta(1, 20, size),
    "logit_normal": lambda rng, size: expit(rng.normal(-4, np.sqrt(2), size)),
    "discrete": _discrete(
        dict(zip((0.01, 0.05, 0.1, 0.15), _PAPER_WEIGHTS, strict=True))
    ),
}
_ABUNDANCE: dict[str, _Law] = {
    "gamma": _right_truncated(lambda rng, size: rng.gamma(1, 2, size)),
    "lognormal": _right_truncated(lambda rng, size: rng.lognormal(0, 1, size)),
    "discrete": _discrete(dict(zip((1, 2, 5, 10), _PAPER_WEIGHTS, strict=True))),
}


def make_quadrats(
    n_species: int = 500,
    n_units: int = 50,
    *,
    occupancy: Any = "beta",
    abundance: Any = "gamma",
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Simulate one site's quadrats from the mixture of Li and Ban (2013).

    Each species draws a chance of occupying a quadrat and, independently, a rate.
    Where it is present, its count is zero-truncated Poisson at that rate. The named
    laws are those of the paper's Section 5.

    Parameters
    ----------
    n_species : int, default=500
        The true richness. Species that go unseen are columns of zeros.
    n_units : int, default=50
        The number of quadrats.
    occupancy : {"beta", "logit_normal", "discrete"} or dict, default="beta"
        The law of the chances, or your own ``{chance: weight}``.
    abundance : {"gamma", "lognormal", "discrete"} or dict, default="gamma"
        The law of the rates, or your own ``{rate: weight}``.
    random_state : int, Generator, RandomState or None, default=0
        The seed. Give each site its own.

    Returns
    -------
    DataFrame
        Simulated counts, quadrats by species.

    Examples
    --------
    >>> from skshared import datasets
    >>> datasets.make_quadrats(200, 30, occupancy={0.05: 0.8, 0.4: 0.2}).shape
    (30, 200)
    """
    check_arguments(
        "make_quadrats",
        n_species=(n_species, POSITIVE_INTEGER),
        n_units=(n_units, POSITIVE_INTEGER),
        occupancy=(occupancy, [StrOptions(set(_OCCUPANCY)), Mapping]),
        abundance=(abundance, [StrOptions(set(_ABUNDANCE)), Mapping]),
        random_state=(random_state, RANDOM_STATE),
    )
    if isinstance(occupancy, Mapping) and not all(0 <= p <= 1 for p in occupancy):
        raise ValueError(
            f"occupancy holds chances, from 0 to 1, but got {list(occupancy)}."
        )
    if isinstance(abundance, Mapping) and not all(0 < r < 1e15 for r in abundance):
        raise ValueError(
            f"abundance holds positive, finite rates, but got {list(abundance)}."
        )
    rng = generator(random_state)
    chances, rates = (
        (laws[law] if isinstance(law, str) else _discrete(law))(rng, n_species)
        for law, laws in ((occupancy, _OCCUPANCY), (abundance, _ABUNDANCE))
    )
    quadrats, species = np.nonzero(rng.random((n_units, n_species)) < chances)
    counts = np.zeros((n_units, n_species), dtype=np.int64)
    counts[quadrats, species] = truncated_poisson(rng, rates[species])
    return pd.DataFrame(counts).rename_axis(index="quadrat", columns="species")
