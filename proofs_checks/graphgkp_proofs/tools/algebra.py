"""Proofs by sympy."""

from collections.abc import Callable
from types import FunctionType
from typing import Any

import sympy

from graphgkp_proofs.claim import require


def _vanishes(value: Any) -> bool:
    return bool(sympy.expand(value) == 0 or sympy.simplify(value) == 0)


def identical(left: Any, right: Any, what: str, /, **case: object) -> None:
    """Two expressions, matrices or lists are equal for all values of their symbols."""
    if isinstance(left, list | tuple | sympy.MatrixBase):
        left, right = sympy.Matrix(left), sympy.Matrix(right)
        same = left.shape == right.shape and all(map(_vanishes, left - right))
    else:
        same = _vanishes(left - right)
    require(same, what, left=left, right=right, **case)


def always_even(value: Any, what: str, /, **case: object) -> None:
    """An integer polynomial, which may hold remainders modulo 2, is even at every integer point.

    Modulo 2 a remainder equals its argument and x^2 equals x, and what is left vanishes only if each coefficient does.
    """
    plain = sympy.sympify(value, strict=True).replace(
        lambda part: isinstance(part, sympy.Mod) and part.args[1] == 2, lambda part: part.args[0]
    )
    odd: set[tuple[bool, ...]] = set()
    for powers, coefficient in sympy.Poly(plain, *plain.free_symbols, sympy.Dummy(), domain="ZZ").terms():
        if coefficient % 2:
            odd ^= {tuple(power > 0 for power in powers)}
    require(not odd, what, polynomial=plain, **case)


def on_symbols(function: Any, *validators: str) -> Callable[..., Any]:
    """The same function body, with the named input checks passing anything, so that it can run on symbols."""
    names = function.__globals__ | dict.fromkeys(validators, lambda value: value)
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__)


def antisymmetric(size: int) -> Any:
    """A Gram matrix of integer symbols."""
    upper = sympy.Matrix(size, size, lambda i, j: sympy.Symbol(f"A{i}{j}", integer=True) if i < j else 0)
    return upper - upper.T


def general_symplectic(suffix: str = "") -> Any:
    """Every 2 x 2 matrix of determinant 1 whose first entry is not 0. The rest follow by continuity."""
    a, b, c = sympy.symbols(f"a{suffix} b{suffix} c{suffix}", real=True)
    return sympy.ImmutableMatrix([[a, b], [c, (1 + b * c) / a]])
