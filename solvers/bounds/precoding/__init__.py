"""Certificates for a transmitter with several RF chains. These only propose: models/proofs/precoding checks them."""
