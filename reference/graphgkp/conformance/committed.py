"""The committed vectors and schemas: making them, and checking the files against a fresh run (VERIFY-9)."""

import json
from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.replies import Reply, ReplyKind
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.conformance.witnesses import FAMILY, Search, goals_of, is_witness
from graphgkp.formats.text.atomic import write_atomically
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.vectors.cases import Case, cases_of, committed_folder, vector_text
from graphgkp.vectors.coverage.misreadings import Misreading
from graphgkp.vectors.generation import algebra_cases, block_cases, large_cases, module_cases
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft, digest, golden_case
from graphgkp.vectors.schemas import schema_text

ORIGIN = "The committed set. `graphgkp vectors --check` regenerates it."

_SOURCES: tuple[Callable[[], Iterator[Draft]], ...] = (
    algebra_cases.paulis,
    algebra_cases.codes,
    algebra_cases.lattices,
    algebra_cases.accessibility,
    algebra_cases.branches,
    block_cases.noise,
    block_cases.cosets,
    block_cases.local_posteriors,
    block_cases.local_decisions,
    block_cases.local_rates,
    module_cases.sectors,
    module_cases.decodes,
    module_cases.decisions,
    module_cases.controller,
    module_cases.recursion,
    module_cases.fusion,
    large_cases.large_codes,
    large_cases.noisy_readout,
)


def committed_cases(
    ops: Collection[str] = (), progress: Callable[[float], None] | None = None
) -> dict[str, list[Case]]:
    """The cases of these ops, by default all, made afresh by the exact engine."""
    cases: dict[str, list[Case]] = {op: [] for op in OPERATIONS if not ops or op in ops}
    drafts = [draft for source in _SOURCES for draft in source() if draft.op in cases]
    drafts += [draft for op in cases for draft in _stored_witnesses(op)]
    for draft in drafts:
        cases[draft.op].append(golden_case(draft))
        if progress:
            progress(1 / len(drafts))
    return cases


def _stored_witnesses(op: str) -> Iterator[Draft]:
    """Witnesses are searched for once. From then on their file holds their inputs, and their ids the digests."""
    for case in _stored_cases(committed_folder() / f"{op}.json").values():
        if is_witness(case):
            flags = tuple(flag for flag in case.flags if flag != "quadrature")
            yield Draft(op, f"{FAMILY}-{digest(case.input)}", case.input, case.comment, flags)


def completed(op: str, cases: list[Case]) -> tuple[list[Case], list[Misreading]]:
    """The cases with a witness for each goal that they miss (VERIFY-17), and the goals for which none is found."""
    search, setting = Search(op, goals_of(op)), Setting(most_blocks=4)
    if not any(map(is_witness, cases)):
        search.begin(setting, 0)
    search.credit_all(cases)
    search.run(setting, 0)
    return cases + search.found, search.open


def _settled(fresh: Case, stored: Case | None) -> Case:
    """Keep a stored quadrature that agrees within its bound, since its last digit depends on the machine."""
    if stored is None or not fresh.is_integral:
        return fresh
    agrees = grade(fresh, Reply(ReplyKind.OUTPUT, stored.expected), PROFILES["exact"]).outcome is Outcome.PASS
    return replace(fresh, expected=stored.expected) if agrees else fresh


def _stored_cases(path: Path) -> dict[str, Case]:
    try:
        return {case.id: case for case in cases_of(json.loads(path.read_bytes()))}
    except (OSError, ValueError, KeyError, TypeError):
        return {}


def _files(specs: Path, cases: dict[str, list[Case]]) -> Iterator[tuple[Path, str]]:
    for op, fresh in cases.items():
        stored = _stored_cases(path := specs / "vectors" / f"{op}.json")
        yield path, vector_text([_settled(case, stored.get(case.id)) for case in fresh], ORIGIN)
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
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, text)
