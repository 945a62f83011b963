"""One table in each layout, and ways to save it."""

import io
import zipfile

import biom
import h5py
import numpy as np
import openpyxl

SPECIES = ["Poa annua", "Urtica dioica", "Carex nigra"]
SAMPLES = ["007", "NA", "Forêt-1"]
COUNTS = [[3, 0, 1250], [1, 2, 0], [0, 11, 4]]
CLEAN = (
    "plot,Poa annua,Urtica dioica,Carex nigra\n007,3,0,1250\nNA,1,2,0\nForêt-1,0,11,4\n"
)
TURNED = "species,007,NA,Forêt-1\nPoa annua,3,1,0\nUrtica dioica,0,2,11\nCarex nigra,1250,0,4\n"
LONG = (
    "sample,species,count\n007,Poa annua,1\nNA,Urtica dioica,2\n007,Carex nigra,1250\n"
    "007,Poa annua,2\nNA,Poa annua,1\nForêt-1,Urtica dioica,11\nForêt-1,Carex nigra,4\n"
)


def assert_is_the_table(table):
    assert list(table.columns) == SPECIES
    assert list(table.index.get_level_values(0)) == SAMPLES
    assert table.to_numpy().tolist() == COUNTS
    assert {dtype.kind for dtype in table.dtypes} == {"i"}


def recell(text, change, delimiter=","):
    return "".join(
        delimiter.join(map(change, line.split(","))) + "\n"
        for line in text.splitlines()
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.splitlines():
            sheet.append(
                [
                    int(c) if c.isdigit() and c != "007" else c or None
                    for c in line.split(",")
                ]
            )
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(files):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        for name, content in files.items():
            file.writestr(name, content)
    return archive.getvalue()


def size(table):
    """Return the numbers of samples and species, and the total."""
    return *table.shape, table.to_numpy().sum()


def tabbed(*lines):
    """Write lines whose cells are parted by two spaces as a tab table."""
    return "".join(line.replace("  ", "\t") + "\n" for line in lines)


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
        zipped({"1-2/data/feature-table.biom": hdf5.getvalue()}),
    )
