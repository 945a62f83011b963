"""Comparisons, sweeps, transformers and simulation (private)."""

__all__: list[str] = []
