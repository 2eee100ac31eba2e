"""The loss below which repeated concatenation drives the failure to zero: an estimate, and a certificate."""
