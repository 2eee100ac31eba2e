"""Certified failure rates, against mpmath, sampling and planted errors (BOUND-1 to BOUND-9)."""

import random
from functools import cache

import mpmath
import numpy as np
import pytest

from graphgkp import InputError, Noise, Strategy, Thresholds, fast, graph_code, noisy_blocks, rooted_graph
from graphgkp.bounds.failure.rates import bound_failure
from graphgkp.intervals import binomial_interval
from proofs.mutating import mutated

QUICK = 0.002


def one_block(lattice, covariance, task):
    return bound_failure(graph_code("single-block"), noisy_blocks(lattice, covariance, 1), Strategy(task=task))


@pytest.mark.parametrize("variance", ["0.002", "0.02", "0.1"])
def test_a_square_block_contains_its_integral(variance):
    with mpmath.workdps(50):
        step = mpmath.sqrt(1 / (2 * mpmath.mpf(variance)))
        flip = 2 * sum(mpmath.ncdf(-(2 * k + 0.5) * step) - mpmath.ncdf(-(2 * k + 1.5) * step) for k in range(30))
    for task, truth in (("X", flip), ("Y", 2 * flip * (1 - flip))):
        found = one_block("square", variance, task)
        assert found.lower <= truth <= found.upper <= 1.002 * found.lower


def test_a_hexagonal_block_contains_its_integral():
    """Rows of the lattice alternate in the bit, so it is integrated along them, and then across, up to the tie."""
    with mpmath.workdps(15):
        step = mpmath.mpf(3) ** -0.25 / mpmath.sqrt(0.03)
        height = step * mpmath.sqrt(3) / 2

        def density(x, y, bit):
            rows = [(n, mpmath.fp.exp(-((y - n * float(height)) ** 2) / 2)) for n in range(bit - 2, 3, 2)]
            along = sum(mpmath.fp.exp(-((x - (m + bit / 2) * float(step)) ** 2) / 2) for m in range(-2, 3))
            return along * sum(weight for _, weight in rows) / (2 * mpmath.fp.pi)

        def across(x):
            tie = mpmath.fp.findroot(lambda y: mpmath.fp.ln(density(x, y, 0) / density(x, y, 1)), (0.1, float(height)))
            wrong = mpmath.fp.quad(lambda y: density(x, y, 1), [0, tie])
            return wrong + mpmath.fp.quad(lambda y: density(x, y, 0), [tie, float(height)])

        truth = 2 * mpmath.fp.quad(across, [0, float(step) / 2])
    for task in "XYZ":
        found = one_block("hex", "0.03", task)
        assert found.lower <= truth <= found.upper <= 1.002 * found.lower


@cache
def sampled_case(seed):
    """A random experiment, and limits on its failure that sampling passes once in a million times."""
    draw = random.Random(seed)
    depth = draw.choice([1, 1, 2])
    levels = []
    for _ in range(depth):
        vertices = range(draw.randint(3, 8 if depth == 1 else 5))
        edges = [(a, b) for a in vertices for b in range(a) if a == 1 or draw.random() < 0.55]
        levels.append(graph_code(rooted_graph(edges, vertices=vertices)))
    lattices = draw.choices(["square", "hex", "rectangular:3/2"], k=2)
    count, skew = levels[-1].blocks, draw.choice([0, 0, [["0.01", "0.004"], ["0.004", "0.003"]]])
    noise = Noise(sigma="0.15", loss=draw.choice(["0.06", "0.12", "0.2"]), gate=skew)
    noisy = noise.on(draw.choices(lattices, k=count), count)
    settings, readout = {"task": draw.choice("XYZ"), "policy": draw.choice(["checks", "minimal"])}, 0
    if seed % 2:
        settings = {
            "task": draw.choice(["X", "Y", "transport", "memory"]),
            "policy": draw.choice(["checks", "checks", "reliable", "complete-syndrome"]),
            "thresholds": Thresholds(local=draw.choice([0, 0, "0.3"]), frame=draw.choice([0, 1, 2])),
            "interface": draw.choice(["basis", "block"]),
            "children": draw.choice(["on-demand", "teleport"]),
        }
    if seed in (1, 3):  # Bounds on a frame are closest for a bare block.
        levels, noisy = [graph_code("single-block")], noise.on("square", 1)
        settings = {"task": "transport", "thresholds": Thresholds(frame=seed - 1)}
    if seed % 6 == 0:
        readout = "0.01"
    strategy = Strategy(**settings)
    counts = fast.simulate(fast.Experiment(levels, noisy, strategy, readout), 30_000, seed)
    return levels, noisy, strategy, readout, binomial_interval(counts.failures, counts.shots, confidence=1 - 1e-6)


def holds(seed):
    levels, noisy, strategy, readout, sampled = sampled_case(seed)
    found = bound_failure(levels, noisy, strategy, readout_variance=readout, effort=QUICK)
    return found.lower <= min(sampled.high, found.upper) and sampled.low <= found.upper, found


@pytest.mark.parametrize("seed", range(16))
def test_sampled_rates_lie_inside_their_bounds(seed):
    inside, found = holds(seed)
    assert inside, (found, sampled_case(seed))
    assert seed % 2 or found.upper < 1.15 * found.lower


@pytest.mark.parametrize(
    "mutant",
    [
        ("bounds.failure.channels", "merged", "outward(wrong[kept]", "outward(0.9 * wrong[kept]"),
        ("bounds.failure.channels", "split", "(ratio - low) / (high - low), 0.0", "1.0, 0.0"),
        ("bounds.failure.blocks", "flip_cosets", "(basis, pauli.X)", "(basis, pauli.Y)"),
        ("bounds.failure.modules", "Bits.frame_failure", "sum(risks[:2])", "risks[0]"),
        ("bounds.failure.rates", "_over", "risk / error", "risk"),
    ],
    ids=lambda mutant: mutant[1],
)
def test_a_planted_error_is_noticed(mutant):
    with mutated(*mutant):
        assert not all(holds(seed)[0] for seed in range(16))


