"""Coset weights and the local interface for a batch, and drawing a module's noise (specs/noise.md)."""
