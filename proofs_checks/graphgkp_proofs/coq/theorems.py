"""The kernel's theorems, read from its Theorems folder. This needs no Coq, and so checks nothing."""

import re
from dataclasses import dataclass
from pathlib import Path

from graphgkp_proofs.coq.build import kernel_path
from graphgkp_proofs.coq.programs import PREFIX

_THEOREM = re.compile(r"^(?:\(\*((?:(?!\*\)).)*)\*\)\n)?(Theorem|Example) ([\w']+)", re.MULTILINE | re.DOTALL)


@dataclass(frozen=True)
class Theorem:
    name: str
    file: str
    sentence: str
    """The comment above it."""
    instance: bool
    """Whether it is an example, which shows that other theorems' hypotheses can be met."""

    @property
    def module(self) -> str:
        return module_name(self.file)


def module_name(file: str) -> str:
    return f"{PREFIX}.{file.removesuffix('.v').replace('/', '.')}"


def theorems(source: Path | None = None) -> list[Theorem]:
    return [
        Theorem(name, f"Theorems/{file.name}", " ".join(comment.split()), kind == "Example")
        for file in sorted(((source or kernel_path()) / "Theorems").glob("*.v"))
        for comment, kind, name in _THEOREM.findall(file.read_text("utf-8"))
    ]
