"""What makes a scenario invalid."""
