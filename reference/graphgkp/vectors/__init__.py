"""Golden vectors: drawing inputs, answering them with the exact engine, and storing them (specs/conformance.md)."""
