"""A code in plain text: words or rows of bits, under any headings and labels, and amid any prose (RECORD-7)."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from graphgkp.errors import InputError
from graphgkp.exact.codes.words import is_word
from graphgkp.formats.graphs.matrix import Matrix, matrix_of
from graphgkp.formats.graphs.sections import Entry, Listing, is_telling, section_of, several_codes
from graphgkp.formats.text.cells import Line, content_lines, text_rows

_NAME = re.compile(r"""\s*"?(?P<name>[^=:\[(,;"']{1,40}?)"?\s*[=:]\s*""")
_FIRST_CELL = re.compile(r'"?(?P<name>[\w ]{1,40}?)"?(?:[.),;\t]\s*| (?=[-+"]|[IXYZ_.]\w))')
_HEADING = re.compile(r'(?!.*\d\W+\d)[\w\s,;"*-]{2,}[:=]?')
_GENERATOR = re.compile(r"[sgkm]?[\W_]*\d*\W*", re.I)
_WRAPPING = re.compile(r"(?:stim\.)?PauliString|[\[\](){}<>\u27e8\u27e9\"']")
_ROUND_BITS = re.compile(r"(?<=[01])\.0*(?:e\+00)?|(?:\w+\.)?(?:array|GF2?)\(|,\s*(?:order=2|dtype=[\w.]+)|True|False")
_BITS = re.compile(r'[01\s,;|\[\](){}"]+')
_HALVES = re.compile(r"[01][ ,]*[01]\s*\|\s*[01][ ,]*[01]")
_PARAMETERS = re.compile(r"(?:\[\[ ?|(?=\d+\W+\d+\W+\d))([2-9]|[1-9]\d{1,4})[,;\s]+(\d{1,4})(?:[,;\s]+\d+)?(?: ?\]\])?")
"""Like 5,1,3 or [[5, 1]]."""
_OTHER_FIELD = re.compile(r"GF\((?!2\)|4\)|2\^2\))([\d^]+)\)")
"""Code tables write a code of qubits as one over GF(4)."""
_LIKE_ENTRY = re.compile(r"[IXYZ_]{2}|[XYZ]\d|(?:\d[ ,;|]*){5}|^[^A-Za-z]*$")
_REMARK = re.compile(r"^(.*?)(?:#+|%|//)[ \t]*(.*?)[ \t:]*$", re.M)


class _Part(NamedTuple):
    line: Line
    label: str = ""
    words: Sequence[str] = ()
    bits: str = ""

    @property
    def is_heading(self) -> bool:
        return bool(self.label) and not self.words and not self.bits


def read_code(text: str, *, has_input: bool) -> Listing | Matrix | None:
    """None if the text is not surely a code. Two words a line are also an edge, where an input vertex is named."""
    lines = content_lines(_REMARK.sub(_telling_remark, text))
    stated = {line: found for line in lines if (found := _PARAMETERS.fullmatch(line.text.rstrip(",;")))}
    parts = [_part(line, alone=len(lines) == 1) for line in lines if line not in stated]
    parameters = dict(zip("nk", next(iter(stated.values())).groups(), strict=True)) if stated else {}
    worded, rows = [part for part in parts if part.words], [part.bits for part in parts if "1" in part.bits]
    if rows and len(worded) == 1 and not worded[0].label:  # Like x1 x2 | z1 z2, it names the columns.
        parts[parts.index(worded[0])], worded = _Part(worded[0].line), []
    if not worded and any(re.match(r'(?:"")?[,;]\W*\w.*[,;]', part.line.text) for part in parts if not part.bits):
        return None  # An empty corner stands above a column of labels.
    may_be_edges = bool(worded) and all(len(re.findall(r"[^\s,;|-]+", part.line.text)) == 2 for part in worded)
    is_named = any(is_telling(part.label) for part in parts)
    is_stated = bool(rows) and _fits(rows[0], int(parameters.get("n", 0)))
    is_words = worded and (is_named or 2 * len(worded) >= len(parts)) and not (may_be_edges and has_input)
    if not is_words and not (rows and (is_named or is_stated or _have_halves(rows))):
        return None
    starts = [part.label for part, below in pairwise(parts) if part.is_heading and not below.is_heading]
    if (count := max(len(stated), *Counter(x for x in starts if section_of(x) == "stabilizers").values(), 0)) > 1:
        raise several_codes(count)
    parameters |= {"q": field[1]} if (field := _OTHER_FIELD.search(text)) else {}
    sections, notes = _sections(parts)
    if sections.keys() == {"stabilizers"} and not worded:
        above = [part.line for part in parts[: parts.index(sections["stabilizers"][0])][-1:] if not part.label]
        return _matrix(sections["stabilizers"], above)._replace(stated=parameters, notes=notes, is_code=True)
    doubt = "If the lines are edges, name the input vertex with --input." if may_be_edges else ""
    return Listing({name: _entries(own) for name, own in sections.items()}, parameters, notes, doubt=doubt)


def _telling_remark(found: re.Match[str]) -> str:
    """A comment that says what its rows are becomes their label, so that no logical is taken for a stabilizer."""
    before, remark = found.groups()
    names_rows = is_telling(remark) or re.search("logical|gauge", remark, re.I)
    return f"{remark}: {before}" if names_rows and not _LIKE_ENTRY.search(remark) else found[0]


def _fits(bits: str, blocks: int) -> bool:
    """Whether a row has two bits for each block, written together, in halves or one by one."""
    runs = re.findall("[01]+", bits)
    return blocks > 1 and set(map(len, runs)) == {2 * blocks / len(runs)} and len(runs) in (1, 2, 2 * blocks)


