"""Real surveys for the studies, each as two groups of sampling units.

The Portal rodents are in the package, and some come from the R packages vegan and ade4.
The rest are in ``SKSHARED_REFERENCE_DATA``.
"""

import os
import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import skshared as sk

from .. import peers


def _path(name):
    return Path(os.environ["SKSHARED_REFERENCE_DATA"], name)


def _read(name, **options):
    with warnings.catch_warnings(action="ignore"):
        return sk.read_counts(_path(f"files/{name}"), **options)


def _split(table, first):
    return table[np.asarray(first)], table[~np.asarray(first)]


def _halves(table):
    return _split(table, np.arange(len(table)) < len(table) // 2)


def _barro_colorado():
    return _halves(pd.read_csv(_path("surveys/bci_trees.csv"), index_col=[0, 1]))


def _barents():
    table = pd.read_csv(_path("files/wide_barentsfish.csv"), index_col=[0, 1, 2, 3, 4])
    depth = table.index.get_level_values("Depth")
    return _split(table, depth <= np.median(depth))


def _seed_bank():
    return _halves(
        pd.DataFrame(np.loadtxt(_path("files/estimates_seedbank_bare_matrix.txt")).T)
    )


def _annuals(season):
    path = _path("surveys/portal_annuals_2017.csv")
    table = pd.read_csv(path, index_col=[0, 1, 2, 3]).xs(season)
    return table.xs("control"), table.xs("exclosure")


def _ciliates():
    table = pd.read_csv(_path("surveys/namibia_ciliates.csv"), index_col=[0, 1])
    return _split(table, table.index.get_level_values("area").str.startswith("Etosha"))


def _mouse_gut():
    table = _read("mothur_miseq_sop.opti_mcc.shared")
    return _split(table, table.index.str.removeprefix("F3D").astype(int) < 100)


def _human(first, second):
    table = _read("qiime2_movingpictures_feature-table.tsv")
    lane = table.index.str[:2]
    return table[lane.isin(first)], table[lane.isin(second)]


def _brazilian_trees():
    path = _path("files/long_trees_decimal_comma_cr.csv")
    stems = pd.read_csv(path, sep=";", decimal=",")
    table = pd.crosstab([stems["Exp"], stems["PC"]], stems["Species"].str.strip())
    return table.xs("Norte"), table.xs("Sul")


def _rodents():
    table = sk.datasets.load_portal()
    return table.xs("Control"), table.xs("Rodent Exclosure")


def _from_r(package, name, part=""):
    table = (
        f"{{data({name}, package = '{package}'); m <- {name}{part}; c(ncol(m), t(m))}}"
    )
    (width, *values), _ = peers.vegan(np.zeros((1, 1)), table)
    return _halves(pd.DataFrame(np.reshape(values, (-1, int(width)))))


# Methods may be chosen on the first set. The second is only for reporting.
TUNING = {
    "Barro Colorado trees": _barro_colorado,
    "Barents Sea fish": _barents,
    "Seed bank": _seed_bank,
    "Portal summer annuals": lambda: _annuals("summer"),
    "Human gut and palms": lambda: _human(["L1"], ["L2"]),
    "Portal rodents": _rodents,
}
HELD_OUT = {
    "Portal winter annuals": lambda: _annuals("winter"),
    "Brazilian trees": _brazilian_trees,
    "Mouse gut": _mouse_gut,
    "Human palms and tongues": lambda: _human(["L3", "L4"], ["L5", "L6"]),
    "Oribatid mites": lambda: _from_r("vegan", "mite"),
    "Namibian ciliates": _ciliates,
}
# The similarities' intervals were chosen on both of those sets, and on these.
FURTHER = {
    "Panama Canal trees": lambda: _from_r("ade4", "pcw", "$spe"),
    "Fatala estuary fish": lambda: _from_r("ade4", "baran95", "$fau"),
    "River molluscs": lambda: _from_r("ade4", "mollusc", "$fau"),
    "Loire invertebrates": lambda: _from_r("ade4", "macroloire", "$fau |> t()"),
    "Light-trapped caddisflies": lambda: _from_r("ade4", "trichometeo", "$fau"),
    "Pyrenean birds": lambda: _from_r("ade4", "rpjdl", "$fau"),
}
# They are reported on these, which played no part.
UNTOUCHED = {
    "Rhone fish": lambda: _from_r("ade4", "ichtyo", "$tab"),
    "Rain forest seeds": lambda: _from_r("ade4", "julliot", "$tab"),
    # Stored as log(10 n + 1).
    "Ditch invertebrates": lambda: _from_r(
        "vegan", "pyrifos", "; m <- round(expm1(m) / 10)"
    ),
    "Global Patterns microbes": lambda: _halves(
        _read("qiime1_globalpatterns_short.txt.gz")
    ),
    "Alpine birds": lambda: _from_r("ade4", "tarentaise", "$ecol"),
    "Alpine plants": lambda: _from_r("ade4", "aravo", "$spe |> sign()"),
    "Doubs fish": lambda: _from_r("ade4", "doubs", "$fish |> sign()"),
}
PRESENCE_ONLY = {
    *("Namibian ciliates", "Pyrenean birds"),
    *("Alpine birds", "Alpine plants", "Doubs fish"),
}


def names():
    """Return the surveys that can be loaded here."""
    return [n for n in TUNING | HELD_OUT if n != "Oribatid mites" or peers.has_vegan()]


def every_name():
    """Return all the surveys, which needs R."""
    if not (peers.has_vegan() and peers.has_r_package("ade4")):
        raise SystemExit("This study needs R, with the packages vegan and ade4.")
    return [*UNTOUCHED, *FURTHER, *names()]


@cache
def load(name):
    """Return a survey's two arrays of units by species, with the same columns."""
    first, second = (
        part.to_numpy(np.int64)
        for part in (TUNING | HELD_OUT | FURTHER | UNTOUCHED)[name]()
    )
    seen = first.any(axis=0) | second.any(axis=0)
    return first[:, seen], second[:, seen]


def redrawn(populations, n_units, n_trials, rng):
    """Yield surveys of units drawn with replacement, but none with an empty site."""
    while n_trials:
        sites = [units[rng.integers(len(units), size=n_units)] for units in populations]
        if all(site.any() for site in sites):
            n_trials -= 1
            yield sites


def random_halves(units, rng):
    """Split one table's rows at random into two equal halves."""
    order, half = rng.permutation(len(units)), len(units) // 2
    return units[order[:half]], units[order[half : 2 * half]]
