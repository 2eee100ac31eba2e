"""The commands that check an implementation: `serve`, `vectors` and `verify`."""
