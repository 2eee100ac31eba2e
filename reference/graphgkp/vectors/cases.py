"""A golden case, and the vector file that holds one op's cases (VERIFY-1, VERIFY-2)."""

import json
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any

from jsonschema import Draft202012Validator
from jsonschema.exceptions import best_match

from graphgkp.errors import InputError
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.atomic import Place
from graphgkp.formats.text.files import located, read_bytes
from graphgkp.formats.text.keys import require_version
from graphgkp.formats.text.outputs import require_whole
from graphgkp.formats.values import load_json
from graphgkp.protocol.operations import OPERATIONS, Operation, operation_named
from graphgkp.protocol.shapes import Graded, Json
from graphgkp.specs_path import specs_path
from graphgkp.vectors.flags import FLAGS
from graphgkp.vectors.schemas import FORMAT, FORMAT_VERSION, vector_schema


@dataclass(frozen=True)
class Bound:
    """How far a stored value can be from the truth. It is an estimate where it is not `certified`."""

    relative: str = "0"
    absolute: str = "0"
    certified: bool = True

    @property
    def amounts(self) -> tuple[Decimal, Decimal]:
        return Decimal(self.relative), Decimal(self.absolute)


@dataclass(frozen=True, kw_only=True)
class Case:
    """One request, with its `expected` output or the `error` code that refuses it."""

    id: str
    op: str
    input: Json = field(repr=False)
    expected: Json | None = field(default=None, repr=False)
    error: str | None = None
    bound: Bound = field(default=Bound(), repr=False)
    comment: str = field(default="", repr=False)
    clauses: tuple[str, ...] = field(default=(), repr=False)
    flags: tuple[str, ...] = field(default=(), repr=False)

    @property
    def operation(self) -> Operation:
        return OPERATIONS[self.op]

    @property
    def is_integral(self) -> bool:
        """Whether the answer rests on an integral over a block's cell, and so has 10 digits and is slow."""
        return "quadrature" in self.flags

    @property
    def rule(self) -> str | None:
        """The rule, where the op has one."""
        return str(self.input.get("rule", "exact")) if "rule" in self.operation.optional else None

    @property
    def lattices(self) -> frozenset[str]:
        """The kinds of lattice used: `square`, `hex`, `d4`, `rectangular` or `custom` (PROTOCOL-2)."""
        if "generator" in self.input:
            return frozenset({"custom"})
        if "lattice" not in self.operation.optional:
            return frozenset()
        given = self.input.get("lattice", "square")
        blocks = given if isinstance(given, list) else [given]
        return frozenset(block.partition(":")[0] if isinstance(block, str) else "custom" for block in blocks)

    def to_json(self) -> Json:
        head = {"id": self.id, "comment": self.comment, "clauses": list(self.clauses), "flags": list(self.flags)}
        answer = {"error": self.error} if self.error else {"expected": self.expected, "bound": vars(self.bound)}
        return head | {"input": self.input} | answer


def vector_text(op: str, cases: Sequence[Case], origin: str) -> str:
    """The file of one op's cases, one case a line."""
    used = sorted({flag for case in cases for flag in case.flags})
    head = {
        "format": FORMAT,
        "version": FORMAT_VERSION,
        "op": op,
        "stage": OPERATIONS[op].stage,
        "origin": origin,
        "flags": {flag: FLAGS[flag] for flag in used},
    }
    lines = ",\n".join("    " + json.dumps(case.to_json(), separators=(",", ":")) for case in cases)
    return json.dumps(head, indent=2).removesuffix("\n}") + f',\n  "cases": [\n{lines}\n  ]\n}}\n'


def committed_folder() -> Path:
    return specs_path() / "vectors"


def stored_cases(op: str) -> list[Case]:
    """The committed cases of an op. A new op has none."""
    path = committed_folder() / f"{op}.json"
    return _cases_of(json.loads(path.read_bytes())) if path.is_file() else []


def _cases_of(document: Any) -> list[Case]:
    """The cases of a vector file that is known to be well formed."""

    def case(fields: Json) -> Case:
        parts: Json = {key: tuple(fields.get(key, ())) for key in ("clauses", "flags")}
        parts["bound"] = Bound(**fields.get("bound", {}))
        return Case(op=document["op"], **fields | parts)

    return list(map(case, document["cases"]))


def read_vector_file(path: Path) -> list[Case]:
    """A user's vector file, checked against its op's schema."""
    with located(str(path)):
        if path.suffix.lower() in (".csv", ".npz"):
            raise InputError("invalid_file", f"Tables are not read back. Name {path.stem}.json, or its folder.")
        document = load_json(read_bytes(path, file_limits.RECORD_BYTES))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("invalid_file", "This is not a vector file. Make one with `graphgkp vectors --out`.")
        require_version(document.get("version"), FORMAT_VERSION, "The file")
        schema = vector_schema(operation_named(document.get("op")))
        if error := best_match(Draft202012Validator(schema).iter_errors(document)):
            message = error.message.replace(repr(error.instance), f"{error.instance!r:.60}")
            raise InputError("invalid_file", f"{error.json_path}: {message:.200}.")
        cases = _cases_of(document)
        for case in cases:
            graded = {case.operation.outputs[name].graded for name in case.expected or ()}
            if not case.error and graded <= {Graded.NEVER}:
                raise InputError("invalid_file", f"The case {case.id} expects nothing, so it could not fail.")
        return cases


def load_cases(paths: Place | Iterable[Place] = ()) -> list[Case]:
    """The cases of these vector files and folders, by default the committed ones, in pipeline order."""
    given = [Path(paths)] if isinstance(paths, str | os.PathLike) else list(map(Path, paths))
    sets = (read_vector_file(file) for path in given for file in files_in(path))
    unique: dict[str, Case] = {}
    for case in chain.from_iterable(sets if given else map(stored_cases, OPERATIONS)):
        if unique.setdefault(case.id, case) != case:
            raise InputError("invalid_file", f"Two different cases have the id {case.id!r:.80}. Verify them apart.")
    order = list(OPERATIONS)
    return sorted(unique.values(), key=lambda case: order.index(case.op))


def files_in(path: Path) -> list[Path]:
    """A file itself, or a folder's files that are named after an op. Reports and answers may lie beside them."""
    if not path.is_dir():
        return [path]
    require_whole(path)
    files = [file for file in sorted(path.glob("*.json")) if file.stem.partition("-")[0] in OPERATIONS]
    if not files:
        raise InputError("invalid_file", f"{path} has no vector file, such as decode.json.")
    return files
