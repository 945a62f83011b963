"""From a table and the command's options to a result."""

from argparse import Namespace
from typing import Any

import pandas as pd

from .._utils._advice import argument
from ..assemblage._eva import EvaTest
from ..io._names import find, is_a
from ..pairwise._functions import (
    pairwise_dissimilarity,
    pairwise_shared,
    pairwise_similarity,
)
from ..pairwise._matrix import BLOCK_ROWS
from ..richness._bounds import MOST_SITES, SharedChao1, SharedChao2
from ..survey._table import as_table
from ..workflow._compare import compare
from ._output import eva_text, matrix_text, table_text

_LONG_WORK = 10**6  # cells; from about here on, a progress bar is worth its line


def report(table: pd.DataFrame, options: Namespace) -> pd.DataFrame:
    """Print what was read and the result, and return the result."""
    n_units = _n_units(table, options.n_units)
    print(_describe(table, n_units is not None))
    labels = _site_labels(table, options.groups)
    if options.sites:
        known = list(labels.unique())
        chosen = [known[find(name, known, "sites")] for name in options.sites]
        rows = [
            i for name in dict.fromkeys(chosen) for i in (labels == name).nonzero()[0]
        ]
        table, labels = table.iloc[rows], labels[rows]
        n_units = None if n_units is None else [n_units[i] for i in rows]
    if options.groups and n_units:
        raise ValueError(
            argument("groups") + " cannot pool samples that are incidence frequencies."
        )
    table = table.set_axis(labels)
    data: dict[str, Any] = {
        "groups": labels.to_numpy() if options.groups else None,
        "n_units": n_units,
    }
    if options.matrix:
        result = _matrix(table, data, options)
        text = matrix_text(result)
    elif options.test:
        result = _test(_sites(table, options, n_units), data, options)
        text = eva_text(result)
    else:
        result = compare(
            *_sites(table, options, n_units),
            **data,
            **_uncertainty(options),
            data_type=options.data_type,
            all_indices=options.all_indices,
            n_jobs=options.n_jobs,
            verbose=table.size > _LONG_WORK or (options.n_bootstrap or 0) > 10**5,
        )
        text = table_text(result)
    print(f"\n{text}")
    return result


def _describe(table: pd.DataFrame, frequencies: bool) -> str:
    values = as_table(table, "the table").matrix.data
    if (values % 1).any():
        amount = f"values totalling {values.sum():,.6g}"
    else:
        unit = "presences" if frequencies or (values == 1).all() else "individuals"
        amount = f"{values.sum():,.0f} {unit}"
    samples = "1 sample" if len(table) == 1 else f"{len(table):,} samples"
    return f"{samples}, {table.shape[1]:,} species, {amount}"


def _level(table: pd.DataFrame, name: str, option: str) -> pd.Index:
    names = [level or "" for level in table.index.names]
    if not any(names):
        raise ValueError(
            argument(option) + f" names {name!r}, but the file has no such metadata."
        )
    return table.index.get_level_values(find(name, names, option))


def _n_units(table: pd.DataFrame, given: str | None) -> list[Any] | None:
    """Return each sample's number of units, from the option or from the file."""
    if given is not None and given.isdigit():
        return [int(given)] * len(table)
    named = (name for name in table.index.names[1:] if name and is_a("n_units", name))
    if given is None and (given := next(named, None)) is None:
        return None
    return list(_level(table, given, "n_units"))


def _site_labels(table: pd.DataFrame, groups: str | None) -> pd.Index:
    """Name each sample by its group, or by as few index levels as tell it apart."""
    if groups:
        labels = _level(table, groups, "groups")
        if labels.hasnans:
            raise ValueError(
                f"Some samples have a blank {groups}. Fill it in on every row."
            )
        return labels.astype(str)
    if isinstance(table.index, pd.RangeIndex):
        return (table.index + 1).astype(str)
    labels = table.index.get_level_values(0).astype(str)
    for level in range(1, table.index.nlevels):
        if not labels.is_unique:
            labels = labels + "/" + table.index.get_level_values(level).astype(str)
    return labels.rename(None)


def _sites(table: pd.DataFrame, options: Namespace, n_units: Any) -> list[Any]:
    if options.groups:
        return [table]
    if n_units or not (
        options.test or options.data_type == "incidence" or len(table) > MOST_SITES
    ):
        return [table.iloc[i] for i in range(len(table))]
    if options.test:
        raise ValueError(
            "The test needs several samples a site. Name the column that says which "
            "site each is from with " + argument("groups") + "."
        )
    print(
        "Taken as the sampling units of one site; --groups or --sites chooses others."
    )
    return [table]


def _uncertainty(options: Namespace) -> dict[str, Any]:
    names = ("confidence_level", "random_state", "n_bootstrap")
    return {
        name: value for name in names if (value := getattr(options, name)) is not None
    }


def _data_type(data: dict[str, Any], options: Namespace) -> str:
    return options.data_type or ("incidence" if data["n_units"] else "abundance")


def _test(sites: list[Any], data: dict[str, Any], options: Namespace) -> pd.DataFrame:
    test = EvaTest(data_type=_data_type(data, options), **_uncertainty(options))
    n = test.n_bootstrap
    test.set_params(n_bootstrap=0).fit(*sites, **data)
    return (test.bootstrap(n, options.n_jobs, verbose=True) if n else test).summary()


def _matrix(
    table: pd.DataFrame, data: dict[str, Any], options: Namespace
) -> pd.DataFrame:
    data_type = _data_type(data, options)
    common = data | {"n_jobs": options.n_jobs, "verbose": len(table) > 2 * BLOCK_ROWS}
    if options.matrix == "shared":
        estimator = SharedChao1() if data_type == "abundance" else SharedChao2()
        return pairwise_shared(table, estimator=estimator, **common)
    function = pairwise_dissimilarity if options.dissimilarity else pairwise_similarity
    return function(table, metric=options.matrix, data_type=data_type, **common)
