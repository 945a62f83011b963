"""Small files of the kinds that have been misread, and the advice that they get."""

import ast
import json
import re
import warnings
from itertools import combinations, permutations
from pathlib import Path

import pandas as pd
import pytest

import skshared as sk
from skshared._utils._advice import message_of

from .files import size

FOLDER = Path(__file__).parent / "cases"
CASES = list(pd.read_csv(FOLDER / "EXPECTED.tsv", sep="\t", quoting=3).itertuples())
REFUSALS = {
    "text_thousands_point.xlsx": ("'1.250' could be a fraction", [21.25, 1270]),
    "ebird_x_count.csv": ("'X' .* present but not counted", [3]),
    "r_row_numbers_long.tsv": ("counts are in 'Total', name", [6, 3]),
    "presence_unsure.csv": ("'unsure' is neither present nor absent", []),
    "dwc_mixed_quantities.csv": ("mixes 'individuals', 'percentageCover'", [3]),
}
pytestmark = pytest.mark.filterwarnings("ignore::skshared.InputWarning")


def ways_out(raised):
    """Yield each argument that a message names, with its value or its first choice."""
    message = message_of(raised)
    for named in message.arguments():
        listed = re.search(
            rf"{named.name}= one of ('.*?')|in ('.*?').* {named.name}=", message
        )
        if named.value is not ...:
            yield {named.name: named.value}
        elif listed:
            yield {named.name: ast.literal_eval(listed[1] or listed[2])}


def outcomes(path, options):
    """Return the tables at the end of every chain of advice."""
    try:
        return [sk.read_counts(path, **options)]
    except ValueError as error:
        ways = list(ways_out(error))
        if "perhaps with" in str(error):  # these go together
            ways = [ways[0] | ways[1] | ways[2], *ways[3:]]
    assert not any(way.keys() & options.keys() for way in ways), "advice in a circle"
    return [table for way in ways for table in outcomes(path, options | way)]


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.file)
def test_each_case_is_read_rightly_or_refused_with_advice_that_works(case):
    path, options = FOLDER / case.file, json.loads(case.options)
    if case.file in REFUSALS:
        cause, totals = REFUSALS[case.file]
        with pytest.raises(ValueError, match=cause):
            sk.read_counts(path, **options)
        assert [size(table)[2] for table in outcomes(path, options)] == totals
    else:
        expected = case.n_samples, case.n_species, int(case.total)
        assert size(sk.read_counts(path, **options)) == expected
        # Without its options, it is still right, at once or by the first advice.
        assert size(outcomes(path, {})[0]) == expected


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.file)
def test_confirming_a_notice_changes_nothing_and_ends_it(case):
    if case.file in REFUSALS:
        return
    path, options = FOLDER / case.file, json.loads(case.options)
    with warnings.catch_warnings(record=True, action="always") as notices:
        table = sk.read_counts(path, **options)
    for message in (message_of(notice.message) for notice in notices):
        if confirm := re.search(r"(\w+)=(False)? to confirm", message):
            value = False if confirm[2] else re.search("'(\\w+)'", message)[1]
            with warnings.catch_warnings(action="error"):
                again = sk.read_counts(path, **options, **{confirm[1]: value})
            pd.testing.assert_frame_equal(again, table)


READABLE = [case for case in CASES if case.file not in REFUSALS]


@pytest.mark.parametrize("case", READABLE, ids=lambda case: case.file)
def test_advice_completes_any_part_of_the_right_options(case):
    options = json.loads(case.options)
    expected = case.n_samples, case.n_species, int(case.total)
    for n in range(len(options)):
        for part in combinations(options.items(), n):
            assert size(outcomes(FOLDER / case.file, dict(part))[0]) == expected


@pytest.mark.parametrize("sample", ["plot", "ruutu"])
@pytest.mark.parametrize("species", ["species", "laji"])
@pytest.mark.parametrize("count", ["count", "kpl"])
@pytest.mark.parametrize(
    "more", [{}, {"notes": list("abcde")}, {"taxid": [9, 7, 9, 8, 7]}]
)
def test_the_first_advice_reads_records_in_any_order_of_columns(
    save, sample, species, count, more
):
    names = [
        "Alba prima",
        "Borea secunda",
        "Alba prima",
        "Cella tertia",
        "Borea secunda",
    ]
    records = pd.DataFrame(
        {sample: list("PPQQQ"), species: names, count: [3, 1, 4, 2, 6]} | more
    )
    for order in permutations(records):
        path = save(records[list(order)].to_csv(index=False))
        assert size(outcomes(path, {})[0]) == (2, 3, 16), order


RECORDS = [
    "P1,Alba prima,3",
    "P1,Borea secunda,1",
    "P2,Alba prima,4",
    "P2,Cella tertia,2",
]


@pytest.mark.parametrize(
    "header",
    [
        "ruutu,laji,yksilöt",
        "plot,bird,seen",
        "vak,soort,aantal",
        "pond,species,count",
        "a,b,c",
    ],
)
@pytest.mark.parametrize("samples", ["P", ""], ids=["named", "numbered"])
def test_the_first_advice_reads_a_long_table_with_unfamiliar_headings(
    save, header, samples
):
    path = save("\n".join([header, *RECORDS, ""]).replace("\nP", f"\n{samples}"))
    with pytest.raises(ValueError, match="long table") as refusal:
        sk.read_counts(path)
    assert "species_in" not in str(refusal.value)
    assert size(outcomes(path, {})[0]) == (2, 3, 10)


def test_numbered_sites_and_common_names_are_not_one_species(save):
    path = save("site,bird,seen\n1,wren,3\n1,robin,1\n2,wren,4\n")
    assert [size(table) for table in outcomes(path, {})] == [(2, 2, 8)]


def test_a_long_table_forced_wide_gets_a_notice(heard):
    _, said = heard("\n".join(["ruutu,laji,kpl", *RECORDS, ""]), species_in="columns")
    assert "sample='ruutu', species='laji' and count='kpl'" in said


def test_a_wide_table_with_a_column_of_hosts_is_offered_its_way(save):
    path = save("sample,species,otu1,otu2\nA,Mus musculus,1,2\nB,Mus musculus,3,4\n")
    with pytest.raises(
        ValueError, match="wide table, give species_in='columns' instead"
    ):
        sk.read_counts(path)
    assert size(sk.read_counts(path, species_in="columns")) == (2, 2, 10)


def test_the_likely_columns_are_listed_first(read):
    filler = [f"term{i}" for i in range(30)]
    text = ",".join([*filler, "gewässer", "bird", "count"]) + "\n"
    text += "".join(",".join(["x"] * 30) + f",{record}\n" for record in RECORDS)
    with pytest.raises(ValueError, match="species= one of 'bird'"):
        read(text, count="count")
    with pytest.raises(ValueError, match="sample= one of 'gewässer'"):
        read(text, species="bird")
    with pytest.raises(ValueError, match="not among 'bird'"):
        read(text, species="birds")
