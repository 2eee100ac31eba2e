"""A decoder that is wired to one code, and the vectors of that code (VERIFY-21, PROTOCOL-17)."""

import json
from functools import cache
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from graphgkp import studies
from graphgkp.vectors.cases import load_cases

SETTINGS = {
    "a graph": ["decorated-pentagon", "--task", "transport"],
    "a CSS code": ["steane", "--task", "memory"],
    "a code that is not CSS": ["--graph=ZXIXZ,-XZZXI,-XIXZZ,IXZZX", "--task", "memory"],
    "a measurement": ["five-qubit", "--task", "Y"],
}


class Wired:
    """It knows setting.json and its variance, and of a request reads the record alone. It lists every error."""

    def __init__(self, folder, letters="IXYZ"):
        setting = json.loads(Path(folder, "setting.json").read_text())
        self.checks, self.observables, self.letters = setting["checks"], setting["observables"], letters
        self.variance = setting["request"]["covariance"]

    def weights(self, residual):
        combs = np.exp(-((np.array(residual)[:, None] + np.arange(-8, 8) / 2**0.5) ** 2) / (2 * self.variance))
        q, p = np.stack([combs[:, 0::2].sum(axis=1), combs[:, 1::2].sum(axis=1)], axis=1)
        return dict(zip(self.letters, [q[0] * p[0], q[1] * p[0], q[1] * p[1], q[0] * p[1]], strict=True))

    def decode(self, request):
        def bit(word):
            return (word[0] == "-") + sum(x for u, x in zip(word[1:], request["outcomes"], strict=True) if u != "I")

        weights = list(map(self.weights, request["residuals"]))
        syndrome = tuple(request.get("syndrome") or (bit(check) % 2 for check in self.checks))
        chances = np.zeros(2 ** len(self.observables))
        for error, flips in errors_by_syndrome((*self.checks,), (*self.observables,))[syndrome]:
            value = flips[0] ^ bit(self.observables[0]) % 2 if len(flips) == 1 else flips[1] + 2 * flips[0]
            chances[value] += np.prod([own[letter] for own, letter in zip(weights, error, strict=True)])
        chances /= chances.sum()
        return {"outcome": chances} if len(chances) == 2 else {"frame": dict(zip("IXZY", chances, strict=True))}


@cache
def errors_by_syndrome(checks, observables):
    def pairings(words, error):
        return tuple(sum("I" != a != b != "I" for a, b in zip(x[1:], error, strict=True)) % 2 for x in words)

    table = {}
    for error in product("IXYZ", repeat=len(observables[0]) - 1):
        table.setdefault(pairings(checks, error), []).append((error, pairings(observables, error)))
    return table


def make(run, *options):
    assert run("vectors", *options, "--loss", 0.2, "--op", "decode", "--count", 12, "--out", "set")[0] == 0


@pytest.mark.parametrize("name", SETTINGS)
def test_it_passes_its_own_vectors_and_fails_with_two_letters_swapped(run, name):
    make(run, *SETTINGS[name])
    right = studies.verify(Wired("set").decode, vectors="set").to_json()
    assert (right["ok"], right["passed"]) == (True, 12)
    for letters in ("IZYX", "IXZY", "IYXZ"):
        assert not studies.verify(Wired("set", letters).decode, vectors="set").ok


def test_the_checks_are_in_the_order_given(run):
    make(run, *SETTINGS["a code that is not CSS"])
    assert np.load("set/setting.npz")["checks"].tolist() == ["+ZXIXZ", "-XZZXI", "-XIXZZ", "+IXZZX"]
    wired = Wired("set")
    wired.checks.reverse()
    [diagnosis] = studies.verify(wired.decode, vectors="set").to_json()["diagnoses"]
    assert diagnosis["mistake"] == "checks-reversed"


def test_scrambled_vectors_are_not_for_it(run):
    make(run, *SETTINGS["a CSS code"])
    wired = Wired("set")
    assert run("vectors", *SETTINGS["a CSS code"], "--loss", 0.2, "--op", "decode", "--scramble", "-o", "mixed")[0] == 0
    assert not studies.verify(wired.decode, vectors="mixed").ok
    assert not Path("mixed/setting.json").exists()


def test_its_decision_alone_is_graded(run):
    make(run, *SETTINGS["a CSS code"])

    def deciding(pick):
        return lambda request: {"decision": pick(frame := Wired("set").decode(request)["frame"], key=frame.get)}

    result = studies.verify(deciding(max), vectors="set")
    assert (result.ok, "only a decision" in " ".join(str(result).split())) == (True, True)
    assert studies.verify(deciding(min), vectors="set").to_json()["failed"] == 12


def test_a_correction_is_checked_against_the_syndrome_and_classified(run):
    make(run, *SETTINGS["a CSS code"])
    wired = Wired("set")

    def correcting(pick):
        def decode(request):
            frame = wired.decode(request)["frame"]
            flips = {"I": (0, 0), "X": (0, 1), "Y": (1, 1), "Z": (1, 0)}[pick(frame, key=frame.get)]
            errors = errors_by_syndrome((*wired.checks,), (*wired.observables,))[tuple(request["syndrome"])]
            return {"correction": next("".join(error) for error, own in errors if own == flips)}

        return decode

    assert studies.verify(correcting(max), vectors="set").ok
    assert studies.verify(correcting(min), vectors="set").to_json()["failed"] == 12
    assert "syndrome" in str(studies.verify(lambda _: {"correction": "I" * 7}, vectors="set"))


def test_a_file_of_answers_that_is_cut_short_fails(run):
    make(run, *SETTINGS["a CSS code"])
    cases = json.loads(Path("set/decode.json").read_text())["cases"]
    for count, status in ((12, 0), (3, 1)):
        lines = (json.dumps({"id": case["id"], "output": case["expected"]}) for case in cases[:count])
        Path("answers.jsonl").write_text("\n".join(lines))
        found = run("verify", "--vectors", "set", "--answers", "answers.jsonl", "--json")
        assert (found[0], json.loads(found[1])["missing"]) == (status, 12 - count)
    assert run("verify", "--vectors", "set", "--answers", "answers.jsonl", "--case", cases[0]["id"])[0] == 0


@pytest.mark.parametrize(
    "options",
    [
        ["iceberg:4", "--task", "memory"],
        ["steane", "--task", "memory", "--erasure", 0.1],
        ["iceberg:4", "--task", "transport"],
        ["toric:2", "--task", "XI,IZ", "--scramble"],
        ["surface:5", "--task", "Y", "--op", "shot,recursion,select_branch,decode"],
    ],
)
def test_sets_for_several_qubits_and_large_codes_state_what_is_measured(run, options):
    status, _, err = run("vectors", *options, "--loss", 0.2, "--count", 3, "--out", "set")
    assert status == 0, err
    assert run("verify", "--vectors", "set", "--python", "graphgkp.protocol.server:answer")[0] == 0
    assert all("word" in case.input for case in load_cases(["set"]) if case.op in ("shot", "recursion"))
