"""The default policy and `fixed` (POLICY-4, POLICY-6, RECUR-8): against every word, other policies and spellings."""

from functools import cache, partial
from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest

from graphgkp import Noise, Strategy, Thresholds, fast, graph_code, load_graph
from graphgkp.exact.codes import pauli
from graphgkp.fast.branches.patterns import normalizer
from graphgkp.fast.numbers.arrays import normalised, shots_last
from graphgkp.fast.policies import union
from graphgkp.fast.policies.annealing import good_words
from graphgkp.fast.policies.expected import Seen, best_of
from graphgkp.fast.policies.programs import MOST_BITS, compiled
from support import brute_force
from support.graphs import random_code, random_graph, scrambled, shuffled


def experiment(code, task, loss, lattice="square", **strategy):
    return fast.Experiment(code, Noise(sigma=0.15, loss=loss).on(lattice, code.blocks), Strategy(task=task, **strategy))


def shots_of(built, shots):
    return fast.run_shots(built, fast.sample_displacements(built, shots, np.random.default_rng(0)))


def mean_error(built, shots):
    """With its standard error. A true posterior's claimed error has the failure's mean, and less spread."""
    errors = shots_of(built, shots).claimed_error
    return errors.mean(), errors.std() / shots**0.5


def letters(labels, blocks):
    return np.array([[pauli.letter_at(label, i) for i in range(blocks)] for label in labels])


def walsh(values):
    """Along the last axis."""
    for bit in range(values.shape[-1].bit_length() - 1):
        pairs = values.reshape(len(values), -1, 2, 2**bit)
        values = np.stack([pairs[:, :, 0] + pairs[:, :, 1], pairs[:, :, 0] - pairs[:, :, 1]], 2).reshape(values.shape)
    return values


def wrong_chance(joint):
    return 1 - joint.max(axis=2).sum(axis=1)


def overlap(joint):
    return ((np.sqrt(joint.clip(0)).sum(axis=2) ** 2).sum(axis=1) - 1) / 2


def error_of_every_word(code, task, posteriors, measure=wrong_chance):
    """By word, with I for the output: a measure of its [shots, syndromes, values] chances, found from characters."""
    group = [0]
    for check in code.check_labels:
        group += [member ^ check for member in group]
    logicals = [code.logical(u).label for u in ((pauli.X, pauli.Z) if task == "transport" else [pauli.label_of(task)])]
    members = letters(group, code.blocks)
    signs = np.array([[1 - 2 * brute_force.anticommute(a, b) for b in "IXZY"] for a in "IXZY"])
    biases, found = posteriors @ signs, {}
    for word in product(range(4), repeat=code.blocks):
        if word.count(0) != (task == "transport"):
            continue
        fits = lambda rows, word=word: rows[((rows == 0) | (rows == word) | (np.array(word) == 0)).all(axis=1)]  # noqa: E731
        chosen = [fits(members ^ own) for own in letters(logicals, code.blocks)]
        if not all(map(len, chosen)):
            continue
        seen = fits(members)
        if 0 in word:
            output = word.index(0)
            if len({0, *(own[0, output] for own in chosen)}) < 3:
                continue
            seen = seen[seen[:, output] == 0]
        span = np.zeros((1, code.blocks), dtype=int)
        for row in [*(own[0] for own in chosen), *seen]:
            span = span if (span == row).all(axis=1).any() else np.vstack([span, span ^ row])
        joint = walsh(biases[:, np.arange(code.blocks), span].prod(axis=2)) / len(span)
        found[word] = measure(joint.reshape(len(joint), -1, 2 ** len(chosen)))
    return found


@pytest.mark.parametrize("seed", range(12))
def test_up_to_eight_blocks_it_is_the_best_of_all_words(seed):
    rng = Random(seed)
    blocks, task = 3 + seed % 6, ["transport", "X", "Y", "Z"][seed % 4] if seed != 5 else "transport"
    code = shuffled(random_code(rng, blocks) if seed % 2 else graph_code(random_graph(rng, blocks)), rng)
    shots = shots_of(experiment(code, task, 0.2, rng.choice(["square", "hex"])), 20)
    errors = error_of_every_word(code, task, np.exp(normalised(shots.log_weights)))
    least = np.min(list(errors.values()), axis=0)
    for k, word in enumerate(filled_words(shots)):
        assert errors[word][k] == pytest.approx(least[k], rel=1e-6, abs=1e-13)


def only_child(code, task, loss, lattice, **strategy):
    """Under a parent of one block, which passes on the child's posterior."""
    noisy = Noise(sigma=0.15, loss=loss).on(lattice, code.blocks)
    return fast.Experiment([graph_code("repetition:1"), code], noisy, Strategy(task=task, **strategy))


def filled_words(shots):
    pairs = zip(shots.word, shots.output, strict=True)
    return [tuple(0 if i == output else int(u) or 1 for i, u in enumerate(word)) for word, output in pairs]


