"""GKP lattices and blocks, and the lattice that a code compiles to (specs/lattices.md).

`enumeration` is the one certified walk over lattice points.
"""
