"""Finding the header under any title lines, and the rectangle of cells below it."""

from itertools import pairwise

import numpy as np

from ..core._arrays import Array
from ..core._messages import show_some
from ._cells import BLANK, Grid, Rows
from ._names import is_a

_ROWS_SAMPLED = 200


def split_header(rows: Rows, header: bool | None) -> tuple[list[str] | None, Grid]:
    """Return the headings, if there are any, and the cells; empty columns are dropped."""
    if header is not False:
        rows = rows.only(slice(_first_table_row(rows), None))
    if not (_has_header(rows) if header is None else header):
        grid = rows.grid(_usual(rows.lengths))
        return None, grid.take(columns=grid.codes.max(axis=0) != BLANK)
    headings, body = rows.texts(0), rows.only(slice(1, None))
    if not len(body):
        raise ValueError(
            f"There are no counts under the header on line {rows.lines[0]}. If that line "
            "is data, give header=False."
        )
    usual = _usual(body.lengths)
    reach = max(len(body.row(i)) for i in range(min(len(body), _ROWS_SAMPLED)))
    if usual == rows.lengths[0] + 1 and reach > len(headings):
        headings = ["", *headings]  # R writes no heading over the row names
    elif usual == rows.lengths[0]:
        headings += [""] * (usual - len(headings))
    grid = body.grid(len(headings))
    filled = grid.codes.any(axis=0) | np.array([bool(name) for name in headings])
    return [h for h, kept in zip(headings, filled, strict=True) if kept], grid.take(
        columns=filled
    )


def _usual(lengths: Array) -> int:
    """Return the commonest length; in a tie, the one met first."""
    values, first, counts = np.unique(lengths, return_index=True, return_counts=True)
    return int(values[np.lexsort([first, -counts])[0]])


def _first_table_row(rows: Rows) -> int:
    numeric = rows.vocabulary.numeric
    sample = [rows.row(i) for i in range(min(len(rows), _ROWS_SAMPLED))]
    lengths = rows.lengths[: len(sample)]
    usual = _usual(lengths[::-1][lengths[::-1] > 1]) if lengths.max() > 1 else 1
    used = np.zeros(usual, bool)
    for row, length in zip(sample, lengths, strict=True):
        if length == usual:
            used[: len(row)] |= row != BLANK
    for i, (row, below) in enumerate(pairwise(sample)):
        filled, filled_below = np.count_nonzero(row), np.count_nonzero(below)
        start, start_below = rows.vocabulary.texts[[row[0], below[0]]]
        if filled > 1 and (numeric[row[row != BLANK]].all() or is_a("species", start)):
            return i
        comment = start.startswith("#") and not is_a("sample", start)
        corner_below = is_a("species", start_below) or is_a("sample", start_below)
        header_below = filled_below > 1 and (
            not numeric[below].any()
            or (corner_below and not is_a("n_units", start_below))
        )
        fits_worse = comment or len(row) > usual or filled < filled_below
        if (header_below and fits_worse) or (comment and len(row) != usual):
            continue
        if used.sum() <= 2 and (row[0] == BLANK or numeric[below[1:]].any()):
            return i  # one heading, over a single sample
        if filled > 1 and 2 * filled > used.sum():
            return i
    return 0


def _has_header(rows: Rows) -> bool:
    row = rows.row(0)
    corner, *others = row[row != BLANK]
    numeric = rows.vocabulary.numeric
    if not numeric[others].all() or not (others or numeric[corner]):
        # A stray word among repeated numbers is a bad cell, not a header.
        repeats = len(set(others)) < len(others)
        return not (numeric[corner] and repeats and numeric[others].mean() > 0.5)
    texts = rows.texts(0)
    if numeric[corner]:
        distinct = len(set(row[row != BLANK])) == len(others) + 1
        unnamed_corner = row[0] == BLANK and all(
            rows.row(i)[0] for i in range(1, min(len(rows), 9))
        )
        one_short = len(rows) > 1 and _usual(rows.lengths[1:]) == rows.lengths[0] + 1
        if distinct and (unnamed_corner or one_short):
            return True
        steps = np.diff(rows.vocabulary.values["."][row])
        if len(row) < 4 or (steps != 1).any():
            return False
    elif any(
        is_a(kind, rows.vocabulary.texts[corner])
        for kind in ("sample", "species", "id")
    ):
        return True
    raise ValueError(
        f"Line {rows.lines[0]} ({show_some(texts)}) could be a header of numbers or the "
        "first row of counts. Give header=True or header=False."
    )
