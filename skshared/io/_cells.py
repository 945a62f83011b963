"""Rows of cells, each held as a code for its text.

A count table has millions of cells but few distinct texts, so trimming and parsing
are done once a text, and everything else is array look-ups.
"""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, count, islice
from typing import NoReturn

import numpy as np
import pandas as pd

from .._utils._advice import argument
from .._utils._arrays import Array
from ..survey._table import LARGEST_COUNT
from ._numbers import MISSING, readings

BLANK = 0
_PADDING = " \t\n\u00a0\u200b\u202f\u3000\ufeff"


@dataclass(frozen=True)
class Vocabulary:
    """The distinct texts of a file; the first is the blank."""

    texts: Array
    point_is_decimal: bool  # true where the format rules out points for thousands

    @cached_property
    def values(self) -> dict[str, Array]:
        """Each text's value under each decimal mark, or NaN."""
        return readings(self.texts)

    @cached_property
    def numeric(self) -> Array:
        """Which texts are numbers."""
        return ~np.isnan(self.values["."]) | ~np.isnan(self.values[","])

    @cached_property
    def wordy(self) -> Array:
        """Which texts are words, and not numbers or what stands in for a count."""
        marks = MISSING | {"", "x", "+", "-", "\u2013", "*", "?", "."}
        plain = [
            text.lower() not in marks and text[0] not in "<>#" for text in self.texts
        ]
        return np.array(plain) & ~self.numeric


