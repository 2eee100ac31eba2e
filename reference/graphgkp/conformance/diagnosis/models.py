"""Hypotheses on what an adapter does wrong. Each has a model, which makes that mistake on purpose (VERIFY-11).

A model takes an op and its input. It gives each input that the adapter may have read, with the output for it; or
nothing, where it does not apply. Most change the input or the output of the exact engine.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import product
from typing import Any

import numpy as np

from graphgkp.conformance.diagnosis import decoders
from graphgkp.conformance.diagnosis.decoders import altered, windowed
from graphgkp.errors import require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.features import SPELLINGS
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.request import Request, exact_numbers
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.misreadings import (
    ROUNDED,
    SINGLE_BITS,
    TRUNCATED,
    Misreading,
    misread,
    rounded,
    with_reals,
)

Model = Callable[[str, Json], Sequence[tuple[Json, Json]]]

_TWO_PI = 2 * math.pi
_OTHER_UNITS = (math.sqrt(2), math.sqrt(math.pi), 2 * math.sqrt(math.pi))
"""The lattice's spacing as the unit, and quadratures with hbar 1/2 and 2. With hbar 1 the factor is sqrt(2 pi)."""
_UNSEEN = 12


@dataclass(frozen=True)
class Hypothesis:
    mistake: str
    model: Model
    doing: str = "making this mistake"
    undo: Callable[[Any], Any] = lambda output: output
    """Takes the mistake out of the adapter's answer, where it is made in writing that."""
    is_telling: bool = True
    """False if other mistakes may well give the same wrong numbers."""


def _exact(op: str, fields: Json) -> Json:
    """Closest coset lists every value of the unseen checks, which may take minutes. Such a guess is not tried."""
    if {"graph", "word", "rule", "residuals"} <= fields.keys() and not (request := Request(fields)).strategy.rule.sums:
        require_at_most("The number of unseen checks", len(request.code.checks) - len(request.branch.checks), _UNSEEN)
    return answer(op, fields, digits=decoders.DIGITS)


def _floats(value: Any) -> Any:
    return np.array(exact_numbers(value), dtype=float)


def _changing(change: Callable[[str, Json], Json]) -> Model:
    """The right answer to a changed input."""
    return lambda op, fields: [] if (read := change(op, fields)) == fields else [(read, _exact(op, read))]


def _reading(**misreadings: Callable[[Any], Any]) -> Model:
    """Some fields are misread. A misreading gives None where it does not apply."""

    def change(_: str, fields: Json) -> Json:
        values = {name: way(fields[name]) for name, way in misreadings.items() if name in fields}
        return fields if None in values.values() else fields | values

    return _changing(change)


def _writing(miswrite: Callable[[Json, Json], Json], *ops: str) -> Model:
    """The right output with some fields replaced, given the input and that output."""

    def model(op: str, fields: Json) -> list[tuple[Json, Json]]:
        output = _exact(op, fields) if op in ops else None
        return [] if output is None else [(fields, output | miswrite(fields, output))]

    return model


def _numbers(change: Callable[[Any], Any], *, rank: int | None = None) -> Callable[[Any], Any]:
    return lambda value: change(_floats(value)).tolist() if rank in (None, np.ndim(value)) else None


def _rows(change: Callable[[Any], Any]) -> dict[str, Callable[[Any], Any]]:
    """Misreadings of the residuals. `change` takes and gives a [blocks, 2] array."""

    def way(value: Any) -> Any:
        rows = value if isinstance(value[0], list) or None in value else [value]
        plain = all(row is not None and len(row) == 2 for row in rows)
        return change(_floats(rows)).reshape(np.shape(value)).tolist() if plain else None

    return {"residual": way, "residuals": way}


def _in_units(*units: float) -> Iterator[Model]:
    """The covariance, the residuals or both are taken in another unit."""
    for factor in (unit**power for unit in units for power in (1, -1)):
        covariance, residuals = _numbers(partial(np.multiply, factor**2)), _rows(partial(np.multiply, factor))
        yield from (
            _reading(covariance=covariance),
            _reading(**residuals),
            _reading(covariance=covariance, **residuals),
        )


def _reordered(inverse: bool, matrix: Any) -> Any:
    order = np.r_[0 : len(matrix) : 2, 1 : len(matrix) : 2]
    order = order.argsort() if inverse else order
    return matrix[np.ix_(order, order)]


def _exchanged(letters: str, value: Any) -> Any:
    """A value with two letters exchanged in every word and key."""
    if isinstance(value, dict):
        return {_exchanged(letters, key): _exchanged(letters, entry) for key, entry in value.items()}
    if isinstance(value, list):
        return [_exchanged(letters, entry) for entry in value]
    return value.translate(str.maketrans(letters, letters[::-1])) if isinstance(value, str) else value


def _with_rule(rules: Sequence[str], op: str, fields: Json) -> Json:
    """The input under the first of these rules that is not its own."""
    others = [rule for rule in rules if rule != fields.get("rule", rule) and "rule" in OPERATIONS[op].optional]
    return fields | {"rule": others[0]} if others else fields