@pytest.mark.parametrize(
    ("name", "task", "children"),
    [("cube", "X", "on-demand"), ("family-7", "Y", "on-demand"), ("five-qubit", "transport", "teleport")],
)
def test_a_child_takes_the_least_overlap_unless_fixed_errs_less(name, task, children):
    code = graph_code(name)
    ours, fixed = (
        shots_of(only_child(code, task, 0.22, "hex", policy=policy, children=children), 400)
        for policy in ("reliable", "fixed")
    )
    posteriors, plan = np.exp(normalised(ours.log_weights)), filled_words(fixed)[0]
    errors, overlaps = (error_of_every_word(code, task, posteriors, own) for own in (wrong_chance, overlap))
    yielded = 0
    for k, word in enumerate(filled_words(ours)):
        best = min(overlaps, key=lambda own: overlaps[own][k])
        assert errors[word][k] <= errors[plan][k] + 1e-9
        if overlaps[word][k] > overlaps[best][k] + 1e-6:
            assert word == plan and errors[plan][k] < errors[best][k]
            yielded += 1
    assert 0 < yielded < 100


@pytest.mark.parametrize(("task", "aim"), [("X", "error"), ("transport", "overlap")])
def test_a_child_lowers_its_own_error_if_told_to_or_if_it_is_the_output(task, aim):
    code = graph_code("cube")
    child, alone = only_child(code, task, 0.22, "hex", child_aim=aim), experiment(code, task, 0.22, "hex")
    assert (shots_of(child, 200).word == shots_of(alone, 200).word).all()


def in_depth(name, task, lattice, loss, depth, shots, **strategy):
    code = a_code(name)
    noisy = Noise(sigma=0.15, loss=loss).on(lattice, code.blocks)
    return shots_of(fast.Experiment([code] * depth, noisy, Strategy(task=task, **strategy)), shots).claimed_error


@pytest.mark.parametrize(
    ("name", "task", "lattice", "depth", "children"),
    [
        ("cube", "Z", "hex", 2, "on-demand"),
        ("cube", "Y", "square", 2, "on-demand"),
        ("cube", "transport", "hex", 2, "on-demand"),
        ("decorated-pentagon", "X", "hex", 3, "on-demand"),
        ("decorated-pentagon", "Z", "square", 3, "on-demand"),
        ("five-qubit", "X", "hex", 2, "teleport"),
        ("surface:3", "X", "hex", 2, "on-demand"),
    ],
)
def test_no_other_policy_does_better_in_a_concatenation(name, task, lattice, depth, children):
    claims = partial(in_depth, name, task, lattice, 0.2, depth, 2000, children=children)
    ours = claims()
    for other in [{"child_aim": "error"}, *({"policy": own} for own in ("fixed", "minimal", "checks", "greedy"))]:
        gain = claims(**other) - ours
        assert gain.mean() >= -3 * gain.std() / 2000**0.5, other


def test_on_the_hexagonal_cube_the_least_error_loses_to_fixed_and_the_least_overlap_wins():
    claims = partial(in_depth, "cube", "X", "hex", 0.22, 2, 20_000)
    fixed = claims(policy="fixed")
    for gain in (fixed - claims(), claims(child_aim="error") - fixed):
        assert gain.mean() > 3 * gain.std() / 20_000**0.5


def test_a_child_chooses_alike_where_its_overlaps_underflow():
    code, random = graph_code("five-qubit"), np.random.default_rng(0)
    logs = np.concatenate([np.zeros((32, 5, 1)), -random.uniform(60, 90, (32, 5, 3))], axis=2)
    built = only_child(code, "X", 0.1, "hex")
    still = np.zeros((32, built.quadratures))
    faint = logs.copy()
    faint[::16] *= 40  # One such record has its whole lane worked in logarithms.
    plain, logarithmic = (fast.run_shots(built, still, log_weights=own).word for own in (logs, faint))
    is_same_record = np.arange(32) % 16 > 0
    assert (plain == logarithmic)[is_same_record].all() and len(np.unique(plain, axis=0)) > 3


@pytest.mark.parametrize(
    ("name", "task", "loss", "most", "shots"),
    [
        ("steane", "transport", 0.1, 0.003, 50_000),
        ("surface:3", "transport", 0.1, 0.0031, 20_000),
        ("surface:5", "transport", 0.15, 0.027, 4000),
        ("color:7", "Y", 0.1, 1e-4, 50_000),
        (str(Path(__file__).with_name("surface-5-mixed.txt")), "Z", 0.15, 0.0045, 50_000),
    ],
)
def test_good_codes_are_good_with_no_policy_named(name, task, loss, most, shots):
    counts = fast.simulate(experiment(graph_code(load_graph(name)), task, loss), shots)
    assert counts.claimed_errors <= 1.1 * most * shots
    assert abs(counts.failures - counts.claimed_errors) <= 4 * counts.claimed_errors**0.5


