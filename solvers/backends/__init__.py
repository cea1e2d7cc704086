"""Ipopt and Clarabel."""
