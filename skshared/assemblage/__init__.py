"""Accumulation curves and the test of whether assemblages differ (private)."""
