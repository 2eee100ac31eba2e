"""The exports, run in Stim (CODE-2, CODE-3, BRANCH-6, FRAME-1)."""

import numpy as np
import pytest
import stim
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.strategy import Strategy, Task
from graphgkp.formats.codes.stim_export import branch_circuit, pauli_strings
from support.graphs import any_codes, generators, graph_codes
from support.records import random_word, refused
from support.stim_state import StimModules


def lossless_branch(code, strategy):
    return strategy.fixed_branch(code)


@given(graph_codes())
def test_the_signed_operators_stabilize_the_encoded_state(code):
    state = StimModules(code.graph)
    operators = pauli_strings([*code.checks, code.logical_x, code.logical_z], code.blocks).splitlines()
    for line, reference in zip(operators, [""] * len(code.checks) + ["X", "Z"], strict=True):
        assert str(stim.PauliString(line)) == line
        assert state.peek(line[1:], reference) == (line[0] == "-")


def raw_parities(text):
    """Each detector's and observable's parity in a few shots, with no reference sample taken off."""
    circuit = stim.Circuit(text)
    measurements = circuit.compile_sampler(seed=1).sample(8)
    seen, parities = 0, []
    for instruction in circuit:
        seen += instruction.num_measurements
        if instruction.name in ("DETECTOR", "OBSERVABLE_INCLUDE"):
            columns = [seen + target.value for target in instruction.targets_copy()]
            parities.append(measurements[:, columns].sum(axis=1) % 2)
    return np.array(parities).T.tolist()


@settings(max_examples=150)
@given(
    any_codes(), st.sampled_from(list(Task)), st.sampled_from(["minimal", "checks", "complete-syndrome"]), generators
)
def test_the_circuit_shows_an_errors_syndrome_and_frame(code, task, policy, rng):
    assert_shows_errors(lossless_branch(code, Strategy(task=task, policy=policy)), rng)


@pytest.mark.parametrize("task", ["memory", "XY", "YY,ZZ", "transport", "transport:1"])
@pytest.mark.parametrize(
    "code", ["toric:2", ["-XXXX", "ZZZZ"], {"edges": [[0, 2], [1, 3], [2, 3], [2, 4], [0, 4]], "input": [0, 1]}]
)
@given(rng=generators)
@settings(max_examples=5)
def test_so_does_that_of_several_qubits(code, task, rng):
    assert_shows_errors(lossless_branch(graph_code(code), Strategy(task=task)), rng)


def assert_shows_errors(branch, rng):
    code = branch.code
    word = random_word(rng, code.blocks)
    gates = "".join(f"\n{letter} {qubit}" for qubit, letter in enumerate(word))
    error, checks = pauli.label_of(word), len(branch.checks)
    flips = branch.observed_syndrome(error) | branch.transfer(error) << checks
    expected = list(gf2.unpack(flips, checks + len(branch.observables)))
    assert raw_parities(branch_circuit(branch).replace("TICK", "TICK" + gates)) == [expected] * 8


def test_stim_finds_the_codes_distance_from_the_circuit():
    text = branch_circuit(lossless_branch(graph_code("cube"), Strategy(task="memory")))
    circuit = stim.Circuit(text.replace("TICK", "DEPOLARIZE1(0.01) 0 1 2 3 4 5 6"))
    options = {"dont_explore_detection_event_sets_with_size_above": 6, "dont_explore_edges_with_degree_above": 6}
    assert (
        len(
            circuit.search_for_undetectable_logical_errors(
                **options, dont_explore_edges_increasing_symptom_degree=False
            )
        )
        == 3
    )


def test_a_circuit_needs_a_word_that_performs_the_task():
    with refused("inaccessible"):
        lossless_branch(graph_code("cube"), Strategy(task="X", word="IIIIIII"))
