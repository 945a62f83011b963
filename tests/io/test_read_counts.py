"""Files as people save them, against the table they hold."""

import gzip
import io
import json
import pickle
import sys
import unicodedata
import warnings
import zipfile

import biom
import h5py
import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skshared as sk
from skshared.io import _scan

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


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("files") / "survey.dat"

    def read(content, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return sk.read_counts(path, **options)

    return read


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


def zipped(name, content):
    with zipfile.ZipFile(archive := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as file:
        file.writestr(name, content)
    return archive.getvalue()


HABITS = {
    "clean": str,
    "byte-order mark": lambda t: t.encode("utf-8-sig"),
    "UTF-16": lambda t: t.replace(",", "\t").encode("utf-16"),
    "unmarked UTF-16": lambda t: t.encode("utf-16-be"),
    "UTF-32": lambda t: t.encode("utf-32"),
    "decomposed accents": lambda t: unicodedata.normalize("NFD", t),
    "gzip": lambda t: gzip.compress(t.encode()),
    "CRLF": lambda t: t.replace("\n", "\r\n"),
    "CR": lambda t: t.replace("\n", "\r"),
    "no last line end": str.rstrip,
    "semicolons": lambda t: t.replace(",", ";"),
    "Excel's hint": lambda t: "sep=|\n" + t.replace(",", "|"),
    "decimal commas": lambda t: recell(
        t, lambda c: c + ",0" * (c.isdigit() and c != "007"), ";"
    ),
    "spaced thousands": lambda t: t.replace("1250", "1\u00a0250"),
    "no-break spaces": lambda t: t.replace("Poa annua", "Poa\u00a0annua", 1),
    "exponents": lambda t: t.replace("1250", "1.25e+03"),
    "spaces": lambda t: recell(t, lambda c: f'"{c}"' if " " in c else c, "   "),
    "quotes and stray spaces": lambda t: recell(t, lambda c: f' "{c} " '),
    "a title": lambda t: "Meadow survey\n\n" + t,
    "a title with a comma": lambda t: "Meadow survey, 2024\n" + t,
    "a padded title": lambda t: "Meadow survey,,,\nby the river,,,\n,,,\n" + t,
    "a long comment": lambda t: "# made by a tool, a, b, c, d, e\n" + t,
    "empty rows": lambda t: t.replace("\n", "\n\n,,\n"),
    "empty columns": lambda t: "".join(
        f",{line.replace(',', ',,', 1)},\n" for line in t.splitlines()
    ),
    "trailing delimiters on data": lambda t: t.replace("\n", ",\n").replace(
        ",\n", "\n", 1
    ),
    "upper-case headings": lambda t: (
        t.replace("plot", "PLOT")
        .replace("species", "SPECIES")
        .replace("count", "Count")
    ),
    "xlsx": lambda t: workbook(data="Meadow survey\n\n" + t),
}


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("text", [CLEAN, TURNED, LONG], ids=["wide", "turned", "long"])
def test_a_file_as_people_save_it_equals_the_clean_one(read, text, habit):
    assert_is_the_table(read(HABITS[habit](text)))


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("plot", ""),
        CLEAN.replace("plot,", ""),
        TURNED.replace("species", "whatever"),
        TURNED.replace("species,", ""),
        "# Constructed from biom file\n"
        + recell(TURNED, str, "\t")
        .replace("species", "#OTU ID")
        .replace("\n", "\tk__A; p__B\n")
        .replace("k__A; p__B", "Lineage", 1),
    ],
)
def test_orientation_from_labels_or_format(read, text):
    assert_is_the_table(read(text))


@given(
    st.lists(
        st.lists(st.integers(0, 10**12), min_size=3, max_size=3), min_size=1, max_size=6
    ),
    st.lists(
        st.text('ab é水,;"=0-', min_size=1).map(lambda t: f"s{t}x"),
        min_size=6,
        max_size=6,
        unique=True,
    ),
    st.sampled_from(",;\t"),
    st.booleans(),
)
@pytest.mark.filterwarnings("ignore::skshared.InputWarning")
def test_what_pandas_writes_comes_back(read, counts, labels, delimiter, turned):
    frame = pd.DataFrame(counts, labels[: len(counts)], SPECIES)
    found = read((frame.T if turned else frame).to_csv(sep=delimiter))
    pd.testing.assert_frame_equal(found, frame)


def test_code_pages_are_read_with_a_notice_or_as_told(read):
    with pytest.warns(sk.InputWarning, match="Windows-1252.*Forêt.*encoding="):
        assert_is_the_table(read(CLEAN.encode("cp1252")))
    assert (
        read("site,Poa annua\nЛес,1\n".encode("cp1251"), encoding="cp1251").index[0]
        == "Лес"
    )


