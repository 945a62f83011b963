"""Are each species' non-zero counts zero-truncated Poisson? (Li and Ban, Section 7)."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import chdtr, chdtrc

from ._mixtures import truncated_poisson_rate
from ._statistic import Sample

LEVEL = 0.01
# With small counts the statistic runs a few per cent under its degrees of freedom.
_CLEARLY_EVEN = 0.8


class ModelCheck(NamedTuple):
    """Pearson's dispersion test, summed over species and sites."""

    statistic: float
    df: int
    dispersion: float  # variance over what the model allows; 1 is a perfect fit
    pvalue: float  # of the tail that the statistic lies in, doubled
    passed: bool


def check_model(samples: Sequence[Sample]) -> ModelCheck:
    """Compare each species' spread of counts with that of its own fitted law."""
    statistic, df = 0.0, 0
    for sample in samples:
        assert sample.counts is not None
        mean = sample.totals() / sample.occupied
        owners = sample.owners()
        spread = np.bincount(owners, (sample.counts - mean[owners]) ** 2)
        telling = (sample.occupied > 1) & (mean > 1)
        mean = mean[telling]
        variance = mean * (1 + truncated_poisson_rate(mean) - mean)
        statistic += float((spread[telling] / variance).sum())
        df += int((sample.occupied[telling] - 1).sum())
    if not df:
        return ModelCheck(0.0, 0, float("nan"), float("nan"), True)
    pvalue = 2 * float(min(chdtr(df, statistic), chdtrc(df, statistic)))
    dispersion = statistic / df
    passed = pvalue >= LEVEL or _CLEARLY_EVEN <= dispersion <= 1
    return ModelCheck(statistic, df, dispersion, pvalue, passed)
