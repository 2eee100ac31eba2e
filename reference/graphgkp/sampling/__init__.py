"""Resumable grids of simulations, by counting or by importance sampling, on any executor (specs/studies.md).

`files` stores what was sampled, and `curves` reads figures off it.
"""
