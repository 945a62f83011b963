"""Real data to try the methods on, and generators of simulated data."""

from ._lep import load_lep
from ._quadrats import make_quadrats

__all__ = ["load_lep", "make_quadrats"]
