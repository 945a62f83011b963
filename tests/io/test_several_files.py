"""Lists of paths, and a file of sample data."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skshared as sk

from .files import (
    CLEAN,
    COUNTS,
    LONG,
    SAMPLES,
    assert_is_the_table,
    biom_files,
    workbook,
)


@given(
    st.lists(
        st.dictionaries(st.sampled_from(["elm", "ash", "yew"]), st.integers(1, 99)),
        min_size=1,
        max_size=4,
    ),
    st.booleans(),
)
def test_files_of_one_sample_are_matched_by_species(save, samples, sparse):
    samples = {f"S{i}.2": {**counts, "oak": 1} for i, counts in enumerate(samples)}
    paths = [
        save(
            "species,count\n" + "".join(f"{k},{v}\n" for k, v in counts.items()),
            f"{name}.csv",
        )
        for name, counts in samples.items()
    ]
    table = sk.read_counts(paths, sparse=sparse)
    assert {dtype.kind for dtype in table.dtypes} == {"i"}
    found = {
        name: {k: v for k, v in row.items() if v}
        for name, row in table.to_dict("index").items()
    }
    assert found == samples


def test_files_of_different_layouts_and_metadata(save):
    paths = [
        save(LONG, "a.csv"),
        save("site,soil,Poa annua,Poa alpina\nx,wet,0.5,2\n", "b.csv"),
    ]
    table = sk.read_counts(paths)
    assert table.sum().tolist() == [4.5, 13, 1254, 2]
    assert table.index[-1] == ("x", "wet")
    assert table.index.get_level_values("soil").isna().sum() == 3


def test_samples_of_one_name_are_kept_apart(save):
    with pytest.warns(sk.InputWarning, match="Several files have a sample named '007'"):
        table = sk.read_counts([save(CLEAN, "2023.csv"), save(CLEAN, "2024.csv")])
    assert_is_the_table(table.loc["2024"])
    paths = [save(LONG, f"{folder}/clones.tsv") for folder in "ab"]
    assert list(sk.read_counts(paths, sample=False).index) == ["a/clones", "b/clones"]


def test_faulty_lists(save):
    good = save(CLEAN, "good.csv")
    for paths, message in [
        ([], "empty"),
        ([good, good], "twice"),
        ([good, 3], "'path' parameter"),
        ([good, save(CLEAN.replace("11", "x"), "bad.csv")], "bad.csv: On line 4"),
    ]:
        with pytest.raises(ValueError, match=message):
            sk.read_counts(paths)
    with pytest.raises(ValueError, match=r"bare.txt: The species have no names"):
        sk.read_counts([good, save("5 1\n0 2\n", "bare.txt")], species_in="columns")


DATA = "id,soil,ph\nForêt-1,peat,4.5\n007,clay,7\nNA,sand,6\n"


@pytest.mark.parametrize(
    "data",
    [
        DATA,
        workbook(a=DATA),
        DATA.replace(",", ";").replace(".", ",").encode("utf-16"),
        DATA.replace("id,", "#SampleID,").replace(
            "ph\n", "ph\n#q2:types,categorical,numeric\n# a note\n"
        ),
        "soil,ph,tube\npeat,4.5,Forêt-1\nclay,7,007\nsand,6,NA\n",
    ],
    ids=["csv", "xlsx", "European", "QIIME 2", "names last"],
)
@pytest.mark.parametrize(
    "counts", [CLEAN, LONG, biom_files(COUNTS)[0]], ids=["wide", "long", "BIOM"]
)
def test_sample_data_are_joined_by_name(read, save, counts, data):
    table = read(counts, metadata_file=save(data, "data"))
    assert_is_the_table(table)
    assert list(table.index) == list(
        zip(SAMPLES, ["clay", "sand", "peat"], [7, 6, 4.5], strict=True)
    )


def test_names_that_do_not_match_are_reported(heard, save):
    table, said = heard(
        CLEAN, metadata_file=save(DATA.replace("Forêt-1", "Foret 1"), "data")
    )
    assert pd.isna(table.index.get_level_values("soil")).tolist() == [
        False,
        False,
        True,
    ]
    assert "blank: 'Forêt-1'" in said
    assert "no counts: 'Foret 1'" in said
    assert "Is 'Forêt-1' 'Foret 1'?" in said


def test_samples_named_by_several_columns(read, save):
    text = "year,plot,species,count\n2023,A,oak,1\n2023,B,oak,2\n2024,A,oak,5\n"
    for data, expected in [
        ("plot,soil\nB,sand\nA,clay\n", ["clay", "sand", "clay"]),
        ("Plot,Year,soil\nA,2024,x\nB,2023,y\nA,2023,z\n", list("zyx")),
    ]:
        table = read(text, sample=["year", "plot"], metadata_file=save(data, "data"))
        assert np.array_equal(table.index.get_level_values("soil"), expected)


def test_a_column_in_both_files(read, heard, save):
    text = "site,soil,oak,elm\nA,clay,1,0\nB,sand,2,1\n"
    assert (
        read(text, metadata_file=save("site,soil\nB,sand\nA,clay\n", "d")).index.nlevels
        == 2
    )
    table, said = heard(text, metadata_file=save("site,soil\nB,peat\nA,clay\n", "d"))
    assert table.index[1] == ("B", "sand", "peat")
    assert "a different 'soil'" in said


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ("id,soil\n7,clay\n", r"No sample \('007'.* \('7'\)"),
        (DATA + "007,peat,7\n", "Lines 3 and 5 both describe '007'"),
        (
            workbook(a=DATA, b=DATA),
            "data: .* several sheets: 'a', 'b'. Save the sample data alone",
        ),
        ("{}", "not a table"),
    ],
    ids=range(4),
)
def test_faulty_sample_data(read, save, data, message):
    with pytest.raises(ValueError, match=message):
        read(CLEAN, metadata_file=save(data, "data"))
