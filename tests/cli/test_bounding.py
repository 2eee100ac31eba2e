"""`graphgkp bound` and `graphgkp threshold`."""

import json
import math

import pytest

from graphgkp.protocol.server import answer


def test_bound_failure_goes_deeper_than_sampling(run):
    status, out, _ = run("bound", "failure", "cube", "--depth", 9, "--loss", "0.27", "--effort", "0.003", "--json")
    found = json.loads(out)
    assert status == 0 and 0.49 < found["lower"] <= found["upper"] < 0.501
    assert (found["format"], found["version"], found["settings"]["depth"]) == ("graphgkp-failure-bound", 1, 9)


def test_bound_failure_takes_the_sampling_options_of_simulate_and_says_that_they_are_idle(run):
    options = "bound", "failure", "triangle", "--loss", "0.1", "--json"
    (_, plain, quiet), (status, out, err) = run(*options), run(*options, "--shots", "1e5", "--seed", 3, "--workers", 2)
    assert status == 0 and json.loads(out)["upper"] == json.loads(plain)["upper"]
    assert "no sample" in err and not quiet


def test_printed_ends_are_rounded_outwards(run):
    options = "bound", "failure", "triangle", "--inner", "family-5", "--task", "transport", "--loss", "0.05"
    found, words = json.loads(run(*options, "--json")[1]), run(*options)[1].split("from ")[1].split()
    assert 0.999 * found["lower"] < float(words[0]) <= found["lower"] < found["upper"] <= float(words[2][:-1])


def test_the_witness_replays_as_a_decode_request(run):
    found = json.loads(run("bound", "error", "cube", "--loss", "0.3", "--effort", "0.1", "--json")[1])
    odds = []
    for rule in ("exact", "closest-coset"):
        zero, one = map(float, answer("decode", found["witness"] | {"rule": rule})["outcome"])
        odds.append(math.log(zero / one))
    assert odds == pytest.approx([found["witness_log_odds"][name] for name in ("exact", "approximate")])
    assert abs(odds[0] - odds[1]) == pytest.approx(found["lower"])
    assert 2.56 < found["lower"] < found["upper"] == found["safe_confidence"] < 3 * found["lower"]


def test_threshold_says_that_there_is_none_and_plots(run, tmp_path):
    options = "threshold", "triangle", "--task", "worst", "--population", 1024, "--depth", 3, "--loss", "0.1"
    assert "There is no threshold" in run(*options)[1]
    assert (tmp_path / "graphgkp-threshold.png").read_bytes().startswith(b"\x89PNG")
    found = json.loads(run(*options, "--json", "--no-files")[1])
    assert found["estimate"] is found["certified_below"] is None and "unseen" in found["reasons"]["estimate"]
    assert [(curve["task"], len(curve["failure"])) for curve in found["curves"]] == [("X", 3), ("Y", 3), ("Z", 3)]


@pytest.mark.parametrize(
    ("arguments", "reason"),
    [
        ("bound failure cube --task fusion", "no bound"),
        ("bound failure cube --depth 41", "limit is 40"),
        ("bound failure cube --effort nan", "effort"),
        ("bound failure cube --margin 0.1", "no effect"),
        ("bound failure cube --chain 2", "leaves no qubit"),
        ("bound error cube --clip 0", "positive"),
        ("bound error cube --task memory --clip 3", "measures none"),
        ("bound error cube --lattice d4", "one mode"),
        ("bound error cube --terms 1000", "terms"),
        ("threshold cube --loss 1.5", "loss"),
        ("threshold cube --population 5", "population"),
        ("threshold cube -o plot.txt", ".png"),
    ],
)
def test_refusals(run, arguments, reason):
    status, _, error = run(*arguments.split())
    assert status == 2 and reason in error
