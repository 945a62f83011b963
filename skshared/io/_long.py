"""Long tables, one record a row."""

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import InputWarning, show_some, warn
from ..survey._headings import is_a, names_a_total, plain
from ._cells import BLANK, Grid
from ._frame import count_frame, sample_index
from ._names import find
from ._options import Options

_ABSENT = ["absent", "notdetected", "no", "n", "false"]
_PRESENT = ["present", "detected", "yes", "y", "true", ""]


def _columns_of(headings: list[str], *kinds: str) -> list[int]:
    return [
        i for i, name in enumerate(headings) if any(is_a(kind, name) for kind in kinds)
    ]


def looks_long(headings: list[str], grid: Grid) -> bool:
    """Tell whether a table has a column of species, and records rather than samples."""
    headings = headings[:300]  # no long table is wider
    species = _columns_of(headings, "species")
    if not species or headings[0].startswith("#"):
        return False
    if len(headings) == 1 or (len(headings) == 3 and _columns_of(headings, "count")):
        return True
    cells = grid.codes[:, species[0]]
    if not grid.vocabulary.wordy[cells].any():  # codes, or a wide table's richness
        return len(headings) <= 8 and all(
            _columns_of(headings, k) for k in ("sample", "count")
        )
    named = cells[cells != BLANK]
    return (
        bool(_columns_of(headings, "sample")) or len(pd.unique(named)) < len(named) / 2
    )


def read_long(headings: list[str], grid: Grid, options: Options) -> pd.DataFrame:
    """Return the counts of a long table; repeated records are summed."""
    if options.species is None:
        (species,) = _only(headings, "species", _columns_of(headings, "species"))
    else:
        species = find(options.species, headings, "species")
    sample = _sample_columns(headings, species, options)
    metadata = [find(name, headings, "metadata") for name in options.metadata]
    status = _columns_of(headings, "status") + [
        i
        for i in _columns_of(headings, "presence")
        if _said(grid, i).isin(_ABSENT + _PRESENT).all()
    ]
    others = [
        i
        for i in range(len(headings))
        if i not in {species, *sample, *metadata, *status}
    ]
    grid = _without_totals(grid, [species, *sample], options)
    counts = _record_counts(headings, grid, others, status, options)

    for column in sample:
        _require(
            grid.codes[:, column] != BLANK,
            grid,
            headings,
            column,
            "names no sample. Fill it in.",
        )
    named = grid.codes[:, species] != BLANK  # a record of nothing marks an empty sample
    _require(
        named | (counts == 0),
        grid,
        headings,
        species,
        "names no species. Fill it in, or count it 0.",
    )
    rows, firsts = _number_samples(grid, sample)
    columns, names = pd.factorize(grid.codes[named, species])
    # Coordinates need no sorting, and repeats are summed as the table is filled.
    matrix = sparse.coo_array(
        (counts[named], (rows[named], columns)), (len(firsts), len(names))
    )

    def constant(column: int) -> Array:
        return grid.codes[:, column] == grid.codes[firsts, column][rows]

    for column in metadata:
        _require(
            constant(column),
            grid,
            headings,
            column,
            (
                "differs from an earlier record of the same sample. Add this column to "
                + argument("sample")
                + ", or drop it from "
                + argument("metadata")
                + "."
            ),
        )
    groupings = [
        i
        for i in others
        if len(firsts) < len(rows)
        and grid.vocabulary.wordy[grid.codes[firsts, i]].all()
        and np.ptp(grid.codes[firsts, i])
        and constant(i).all()
    ]
    levels = [
        (headings[i], grid.vocabulary.texts[grid.codes[firsts, i]])
        for i in dict.fromkeys([*sample, *metadata, *groupings])
    ]
    index = sample_index(levels, len(firsts))
    return count_frame(matrix, index, list(grid.vocabulary.texts[names]), options)


def _number_samples(grid: Grid, sample: list[int]) -> tuple[Array, Array]:
    """Return each record's sample, numbered as first met, and each sample's first record."""
    rows = np.zeros(len(grid.lines), np.int64)
    for column in sample:
        rows *= len(grid.vocabulary.texts)
        rows += grid.codes[:, column]
        rows, _ = pd.factorize(rows, size_hint=1024)
    highest = np.maximum.accumulate(rows)
    return rows, highest.searchsorted(np.arange(rows.max(initial=-1) + 1))


