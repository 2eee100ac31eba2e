"""Searches for lattice points, in float64 (specs/lattices.md). The generators come from `exact.lattices`."""
