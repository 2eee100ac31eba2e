"""Experiments, and sampling them in seeded batches (specs/studies.md).

An experiment turns a row of standard normals into one shot, so any number of workers gives the same totals.
"""
