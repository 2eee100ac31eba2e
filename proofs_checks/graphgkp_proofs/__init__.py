"""Machine checks of the claims in the paper and the spec."""
