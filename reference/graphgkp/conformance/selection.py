"""Which cases are run: those that the user picks, and of them those that the adapter says it supports (VERIFY-7)."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from graphgkp.conformance.comparison import shown
from graphgkp.errors import InputError
from graphgkp.protocol.operations import OPERATIONS, STAGES, operation_named
from graphgkp.protocol.server import PROTOCOL_VERSION
from graphgkp.vectors.cases import Case
from graphgkp.vectors.flags import FLAGS

RULES = ("exact", "closest-coset")
LATTICE_KINDS = ("square", "hex", "d4", "rectangular", "custom")


def _require_known(what: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError("invalid_value", f"{name!r:.60} is no {what}. Use one of: {', '.join(known)}.")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """Each field that is not empty narrows the cases. A case with no rule or lattice passes those two."""

    ops: Sequence[str] = ()
    stages: Sequence[str] = ()
    ids: Sequence[str] = ()
    """Case ids, or patterns with * and ?."""
    rules: Sequence[str] = ()
    lattices: Sequence[str] = ()
    without_flags: Sequence[str] = ()

    def __post_init__(self) -> None:
        for op in self.ops:
            operation_named(op)
        _require_known("stage", self.stages, STAGES)
        _require_known("rule", self.rules, RULES)
        _require_known("kind of lattice", self.lattices, LATTICE_KINDS)
        _require_known("flag", self.without_flags, FLAGS)

    def has_op(self, op: str) -> bool:
        return (not self.ops or op in self.ops) and (not self.stages or OPERATIONS[op].stage in self.stages)

    def has(self, case: Case) -> bool:
        return (
            self.has_op(case.op)
            and (not self.ids or any(fnmatchcase(case.id, pattern) for pattern in self.ids))
            and (not self.rules or case.rule is None or case.rule in self.rules)
            and (not self.lattices or case.lattices <= set(self.lattices))
            and not set(self.without_flags) & set(case.flags)
        )

    def of(self, cases: Sequence[Case]) -> list[Case]:
        for pattern in self.ids:
            if not any(fnmatchcase(case.id, pattern) for case in cases):
                raise InputError(
                    "invalid_value", f"No case has the id {pattern!r:.100}. See `graphgkp vectors --list`."
                )
        return [case for case in cases if self.has(case)]


@dataclass(frozen=True, kw_only=True)
class Support:
    """What an adapter's `hello` declares. Where it is silent, every valid case is sent (PROTOCOL-2)."""

    name: str = ""
    ops: frozenset[str] | None = None
    rules: frozenset[str] | None = None
    lattices: frozenset[str] | None = None
    validates: bool = False

    def lacks(self, case: Case) -> str:
        """Why the case is not sent, or nothing."""
        if self.ops is not None and case.op not in self.ops:
            return "hello does not list this op"
        if case.error:
            return "" if self.validates else "hello does not say that the adapter validates its input"
        if self.rules is not None and case.rule is not None and case.rule not in self.rules:
            return "hello does not list this rule"
        return "hello does not list this lattice" if self.lattices is not None and case.lattices - self.lattices else ""


def support_of(hello: Any) -> Support:
    if not isinstance(hello, dict):
        return Support()
    if isinstance(version := hello.get("version"), int) and version > PROTOCOL_VERSION:
        raise InputError(
            "newer_format",
            f"The adapter speaks protocol version {shown(version)}, and this graphgkp speaks {PROTOCOL_VERSION}. "
            "Upgrade graphgkp, or mend the adapter's hello.",
        )
    ops, rules, lattices = (
        frozenset(map(str, names)) if isinstance(names := hello.get(key), list) else None
        for key in ("ops", "rules", "lattices")
    )
    name = str(hello.get("name", ""))[:100]
    return Support(name=name, ops=ops, rules=rules, lattices=lattices, validates=hello.get("validates") is True)
