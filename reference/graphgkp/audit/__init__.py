"""One decoder against the exact rule on the same shots: errors, calibration, ablations and worst records."""
