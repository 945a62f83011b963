"""Wide tables, with species along either axis."""

import numpy as np
import pandas as pd

from .._utils._advice import argument
from .._utils._arrays import Array
from ..survey._headings import (
    is_a,
    looks_like_metadata,
    names_a_species,
    names_a_total,
    plain,
)
from ._axis import Axis, orientation
from ._cells import BLANK, Grid, Vocabulary
from ._frame import count_frame, sample_index
from ._names import find
from ._notices import (
    check_names,
    notice_blanks,
    notice_odd_names,
    notice_stray_text,
    notice_unnamed_summaries,
)
from ._options import Options

_TOTAL = (
    "Left out the {kind} {names} as a total or summary. Name it in "
    + argument("keep")
    + " if it is data."
)
_SPECIES_TEXT = (
    "Left out the text {kind} {names}, which describes species and is no sample."
)
_SPECIES_NUMBERS = (
    "Left out the {kind} {names}, which describes species. Name it in "
    + argument("keep")
    + " if it is a sample."
)
_COVARIATE = (
    "Took the numeric {kind} {names} as metadata, not species, and put it in "
    "the index. Name it in "
    + argument("metadata")
    + " to confirm, or in "
    + argument("keep")
    + " if it is a species."
)


def read_wide(headings: list[str] | None, grid: Grid, options: Options) -> pd.DataFrame:
    """Return the counts of a wide table, with what is not a species in the index."""
    label_column = _label_column(headings, grid, options)
    labels = None if label_column is None else list(grid.texts(label_column))
    corner = headings[label_column] if headings and label_column is not None else ""
    kept = frozenset(map(plain, options.keep))
    rows = Axis("row", labels, grid.codes, grid.lines, kept)
    columns = Axis("column", headings, grid.codes.T, grid.columns, kept)
    columns.set_aside([] if label_column is None else [label_column])
    species, samples, metadata = _sort_lines(
        rows, columns, corner, label_column, grid.vocabulary, options
    )
    check_names(species, samples)

    body = grid.take(rows.is_data, columns.is_data)
    counts = body.counts([name for _, name in columns.named()], options.decimal)
    counts = counts if species is columns else counts.T
    notice_blanks(body)
    notice_unnamed_summaries(counts, species, samples)
    notice_odd_names(species)

    levels = [
        (species.name_of(i), _level(species.cells[i, samples.is_data], grid.vocabulary))
        for i in sorted(metadata)
    ]
    if samples.names:
        ids = np.array([name for _, name in samples.named()], dtype=object)
        levels.insert(0, (corner if samples is rows else "", ids))
    names = [name for _, name in species.named()] if species.names else None
    return count_frame(counts, sample_index(levels, len(counts)), names, options)


def _sort_lines(
    rows: Axis,
    columns: Axis,
    corner: str,
    label_column: int | None,
    vocabulary: Vocabulary,
    options: Options,
) -> tuple[Axis, Axis, list[int]]:
    """Set aside all but the counts; return the species, the samples and the metadata."""
    named_rows, named_columns = _named_metadata(options.metadata, rows, columns, corner)
    for axis in (rows, columns):
        axis.set_aside(axis.suspects(names_a_total), _TOTAL)
    text_columns = columns.set_aside(_text_lines(columns, rows, vocabulary))
    if (options.species_in or orientation(corner, rows, columns)) == "columns":
        species, samples, metadata = columns, rows, named_columns + text_columns
        notice_stray_text(text_columns, columns)
        if text_columns and columns.is_data.sum() == 1 and not options.species_in:
            raise ValueError(
                "There is only one column of numbers, as in a long table. Name its "
                "columns with "
                + argument("sample")
                + ", "
                + argument("species")
                + " and "
                + argument("count")
                + ", or give "
                + argument("species_in", "columns")
                + "."
            )
    else:
        species, samples = rows, columns
        metadata = named_rows + rows.set_aside(_text_lines(rows, columns, vocabulary))
        taxonomy = len(columns.places) - 1 if corner.startswith("#") else None
        columns.set_aside([i for i in text_columns if i != taxonomy], _SPECIES_TEXT)
        if label_column and columns.is_data[label_column:].any():
            # Numbers ahead of the species' names are their serial numbers or codes.
            serials = [i for i in columns.suspects(bool) if i < label_column]
            columns.set_aside(serials, _SPECIES_NUMBERS)
    tallies = samples.suspects(
        lambda name: is_a("n_units", name) and not is_a("sample", name)
    )
    samples.set_aside(tallies, _SPECIES_NUMBERS)
    covariates = species.suspects(
        lambda name: looks_like_metadata(name) or is_a("n_units", name)
    )
    metadata += species.set_aside(covariates, _COVARIATE)
    if not (rows.is_data.any() and columns.is_data.any()):
        raise ValueError(
            "No counts were found: every column holds text or metadata. Write "
            "presences as 1 and 0; for a long table, one record a row, give "
            + argument("sample")
            + " and "
            + argument("species")
            + "."
        )
    return species, samples, metadata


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


def _named_metadata(
    names: list[str], rows: Axis, columns: Axis, corner: str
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


def _text_lines(axis: Axis, across: Axis, vocabulary: Vocabulary) -> list[int]:
    """Return the lines that hold words and no counts; a mixed line is left to fail."""
    found = []
    # A look at the first few cells rules out nearly every line.
    first_cells = axis.cells[:, np.flatnonzero(across.is_data)[:20]]
    for i in np.flatnonzero(
        axis.is_data & ~vocabulary.numeric[first_cells].any(axis=1)
    ):
        cells = axis.cells[i, across.is_data]
        has_words = vocabulary.wordy[cells].any()
        unfilled = (cells == BLANK).all() and axis.is_suspect(
            axis.name_of(int(i)), _meant_for_text
        )
        if unfilled or (has_words and not vocabulary.numeric[cells].any()):
            found.append(int(i))
    return [i for i in found if not (axis.names and names_a_species(axis.names[i]))]


def _meant_for_text(name: str) -> bool:
    return is_a("taxonomy", name) or is_a("remarks", name)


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
