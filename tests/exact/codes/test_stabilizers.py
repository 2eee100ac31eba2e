"""Codes from lists of stabilizers, against Stim and galois (CODE-8 to CODE-10, CODE-12)."""

import galois
import numpy as np
import pytest
import scipy.sparse
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp import InputError, graph_code, stabilizer_code
from graphgkp.exact import accessibility_counts
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.equivalent import equivalent_graph, gates_of
from support.graphs import generators, random_code, random_stabilizers

HAMMING = [[0, 0, 0, 1, 1, 1, 1], [0, 1, 1, 0, 0, 1, 1], [1, 0, 1, 0, 1, 0, 1]]


def to_stim(code, operator):
    return stim.PauliString(operator.text(code.blocks))


def prepared(stabilizers):
    simulator = stim.TableauSimulator()
    simulator.set_state_from_stabilizers(stabilizers)
    return simulator


@settings(max_examples=40)
@given(generators, st.integers(2, 30), st.booleans())
def test_signs_agree_with_stim(rng, blocks, with_logicals):
    *checks, x, z = random_stabilizers(rng, blocks)
    listed = [*checks, checks[0] * checks[-1], stim.PauliString(blocks)]
    code = stabilizer_code(listed, *([x, z] if with_logicals else []))
    assert [to_stim(code, check) for check in code.checks] == checks
    x, z = (x, z) if with_logicals else (to_stim(code, code.logical_x), to_stim(code, code.logical_z))
    for letter, logical in {pauli.X: x, pauli.Z: z, pauli.Y: 1j * x * z}.items():
        state, label = prepared([*checks, logical]), code.logical(letter).label
        for check in code.check_labels * 2:
            label ^= check * rng.randrange(2)
            assert state.peek_observable_expectation(to_stim(code, code.signed(label))) == 1
    for k, error in enumerate(code.pure_errors):
        assert (code.syndrome(error), code.logical_class(error)) == (1 << k, pauli.I)


@settings(max_examples=60)
@given(generators, st.integers(1, 12))
def test_the_equivalent_graph_prepares_the_code_with_its_signs(rng, blocks):
    code = random_code(rng, blocks)
    found, state = equivalent_graph(code), stim.TableauSimulator()
    state.h(*range(blocks + 1))
    state.cz(*(vertex for edge in found.graph.edges for vertex in edge))
    for block, clifford in enumerate(found.cliffords):
        for gate in gates_of(clifford):
            state.do(stim.Circuit(f"{gate} {block + 1}"))
    operators = [("I", check) for check in code.checks] + [("X", code.logical_x), ("Z", code.logical_z)]
    for letter, operator in operators:
        assert state.peek_observable_expectation(stim.PauliString(letter) + to_stim(code, operator)) == 1


@pytest.mark.parametrize(
    "given",
    [
        ["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"],
        "+___XXXX, _XX__XX; x_x_x_x\nZ3Z4Z5Z6, Z1*Z2*Z5*Z6, Z_0 Z_2 Z_4 Z_6, Z0Z1Z4Z5",
        (HAMMING, HAMMING),
        (galois.GF2(HAMMING), scipy.sparse.csr_array(HAMMING)),
        np.kron(np.eye(2), HAMMING),
        galois.GF2(np.kron(np.eye(2, dtype=int), HAMMING)),
        np.kron(np.eye(2, dtype=bool), HAMMING).tolist(),
    ],
)
def test_every_form_gives_the_same_code_and_css_logicals(given):
    code = stabilizer_code(given)
    assert code == graph_code("steane")
    assert (code.logical_x.text(7), code.logical_z.text(7)) == ("+XXXIIII", "+ZZZIIII")


@settings(max_examples=40)
@given(generators, st.integers(2, 5))
def test_chosen_logicals_follow_the_stated_rule(rng, blocks):
    code = stabilizer_code(random_stabilizers(rng, blocks)[:-2])
    logicals = sorted(label for letter in pauli.BASES for label in code.fiber(letter))
    z = next(label for label in logicals if set(pauli.word_of(label, blocks)) <= set("IZ"))
    partners = [label for label in logicals if pauli.pairing(label, z)]
    x = next((label for label in partners if set(pauli.word_of(label, blocks)) <= set("IX")), partners[0])
    assert (code.logical_x, code.logical_z) == (pauli.SignedPauli(x), pauli.SignedPauli(z))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([["ZZI", "IZZ", "XII"]], "stabilizer 1 and stabilizer 3 anticommute"),
        ([["ZZI", "IZZ", "-ZIZ"]], "stabilizer 1, stabilizer 2 and stabilizer 3 is -I"),
        ([["XX", "ZZ", "YY"]], "is -I"),
        ([["-II", "ZZ"]], "product of stabilizer 1 is -I"),
        ([["XX", "ZZ"]], "encode no qubit"),
        ([["ZZI", "ZZ"]], "stabilizer 2 is on 2 blocks, but stabilizer 1 is on 3"),
        ([["ZZ", "Z5"]], "stabilizer 2 is on 6 blocks"),
        ([["+iZZ"]], "not Hermitian"),
        ([["X0Z0"]], "names a block twice"),
        ([["ZQ"]], "no Pauli word"),
        ([["Z999999"]], "limit"),
        ([[[0, 1, 1]]], "two columns a block"),
        ([[[0, 2, 1, 1]]], "must be 0 or 1"),
        ([[[0, 0, 1, 1], [1]]], "differ in length"),
        ([([[1, 1]], [[1, 1, 0]])], "H_X has 2 columns and H_Z 3"),
        ([([[1, 1, 0]], [[0, 1, 1]])], "H_X row 1 and H_Z row 1 anticommute"),
        ([["ZZ"], "XI"], r"logical_x, \+XI, anticommutes"),
        ([["ZZ"], None, "ZZ"], "product of the stabilizers"),
        ([["ZZ"], "ZI", "IZ"], "commute"),
        ([7], "no list of stabilizers"),
    ],
)
def test_what_is_no_code_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        stabilizer_code(*arguments)


@pytest.mark.parametrize(
    ("name", "blocks", "distance"),
    [
        *((f"surface:{d}", d * d, d) for d in (1, 2, 3, 4, 7)),
        *((f"color:{d}", (3 * d * d + 1) // 4, d) for d in (1, 3, 5, 7)),
        ("parity:3,3", 9, 3),
        ("parity:5,4", 20, 4),
        ("five-qubit", 5, 3),
        ("steane", 7, 3),
        ("ring:4", 4, 2),
        ("tree:3,3,3", 39, 3),
    ],
)
def test_families_have_their_published_parameters(name, blocks, distance):
    code = graph_code(name)
    assert (code.blocks, code.distance, code.name) == (blocks, distance, name)


def test_textbook_codes_have_their_counts():
    assert {accessibility_counts(graph_code("five-qubit"), task) for task in "XYZ"} == {(1, 5, 10, 0, 0, 0)}
    assert accessibility_counts(graph_code("color:3"), "X") == (1, 7, 21, 28, 7, 0, 0, 0)


@pytest.mark.parametrize(
    "name", ["surface", "surface:0", "surface:3,3", "color:4", "parity:3", "steane:7", "tree:99,99"]
)
def test_wrong_sizes_of_a_family_are_refused(name):
    with pytest.raises(InputError):
        graph_code(name)
