"""Every feature of every op has cases, and every misreading of it is caught (VERIFY-16 to VERIFY-18, VERIFY-20)."""

import json
import math
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from graphgkp.conformance.diagnosis import diagnose
from graphgkp.conformance.drivers.in_process import PythonAdapter
from graphgkp.conformance.fuzz import fuzz
from graphgkp.conformance.grading import Outcome
from graphgkp.conformance.reports import Report
from graphgkp.conformance.runner import greet
from graphgkp.conformance.selection import Selection
from graphgkp.conformance.witnesses import Search, exact_reply, fails, goals_of
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.protocol import shapes
from graphgkp.protocol.features import features_of, features_of_op, size_of, slots_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp.vectors.cases import load_cases
from graphgkp.vectors.coverage import scope
from graphgkp.vectors.coverage.misreadings import effective_misreadings, misread, misreadings_in_context, misreadings_of
from graphgkp.vectors.coverage.space import variations_of, varied_input
from graphgkp.vectors.coverage.variations import GROWING, VARIATIONS
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.setting import Setting
from support.complete_vectors import completed, credit_all, is_witness

SLOW = os.environ.get("GRAPHGKP_THOROUGH")
"""Whether to run the mutants whose witness is a quadrature or large, which take seconds each."""


def is_quick(case):
    return not case.is_integral and "large" not in case.flags


def valid(cases, op):
    return [case for case in cases if case.op == op and not case.error]


@pytest.mark.parametrize("op", OPERATIONS)
def test_every_feature_and_the_largest_size_have_cases(cases, op):
    own = valid(cases, op)
    assert set().union(*(features_of(op, case.input) for case in own)) == set(scope.valid_features(op))
    assert max(size_of(case.input) for case in own) >= scope.LARGEST.get(op, 1)
    sized = {"graph", "graphs", "left", "blocks", "generator"} & set(features_of_op(op))
    assert bool(sized) == (op in scope.LARGEST)


@pytest.mark.parametrize(
    "op",
    [
        pytest.param(op, marks=[pytest.mark.slow] * (OPERATIONS[op].stage in ("recursion", "fusion")))
        for op in OPERATIONS
    ],
)
def test_every_mutant_is_caught_through_its_own_op(cases, op):
    """If this fails after a change to the schemas, run tests/support/complete_vectors.py."""
    own = valid(cases, op)
    slow = [] if SLOW else [case for case in own if not is_quick(case)]
    applying = {misreading for case in slow for misreading in misread(op, case.input)}
    named = [
        goal
        for goal in applying
        if op in ("local_rates", "mask_distribution") or any(str(goal) in x.comment for x in slow)
    ]
    goals = [*effective_misreadings(op), *misreadings_in_context(op)]
    search = Search(op, [goal for goal in goals if goal not in named], Setting())
    credit_all(search, [case for case in own if case not in slow])
    assert [goal for goal in search.open if SLOW or goal.anywhere not in applying] == []


def test_missing_witnesses_and_twins_are_found(cases):
    own = [case for case in valid(cases, "boosted_fusion") if not is_witness(case) and "cache-key" not in case.flags]
    whole, unmet = completed("boosted_fusion", own)
    assert unmet == []
    assert any(map(is_witness, whole)) and any("cache-key" in case.flags for case in whole)


def test_every_form_in_a_schema_has_a_name_and_every_field_a_mutant():
    for op in OPERATIONS:
        for slot in slots_of(op):
            forms = [x for x in slot.schema.get("anyOf", ()) if not {"title", "enum", "anyOf"} & set(x)]
            is_plain = not forms or forms[-1] == {"type": "null"} or slot.path.endswith(".input")
            assert is_plain, f"Name the forms of {slot.path} with shapes.form."
        mutated = {misreading.feature.partition(":")[0].partition(".")[0] for misreading in misreadings_of(op)}
        assert mutated >= set(OPERATIONS[op].input_schema["properties"])


def test_every_choice_that_may_be_left_out_has_a_wrong_default():
    optional = {
        slot.path.rpartition(".")[2] for op in OPERATIONS for slot in slots_of(op) if slot.optional and slot.choices
    }
    assert optional - set(scope.WRONG_DEFAULTS) == {"missing", "estimate", "byproduct", "rejected"}


def test_a_new_field_cannot_lack_cases(cases, monkeypatch):
    monkeypatch.setitem(shapes.FIELDS, "dark_counts", shapes.REAL)
    old = OPERATIONS["boosted_fusion"]
    monkeypatch.setitem(OPERATIONS, "newer", type(old)(**vars(old) | {"optional": ("dark_counts",)}))
    assert {"dark_counts given", "dark_counts ignored", "dark_counts rounded"} <= set(map(str, goals_of("newer")))


@pytest.mark.parametrize(
    ("name", "goals"), [("NOT_IN_CONTEXT", misreadings_in_context), ("NOT_AT_SIZE", effective_misreadings)]
)
def test_each_pattern_of_what_is_not_asked_for_lifts_a_goal(name, goals, monkeypatch):
    monkeypatch.setattr(f"graphgkp.vectors.coverage.misreadings.{name}", ())
    every = [(op, str(goal)) for op in OPERATIONS for goal in goals(op)]
    singly = [replace(x, patterns=pattern) for x in getattr(scope, name) for pattern in x.patterns.split(", ")]
    assert [x for x in singly if not any(x.covers(*goal) for goal in every)] == []


