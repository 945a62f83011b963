"""The cells of an xlsx workbook, through openpyxl."""

import io
import warnings
from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from typing import Any

from .._utils._advice import argument
from .._utils._messages import import_extra, show_some
from ._cells import Rows
from ._source import check_size


def read_sheet(
    content: bytes, sheet: str | int | None, skip_rows: int, limit: int
) -> Rows:
    """Return the rows of one sheet. Formulas give their stored results, never run."""
    name, cells = _load(content, sheet, stored_results=False)
    if any(str(cell).startswith("=") for row in cells for cell in row):
        _, results = _load(content, name, stored_results=True)
        # A formula that was never calculated stays as text, and is refused as such.
        cells = [
            tuple(
                cell if result is None else result
                for cell, result in zip(*pair, strict=True)
            )
            for pair in zip(cells, results, strict=True)
        ]
    texts = [[_text(cell) for cell in row] for row in cells[skip_rows:]]
    width = max(map(len, texts), default=0)
    check_size(4 * width * sum(map(any, texts)), limit)
    padded = (row + [""] * (width - len(row)) if any(row) else [] for row in texts)
    return Rows.read(padded, skip_rows + 1, point_is_decimal=True)


def _load(
    content: bytes, sheet: str | int | None, stored_results: bool
) -> tuple[str, list[tuple]]:
    openpyxl = import_extra("openpyxl", "excel", "Reading an xlsx workbook")
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # styles and extensions
        try:
            book = openpyxl.load_workbook(
                io.BytesIO(content), read_only=True, data_only=stored_results
            )
            with closing(book):
                chosen = _choose(book.worksheets, sheet)
                return chosen.title, list(_values(chosen))
        except (KeyError, IndexError, TypeError, OSError, SyntaxError) as error:
            raise ValueError(
                f"The workbook is damaged ({error}). Save it again."
            ) from error


def _values(sheet: Any) -> Iterator[tuple]:
    sheet.reset_dimensions()  # some programs record a wrong extent
    return sheet.iter_rows(values_only=True)


def _choose(sheets: list[Any], wanted: str | int | None) -> Any:
    titles = [sheet.title for sheet in sheets]
    if wanted is None:
        filled = [
            s for s in sheets if any(c is not None for row in _values(s) for c in row)
        ]
        if len(filled) > 1:
            raise ValueError(
                "The workbook has several sheets: "
                f"{show_some((s.title for s in filled), 20)}. Choose one with "
                + argument("sheet")
                + "."
            )
        return (filled or sheets)[0]
    for position, title in enumerate(titles):
        if wanted == position or (
            str(wanted).casefold() == title.casefold() and isinstance(wanted, str)
        ):
            return sheets[position]
    raise ValueError(
        "There is no "
        + argument("sheet", wanted)
        + f"; the workbook has {show_some(titles, 20)}."
    )


def _text(cell: object) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return f"{cell:.0f}"
    if isinstance(cell, datetime):
        return cell.isoformat(" ").removesuffix(" 00:00:00")
    # A line break inside a cell must not shift the row numbers in messages.
    return "" if cell is None else str(cell).replace("\n", " ")
