"""The decoder as the paper defines it: Gaussian combs, and a sum over all 4^n labels.

None of the package's lattice search or sector recursion is used. Combs are Arb's own Jacobi theta function.
"""

from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import reduce
from typing import TypeVar

from flint import acb, arb, ctx, fmpq

from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.strategy import Rule
from graphgkp_proofs.claim import require
from graphgkp_proofs.tools.labels import span

K = TypeVar("K", bound=Hashable)
V = TypeVar("V", bound=Hashable)

RESIDUALS = (
    ("-0.1955", "-0.0664"),
    ("-0.3480", "0.1137"),
    ("0.1166", "-0.2904"),
    ("-0.2897", "0.0294"),
    ("0.3192", "-0.2157"),
    ("-0.1201", "-0.3127"),
    ("-0.1661", "0.2173"),
)
"""The stated records at which decoders are compared, one for each block."""
VARIANCE = "0.04"
_DIGITS = 25
STATED_RECORD = f"the stated residuals, on square blocks of variance {VARIANCE}, to {_DIGITS} digits"


@contextmanager
def working_precision() -> Iterator[None]:
    with ctx.workprec(256):
        yield


def number(text: str | int) -> arb:
    value = Fraction(text)
    return arb(fmpq(value.numerator, value.denominator))


@working_precision()
def agree(left: arb, right: arb, what: str, /, **case: object) -> None:
    """Two balls overlap, and are so narrow that their values share `_DIGITS` digits."""
    close = left.overlaps(right) and abs(left - right) <= abs(right).lower() * arb(10) ** -_DIGITS
    require(close or (left.is_zero() and right.is_zero()), what, left=left, right=right, **case)


def comb(offset: arb, period: arb, variance: arb, rule: Rule = Rule.EXACT) -> arb:
    """The sum over k of exp(-(offset + k period)^2 / (2 variance)) or, under closest coset, its largest term."""
    if not rule.sums:
        nearest = round(float(offset / period))
        gaps = (offset - k * period for k in range(nearest - 1, nearest + 2))
        return largest([(-gap * gap / (2 * variance)).exp() for gap in gaps])
    width = 2 * arb.pi() * variance / period**2
    return width.sqrt() * acb.modular_theta(acb(offset / period), acb(0, width))[2].real


def chance_within(distance: arb, variance: arb) -> arb:
    """That a centred Gaussian lies within a distance of at most 1/2 of some integer. The variance is below 1/10."""
    scale = (2 * variance).rsqrt()
    return sum((((k + distance) * scale).erf() for k in range(-9, 10)), arb(0, 1e-100))


def square_weights(residual: Sequence[str], variance: str, rule: Rule) -> list[arb]:
    """By letter x + 2z, the product of the two combs of a square block."""
    step = arb(2).rsqrt()
    q, p = ([comb(number(r) + c * step, 2 * step, number(variance), rule) for c in (0, 1)] for r in residual)
    return [q[x] * p[z] for z in (0, 1) for x in (0, 1)]


@working_precision()
def label_weights(blocks: int, rule: Rule) -> list[arb]:
    """The weight of each of the 4^n labels at the stated record, by the label's value."""
    weights = [arb(1)]
    for residual in RESIDUALS[:blocks]:
        weights = [factor * weight for factor in square_weights(residual, VARIANCE, rule) for weight in weights]
    return weights


def largest(values: Sequence[arb]) -> arb:
    return reduce(arb.max, values)


@working_precision()
def score(weights: Sequence[arb], rule: Rule) -> arb:
    """A sector's weight from those of its labels."""
    return sum(weights, arb(0)) if rule.sums else largest(weights)


@working_precision()
def sector_scores(code: StabilizerCode, rule: Rule) -> dict[int, arb]:
    """The weight of each sector at the stated record, by its smallest label."""
    weights, checks, scores = label_weights(code.blocks, rule), span(code.check_labels), {}
    unseen = set(range(len(weights)))
    for label in range(len(weights)):
        if label in unseen:
            members = [label ^ check for check in checks]
            unseen.difference_update(members)
            scores[label] = score([weights[member] for member in members], rule)
    return scores


@working_precision()
def pushed(weights: Mapping[K, arb], function: Callable[[K], V]) -> dict[V, arb]:
    """The distribution of `function(key)`, from weights that are not normalised."""
    whole, sums = sum(weights.values(), arb(0)), dict[V, arb]()
    for key, weight in weights.items():
        value = function(key)
        sums[value] = sums.get(value, arb(0)) + weight / whole
    return sums


def same_distribution(found: Mapping[K, arb], wanted: Mapping[K, arb], what: str, /, **case: object) -> None:
    for key in {*found, *wanted}:
        agree(found.get(key, arb(0)), wanted.get(key, arb(0)), what, value=key, **case)
