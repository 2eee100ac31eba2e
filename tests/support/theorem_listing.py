"""The listings at the end of docs/proofs.md, from the claims and the kernel. Run this file to rewrite them.

Given files such as Theorems/Paulis.v, it first pins their theorems as they now stand, which needs Coq.
"""

import json
import sys
from itertools import groupby
from pathlib import Path

from graphgkp_proofs.coq.build import built, kernel_path
from graphgkp_proofs.coq.pins import PINS, PRINTER, ask_coq, pinned
from graphgkp_proofs.coq.theorems import theorems
from graphgkp_proofs.registry import claims

PAGE = Path(__file__).resolve().parents[2] / "docs" / "proofs.md"
HEADING = "## What is still argued\n"


def _cell(text):
    return text.replace("|", "\\|").replace("<", "\\<").replace("*", "\\*")


def updated_page():
    lines = [PAGE.read_text().partition(HEADING)[0] + HEADING, "| Claim | The argued step |", "|---|---|"]
    lines += [f"| `{claim.id}` | {_cell(claim.argued)} |" for claim in claims().values() if claim.argued]
    lines += ["", "## The theorems", "", "An *instance* shows that the hypotheses of the theorems near it can be met."]
    for file, listed in groupby(theorems(), key=lambda theorem: theorem.file):
        lines += [
            "",
            f"### [{Path(file).stem}](../proofs_checks/kernel/{file})",
            "",
            "| Coq name | Says |",
            "|---|---|",
        ]
        lines += [f"| `{t.name}` | {'Instance: ' * t.instance}{_cell(t.sentence)} |" for t in listed]
    return "\n".join([*lines, ""])


def pin(files, source):
    listed, pins = theorems(source), pinned(source)
    with built([*files, PRINTER], source=source) as folder:
        for file in files:
            found = ask_coq(folder, [theorem for theorem in listed if theorem.file == file])
            pins |= {name: new for name, (_, new) in found.items()}
    kept = {theorem.name: pins[theorem.name]._asdict() for theorem in listed if theorem.name in pins}
    (source / PINS).write_text(json.dumps(kept, indent=1) + "\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        pin(sys.argv[1:], kernel_path())
    PAGE.write_text(updated_page())
