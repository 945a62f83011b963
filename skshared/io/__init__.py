"""File readers (private)."""
