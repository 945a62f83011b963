"""Real data to try the methods on, and generators of simulated data."""

from ._lep import load_lep

__all__ = ["load_lep"]
