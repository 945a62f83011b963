"""Products of two tables' rows: common columns through BLAS, rare ones kept sparse."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import sparse

from .._utils._arrays import Array
from ..survey._pairs import Feature

# A column goes to BLAS if at least this share of the block's pairs both hold it.
_COMMON = 0.005
_EXACT_IN_SINGLE = 2**24


def is_whole(values: Array) -> bool:
    """Tell whether all values are whole numbers, none of them negative."""
    return values.dtype.kind in "bu" or bool(
        values.min(initial=0) >= 0 and (np.rint(values) == values).all()
    )


class Products:
    """Every row of ``x`` against every row of ``y``, which may be the same object."""

    def __init__(self, x: sparse.csr_array, y: sparse.csr_array) -> None:
        self._x, self._y = x, y

    def of(self, first: Feature, second: Feature) -> Array:
        """Sum ``first(x) * second(y)`` over the columns."""
        x, y = self._rare
        total = (_mapped(x, first) @ _mapped(y, second)).toarray()
        total += self._common_sum(first, second)
        return total

    def _both(self, function: Callable) -> tuple:
        x = function(self._x)
        return x, x if self._x is self._y else function(self._y)

    @cached_property
    def pairs_holding(self) -> Array:
        """Count, for each column, the pairs of rows that both hold it."""
        return np.multiply(
            *self._both(lambda part: np.bincount(part.indices, None, part.shape[1]))
        )

    def columns(self, chosen: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        """Return some columns of both tables."""
        return self._both(lambda part: part[:, chosen])

    @cached_property
    def _is_common(self) -> Array:
        return self.pairs_holding > _COMMON * self._x.shape[0] * self._y.shape[0]

    @cached_property
    def _common(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        return self.columns(np.flatnonzero(self._is_common))

    @cached_property
    def _rare(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        x, y = self.columns(np.flatnonzero(~self._is_common & (self.pairs_holding > 0)))
        return x, y.T.tocsr()

    def _common_sum(self, first: Feature, second: Feature) -> Array:
        x, y = self._common
        same = x is y and first is second  # BLAS then does half the work
        left = first(x.data)
        right = left if same else second(y.data)

        def product(dtype: type) -> Array:
            dense = with_values(x, left.astype(dtype, copy=False)).toarray()
            if same:
                return dense @ dense.T
            return dense @ with_values(y, right.astype(dtype, copy=False)).toarray().T

        # With whole terms, none negative, no partial sum exceeds the total. So a total
        # below 2**24 proves that single precision was exact.
        if _fits_single(left) and (same or _fits_single(right)):
            total = product(np.float32)
            if total.max() < _EXACT_IN_SINGLE:
                return total
        return product(np.float64)


def _fits_single(values: Array) -> bool:
    return is_whole(values) and values.max(initial=0) < _EXACT_IN_SINGLE


def with_values(
    matrix: sparse.csr_array, values: Array, copy: bool = False
) -> sparse.csr_array:
    """Put other values where the matrix stores its own."""
    return sparse.csr_array(
        (values, matrix.indices, matrix.indptr), matrix.shape, copy=copy
    )


def _mapped(matrix: sparse.csr_array, feature: Feature) -> sparse.csr_array:
    mapped = with_values(
        matrix, feature(matrix.data).astype(float, copy=False), copy=True
    )
    mapped.eliminate_zeros()
    return mapped
