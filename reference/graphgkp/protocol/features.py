"""The features of a request, read off its op's schema: each field, and each form of a field (VERIFY-16).

A feature is named by its keys, then its form: `noise`, `noise.loss`, `noise.loss:list`, `task:memory`.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from typing import Any, NamedTuple

from graphgkp.errors import InputError
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import BIT, INTEGER, REAL, SEVERAL, Json, Schema

SPELLINGS = ("reals:decimal", "reals:ratio", "reals:formula")
"""The ways to write a real number as text. They belong to an op as a whole, since one reader serves every field."""

_FINER = {"named": ("square", "hex", "d4", "rectangular"), "matrix": ("block", "joint")}
"""Forms that a schema cannot tell apart. `_finer_form` does."""
_TYPES: dict[str, Any] = {
    "string": str,
    "number": int | float,
    "integer": int | float,
    "array": list,
    "object": dict,
    "null": type(None),
}


@dataclass(frozen=True)
class Slot:
    """A place in an op's schema. The entries of a list, and the values of a map, share its path."""

    path: str
    schema: Schema
    form: str = ""
    optional: bool = False

    @property
    def feature(self) -> str:
        return SEVERAL if self.form == SEVERAL else f"{self.path}:{self.form}" if self.form else self.path

    @property
    def holds_reals(self) -> bool:
        """Whether it is a real number, or an array of them."""
        return bool(_innermost(self.schema).get("type") == REAL["type"])

    @property
    def holds_integers(self) -> bool:
        return _innermost(self.schema) == INTEGER

    @property
    def has_entries(self) -> bool:
        """Whether it is a list whose entries have features of their own. A comment says why they do not."""
        return "items" in self.schema and not (self.holds_reals or self.holds_integers or "$comment" in self.schema)

    @property
    def choices(self) -> list[str]:
        return [] if self.schema == BIT else list(self.schema.get("enum", ()))

    @property
    def is_map(self) -> bool:
        """Whether its keys are data, such as letters or masks, and not the names of fields."""
        return self.schema.get("type") == "object" and set(self.schema.get("properties", ())) <= set("IXYZ")

    def option(self, schema: Schema) -> "Slot":
        return Slot(self.path, schema, "null" if schema.get("type") == "null" else schema.get("title", self.form))

    def key(self, name: str) -> "Slot":
        path = f"{self.path}.{name}" if self.path else name
        return Slot(path, self.schema["properties"][name], optional=name not in self.schema["required"])

    def entry(self) -> "Slot":
        inner = self.schema.get("items") or self.schema["additionalProperties"] or self.schema["properties"]["I"]
        return Slot(self.path, inner, self.form)


class Filled(NamedTuple):
    """A slot with the value that a request has there, and the keys and indices that lead to it."""

    slot: Slot
    steps: tuple[str | int, ...]
    value: Any


def _innermost(schema: Schema) -> Schema:
    return _innermost(schema["items"]) if "items" in schema else schema


def _slots(slot: Slot) -> Iterator[Slot]:
    schema = slot.schema
    if finer := _FINER.get(slot.form):
        yield from (replace(slot, form=name) for name in finer)
        return
    yield slot
    yield from (Slot(slot.path, schema, choice) for choice in slot.choices)
    if "anyOf" in schema:
        inner = list(map(slot.option, schema["anyOf"]))
    elif slot.is_map or slot.has_entries:
        inner = [slot.entry()]
    else:
        inner = list(map(slot.key, schema.get("properties", ())))
    for each in inner:
        yield from _slots(each)


def root_slot(op: str) -> Slot:
    return Slot("", OPERATIONS[op].input_schema)


@cache
def slots_of(op: str) -> tuple[Slot, ...]:
    """Every place that an input of the op can fill. An array of numbers is one place."""
    return tuple(_slots(root_slot(op)))[1:]


def _fits(schema: Schema, value: Any) -> bool:
    """Whether a value that is known to be well formed is written in this form."""
    if "anyOf" in schema:
        return any(_fits(option, value) for option in schema["anyOf"])
    if "enum" in schema:
        return value in schema["enum"]
    kinds = [schema["type"]] if isinstance(schema["type"], str) else schema["type"]
    if not any(isinstance(value, _TYPES[kind]) for kind in kinds):
        return False
    if isinstance(value, list):
        return all(_fits(schema["items"], entry) for entry in value[:1])
    if isinstance(value, dict):
        return set(schema.get("required", ())) <= set(value)
    return "pattern" not in schema or bool(re.search(schema["pattern"], value))