@pytest.mark.parametrize("policy", ["reliable", "fixed"])
@pytest.mark.parametrize(
    ("name", "task", "lattice"),
    [
        ("surface:3", "transport", "square"),
        ("surface:4", "Y", "hex"),
        ("family-11", "X", "hex"),
        ("color:5", "transport", "square"),
        ("surface:5", "transport", "square"),
        ("surface:5", "Z", "square"),
        ("tree:3,3", "transport", "square"),
    ],
)
def test_the_failure_does_not_depend_on_how_the_code_is_written(name, task, lattice, policy):
    code, shots = graph_code(name), 2000 if policy == "reliable" else 10_000
    mean, spread = mean_error(experiment(code, task, 0.17, lattice, policy=policy), shots)
    for seed in range(2):
        other, more = mean_error(experiment(scrambled(code, Random(seed)), task, 0.17, lattice, policy=policy), shots)
        assert abs(other - mean) <= 4 * np.hypot(spread, more)


FAMILIES = [
    "steane",
    "parity:3,3",
    "five-qubit",
    "ring:11",
    "tree:2,2,2",
    "parity:3,4",
    "surface:4",
    "color:5",
    "repetition:9",
]
SEVERAL = {"iceberg:10": 8, "toric:3": 2, "hamming:4": 7}


@cache
def a_code(name):
    return random_code(Random(name), name) if isinstance(name, int) else graph_code(name)


@pytest.mark.parametrize("name", [*FAMILIES, *SEVERAL, "cube", "decorated-pentagon", 6, 9, 10, 12])
@pytest.mark.parametrize("task", ["Y", "transport"])
def test_no_other_policy_does_better(name, task):
    if name in SEVERAL:
        task = "transport:0" if task == "transport" else "Y".ljust(SEVERAL[name], "I")
    claims = {
        policy: shots_of(experiment(a_code(name), task, 0.17, "hex", policy=policy), 1000).claimed_error
        for policy in ("reliable", "fixed", "minimal", "checks", "greedy", "complete-syndrome")
    }
    for better, worse in [*product(["reliable"], ["fixed", "minimal", "checks", "greedy"]), ("fixed", "greedy")]:
        gain = claims[worse] - claims[better]
        assert gain.mean() >= -3.5 * gain.std() / 1000**0.5 - 1e-12, (better, worse)
    gain = claims["reliable"] - claims["complete-syndrome"]
    assert gain.mean() >= -3.5 * gain.std() / 1000**0.5 - 1e-12


@pytest.mark.parametrize("name", ["steane", "surface:4", "tree:2,2,2"])
@pytest.mark.parametrize("task", ["X", "transport"])
def test_a_task_is_given_up_only_where_no_word_is_left(name, task):
    thresholds = Thresholds(local=1.5)
    runs = [
        shots_of(experiment(a_code(name), task, 0.2, policy=p, thresholds=thresholds), 500)
        for p in ("minimal", "fixed", "reliable")
    ]
    runs.append(shots_of(only_child(a_code(name), task, 0.2, "square", thresholds=thresholds), 500))
    assert 0 < (runs[0].status == 1).sum() < 500
    assert all(((run.status == 1) == (runs[0].status == 1)).all() for run in runs)


def test_fixed_has_one_word_until_a_block_is_rejected():
    shots = shots_of(
        experiment(a_code("surface:4"), "transport", 0.1, policy="fixed", thresholds=Thresholds(local=1)), 300
    )
    whole = (shots.flags == 15).all(axis=1)
    assert len(np.unique(shots.word[whole], axis=0)) == 1 < len(np.unique(shots.word, axis=0))


@pytest.mark.parametrize("name", ["color:7", "ring:60", "surface:9"])
def test_a_transport_keeps_its_gain_where_the_words_are_too_rich_for_tables(name):
    best, fixed = (shots_of(experiment(a_code(name), "transport", 0.1, policy=p), 500) for p in ("reliable", "fixed"))
    assert best.claimed_error.mean() < fixed.claimed_error.mean() / 4
    assert best.wrong.sum() <= 8


def test_the_union_bound_is_no_less_than_the_exact_expected_error(monkeypatch):
    monkeypatch.setattr(union, "SEARCH_WHOLE_BITS", 0)
    built = experiment(a_code("surface:4"), "transport", 0.12, "hex")
    problem, logs = built.tower.problem(0, built.strategy.task), shots_last(shots_of(built, 64).log_weights)
    seen = Seen(logs, np.full((16, 64), 15, np.uint8), drops_refused=True)
    words, bounds = union.least_union(problem, good_words(problem)[:20], seen, 64)
    programs = compiled(normalizer(problem.code, problem.task), words, MOST_BITS, MOST_BITS)
    errors = np.array([best_of(programs[k : k + 1], seen, 64).log_error[k] for k in range(64)])
    assert (errors <= bounds + 1e-9).all()
    assert np.median(bounds - errors) < 4
