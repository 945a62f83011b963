"""Wide tables, with species along either axis."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..core._arrays import Array
from ..core._labels import looks_like_metadata, plain
from ..core._messages import InputWarning, show_some, warn
from ._cells import BLANK, Grid, Vocabulary
from ._frame import count_frame, sample_index
from ._names import find, is_a, names_a_species, names_a_total
from ._options import Options

_LABELS_SAMPLED = 200


@dataclass
class _Axis:
    """The rows or the columns of a table, and which of them still count as data."""

    kind: str
    names: list[str] | None
    cells: Array  # one row of codes for each line along this axis
    places: Array  # line or column numbers in the file
    is_data: Array

    @property
    def place(self) -> str:
        return "line" if self.kind == "row" else "column"

    def named(self) -> list[tuple[int, str]]:
        return [(i, name) for i, name in enumerate(self.names or []) if self.is_data[i]]

    def set_aside(
        self, positions: Sequence[int], notice: str | None = None
    ) -> list[int]:
        self.is_data[list(positions)] = False
        if positions and notice:
            names = (
                show_some((self.names[i] for i in positions), 12) if self.names else ""
            )
            warn(notice.format(kind=self.kind, names=names), InputWarning)
        return list(positions)


def read_wide(headings: list[str] | None, grid: Grid, options: Options) -> pd.DataFrame:
    """Return the counts of a wide table, with what is not a species in the index."""
    vocabulary = grid.vocabulary
    label_column = _label_column(headings, grid, options)
    labels = None if label_column is None else list(grid.texts(label_column))
    corner = headings[label_column] if headings and label_column is not None else ""
    rows = _Axis("row", labels, grid.codes, grid.lines, np.ones(len(grid.lines), bool))
    columns = _Axis(
        "column", headings, grid.codes.T, grid.columns, np.ones(len(grid.columns), bool)
    )
    columns.set_aside([] if label_column is None else [label_column])
    named_rows, named_columns = _named_metadata(options.metadata, rows, columns, corner)
    kept = {plain(name) for name in options.keep}
    for axis in (rows, columns):
        axis.set_aside(
            [
                i
                for i, name in axis.named()
                if names_a_total(name) and plain(name) not in kept
            ],
            "Left out the {kind} {names} as a total or summary. Name it in keep= if it is data.",
        )
    text_columns = columns.set_aside(_text_lines(columns, rows, vocabulary))

    if (options.species_in or _orientation(corner, rows, columns)) == "columns":
        species, samples, metadata = columns, rows, named_columns + text_columns
        _notice_stray_text(text_columns, columns)
        if text_columns and columns.is_data.sum() == 1 and not options.species_in:
            raise ValueError(
                "There is only one column of numbers, as in a long table. Name its columns "
                "with sample=, species= and count=, or give species_in='columns'."
            )
    else:
        species, samples = rows, columns
        metadata = named_rows + rows.set_aside(_text_lines(rows, columns, vocabulary))
        expected = (
            {len(grid.columns) - 1} if corner.startswith("#") else set()
        )  # taxonomy
        columns.set_aside(
            [i for i in text_columns if i not in expected],
            "Left out the text {kind} {names}, which describes species and is no sample.",
        )
    samples.set_aside(
        [
            i
            for i, name in samples.named()
            if plain(name) not in kept
            and (
                (is_a("n_units", name) and not is_a("sample", name))
                or (samples is columns and _numbers_species(i, label_column, columns))
            )
        ],
        "Left out the {kind} {names}, which describes species. Name it in keep= if it is a sample.",
    )
    metadata += species.set_aside(
        [
            i
            for i, name in species.named()
            if (looks_like_metadata(name) or is_a("n_units", name))
            and plain(name) not in kept
        ],
        "Took the numeric {kind} {names} as metadata, not species, and put it in the index. "
        "Name it in metadata= to confirm, or in keep= if it is a species.",
    )
    if not (rows.is_data.any() and columns.is_data.any()):
        raise ValueError(
            "No counts were found: every column holds text or metadata. Write presences as 1 "
            "and 0; for a long table, one record a row, give sample= and species=."
        )
    _check_names(species, samples)

    body = grid.take(rows.is_data, columns.is_data)
    counts = body.counts([name for _, name in columns.named()], options.decimal)
    _notice_blanks(body)
    counts = counts if species is columns else counts.T
    _notice_unnamed_summaries(counts, species, samples, kept)
    _notice_odd_names(species, kept)
    levels = [
        (
            species.names[i] if species.names else None,
            _level(species.cells[i, samples.is_data], vocabulary),
        )
        for i in sorted(metadata)
    ]
    if samples.names:
        ids = np.array([name for _, name in samples.named()], dtype=object)
        levels.insert(0, (corner if samples is rows else None, ids))
    names = [name for _, name in species.named()] if species.names else None
    return count_frame(counts, sample_index(levels, len(counts)), names, options)


def _label_column(
    headings: list[str] | None, grid: Grid, options: Options
) -> int | None:
    """Return the column that names the rows, if any does."""
    wordy = grid.vocabulary.wordy
    if headings is None:
        return 0 if wordy[grid.codes[:, 0]].mean() > 0.5 else None
    corner = headings[0]
    if not corner or is_a("species", corner) or is_a("sample", corner):
        return 0
    for i, heading in enumerate(headings[:12]):  # after Family and the like
        if is_a("species", heading) and (
            heading.startswith("#") or wordy[grid.codes[:, i]].mean() > 0.5
        ):
            return i
    if plain(corner) in map(plain, options.keep):
        return None
    named = (
        is_a("id", corner)
        or is_a("time", corner)
        or plain(corner) in map(plain, options.metadata)
    )
    words = wordy[grid.codes[:, 0]].mean() > 0.5 and not names_a_species(corner)
    return 0 if named or words or options.species_in == "rows" else None


def _numbers_species(column: int, label_column: int | None, columns: _Axis) -> bool:
    """Tell whether a column holds serial numbers or codes, ahead of the species' names."""
    return (
        label_column is not None
        and column < label_column
        and bool(columns.is_data[label_column:].any())
    )


