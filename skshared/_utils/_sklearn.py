"""The one place that imports scikit-learn's private parameter validation."""

from numbers import Integral, Real

import numpy as np
from sklearn.utils._param_validation import (
    Interval,
    Options,
    StrOptions,
    validate_parameter_constraints,
)

__all__ = ["Interval", "Options", "StrOptions"]

DATA_TYPE = [StrOptions({"abundance", "incidence"})]
PROPER_FRACTION = [Interval(Real, 0, 1, closed="neither")]
POSITIVE_NUMBER = [Interval(Real, 0, None, closed="neither")]
POSITIVE_INTEGER = [Interval(Integral, 1, None, closed="left")]
NON_NEGATIVE_INTEGER = [Interval(Integral, 0, None, closed="left")]
MOST_REPLICATES = 10**8  # they are all kept, and beyond this take gigabytes
N_REPLICATES = [Interval(Integral, 2, MOST_REPLICATES, closed="both")]
N_BOOTSTRAP = [*N_REPLICATES, Options(Integral, {0})]
RESAMPLE = [StrOptions({"auto", "units", "pooled"})]
N_JOBS = [Integral, None]
RANDOM_STATE = ["random_state", np.random.Generator]


def check_arguments(caller: str, **arguments: tuple[object, list]) -> None:
    """Check ``name=(value, constraints)`` as scikit-learn checks parameters."""
    validate_parameter_constraints(
        {name: constraints for name, (_, constraints) in arguments.items()},
        {name: value for name, (value, _) in arguments.items()},
        caller_name=caller,
    )
