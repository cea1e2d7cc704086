"""What a study maximises, one objective in each file."""
