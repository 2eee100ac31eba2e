"""Signed Paulis, graphs and the stabilizer codes that they give (specs/codes.md).

All of it is discrete: vectors over GF(2), packed into integers.
"""
