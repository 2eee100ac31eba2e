"""Certified bounds on the failure probability, from a worse and a better binary channel at each step."""
