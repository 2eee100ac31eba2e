"""Compiled lattices and their phases, on mixed blocks and at depth 2."""

import numpy as np
import pytest
import sympy
from hypothesis import given, settings

from graphgkp.exact.branches.branch import checks_within
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import flatten, graph_code
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.compilation import ProductCode, compile_code, compile_levels
from graphgkp.exact.lattices.distance import lattice_distance
from support.graphs import generators, graph_codes
from support.lattices import float_rows, symplectic_product, weyl_phase
from support.records import refused
from support.stim_state import StimModules

TRIANGLE = graph_code("triangle")


def mixed_blocks(rng, count):
    named = [*map(named_block, ("square", "hex", "d4", "rectangular:2"))]
    return [rng.choice([*named, compile_code(TRIANGLE, ["square", "hex"]).as_block()]) for _ in range(count)]


def point_of(lattice, vector):
    """A vector's integer coordinates, or None if it is not in the lattice."""
    found = np.linalg.solve(float_rows(lattice).T, np.array(vector, dtype=float).ravel())
    return found.round().astype(int).tolist() if np.allclose(found, found.round(), atol=1e-7) else None


def determinant(lattice):
    return abs(np.linalg.det(float_rows(lattice)))


@given(generators)
def test_lifted_paulis_multiply_with_the_pauli_cocycle(rng):
    """COMPILE-1, COMPILE-2, LATTICE-9: the carry identity on mixed blocks, compiled modules among them."""
    product = ProductCode(tuple(mixed_blocks(rng, 3)))
    for u, v in ((rng.getrandbits(6), rng.getrandbits(6)) for _ in range(8)):
        a, b, both = (np.array(product.displacement(label), dtype=float) for label in (u, v, u ^ v))
        carry = point_of(product.lattice, a + b - both)
        assert tuple(carry) == product.carry(u, v)
        turns = symplectic_product(both, a + b - both) - symplectic_product(a, b) - weyl_phase(product.lattice, carry)
        assert round(2 * turns) % 4 == pauli.cocycle(u, v)


@given(graph_codes(1, 5), generators)
def test_a_compiled_lattice_holds_one_qubit_with_the_signs_of_stim(code, rng):
    """COMPILE-3, COMPILE-4, COMPILE-5, COMPILE-7."""
    compiled, state = compile_code(code, mixed_blocks(rng, code.blocks)), StimModules(code.graph)
    lattice, base = compiled.lattice, compiled.product.lattice
    assert lattice.dimension == 2 and determinant(lattice) == pytest.approx(2)
    assert all(point_of(lattice, row) is not None for row in compiled.overcomplete_array.tolist())
    for check in code.fiber(pauli.I):
        lifted, point = compiled.product.displacement(check), [rng.randint(-1, 1) for _ in base.gram]
        assert weyl_phase(lattice, point_of(lattice, lifted)) == state.peek(check)
        moved = np.array(lifted, dtype=float) + np.array(base.vector(point), dtype=float)
        assert weyl_phase(lattice, point_of(lattice, moved)) == compiled.phase(point, check)
    e, f = map(compiled.logical_displacement, (pauli.X, pauli.Z))
    assert round(2 * symplectic_product(e, f)) % 2 == 1 and point_of(lattice, e) is None


@given(graph_codes(2, 4), generators)
def test_a_branch_lattice_holds_the_lifts_of_the_compatible_checks_alone(code, rng):
    """COMPILE-6."""
    compiled, word = compile_code(code, "hex"), rng.getrandbits(2 * code.blocks)
    free = [i for i in range(code.blocks) if not pauli.letter_at(word, i)]
    lattice = compiled.branch_lattice(word, free)
    assert lattice.dimension == 2 ** (code.blocks - len(checks_within(code, word, free)))
    for check in code.fiber(pauli.I):
        compatible = all(i in free or pauli.letter_at(check ^ word, i) == 0 for i in pauli.support(check))
        assert (point_of(lattice, compiled.product.displacement(check)) is not None) == compatible


@settings(max_examples=12)
@given(graph_codes(2, 3), graph_codes(2, 3), generators)
def test_a_depth_two_lattice_is_the_flat_codes_with_the_same_phases(outer, inner, rng):
    """RECUR-2: on mixed blocks, with Stim's sign on each check of the flat code."""
    flat = flatten((outer, inner))
    blocks = mixed_blocks(rng, flat.blocks)
    nested, direct = compile_levels([outer, inner], blocks).lattice, compile_code(flat, blocks)
    assert nested.dimension == 2 and determinant(nested) == pytest.approx(2)
    for row, phase in zip(direct.lattice.generator.tolist(), direct.lattice.phases, strict=True):
        assert weyl_phase(nested, point_of(nested, row)) == phase
    state = StimModules([outer.graph, inner.graph])
    for check in flat.check_labels:
        assert weyl_phase(nested, point_of(nested, direct.product.displacement(check))) == state.peek(check)


def test_the_cube_at_depth_two_with_one_hexagonal_child():
    """RECUR-2."""
    lattice = compile_levels([graph_code("cube")] * 2, ["hex"] * 7 + ["square"] * 42).lattice
    assert (lattice.modes, lattice.dimension) == (49, 2) and determinant(lattice) == pytest.approx(2)


@pytest.mark.parametrize(
    ("name", "block", "squared"),
    [
        ("cube", "square", sympy.Rational(3, 2)),
        ("cube", "hex", sympy.sqrt(3)),
        ("decorated-pentagon", "square", 1),
        ("decorated-pentagon", "hex", 2 / sympy.sqrt(3)),
    ],
)
def test_the_squared_distances(name, block, squared):
    """LATTICE-10."""
    assert lattice_distance(compile_code(graph_code(name), block).lattice).squared == squared


def test_bad_input_is_refused():
    with refused("wrong_shape", "3 lattices for 2 blocks"):
        compile_code(TRIANGLE, ["hex"] * 3)
    with refused("wrong_shape", "cannot be shared"):
        compile_levels([TRIANGLE] * 2, ["hex"] * 3)
    with refused("not_a_stabilizer", "ZZ"):
        compile_code(TRIANGLE).phase([0] * 4, pauli.label_of("ZZ"))
    with refused("too_large", "modes to search"):
        lattice_distance(compile_levels([graph_code("decorated-pentagon")] * 2, "square").lattice)
