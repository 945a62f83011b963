"""The values of iNEXT, SpadeR and iNEXT.beta3D on real surveys."""

import re
from functools import cache

import pandas as pd
import pytest


@cache
def _survey(folder, name):
    labels = [0, 1] if name in ("bci_trees", "namibia_ciliates") else 0
    return pd.read_csv(folder / f"surveys/{name}.csv", index_col=labels)


def sites_of(folder, row):
    """Return a row's sites: counts for abundance data, or else tables of units."""
    table, sites = _survey(folder, row.data), []
    for name in row.site.split("+"):
        name, last = re.fullmatch(r"(.*?)(?:\[1:(\d+)\])?", name).groups()
        level = [n for n in table.index.names if n in ("area", "habitat")] or [0]
        units = table[table.index.get_level_values(level[0]) == name]
        units = units[: last and int(last)]
        sites.append(units.sum() if row.data_type == "abundance" else units)
    return sites


def rows(folder, pattern):
    table = pd.read_csv(folder / "diversity_reference.tsv", sep="\t")
    chosen = table[table["quantity"].str.fullmatch(pattern)]
    return list(chosen.astype(object).where(chosen.notna(), None).itertuples())


def expected(row):
    """Match a row to its tolerance, which is wider where the source is less exact."""
    single_precision = row.data_type == "incidence" and row.q == 0.5 and row.size == 38
    tolerance = 1e-5 if row.coverage else 1e-6 if single_precision else 1e-8
    return pytest.approx(row.value, rel=tolerance)
