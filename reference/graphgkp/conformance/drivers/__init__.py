"""The ways to ask an implementation: as a command, as a Python object, or through a file of answers."""
