"""How often each warning fires: ``python -m tests.studies.alarms``."""

import warnings
from itertools import combinations_with_replacement

import numpy as np
import pandas as pd

import skshared as sk
from skshared import datasets

from . import surveys
from .common import markdown, publish, run_all

PAIRS = list(combinations_with_replacement(["I", "II", "III", "IV", "V"], 2))


def papers(rng, size=400):
    """Survey one of the designs of Chao et al. (2000)."""
    return datasets.make_design(PAIRS[rng.integers(len(PAIRS))]).sample(size, rng)


def independent_units(rng):
    """Deal such a survey's individuals at random into 12 units of unequal size."""
    shares = rng.dirichlet(np.full(12, 2.0))
    return [rng.multinomial(site, shares).T for site in papers(rng)]


def real_counts(rng):
    names = [name for name in surveys.names() if name not in surveys.PRESENCE_ONLY]
    return [
        surveys.random_halves(units, rng)[0]
        for units in surveys.load(rng.choice(names))
    ]


def presences(rng):
    return [units > 0 for units in real_counts(rng)]


def shallow(rng):
    return datasets.make_design(["IV", "V"]).sample(120, rng)


def nested(rng):
    return datasets.make_design(["IV", "IV"], n_shared=200).sample(400, rng)


def very_uneven(rng):
    shares = 1 / np.arange(1, 20_001)
    return rng.multinomial(2000, shares / shares.sum(), 2)


def blooms(rng):
    return next(surveys.redrawn(surveys.load("Ditch invertebrates"), 10, 1, rng))


POOLED = sk.MorisitaHorn(resample="pooled", n_bootstrap=2)
# The warning; words from it; who gives it; sound data; faulty data, and what they are.
ALARMS = [
    (
        "Clumped, pooled similarity",
        "clumped",
        POOLED,
        independent_units,
        real_counts,
        "real counts",
    ),
    (
        "Clumped, richness",
        "clumped",
        sk.SharedChao1(),
        independent_units,
        real_counts,
        "real counts",
    ),
    (
        "Only 0 and 1",
        "0 or 1",
        sk.SharedChao1(),
        independent_units,
        presences,
        "real presences",
    ),
    (
        "More shared than a site holds",
        "to hold",
        sk.SharedChao1(),
        papers,
        nested,
        "all species shared",
    ),
    (
        "Low coverage",
        "covers only",
        sk.SharedACE(n_bootstrap=0),
        papers,
        shallow,
        "120 individuals",
    ),
    (
        "Most species unseen",
        "at most",
        sk.ChaoSimilarity(n_bootstrap=0),
        papers,
        very_uneven,
        "2,000 of 20,000 species",
    ),
    (
        "Blooms",
        "blooms",
        sk.ChaoSimilarity(n_bootstrap=2),
        independent_units,
        blooms,
        "10 units of the ditch invertebrates",
    ),
]


def rate(words, estimator, draw, n_trials, seed=0):
    rng = np.random.default_rng(seed)
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        fits = (estimator.fit(*draw(rng)).warnings_ for _ in range(n_trials))
        return float(
            np.mean([any(words in str(note) for note in notes) for notes in fits])
        )


def run(name, words, estimator, sound, faulty, fault):
    return {
        "Warning": name,
        "On sound data": rate(words, estimator, sound, 1000),
        "On suspect data": rate(words, estimator, faulty, 300),
        "Suspect data": fault,
    }


def main():
    fields = "name", "words", "estimator", "sound", "faulty", "fault"
    jobs = [dict(zip(fields, alarm, strict=True)) for alarm in ALARMS]
    text = markdown(pd.DataFrame(run_all(run, jobs, "alarms")))
    print(text)
    publish("validation.md", "alarms", text)


if __name__ == "__main__":
    main()
