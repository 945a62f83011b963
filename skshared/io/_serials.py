"""Numbers in a long table that number its records, and count nothing."""

from enum import Enum, auto

import numpy as np

from ..survey._headings import is_a
from ._grid import Grid

_FEW_STEPS = 3
_MANY_STEPS = 10  # counts that rise by one so often, and never tie, are no chance
_MANY_TAGS = 20


class Doubt(Enum):
    """How much a column of supposed counts looks like serial numbers."""

    NONE = auto()
    SOME = auto()
    STRONG = auto()


def serial_doubt(
    grid: Grid, column: int, heading: str, sample: list[int], species: int
) -> Doubt:
    """Judge by the first records: serial numbers never tie within a sample."""
    top = grid.top()
    values, samples = top.numbers(column), top.number_rows(sample)[0]
    if not ((values > 0) & (values % 1 == 0)).all():
        return Doubt.NONE
    order = np.lexsort((values, samples))
    steps = np.diff(values[order])[np.diff(samples[order]) == 0]
    if not len(steps) or not steps.all():
        return Doubt.NONE
    n_steps = np.count_nonzero(steps == 1) if (steps == 1).mean() >= 0.6 else 0
    if not is_a("serial", heading):  # "count" means what it says, short of a long run
        return Doubt.SOME if n_steps >= _MANY_STEPS else Doubt.NONE
    # A table of counts has one record a species and sample; one of trees has several.
    individuals = len(top.number_rows([*sample, species])[1]) < len(values)
    if n_steps >= (_FEW_STEPS if individuals else _MANY_STEPS):
        return Doubt.STRONG
    tags = individuals and len(steps) >= _MANY_TAGS
    in_order = (np.diff(values)[np.diff(samples) == 0] > 0).all()
    runs = n_steps > (1 if individuals else _FEW_STEPS) and (in_order or individuals)
    return Doubt.SOME if tags or runs else Doubt.NONE