@pytest.mark.parametrize(
    ("content", "message", "options", "total"),
    [
        (
            ",a,b\nc,1,2\nd,3,4\n",
            "'c', 'd'.*'a', 'b'.*species_in",
            {"species_in": "rows"},
            10,
        ),
        (
            ",Santa Maria,Costa Rica\nUpper area,1,2\n",
            "species_in",
            {"species_in": "rows"},
            3,
        ),
        ("site,a,b\nPoa annua,1,2\n", "species_in", {"species_in": "rows"}, 3),
        ("1 0 3\r\n4 0 1\r\n", "no labels.*species_in", {"species_in": "rows"}, 9),
        ("Poa annua,1,2\nCarex nigra,3,4\n", "header=", {"header": False}, 10),
        ("0,1,2,3\n5,0,0,1\n", "header=", {"header": True, "species_in": "columns"}, 6),
        (
            'site,a,b\nx,"1,234",2\n',
            r"line 2, column 2.*'1,234'.*decimal=",
            {"decimal": "."},
            1236,
        ),
        ("site;a;b\nx;1.000;2\n", "'1.000'.*decimal=", {"decimal": ","}, 1002),
        ("site;a;b\nx;1,500;2\n", "'1,500'.*decimal=", {"decimal": ","}, 3.5),
        (
            workbook(one=CLEAN, two=TURNED),
            "'one', 'two'.*sheet=",
            {"sheet": "Two"},
            1271,
        ),
        (
            "year,plot,species,n\n1,1,a,2\n2,1,a,3\n",
            "sample=",
            {"sample": ["Year", "plot"]},
            5,
        ),
        ("plot,species,dbh\n1,a,2\n1,a,3\n", "'dbh'.*count=", {"count": False}, 2),
        ("plot,species,count,reads\n1,a,2,7\n", "count=", {"count": "reads"}, 7),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_ambiguity_names_the_argument_that_settles_it(
    read, content, message, options, total
):
    with pytest.raises(ValueError, match=message):
        read(content)
    assert read(content, **options).to_numpy().sum() == total


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            CLEAN.replace(",11,", ",F,"),
            r"survey.dat: On line 4, column 3 \('Urtica dioica'\): 'F'",
        ),
        (
            "Title\n\n" + TURNED.replace(",11", ",NA"),
            r"line 5, column 4.*'NA' is not a count",
        ),
        (CLEAN.replace("007", '"0\n07"').replace(",11,", ",?,"), "line 5, column 3"),
        (CLEAN.replace(",11,", ",-1,"), "line 4, column 3.*negative"),
        (CLEAN.replace(",11,", ",9007199254740993,"), "too large"),
        ("site,a,b\nx,1,NA\ny,2,NA\n", "line 2, column 3"),
        ("site,a,b\nx,1,x\ny,2,\n", "line 2, column 3"),
        ("site,a,Poa annua\nx,1,few\ny,2,many\n", "'few' is not a count"),
        ("site;a;b\nx;1,5;2\ny;2,5;0.5\n", "'0.5' is not a count"),
        (CLEAN.replace(",2,0", ",2"), "Line 3 has 3 cell... where 4"),
        (CLEAN.replace(",2,0", ",2,0,5"), "Line 3 has 5 cell... where 4"),
        (CLEAN[:-4], "Line 4 has 3 cell..."),
        (CLEAN[:-2], "Line 4 stops at a delimiter"),
        (CLEAN.replace("NA", '"NA'), "Line 3 has a quotation mark"),
        (
            CLEAN.replace("Carex nigra", " Poa annua"),
            "'Poa annua' is in columns 2 and 4",
        ),
        (CLEAN.replace("Urtica dioica", ""), "column 3 has no name"),
        (LONG.replace(",11", ","), "line 7, column 3.*blank is no count"),
        (LONG.replace("NA,Poa annua", "NA,"), "line 6.*names no species"),
        (LONG.replace("NA,Poa", ",Poa"), "line 6.*names no sample"),
        (workbook(data=CLEAN.replace(",11,", ",=5+6,")), r"line 4, column 3.*'=5\+6'"),
        (workbook(data=CLEAN)[:-300], "cut off"),
        (gzip.compress(CLEAN.encode())[:-12], "cut off"),
        (zipped("survey.csv", CLEAN), "neither an xlsx"),
        (
            CLEAN.replace("NA", "Île é").encode() + b"\xff,1,1,1\n",
            "stray byte on line 5",
        ),
        (CLEAN.replace("NA", ""), "sample of line 3 has no name"),
        (CLEAN + CLEAN, "Line 5 repeats the header"),
        ("Poa annua 3\nCarex nigra 1\n", "header="),
        ("site,bird,seen\nN,Parus major,3\nN,Pica pica,2\n", "long table"),
        ("species,pond,count\noak,1,3\nash,1,2\n", "sample= one of 'pond' "),
        (pickle.dumps(pd.DataFrame(COUNTS)), "not a text table"),
        ('{"rows": [', "not a whole BIOM table"),
        ("", "holds no table"),
        (CLEAN.splitlines()[0], "no counts under the header"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "binary",
)
def test_faults_are_located(read, content, message):
    with pytest.raises(ValueError, match=message):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"label": "0.03"},
        {"sheet": 0},
        {"metadata": "nothing"},
        {"delimiter": "ab"},
        {"encoding": "nothing"},
    ],
    ids=str,
)
def test_arguments_that_do_not_fit_are_not_ignored(read, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        read(CLEAN, **options)


def test_metadata_and_totals_are_never_species_in_silence(read):
    text = (
        "Plot,Habitat,Depth (m),YEAR,Poa annua,Urtica dioica,Carex nigra,Total\n"
        "007,wet,3,2020,3,0,1250,1253\nNA,dry,4,2020,1,2,0,3\nForêt-1,wet,5,2021,0,11,4,15\n"
        "TOTAL,,,,4,13,1254,1271\n"
    )
    with pytest.warns(sk.InputWarning) as caught:
        table = read(text)
    assert_is_the_table(table)
    assert table.index[2] == ("Forêt-1", "wet", 5, 2021)
    said = " ".join(str(warning.message) for warning in caught)
    assert all(name in said for name in ("'TOTAL'", "'Total'", "'Depth (m)', 'YEAR'"))
    named = read(text, metadata=["depth (m)", "Total", "TOTAL"], keep="Year")
    assert list(named.columns) == ["YEAR", *SPECIES]


def test_a_row_of_plot_counts_and_a_row_of_text_join_the_index(read):
    head, *rows = TURNED.replace("species,", "").splitlines(keepends=True)
    with pytest.warns(sk.InputWarning, match="row 'plot.no'"):
        table = read(
            "".join([head, "plot.no,25,25,20\n", *rows, "habitat,wet,dry,wet\n"])
        )
    assert_is_the_table(table)
    assert table.index[2] == ("Forêt-1", 20, "wet")


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        ("site,a,b,Yht\nx,1,2,3\ny,2,5,7\nz,0,4,4\n", "'Yht'.*total of the others"),
        ("Ruta,a,b\n1,4,0\n2,0,2\n3,1,1\n4,1,0\n5,9,0\n", "'Ruta'.*serial number"),
        ("site,T,a,b\nx,9,2,3\ny,9,5,7\nz,9,4,4\n", "'T'.*number of sampling units"),
        ("site,oak,elm\nx,1,c.20\ny,2,\n", "text column 'elm'"),
        ("site,Poa annua,Carex nigra,H\nx,1,3,2\n", "Read 'H' as species"),
        ("site,a,b,c\nx,1,some,3\n", "text column 'b'"),
        ("site,Poa annua,Poa  annua\nx,1,3\n", "case or spacing"),
    ],
)
def test_suspicious_columns_get_a_notice(read, text, notice):
    with pytest.warns(sk.InputWarning, match=notice):
        read(text, species_in="columns")


