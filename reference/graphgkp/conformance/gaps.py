"""What a verification left uncovered (VERIFY-18)."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from graphgkp.conformance.grading import Result, is_decisive
from graphgkp.conformance.results import Verification
from graphgkp.protocol.features import SPELLINGS, features_of, is_within, size_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.vectors.coverage.misreadings import has_full_width, rounded_somewhere
from graphgkp.vectors.coverage.scope import LARGEST, valid_features

_MOST_NAMES = 24
_MOST_GROUPS = 4
_MOST_OPS = 3
_OF_A_CODE = (".stabilizers", ".logical_")


def outermost(features: Collection[str]) -> list[str]:
    """The features that are no key or form of another among them."""
    names = ["reals" if feature in SPELLINGS and set(SPELLINGS) <= set(features) else feature for feature in features]
    objects = tuple(name.replace(":object", ".") for name in names if name.endswith(":object"))
    objects += tuple(name.replace(":code", key) for name in names if name.endswith(":code") for key in _OF_A_CODE)
    kept = [name for name in dict.fromkeys(names) if not name.startswith(objects)]
    return [x for x in kept if not any(x != other and is_within(x, other) for other in kept)]


def _gaps_of(op: str, passes: Sequence[Result]) -> list[str]:
    passed = [result.case for result in passes]
    seen = frozenset().union(*(features_of(op, case.input) for case in passed))
    gaps = outermost([feature for feature in valid_features(op) if feature not in seen])
    if (largest := max(size_of(case.input) for case in passed)) < LARGEST.get(op, 0):
        gaps.insert(0, f"sizes above {largest}")
    if rounded_somewhere(op) and not any(has_full_width(op, case.input) for case in passed):
        gaps.insert(0, "53-bit inputs")
    if decisive := sum(bool(result.reply and is_decisive(op, result.reply.output)) for result in passes):
        gaps.insert(0, f"the posterior, since {decisive} answers give only a decision")
    return gaps


def _listed(names: Sequence[str], most: int) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


@dataclass(frozen=True)
class Gaps:
    ops: list[str]
    """Those of which no valid case passed."""
    features: dict[str, list[str]]
    """For each other op, what none of its passed cases has."""

    def __str__(self) -> str:
        """One line, in which ops with the same gaps stand together."""
        alike: defaultdict[str, list[str]] = defaultdict(list)
        for op, gaps in self.features.items():
            alike[_listed(gaps, _MOST_NAMES)].append(op)
        groups = [f"in {_listed(ops, _MOST_OPS)}: {gaps}" for gaps, ops in alike.items()]
        if rest := sum(map(len, list(alike.values())[_MOST_GROUPS:])):
            groups[_MOST_GROUPS:] = [f"parts of {rest} more ops, which --json lists"]
        ops = ", ".join(self.ops) if len(self.ops) <= _MOST_OPS else f"{len(self.ops)} other ops"
        return "; ".join(filter(None, [ops, *groups]))


def gaps_of(verification: Verification) -> Gaps:
    passed = {summary.op: summary.passes for summary in verification.ops if summary.passes}
    features = {op: gaps for op, passes in passed.items() if (gaps := _gaps_of(op, passes))}
    return Gaps([op for op in OPERATIONS if op not in passed], features)
