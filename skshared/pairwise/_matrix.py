"""Filling an all-pairs matrix block by block."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, show, warn_once_in_all
from .._utils._parallel import run_tasks
from ..base._two_sites import PairEstimator
from ..survey._samples import Samples, empty_row_notes, row_labels
from ..survey._table import Table, align_tables
from ._blocks import BlockPairs

BLOCK_ROWS = 512


def _block(
    estimator: PairEstimator, x: Samples, y: Samples | None
) -> tuple[Array, Array]:
    """Return the estimates, and which rest on thin data; ``y=None`` means ``x``."""
    other = x if y is None else y
    pairs = BlockPairs(x, other)
    estimates = estimator.formula(pairs)
    if y is None:
        estimates = np.where(np.tri(len(x), dtype=bool), estimates.T, estimates)
    empty = x.empty()[:, None] | other.empty()
    return np.where(empty, np.nan, estimates), estimator._thin_pairs(
        pairs, estimates
    ) & ~empty


def _spans(start: int, stop: int, step: int = 0) -> list[slice]:
    step = step or BLOCK_ROWS
    return [slice(first, min(first + step, stop)) for first in range(start, stop, step)]


@dataclass
class Matrix:
    """The estimates for all pairs of rows of one table, or of two."""

    estimator: PairEstimator
    tables: list[Table]
    n_units: list[Array | None]
    complement: bool = False  # give 1 minus each estimate
    n_jobs: int | None = None
    verbose: bool = False

    def __post_init__(self) -> None:
        samples = list(map(Samples, align_tables(self.tables), self.n_units))
        self._x, self._y, self._square = samples[0], samples[-1], len(samples) == 1
        self._n_thin, self._thin_example = 0, (0, 0)

    def whole(self) -> Array:
        """Return the whole matrix."""
        values = self._strip(slice(0, len(self._x)))
        self._warn()
        return values

    def chunks(self, n_rows: int) -> Iterator[Any]:
        """Yield the matrix a few rows at a time; warnings come after the last."""
        for rows in _spans(0, len(self._x), n_rows):
            yield self.labelled(self._strip(rows), rows)
        self._warn()

    def labelled(self, values: Array, rows: slice = slice(None)) -> Any:
        """Wrap rows of the matrix in a DataFrame, if the input had labels."""
        if all(table.species is None and table.rows is None for table in self.tables):
            return values
        index, columns = row_labels(self.tables[0]), row_labels(self.tables[-1])
        return pd.DataFrame(values, index=index[rows], columns=columns, copy=False)

    def _strip(self, strip: slice) -> Array:
        shape = strip.stop - strip.start, len(self._y)
        _check_memory(shape)
        mirror = self._square and shape[0] == shape[1]
        blocks = [
            (rows, columns)
            for rows in _spans(strip.start, strip.stop)
            for columns in _spans(rows.start if mirror else 0, shape[1])
        ]
        # Each task carries only its own rows, cut when it is dispatched.
        tasks = (
            (
                self.estimator,
                self._x[rows],
                None if mirror and rows == cols else self._y[cols],
            )
            for rows, cols in blocks
        )
        progress = "blocks" if self.verbose else None
        results = run_tasks(
            _block, tasks, len(blocks), n_jobs=self.n_jobs, progress=progress
        )
        values = np.empty(shape)
        for (estimates, thin), (rows, columns) in zip(results, blocks, strict=True):
            values[rows.start - strip.start : rows.stop - strip.start, columns] = (
                estimates
            )
            if mirror:
                values[columns, rows] = estimates.T
            self._tally(thin, rows.start, columns.start)
        if self.complement:
            # Morisita's index can exceed 1, but no dissimilarity is negative.
            np.maximum(np.subtract(1, values, out=values), 0, out=values)
            if self._square:
                own = np.einsum("ii->i", values[:, strip])
                own[~np.isnan(own)] = 0
        return values

    def _tally(self, thin: Array, first_row: int, first_column: int) -> None:
        if self._square:
            thin = np.triu(thin, 1 + first_row - first_column)
        if not self._n_thin and thin.any():
            row, column = divmod(int(thin.argmax()), thin.shape[1])
            self._thin_example = first_row + row, first_column + column
        self._n_thin += int(thin.sum())

    def _warn(self) -> None:
        notes = empty_row_notes(self.tables)
        if self._n_thin:
            n, m = len(self._x), len(self._y)
            row, column = self._thin_example
            notes.append(
                SparseDataWarning(
                    f"{self._n_thin:,} of {n * (n - 1) // 2 if self._square else n * m:,} "
                    "pairs share too few species, or too few rare ones, for a stable "
                    f"estimate (the first: {show(row_labels(self.tables[0])[row])} and "
                    f"{show(row_labels(self.tables[-1])[column])}). Their values are "
                    "given; fit the estimator to such a pair to see what is lacking."
                )
            )
        warn_once_in_all(notes)


def _memory_bytes() -> float:
    """Return the memory of the machine or container; infinite if it is unknown."""
    limit = float("inf")
    with suppress(AttributeError, ValueError, OSError):
        limit = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(ValueError, OSError):
        limit = min(limit, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return limit


def _check_memory(shape: tuple[int, int]) -> None:
    needed, memory = 8 * shape[0] * shape[1], _memory_bytes()
    if needed > 0.8 * memory:
        raise MemoryError(
            f"A matrix of {shape[0]:,} by {shape[1]:,} needs {needed / 1e9:,.1f} GB, too "
            f"much for this machine's {memory / 1e9:,.1f} GB. Give the pairwise function "
            "a small chunk_size= to get a few rows at a time."
        )
