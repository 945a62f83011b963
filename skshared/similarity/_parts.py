"""Indices as functions of three parts: what sites share, and what each has alone."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array, divide

Index = str | Callable[[Any, Any, Any], Any]

# Table 2. a is what the sites share; b and c are what each has alone.
_INDICES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "jaccard": lambda a, b, c: divide(a, a + (b + c)),
    "sorensen": lambda a, b, c: divide(2 * a, 2 * a + (b + c)),
    "ochiai": lambda a, b, c: divide(a, np.sqrt((a + b) * (a + c))),
    "anderberg": lambda a, b, c: divide(a, a + 2 * (b + c)),
    "kulczynski": lambda a, b, c: divide(a, b + c, np.where(a > 0, np.inf, 0)),
    "kulczynski_cody": lambda a, b, c: (divide(a, a + b) + divide(a, a + c)) / 2,
    "lennon": lambda a, b, c: divide(a, a + np.minimum(b, c)),
}
INDEX_NAMES = tuple(_INDICES)


def _evaluate(function: Callable[[Any, Any, Any], Any], *parts: Any) -> Array:
    a, b, c = np.broadcast_arrays(*(np.asarray(part, float) for part in parts))
    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(function(a, b, c), a.shape).astype(float)
        except (TypeError, ValueError):  # written for single numbers, with min or math
            cells = zip(a.flat, b.flat, c.flat, strict=True)
            return np.array([function(*cell) for cell in cells], float).reshape(a.shape)


def index_of_parts(index: Index, a: Array, b: Array, c: Array) -> Array:
    """Return a named index, or the user's function of the parts."""
    if isinstance(index, str):
        return _INDICES[index](a, b, c)
    values = _evaluate(index, a, b, c)
    return np.where(np.isnan(values) & (a == 0), _evaluate(index, 0, 1, 1), values)


def index_range(index: Index) -> tuple[float, float]:
    """Return an index's values at no overlap and at full overlap."""
    lowest, highest = index_of_parts(index, *np.array([[0.0, 1], [1, 0], [1, 0]]))
    return float(lowest), float(highest)


def check_index(index: Index, on_fractions: bool) -> None:
    """Refuse a function that Section 7 of Chao et al. (2006) does not extend."""
    if isinstance(index, str):
        return
    a, b, c = np.array([[3.0, 11, 6], [5, 2, 17], [1, 7, 4]])
    try:
        values, (lowest, highest) = _evaluate(index, a, b, c), index_range(index)
    except TypeError as error:
        raise ValueError(
            argument("index") + " must take three numbers, the shared part and the two "
            f"unshared parts, and return one: {error}"
        ) from error
    if not np.allclose(values, _evaluate(index, a, c, b)):
        fault = "symmetric: exchanging the two unshared parts must not change it"
    elif not ((lowest < values) & (values <= highest)).all():
        fault = "a similarity: lowest at no overlap, and highest at full overlap"
    elif on_fractions and not np.allclose(
        values, _evaluate(index, a / 9, b / 9, c / 9)
    ):
        fault = (
            "homogeneous: scaling all three parts alike must not change it, since they "
            "are fractions here. ClassicSimilarity takes others"
        )
    else:
        return
    raise ValueError(argument("index") + f" must be {fault}.")
