"""The chance that a subsample holds a species."""

import numpy as np
from scipy.special import betaln

from ._arrays import Array


def detection_chance(frequency: Array, size: Array, subsample: Array) -> Array:
    """Return the hypergeometric chance that a subsample holds a species.

    The subsample need not be whole: binomial coefficients extend smoothly.
    """
    spare = size - subsample - frequency + 1
    avoidable = spare > 0
    log_missed = betaln(size - frequency + 1, frequency) - betaln(
        np.where(avoidable, spare, size - frequency + 1), frequency
    )
    return np.where(avoidable, 0.0 - np.expm1(log_missed), 1.0)
