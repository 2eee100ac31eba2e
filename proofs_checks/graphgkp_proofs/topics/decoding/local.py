"""One block: its combs, posterior, confidences and rates."""

from itertools import product

import sympy
from flint import acb, arb, ctx

from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.noise.local import decode_block
from graphgkp.exact.noise.rates import local_rates
from graphgkp.exact.strategy import LIKELIHOODS, WHOLE, Rule, Thresholds
from graphgkp_proofs.claim import Evidence, claim, needs, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import (
    RESIDUALS,
    VARIANCE,
    agree,
    number,
    pushed,
    same_distribution,
    square_weights,
    working_precision,
)

_PEAKS = 8
"""Peaks kept on each side of the cell. At the variances used here, the rest hold less than `_TAIL`."""
_TAIL = "[0 +/- 1e-40]"


@claim(
    Evidence.SYMBOLIC,
    "Every width, and every peak of both combs.",
    kernel="combs_have_mass_one class_densities_have_mass_one",
    quick=False,
)
def comb_normalisation() -> None:
    """Over the centred cell, the even and odd combs of a quadrature have total mass 1. So the four class densities of
    a square block sum to a probability density (LOCAL-1).
    """
    square = named_block("square")
    width, k, r = sympy.Symbol("sigma", positive=True), sympy.Symbol("k", integer=True), sympy.Symbol("r", real=True)
    cell, x = 1 / sympy.sqrt(2), sympy.Symbol("x", real=True)
    below = (1 + sympy.erf(x / (sympy.sqrt(2) * width))) / 2
    peak = sympy.exp(-(r**2) / (2 * width**2)) / (sympy.sqrt(2 * sympy.pi) * width)
    identical(below.diff(x).subs(x, r), peak, "the error function integrates a peak")
    identical([sympy.limit(below, x, end) for end in (-sympy.oo, sympy.oo)], [0, 1], "a whole Gaussian has mass 1")
    for axis, letter in enumerate((pauli.X, pauli.Z)):
        period, shift = square.lattice.generator[axis, axis], square.shifts[letter, axis]
        identical(k * period + cell / 2, k * period + shift - cell / 2, "an odd peak's cell starts where the even ends")
        identical(k * period + shift + cell / 2, (k + 1) * period - cell / 2, "the next even cell starts at its end")


@claim(
    Evidence.CERTIFIED,
    "7 residuals, variances 0.002, 0.04 and 1, both rules, and a uniform and a skewed prior, against Arb's theta "
    "function, to 25 digits.",
)
def square_posterior() -> None:
    """A square block's posterior is the prior times a product of two combs, or under closest coset of their largest
    peaks (LOCAL-1, LOCAL-2).
    """
    priors = ((1, 1, 1, 1), (7, 2, 3, 1))
    for residual, variance, rule, prior in product(RESIDUALS, ("0.002", VARIANCE, "1"), LIKELIHOODS, priors):
        found = decode_block("square", variance, residual, rule, prior=dict(zip(pauli.NAMES, prior, strict=True)))
        with working_precision():
            weights = {u: prior[u] * weight for u, weight in enumerate(square_weights(residual, variance, rule))}
            same_distribution(found.posterior, pushed(weights, int), "it is the combs'", residual=residual, rule=rule)


@claim(Evidence.CERTIFIED, "7 residuals on a square block of variance 0.04, both rules, threshold 2.")
def local_confidences() -> None:
    """The confidences are the log-odds of the likeliest class and of each flip bit, and a flag is set where its
    confidence reaches the threshold. A block can pass in one basis and fail in another (LOCAL-3, LOCAL-4).
    """
    mixed = False
    for residual, rule in product(RESIDUALS, LIKELIHOODS):
        found = decode_block("square", VARIANCE, residual, rule, thresholds=Thresholds(local=2))
        with working_precision():
            i, x, z, y = square_weights(residual, VARIANCE, rule)
            odds = {pauli.X: (i + x) / (z + y), pauli.Z: (i + z) / (x + y), pauli.Y: (i + y) / (x + z)}
            whole = (i / (x + y + z)).log()
            agree(found.decision.confidence, whole, "the block confidence is right", residual=residual, rule=rule)
            for basis, ratio in odds.items():
                agree(found.bases[basis].confidence, abs(ratio.log()), "a basis confidence is right", basis=basis)
            passing = [basis for basis, ratio in odds.items() if abs(ratio.log()) > 2]
        flags = WHOLE * (whole > 2) + sum(1 << basis for basis in passing)
        require(found.flags == flags, "the flags follow", residual=residual)
        mixed |= len(passing) in (1, 2)
    require(mixed, "some block passes in one basis and fails in another")


