"""A result as tables for other programs."""
