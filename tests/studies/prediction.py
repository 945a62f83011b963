"""Predictions on real surveys: ``python -m tests.studies.prediction``.

Half of each site's units are hidden, and ``predict(2)`` is compared with the species
that all of them hold.
"""

import warnings

import numpy as np
import pandas as pd

import skshared as sk

from . import surveys
from .common import markdown, publish, run_all

METHODS = {
    '`SharedChao2(resample="units")`': sk.SharedChao2(resample="units"),
    '`Chao2(resample="units")`': sk.Chao2(resample="units"),
    "`SharedChao2()`": sk.SharedChao2(),
    "`SharedChao1()`": sk.SharedChao1(),
}


def measure(estimator, groups, n_trials, seed):
    """Return the mean relative error, the coverage, and how often it warned of clumping."""
    rng, results = np.random.default_rng(seed), []
    for _ in range(n_trials):
        halves = [surveys.random_halves(units, rng) for units in groups]
        halves = halves[: estimator._site_range[0]]
        found = np.all([np.vstack(site).any(axis=0) for site in halves], axis=0).sum()
        with warnings.catch_warnings(record=True, action="always") as caught:
            estimator.fit(*(shown for shown, _ in halves))
            band = estimator.predict(2, return_interval=True).iloc[0]
        warned = any(w.category is sk.ModelCheckWarning for w in caught)
        results.append(
            (band.estimate / found - 1, band.ci_low <= found <= band.ci_high, warned)
        )
    return np.mean(results, axis=0)


def run(survey, name, seed):
    error, held, warned = measure(METHODS[name], surveys.load(survey), 200, seed)
    return {
        "Survey": survey,
        "Method": name,
        "error": error,
        "held": held,
        "warned": warned,
    }


def main():
    jobs = [
        {"survey": survey, "name": name}
        for survey in surveys.names()
        for name, method in METHODS.items()
        if survey not in surveys.PRESENCE_ONLY or method.data_type == "incidence"
    ]
    jobs = [job | {"seed": seed} for seed, job in enumerate(jobs)]
    rows = pd.DataFrame(run_all(run, jobs, "prediction"))
    table = rows.groupby("Method", sort=False)
    summary = {
        "Bias": table.error.agg(lambda e: f"{e.min():+.0%} to {e.max():+.0%}"),
        "Held, mean": table.held.mean(),
        "Held, lowest": table.held.min(),
    }
    text = markdown(pd.DataFrame(summary).reset_index(), 2)
    print(text, rows[rows.held < 0.88].round(2), sep="\n\n")
    publish("validation.md", "real-prediction", text)


if __name__ == "__main__":
    main()
