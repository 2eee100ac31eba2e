"""Lists of stabilizers in files: words, an [X | Z] matrix, a CSS pair, or those by name (CODE-8)."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from graphgkp.errors import InputError
from graphgkp.exact.codes.code import code_of_words, stabilizer_code
from graphgkp.exact.codes.words import (
    Word,
    is_stabilizers,
    is_word,
    matrix_words,
    operator_word,
    read_word,
    stabilizer_words,
)
from graphgkp.formats.graphs.sketch import Stabilizers
from graphgkp.formats.text.cells import Line
from graphgkp.formats.text.keys import plain_key, unused_keys, with_plain_keys

_ALIASES = {
    **dict.fromkeys(("stabilisers", "generators", "checks", "stabilizer_generators", "check_matrix"), "stabilizers"),
    **dict.fromkeys(("h_x", "x_checks", "x_stabilizers"), "hx"),
    **dict.fromkeys(("h_z", "z_checks", "z_stabilizers"), "hz"),
    **dict.fromkeys(("lx", "l_x", "xl", "x_l", "x_bar", "xbar", "x_logical", "logicalx"), "logical_x"),
    **dict.fromkeys(("lz", "l_z", "zl", "z_l", "z_bar", "zbar", "z_logical", "logicalz"), "logical_z"),
}
_LOGICALS = ("logical_x", "logical_z")
_LABEL = re.compile(r"\s*(?:(?P<name>[^=:\[(,\"']{1,40}?)\s*[=:]|\d+\s*[.),;\t]|[SGKMsgkm]?\d+ (?=[-+A-Z_]))\s*")
_WRAPPING = re.compile(r"(?:stim\.)?PauliString|[\[\](){}<>\u27e8\u27e9\"']")
_BITS = re.compile(r"[01\s,;|\[\]()]*")
_MATRIX_NAME = re.compile(r"H_?([XZ])\b\s*[=:]?\s*", re.I)


def names_stabilizers(fields: Mapping[Any, Any]) -> bool:
    keys = {_ALIASES.get(key, key) for key in map(plain_key, map(str, fields))}
    return not keys & {"edges", "links", "adjacency", "graph"} and ("stabilizers" in keys or {"hx", "hz"} <= keys)


def from_named(given: Mapping[Any, Any]) -> Stabilizers:
    """The fields of a JSON object, or the arrays of an archive."""
    fields = with_plain_keys({str(key): value for key, value in given.items()}, _ALIASES)
    css = "stabilizers" not in fields
    notes = unused_keys(fields, (*(("hx", "hz") if css else ("stabilizers",)), *_LOGICALS, "name"))
    logicals = [_plain_logical(fields.get(key), letter, css=css) for key, letter in zip(_LOGICALS, "XZ", strict=True)]
    if type(listed := (fields["hx"], fields["hz"]) if css else fields["stabilizers"]).__name__ == "Tableau":
        return Stabilizers(stabilizer_code(listed, *logicals), notes)
    named = {key: operator_word(x, key) for key, x in zip(_LOGICALS, logicals, strict=True) if x is not None}
    return _from_words(*stabilizer_words(listed), named, notes)


def _plain_logical(given: Any, letter: str, *, css: bool) -> Any:
    """A logical may stand in a list of one. Beside a CSS pair, its bits mark the blocks of its own letter."""
    value = given.tolist() if hasattr(given, "tolist") else given
    value = value[0] if isinstance(value, list) and len(value) == 1 and isinstance(value[0], list | str) else value
    if css and isinstance(value, list) and all(bit in (0, 1) for bit in value):
        return "".join(letter if bit else "I" for bit in value)
    return value


def _entries(line: Line, *, alone: bool) -> tuple[str, list[str]]:
    """A line's label, if it has one, and its words."""
    label = _LABEL.match(line.text)
    body = _WRAPPING.sub(" ", line.text[label.end() :] if label else line.text).strip().rstrip(".")
    parts = [part.strip() for part in re.split(r"[,;|&]", body) if part.strip()]
    if len(parts) > 1 and all(len(part) == 1 for part in parts):
        parts = ["".join(parts)]
    if alone and len(parts) == 1 and not re.search(r"\d", body) and min(map(len, body.split())) > 1:
        parts = body.split()
    key = plain_key(label["name"] or "") if label else ""
    return _ALIASES.get(key, key), parts


def word_list(lines: Sequence[Line], *, has_input: bool) -> Stabilizers | None:
    """The code, if most lines are Pauli words. Two words a line are also an edge, where an input vertex is named."""
    rows = [(line, *_entries(line, alone=len(lines) == 1)) for line in lines]
    worded = [bool(parts) and 2 * sum(map(is_word, parts)) > len(parts) for *_, parts in rows]
    if 2 * sum(worded) < sum(bool(parts) for *_, parts in rows) or not any(worded):
        return None
    unlabelled = [line for (line, label, _), is_worded in zip(rows, worded, strict=True) if is_worded and not label]
    if unlabelled and all(re.match(r"\s*-\s", line.text) for line in unlabelled):
        mend = "Remove the bullets, or write each sign against its word, as in -ZZI."
        raise InputError("invalid_word", f"{unlabelled[0].place}: Each dash may be a bullet or a minus sign. {mend}")
    may_be_edges = all(len(re.findall(r"[^\s,;|-]+", line.text)) == 2 for line in lines[worded.index(True) :])
    if may_be_edges and has_input:
        return None
    try:
        return _from_rows(rows, worded.index(True))
    except InputError as error:
        if not may_be_edges:
            raise
        raise InputError(error.code, f"{error} If the lines are edges, name the input vertex with --input.") from None


