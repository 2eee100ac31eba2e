"""The one check that makes a code of the sections that any reader found (RECORD-7)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, code_of_words
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.codes.words import Word, bit_matrix, matrix_words, read_word
from graphgkp.formats.graphs.loaded import LoadedGraph
from graphgkp.formats.graphs.sections import HALF, LETTERS, Entry, Listing
from graphgkp.formats.text.files import located
from graphgkp.formats.text.keys import with_plain_keys
from graphgkp.formats.text.numbers import whole_number
from graphgkp.formats.values import checked_list

_CHECKS = ("stabilizers", "hx", "hz")
_LOGICALS = ("logical_x", "logical_z", "logicals")
_MOST_NOTES = 5


class _Row(NamedTuple):
    section: str
    place: str
    word: Word


def checked_code(listing: Listing, name: str) -> LoadedGraph:
    stated = {key: _parameter(key, value) for key, value in listing.stated.items()}
    if stated.get("q", 2) != 2:
        raise InputError("invalid_code", f"The code is over the field GF({stated['q']}). Only qubits, GF(2), are read.")
    for entry in listing.sections.get("gauge", ()):
        cause = "The gauge section makes this a subsystem code, and only stabilizer codes are read."
        raise InputError("invalid_code", f"{entry.place}: {cause} Fix a gauge, and list its operators as stabilizers.")
    if listing.sections.keys() & set(_CHECKS) in ({"hx"}, {"hz"}):
        raise InputError("invalid_code", f"Only the checks of one letter are named. {HALF} Either may be empty.")
    rows = _rows(listing.sections, stated.get("n"))
    first = int(_counts_from_one([row.word for row in rows], stated.get("n")))
    rows = [row._replace(word=_placed(row.word, first, stated.get("n", 0))) for row in rows]
    try:
        code = _code(rows, name)
    except InputError as error:
        raise InputError(error.code, f"{error} {listing.doubt}".strip()) from None
    for key, value in {"n": code.blocks, "k": code.qubits}.items():
        if stated.get(key, value) != value:
            raise InputError("invalid_code", f"The file states {key} = {stated[key]}, but its checks give {value}.")
    notes = [*listing.notes, *_repeats(rows)[:_MOST_NOTES]]
    if first:
        notes.append("no word acts on qubit 0, so the qubits are counted from 1")
    qubits = listing.qubits or range(first, first + code.blocks)
    return LoadedGraph(code, name, (), tuple(map(str, qubits)), tuple(f"{name}: {note}." for note in notes))


def _code(rows: Sequence[_Row], name: str) -> StabilizerCode:
    checks = [row for row in rows if row.section in _CHECKS]
    xs, zs, unlettered = ([row.word for row in rows if row.section == section] for section in _LOGICALS)
    more_xs, more_zs = _paired(unlettered)
    words, places = [row.word for row in checks], [row.place for row in checks]
    return code_of_words(words, places, [*xs, *more_xs], [*zs, *more_zs], name)


def _parameter(key: str, value: Any) -> int:
    number = whole_number(re.sub(r"(?i)^gf\((.*)\)$", r"\1", str(value)), key)
    require_at_most(f"The stated {key}", number, limits.CODE_BLOCKS)
    return number


def _rows(sections: Mapping[str, Sequence[Entry]], blocks: int | None) -> list[_Row]:
    require_at_most("The number of rows", sum(map(len, sections.values())), 4 * limits.CODE_BLOCKS)
    rows: list[_Row] = []
    for section in (*_CHECKS, *_LOGICALS):
        width = None if section in _CHECKS else blocks or max((row.word.length for row in rows), default=None)
        rows += [_Row(section, x.place, _word(x, LETTERS.get(section), width)) for x in sections.get(section, ())]
    return rows


def _word(entry: Entry, letter: str | None, blocks: int | None) -> Word:
    """A row of bits marks the blocks that have its section's letter, unless it has two bits a block, as [X | Z]."""
    place, value = entry
    if isinstance(value, Mapping):
        return _supported(with_plain_keys(value), place)
    if isinstance(value, str) and re.fullmatch("[01]+", value):
        value = list(map(int, value))
    if not isinstance(value, list | tuple | np.ndarray):
        return read_word(value, place)
    with located(place):
        bits = bit_matrix([value], 'a matrix (lists of qubits need the key "n")')
        if letter and blocks in (None, bits.size):
            bits = np.hstack([bits * (letter == "X"), bits * (letter == "Z")])
        return matrix_words(bits)[0]


def _supported(supports: Mapping[str, Any], place: str) -> Word:
    """The word with X and Z on the listed qubits, and Y on those that have both."""
    label = 0
    for name, given in supports.items():
        qubits = [whole_number(x, f"{place}: A qubit") for x in checked_list(given, f"{place}: The qubits")]
        if name not in ("x", "y", "z") or len({x for x in qubits if 0 <= x < limits.CODE_BLOCKS}) < len(qubits):
            raise InputError("invalid_word", f"{place}: {given!r:.60} is no list of different qubits for X, Y or Z.")
        label ^= sum(pauli.single(pauli.NAMES.index(name.upper()), qubit) for qubit in qubits)
    return Word(SignedPauli(label), (label.bit_length() + 1) // 2, sparse=True)


def _counts_from_one(words: Sequence[Word], blocks: int | None) -> bool:
    """Whether sparse words leave out qubit 0, and do not fit the stated number of blocks if counted from it."""
    if not all(word.sparse and not pauli.letter_at(word.operator.label, 0) and word.length > 1 for word in words):
        return False
    return max((word.length for word in words), default=0) > (blocks or 0)


def _placed(word: Word, first: int, blocks: int) -> Word:
    """A sparse word with its qubits counted from 0, on all the blocks that the source states."""
    if not word.sparse:
        return word
    operator = replace(word.operator, label=word.operator.label >> 2 * first)
    return Word(operator, max(word.length - first, blocks), sparse=True)


def _repeats(rows: Sequence[_Row]) -> list[str]:
    """A repeated check may be a slip for another, and then the code has a qubit more."""
    earliest = {row.word.operator: row.place for row in reversed(rows)}
    return [f"{place} repeats {earliest[word.operator]}" for _, place, word in rows if earliest[word.operator] != place]


def _paired(logicals: Sequence[Word]) -> tuple[Sequence[Word], Sequence[Word]]:
    """Logicals with no letter are all the X and then all the Z, or X and Z in turn. Their pairings tell which."""
    half = len(logicals) // 2
    for xs, zs in ((logicals[:half], logicals[half:]), (logicals[::2], logicals[1::2])):
        pairs = [(x.operator.label, z.operator.label) for x, z in zip(xs, zs, strict=False)]
        swapped = any(_letters(x) == {Z} and _letters(z) == {X} for x, z in pairs)
        if len(xs) == len(zs) and all(pauli.pairing(*pair) for pair in pairs) and not swapped:
            return xs, zs
    raise InputError("invalid_code", "Say which logical each is, as in logical_x = XXXXX and logical_z = ZZZZZ.")


def _letters(label: int) -> set[int]:
    return {pauli.letter_at(label, block) for block in pauli.support(label)}
