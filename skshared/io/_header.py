"""Finding the header under any title lines, and the rectangle of cells below it."""

import re
from itertools import compress, pairwise

import numpy as np

from .._utils._arrays import Array
from .._utils._messages import InputWarning, show_some, warn
from ._cells import BLANK, Grid, Rows, Vocabulary
from ._names import is_a

_ROWS_SAMPLED = 200
_NOTE = re.compile(r"^[#*]|: |\S+ \S+ \S+")


def split_header(rows: Rows, header: bool | None) -> tuple[list[str] | None, Grid]:
    """Return the headings, if there are any, and the cells; empty columns are dropped."""
    if header is not False:
        rows = rows.only(slice(_first_table_row(rows), None))
    rows = _without_footnotes(rows)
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
    _refuse_repeats(rows, grid)
    filled = np.array([bool(name) for name in headings])
    filled[~filled] = grid.codes[:, ~filled].any(axis=0)
    return list(compress(headings, filled)), grid.take(columns=filled)


def _refuse_repeats(rows: Rows, grid: Grid) -> None:
    """Refuse a header that comes again, as where two tables were pasted together."""
    header = rows.row(0)
    if len(header) != len(grid.columns) or rows.vocabulary.numeric[header].all():
        return
    for i in np.flatnonzero(grid.codes[:, -1] == header[-1]):
        if np.array_equal(grid.codes[i], header):
            raise ValueError(f"Line {grid.lines[i]} repeats the header. Delete it.")


def _without_footnotes(rows: Rows) -> Rows:
    end = len(rows)
    while (
        end > 2
        and len(cells := rows.texts(end - 1)) == 1 < len(rows.row(0))
        and _NOTE.search(cells[0])
    ):
        end -= 1
    if end < len(rows):
        warn(
            f"Left out the note from line {rows.lines[end]} on: {rows.texts(end)[0]!r}.",
            InputWarning,
        )
    return rows.only(slice(end))


def join_genus(headings: list[str], grid: Grid) -> tuple[list[str], Grid]:
    """Make binomials of a genus column and a column of bare epithets."""
    genus, species = (
        [i for i, h in enumerate(headings[:50]) if is_a(kind, h)]
        for kind in ("genus", "species")
    )
    if not genus or len(species) != 1:
        return headings, grid
    genera, epithets = grid.texts(genus[0]), grid.texts(species[0])
    bare = [epithet[:1].islower() and "__" not in epithet for epithet in epithets]
    if np.mean(bare) <= 0.5:
        return headings, grid
    names = [f"{g} {e}".strip() for g, e in zip(genera, epithets, strict=True)]
    joined = grid.with_texts(species[0], np.array(names, object))
    kept = np.arange(len(headings)) != genus[0]
    return list(compress(headings, kept)), joined.take(columns=kept)


def _usual(lengths: Array) -> int:
    """Return the commonest length; in a tie, the one met first."""
    counts = np.bincount(lengths)
    return int(lengths[(counts == counts.max())[lengths].argmax()])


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
        filled = np.count_nonzero(row)
        start = rows.vocabulary.texts[row[0]]
        if filled > 1 and (numeric[row[row != BLANK]].all() or is_a("species", start)):
            return i
        if _is_title(row, below, usual, rows.vocabulary):
            continue
        if used.sum() <= 2 and (row[0] == BLANK or numeric[below[1:]].any()):
            return i  # one heading, over a single sample
        if filled > 1 and 2 * filled > used.sum():
            return i
    return 0


def _is_title(row: Array, below: Array, width: int, vocabulary: Vocabulary) -> bool:
    """Tell whether a row is a comment, or makes a worse header than the row below."""
    start, start_below = vocabulary.texts[[row[0], below[0]]]
    filled, filled_below = np.count_nonzero(row), np.count_nonzero(below)
    comment = start.startswith("#") and not is_a("sample", start)
    if comment and len(row) != width:
        return True
    words_below = not vocabulary.numeric[below].any()
    corner_below = is_a("species", start_below) or (
        is_a("sample", start_below) and not is_a("n_units", start_below)
    )
    if filled_below < 2 or not (words_below or corner_below):
        return False
    if comment or len(row) > width:
        return True
    if not corner_below:
        # A header may lack its corner cell, and headings below it would not repeat.
        may_lack_corner = not start or len(set(below)) < len(below)
        return bool(filled + may_lack_corner < filled_below)
    own_corner = not start or is_a("sample", start) or is_a("id", start)
    return bool(filled < filled_below) or (words_below and not own_corner)


def _has_header(rows: Rows) -> bool:
    row = rows.row(0)
    corner, *others = row[row != BLANK]
    numeric = rows.vocabulary.numeric
    texts = rows.texts(0)
    if any(
        is_a(kind, text) for kind in ("sample", "species", "id") for text in texts[:5]
    ):
        return True
    if not numeric[corner]:
        # Labels, then numbers, just as in the row below: this may be data as well.
        like_data = len(rows) > 1 and np.array_equal(numeric[row], numeric[rows.row(1)])
        if not (numeric[row].any() and (like_data or numeric[others].all())):
            return True
    elif not numeric[others].all():
        # A stray word among repeated numbers is a bad cell, not a header.
        return not (len(set(others)) < len(others) and numeric[others].mean() > 0.5)
    else:
        distinct = len(set(row[row != BLANK])) == len(others) + 1
        labels_below = all(rows.row(i)[0] for i in range(1, min(len(rows), 9)))
        one_short = len(rows) > 1 and _usual(rows.lengths[1:]) == rows.lengths[0] + 1
        if distinct and (one_short or (row[0] == BLANK and labels_below)):
            return True
        if len(row) < 4 or (np.diff(rows.vocabulary.values["."][row]) != 1).any():
            return False
    raise ValueError(
        f"Line {rows.lines[0]} ({show_some(texts)}) could be a header of numbers or the "
        "first row of counts. Give header=True or header=False."
    )
