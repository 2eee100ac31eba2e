"""What large codes do on the trellis, against what small codes do by listing (POLICY-1, POLICY-5, RELY-5)."""

import random
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp import Task, graph_code
from graphgkp.exact import accessibility_counts, multivariate_reliability, select_pattern, word_of
from graphgkp.exact.branches.diagram import on_trellis
from graphgkp.exact.branches.flagged import lightest_pattern
from graphgkp.exact.branches.lightest import is_listed, lightest_on_trellis
from graphgkp.exact.branches.pattern import is_allowed
from graphgkp.exact.branches.reliability import access_diagram, accessible_sets
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import AVAILABLE
from support.graphs import any_codes, generators

tasks = st.sampled_from([Task.X, Task.Y, Task.Z, Task.TRANSPORT])


@settings(max_examples=150)
@given(any_codes(1, 6), tasks, generators)
def test_the_trellis_finds_the_listed_lightest_pattern_and_greedy_reaches_it(code, task, rng):
    flags = tuple(rng.choice([AVAILABLE, AVAILABLE, 0, rng.randrange(16)]) for _ in range(code.blocks))
    lightest, greedy = lightest_pattern(code, task, flags), select_pattern(code, task, flags, "greedy")
    assert lightest_on_trellis(code, task, flags) == lightest
    assert (greedy is None) == (lightest is None)
    assert greedy is None or (is_allowed(flags, greedy) and greedy.branch(code, task))


@settings(max_examples=60)
@given(any_codes(1, 5), tasks)
def test_the_diagram_holds_the_listed_sets(code, task):
    diagram = on_trellis(code, task)
    assert bytes(map(diagram.holds, range(1 << code.blocks))) == accessible_sets(code, task)


def test_a_parity_code_has_the_accessibility_of_its_closed_form():
    code, e = graph_code("parity:6,5"), sympy.Rational(2, 7)
    whole, any_left = (1 - e) ** 5, 1 - e**5
    expected = {"X": 1 - (1 - whole) ** 6, "Z": any_left**6, "transport": any_left**6 - (any_left - whole) ** 6}
    assert {task: multivariate_reliability(code, task, [e] * 30) for task in expected} == expected


def test_a_tree_measures_logical_z_as_in_the_recursion_of_varnava_browne_and_rudolph():
    """Logical Z is an indirect Z on the root: X on a child, and Z, direct or not, on all of that child's."""
    e, branching = Fraction(1, 3), (3, 3, 3)

    def indirect(level):
        if level >= len(branching):
            return 0
        below = (1 - e + e * indirect(level + 2)) ** branching[level + 1] if level + 1 < len(branching) else 1
        return 1 - (1 - (1 - e) * below) ** branching[level]

    code = graph_code("tree:3,3,3")
    assert multivariate_reliability(code, "Z", [e] * 39) == indirect(0)
    assert multivariate_reliability(code, "X", [e] * 39) == (1 - e + e * indirect(1)) ** 3


def test_the_surface_code_loses_x_exactly_where_it_would_keep_it_on_the_erased_blocks():
    """A CSS code's X is on the available blocks unless its Z is on the erased ones, and the two are mirror images."""
    counts = accessibility_counts(graph_code("surface:5"), "X")
    assert [a + b for a, b in zip(counts, counts[::-1], strict=True)] == [sympy.binomial(25, r) for r in range(26)]


def test_greedy_measures_the_surface_code_in_one_basis_and_stands_in_for_checks():
    code, flags = graph_code("surface:5"), [AVAILABLE] * 25
    assert word_of(select_pattern(code, "Z", flags, "greedy").word, 25) == "Z" * 25
    assert pauli.weight(select_pattern(code, "Z", flags, "minimal").word) == 5
    assert select_pattern(code, "Z", flags, "checks") == select_pattern(code, "Z", flags, "greedy")


@pytest.mark.slow
def test_a_small_code_too_wide_for_the_trellis_of_pairs_is_listed(monkeypatch):
    code, flags = graph_code("color:5"), (0, *[AVAILABLE] * 18)
    assert not is_listed(graph_code("ring:19"), Task.TRANSPORT) and is_listed(code, Task.TRANSPORT)
    listed = lightest_pattern(code, Task.TRANSPORT, flags)
    monkeypatch.setattr("graphgkp.limits.PAIR_WIDTH", 20)
    assert lightest_on_trellis(code, Task.TRANSPORT, flags) == listed


@pytest.mark.parametrize("name", ["ring:13", "parity:2,7"])
def test_a_narrow_small_code_gets_on_its_trellis_what_listing_its_pairs_gives(name, monkeypatch):
    code, draw = graph_code(name), random.Random(name)
    cases = [tuple(draw.choice([*[AVAILABLE] * 6, draw.randrange(16)]) for _ in range(code.blocks)) for _ in range(8)]
    assert not is_listed(code, Task.TRANSPORT)
    found = [lightest_pattern(code, Task.TRANSPORT, flags) for flags in cases]
    monkeypatch.setattr("graphgkp.exact.branches.flagged.is_listed", lambda *_: True)
    assert any(found) and found == [lightest_pattern.__wrapped__(code, Task.TRANSPORT, flags) for flags in cases]
    for task in (Task.Y, Task.TRANSPORT):
        assert bytes(map(access_diagram(code, task).holds, range(1 << code.blocks))) == accessible_sets(code, task)
