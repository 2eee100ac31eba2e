"""Claims on noise, and on the weights and posteriors that come of it."""
