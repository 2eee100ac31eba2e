"""Decoded records, by either engine, and the versioned forms in which they are written (FRAME-2 to FRAME-4)."""

import csv
import io
import json
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Any, TypeAlias

from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import decode
from graphgkp.exact.numbers.balls import decimal_text
from graphgkp.formats.records.reading import Entry, RecordFile
from graphgkp.formats.text.csv_text import as_text
from graphgkp.formats.text.files import located

Result: TypeAlias = dict[str, Any]
Advance: TypeAlias = Callable[[float], None]

FORMAT, VERSION = "graphgkp-posteriors", 1


def result_of(entry: Entry, posterior: Sequence[Any], winners: Sequence[int], confidence: Any, status: str) -> Result:
    """One record's result. `posterior` is indexed by outcome bit, or by letter."""
    setup, branch = entry.setup, entry.setup.branch
    blocks, measured = branch.code.blocks, bool(branch.task.letter)
    names: Sequence[int | str] = (0, 1) if measured else pauli.NAMES
    result: Result = {
        "id": entry.id,
        "task": str(branch.task),
        "rule": str(setup.rule),
        "word": None if branch.word is None else pauli.word_of(branch.word, blocks),
        "gamma_local": str(setup.thresholds.local),
        "gamma_frame": str(setup.thresholds.frame),
    }
    if measured:
        result["outcome"] = list(posterior)
    else:
        result["frame"] = {pauli.NAMES[letter]: posterior[letter] for letter in pauli.LETTERS}
        result["byproduct"] = names[entry.characters.raw]
        result["pair"] = [pauli.word_of(observable.label, blocks) for observable in branch.observables]
        result["output_block"] = None if branch.output is None else branch.output + 1
    decided = {"decision": names[winners[0]], "winners": [names[winner] for winner in winners]}
    return result | decided | {"confidence": confidence, "status": str(status)}


def decode_exactly(records: RecordFile, digits: int, advance: Advance) -> list[Result]:
    """Every record by the exact engine. Numbers are decimal texts with `digits` certified digits (NUM-2)."""
    results = []
    for entry in records.entries:
        setup = entry.setup
        with located(records.name), located(entry.place):
            options: dict[str, Any] = {"thresholds": setup.thresholds, "rejected": setup.rejected, "digits": digits}
            found = decode(setup.branch, setup.noisy, entry.record, setup.rule, **options)
        posterior = [decimal_text(found.posterior[value], digits) for value in range(len(found.posterior))]
        confidence = decimal_text(found.decision.confidence, digits)
        result = result_of(entry, posterior, found.decision.winners, confidence, found.status)
        results.append(result | {"certified": found.certified})
        advance(1)
    return results


def json_text(results: Sequence[Result], engine: str) -> str:
    return json.dumps({"format": FORMAT, "version": VERSION, "engine": engine, "records": results}) + "\n"


def json_lines_text(results: Sequence[Result], engine: str) -> str:
    return "".join(json.dumps({"version": VERSION, "engine": engine} | result) + "\n" for result in results)


def csv_text(results: Sequence[Result], engine: str) -> str:
    """One row a record. A list or an object takes a column for each entry, like outcome_0 or frame_X."""
    rows = [{"version": VERSION, "engine": engine} | dict(_columns(result)) for result in results]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _columns(result: Result) -> Iterator[tuple[str, Any]]:
    for key, value in result.items():
        if key in ("winners", "pair"):
            yield key, " ".join(map(str, value))
        elif isinstance(value, list | dict):
            yield from ((f"{key}_{i}", x) for i, x in (value.items() if isinstance(value, dict) else enumerate(value)))
        elif key == "id" and isinstance(value, str):
            yield key, as_text(value.encode(errors="replace").decode())
        else:
            yield key, value


WRITERS = {".json": json_text, ".jsonl": json_lines_text, ".csv": csv_text}


def readable_text(results: Sequence[Result], engine: str) -> str:
    """A line for each record, rounded, under a heading wherever the settings change."""
    lines, heading = [], ""
    width = min(30, max(len(str(result["id"])) for result in results))
    for result in results:
        seen = f"word {result['word']}" if result["word"] else "complete syndrome"
        output = f", output block {result['output_block']}" if result.get("output_block") else ""
        settings = (
            f"task {result['task']}, {seen}{output}, rule {result['rule']}, {engine} engine, "
            f"gamma-local {result['gamma_local']}, gamma-frame {result['gamma_frame']}"
        )
        if settings != heading:
            lines.append(heading := settings)
        name = str(result["id"])
        lines.append(f"  {name if name.isprintable() else repr(name):<{width}}  {_verdict(result)}")
    return "\n".join(lines) + "\n"


def _verdict(result: Result) -> str:
    posterior = result["frame"].items() if "frame" in result else enumerate(result["outcome"])
    parts = [f"P({value}) = {_rounded(probability)}" for value, probability in posterior]
    kind = "frame" if "frame" in result else "outcome"
    parts.append(f"{kind} {' or '.join(map(str, result['winners']))}{' (a tie)' * (len(result['winners']) > 1)}")
    parts += [f"byproduct {result['byproduct']}"] if "frame" in result else []
    parts += [f"log-odds {float(result['confidence']):.6g}", result["status"].replace("_", " ")]
    return "  ".join(parts + ["by quadrature"] * (result.get("certified") is False))


def _rounded(probability: str | float) -> str:
    """Ten digits, also of a value below the range of a float."""
    if isinstance(probability, float) or not probability.count("e"):
        return f"{float(probability):.9e}"
    mantissa, _, exponent = probability.partition("e")
    digits, _, carry = f"{Decimal(mantissa):.{min(9, len(mantissa) - 2)}e}".partition("e")
    return f"{digits}e{int(exponent) + int(carry):+03d}"
