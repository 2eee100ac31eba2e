"""Values as the protocol writes them (PROTOCOL-4)."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from flint import arb

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.numbers.balls import ball, certify, decimal_text, narrow_or_zero
from graphgkp.exact.numbers.scalars import Real
from graphgkp.protocol.request import FLAG_NAMES
from graphgkp.protocol.shapes import Json


def digits_of(value: arb | Real, digits: int) -> str:
    """A ball or an exact number as a decimal string."""
    enclosure = value if isinstance(value, arb) else certify(lambda: narrow_or_zero(ball(value)), digits)
    return decimal_text(enclosure, digits)


def number_of(value: Any) -> float | str:
    """A float as JSON can hold it."""
    return float(value) if math.isfinite(value) else str(float(value))


def by_letter(values: Any) -> Json:
    """Values indexed by letter, as an object in the order I, X, Y, Z."""
    return {pauli.NAMES[letter]: values[letter] for letter in pauli.LETTERS}


def by_index(named: Mapping[str, Any]) -> dict[int, Any]:
    return {pauli.NAMES.index(name): value for name, value in named.items()}


def posterior_field(values: Any) -> Json:
    """`outcome` for two probabilities, and `frame` for four."""
    return {"outcome": [values[0], values[1]]} if len(values) == 2 else {"frame": by_letter(values)}


def flag_text(flags: int) -> str:
    return "".join(sorted(name for bit, name in enumerate(FLAG_NAMES) if flags >> bit & 1))


def signed_words(operators: Iterable[pauli.SignedPauli], blocks: int) -> list[str]:
    return [operator.text(blocks) for operator in operators]


def sector_rows(code: StabilizerCode, table: Mapping[Sector, Any], name: str = "probability") -> Json:
    """A table under the default section, with each sector named by an error in it."""
    section = pure_error_section(code)
    return {"sectors": [{"error": pauli.word_of(section.error_in(s), code.blocks), name: x} for s, x in table.items()]}


def pair_field(branch: Branch) -> Json:
    """The pair that a frame refers to."""
    words = [pauli.word_of(observable.label, branch.code.blocks) for observable in branch.observables]
    return {} if branch.task.letter else {"pair": words}
