"""The whole protocol at depths 1 to 3, against Stim and against the flattened code."""

import random

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.branches.branch import branch_of, complete_branch
from graphgkp.exact.branches.reliability import accessible_sets
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import flatten, graph_code
from graphgkp.exact.decoding.decoder import Record, decode
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.recursion.devices import faulty_state, recorded
from graphgkp.exact.recursion.run import run_protocol
from graphgkp.exact.strategy import AVAILABLE, LIKELIHOODS, ChildMode, Policy, Status, Strategy, Task, Thresholds
from support import brute_force
from support.graphs import generators, graph_codes, random_graph
from support.records import SURE, UNSURE, close, floats, random_residuals, random_word, refused, telltale
from support.stim_state import StimModules

TASKS = [Task.X, Task.Y, Task.Z, Task.TRANSPORT]
POLICIES = [Policy.MINIMAL, Policy.CHECKS, Policy.RELIABLE]
TRIANGLE, PENTAGON, CUBE = map(graph_code, ("triangle", "decorated-pentagon", "cube"))


def assert_stim_agrees(run, task, state):
    if task.letter:
        assert run.decision.value == state.logical_outcome(task)
        return
    x, z = run.operators
    frame = run.decision.value ^ run.byproduct
    assert [*pauli.support(x.label)] == [run.output] and not pauli.letter_at(run.word, run.output)
    assert (state.peek(z.label, "Z"), state.peek(x.label, "X")) == (frame & 1, frame >> 1)


@pytest.mark.parametrize("children", ChildMode)
@pytest.mark.parametrize("task", TASKS)
@pytest.mark.parametrize(
    "sizes", [(5,), (3, 4), *(pytest.param(x, marks=pytest.mark.slow) for x in [(4, 3), (2, 2, 3)])]
)
def test_stim_confirms_the_signs_end_to_end(sizes, task, children):
    """RECUR-3, RECUR-4, RECUR-5, BRANCH-6: with the error made plain by the residuals, every decision is Stim's."""
    for seed in range(6):
        rng = random.Random(f"{sizes}{task}{seed}")
        graphs = [random_graph(rng, size) for size in sizes]
        state = StimModules(graphs, seed=seed)
        error = random_word(rng, len(state.blocks))
        state.apply(error)
        strategy = Strategy(task=task, rule=LIKELIHOODS[seed % 2], policy=POLICIES[seed % 3], children=children)
        noisy = noisy_blocks("square", "0.01", sizes[-1])
        run = run_protocol([*map(graph_code, graphs)], noisy, telltale(error), strategy, state.measure)
        assert run.status is Status.ACCEPTED and run.certified
        assert_stim_agrees(run, task, state)


@pytest.mark.parametrize("children", ChildMode)
@pytest.mark.parametrize("task", TASKS)
def test_stim_confirms_the_signs_around_erased_blocks(task, children):
    """RECUR-4, RECUR-5, POLICY-1: rejected blocks carry errors, are never measured, and do no harm."""
    accepted = 0
    for seed in range(8):
        rng = random.Random(seed)
        state = StimModules([PENTAGON.graph] * 2, seed=seed)
        lost = rng.sample(range(25), 7)
        state.apply("".join(rng.choice("XYZ") if i in lost else "I" for i in range(25)))
        strategy = Strategy(task=task, children=children, thresholds=Thresholds(local=2))
        residuals = [UNSURE if i in lost else SURE for i in range(25)]
        run = run_protocol([PENTAGON] * 2, noisy_blocks("square", "0.02", 5), residuals, strategy, state.measure)
        assert run.rejected_blocks == 7 and not set(pauli.support(run.word)) & set(lost)
        if run.status is Status.ACCEPTED:
            accepted += 1
            assert_stim_agrees(run, task, state)
    assert accepted >= 4


@settings(max_examples=40)
@given(graph_codes(2, 3), graph_codes(2, 3), st.sampled_from(TASKS), st.sampled_from(ChildMode), generators)
def test_depth_two_gives_the_posterior_of_the_flattened_code(outer, inner, task, children, rng):
    """RECUR-1, RECUR-3: the exact rule with zero thresholds, on the same measurements and on mixed blocks."""
    flat = flatten((outer, inner))
    state = StimModules([outer.graph, inner.graph], seed=rng.getrandbits(16))
    state.apply(random_word(rng, flat.blocks))
    noisy = noisy_blocks([rng.choice(["square", "hex"]) for _ in range(flat.blocks)], "0.05", flat.blocks)
    residuals = random_residuals(rng, flat.blocks)
    strategy = Strategy(task=task, children=children, policy=rng.choice(POLICIES))
    run = run_protocol([outer, inner], noisy, residuals, strategy, state.measure)
    outcomes = state.measure_blocks(pauli.word_of(run.word, flat.blocks))
    direct = decode(branch_of(flat, task, run.word), noisy, Record(residuals=residuals, outcomes=outcomes))
    ours, theirs = (0, 0) if task.letter else (run.byproduct, direct.characters.raw)
    assert all(chance.overlaps(direct.posterior[key ^ ours ^ theirs]) for key, chance in run.posterior.items())


