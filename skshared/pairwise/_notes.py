"""What a matrix warns of: its samples, and its pairs."""

from dataclasses import dataclass

import numpy as np

from .._utils._advice import argument
from .._utils._arrays import Array
from .._utils._messages import SparseDataWarning, show_some
from ..base._doubts import FEWEST_PRESENCES, PRESENCES
from ..survey._samples import Samples, empty_row_notes, row_labels
from ..survey._table import Table
from ._cells import is_whole
from ._metric import Metric

# How far apart the totals may be: with a tenth of the samples left out at each end, and
# with none left out.
_WIDEST_RATIOS = {0.1: 4, 0: 10}
# The root of a Poisson total has a standard deviation of 0.5. Nearer ones may be chance.
_BEYOND_CHANCE = 4

THIN = (
    "share too few species, or too few rare ones, for a stable estimate (the first: "
    "{}). Their values are given; fit the estimator to such a pair to see what is "
    "lacking."
)
TOO_MANY = (
    "are estimated to share more species than one of the two is estimated to hold (the "
    "first: {}). Read such a value as 'perhaps all of them'; fit the estimator to the "
    "pair with interval='calibrated' for a safe lower limit."
)


@dataclass
class Tally:
    """Counts the pairs with one kind of fault, and remembers the first."""

    text: str
    n_pairs: int = 0
    first: tuple[int, int] = (0, 0)

    def add(self, marked: Array, first_row: int, first_column: int) -> None:
        """Take in a block."""
        if n_marked := np.count_nonzero(marked):
            row, column = divmod(int(marked.argmax()), marked.shape[1])
            found = first_row + row, first_column + column
            self.first = min(self.first, found) if self.n_pairs else found
            self.n_pairs += int(n_marked)


def sample_notes(
    metric: Metric, tables: list[Table], of_presences: bool
) -> list[Warning]:
    """Say what is wrong with the samples themselves."""
    notes = empty_row_notes(tables)
    if metric.estimator.data_type == "incidence":
        return notes
    sizes = [Samples(table.matrix, None).sizes() for table in tables]
    values = [table.matrix.data for table in tables]
    if metric.depth is not None:
        for table, totals in zip(tables, sizes, strict=True):
            notes += _shallow_notes(table, totals, metric.depth)
    if of_presences or all(table.all_ones() for table in tables):
        matters = metric.depth is not None or not metric.is_presence_index()
        if matters and sum(map(len, values)) >= FEWEST_PRESENCES:
            notes.append(SparseDataWarning(PRESENCES))
    elif metric.depth is None and metric.follows_depth():
        totals = np.concatenate(sizes)
        if depths_differ(totals[totals > 0]) and all(map(is_whole, values)):
            notes.append(_depth_note(metric, totals[totals > 0]))
    return notes


def depths_differ(totals: Array) -> bool:
    """Tell whether the samples' totals differ widely."""
    ordered = np.sort(totals)
    for share, widest in _WIDEST_RATIOS.items():
        spare = int(share * (len(ordered) - 1))
        low, high = ordered[spare], ordered[-1 - spare]
        if high >= widest * low and np.sqrt(high) - np.sqrt(low) > _BEYOND_CHANCE:
            return True
    return False


def _depth_note(metric: Metric, totals: Array) -> Warning:
    return SparseDataWarning(
        f"The samples' depths differ widely, from {totals.min():,.0f} to "
        f"{totals.max():,.0f} individuals, and by this metric deep and shallow samples of "
        "one assemblage look unlike. Unless the totals are real differences in "
        "abundance, compare them at one depth with "
        + argument("depth", "min")
        + ("" if metric.takes_depth() else " and bray_curtis or jaccard")
        + ", or use a Chao index such as "
        + argument("metric", "chao_jaccard")
        + "."
    )


def _shallow_notes(table: Table, totals: Array, depth: int) -> list[Warning]:
    shallow = (totals > 0) & (totals < depth)
    if not shallow.any():
        return []
    return [
        SparseDataWarning(
            f"{shallow.sum():,} sample(s) of {table.name} are shallower than the depth of "
            f"{depth:,} ({show_some(row_labels(table)[shallow], 10)}), so their results "
            "are NaN. Drop them, or give "
            + argument("depth", int(totals[shallow].min()))
            + " to keep them all."
        )
    ]
