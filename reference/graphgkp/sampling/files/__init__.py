"""The files that a sweep appends to. A writer killed at any byte cannot spoil one."""