@given(graph_codes(2, 3), graph_codes(2, 3), generators)
def test_depth_two_memory_gives_the_posterior_of_the_flattened_code(outer, inner, rng):
    """RECUR-3, BRANCH-7."""
    flat = flatten((outer, inner))
    state = StimModules([outer.graph, inner.graph])
    state.apply(random_word(rng, flat.blocks))
    noisy, residuals = noisy_blocks("hex", "0.05", flat.blocks), random_residuals(rng, flat.blocks)
    run = run_protocol([outer, inner], noisy, residuals, Strategy(task="memory"), state.measure)
    syndrome = [state.peek(check.label) ^ check.sign for check in flat.checks]
    direct = decode(complete_branch(flat, Task.MEMORY), noisy, Record(residuals=residuals, syndrome=syndrome))
    assert run.operators == (flat.logical_x, flat.logical_z)
    assert all(chance.overlaps(direct.posterior[key]) for key, chance in run.posterior.items())


@given(graph_codes(2, 5), st.sampled_from("XYZ"), st.sampled_from(LIKELIHOODS), generators)
def test_depth_one_matches_the_sum_over_all_errors(code, task, rule, rng):
    """SECTOR-5, FRAME-2, POLICY-2."""
    error, residuals = random_word(rng, code.blocks), random_residuals(rng, code.blocks)
    state = StimModules(code.graph, seed=rng.getrandbits(16))
    state.apply(error)
    noisy = noisy_blocks("hex", 0.06, code.blocks)
    run = run_protocol(code, noisy, residuals, Strategy(task=task, rule=rule), state.measure)
    word, fibers = pauli.word_of(run.word, code.blocks), brute_force.fibers(code.graph)
    checks, (observable, *_) = ([q for q in fibers[a] if brute_force.is_measured(q, word)] for a in ("I", task))
    weights = brute_force.independent_weights(["hex"] * code.blocks, 0.06, residuals, rule)
    flips = brute_force.flip_posterior(
        brute_force.sector_scores(code.graph, weights, rule), checks, error, [observable]
    )
    raw = state.logical_outcome(task) ^ brute_force.anticommute(observable, error)
    assert floats(run.posterior) == close({flip ^ raw: chance for (flip,), chance in flips.items()})


@pytest.mark.parametrize("children", ChildMode)
def test_a_concatenation_is_accessible_as_the_scalar_map_says(children):
    """RECUR-4, RECUR-5, RECUR-6: the accessibility table, applied to the children and then to their flags."""
    table, seen = accessible_sets(PENTAGON, Task.TRANSPORT), set()
    strategy = Strategy(task="transport", children=children, thresholds=Thresholds(local=2))
    for seed in range(12):
        rng = random.Random(seed)
        masks = [sum((rng.random() > 0.35) << i for i in range(5)) for _ in range(5)]
        residuals = [SURE if mask >> i & 1 else UNSURE for mask in masks for i in range(5)]
        device = faulty_state(flatten((PENTAGON,) * 2).checks, 0)
        run = run_protocol([PENTAGON] * 2, noisy_blocks("square", "0.02", 5), residuals, strategy, device)
        seen.add(run.status)
        if children is ChildMode.TELEPORT:
            accessible = table[sum(table[mask] << i for i, mask in enumerate(masks))]
            assert run.inaccessible_modules == (1 - accessible, sum(1 - table[mask] for mask in masks))
            assert (run.status is Status.ACCEPTED) == accessible
        elif table[sum(table[mask] << i for i, mask in enumerate(masks))]:
            assert run.status is Status.ACCEPTED
        assert (run.posterior is None) == (run.status is Status.INACCESSIBLE)
    assert seen == {Status.ACCEPTED, Status.INACCESSIBLE}


