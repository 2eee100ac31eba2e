"""Reliability polynomials, against listing, the paper and published figures."""

import math
from itertools import product

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.branches.reliability import (
    ERASURE,
    accessibility_counts,
    accessible_sets,
    fixed_points,
    multivariate_reliability,
    reliability_polynomial,
    reliability_under,
)
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.strategy import Task
from support import brute_force
from support.graphs import generators, graph_codes
from support.peers import peer_file
from support.records import refused

tasks = st.sampled_from([Task.X, Task.Y, Task.Z, Task.TRANSPORT])
CUBE, PENTAGON = graph_code("cube"), graph_code("decorated-pentagon")


def listed_sets(code, task):
    if task.letter:
        needs = [(word,) for word in brute_force.fibers(code.graph)[task]]
    else:
        needs = [pair[:2] for pair in brute_force.pairs(code.graph)]
    supports = {sum(1 << i for i in range(code.blocks) if any(word[i] != "I" for word in need)) for need in needs}
    return [int(any(not support & ~available for support in supports)) for available in range(1 << code.blocks)]


@settings(max_examples=30)
@given(graph_codes(1, 7))
def test_the_accessible_sets_are_those_of_the_definition(code):
    """RELY-1."""
    for task in (Task.X, Task.Y, Task.Z, Task.TRANSPORT):
        assert list(accessible_sets(code, task)) == listed_sets(code, task)


@given(graph_codes(1, 5), tasks, generators)
def test_unequal_erasures_and_masks(code, task, rng):
    """RELY-2, RELY-3."""
    erasures = [sympy.Rational(rng.randint(0, 10), 10) for _ in range(code.blocks)]
    masks = {
        "".join(bits): math.prod(1 - e if bit == "1" else e for bit, e in zip(bits, erasures, strict=True))
        for bits in product("01", repeat=code.blocks)
    }
    table = listed_sets(code, task)
    listed = sum(p for mask, p in masks.items() if table[sum(int(bit) << i for i, bit in enumerate(mask))])
    assert multivariate_reliability(code, task, erasures) == reliability_under(code, task, masks) == listed
    assert multivariate_reliability(code, task, [ERASURE] * code.blocks) == reliability_polynomial(code, task).as_expr()


def test_the_printed_polynomials_and_fixed_points():
    """RELY-2, RELY-4."""
    assert reliability_polynomial(CUBE, Task.Y).all_coeffs() == [6, -21, 21, 0, -7, 0, 0, 1]
    assert reliability_polynomial(PENTAGON, Task.TRANSPORT).all_coeffs() == [-1, 0, 5, -5, 0, 1]
    assert fixed_points(CUBE, Task.X) == (0, sympy.Rational(1, 2), 1)
    assert [*map(float, fixed_points(PENTAGON, Task.TRANSPORT))] == pytest.approx([0, 0.2738905549, 1], abs=1e-10)
    assert fixed_points(graph_code("single-block"), Task.X) is None


def test_the_published_loss_polynomials_are_met_or_exceeded():
    """RELY-2: each inequality is decided on the whole interval, by isolating the difference's roots."""
    for row in peer_file("loss_polynomials.json")["rows"]:
        ours = reliability_polynomial(graph_code(rooted_graph(row["edges"])), row["task"])
        lead = ours - sympy.Poly(row["success_polynomial"][::-1], ERASURE)
        assert lead.is_zero == row["equals_accessibility"]
        if not lead.is_zero:
            assert not [root for root in lead.real_roots() if 0 < root < 1]
            assert lead.eval(sympy.Rational(1, 2)) > 0


def test_a_large_star_has_the_counts_of_a_repetition_code():
    """RELY-2: logical Z sits on any one of 12 blocks, and everything else needs them all."""
    star = graph_code(rooted_graph([(0, k) for k in range(1, 13)]))
    assert accessibility_counts(star, Task.Z) == (*(math.comb(12, r) for r in range(12)), 0)
    assert accessibility_counts(star, Task.X) == accessibility_counts(star, Task.TRANSPORT) == (1,) + (0,) * 12


def test_bad_input_is_refused():
    with refused("invalid_value", "Memory erases nothing"):
        accessibility_counts(CUBE, Task.MEMORY)
    with refused("invalid_value", "1.5 is not between"):
        multivariate_reliability(CUBE, Task.X, [1.5] * 7)
    with refused("invalid_value", "sum to 0.5"):
        reliability_under(PENTAGON, Task.X, {"11111": 0.5})
    with refused("invalid_value", "no mask"):
        reliability_under(PENTAGON, Task.X, {"111": 1})