def _block_size(lattice: Any) -> int:
    """The coordinates of the largest block."""
    if isinstance(lattice, str):
        return 4 if lattice == "d4" else 2
    if isinstance(lattice, dict):
        return len(lattice["generator"][0])
    is_matrix = isinstance(lattice[0], list) and not isinstance(lattice[0][0], list)
    return len(lattice[0]) if is_matrix else max(map(_block_size, lattice))


def _finer_form(form: str, value: Any, fields: Json) -> str:
    if form == "named":
        return str(value.partition(":")[0])
    return "joint" if len(value) > _block_size(fields.get("generator") or fields.get("lattice", "square")) else "block"


def _filled(slot: Slot, steps: tuple[str | int, ...], value: Any, fields: Json) -> Iterator[Filled]:
    schema = slot.schema
    if slot.form in _FINER:
        slot = replace(slot, form=_finer_form(slot.form, value, fields))
    yield Filled(slot, steps, value)
    if slot.choices:
        yield Filled(Slot(slot.path, schema, value), steps, value)
    elif "anyOf" in schema:
        for option in [option for option in schema["anyOf"] if _fits(option, value)][:1]:
            yield from _filled(slot.option(option), steps, value, fields)
    elif isinstance(value, dict):
        for key, entry in value.items():
            if entry is not None:
                yield from _filled(slot.entry() if slot.is_map else slot.key(key), (*steps, key), entry, fields)
    elif isinstance(value, list) and slot.has_entries:
        inner = slot.entry()
        for index, entry in enumerate(value):
            yield from _filled(inner, (*steps, index), entry, fields)


def filled_slots(op: str, fields: Json) -> list[Filled]:
    """Every place that a valid input fills, outermost first."""
    return list(_filled(root_slot(op), (), fields, fields))[1:]


def numbers_in(value: Any) -> Iterator[Any]:
    """The entries of a number or of an array of numbers."""
    if isinstance(value, list):
        for entry in value:
            yield from numbers_in(entry)
    else:
        yield value


def spelling_of(text: str) -> str:
    decimal, ratio, formula = SPELLINGS
    if re.fullmatch(r"[-+.\deE]+", text):
        return decimal
    return ratio if re.fullmatch(r"[-+\d]+/\d+", text) else formula


@cache
def features_of_op(op: str) -> tuple[str, ...]:
    slots = slots_of(op)
    spellings = SPELLINGS if any(slot.holds_reals for slot in slots) else ()
    return (*dict.fromkeys(slot.feature for slot in slots), *spellings)


def features_of(op: str, fields: Json) -> frozenset[str]:
    """The features that a valid input uses.

    >>> sorted(features_of("reliability", {"graph": "cube", "task": "X", "erasures": "1/3"}))
    ['erasures', 'erasures:one', 'graph', 'graph:catalogue', 'reals:ratio', 'task', 'task:X']
    """
    filled = filled_slots(op, fields)
    reals = (number for each in filled if each.slot.holds_reals for number in numbers_in(each.value))
    found = {each.slot.feature for each in filled} | {spelling_of(x) for x in reals if isinstance(x, str)}
    outermost = fields.get("graph") or fields.get("graphs", [{}])[0]
    is_stated = isinstance(outermost, dict) and "stabilizers" not in outermost
    return frozenset(found | ({SEVERAL} if not is_stated and _qubits(json.dumps(outermost)) > 1 else set()))


@lru_cache(maxsize=1024)
def _qubits(graph: str) -> int:
    """Neither a name nor a list of stabilizers shows how many there are."""
    try:
        return Request({"graph": json.loads(graph)}).code.qubits
    except InputError:
        return 0


def is_within(feature: str, other: str) -> bool:
    """Whether a feature is the other one, or a key or a form of it."""
    return feature == other or feature.startswith((f"{other}.", f"{other}:"))


def size_of(fields: Json) -> int:
    """The blocks of a valid input's largest graph or of its words, or the modes of its generator."""
    if "graph" in fields or "graphs" in fields:
        graphs = fields.get("graphs") or [fields["graph"]]
        return max(map(_graph_size, graphs))
    if "generator" in fields:
        return len(fields["generator"][0]) // 2
    return int(fields.get("blocks") or len(fields.get("left", "I")))


def _graph_size(graph: Any) -> int:
    if isinstance(graph, dict) and "edges" in graph:
        return len({*numbers_in(graph["edges"]), *graph.get("vertices", ())} - {*numbers_in(graph.get("input", 0))})
    return Request({"graph": graph}).code.blocks
