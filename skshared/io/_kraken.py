"""Kraken's reports, which Bracken, Centrifuge and KrakenUniq also write.

A line has a percentage, the reads of a clade, those of the taxon alone, perhaps some
figures about k-mers, the rank and the taxon's number (in either order), and its name.
"""

import re

import pandas as pd

from ._cells import Rows
from ._file import File, sample_name
from ._frame import count_frame
from ._grid import rectangle
from ._numbers import is_number
from ._ranks import choose_rank, distinguished, notice_rank, rank_named

_RANK_CODE = re.compile(r"[URDKPCOFGS]\d*|-")
_UNIQ_HEADER = ["%", "reads", "taxReads"]


def _is_line(cells: list[str]) -> bool:
    return (
        len(cells) in (6, 8)
        and bool(_RANK_CODE.fullmatch(cells[-3]))
        and all(map(is_number, [*cells[:-3], cells[-2]]))
        and not is_number(cells[-1])
    )


def _body(rows: Rows) -> tuple[Rows, int] | None:
    """Return the lines of a report, and the rank's place counted from their end."""
    for i in range(min(len(rows), 10)):
        cells = rows.texts(i, 10)
        if cells[:3] == _UNIQ_HEADER and cells[-2] == "rank" and i + 1 < len(rows):
            return rows.only(slice(i + 1, None)), -2
        if _is_line(cells):
            below = (rows.texts(j, 10) for j in range(i, min(len(rows), i + 5)))
            # Under a line of other text, only a report starts at the root.
            starts = i == 0 or cells[-1] in ("unclassified", "root")
            return (
                (rows.only(slice(i, None)), -3)
                if starts and all(map(_is_line, below))
                else None
            )
    return None


def recognises(file: File) -> bool:
    """Tell whether the file is a report."""
    return not file.options.species and _body(file.rows) is not None


def read(file: File) -> pd.DataFrame:
    """Return one sample: the reads of each clade of one rank."""
    options, body = file.options, _body(file.rows)
    assert body is not None
    rows, rank_at = body
    grid = rectangle(rows, len(rows.row(0)), options.max_bytes)
    counts = grid.take(columns=slice(1, 3)).counts([], ".")
    kept, rank = choose_rank(
        [rank_named(code) for code in grid.texts(rank_at)], options
    )
    # The reads of the taxa alone add up to all, unless lines were filtered out.
    total = max(counts[:, 1].sum(), counts[:, 0].max())
    notice_rank(rank, counts[kept, 0].sum(), total, options)
    names = distinguished(grid.texts(-1)[kept], grid.texts(-5 - rank_at)[kept])
    samples = pd.Index([sample_name(file.path)])
    return count_frame(counts[kept, 0][None], samples, names, options)
