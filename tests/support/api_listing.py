"""The listing at the end of docs/api.md. Run this file to rewrite it."""

import dataclasses
import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

from graphgkp.exact.choices import Part

PAGE = Path(__file__).resolve().parents[2] / "docs" / "api.md"
MODULES = ("graphgkp", "graphgkp.exact", "graphgkp.fast", "graphgkp.studies", "graphgkp.decoders")
HEADING = "## Listing\n"


def _parameters(value):
    if inspect.isclass(value) and issubclass(value, Enum):
        return ": " + ", ".join(member.value for member in value)
    if isinstance(value, type(Part)):
        return ": " + ", ".join(value)
    if not callable(value):
        return ""
    shown = []
    for parameter in inspect.signature(value).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in shown:
            shown.append("*")
        default = str(parameter.default) if isinstance(parameter.default, str) else parameter.default
        text = "..." if dataclasses.is_dataclass(default) or repr(default).startswith("<") else repr(default)
        shown.append(
            "**" * (parameter.kind is parameter.VAR_KEYWORD)
            + parameter.name
            + ("" if default is parameter.empty else f"={text}")
        )
    return f"({', '.join(shown)})"


def _summary(value):
    text = (inspect.getdoc(value) or "").split("\n")[0] if callable(value) else ""
    generated = re.match(r"\w+\(|An enumeration", text)
    return "" if generated or not text else " " + text


def updated_page():
    lines = [PAGE.read_text().partition(HEADING)[0] + HEADING]
    for name in MODULES:
        module = import_module(name)
        lines.append(f"### {name}\n")
        for member in sorted(module.__all__, key=str.lower):
            if not inspect.ismodule(value := getattr(module, member)):
                lines.append(f"- `{member}{_parameters(value)}`{_summary(value)}")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(updated_page())
