"""Resumable grids of simulations, and the crossings of their curves."""
