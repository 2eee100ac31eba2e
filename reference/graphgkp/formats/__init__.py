"""Files and numbers in, exports out."""
