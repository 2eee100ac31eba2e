"""What a measurement word reveals, how one is chosen, and how often there is one (specs/branches.md).

`convolution` is the sum over all errors that the policies here and the decoders share.
"""
