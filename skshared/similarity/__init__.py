"""Similarity indices, their estimators and all-pairs matrices (private)."""
