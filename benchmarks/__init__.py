"""Quality, time and memory of passdsl. Run `python -m benchmarks` in a checkout."""
