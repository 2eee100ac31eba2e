"""`graphgkp decode`: a file of records to posteriors."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp import limits
from graphgkp.cli.options import Count, force_option, json_option, typed_options
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options
from graphgkp.formats.settings.table import names_in, sources_in

if TYPE_CHECKING:
    from graphgkp.formats.records.reading import Reader
    from graphgkp.formats.records.writing import Writer
    from graphgkp.formats.text.archives import ArchiveWriter

_CHOICES = ("task", "rule", "word", "gamma_local", "gamma_frame", "rejected")
_NOISE = names_in(["lattice", "noise"], without=["erasure"])
_ARRAYS = ".npz"


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="[GRAPH] RECORDS")
@click.option("--graph", "named_graph", metavar="GRAPH", help="The same as the argument GRAPH.")
@setting_options(names_in(["input", *_NOISE, *_CHOICES]), own=["sigma"])
@click.option("--sigma", metavar="X", help="The preparation width, in physical units. It has no default here.")
@click.option("--pair", metavar="QX,QZ", help="The teleportation pair.  [default: the word's smallest]")
@click.option(
    "--units",
    type=click.Choice(["displacement", "physical"], case_sensitive=False),
    help="Of residuals, readings and covariances. --sigma keeps its meaning. Unless they are physical, readings count "
    "peak spacings.  [default: displacement]",
)
@click.option("--hbar", metavar="H", help="For physical units: the vacuum's variance is H / 2.")
@click.option(
    "--outcomes",
    "outcome_form",
    type=click.Choice(["bits", "eigenvalues"], case_sensitive=False),
    help="0 and 1, or +1 and -1.  [default: bits]",
)
@click.option(
    "--engine",
    type=click.Choice(["exact", "fast"], case_sensitive=False),
    default="exact",
    show_default=True,
    help="Certified digits, or float64 for any number of records.",
)
@click.option("--digits", type=Count(1, limits.DIGITS), default=30, show_default=True, help="For the exact engine.")
@json_option
@click.option("-o", "--out", type=click.Path(path_type=Path), help="Write a .json, .jsonl, .csv or .npz file instead.")
@force_option
def command(
    sources: tuple[str, ...],
    named_graph: str | None,
    given: dict[str, Any],
    sigma: str | None,
    engine: str,
    digits: int,
    as_json: bool,
    out: Path | None,
    force: bool,
    **choices: str | None,
) -> None:
    """Turn a file of records into posteriors.

    RECORDS is a JSON, JSON lines, CSV or .npz file, or - for standard input. A record holds each block's residual and
    outcome, and may name its own graph, lattice, noise, task, word and rule. GRAPH and any option replace those.

    \b
    {"graph": "triangle", "covariance": 0.03, "task": "X", "word": "ZZ",
     "residuals": [[0.1, -0.2], [0.3, 0.05]], "outcomes": [0, 1]}
    """
    *graphs, path = (named_graph, *sources) if named_graph else sources
    if len(graphs) > 2 or ("input" in given and not graphs):
        raise click.UsageError("Give one file of records, after at most one GRAPH. --input needs a GRAPH.")
    if engine == "fast" and typed_options("digits"):
        raise click.UsageError("The fast engine works in float64. Leave out --digits, or use the exact engine.")
    from graphgkp.formats.graphs.load import files_of
    from graphgkp.formats.records import writing
    from graphgkp.formats.records.reading import Reader
    from graphgkp.formats.settings import Settings
    from graphgkp.formats.text.archives import ArchiveWriter
    from graphgkp.formats.text.atomic import naming, spool_folder
    from graphgkp.formats.text.files import located, source_name
    from graphgkp.formats.text.outputs import Output

    settings = Settings(given | {"graph": "+".join(graphs) or None, "sigma": sigma})
    ending = out.suffix.lower() if out else ""
    if out:
        if ending not in (*writing.WRITERS, _ARRAYS):
            raise click.UsageError(f"--out must end in one of {', '.join(writing.WRITERS)}, {_ARRAYS}.")
        if ending == _ARRAYS and engine == "exact":
            raise click.UsageError("An array cannot hold certified digits. Add --engine fast, or write .csv.")
        inputs = [path, *files_of("+".join(graphs)), *sources_in(settings.given)]
        output = Output(out, "posteriors", force=force, inputs=inputs, start=writing.START)
    noise, chosen = ({name: settings[name] for name in names if name in settings.given} for names in (_NOISE, _CHOICES))
    chosen |= {name: value for name, value in choices.items() if value}
    reader = Reader(settings.loaded if graphs else None, noise, chosen)
    remark(settings.remarks)
    with ExitStack() as stack:
        with naming(out or "A temporary file"), located(source_name(path)):
            kind, screen = writing.WRITERS.get(ending), writing.JsonWriter if as_json else writing.ReadableWriter
            arrays = stack.enter_context(ArchiveWriter(spool_folder(out))) if ending == _ARRAYS else None
            saved = [stack.enter_context(kind(engine, spool_folder(out)))] if kind else []
            shown = [stack.enter_context(screen(engine))] if as_json or not out else []
            if engine == "exact":
                count = _exactly(path, reader, digits, saved + shown)
            else:
                count = _quickly(path, reader, saved + shown, arrays)
        if out:
            with output.open() as file:
                if arrays:
                    arrays.write(file, {"format": writing.FORMAT, "version": writing.VERSION, "engine": engine})
                file.writelines(piece.encode() for writer in saved for piece in writer.pieces())
            click.echo(f"Wrote the posteriors of {count:,} record{'s' * (count > 1)} to {out}.", err=True)
        for piece in (piece for writer in shown for piece in writer.pieces()):
            click.echo(piece, nl=False)


def _exactly(path: str, reader: Reader, digits: int, writers: Sequence[Writer]) -> int:
    from graphgkp.formats.records.posteriors import decode_exactly

    entries, results = reader.read(path), []
    remark(reader.notes_on(path))
    with progress_bar("Decoding", len(entries)) as advance:
        for entry in entries:
            results.append(decode_exactly(entry, digits))
            advance(1)
    for writer in writers:
        writer.add(results)
    return len(results)


def _quickly(path: str, reader: Reader, writers: Sequence[Writer], arrays: ArchiveWriter | None) -> int:
    from graphgkp.formats.records.fast_posteriors import as_arrays, decode_chunks
    from graphgkp.formats.records.reading import SHARED_RANKS
    from graphgkp.formats.tables import read_chunks

    chunks, count, done = decode_chunks(read_chunks(path, SHARED_RANKS), reader), 0, 0.0
    with progress_bar("Decoding", 1) as advance:
        for chunk, columns in as_arrays(chunks) if arrays else ((chunk, {}) for chunk in chunks):
            if arrays:
                arrays.add(columns)
            results = chunk.results() if writers else []
            for writer in writers:
                writer.add(results)
            advance(chunk.done - done)
            count, done = count + len(chunk.ids), chunk.done
    remark(reader.notes_on(path))
    return count
