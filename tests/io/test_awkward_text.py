"""Quotation marks, short rows, lists in cells, control characters, TRUE and FALSE."""

import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from .files import CLEAN, LONG, TURNED, assert_is_the_table, size

HEADER, *RECORDS = LONG.splitlines()
# With a record's worth of commas, a remark cannot be told from one.
REMARKS = st.text('ab ,"\n', max_size=12).filter(lambda text: text.count(",") < 3)


@given(
    st.lists(
        st.sampled_from(
            ['"', '"by the gate', 'stem 5"', "", "wet", '"big" one', 'a "b"']
        ),
        min_size=7,
        max_size=7,
    ),
    st.sampled_from(",;\t"),
)
def test_stray_quotes_in_remarks_swallow_nothing(heard, remarks, delimiter):
    lines = [f"{HEADER},remarks", *map("{},{}".format, RECORDS, remarks), ""]
    assert_is_the_table(heard("\n".join(lines).replace(",", delimiter))[0])


@given(st.lists(REMARKS, min_size=7, max_size=7), st.integers(0, 3))
@pytest.mark.filterwarnings("ignore:Some sample or group")
def test_rightly_quoted_remarks_are_not_strays(read, remarks, place):
    writer = csv.writer(text := io.StringIO())
    for line, remark in zip([HEADER, *RECORDS], ["notes", *remarks], strict=True):
        cells = line.split(",")
        writer.writerow([*cells[:place], remark, *cells[place:]])
    assert_is_the_table(read(text.getvalue()))


def test_ditto_marks(heard):
    text = 'site,who,when,species,count\nA,Ann,May,oak,1\nA,",",elm,2\nB,",",oak,4\n'
    assert size(heard(text)[0]) == (2, 2, 7)
    with pytest.raises(ValueError, match=r"line 3, column 1.*ditto mark"):
        heard('site,species,count\nA,oak,1\n",elm,2\n",ash,4\n')
    with pytest.raises(ValueError, match="line 3 is a ditto mark"):
        heard('site,oak,elm\nA,1,2\n",3,4\n",5,6\n')


def test_a_file_cut_inside_a_quoted_cell_is_refused(read):
    with pytest.raises(ValueError, match=r"Line 3 .* never closed"):
        read('"site"\t"count"\t"species"\n"A"\t1\t"oak"\n"B"\t2\t"o')


SHORT = "site,species,count,code,notes\nA,oak,3,,windy\nA,elm,1\nB,oak,2,NY\nB,ash,5\n"


def test_rows_may_leave_out_their_last_empty_cells(read, heard):
    assert size(read(SHORT)) == (2, 3, 11)
    assert size(read("site,species,notes\nA,oak\nA,elm\nB,oak\n")) == (2, 2, 3)
    assert size(read("site,oak,elm,notes\nA,1,0\nB,2,3,wet\nC,0,1\n")) == (3, 2, 7)
    table, said = heard("site,oak,elm,ash\nA,1\nB,,3,1\nC,2,1\n")
    assert (size(table), "4 blank" in said) == ((3, 3, 8), True)
    assert "not cut off" in heard(SHORT.rstrip())[1]


@pytest.mark.parametrize(
    "text",
    [
        SHORT[:-3],
        SHORT[:-5],
        SHORT + "B\nB,elm,1\n",
        "site,species,count,notes\nA,oak,3,\nA,elm,1\n",
        "site,species,count,notes\nA,oak,3,wet\nA,elm,1",
        "site oak elm notes\nA 1 2\nB 2 3 wet\n",
        "site,oak,elm\nA,1\nB,2,3\n",
    ],
)
def test_cut_off_and_ragged_rows_are_still_refused(read, text):
    with pytest.raises(ValueError, match="ragged or cut off"):
        read(text)


@pytest.mark.parametrize(
    ("outer", "inner"), ["\t|", "\t;", "\t,", ",|", ",;", ";|", ";,"]
)
def test_lists_inside_cells_do_not_split_the_table(heard, outer, inner):
    header, *rows = TURNED.replace(",", outer).splitlines()
    listed = inner.join("123456789")
    text = f"{header}{outer}hits\n" + "".join(f"{row}{outer}{listed}\n" for row in rows)
    assert_is_the_table(heard(text)[0])


@pytest.mark.parametrize("control", ["\x00", "\x02", "\x1b", "\x7f"])
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_control_character_does_not_split_a_species(heard, control, encoding):
    table, said = heard(LONG.replace("NA,Poa", f"NA,P{control}oa").encode(encoding))
    assert_is_the_table(table)
    assert "on line 6" in said


@pytest.mark.parametrize(
    ("yes", "no"),
    [("TRUE", "FALSE"), ("True", "False"), ("T", "F"), ("WAHR", "FALSCH")],
)
@pytest.mark.parametrize(
    "layout",
    [
        "site,oak,elm\nA,{0},{1}\nB,{0},{0}\n",
        "species,A,B\noak,{0},{0}\nelm,{1},{0}\n",
        "Poa annua,Carex nigra\n{0},{1}\n{0},{0}\n",
        "site,depth,oak,elm\nA,3,{0},{1}\nB,5,{0},{0}\n",
        "site,species,count\nA,oak,{0}\nA,elm,{1}\nB,oak,{0}\nB,elm,{0}\n",
    ],
)
def test_true_and_false_are_presences(heard, layout, yes, no):
    assert heard(layout.format(yes, no))[0].to_numpy().tolist() == [[1, 0], [1, 1]]


def test_true_and_false_beside_counts_describe_samples(read):
    flags = ["burned", "TRUE", "FALSE", "TRUE"]
    lines = (
        line.replace(",", f",{flag},", 1)
        for line, flag in zip(CLEAN.splitlines(), flags, strict=True)
    )
    table = read("\n".join(lines))
    assert_is_the_table(table)
    assert table.index.names == ["plot", "burned"]
