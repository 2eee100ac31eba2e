"""Codes of several logical qubits (CODE-13, BRANCH-8, FRAME-5): against the sum over all errors, and against Stim."""

from itertools import product
from random import Random

import numpy as np
import pytest
import stim

from graphgkp import (
    InputError,
    Noise,
    Strategy,
    exact,
    fast,
    graph_code,
    limits,
    noisy_blocks,
    rooted_graph,
    stabilizer_code,
)
from graphgkp.exact.branches.branch import branch_of
from graphgkp.exact.codes import pauli
from graphgkp.exact.task import Task
from support import brute_force
from support.graphs import encoded, random_encoder


def label(letters):
    return sum(pauli.single(int(letter), i) for i, letter in enumerate(letters))


def some_task(rng, qubits):
    words = ["".join(rng.choice("XYZ") if j == k else "I" for j in range(qubits)) for k in range(qubits)]
    whole = "".join(max(column) for column in zip(*words, strict=True))
    return rng.choice(["memory", "transport", f"transport:{qubits - 1}", whole, ",".join(words), f"{whole},{words[0]}"])


def by_value_bit(branch):
    """A frame's X bit flips the qubit's Z, and its Z bit the X."""
    own = [pauli.word_of(operator.label, branch.code.blocks) for operator in branch.observables]
    return own if branch.task.measures else [own[k ^ 1] for k in range(len(own))]


def definition(branch, lattice, variance, residuals, error):
    """The posterior of the flip or frame, and the syndrome."""
    blocks = branch.code.blocks
    local = (brute_force.label_weights([lattice], variance, [residual], "exact") for residual in residuals)
    weights = np.array([[own[letter] for letter in "IXZY"] for own in local])
    checks = [pauli.word_of(check.label, blocks) for check in branch.checks]
    bits = [brute_force.anticommute(check, pauli.word_of(error, blocks)) for check in checks]
    row = brute_force.joint_weights(weights, checks, by_value_bit(branch))[sum(b << k for k, b in enumerate(bits))]
    return row / row.sum(), bits


def stim_state(encoder, qubits, error):
    """Each logical qubit is in a Bell pair with a reference, after the blocks."""
    state, blocks = stim.TableauSimulator(seed=1), len(encoder)
    for j in range(qubits):
        state.h(j)
        state.cx(j, blocks + j)
    state.do_tableau(encoder, list(range(blocks)))
    state.do_pauli_string(stim.PauliString(pauli.word_of(error, blocks)))
    return state


