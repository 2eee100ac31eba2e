"""Inputs for golden cases: random ones for any op, and the hard ones of the committed set."""
