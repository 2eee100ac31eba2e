"""Making golden cases with the exact engine (VERIFY-1)."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from graphgkp.errors import InputError
from graphgkp.protocol.operations import operation_named
from graphgkp.protocol.reals import CONTEXT, read_real
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import REAL, Json
from graphgkp.vectors.cases import Bound, Case

STORED_DIGITS = 30
_COMPUTED_DIGITS = 34
_CERTIFIED = Bound("1e-29")
_RATES = Bound("1e-9")
_SERIES = Bound("1e-7", "1e-8")
"""The Fourier quadratures are good relative to their largest value, not to each."""


def _rounded(value: Any, digits: int) -> Any:
    """An answer with each real rounded to so many digits, less its trailing zeros. No other text reads as a number.

    >>> _rounded({"word": "XI", "sums": ["1.25000001e-1", "9.9999999e-1"]}, 5)
    {'word': 'XI', 'sums': ['1.25e-1', '1']}
    """
    if isinstance(value, dict):
        return {key: _rounded(entry, digits) for key, entry in value.items()}
    if isinstance(value, list):
        return [_rounded(entry, digits) for entry in value]
    if not isinstance(value, str) or (number := read_real(value)) is None or not number.is_finite():
        return value
    context = CONTEXT.copy()
    context.prec = digits
    return f"{number.normalize(context):e}".removesuffix("e+0").replace("e+", "e")


def digest(fields: Json) -> str:
    """A short name that depends on the input alone."""
    return hashlib.sha256(json.dumps(fields, sort_keys=True).encode()).hexdigest()[:10]


def drafted(op: str, family: str, fields: Json, comment: str = "", flags: tuple[str, ...] = ()) -> Case:
    """A case with no answer yet, named after its input."""
    fields = json.loads(json.dumps(fields))
    return Case(id=f"{op}/{family}-{digest(fields)}", op=op, input=fields, comment=comment, flags=flags)


def _flagged(case: Case, flag: str) -> Case:
    return case if flag in case.flags else replace(case, flags=(*case.flags, flag))


def answered(case: Case) -> Case:
    """The case with its answer. The digits stored are correctly rounded, so that they depend on no machine.

    A case with an `error` must be refused with that code.
    """
    operation, is_integral = operation_named(case.op), case.input.get("rejected") == "integrated"
    try:
        output = answer(case.op, case.input, digits=12 if is_integral else _COMPUTED_DIGITS)
    except InputError as error:
        if error.code != case.error:
            raise
        return _flagged(case, "invalid")
    if case.error:
        raise AssertionError(f"The exact engine accepts {case.id}, which it must refuse with {case.error}.")
    is_integral |= "certified" in output
    kept = {name: output[name] for name in operation.outputs if name in output}
    expected = _rounded(kept, 10 if is_integral else STORED_DIGITS)
    case = replace(case, expected=expected, clauses=tuple(dict.fromkeys(operation.clauses + case.clauses)))
    if is_integral:
        bound = replace(_RATES if case.op == "local_rates" else _SERIES, certified=output.get("certified", True))
        return _flagged(replace(case, bound=bound), "quadrature")
    has_reals = json.dumps(REAL) in json.dumps(operation.output_schema)
    return replace(case, bound=_CERTIFIED if has_reals else Bound())
