"""The whole protocol at any depth, with the devices that answer its measurements (specs/recursion.md)."""
