"""Lattice sums: the tail bound that certification rests on, Poisson summation, and quotients."""

import math
from itertools import product
from typing import Any

import sympy
import z3
from flint import arb, arb_mat

from graphgkp.errors import InputError
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.enumeration import Bound, Form, decompose
from graphgkp.exact.noise.observation import analyse_coset, observe
from graphgkp.exact.numbers.balls import ball_matrix
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from graphgkp_proofs.claim import Evidence, claim, needs, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import agree, comb, largest, number, working_precision
from graphgkp_proofs.tools.solver import prove

_OFFSETS = (("0", "0"), ("0.3", "-0.2"), ("-5.11", "7.07"))


def _gaussian_integral(exponent: Any, variable: Any) -> Any:
    return sympy.integrate(sympy.exp(exponent), (variable, -sympy.oo, sympy.oo))


def _require_cut_beyond(form: Form, shifts: list[arb], radius: int) -> None:
    """The package's walk meets `cut_beyond`, the hypothesis of the kernel's theorem, and counts its cuts as it does."""
    above, expected = {(): (arb(0), shifts)}, 0
    for level in reversed(range(len(shifts))):
        visited: dict[Any, tuple[arb, list[arb]]] = {}

        def keep(energy: arb, point: list[int], below: list[arb], kept: Any = visited, floor: int = level) -> None:
            kept[tuple(point[floor:])] = energy, below

        cuts, expected = form.walk(shifts, Bound(arb(radius)), keep, level), expected + 2 * len(above)
        require(cuts == expected, "each run of integers is cut on both sides", level=level, radius=radius)
        for later, (spent, centres) in above.items():
            run = sorted(point[0] for point in visited if point[1:] == later)
            first = run[0] if run else math.ceil(-float(centres[level]))
            require(run == list(range(first, first + len(run))), "a run has no gap", run=run)
            for k, side in ((first - 1, -1), (first + len(run), 1)):
                offset = centres[level] + k
                beyond = spent + form.diagonal[level] * offset * offset >= radius and side * offset >= -0.25
                require(beyond, "a cut starts beyond the radius, and leads away", point=(k, *later), radius=radius)
        above = visited


@claim(
    Evidence.SMT,
    "Every dimension, form, offset and radius. A half-line may start up to a quarter step before the minimiser, which "
    "covers the rounding of its centre. The package's constant is compared with the bound at three forms, and "
    "its walks on d4 with the hypothesis of the kernel's theorem.",
    kernel="gaussian_sums_converge weight_ignores_basis coset_in_coordinates squares_complete tail_bound",
)
def tail_bound() -> None:
    """All points under a half-line cut at the energy R add at most exp(-R/2) prod (1 + sqrt(2 pi / d_j)) (COSET-3)."""
    x, j, spent, radius, d = z3.Reals("x j spent R d")
    step, cut = z3.Or(j == 0, j >= 1), [d > 0, 4 * x >= -1, spent + d * x * x > radius]
    prove(spent + d * (x + j) ** 2 > radius + d * j * j / 2, "a cut half-line decays", given=[step, *cut])
    scale, t = sympy.Symbol("d", positive=True), sympy.Symbol("t", real=True)
    width = sympy.sqrt(2 * sympy.pi / scale)
    identical(_gaussian_integral(-scale * t**2 / 2, t), width, "a whole line's integral is sqrt(2 pi / d)")
    identical(_gaussian_integral(-scale * t**2 / 4, t) / 2, width / sympy.sqrt(2), "a cut half-line's is less")
    with working_precision():
        for diagonal in (["1"], ["0.01", "300"], ["2", "5", "0.3"]):
            form, bound = Form([], list(map(number, diagonal))), 3 * arb(-2).exp()
            for entry in form.diagonal:
                bound *= 1 + (2 * arb.pi() / entry).sqrt()
            tail = form.tail(3, arb(4))
            require(tail.contains(0) and tail.contains(bound.lower()), "the tail ball holds the bound", d=diagonal)
        rows = ball_matrix(named_block("d4").lattice.generator)
        form = decompose(3 * rows * rows.transpose())
        for limit in (0, 2, 9, 20):
            _require_cut_beyond(form, form.shifts([number(x) for x in ("0.31", "-0.5", "0", "2.17")]), limit)


def _hexagonal_sum(offset: tuple[str, str], variance: arb, rule: Rule) -> arb:
    """The hexagonal lattice is two cosets of a rectangular one, and each of those is a product of combs."""
    unit, (q, p) = arb(3) ** (arb(-1) / 4), map(number, offset)
    height = arb(3).sqrt() * unit
    halves = [
        comb(q + k * unit, 2 * unit, variance, rule) * comb(p + k * height, 2 * height, variance, rule) for k in (0, 1)
    ]
    return halves[0] + halves[1] if rule.sums else largest(halves)


