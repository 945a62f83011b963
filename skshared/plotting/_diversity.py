"""Diversity curves."""

__all__: list[str] = []
