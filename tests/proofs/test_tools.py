"""The provers refuse what is false, and the domains are what they say."""

import operator

import pytest
import sympy
import z3
from flint import arb

from graphgkp.exact.strategy import Rule
from graphgkp_proofs.claim import Inconclusive, Violated
from graphgkp_proofs.tools import solver
from graphgkp_proofs.tools.algebra import always_even, identical
from graphgkp_proofs.tools.definition import agree, comb, number, working_precision
from graphgkp_proofs.tools.domains import rooted_edges
from graphgkp_proofs.tools.points import in_row_span
from graphgkp_proofs.tools.solver import Term, integers, prove

X, Y = sympy.symbols("x y", integer=True)


def test_the_graphs_number_as_in_oeis_a126100():
    assert [len(rooted_edges(vertices)) for vertices in range(2, 7)] == [1, 3, 11, 58, 407]


@pytest.mark.parametrize("operation", [operator.floordiv, operator.mod, operator.mul, operator.sub])
def test_an_integer_term_computes_as_python_does(operation):
    for value in range(-7, 8):
        assert z3.simplify(operation(Term(z3.IntVal(value)), 4).expression).as_long() == operation(value, 4)


def test_a_bit_vector_term_computes_as_python_does():
    def mixed(value):
        return (1 << value.bit_length()) // 3 + value.bit_count() + (value >> 2) % 5

    for value in (0, 1, 6, 255, 1000):
        assert z3.simplify(mixed(Term(z3.BitVecVal(value, 16))).expression).as_long() == mixed(value)


def test_a_term_refuses_a_branch_and_a_divisor_that_z3_reads_otherwise():
    [term] = integers("n")
    for misuse in (bool, lambda n: n // -2, lambda n: n % n):
        with pytest.raises(TypeError):
            misuse(term)


def test_z3_gives_a_counterexample_and_refuses_empty_premises():
    [n] = integers("n")
    with pytest.raises(Violated, match="n = 3"):
        prove(n.expression != 3, "no integer is 3")
    with pytest.raises(Inconclusive, match="no values meet"):
        prove(n == 1, "n is 1", given=[n == 2, n == 3])


def test_a_z3_timeout_is_no_proof(monkeypatch):
    monkeypatch.setattr(solver, "_TIMEOUT_MS", 20)
    a, b, c = z3.Ints("a b c")
    with pytest.raises(Inconclusive):
        prove(z3.Implies(z3.And(a > 0, b > 0), a * a * a + b * b * b != c * c * c), "no two cubes sum to a cube")


def test_parity_is_decided_for_all_integers():
    always_even(X**2 * Y + X * Y**3 + 2 * X, "it is even")
    always_even((X * Y) % 2 + X * Y, "it is even")
    for odd in (X * Y + X, X**2 + X + 1, sympy.S.One):
        with pytest.raises(Violated):
            always_even(odd, "it is even")


def test_different_expressions_and_shapes_are_not_identical():
    for left, right in (((X + Y) ** 2, X**2 + Y**2), ([X, Y], [X, X]), ([X], [X, Y])):
        with pytest.raises(Violated):
            identical(left, right, "they are equal")


def test_balls_agree_only_if_they_overlap_and_are_narrow():
    with working_precision():
        agree(arb(2).sqrt() ** 2, arb(2), "they agree")
        for other in (arb("[2 +/- 1e-20]"), 2 + arb(10) ** -40, arb("nan")):
            with pytest.raises(Violated):
                agree(other, arb(2), "they agree")


@pytest.mark.parametrize(("rule", "combine"), [(Rule.EXACT, sum), (Rule.CLOSEST_COSET, max)])
def test_a_comb_is_its_series(rule, combine):
    with working_precision():
        terms = [(-((number("7.3") + 2 * k) ** 2) / 2).exp() for k in range(-30, 30)]
        assert abs(comb(number("7.3"), arb(2), arb(1), rule) - combine(terms)) < 1e-60


def test_membership_of_a_triangular_basis():
    inside = {(x, y) for x in range(-4, 5) for y in range(-4, 5) if in_row_span(((1, 1), (0, 2)), (x, y))}
    assert inside == {(x, y) for x in range(-4, 5) for y in range(-4, 5) if (x + y) % 2 == 0}
