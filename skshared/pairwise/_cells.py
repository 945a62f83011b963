"""Features of a sparse table's counts, in the forms that matrix products take."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from .._utils._arrays import Array
from ..survey._pairs import Feature, count, once, present, twice

# Each type holds every whole number below this.
EXACT_BELOW: dict[type, int] = {np.uint16: 2**16, np.float32: 2**24, np.float64: 2**53}


def is_whole(values: Array) -> bool:
    """Tell whether all values are whole numbers, none of them negative."""
    return values.dtype.kind in "bu" or bool(
        values.min(initial=0) >= 0 and (np.rint(values) == values).all()
    )


def with_values(matrix: sparse.csr_array, values: Array) -> sparse.csr_array:
    """Put other values where the matrix stores its own."""
    return sparse.csr_array((values, matrix.indices, matrix.indptr), matrix.shape)


def beyond_twice(x: Array) -> Array:
    """Keep the counts above 2."""
    return x * (x > 2)


@dataclass(frozen=True)
class RareWeights:
    """The feature that gives a singleton 1 and a doubleton ``base``."""

    base: int

    def __call__(self, x: Array) -> Array:
        return once(x) + np.min_scalar_type(self.base).type(self.base) * twice(x)


def _only_compares(feature: Feature) -> bool:
    return feature in (present, once, twice) or isinstance(feature, RareWeights)


class Cells:
    """A sparse table, which remembers what has been made of its stored values.

    A feature is given the counts in double precision, unless it only compares or keeps them.
    """

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self._made: dict[tuple, Any] = {}

    @classmethod
    def by_column(cls, matrix: sparse.csr_array) -> "Cells":
        """Transpose a table, in 16 bits if they hold its counts."""
        with np.errstate(invalid="ignore"):  # what does not fit will not be equal
            short = matrix.data.astype(np.uint16)
        exact = np.array_equal(short, matrix.data)
        return cls((with_values(matrix, short) if exact else matrix).T.tocsr())

    def _once(self, key: tuple, make: Callable[[], Any]) -> Any:
        if key not in self._made:
            self._made[key] = make()
        return self._made[key]

    def values(self, feature: Feature) -> Array:
        """Return a feature of the stored values."""
        data = self.matrix.data
        if feature not in (count, beyond_twice) and not _only_compares(feature):
            data = data.astype(float, copy=False)
        return self._once(("values", feature), lambda: feature(data))

    def n_marked(self, feature: Feature) -> int:
        """Count the stored values whose feature is not 0."""
        if feature in (count, present):
            return int(self.matrix.nnz)
        return int(np.count_nonzero(self._marks(feature)))

    def _marks(self, feature: Feature) -> Array:
        return self._once(
            ("marks", feature), lambda: self.values(feature).astype(bool, copy=False)
        )

    def largest(self, feature: Feature) -> float:
        """Return a limit for a feature's values if all are whole, or else infinity."""
        if feature in (present, once, twice):
            return 1
        if isinstance(feature, RareWeights):
            return feature.base
        if feature is beyond_twice:
            return self.largest(count)

        def find() -> float:
            values = self.values(feature)
            return float(values.max(initial=0)) if is_whole(values) else np.inf

        return self._once(("largest", feature), find)

    def dense(self, feature: Feature, dtype: type) -> Array:
        """Return a feature as a dense table, of a type that holds it exactly."""

        def make() -> Array:
            if feature is present and self.matrix.dtype == dtype == np.uint16:
                return np.sign(self.dense(count, dtype))
            if _only_compares(feature) and self.largest(count) < EXACT_BELOW[dtype]:
                # Quicker than scattering the stored values again.
                return feature(self.dense(count, dtype)).astype(dtype)
            values: Array = self.values(feature).astype(dtype, copy=False)
            return with_values(self.matrix, values).toarray()

        # Only these two recur often enough to be worth their memory.
        return (
            self._once((feature, dtype), make)
            if feature in (count, present)
            else make()
        )

    def thinned(self, feature: Feature, dtype: type) -> sparse.csr_array:
        """Return a feature as a sparse table that stores no zeros."""

        def make() -> sparse.csr_array:
            values, matrix = self.values(feature), self.matrix
            if (marked := self._marks(feature)).all():
                return with_values(matrix, values.astype(dtype, copy=False))
            kept = np.flatnonzero(marked)
            indptr = kept.searchsorted(matrix.indptr).astype(matrix.indptr.dtype)
            parts: tuple = (
                values.take(kept).astype(dtype),
                matrix.indices.take(kept),
                indptr,
            )
            return sparse.csr_array(parts, matrix.shape)

        return self._once(("thinned", feature, dtype), make)
