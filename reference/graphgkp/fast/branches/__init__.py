"""Measurement patterns for a batch, and the policies that choose them (specs/branches.md)."""
