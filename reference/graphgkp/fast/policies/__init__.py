"""Choosing the measurement words of a batch (POLICY-1 to POLICY-6)."""
