"""Matching a labelled Series to rows or sites, by label and never by position."""

from collections.abc import Mapping
from difflib import get_close_matches

import pandas as pd

from .._utils._advice import argument
from .._utils._messages import InputWarning, show_some, warn


def _is_default(index: pd.Index) -> bool:
    """Tell whether an index is the numbering that pandas gives when there is none."""
    return (
        index.name is None
        and index.dtype.kind in "iu"
        and index.equals(pd.RangeIndex(len(index)))
    )


def labelled(mapping: Mapping) -> pd.Series:
    """Turn a mapping into a Series whose keys are labels, even if they are 0, 1, 2."""
    keys = pd.Index(list(mapping), dtype=object, tupleize_cols=False)
    return pd.Series(list(mapping.values()), keys, object)


def match_by_label(values: pd.Series, rows: pd.Index | None, name: str) -> pd.Series:
    """Return the values in the order of ``rows``; ``name`` is the argument they came in."""
    if rows is None or values.index.equals(rows):
        return values
    if _is_default(values.index):
        numbered = rows.nlevels == 1 and rows.isin(values.index).all()
        if not numbered and len(values) == len(rows):
            _warn_unlabelled(name, rows, "position")
            return values
        # Unnamed numbers that pick out some rows are what filtering a table leaves.
        if numbered and (rows.name is not None or len(values) == len(rows)):
            _warn_unlabelled(name, rows, "those numbers")
    return _looked_up(values, rows, name)


def _warn_unlabelled(name: str, rows: pd.Index, how: str) -> None:
    warn(
        argument(name)
        + f" is a Series with the default index 0, 1, 2, ..., but the data are labelled "
        f"({show_some(rows, 3)}). It was matched by {how}, which is wrong if its order "
        "differs. To match by name, index it by those labels, as in "
        "meta.set_index('sample')['column'].",
        InputWarning,
    )


def _looked_up(values: pd.Series, rows: pd.Index, name: str) -> pd.Series:
    if values.index.has_duplicates:
        kinds = values.groupby(level=list(range(values.index.nlevels))).nunique()
        if (kinds > 1).any():
            raise ValueError(
                argument(name)
                + f" gives {show_some(kinds.index[kinds > 1])} more than "
                "one value. Keep one entry for each label."
            )
        values = values[~values.index.duplicated()]
    labels = values.index.to_flat_index()
    candidates = _keys(rows, values.index)
    found = [labels.get_indexer(keys) for keys in candidates]
    complete = {tuple(at) for at in found if (at >= 0).all()}
    if len(complete) == 1:
        return values.iloc[list(complete.pop())]
    if complete:
        raise ValueError(
            "The index of " + argument(name) + " fits more than one level of the rows "
            f"({show_some(rows.names)}). Name it after its level, with rename_axis."
        )
    best = min(range(len(found)), key=lambda i: (found[i] < 0).sum())
    missing = candidates[best][found[best] < 0].unique()
    spare = {str(label): label for label in labels[~labels.isin(candidates[best])]}
    near = get_close_matches(str(missing[0]), spare, 1) or list(spare)[:3]
    hint = f" (it has {show_some(spare[text] for text in near)})" if near else ""
    raise ValueError(
        argument(name)
        + f" has no entry for {show_some(missing)}{hint}. Its index does "
        "not match the data's labels there: correct the label, or add the entry."
    )


def _keys(rows: pd.Index, index: pd.Index) -> list[pd.Index]:
    """Return the forms of the rows' labels that an index could be meant to match."""
    if rows.nlevels == 1:
        return [rows]
    if None not in index.names and set(index.names) <= set(rows.names):
        levels = [rows.get_level_values(level) for level in index.names]
        return [
            pd.MultiIndex.from_arrays(levels).to_flat_index()
            if levels[1:]
            else levels[0]
        ]
    levels = [rows.get_level_values(level) for level in range(rows.nlevels)]
    return [rows.to_flat_index(), *([] if _is_default(index) else levels)]
