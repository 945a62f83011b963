"""The chance that a subsample holds a species."""

import numpy as np
from scipy.special import betaln

from ._arrays import Array


def detection_chance(frequency: Array, size: Array, subsample: Array) -> Array:
    """Return the hypergeometric chance that a subsample holds a species.

    The subsample need not be whole: binomial coefficients extend smoothly.
    """
    spare = size - subsample - frequency + 1
    # The two play the same part; the smaller one keeps the logarithms from cancelling.
    fewer = np.minimum(frequency, subsample)
    uncertain = (spare > 0) & (fewer > 0)
    fewer = np.where(uncertain, fewer, 1)
    whole = size - fewer + 1
    log_missed = betaln(whole, fewer) - betaln(np.where(uncertain, spare, whole), fewer)
    return np.where(spare > 0, np.maximum(0.0 - np.expm1(log_missed), 0), 1.0)