@claim(
    Evidence.CERTIFIED,
    "The hexagonal lattice at 3 offsets and variances 0.05, 0.5 and 5, cut at 5 radii from 0 to 40, where the tail "
    "matters.",
    kernel="walk_encloses_weight",
)
def tail_encloses() -> None:
    """However early a walk is cut, its partial sum plus its tail ball contains the whole sum (COSET-3)."""
    with working_precision():
        rows = ball_matrix(named_block("hex").lattice.generator)
        for offset, variance, radius in product(_OFFSETS, ("0.05", "0.5", "5"), (0, 1, 4, 12, 40)):
            form, energies = decompose(rows * rows.transpose() / number(variance)), list[arb]()
            shifts = form.shifts((arb_mat([list(map(number, offset))]) * rows.inv()).entries())
            cuts = form.walk(shifts, Bound(arb(radius)), lambda energy, *_, kept=energies: kept.append(energy))
            found = sum(((energy / -2).exp() for energy in energies), form.tail(cuts, arb(radius)))
            whole = _hexagonal_sum(offset, number(variance), Rule.EXACT)
            require(found.contains(whole), "the ball holds the sum", offset=offset, variance=variance, radius=radius)


@claim(
    Evidence.CERTIFIED,
    "The hexagonal lattice at 3 offsets and 6 variances from 1e-4 to 100, on both sides of the switch to the dual "
    "series, against Arb's theta function, to 25 digits.",
)
def coset_weights() -> None:
    """The exact weight of a coset is its whole Gaussian sum, and the closest-coset weight is that sum's largest term
    (COSET-1, COSET-2, COSET-4).
    """
    for offset, variance, rule in product(_OFFSETS, ("0.0001", "0.02", "0.3", "0.5", "3", "100"), LIKELIHOODS):
        found = analyse_coset(observe(named_block("hex").lattice, variance), offset, rule).weight
        with working_precision():
            wanted = _hexagonal_sum(offset, number(variance), rule)
            agree(found, wanted, "the weight is the definition's", offset=offset, variance=variance, rule=rule)


@claim(
    Evidence.SYMBOLIC,
    "Every period, offset and variance tau of the hidden coordinate. The package's two routes are compared by ball "
    "arithmetic at tau = 10, on a square block.",
    argued="The theorem is about one quadrature. A coset splits into classes modulo the invisible sublattice, and the "
    "sum within each class is such a comb along each hidden direction.",
    kernel="wide_comb_is_flat",
    quick=False,
)
def poisson_limit() -> None:
    """As the variance of a hidden coordinate grows, its normalised periodic Gaussian becomes constant. That leaves one
    term for each class modulo the invisible sublattice (COSET-4, COSET-5).
    """
    (tau, wave), x = sympy.symbols("tau h", positive=True), sympy.Symbol("x", real=True)
    density = sympy.exp(-(x**2) / (2 * tau)) / sympy.sqrt(2 * sympy.pi * tau)
    coefficient = 2 * sympy.integrate(density * sympy.cos(2 * sympy.pi * wave * x), (x, 0, sympy.oo))
    identical(coefficient, sympy.exp(-2 * sympy.pi**2 * wave**2 * tau), "the Fourier coefficients are Gaussian")
    identical(sympy.limit(2 * coefficient / (1 - coefficient), tau, sympy.oo), 0, "the series' remainder vanishes")
    lattice = named_block("square").lattice
    for offset in _OFFSETS:
        wide = analyse_coset(observe(lattice, [["0.04", 0], [0, 10]]), offset).weight
        hidden = analyse_coset(observe(lattice, "0.04", [[1, 0]]), offset[:1]).weight
        with working_precision():
            agree(wide / (10 * arb.pi()).sqrt(), hidden, "the wide sum is the quotient sum", offset=offset)


def _irrational_direction() -> str:
    slope, lattice = sympy.sqrt(2), named_block("square").lattice
    require(slope.is_rational is False, "no lattice vector is invisible")
    y = z3.Real("y")
    prove(z3.And(y - z3.ToInt(y) >= 0, y - z3.ToInt(y) < 1), "each m has a k with k + sqrt(2) m in [0, 1)")
    try:
        observe(lattice, 1, [[1, slope]])
        refusal = None
    except InputError as error:
        refusal = error.code
    require(refusal == "divergent_sum", "the package refuses the map", refusal=refusal)
    return (
        "On a square block observed along (1, sqrt(2)), no lattice vector is invisible. Infinitely many have their "
        "image in [0, sqrt(2)), so the terms do not tend to 0."
    )


@claim(
    Evidence.CERTIFIED,
    "A square block observed along each direction (a, b) with a from 1 to 4 and b from 0 to 3, at variance 0.04, to 25 "
    "digits.",
    argued="In general, the image of the lattice is discrete, and so has independent rows, exactly when the lattice "
    "spans the kernel.",
    kernel="gaussian_sums_converge quotient_sum_diverges",
    correction=needs("The invisible sublattice spans the kernel of the observation map.", _irrational_direction),
)
def quotient_sum() -> None:
    """The wrapped sum over a coset, modulo the invisible sublattice, is finite, with one term for each visible class
    (COSET-5).
    """
    for a, b in product(range(1, 5), range(4)):
        found = analyse_coset(observe(named_block("square").lattice, "0.04", [[a, b]], "0.01"), ["0.3"]).weight
        with working_precision():
            variance = number("0.04") * (a * a + b * b) + number("0.01")
            agree(found, comb(number("0.3"), math.gcd(a, b) * arb(2).sqrt(), variance), "it is that comb", a=a, b=b)
