"""`graphgkp decode`: a file of records to posteriors."""

from pathlib import Path

import click

from graphgkp import limits
from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    json_option,
    noise_options,
    strategy_options,
    typed_options,
)
from graphgkp.cli.progress import progress_bar

_CHOICES = ("task", "rule", "word", "gamma_local", "gamma_frame", "rejected")


@click.command()
@click.argument("sources", nargs=-1, required=True, metavar="[GRAPH] RECORDS")
@click.option("--input", "input_vertex", metavar="VERTEX", help="The input vertex of GRAPH.")
@noise_options()
@strategy_options(without=("policy", "gamma_basis", "gamma_module", "interface", "children"))
@click.option("--pair", metavar="QX,QZ", help="The teleportation pair.  [default: the word's smallest]")
@click.option(
    "--engine",
    type=click.Choice(["exact", "fast"], case_sensitive=False),
    default="exact",
    show_default=True,
    help="Certified digits, or float64 for many records.",
)
@click.option("--digits", type=Count(1, limits.DIGITS), default=30, show_default=True, help="For the exact engine.")
@json_option
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), help="Write a .json, .jsonl or .csv file instead of printing."
)
def command(
    sources: tuple[str, ...],
    input_vertex: str | None,
    noise: NoiseOptions,
    strategy: StrategyOptions,
    pair: str | None,
    engine: str,
    digits: int,
    as_json: bool,
    out: Path | None,
) -> None:
    """Turn a file of records into posteriors.

    RECORDS is a JSON, JSON lines, CSV or .npz file, or - for standard input. A record holds each block's residual and
    outcome, and may name its own graph, lattice, noise, task, word and rule. GRAPH and any option replace those.

    \b
    {"graph": "triangle", "covariance": 0.03, "task": "X", "word": "ZZ",
     "residuals": [[0.1, -0.2], [0.3, 0.05]], "outcomes": [0, 1]}
    """
    *graphs, path = sources
    if len(graphs) > 1 or (input_vertex is not None and not graphs):
        raise click.UsageError("Give one file of records, after at most one GRAPH. --input needs a GRAPH.")
    if engine == "fast" and typed_options("digits"):
        raise click.UsageError("The fast engine works in float64. Leave out --digits, or use the exact engine.")
    from graphgkp.formats.records import posteriors
    from graphgkp.formats.records.reading import Overrides, load_records
    from graphgkp.formats.text.atomic import require_writable, write_atomically

    if out:
        if out.suffix.lower() not in posteriors.WRITERS:
            raise click.UsageError(f"--out must end in one of {', '.join(posteriors.WRITERS)}.")
        require_writable(out, inputs=[*sources, *noise.sources])
    graph = GraphOptions(source=graphs[0], input=input_vertex) if graphs else None
    if graph:
        graph.announce()
    choices = {name: getattr(strategy, name) for name in typed_options(*_CHOICES)} | ({"pair": pair} if pair else {})
    records = load_records(path, Overrides(graph=graph.loaded if graph else None, noise=noise.given, choices=choices))
    for note in records.notes:
        click.echo(note, err=True)
    with progress_bar("Decoding", len(records.entries)) as advance:
        if engine == "exact":
            results = posteriors.decode_exactly(records, digits, advance)
        else:
            from graphgkp.formats.records.fast_posteriors import decode_quickly

            results = decode_quickly(records, advance)
    if out:
        write_atomically(out, posteriors.WRITERS[out.suffix.lower()](results, engine))
        click.echo(f"Wrote the posteriors of {len(results):,} record{'s' * (len(results) > 1)} to {out}.", err=True)
    if as_json or not out:
        click.echo((posteriors.json_text if as_json else posteriors.readable_text)(results, engine), nl=False)
