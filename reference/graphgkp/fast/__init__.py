"""The same pipeline in float64, batched and compiled."""
