"""Values as the protocol writes them (PROTOCOL-4), on one qubit or several (PROTOCOL-18)."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from flint import arb

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.numbers.balls import ball, certify, decimal_text, narrow_or_zero
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.task import Task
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


def posterior_field(task: Task, values: Any) -> Json:
    """Values indexed by the task's value: `outcome` as a list, or `frame` as an object."""
    if task.measures:
        return {"outcome": [values[k] for k in range(len(values))]}
    parts = (len(values).bit_length() - 1) // 2
    return {"frame": {task.value_text(value, parts): values[value] for value in task.values(parts)}}


def value_field(branch: Branch, value: int) -> int | str:
    """Outcomes as the integer of their bits, and a frame as a word."""
    return value if branch.task.measures else branch.task.value_text(value, branch.parts)


def decoding_fields(
    branch: Branch, posterior: Any, marginals: Iterable[Any], decision: int, error: Any, byproduct: int
) -> Json:
    """The joint posterior, or the likeliest value where that cannot be listed; and each part's marginal (FRAME-5)."""
    task, decided = branch.task, value_field(branch, decision)
    if task.is_listed(branch.code):
        fields = posterior_field(task, posterior) | pair_field(branch)
    else:
        fields = pair_field(branch) | {"likeliest": decided, "error": error}
    if branch.parts > 1:
        fields["marginals"] = [own for values in marginals for own in posterior_field(task, values).values()]
    return fields | ({} if task.measures else {"byproduct": value_field(branch, byproduct)}) | {"decision": decided}


def outputs_field(outputs: Sequence[int]) -> Json:
    return {"outputs": list(outputs)} if len(outputs) > 1 else {}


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
    return {} if branch.task.measures else {"pair": words}
