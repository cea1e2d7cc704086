"""The report that the commands print."""
