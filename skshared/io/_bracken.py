"""Bracken's abundance tables, of one sample or combined."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ..survey._headings import is_a
from ._file import File, sample_name
from ._frame import count_frame
from ._names import find
from ._ranks import choose_rank, distinguished, notice_rank, rank_named

_ESTIMATE = "new_est_reads"
_COMBINED = re.compile(r"(.+?)(\.bracken)?(\.tsv|\.txt)?_num")


def recognises(file: File) -> bool:
    """Tell whether the headings are Bracken's, and the caller has no other plan."""
    options = file.options
    if options.metadata or options.sample or options.count is False:
        return False
    headings = [heading.casefold() for heading in file.table[0] or []]
    return (
        len(headings) > 3
        and headings[0] == "name"
        and is_a("taxon_id", headings[1])
        and is_a("rank", headings[2])
        and (_ESTIMATE in headings or any(map(_COMBINED.fullmatch, headings)))
    )


def read(file: File) -> pd.DataFrame:
    """Return the estimated reads; the fractions, and Kraken's own reads, repeat them."""
    options, (headings, grid) = file.options, file.table
    assert headings is not None
    if isinstance(options.count, str) or _ESTIMATE in map(str.casefold, headings):
        wanted = options.count if isinstance(options.count, str) else _ESTIMATE
        samples = {find(wanted, headings, "count"): sample_name(file.path)}
    else:
        found = (_COMBINED.fullmatch(heading) for heading in headings)
        samples = {i: match[1] for i, match in enumerate(found) if match}
        if len(samples) > 1 and is_a("total", samples[max(samples)]):
            del samples[max(samples)]  # some pipelines add total_num
    grid.require_cells([len(headings) - 1])
    ranks = [rank_named(code) for code in grid.texts(2)]
    if options.rank or any(ranks):  # S1 and the like are below any named rank
        # A table is of one rank, so among several files too that is the one to read.
        kept, rank = choose_rank(ranks, replace(options, several_files=False))
        notice_rank(rank, 0, 0, options)
        grid = grid.take(kept)
    cells = grid.take(columns=np.isin(np.arange(len(headings)), list(samples)))
    counts = cells.counts([headings[i] for i in samples], options.decimal or ".")
    column = find(options.species[0], headings, "species") if options.species else 0
    names = distinguished(grid.texts(column), grid.texts(1))
    return count_frame(counts.T, pd.Index(list(samples.values())), names, options)
