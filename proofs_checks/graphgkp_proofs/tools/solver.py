"""Proofs by z3, on the package's own integer functions.

A `Term` stands for every integer, or every bit vector, and has the operators that those functions use. A function run
on one returns its own formula. A `Term` has no truth value, so a function that branches on it fails, and cannot
silently take one path.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import z3

from graphgkp_proofs.claim import Inconclusive, require

_TIMEOUT_MS = 120_000


def formula(value: Any) -> Any:
    return value.expression if isinstance(value, Term) else value


def _forward(operation: Callable[[Any, Any], Any]) -> Callable[["Term", Any], "Term"]:
    return lambda self, other: Term(operation(self.expression, formula(other)))


def _backward(operation: Callable[[Any, Any], Any]) -> Callable[["Term", Any], "Term"]:
    return lambda self, other: Term(operation(other, self.expression))


def _divisor(value: Any) -> int:
    """z3 and Python agree on division and remainder when the divisor is positive."""
    if not (isinstance(value, int) and value > 0):
        raise TypeError("A term can be divided by a positive integer only.")
    return value


class Term:
    def __init__(self, expression: Any) -> None:
        self.expression = expression

    __add__, __radd__ = _forward(operator.add), _backward(operator.add)
    __sub__, __rsub__ = _forward(operator.sub), _backward(operator.sub)
    __mul__, __rmul__ = _forward(operator.mul), _backward(operator.mul)
    __lshift__, __rlshift__ = _forward(operator.lshift), _backward(operator.lshift)
    __and__, __or__, __xor__ = _forward(operator.and_), _forward(operator.or_), _forward(operator.xor)
    __rshift__ = _forward(z3.LShR)
    __floordiv__ = _forward(lambda a, b: z3.UDiv(a, _divisor(b)) if z3.is_bv(a) else a / _divisor(b))
    __mod__ = _forward(lambda a, b: z3.URem(a, _divisor(b)) if z3.is_bv(a) else a % _divisor(b))
    max = _forward(lambda a, b: z3.If(a >= b, a, b))

    def __bool__(self) -> bool:
        raise TypeError("A term has no truth value.")

    def __eq__(self, other: object) -> Any:
        return Term(self.expression == formula(other))

    def _bits(self) -> list[Any]:
        return [z3.Extract(k, k, self.expression) for k in range(self.expression.size())]

    def bit_count(self) -> "Term":
        return Term(z3.Sum([z3.ZeroExt(self.expression.size() - 1, bit) for bit in self._bits()]))

    def bit_length(self) -> "Term":
        length = z3.BitVecVal(0, self.expression.size())
        for k, bit in enumerate(self._bits(), 1):
            length = z3.If(bit == 1, k, length)
        return Term(length)


def integers(names: str) -> list[Any]:
    return [Term(z3.Int(name)) for name in names.split()]


def reals(names: str) -> list[Any]:
    return [Term(z3.Real(name)) for name in names.split()]


def between(low: int, high: int, *terms: Any) -> Any:
    return z3.And([z3.And(low <= formula(term), formula(term) <= high) for term in terms])


def _satisfiable(formulas: list[Any], what: str) -> Any:
    """A model, or None if there is none."""
    solver = z3.Solver()
    solver.set(timeout=_TIMEOUT_MS)
    solver.add(*formulas)
    answer = solver.check()
    if answer == z3.unknown:
        raise Inconclusive(f"z3 could not decide that {what} ({solver.reason_unknown()})")
    return solver.model() if answer == z3.sat else None


def prove(conclusion: Any, what: str, *, given: Sequence[Any] = ()) -> None:
    """The conclusion holds for all values that meet the premises, and some do."""
    premises = [formula(premise) for premise in given]
    if premises and _satisfiable(premises, what) is None:
        raise Inconclusive(f"no values meet the premises under which {what}")
    model = _satisfiable([*premises, z3.Not(formula(conclusion))], what)
    require(model is None, what, values=model)
