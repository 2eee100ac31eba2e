"""From one module's record to the posterior of its outcome or frame, and the controller (specs/decoding.md).

`decoder.decode` is the way in: likelihood, then sectors, then the pushforward.
"""
