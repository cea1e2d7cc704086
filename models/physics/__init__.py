"""Channels, rails, harvesters and placement error."""
