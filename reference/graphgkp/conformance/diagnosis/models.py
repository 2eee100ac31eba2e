"""Each known mistake as a set of models: from an op and its input to the outputs that the mistake can give.

A model gives none where it does not apply. Most change the input or the output of the exact engine (VERIFY-11).
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from graphgkp.conformance.diagnosis import decoders
from graphgkp.conformance.diagnosis.decoders import altered, windowed
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.request import Request, exact_numbers
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Json

Model = Callable[[str, Json], Sequence[Json]]

_TWO_PI = 2 * math.pi
_X_FOR_Z = str.maketrans("XZ", "ZX")


def _exact(op: str, fields: Json) -> Json:
    return answer(op, fields, digits=decoders.DIGITS)


def _floats(value: Any) -> Any:
    return np.array(exact_numbers(value), dtype=float)


def _reading(name: str, misread: Callable[[Any], Any]) -> Model:
    """The exact answer to the input with one field misread. `misread` gives None where it does not apply."""

    def model(op: str, fields: Json) -> list[Json]:
        value = misread(fields[name]) if name in fields else None
        return [] if value is None else [_exact(op, fields | {name: value})]

    return model


def _writing(miswrite: Callable[[Json, Json], Json], *ops: str) -> Model:
    """The exact output with some fields replaced, given the input and that output."""

    def model(op: str, fields: Json) -> list[Json]:
        output = _exact(op, fields) if op in ops else None
        return [] if output is None else [output | miswrite(fields, output)]

    return model


def _covariance(change: Callable[[Any], Any], *, rank: int | None = None) -> Model:
    def misread(value: Any) -> Any:
        given = _floats(value)
        return change(given).tolist() if rank in (None, given.ndim) else None

    return _reading("covariance", misread)


def _scaled(*factors: float) -> list[Model]:
    return [_covariance(partial(np.multiply, factor)) for factor in factors]


def _residuals(change: Callable[[Any], Any]) -> list[Model]:
    """`change` takes and gives a [blocks, 2] array."""

    def misread(value: Any) -> Any:
        rows = value if isinstance(value[0], list) or None in value else [value]
        plain = all(row is not None and len(row) == 2 for row in rows)
        return change(_floats(rows)).reshape(np.shape(value)).tolist() if plain else None

    return [_reading(name, misread) for name in ("residual", "residuals")]


def _reordered(*, inverse: bool) -> Model:
    def change(matrix: Any) -> Any:
        order = np.r_[0 : len(matrix) : 2, 1 : len(matrix) : 2]
        order = order.argsort() if inverse else order
        return matrix[np.ix_(order, order)]

    return _covariance(change, rank=2)


def _x_for_z(value: Any) -> Any:
    """An output with X and Z exchanged in every letter, word and key."""
    if isinstance(value, dict):
        return {_x_for_z(key): _x_for_z(entry) for key, entry in value.items()}
    if isinstance(value, list):
        return list(map(_x_for_z, value))
    return value.translate(_X_FOR_Z) if isinstance(value, str) else value


def _other_rule(op: str, fields: Json) -> list[Json]:
    other = next(rule for rule in Rule if rule != fields.get("rule", Rule.EXACT))
    return [_exact(op, fields | {"rule": str(other)})] if "rule" in OPERATIONS[op].optional else []


def _without_unmeasured(*, output_too: bool) -> Model:
    """An unused block drops out. If the output does too, every frame is as likely as another."""

    def model(op: str, fields: Json) -> list[Json]:
        if op not in ("decode", "decide", "sector_posterior") or "word" not in fields:
            return []
        request = Request(fields)
        output, residuals = request.branch.output, list(fields["residuals"])
        for block, letter in enumerate(fields["word"]):
            residuals[block] = None if letter == "I" and block != output else residuals[block]
        changed = fields | {"residuals": residuals, "rejected": "ignored"}
        if output_too and output is not None:
            even = dict.fromkeys("IXYZ", "0.25")
            return [{"frame": even}] if op == "decode" else []
        return [_exact(op, changed)]

    return model


def _unsigned_bits(fields: Json, output: Json) -> Json:
    signs = (Request(fields).code.signed(pauli.label_of(word)).sign for word in fields["operators"])
    return {"bits": [bit ^ sign for bit, sign in zip(output["bits"], signs, strict=True)]}


def _check_sign(fields: Json) -> int:
    return Request(fields).code.signed(pauli.label_of(fields["word"])).sign


def _stabilizer_phase(fields: Json) -> Json:
    """The two phases added, without their symplectic product."""
    base = _exact("stabilizer_phase", fields | {"word": "I" * len(fields["word"])})
    return {"phase": base["phase"] ^ _check_sign(fields)}


def _linear_phase(fields: Json) -> Json:
    return {"phase": sum(k * bit for k, bit in zip(fields["point"], fields.get("phases", ()), strict=False)) % 2}


def _other_y(op: str, fields: Json) -> list[Json]:
    if op == "signed_operator" and (output := _exact(op, fields))["class"] == "Y":
        return [output | {"sign": 1 - output["sign"]}]
    if op == "decode":
        return [{"outcome": _exact(op, fields)["outcome"][::-1]} if fields["task"] == "Y" else _exact(op, fields)]
    return [_exact(op, fields)] if op == "signed_operator" else []


def _rounded_point(op: str, fields: Json) -> list[Json]:
    if op != "closest_point" or "observation" in fields:
        return []
    observed, offset = Request(fields).observed, _floats(fields["offset"])
    rows = np.array(observed.visible, dtype=float)
    point = offset - np.rint(offset @ np.linalg.inv(rows)) @ rows
    energy = point @ np.linalg.solve(np.array(observed.covariance, dtype=float), point)
    return [{"energy": str(energy), "closest": point.tolist(), "ties": [point.tolist()]}]


def _centred(op: str, fields: Json) -> list[Json]:
    if fields.get("lattice") not in ("square", "hex"):
        return []
    logicals = np.array(named_block(fields["lattice"]).shifts[1:3, :], dtype=float)
    models = _residuals(lambda rows: rows - np.rint(rows @ np.linalg.inv(logicals)) @ logicals)
    return [output for model in models for output in model(op, fields)]


def _variance_times(factor: float) -> Model:
    return _writing(lambda _, output: {"variance": str(float(output["variance"]) * factor)}, "noise_variance")


def _unsquared(fields: Json, _: Json) -> Json:
    return {"variance": _exact("noise_variance", fields | {"sigma": math.sqrt(_floats(fields["sigma"]))})["variance"]}


_LETTERED = ("graph_code", "signed_operator", "sector_of", "local_posterior", "local_decision", "decode", "joint_frame")

MODELS: dict[str, list[Model]] = {
    "missing-2pi": [
        *_scaled(_TWO_PI, 1 / _TWO_PI),
        *map(_variance_times, (_TWO_PI, 1 / _TWO_PI)),
        *_residuals(lambda x: x * math.sqrt(_TWO_PI)),
        *_residuals(lambda x: x / math.sqrt(_TWO_PI)),
    ],
    "sigma-for-variance": [
        _covariance(np.sqrt, rank=0),
        _covariance(np.square, rank=0),
        _reading("readout_variance", lambda variance: math.sqrt(_floats(variance))),
        _reading("readout_variance", lambda variance: float(_floats(variance)) ** 2),
        _writing(_unsquared, "noise_variance"),
    ],
    "missing-half": _scaled(2, 0.5),
    "quadrature-order": [
        _reordered(inverse=False),
        _reordered(inverse=True),
        _reading("order", {"qpqp": "qqpp", "qqpp": "qpqp"}.get),
        *_residuals(lambda x: x.T.reshape(-1, 2))[1:],
        *_residuals(lambda x: x.reshape(2, -1).T)[1:],
    ],
    "xz-swapped": [
        _writing(lambda _, output: _x_for_z(output), *_LETTERED),
        _writing(lambda _, output: {"xx": output["zz"], "zz": output["xx"]}, "parity_action"),
        _writing(lambda fields, _: _exact("accessibility", _x_for_z(fields)), "accessibility"),
        _writing(lambda fields, _: _exact("carry", _x_for_z(fields)), "carry"),
        altered(decoders.swapped),
        *_residuals(np.fliplr),
    ],
    "signs-dropped": [
        _writing(lambda *_: {"sign": 0}, "signed_operator"),
        _writing(_unsigned_bits, "signed_outcomes"),
        _writing(lambda fields, output: {"phase": output["phase"] ^ _check_sign(fields)}, "stabilizer_phase"),
        altered(push=decoders.with_any_signs),
    ],
    "logical-y-sign": [_other_y],
    "carry-dropped": [
        _writing(lambda _, output: {"carry": [0] * len(output["carry"])}, "carry"),
        _writing(lambda fields, _: _linear_phase(fields), "lattice_phase"),
        _writing(lambda fields, _: _stabilizer_phase(fields), "stabilizer_phase"),
    ],
    "rule-swapped": [_other_rule],
    "truncated-sum": [
        altered(windowed(radius, centred=centred)) for radius in range(1, 6) for centred in (False, True)
    ],
    "hex-rounding": [altered(windowed(0, centred=True), only=Rule.CLOSEST_COSET), _rounded_point],
    "syndrome-summed-early": [altered(push=decoders.by_class_alone), altered(push=decoders.without_checks)],
    "erased-factor-one": [_without_unmeasured(output_too=False), _without_unmeasured(output_too=True)],
    "correlations-dropped": [
        _covariance(lambda matrix: np.diag(np.diag(matrix)), rank=2),
        _covariance(lambda matrix: matrix * np.kron(np.eye(len(matrix) // 2), np.ones((2, 2))), rank=2),
    ],
    "frames-maximised": [altered(push=decoders.by_largest)],
    "residual-centred": [_centred],
}
