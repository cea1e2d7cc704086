"""Choosing floors, and passing designs between them."""
