"""Exact real numbers and matrices, held as sympy values (NUM-1)."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import sympy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most

Real: TypeAlias = Any
"""An exact sympy number."""

Matrix: TypeAlias = Any
"""An immutable sympy matrix of exact numbers."""

Vector: TypeAlias = tuple[Real, ...]

Number: TypeAlias = Any
"""What `exact` accepts: an int, float, Fraction, Decimal, sympy number, or text like "0.15" or "3/7"."""

_DECIMAL = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,9})?", re.ASCII)


def exact(value: Number) -> Real:
    """The exact number meant. A float means its shortest decimal, as it would in JSON.

    >>> exact("0.15"), exact(0.15), exact("3/7")
    (3/20, 3/20, 3/7)
    """
    if isinstance(value, sympy.Expr) and not isinstance(value, sympy.Float):
        if not (value.is_number and value.is_real) or value.has(sympy.Float):
            raise InputError("invalid_number", f"{value} is not an exact finite real number.")
        return value
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal | str | sympy.Float):
        raise InputError("invalid_number", f"{value!r:.60} is not a number.")
    if isinstance(value, numbers.Rational):
        return _in_range(Fraction(int(value.numerator), int(value.denominator)))
    text = str(value).strip() if isinstance(value, str | Decimal | np.floating) else repr(float(value))
    require_at_most("The length of a number", len(text), limits.NUMBER_CHARACTERS)
    numerator, slash, denominator = text.partition("/")
    divisor = _decimal(denominator, text) if slash else Fraction(1)
    if divisor == 0:
        raise InputError("invalid_number", f"{text!r:.60} divides by zero.")
    return _in_range(_decimal(numerator, text) / divisor)


def _decimal(part: str, text: str) -> Fraction:
    if not _DECIMAL.fullmatch(part.strip()):
        raise InputError("invalid_number", f"{text!r:.60} is not a finite number. Write it like 0.15, 1e-3 or 3/7.")
    value = Decimal(part)
    if not value:
        return Fraction(0)
    require_at_most(f"The size of the exponent of {text:.40}", abs(value.adjusted()), limits.EXPONENT)
    return Fraction(value)


def _in_range(value: Fraction) -> Real:
    if value:
        size = abs(math.log10(abs(value.numerator)) - math.log10(value.denominator))
        require_at_most("The size of a number's exponent", math.floor(size), limits.EXPONENT)
    return sympy.Rational(value.numerator, value.denominator)


def is_sequence(value: object) -> bool:
    """True for a list, tuple, array or matrix; false for a single number or text."""
    return not isinstance(value, str | bytes | dict) and hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0


def vector(entries: Iterable[Number], length: int, what: str) -> Vector:
    values = tuple(exact(entry) for entry in entries) if is_sequence(entries) else None
    if values is None or len(values) != length:
        found = "is not a list" if values is None else f"has {len(values)}"
        raise InputError("wrong_shape", f"{what} needs {length} numbers, but {found}.")
    return values


def matrix(rows: Any, what: str = "The matrix") -> Matrix:
    """An exact matrix from nested lists, an array or a sympy matrix."""
    rows = rows.tolist() if hasattr(rows, "tolist") else rows
    if not is_sequence(rows) or len(rows) == 0 or not is_sequence(rows[0]) or len(rows[0]) == 0:
        raise InputError("wrong_shape", f"{what} must be a list of rows, each a list of numbers.")
    require_at_most(f"{what}'s number of rows", len(rows), 4 * limits.LATTICE_MODES)
    require_at_most(f"{what}'s number of columns", len(rows[0]), 2 * limits.LATTICE_MODES)
    return sympy.ImmutableMatrix([vector(row, len(rows[0]), f"{what}: row {i + 1}") for i, row in enumerate(rows)])


def combine_rows(coefficients: Sequence[Sequence[int | Fraction]], rows: Matrix) -> Matrix:
    """The product `coefficients @ rows`, expanded, skipping zeros so that large sparse lattices stay cheap."""
    nonzero: dict[int, list[tuple[int, Real]]] = {}
    for (row, column), entry in rows.todok().items():
        nonzero.setdefault(row, []).append((column, entry))
    terms: dict[tuple[int, int], list[Real]] = {}
    for i, combination in enumerate(coefficients):
        for j, coefficient in enumerate(combination):
            if coefficient:
                factor = sympy.Rational(coefficient.numerator, coefficient.denominator)
                for column, entry in nonzero.get(j, ()):
                    terms.setdefault((i, column), []).append(factor * entry)
    sums = {place: sympy.Add(*parts) for place, parts in terms.items()}
    return sympy.ImmutableMatrix.from_dok(len(coefficients), rows.cols, {k: v for k, v in sums.items() if v != 0})


def block_diagonal(parts: Sequence[Matrix]) -> Matrix:
    entries = {}
    top = left = 0
    for part in parts:
        entries.update({(top + row, left + column): entry for (row, column), entry in part.todok().items()})
        top, left = top + part.rows, left + part.cols
    return sympy.ImmutableMatrix.from_dok(top, left, entries)


def is_zero(value: Real) -> bool:
    """Whether an algebraic number is provably zero."""
    expanded = sympy.expand(value)
    return bool(expanded == 0 or (not expanded.is_Rational and expanded.equals(0)))