def _without_unmeasured(op: str, fields: Json) -> Json:
    if op not in ("decode", "decide", "sector_posterior") or "word" not in fields:
        return fields
    output = Request(fields).branch.output
    used = (letter != "I" or block == output for block, letter in enumerate(fields["word"]))
    residuals = [residual if is_used else None for residual, is_used in zip(fields["residuals"], used, strict=True)]
    return fields | {"residuals": residuals, "rejected": "ignored"}


def _without_the_output(op: str, fields: Json) -> Sequence[tuple[Json, Json]]:
    """If the output block drops out too, every frame is as likely as another."""
    if op == "decode" and "word" in fields and Request(fields).branch.output is not None:
        return [(fields, {"frame": dict.fromkeys("IXYZ", "0.25")})]
    return _changing(_without_unmeasured)(op, fields)


def _sign(fields: Json, word: str) -> int:
    return Request(fields).code.signed(pauli.label_of(word)).sign


def _unsigned_bits(fields: Json, output: Json) -> Json:
    return {"bits": [bit ^ _sign(fields, word) for bit, word in zip(output["bits"], fields["operators"], strict=True)]}


def _stabilizer_phase(fields: Json, _: Json) -> Json:
    """The two phases added, without their symplectic product."""
    base = _exact("stabilizer_phase", fields | {"word": "I" * len(fields["word"])})
    return {"phase": base["phase"] ^ _sign(fields, fields["word"])}


def _linear_phase(fields: Json, _: Json) -> Json:
    return {"phase": sum(k * bit for k, bit in zip(fields["point"], fields.get("phases", ()), strict=False)) % 2}


def _other_y(fields: Json, output: Json) -> Json:
    if output.get("class") == "Y":
        return {"sign": 1 - output["sign"]}
    return {"outcome": output["outcome"][::-1]} if fields.get("task") == "Y" and "word" in fields else {}


def _rounded_point(fields: Json, _: Json) -> Json:
    observed, offset = Request(fields).observed, _floats(fields["offset"])
    rows = np.array(observed.visible, dtype=float)
    point = offset - np.rint(offset @ np.linalg.pinv(rows)) @ rows
    energy = point @ np.linalg.solve(np.array(observed.covariance, dtype=float), point)
    return {"energy": str(energy), "closest": point.tolist(), "ties": [point.tolist()]}


def _centred(op: str, fields: Json) -> Sequence[tuple[Json, Json]]:
    if fields.get("lattice") not in ("square", "hex"):
        return []
    logicals = np.array(named_block(fields["lattice"]).shifts[1:3, :], dtype=float)
    return _reading(**_rows(lambda rows: rows - np.rint(rows @ np.linalg.inv(logicals)) @ logicals))(op, fields)


def _qubits_reversed(fields: Json, output: Json) -> Json:
    """The posterior with its qubits, or its observables, in the opposite order."""
    bits = len(output.get("outcome", "-")).bit_length() - 1
    frames = {word[::-1]: chance for word, chance in output.get("frame", {}).items()}
    outcomes = [output["outcome"][int(f"{k:0{bits}b}"[::-1], 2)] for k in range(1 << bits) if bits]
    turned = {"frame": frames, "outcome": outcomes, "marginals": output.get("marginals", [])[::-1]}
    return {name: value for name, value in turned.items() if value}


def _product_of_marginals(fields: Json, output: Json) -> Json:
    if not (marginals := output.get("marginals")) or "likeliest" in output:
        return {}
    if "outcome" in output:
        return {"outcome": list(map(str, reduce(np.kron, _floats(marginals)[::-1])))}
    return {"frame": {x: str(math.prod(float(own[x[k]]) for k, own in enumerate(marginals))) for x in output["frame"]}}


def _variance_times(factor: float) -> Model:
    return _writing(lambda _, output: {"variance": str(float(output["variance"]) * factor)}, "noise_variance")


def _unsquared(fields: Json, _: Json) -> Json:
    return {"variance": _exact("noise_variance", fields | {"sigma": math.sqrt(_floats(fields["sigma"]))})["variance"]}


