"""Audits and records on codes that are large, or are given by their stabilizers (AUDIT-1 to AUDIT-3, RECORD-3)."""

import json
from pathlib import Path

import numpy as np
import pytest

import graphgkp

SIGNED = ["-XZZXI", "IXZZX", "-XIXZZ", "ZXIXZ"]
THROUGH_RECORDS = """import graphgkp
def decode_batch(request):
    found = graphgkp.decode_arrays(**request, units="displacement")
    return {key: found[key] for key in ("outcome", "frame") if key in found}
"""
CODES = [("surface:5", "X"), ("surface:5", "memory"), ("surface:7", "Z"), ("ring:200", "X"), ("signed.txt", "Y")]


def audited(run, *arguments):
    status, out, err = run("audit", *arguments, "--json")
    assert status == 0, err
    return json.loads(out)


@pytest.mark.parametrize(("code", "task"), CODES)
def test_the_fast_engine_in_batches_agrees_with_the_simulation(run, code, task):
    Path("signed.txt").write_text("\n".join(SIGNED))
    Path("mine.py").write_text(THROUGH_RECORDS)
    options = [code, "--task", task, "--loss", 0.25, "--shots", 40, "--ablation-shots", 0, "--no-files"]
    against = audited(run, *options, "--python", "mine.py")["decoder"]["against_exact"]
    assert (against["both_decided"], against["log_odds_error"]["largest"] < 1e-8) == (40, True)


def test_closest_coset_is_left_out_with_its_reason_and_nothing_stands_in(run):
    noise = ["--sigma", 0.15, "--loss", 0.25]
    options = ["surface:7", *noise, "--shots", 20]
    alone = audited(run, *options)
    assert (alone["rules"]["closest-coset"], alone["ablations"], alone["settings"]["policy"]) == (None, {}, "reliable")
    assert "unseen" in alone["closest_coset_left_out"]
    assert "Left out: the rule closest-coset" in Path("graphgkp-audit.html").read_text()

    run("audit", *options, "--write-shots", "shots.csv")
    assert run("decode", "--graph", "surface:7", "shots.csv", *noise, "--engine", "fast", "-o", "a.npz")[0] == 0
    against = audited(run, *options, "--answers", "a.npz", "--worst", 1)["decoder"]["against_exact"]
    assert against["log_odds_error"]["largest"] < 1e-8
    reference = ["--python", "graphgkp.protocol.server:answer"]
    assert run("verify", "--vectors", "graphgkp-audit.vectors.jsonl", *reference)[0] == 0


def test_the_audit_of_a_memory_gives_no_advice_about_words(run):
    status, out, _ = run("audit", "surface:5", "--task", "memory", "--sigma", 0.5, "--shots", 300, "--no-files")
    assert (status, "Left out" in out) == (0, True)
    assert not [advice for advice in ("word", "complete syndrome", "task memory)") if advice in " ".join(out.split())]


@pytest.mark.parametrize("graph", [SIGNED, ",".join(SIGNED), {"stabilizers": SIGNED}, "surface:5"])
def test_a_record_may_list_its_stabilizers_or_name_a_family(run, graph):
    code, random = graphgkp.graph_code(graph if graph == "surface:5" else SIGNED), np.random.default_rng(0)
    arrays = {
        "residuals": random.uniform(-0.3, 0.3, (1, code.blocks, 2)),
        "syndrome": random.integers(0, 2, (1, code.blocks - 1)),
    }
    settings = {"task": "memory", "covariance": 0.05}
    Path("r.json").write_text(
        json.dumps({"graph": graph} | settings | {key: x[0].tolist() for key, x in arrays.items()})
    )
    expected = graphgkp.decode_arrays(graph=code, **settings, **arrays)["frame"][0]
    for engine in ("exact", "fast"):
        [record] = json.loads(run("decode", "r.json", "--engine", engine, "--json")[1])["records"]
        assert list(map(float, record["frame"].values())) == pytest.approx(expected, rel=1e-9)


def test_counts_beyond_a_machine_word_keep_their_digits_in_an_array(run):
    assert run("vectors", "ring:100", "--op", "accessibility", "--task", "X", "--out", "set")[0] == 0
    [case] = json.loads(Path("set/accessibility.json").read_text())["cases"]
    assert list(map(int, np.load("set/accessibility.npz")["expected.counts"][0])) == case["expected"]["counts"]
    assert max(case["expected"]["counts"]) > 2**63
