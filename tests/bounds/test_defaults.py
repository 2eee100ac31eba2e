"""`bound failure` encloses `simulate` under the default policy, lost modes, hard decisions (BOUND-20)."""

import math

import pytest
from scipy.special import ndtr

from graphgkp import graph_code, studies
from graphgkp.exact import reliability_polynomial
from graphgkp.intervals import binomial_interval
from support.records import refused


@pytest.mark.parametrize(
    ("graph", "settings", "ratio"),
    [
        ("cube", {}, 1.05),
        ("cube", {"readout": 0.01}, 1.05),
        ("cube", {"lattice": "hex"}, 3),
        ("steane", {"task": "Z", "depth": 2, "loss": 0.24}, 1.3),
        ("cube", {"lattice": "hex", "depth": 2}, 30),
        ("steane", {"task": "transport"}, 4),
        ("steane", {"task": "memory"}, 1.05),
        ("surface:3", {"task": "Y"}, 6),
        ("decorated-pentagon", {"task": "Z"}, 6),
        ("steane", {"erasure": 0.2}, 1.05),
        ("steane", {"erasure": 0.2, "gamma_frame": 1}, 2),
        ("steane", {"erasure": 0.15, "task": "memory"}, 2.1),
        ("steane", {"erasure": 0.1, "task": "transport"}, 10),
        ("cube", {"erasure": 0.02, "policy": "checks"}, 10),
        ("triangle", {"erasure": [0.3, 0], "word": "ZZ"}, 1.05),
        ("triangle", {"erasure": 0.05, "depth": 2}, 20),
        ("steane", {"rule": "hard"}, 1.001),
        ("steane", {"rule": "hard", "task": "memory", "erasure": 0.1, "depth": 2}, 3),
        ("five-qubit", {"rule": "hard", "policy": "fixed", "lattice": "rectangular:2"}, 1.01),
        ("five-qubit", {"rule": "hard", "task": "memory"}, 20),
        ("iceberg:4", {"task": "XI"}, 1.05),
        ("iceberg:4", {"task": "memory"}, 8),
        ("iceberg:4", {"task": "XI,IX", "policy": "fixed"}, 1.4),
    ],
)
def test_the_sampled_failure_lies_inside(graph, settings, ratio):
    settings = {"loss": 0.2} | settings
    found, sampled = (
        studies.bound_failure(graph, effort=0.02, **settings),
        studies.simulate(graph, shots=2e4, **settings),
    )
    limits = binomial_interval(sampled.counts.failures, sampled.counts.shots, confidence=1 - 1e-5)
    assert limits.low <= found.upper and found.lower <= limits.high
    assert found.upper <= ratio * found.lower


def test_with_little_noise_lost_modes_fail_as_the_reliability_polynomial_says():
    expected = 1 - float(reliability_polynomial(graph_code("steane"), "X").eval(0.3))
    found = studies.bound_failure("steane", sigma=0.05, erasure=0.3, effort=0.02)
    assert found.lower - 1e-9 <= expected <= found.upper + 1e-9 < found.lower + 1e-4


def test_the_hard_rule_on_the_steane_code_is_hamming_decoding():
    cell = math.sqrt(math.pi) / 0.4
    p = 2 * sum(ndtr(-(k - 0.5) * cell) - ndtr(-(k + 0.5) * cell) for k in (1, 3, 5))
    wrong = sum(count * p**k * (1 - p) ** (7 - k) for k, count in {2: 21, 3: 7, 4: 28, 6: 7, 7: 1}.items())
    found = studies.bound_failure("steane", task="memory", rule="hard", sigma=0.4)
    assert found.lower == pytest.approx(1 - (1 - wrong) ** 2, rel=1e-4) == found.upper


def test_joining_a_large_codes_boundary_blocks_keeps_its_trellis_narrow():
    found = studies.bound_failure("surface:11", loss=0.05, effort=0.02)
    assert 1e-21 < found.lower < found.upper < 1e-18


def test_what_has_no_proof_is_refused():
    with refused("unsupported", "policy fixed"):
        studies.bound_failure("cube", lattice="hex", readout=0.01)
    with refused("unsupported", "local threshold"):
        studies.bound_failure("cube", rule="hard", gamma_local=1)
    with refused("unsupported", "Audit it"):
        studies.bound_error("cube", rule="hard")
    with refused("unsupported", "lost modes"):
        studies.bound_error("cube", erasure=0.1)
    with refused("unsupported", "one qubit"):
        studies.threshold("iceberg:4", task="XI")
    with refused("too_large", "Sample it"):
        studies.bound_failure("surface:31")
