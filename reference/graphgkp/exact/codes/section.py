"""Pure-error sections, which name the sector (syndrome, class) of each error (CODE-5, SECTOR-2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.catalogue import PRINTED_PURE_ERRORS
from graphgkp.exact.codes.code import StabilizerCode, graph_code


class Sector(NamedTuple):
    """A syndrome and a logical class, relative to a pure-error section."""

    syndrome: int
    """Bit k belongs to check k."""
    letter: int
    """The logical class: a letter, or a label on several qubits."""


def sector_count(code: StabilizerCode) -> int:
    return 1 << code.blocks + code.qubits


def sector_key(code: StabilizerCode, sector: Sector) -> int:
    """The sector's place in a table."""
    return sector.syndrome << 2 * code.qubits | sector.letter


def sector_at(code: StabilizerCode, key: int) -> Sector:
    return Sector(*divmod(key, 1 << 2 * code.qubits))


@dataclass(frozen=True)
class Section:
    """A pure error for each syndrome. Build one with `pure_error_section`."""

    code: StabilizerCode
    errors: tuple[int, ...]
    """One for each check, combined linearly; or one for each syndrome."""

    def pure_error(self, syndrome: int) -> int:
        if len(self.errors) == len(self.code.checks):
            return gf2.combine(self.errors, syndrome)
        return self.errors[syndrome]

    def sector_of(self, error: int) -> Sector:
        syndrome = self.code.syndrome(error)
        return Sector(syndrome, self.code.logical_class(error ^ self.pure_error(syndrome)))

    def error_in(self, sector: Sector) -> int:
        """The member r(syndrome) + l_class of the sector."""
        return self.pure_error(sector.syndrome) ^ self.code.logical(sector.letter).label


def pure_error_section(code: StabilizerCode, words: Sequence[str] | str | None = None) -> Section:
    """The default section, the one printed in the paper (`"paper"`), or one from words.

    Give one word for each check, or one for each syndrome if the section is not linear.
    """
    if words is None:
        return Section(code, code.pure_errors)
    if isinstance(words, str):
        printed = [errors for name, errors in PRINTED_PURE_ERRORS.items() if graph_code(name) == code]
        if words != "paper" or not printed:
            raise InputError(
                "invalid_section", 'A section is a list of words, or "paper" for the cube and the decorated pentagon.'
            )
        words = printed[0]
    checks = len(code.checks)
    if len(words) not in (checks, 1 << checks):
        raise InputError(
            "invalid_section", f"A section has {checks} words (one a check) or {1 << checks}, not {len(words)}."
        )
    errors = tuple(pauli.label_of(word, code.blocks) for word in words)
    for index, error in enumerate(errors):
        wanted = 1 << index if len(errors) == checks else index
        if code.syndrome(error) != wanted or (wanted == 0 and error):
            raise InputError(
                "invalid_section",
                f"Word {index + 1} of the section, {words[index]}, must have the syndrome "
                f"{gf2.unpack(wanted, checks)}; the zero syndrome takes the identity.",
            )
    return Section(code, errors)
