"""Grading the placements of a user's own algorithm."""
