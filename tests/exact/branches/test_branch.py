"""Branches, pairs and signed records, against Stim and against listing."""

import random
from itertools import permutations

import pytest
from hypothesis import given, settings

from graphgkp.exact.branches.branch import (
    branch_of,
    branch_of_pair,
    characters,
    checks_within,
    complete_branch,
    representatives,
    require_branch,
)
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import label_of, word_of
from graphgkp.exact.recursion.devices import faulty_state, recorded
from graphgkp.exact.strategy import Task
from support import brute_force
from support.graphs import generators, graph_codes, random_graph
from support.records import random_word, refused
from support.stim_state import StimModules

CUBE, PENTAGON = graph_code("cube"), graph_code("decorated-pentagon")


def filled(word, rng, but=None):
    """The word with random letters on its unmeasured blocks, except one."""
    return "".join(rng.choice("IXYZ") if letter == "I" and i != but else letter for i, letter in enumerate(word))


@settings(max_examples=80)
@given(graph_codes(1, 6), generators)
def test_measured_and_compatible_spaces(code, rng):
    """BRANCH-1, BRANCH-2, BRANCH-3, SECTOR-3."""
    word = random_word(rng, code.blocks)
    free = [i for i, letter in enumerate(word) if letter == "I" and rng.random() < 0.5]
    for name, fiber in brute_force.fibers(code.graph).items():
        listed = sorted(label_of(q) for q in fiber if brute_force.is_measured(q, word, free))
        assert sorted(representatives(code, pauli.NAMES.index(name), label_of(word), free) or ()) == listed
        if name == "I":
            assert sorted(gf2.Coset(0, checks_within(code, label_of(word), free))) == listed
        elif not free:
            branch = branch_of(code, Task(name), label_of(word))
            assert ([branch.observables[0].label] if branch else []) == listed[:1]


@given(graph_codes(1, 6))
def test_the_pairs_are_those_of_the_definition(code):
    """BRANCH-4."""
    listed = [(label_of(x), label_of(z), output) for x, z, output in brute_force.pairs(code.graph)]
    assert sorted(teleportation_pairs(code)) == sorted(listed)


@given(graph_codes(1, 6), generators)
def test_stim_confirms_every_decoded_pauli_outcome(code, rng):
    """BRANCH-6, FRAME-1, SECTOR-3: every representative, under an unknown error and a known frame."""
    for name in "XYZ":
        for representative in brute_force.fibers(code.graph)[name]:
            word, (error, frame) = filled(representative, rng), (rng.getrandbits(2 * code.blocks) for _ in range(2))
            state = StimModules(code.graph, seed=rng.getrandbits(16))
            state.apply(error ^ frame)
            branch = require_branch(code, Task(name), label_of(word))
            bits = characters(branch, state.measure_blocks(word), frame)
            assert bits.raw ^ branch.transfer(error) == state.logical_outcome(name)
            assert bits.syndrome == branch.observed_syndrome(error)
            assert bits.syndrome == gf2.pack(gf2.dot(row, code.syndrome(error)) for row in branch.restriction)


def test_stim_confirms_the_teleported_state_for_every_orientation():
    """BRANCH-4, BRANCH-5, BRANCH-6, FRAME-1: with byproduct and frame undone, the output is the reference's partner."""
    orientations = set()
    for seed in range(24):
        rng = random.Random(seed)
        code = graph_code(random_graph(rng, 2 + seed % 5))
        pairs = list(teleportation_pairs(code))
        for pair in rng.sample(pairs, min(len(pairs), 40)):
            word = filled(word_of(pair.word, code.blocks), rng, but=pair.output)
            error, known = (rng.getrandbits(2 * code.blocks) for _ in range(2))
            state = StimModules(code.graph, seed=rng.getrandbits(16))
            state.apply(error ^ known)
            branch, found = (
                branch_of_pair(code, label_of(word), pair[:2]),
                branch_of(code, Task.TRANSPORT, label_of(word)),
            )
            outcomes = state.measure_blocks(word)
            frame, same = (characters(b, outcomes, known).raw ^ b.transfer(error) for b in (branch, found))
            x, z = (pauli.single(letter, pair.output) for letter in branch.orientation)
            state.apply(x * (frame & 1) ^ z * (frame >> 1))
            assert (state.peek(x, "X"), state.peek(z, "Z")) == (0, 0)
            assert (found.output, found.orientation, same) == (pair.output, branch.orientation, frame)
            orientations.add(branch.orientation)
    assert orientations == set(permutations(pauli.BASES, 2))


