"""The less usual outputs of Kraken, Bracken and the clonotype programs."""

import pytest

from .files import size, tabbed

TREE = tabbed(
    "10.0  20  20  10  10  10  10  U  0  unclassified",
    "90.0  180  0  90  0  90  0  R  1  root",
    "90.0  180  20  90  10  90  10  G  561  Escherichia",
    "55.0  110  110  50  50  60  60  S  562  Escherichia coli",
    "25.0  50  50  30  30  20  20  S  564  Escherichia fergusonii",
)


@pytest.mark.parametrize(
    ("comments", "columns"),
    [
        (["#gut  a.kreport", "#skin  b.kreport"], "1_all  1_lvl  2_all  2_lvl"),
        ([], "gut_all  gut_lvl  skin_all  skin_lvl"),
    ],
)
def test_combined_kraken_reports(heard, comments, columns):
    header = f"#perc  tot_all  tot_lvl  {columns}  lvl_type  taxid  name"
    text = tabbed("#Number of Samples: 2", *comments, header) + TREE
    table, said = heard(text)
    assert table.T.to_dict("list") == {"gut": [50, 30], "skin": [60, 20]}
    assert "20% not classified to species" in said
    assert size(heard(text, rank="genus")[0]) == (2, 1, 180)


def test_krakens_list_of_reads(read):
    with pytest.raises(ValueError, match=r"list of reads.*--report"):
        read(tabbed("C  r1  562  150  562:10 0:5", "U  r2  0  150  0:10"))


def test_combined_bracken_with_other_headings_and_a_total(read):
    text = tabbed(
        "name  tax_id  tax_level  a_num  a_frac  b_num  b_frac  total_num  total_frac",
        "Escherichia coli  562  S  3  1.0  4  1.0  7  1.0",
    )
    assert read(text).to_dict() == {"Escherichia coli": {"a": 3, "b": 4}}


STACKED = tabbed(
    "sample  name  taxonomy_id  taxonomy_lvl  added_reads  new_est_reads",
    "A  Escherichia coli  562  S  5  10",
    "A  Bacillus subtilis  1423  S  1  3",
    "B  Escherichia coli  562  S  2  4",
)


def test_stacked_bracken_tables(read):
    assert read(STACKED).to_numpy().tolist() == [[10, 3], [4, 0]]


def test_records_with_a_taxons_number_are_not_a_wide_table(read):
    text = STACKED.replace("new_est_reads", "reads")
    with pytest.raises(ValueError, match="'sample', species='name' and count='reads'"):
        read(text)
    assert size(read(text, sample="sample", species="name", count="reads")) == (
        2,
        2,
        17,
    )


@pytest.mark.parametrize("named", [True, False])
def test_bracken_headings_in_any_order_and_spelling(read, named):
    lines = [
        "New Est Reads  Added Reads  Taxonomy Lvl  Taxonomy Id  Name",
        "10  5  S  562  Escherichia coli",
    ]
    text = tabbed(*(line if named else line.rpartition("  ")[0] for line in lines))
    assert read(text).to_dict() == {
        "Escherichia coli" if named else "562": {"survey": 10}
    }


def test_mixcr_headings_with_spaces(read):
    text = tabbed(
        "Clone ID  Clone count  N. Seq. CDR3", "0  10  TGTGCC", "1  2  TGTAAA"
    )
    assert size(read(text)) == (1, 2, 12)


def test_clonotypes_with_no_sequence_are_not_one_clone(heard):
    table, said = heard(tabbed("Clones  CDR3.nt", "10  TGTGCC", "2  NA", "1  NA"))
    assert size(table) == (1, 1, 10)
    assert "Skipped 2 record(s)" in said
