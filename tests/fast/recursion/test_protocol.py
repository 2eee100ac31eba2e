"""Whole shots of the fast engine, replayed through the exact protocol on a simulated stabilizer state.

SIM-1, POLICY-1 to POLICY-4, FRAME-1, FRAME-4, RECUR-3 to RECUR-6, FUSION-4 to FUSION-7.
"""

from random import Random

import numpy as np
import pytest
from flint import arb
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp import fast
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.branches.reliable import expected_error, most_reliable_pattern
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import flatten, graph_code
from graphgkp.exact.decoding.readout import reading_gain
from graphgkp.exact.fusion.plan import FusionStrategy, ModulePair
from graphgkp.exact.fusion.run import fuse
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.recursion.devices import faulty_state
from graphgkp.exact.recursion.run import run_protocol
from graphgkp.exact.strategy import AVAILABLE, ChildMode, Interface, Policy, Rule, Status, Strategy, Task, Thresholds
from graphgkp.exact.task import TASK_OF_FLAG
from support.fast_inputs import assert_logs_match, correlated_covariance, rules
from support.graphs import any_codes, generators, graph_codes, shuffled


def label(letters):
    return sum(pauli.single(int(letter), i) for i, letter in enumerate(letters))


def by_block(noisy, row):
    values = iter(row.tolist())
    return [[next(values) for _ in range(block.size)] for block in noisy.blocks]


