"""Coverage and Hill numbers at any size or coverage, and the overlaps built on them."""
