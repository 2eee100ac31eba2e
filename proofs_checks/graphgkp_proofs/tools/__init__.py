"""What the claims are checked with and against."""
