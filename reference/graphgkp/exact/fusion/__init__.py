"""Bell measurements of two blocks, and the fusion of two modules (specs/fusion.md).

`plan` is the discrete side, which the fast engine reads too.
"""
