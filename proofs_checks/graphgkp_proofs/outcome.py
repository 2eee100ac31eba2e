"""Results set beside the specification, as data and as text."""

import difflib
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any

from graphgkp.errors import InputError
from graphgkp_proofs import spec
from graphgkp_proofs.claim import Claim, Verdict
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import Result

FORMAT_VERSION = 1
UNLABELLED = "text:"

Record = dict[str, Any]


def select(names: Sequence[str]) -> list[Claim]:
    """The claims with these ids, or that cover these labels or cite these clauses. With no name, all."""
    known, chosen = claims(), list[str]()
    groups = {label: entry.claims for label, entry in spec.paper_map().items()} | {name: (name,) for name in known}
    groups |= {id: tuple(c.id for c in known.values() if id in spec.cited(c.statement)) for id in spec.clauses()}
    for name in names:
        if name not in groups:
            near = difflib.get_close_matches(name[:100], groups, n=3)
            hint = f"Did you mean {' or '.join(near)}? " if near else ""
            raise InputError(
                "unknown_claim",
                f"No claim, paper label or clause is named {name!r:.80}. {hint}For the claims: graphgkp prove --list",
            )
        chosen += groups[name]
    return [known[name] for name in dict.fromkeys(chosen if names else known)]


def records(chosen: Sequence[Claim], results: Iterable[Result], vertices: int) -> list[Record]:
    """One for each chosen claim, in that order."""
    expected, entries, found = spec.expected_verdicts(), spec.paper_map(), {result.id: result for result in results}
    return [
        {
            "id": claim.id,
            "verdict": str(result.verdict),
            "expected": expected.get(claim.id),
            "evidence": str(claim.evidence),
            "statement": claim.statement,
            "domain": claim.domain_for(vertices),
            "argued": claim.argued or None,
            "hypothesis": _mend(claim, Verdict.WITH_HYPOTHESIS),
            "repair": _mend(claim, Verdict.REFUTED),
            "counterexample": result.counterexample or None,
            "problem": result.problem or None,
            "clauses": spec.cited(claim.statement),
            "paper": [label for label, entry in entries.items() if claim.id in entry.claims],
            "checks": result.checks,
            "seconds": round(result.seconds, 3),
        }
        for claim, result in ((claim, found[claim.id]) for claim in chosen)
    ]


def _mend(claim: Claim, verdict: Verdict) -> str | None:
    return claim.correction.mend if claim.correction and claim.correction.verdict is verdict else None


def differing(rows: Iterable[Record]) -> list[Record]:
    return [row for row in rows if row["verdict"] != row["expected"]]


def document(rows: list[Record], vertices: int) -> Record:
    """What `prove --json` prints."""
    covering = {label: [*entry.claims, *entry.clauses] for label, entry in spec.paper_map().items()}
    return {
        "version": FORMAT_VERSION,
        "passed": not differing(rows),
        "max_vertices": vertices,
        "claims": rows,
        "coverage": {label: ids for label, ids in covering.items() if not label.startswith(UNLABELLED)},
        "unlabelled": {label: ids for label, ids in covering.items() if label.startswith(UNLABELLED)},
    }


def summary(rows: Sequence[Record]) -> str:
    counts, wrong = Counter(row["verdict"] for row in rows), len(differing(rows))
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    ending = f"Verdicts that differ from the specification's: {wrong}." if wrong else "Every verdict is as specified."
    return f"Claims checked: {len(rows)} ({verdicts}). {ending}"


def table(rows: Sequence[Record]) -> str:
    lines = [("claim", "verdict", "evidence", "checks", "")]
    for row in rows:
        note = "" if row["verdict"] == row["expected"] else f"EXPECTED {row['expected']}"
        lines.append((row["id"], row["verdict"], row["evidence"], f"{row['checks']:,}", note))
    a, b, c, d = (max(len(line[k]) for line in lines) for k in range(4))
    return "\n".join(f"{w:<{a}}  {x:<{b}}  {y:<{c}}  {z:>{d}}  {note}".rstrip() for w, x, y, z, note in lines)


def _fields(title: str, fields: Iterable[tuple[str, str | None]]) -> str:
    wrapped = (
        textwrap.fill(text, 100, initial_indent=f"  {name:<16}", subsequent_indent=" " * 18, break_on_hyphens=False)
        for name, text in fields
        if text
    )
    return "\n".join([title, *wrapped])


def explanation(row: Record) -> str:
    return _fields(
        f"{row['id']}: {row['verdict']}",
        [
            ("Expected", None if row["verdict"] == row["expected"] else row["expected"] or "not in specs/claims.md"),
            ("Statement", row["statement"]),
            ("Hypothesis", row["hypothesis"]),
            ("Repaired", row["repair"]),
            ("Counterexample", row["counterexample"]),
            ("Problem", row["problem"]),
            ("Evidence", f"{row['evidence']}; requirements tested: {row['checks']:,}"),
            ("Domain", row["domain"]),
            ("Argued only", row["argued"]),
            ("Paper", ", ".join(row["paper"])),
        ],
    )


def introduction(name: str) -> str | None:
    """What a label or a clause is, or None for a claim's id."""
    titles = spec.clauses()
    if name in titles:
        return _fields(f"{name}: {titles[name]}", [("Claims", ", ".join(c.id for c in select([name])) or "None.")])
    if (entry := spec.paper_map().get(name)) is None:
        return None
    checked = ", ".join(entry.claims) or "None: there is no statement here to prove."
    return _fields(f"{name}: {entry.subject}", [*((id, titles.get(id)) for id in entry.clauses), ("Claims", checked)])
