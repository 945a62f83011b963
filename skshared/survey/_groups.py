"""The ``groups=`` and ``n_units=`` arguments."""

from collections.abc import Hashable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from .._utils._arrays import Array
from .._utils._messages import show, show_some
from ._labels import describe
from ._table import LARGEST_COUNT, Table, as_table, library_of, polars_to_pandas


def read_grouped(data: Any, groups: Any) -> tuple[Table, Array, pd.Index]:
    """Return the table, each row's group number, and the groups as they first appear."""
    if library_of(data) == "polars" and hasattr(data, "dtypes"):
        data = polars_to_pandas(data)
    if not pd.api.types.is_list_like(groups):
        data, groups = _take_named(data, groups)
    table = as_table(data, "the table")
    if table.one_dimensional:
        raise ValueError(
            "groups= splits the rows of a 2-D table of samples by species, but the "
            "data are 1-D. Pass each site as its own argument instead."
        )
    if isinstance(groups, Mapping):
        groups = pd.Series(groups)
    if isinstance(groups, pd.Series):
        groups = _match_rows(groups, table.rows)
    labels = pd.Index(list(groups), tupleize_cols=False)
    if len(labels) != table.matrix.shape[0]:
        raise ValueError(
            f"groups= has {len(labels):,} labels but the table has "
            f"{table.matrix.shape[0]:,} rows. Give one label a row, or the name of a "
            "column. If species are in the rows, transpose the table (table.T)."
        )
    codes, names = labels.factorize()
    if (codes < 0).any():
        row = describe("row", table.rows, int(codes.argmin()))
        raise ValueError(f"groups= has no label for {row}. Label it or drop the row.")
    return table, codes, names


def _take_named(data: Any, name: Hashable) -> tuple[pd.DataFrame, Array]:
    if not isinstance(data, pd.DataFrame):
        raise ValueError(
            f"groups={show(name)} names a column, but the data are not a DataFrame. "
            "Give one label a row instead."
        )
    if name in data.columns:
        return data.drop(columns=name), data[name].to_numpy()
    if name in data.index.names:
        return data, data.index.get_level_values(name).to_numpy()
    levels = [level for level in data.index.names if level is not None]
    raise ValueError(
        f"groups={show(name)} is neither a column nor an index level. The table has "
        f"{show_some([*levels, *data.columns], 8)}."
    )


def _match_rows(groups: pd.Series, rows: pd.Index | None) -> pd.Series:
    """Match a labelled Series to the rows, so that its order cannot mislead."""
    if rows is None or groups.index.equals(rows):
        return groups
    if groups.index.is_unique and rows.isin(groups.index).all():
        return groups.reindex(rows)
    if groups.index.equals(pd.RangeIndex(len(groups))):
        return groups
    raise ValueError(
        f"The index of groups= ({show_some(groups.index, 3)}) does not match the "
        f"table's rows ({show_some(rows, 3)}). Give it the same labels, or pass "
        "groups.to_numpy() to match by position."
    )


def one_per_site(value: Any, names: Sequence[Hashable], argument: str) -> list[Any]:
    """Spread one value, a sequence, or a mapping by site name over the sites."""
    if isinstance(value, pd.Series) and value.index.equals(pd.RangeIndex(len(value))):
        value = value.to_numpy()
    if isinstance(value, Mapping | pd.Series):
        if missing := [name for name in names if name not in value]:
            raise ValueError(
                f"{argument} has no entry for {show_some(missing)}. Add it, or give a "
                "list with one number a site."
            )
        return [value[name] for name in names]
    given = list(value) if np.ndim(value) else [value] * len(names)
    if len(given) != len(names):
        raise ValueError(
            f"{argument} has {len(given)} number(s) for {len(names)} site(s). Give one "
            "number a site, or a single number for all."
        )
    return given


def read_n_units(n_units: Any, names: Sequence[Hashable]) -> Array:
    """Return the number of sampling units of each site."""
    if n_units is None:
        raise ValueError(
            "n_units is missing. Incidence frequencies (the number of sampling units "
            "holding each species) need n_units=, the number of units surveyed at each "
            "site. Or pass each site as a 2-D table of sampling units by species."
        )
    given = one_per_site(n_units, names, "n_units")
    for value in given:
        if not (isinstance(value, Real) and 1 <= float(value) <= LARGEST_COUNT) or (
            value % 1
        ):
            raise ValueError(
                f"n_units must be whole numbers of at least 1, but got {show(value)}."
            )
    return np.array(given, dtype=float)


def check_frequencies(table: Table, n_units: Array) -> None:
    """Refuse incidence frequencies above their row's number of units."""
    limits = np.repeat(n_units, np.diff(table.matrix.indptr))
    excess = table.matrix.data > limits
    if excess.any():
        table.refuse(
            excess,
            f"exceeds n_units={limits[excess.argmax()]:.0f}. An incidence frequency is "
            "the number of units that hold the species. Correct n_units, or use an "
            "abundance method if these are counts of individuals.",
        )


def refuse_n_units(n_units: Any) -> None:
    """Refuse ``n_units`` where it would be ignored."""
    if n_units is not None:
        raise ValueError(
            "n_units= goes with incidence frequencies, but this is an abundance "
            "method. Drop n_units, or use Chao2, ICE, SharedChao2 or "
            "data_type='incidence'."
        )
