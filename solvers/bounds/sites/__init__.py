"""Designs and certificates for one guide whose antennas choose among fixed sites. docs/sites.md has the method."""
