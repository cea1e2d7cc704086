"""The largest inputs accepted. docs/dsl.md lists them."""

ANTENNAS = 256
GUIDES = 64
USERS_OF_A_KIND = 64
POINTS = 1000
SITES = 10_000
SWEPT_CASES = 10_000
DROPS = 1_000_000
TABLE_ROWS = 10_000
JOB_BYTES = 8 * 10**9
"""The memory that a whole result may take, as `job_size` estimates it."""
DISTANCE_M = 10_000.0
