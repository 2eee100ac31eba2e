"""A device's answers to the integer decoder's vectors, graded bit for bit (INTEGER-7)."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.atomic import Place
from graphgkp.formats.text.files import Source, located, read_bytes, read_text, source_name
from graphgkp.formats.text.keys import require_version
from graphgkp.formats.text.outputs import require_whole
from graphgkp.formats.values import load_json
from graphgkp.hardware.bench import DOCUMENT, FORMAT, KINDS, LIMIT, VERSION
from graphgkp.hardware.design import Widths, largest
from graphgkp.protocol.shapes import Json


@dataclass(frozen=True)
class Grade:
    document: Json
    """The contents of `DOCUMENT`."""
    answers: list[int | None]
    """None for one with an unknown bit."""
    is_stale: bool = False
    """Whether the file of answers is older than the vectors."""

    @property
    def wrong(self) -> list[int]:
        both = zip(self.document["expected"], self.answers, strict=False)
        return [index for index, (expected, actual) in enumerate(both) if expected != actual]

    @property
    def missing(self) -> int:
        return len(self.document["expected"]) - len(self.answers)

    @property
    def ok(self) -> bool:
        return not self.wrong and not self.missing

    def _likely(self) -> str:
        """A likely cause, from the pattern of the failures."""
        expected, answers, wrong = self.document["expected"], self.answers, self.wrong
        if self.is_stale:
            return "The answers are older than these vectors. Run the test bench again."
        if any(answers[k] is None for k in wrong):
            return "Some answers have x or z bits. Check the reset, and that the .hex files are in the working folder."
        if all(answers[k] == -expected[k] for k in wrong):
            return "Every wrong answer is the right one negated. A positive result means the outcome 0."
        if len(answers) > 8 and answers[1:] == expected[: len(answers) - 1]:
            return "Each answer is that of the vector before. The test bench reads the result too early."
        if all(self.document["kinds"][k] == LIMIT for k in wrong):
            return "Only vectors that reach a clip fail. Sums are clipped from below too, and so is the result."
        jump = largest(Widths.parse(self.document["widths"]).sum) // 2
        if any(abs((answers[k] or 0) - expected[k]) > jump for k in wrong):
            return (
                "Some answers are off by much of their range, as when a sum overflows. Every sum saturates (INTEGER-4)."
            )
        return "The answers are close. Check the corrections, and the order of the stages (INTEGER-4)."

    def _failure(self, index: int) -> Json:
        stored = {key: self.document[key][index] for key in ("codes", "outcomes", "expected")}
        return {"kind": self.document["kinds"][index], "vector": index, **stored, "actual": self.answers[index]}

    def to_json(self) -> Json:
        wrong, document = self.wrong, self.document
        return {
            "format": "graphgkp-integer-verification",
            "version": VERSION,
            "ok": self.ok,
            "passed": len(self.answers) - len(wrong),
            "failed": len(wrong),
            "missing": self.missing,
            "unread_entries": document["unread_entries"],
            "unreached_clips": document.get("unreached_clips", []),
            "failures": list(map(self._failure, wrong[:20])),
            "likely": self._likely() if wrong else None,
        }

    def parts(self) -> list[str]:
        report = self.to_json()
        lines = [f"The integer decoder with --widths {Widths.parse(self.document['widths'])}, bit for bit"]
        for x in report["failures"][:3]:
            actual = "unknown bits" if x["actual"] is None else x["actual"]
            lines.append(f"  vector {x['vector']} ({x['kind']}): expected {x['expected']}, got {actual}")
            lines.append(f"    codes {x['codes']}, outcomes {x['outcomes']}")
        lines += [report["likely"]] if report["likely"] else []
        verdict = f"{'PASS' if self.ok else 'FAIL'}: {report['passed']} passed, {report['failed']} failed"
        verdict += f", {self.missing} not answered" if self.missing else ""
        gaps = ["the converter", *(f"the {clip} clip, which no vector reaches" for clip in report["unreached_clips"])]
        gaps += [f"{unread} entries of the tables (raise --count)"] if (unread := report["unread_entries"]) else []
        return ["\n".join([*lines, verdict + (f". Not covered: {'; '.join(gaps)}." if self.ok else "")])]


def _is_whole(document: Any) -> bool:
    lists = [document.get(key) for key in ("expected", "kinds", "codes", "outcomes")]
    if not all(isinstance(own, list) and own and len(own) == len(lists[0]) for own in lists):
        return False
    if document.get("unreached_clips", []) not in ([], ["lower"]):
        return False
    numbers = all(type(x) is int for x in (*lists[0], document.get("unread_entries")))
    return numbers and isinstance(document.get("widths"), str) and all(kind in (*KINDS, LIMIT) for kind in lists[1])


def _read_document(path: Path) -> Json:
    require_whole(path.parent)
    with located(str(path)):
        document = load_json(read_bytes(path, file_limits.RECORD_BYTES))
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError(
                "invalid_file", "These are no integer vectors. Make them with `graphgkp vectors --widths`."
            )
        require_version(document.get("version"), VERSION, "The file")
        if not _is_whole(document):
            raise InputError("invalid_file", "The file is damaged. Make it again with `graphgkp vectors --widths`.")
        return document


def _answer(word: str, bits: int) -> int | None:
    """Two's complement in `bits` bits, which may be extended by its sign to fill its digits."""
    if not re.fullmatch(r"(?:0x)?[0-9a-fxz_]*[0-9a-fxz]", word := word.lower()) or len(word) > 40:
        raise InputError(
            "invalid_file", f"{word!r:.40} is not hexadecimal. Write each result with %h, in two's complement."
        )
    digits = (word[2:] if word.startswith("0x") and len(word) > 2 else word).replace("_", "")
    if {"x", "z"} & set(digits):
        return None
    value = int(digits, 16)
    width = bits if value < 1 << bits else 4 * len(digits)
    return value - (1 << width) if value >> width - 1 else value


def grade_bench(path: Path, answers: Source) -> Grade:
    """Grade a file with one result a line, as `$writememh` or `%h` writes it, against the `DOCUMENT` at `path`."""
    document, found = _read_document(path), list[int | None]()
    bits = Widths.parse(document["widths"]).sum
    with located(source_name(answers)):
        for number, line in enumerate(read_text(answers, file_limits.RECORD_BYTES).split("\n"), 1):
            with located(f"line {number}"):
                found += [_answer(word, bits) for word in re.split(r"//|#", line, maxsplit=1)[0].split()]
            if len(found) > len(document["expected"]):
                raise InputError("wrong_shape", f"There are more answers than the {len(document['expected'])} vectors.")
    written = Path(answers)
    return Grade(document, found, written.is_file() and written.stat().st_mtime < path.stat().st_mtime)


def bench_in(paths: Sequence[Place], answers: Place | None) -> Path | None:
    """The `DOCUMENT`, if it is named, or is in a folder that is named beside answers in hexadecimal."""
    is_hexadecimal = not str(answers or ".json").endswith((".json", ".jsonl", ".csv", ".npz"))
    for path in map(Path, paths):
        if path.name == DOCUMENT:
            return path
        if (path / DOCUMENT).is_file() and (is_hexadecimal or set(path.glob("*.json")) == {path / DOCUMENT}):
            return path / DOCUMENT
    return None
