"""The JSON shape of every request field and every kind of answer (PROTOCOL-3, PROTOCOL-4).

A request field means the same in every op that takes it.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, TypeAlias

Json: TypeAlias = dict[str, Any]
Schema: TypeAlias = dict[str, Any]

SEVERAL = "qubits:several"


def list_of(item: Schema, length: int | None = None) -> Schema:
    return {"type": "array", "items": item} | ({} if length is None else {"minItems": length, "maxItems": length})


def object_of(required: Mapping[str, Schema], optional: Mapping[str, Schema] | None = None) -> Schema:
    properties = {**required, **(optional or {})}
    return {"type": "object", "properties": properties, "required": list(required), "additionalProperties": False}


def map_of(value: Schema) -> Schema:
    return {"type": "object", "additionalProperties": value}


def one_of(*values: object) -> Schema:
    return {"enum": list(values)}


def either(*schemas: Schema) -> Schema:
    return {"anyOf": list(schemas)}


def form(name: str, schema: Schema) -> Schema:
    """One of the ways to write a field. Its name makes it a feature, which needs cases of its own (VERIFY-16)."""
    return {"title": name} | schema


def several(schema: Schema) -> Schema:
    """The form that a field has where a code holds several qubits. All of these are one feature."""
    return form(SEVERAL, schema)


def nullable(schema: Schema) -> Schema:
    return either(schema, {"type": "null"})


def keyed(keys: Iterable[str], value: Schema) -> Schema:
    return object_of(dict.fromkeys(keys, value))


TEXT: Schema = {"type": "string"}
INTEGER: Schema = {"type": "integer"}
BOOLEAN: Schema = {"type": "boolean"}
REAL: Schema = {"type": ["number", "string"]}
BIT = one_of(0, 1)
LETTER = one_of(*"IXYZ")
WORD: Schema = {"type": "string", "pattern": "^[IXYZ]+$"}
SIGNED_WORD: Schema = {"type": "string", "pattern": "^[+-][IXYZ]+$"}
FLAGS: Schema = {"type": "string", "pattern": "^W?X?Y?Z?$"}
REALS = list_of(REAL)
MATRIX = list_of(REALS)
COVARIANCE = either(form("variance", REAL), form("matrix", MATRIX))
LETTER_WEIGHTS = object_of({}, dict.fromkeys("IXYZ", REAL))

_ORDER = one_of("qpqp", "qqpp")
_INPUT = either(INTEGER, several(list_of(INTEGER)))
_EDGES = object_of(
    {"edges": list_of(list_of(INTEGER, 2))}, {"input": _INPUT, "vertices": list_of(INTEGER), "name": TEXT}
)
_BIT_ROWS = list_of(list_of(BIT))
_LOGICAL = either(form("signed", SIGNED_WORD), form("text", TEXT), several(list_of(TEXT)))
_STABILIZERS = either(
    form("signed", list_of(SIGNED_WORD)),
    form("text", list_of(TEXT)),
    form("bits", _BIT_ROWS),
    form("css", list_of(_BIT_ROWS, 2)),
)
_CODE = object_of({"stabilizers": _STABILIZERS}, {"logical_x": _LOGICAL, "logical_z": _LOGICAL, "name": TEXT})
_GRAPH = either(form("catalogue", TEXT), form("object", _EDGES), form("code", _CODE), form("text", list_of(TEXT)))
_GENERATOR = object_of(
    {"generator": MATRIX}, {"order": _ORDER, "phases": list_of(BIT), "logicals": MATRIX, "name": TEXT}
)
_BLOCK = either(form("named", TEXT), form("rows", MATRIX), form("object", _GENERATOR))
_ONE_OR_EACH = either(form("one", REAL), form("list", REALS))
_EFFECT = object_of({"bias": REAL, "axis": list_of(REAL, 3)})
_TASKS = {"type": "string", "pattern": r"^([IXYZ]{2,}(,[IXYZ]+)*|transport:[0-9]+(,[0-9]+)*)$"}
_TERMS = dict.fromkeys(("preparation", "gate", "ancilla", "feedforward", "detector"), COVARIANCE)

FIELDS: dict[str, Schema] = {
    "amplification": one_of("after", "before"),
    "analyzer_failures": list_of(INTEGER),
    "available": list_of(FLAGS),
    "bell_outcomes": list_of(list_of(nullable(BIT), 2)),
    "bell_readings": list_of(list_of(nullable(REAL), 2)),
    "bloch": list_of(REAL, 3),
    "blocks": INTEGER,
    "boosts": INTEGER,
    "checks": list_of(WORD),
    "children": one_of("on-demand", "teleport"),
    "covariance": COVARIANCE,
    "detector": COVARIANCE,
    "displacement": REALS,
    "erasures": _ONE_OR_EACH,
    "error": WORD,
    "estimate": LETTER,
    "finish": one_of("minimal", "checks"),
    "frames": LETTER_WEIGHTS,
    "gamma": REAL,
    "generator": MATRIX,
    "graph": _GRAPH,
    "graphs": list_of(_GRAPH) | {"minItems": 1},
    "incoming_frame": WORD,
    "inner": list_of(_GRAPH) | {"$comment": "Each entry is read as one of `graphs` is."},
    "interface": one_of("basis", "block"),
    "joint": map_of(REAL),
    "lattice": either(_BLOCK, form("list", list_of(_BLOCK))),
    "left": WORD,
    "loss": REAL,
    "lost": list_of(INTEGER),
    "margin": REAL,
    "masks": map_of(REAL),
    "missing": one_of("q", "p"),
    "noise": object_of({}, {"sigma": REAL, "loss": _ONE_OR_EACH, "amplification": one_of("after", "before"), **_TERMS}),
    "observation": MATRIX,
    "offset": REALS,
    "operators": list_of(WORD),
    "order": _ORDER,
    "outcomes": list_of(nullable(BIT)),
    "outer_policy": one_of("checks", "minimal", "greedy", "fixed"),
    "pair": list_of(WORD) | {"minItems": 2},
    "parity_prior": list_of(REAL, 4),
    "phases": list_of(BIT),
    "point": list_of(INTEGER),
    "policy": one_of("minimal", "checks", "reliable", "complete-syndrome", "greedy", "fixed"),
    "posteriors": list_of(LETTER_WEIGHTS),
    "povm": either(form("one", _EFFECT), form("by-frame", keyed("IXYZ", _EFFECT))),
    "prior": LETTER_WEIGHTS,
    "readings": list_of(nullable(REAL)),
    "readout_normals": REALS,
    "readout_variance": REAL,
    "record": REALS,
    "rejected": one_of("retained", "integrated", "ignored"),
    "residual": REALS,
    "residuals": list_of(nullable(REALS)),
    "resource_error": REAL,
    "right": WORD,
    "rule": one_of("exact", "closest-coset", "hard"),
    "schedule": one_of("transversal", "adaptive", "teleported"),
    "section": either(one_of("paper"), form("list", list_of(WORD))),
    "sector_priors": list_of(object_of({"error": WORD}, {"weight": REAL, "normalizer": REAL})),
    "sigma": REAL,
    "steps": list_of(object_of({}, {"posterior": LETTER_WEIGHTS, "clifford": list_of(LETTER, 2), "byproduct": LETTER})),
    "syndrome": list_of(BIT),
    "task": either(one_of("X", "Y", "Z", "transport", "memory"), several(_TASKS)),
    "theta": REAL,
    "thresholds": object_of({}, {"local": REAL, "frame": REAL, "module": REAL, "by_basis": list_of(REAL, 3)}),
    "word": WORD,
}


class Graded(Enum):
    """How an output field is compared with the expected one (VERIFY-4)."""

    EQUAL = auto()
    RELATIVE = auto()
    """A positive quantity that keeps its digits however small, such as a probability."""
    ABSOLUTE = auto()
    """A quantity that may cancel to zero, such as a coordinate or a log-odds."""
    PREDICATE = auto()
    """Several answers are right, and the op's predicate accepts each of them."""
    NEVER = auto()
    """Given for the reader and the predicates. An adapter may leave it out."""


@dataclass(frozen=True)
class Output:
    graded: Graded
    schema: Schema
    optional: bool = False
    """Whether the field belongs to some inputs only."""
