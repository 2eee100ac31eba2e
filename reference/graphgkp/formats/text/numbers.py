"""Numbers as people write them, read exactly by a small grammar. No text is ever evaluated as code (NUM-1).

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed | power}        the second form only before a name: 2 pi, 2sqrt(3)
signed  = {"+" | "-"} power
power   = atom [("^" | "**") signed]
atom    = decimal | "pi" | ("sqrt" | "sin" | "cos") "(" sum ")" | "√" atom | "(" sum ")"
"""

import math
import re
from typing import Any, NoReturn

import sympy
from flint import arb

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.numbers.balls import ball, working_bits
from graphgkp.exact.numbers.scalars import Number, Real, exact, is_sequence
from graphgkp.formats.text import file_limits

DECIMAL = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)

_RATIO = re.compile(rf"{DECIMAL.pattern}(?:\s*/\s*{DECIMAL.pattern})?", re.ASCII)
_IN_BRACKETS = re.compile(r"\(\s*[\d.]+(?:e[+-]?\d+)?\s*\)")
_TOKEN = re.compile(r"(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?|[a-z]+|\*\*|\S", re.ASCII)
_LIBRARY = re.compile(r"\b(?:np|numpy|math|sp|sympy)\.(?=[a-z])")
_SPELLINGS = str.maketrans(
    {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{MULTIPLICATION SIGN}": "*", "·": "*", "π": " pi ", "\xa0": " "}
)
_FUNCTIONS = ("sqrt", "sin", "cos")
_MOST_BITS = 3 * limits.NUMBER_CHARACTERS


def parse_real(value: Number) -> Real:
    """The exact number that a value or a text means.

    >>> parse_real("0.15"), parse_real("3/7"), parse_real("sqrt(2)/2"), parse_real("2 * 3^(-1/4)")
    (3/20, 3/7, sqrt(2)/2, 2*3**(3/4)/3)
    """
    if not isinstance(value, str):
        return exact(value)
    require_at_most("The length of a number", len(value), limits.NUMBER_CHARACTERS)
    text = value.translate(_SPELLINGS).strip().lower()
    if _RATIO.fullmatch(text):
        return exact(text)
    if _IN_BRACKETS.fullmatch(text):
        raise InputError(
            "invalid_number", f"{value!r:.60} may be a spreadsheet's negative number. Write it with no brackets."
        )
    require_at_most(f"The length of the formula {value!r:.30}", len(text), file_limits.FORMULA_CHARACTERS)
    return _Formula(value.strip(), text).value()


def parse_reals(value: Any) -> Any:
    """`parse_real` on a number, or on every entry of nested lists. A null entry stays None."""
    if is_sequence(value):
        return [None if entry is None else parse_reals(entry) for entry in value]
    return parse_real(value)


def whole_number(value: Number, what: str) -> int:
    """An integer, also where it is written like 3.0 or 3e0."""
    try:
        number = parse_real(value)
    except InputError:
        number = None
    if number is None or not number.is_Integer:
        raise InputError("invalid_number", f"{what} must be a whole number, not {value!r:.60}.")
    return int(number)


def _enclosure(value: Real) -> arb:
    with working_bits(2 * _MOST_BITS):
        return ball(value)


def _bits(value: Real) -> int:
    return max((max(abs(x.p), x.q).bit_length() for x in value.atoms(sympy.Rational)), default=2)


def _terms(value: Real) -> int:
    """A bound on the number of terms that multiplying out gives."""
    if value.is_Add:
        return sum(map(_terms, value.args))
    if value.is_Pow:
        return int(min(_terms(value.base), 1000) ** min(math.ceil(abs(value.exp)), 10))
    return math.prod(map(_terms, value.args))


class _Formula:
    def __init__(self, written: str, text: str) -> None:
        self._written = written
        self._tokens = [*_TOKEN.findall(_LIBRARY.sub("", text)), ""][::-1]
        self._depth = 0

    def value(self) -> Real:
        result = self._sum()
        if self._tokens[-1]:
            self._unreadable()
        if not result.is_Rational and _enclosure(result).contains(0):
            return sympy.S.Zero if sympy.expand(result) == 0 else self._refuse("cannot be told from zero. Write 0")
        return exact(result)

    def _refuse(self, cause: str) -> NoReturn:
        raise InputError("invalid_number", f"{self._written!r:.60} {cause}.")

    def _unreadable(self) -> NoReturn:
        if re.fullmatch(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?", self._written):
            self._refuse(f"has a comma. For a decimal, write {self._written.replace(',', '.'):.60}")
        self._refuse("is not a finite number. Write it like 0.15, 1e-3, 3/7 or sqrt(2)/2")

    def _take(self, *choices: str) -> str:
        return self._tokens.pop() if self._tokens[-1] in choices else ""

    def _bounded(self, value: Real) -> Real:
        name = f"{self._written!r:.40}"
        require_at_most(f"The number of bits in {name}", _bits(value), _MOST_BITS)
        require_at_most(f"The number of terms in {name}", _terms(value), file_limits.FORMULA_TERMS)
        size = abs(_enclosure(value))
        if size > arb(10) ** (limits.EXPONENT + 1) or 0 < size < arb(10) ** -(limits.EXPONENT + 1):
            raise InputError("too_large", f"{name} leaves the range from 1e-{limits.EXPONENT} to 1e{limits.EXPONENT}.")
        return value

    def _sum(self) -> Real:
        result = self._product()
        while sign := self._take("+", "-"):
            result = self._bounded(result + self._product() * (1 if sign == "+" else -1))
        return result

    def _product(self) -> Real:
        result, divided = self._signed(), False
        while (operator := self._take("*", "/")) or self._tokens[-1] in ("pi", "√", *_FUNCTIONS):
            if divided and not operator:
                self._refuse("can be read in two ways. Put the divisor in brackets, like 1/(2*pi)")
            divided, factor = operator == "/", self._signed()
            result = self._bounded(result * (self._raised(factor, sympy.Integer(-1)) if divided else factor))
        return result

    def _signed(self) -> Real:
        sign = 1
        while found := self._take("+", "-"):
            sign *= 1 if found == "+" else -1
        self._depth += 1
        require_at_most("The nesting of a formula", self._depth, file_limits.NESTING)
        base = self._atom()
        result = self._raised(base, self._signed()) if self._take("^", "**") else base
        self._depth -= 1
        return sign * result

    def _raised(self, base: Real, exponent: Real) -> Real:
        if not exponent.is_Rational or exponent.q > file_limits.ROOT_INDEX:
            self._refuse(f"needs an exponent that is a fraction with a denominator up to {file_limits.ROOT_INDEX}")
        if exponent <= 0 and _enclosure(base).contains(0):
            self._refuse("divides by zero")
        if exponent.q > 1 and base != 0 and not _enclosure(base) > 0:
            self._refuse("takes a root of a number that is not positive")
        bits = _bits(base) * max(abs(exponent.p), exponent.q)
        require_at_most(f"The number of bits in {self._written!r:.40}", bits, _MOST_BITS)
        return self._bounded(base**exponent)

    def _atom(self) -> Real:
        if self._take("pi"):
            return sympy.pi
        if function := self._take("√", *_FUNCTIONS):
            if self._tokens[-1] != "(" and (function != "√" or self._tokens[-1] == "√"):
                self._unreadable()
            argument = self._atom()
            if function in ("sqrt", "√"):
                return self._raised(argument, sympy.S.Half)
            if not (argument.is_Rational or (argument / sympy.pi).is_Rational):
                self._refuse("needs an angle that is a fraction, or a fraction of pi")
            return self._bounded(sympy.sin(argument) if function == "sin" else sympy.cos(argument))
        if self._take("("):
            inside = self._sum()
            return inside if self._take(")") else self._unreadable()
        return exact(self._tokens.pop()) if DECIMAL.fullmatch(self._tokens[-1]) else self._unreadable()
