"""Intervals on real surveys: ``python -m tests.studies.intervals``.

A survey's two groups of units are the populations. Units are drawn from each with
replacement, and the truth is the index of the populations' counts a unit.
"""

import warnings

import numpy as np
import pandas as pd

import skshared as sk

from . import surveys
from .common import markdown, publish, run_all

ESTIMATORS = {
    "`MorisitaHorn`": sk.MorisitaHorn(),
    "`Morisita`": sk.Morisita(),
    "`BrayCurtis`": sk.BrayCurtis(),
    "`ChaoSimilarity`": sk.ChaoSimilarity(),
    "`ChaoSimilarity`, incidence": sk.ChaoSimilarity(data_type="incidence"),
    "`ChaoSimilarity`, unadjusted": sk.ChaoSimilarity(adjusted=False),
    "`ClassicSimilarity`": sk.ClassicSimilarity(),
    "`ClassicSimilarity`, adjusted": sk.ClassicSimilarity(adjusted=True),
}


def true_index(estimator, populations):
    first, second = populations
    if estimator.data_type == "incidence":
        first, second = first > 0, second > 0
    # Each scaled by the other's number of units, so that the efforts are equal.
    counts = first.sum(axis=0) * len(second), second.sum(axis=0) * len(first)
    options = estimator.get_params() | {"n_bootstrap": 0}
    options.pop("data_type", None)
    return type(estimator)(**options).fit(*counts).observed_


def measure(estimator, populations, n_units, n_trials, seed, **options):
    """Return the coverage, and the median width over the root mean squared error."""
    rng, results = np.random.default_rng(seed), []
    method = type(estimator)(**estimator.get_params() | options)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        truth = true_index(estimator, populations)
        for sites in surveys.redrawn(populations, n_units, n_trials, rng):
            results.append((method.fit(*sites).estimate_, *method.ci_))
    estimate, low, high = np.transpose(results)
    held = (low <= truth + 1e-12) & (truth - 1e-12 <= high)
    # Where every survey finds the truth, the ratio is infinite and counts as too wide.
    with np.errstate(divide="ignore"):
        width = np.median(high - low) / np.sqrt(np.mean((estimate - truth) ** 2))
    return held.mean(), width


def run(survey, name, n_units, seed):
    arguments = ESTIMATORS[name], surveys.load(survey), n_units
    # An interval from units does not depend on the number of replicates.
    coverage, width = measure(*arguments, 300, seed, n_bootstrap=2)
    pooled = np.nan
    if survey in surveys.UNTOUCHED:
        pooled, _ = measure(*arguments, 50, seed, n_bootstrap=40, resample="pooled")
    return {
        "Survey": survey,
        "Estimator": name,
        "units": n_units,
        "coverage": coverage,
        "width": width,
        "pooled": pooled,
    }


def summarise(rows):
    return pd.Series(
        {
            "Settings": len(rows),
            "Mean": rows.coverage.mean(),
            "Lowest": rows.coverage.min(),
            "Width": f"{rows.width.median():.1f}",
            "Pooled, mean": rows.pooled.mean(),
            "Pooled, lowest": rows.pooled.min(),
        }
    )


def main():
    jobs = [
        {"survey": survey, "name": name, "n_units": n_units}
        for survey in surveys.every_name()
        for name, estimator in ESTIMATORS.items()
        if survey not in surveys.PRESENCE_ONLY
        or "incidence" in name
        or name == "`ClassicSimilarity`"
        for n_units in (10, 25)
    ]
    jobs = [job | {"seed": seed} for seed, job in enumerate(jobs)]
    table = pd.DataFrame(run_all(run, jobs, "intervals"))
    held_out = table[table.Survey.isin(surveys.UNTOUCHED)]
    rows = {
        name: summarise(part)
        for name, part in held_out.groupby("Estimator", sort=False)
    }
    rows["All, held out"] = summarise(held_out)
    rows["All, tuning surveys"] = summarise(table.drop(held_out.index))
    text = markdown(pd.DataFrame(rows).T.reset_index(names="Estimator"), 2)
    print(text, table[table.coverage < 0.9].round(2).to_string(), sep="\n\n")
    publish("validation.md", "real-intervals", text)


if __name__ == "__main__":
    main()
