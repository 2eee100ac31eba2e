"""The Gaussian channel, the weight of a coset under it, and one block's interface (specs/noise.md).

This is where a residual becomes four class weights and a flag.
"""
