"""Every route of a matrix product gives the sums of Python's own integers."""

from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

from skshared.pairwise import _blocks, _products
from skshared.survey._pairs import count, once, present, twice
from skshared.survey._samples import Samples
from skshared.survey._table import as_table

# Around what 16 bits, and single precision, can hold.
cells = st.sampled_from([0, 0, 1, 1, 2, 3, 255, 2**15, 2**16 - 1, 2**16, 2**24 + 1])
tables = st.lists(st.lists(cells, min_size=5, max_size=5), min_size=1, max_size=4)
SUMS = [
    (once, present),
    (twice, present),
    (count, present),
    (count, once),
    (count, count),
]


@pytest.mark.parametrize("fixed_cost", [np.inf, -np.inf], ids=["split", "mixed"])
@pytest.mark.parametrize("ceiling", [2**16 - 1, 2**25])
@given(tables, tables)
def test_sums_are_exact(fixed_cost, ceiling, x, y):
    x, y = np.minimum(x, ceiling), np.minimum(y, ceiling)
    costs = {"_FIXED_COST": fixed_cost, "_MIXED_COST": 0}
    with mock.patch.multiple(_products, **costs):
        sides = (Samples(sparse.csr_array(side.astype(float)), None) for side in (x, y))
        pairs = _blocks.BlockPairs(*sides)
        for first, second in SUMS + [features[::-1] for features in SUMS]:
            expected = first(x).astype(int) @ second(y).astype(int).T
            assert np.array_equal(pairs.sum(first, second), expected)


@pytest.mark.parametrize("shape", [(40, 7000), (3, 140_000)])
def test_a_dense_table_is_read_whole_in_pieces(shape):
    table = np.random.default_rng(0).poisson(0.1, shape)
    for given_as in (table, np.asfortranarray(table), table[:, ::-2]):
        assert np.array_equal(as_table(given_as, "X").matrix.toarray(), given_as)
