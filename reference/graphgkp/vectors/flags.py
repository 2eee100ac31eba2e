"""What a case is there for: the mistakes that it hunts, and the hard places that it visits (VERIFY-3)."""

MISTAKES = {
    "missing-2pi": "A factor 2 pi is missing or doubled. A physical variance V is V / (2 pi) in displacement "
    "coordinates, and `covariance` and `residuals` are in those already.",
    "sigma-for-variance": "A width and a variance are confused. `covariance` is a variance, and `sigma` a width.",
    "missing-half": "The Gaussian's exponent is off by a factor 2. A term is exp(-x^T S^-1 x / 2).",
    "wrong-unit": "The residuals or the covariance are read in another unit. Both are in displacement coordinates, "
    "in which a square block's classes lie 1/sqrt(2) apart.",
    "quadrature-order": "Quadratures are read in the order qqpp for qpqp, or the reverse. Blocks go q1, p1, q2, p2.",
    "xz-swapped": "X and Z are swapped. X shifts by half the first generator row, and f_X = [q_Z, u].",
    "yz-swapped": "Y and Z are swapped. Answers list the letters as I, X, Y, Z, though x + 2z counts I, X, Z, Y.",
    "checks-reversed": "The syndrome is read backwards. Its first bit belongs to the first check.",
    "qubits-swapped": "The logical qubits are in another order. Qubit 0 is a word's first letter, and the lowest bit.",
    "marginals-multiplied": "The joint posterior is taken as the product of the marginals, but errors hit both qubits.",
    "signs-dropped": "Stabilizer signs are dropped or wrong. A product of checks can be minus its word.",
    "logical-y-sign": "Logical Y has the wrong sign. It is iXZ, which is minus the progenitor's code part.",
    "carry-dropped": "The carry or the phase of a sum is dropped. Phases add with the symplectic product, "
    "follow every change of basis, and assume oriented blocks.",
    "rule-swapped": "One rule is used for the other. `exact` sums a coset, and `closest-coset` keeps its largest term.",
    "truncated-sum": "The lattice sum or search is cut too early. Its window must grow with the noise, and follow "
    "the residual.",
    "hex-rounding": "The closest point is found by rounding coordinates. That fails on a hexagonal lattice, and under "
    "any skew metric: search the neighbours too.",
    "syndrome-summed-early": "The syndrome is summed out too early. Keep the sectors that agree with the measured "
    "checks, map each to its frame, and only then sum.",
    "erased-factor-one": "An unmeasured block's factor is set to one. Every block's record enters the sector weights.",
    "correlations-dropped": "Correlations in the covariance are dropped.",
    "frames-maximised": "Sectors are maximised into frames. Both rules sum them.",
    "residual-centred": "The residual is moved into the central cell without renaming the classes. Class u means "
    "displacement = residual + Phi(u) + a stabilizer.",
    "input-precision": "The input loses precision on the way in. Read and keep every real number as a float64. If "
    "less is intended, use --profile float32, or --rtol.",
    "ignored-field": "A field of the request is ignored or misread. Implement it, or decline it: list it under "
    '"without" in hello, or use --without and --max-size.',
    "cache-key": "Something is remembered under a key that leaves out a field of the request, so an earlier "
    "request's data answer this one.",
    "low-precision": "The answers are slightly off, as from single precision, few printed digits or a rounded "
    "constant. If single precision is intended, use --profile float32.",
}

PLACES = {
    "random": "Drawn at random, from a seed that depends on the case's id alone.",
    "invalid": "The input must be refused with the stated code.",
    "odd-y": "A word has an odd number of Y.",
    "cell-boundary": "A point on the boundary of a cell, or just beside it.",
    "tie": "Several answers are exactly as good.",
    "ordered-tie": "If the answer's own posterior shows the tie, the first of I, X, Y and Z must be taken.",
    "near-tie": "The best two answers differ by very little.",
    "threshold": "A confidence just meets, equals or just misses its threshold.",
    "equality": "A confidence or a margin equals its threshold in float64, and passes.",
    "underflow": "A plain exp underflows in float64.",
    "wide-noise": "The noise is wider than the cell.",
    "uncentred": "The residual lies several cells from the origin.",
    "overcomplete": "The generator is unreduced, or has more rows than columns.",
    "multimode": "A block has several modes, or blocks differ.",
    "erasure": "Blocks or modules are erased.",
    "double-precision": "Rounding the constants to single precision moves the answer too far. float32 skips it.",
    "large": "The op's largest size.",
    "shorthand": "A real is written as text, or a graph by its name. Sent only if hello says `shorthand`.",
    "quadrature": "The value is an integral, of 10 digits. Its bound says whether it is certified.",
}

FLAGS = MISTAKES | PLACES