def random_noise(rng, modules, size):
    """Mixed blocks, or single-mode ones that are correlated within each module."""
    if rng.random() < 0.75:
        names = [rng.choice(["square", "hex", "hex", "d4"]) for _ in range(rng.choice([1, modules]) * size)]
        return noisy_blocks(names * (modules * size // len(names)), rng.choice([0.002, 0.03, 0.06]), modules * size)
    return noisy_blocks("hex", np.kron(np.eye(modules), correlated_covariance(rng, size, 0.03)), modules * size)


def random_thresholds(rng):
    return Thresholds(local=rng.choice([0, 0.4, 1.5]), frame=rng.choice([0, 0.7]), module=rng.choice([None, 0.3]))


def with_detectors(device, noisy, variance, normals, parities=None):
    """A pair's ZZ takes its noise from its second block, and all else from its first. `parities` names them in turn."""

    def read(operator):
        blocks = list(pauli.support(operator))
        gain = sum(reading_gain(noisy.blocks[i], pauli.letter_at(operator, i)) for i in blocks)
        letter = next(parities) if parities and len(blocks) > 1 else pauli.letter_at(operator, blocks[0])
        own = blocks[-1] if letter == pauli.Z else blocks[0]
        return device(operator) + normals[own] * float(variance * gain) ** 0.5

    return read if variance else device


def replay(experiment, noisy, shots, k, classes=None, normals=None):
    levels, letter, variance = experiment.levels, experiment.strategy.task.letter, experiment.readout_variance
    flat, residuals = flatten(levels), by_block(noisy, shots.residuals[k])
    error = label(shots.classes[k] if classes is None else classes)
    device = faulty_state([*flat.checks, flat.logical(letter or pauli.Z)], error)
    read = with_detectors(device, noisy, variance, normals)
    expected = run_protocol(levels, noisy, residuals, experiment.strategy, read, readout_variance=variance, digits=12)
    assert fast.STATUSES[shots.status[k]] is expected.status
    assert tuple(shots.flags[k]) == expected.flags
    assert tuple(shots.inaccessible_modules[k]) == expected.inaccessible_modules
    assert tuple(shots.low_confidence_modules[k]) == expected.low_confidence_modules
    if not experiment.strategy.sees_every_check and (len(levels) == 1 or experiment.strategy.children == "on-demand"):
        assert label(shots.word[k]) == expected.word
    if expected.status is Status.INACCESSIBLE:
        return
    tolerance = 1e-9 if noisy.independent else 1e-3
    if letter:
        # The state is a +1 eigenstate, so the raw outcome is the true flip.
        assert_logs_match(shots.log_posterior[k, np.arange(2) ^ shots.truth[k]], expected.posterior, tolerance)
        return
    assert_logs_match(shots.log_posterior[k], expected.posterior, tolerance)
    z = expected.operators[1]
    assert shots.truth[k] & 1 == device(z.label) ^ z.sign
    if not experiment.strategy.sees_every_check:
        assert shots.output[k] == expected.output


@settings(max_examples=120)
@given(st.one_of(st.tuples(any_codes()), st.lists(any_codes(1, 3), min_size=2, max_size=3)), rules, generators)
def test_shots_follow_the_exact_protocol(levels, rule, rng):
    size, leaves = levels[-1].blocks, flatten(tuple(levels)).blocks
    noisy, task = random_noise(rng, leaves // size, size), rng.choice(list(Task))
    policy = rng.choice([*Policy, Policy.CHECKS])
    word = None
    if task is not Task.MEMORY and policy is Policy.CHECKS and rng.random() < 0.4:
        pattern = select_pattern(levels[0], task, (AVAILABLE,) * levels[0].blocks, policy)
        word = pauli.word_of(pattern.word, levels[0].blocks)
    interface = rng.choice(list(Interface))
    strategy = Strategy(
        task=task,
        rule=rule,
        policy=policy,
        word=word,
        thresholds=random_thresholds(rng),
        interface=interface,
        rejected=rng.choice(["retained", "ignored"]),
        children=rng.choice(list(ChildMode)),
    )
    variance, random = (
        0 if strategy.sees_every_check else rng.choice([0, 0.04]),
        np.random.default_rng(rng.randrange(999)),
    )
    experiment, normals = fast.Experiment(levels, noisy, strategy, variance), random.standard_normal((19, leaves))
    displacements = fast.sample_displacements(experiment, 19, random)
    shots = fast.run_shots(experiment, displacements, readout_normals=normals)
    classes = fast.run_shots(fast.Experiment(levels, noisy, strategy), displacements).classes
    for k in (0, 18):
        replay(experiment, noisy, shots, k, classes[k], normals[k])


@settings(max_examples=200)
@given(any_codes(1, 6), st.sampled_from(list(Policy)), st.sampled_from(list(Rule)), generators)
def test_improbable_records_follow_it_too(code, policy, rule, rng):
    """The displacements fill the cells, however narrow the noise is."""
    lattice = "square" if rule is Rule.HARD else rng.choice(["square", "hex"])
    noisy = noisy_blocks(lattice, rng.choice([1e-6, 1e-5, 1e-4, 1e-3]), code.blocks)
    experiment = fast.Experiment(code, noisy, Strategy(task=rng.choice(list(Task)), rule=rule, policy=policy))
    shots = fast.run_shots(experiment, [[round(rng.uniform(-1, 1), 5) for _ in range(2 * code.blocks)]])
    replay(experiment, noisy, shots, 0)


def test_the_reliable_word_where_every_score_is_below_the_least_float():
    noisy = noisy_blocks("square", 1e-4, 2)
    experiment = fast.Experiment(graph_code("triangle"), noisy, Strategy(task="X"))
    replay(experiment, noisy, fast.run_shots(experiment, [[0.12839, 0.24305, 0.19914, -0.2375 + 0.5**0.5]]), 0)


def test_children_under_a_joint_covariance_are_the_flat_code():
    """RECUR-7."""
    triangle = graph_code("triangle")
    covariance = np.array(correlated_covariance(Random(1), 4, 0.035, [[0, 2], [1, 3]]))
    noisy, strategy = noisy_blocks("square", covariance, 4), Strategy(task="memory")
    nested, flat = (fast.Experiment(levels, noisy, strategy) for levels in ([triangle] * 2, flatten((triangle,) * 2)))
    displacements = fast.sample_displacements(nested, 50, np.random.default_rng(0))
    shots = fast.run_shots(nested, displacements)
    assert shots.log_posterior == pytest.approx(fast.run_shots(flat, displacements).log_posterior)
    device = faulty_state([*flat.levels[0].checks, flat.levels[0].logical_z], label(shots.classes[0]))
    expected = run_protocol([triangle] * 2, noisy, by_block(noisy, shots.residuals[0]), strategy, device, digits=12)
    assert_logs_match(shots.log_posterior[0], expected.posterior, 1e-6)
    counts = fast.simulate(nested, 10_000)
    assert counts.failures < counts.failures_if_independent


@pytest.mark.parametrize(
    ("names", "task", "rule", "policy", "gamma", "variance"),
    [
        ("surface:7", "memory", "exact", "checks", 0, 0.05),
        ("surface:6", "Y", "closest-coset", "complete-syndrome", 0, 0.05),
        ("surface:5", "transport", "exact", "greedy", 1.5, 0.04),
        ("color:7", "X", "exact", "checks", 1.5, 0.05),
        ("ring:60", "Y", "exact", "minimal", 1, 0.04),
        ("ring:100", "memory", "exact", "checks", 0, 0.0005),
        ("tree:3,3,3", "transport", "exact", "minimal", 2, 0.04),
        ("parity:2,13", "Z", "closest-coset", "greedy", 0, 0.05),
        ("ring:25 triangle", "Z", "exact", "checks", 1, 0.03),
        ("triangle parity:5,5", "transport", "exact", "checks", 1, 0.04),
    ],
)
def test_large_codes_follow_the_exact_protocol(names, task, rule, policy, gamma, variance):
    levels = tuple(shuffled(graph_code(name), Random(0)) for name in names.split())
    noisy = noisy_blocks("hex", variance, flatten(levels).blocks)
    experiment = fast.Experiment(
        levels, noisy, Strategy(task=task, rule=rule, policy=policy, thresholds=Thresholds(local=gamma))
    )
    shots = fast.run_shots(experiment, fast.sample_displacements(experiment, 19, np.random.default_rng(0)))
    for k in (0, 18):
        replay(experiment, noisy, shots, k)


@given(st.sampled_from(["square", "hex", "d4", "rectangular:7"]), st.sampled_from([0.01, 0.2, 5]), rules)
def test_a_displacement_is_its_residual_plus_its_class_plus_a_stabilizer(lattice, variance, rule):
    noisy = noisy_blocks(lattice, variance, 1)
    experiment = fast.Experiment(graph_code("single-block"), noisy, Strategy(task="memory", rule=rule))
    displacements = 3 * np.random.default_rng(0).standard_normal((200, experiment.quadratures))
    shots, block = fast.run_shots(experiment, displacements), noisy.blocks[0]
    rest = displacements - shots.residuals - np.array(block.shifts, dtype=float)[shots.classes[:, 0]]
    coordinates = rest @ np.linalg.inv(np.array(block.lattice.generator, dtype=float))
    assert coordinates == pytest.approx(coordinates.round(), abs=1e-9)
    moved = fast.run_shots(experiment, displacements + np.array(block.shifts, dtype=float)[pauli.Y])
    assert moved.residuals == pytest.approx(shots.residuals, abs=1e-9)


@settings(max_examples=60)
@given(
    st.one_of(any_codes(1, 8), st.sampled_from(["ring:50", "tree:2,3,3", "parity:5,5"]).map(graph_code)),
    st.sampled_from(TASK_OF_FLAG),
    generators,
)
def test_policies_pick_the_exact_word_for_any_flags(code, task, rng):
    """POLICY-5."""
    assert_same_words(code, task, rng.choice(["minimal", "greedy", *["checks"] * (code.blocks < 9)]), rng)


@pytest.mark.parametrize("task", [Task.Y, Task.TRANSPORT])
@pytest.mark.parametrize("name", ["ring:13", "parity:2,7", "tree:2,2,2"])
@pytest.mark.slow
def test_so_does_checks_on_codes_that_are_listed_for_some_tasks_and_walked_for_others(name, task):
    assert_same_words(graph_code(name), task, "checks", Random(name))


def assert_same_words(code, task, policy, rng):
    flags = [[rng.choice([AVAILABLE, AVAILABLE, rng.randrange(16)]) for _ in range(code.blocks)] for _ in range(20)]
    experiment = fast.Experiment(code, noisy_blocks("square", 0.03, code.blocks), Strategy(task=task, policy=policy))
    shots = fast.run_shots(experiment, np.zeros((20, 2 * code.blocks)), flags=flags)
    for k, own in enumerate(flags):
        found = Pattern(label(shots.word[k]), () if task.letter else (shots.output[k],))
        assert (None if shots.status[k] == 1 else found) == select_pattern(code, task, tuple(own), policy)


@settings(max_examples=30)
@given(graph_codes(1, 5), st.sampled_from(TASK_OF_FLAG), generators)
def test_the_reliable_word_has_the_least_expected_error(code, task, rng):
    strategy = Strategy(task=task, policy="reliable", thresholds=Thresholds(local=rng.choice([0, 0.5])))
    experiment = fast.Experiment(code, noisy_blocks("hex", 0.04, code.blocks), strategy)
    shots = fast.run_shots(experiment, fast.sample_displacements(experiment, 18, np.random.default_rng(2)))

    def both_errors(k):
        posteriors = [Distribution(dict(enumerate(arb(x).exp() for x in logs))) for logs in shots.log_weights[k]]
        best = most_reliable_pattern(code, task, tuple(map(int, shots.flags[k])), posteriors)
        assert (best is None) == (shots.status[k] == 1)
        found = Pattern(label(shots.word[k]), () if task.letter else (int(shots.output[k]),))
        return [float(expected_error(p.branch(code, task), posteriors)) if best else 0 for p in (found, best)]

    for k in (3, 17):
        ours, least = certify(lambda k=k: both_errors(k), 12)
        assert ours == pytest.approx(least, rel=2e-9)


@settings(max_examples=80)
@given(any_codes(1, 5), any_codes(1, 5), st.sampled_from(["transversal", "adaptive", "teleported"]), rules, generators)
def test_fusions_follow_the_exact_policies(first, second, policy, rule, rng):
    pair = ModulePair(first, rng.choice([first, first, second]))
    codes, blocks = (pair.first, pair.second), sum(pair.sizes)
    noisy = noisy_blocks([rng.choice(["square", "hex"]) for _ in range(blocks)], rng.choice([1e-4, 0.04]), blocks)
    strategy = FusionStrategy(
        policy=policy,
        rule=rule,
        margin=rng.choice([0, 0.5, 0.9]),
        thresholds=Thresholds(local=rng.choice([0, 0.4, 1.5]), frame=rng.choice([0, 0, 0.5, 3])),
        finish=rng.choice(["minimal", "checks"]),
    )
    variance, random = rng.choice([0, 0.02]), np.random.default_rng(rng.randrange(999))
    experiment, normals = (
        fast.FusionExperiment(codes, noisy, strategy, 1, variance),
        random.standard_normal((4, blocks)),
    )
    failures = random.random((4, min(pair.sizes))) < rng.choice([0, 0.3])
    fusions = fast.run_fusions(
        experiment, 0.2 * random.standard_normal((4, 2 * blocks)), analyzer_failures=failures, readout_normals=normals
    )
    parities = [pair.join(codes[0].logical(u).label, codes[1].logical(u).label) for u in (pauli.X, pauli.Z)]
    bell_state = [pair.joint.signed(operator) for operator in (*pair.joint.check_labels, *parities)]
    for k in range(4):
        device, failing = faulty_state(bell_state, label(fusions.classes[k])), np.flatnonzero(failures[k]).tolist()
        residuals = by_block(noisy, fusions.residuals[k])
        in_turn = iter([pauli.Z] if 0 in failing else [pauli.X, pauli.Z])
        expected = fuse(
            codes,
            noisy,
            residuals,
            strategy,
            with_detectors(device, noisy, variance, normals[k], in_turn if policy == "teleported" else None),
            analyzer_failures=failing,
            readout_variance=variance,
            digits=12,
        )
        assert tuple(np.flatnonzero(fusions.attempts[k])) == expected.attempts
        assert label(fusions.word[k]) == expected.word
        assert_logs_match(fusions.log_posterior[k, np.arange(4) ^ fusions.truth[k] @ (1, 2)], expected.posterior)
        assert list(fusions.accepted[k]) == [parity is not None for parity in expected.parities]
        assert fusions.confidence[k] == pytest.approx(float(expected.decision.confidence), abs=1e-9)
        assert list(fusions.margins[k]) == pytest.approx([float(margin) for margin in expected.margins], abs=1e-9)