@pytest.mark.slow
def test_no_exemption_is_idle_or_seen_to_be_false(cases):
    for exemption in scope.NEVER_VALID:
        assert any(exemption.covers(op, name) for op in OPERATIONS for name in features_of_op(op)), exemption
    small = [case for case in cases if is_witness(case) and is_quick(case)]
    changes = [(case, misread(case.op, case.input)) for case in small]
    for exemption in scope.NO_EFFECT:
        assert any(exemption.covers(op, str(each)) for op in OPERATIONS for each in misreadings_of(op)), exemption
        tried = {
            (x.op, key): (x, change)
            for x, own in changes
            for key, change in own.items()
            if exemption.covers(x.op, str(key))
        }
        answered = {key: case for key, (case, change) in tried.items() if exact_reply(case.op, change()).output}
        assert [key for key, case in answered.items() if fails(case, tried[key][1]())] == []


def changed(op, change):
    """An adapter for one op: the exact engine, on a changed input."""
    return PythonAdapter({op: lambda x: answer(op, x | change(x), digits=14)})


def only(name, change):
    return lambda x: {name: change(x[name])} if name in x else {}


def first_twelve(residuals):
    return residuals[:12] + [[0, 0]] * len(residuals[12:])


def to_12_bits(residuals):
    return [x and (np.round(np.array(x) * 4096) / 4096).tolist() for x in residuals]


def aspect_in_single(lattice):
    is_meant = isinstance(lattice, str) and lattice.startswith("rectangular:")
    return f"rectangular:{float(np.float32(lattice.partition(':')[2]))}" if is_meant else lattice


def first_lattice(lattice):
    return lattice[0] if isinstance(lattice, list) and isinstance(lattice[0], str) else lattice


@pytest.mark.parametrize(
    ("change", "mistake", "evidence"),
    [
        (only("covariance", lambda x: np.float32(x).tolist()), "input-precision", "`covariance` to single precision"),
        (only("residuals", to_12_bits), "input-precision", "`residuals` to 12 binary places"),
        (only("lattice", first_lattice), "ignored-field", "`lattice:list` first for all"),
        (only("readout_variance", math.sqrt), "sigma-for-variance", "making this mistake"),
        (only("incoming_frame", lambda x: x.replace("Y", "X")), "ignored-field", "`incoming_frame` with Y as X"),
        (only("residuals", first_twelve), "ignored-field", "sizes above"),
        (only("incoming_frame", lambda x: x[::-1]), "ignored-field", "`incoming_frame` reversed"),
        (only("lattice", aspect_in_single), "input-precision", "`lattice:rectangular` to single precision"),
        (lambda x: {"rule": x.get("rule", "closest-coset")}, "ignored-field", "`rule` with a wrong default"),
        (lambda x: {"incoming_frame": None} if "pair" in x else {}, "ignored-field", "absent beside `task:transport`"),
        (lambda _: {"sector_priors": None}, "ignored-field", "`sector_priors` as absent"),
    ],
)
@pytest.mark.slow
def test_a_subtly_wrong_decode_fails_and_is_named(cases, change, mistake, evidence):
    own = [case for case in valid(cases, "decode") if is_witness(case) or "/triangle" in case.id]
    own = [case for case in own if is_quick(case) or (evidence == "sizes above" and not case.is_integral)]
    [found] = diagnose(greet(changed("decode", change)).run_all(own))
    assert (found.mistake, evidence in found.evidence) == (mistake, True), found


def diagonal(covariance):
    return np.diag(np.diag(covariance)).tolist() if isinstance(covariance, list) else covariance


@pytest.mark.parametrize(
    ("change", "without"),
    [
        (only("covariance", diagonal), "covariance:joint rejected noise lattice:list"),
        (only("lattice", lambda x: x[::-1] if isinstance(x, list) else x), "lattice:d4 lattice:rows lattice:object"),
        (lambda x: {"incoming_frame": None} if "readings" in x else {}, "syndrome"),
        (lambda x: {"rule": "exact"} if "readings" in x else {}, "syndrome"),
        (lambda x: {"lattice": "square"} if "readings" in x else {}, "lattice:list"),
        (only("residuals", lambda x: x[:14] + [[0, 0]] * len(x[14:])), "graph:code"),
    ],
)
def test_a_mistake_in_one_context_is_caught_whatever_else_is_declined(cases, change, without):
    selection = Selection(op="decode", without=[*without.split(), "reals"], skip_flag=["quadrature"])
    own = [case for case in selection.of(cases) if is_witness(case)]
    assert any(fails(case, case.input | change(case.input)) for case in own if change(case.input))


