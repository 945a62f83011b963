"""Estimators of species richness and shared species (private)."""
