"""The sector recursion, the posteriors of a batch of records, and the controller (specs/decoding.md)."""
