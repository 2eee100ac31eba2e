"""JSON, and the graphs, blocks and noise that requests and records hold."""

import json
import math
import re
from collections.abc import Collection, Mapping
from difflib import get_close_matches
from typing import Any, NoReturn

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_or_code
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.words import is_stabilizers
from graphgkp.exact.lattices.block import Block, block_from_lattice, blocks_for, named_block, rectangular_block
from graphgkp.exact.lattices.lattice import Lattice, lattice_from_rows
from graphgkp.exact.noise.channel import Amplification, Noise, NoisyBlocks, noisy_blocks
from graphgkp.exact.numbers import scalars
from graphgkp.exact.numbers.scalars import Matrix
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.files import decode_text
from graphgkp.formats.text.numbers import parse_real, parse_reals, whole_number

NOISE_TERMS = ("preparation", "gate", "ancilla", "feedforward", "detector")

_MAY_BE_OUT_OF_RANGE = re.compile(r"[eE][+-]?[0-9]{3}|[0-9]{100}")
_STRING = r'"(?:[^"\\]|\\.)*+"'
_STRING_OR_CONSTANT = re.compile(_STRING + "|(NaN|Infinity)")


def load_json(text: str | bytes, *, first_line: int = 1) -> Any:
    """One JSON value. NaN, infinities, numbers out of range, repeated keys and deep nesting are refused.

    `first_line` is the line of a larger file on which the text starts.
    """
    source = (decode_text(text) if isinstance(text, bytes) else text).removeprefix("\ufeff")

    def constant(name: str) -> NoReturn:
        place = next(match.start() for match in _STRING_OR_CONSTANT.finditer(source) if match[1])
        line = first_line + source.count("\n", 0, place)
        raise InputError("invalid_number", f"line {line}: {name} is not a finite number.")

    ranges: dict[str, Any] = (
        {"parse_float": _float, "parse_int": _integer} if _MAY_BE_OUT_OF_RANGE.search(source) else {}
    )
    try:
        value = json.loads(source, parse_constant=constant, object_pairs_hook=_object, **ranges)
    except json.JSONDecodeError as error:
        place = f"line {first_line + error.lineno - 1}, column {error.colno}"
        raise InputError("invalid_json", f"{place}: This is not JSON. {error.msg.removesuffix(' at')}.") from None
    except RecursionError:
        raise _too_deep() from None
    level = [value]
    for _ in range(file_limits.NESTING + 1):
        if not (containers := [item for item in level if isinstance(item, list | dict)]):
            return value
        level = [entry for item in containers for entry in (item.values() if isinstance(item, dict) else item)]
    raise _too_deep()


def with_infinities_as_text(text: str) -> str:
    """JSON with "inf" and "-inf" in place of the constants that Python writes for them."""
    if "Infinity" not in text:
        return text
    return re.sub(_STRING + "|(-?)Infinity", lambda x: x[0] if x[1] is None else f'"{x[1]}inf"', text)


def strict_json(value: Any) -> Any:
    """The value as strict JSON holds it, with NaN as None and infinities as text. An object gives its attributes."""
    text = json.dumps(value, default=lambda other: other.tolist() if hasattr(other, "tolist") else vars(other))
    return json.loads(text, parse_constant={"NaN": None, "Infinity": "inf", "-Infinity": "-inf"}.get)


def _too_deep() -> InputError:
    return InputError("too_large", f"The JSON is nested more than {file_limits.NESTING} deep, which is the limit.")


def _float(text: str) -> float:
    value = float(text)
    if not math.isfinite(value) or (abs(value) < 1e-307 and re.match(r"[-0.]*[1-9]", text)):
        raise InputError("too_large", f"{text:.40} leaves the range from 1e-{limits.EXPONENT} to 1e{limits.EXPONENT}.")
    return value


