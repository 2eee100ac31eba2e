"""The closed JSON Schema of each op's vector file (VERIFY-2)."""

import json

from graphgkp.protocol.operations import Operation
from graphgkp.protocol.shapes import BOOLEAN, TEXT, Graded, Schema, list_of, map_of, object_of

FORMAT = "graphgkp-vectors"
FORMAT_VERSION = 1

_AMOUNT = TEXT | {"pattern": r"^[0-9]+(\.[0-9]+)?(e-?[0-9]{1,6})?$"}
_DECIMAL = TEXT | {"pattern": r"^(-?[0-9]+(\.[0-9]+)?(e-?[0-9]{1,15})?|inf)$"}


def _stored(schema: object) -> object:
    """The schema with every real number as a decimal string, which is how a vector stores it."""
    if schema == {"type": ["number", "string"]}:
        return _DECIMAL
    if isinstance(schema, dict):
        return {key: _stored(value) for key, value in schema.items()}
    return list(map(_stored, schema)) if isinstance(schema, list) else schema


def vector_schema(operation: Operation) -> Schema:
    """Its `$defs` also serve an adapter: `input` is a request's input, and `expected` names an output's fields."""
    head = {
        "id": TEXT | {"pattern": "^[A-Za-z0-9_][A-Za-z0-9_./-]*$", "maxLength": 200},
        "comment": TEXT,
        "clauses": list_of(TEXT | {"pattern": "^[A-Z]+-[0-9]+$"}),
        "flags": list_of(TEXT),
    }
    bound = object_of({"relative": _AMOUNT, "absolute": _AMOUNT, "certified": BOOLEAN})
    valid = object_of(
        head | {"input": {"$ref": "#/$defs/input"}, "expected": {"$ref": "#/$defs/expected"}, "bound": bound}
    )
    invalid = object_of(head | {"input": {"type": "object"}, "error": TEXT | {"minLength": 1}})
    graded = {
        name: out.graded.name.lower() for name, out in operation.outputs.items() if out.graded is not Graded.NEVER
    }
    document: dict[str, Schema] = {
        "format": {"const": FORMAT},
        "version": {"const": FORMAT_VERSION},
        "op": {"const": operation.name},
        "stage": {"const": operation.stage},
        "origin": TEXT,
        "flags": map_of(TEXT),
        "cases": list_of({"if": {"required": ["error"]}, "then": invalid, "else": valid}),
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": f"graphgkp vectors of the op {operation.name}",
        "description": f"Graded fields: {', '.join(f'{name} ({how})' for name, how in graded.items())}.",
        **object_of(document),
        "$defs": {"input": operation.input_schema, "expected": _stored(operation.output_schema)},
    }


def schema_text(operation: Operation) -> str:
    return _laid_out(vector_schema(operation), 0) + "\n"


def _laid_out(value: object, indent: int) -> str:
    """JSON with each object on one line where it fits."""
    flat = json.dumps(value)
    if len(flat) + indent <= 110 or not isinstance(value, dict | list):
        return flat
    if isinstance(value, dict):
        parts, ends = [f"{json.dumps(key)}: {_laid_out(entry, indent + 2)}" for key, entry in value.items()], "{}"
    else:
        parts, ends = [_laid_out(entry, indent + 2) for entry in value], "[]"
    return f"{ends[0]}\n" + ",\n".join(" " * (indent + 2) + part for part in parts) + f"\n{' ' * indent}{ends[1]}"
