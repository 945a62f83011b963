"""Zip files of one table, and Darwin Core archives."""

import gzip

import pytest

from .files import CLEAN, assert_is_the_table, size, tabbed, workbook, zipped

TERMS = "http://rs.tdwg.org/dwc/terms/"


@pytest.mark.parametrize(
    "content",
    [CLEAN, gzip.compress(CLEAN.encode()), workbook(a=CLEAN)],
    ids=["text", "gzip", "xlsx"],
)
def test_a_zip_of_one_table(read, content):
    extras = {
        "README.txt": "Hello",
        "__MACOSX/d/._t": "x",
        "d/.DS_Store": "x",
        "d/": "",
    }
    assert_is_the_table(read(zipped({"d/t": content} | extras)))


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"a.csv": CLEAN, "b.csv": CLEAN}, "several files .'a.csv', 'b.csv'"),
        ({"README": "x"}, "no table"),
        ({"a.zip": zipped({"a.csv": CLEAN})}, "holds another"),
        ({"mimetype": "x", "meta.xml": "<a/>"}, "OpenDocument"),
        (
            {"1/VERSION": "", "1/metadata.yaml": "", "1/data/tree.nwk": "()"},
            "no feature table",
        ),
        ({"meta.xml": "<archive"}, "meta.xml is damaged"),
        ({"meta.xml": "<archive/>"}, "no table of occurrences"),
    ],
)
def test_other_zips_are_refused(read, files, message):
    with pytest.raises(ValueError, match=message):
        read(zipped(files))


def part(tag, kind, terms, extra="", header=1):
    fields = "".join(
        f'<field index="{i}" term="{TERMS}{t}"/>'
        for i, t in enumerate(terms.split(), 1)
    )
    return (
        f'<{tag} rowType="{TERMS}{kind}" fieldsTerminatedBy="\\t" fieldsEnclosedBy="" '
        f'ignoreHeaderLines="{header}"><files><location>{kind}.txt</location></files>'
        f'<{"id" if tag == "core" else "coreid"} index="0"/>{fields}{extra}</{tag}>'
    )


def archive(*parts, folder="", **tables):
    meta = f'<archive xmlns="http://rs.tdwg.org/dwc/text/">{"".join(parts)}</archive>'
    files = {"meta.xml": meta, "verbatim.txt": "x"} | {
        f"{k}.txt": v for k, v in tables.items()
    }
    return zipped({folder + name: content for name, content in files.items()})


@pytest.mark.parametrize("folder", ["", "download/"])
@pytest.mark.parametrize("header", [0, 1])
def test_occurrences_go_by_the_terms_of_meta_xml(read, folder, header):
    core = part(
        "core",
        "Occurrence",
        "eventID scientificName individualCount organismQuantity",
        header=header,
    )
    rows = tabbed('1  A  "Poa" annua  3  ', '2  A  "Carex  1  ', '3  B  Carex"  2  ')
    table = read(
        archive(core, folder=folder, Occurrence="a\tb\tc\td\te\n" * header + rows)
    )
    assert table.sum().to_dict() == {'"Poa" annua': 3, '"Carex': 1, 'Carex"': 2}
    assert list(table.index) == ["A", "B"]


EVENTS = part("core", "Event", "parentEventID locality")
EVENT_ROWS = tabbed(
    "id  parent  place", "P\t\twood", "A  P  wood", "B  P  moor", "C  P  moor"
)


def test_occurrences_get_the_columns_of_their_events(heard):
    default = f'<field term="{TERMS}organismQuantityType" default="percentageCover"/>'
    occurrences = part(
        "extension", "Occurrence", "scientificName organismQuantity", default
    )
    rows = tabbed("id  name  q", "B  oak  3", "A  oak  1", "B  elm  2")
    content = archive(EVENTS, occurrences, Event=EVENT_ROWS, Occurrence=rows)
    table, said = heard(content)
    assert table.sum(axis=1).to_dict() == {("B", "moor"): 5, ("A", "wood"): 1}
    assert "1 event(s) with no occurrence: 'C'" in said
    assert "'percentageCover', not individuals" in said
    assert size(heard(content, sample="parentEventID")[0]) == (1, 2, 6)
    with pytest.raises(
        ValueError, match=r"Line 5 .* 'Z', which is not among the events"
    ):
        heard(
            archive(
                EVENTS, occurrences, Event=EVENT_ROWS, Occurrence=rows + "Z\toak\t1\n"
            )
        )
    with pytest.raises(
        ValueError, match=r"'Occurrence.txt', which the archive does not hold"
    ):
        heard(archive(EVENTS, occurrences, Event=EVENT_ROWS))


def test_a_download_without_events_asks_for_its_samples(heard):
    core = part(
        "core", "Occurrence", "eventID eventDate locality species individualCount"
    )
    content = archive(
        core, Occurrence="x\n1\t\tMay\twood\toak\t\n2\t\tMay\tmoor\toak\t\n"
    )
    with pytest.raises(ValueError, match=r"sample= one of '(locality|eventDate)'"):
        heard(content)
    table, said = heard(content, sample="locality")
    assert size(table) == (2, 1, 2)
    assert "'individualCount' is empty" in said
