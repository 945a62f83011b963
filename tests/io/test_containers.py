"""AnnData, on disk and in memory; polars; and frequency counts."""

import gzip
import io
from collections import Counter
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import skshared as sk
from skshared.survey._table import as_table

from .files import COUNTS, SAMPLES, SPECIES, assert_is_the_table

WRITTEN_BY_ANNDATA = gzip.decompress(
    (Path(__file__).parent / "anndata_0.12.h5ad.gz").read_bytes()
)


def with_x(values, **attributes):
    with h5py.File(content := io.BytesIO(WRITTEN_BY_ANNDATA), "r+") as file:
        del file["X"]
        if sparse.issparse(values):
            for name in ("data", "indices", "indptr"):
                file[f"X/{name}"] = getattr(values, name)
            kind = {"encoding-type": f"{values.format}_matrix", "shape": values.shape}
            file["X"].attrs.update(kind | attributes)
        elif values is not None:
            file["X"] = values
    return content.getvalue()


def test_h5ad_files(read):
    for content in (
        WRITTEN_BY_ANNDATA,
        with_x(COUNTS),
        with_x(sparse.csc_array(COUNTS)),
    ):
        assert_is_the_table(read(content))
    table = read(WRITTEN_BY_ANNDATA, metadata=["soil", "Depth"], sparse=True)
    assert_is_the_table(table)
    assert table.index[0] == ("007", "a", 3)
    assert table.index.to_frame().isna().sum().tolist() == [0, 1, 1]


def test_faulty_h5ad_files(read, save):
    wild = sparse.csr_array(COUNTS)
    wild.indices[0] = 10**9
    for content, message in [
        (with_x(None), "no X"),
        (with_x(np.negative(COUNTS)), "row '007', species 'Poa annua': -3 is negative"),
        (with_x(sparse.csr_array(COUNTS), shape=(2 * 10**9, 2)), "claims to be"),
        (with_x(wild), "damaged"),
        (WRITTEN_BY_ANNDATA[:5000], "not a whole .h5ad file"),
    ]:
        with pytest.raises(ValueError, match=message):
            sk.read_counts(save(content, "cells.h5ad"))


def test_anndata_objects(save):
    anndata = pytest.importorskip("anndata", reason="anndata is not a dependency")
    path = save(WRITTEN_BY_ANNDATA, "cells.h5ad")
    data = anndata.read_h5ad(path)
    dense = anndata.AnnData(data.to_df())
    for given_data in (
        data,
        data[:, :],
        dense,
        dense[:, :],
        anndata.read_h5ad(path, backed="r"),
    ):
        table = as_table(given_data, "the table")
        assert table.matrix.toarray().tolist() == COUNTS
        assert (list(table.rows), list(table.species)) == (SAMPLES, SPECIES)


@pytest.mark.parametrize("lazy", [False, True])
@pytest.mark.parametrize("dtype", ["Int64", "Int128"])
def test_polars(lazy, dtype):
    frame = pl.DataFrame(
        COUNTS, dict.fromkeys(SPECIES, getattr(pl, dtype)), orient="row"
    )
    table = as_table(frame.lazy() if lazy else frame, "the table")
    assert (table.matrix.toarray().tolist(), list(table.species)) == (COUNTS, SPECIES)
    assert as_table(frame[SPECIES[0]], "the site").matrix.toarray().tolist() == [
        [3, 1, 0]
    ]


@pytest.mark.parametrize(
    ("value", "message"), [(2**100, "past 9,007"), (None, "missing")]
)
def test_faults_in_128_bit_integers(value, message):
    with pytest.raises(ValueError, match=message):
        sk.Chao1().fit(pl.Series([1, value], dtype=pl.Int128))


@given(st.lists(st.integers(1, 30), min_size=1))
def test_frequency_counts_give_back_the_site(site):
    tally = Counter(site)
    listed = [tally[k] for k in range(1, 31)]
    for form in (
        tally,
        pd.Series(site).value_counts(),
        listed,
        pd.DataFrame(tally.items()),
    ):
        assert sk.from_frequency_counts(form).tolist() == sorted(site, reverse=True)


@pytest.mark.parametrize(
    ("frequencies", "message"),
    [
        (pd.Series([4, 2]), "0 is not a number of times"),
        ({"f1": 4}, "'f1' is not"),
        ({1: 2.5}, "is 2.5"),
        ([4, np.nan], "seen 2 time.* nan"),
        ([4, -1], "is -1"),
        ([(1, 4), (1, 2)], "twice"),
        ({1: 10**12}, "over the limit"),
        ("4 2", "got a str"),
    ],
)
def test_faulty_frequency_counts(frequencies, message):
    with pytest.raises(ValueError, match=message):
        sk.from_frequency_counts(frequencies)
