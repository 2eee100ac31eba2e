"""Decoders that give a decision or a correction alone, and the gate on their failure (PROTOCOL-17, AUDIT-6)."""

import json
from pathlib import Path

import numpy as np
import pytest

from audit.test_batches import FLAT, exact_in_batches
from audit.test_user_decoder import EXPERIMENTS, compare
from graphgkp import studies
from graphgkp.audit.excess import excess_interval
from graphgkp.audit.user_decoder import USER
from graphgkp.decoders import bposd
from support.records import refused

MEMORY = {"task": "memory", "sigma": 0.5, "rule": "exact"}


def likeliest_column(request):
    [chances] = exact_in_batches(request).values()
    return {"decision": chances.argmax(axis=1)}


@pytest.mark.parametrize("name", [name for name in FLAT if not EXPERIMENTS[name].strategy.thresholds.frame])
def test_the_likeliest_class_alone_fails_on_the_shots_that_the_exact_rule_fails_on(name):
    compared = compare(EXPERIMENTS[name], {"decode_batch": likeliest_column}, 12)
    contrast = compared.contrasts[USER]
    assert (contrast.both_decided > 3, contrast.total_variation.count) == (True, 0)
    assert contrast.decisions_differ <= 3 * ("lost" in name)  # A lost block leaves ties.
    assert not compared.scores[USER].has_confidence


def test_a_decision_cannot_pass_a_threshold():
    with refused("unsupported", "no confidence"):
        compare(EXPERIMENTS["a signed logical"], {"decode_batch": likeliest_column}, 12)


def test_a_correction_may_be_a_word_or_bits():
    def as_words(request):
        x, z = np.hsplit(bposd(request)["correction"], 2)
        return {"correction": ["".join("IXZY"[letter] for letter in row) for row in x + 2 * z]}

    bits, words = (studies.audit("steane", {"decode_batch": x}, shots=500, **MEMORY) for x in (bposd, as_words))
    assert bits.failure == words.failure
    assert bits.excess.value < 0.2


def test_a_correction_that_misses_the_syndrome_is_a_failure():
    found = studies.audit("steane", lambda _: {"correction": "IIIIIII"}, shots=300, **MEMORY).to_json()["decoder"]
    assert 100 < found["unexplained"] <= found["failures"] < 300


def test_a_decoder_that_always_says_i_trips_the_gate(run):
    Path("lazy.py").write_text("def decode(request):\n    return {'decision': 'I'}")
    gated = ["audit", "surface:3", "--task", "memory", "--sigma", 0.5, "--max-excess", 0.1, "--rule", "exact"]
    status, out, _ = run(*gated, "--python", "lazy.py", "--no-files")
    assert (status, out.splitlines()[-1][:5]) == (1, "FAIL:")
    status, out, _ = run(*gated, "--decoder", "pymatching", "--shots", 20_000, "--json")
    assert (status, json.loads(out)["gate"]["verdict"]) == (0, "met")
    status, out, _ = run(*gated, "--decoder", "pymatching", "--shots", 50, "--no-files")
    assert (status, "too few to tell" in " ".join(out.split())) == (0, True)
    assert run(*gated)[0] == 2


@pytest.mark.parametrize("means", [(1, 0.5, 3), (5, 1, 20), (30, 20, 400), (3, 3, 0), (300, 2, 50), (0.5, 0.1, 100)])
def test_the_interval_of_the_excess_covers_the_truth(means):
    only_decoder, only_exact, both = means
    truth = (only_decoder + both) / (only_exact + both) - 1
    draws = np.random.default_rng(0).poisson(means, (4000, 3)).tolist()
    intervals = [excess_interval(*counts) for counts in draws]
    assert np.mean([x.low <= truth <= x.high for x in intervals]) > 0.94
    assert np.mean([x.low > truth for x in intervals]) < 0.033


def test_the_result_in_python_is_the_commands(run):
    result = studies.audit("triangle", "bposd", shots=400, max_excess=0.5, **MEMORY)
    options = ["--task", "memory", "--sigma", 0.5, "--rule", "exact", "--shots", 400, "--max-excess", 0.5]
    printed = json.loads(run("audit", "triangle", "--decoder", "bposd", *options, "--json")[1])
    assert printed | {"seconds": 0} == result.to_json() | {"seconds": 0}
    assert result.ok and result.failure.value == printed["decoder"]["failure_rate"]
    assert "<table" in result._repr_html_() and "wrong decision" in str(result)
    assert result.plot().axes


def test_a_setting_that_an_audit_cannot_use_is_refused_with_the_reason():
    with refused("unsupported", "audit one of them"):
        studies.audit("triangle", task="transport", chain=3)
