"""A user's decoder in batches (PROTOCOL-16, AUDIT-1, AUDIT-2), and through files (AUDIT-3)."""

import json
import re
import sys
from pathlib import Path

import numpy as np
import pytest

import graphgkp
from audit.test_user_decoder import EXPERIMENTS, compare
from graphgkp.audit import parities
from graphgkp.audit.records import Requests
from graphgkp.audit.tables import reversals
from graphgkp.audit.user_decoder import USER
from graphgkp.conformance.batches import one_shot
from graphgkp.conformance.guesses import BadAnswer, Classes, read_guesses
from graphgkp.exact.branches.branch import characters
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import flatten
from graphgkp.fast import run_shots
from graphgkp.protocol.server import answer
from support.records import refused

FLAT = [name for name, experiment in EXPERIMENTS.items() if len(experiment.levels) == 1]
CUBE = EXPERIMENTS["a signed logical"]


def exact_in_batches(request):
    outputs = [answer("decode", one_shot(request, row), digits=12) for row in range(len(request["residuals"]))]
    if "outcome" in outputs[0]:
        return {"outcome": np.array([output["outcome"] for output in outputs], dtype=float)}
    return {"frame": np.array([list(output["frame"].values()) for output in outputs], dtype=float)}


def as_log_odds(request):
    [logs] = map(np.log, exact_in_batches(request).values())
    return {"log_odds": logs[:, 0] - logs[:, 1] if logs.shape[1] == 2 else logs + 7}


@pytest.mark.parametrize("decoder", [exact_in_batches, as_log_odds])
@pytest.mark.parametrize("name", FLAT)
def test_the_exact_engine_in_batches_agrees_with_the_reference(name, decoder):
    contrast = compare(EXPERIMENTS[name], {"decode_batch": decoder}, 12).contrasts[USER]
    assert contrast.total_variation.count == contrast.both_decided > 3
    assert contrast.log_odds_error.largest < (1e-3 if name == "correlated" else 1e-9)
    assert (contrast.decisions_differ, contrast.statuses_differ) == (0, 0)


def test_outcomes_show_the_errors_syndrome_and_are_otherwise_uniform():
    normals, requests = np.random.default_rng(1).standard_normal((4000, CUBE.normals)), Requests(CUBE)
    shots = run_shots(CUBE, CUBE.displace(normals))
    batches = list(requests.batches(normals, shots, chosen := np.flatnonzero(shots.status != 1)))
    assert sorted(np.concatenate([batch.indices for batch in batches])) == chosen.tolist()
    for batch in batches:
        assert (shots.word[batch.indices] == shots.word[batch.indices[0]]).all()
        branch = requests.branch_of(shots, batch.indices[0])
        for row, index in enumerate(batch.indices[:20]):
            seen = characters(branch, one_shot(batch.fields, row)["outcomes"])
            error = parities.label_of(shots.classes[index])
            assert (seen.syndrome, seen.raw) == (branch.observed_syndrome(error), batch.shifts[row])
    assert np.concatenate([x.shifts ^ shots.truth[x.indices] for x in batches]).mean() == pytest.approx(0.5, abs=0.04)


def test_outcomes_are_drawn_for_more_blocks_than_a_machine_word_has_bits():
    code = flatten((graphgkp.graph_code("triangle"),) * 7)
    check, coins = code.signed(code.check_labels[-1]), np.random.default_rng(0).integers(0, 2, (50, code.blocks))
    outcomes = parities.of_single_blocks((check,), code.blocks).satisfied(coins)
    assert code.blocks == 128
    assert (outcomes[:, list(pauli.support(check.label))].sum(axis=1) % 2 == check.sign).all()


def chances(field, bits, odds):
    return np.exp(read_guesses({"log_odds": odds}, Classes(field, bits), 1, len(odds)).logs).tolist()


def test_infinite_log_odds_are_certainty():
    assert chances("outcome", 1, [np.inf, "-inf", 0]) == [[1, 0], [0, 1], [0.5, 0.5]]
    assert chances("frame", 2, [[0, 0, np.inf, 0], [5, -np.inf, -np.inf, 5]]) == [[0, 0, 0, 1], [0.5, 0, 0.5, 0]]
    for bad in ([np.inf, np.inf, 0, 0], [-np.inf] * 4, [0, np.nan, 0, 0]):
        with pytest.raises(BadAnswer):
            chances("frame", 2, [bad])
    sure = compare(CUBE, {"decode_batch": lambda x: {"log_odds": np.full(len(x["residuals"]), np.inf)}}, 400)
    assert (0.5 in sure.scores[USER].error_rate, sure.scores[USER].claimed_error_rate.value) == (True, 0)


def faulty(fault):
    def decode_batch(request):
        rare = request["residuals"][:, 0, 0] > 0.35
        if fault == "crash" and rare.any():
            raise ZeroDivisionError("at the edge")
        return {"outcome": np.where(rare[:, None] & (fault == "nan"), np.nan, [0.5, 0.5])}

    return {"decode_batch": decode_batch}


