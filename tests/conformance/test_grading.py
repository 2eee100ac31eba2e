"""Tolerances and predicates (VERIFY-4 to VERIFY-7)."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from conformance.damage import damaged
from graphgkp.conformance.drivers.in_process import as_reply
from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.replies import refusal
from graphgkp.conformance.tolerance import PROFILES, tolerance_of
from graphgkp.errors import InputError
from graphgkp.protocol.features import SEVERAL, features_of
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Graded
from graphgkp.vectors.cases import load_cases

VALID = [case for case in load_cases() if not case.error]


def outcome(case, profile="float64", **changes):
    return grade(case, as_reply(case.expected | changes), PROFILES[profile]).outcome


def test_each_expected_answer_passes_and_needs_each_graded_field():
    for case in VALID:
        assert outcome(case, "exact") is Outcome.PASS, case.id
    for case in {case.op: case for case in VALID}.values():
        for name, value in case.expected.items():
            needed = case.operation.outputs[name].graded is not Graded.NEVER and value is not None
            assert (outcome(case, **{name: None}) is Outcome.WRONG) == needed, (case.id, name)


@pytest.mark.parametrize(
    ("profile", "expected", "actual", "accepted"),
    [
        ("float64", "1e-200", "1.0000000009e-200", True),
        ("float64", "1e-200", "1.000000002e-200", False),
        ("float64", "1e-200", "0", False),
        ("float64", "1e-400", "0", True),
        ("float64", "0", "1e-299", False),
        ("float32", "1e-20", "1.0009e-20", True),
        ("float32", "1e-20", "1.002e-20", False),
        ("float32", "1e-31", "0", True),
        ("exact", "1e-4000000", "0", False),
        ("exact", "1e-4000000", "1.00000000000000000000000000001e-4000000", True),
        ("float64", "inf", "inf", True),
        ("float64", "inf", "1e300", False),
    ],
)
def test_tolerance_is_relative_down_to_its_floor(profile, expected, actual, accepted):
    assert PROFILES[profile].accepts(Decimal(expected), Decimal(actual)) is accepted


@pytest.mark.parametrize("value", ["1", "-1e-3", "nan", "inf", "tight"])
def test_a_tolerance_that_accepts_anything_is_refused(value):
    with pytest.raises(InputError, match="from 0 to below 1"):
        tolerance_of(relative=value)


@pytest.mark.parametrize("value", [float("nan"), "nan", float("inf"), True, None, "", [0.5], "1e99999999999999999999"])
def test_what_is_no_probability_is_wrong(case, value):
    assert outcome(case("wrapped_sum/wide-1"), sum=value) is Outcome.WRONG


def test_refusals(case):
    valid, invalid = case("decode/cube-1"), case("decode/invalid-inaccessible")
    replies = [refusal(code, "") for code in ("inaccessible", "other", "unsupported")] + [as_reply({})]
    found = [[grade(each, reply, PROFILES["float64"]).outcome for reply in replies] for each in (valid, invalid)]
    assert found == [["rejected", "rejected", "unsupported", "wrong"], ["pass", "wrong", "unsupported", "wrong"]]


def test_a_basis_must_span_the_whole_signed_group(case):
    cube = case("graph_code/catalogue-3")
    first, *rest = cube.expected["checks"]
    assert outcome(cube, checks=[*rest, first]) is Outcome.PASS
    for checks in ([rest[0], *rest], ["-" + first[1:], *rest], [cube.expected["logical_x"], *rest], rest):
        assert outcome(cube, checks=checks) is Outcome.WRONG


def test_a_lattice_must_be_neither_smaller_nor_moved(case):
    module = case("compile/paper-1")
    first, *rest = module.expected["generator"]
    for factor, result in ((-1, Outcome.PASS), (3, Outcome.WRONG), (0, Outcome.WRONG), (1 + 1e-7, Outcome.WRONG)):
        assert outcome(module, generator=[[factor * float(x) for x in first], *rest]) is result
    assert outcome(module, logical_x=module.expected["logical_z"]) is Outcome.WRONG


def test_a_tie_goes_to_the_first_unless_rounding_broke_it_and_a_near_tie_is_free_within_the_tolerance(case):
    tie, near = case("local_decision/tie-order-1"), case("local_decision/near-tie-1")
    assert [name for name in "IXYZ" if outcome(tie, decision=name) is Outcome.PASS] == ["I"]
    broken = tie.expected["posterior"] | {"X": float(tie.expected["posterior"]["X"]) + 1e-16}
    assert [name for name in "IXYZ" if outcome(tie, decision=name, posterior=broken) is Outcome.PASS] == ["I", "X"]
    other = {"I": "X", "X": "I"}[near.expected["decision"]]
    assert [outcome(near, profile, decision=other) for profile in ("float64", "float32")] == ["wrong", "pass"]
    for point in case("closest_point/tie-3").expected["ties"]:
        assert outcome(case("closest_point/tie-3"), closest=point) is Outcome.PASS
    near = case("closest_point/near-tie-1")
    other = [float(near.expected["closest"][0]) + 2, 0.125]
    assert [outcome(near, profile, closest=other) for profile in ("float64", "float32")] == ["wrong", "pass"]


def test_a_threshold_is_decided_as_far_as_the_profile_can(case):
    met, equal = case("decide/threshold-1"), case("local_decision/threshold-equal-1")
    assert [outcome(met, profile, status="low_confidence") for profile in ("float64", "float32")] == ["wrong", "pass"]
    assert equal.expected["available"] == "WXYZ"
    assert [outcome(equal, profile, available="") for profile in ("exact", "float64")] == ["wrong", "pass"]


def test_sectors_are_neither_repeated_nor_left_out(case):
    table = case("sector_table/correlated-1")
    first, *rest = table.expected["sectors"]
    assert outcome(table, sectors=[*rest, first | {"error": "YY"}]) is Outcome.PASS
    assert outcome(table, sectors=rest) is Outcome.WRONG
    assert outcome(table, sectors=[first, *rest, first | {"error": "YY"}]) is Outcome.WRONG


def test_a_less_reliable_word_is_wrong():
    messages = []
    own = (case for case in VALID if case.op == "reliable_branch")
    for chosen in (
        case for case in own if SEVERAL not in features_of(case.op, case.input) and len(case.input["posteriors"]) < 9
    ):
        fields = {name: chosen.input[name] for name in ("graph", "task", "available") if name in chosen.input}
        fields.setdefault("available", ["WXYZ"] * len(chosen.input["posteriors"]))
        lightest = answer("select_branch", fields | {"policy": "minimal"})
        messages.append(grade(chosen, as_reply(chosen.expected | lightest), PROFILES["float64"]).message)
    assert {message.partition(": expected")[0] for message in messages} == {"", "word: its expected error"}


@settings(max_examples=600)
@given(st.sampled_from(VALID), st.data())
def test_a_damaged_answer_is_graded(case, data):
    output = data.draw(damaged(case.expected, [float("nan"), float("inf"), 1e308, "1e999999999"]))
    assert grade(case, as_reply(output), PROFILES["float64"]).outcome in (Outcome.PASS, Outcome.WRONG)
