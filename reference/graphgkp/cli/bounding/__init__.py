"""The commands that give guarantees: `bound` and `threshold`."""
