"""The ways of choosing a design."""
