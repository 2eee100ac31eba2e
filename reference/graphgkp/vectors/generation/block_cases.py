"""The committed cases of the stages noise, coset and local."""

from collections.abc import Iterator
from itertools import product

from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.families import RULES, Family, answered, around, on, random_cases, refused
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft

SCALE_MISTAKES = "missing-2pi sigma-for-variance missing-half"
_LATTICES = ("square", "hex")
_SKEW = [[0.046875, 0.0234375], [0.0234375, 0.03125]]


def _local(lattice: object, covariance: object, residual: list[float], rule: str = "exact") -> Json:
    return {"lattice": lattice, "covariance": covariance, "residual": residual, "rule": rule}


def noise() -> Iterator[Draft]:
    op = "noise_variance"
    ends = [(0, 0.25), (0.125, 0), (2**-12, 2**-14), (0.25, 1 - 2**-10)]
    yield from Family(op, "ends", "No width, no loss, and nearly none or all.").of(
        {"sigma": s, "loss": x} for s, x in ends
    )
    yield from random_cases(op, 10, "missing-2pi sigma-for-variance")
    yield refused(op, "invalid_noise", "NOISE-1", "Nothing is left to amplify.", {"sigma": 0.125, "loss": 1})
    yield from random_cases("noise_covariance", 10)
    skew = {"blocks": 1, "noise": {"sigma": 0.25, "gate": [[0.5, 0.25], [0, 0.5]]}}
    yield refused("noise_covariance", "not_symmetric", "NOISE-3", "The gate term is not symmetric.", skew)


def cosets() -> Iterator[Draft]:
    op = "closest_point"
    far = ([0.71875, 0.375], [1.0625, 0.59375], [-0.0625, -0.71875], [4.625, -3.25])
    yield from Family(op, "hex", "Rounding the coordinates does not give the closest point.", "hex-rounding").of(
        {"lattice": "hex", "covariance": 0.0625, "offset": offset} for offset in far
    )
    ties = [("rectangular:2", [1, 0]), ("rectangular:2", [1, 0.5]), ("d4", [1, 0, 0, 0]), ("d4", [0.5] * 4)]
    yield from Family(op, "tie", "Two, four or eight points are exactly as close.", "tie cell-boundary").of(
        {"lattice": lattice, "covariance": 0.25, "offset": offset} for lattice, offset in ties
    )
    yield from Family(op, "near-tie", "Just inside and outside the cell.", "near-tie cell-boundary").of(
        {"lattice": "rectangular:2", "covariance": 0.25, "offset": [1 + step, 0.125]} for step in (2**-14, -(2**-14))
    )
    poor = {"generator": [[10, 7], [14, 10]], "covariance": 0.125, "offset": [0.75, -3.375]}
    seen: list[Json] = [
        {"lattice": "square", "covariance": _SKEW, "observation": [[1, 0]], "offset": [0.875]},
        {"lattice": "square", "covariance": 0.0625, "observation": [[1, 1]], "detector": 0.03125, "offset": [-1]},
        {"lattice": "d4", "covariance": 0.0625, "observation": [[1, 0, 0, 0], [0, 0, 1, 0]], "offset": [0.375, 1.75]},
    ]
    dense = {"lattice": "hex", "covariance": 0.0625, "observation": [[1, 1]], "offset": [0.25]}
    for op in ("closest_point", "wrapped_sum"):
        yield from Family(op, "unreduced", "The basis is far from reduced.", "overcomplete").of([poor])
        yield from Family(op, "hidden", "A sublattice is invisible, and counts once.").of(seen)
        yield from random_cases(op, 12)
        yield refused(op, "divergent_sum", "COSET-5", "The lattice's image is dense.", dense)
    op = "wrapped_sum"
    yield from Family(op, "wide", "Many terms matter.", "wide-noise truncated-sum").of(
        {"lattice": lattice, "covariance": variance, "offset": [0.3125, -0.1875]}
        for lattice, variance in product(_LATTICES, (0.5, 4, 64, [[16, 0], [0, 2**-6]]))
    )
    yield from Family(op, "underflow", "The sum is far below the smallest float.", "underflow").of(
        {"lattice": "hex", "covariance": variance, "offset": [0.5, 0.25]} for variance in (2**-8, 2**-11, 2**-16)
    )


