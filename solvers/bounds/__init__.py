"""The relaxations that propose certificates."""
