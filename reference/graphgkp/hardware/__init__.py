"""An integer decoder, specified bit for bit, for those who build one (specs/hardware.md).

`design` makes its tables, and `decoder` runs it. `sweep` and `summary` weigh its widths. `bench` draws vectors,
`exports` writes them for Verilog and C, and `grading` grades the answers to them.
"""
