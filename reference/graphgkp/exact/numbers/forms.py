"""Balls that also carry an exact expression for their value, by which a tie can be shown (NUM-6).

A *form* is a polynomial with rational coefficients in *atoms*, each of which names one real number. Equal forms are
equal numbers. Different forms may be equal too, which then goes unproved: nothing here can make a false tie.
"""

from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import lru_cache
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

import sympy
from flint import arb

from graphgkp.exact.numbers.balls import ball, precision, undecided
from graphgkp.exact.numbers.scalars import Real


class Atom:
    """One real number, known by its identity alone."""


Monomial: TypeAlias = frozenset[tuple[Atom, Fraction | int]]
Form: TypeAlias = frozenset[tuple[Monomial, Fraction | int]]

ONE: Form = frozenset({(frozenset(), 1)})
_MOST_TERMS = 64
"""A longer form becomes an atom, so that the work stays in proportion to that on the balls."""
_ATOMS: WeakValueDictionary[Hashable, Atom] = WeakValueDictionary()


def atom(*name: Hashable, power: Fraction | int = 1) -> Form:
    """The number with this name, which must say everything that its value depends on."""
    return frozenset({(frozenset({(_ATOMS.setdefault(name, Atom()), power)}), 1)})


def _collected(terms: Any) -> Any:
    sums: dict[Hashable, Fraction | int] = {}
    for key, amount in terms:
        sums[key] = sums.get(key, 0) + amount
    return frozenset(term for term in sums.items() if term[1])


def _short(form: Form) -> Form:
    return form if len(form) <= _MOST_TERMS else atom("polynomial", form)


def plus(a: Form, b: Form) -> Form:
    return _short(_collected((*a, *b)))


@lru_cache(maxsize=4096)
def _monomial_product(m: Monomial, n: Monomial) -> Monomial:
    """With no atom in common it is the union, which spares hashing the powers again."""
    return m | n if dict(m).keys().isdisjoint(dict(n)) else _collected((*m, *n))


def times(a: Form, b: Form) -> Form:
    if min(len(a), len(b)) > 1 and len(a) * len(b) > 4 * _MOST_TERMS:
        a, b = atom("polynomial", a), atom("polynomial", b)
    return _short(_collected((_monomial_product(m, n), x * y) for m, x in a for n, y in b))


def _inverse(form: Form) -> Form:
    if len(form) != 1:
        return atom("polynomial", form, power=-1)
    [(monomial, coefficient)] = form
    return frozenset({(frozenset((own, -power) for own, power in monomial), 1 / Fraction(coefficient))})


def _constant(value: Fraction) -> Form:
    return frozenset({(frozenset(), value)} if value else ())


def exponential(exponent: Real) -> Form:
    """exp of an exact number, as a product over its terms, so that exponents add."""
    form = ONE
    for term, coefficient in sympy.expand(exponent).as_coefficients_dict().items():
        if coefficient:
            form = times(form, atom("exp", term, power=Fraction(coefficient.p, coefficient.q)))
    return form


def form_of_number(value: Real) -> Form:
    form: Form = frozenset()
    for term, coefficient in sympy.expand(value).as_coefficients_dict().items():
        own = ONE if term == 1 else exponential(term.as_base_exp()[1]) if term.as_base_exp()[0] is sympy.E else None
        form = plus(form, times(own or atom("number", term), _constant(Fraction(coefficient.p, coefficient.q))))
    return form


def _form(value: Any) -> Form:
    """An inexact ball with no form is some number of its own."""
    if isinstance(value, Traced):
        return value.form
    if not (plain := arb(value)).is_exact() or not plain.is_finite():
        return frozenset({(frozenset({(Atom(), 1)}), 1)})
    mantissa, exponent = map(int, plain.man_exp())
    return _constant(mantissa * Fraction(2) ** exponent)


class Traced(arb):
    """Sums, products, quotients and extremes keep the form. Any other operation gives a plain ball."""

    form: Form

    def __add__(self, other: Any) -> "Traced":
        return traced(arb(self) + arb(other), plus(self.form, _form(other)))

    def __mul__(self, other: Any) -> "Traced":
        return traced(arb(self) * arb(other), times(self.form, _form(other)))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Traced":
        return self * -1

    def __truediv__(self, other: Any) -> "Traced":
        if self.form == _form(other) and not self.contains(0):
            return traced(arb(1), ONE)
        return traced(arb(self) / arb(other), times(self.form, _inverse(_form(other))))


def traced(value: arb, form: Form) -> Traced:
    result = Traced(value if form else 0)
    result.form = form
    return result


def with_form(value: arb, form: Callable[[], Form]) -> arb:
    """The ball, with its form if this run keeps forms."""
    return traced(value, form()) if precision().tracing else value


def exact_weight(value: Real) -> arb:
    return with_form(ball(value), lambda: form_of_number(value))


def are_equal(a: arb, b: arb) -> bool:
    """Whether the two are shown to be equal."""
    return _form(a) == _form(b)


def extreme(a: arb, b: arb, *, larger: bool) -> arb:
    """The larger or the smaller of two balls, with its form."""
    value = a.max(b) if larger else a.min(b)
    if not (isinstance(a, Traced) or isinstance(b, Traced)):
        return value
    if a < b or b < a or are_equal(a, b):
        return traced(value, _form(b if (a < b) == larger else a))
    return traced(value, atom("extreme", larger, frozenset((_form(a), _form(b)))))


def at_least(value: arb, threshold: arb) -> bool:
    """Whether `value >= threshold`. If that stays undecided, the value passes."""
    if not (value >= threshold or value < threshold or are_equal(value, threshold)):
        undecided()
    return not value < threshold
