"""How often "at least" is true: ``python -m tests.studies.lower_limits``.

The lower limit's form was chosen on other designs, and on the tuning surveys.
"""

import warnings

import numpy as np
import pandas as pd

import skshared as sk
from skshared import datasets
from skshared.uncertainty._intervals import lognormal_interval

from . import surveys
from .common import markdown, publish, run_all
from .coverage import lognormal_design


def estimators(data_type):
    if data_type == "abundance":
        chosen = sk.Chao1(), sk.ACE(), sk.SharedChao1(), sk.SharedACE(n_bootstrap=100)
    else:
        chosen = sk.Chao2(), sk.ICE(), sk.SharedChao2()
    return [
        e.set_params(interval="calibrated")
        for e in (*chosen, sk.Jackknife(data_type=data_type))
    ]


def simulated_surveys(design, size, n_trials, seed):
    rng = np.random.default_rng(seed)
    truth = design._assemblages(rng) > 0
    return truth, [design.sample(size, rng) for _ in range(n_trials)]


def redrawn_surveys(name, n_units, n_trials, seed):
    groups = surveys.load(name)
    drawn = surveys.redrawn(groups, n_units, n_trials, np.random.default_rng(seed))
    return np.array([units.any(axis=0) for units in groups]), list(drawn)


def measure(estimator, truth, samples):
    """Return how often the published lower limit holds, and the calibrated one."""
    n_sites, limits = estimator._site_range[0], []
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for sites in samples:
            fit = estimator.fit(*sites[:n_sites])
            published, _ = lognormal_interval(
                fit.observed_, fit.estimate_, fit.se_, 0.95
            )
            limits.append((published, fit.ci_[0]))
    return (np.array(limits) <= truth[:n_sites].all(axis=0).sum()).mean(axis=0)


def settings():
    """Yield surveys from shallow to nearly complete."""
    for n_species, sigma in (30, 0.5), (100, 1), (300, 1.5):
        design = lognormal_design(n_species, sigma, 0.8)
        for each in (2, 8, 30, 200):
            yield (
                "simulated",
                "abundance",
                simulated_surveys,
                (design, each * n_species),
            )
    for types in ("II", "V"), ("III", "IV"):
        design = datasets.make_design(types, data_type="incidence", n_species=80)
        for n_units in (6, 30, 120):
            yield "simulated", "incidence", simulated_surveys, (design, n_units)
    for name in surveys.names():
        if name in surveys.HELD_OUT:
            for n_units in (10, 25, 100):
                yield "real units", "incidence", redrawn_surveys, (name, n_units)


def run(kind, data_type, draw, arguments, seed):
    truth, samples = draw(*arguments, 300, seed)
    return [
        (f"`{type(e).__name__}`", kind, str(arguments), *measure(e, truth, samples))
        for e in estimators(data_type)
    ]


def main():
    fields = "kind", "data_type", "draw", "arguments"
    jobs = [dict(zip(fields, s, strict=True), seed=i) for i, s in enumerate(settings())]
    rows = pd.DataFrame(
        [row for rows in run_all(run, jobs, "lower limits") for row in rows],
        columns=["Estimator", "Data", "setting", "published", "calibrated"],
    )
    table = rows.groupby(["Data", "Estimator"], sort=False)
    summary = {
        "Settings": table.size(),
        "Published, lowest": table.published.min(),
        "Calibrated, lowest": table.calibrated.min(),
    }
    text = markdown(pd.DataFrame(summary).reset_index(), 2)
    print(text, rows[rows.calibrated < 0.96].round(2).to_string(), sep="\n\n")
    publish("validation.md", "lower-limits", text)


if __name__ == "__main__":
    main()
