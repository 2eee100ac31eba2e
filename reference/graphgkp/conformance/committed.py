"""The committed vectors and schemas: answering their inputs afresh, and checking the files against that (VERIFY-9).

A case's file is the one home of its input, so an id keeps its input whatever becomes of the code that found it.
"""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.predicates.paulis import has_one_word
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.request import Request
from graphgkp.vectors.cases import Case, stored_cases, vector_text
from graphgkp.vectors.making import answered, digest
from graphgkp.vectors.schemas import schema_text

ORIGIN = "The committed set"


def committed_cases(
    ops: Collection[str] = (), progress: Callable[[float], None] | None = None
) -> dict[str, list[Case]]:
    """The cases of these ops, by default all, answered afresh by the exact engine."""
    stored = {op: stored_cases(op) for op in OPERATIONS if not ops or op in ops}
    fresh: dict[str, list[Case]] = {op: [] for op in stored}
    for op, cases in stored.items():
        for case in cases:
            fresh[op].append(_settled(answered(case), case))
            if progress:
                progress(1 / len(stored) / len(cases))
    return fresh


def _settled(fresh: Case, stored: Case) -> Case:
    """Keep a stored answer that passes, if a quadrature's last digit or a word that is not normative may differ."""
    chooses = fresh.op in ("select_branch", "reliable_branch") and not fresh.error
    if not stored.expected or not (fresh.is_integral or (chooses and not has_one_word(Request(fresh.input)))):
        return fresh
    agrees = grade(fresh, Reply(ReplyKind.OUTPUT, stored.expected), PROFILES["exact"]).outcome is Outcome.PASS
    return replace(fresh, expected=stored.expected) if agrees else fresh


def _files(specs: Path, cases: dict[str, list[Case]]) -> Iterator[tuple[Path, str]]:
    """The origin has a digest of the inputs, so that a case that is lost or altered shows."""
    for op, own in cases.items():
        inputs = digest({case.id: case.input for case in own})
        yield specs / "vectors" / f"{op}.json", vector_text(op, own, f"{ORIGIN}, with the inputs {inputs}")
        yield specs / "schemas" / f"{op}.json", schema_text(OPERATIONS[op])


def differences(specs: Path, cases: dict[str, list[Case]]) -> list[str]:
    """Each file under `specs` that is missing, stray or not as these cases give it."""
    found = []
    for path, text in _files(specs, cases):
        if not path.is_file():
            found.append(f"{path} is missing.")
            continue
        pairs = zip_longest(path.read_text("utf-8", errors="replace").split("\n"), text.split("\n"))
        if changed := [(number, fresh or stored) for number, (stored, fresh) in enumerate(pairs, 1) if stored != fresh]:
            number, line = changed[0]
            found.append(f"{path} differs on {len(changed)} lines, first on line {number}: {(line or '').strip():.60}")
    present = (path for folder in ("vectors", "schemas") for path in sorted((specs / folder).glob("*.json")))
    return found + [f"{path} belongs to no op." for path in present if path.stem not in OPERATIONS]


def write_committed(specs: Path, cases: dict[str, list[Case]]) -> None:
    for path, text in _files(specs, cases):
        write_atomically(path, text)
