"""Kraken, Bracken and MetaPhlAn, and nested ranks in any table."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import skshared as sk

from .files import CLEAN, size, tabbed

KRAKEN = [
    (10.0, 2, 2, "U", 0, "unclassified"),
    (90.0, 18, 1, "R", 1, "root"),
    (85.0, 17, 0, "D", 2, "  Bacteria"),
    (85.0, 17, 3, "G", 900, "    Alba"),
    (45.0, 9, 5, "S", 901, "      Alba prima"),
    (20.0, 4, 4, "S1", 905, '        Alba prima str. 5,1; "K"'),
    (25.0, 5, 5, "S", 902, "      Alba altera"),
]
CLADES = [
    ("k__A", 10, 8),
    ("k__A|g__Alba", 10, 8),
    ("k__A|g__Alba|s__Alba_prima", 7, 3),
    ("k__A|g__Alba|s__Alba_prima|t__SGB1", 7, 3),
    ("k__A|g__Alba|s__Alba_altera", 3, 5),
]
SPECIES = [CLADES[2][0], CLADES[4][0]]
BRACKEN = tabbed(
    "name  taxonomy_id  taxonomy_lvl  kraken_assigned_reads  added_reads  new_est_reads"
    "  fraction_total_reads",
    "Alba prima  901  S  10  2  12  0.600",
    "Alba altera  902  S  6  2  8  0.400",
)


def lines(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    "text",
    [
        lines(KRAKEN),
        lines((*row[:3], 70, 60, *row[3:]) for row in KRAKEN),
        lines(KRAKEN).replace("\tR\t", "\t-\t").replace("\tS1\t", "\t-\t"),
        "# KrakenUniq\n%\treads\ttaxReads\tkmers\tdup\tcov\ttaxID\trank\ttaxName\n"
        + lines(
            (
                *row[:3],
                9,
                1.5,
                "NA",
                row[4],
                {"S": "species", "G": "genus"}.get(row[3], "no rank"),
                row[5],
            )
            for row in KRAKEN
        ),
    ],
    ids=["Kraken 2", "minimizers", "Kraken 1", "KrakenUniq"],
)
def test_kraken_counts_each_clade_once(heard, text):
    table, said = heard(text)
    assert table.to_dict("index") == {"survey": {"Alba prima": 9, "Alba altera": 5}}
    assert "30% not classified to species" in said
    assert heard(text, rank="G")[0].to_dict("records") == [{"Alba": 17}]
    with pytest.raises(ValueError, match="Give rank='species' or rank='genus'"):
        heard(text, rank="family")


def test_taxa_of_one_name_stay_apart(heard):
    table, _ = heard(lines(KRAKEN).replace("altera", "prima"))
    assert list(table) == ["Alba prima (901)", "Alba prima (902)"]


def test_a_blank_control_among_reports_is_an_empty_sample(save):
    paths = [
        save(lines(KRAKEN), "gut.kraken2.report.txt"),
        save(lines(KRAKEN[:1]), "blank.kreport"),
    ]
    with pytest.warns(sk.InputWarning, match=r"gut.kraken2.*30%|blank.kreport.*100%"):
        table = sk.read_counts(paths)
    assert table.sum(axis=1).to_dict() == {"gut": 14, "blank": 0}


def test_bracken(read, heard):
    assert read(BRACKEN).to_dict("records") == [{"Alba prima": 12, "Alba altera": 8}]
    assert size(read(BRACKEN, count="kraken_assigned_reads")) == (1, 2, 16)
    assert list(read(BRACKEN, species="taxonomy_id", sample=False)) == ["901", "902"]
    genera = BRACKEN.replace("\tS\t", "\tG\t")
    assert "of genus rank, not species" in heard(genera)[1]
    with pytest.raises(ValueError, match="Give rank='genus'"):
        read(genera, rank="species")


@pytest.mark.parametrize(
    "text",
    [
        "#mpa_vJan21\nclade_name\tA\tB\n" + lines(CLADES),
        "#mpa_v30\nclade_name\tNCBI_tax_id\tA\tB\n"
        + lines(
            (name, "|".join("2" * (name.count("|") + 1)), a, b) for name, a, b in CLADES
        ),
        "ID\tA\tB\n#SampleID\tMetaphlan2_Analysis\tMetaphlan2_Analysis\n"
        + lines(CLADES),
        "#Classification\tA\tB\n" + lines(CLADES),
    ],
    ids=["4", "3", "2", "KrakenTools"],
)
def test_merged_metaphlan_tables(read, text):
    assert read(text).to_dict("split") == {
        "index": ["A", "B"],
        "columns": SPECIES,
        "data": [[7, 3], [3, 5]],
    }
    assert size(read(text, rank="genus")) == (2, 1, 18)


@pytest.mark.parametrize(
    ("header", "row", "total"),
    [
        ("", "{0}\t{1}", 10),
        ("#SampleID\tMetaphlan2_Analysis\n", "{0}\t{1}0.0", 100),
        (
            "#mpa_v30\n#metaphlan a.fq,b.fq -o x\n#SampleID\tMetaphlan_Analysis\n"
            "#clade_name\tNCBI_tax_id\trelative_abundance\tadditional_species\n",
            "{0}\t2|12|\t{1}0.0\tk__A|s__x,k__A|s__y",
            100,
        ),
        (
            "#mpa_vJan21\n#SampleID\tMetaphlan_Analysis\n#clade_name\tclade_taxid\t"
            "relative_abundance\tcoverage\testimated_number_of_reads_from_the_clade\n",
            "{0}\t2|12\t{1}0.0\t-\t{1}",
            10,
        ),
    ],
    ids=["Kraken", "2", "3", "with reads"],
)
def test_one_metaphlan_profile(read, header, row, total):
    table = read(header + "".join(row.format(*clade) + "\n" for clade in CLADES))
    assert (list(table.index), list(table), size(table)[2]) == (
        ["survey"],
        SPECIES,
        total,
    )


def test_the_unclassified_share_is_no_species(heard):
    table, said = heard("clade_name\tA\tB\nUNCLASSIFIED\t2\t0\n" + lines(CLADES))
    assert list(table) == SPECIES
    assert "10% not classified" in said


@given(
    st.dictionaries(
        st.tuples(*[st.sampled_from("ab")] * 3),
        st.tuples(st.integers(1, 99), st.integers(0, 99)),
        min_size=2,
    ),
    st.sampled_from([";", "; ", "|"]),
    st.sampled_from([("f__", "g__", "s__"), ("Fa", "Ge", "Sp")]),
    st.booleans(),
)
def test_nested_lineages_count_each_read_once(heard, leaves, separator, tags, sparse):
    clades = {}
    for path, counts in leaves.items():
        for depth in (1, 2, 3):
            name = separator.join(map(str.__add__, tags, path[:depth]))
            clades[name] = [
                a + b for a, b in zip(clades.get(name, (0, 0)), counts, strict=True)
            ]
    table, _ = heard(
        "taxon\tA\tB\n" + lines((k, *v) for k, v in clades.items()), sparse=sparse
    )
    assert size(table) == (2, len(leaves), sum(map(sum, leaves.values())))


def test_lineages_that_hold_remainders_are_kept_or_added_up(read, heard):
    text = "index,k__A;g__B;s__c,k__A;g__B;s__d,k__A;g__B,k__A;__;__\nx,5,3,1,1\ny,2,2,0,6\n"
    assert size(read(text)) == (2, 4, 20)
    table, said = heard(text, rank="genus")
    assert table.to_dict("list") == {"k__A;g__B": [9, 4]}
    assert "35% not classified to genus" in said


RANKED = (
    "taxon,rank,A,B\nAlba,genus,9,4\nAlba prima,species,5,3\nAlba altera,species,3,0\n"
)


def test_a_column_of_ranks(read, heard):
    table, said = heard(RANKED)
    assert list(table) == ["Alba prima", "Alba altera"]
    assert "nested" in said
    assert list(heard(RANKED, rank="genus")[0]) == ["Alba"]
    records = "site,taxon,rank,count\nA,Alba,G,9\nA,Alba prima,S,5\nA,Alba altera,S,4\n"
    assert size(heard(records)[0]) == (1, 2, 9)


@pytest.mark.parametrize(
    ("old", "new"), [("9,4", "1,4"), ("Alba,genus", "Chironomidae,family")]
)
def test_animals_named_only_to_genus_or_family_are_kept(heard, old, new):
    assert heard(RANKED.replace(old, new))[0].shape == (2, 3)


def test_subtotals_without_ranks_get_a_notice(heard, read):
    text = "taxon,A,B\ngrasses,8,3\noat,5,3\nrye,3,0\ntrees,3,9\noak,1,2\nelm,2,7\n"
    assert "'grasses', 'trees' as species, but each is the sum" in heard(text)[1]
    assert size(read(text, metadata=["grasses", "trees"])) == (2, 4, 23)


@pytest.mark.parametrize("rank", ["genus", "tribe"])
def test_a_rank_that_cannot_apply_is_refused(read, rank):
    with pytest.raises(ValueError, match="rank="):
        read(CLEAN, rank=rank)
