"""Making golden cases with the exact engine (VERIFY-1)."""

import hashlib
import json
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.protocol.operations import operation_named
from graphgkp.protocol.reals import rounded_text
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import REAL, Json, Schema
from graphgkp.vectors.cases import Bound, Case, vector_text

STORED_DIGITS = 30
_COMPUTED_DIGITS = 34
_CERTIFIED = Bound("1e-29")
_RATES = Bound("1e-9")
_SERIES = Bound("1e-7", "1e-8")
"""The Fourier quadratures are good relative to their largest value, not to each."""


@dataclass(frozen=True)
class Draft:
    """A case before the exact engine has answered it."""

    op: str
    name: str
    input: Json
    comment: str = ""
    flags: tuple[str, ...] = ()
    clauses: tuple[str, ...] = ()
    """Clauses beyond the op's own."""
    error: str | None = None
    """The code with which the input must be refused."""


def _rounded(value: Any, schema: Schema, digits: int) -> Any:
    if schema == REAL:
        return rounded_text(value, digits)
    if value is not None and "anyOf" in schema:
        return _rounded(value, schema["anyOf"][0], digits)
    if isinstance(value, list):
        return [_rounded(entry, schema["items"], digits) for entry in value]
    if isinstance(value, dict):
        inner = schema.get("properties", {})
        return {key: _rounded(x, inner.get(key, schema["additionalProperties"]), digits) for key, x in value.items()}
    return value


def golden_case(draft: Draft) -> Case:
    """The draft with its answer. The digits stored are correctly rounded, so that they depend on no machine."""
    operation, fields = operation_named(draft.op), json.loads(json.dumps(draft.input))
    head: Json = {
        "id": f"{draft.op}/{draft.name}",
        "op": draft.op,
        "input": fields,
        "comment": draft.comment,
        "clauses": tuple(dict.fromkeys(draft.clauses if draft.error else operation.clauses + draft.clauses)),
    }
    is_integral = isinstance(fields, dict) and fields.get("rejected") == "integrated"
    try:
        output = answer(draft.op, fields, digits=12 if is_integral else _COMPUTED_DIGITS)
    except InputError as error:
        if error.code != draft.error:
            raise
        return Case(**head, error=error.code, flags=(*draft.flags, "invalid"))
    if draft.error:
        raise AssertionError(f"The exact engine accepts {head['id']}, which it must refuse with {draft.error}.")
    certified = output.get("certified", True)
    names = [name for name in operation.outputs if name in output]
    is_integral |= "certified" in output
    expected = _rounded(
        {name: output[name] for name in names}, operation.output_schema, 10 if is_integral else STORED_DIGITS
    )
    if is_integral:
        bound = replace(_RATES if draft.op == "local_rates" else _SERIES, certified=certified)
        return Case(**head, expected=expected, bound=bound, flags=(*draft.flags, "quadrature"))
    has_reals = json.dumps(REAL) in json.dumps(operation.output_schema)
    return Case(**head, expected=expected, bound=_CERTIFIED if has_reals else Bound(), flags=draft.flags)


def digest(fields: Json) -> str:
    """A short name that depends on the input alone."""
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:10]


def save_vectors(
    path: str | os.PathLike[str], op: str, inputs: Sequence[Json], *, comments: Sequence[str] | None = None
) -> list[Case]:
    """Write these inputs of one op, with their exact answers, as a file for `graphgkp verify --vectors`."""
    if not inputs:
        raise InputError("invalid_value", "There is no input to save.")
    notes = zip(inputs, comments or [""] * len(inputs), strict=True)
    drafts = {digest(fields): Draft(op, f"saved-{digest(fields)}", fields, comment) for fields, comment in notes}
    cases = list(map(golden_case, drafts.values()))
    write_atomically(path, vector_text(cases, "saved requests"))
    return cases
