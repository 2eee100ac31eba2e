"""The normative model: every value is exact, or a ball that contains the true value."""
