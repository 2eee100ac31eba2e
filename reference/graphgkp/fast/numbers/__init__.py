"""Users' arrays checked and laid out for the kernels, and decisions from log-weights (specs/numbers.md)."""
