"""The access schemes, one in each file."""
