"""Posteriors written as they come, in the versioned forms. Nothing reaches its place until all is well (RECORD-3)."""

import csv
import json
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from decimal import Decimal
from typing import Any

from graphgkp.formats.records.posteriors import Result
from graphgkp.formats.text.csv_text import as_text, csv_lines

FORMAT, VERSION = "graphgkp-posteriors", 1
START = r'version,engine,id,|\{"version": \d+, "engine": "\w+", "id": '
"""How a CSV or JSON lines file of posteriors begins."""

_PIECE = 1 << 20


class Writer(ExitStack):
    """Keeps the text of the results in a temporary file. This one writes JSON lines."""

    def __init__(self, engine: str, folder: str | None = None) -> None:
        super().__init__()
        self._spool = self.enter_context(tempfile.TemporaryFile("w+", encoding="utf-8", newline="", dir=folder))  # noqa: SIM115
        self._stamp = {"version": VERSION, "engine": engine}

    def add(self, results: Sequence[Result]) -> None:
        self._spool.writelines(json.dumps(self._stamp | result) + "\n" for result in results)

    def pieces(self) -> Iterator[str]:
        """The whole text, once every result is added."""
        self._spool.seek(0)
        while piece := self._spool.read(_PIECE):
            yield piece


class JsonWriter(Writer):
    def add(self, results: Sequence[Result]) -> None:
        self._spool.write(", " * bool(self._spool.tell()) + json.dumps(results)[1:-1])

    def pieces(self) -> Iterator[str]:
        yield json.dumps({"format": FORMAT, **self._stamp, "records": []})[:-2]
        yield from super().pieces()
        yield "]}\n"


class CsvWriter(Writer):
    """One row a record. A list or an object takes a column for each entry, like outcome_0 or frame_X."""

    _names: tuple[str, ...] = ()
    _has_grown = False

    def add(self, results: Sequence[Result]) -> None:
        rows = [self._stamp | dict(_columns(result)) for result in results]
        names = tuple(dict.fromkeys([*self._names, *(key for keys in dict.fromkeys(map(tuple, rows)) for key in keys)]))
        self._has_grown |= bool(self._names) and names != self._names
        self._names = names
        self._spool.write(csv_lines([list(map(row.get, names)) for row in rows]))

    def pieces(self) -> Iterator[str]:
        yield csv_lines([self._names])
        if not self._has_grown:
            yield from super().pieces()
            return
        self._spool.seek(0)
        for cells in csv.reader(self._spool):
            yield csv_lines([cells + [""] * (len(self._names) - len(cells))])


def _columns(result: Mapping[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in result.items():
        if key in ("winners", "pair", "output_blocks"):
            yield key, " ".join(map(str, value))
        elif isinstance(value, list | dict):
            yield from _columns(value if isinstance(value, dict) else dict(enumerate(value)), f"{prefix}{key}_")
        elif key == "id" and isinstance(value, str):
            yield key, as_text(value.encode(errors="replace").decode())
        else:
            yield f"{prefix}{key}", value


class ReadableWriter(Writer):
    """A line for each record, rounded, under a heading wherever the settings change."""

    _heading = ""

    def add(self, results: Sequence[Result]) -> None:
        width = min(30, max(len(str(result["id"])) for result in results))
        for result in results:
            seen = f"word {result['word']}" if result["word"] else "complete syndrome"
            outputs = result.get("output_blocks") or filter(None, [result.get("output_block")])
            output = "".join(f", output block {block}" for block in outputs)
            settings = (
                f"task {result['task']}, {seen}{output}, rule {result['rule']}, {self._stamp['engine']} engine, "
                f"gamma-local {result['gamma_local']}, gamma-frame {result['gamma_frame']}\n"
            )
            if settings != self._heading:
                self._spool.write(settings)
            name, self._heading = str(result["id"]), settings
            self._spool.write(f"  {name if name.isprintable() else repr(name):<{width}}  {_verdict(result)}\n")


def _verdict(result: Result) -> str:
    """On several qubits, the likeliest value and the chance that it is wrong. Outcomes read first to last."""
    kind, winners = "frame" if "byproduct" in result else "outcome", result["winners"]
    if "marginals" in result:
        parts, count = [f"P(wrong) = {_rounded(result['error'])}"], len(result["marginals"])
        winners = winners if kind == "frame" else [f"{value:0{count}b}"[::-1] for value in winners]
    else:
        posterior = result[kind].items() if kind == "frame" else enumerate(result[kind])
        parts = [f"P({value}) = {_rounded(probability)}" for value, probability in posterior]
    doubt = " (undecided)" if result.get("undecided") else " (a tie)" * (len(winners) > 1)
    parts.append(f"{kind} {' or '.join(map(str, winners))}{doubt}")
    parts += [f"byproduct {result['byproduct']}"] if kind == "frame" else []
    parts += [f"log-odds {_log_odds(result['confidence'])}", result["status"].replace("_", " ")]
    return "  ".join(parts + ["by quadrature"] * (result.get("certified") is False))


def _log_odds(confidence: str | float) -> str:
    is_tiny = isinstance(confidence, str) and confidence != "0" and abs(float(confidence)) < sys.float_info.min
    return _rounded(confidence) if is_tiny else f"{float(confidence):.6g}"


def _rounded(probability: str | float) -> str:
    """Ten digits, also of a value below the range of a float."""
    if isinstance(probability, float) or not probability.count("e"):
        return f"{float(probability):.9e}"
    mantissa, _, exponent = probability.partition("e")
    digits, _, carry = f"{Decimal(mantissa):.{min(9, len(mantissa) - 2)}e}".partition("e")
    return f"{digits}e{int(exponent) + int(carry):+03d}"


WRITERS: dict[str, type[Writer]] = {".json": JsonWriter, ".jsonl": Writer, ".csv": CsvWriter}