_RULES = FIELDS["rule"]["enum"][:2]
_MODELS: dict[str, list[Model]] = {
    "missing-2pi": [*_in_units(math.sqrt(_TWO_PI)), *map(_variance_times, (_TWO_PI, 1 / _TWO_PI))],
    "sigma-for-variance": [
        *(
            _reading(**{name: _numbers(way, rank=0)})
            for name in ("covariance", "readout_variance")
            for way in (np.sqrt, np.square)
        ),
        _writing(_unsquared, "noise_variance"),
    ],
    "missing-half": [_reading(covariance=_numbers(partial(np.multiply, factor))) for factor in (2, 0.5)],
    "wrong-unit": list(_in_units(*_OTHER_UNITS)),
    "quadrature-order": [
        *(_reading(covariance=_numbers(partial(_reordered, inverse), rank=2)) for inverse in (False, True)),
        *(_reading(order=way.get) for way in ({"qqpp": "qpqp"}, {"qpqp": "qqpp"}, {"qpqp": "qqpp", "qqpp": "qpqp"})),
        _reading(**_rows(lambda x: x.T.reshape(-1, 2))),
        _reading(**_rows(lambda x: x.reshape(2, -1).T)),
    ],
    "qubits-swapped": [_writing(_qubits_reversed, "decode", "decide")],
    "marginals-multiplied": [_writing(_product_of_marginals, "decode", "decide")],
    "checks-reversed": [_reading(syndrome=lambda bits: bits[::-1])],
    "xz-swapped": [
        _writing(lambda _, output: {"xx": output["zz"], "zz": output["xx"]}, "parity_action"),
        _reading(**dict.fromkeys(("task", "left", "right"), partial(_exchanged, "XZ"))),
        altered(decoders.swapped),
        _reading(**_rows(np.fliplr)),
    ],
    "logical-y-sign": [_writing(_other_y, "signed_operator", "decode")],
    "signs-dropped": [
        _writing(lambda *_: {"sign": 0}, "signed_operator"),
        _writing(_unsigned_bits, "signed_outcomes"),
        _writing(lambda x, output: {"phase": output["phase"] ^ _sign(x, x["word"])}, "stabilizer_phase"),
    ],
    "carry-dropped": [
        _writing(lambda _, output: {"carry": [0] * len(output["carry"])}, "carry"),
        _writing(_linear_phase, "lattice_phase"),
        _writing(_stabilizer_phase, "stabilizer_phase"),
    ],
    "rule-swapped": [_changing(partial(_with_rule, rules)) for rules in (_RULES[:1], _RULES[1:], _RULES)],
    "hex-rounding": [altered(windowed(0, True), only=Rule.CLOSEST_COSET), _writing(_rounded_point, "closest_point")],
    "truncated-sum": [altered(windowed(radius, centred)) for radius, centred in product(range(1, 6), (False, True))],
    "syndrome-summed-early": [altered(push=decoders.by_class_alone), altered(push=decoders.without_checks)],
    "erased-factor-one": [_changing(_without_unmeasured), _without_the_output],
    "correlations-dropped": [
        _reading(covariance=_numbers(lambda x: np.diag(np.diag(x)), rank=2)),
        _reading(covariance=_numbers(lambda x: x * np.kron(np.eye(len(x) // 2), np.ones((2, 2))), rank=2)),
    ],
    "frames-maximised": [altered(push=decoders.by_largest)],
    "residual-centred": [_centred],
}
_UNCHANGED = _writing(lambda *_: {}, *OPERATIONS)
KNOWN = [
    Hypothesis("xz-swapped", _UNCHANGED, "exchanging X and Z in the right answer", partial(_exchanged, "XZ")),
    Hypothesis("yz-swapped", _UNCHANGED, "exchanging Y and Z in the right answer", partial(_exchanged, "YZ")),
    *(Hypothesis(mistake, model) for mistake, models in _MODELS.items() for model in models),
]
"""Of two that fit equally well, the first is named."""
VAGUE = [Hypothesis("signs-dropped", altered(push=decoders.with_any_signs), is_telling=False)]
"""These give so many answers that they fit other mistakes too, and so come last."""


def _misread_by(misreading: Misreading, op: str, fields: Json) -> Json:
    change = misread(op, fields).get(misreading)
    return change() if change else fields


def misreadings(cases: Sequence[Case]) -> Iterator[Hypothesis]:
    """Each misreading (VERIFY-17) that changes one of these inputs."""
    for each in dict.fromkeys(each for case in cases for each in misread(case.op, case.input)):
        model, how = _changing(partial(_misread_by, each)), "as absent" if each.how == "ignored" else each.how
        if each.how == ROUNDED and each.feature not in SPELLINGS:
            yield Hypothesis("input-precision", model, f"rounding `{each.feature}` to single precision")
        elif each != TRUNCATED:
            yield Hypothesis("ignored-field", model, f"reading `{each.feature}` {how}", is_telling=False)


def _to_places(places: int, number: Any) -> Any:
    return round(number * 2**places) / 2**places if isinstance(number, float) else number


def roundings(cases: Sequence[Case]) -> Iterator[Hypothesis]:
    """Each way to round one field or all, if most of these inputs have more bits than single precision holds."""
    single = partial(rounded, SINGLE_BITS)
    shortened = [(case.input, with_reals(case.op, case.input, single)) for case in cases]
    if 4 * sum(given != short for given, short in shortened) < 3 * len(cases):
        return
    fields = dict.fromkeys(name for given, short in shortened for name in given if given[name] != short[name])
    ways = {"single precision": single}
    for bits in range(10, 24):
        ways |= {f"{bits} binary places": partial(_to_places, bits), f"{bits} significant bits": partial(rounded, bits)}
    for (form, rounding), name in product(ways.items(), (*fields, None)):
        model = _changing(partial(with_reals, change=rounding, chosen={name}.__contains__ if name else None))
        yield Hypothesis("input-precision", model, f"rounding {f'`{name}`' if name else 'every real input'} to {form}")