def _from_rows(rows: Sequence[tuple[Line, str, list[str]]], start: int) -> Stabilizers:
    """A line above the first word is a heading, unless it is so like a word that it may be a faulty one."""
    notes, words, places, logicals, heading = [], [], [], dict[str, Word](), ""
    for k, (line, label, parts) in enumerate(rows):
        if k < start and not re.search(r"[IXYZ_]{2}|[XYZ]\d", line.text):
            notes.append(f"{line.place} is taken as a heading: {line.text!r:.80}")
            continue
        key, heading = label or heading, heading if parts else label
        if "logical" in key and key not in _LOGICALS:
            raise InputError("invalid_code", f"{line.place}: Say which logical each is, as in logical_x = XXXXX.")
        for number, part in enumerate(parts, 1):
            place = line.place + f", word {number}" * (len(parts) > 1)
            if key in logicals:
                raise InputError("invalid_code", f"{place}: This is a second {key}. Keep one.")
            if key in _LOGICALS:
                logicals[key] = read_word(part, place)
            else:
                words.append(read_word(part, place))
                places.append(place)
    return _from_words(words, places, logicals, notes)


def _from_words(
    words: list[Word], places: Sequence[str], logicals: dict[str, Word], notes: Sequence[str]
) -> Stabilizers:
    every = [*words, *logicals.values()]
    if from_one := bool(every) and all(x.sparse and x.operator.label % 4 == 0 and x.length > 1 for x in every):
        words, logicals = list(map(_less_first, words)), {key: _less_first(word) for key, word in logicals.items()}
        notes = [*notes, "no word acts on qubit 0, so the qubits are counted from 1"]
    return Stabilizers(code_of_words(words, places, logicals, ""), tuple(notes), int(from_one))


def _less_first(word: Word) -> Word:
    return Word(replace(word.operator, label=word.operator.label // 4), word.length - 1, sparse=True)


def _bit_rows(line: Line, text: str) -> list[tuple[str, list[int]]]:
    """Each row of bits in a text, with its place. Brackets and, between spaced bits, semicolons end a row."""
    pieces = re.split(r"[\])]" + "|;" * bool(re.search(r"[01][ ,|]+[01]", text)), text)
    return [(line.place, list(map(int, bits))) for piece in pieces if (bits := re.findall("[01]", piece))]


def bit_matrices(lines: Sequence[Line]) -> Stabilizers | None:
    """Matrices named Hx and Hz; or [X | Z] rows, known by their one bar or by a shape that no graph has."""
    named: dict[str, list[tuple[str, list[int]]]] = {"": []}
    name, notes, barred = "", [], True
    for line in lines:
        text = re.sub(r"(?<=[01])\.0*(?:e\+00)?|(?:\w+\.)?(?:array|GF2?)\(|,\s*(?:order=2|dtype=[\w.]+)", "", line.text)
        if start := _MATRIX_NAME.match(text):
            name, text = start[1].lower(), text[start.end() :]
        text = re.sub(r"^\w+\s*=", "", text).replace('"', "").replace("True", "1").replace("False", "0")
        if not _BITS.fullmatch(text):
            if any(named.values()) or not re.search("[A-Za-z]", text):
                return None
            notes.append(f"{line.place} is taken as a heading: {line.text!r:.80}")
            continue
        rows = _bit_rows(line, text)
        named.setdefault(name, []).extend(rows)
        barred &= text.strip("| ").count("|") == len(rows)
    places, bits = ({key: [row[k] for row in rows] for key, rows in named.items()} for k in (0, 1))
    if named.keys() == {"", "x", "z"} and not named[""]:
        return Stabilizers(stabilizer_code((bits["x"], bits["z"])), tuple(notes))
    wide = bits[""] and len(named) == 1 and min(map(len, bits[""])) >= 4
    if not wide or not (barred or (is_stabilizers(bits[""]) and len(set(map(len, bits[""]))) == 1)):
        return None
    return from_matrix(bits[""], list(map(str, places[""])), notes, certain=barred)


def from_matrix(
    rows: Any, places: Sequence[str] = (), notes: Sequence[str] = (), *, certain: bool = False
) -> Stabilizers:
    try:
        words = matrix_words(rows)
        distinct = places if len(set(places)) == len(words) else [f"row {k + 1}" for k in range(len(words))]
        return Stabilizers(code_of_words(words, distinct, {}, ""), tuple(notes))
    except InputError as error:
        reading = "" if certain else "An adjacency matrix is square, so this is read as stabilizers in [X | Z] form. "
        raise InputError(error.code, reading + error.message) from None
