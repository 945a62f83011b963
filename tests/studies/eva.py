"""Size and power of the assemblage test, beside Li and Ban (2013).

Run ``python -m tests.studies.eva``; it rewrites the tables in the docs. With
``--report`` it only rewrites them, from the stored rates.
"""

import sys
from pathlib import Path

import pandas as pd
from joblib import Parallel, delayed
from tqdm import tqdm

from .eva_report import report
from .eva_trials import null_settings, power_settings, rejection_rates

RATES = Path(__file__).parent / "results/eva.csv"
EQUAL, UNEQUAL = [(50, 50), (150, 150)], [(30, 90)]
# With 19 or 39 resamples, p <= 0.05 is still an exact rank test at level 0.05.
SIZE, POWER, MORE_POWER = (300, 19), (400, 39), (150, 19)


def plan():
    """Yield (group, data type, settings, (trials, resamples))."""
    for data_type in ("abundance", "incidence"):
        # The law of the counts cannot matter to the incidence test.
        laws = {"abundances": ["H"]} if data_type == "incidence" else {}
        yield "power", data_type, power_settings(), POWER
        yield "size", data_type, null_settings([500, 2000], EQUAL, **laws), SIZE
        yield "size, 100 species", data_type, null_settings([100], EQUAL, **laws), SIZE
        yield (
            "size, 30 and 90 quadrats",
            data_type,
            null_settings([500], UNEQUAL, **laws),
            SIZE,
        )
        yield "power, 100 species", data_type, power_settings(scale=0.2), MORE_POWER
        yield (
            "power, 30 and 90 quadrats",
            data_type,
            power_settings(units=UNEQUAL[0]),
            MORE_POWER,
        )

    # Closer looks, where the runs above cannot settle the matter.
    yield "many resamples", "abundance", power_settings()[2:3], (300, 499)
    hardest = null_settings([500], [(150, 150)], ["H"])[:1]
    yield "size, hardest", "abundance", hardest, (2000, 19)
    yield "size, hardest", "incidence", hardest, (5000, 19)


def run_setting(seed, group, data_type, number, sites, trials, resamples):
    return {
        "group": group,
        "data_type": data_type,
        "setting": number,
        "first": " ".join(map(str, sites[0])),
        "second": " ".join(map(str, sites[1])),
        "trials": trials,
        "resamples": resamples,
        **rejection_rates(sites, data_type, trials, resamples, seed),
    }


def run():
    jobs = [
        (group, data_type, number, sites, *effort)
        for group, data_type, settings, effort in plan()
        for number, sites in enumerate(settings, 1)
    ]
    rows = Parallel(n_jobs=-1, return_as="generator")(
        delayed(run_setting)(seed, *job) for seed, job in enumerate(jobs)
    )
    pd.DataFrame(tqdm(rows, total=len(jobs))).to_csv(RATES, index=False)


if __name__ == "__main__":
    if "--report" not in sys.argv:
        run()
    report(pd.read_csv(RATES))
