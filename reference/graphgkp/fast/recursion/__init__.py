"""The whole protocol on a batch, one level of a concatenation at a time (specs/recursion.md)."""
