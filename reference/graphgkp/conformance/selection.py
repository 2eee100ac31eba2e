"""Which cases are run: those that the user picks, and of them those that the adapter says it supports (VERIFY-7)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import get_close_matches
from fnmatch import fnmatchcase
from functools import cache
from typing import Any

from graphgkp.conformance.batches import BATCH_OP
from graphgkp.conformance.comparison import shown
from graphgkp.errors import InputError
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.features import features_of, features_of_op, is_within, size_of
from graphgkp.protocol.operations import OPERATIONS, STAGES, operation_named
from graphgkp.protocol.server import PROTOCOL_VERSION
from graphgkp.protocol.shapes import FIELDS
from graphgkp.vectors.cases import Case
from graphgkp.vectors.flags import FLAGS

RULES = tuple(FIELDS["rule"]["enum"])
LATTICE_KINDS = ("square", "hex", "d4", "rectangular", "custom")


Names = str | Sequence[str]
"""One name, several with commas between them, or a list of those."""


def names_of(given: Names) -> tuple[str, ...]:
    return tuple(name.strip() for text in ([given] if isinstance(given, str) else given) for name in text.split(","))


def _require_known(what: str, given: Collection[str], known: Collection[str]) -> None:
    for name in given:
        if name not in known:
            raise InputError("invalid_value", f"{name!r:.60} is no {what}. Use one of: {', '.join(known)}.")


@cache
def known_features() -> tuple[str, ...]:
    return ("reals", *dict.fromkeys(feature for op in OPERATIONS for feature in features_of_op(op)))


def beyond(case: Case, without: Collection[str], max_size: int | None) -> str:
    """What a case has of these features, or beyond this size; or nothing (VERIFY-16)."""
    if case.error:
        return next((name for name in without if name in case.input), "")
    if max_size is not None and (size := size_of(case.input)) > max_size:
        return f"the size {size}"
    features = features_of(case.op, case.input) if without else ()
    return next((name for name in without if any(is_within(feature, name) for feature in features)), "")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The filters of `verify`. Each that is not empty narrows the cases, unless a case has no rule or no lattice."""

    op: Names = ()
    stage: Names = ()
    case: Names = ()
    """Case ids, or patterns with * and ?."""
    rule: Names = ()
    lattice: Names = ()
    skip_flag: Names = ()
    without: Names = ()
    """Features, such as `noise` or `lattice:list`."""
    max_size: int | None = None

    def __post_init__(self) -> None:
        for name in vars(self).keys() - {"max_size"}:
            object.__setattr__(self, name, names_of(getattr(self, name)))
        for op in self.op:
            operation_named(op)
        _require_known("stage", self.stage, STAGES)
        _require_known("rule", self.rule, RULES)
        _require_known("kind of lattice", self.lattice, LATTICE_KINDS)
        _require_known("flag", self.skip_flag, FLAGS)
        for name in (name for name in self.without if name not in known_features()):
            near = "".join(f" Did you mean {x!r}?" for x in get_close_matches(name[:60], known_features(), 1))
            mend = "`graphgkp vectors --list --op OP` lists those of an op."
            raise InputError("invalid_value", f"{name!r:.60} is no field, and no form of one.{near} {mend}")

    def has_op(self, op: str) -> bool:
        return (not self.op or op in self.op) and (not self.stage or OPERATIONS[op].stage in self.stage)

    def has(self, case: Case) -> bool:
        return (
            self.has_op(case.op)
            and (not self.case or any(fnmatchcase(case.id, pattern) for pattern in self.case))
            and (not self.rule or case.rule is None or case.rule in self.rule)
            and (not self.lattice or case.lattices <= set(self.lattice))
            and not set(self.skip_flag) & set(case.flags)
            and not beyond(case, self.without, self.max_size)
        )

    def of(self, cases: Sequence[Case]) -> list[Case]:
        for pattern in self.case:
            if not any(fnmatchcase(case.id, pattern) for case in cases):
                mend = "See `graphgkp vectors --list`."
                raise InputError("invalid_value", f"No case has the id {pattern!r:.100}. {mend}")
        return [case for case in cases if self.has(case)]


@dataclass(frozen=True, kw_only=True)
class Support:
    """What an adapter's `hello` declares. Where it is silent, every valid case is sent (PROTOCOL-2)."""

    name: str = ""
    ops: frozenset[str] | None = None
    rules: frozenset[str] | None = None
    lattices: frozenset[str] | None = None
    validates: bool = False
    shorthand: bool = False
    without: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """For each op, the features that it does not take."""
    max_size: Mapping[str, int] = field(default_factory=dict)

    def unknown_names(self) -> list[str]:
        """A remark on each name that means nothing here, and so is probably misspelt."""
        declared = (
            ("op", {*(self.ops or ()), *self.without, *self.max_size}, ("hello", BATCH_OP, *OPERATIONS)),
            ("rule", self.rules, RULES),
            ("lattice", self.lattices, LATTICE_KINDS),
            ("feature", {name for names in self.without.values() for name in names}, known_features()),
        )
        unknown = ((what, sorted((names or set()) - set(known))) for what, names, known in declared)
        return [f"hello lists the unknown {what} {shown(name)}." for what, names in unknown for name in names[:5]]

    def needs_batch(self, op: str) -> bool:
        """Whether the op is `decode`, and must be asked as a batch of one."""
        return op == "decode" and self.ops is not None and BATCH_OP in self.ops and op not in self.ops

    def lacks(self, case: Case) -> str:
        """Why the case is not sent, or nothing."""
        if self.ops is not None and case.op not in self.ops and not self.needs_batch(case.op):
            return "hello does not list this op"
        if declined := beyond(case, self.without.get(case.op, ()), self.max_size.get(case.op)):
            return f"hello declines {declined}"
        if "shorthand" in case.flags and not self.shorthand:
            return "hello does not say that the adapter reads shorthand"
        if case.error:
            return "" if self.validates else "hello does not say that the adapter validates its input"
        if self.rules is not None and case.rule is not None and case.rule not in self.rules:
            return "hello does not list this rule"
        if self.rules is None and case.rule and Rule(case.rule).reweighs and "/random-" not in case.id:
            return f"hello does not list the rule {case.rule}"
        return "hello does not list this lattice" if self.lattices is not None and case.lattices - self.lattices else ""


def _by_op(declared: Any) -> dict[str, Any]:
    """What `hello` gives for all ops at once, or in an object for each."""
    return declared if isinstance(declared, dict) else dict.fromkeys(OPERATIONS, declared)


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
    without, sizes = _by_op(hello.get("without")), _by_op(hello.get("max_size"))
    return Support(
        name=str(hello.get("name", ""))[:100],
        ops=ops,
        rules=rules,
        lattices=lattices,
        validates=hello.get("validates") is True,
        shorthand=hello.get("shorthand") is True,
        without={op: tuple(map(str, names)) for op, names in without.items() if isinstance(names, list)},
        max_size={op: size for op, size in sizes.items() if type(size) is int},
    )
