"""Species whose names are spread over several columns."""

from itertools import compress

import numpy as np

from ..survey._headings import is_a
from ._cells import Grid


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
