"""Bit-exact vectors for an integer decoder, and the grading of a device's answers to them (INTEGER-6, INTEGER-7)."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.codes import gf2
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.files import Source, located, read_bytes, read_text, source_name
from graphgkp.formats.text.keys import require_version
from graphgkp.formats.values import load_json
from graphgkp.hardware.decoder import addresses, convert, decode
from graphgkp.hardware.design import RANGE_UNIT, Axes, Design, Stage, Widths, largest, parities_of
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.draws import Draws

FORMAT, VERSION = "graphgkp-integer-vectors", 1
DOCUMENT = "integer_decoder.json"
MOST_SAMPLES = 1_000_000
"""Vectors times stages."""
KINDS = ("random", "walk", "sure", "unsure", "walk", "agreeing", "mixed", "cancelling", "clipped")

_PLACES = 24
_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Bench:
    design: Design
    kinds: list[str]
    residuals: Floats
    codes: Integers
    outcomes: Integers
    expected: Integers

    @property
    def entries_read(self) -> int:
        """How many entries of the design's memory some vector reads."""
        return len(np.unique(addresses(self.design, self.codes) + self.design.memory[1]))


def _residual(design: Design, stage: Stage, address: int, draws: Draws) -> list[float]:
    """A dyadic point in the bin of an address. It is often on the bin's lower edge, which belongs to the bin."""
    levels = 1 << design.widths.converter
    q, p = divmod(address, levels) if stage.axes is Axes.BOTH else (address, address)
    codes = [code if stage.axes & axis else draws.below(levels) for code, axis in ((q, Axes.Q), (p, Axes.P))]
    offsets = (draws.pick([0, 1 - 2.0**-_PLACES, draws.below(256) / 256]) for _ in codes)
    return [
        (2 * (code + x) / levels - 1) * size / RANGE_UNIT
        for code, x, size in zip(codes, offsets, stage.ranges, strict=True)
    ]


def _columns(design: Design) -> list[int]:
    """For each stage, the parities that include it, with the observable lowest."""
    parities = parities_of(design.branch)
    return [gf2.pack(each.stages >> stage & 1 for each in parities) for stage in range(len(design.stages))]


def _agreeing(design: Design, columns: list[int], outcomes: list[int]) -> list[int]:
    """The outcomes, with some flipped so that every check holds."""
    signs = gf2.pack(each.sign for each in parities_of(design.branch))
    syndrome = (signs ^ gf2.combine(columns, gf2.pack(outcomes))) >> 1
    flips = gf2.solve([column >> 1 for column in columns], syndrome) or 0
    return [outcome ^ flips >> index & 1 for index, outcome in enumerate(outcomes)]


def draw_bench(design: Design, count: int, seed: int = 0) -> Bench:
    """The same on every machine. A larger count only adds vectors."""
    stages, starts = design.stages, design.memory[1]
    require_at_most(
        "The number of vectors", count, MOST_SAMPLES // len(stages), "Make several sets, with different seeds."
    )
    ranked = [np.argsort(np.abs(stage.table), kind="stable").tolist() for stage in stages]
    idle = gf2.relations(columns := _columns(design))  # Sets of flips that change no parity.
    walked, kinds, residuals, outcomes = dict.fromkeys(starts, 0), [], [], []
    for number in range(count):
        draws, kind, points = Draws(f"integer/{seed}/{number}"), KINDS[number % len(KINDS)], []
        weak = (
            gf2.combine(idle, gf2.pack(draws.bits(len(idle))))
            if kind == "cancelling"
            else gf2.pack(draws.bits(len(stages)))
        )
        for index, (stage, start, by_size) in enumerate(zip(stages, starts, ranked, strict=True)):
            own = ("sure", "unsure")[weak >> index & 1] if kind in ("mixed", "cancelling") else kind
            near = draws.below(len(by_size) // 8 + 1)
            chosen = {"sure": by_size[~near], "agreeing": by_size[~near], "unsure": by_size[near]}
            address = walked[start] % len(by_size) if kind == "walk" else chosen.get(own, draws.below(len(by_size)))
            walked[start] += kind == "walk"
            points.append([x * (2 if kind == "clipped" else 1) for x in _residual(design, stage, address, draws)])
        bits = draws.bits(len(stages))
        kinds.append(kind)
        residuals.append(points)
        outcomes.append(_agreeing(design, columns, bits) if kind in ("agreeing", "cancelling") else bits)
    codes, seen, size = convert(design, np.array(residuals)), np.array(outcomes), _AT_ONCE >> design.state_bits
    results = [decode(design, codes[k : k + size], seen[k : k + size]) for k in range(0, count, size)]
    return Bench(design, kinds, np.array(residuals), codes, seen, np.concatenate(results))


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
        jump = largest(Widths.parse(self.document["widths"]).sum) // 2
        if any(abs((answers[k] or 0) - expected[k]) > jump for k in wrong):
            return (
                "Some answers are off by much of their range, as when a sum overflows. Every sum saturates (INTEGER-4)."
            )
        return "The answers are close. Check the corrections, and the order of the stages (INTEGER-4)."

    def to_json(self) -> Json:
        wrong, document = self.wrong, self.document
        failures = [
            {
                "vector": k,
                **{key: document[key][k] for key in ("kinds", "codes", "outcomes", "expected")},
                "actual": self.answers[k],
            }
            for k in wrong[:20]
        ]
        return {
            "format": "graphgkp-integer-verification",
            "version": VERSION,
            "ok": self.ok,
            "passed": len(self.answers) - len(wrong),
            "failed": len(wrong),
            "missing": self.missing,
            "unread_entries": document["unread_entries"],
            "failures": [{"kind": failure.pop("kinds")} | failure for failure in failures],
            "likely": self._likely() if wrong else None,
        }

    def to_text(self) -> str:
        report = self.to_json()
        lines = [f"The integer decoder with --widths {Widths.parse(self.document['widths'])}, bit for bit"]
        for x in report["failures"][:3]:
            actual = "unknown bits" if x["actual"] is None else x["actual"]
            lines.append(f"  vector {x['vector']} ({x['kind']}): expected {x['expected']}, got {actual}")
            lines.append(f"    codes {x['codes']}, outcomes {x['outcomes']}")
        lines += [report["likely"]] if report["likely"] else []
        verdict = f"{'PASS' if self.ok else 'FAIL'}: {report['passed']} passed, {report['failed']} failed"
        verdict += f", {self.missing} not answered" * bool(self.missing)
        unread = f", and {report['unread_entries']} entries of the tables (raise --count)" * bool(
            report["unread_entries"]
        )
        return "\n".join([*lines, verdict + f". Not covered: the converter{unread}." * self.ok])


def _is_whole(document: Any) -> bool:
    lists = [document.get(key) for key in ("expected", "kinds", "codes", "outcomes")]
    if not all(isinstance(own, list) and own and len(own) == len(lists[0]) for own in lists):
        return False
    numbers = all(type(x) is int for x in (*lists[0], document.get("unread_entries")))
    return numbers and isinstance(document.get("widths"), str) and all(kind in KINDS for kind in lists[1])


def _read_document(path: Path) -> Json:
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
