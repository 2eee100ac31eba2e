"""Guarantees in place of samples: certified failure rates, worst cases and thresholds (specs/bounds.md)."""
