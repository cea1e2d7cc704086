"""A scenario's Pyomo models for users to read, change and solve, and the way from such a model back to a point."""
