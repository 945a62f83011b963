"""Long tables, one record a row."""

import pytest

import skshared as sk

from .files import LONG, assert_is_the_table


def test_total_records_of_a_long_table_are_left_out(read):
    with pytest.warns(sk.InputWarning, match="'Total', 'TOTAL'"):
        assert_is_the_table(read(LONG + "007,Total,1253\nTOTAL,,1271\n"))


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
