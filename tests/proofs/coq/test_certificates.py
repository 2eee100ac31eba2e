"""Certificates of vectors (PROOF-1): which get one, how they are written, and that a wrong vector's fails."""

import json
import subprocess
from dataclasses import replace

import pytest

from graphgkp.vectors.certificates import OPS
from graphgkp.vectors.making import answered, drafted
from graphgkp_proofs.coq import certificates
from graphgkp_proofs.coq.build import built
from graphgkp_proofs.coq.programs import Rejected
from graphgkp_proofs.coq.statements import NotCovered, statement, theorem_name

SMALL_SET = ("vectors", "triangle", "--loss", "0.1", "--count", "2", "--out", "set")


@pytest.fixture(scope="module")
def kernel():
    with built([certificates.CHECKER]) as folder:
        yield folder


def test_over_100_golden_vectors_have_one_under_both_rules_on_both_lattices(cases):
    found, _ = certificates.statements(cases)
    covered = [case for case in cases if case.id in found]
    assert len({theorem_name(case) for case in covered}) == len(covered) >= 100
    kinds = {(case.op, case.rule, lattice) for case in covered for lattice in case.lattices}
    assert {(op, r, x) for op in OPS for r in ("exact", "closest-coset") for x in ("square", "hex")} <= kinds


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"lattice": "rectangular:2"}, "neither square nor hexagonal"),
        ({"prior": {"I": 1}}, "field prior"),
        ({"rule": "hard"}, "the rule is hard"),
        ({"covariance": 5000}, "points"),
        ({"covariance": 1e-200}, "variance is below"),
        ({"covariance": "sqrt(2)/20"}, "irrational"),
    ],
)
def test_a_vector_outside_the_model_gets_a_reason_and_no_theorem(case, change, reason):
    plain = case("local_posterior/plain-1")
    with pytest.raises(NotCovered, match=reason):
        statement(replace(plain, input=plain.input | change))


def test_writing_needs_no_coq_and_states_the_stored_digits(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    status, out, _ = run(*SMALL_SET, "--certificates", "--json")
    assert (status, json.loads(out)["certificates"]["cases"]) == (0, {"local_posterior": 2, "decode": 2})
    stored = json.loads((tmp_path / "set/local_posterior.json").read_text())["cases"][0]["expected"]["posterior"]["X"]
    written = (tmp_path / "set/certificates/Vectors/local_posterior.v").read_text()
    assert f"Digits {stored.partition('e')[0].replace('.', '')}" in written


def test_nothing_of_a_users_is_overwritten_and_no_certificate_is_left_stale(run, tmp_path):
    assert "Only local_posterior and decode" in run(*SMALL_SET, "--certificates", "--op", "carry")[2]
    assert run("vectors", "--list", "--certificates")[0] == 2
    (tmp_path / "set/certificates").mkdir(parents=True)
    assert "could be overwritten" in run(*SMALL_SET, "--certificates")[2]
    (tmp_path / "set/certificates").rmdir()
    assert run(*SMALL_SET, "--certificates")[0] == 0
    assert "left out of date" in run(*SMALL_SET, "--seed", "1")[2]


def test_a_set_with_no_certificate_says_so_and_offers_no_check(run):
    out = run(*SMALL_SET, "--lattice", "rectangular:2", "--op", "local_posterior", "--certificates")[1]
    assert out.endswith("neither square nor hexagonal.\nNo vector of this set has a certificate.\n")


@pytest.mark.kernel
def test_a_written_set_checks_with_coq_alone(run, tmp_path):
    written = json.loads(run(*SMALL_SET, "--lattice", "hex", "--certificates", "--json")[1])["certificates"]
    done = subprocess.run(written["check"], shell=True, cwd=written["folder"], capture_output=True, text=True)
    assert (done.returncode, done.stdout.split()[-1]) == (0, "Checked."), done.stderr
    assert (tmp_path / "set/certificates/Vectors/decode.vo").is_file()


def _with_one_digit_changed(text, place):
    return text[:place] + str((int(text[place]) + 1) % 10) + text[place + 1 :]


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("name", "field", "key", "place"),
    [
        ("local_posterior/plain-1", "posterior", "Z", 30),
        ("decode/triangle-2", "outcome", 0, 30),
        ("decode/negative-3", "frame", "Y", 12),
    ],
)
def test_one_changed_digit_fails_even_the_last(kernel, case, name, field, key, place):
    right = case(name)
    certificates.check(kernel, [statement(right)])
    values = right.expected[field].copy()
    values[key] = _with_one_digit_changed(values[key], place)
    with pytest.raises(Rejected, match="could not be certified"):
        certificates.check(kernel, [statement(replace(right, expected={field: values}))])


@pytest.mark.kernel
def test_the_other_rule_or_another_outcome_fails(kernel, case):
    right = case("decode/triangle-1")
    flipped = [None if bit is None else bit ^ (block == 0) for block, bit in enumerate(right.input["outcomes"])]
    for change in ({"rule": "closest-coset"}, {"outcomes": flipped}):
        with pytest.raises(Rejected, match="could not be certified"):
            certificates.check(kernel, [statement(replace(right, input=right.input | change))])


@pytest.mark.kernel
def test_any_labelling_mixed_blocks_a_known_frame_and_ratios_are_stated_rightly(kernel):
    fields = {
        "graph": {"edges": [[9, 4], [4, 2], [2, 7], [7, 9], [9, 2]], "input": 7},
        "lattice": ["hex", "square", "hex"],
        "covariance": [["1/30", "1/70"], ["1/70", 0.021264868785333794]],
        "residuals": [["1/3", -1e-9], [1000.25, 0.1], [-0.3, 0.2]],
        "word": "ZXZ",
        "outcomes": [1, 0, 0],
        "incoming_frame": "XII",
        "task": "X",
    }
    certificates.check(kernel, [statement(answered(drafted("decode", "mixed", fields)))])
