"""Results set beside the specification, as data and as text."""

import difflib
import textwrap
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from graphgkp.errors import InputError
from graphgkp.pages.page import table_text
from graphgkp.pages.section import Table
from graphgkp_proofs import spec
from graphgkp_proofs.claim import Claim, Verdict
from graphgkp_proofs.coq.checking import PRIMITIVE_ARITHMETIC, KernelRun
from graphgkp_proofs.coq.pins import pinned
from graphgkp_proofs.coq.theorems import theorems
from graphgkp_proofs.registry import claims
from graphgkp_proofs.runner import Result
from graphgkp_proofs.second_opinion import Opinion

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


def records(
    chosen: Sequence[Claim], results: Iterable[Result], vertices: int, kernel: KernelRun | None = None
) -> list[Record]:
    """One for each chosen claim, in that order."""
    expected, entries, found = spec.expected_verdicts(), spec.paper_map(), {result.id: result for result in results}
    pins = pinned()
    return [
        {
            "id": claim.id,
            "verdict": str(result.verdict),
            "expected": expected.get(claim.id),
            "evidence": str(claim.evidence),
            "statement": claim.statement,
            "domain": claim.domain_for(vertices),
            "argued": claim.argued or None,
            "kernel": list(claim.kernel),
            "pinned": {name: pins[name]._asdict() for name in claim.kernel if name in pins},
            "kernel_checked": kernel is not None and kernel.checked(claim.kernel),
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


def passed(rows: list[Record], kernel: KernelRun | None, opinion: Opinion | None) -> bool:
    return not (differing(rows) or (kernel and kernel.problems) or (opinion and opinion.differing))


def _kernel_record(kernel: KernelRun) -> Record:
    listed = [
        {"name": t.name, "file": t.file, "statement": t.sentence, "axioms": kernel.axioms[t.name]}
        for t in theorems()
        if t.name in kernel.axioms
    ]
    return {
        "checked": kernel.checked(kernel.axioms),
        "coq": kernel.coq,
        "theorems": listed,
        "certificates": {"checked": sorted(kernel.certified), "available": kernel.certifiable},
        "problems": kernel.problems,
    }


def document(
    rows: list[Record], vertices: int, kernel: KernelRun | None = None, opinion: Opinion | None = None
) -> Record:
    """What `prove --json` prints."""
    covering = {label: [*entry.claims, *entry.clauses] for label, entry in spec.paper_map().items()}
    return {
        "version": FORMAT_VERSION,
        "passed": passed(rows, kernel, opinion),
        "max_vertices": vertices,
        "claims": rows,
        "kernel": _kernel_record(kernel) if kernel else None,
        "recomputed": {"vectors": opinion.recomputed, "differing": opinion.differing} if opinion else None,
        "coverage": {label: ids for label, ids in covering.items() if not label.startswith(UNLABELLED)},
        "unlabelled": {label: ids for label, ids in covering.items() if label.startswith(UNLABELLED)},
    }


def summary(rows: Sequence[Record]) -> str:
    counts, wrong = Counter(row["verdict"] for row in rows), len(differing(rows))
    verdicts = ", ".join(f"{counts[verdict]} {verdict}" for verdict in Verdict if counts[verdict])
    ending = f"Verdicts that differ from the specification's: {wrong}." if wrong else "Every verdict is as specified."
    return f"Claims checked: {len(rows)} ({verdicts}). {ending}"


def opinion_summary(opinion: Opinion) -> str:
    ending = f"These differ: {', '.join(opinion.differing)}." if opinion.differing else "All agree."
    return f"Golden vectors recomputed with mpmath: {len(opinion.recomputed)}. {ending}"


def _axiom_groups(axioms: Iterable[str]) -> str:
    """Machine arithmetic is dozens of declarations, so it is named by its modules."""
    modules = ((axiom, axiom.rpartition(".")[0]) for axiom in axioms)
    return ", ".join(sorted({f"{module}.*" if module in PRIMITIVE_ARITHMETIC else axiom for axiom, module in modules}))


def axiom_table(kernel: KernelRun) -> str:
    """The theorems, grouped by the axioms that they use."""
    groups = defaultdict[str, list[str]](list)
    for name in (theorem.name for theorem in theorems() if theorem.name in kernel.axioms):
        groups[_axiom_groups(kernel.axioms[name]) or "None"].append(name)
    fields = (((("Axioms", axioms), ("Theorems", ", ".join(names))), len(names)) for axioms, names in groups.items())
    return "\n\n".join(_fields(f"Theorems with the same axioms: {count}", pairs) for pairs, count in fields)


def kernel_summary(kernel: KernelRun | None) -> str:
    if kernel is None:
        return "The kernel's proofs were not checked in this run. To check them: graphgkp prove --kernel"
    if kernel.problems:
        return "\n".join(["The kernel's check FAILED.", *kernel.problems])
    if not kernel.axioms:
        return "These claims have no theorem in the kernel."
    text = f"Theorems checked by Coq {kernel.coq}: {len(kernel.axioms)}. Each is as pinned, and its axioms are allowed."
    certified = f" Certificates of golden vectors checked: {len(kernel.certified)} of {kernel.certifiable}."
    return text + (certified if kernel.certifiable else "")


def _kernel_state(row: Record) -> str:
    return "" if not row["kernel"] else "checked" if row["kernel_checked"] else "not checked"


def table(rows: Sequence[Record]) -> str:
    lines = []
    for row in rows:
        note = "" if row["verdict"] == row["expected"] else f"EXPECTED {row['expected']}"
        lines.append((row["id"], row["verdict"], row["evidence"], f"{row['checks']:,}", _kernel_state(row), note))
    return table_text(Table(("claim", "verdict", "evidence", "checks", "kernel", ""), lines))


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
            ("Kernel", f"{', '.join(row['kernel'])} ({_kernel_state(row)} in this run)" if row["kernel"] else None),
            *(("Pinned", f"{name}: {pin['type']}") for name, pin in row["pinned"].items()),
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
