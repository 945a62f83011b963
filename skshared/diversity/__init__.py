"""Sample coverage and Hill numbers, at any size or coverage."""