def _named_metadata(
    names: list[str], rows: _Axis, columns: _Axis, corner: str
) -> tuple[list[int], list[int]]:
    headings = columns.names or []
    everything = [*headings, *(rows.names or [])]
    found = {
        find(name, everything, "metadata")
        for name in names
        if plain(name) != plain(corner)
    }
    return (
        rows.set_aside([i - len(headings) for i in found if i >= len(headings)]),
        columns.set_aside([i for i in found if i < len(headings)]),
    )


def _text_lines(axis: _Axis, across: _Axis, vocabulary: Vocabulary) -> list[int]:
    """Return the lines that hold words and no counts; a mixed line is left to fail."""
    found = []
    # A line of words has one in its first few cells, or at least is not all numbers there.
    first_cells = axis.cells[:, np.flatnonzero(across.is_data)[:20]]
    for i in np.flatnonzero(
        axis.is_data & ~vocabulary.numeric[first_cells].any(axis=1)
    ):
        cells = axis.cells[i, across.is_data]
        if vocabulary.wordy[cells].any() and not vocabulary.numeric[cells].any():
            found.append(int(i))
    return [i for i in found if not (axis.names and names_a_species(axis.names[i]))]


def _orientation(corner: str, rows: _Axis, columns: _Axis) -> str:
    """Return where the species are, if the evidence points one way only."""
    if corner.casefold().startswith("#otu"):
        return "rows"
    votes = set()
    if is_a("species", corner) or is_a("sample", corner):
        votes.add("rows" if is_a("species", corner) else "columns")
    if any(
        is_a("sample", name) for name in (columns.names or [])[1:4] if name.isalpha()
    ):
        votes.add("columns")
    firsts = []
    for side, axis in (("rows", rows), ("columns", columns)):
        names = [name for _, name in axis.named()[:_LABELS_SAMPLED]]
        others = [name for name in names if not looks_like_metadata(name)]
        if sum(map(names_a_species, others)) > 0.6 * len(others) or (
            len(others) and any(is_a("covariate", name) for name in names)
        ):
            votes.add(side)
        firsts.append(
            f"The {side} "
            + (f"start {show_some(names, 4)}." if names else "have no labels.")
        )
    if len(votes) == 1:
        return votes.pop()
    raise ValueError(
        f"Cannot tell which way round the table is. {' '.join(firsts)} Give "
        "species_in='rows' or species_in='columns'."
    )


