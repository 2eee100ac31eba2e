"""The numerical ops, answered by the exact engine. A handler returns balls and exact numbers."""
