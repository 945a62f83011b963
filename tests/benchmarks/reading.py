"""``read_counts`` beside plain ``pandas.read_csv``."""

import tempfile
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import pandas as pd

import skshared as sk

from ..helpers import simulated_table
from .measure import in_fresh_process


def ours(path):
    return partial(sk.read_counts, path)


def plain(path, string_storage="python"):
    # pandas parses text far faster where it finds pyarrow, so time both.
    pd.options.mode.string_storage = string_storage
    return partial(pd.read_csv, path)


def best_of_two(*job):
    return min(in_fresh_process(*job) for _ in range(2))


def rows():
    for n_samples in (500, 5000):
        table = pd.DataFrame(simulated_table(n_samples, 10_000, 10_000))
        table = (
            table.add_prefix("otu")
            .add_prefix("s", axis=0)
            .rename_axis(index="sample", columns="species")
        )
        records = table.stack()
        layouts = {
            "species in columns": table,
            "species in rows": table.T,
            "long": records[records > 0].rename("count"),
        }
        for layout, content in layouts.items():
            with tempfile.TemporaryDirectory() as folder:
                content.to_csv(path := Path(folder, "table.csv"))
                assert sk.read_counts(path).to_numpy().sum() == 10_000 * n_samples
                seconds, peak = best_of_two(ours, path)
                their_seconds, their_peak = best_of_two(plain, path)
                against_pyarrow = (
                    f"{seconds / best_of_two(plain, path, 'pyarrow')[0]:.1f}"
                    if find_spec("pyarrow")
                    else "not installed"
                )
                yield {
                    "File": f"{n_samples:,} by 10,000, {layout}",
                    "MB": round(path.stat().st_size / 1e6),
                    "Seconds": f"{seconds:.2f}",
                    "Time / pandas": f"{seconds / their_seconds:.1f}",
                    "Time / pandas with pyarrow": against_pyarrow,
                    "Peak MB": round(peak),
                    "Peak / pandas": f"{peak / their_peak:.1f}",
                }