def _integer(text: str) -> int:
    require_at_most("The number of digits of a whole number", len(text), limits.EXPONENT)
    return int(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result: dict[str, Any] = {}
    for key, value in pairs:
        if key in result:
            raise InputError("invalid_json", f"The key {key!r:.60} appears twice in one object. Keep one.")
        result[key] = value
    return result


def checked_object(value: Any, what: str, required: Collection[str], optional: Collection[str] = ()) -> dict[str, Any]:
    """A JSON object with every required key and no unknown one, so that a misspelt key is never ignored."""
    if not isinstance(value, Mapping):
        raise InputError("invalid_value", f"{what} must be a JSON object, not {value!r:.60}.")
    known = [*required, *optional]
    for key in value:
        if key not in known:
            near = get_close_matches(str(key)[:60].lower(), known, 1)
            mend = f"Did you mean {near[0]!r}?" if near else f"Its keys are: {', '.join(known)}."
            raise InputError("unknown_field", f"{what} has the unknown key {key!r:.60}. {mend}")
    for key in required:
        if key not in value:
            raise InputError("missing_field", f"{what} lacks the key {key!r}.")
    return dict(value)


def checked_list(value: Any, what: str) -> list[Any]:
    if not isinstance(value, list | tuple):
        raise InputError("wrong_shape", f"{what} must be a list, not {value!r:.60}.")
    return list(value)


def graph_from_json(value: Any) -> GraphOrCode:
    """A catalogue name, {"edges": [[0, 1], ...], "input": 0} or {"stabilizers": [...]} (CODE-1, CODE-8)."""
    if isinstance(value, str) or is_stabilizers(value):
        return graph_or_code(value)
    if isinstance(value, Mapping) and "stabilizers" in value:
        fields = checked_object(value, "The code", ["stabilizers"], ["logical_x", "logical_z", "name"])
    else:
        fields = checked_object(value, "The graph", ["edges"], ["input", "vertices", "name"])
    for key, what in {"stabilizers": "The", "edges": "The graph's", "vertices": "The graph's"}.items():
        checked_list(fields.get(key, []), f"{what} {key}")
    return graph_or_code(fields | {"name": str(fields.get("name", ""))})


def graph_to_json(given: GraphOrCode) -> dict[str, Any]:
    """What `graph_from_json` reads back as the same graph or code."""
    if (graph := given if isinstance(given, RootedGraph) else given.graph) is None:
        assert isinstance(given, StabilizerCode)
        rows = (given.checks, *zip(*given.logicals, strict=True))
        checks, xs, zs = ([operator.text(given.blocks) for operator in own] for own in rows)
        return {"stabilizers": checks, "logical_x": xs if xs[1:] else xs[0], "logical_z": zs if zs[1:] else zs[0]}
    alone = [vertex for vertex in graph.block_vertices if not graph.neighbours(vertex)]
    inputs = list(graph.inputs) if graph.inputs[1:] else graph.input
    return {"edges": [list(edge) for edge in graph.edges], "input": inputs} | ({"vertices": alone} if alone else {})


def matrix_from_json(value: Any, what: str = "The matrix") -> Matrix:
    """An exact matrix from a list of rows, whose entries may be texts like "sqrt(2)/2"."""
    rows = [checked_list(row, f"{what}: each row") for row in checked_list(value, what)]
    require_at_most(f"{what}'s number of entries", sum(map(len, rows)), file_limits.MATRIX_ENTRIES)
    return scalars.matrix([[parse_real(entry) for entry in row] for row in rows], what)


def lattice_from_json(value: Any) -> Lattice:
    """Any GKP lattice: a block's name, rows, or {"generator": rows} with optional "order" and "phases" (LATTICE-7)."""
    if isinstance(value, str):
        return block_from_json(value).lattice
    fields = _lattice_fields(value)
    phases = fields.get("phases")
    return lattice_from_rows(
        matrix_from_json(fields["generator"], "The generator"),
        order=fields.get("order", "qpqp"),
        phases=None if phases is None else [whole_number(x, "A phase") for x in checked_list(phases, "The phases")],
    )


def _lattice_fields(value: Any) -> dict[str, Any]:
    given = {"generator": value} if isinstance(value, list | tuple) else value
    return checked_object(given, "The lattice", ["generator"], ["order", "phases", "logicals", "name"])


def block_from_json(value: Any) -> Block:
    """A one-qubit lattice as `lattice_from_json` reads it, with optional "logicals" and "name" (LATTICE-9)."""
    if isinstance(value, str):
        kind, colon, aspect = value.partition(":")
        return rectangular_block(parse_real(aspect)) if colon and kind == "rectangular" else named_block(value)
    fields = _lattice_fields(value)
    logicals = matrix_from_json(fields["logicals"], "The logicals").tolist() if "logicals" in fields else None
    return block_from_lattice(lattice_from_json(value), logicals, name=str(fields.get("name", "")))


def blocks_from_json(value: Any, count: int) -> tuple[Block, ...]:
    """`count` blocks, from one lattice for all or a list with one for each."""
    if not isinstance(value, list | tuple) or _is_matrix(value):
        return blocks_for(block_from_json(value), count)
    if len(value) != count:
        raise InputError("wrong_shape", f"There are {len(value)} lattices for {count} blocks.")
    return tuple(map(block_from_json, value))


def _is_matrix(value: list[Any] | tuple[Any, ...]) -> bool:
    return any(isinstance(row, list | tuple) and row and not isinstance(row[0], list | tuple) for row in value)


def covariance_from_json(value: Any, what: str = "The covariance") -> Any:
    """A variance or a matrix."""
    return matrix_from_json(value, what) if isinstance(value, list | tuple) else parse_real(value)


def channel_from_json(value: Any) -> Noise:
    """The physical channel: any of "sigma", "loss", "amplification" and the `NOISE_TERMS` (NOISE-3)."""
    fields = checked_object(value, "The noise", [], ["sigma", "loss", "amplification", *NOISE_TERMS])
    terms = {
        term: covariance_from_json(fields[term], f"The {term} covariance") for term in NOISE_TERMS if term in fields
    }
    sigma, loss = (parse_reals(fields.get(name, 0)) for name in ("sigma", "loss"))
    return Noise(sigma=sigma, loss=loss, amplification=Amplification(fields.get("amplification", "after")), **terms)


def noise_from_json(fields: Mapping[str, Any], count: int) -> NoisyBlocks:
    """`count` noisy blocks, from the "lattice" (square by default) and the "covariance" or "noise" of a request."""
    if ("covariance" in fields) == ("noise" in fields):
        code = "invalid_value" if "noise" in fields else "missing_field"
        raise InputError(code, 'Give the noise in one way: as "covariance", or as "noise" with its physical terms.')
    blocks = blocks_from_json(fields.get("lattice", "square"), count)
    if "noise" in fields:
        return channel_from_json(fields["noise"]).on(blocks, count)
    return noisy_blocks(blocks, covariance_from_json(fields["covariance"]), count)
