"""The ops, the shapes of their fields, and the server that answers them (specs/protocol.md).

`operations` is the table. An op's handler is the function of its name in `discrete_ops`, which both engines share,
or in `exact_ops` and `fast_ops`.
"""
