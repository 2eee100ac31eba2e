"""Population dynamics against `simulate`, and the certificate against both (BOUND-14 to BOUND-17)."""

from contextlib import nullcontext

import pytest

from graphgkp import Noise, Strategy, Thresholds, fast, graph_code
from graphgkp.bounds.failure.rates import bound_failure
from graphgkp.bounds.threshold.certificate import certify_threshold
from graphgkp.bounds.threshold.estimate import estimate_threshold, failure_by_depth
from graphgkp.bounds.threshold.tower import Tower
from graphgkp.exact.lattices.block import blocks_for
from graphgkp.intervals import binomial_interval
from proofs.mutating import mutated


def tower_of(graph, lattice="square", sigma="0.15", whole=False, **strategy):
    code = graph_code(graph)
    return Tower(
        code, blocks_for(lattice, code.blocks), Noise(sigma=sigma), Strategy(**{"task": "X"} | strategy), whole
    )


CASES = [
    ("cube", "0.25", {}),
    ("family-5", "0.18", {"task": "Y", "rule": "closest-coset", "lattice": "hex"}),
    ("family-5", "0.16", {"thresholds": Thresholds(local=1, frame=1, module="0.5")}),
    ("family-5", "0.08", {"task": "transport", "thresholds": Thresholds(local=2), "policy": "minimal"}),
    ("family-5", "0.15", {"children": "teleport", "policy": "reliable", "thresholds": Thresholds(frame=1)}),
    ("decorated-pentagon", "0.15", {"task": "memory"}),
    ("decorated-pentagon", "0.2", {"task": "Z"}),
    ("family-5", "0.15", {"children": "teleport", "policy": "fixed"}),
]


def agrees(graph, loss, settings):
    tower = tower_of(graph, **settings)
    [curve] = failure_by_depth(tower, loss, 4, 4000)
    for depth, rate in enumerate(curve.failures, 1):
        experiment = fast.Experiment([tower.code] * depth, tower.noisy(loss), tower.strategy)
        counts = fast.simulate(experiment, min(20_000, 1_500_000 // tower.code.blocks**depth))
        sampled, margin = binomial_interval(counts.failures, counts.shots, confidence=0.9999), rate.high - rate.low
        if not sampled.low - margin <= rate.value <= sampled.high + margin:
            return False
    return True


@pytest.mark.parametrize("case", CASES)
def test_the_population_agrees_with_simulate_at_depths_1_to_4(case):
    assert agrees(*case)


def test_a_planted_error_in_the_population_is_noticed():
    with mutated("bounds.threshold.population", "Dynamics._parents", "self.random.permutation", "np.arange"):
        assert not agrees(*CASES[2])


@pytest.mark.parametrize(
    "mutant", [None, ("bounds.threshold.certificate", "_union_step", "value if value", "value / 8 if value")]
)
def test_the_failure_dies_out_at_the_certified_loss_unless_an_error_is_planted(mutant):
    tower = tower_of("cube")
    with mutated(*mutant) if mutant else nullcontext():
        certified = certify_threshold(tower, effort=0.01)
    deep = bound_failure([tower.code] * 14, tower.noisy(certified), tower.strategy, effort=0.005)
    assert certified >= 0.24
    assert deep.lower > 0.4 if mutant else deep.upper < 1e-20


def test_the_estimate_meets_a_separate_model():
    found = estimate_threshold(tower_of("cube"), 2000)
    assert found.low < 0.257 < found.high < found.low + 0.006


@pytest.mark.parametrize(
    ("tower", "reason"),
    [
        ({"graph": "single-block"}, "one innermost module"),
        ({"graph": "cube", "outer_policy": "minimal"}, "one innermost module"),
        ({"graph": "triangle", "whole": True}, "one innermost module"),
        ({"graph": "triangle", "task": "memory"}, "one physical block"),
        ({"graph": "cube", "task": "transport"}, "A transport"),
        ({"graph": "cube", "children": "teleport"}, "A transport"),
        ({"graph": "cube", "sigma": "0.8"}, "too great"),
    ],
)
def test_it_says_when_there_is_no_threshold(tower, reason):
    assert reason in estimate_threshold(tower_of(**tower), 1024)
    assert isinstance(certify_threshold(tower_of(**tower), effort=0.001), str)


def test_hard_decisions_are_certified_on_rectangles_alone():
    assert "rectangles" in certify_threshold(tower_of("cube", lattice="hex", rule="hard"), effort=0.001)
    assert certify_threshold(tower_of("cube", rule="hard"), effort=0.001) > 0.1


def test_an_obstacle_says_where_it_assumes_that_nothing_is_erased():
    """BOUND-14."""
    code, local = graph_code("five-qubit"), Thresholds(local=1)
    towers = (
        Tower(code, blocks_for("square", 5), Noise(sigma="0.15"), strategy)
        for strategy in (Strategy(task="X"), Strategy(task="X", thresholds=local))
    )
    assert [tower.obstacle.endswith("with nothing erased.") for tower in towers] == [False, True]


def test_no_estimate_contradicts_a_certificate_or_rests_on_coin_tosses():
    """BOUND-16: a repetition code keeps its one Pauli under any noise."""
    assert "every loss tried" in estimate_threshold(tower_of("parity:3,1"), 1024, at_least=0.75)
    assert "coin toss" in estimate_threshold(tower_of("parity:3,1", sigma="1.5", rule="closest-coset"), 2000)


def test_the_limits_of_the_channel():
    assert tower_of("cube").loss_at(1 / 2) == pytest.approx(0.4775 / 1.4775)
