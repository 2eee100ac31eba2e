"""The loss-amplification channel, the covariance and the decibel figures."""

from typing import Any

import sympy
from flint import arb

from graphgkp.exact.noise.channel import (
    Amplification,
    Noise,
    loss_decibels,
    loss_variance,
    preparation_variance,
    squeezing_decibels,
)
from graphgkp.exact.numbers.balls import ball
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools.algebra import identical, on_symbols
from graphgkp_proofs.tools.definition import number, working_precision

_SQUEEZING = "0.10=17.0 0.15=13.5 0.20=11.0"
_ATTENUATION = (
    "0.49=2.9 0.51=3.1 0.24=1.2 0.28=1.4 0.43=2.4 0.50=3.0 0.22=1.1 0.35=1.9 0.48=2.8 0.34=1.8 0.37=2.0 0.47=2.8 "
    "0.33=1.7 0.27=1.4 0.25=1.25 0.17=0.81 0.21=1.0 "
    "0.066=0.30 0.071=0.32 0.060=0.27 0.064=0.29 0.053=0.24 0.056=0.25 0.038=0.17 0.048=0.21 0.032=0.14 0.041=0.18 "
    "0.022=0.10 0.033=0.15 0.067=0.30 0.063=0.28 0.068=0.31 0.055=0.25 0.059=0.26 0.037=0.16 0.047=0.21 0.031=0.14 "
    "0.043=0.19 0.021=0.09 0.034=0.15"
)
"""Each loss that the paper quotes with a figure in decibels."""


def _with_vacuum(unitary: Any, mean: Any, covariance: Any) -> tuple[Any, Any]:
    """The mode's moments after it meets a vacuum mode in a Gaussian unitary."""
    form = sympy.diag(*[sympy.Matrix([[0, 1], [-1, 0]])] * 2)
    identical(unitary * form * unitary.T, form, "the dilation is symplectic")
    kept = unitary[:2, :]
    return kept[:, :2] * mean, kept * sympy.diag(covariance, sympy.eye(2) / 2) * kept.T


@claim(
    Evidence.SYMBOLIC,
    "Every transmissivity in (0, 1), and every mean and covariance of one mode.",
    argued="A Gaussian channel is fixed by its action on first and second moments.",
)
def loss_amplification() -> None:
    """Loss and then amplification of gain 1/eta add the physical variance (1 - eta) / eta, or (1 - eta) / (2 pi eta) in
    displacement coordinates. In the other order they add 1 - eta (NOISE-1).
    """
    odds = sympy.Symbol("t", positive=True)
    eta, one, flip = 1 / (1 + odds), sympy.eye(2), sympy.diag(1, -1)
    kept, lost, gain, idle = map(sympy.sqrt, (eta, odds * eta, 1 / eta, odds))
    splitter = sympy.Matrix(sympy.BlockMatrix([[kept * one, lost * one], [-lost * one, kept * one]]))
    squeezer = sympy.Matrix(sympy.BlockMatrix([[gain * one, idle * flip], [idle * flip, gain * one]]))
    q, p, qq, qp, pp = sympy.symbols("q p qq qp pp")
    mean, covariance = sympy.Matrix([q, p]), sympy.Matrix([[qq, qp], [qp, pp]])
    orders = {
        Amplification.AFTER: (splitter, squeezer, (1 - eta) / eta),
        Amplification.BEFORE: (squeezer, splitter, 1 - eta),
    }
    for order, (first, second, printed) in orders.items():
        new_mean, new_covariance = _with_vacuum(second, *_with_vacuum(first, mean, covariance))
        identical(new_mean, mean, "the mean is kept", amplification=order)
        identical(new_covariance - covariance, printed * one, "the added variance is as printed", amplification=order)
        used = on_symbols(loss_variance, "checked_loss")(1 - eta, order)
        identical(2 * sympy.pi * used, printed, "the package adds that variance", amplification=order)


@claim(
    Evidence.SYMBOLIC,
    "Every width. The assembly: two blocks with unequal losses and five further terms, one of them correlated, in "
    "exact arithmetic.",
)
def total_covariance() -> None:
    """A width sigma adds sigma^2 / (2 pi), and the covariance is the sum of all terms, correlations kept (NOISE-2,
    NOISE-3).
    """
    sigma, turn, rational = sympy.Symbol("sigma", positive=True), 2 * sympy.pi, sympy.Rational
    identical(on_symbols(preparation_variance, "exact")(sigma), sigma**2 / turn, "the width is converted")
    benchmark = (sympy.eye(4) * rational(9, 400) + sympy.diag(*[rational(1, 4)] * 2, 1, 1)) / turn
    alone = Noise(sigma="0.15", loss=["0.2", "0.5"]).on("square", 2)
    identical(alone.covariance_of((0, 1)), benchmark, "the benchmark covariance is as printed")
    gate, ancilla = sympy.ones(4, 4) / 100, sympy.Matrix([[2, 1], [1, 3]]) / 1000
    others = {"preparation": "0.0001", "gate": gate, "ancilla": ancilla, "feedforward": "0.0002", "detector": "0.0004"}
    total = benchmark + gate + sympy.diag(ancilla, ancilla) + sympy.eye(4) * rational(7, 10000)
    noisy = Noise(sigma="0.15", loss=["0.2", "0.5"], **others).on("square", 2)
    identical(noisy.covariance_of((0, 1)), total, "every term is added")


@claim(Evidence.CERTIFIED, "The 3 squeezings and 40 distinct attenuations that the paper quotes.")
def decibel_figures() -> None:
    """Each figure in decibels is the correct rounding of the sigma or the loss beside it (NOISE-4)."""
    with working_precision():
        for convert, figures in ((squeezing_decibels, _SQUEEZING), (loss_decibels, _ATTENUATION)):
            for value, printed in (figure.split("=") for figure in figures.split()):
                half_unit = arb(10) ** -len(printed.partition(".")[2]) / 2
                found = ball(convert(value))
                require(abs(found - number(printed)) < half_unit, "it rounds to the figure", value=value, found=found)
