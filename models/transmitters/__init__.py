"""The transmitters, one in each file. Each owns its settings, its channel, its hull and its stored form."""