def _accepted_masses(variance: arb, gamma: int) -> tuple[arb, arb]:
    """Under closest coset on a square block: the probabilities of acceptance, and of acceptance with the right class.

    On each axis the log-odds are l(r) = (a^2 - 2 a |r|) / (2 variance), and the block is accepted where
    (1 + exp(-l(q))) (1 + exp(-l(p))) <= 1 + exp(-gamma). The integral over p is in closed form.
    """
    step, spread, tail = arb(2).rsqrt(), (2 * variance).sqrt(), arb(_TAIL)

    def edge(r: acb, analytic: bool) -> acb:
        room = (1 + arb(-gamma).exp()) / (1 + ((2 * step * r - step**2) / (2 * variance)).exp()) - 1
        return step / 2 + variance / step * room.log(analytic=analytic)

    def mass(peaks: range) -> arb:
        def strip(q: acb, analytic: bool) -> acb:
            top = edge(q, analytic)
            density = sum((-(((q + k * step) / spread) ** 2)).exp() for k in peaks) / (spread * arb.pi().sqrt())
            across = sum(((k * step + top) / spread).erf() - ((k * step - top) / spread).erf() for k in peaks) / 2
            return acb(density * across)

        return 2 * acb.integral(strip, 0, edge(acb(0), False)).real + tail

    return mass(range(-_PEAKS, _PEAKS + 1)), mass(range(-_PEAKS, _PEAKS + 1, 2))


_RATE_POINTS = "A square block under closest coset at (variance, gamma) = (0.02, 3) and (0.04, 2)"


@claim(
    Evidence.CERTIFIED,
    f"{_RATE_POINTS}, by Arb's rigorous integration. The package's quadrature lies within 1e-9 of it, relatively.",
    quick=False,
)
def square_rates() -> None:
    """The erasure and accepted-error probabilities are the integrals of the true comb density over the closest-coset
    rule's regions (LOCAL-6).
    """
    for variance, gamma in (("0.02", 3), (VARIANCE, 2)):
        found = local_rates("square", variance, gamma, Rule.CLOSEST_COSET)
        with ctx.workprec(64):
            accepted, right = _accepted_masses(number(variance), gamma)
            for value, wanted in ((found.erasure, 1 - accepted), (found.accepted_error, accepted - right)):
                require(abs(value / wanted - 1) < 1e-9, "the rate is the integral", found=value, integral=wanted)


def _a_quarter_of_the_erasures() -> str:
    with ctx.workprec(64):
        erasure = 1 - _accepted_masses(number(VARIANCE), 2)[0]
        masses = local_rates("square", VARIANCE, 2, Rule.CLOSEST_COSET).rejected
        with_prior = sum((mass / 4 for mass in masses.values()), arb(0))
        require(abs(with_prior / erasure - 1) > 1e-9, "the two formulas differ")
        general, true = (value.str(5, radius=False) for value in (with_prior, erasure))
    return (
        f"With W the joint density and a uniform prior, at variance 0.04 and gamma 2, it gives {general}. "
        f"The square-lattice formula gives the true {true}."
    )


@claim(
    Evidence.SYMBOLIC,
    "Every prior, and every mass of each class in the rejection region. The identity is only a cancellation. At one "
    "point, the package's four masses are summed and compared with the square-lattice integral.",
    kernel="erasure_prior_counterexample class_densities_have_mass_one",
    correction=needs(
        "W is conditional on the class: the joint density divided by the class's prior.", _a_quarter_of_the_erasures
    ),
)
def erasure_prior() -> None:
    """The general erasure probability, the sum over u of prior(u) times the integral of W(u), is the square-lattice
    one, which has no prior (LOCAL-6).
    """
    priors, masses = (sympy.Matrix(sympy.symbols(f"{name}:4", positive=True)) for name in ("prior", "mass"))
    conditional = sympy.diag(*priors).inv() * masses
    identical(priors.dot(conditional), sum(masses), "the prior cancels")
    rates = local_rates("square", VARIANCE, 2, Rule.CLOSEST_COSET)
    with ctx.workprec(64):
        general, square = sum(rates.rejected.values(), arb(0)), 1 - _accepted_masses(number(VARIANCE), 2)[0]
        require(abs(general / square - 1) < 1e-9, "the masses sum to the square-lattice rate", found=general)