@pytest.mark.parametrize(("fault", "code"), [("nan", "invalid_reply"), ("crash", "decoder_failed")])
def test_a_fault_names_its_shot(fault, code):
    experiment = EXPERIMENTS["complete syndrome"]
    with pytest.raises(graphgkp.InputError) as caught:
        compare(experiment, faulty(fault), 3000)
    normals = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(0,))).standard_normal((3000, 10))
    first = np.flatnonzero(run_shots(experiment, experiment.displace(normals)).residuals[:, 0] > 0.35)[0] + 1
    assert (caught.value.code, re.match(r"On shot ([\d,]+), ", caught.value.message)[1]) == (code, f"{first:,}")
    assert ("at the edge" if fault == "crash" else "[nan, nan]") in caught.value.message


@pytest.mark.parametrize("output", [{"outcome": [0.5, 0.5]}, {"frame": [[1, 0]]}, np.ones((3, 2)), {"outcome": "x"}])
def test_a_wrong_shape_names_the_batch(output):
    with refused("invalid_reply", "On shot 1, .*first of a batch of 3"):
        compare(EXPERIMENTS["complete syndrome"], {"decode_batch": lambda _: output}, 3)


AUDIT = ["audit", "triangle", "--loss", 0.2, "--shots", 300, "--ablation-shots", 0, "--no-files", "--json"]
HARD = """import json, sys
def decode_batch(request):
    return {"log_odds": [-3 + 6 * (sum(x for x in row if x and x > 0) % 2) for row in request["outcomes"]]}
def decode(request):
    return {"log_odds": decode_batch({"outcomes": [request["outcomes"]]})["log_odds"][0]}
def hello(_):
    return {"ops": ["decode_batch"]}
if __name__ == "__main__":
    for line in map(json.loads, sys.stdin):
        assert line["op"] != "decode"
        print(json.dumps({"id": line["id"], "output": globals()[line["op"]](line["input"])}), flush=True)
"""


def marks(run, *arguments):
    status, out, err = run(*arguments)
    assert status == 0, err
    return json.loads(out)["decoder"]


def test_every_way_to_ask_gives_the_same_audit(run):
    Path("hard.py").write_text(HARD)
    ways = (["--python", "hard.py"], ["--python", "hard.py:decode"], ["--adapter", f"{sys.executable} hard.py"])
    first, *others = (marks(run, *AUDIT, "--gamma-local", 0.5, "--policy", "checks", *way) for way in ways)
    assert others == [first, first]
    assert first["error_rate"] < 0.3


@pytest.mark.parametrize(
    ("task", "shots", "answers"),
    [("X", "s.npz", "a.npz"), ("transport", "s.csv", "a.csv"), ("memory", "s.npz", "a.jsonl")],
)
def test_shots_go_out_and_answers_come_back(run, task, shots, answers):
    audit = [*AUDIT, "--task", task, *["--gamma-local", 0.5] * (task != "memory")]
    written = json.loads(run(*audit, "--write-shots", shots)[1])
    noise = ["--sigma", 0.15, "--loss", 0.2]
    status, _, err = run("decode", "triangle", shots, "--task", task, *noise, "--engine", "fast", "--out", answers)
    assert (status, "warning" in err, 100 < written["records"] <= 600) == (0, False, True), err
    assert marks(run, *audit, "--answers", answers)["against_exact"]["log_odds_error"]["largest"] < 1e-9
    assert "They answer other shots" in run(*audit, "--answers", answers, "--seed", 1)[2]


def test_a_file_of_answers_must_answer_each_shot_in_order(run):
    run(*AUDIT, "--write-shots", "shots.npz")
    ids = np.load("shots.npz")["id"]
    odds = np.where(np.arange(600) == 416, np.nan, 1)
    for fields, message in (
        ({"id": ids[:-1], "log_odds": np.ones(599)}, "end before shot 600"),
        ({"id": np.append(ids, 1), "log_odds": np.ones(601)}, "more answers than shots"),
        ({"id": ids[::-1], "log_odds": np.ones(600)}, "Keep the order"),
        ({"id": ids, "log_odds": odds}, "On shot 417"),
        ({"log_odds": np.ones(600)}, "no `id`"),
        ({"id": ids, "outcome": np.ones(600)}, "shape"),
    ):
        np.savez("answers.npz", **fields)
        status, out, err = run(*AUDIT, "--answers", "answers.npz")
        assert (status, out, message in err) == (2, "", True), err


def test_json_lines_may_hold_infinite_log_odds_as_python_writes_them(run):
    run(*AUDIT, "--write-shots", "shots.npz")
    ids = np.load("shots.npz")["id"].tolist()
    odds = [np.inf, -np.inf] * (len(ids) // 2)
    np.savez("answers.npz", id=ids, log_odds=odds)
    lines = (json.dumps({"id": id, "log_odds": x}) for id, x in zip(ids, odds, strict=True))
    Path("answers.jsonl").write_text("\n".join(lines))
    arrays, text = (json.loads(run(*AUDIT, "--answers", f"answers.{x}")[1])["decoder"] for x in ("npz", "jsonl"))
    assert arrays == text


def test_verify_takes_a_decoder_that_only_has_batches(run):
    Path("mine.py").write_text("from audit.test_batches import as_log_odds as decode_batch")
    assert run("verify", "--python", "mine.py", "--case", "decode/triangle-*", "--rtol", "1e-8")[0] == 0


def test_a_reversed_sign_is_pointed_out():
    def reversed_odds(request):
        return {"log_odds": -as_log_odds(request)["log_odds"]}

    wrong, right = (reversals(compare(CUBE, {"decode_batch": each}, 100)) for each in (reversed_odds, as_log_odds))
    assert (len(wrong), right) == (1, [])