@pytest.mark.parametrize("typed", ["EAST", "East.", "Ea st", "Ｅａｓｔ"])
@pytest.mark.parametrize(
    "layout",
    [
        "site,species,count\nEast,oak,1\n{},oak,2\n",
        "site,habitat,oak,elm\nx,East,1,0\ny,{},2,0\n",
    ],
)
def test_a_sample_or_group_typed_in_two_ways_gets_a_notice(read, layout, typed):
    with pytest.warns(sk.InputWarning, match=f"group labels .* 'East', '{typed}'"):
        table = read(layout.format(typed))
    assert table["oak"].tolist() == [1, 2]


@pytest.mark.parametrize(
    "text",
    [
        "#OTU ID\tx\ty\ttaxonomy\noak\t1\t3\t\nelm\t2\t4\t\n",
        "species,Family,x,y\noak,,1,3\nelm,,2,4\n",
        "species,x,y\noak,1,3\nelm,2,4\nNotes,,\n",
        "site,oak,elm,Notes\nx,1,2,\ny,3,4,\n",
    ],
)
@pytest.mark.filterwarnings("ignore:Left out the text column 'Family'")
def test_an_unfilled_line_meant_for_text_is_not_data(read, text):
    table = read(text)
    assert list(table.columns) == ["oak", "elm"]
    assert table.to_numpy().tolist() == [[1, 2], [3, 4]]


