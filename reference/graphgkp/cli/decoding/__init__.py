"""The commands on one code and its records: `code` and `decode`."""
