"""The parts of `vectors` and `verify` that serve the integer decoder."""

import json
import sys
from collections.abc import Collection, Sequence
from pathlib import Path

import click

from graphgkp.cli.options import GraphOptions, NoiseOptions, StrategyOptions, refuse_typed

DEFAULT_COUNT = 1000
_DOCUMENT = "integer_decoder.json"


def _refuse_all_but(used: Collection[str], reason: str) -> None:
    refuse_typed([name for name in click.get_current_context().params if name not in used], reason)


def write_integer_vectors(
    widths: str,
    out: Path,
    graph: GraphOptions,
    noise: NoiseOptions,
    options: StrategyOptions,
    count: int,
    seed: int,
    as_json: bool,
) -> None:
    from graphgkp.hardware.bench import draw_bench
    from graphgkp.hardware.design import Design, Widths
    from graphgkp.hardware.exports import write_bench
    from graphgkp.hardware.sweep import fixed_branch
    from graphgkp.pages.page import printable, settings_text

    own = ["widths", "out", "source", "named_graph", "input", "task", "rule", "count", "seed", "as_json"]
    _refuse_all_but([*own, *noise.given, "word" if options.word else "policy"], "beside --widths")
    [code], strategy = graph.levels, options.on(graph.levels).build()
    graph.announce()
    design = Design(fixed_branch(code, strategy), noise.build(graph.levels), strategy.rule, Widths.parse(widths))
    origin = settings_text({"graph": graph.loaded.name, **noise.describe(), "seed": seed})
    files = write_bench(out, draw_bench(design, count, seed), origin)
    summary = {"folder": str(out), "origin": origin, "widths": str(design.widths), "vectors": count, "files": files}
    text = f"Wrote the tables and {count:,} vectors of the integer decoder to {out}: {', '.join(files)}"
    click.echo(json.dumps(summary) if as_json else printable(text))


def integer_vectors_in(paths: Sequence[str], answers: str | None) -> Path | None:
    """The integer decoder's document, if it is named, or is in the folder named beside answers in hexadecimal."""
    for path in map(Path, paths):
        if path.name == _DOCUMENT:
            return path
        is_alone = not set(path.glob("*.json")) - {path / _DOCUMENT}
        if (path / _DOCUMENT).is_file() and (
            is_alone or not (answers or ".json").endswith((".json", ".jsonl", ".csv", ".npz"))
        ):
            return path / _DOCUMENT
    return None


def grade_integer_answers(document: Path, answers: str | None, report: str | None, as_json: bool) -> None:
    from graphgkp.formats.text.atomic import require_writable, write_atomically
    from graphgkp.hardware.bench import grade_bench

    if not answers or len(click.get_current_context().params["vectors"]) > 1:
        raise click.UsageError(
            "Integer vectors are graded on their own, from a file: give one --vectors and --answers."
        )
    _refuse_all_but(["vectors", "answers", "report", "as_json"], "on integer vectors, which are graded bit for bit")
    if report:
        require_writable(report, inputs=[document, answers])
    grade = grade_bench(document, answers)
    click.echo(json.dumps(grade.to_json()) if as_json else grade.to_text())
    if report:
        write_atomically(report, json.dumps(grade.to_json(), indent=2) + "\n")
    sys.exit(not grade.ok)
