"""Comparisons, sweeps, transformers and simulation (private)."""

from ._each import estimate_each
from ._shared_species import shared_species

__all__ = ["estimate_each", "shared_species"]
