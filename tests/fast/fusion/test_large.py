"""Fusion at any size and depth (FUSION-10), its default schedule (FUSION-7), and YY alone (FUSION-4)."""

import random

import numpy as np
import pytest

from graphgkp import FusionStrategy, Noise, Thresholds, exact, fast, graph_code, noisy_blocks, rooted_graph
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import flatten
from graphgkp.exact.fusion.plan import ModulePair
from support.fast_inputs import assert_logs_match
from support.records import UNSURE, random_word, telltale
from support.stim_state import StimModules

SCHEDULES = ["transversal", "adaptive", "teleported"]


def counts(name, loss, shots, **strategy):
    code = graph_code(name)
    noisy = Noise(sigma=0.15, loss=loss).on("square", code.blocks)
    return fast.simulate(fast.FusionExperiment(code, noisy, FusionStrategy(**strategy)), shots)


def test_the_default_on_steane():
    assert 1 - counts("steane", 0.15, 40_000).successes / 40_000 <= 0.115


@pytest.mark.parametrize("name", ["triangle", "cube", "five-qubit", "decorated-pentagon", "surface:3", "tree:2,2,2"])
@pytest.mark.parametrize("loss", [0.05, 0.2])
def test_the_default_is_no_worse_than_the_schedules_by_name(name, loss):
    best = 2000 - counts(name, loss, 2000).successes
    for policy in ("transversal", "adaptive"):
        assert best <= 2000 - counts(name, loss, 2000, policy=policy).successes + 3 * best**0.5


@pytest.mark.parametrize("policy", SCHEDULES)
@pytest.mark.parametrize(
    "names", ["tree:2,2,2", "ring:14", "triangle decorated-pentagon", "triangle triangle triangle"]
)
def test_stim_confirms_the_signs_of_large_and_nested_modules(names, policy):
    codes = [graph_code(name) for name in names.split()]
    graphs, blocks, accepted = [code.graph for code in codes], 2 * flatten(tuple(codes)).blocks, 0
    for seed in range(3):
        rng, state = random.Random(seed), StimModules(graphs, graphs, seed=seed)
        error = random_word(rng, blocks)
        state.apply(error)
        residuals = [UNSURE if rng.random() < 0.03 * seed else residual for residual in telltale(error)]
        strategy = FusionStrategy(policy=policy, margin="0.5", thresholds=Thresholds(local=2))
        fusion = exact.fuse(
            (codes, codes), noisy_blocks("square", 0.02, blocks), residuals, strategy, state.measure, digits=10
        )
        assert fusion.parities == (state.logical_outcome("X"), state.logical_outcome("Z"))
        accepted += None not in fusion.parities
    assert accepted


def fusions(codes, noisy, policy, shots=100, gamma=1):
    experiment = fast.FusionExperiment(codes, noisy, FusionStrategy(policy=policy, thresholds=Thresholds(local=gamma)))
    return fast.run_fusions(
        experiment, experiment.displace(np.random.default_rng(0).standard_normal((shots, experiment.quadratures)))
    )


@pytest.mark.parametrize("policy", SCHEDULES)
def test_depth_two_is_the_fusion_of_the_flat_codes(policy):
    levels, noisy = [graph_code("triangle"), graph_code("family-5")], noisy_blocks("hex", 0.04, 16)
    flat = flatten(tuple(levels))
    nested, plain = fusions((levels, levels), noisy, policy), fusions(flat, noisy, policy)
    assert nested.log_posterior == pytest.approx(plain.log_posterior)
    assert (nested.word == plain.word).all()


@pytest.mark.parametrize("policy", ["transversal", "adaptive"])
@pytest.mark.parametrize("name", ["ring:14", "surface:4"])
def test_large_modules_follow_the_exact_engine(name, policy):
    code = graph_code(name)
    pair, noisy = ModulePair(code, code), noisy_blocks("square", 0.035, 2 * code.blocks)
    found = fusions(code, noisy, policy, 3)
    parities = [pair.join(*[code.logical(u).label] * 2) for u in (pauli.X, pauli.Z)]
    state = [pair.joint.signed(operator) for operator in (*pair.joint.check_labels, *parities)]
    for k in range(3):
        device = exact.faulty_state(state, sum(pauli.single(int(u), i) for i, u in enumerate(found.classes[k])))
        strategy = FusionStrategy(policy=policy, thresholds=Thresholds(local=1))
        expected = exact.fuse(code, noisy, found.residuals[k].reshape(-1, 2).tolist(), strategy, device, digits=12)
        assert tuple(np.flatnonzero(found.attempts[k])) == expected.attempts
        assert_logs_match(found.log_posterior[k, np.arange(4) ^ found.truth[k] @ (1, 2)], expected.posterior)


@pytest.mark.parametrize("policy", SCHEDULES)
@pytest.mark.parametrize("name", ["surface:5", "tree:3,3,3"])
def test_large_fusions_are_calibrated(name, policy):
    found = counts(name, 0.17, 150 if policy == "adaptive" else 1000, policy=policy)
    assert found.successes > found.shots / 5
    assert abs(found.accepted_faults - found.claimed_faults) <= 4 * found.claimed_faults**0.5


def test_a_fusion_that_measures_only_yy_correlates_the_parities():
    codes = graph_code(rooted_graph([(0, 2), (1, 2)])), graph_code(rooted_graph([(0, 1), (0, 2)]))
    residuals = [
        [0.24068866235714437, -0.1651039264330061],
        [0.2011113409996944, -0.2765897919193552],
        [0.219139789185262, 0.3299621507412239],
        [0.12861299525664172, -0.2580054550095522],
    ]
    noisy, strategy = noisy_blocks("square", 0.03, 4), FusionStrategy(policy="transversal")
    state = StimModules(*(code.graph for code in codes))
    found = exact.fuse(codes, noisy, residuals, strategy, state.measure, analyzer_failures=[0])
    quick = fast.run_fusions(
        fast.FusionExperiment(codes, noisy, strategy), [np.ravel(residuals)], analyzer_failures=[[1, 0]]
    )
    expected = [0.35908, 0.14092, 0.14092, 0.35908]
    assert np.exp(quick.log_posterior[0]) == pytest.approx(expected, abs=1e-5)
    shift = state.logical_outcome("Y") ^ 1  # YY is minus the product of XX and ZZ.
    assert [float(found.posterior[k ^ shift]) for k in range(4)] == pytest.approx(expected, abs=1e-5)
