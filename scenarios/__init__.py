"""Example scenarios, and in paper/ those that `passdsl reproduce` solves."""
