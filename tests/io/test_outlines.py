"""Nested taxa that are not written as lineages with bars or semicolons."""

import pytest

from .files import size

HEAD, FIRST, SECOND = "10,8", "6,3", "4,5"


def table(heading, *names):
    counts = [HEAD] * (len(names) - 2) + [FIRST, SECOND]
    lines = (f"{name},{row}\n" for name, row in zip(names, counts, strict=True))
    return f"{heading},A,B\n" + "".join(lines)


@pytest.mark.parametrize(
    "text",
    [
        table("taxon", "k__B", "p__F", "s__Alba_prima", "s__Cella_tertia"),
        table("taxon", "k__B", "k__B.g__X", "k__B.g__X.s__a", "k__B.g__X.s__b"),
        table("taxon", "B", "B/F", "B/F/X", "B/F/Y"),
        table("taxon", "B", "B > F", "B > F > X", "B > F > Y"),
        table("name,rank", "Poaceae,family", "Poa annua,species", "rye,species"),
    ],
    ids=["tags", "points", "slashes", "arrows", "column"],
)
def test_only_the_last_rank_is_kept(heard, text):
    found, said = heard(text)
    assert size(found) == (2, 2, 18)
    assert "nested" in said
    assert "as species, though" not in said


def test_another_rank_of_bare_tags(read):
    text = table("taxon", "k__B", "g__Alba", "s__Alba_prima", "s__Alba_secunda")
    assert read(text, rank="genus").to_dict() == {"g__Alba": {"A": 10, "B": 8}}


def test_higher_ranks_that_hold_more_than_their_species(heard, read):
    text = "taxon,A,B\nk__B,30,20\np__F,12,9\ns__Alba_prima,6,3\ns__Cella_tertia,4,5\n"
    assert "give rank='species'" in heard(text)[1]
    assert size(heard(text, rank="species")[0]) == (2, 2, 18)


def test_an_outline_of_several_levels_gets_advice_that_works(heard, read):
    text = table("taxon", "Root", "Bacteria", "Firmicutes", "Bacillus", "Listeria")
    assert "'Root', 'Bacteria', 'Firmicutes' as species, but each" in heard(text)[1]
    assert size(read(text, metadata=["Root", "Bacteria", "Firmicutes"])) == (2, 2, 18)


def test_taxa_named_to_different_ranks_are_not_nested(heard, read):
    birds = table("species", "Larus fuscus", "Larus fuscus/marinus", "Larus canus")
    assert size(read(birds)) == (2, 3, 36)
    text = "taxon,rank,A,B\nChironomidae,family,50,0\nBaetis niger,species,3,4\n"
    found, said = heard(text)
    assert size(found) == (2, 2, 57)
    assert "ranks" not in said
