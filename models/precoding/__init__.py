"""Linear precoding: what the users demand of the beams, and beams that meet it."""
