"""What Coq says of each theorem, and the committed record of that, against which a run compares it (PROOF-2)."""

import hashlib
import json
import re
from collections.abc import Iterable, Sequence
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


def _run(folder: Path, module: str, script: Sequence[str], queries: Iterable[str]) -> list[str]:
    """What the script prints, and then the answer to each query."""
    file, asked = folder.parent / f"About{module.rpartition('.')[2]}.v", (f'idtac "{_MARK}". {q}.' for q in queries)
    file.write_text("\n".join([f"Require {module}.", *script, "Goal True.", *asked, "Abort."]), "utf-8")
    return coqc(folder, file).split(_MARK)


def ask_coq(folder: Path, listed: Sequence[Theorem]) -> dict[str, tuple[list[str], Pin]]:
    """The axioms and the pin of each theorem of one built file. A skipped check, as of termination, is an axiom."""
    module, names = listed[0].module, [f"{theorem.module}.{theorem.name}" for theorem in listed]
    whole = f"(tt, @{', @'.join(names)})"
    script = [f"Require {module_name(PRINTER)}. Set Printing Depth 1000000. Set Printing Width 1000000."]
    script += [f"Set Printing All. Goal True. Meaning.print_meanings {whole}. Abort. Unset Printing All."]
    script += [f"Definition whole := {whole}.", *_NOTATION.findall((folder / listed[0].file).read_text("utf-8"))]
    meanings, together, *types = _run(
        folder, module, script, ["Print Assumptions whole", *(f"Check @{n}" for n in names)]
    )
    # Listing axioms is slow, so it is done one theorem at a time only where the file has some.
    is_closed = together.strip() == "Closed under the global context"
    assumed = (
        [""] * len(names) if is_closed else _run(folder, module, [], (f"Print Assumptions {n}" for n in names))[1:]
    )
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
