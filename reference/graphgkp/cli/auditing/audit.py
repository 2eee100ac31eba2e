"""`graphgkp audit`."""

from __future__ import annotations

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.implementations import ending_in_order, implementation_files
from graphgkp.cli.options import Count, force_option, json_option, refuse_typed, threads_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options, show
from graphgkp.errors import InputError
from graphgkp.formats.settings.table import sources_in
from graphgkp.studies.scopes import AUDIT

if TYPE_CHECKING:
    from graphgkp.formats.text.outputs import Output
    from graphgkp.studies.auditing import AuditResult

_BY_SIZE = "fewer for large codes]"


@click.command()
@setting_options(AUDIT, usual={"rule": "closest-coset"})
@click.option("--decoder", type=click.Choice(["pymatching", "bposd"], case_sensitive=False), help="Audit this one.")
@click.option("--python", metavar="FILE.py[:NAME]|MODULE[:NAME]", help="Audit your own decoder, written in Python.")
@click.option("--adapter", metavar="COMMAND", help="Audit your own decoder: a command that speaks the protocol.")
@click.option("--write-shots", metavar="FILE", help="Only write the shots, as .npz or .csv.")
@click.option("--answers", metavar="FILE", help="Audit answers to those shots. Give the same options as then.")
@click.option("--decoder-rule", default="exact", show_default=True, help="The rule that your decoder is asked for.")
@click.option(
    "--timeout", type=click.FloatRange(0, 1e6, min_open=True), default=60.0, help="Seconds a reply.  [default: 60]"
)
@click.option(
    "--max-excess",
    type=float,
    metavar="X",
    help="Exit with 1 if the decoder surely fails more than 1 + X times as often as the exact rule.",
)
@click.option(
    "--shots", type=Count(min=1), help=f"[default: 200000, or 1000 if your decoder takes no batches; {_BY_SIZE}"
)
@threads_option
@click.option("--target-error", default=0.01, show_default=True, help="The accepted error to calibrate a threshold to.")
@click.option("--ablation-shots", type=Count(min=0), help=f"0 leaves them out.  [default: 10000; {_BY_SIZE}")
@click.option("--correlation", default=0.8, show_default=True, help="Of paired blocks, in the correlated ablations.")
@click.option("--worst", type=Count(min=0), help=f"Records to keep of each decoder.  [default: 5; {_BY_SIZE}")
@click.option(
    "-o",
    "--out",
    type=click.Path(path_type=Path),
    default="graphgkp-audit.html",
    show_default=True,
    help="The page. The worst records go beside it, in a file that ends in .vectors.jsonl.",
)
@click.option("--no-files", is_flag=True, help="Write neither the page nor the worst records.")
@force_option
@json_option
def command(
    given: dict[str, Any],
    decoder: str | None,
    python: str | None,
    adapter: str | None,
    write_shots: str | None,
    out: Path,
    no_files: bool,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Compare a decoder with the exact rule on the same shots: its failure, its confidence and its worst records.

    GRAPH is a catalogue name or a file. Name a decoder with --decoder, --python or --adapter. For hardware, use
    --write-shots and then --answers. The --rule is compared too, and `--rule exact` leaves that out.

    \b
    Example:
      graphgkp audit surface:5 --task memory --loss 0.2 --decoder pymatching --max-excess 0.1
    """
    from graphgkp.formats.text.outputs import Output
    from graphgkp.studies.auditing import audit

    choices = [choice for choice in (decoder, python, adapter, write_shots, options["answers"]) if choice is not None]
    if len(choices) > 1:
        raise click.UsageError("Give just one of --decoder, --python, --adapter, --write-shots and --answers.")
    if python is None and adapter is None:
        is_by_file = write_shots or options["answers"]
        refuse_typed(["timeout", *([] if is_by_file else ["decoder_rule"])], "without --python or --adapter")
    inputs = [*sources_in(given), *implementation_files(python, (adapter or "").split()), options["answers"] or ""]
    if write_shots:
        refuse_typed(["max_excess"], "beside --write-shots")
        _write_shots(write_shots, given, options, force=force, inputs=inputs, as_json=as_json)
        return
    kinds = {} if no_files else {"audit": out, "vectors": out.with_suffix(".vectors.jsonl")}
    files = [Output(path, kind, force=force, inputs=inputs) for kind, path in kinds.items()]
    with ending_in_order():
        result = audit(decoder=decoder or python, command=adapter, progress=progress_bar, **given, **options)
    if files:
        yours = f"--python={shlex.quote(python)}" if python else f"-- {adapter or 'COMMAND'}"
        remark([_write(result, files[0], files[1], f"--rule {options['decoder_rule']} {yours}")])
    show(result, as_json)
    sys.exit(0 if result.ok else 1)


def _write_shots(path: str, given: dict[str, Any], options: dict[str, Any], as_json: bool, **guards: Any) -> None:
    from graphgkp.audit.shot_files import CSV_START
    from graphgkp.formats.text.outputs import Output
    from graphgkp.studies.auditing import shots_to_file

    if not path.lower().endswith((".npz", ".csv")):
        raise click.UsageError("--write-shots must end in .npz or .csv.")
    out = Output(path, "shots", start=CSV_START, **guards)
    summary = shots_to_file(out, given, options["shots"], options["decoder_rule"], progress_bar)
    text = (
        f"Wrote {summary['records']:,} records to {path}: the accessible ones of {summary['shots']:,} shots, and of as "
        "many fresh ones.\nAnswer each in order, with its id. Then run this command with --answers FILE in place of "
        "--write-shots."
    )
    click.echo(json.dumps(summary) if as_json else text)


def _write(result: AuditResult, page: Output, vectors: Output, options: str) -> str:
    """Write the worst records and the page, and say where. `options` end the command that replays the records."""
    from graphgkp.audit.run import worst_vectors

    saved = ""
    if result.audit.worst:
        try:
            text = worst_vectors(result.audit)
        except InputError as error:
            saved = f"The worst records are not saved as vectors, but --json lists them. {error}"
        else:
            vectors.write(text)
            saved = f"Run the worst records with: graphgkp verify --vectors {shlex.quote(str(vectors.path))} {options}"
    page.write(result.page(saved))
    return f"Wrote {page.path}\n{saved}".rstrip()
