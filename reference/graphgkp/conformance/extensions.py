"""Requests of a kind that the first release never sent, which an adapter need not know (VERIFY-19)."""

import json
from dataclasses import dataclass, field
from functools import cache

from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.protocol.features import features_of, size_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json
from graphgkp.specs_path import specs_path
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.scope import LARGEST

FAULTS_OF_A_KIND = 3
"""After these, or one timeout, no more requests of that kind are sent."""


@cache
def baseline() -> dict[str, Json]:
    """For each op of the first release: its largest `size`, `features`, `kinds`, and the fields `always` given."""
    return dict(json.loads((specs_path() / "baseline.json").read_text())["ops"])


def kind_of(op: str, fields: Json) -> str:
    """The optional fields that a request has together, and its task unless that is a Pauli's."""
    task = [f"task:{fields['task']}"] if fields.get("task") in ("transport", "memory") else []
    return ", ".join(sorted({*fields} & {*OPERATIONS[op].optional}) + task) or "no optional field"


@dataclass(frozen=True)
class Novelty:
    """What a request has that neither the baseline nor any answered request of its op has."""

    features: frozenset[str] = frozenset()
    omitted: frozenset[str] = frozenset()
    size: int = 0
    kind: str = ""

    def __bool__(self) -> bool:
        return bool(self.features or self.omitted or self.size or self.kind)

    def includes(self, other: "Novelty") -> bool:
        is_larger = self.features >= other.features and self.omitted >= other.omitted and self.size >= other.size
        return is_larger and other.kind in ("", self.kind)


@dataclass
class Experience:
    """What an adapter is held to in one op, and the requests beyond that which it failed to answer."""

    features: set[str]
    always: set[str]
    size: int
    kinds: set[str] | None
    """None for an adapter that is held to every kind."""
    faults: list[tuple[Case, Reply]] = field(default_factory=list)

    def novelty(self, case: Case) -> Novelty:
        features, size = features_of(case.op, case.input), size_of(case.input)
        larger = self.size < min(size, LARGEST.get(case.op, 0))
        beyond = Novelty(features - self.features, size=size if larger else 0)
        kind = kind_of(case.op, case.input)
        unknown = self.kinds is not None and kind not in self.kinds
        return beyond or Novelty(omitted=frozenset(self.always - features)) or Novelty(kind=kind * unknown)

    def learn(self, case: Case) -> None:
        features = features_of(case.op, case.input)
        self.features |= features
        self.always &= features
        self.size = max(self.size, size_of(case.input))
        if self.kinds is not None:
            self.kinds.add(kind_of(case.op, case.input))

    def has_failed_often(self, novelty: Novelty) -> bool:
        """Only faults on requests with nothing else new count, so that one unknown field hides no other."""
        alike = [reply for case, reply in self.faults if (its := self.novelty(case)) and novelty.includes(its)]
        return len(alike) >= FAULTS_OF_A_KIND or any(reply.kind is ReplyKind.TIMED_OUT for reply in alike)


class Experiences(dict[str, Experience]):
    """Each op's, starting from the baseline. An adapter that `declines` fields is newer than that."""

    def __init__(self, *, declines: bool = False) -> None:
        super().__init__()
        self._declines = declines

    def __missing__(self, op: str) -> Experience:
        start = baseline().get(op, {"features": [], "always": [], "size": 0, "kinds": []})
        kinds = None if self._declines else set(start["kinds"])
        return self.setdefault(op, Experience(set(start["features"]), set(start["always"]), start["size"], kinds))