def test_a_doubtful_child_is_erased_and_counted():
    """RECUR-6, FRAME-4: the module threshold rejects the child, and the parent routes around it."""
    residuals = [UNSURE] * 2 + [SURE] * 12
    strategy = Strategy(task="X", children="teleport", thresholds=Thresholds(module=2))
    state = StimModules([CUBE.graph, TRIANGLE.graph])
    run = run_protocol([CUBE, TRIANGLE], noisy_blocks("square", "0.02", 2), residuals, strategy, state.measure)
    assert (run.status, run.low_confidence_modules, run.inaccessible_modules) == (Status.ACCEPTED, (0, 1), (0, 0))
    assert run.flags == (AVAILABLE,) * 14
    assert_stim_agrees(run, Task.X, state)


def test_a_fixed_word_drops_its_rejected_blocks():
    """POLICY-3, FRAME-4: the paper's branch, then one with too few blocks, then one below the frame threshold."""

    def run(lost, frame=0):
        strategy = Strategy(task="X", word="ZXZXZXZ", thresholds=Thresholds(local=2, frame=frame))
        residuals = [UNSURE if i in lost else SURE for i in range(7)]
        return run_protocol(CUBE, noisy_blocks("square", "0.02", 7), residuals, strategy, recorded([0] * 7, 7))

    assert (pauli.word_of(run({0}).word, 7), run({0}).status) == ("IXZXZXZ", Status.ACCEPTED)
    assert run({0, 2, 6}).status is Status.INACCESSIBLE
    assert run({0}, frame=1000).status is Status.LOW_CONFIDENCE


def test_a_rejected_record_sums_out_under_the_exact_rule():
    """SECTOR-7: with independent blocks, keeping, integrating and ignoring the record give one exact posterior."""
    residuals = [[0.24, -0.33], *random_residuals(random.Random(1), 6, 0.2)]

    def posterior(rejected):
        thresholds = Thresholds(local=1)
        strategy = Strategy(task="X", word="ZXZXZXZ", thresholds=thresholds, interface="block", rejected=rejected)
        run = run_protocol(CUBE, noisy_blocks("square", "0.06", 7), residuals, strategy, recorded([0] * 7, 7))
        assert run.rejected_blocks == 1 and run.certified
        return floats(run.posterior)

    assert posterior("integrated") == close(posterior("retained"))
    assert posterior("ignored") == close(posterior("retained"))


def test_a_tie_reruns_the_computation_and_not_the_measurements():
    """NUM-4: a Y flip of a square block at the cell's edge has probability one half."""
    asked = []
    noisy, edge = noisy_blocks("square", "0.02", 1), [[sympy.sqrt(2) / 4, 0]]
    run = run_protocol(graph_code("single-block"), noisy, edge, Strategy(task="Y"), lambda u: asked.append(u) or 1)
    assert run.decision.winners == (0, 1) and asked == [pauli.Y]


def test_bad_input_is_refused():
    noisy, strategy, device = noisy_blocks("square", "0.02", 2), Strategy(task="X"), lambda _: 0
    with refused("wrong_shape", "each of its 4 blocks"):
        run_protocol([TRIANGLE] * 2, noisy, [SURE] * 3, strategy, device)
    with refused("wrong_shape", "give 7 or 14"):
        run_protocol([TRIANGLE, CUBE], noisy, [SURE] * 14, strategy, device)
    with refused("invalid_value", "depth"):
        run_protocol([], noisy, [], strategy, device)
    with refused("too_large", "physical blocks"):
        run_protocol([CUBE] * 6, noisy, [], strategy, device)
    with refused("inaccessible", "XI measures no representative"):
        run_protocol(TRIANGLE, noisy, [SURE] * 2, Strategy(task="X", word="XI"), device)
    with refused("invalid_record", "0 or 1"):
        run_protocol(TRIANGLE, noisy, [SURE] * 2, strategy, lambda _: 2)
    linked = [[0.02 * (i == j) + 0.001 for j in range(8)] for i in range(8)]
    with refused("correlated_modules", "leave out the outer word"):
        run_protocol(
            [TRIANGLE] * 2, noisy_blocks("square", linked, 4), [SURE] * 4, Strategy(task="X", word="ZZ"), device
        )


def test_a_message_counts_blocks_over_the_whole_record():
    noisy, strategy, device = noisy_blocks("square", "0.02", 2), Strategy(task="X"), lambda _: 0
    with refused("invalid_record", "Block 4 has no residual"):
        run_protocol([TRIANGLE] * 2, noisy, [SURE, SURE, SURE, None], strategy, device)
    with refused("invalid_record", "Block 3 is lost"):
        run_protocol([TRIANGLE] * 2, noisy, [SURE] * 4, strategy, device, lost=[2])
    with refused("invalid_record", "from 0 to 3, so 4 is none"):
        run_protocol([TRIANGLE] * 2, noisy, [SURE] * 4, strategy, device, lost=[4])
