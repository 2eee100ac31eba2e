"""What Coq says of each theorem, and the committed record of that, against which a run compares it (PROOF-2)."""

import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from graphgkp_proofs.coq.build import coqc, kernel_path
from graphgkp_proofs.coq.theorems import Theorem, module_name

PINS = "pinned.json"
PRINTER = "Tools/Meaning.v"

_NOTATION = re.compile(r"^(?:From|Import|Local Open Scope) .*\.$", re.MULTILINE)
_AXIOM = re.compile(r"^(?!Axioms:$|Closed under the global context$)\S+", re.MULTILINE)
_MARK = "@@@@"


class Pin(NamedTuple):
    type: str
    """As Coq prints it."""
    digest: str
    """Of the type with nothing left implicit, and of all our definitions that it uses, however indirectly."""


def pinned(source: Path | None = None) -> dict[str, Pin]:
    file = (source or kernel_path()) / PINS
    return {name: Pin(**pin) for name, pin in json.loads(file.read_text("utf-8")).items()}


def _digests(printed: str) -> list[str]:
    """For each theorem in the printer's output, that of its entry and of all those that it leads to."""
    entries = [" ".join(entry.split()) for entry in printed.split("@name ")[1:]]
    named, digests = {entry.split()[0]: entry for entry in entries}, []
    for reached in ([entry] for entry in entries if entry.startswith("tt ")):
        for entry in reached:
            reached += [named[name] for name in re.findall(r"@uses (\S+)", entry) if named[name] not in reached]
        digests.append(hashlib.sha256("\n".join(reached).encode()).hexdigest())
    return digests


def ask_coq(folder: Path, listed: Sequence[Theorem]) -> dict[str, tuple[list[str], Pin]]:
    """The axioms and the pin of each theorem of one built file. A skipped check, as of termination, is an axiom.

    Listing axioms is slow. So a file that does not import the reals, and should have none, gets one list for all.
    """
    names, file = [f"{t.module}.{t.name}" for t in listed], folder.parent / f"About{Path(listed[0].file).name}"
    whole, header = f"(tt, @{', @'.join(names)})", _NOTATION.findall((folder / listed[0].file).read_text("utf-8"))
    script = [f"Require {listed[0].module} {module_name(PRINTER)}.", f"Definition whole := {whole}."]
    script += ["Set Printing Depth 1000000. Set Printing Width 1000000. Set Printing All."]
    script += [f"Goal True. Meaning.print_meanings {whole}. Unset Printing All."]
    groups = names if "Reals" in "".join(header) else ["whole"]
    script += [*(f'idtac "{_MARK}". Print Assumptions {group}.' for group in groups), "Abort.", *header]
    script += ["Goal True.", *(f'idtac "{_MARK}". Check @{name}.' for name in names), "Abort."]
    file.write_text("\n".join(script), "utf-8")
    meanings, *answers = coqc(folder, file).split(_MARK)
    assumed, types = answers[: len(groups)] * (len(names) // len(groups)), answers[len(groups) :]
    return {
        theorem.name: (sorted(_AXIOM.findall(axioms)), Pin(" ".join(shown.partition(":")[2].split()), digest))
        for theorem, axioms, shown, digest in zip(listed, assumed, types, _digests(meanings), strict=True)
    }


def difference(name: str, found: Pin, wanted: Pin | None) -> str | None:
    if wanted is None:
        return f"{name} is not pinned in {PINS}."
    if found.type != wanted.type:
        return f"{name} now states: {found.type}. It is pinned as: {wanted.type}."
    return None if found == wanted else f"A definition that {name} uses is not the one that was pinned."
