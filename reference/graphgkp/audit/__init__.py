"""One decoder against the exact rule on the same shots: errors, calibration, ablations and worst records.

`records` and `fusions` write shots as requests, `user_decoder` and `shot_files` get a decoder's answers to them, and
`comparison` tallies those beside the exact rule's. `run` puts the parts together.
"""