def test_the_printed_cube_branch():
    """BRANCH-2, SECTOR-3."""
    branch = require_branch(CUBE, Task.X, label_of("IXZXZXZ"))
    assert gf2.echelon(branch.restriction) == (0b000011, 0b001000)
    assert label_of("IXIIZIZ") in set(gf2.Coset(branch.observables[0].label, tuple(c.label for c in branch.checks)))


@given(graph_codes(1, 6), generators)
def test_the_complete_branch_sees_the_syndrome_and_the_class(code, rng):
    """BRANCH-7."""
    branch, error = complete_branch(code, Task.MEMORY), rng.getrandbits(2 * code.blocks)
    assert (branch.observed_syndrome(error), branch.transfer(error)) == (
        code.syndrome(error),
        code.logical_class(error),
    )


@given(graph_codes(1, 5), generators)
def test_a_faulty_state_gives_outcomes_that_stim_allows(code, rng):
    """PAULI-4: any sequence of measurements, commuting or not."""
    error = rng.getrandbits(2 * code.blocks)
    device = faulty_state([*code.checks, code.logical_z], error, lambda: rng.getrandbits(1))
    state = StimModules(code.graph)
    state.simulator.postselect_z(state.references[0], desired_value=False)
    state.apply(error)
    for label in (rng.randrange(1, 4**code.blocks) for _ in range(12)):
        bit = device(label)
        assert state.peek(label) in (None, bit)
        state.simulator.postselect_observable(state.operator(label), desired_value=bool(bit))


@pytest.mark.parametrize(
    ("outcomes", "code", "message"),
    [
        ([0] * 7, "outcome_on_unmeasured_block", "Block 1 has an outcome, but the word leaves it unmeasured"),
        ([None, None, 0, 0, 0, 0, 0], "missing_outcome", "Block 2 is measured in X"),
        ([None, -1, 0, 0, 0, 0, 0], "invalid_record", "0 or 1, not -1"),
        ([None, 0], "wrong_shape", "2 outcomes for 7 blocks"),
    ],
)
def test_a_bad_record_names_its_cause(outcomes, code, message):
    """BRANCH-6."""
    with refused(code, message):
        characters(require_branch(CUBE, Task.X, label_of("IXZXZXZ")), outcomes)


@pytest.mark.parametrize(
    ("word", "pair", "message"),
    [
        ("ZZIXI", ["IIZXI", "ZZXII"], "acts as logical Z, not X"),
        ("ZZZXI", ["ZZXII", "IIZXI"], "block 3 unmeasured"),
        ("ZXIXI", ["ZZXII", "IIZXI"], "block 2 measured in Z"),
        ("ZZIXI", ["ZZXII"], "two words"),
    ],
)
def test_a_bad_pair_names_its_cause(word, pair, message):
    with refused("invalid_pair", message):
        branch_of_pair(PENTAGON, label_of(word), [*map(label_of, pair)])


def test_other_bad_input_names_its_cause():
    with refused("invalid_pair", "anticommutes on 3 blocks"):
        branch_of_pair(CUBE, 0, [label_of("ZIZIIIZ"), label_of("XIXIIIX")])
    with refused("inaccessible", "no teleportation pair"):
        require_branch(CUBE, Task.TRANSPORT, label_of("ZXZXZXZ"))
    with refused("invalid_value", "takes no word"):
        branch_of(CUBE, Task.MEMORY, 0)
    with refused("missing_outcome", "Block 2"):
        recorded([0, None], 2)(label_of("IX"))
    with refused("invalid_record", "joint measurement"):
        recorded([0, 0], 2)(label_of("XX"))
