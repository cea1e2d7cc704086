"""From a certificate to a bound, for a transmitter with several RF chains. docs/several-guides-bounds.md has the proofs.

A certificate holds the weights of some inequalities that every design obeys, whatever those weights are.
"""
