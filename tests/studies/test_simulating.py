"""What `simulate` adds to its counts: rates, the logical channel, and the complete syndrome's failure (LINK-1)."""

import itertools
import math

import numpy as np
import pytest
import stim
from scipy.special import entr

from graphgkp import graph_code, studies
from support.records import refused


def brute_force(name, sigma, shots):
    """Each shot's entropy, and the error left, by summing every Pauli error on square blocks."""
    code, step = graph_code(name), math.sqrt(math.pi)
    bits = np.array(list(itertools.product((0, 1), repeat=2 * code.blocks)))

    def pairings(operators):
        rows = np.array([[each.label >> (k ^ 1) & 1 for k in range(2 * code.blocks)] for each in operators])
        return bits @ rows.T % 2 @ (1 << np.arange(len(rows)))

    silent, classes = pairings(code.checks) == 0, pairings([own for pair in code.logicals for own in pair])
    shifts = np.random.default_rng(0).normal(0, sigma, (shots, 2 * code.blocks))
    peaks = [np.exp(-((shifts + k * step) ** 2) / 2 / sigma**2) for k in range(-3, 4)]
    weights = np.exp(np.log(sum(peaks[::2]) / sum(peaks[1::2])) @ bits[silent].T)
    posterior = weights @ (classes[silent, None] == np.arange(4**code.qubits))
    posterior /= posterior.sum(axis=1, keepdims=True)
    return code.qubits, entr(posterior).sum(axis=1) / math.log(2), posterior.argmax(axis=1)


@pytest.mark.parametrize("name", ["five-qubit", "iceberg:4"])
def test_rates_are_those_of_a_brute_force(name):
    (qubits, entropies, left), found = brute_force(name, 0.5, 40_000), studies.simulate(name, task="memory", sigma=0.5)
    rate, blocks = found.to_json()["rate"], graph_code(name).blocks
    assert rate["with_record"] == pytest.approx(qubits - entropies.mean(), abs=0.015)
    assert rate["without_record"] == pytest.approx(
        qubits - entr(np.bincount(left) / 40_000).sum() / math.log(2), abs=0.04
    )
    assert rate["per_mode"]["with_record"] == pytest.approx(rate["with_record"] / blocks)


@pytest.mark.parametrize("settings", [{}, {"erasure": 0.1}, {"rule": "hard"}, {"lattice": "rectangular:2"}])
def test_the_sampled_rate_meets_the_certified_one(settings):
    sampled = studies.simulate("steane", task="memory", sigma=0.55, shots=3e4, **settings).rate["with_record"]
    found, width = studies.bound_rate("steane", sigma=0.55, effort=0.05, **settings), sampled.high - sampled.low
    assert found.lower - width < sampled.value < found.upper + width and found.upper - found.lower < 0.03


def test_an_overconfident_rule_has_no_rate_with_the_record():
    assert list(studies.simulate("steane", task="memory", rule="closest-coset", shots=200).rate) == ["without_record"]


def test_a_sweep_plots_the_same_rates_between_the_capacitys_bounds():
    swept = studies.sweep("single-block", task="memory", sigma=[0.4, 0.5], shots=5000, workers=1).curves(y="rate")
    single = studies.simulate("single-block", task="memory", sigma=0.5, shots=5000).rate
    assert swept.to_json()["curves"][0]["with_record"]["value"][1] == pytest.approx(single["with_record"].value)
    *_, least, most = (line.get_ydata()[-1] for line in swept.plot().axes[0].lines)
    assert (least, most) == pytest.approx((math.log2(4 / math.e), math.log2(3)))


def test_fusions_are_plotted_against_their_cost():
    graphs = ["single-block", "triangle", "steane"]
    swept = studies.sweep(graphs, task="fusion", fusion_policy="transversal", loss=0.1, shots=300, workers=1)
    [curve] = swept.curves(x="attempts", y="faults").to_json()["curves"]
    assert curve["faults"]["x"] == [1, 2, 7]
    assert curve["faults"]["value"] == [point["errors"] / 300 for point in swept.points]
    swept.plot(x="blocks_used")


@pytest.mark.parametrize(
    ("graph", "settings"), [("triangle", {"task": "transport", "gamma_frame": 1}), ("iceberg:4", {"task": "memory"})]
)
def test_stim_samples_the_exported_channel(graph, settings):
    found = studies.simulate(graph, loss=0.2, lattice="rectangular:1.3", shots=5000, **settings)
    channel, circuit = found.to_json()["channel"], stim.Circuit(found.stim())
    simulator = stim.FlipSimulator(batch_size=200_000, num_qubits=2, disable_stabilizer_randomization=True, seed=1)
    simulator.do(circuit)
    xs, zs, heralds, *_ = simulator.to_numpy(output_xs=True, output_zs=True, output_measure_flips=True)
    kept = ~heralds.any(axis=0)
    for word, count in channel.items():
        wanted = np.array([[letter in "XY", letter in "YZ"] for letter in word.ljust(2, "I")]).T[:, :, None]
        assert (kept & (np.array([xs, zs]) == wanted).all(axis=(0, 1))).mean() == pytest.approx(count / 5000, abs=0.004)
    with refused("unsupported", "transport or memory"):
        studies.simulate("cube", shots=10).stim()


def test_the_complete_syndrome_stands_beside_a_word_that_was_searched_for():
    found = studies.simulate("steane", task="transport", loss=0.2, shots=5000)
    assert found.complete_syndrome == studies.simulate("steane", task="memory", loss=0.2, shots=5000).failure
    assert "complete syndrome" in found.text() and studies.simulate("cube", shots=10).complete_syndrome is None


@pytest.mark.parametrize(("angle", "error"), [("pi/4", 0), (0.3, 0.1)])
def test_an_equatorial_measurement_follows_from_the_transports_channel(angle, error):
    """CONTROL-6."""
    settings = {"graph": "triangle", "loss": 0.15, "lattice": "rectangular:1.5", "shots": 40_000}
    channel, turned = (
        studies.simulate(task="transport", **settings).to_json()["channel"],
        math.pi / 4 if not error else angle,
    )
    flip = (channel["Z"] + channel["X"] * math.sin(turned) ** 2 + channel["Y"] * math.cos(turned) ** 2) / 40_000
    settings |= {"task": "equatorial", "angle": angle, "resource_error": error}
    hard, soft = (studies.simulate(frame_update=each, **settings).failure for each in ("hard", "soft"))
    assert hard.value == pytest.approx(flip + error - 2 * flip * error, abs=0.008) and soft.low < hard.high
    coded, bare = studies.sweep(bare=True, workers=1, **settings).points
    assert coded["failure"] == soft and bare["settings"]["resource_error"] == error
    assert studies.simulate(injection_variance=0.03, **settings).failure.low > soft.high


def test_an_equatorial_measurement_needs_its_angle_and_has_no_bound():
    with refused("invalid_value", "needs --angle"):
        studies.simulate("cube", task="equatorial")
    with refused("invalid_value", "--angle has no effect"):
        studies.simulate("cube", angle=1)
    for study in (studies.bound_failure, studies.threshold):
        with refused("unsupported", "no --task equatorial"):
            study("cube", task="equatorial", angle=1)
