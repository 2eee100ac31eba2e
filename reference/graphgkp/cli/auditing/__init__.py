"""The commands that say what an approximation or a code is worth."""