@pytest.mark.parametrize(("loss", "figure", "digits"), [("0.2", 0.0616, 1e-4), ("0.04", 3.8e-8, 1e-9)])
def test_the_cube_meets_a_separate_model(loss, figure, digits):
    noisy = Noise(sigma="0.15", loss=loss).on("square", 7)
    found = bound_failure(graph_code("cube"), noisy, Strategy(task="X"), effort=0.05)
    assert found.lower - digits <= figure <= found.upper + digits
    assert found.upper <= 1.15 * found.lower


def test_more_effort_narrows_and_the_symmetries_change_nothing():
    cube, alike = graph_code("cube"), Noise(sigma="0.15", loss="0.1").on("square", 7)
    unlike = Noise(sigma="0.15", loss=[f"0.10000000{k}" for k in range(7)]).on("square", 7)
    rough, close, apart = (
        bound_failure(cube, noisy, Strategy(task="X"), effort=effort)
        for noisy, effort in ((alike, 1e-4), (alike, 0.02), (unlike, 0.02))
    )
    assert rough.lower < close.lower < close.upper < rough.upper
    assert apart.lower < close.lower < close.upper < apart.upper


def test_a_frame_threshold_alone_is_bounded_closely():
    arguments = graph_code("family-6"), Noise(sigma="0.15", loss="0.1").on("square", 5)
    strategy = Strategy(task="X", policy="fixed", thresholds=Thresholds(frame=2))
    found, counts = bound_failure(*arguments, strategy), fast.simulate(fast.Experiment(*arguments, strategy), 100_000)
    assert found.lower < counts.failures / counts.shots < found.upper < 1.3 * found.lower


@cache
def large_case(name, lattice, loss):
    code = graph_code(name)
    noisy, strategy = Noise(sigma="0.15", loss=loss).on(lattice, code.blocks), Strategy(task="X", policy="greedy")
    counts = fast.simulate(fast.Experiment(code, noisy, strategy), 200_000)
    return code, noisy, strategy, binomial_interval(counts.failures, counts.shots, confidence=1 - 1e-6)


def large_holds(*case):
    *arguments, sampled = large_case(*case)
    found = bound_failure(*arguments, effort=0.01)
    assert any("logical words" in note for note in found.notes)
    return sampled.low / 2 < found.lower <= sampled.high and sampled.low <= found.upper < 2 * sampled.high


@pytest.mark.parametrize("case", [("surface:5", "square", "0.14"), ("color:5", "hex", "0.13")])
def test_a_large_code_is_bounded_closely(case):
    assert large_holds(*case)


@pytest.mark.parametrize(
    "mutant",
    [
        ("bounds.failure.words", "_centred_sum", "long + np.pad", "long + 0.5 * np.pad"),
        ("bounds.failure.words", "disjoint_words", "costs[block] = math.inf", "pass"),
        ("bounds.failure.channels", "erasure_channel", "np.array([0.0, failure])", "np.array([failure, failure])"),
    ],
    ids=lambda mutant: mutant[1],
)
def test_a_planted_error_in_the_words_is_noticed(mutant):
    with mutated(*mutant):
        assert not words_enclose_a_small_code()


def words_enclose_a_small_code():
    """With too little work to list records well, the words must enclose what listing them gives."""
    arguments = graph_code("cube"), Noise(sigma="0.15", loss="0.03").on("square", 7), Strategy(task="X")
    words, records = (bound_failure(*arguments, effort=effort) for effort in (1e-4, 0.02))
    return words.lower <= records.upper and records.lower <= words.upper < 1.5 * records.upper


def test_the_words_enclose_what_the_records_give():
    assert words_enclose_a_small_code()


def test_a_chain_gets_a_valid_bound():
    noise = Noise(sigma="0.15", loss="0.1")
    experiment = fast.Experiment(graph_code("triangle"), noise.on("hex", 2), Strategy(task="transport"))
    found = bound_failure(experiment.levels, experiment.noisy, experiment.strategy, chain=3, effort=QUICK)
    assert 0 < found.lower < fast.simulate(fast.ChainExperiment(experiment, 3), 5000).failures / 5000 < found.upper < 1


@pytest.mark.parametrize(("sigma", "least", "most"), [("0.001", 0, 1e-240), ("3", 0.499, 0.501)])
def test_extreme_noise(sigma, least, most):
    for lattice in ("square", "hex"):
        found = bound_failure(
            graph_code("triangle"), Noise(sigma=sigma).on(lattice, 2), Strategy(task="X"), effort=QUICK
        )
        assert least <= found.lower <= found.upper <= most


@pytest.mark.parametrize(
    ("noisy", "strategy", "reason"),
    [
        (("d4", "0.02"), {}, "one mode"),
        (("square", (np.eye(4) * 0.02 + 0.001).tolist()), {}, "independent"),
        (("square", "0.02"), {"rule": "closest-coset"}, "exact rule"),
        (("square", "1e6"), {}, "far wider"),
    ],
)
def test_what_cannot_be_bounded_is_refused_with_the_reason(noisy, strategy, reason):
    with pytest.raises(InputError, match=reason):
        bound_failure(graph_code("triangle"), noisy_blocks(*noisy, 2), Strategy(task="X", **strategy))
