"""The committed vectors and schemas (VERIFY-1 to VERIFY-3, VERIFY-9)."""

import json
import os
import re
import shutil
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft202012Validator

from graphgkp.conformance.committed import _settled, differences
from graphgkp.errors import InputError
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.reals import CONTEXT
from graphgkp.protocol.server import answer
from graphgkp.specs_path import specs_path
from graphgkp.vectors.cases import committed_folder, load_cases, read_vector_file
from graphgkp.vectors.flags import FLAGS
from graphgkp.vectors.tables import Place, leaves
from support.complete_vectors import is_witness

SAMPLES = Path(__file__).parent / "samples"


@pytest.mark.slow
def test_regenerating_changes_nothing(run, cases):
    """The two quadratures take as long as all the rest, so they are left to a run with GRAPHGKP_THOROUGH=1."""
    ops = [op for op in OPERATIONS if os.environ.get("GRAPHGKP_THOROUGH") or "gamma" not in OPERATIONS[op].required]
    verdict = f"All {sum(case.op in ops for case in cases)} cases of {len(ops)} ops are as committed.\n"
    assert run("vectors", "--check", "--op", ",".join(ops))[:2] == (0, verdict)


def test_the_check_sees_a_last_digit_a_missing_file_and_a_stray_one(cases, tmp_path):
    shutil.copytree(specs_path(), specs := tmp_path / "specs")
    by_op = {op: [case for case in cases if case.op == op] for op in OPERATIONS}
    assert differences(specs, by_op) == []
    first = by_op["decode"][0]
    digits = next(leaves(first.expected, Place("")))[1]
    changed = digits[:29] + str(9 - int(digits[29])) + digits[30:]
    path = specs / "vectors" / "decode.json"
    path.write_text(path.read_text().replace(digits, changed))
    (specs / "schemas" / "carry.json").unlink()
    (specs / "vectors" / "old.json").touch()
    assert [Path(line.split()[0]).name for line in differences(specs, by_op)] == [
        "carry.json",
        "decode.json",
        "old.json",
    ]


def test_the_check_sees_a_lost_case(cases, tmp_path):
    shutil.copytree(specs_path(), specs := tmp_path / "specs")
    lines = (path := specs / "vectors" / "carry.json").read_text().splitlines(keepends=True)
    path.write_text("".join(line for line in lines if '"id":"carry/letters-2"' not in line))
    assert len(differences(specs, {"carry": read_vector_file(path)})) == 1


@pytest.mark.parametrize(("shift", "count"), [("1e-11", 0), ("1e-6", 1)])
def test_a_quadrature_may_move_within_its_estimate(cases, shift, count):
    first = next(case for case in cases if case.op == "local_rates")
    moved = replace(
        first, expected=first.expected | {"erasure": f"{Decimal(first.expected['erasure']) + Decimal(shift):e}"}
    )
    assert (_settled(moved, first).expected != first.expected) == count


@pytest.mark.parametrize("op", OPERATIONS)
def test_each_file_fits_its_closed_schema(op):
    schema, document = (json.loads((specs_path() / part / f"{op}.json").read_text()) for part in ("schemas", "vectors"))
    validator = Draft202012Validator(schema)
    validator.validate(document)
    first = document["cases"][0]
    for wider in (
        {"extra": 1},
        {"input": first["input"] | {"extra": 1}},
        {"expected": first["expected"] | {"extra": 1}},
    ):
        assert not validator.is_valid(document | {"cases": [first | wider]})


def test_the_set_is_small_and_labelled(cases):
    assert sum(path.stat().st_size for path in committed_folder().iterdir()) < 5_000_000
    headings = "".join(path.read_text() for path in specs_path().glob("*.md"))
    assert {clause for case in cases for clause in case.clauses} <= set(re.findall(r"^### (\S+)", headings, re.M))
    assert all(case.clauses and case.comment for case in cases)
    assert set(FLAGS) - {flag for case in cases for flag in case.flags} == {"low-precision", "wrong-unit", "yz-swapped"}
    assert all(f"`{flag}`" in (specs_path() / "conformance.md").read_text() for flag in FLAGS)


def test_inputs_but_the_witnesses_are_exact_in_binary(cases):
    def is_rounded(value):
        return isinstance(value, float) and Decimal(repr(value)) != Decimal(float(np.float32(value)))

    plain = [
        case
        for case in cases
        if not is_witness(case) and not {"cache-key", "equality", "near-tie", "ordered-tie"} & {*case.flags}
    ]
    rounded = {case.id for case in plain if any(is_rounded(x) for _, x in leaves(case.input, Place("")))}
    families = {re.sub(r"(-square|-hex)?-\d+$", "", name) for name in rounded}
    assert families == {"lattice_info/block", "local_decision/threshold", "decide/threshold", "track_frames/tiny"}


def test_stored_values_are_within_their_bound_of_longer_ones(cases):
    for case in [case for case in cases if case.op in ("local_posterior", "decode") and not case.error][::12]:
        longer = dict(leaves(answer(case.op, case.input, digits=45), Place("")))
        for place, text in leaves(case.expected, Place("")):
            if place.name != "pair":
                error = CONTEXT.subtract(Decimal(text), Decimal(longer[place]))
                assert abs(error) <= CONTEXT.multiply(Decimal(case.bound.relative), Decimal(longer[place]))


def test_a_frozen_file_opens_and_its_ids_keep_their_inputs(case):
    frozen = read_vector_file(SAMPLES / "decode.json")
    assert len(frozen) == 3
    assert all((case(old.id).input, case(old.id).expected) == (old.input, old.expected) for old in frozen)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2"),
        ({"format": "other"}, "not a vector file"),
        ({"op": "decod"}, "Did you mean"),
        ({"cases": [{"id": "a"}]}, r"cases\[0\]"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(tmp_path, change, message):
    (path := tmp_path / "mine.json").write_text(json.dumps(json.loads((SAMPLES / "decode.json").read_text()) | change))
    with pytest.raises(InputError, match=f"mine.json.*{message}"):
        load_cases([path])
