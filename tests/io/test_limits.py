"""Files that would take too much time or memory."""

import gzip
import io

import h5py
import pytest

from .files import (
    CLEAN,
    zipped,
)


def test_size_limits_hold_after_decompression(read):
    text = CLEAN + "x,0,0,0\n" * 10_000
    with h5py.File(hdf5 := io.BytesIO(), "w") as file:
        file.create_dataset("data", (10**10,), float, compression="gzip")
    for content in (
        text,
        gzip.compress(text.encode()),
        zipped("1/data/feature-table.biom", text),
        hdf5.getvalue(),
    ):
        with pytest.raises(ValueError, match=r"over the limit of 20,000.*max_bytes"):
            read(content, max_bytes=20_000)
    records = "sample,species,count\n" + "".join(f"s{i},t{i},1\n" for i in range(500))
    with pytest.raises(ValueError, match="sparse=True"):
        read(records, max_bytes=20_000)
    assert read(records, max_bytes=20_000, sparse=True).shape == (500, 500)
