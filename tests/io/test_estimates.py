"""The input files of EstimateS."""

import pytest

from .files import tabbed

FIRST = tabbed(
    "wood  *SampleSet*  1  1  1", "2  3", "  a  b  c", "oak  0  1  2", "elm  1  0  0"
)
SECOND = tabbed("moor  *SampleSet*  2  1  1", "2  1", "  ash  oak", "a  4  5")
BATCH = tabbed("*MultipleSampleSets*  2  Both") + FIRST + SECOND
BARE = tabbed("wood  *SampleSet*  1", "2  3", "0  1  2", "1  0  0")


def test_sets_are_matched_by_species(read):
    sums = read(BATCH).groupby("set").sum().to_dict("index")
    assert sums == {
        "wood": {"oak": 3, "elm": 1, "ash": 0},
        "moor": {"oak": 5, "elm": 0, "ash": 4},
    }
    assert read(BARE).to_numpy().tolist() == read(FIRST).to_numpy().tolist()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BATCH.removesuffix(SECOND), "holds 1 sample set"),
        (BATCH.removesuffix("a\t4\t5\n"), "line 7 has fewer rows"),
        (BARE + BARE, "no names"),
        (BARE.replace("*\t1", "*\t3"), "no matrix"),
        (BARE + "1\t1\t1\n", "line 5 lacks its title"),
    ],
    ids=range(5),
)
def test_faulty_sets(read, text, message):
    with pytest.raises(ValueError, match=message):
        read(text)
