"""Input handling, the estimator base, intervals and the bootstrap driver (private)."""
