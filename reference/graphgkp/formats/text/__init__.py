"""Opening a user's file within limits, its cells, keys, numbers and arrays, and writing one safely.

Nothing here knows what the file is about.
"""
