"""Files that would take too much time or memory."""

import gzip
import io
import json
import tracemalloc

import h5py
import openpyxl
import pytest

from .files import (
    CLEAN,
    COUNTS,
    biom_files,
    zipped,
)


def test_size_limits_hold_after_decompression(read):
    text = CLEAN + "x,0,0,0\n" * 10_000
    with h5py.File(hdf5 := io.BytesIO(), "w") as file:
        file.create_dataset("data", (10**10,), float, compression="gzip")
    for content in (
        text,
        gzip.compress(text.encode()),
        zipped({"1/data/feature-table.biom": text}),
        hdf5.getvalue(),
    ):
        with pytest.raises(ValueError, match=r"over the limit of 20,000.*max_bytes"):
            read(content, max_bytes=20_000)
    records = "sample,species,count\n" + "".join(f"s{i},t{i},1\n" for i in range(500))
    with pytest.raises(ValueError, match="sparse=True"):
        read(records, max_bytes=20_000)
    assert read(records, max_bytes=20_000, sparse=True).shape == (500, 500)


def peak_while_refusing(read, content, message, **options):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=message):
            read(content, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("filler", [b"\n", b"\r\n", b",,\n", b"0\n", b","])
def test_millions_of_empty_lines_or_cells_are_refused_before_they_are_split(
    read, filler
):
    content = gzip.compress(CLEAN.encode() + filler * 20_000_000, 1)
    assert peak_while_refusing(read, content, "next to nothing.*max_bytes") < 100e6


def test_the_empty_rows_of_a_whole_sheet_are_not_over_the_limit(read):
    assert read(CLEAN + ",,,\n" * 2**20).shape == (3, 3)


def test_gzip_data_over_the_limit_are_not_kept(read):
    content = gzip.compress(b"oak,12\n" * 10_000_000, 1)
    assert (
        peak_while_refusing(read, content, "over the limit", max_bytes=6 * 10**7) < 20e6
    )


def saved(cells):
    book = openpyxl.Workbook()
    for (row, column), value in cells.items():
        book.active.cell(row, column, value)
    book.save(content := io.BytesIO())
    return content.getvalue()


def test_a_workbook_costs_only_its_filled_cells(read):
    cells = {(1, 1): "site", (1, 2): "oak", (1, 3): "elm"}
    for row in range(2, 1000):
        cells |= {(row, 1): f"s{row}", (row, 2): 1, (row, 3): 2, (row, 16384): 1}
    assert peak_while_refusing(read, saved(cells), "column 16384 has no name") < 10e6
    diagonal = saved({(i, i): 1 for i in range(1, 3200)})
    assert peak_while_refusing(read, diagonal, "next to nothing") < 10e6


def test_a_long_header_does_not_pad_short_rows_without_limit(read):
    text = (
        ",".join(["site", "species", *(f"c{i}" for i in range(5000))])
        + "\nA,oak" * 5000
        + "\n"
    )
    assert peak_while_refusing(read, text, "next to nothing") < 10e6


def test_a_shape_that_the_labels_do_not_bear_out(read):
    text, content, _ = biom_files(COUNTS)
    with h5py.File(hdf5 := io.BytesIO(content), "r+") as file:
        file.attrs["shape"] = [2 * 10**9, 2]
    for claim in (
        hdf5.getvalue(),
        json.dumps(json.loads(text) | {"shape": [2 * 10**9, 2]}),
    ):
        assert (
            peak_while_refusing(read, claim, "claims to be 2,000,000,000 by 2") < 10e6
        )