@pytest.mark.parametrize("seed", range(40))
def test_both_engines_equal_the_sum_over_all_errors_and_stim_confirms_the_signs(seed):
    rng = Random(seed)
    qubits = rng.randint(2, 4)
    blocks, lattice, task = rng.randint(qubits + 1, 7), rng.choice(["square", "hex"]), some_task(rng, qubits)
    encoder = random_encoder(rng, blocks)
    code, noisy = encoded(encoder, qubits), noisy_blocks(lattice, 0.05, blocks)
    try:
        experiment = fast.Experiment(code, noisy, Strategy(task=task, policy=rng.choice(["reliable", "fixed"])))
    except InputError:
        words = (pauli.label_of("".join(word)) for word in product("IXYZ", repeat=blocks))
        assert not any(branch_of(code, Task(task), word) for word in words)
        return
    shots = fast.run_shots(experiment, fast.sample_displacements(experiment, 1, np.random.default_rng(seed)))
    error, residuals, word = label(shots.classes[0]), shots.residuals[0].reshape(-1, 2).tolist(), label(shots.word[0])
    state = stim_state(encoder, qubits, error)
    if task == "memory":
        branch = exact.complete_branch(code, task)
        expected, syndrome = definition(branch, lattice, 0.05, residuals, error)
        record = exact.Record(residuals=residuals, syndrome=syndrome)
    else:
        branch = branch_of(code, Task(task), word, tuple(map(int, np.flatnonzero(shots.outputs[0]))))
        expected, _ = definition(branch, lattice, 0.05, residuals, error)
        singles = [stim.PauliString(pauli.word_of(word & pauli.single(3, i), blocks)) for i in range(blocks)]
        record = exact.Record(
            residuals=residuals, outcomes=[int(state.measure_observable(s)) if s.weight else None for s in singles]
        )
    found = exact.decode(branch, noisy, record, digits=12)
    raw, truth = found.characters.raw, int(shots.truth[0])
    assert shots.posterior[0] == pytest.approx(expected, rel=1e-9)
    assert [float(found.posterior[v ^ raw * branch.task.measures]) for v in range(len(expected))] == pytest.approx(
        expected
    )
    if branch.task.measures:
        for k, logical in enumerate(task.split(",")):
            sign = state.peek_observable_expectation(stim.PauliString("I" * blocks + logical))
            assert sign * (-1) ** logical.count("Y") == 1 - 2 * ((raw ^ truth) >> k & 1)
    elif task != "memory":
        kept = range(qubits) if task == "transport" else [qubits - 1]
        on_outputs = sum(pauli.single(3, i) for i in branch.outputs)
        for k, operator in enumerate(branch.observables):
            reference = "I" * kept[k // 2] + "XZ"[k % 2]
            sign = state.peek_observable_expectation(
                stim.PauliString(pauli.word_of(operator.label & on_outputs, blocks) + reference)
            )
            assert sign == 1 - 2 * ((raw ^ truth) >> (k ^ 1) & 1)


def test_the_memory_of_the_four_qubit_code():
    code = stabilizer_code(["XXXX", "ZZZZ"])
    experiment = fast.Experiment(code, Noise(sigma=0.45).on("square", 4), Strategy(task="memory"))
    counts = fast.simulate(experiment, 400_000)
    assert counts.failures / counts.shots == pytest.approx(0.0945, abs=0.0017)
    assert max(counts.qubit_errors) < counts.frame_errors < sum(counts.qubit_errors)


@pytest.mark.parametrize(
    ("name", "task"), [("iceberg:6", "memory"), ("toric:2", "memory"), ("iceberg:6", "XIII,IXII,IIXX")]
)
def test_values_that_are_not_listed_give_the_same_decision_and_marginals(name, task, monkeypatch):
    code = graph_code(name)
    noisy, strategy = noisy_blocks("hex", 0.06, code.blocks), Strategy(task=task, policy="complete-syndrome")
    experiment = fast.Experiment(code, noisy, strategy)
    displacements = fast.sample_displacements(experiment, 200, np.random.default_rng(0))
    listed = fast.run_shots(experiment, displacements)
    monkeypatch.setattr(limits, "LISTED_BITS", 2)
    unlisted = fast.run_shots(experiment, displacements)
    assert unlisted.log_posterior.shape == (200, 0)
    assert (unlisted.decision == listed.decision).all()
    assert (unlisted.truth == listed.truth).all()
    assert unlisted.claimed_error == pytest.approx(listed.claimed_error)
    assert unlisted.log_marginals == pytest.approx(listed.log_marginals)


@pytest.mark.parametrize("name", ["toric:4", "hamming:4"])
def test_larger_memories_agree_in_both_engines_and_are_calibrated(name):
    code = graph_code(name)
    noisy, branch = noisy_blocks("square", 0.035, code.blocks), exact.complete_branch(code, "memory")
    experiment = fast.Experiment(code, noisy, Strategy(task="memory"))
    shots = fast.run_shots(experiment, fast.sample_displacements(experiment, 600, np.random.default_rng(0)))
    assert abs(shots.wrong.sum() - shots.claimed_error.sum()) < 4 * shots.claimed_error.sum() ** 0.5
    k = shots.claimed_error.argmax()
    syndrome = [pauli.pairing(check.label, label(shots.classes[k])) for check in branch.checks]
    record = exact.Record(residuals=shots.residuals[k].reshape(-1, 2).tolist(), syndrome=syndrome)
    found = exact.decode(branch, noisy, record, digits=10)
    assert found.decision.value == shots.decision[k]
    assert float(found.decision.error) == pytest.approx(shots.claimed_error[k])
    assert [float(found.marginals[1][v]) for v in range(4)] == pytest.approx(np.exp(shots.log_marginals[k, 1]))


def test_a_graph_with_two_inputs_is_its_graph_state():
    edges = [(0, 2), (0, 3), (1, 3), (1, 4), (2, 5), (4, 5), (3, 5)]
    code, state = graph_code(rooted_graph(edges, [0, 1])), stim.TableauSimulator()
    state.h(*range(6))
    state.cz(*(vertex for edge in edges for vertex in edge))
    assert (code.blocks, code.qubits, len(code.checks)) == (4, 2, 2)
    for inputs, operator in [
        *(("II", check) for check in code.checks),
        *((w, code.logical(pauli.label_of(w))) for w in ("XI", "ZI", "IX", "IZ")),
    ]:
        text = operator.text(4)
        assert state.peek_observable_expectation(stim.PauliString(text[0] + inputs + text[1:])) == 1


@pytest.mark.parametrize(
    ("name", "blocks", "qubits"),
    [
        ("iceberg:8", 8, 6),
        ("toric:4", 32, 2),
        ("hamming:4", 15, 7),
        ("hgp-hamming:3", 58, 16),
        ("bicycle:6,6,3,1,2,3,1,2", 72, 12),
    ],
)
def test_the_families_have_their_published_sizes(name, blocks, qubits):
    code = graph_code(name)
    assert (code.blocks, code.qubits) == (blocks, qubits)
    assert exact.compile_code(graph_code("iceberg:4"), "hex").lattice.dimension == 4


@pytest.mark.parametrize("task", ["X", "XI,ZI", "XX,XX", "II", "transport:2", "transport:0,0"])
def test_a_task_that_does_not_suit_the_code_is_refused(task):
    with pytest.raises(InputError):
        exact.complete_branch(graph_code("iceberg:4"), task)
