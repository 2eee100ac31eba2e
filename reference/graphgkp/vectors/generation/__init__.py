"""Random inputs for any op, and sets of them for a user's own code."""
