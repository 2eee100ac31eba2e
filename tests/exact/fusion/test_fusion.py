"""Fusing two modules, against Stim and against the sum over all errors."""

import itertools
import math
import random
from collections import defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.fusion.plan import FusionPolicy, FusionStatus, FusionStrategy, ModulePair
from graphgkp.exact.fusion.run import fuse
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import AVAILABLE, LIKELIHOODS, Thresholds
from support import brute_force
from support.graphs import generators, graph_codes, random_graph
from support.records import SURE, UNSURE, close, floats, random_residuals, random_word, refused, telltale
from support.stim_state import StimModules

BLOCK, CUBE = graph_code("single-block"), graph_code("cube")
SCHEDULES = [FusionPolicy.TRANSVERSAL, FusionPolicy.ADAPTIVE, FusionPolicy.TELEPORTED]


def fuse_in_stim(codes, variance, residuals, strategy, error=0, seed=0, **options):
    """The fusion, the state that it leaves, and the words that it measured."""
    state, asked = StimModules(*(code.graph for code in codes), seed=seed), []
    state.apply(error)

    def device(label):
        asked.append(pauli.word_of(label, len(residuals)))
        return state.measure(label)

    noisy = noisy_blocks("square", variance, len(residuals))
    return fuse(codes, noisy, residuals, strategy, device, **options), state, asked


@pytest.mark.parametrize("policy", SCHEDULES)
def test_stim_confirms_both_parities(policy):
    """FUSION-4, FUSION-5, FUSION-7: a parity is accepted exactly when Stim finds it measured, and with Stim's sign."""
    statuses = set()
    for seed in range(60):
        rng = random.Random(seed)
        first = random_graph(rng, rng.randint(1, 6))
        codes = graph_code(first), graph_code(first if seed % 3 else random_graph(rng, rng.randint(1, 6)))
        error = random_word(rng, codes[0].blocks + codes[1].blocks)
        residuals = [UNSURE if rng.random() < 0.1 else residual for residual in telltale(error)]
        strategy = FusionStrategy(
            policy=policy, rule=rng.choice(LIKELIHOODS), margin="0.5", thresholds=Thresholds(local=2)
        )
        failures = {i for i in range(6) if rng.random() < 0.2}
        fusion, state, _ = fuse_in_stim(codes, "0.02", residuals, strategy, error, seed, analyzer_failures=failures)
        assert fusion.parities == (state.logical_outcome("X"), state.logical_outcome("Z"))
        assert fusion.status is list(FusionStatus)[2 - fusion.parities.count(None)]
        statuses.add(fusion.status)
    assert statuses == set(FusionStatus)


@settings(max_examples=40)
@given(graph_codes(1, 4), st.sampled_from(SCHEDULES), st.sampled_from(LIKELIHOODS), generators)
def test_the_posterior_matches_the_sum_over_all_errors(code, policy, rule, rng):
    """FUSION-4, FUSION-6: every product of the measured operators is searched for checks and parities."""
    n = code.blocks
    error, residuals = random_word(rng, 2 * n), random_residuals(rng, 2 * n)
    joint = Thresholds(frame=rng.choice([0, 0, 1]))
    strategy = FusionStrategy(policy=policy, rule=rule, margin=rng.choice(["0", "0.5"]), thresholds=joint)
    fusion, state, asked = fuse_in_stim((code, code), 0.04, residuals, strategy, error, rng.getrandbits(16))
    known = {"I" * 2 * n}
    for word in asked:
        known |= {brute_force.times(word, member) for member in known}
    fibers = brute_force.fibers(code.graph)
    checks, xx, zz = ([a + b for a in fibers[p] for b in fibers[p] if a + b in known] for p in "IXZ")
    halves = (
        brute_force.independent_weights(["square"] * n, 0.04, own, rule) for own in (residuals[:n], residuals[n:])
    )
    scores = brute_force.product_weights(brute_force.sector_scores(code.graph, half, rule) for half in halves)
    raw = [state.logical_outcome(p) ^ brute_force.anticommute(q[0], error) for p, q in (("X", xx), ("Z", zz))]
    flips = brute_force.flip_posterior(scores, checks, error, [xx[0], zz[0]])
    expected = {(x ^ raw[0]) + 2 * (z ^ raw[1]): chance for (x, z), chance in flips.items()}
    assert floats(fusion.posterior) == close(expected)
    margins = [abs(sum(chance * (-1) ** (key >> k & 1) for key, chance in expected.items())) for k in (0, 1)]
    assert [*map(float, fusion.margins)] == pytest.approx(margins, abs=1e-9)
    sure = not joint.frame or max(expected.values()) >= math.e / (1 + math.e)
    assert [bit is not None for bit in fusion.parities] == [sure and margin >= strategy.margin for margin in margins]