@pytest.mark.parametrize(
    "change",
    [
        only("incoming_frame", lambda x: x[:16].ljust(len(x), "I")),
        only("readings", lambda x: x[:16] + [reading and 0 for reading in x[16:]]),
        only("lattice", lambda x: x[:16] + x[:1] * len(x[16:]) if isinstance(x, list) else x),
        only("noise", lambda x: x | only("loss", lambda y: np.resize(y[:8], len(y)).tolist() if np.ndim(y) else y)(x)),
    ],
)
def test_one_field_that_is_cut_short_on_a_large_code_is_caught(cases, change):
    own = [case for case in valid(cases, "decode") if "large" in case.flags]
    assert any(fails(case, changed) for case in own if (changed := case.input | change(case.input)) != case.input)


def test_what_an_adapter_declines_is_not_sent_and_is_named_in_the_verdict(cases):
    def local_posterior(x):
        assert "noise" not in x and not isinstance(x.get("lattice"), list) and "/" not in json.dumps(x)
        return answer("local_posterior", x, digits=14)

    hello = {
        "ops": ["local_posterior"],
        "without": {"local_posterior": ["noise", "lattice:list", "lattice:rows", "nosie"]},
    }
    found = greet(PythonAdapter({"hello": lambda _: hello, "local_posterior": local_posterior})).run_all(cases)
    report = Report(found, [], str)
    assert report.verdict().endswith(
        f"Not covered: {len(OPERATIONS) - 1} other ops; "
        "in local_posterior: lattice:rows, lattice:list, noise, rule:hard, reals."
    )
    assert report.to_json()["not_covered"]["features"] == {
        "local_posterior": ["lattice:rows", "lattice:list", "noise", "rule:hard", "reals"]
    }
    assert found.notes == ('hello lists the unknown feature "nosie".',)


def test_a_pass_on_short_small_inputs_says_so(cases):
    hello = {"max_size": 7}
    adapter = PythonAdapter({"hello": lambda _: hello, "decode": lambda x: answer("decode", x, digits=14)})
    found = greet(adapter).run_all([x for x in cases if x.id.startswith(("decode/cube", "decode/family-11"))])
    assert "in decode: 53-bit inputs, sizes above 7, " in Report(found, [], str).verdict()


def test_an_adapter_that_dies_of_a_field_fails_and_is_told_to_decline_it(cases):
    def local_posterior(x):
        return answer("local_posterior", x | {"covariance": x["covariance"]}, digits=14)

    own = [case for case in valid(cases, "local_posterior") if is_witness(case)]
    verification = greet(PythonAdapter(local_posterior)).run_all(own)
    assert {failure.outcome for failure in verification.failures} == {Outcome.CRASHED}
    assert 'list it under "without"' in Report(verification, [], str).failure_text(verification.failures[0])
    [found] = diagnose(verification)
    assert (found.mistake, found.evidence) == ("ignored-field", "no case passes that has noise")


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [only("covariance", lambda x: np.float32(x).tolist()), lambda _: {"incoming_frame": None}]
)
def test_fuzzing_draws_from_the_same_space(change, monkeypatch):
    monkeypatch.setattr("graphgkp.conformance.fuzz.SHRINK_SECONDS", 0.1)
    selection = Selection(op="decode", max_size=4, without=["rejected", "noise", "lattice:object", "covariance:joint"])
    [failure] = fuzz(greet(changed("decode", change)), selection, 60).failures
    assert failure.outcome is Outcome.WRONG


def test_a_thorough_set_keeps_the_seeds_cases_and_the_typed_options(run):
    Path("ring.txt").write_text("0 1\n1 2\n2 3\n3 0\n")
    common = [
        "vectors",
        "ring.txt",
        "--op",
        "decode",
        "--count",
        3,
        "--rule",
        "exact",
        "--lattice",
        "hex",
        "--loss",
        0.2,
    ]
    assert run(*common, "--out", "plain")[0] == 0
    assert run(*common, "--out", "more", "--thorough", "--without", "rejected,reals")[0] == 0
    plain, more = load_cases(["plain"]), load_cases(["more"])
    assert more[:3] == plain
    assert {json.dumps([x.input[key] for key in ("graph", "rule", "lattice")]) for x in more} == {
        json.dumps([plain[0].input["graph"], "exact", "hex"])
    }
    assert {x.input["covariance"] for x in more} == {plain[0].input["covariance"]}
    for change in only("residuals", to_12_bits), only("readout_variance", math.sqrt):
        assert [greet(changed("decode", change)).run_all(own).ok for own in (plain, more)] == [True, False]


def test_a_typed_noise_is_kept_under_the_rule_hard():
    setting = Setting(noisy=noisy_blocks("square", 0.04, 1))
    [hard] = [each for each in variations_of("local_posterior", setting) if each.name == "hard_decisions"]
    fields = varied_input("local_posterior", hard, Draws(), setting)
    assert (fields["rule"], fields["covariance"]) == ("hard", 0.04)


def test_variations_have_names_of_their_own():
    """A name seeds its draws."""
    for op in OPERATIONS:
        names = [variation.name for variation in variations_of(op, Setting())]
        assert len(names) == len(set(names))
    assert set(GROWING) <= {variation.name for variation in VARIATIONS}