def _have_halves(rows: Sequence[str]) -> bool:
    """Whether each row has one bar, or else a gap, and is then too long for two vertices numbered in binary."""
    if all(0 < len(_HALVES.findall(row)) == row.strip("| ").count("|") for row in rows):
        return True
    has_gaps = all(re.fullmatch("[01]{3,} [01]{3,}", row) for row in rows)
    return has_gaps and len(rows) < len(rows[0]) and any(re.search(r"\b0", row) for row in rows)


def _part(line: Line, *, alone: bool) -> _Part:
    if _HEADING.fullmatch(line.text) and section_of(line.text) and not _words(line.text, alone):
        return _Part(line, line.text.strip(' ,;"*:='))
    named = _NAME.match(line.text)
    label, body = (named["name"], line.text[named.end() :]) if named else ("", line.text)
    bits = _ROUND_BITS.sub(lambda found: {"True": "1", "False": "0"}.get(found[0], "("[: "(" in found[0]]), body)
    if _BITS.fullmatch(bits) and (not label or section_of(label) or "[" in bits):
        return _Part(line, label, bits=bits)
    cell = None if named else _FIRST_CELL.match(body)
    if cell and (_GENERATOR.fullmatch(cell["name"]) or section_of(cell["name"])):
        label, body = cell["name"], body[cell.end() :]
    words = _words(body, alone)
    return _Part(line, label, words) if words or (section_of(label) and not body) else _Part(line)


def _words(text: str, alone: bool) -> list[str]:
    """Those of a line, if most of its cells are words. On a file's only line, spaces part them too."""
    body = _WRAPPING.sub(" ", text).strip()
    cells = [cell.strip() for cell in re.split(r"[,;|&]", body.rstrip(".") if "," in body else body) if cell.strip()]
    if len(cells) > 1 and all(len(cell) == 1 for cell in cells):
        cells = ["".join(cells)]
    if alone and len(cells) == 1 and not re.search(r"\d", body) and min(map(len, body.split())) > 1:
        cells = body.split()
    return cells if 2 * sum(map(is_word, cells)) > len(cells) else []


def _sections(parts: Sequence[_Part]) -> tuple[dict[str, list[_Part]], tuple[str, ...]]:
    """The rows of each section, and notes on the prose round them. A line that may be a faulty row is refused."""
    filled = [k for k, part in enumerate(parts) if part.words or part.bits]
    sections, notes, current = dict[str, list[_Part]](), [], "stabilizers"
    for k, part in enumerate(parts):
        place, text = part.line
        if not part.label and k not in filled:
            is_free = k < filled[0] and (parts[filled[0]].bits or any(x.is_heading for x in parts[k : filled[0]]))
            if filled[0] < k < filled[-1] or (
                _LIKE_ENTRY.search(text) and not (is_free and re.search("[A-Za-z]", text))
            ):
                mend = "Put # before any line that is not one."
                raise InputError("invalid_word", f"{place}: {text!r:.60} is no Pauli word or row of 0 and 1. {mend}")
            notes.append(part.line.passed_over)
            continue
        if current == "logicals" and re.fullmatch(r"[XZxz]_?\d*", part.label):
            part = part._replace(label=f"logical {part.label}")
        section = section_of(part.label) or current
        current = section if part.is_heading or part.bits else current
        sections.setdefault(section, []).extend([] if part.is_heading else [part])
    for section, own in sections.items():
        _require_clear_labels(section, own)
    return sections, tuple(notes)


def _require_clear_labels(section: str, parts: Sequence[_Part]) -> None:
    strange = [x for x in parts if not section_of(x.label) and not _GENERATOR.fullmatch(x.label) and not x.bits]
    for part in (x for x in strange if len(strange) < len(parts) or re.search("logical|gauge", x.label, re.I)):
        mend = "Remove it from a stabilizer, or write logical_x or logical_z."
        raise InputError("invalid_code", f"{part.line.place}: The label {part.label!r} is unknown. {mend}")
    numbers = [int(number) for part in parts for number in re.findall(r"\d+", part.label)[:1]]
    if section.startswith("logical_") and numbers not in (list(range(len(numbers))), list(range(1, len(numbers) + 1))):
        raise InputError("invalid_code", f"List each {section} in the order of its number, from 0 or 1.")
    if parts and all(part.words and not part.label and re.match(r"-\s", part.line.text) for part in parts):
        mend = "Remove the bullets, or write each sign against its word, as in -ZZI."
        raise InputError("invalid_word", f"{parts[0].line.place}: Each dash may be a bullet or a minus sign. {mend}")


def _matrix(parts: Sequence[_Part], above: Sequence[Line] = ()) -> Matrix:
    """The rows of bits, under the line above them if that names their columns."""
    spaced = [Line(part.line.place, re.sub(r'[\s,|"]+|(?<=[01])(?=[01])', " ", part.bits).strip()) for part in parts]
    names = [name for line in above for name in re.findall(r"\w+", line.text)]
    matrix = matrix_of(text_rows(spaced))
    return matrix._replace(header=tuple(names)) if len(names) == matrix.entries.shape[1] else matrix


def _entries(parts: Sequence[_Part]) -> list[Entry]:
    entries = [
        Entry(part.line.place + f", word {number}" * (len(part.words) > 1), word)
        for part in parts
        for number, word in enumerate(part.words, 1)
    ]
    rows = [part for part in parts if part.bits]
    return entries + (_matrix(rows).rows() if any(re.search("[01]", part.bits) for part in rows) else [])
