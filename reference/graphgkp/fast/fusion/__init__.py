"""Bell measurements and the fusion of two modules, for a batch (specs/fusion.md)."""