@dataclass(frozen=True)
class Rows:
    """The rows of a file that hold anything, whatever their lengths."""

    vocabulary: Vocabulary
    codes: Array
    starts: Array
    lengths: Array
    lines: Array
    ends_abruptly: bool = False  # the text has no final line end

    @classmethod
    def read(
        cls, rows: Iterator[Sequence[str]], first_line: int, point_is_decimal: bool
    ) -> "Rows":
        """Code the cells, in batches so that the rows never pile up."""
        known: defaultdict[str, int] = defaultdict(count().__next__)
        known[""]
        parts, sizes, batch_rows = [np.zeros(0, np.int32)], [np.zeros(0, np.intp)], 1
        while batch := list(islice(rows, batch_rows)):
            sizes.append(np.fromiter(map(len, batch), np.intp, len(batch)))
            cells = map(known.__getitem__, chain.from_iterable(batch))
            parts.append(np.fromiter(cells, np.int32, sizes[-1].sum()))
            batch_rows = 1 + min(500, 50_000 // max(1, len(batch[-1])), 2 * batch_rows)
        coded = list(known), np.concatenate(parts), np.concatenate(sizes)
        return cls.from_codes(*coded, first_line, point_is_decimal)

    @classmethod
    def from_codes(
        cls,
        known: list[str],
        codes: Array,
        lengths: Array,
        first_line: int,
        point_is_decimal: bool,
    ) -> "Rows":
        """Trim the texts, number the lines, and drop the rows that hold nothing."""
        starts = np.cumsum(lengths) - lengths
        lines = first_line + np.arange(len(lengths))
        if (breaks := np.array([text.count("\n") for text in known])).any():
            lines += np.append(0, np.cumsum(breaks[codes]))[starts]
        trimmed = [
            unicodedata.normalize("NFC", text.strip(_PADDING).replace("\u00a0", " "))
            for text in known
        ]
        merged, texts = pd.factorize(np.array(trimmed, dtype=object))
        if len(texts) < len(trimmed):
            codes = merged.astype(np.int32)[codes]
        filled = lengths > 0
        if filled.any() and not codes.all():
            filled[filled] = np.maximum.reduceat(codes, starts[filled]) != BLANK
        vocabulary = Vocabulary(texts, point_is_decimal)
        return cls(vocabulary, codes, starts, lengths, lines).only(filled)

    def __len__(self) -> int:
        return len(self.lengths)

    def only(self, which: Array | slice) -> "Rows":
        """Keep some rows."""
        which = _as_slice(which)
        return replace(
            self,
            starts=self.starts[which],
            lengths=self.lengths[which],
            lines=self.lines[which],
        )

    def row(self, i: int) -> Array:
        """Return one row's codes, without its trailing blanks."""
        cells = self.codes[self.starts[i] : self.starts[i] + self.lengths[i]]
        return cells[: np.flatnonzero(cells)[-1] + 1]

    def texts(self, i: int, limit: int | None = None) -> list[str]:
        """Return the texts of one row, or of its first cells."""
        return list(self.vocabulary.texts[self.row(i)[:limit]])

    def grid(self, width: int) -> "Grid":
        """Cut every row to one width, refusing those that lack cells or lose any."""
        faulty = self.lengths < width
        if (long := np.flatnonzero(self.lengths > width)).size:
            ends = self.starts[long] + self.lengths[long]
            bounds = np.column_stack([self.starts[long] + width, ends]).ravel()
            surplus = np.maximum.reduceat(self.codes[: ends[-1]], bounds[:-1])[::2]
            faulty[long] = surplus != BLANK
        if faulty.any():
            i = int(faulty.argmax())
            raise ValueError(
                f"Line {self.lines[i]} has {self.lengths[i]} cell(s) where {width} were "
                "expected, so the table is ragged or cut off. Mend that line; if the "
                "table was split wrongly, give "
                + argument("delimiter")
                + " or "
                + argument("skip_rows")
                + "."
            )
        windows = np.lib.stride_tricks.sliding_window_view(self.codes, width)
        first, last, step = self.starts[0], self.starts[-1], self.lengths[0]
        evenly_spaced = (np.diff(self.starts) == step).all()  # then nothing is copied
        codes = (
            windows[first : last + 1 : step] if evenly_spaced else windows[self.starts]
        )
        grid = Grid(self.vocabulary, codes, self.lines, np.arange(1, width + 1))
        stops_short = self.ends_abruptly and grid.codes[-1, -1] == BLANK
        if stops_short and np.count_nonzero(grid.codes == BLANK) == 1:
            raise ValueError(
                f"Line {self.lines[-1]} stops at a delimiter, so the file looks cut off. "
                "Copy it again, or write 0 in that last cell."
            )
        return grid


@dataclass(frozen=True)
class Grid:
    """A rectangle of cells that know their place in the file."""

    vocabulary: Vocabulary
    codes: Array
    lines: Array
    columns: Array  # numbered from 1

    def take(
        self, rows: Array | slice = slice(None), columns: Array | slice = slice(None)
    ) -> "Grid":
        """Keep some rows and columns, given as masks or slices."""
        codes = self.codes[_as_slice(rows)][:, _as_slice(columns)]
        return Grid(self.vocabulary, codes, self.lines[rows], self.columns[columns])

    def texts(self, column: int) -> Array:
        """Return the texts of one column."""
        return self.vocabulary.texts[self.codes[:, column]]

    def with_texts(self, column: int, texts: Array) -> "Grid":
        """Return the grid with other texts in one column."""
        known = self.vocabulary.texts
        merged, everything = pd.factorize(np.concatenate([known, texts]))
        codes = self.codes.copy()
        codes[:, column] = merged[len(known) :]
        return replace(
            self, vocabulary=replace(self.vocabulary, texts=everything), codes=codes
        )

    def refuse(self, faulty: Array, names: Sequence[str], reason: str) -> NoReturn:
        """Raise for the first cell that ``faulty`` marks."""
        row, column = divmod(int(faulty.argmax()), faulty.shape[1])
        text = self.vocabulary.texts[self.codes[row, column]]
        name = f" ({names[column]!r})" if len(names) and names[column] else ""
        raise ValueError(
            f"On line {self.lines[row]}, column {self.columns[column]}{name}: "
            f"{repr(text) if text else 'a blank'} " + reason
        )

    def counts(self, names: Sequence[str], decimal: str | None) -> Array:
        """Return the cells as numbers, whole if they all are; a blank is 0."""
        used = np.zeros(len(self.vocabulary.texts), bool)
        used[self.codes] = True
        used[BLANK] = False
        values = self.vocabulary.values[decimal or self._decimal_mark(used, names)]
        for faulty, reason in [
            (
                np.isnan(values),
                (
                    "is not a count. Write a number, or 0 for an absent species. If these "
                    "cells are not counts, name their heading in "
                    + argument("metadata")
                    + "."
                ),
            ),
            (
                values < 0,
                (
                    "is negative. Correct it; if these cells are not counts, name their "
                    "heading in " + argument("metadata") + "."
                ),
            ),
            (values > LARGEST_COUNT, "is too large to be held exactly. Correct it."),
        ]:
            if (faulty & used).any():
                self.refuse((faulty & used)[self.codes], names, reason)
        values = np.where(used, values, 0)
        return (values if (values % 1).any() else values.astype(np.int64))[self.codes]

    def _decimal_mark(self, used: Array, names: Sequence[str]) -> str:
        """Go by the cells that can be read only one way; never guess at ``1,234``."""
        point, comma = self.vocabulary.values["."], self.vocabulary.values[","]
        only_point = (used & np.isnan(comma) & ~np.isnan(point)).sum()
        only_comma = (used & np.isnan(point) & ~np.isnan(comma)).sum()
        if only_point or only_comma:
            return "." if only_point >= only_comma else ","
        either = used & self.vocabulary.numeric & (point != comma)
        if self.vocabulary.point_is_decimal:
            either &= point > comma
        if either.any():
            self.refuse(
                either[self.codes],
                names,
                (
                    "could be a fraction or have a thousands separator. Give "
                    + argument("decimal", ".")
                    + " if commas separate thousands, or "
                    + argument("decimal", ",")
                    + " if points do."
                ),
            )
        return "."


def _as_slice(which: Array | slice) -> Array | slice:
    """Turn a mask of one unbroken run into a slice, which numpy does not copy."""
    if isinstance(which, slice):
        return which
    at = np.flatnonzero(which)
    return slice(at[0], at[-1] + 1) if len(at) and at[-1] - at[0] < len(at) else which
