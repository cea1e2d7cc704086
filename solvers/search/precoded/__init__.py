"""The search for several guides: precoders for given positions, and the positions themselves."""
