"""The default assemblage test on random splits of real surveys, which do not differ.

Run ``python -m tests.studies.halves``; it rewrites its table in docs/validation.md.
"""

import numpy as np
import pandas as pd

from . import surveys
from .common import markdown, publish, run_all
from .eva_trials import rejection_rate

RESAMPLES = 19  # p <= 0.05 is still a rank test at level 0.05


def deal(table, rng, sizes):
    """Deal units into groups of these sizes, each with at least one species."""
    while True:
        rows = rng.permutation(len(table))[: sum(sizes)]
        groups = np.split(table[rows], np.cumsum(sizes)[:-1])
        if all(group.any() for group in groups):
            return groups


def halves(table, rng):
    return deal(table, rng, [len(table) // 2, len(table) - len(table) // 2])


def relabelled(table, rng):
    first, second = halves(table, rng)
    return first, rng.permutation(second, axis=1)


def unequal(table, rng):
    return deal(table, rng, [len(table) // 4, len(table) - len(table) // 4])


def five_each(table, rng):
    return deal(table, rng, [5, 5])


def thirds(table, rng):
    return deal(table, rng, [len(table) // 3] * 3)


def half_the_species_lost(table, rng):
    first, second = halves(table, rng)
    return first, second * (rng.permutation(table.shape[1]) % 2)


# Each column's split, its trials, and whether the test sees the units.
COLUMNS = {
    "Halves": (halves, 500, True),
    "Relabelled": (relabelled, 500, True),
    "1 to 3": (unequal, 500, True),
    "5 and 5": (five_each, 500, True),
    "Thirds": (thirds, 500, True),
    "Power": (half_the_species_lost, 100, True),
    "1-D": (halves, 200, False),
}


def rate(table, data_type, split, n_trials, seed, by_unit=True):
    """Return the share of the splits that the default test rejects at 0.05."""
    return rejection_rate(
        lambda rng: split(table, rng), data_type, n_trials, RESAMPLES, seed, by_unit
    )


def row(name, data_type, seed):
    table = np.vstack(surveys.load(name))
    rates = {
        column: rate(table, data_type, split, n_trials, [seed, i], by_unit)
        for i, (column, (split, n_trials, by_unit)) in enumerate(COLUMNS.items())
    }
    mark = "" if name in surveys.TUNING else " *"
    return {"Survey": name + mark, "Units": len(table), "Data": data_type, **rates}


def run():
    jobs = [
        {"name": name, "data_type": data_type, "seed": 2 * i + j}
        for i, name in enumerate(surveys.TUNING | surveys.HELD_OUT)
        for j, data_type in enumerate(["incidence", "abundance"])
        if name in surveys.names()
        and (data_type == "incidence" or name not in surveys.PRESENCE_ONLY)
    ]
    table = pd.DataFrame(run_all(row, jobs, "surveys"))
    publish("validation.md", "halves", markdown(table))


if __name__ == "__main__":
    run()
