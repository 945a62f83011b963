"""BIOM 1.0 and 2.1 tables, through biom-format."""

import io
import json
from typing import Any

import numpy as np
import pandas as pd

from .._utils._messages import import_extra
from ..survey._table import LARGEST_COUNT, as_table
from ._frame import count_frame, sample_index
from ._names import find
from ._options import Options
from ._source import check_size

HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"


def read_biom(content: bytes | str, options: Options) -> pd.DataFrame:
    """Return the counts of an HDF5 file's bytes, or of JSON text."""
    biom = import_extra("biom", "biom", "Reading a BIOM file")
    try:
        if isinstance(content, str):
            parsed = biom.Table.from_json(json.loads(content))
        else:
            h5py = import_extra("h5py", "biom", "Reading a BIOM 2 file")
            with h5py.File(io.BytesIO(content), "r") as file:
                _check_datasets(file, h5py, options.max_bytes)
                parsed = biom.Table.from_hdf5(file)
    except (
        KeyError,
        IndexError,
        TypeError,
        AttributeError,
        OSError,
        RecursionError,
        json.JSONDecodeError,
        biom.exception.TableException,
    ) as error:
        raise ValueError(
            f"This is not a whole BIOM table ({type(error).__name__}: {error}). It may be "
            "cut off; copy or export it again."
        ) from error
    table = as_table(parsed, "the BIOM table")
    counts = table.matrix
    table.refuse(
        counts.data > LARGEST_COUNT, "is too large to be held exactly. Correct it."
    )
    if not (counts.data % 1).any():
        counts = counts.astype(np.int64)
    fields = [str(name) for name in (parsed.metadata() or [{}])[0]]
    levels: list[tuple[str | None, Any]] = [(None, parsed.ids().tolist())]
    for name in (
        fields[find(wanted, fields, "metadata")] for wanted in options.metadata
    ):
        levels.append((name, [sample.get(name) for sample in parsed.metadata()]))
    index = sample_index(levels, counts.shape[0])
    return count_frame(counts, index, parsed.ids("observation").tolist(), options)


def _check_datasets(file: Any, h5py: Any, limit: int) -> None:
    """Bound what HDF5's own compression could expand to, before any of it is read."""
    sizes: list[int] = []
    file.visititems(
        lambda _, item: sizes.append(
            item.nbytes if isinstance(item, h5py.Dataset) else 0
        )
    )
    check_size(sum(sizes), limit)