def test_an_unfilled_line_can_be_kept(read):
    with pytest.warns(sk.InputWarning, match="blank"):
        table = read("species,x,Notes\noak,1,\nelm,2,\n", keep="Notes")
    assert table.sum(axis=1).to_dict() == {"x": 3, "Notes": 0}


def test_a_blank_sample_is_an_empty_sample(read):
    with pytest.warns(sk.InputWarning, match="blank"):
        table = read("#OTU ID\tx\ty\noak\t1\t\nelm\t2\t\n")
    assert table.sum(axis=1).to_dict() == {"x": 3, "y": 0}


def test_labels_with_differently_split_numbers_get_no_notice(read):
    table = read("site,otu1_11,otu11_1\nS1_11,1,2\nS11_1,3,4\n")
    assert table.to_numpy().tolist() == [[1, 2], [3, 4]]


def test_total_records_of_a_long_table_are_left_out(read):
    with pytest.warns(sk.InputWarning, match="'Total', 'TOTAL'"):
        assert_is_the_table(read(LONG + "007,Total,1253\nTOTAL,,1271\n"))


@pytest.mark.parametrize(
    ("text", "notice"),
    [
        (
            "".join(
                f"{n},{row}\n"
                for n, row in zip(["No.", 1, 2, 3], TURNED.splitlines(), strict=True)
            ),
            "'No.'",
        ),
        (
            CLEAN + "wet Total,4,2,1250\nSubtotal dry,0,11,4\n",
            "'wet Total', 'Subtotal dry'",
        ),
        (
            TURNED + "No. of species,2,2,2\nMean,9,1,5\n%,98,1,1\n",
            "'No. of species', 'Mean', '%'",
        ),
        (CLEAN + "No. of plots,2,2,2\n", "'No. of plots'"),
        (CLEAN + "Source: field notebook\n# checked\n", "line 5"),
        (CLEAN + "Counted in May,,,\n", "line 5"),
    ],
)
def test_serial_numbers_summaries_and_footnotes_are_left_out(read, text, notice):
    with pytest.warns(sk.InputWarning, match=notice):
        assert_is_the_table(read(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "site,genus,species,count\nA,Quercus,alba,3\nA,Salix,alba,4\n",
            {"Quercus alba": 3, "Salix alba": 4},
        ),
        (
            "Genus,Species,A\nQuercus,alba,3\nSalix,alba,4\n",
            {"Quercus alba": 3, "Salix alba": 4},
        ),
        ("site,species,present\nA,oak,yes\nA,elm,no\n", {"oak": 1, "elm": 0}),
        ("site,species,status\nA,oak,alive\nA,elm,dead\n", {"oak": 1, "elm": 1}),
        (
            "species\nPoa annua\nPoa annua\nCarex nigra\n",
            {"Poa annua": 2, "Carex nigra": 1},
        ),
        ("Plants, by site, in May\nsite,oak,elm\nA,1,2\n", {"oak": 1, "elm": 2}),
        (
            "Survey, 2020\nstand,Poa annua,Carex nigra\nA,1,2\n",
            {"Poa annua": 1, "Carex nigra": 2},
        ),
        ("habitat,plot,oak,elm\nwet,A,1,2\n", {"oak": 1, "elm": 2}),
    ],
)
def test_small_files_of_one_sample(read, text, expected):
    assert read(text).to_dict("records") == [expected]


def test_a_row_of_words_under_a_blank_corner_is_not_the_header(read):
    table = read(",NE,SE\nhabitat,wet,dry\nPoa annua,1,2\nCarex nigra,0,3\n")
    assert list(table.index) == [("NE", "wet"), ("SE", "dry")]


def test_a_blank_group_is_no_site(read):
    table = read("plot,habitat,oak,elm\n1,wet,1,2\n2,,1,2\n3,dry,2,1\n")
    with pytest.raises(ValueError, match="no label for row"):
        sk.SharedChao1().fit(table, groups="habitat")


def test_blanks_are_zeros_with_one_notice(read):
    with pytest.warns(sk.InputWarning, match="3 blank.*line 2, column 3") as caught:
        assert_is_the_table(read(CLEAN.replace(",0", ",")))
    assert len(caught) == 1