def _said(grid: Grid, column: int) -> pd.Series:
    return pd.Series(grid.texts(column)).str.casefold().str.replace(" ", "")


def _sample_columns(headings: list[str], species: int, options: Options) -> list[int]:
    if options.sample:
        return [find(name, headings, "sample") for name in options.sample]
    taken = {species, *_columns_of(headings, "count")}
    if not (free := [i for i in range(len(headings)) if i not in taken]):
        return []  # the records of a single sample
    events = [i for i in free if headings[i].casefold() == "eventid"]
    return _only(
        [headings[i] for i in free],
        "sample",
        events or _columns_of(headings, "sample", "time"),
    )


def _without_totals(grid: Grid, columns: list[int], options: Options) -> Grid:
    kept, texts = {plain(name) for name in options.keep}, grid.vocabulary.texts
    labels = {code for i in columns for code in pd.unique(grid.codes[:, i]).tolist()}
    totals = [
        code
        for code in sorted(labels)
        if names_a_total(texts[code]) and plain(texts[code]) not in kept
    ]
    if not totals:
        return grid
    warn(
        (
            f"Left out the records of {show_some(texts[totals])} as totals. Name it "
            "in " + argument("keep") + " if it is data."
        ),
        InputWarning,
    )
    return grid.take(np.isin(grid.codes[:, columns], totals).sum(axis=1) == 0)


def _only(headings: list[str], role: str, candidates: list[int]) -> list[int]:
    if len(candidates) != 1:
        several = " (or a list of them)" if role == "sample" else ""
        raise ValueError(
            f"This looks like a long table, one record a row, but its {role} column is "
            "unclear. Give "
            + argument(role)
            + (
                f" one of {show_some(headings, 20)}{several}. If it is a wide table, give "
                + argument("species_in")
                + " instead."
            )
        )
    return candidates


def _require(
    fine: Array, grid: Grid, headings: list[str], column: int, reason: str
) -> None:
    if not fine.all():
        cells = grid.take(columns=slice(column, column + 1))
        cells.refuse(~fine[:, None], [headings[column]], reason)


def _count_column(
    headings: list[str], grid: Grid, others: list[int], options: Options
) -> int | None:
    if isinstance(options.count, str):
        return find(options.count, headings, "count")
    if options.count is False:
        return None
    if named := [i for i in _columns_of(headings, "count") if i in others]:
        return _only(headings, "count", named)[0]
    numeric = [
        headings[i]
        for i in others
        if grid.vocabulary.numeric[grid.codes[:, i]].mean() > 0.5
    ]
    advice = (
        f"If the counts are in {show_some(numeric)}, name one in "
        + argument("count")
        + "; if not, give "
        + argument("count", False)
        + "."
    )
    if numeric and not options.long:
        raise ValueError(
            "This looks like a long table, but its count column is unclear. " + advice
        )
    if numeric:
        warn("Each record was counted as one individual. " + advice, InputWarning)
    return None


def _record_counts(
    headings: list[str],
    grid: Grid,
    others: list[int],
    status: list[int],
    options: Options,
) -> Array:
    absent = np.zeros(len(grid.lines), bool)
    for i in status:  # Darwin Core
        said = _said(grid, i)
        absent |= said.isin(_ABSENT).to_numpy()
        _require(
            said.isin(_ABSENT + _PRESENT).to_numpy(),
            grid,
            headings,
            i,
            "is neither present nor absent. Make it one of those, or drop the record.",
        )
    column = _count_column(headings, grid, others, options)
    if column is None:
        return (~absent).astype(np.int64)
    counts = grid.take(columns=slice(column, column + 1)).counts(
        [headings[column]], options.decimal
    )[:, 0]
    _require(
        (grid.codes[:, column] != BLANK) | absent,
        grid,
        headings,
        column,
        (
            "is no count, and the record is not marked absent. Fill it in, or give "
            + argument("count", False)
            + " to count each record once."
        ),
    )
    _require(
        ~absent | (counts == 0),
        grid,
        headings,
        column,
        "is the count of a record marked absent. Correct one of them.",
    )
    return counts
