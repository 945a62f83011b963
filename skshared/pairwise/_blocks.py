"""Pair sums for a block of an all-pairs matrix, as matrix products.

Common species go through BLAS and rare ones through sparse products. Every sum is a
whole number computed exactly, so the result does not depend on how the work is split.
"""

from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from .._utils._arrays import Array
from ..survey._pairs import Feature, JointFeature, count, once, present, twice
from ..survey._samples import Samples
from ..survey._site import Site

# A species goes to BLAS if at least this share of the block's pairs both hold it.
_COMMON = 0.005
_EXACT_IN_SINGLE = 2**24
_SLAB_BYTES = 2**26


class BlockPairs:
    """Every row of ``x`` against every row of ``y``."""

    def __init__(self, x: Samples, y: Samples) -> None:
        self._x, self._y = x, y
        self._sums: dict[tuple[Feature, Feature], Array] = {}
        self._totals: dict[Feature, tuple[Array, Array]] = {}

    def sum(self, first: Feature, second: Feature) -> Array:
        """Sum ``first(x) * second(y)`` over species."""
        if self._x is self._y and (second, first) in self._sums:
            return self._sums[second, first].T
        if (first, second) not in self._sums:
            if {first, second} in ({once, present}, {twice, present}):
                self._sum_singletons_and_doubletons(in_x=second is present)
            else:
                self._sums[first, second] = self._product(first, second)
        return self._sums[first, second]

    def _sum_singletons_and_doubletons(self, in_x: bool) -> None:
        """Get both counts from one product, as the two digits of a number."""
        base = 1 + int(self.sum_each(once)[0 if in_x else 1].max())
        weight = np.min_scalar_type(base).type(base)

        def digits(x: Array) -> Array:
            return once(x) + weight * twice(x)

        total = (
            self._product(digits, present) if in_x else self._product(present, digits)
        )
        doubletons = np.floor(total / base)
        for feature, counts in ((once, total - base * doubletons), (twice, doubletons)):
            self._sums[(feature, present) if in_x else (present, feature)] = counts

    def _product(self, first: Feature, second: Feature) -> Array:
        total = self._rare_sum(first, second)
        total += self._common_sum(first, second)
        return total

    def sum_each(self, feature: Feature) -> tuple[Array, Array]:
        """Sum ``feature(x)`` and ``feature(y)`` over species."""
        if feature not in self._totals:
            x = self._x.row_sums(feature(self._x.matrix.data))
            y = (
                x
                if self._x is self._y
                else self._y.row_sums(feature(self._y.matrix.data))
            )
            self._totals[feature] = x[:, None], y[None, :]
        return self._totals[feature]

    def each_site(self, formula: Callable[[Site], Array]) -> tuple[Array, Array]:
        """Apply a one-site formula to the first site and to the second."""
        x, y = (formula(Site.of_rows(s.matrix, s.n_units)) for s in (self._x, self._y))
        return x[:, None], y[None, :]

    def sum_shared(self, feature: JointFeature) -> Array:
        """Sum ``feature(x, y, total of x, total of y)`` over the species in both."""
        (n, m), by_species = self.sum_each(count), self._y.matrix.T.tocsr()
        x, total = self._x.matrix, np.zeros((len(self._x), len(self._y)))
        for row, (start, stop) in enumerate(pairwise(x.indptr)):
            y = by_species[x.indices[start:stop]]
            own = x.data[start:stop].repeat(np.diff(y.indptr))
            terms = feature(own, y.data, n[row], m[0, y.indices])
            total[row] = np.bincount(y.indices, terms, len(self._y))
        return total

    def sample_sizes(self) -> tuple[Array, Array]:
        """Return the numbers of individuals, or of units for incidence data."""
        return self._x.sizes()[:, None], self._y.sizes()[None, :]

    def sum_of_minima(self) -> Array:
        """Sum ``min(x, y)`` over species, visiting only each row's own species."""
        # No sum of minima exceeds a row's total, so this integer type is exact.
        dtype = np.min_scalar_type(int(max(n.max() for n in self.sample_sizes())))
        shared = np.flatnonzero(self._pairs_holding)
        slab = max(1, _SLAB_BYTES // (len(self._y) * dtype.itemsize))
        total = np.zeros((len(self._x), len(self._y)))
        for first in range(0, len(shared), slab):
            x, y = (
                part.astype(dtype)
                for part in self._columns(shared[first : first + slab])
            )
            by_species = y.T.toarray(order="C")
            for row, (start, stop) in enumerate(
                zip(x.indptr, x.indptr[1:], strict=False)
            ):
                minima = by_species.take(x.indices[start:stop], axis=0)
                np.minimum(minima, x.data[start:stop, None], out=minima)
                total[row] += minima.sum(axis=0, dtype=dtype)
        return total

    @cached_property
    def _pairs_holding(self) -> Array:
        """Count, for each species, the pairs of rows that both hold it."""
        width = self._x.matrix.shape[1]
        x = np.bincount(self._x.matrix.indices, minlength=width)
        y = (
            x
            if self._x is self._y
            else np.bincount(self._y.matrix.indices, minlength=width)
        )
        return x * y

    def _columns(self, species: Array) -> tuple[sparse.csr_array, sparse.csr_array]:
        x = self._x.matrix[:, species]
        return x, x if self._x is self._y else self._y.matrix[:, species]

    @cached_property
    def _is_common(self) -> Array:
        return self._pairs_holding > _COMMON * len(self._x) * len(self._y)

    @cached_property
    def _common(self) -> tuple[Array, Array]:
        x, y = self._columns(np.flatnonzero(self._is_common))
        largest = max(x.data.max(initial=0), y.data.max(initial=0))
        dtype = np.float32 if largest < _EXACT_IN_SINGLE else np.float64

        def dense(part: sparse.csr_array) -> Array:
            return _with_values(part, part.data.astype(dtype)).toarray()

        left = dense(x)
        return left, left if x is y else dense(y)

    @cached_property
    def _rare(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        x, y = self._columns(
            np.flatnonzero(~self._is_common & (self._pairs_holding > 0))
        )
        return x, y.T.tocsr()

    def _common_sum(self, first: Feature, second: Feature) -> Array:
        x, y = self._common

        def product(dtype: type) -> Array:
            left: Array = first(x).astype(dtype, copy=False)
            same = x is y and first is second  # BLAS then does half the work
            return left @ (left if same else second(y).astype(dtype, copy=False)).T

        # The terms are non-negative whole numbers, so no partial sum exceeds the
        # total: a total below 2**24 proves that single precision was exact.
        if (
            x.dtype == np.float32
            and (total := product(np.float32)).max() < _EXACT_IN_SINGLE
        ):
            return total
        return product(np.float64)

    def _rare_sum(self, first: Feature, second: Feature) -> Array:
        x, y = self._rare
        return (_mapped(x, first) @ _mapped(y, second)).toarray()


def _with_values(
    matrix: sparse.csr_array, values: Array, copy: bool = False
) -> sparse.csr_array:
    return sparse.csr_array(
        (values, matrix.indices, matrix.indptr), matrix.shape, copy=copy
    )


def _mapped(matrix: sparse.csr_array, feature: Feature) -> sparse.csr_array:
    mapped = _with_values(
        matrix, feature(matrix.data).astype(float, copy=False), copy=True
    )
    mapped.eliminate_zeros()
    return mapped
