"""Displacement operators, acting on an arbitrary wavefunction."""

from itertools import product
from typing import Any

import sympy
from sympy import I, exp, pi, sqrt

from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.lattice import combination_phase, symplectic_form
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools import dense
from graphgkp_proofs.tools.algebra import always_even, antisymmetric, general_symplectic, identical

_POSITION = sympy.Symbol("q", real=True)
_WAVE = sympy.Function("psi")(_POSITION)
_V, _W = (sympy.Matrix(sympy.symbols(f"{name}1:3", real=True)) for name in "vw")


def _displaced(vector: Any, wave: Any) -> Any:
    """D(vector) on a wavefunction, in the closed form that `displacement_operator` derives."""
    shift, kick = (sqrt(2 * pi) * entry for entry in vector)
    return exp(I * kick * (_POSITION - shift / 2)) * wave.subs(_POSITION, _POSITION - shift)


def _quadratures(wave: Any) -> Any:
    return sympy.Matrix([_POSITION * wave, -I * wave.diff(_POSITION)])


def _same_wave(left: Any, right: Any, what: str) -> None:
    def normal(wave: Any) -> Any:
        return sympy.powsimp(sympy.expand(wave.doit()))

    identical(normal(left), normal(right), what)


def _form(left: Any, right: Any) -> Any:
    return sympy.expand((left.T * symplectic_form(left.rows // 2) * right)[0])


@claim(
    Evidence.SYMBOLIC,
    "Every real vector of one mode, on every smooth wavefunction.",
    kernel="displacement_is_the_exponential displacement_shifts_quadratures position_and_momentum momenta_commute",
)
def displacement_operator() -> None:
    """D(v) = exp(-i sqrt(2 pi) v^T J x) shifts the quadratures by sqrt(2 pi) v, and [x_j, x_k] = i J_jk (LATTICE-1)."""
    time, form = sympy.Symbol("t", real=True), symplectic_form(1)
    flow = _displaced(time * _V, _WAVE)
    _same_wave(flow.subs(time, 0), _WAVE, "D(0) is the identity")
    generated = -I * sqrt(2 * pi) * (_V.T * form * _quadratures(flow))[0]
    _same_wave(flow.diff(time), generated, "the closed form solves the equation of the exponential")
    once = _quadratures(_WAVE)
    for j in range(2):
        moved = _displaced(_V, once[j] + sqrt(2 * pi) * _V[j] * _WAVE)
        _same_wave(_quadratures(_displaced(_V, _WAVE))[j], moved, "x D(v) = D(v) (x + sqrt(2 pi) v)")
        for k in range(2):
            commutator = _quadratures(once[k])[j] - _quadratures(once[j])[k]
            _same_wave(commutator, I * form[j, k] * _WAVE, "[x_j, x_k] = i J_jk")


@claim(Evidence.SYMBOLIC, "Every two real vectors of one mode; the form J for up to 4 modes.", kernel="weyl_relations")
def weyl_relations() -> None:
    """D(v) D(w) = exp(-i pi <v, w>) D(v + w) = exp(-2 i pi <v, w>) D(w) D(v) (LATTICE-1)."""
    both, turn = _displaced(_V, _displaced(_W, _WAVE)), exp(-I * pi * _form(_V, _W))
    _same_wave(both, turn * _displaced(_V + _W, _WAVE), "the product law holds")
    _same_wave(both, turn**2 * _displaced(_W, _displaced(_V, _WAVE)), "the commutation law holds")
    for modes in range(2, 5):
        v, w = (sympy.Matrix(sympy.symbols(f"{name}:{2 * modes}")) for name in "vw")
        each = sum(_form(v[k : k + 2, :], w[k : k + 2, :]) for k in range(0, 2 * modes, 2))
        identical(_form(v, w), each, "the form is a sum over modes")


@claim(
    Evidence.SYMBOLIC,
    "Every symplectic matrix of one mode.",
    argued="Conjugation by U_S replaces x by S^-1 x inside the exponential.",
)
def gaussian_unitary_action() -> None:
    """A Gaussian unitary with the symplectic matrix S takes D(v) to D(S v) (LATTICE-1)."""
    switch, form = general_symplectic(), symplectic_form(1)
    identical(switch.T * form * switch, form, "S is symplectic")
    identical(_V.T * form * switch.inv(), (switch * _V).T * form, "v^T J S^-1 x = (S v)^T J x")


@claim(
    Evidence.SYMBOLIC,
    "Four generators with every integer Gram matrix, and all integer powers.",
    kernel="product_phase_of_generators",
)
def product_phase() -> None:
    """The ordered product of powers of the generators is exp(i pi a^T A_lower a) D(M^T a) (LATTICE-4)."""
    gram = antisymmetric(4)
    for used in product((0, 1), repeat=4):
        powers = sympy.Matrix([sympy.Symbol(f"a{j}", integer=True) * bit for j, bit in enumerate(used)])
        so_far, phase = sympy.zeros(4, 1), sympy.S.Zero
        for j in range(4):
            step = powers[j] * sympy.eye(4).col(j)
            so_far, phase = so_far + step, phase - (so_far.T * gram * step)[0]
        printed = (powers.T * gram.lower_triangular(-1) * powers)[0]
        identical(phase, printed, "the Weyl relation gives the printed phase")
        computed = combination_phase(gram.tolist(), [0] * 4, list(powers))
        always_even(computed - printed, "the package's phase is the printed one")


@claim(Evidence.SYMBOLIC, "The square and hexagonal blocks, on every wavefunction.", quick=False)
def logical_paulis() -> None:
    """D(e), D(f) and D(e + f) anticommute with Y = iXZ. On the square block X = exp(-i sqrt(pi) p) and
    Z = exp(i sqrt(pi) q), and their squares are its stabilizers (LATTICE-8).
    """
    for name in ("square", "hex"):
        x, z, y = (named_block(name).shifts.row(letter).T for letter in (pauli.X, pauli.Z, pauli.Y))
        xz = _displaced(x, _displaced(z, _WAVE))
        _same_wave(xz, -_displaced(z, _displaced(x, _WAVE)), "XZ = -ZX")
        _same_wave(I * xz, _displaced(y, _WAVE), "Y = iXZ")
    square, (q, p) = named_block("square"), sympy.symbols("q p")
    exponents = -I * sqrt(2 * pi) * symplectic_form(1) * sympy.Matrix([q, p])
    printed = sympy.Matrix([-I * sqrt(pi) * p, I * sqrt(pi) * q])
    identical(square.shifts[1:3, :] * exponents, printed, "the logicals are as printed")
    identical(square.lattice.generator * exponents, 2 * printed, "the stabilizers are as printed")


@claim(
    Evidence.EXHAUSTIVE,
    "Every multiple a e + b f with a and b from 0 to 3, on both square comb states. The phase that a peak takes: "
    "all integers a and b.",
    kernel="comb_phases",
)
def comb_action() -> None:
    """On ideal square combs, D(a e + b f) is the explicit matrix i^(ab) X^a Z^b, so D(Phi(u)) is P(u) (LATTICE-9)."""
    e, f = (named_block("square").shifts.row(letter) for letter in (pauli.X, pauli.Z))
    peak = sympy.Symbol("k", integer=True)
    steps, kicks = sympy.symbols("a b", integer=True)
    moved_peak = _displaced(steps * e + kicks * f, _WAVE).subs(_POSITION, sqrt(pi) * (peak + steps))
    turned = exp(I * pi / 2 * kicks * (2 * peak + steps)) * _WAVE.subs(_POSITION, sqrt(pi) * peak)
    _same_wave(moved_peak, turned, "peak k moves by a, with the phase i^(b (2k + a))")
    for a, b, bit in product(range(4), range(4), (0, 1)):
        start, end = (sqrt(pi) * (2 * peak + bit + moved) for moved in (0, a))
        landed = _displaced(a * e + b * f, _WAVE).subs(_POSITION, end).expand()
        factor = sympy.simplify(landed / _WAVE.subs(_POSITION, start).expand())
        entry = dense.displaced_combs((a, b), dense.matrix(pauli.I))[(bit + a) % 2, bit]
        require(factor == int(entry.real) + I * int(entry.imag), "each peak moves with that phase", a=a, b=b, bit=bit)
