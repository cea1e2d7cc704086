"""Cases, workers and the run folder."""
