"""The ops, the shapes of their fields, and the server that answers them (specs/protocol.md).

`operations` is the table. Its handlers are in `discrete_ops`, which both engines share, `exact_ops` and `fast_ops`.
"""
