"""Comparisons, a row for each sample, sweeps, transformers and simulation."""
