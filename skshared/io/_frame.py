"""Building the DataFrame that ``read_counts`` returns."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse

from .._utils._advice import argument
from .._utils._arrays import Array
from ..survey._labels import warn_of_twins
from ._options import Options

_DENSE_CELLS_PER_BYTE = 0.5  # as in a text table, where a cell takes at least two bytes


def sample_index(
    levels: Sequence[tuple[str | None, Array]], n_samples: int
) -> pd.Index:
    """Return an index with a level for each ``(name, values)``."""
    if not levels:
        return pd.RangeIndex(n_samples)
    names = [name or None for name, _ in levels]
    if len(levels) == 1:
        return pd.Index(list(levels[0][1]), name=names[0])
    return pd.MultiIndex.from_arrays(
        [list(values) for _, values in levels], names=names
    )


def count_frame(
    counts: Array | sparse.sparray,
    samples: pd.Index,
    species: Sequence[str] | None,
    options: Options,
) -> pd.DataFrame:
    """Return samples by species, dense or sparse as asked."""
    columns = (
        pd.RangeIndex(counts.shape[1]) if species is None else pd.Index(list(species))
    )
    warn_of_twins(columns)
    for level in range(samples.nlevels):
        warn_of_twins(samples.unique(level), "sample or group")
    if options.sparse:
        by_species = sparse.csc_matrix(counts)
        by_species.eliminate_zeros()
        frame = pd.DataFrame.sparse.from_spmatrix(by_species, samples, columns)
        # Some versions of pandas take the gaps of a float matrix for NaN.
        return (
            frame.astype(pd.SparseDtype(float, 0))
            if counts.dtype.kind == "f"
            else frame
        )
    if not isinstance(counts, np.ndarray):
        if (
            cells := len(samples) * len(columns)
        ) > _DENSE_CELLS_PER_BYTE * options.max_bytes:
            raise ValueError(
                f"{len(samples):,} samples by {len(columns):,} species would take "
                f"{8 * cells / 1000000000.0:,.1f} GB as a dense table. Give "
                + argument("sparse", True)
                + "."
            )
        counts = counts.toarray()
    return pd.DataFrame(counts, samples, columns, copy=False)
