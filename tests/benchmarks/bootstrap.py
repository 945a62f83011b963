"""A bootstrap in arrays, against refitting in a Python loop."""

import numpy as np

import skshared as sk

from .measure import ratio_row, timed

N = 10_000


def like_the_birds(individuals):
    """Simulate two sites of 200 species in all."""
    rng = np.random.default_rng(0)
    rates = rng.lognormal(0, 3, 200) * rng.lognormal(0, 1, (2, 200))
    return rng.multinomial(individuals // 2, rates / rates.sum(axis=1, keepdims=True))


def refit(method, counts):
    rng, estimator = np.random.default_rng(0), method(n_bootstrap=0)
    return [
        estimator.fit(*counts[:, rng.integers(200, size=200)]).estimate_
        for _ in range(N)
    ]


def rows():
    counts = like_the_birds(150_000)
    for method in (sk.SharedACE, sk.ChaoSimilarity):
        _, loop = timed(lambda m=method: refit(m, counts), repeats=1)
        for individuals, table in (
            ("150,000", counts),
            ("150 million", np.where(counts > 10, counts * 1000, counts)),
        ):
            _, ours = timed(lambda m=method, t=table: m(n_bootstrap=N).fit(*t))
            yield ratio_row(
                f"`{method.__name__}`, {individuals} individuals",
                ours,
                "refitting in a loop",
                loop,
            )