def _check_names(species: _Axis, samples: _Axis) -> None:
    for what, axis in (("species", species), ("sample", samples)):
        if blank := [i for i, name in axis.named() if not name]:
            raise ValueError(
                f"The {what} of {axis.place} {axis.places[blank[0]]} has no name. Give it one "
                "(unmerge and fill any merged cells), or delete it if it is a total."
            )
    names = pd.Index([name for _, name in samples.named()])
    if samples.kind == "column" and names.has_duplicates:
        warn(
            f"Several samples are named {show_some(names[names.duplicated()].unique())}.",
            InputWarning,
        )
    seen: dict[str, int] = {}
    for i, name in species.named():
        if seen.setdefault(name, i) != i:
            raise ValueError(
                f"The species {name!r} is in {species.place}s {species.places[seen[name]]} and "
                f"{species.places[i]}. Merge or rename them; for a long table, one record "
                "a row, give sample= and species=."
            )


def _level(codes: Array, vocabulary: Vocabulary) -> Array:
    """Return metadata as numbers if nothing is lost by it, else as exact text."""
    texts, point, comma = (
        x[codes] for x in (vocabulary.texts, *vocabulary.values.values())
    )
    padded = any(text[:1] == "0" and text[1:2].isdigit() for text in texts)
    values = comma if np.isnan(point).any() else point
    if (
        padded
        or np.isnan(values).any()
        or len(set(values)) < len(set(texts))
        or (point > comma).any()
    ):
        return np.where(codes == BLANK, np.nan, texts)
    return (
        values
        if (values % 1).any() or values.max() > 2**53
        else values.astype(np.int64)
    )


def _notice_stray_text(text_columns: list[int], columns: _Axis) -> None:
    def known(i: int) -> bool:
        name = columns.names[i] if columns.names else ""
        return looks_like_metadata(name) or is_a("remarks", name)

    data = np.flatnonzero(columns.is_data)
    columns.set_aside(
        [i for i in text_columns if len(data) and data[0] < i and not known(i)],
        "Put the text {kind} {names}, which stands among the counts, in the index. Name it "
        "in metadata= to confirm; if it is a species, write its counts as numbers.",
    )


def _notice_odd_names(species: _Axis, kept: set[str]) -> None:
    """Remark on one-word labels at either end of a list of binomials."""
    names = [name for _, name in species.named()]
    ends = list(dict.fromkeys(names[:10] + names[-10:]))
    odd = [
        n
        for n in ends
        if n.isalpha() and not names_a_species(n) and plain(n) not in kept
    ]
    if odd and sum(map(names_a_species, ends)) >= max(2, len(ends) / 2):
        warn(
            f"Read {show_some(odd)} as species, though the others have two-part names. Name it "
            "in metadata= to leave it out, or in keep= to confirm.",
            InputWarning,
        )


def _notice_blanks(body: Grid) -> None:
    blank = body.codes == BLANK
    if n_blank := np.count_nonzero(blank):
        row, column = divmod(int(blank.argmax()), blank.shape[1])
        warn(
            f"Read {n_blank:,} blank cell(s) as zero; the first is on line "
            f"{body.lines[row]}, column {body.columns[column]}.",
            InputWarning,
        )


def _notice_unnamed_summaries(
    counts: Array, species: _Axis, samples: _Axis, kept: set[str]
) -> None:
    """Remark on outer lines whose numbers, though not their names, give them away."""
    for axis, lines in ((species, counts.T), (samples, counts)):
        if min(lines.shape) < 3:
            continue
        totals, (first, last) = lines.sum(axis=0), np.flatnonzero(axis.is_data)[[0, -1]]
        suspects = {
            i: "the total of the others"
            for i, line in ((first, lines[0]), (last, lines[-1]))
            if np.count_nonzero(line) > 2 and np.allclose(2 * line, totals, rtol=1e-9)
        }
        if axis is species and lines.shape[1] > 4 and (np.diff(lines[0]) == 1).all():
            suspects[first] = "a serial number"
        elif (
            axis is species
            and lines[0, 0] > 1
            and (lines[0] == lines[0, 0]).all()
            and lines[0, 0] == lines.max()
        ):
            suspects[first] = "a number of sampling units"
        for i, guess in suspects.items():
            name = axis.names[i] if axis.names else f"number {axis.places[i]}"
            if plain(name) not in kept:
                warn(
                    f"The {axis.kind} {name!r} was read as counts, but looks like {guess}. "
                    "Name it in metadata= to leave it out, or in keep= to confirm.",
                    InputWarning,
                )
