"""From a certificate to a bound, for several RF chains. docs/several-guides-bounds.md has the proofs.

A certificate holds the weights of some inequalities that every design obeys, whatever those weights are.
"""
