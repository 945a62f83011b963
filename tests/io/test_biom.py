"""BIOM files and QIIME 2 artifacts."""

import io

import biom
import h5py
import numpy as np
import pytest

from .files import COUNTS, SAMPLES, SPECIES, assert_is_the_table, zipped


def biom_files(counts):
    table = biom.Table(
        np.transpose(counts),
        SPECIES,
        SAMPLES,
        None,
        [{"soil": s} for s in "aba"],
        type="OTU table",
    )
    with h5py.File(hdf5 := io.BytesIO(), "w") as file:
        table.to_hdf5(file, "tests")
    return (
        table.to_json("tests"),
        hdf5.getvalue(),
        zipped("1-2/data/feature-table.biom", hdf5.getvalue()),
    )


@pytest.mark.parametrize("kind", range(3), ids=["JSON", "HDF5", "qza"])
def test_biom_by_content(read, kind):
    content = biom_files(COUNTS)[kind]
    assert_is_the_table(read(content))
    table = read(content, sparse=True, metadata="Soil")
    assert_is_the_table(table)
    assert table.sparse.density == 6 / 9
    assert list(table.index.get_level_values("soil")) == list("aba")
    cover = read(biom_files(np.divide(COUNTS, 4))[kind], sparse=True)
    assert (4 * cover.to_numpy()).tolist() == COUNTS
    with pytest.raises(ValueError, match="cut off"):
        read(content[: len(content) // 2])
