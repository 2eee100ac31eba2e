"""A code as a reader found it: rows in sections, such as the stabilizers and each kind of logical (RECORD-7)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.codes.words import bit_matrix, is_word
from graphgkp.formats.text.keys import unused_keys, with_plain_keys

HALF = "It may be half of a CSS pair: name both files, as in hx.npy+hz.npy, or save both as Hx and Hz in one."

_MORE = "(?:op|operator|generator|gen|matrix|group|word|string|basis|s)*"
_CHECKS = f"(?:stabili[sz]er|stab|generator|gen|check|paritycheck|isotropic|pcm|h){_MORE}"
_LOGICALS = f"(?:logical|log|l|observable|bar|overline|\N{COMBINING MACRON}|\N{COMBINING OVERLINE}){_MORE}"
_SECTIONS = {
    "stabilizers": _CHECKS,
    "hx": f"(?:{_CHECKS}|s|matrix)x|x(?:type)?{_CHECKS}|xtype",
    "hz": f"(?:{_CHECKS}|s|matrix)z|z(?:type)?{_CHECKS}|ztype",
    "logical_x": f"{_LOGICALS}x{_MORE}|x{_LOGICALS}",
    "logical_z": f"{_LOGICALS}z{_MORE}|z{_LOGICALS}",
    "logicals": _LOGICALS,
    "gauge": f"[xz]?(?:gauge|hyperbolic)[xz]?{_MORE}[xz]?|g[xz]",
    "pure_errors": f"(?:destabili[sz]er|pureerror){_MORE}",
}
"""Each section's names, by their letters alone."""
LETTERS = {"hx": "X", "hz": "Z", "logical_x": "X", "logical_z": "Z"}
_PARAMETERS = {"num_qubits": "n", "n_qubits": "n", "field": "q", "local_dimension": "q"}


class Entry(NamedTuple):
    place: str
    value: Any
    """A word, a row of bits, or the qubits of each letter, like {"X": [0, 3], "Z": [1, 2]}."""


@dataclass(frozen=True)
class Listing:
    sections: Mapping[str, Sequence[Entry]]
    stated: Mapping[str, Any] = field(default_factory=dict)
    """What the source says of n, k and the field's order q."""
    notes: tuple[str, ...] = ()
    qubits: tuple[int, ...] = ()
    """The source's number for each block, where it leaves some out."""
    doubt: str = ""
    """How else the source may be meant, which is said beside any fault."""


@lru_cache(maxsize=256)
def section_of(name: str) -> str | None:
    """The section that a key or a label names.

    >>> section_of("X_L1"), section_of("Z checks"), section_of("Stabilizer matrix"), section_of("distance")
    ('logical_x', 'hz', 'stabilizers', None)
    """
    letters = re.sub("[^a-z\N{COMBINING MACRON}\N{COMBINING OVERLINE}]", "", name.lower())
    return next((section for section, names in _SECTIONS.items() if re.fullmatch(names, letters)), None)


def is_telling(name: str) -> bool:
    """Whether a name is a section's, and is too long to be a vertex's, as h or l2 may be."""
    return len(name.rstrip("0123456789_ ")) > 1 and section_of(name) is not None


def names_code(fields: Any) -> bool:
    own = {str(key).lower(): value for key, value in fields.items()} if isinstance(fields, Mapping) else {}
    sections = {section_of(key) for key in own if is_telling(key) or isinstance(own.get("n"), int) or len(own) == 1}
    return not own.keys() & {"edges", "links", "adjacency", "graph"} and bool(sections & {"stabilizers", "hx", "hz"})


def several_codes(count: int) -> InputError:
    return InputError("invalid_code", f"The file holds {'two' if count == 2 else count} codes. Keep one.")


def from_named(given: Mapping[Any, Any]) -> Listing:
    """The fields of a JSON object, or the arrays of an archive."""
    fields = with_plain_keys(given, _PARAMETERS)
    for key in [key for key, value in fields.items() if isinstance(value, Mapping) and section_of(key)]:
        fields |= {f"{key}_{part}": value for part, value in with_plain_keys(fields.pop(key)).items()}
    sections, stated, unused = dict[str, list[Entry]](), {}, []
    for key, held in fields.items():
        value = held.item() if isinstance(held, np.ndarray) and held.size == 1 else held
        if (section := section_of(key)) in sections:
            raise InputError("invalid_code", f"{key!r:.60} gives the {section} a second time. Keep one.")
        if key in ("n", "k", "q"):
            stated[key] = value
        elif section and value is not None and not isinstance(value, int):
            sections[section] = entries_of(value, key, LETTERS.get(section) if "n" in fields else None)
        elif _may_change_code(key, value):
            mend = "Give signed words or [X | Z] rows, with logical_x and logical_z."
            raise InputError("unknown_field", f"{key!r:.60} may change the code, but cannot be used. {mend}")
        elif not section:
            unused.append(key)
    return Listing(sections, stated, unused_keys(unused, ("stabilizers", "logical_x", "logical_z", "name")))


def _may_change_code(key: str, value: Any) -> bool:
    is_filled = isinstance(value, list | np.ndarray) and any(entry is not None and str(entry) != "0" for entry in value)
    return bool(
        re.search("^(?:column_)?order$|interleav", key) or (is_filled and re.search("logical|^sign|phase", key))
    )


def entries_of(given: Any, name: str, letter: str | None = None) -> list[Entry]:
    """The rows of a matrix or a list, or a lone one. With a `letter`, rows that repeat no number list its qubits."""
    rows = given
    if isinstance(given, str):
        rows = [word for word in re.split("[,;\n]", given) if word.strip()]
    elif hasattr(given, "ndim") and given.dtype.kind == "U":
        rows = given.ravel().tolist()
    elif hasattr(given, "ndim"):
        rows = [row for row in bit_matrix(given[None] if given.ndim == 1 else given, name) if row.size]
    elif not isinstance(given, list | tuple) or any(isinstance(entry, int | float) for entry in given):
        rows = [given]
    elif all(isinstance(pair, list) and len(pair) == 2 and is_word(str(pair[0])) for pair in given) and not letter:
        rows = [word for pair in given for word in pair]
    if letter and all(isinstance(row, list) and len(set(map(str, row))) == len(row) for row in rows):
        rows = [{letter: row} for row in rows]
    return [Entry(f"{name} row {number}", row) for number, row in enumerate(rows, 1)]
