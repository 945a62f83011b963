"""Real data to try the methods on, and generators of simulated data."""

from ._designs import Design, make_design, make_survey_design
from ._lep import load_lep
from ._portal import load_portal
from ._quadrats import make_quadrats

__all__ = [
    "Design",
    "load_lep",
    "load_portal",
    "make_design",
    "make_quadrats",
    "make_survey_design",
]
