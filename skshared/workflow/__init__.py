"""Comparisons, sweeps, transformers and simulation (private)."""
