"""PyMatching and ldpc with analog weights, on codes of one qubit and of several (AUDIT-4)."""

import numpy as np
import pytest
from scipy.special import logsumexp

from graphgkp import studies
from graphgkp.decoders import decoding_problem
from support.records import refused


def audit(code, decoder, shots, **settings):
    return studies.audit(code, decoder, shots=shots, **{"task": "memory", "sigma": 0.5, "rule": "exact"} | settings)


def test_the_ratios_are_those_of_a_comb_of_gaussians():
    residuals, variance = np.random.default_rng(0).uniform(-0.35, 0.35, (4, 7, 2)), 0.05
    record = {"residuals": residuals, "syndrome": np.zeros((4, 6), int), "covariance": variance}
    problem = decoding_problem({"graph": "steane", "task": "memory"} | record)
    logs = -((residuals[..., None] + np.arange(-6, 6) / np.sqrt(2)) ** 2) / (2 * variance)
    ratios = logsumexp(logs[..., 0::2], axis=-1) - logsumexp(logs[..., 1::2], axis=-1)
    assert problem.llrs == pytest.approx(np.hstack([ratios[..., 0], ratios[..., 1]]))
    assert (problem.check_matrix.shape, problem.observables.shape) == ((6, 14), (2, 14))


@pytest.mark.parametrize("task", ["memory", "X", "Z"])
def test_matching_is_closest_to_optimal_on_the_surface_code(task):
    result = audit("surface:5", "pymatching", 6000, task=task)
    assert result.excess.low < 0.05 and result.excess.high < 0.2
    assert result.to_json()["decoder"]["unexplained"] == 0


@pytest.mark.parametrize("settings", [{"task": "transport"}, {"task": "Y"}, {"erasure": 0.1}, {"lattice": "hex"}])
def test_bposd_explains_every_record_of_a_code_that_is_not_css(settings):
    result = audit("five-qubit", "bposd", 600, sigma=0.4, **settings)
    assert result.to_json()["decoder"]["unexplained"] == 0
    assert result.failure.value < 2 * result.exact_failure.high


@pytest.mark.parametrize(("code", "decoder"), [("toric:4", "pymatching"), ("hamming:4", "bposd")])
def test_codes_of_several_qubits_are_audited(code, decoder):
    result = audit(code, decoder, 600, sigma=0.47)
    assert result.exact_failure.low > 0.01
    assert result.excess.low < 0.1 and result.excess.high < 0.6


def test_a_code_too_wide_for_the_exact_rule_gives_the_decoders_failure_alone():
    code = "bicycle:6,6,3,1,2,3,1,2"
    noisy, quiet = (audit(code, "bposd", 300, sigma=sigma) for sigma in (0.55, 0.35))
    assert (noisy.exact_failure, noisy.excess, quiet.failure.value) == (None, None, 0)
    assert 0.2 < noisy.failure.value < 0.8
    assert "width" in noisy.to_json()["left_out"]["exact"]
    assert audit(code, lambda _: {"decision": "I" * 12}, 50, sigma=0.55).failure.value > 0.9
    with refused("unsupported", "max-excess needs"):
        audit(code, "bposd", 10, max_excess=0.1)


def test_matching_refuses_a_code_that_is_no_graph():
    with refused("decoder_failed", "at most two checks"):
        audit("steane", "pymatching", 100)
