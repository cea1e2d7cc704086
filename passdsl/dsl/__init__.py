"""The scenario language: declarations, their checks, loading, and users' tables."""
