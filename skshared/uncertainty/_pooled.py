"""The papers' bootstrap of pooled counts, which resamples species."""

import numpy as np

from .._utils._arrays import Array


def resample_species(
    rng: np.random.Generator, size: int, weights: Array, unseen: float = 0.0
) -> Array:
    """Draw pattern weights by resampling species from the seen and the unseen."""
    population = weights.sum() + unseen
    if not len(weights):
        return np.zeros((size, 0))
    shares = np.append(weights, unseen) / population
    # numpy cannot draw more than this, and no estimate worth resampling comes near.
    draws = rng.multinomial(min(round(population), 2**62), shares, size)
    return draws[:, :-1].astype(float)
