"""The engine behind the all-pairs matrices."""
