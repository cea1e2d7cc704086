"""The largest inputs accepted. docs/dsl.md lists them."""

ANTENNAS = 256
GUIDES = 64
USERS_OF_A_KIND = 64
POINTS = 1000
SITES = 10_000
SWEPT_CASES = 10_000
DROPS = 1_000_000
DISTANCE_M = 10_000.0
