"""What is assumed where neither a file nor an option says."""

DEFAULT_SIGMA = "0.15"
