"""A result and its stored form."""
