"""Pauli labels inside kernels (specs/codes.md). The codes themselves come from `exact.codes`."""