def test_a_family_column_before_the_species(read):
    lines = zip(
        ["Family", "Poaceae", "Urticaceae", "Cyperaceae"],
        TURNED.splitlines(),
        strict=True,
    )
    with pytest.warns(sk.InputWarning, match="text column 'Family'"):
        assert_is_the_table(read("".join(f"{a},{b}\n" for a, b in lines)))


def test_darwin_core_absences_and_groupings(read):
    text = (
        "eventID,locality,scientificName,individualCount,occurrenceStatus\n"
        "e1,north,Poa annua,2,present\ne1,north,Carex nigra,,absent\ne2,south,Poa annua,,ABSENT\n"
    )
    table = read(text)
    assert table.to_numpy().tolist() == [[2, 0], [0, 0]]
    assert list(table.index) == [("e1", "north"), ("e2", "south")]
    assert read(text, count=False).to_numpy().sum() == 1
    with pytest.raises(ValueError, match=r"line 3.*marked absent"):
        read(text.replace(",,absent", ",4,absent"))
    with pytest.raises(ValueError, match=r"line 2.*'doubtful' is neither"):
        read(text.replace("present", "doubtful"))
    with pytest.raises(ValueError, match=r"line 3.*differs from an earlier"):
        read(text, metadata="occurrenceStatus")


MOTHUR = "unique\tA\t3\t1\t2\t3\t\nunique\tB\t3\t0\t1\t1\t\n"
MOTHUR += "0.10\tA\t2\t3\t3\t\n0.10\tB\t2\t1\t1\t\n"
MOTHUR_HEADER = "label\tGroup\tnumOtus\tx\ty\tz\t\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (MOTHUR, ["Otu1", "Otu2"]),
        (MOTHUR_HEADER + MOTHUR, ["Otu1", "Otu2"]),
        (
            MOTHUR_HEADER
            + MOTHUR.replace("0.10", "label\tGroup\tnumOtus\tp\tq\n0.10", 1),
            ["p", "q"],
        ),
    ],
)
def test_mothur_labels_are_chosen_and_never_summed(read, text, names):
    table = read(text, label="0.10")
    assert (table.to_numpy().tolist(), list(table.columns)) == ([[3, 3], [1, 1]], names)
    for label in (None, "0.1"):
        with pytest.raises(ValueError, match=r"label=: 'unique', '0\.10'"):
            read(text, label=label)
    with pytest.raises(ValueError, match=r"Line \d has 1 counts"):
        read(text[:-4], label="unique")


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


def test_a_missing_extra_names_the_install_command(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "biom", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[biom\]"'):
        read(json.dumps({}))


SETTLED = {
    "estimates_seedbank_bare_matrix.txt": {"species_in": "rows"},
    "long_portal_plant_quadrats.csv": {"sample": ["year", "season", "plot", "quadrat"]},
    "long_trees_decimal_comma_cr.csv": {"sample": "PC", "count": False},
}


def test_real_files_give_their_known_answers(reference_data, read):
    expected = pd.read_csv(
        reference_data / "files/EXPECTED.tsv", sep="\t", dtype={"label": str}
    )
    assert len(expected) >= 17
    for row in expected.itertuples():
        content = (reference_data / "files" / row.file).read_bytes()
        options = SETTLED.get(
            row.file, {"label": row.label} if pd.notna(row.label) else {}
        )
        with warnings.catch_warnings(action="ignore", category=sk.InputWarning):
            if "threed" in row.file:
                with pytest.raises(
                    ValueError, match=r"line 47.*Deschampsia cespitosa.*'F'"
                ):
                    read(content)
                content = content.replace(b";F;", b";0;")
            table = read(content, **options)
        assert (*table.shape, table.to_numpy().sum()) == (
            row.n_samples,
            row.n_species,
            row.total,
        ), row.file


@given(
    st.lists(
        st.lists(
            st.text("ab水", max_size=3).flatmap(
                lambda t: st.sampled_from([t, t * 9, "x" * 64 + t, "12345678" + t])
            ),
            min_size=1,
            max_size=5,
        ),
        min_size=1,
    ),
    st.sampled_from([1, 40, 10**6]),
)
def test_the_fast_scan_equals_plain_splitting(rows, chunk_bytes):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_scan, "_CHUNK_BYTES", chunk_bytes)
        texts, codes, lengths = _scan.scan(
            "".join(",".join(row) + "\n" for row in rows), ","
        )
    assert [texts[code] for code in codes] == [cell for row in rows for cell in row]
    assert lengths.tolist() == list(map(len, rows))
