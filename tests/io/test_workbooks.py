"""xlsx workbooks: text that looks like numbers, formulas, and sheets of notes."""

import io
import zipfile

import openpyxl
import pytest

from .files import CLEAN, LONG, assert_is_the_table, workbook, zipped


def with_cell(xml):
    """Return the clean table with the cell that holds 11 as a spreadsheet stores it."""
    with zipfile.ZipFile(io.BytesIO(workbook(data=CLEAN))) as book:
        files = {name: book.read(name) for name in book.namelist()}
    sheet, old = "xl/worksheets/sheet2.xml", b'<c r="C4" t="n"><v>11</v></c>'
    assert old in files[sheet]
    return zipped(
        files | {sheet: files[sheet].replace(old, f'<c r="C4"{xml}</c>'.encode())}
    )


@pytest.mark.parametrize(
    "xml", ["><f>5+6</f><v>11</v>", '><f t="array" ref="C4">SUM({5,6})</f><v>11</v>']
)
def test_formulas_give_their_stored_results(read, xml):
    assert_is_the_table(read(with_cell(xml)))


def test_a_formula_that_gave_empty_text_is_a_blank(heard):
    table, said = heard(with_cell(' t="str"><f>IF(1,"",2)</f><v></v>'))
    assert table["Urtica dioica"].tolist() == [0, 2, 0]
    assert "1 blank" in said


@pytest.mark.parametrize(
    ("xml", "shown"),
    [
        ('><f t="array" ref="C4">SUM(5,6)</f><v/>', r"=SUM\(5,6\)"),
        (' t="e"><f>1/0</f><v>#DIV/0!</v>', "#DIV/0!"),
    ],
)
def test_a_formula_without_a_result_is_refused(read, xml, shown):
    with pytest.raises(ValueError, match=f"line 4, column 3.*'{shown}'"):
        read(with_cell(xml))


def test_only_text_cells_depend_on_the_decimal_mark(read):
    def saved(*cells):
        book = openpyxl.Workbook()
        book.active.append(["site", "oak", "elm"])
        book.active.append(["A", *cells])
        book.save(content := io.BytesIO())
        return content.getvalue()

    assert read(saved(1.234, 2)).to_numpy().tolist() == [[1.234, 2]]
    assert read(saved(True, False)).to_numpy().tolist() == [[1, 0]]
    with pytest.raises(ValueError, match=r"'1.250' could be a fraction"):
        read(saved(1.234, "1.250"))
    assert read(saved(1.234, "1.250"), decimal=",").to_numpy().tolist() == [
        [1.234, 1250]
    ]


@pytest.mark.parametrize(
    "notes",
    [
        {"Sheet9": "Counted in May\nby Ann"},
        {"Sheet9": "column,meaning\nplot,where it was\ncount,how many\nyear,2020"},
        {"Sheet9": "species,the Latin name\ncount,how many"},
        {"README": "year,2020\nplots,3", "Notas": "x"},
    ],
)
@pytest.mark.parametrize("text", [CLEAN, LONG])
def test_sheets_of_notes_are_passed_over(heard, notes, text):
    table, said = heard(workbook(**notes, data=text))
    assert_is_the_table(table)
    assert "Read the sheet 'data'" in said
