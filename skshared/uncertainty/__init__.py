"""Standard errors, intervals and resampling."""
