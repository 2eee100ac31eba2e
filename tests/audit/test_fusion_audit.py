"""The audit of a fusion's decoder (AUDIT-5)."""

import json

import numpy as np
import pytest

from graphgkp import studies
from graphgkp.protocol.server import answer

FUSION = {"task": "fusion", "sigma": 0.15, "loss": 0.15, "rule": "exact"}
SETTINGS = [
    {"fusion_policy": "adaptive", "margin": 0.3},
    {"fusion_policy": "adaptive", "analyzer": 0.6, "gamma_local": 0.5},
    {"fusion_policy": "transversal"},
    {"fusion_policy": "teleported"},
]


@pytest.mark.parametrize("settings", SETTINGS)
@pytest.mark.parametrize("code", ["decorated-pentagon", "five-qubit"])
def test_the_exact_engine_as_a_decoder_agrees_with_the_simulation(code, settings):
    def fusion(request):
        return answer("fusion", json.loads(json.dumps(request)), digits=12)

    found = studies.audit(code, {"fusion": fusion}, shots=10, **FUSION, **settings).to_json()["decoder"]
    against = found["against_exact"]
    assert against["both_decided"] > 2
    assert (against["decisions_differ"], against["statuses_differ"]) == (0, 0)
    assert against["log_odds_error"]["largest"] < 1e-8


def test_the_exact_rule_fails_as_in_simulate_and_a_guess_is_right_one_time_in_four():
    def guess(request):
        return {"decision": np.zeros(len(request["residuals"]), dtype=int)}

    result = studies.audit("triangle", {"decode_batch": guess}, shots=2000, max_excess=0.1, **FUSION)
    counts = studies.simulate("triangle", shots=2000, **FUSION).to_json()
    assert 0.75 in result.failure and not result.ok
    assert result.exact_failure.value == pytest.approx(counts["failure"]["value"])
