"""What a user writes in a scenario."""
