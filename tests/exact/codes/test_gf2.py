"""Packed GF(2) algebra, against galois and against listing."""

import galois
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.codes import gf2

WIDTH = 7
vectors = st.integers(0, 2**WIDTH - 1)
matrices = st.lists(vectors, min_size=1, max_size=8)


def as_galois(rows, width=WIDTH):
    """Highest bit first, so that galois picks the same pivots."""
    return galois.GF2(np.array([gf2.unpack(row, width)[::-1] for row in rows], dtype=int))


def from_galois(matrix):
    return tuple(sorted(gf2.pack(map(int, row[::-1])) for row in matrix if row.any()))


@settings(max_examples=60)
@given(matrices)
def test_echelon_and_relations_match_galois(rows):
    """PAULI-1."""
    assert gf2.echelon(rows) == from_galois(as_galois(rows).row_reduce())
    assert gf2.relations(rows) == from_galois(as_galois(rows[::-1]).left_null_space())


@settings(max_examples=60)
@given(matrices, vectors)
def test_solve_finds_a_combination_exactly_when_there_is_one(rows, target):
    found = gf2.solve(rows, target)
    span = {gf2.combine(rows, chosen) for chosen in range(1 << len(rows))}
    assert target not in span if found is None else gf2.combine(rows, found) == target


@settings(max_examples=60)
@given(matrices, vectors, st.lists(vectors, max_size=4))
def test_a_coset_narrows_to_the_members_that_the_functionals_kill(rows, offset, functionals):
    coset = gf2.Coset(offset, gf2.echelon(rows))
    assert sorted(coset) == sorted({offset ^ gf2.combine(rows, chosen) for chosen in range(1 << len(rows))})
    assert coset.smallest() == min(coset)
    kept = sorted(v for v in coset if not any(gf2.dot(v, functional) for functional in functionals))
    assert sorted(coset.orthogonal_to(functionals) or ()) == kept