@given(graph_codes(2, 3), generators)
def test_the_completion_is_the_first_lightest_word(code, rng):
    """FUSION-5: against a search through every word on the blocks not yet attempted."""
    n, pair = code.blocks, ModulePair(code, code)
    attempted = rng.sample(range(n), rng.randint(1, n - 1))
    failed = sum(1 << i for i in attempted if rng.random() < 0.3)
    fused = sum(1 << i for i in attempted) & ~failed
    flags = [rng.choice([AVAILABLE] * 3 + [0, 0b0110, 0b1001]) for _ in range(2 * n)]
    bell = [pair.bell_operator(p, i) for i in attempted for p in (pauli.X, pauli.Z) if p == pauli.Z or fused >> i & 1]
    options = [
        "I" + "".join(p for p in "XYZ" if flag >> pauli.NAMES.index(p) & 1 and i % n not in attempted)
        for i, flag in enumerate(flags)
    ]
    serving = defaultdict(list)
    for word in map("".join, itertools.product(*options)):
        singles = [pauli.single(pauli.NAMES.index(p), i) for i, p in enumerate(word) if p != "I"]
        xx, zz = map(pair.revealed(bell + singles).parities.get, (pauli.X, pauli.Z))
        for letters, found in (((pauli.X,), xx), ((pauli.Z,), zz), ((pauli.X, pauli.Z), xx and zz)):
            serving[letters] += [(len(singles), word)] if found else []
    for letters, found in serving.items():
        word = pair.completion((tuple(flags[:n]), tuple(flags[n:])), fused, failed, letters, False)
        assert (None if word is None else pauli.word_of(word, 2 * n)) == (min(found)[1] if found else None)


def test_adaptive_stops_early_and_transversal_does_not():
    """FUSION-5, FUSION-6: attempts and blocks used, with the first pair rejected on one side."""
    residuals = [UNSURE] + [SURE] * 13
    options = {"margin": "0.5", "thresholds": Thresholds(local=2), "finish": "minimal"}
    transversal, adaptive = (
        fuse_in_stim((CUBE, CUBE), "0.02", residuals, FusionStrategy(policy=policy, **options))[0]
        for policy in ("transversal", "adaptive")
    )
    assert (transversal.attempts, transversal.word, transversal.blocks_used) == ((1, 2, 3, 4, 5, 6), 0, 12)
    assert (adaptive.attempts, adaptive.blocks_used) == ((1,), 10)
    assert transversal.status is adaptive.status is FusionStatus.ACCEPTED


def test_adaptive_goes_on_while_a_margin_fails():
    """FUSION-5: a doubtful first pair, which no local threshold rejects, forces another attempt."""
    fusion, state, _ = fuse_in_stim(
        (CUBE, CUBE), "0.02", [UNSURE] + [SURE] * 13, FusionStrategy(policy="adaptive", margin="0.5")
    )
    assert len(fusion.attempts) > 1
    assert fusion.parities == (state.logical_outcome("X"), state.logical_outcome("Z"))


def test_the_joint_rule_erases_both_parities_or_neither():
    """FUSION-6, FUSION-7."""
    strategy = FusionStrategy(policy="adaptive", thresholds=Thresholds(frame=2))
    bare, _, _ = fuse_in_stim((BLOCK, BLOCK), "0.02", [UNSURE, SURE], strategy)
    assert (bare.status, bare.decision.confidence < 2) == (FusionStatus.FULL_ERASURE, True)
    coded, _, _ = fuse_in_stim((CUBE, CUBE), "0.02", [UNSURE] + [SURE] * 13, strategy)
    assert (coded.status, len(coded.attempts) > 1) == (FusionStatus.ACCEPTED, True)


def test_a_failed_analyzer_leaves_one_parity():
    """FUSION-7, FUSION-8: on a bare pair, whose logical X is the block's Z."""
    fusion, _, asked = fuse_in_stim(
        (BLOCK, BLOCK), "0.02", [SURE] * 2, FusionStrategy(policy="adaptive"), analyzer_failures={0}
    )
    assert (asked, fusion.status, fusion.parities[1]) == (["ZZ"], FusionStatus.PARTIAL_ERASURE, None)
    assert fusion.margins[1] == 0


def test_bad_input_is_refused():
    noisy = noisy_blocks("square", "0.02", 2)
    with refused("invalid_value", "margin is 1"):
        FusionStrategy(margin=1)
    with refused("invalid_value", "is no finish"):
        FusionStrategy(finish="reliable")
    with refused("wrong_shape", "two modules 8"):
        fuse((BLOCK, CUBE), noisy, [SURE] * 8, FusionStrategy(), lambda _: 0)
    with refused("invalid_record", "has no residual"):
        fuse((BLOCK, BLOCK), noisy, [SURE, None], FusionStrategy(), lambda _: 0)
    with refused("unsupported", "one logical qubit"):
        fuse(graph_code("iceberg:4"), noisy, [SURE] * 8, FusionStrategy(), lambda _: 0)