def local_posteriors() -> Iterator[Draft]:
    """Only the fields of the fixed interface, on its two lattices."""
    op, both = "local_posterior", list(product(_LATTICES, RULES))
    yield from Family(op, "plain", "Moderate noise.", f"{SCALE_MISTAKES} xz-swapped").of(
        _local(lattice, 0.046875, residual, rule)
        for residual in ([0.25, -0.0625], [-0.125, 0.3125])
        for lattice, rule in both
    )
    yield from Family(op, "centre", "At the centre of the cell, classes tie behind I.", "tie rule-swapped").of(
        _local(lattice, 0.0625, [0, 0], rule) for lattice, rule in both
    )
    yield from Family(
        op, "boundary", "On either side of the square cell's edge and corner.", "cell-boundary near-tie"
    ).of(
        _local("square", 2**-7, residual, rule)
        for residual in ([-0.353515625, 0.125], [0.3536376953125, 0.125], [0.353515625, -0.3536376953125])
        for rule in RULES
    )
    far = (
        [0.34375, 0.3125],
        [-0.375, 0.265625],
        [0.0625, -0.375],
        [0.546875, 0.3125],
        [-0.21875, -0.328125],
        [0.03125, 0.59375],
    )
    yield from Family(op, "hex-corner", "Rounding the coordinates does not give the closest point.", "hex-rounding").of(
        _local("hex", 0.0390625, residual, "closest-coset") for residual in far
    )
    yield from Family(
        op, "wide", "Many terms matter, and the rules disagree.", "wide-noise truncated-sum rule-swapped"
    ).of(
        _local(lattice, variance, [0.28125, -0.15625], rule)
        for variance in (0.125, 0.25, 0.5, 1, 2, 5)
        for lattice, rule in both
    )
    yield from Family(
        op, "uncentred", "The residual is not in the central cell.", "uncentred truncated-sum residual-centred"
    ).of(
        _local(lattice, 0.046875, residual, rule)
        for residual in ([0.90625, -0.625], [-4.75, 3.0625])
        for lattice, rule in both
    )
    yield from Family(op, "underflow", "The weights lie near or below the smallest float.", "underflow").of(
        _local(lattice, variance, [0.3125, -0.328125], rule) for variance in (2**-11, 2**-13) for lattice, rule in both
    )
    yield from Family(
        op,
        "underflow-near-tie",
        "Two classes are about as likely, and both underflow.",
        "underflow near-tie double-precision",
    ).of(_local("square", 2**-17, [-0.353515625, 0.0625], rule) for rule in RULES)
    yield from Family(op, "correlated", "q and p are correlated or unequal.", "correlations-dropped").of(
        _local(lattice, covariance, [-0.234375, 0.328125], rule)
        for covariance in (_SKEW, [[0.0625, -0.046875], [-0.046875, 0.046875]], [[0.5, 0], [0, 2**-7]])
        for lattice, rule in both
    )
    yield from random_cases(op, 32)
    for name, covariance in (("zero-variance", 0), ("indefinite", [[0.0625, 0.125], [0.125, 0.0625]])):
        fields = _local("square", covariance, [0, 0])
        yield refused(op, "not_positive_definite", "NOISE-3", "A direction has no positive variance.", fields, name)
    yield refused(op, "wrong_shape", "LOCAL-1", "Three numbers for one mode.", _local("hex", 0.0625, [0, 0, 0]))


def local_decisions() -> Iterator[Draft]:
    op = "local_decision"
    yield from Family(
        op, "tie", "Two or four classes are exactly as likely, at any noise.", "tie cell-boundary underflow"
    ).of(
        _local("rectangular:2", variance, residual, rule)
        for variance, residual in ((0.0625, [-0.5, 0]), (2**-16, [0.5, 0.125]), (0.03125, [0.5, -0.25]))
        for rule in RULES
    )
    yield from Family(op, "near-tie", "Just beside a tie.", "near-tie cell-boundary").of(
        _local("rectangular:2", 0.0625, [0.5 + step, 0]) for step in (2**-14, -(2**-14))
    )
    for lattice, rule in zip(_LATTICES, RULES, strict=True):
        fields = _local(lattice, 0.03125, [0.25, -0.125], rule)
        found = answer(op, fields)
        block, basis = around(found["confidence"]), around(found["basis_confidence"]["X"])
        yield from Family(op, f"threshold-{lattice}", "A threshold is just met or just missed.", "threshold").of(
            [fields | {"thresholds": {"local": gamma}, "interface": "block"} for gamma in block]
            + [fields | {"thresholds": {"by_basis": [gamma, 0, 64]}} for gamma in basis]
        )
    equal = _local("rectangular:2", 0.125, [-0.25, 0], "closest-coset") | {"prior": {"I": 1, "X": 1}}
    yield from Family(op, "threshold-equal", "The confidence is exactly 2, which passes.", "threshold", "NUM-3").of(
        [equal | {"thresholds": {"local": 2}, "interface": "block"}]
    )
    yield from Family(op, "negative", "The confidence is negative, and a threshold of 0 passes it.", "threshold").of(
        _local("hex", 0.125, [0.375, 0.21875]) | {"thresholds": {"local": gamma}} for gamma in (0, 2**-10)
    )
    yield from Family(op, "certain", "The prior leaves one class.").of(
        [_local("square", 0.0625, [0, 0]) | {"prior": {"Y": 1}}]
    )
    yield from Family(op, "multimode", "Other blocks.", "multimode", "LATTICE-8 LATTICE-9").drawn(
        8, Setting(lattices=("d4", "d4", "rectangular:2"))
    )
    yield from random_cases(op, 20)
    yield refused(op, "invalid_prior", "LOCAL-2", "A weight is negative.", equal | {"prior": {"I": 1, "X": -1}})


def local_rates() -> Iterator[Draft]:
    points = [("square", 0.03125, 2, "closest-coset"), ("square", 0.0625, 0, "exact"), ("hex", 0.0390625, 1, "exact")]
    points += [("hex", 0.015625, 3, "closest-coset")]
    yield from Family("local_rates", "plain", "The threshold is taken literally, even at 0.").of(
        dict(zip(("lattice", "covariance", "gamma", "rule"), point, strict=True)) for point in points
    )
    yield from random_cases("mask_distribution", 2, "erasure")
    yield from Family("reliable_branch", "pentagon", "The posteriors decide the word.").drawn(
        4, on("decorated-pentagon"), where=answered("reliable_branch", lambda out: out["word"])
    )
    yield from random_cases("reliable_branch", 10)
