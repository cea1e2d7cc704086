"""Solving a Pyomo model to which a user has added constraints, or an objective."""
