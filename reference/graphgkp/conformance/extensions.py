"""Requests of a kind that the first release never sent, which an adapter need not know (VERIFY-19)."""

import json
from dataclasses import dataclass, field
from functools import cache

from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.protocol.features import features_of, size_of
from graphgkp.protocol.shapes import Json
from graphgkp.specs_path import specs_path
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.scope import LARGEST

FAULTS_OF_A_KIND = 3
"""After these, or one timeout, no more requests of that kind are sent."""


@cache
def baseline() -> dict[str, Json]:
    """For each op of the first release: its cases' largest `size`, their `features`, and the fields `always` given."""
    return dict(json.loads((specs_path() / "baseline.json").read_text())["ops"])


@dataclass(frozen=True)
class Novelty:
    """What a request has that neither the baseline nor any answered request of its op has."""

    features: frozenset[str] = frozenset()
    omitted: frozenset[str] = frozenset()
    size: int = 0

    def __bool__(self) -> bool:
        return bool(self.features or self.omitted or self.size)

    def includes(self, other: "Novelty") -> bool:
        return self.features >= other.features and self.omitted >= other.omitted and self.size >= other.size


@dataclass
class Experience:
    """What an adapter is held to in one op, and the requests beyond that which it failed to answer."""

    features: set[str]
    always: set[str]
    size: int
    faults: list[tuple[Case, Reply]] = field(default_factory=list)

    def novelty(self, case: Case) -> Novelty:
        features, size = features_of(case.op, case.input), size_of(case.input)
        larger = self.size < min(size, LARGEST.get(case.op, 0))
        beyond = Novelty(features - self.features, size=size if larger else 0)
        return beyond or Novelty(omitted=frozenset(self.always - features))

    def learn(self, case: Case) -> None:
        features = features_of(case.op, case.input)
        self.features |= features
        self.always &= features
        self.size = max(self.size, size_of(case.input))

    def has_failed_often(self, novelty: Novelty) -> bool:
        """Only faults on requests with nothing else new count, so that one unknown field hides no other."""
        alike = [reply for case, reply in self.faults if (its := self.novelty(case)) and novelty.includes(its)]
        return len(alike) >= FAULTS_OF_A_KIND or any(reply.kind is ReplyKind.TIMED_OUT for reply in alike)


class Experiences(dict[str, Experience]):
    """Each op's, starting from the baseline."""

    def __missing__(self, op: str) -> Experience:
        start = baseline().get(op, {"features": [], "always": [], "size": 0})
        return self.setdefault(op, Experience(set(start["features"]), set(start["always"]), start["size"]))
