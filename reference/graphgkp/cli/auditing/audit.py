"""`graphgkp audit`."""

from __future__ import annotations

import json
import shlex
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    implementation_files,
    json_option,
    noise_options,
    refuse_typed,
    strategy_options,
)
from graphgkp.cli.progress import progress_bar
from graphgkp.errors import InputError

if TYPE_CHECKING:
    from graphgkp.audit.run import Audit, Plan
    from graphgkp.conformance.replies import Adapter
    from graphgkp.fast import Experiment

_BY_SIZE = "fewer for large codes]"


@click.command()
@graph_options()
@strategy_options(without=["rule"])
@noise_options()
@click.option(
    "--shots", type=Count(min=1), help=f"[default: 200000, or 1000 if your decoder takes no batches; {_BY_SIZE}"
)
@click.option("--seed", type=Count(min=0), default=0, show_default=True)
@click.option("--workers", type=Count(min=1), default=1, show_default=True, help="The result is the same.")
@click.option("--target-error", default=0.01, show_default=True, help="The accepted error to calibrate a threshold to.")
@click.option("--ablation-shots", type=Count(min=0), help=f"0 leaves them out.  [default: 10000; {_BY_SIZE}")
@click.option("--correlation", default=0.8, show_default=True, help="Of paired blocks, in the correlated ablations.")
@click.option("--worst", type=Count(min=0), help=f"Records to keep of each decoder.  [default: 5; {_BY_SIZE}")
@click.option("--python", metavar="FILE.py[:NAME]|MODULE[:NAME]", help="Audit your own decoder, written in Python.")
@click.option("--adapter", metavar="COMMAND", help="Audit your own decoder: a command that speaks the protocol.")
@click.option(
    "--write-shots", type=click.Path(path_type=Path), metavar="FILE", help="Only write the shots, as .npz or .csv."
)
@click.option("--answers", metavar="FILE", help="Audit answers to those shots. Give the same options as then.")
@click.option(
    "--decoder-rule",
    type=click.Choice(["exact", "closest-coset"], case_sensitive=False),
    default="exact",
    show_default=True,
    help="The rule that your decoder is asked for.",
)
@click.option(
    "--timeout", type=click.FloatRange(0, 1e6, min_open=True), default=60.0, help="Seconds a reply.  [default: 60]"
)
@click.option(
    "-o",
    "--out",
    "output",
    type=click.Path(path_type=Path),
    default="graphgkp-audit.html",
    show_default=True,
    help="The page. The worst records go beside it, in a file that ends in .vectors.jsonl.",
)
@click.option("--no-files", is_flag=True, help="Write neither the page nor the worst records.")
@json_option
def command(
    graph: GraphOptions,
    noise: NoiseOptions,
    strategy: StrategyOptions,
    python: str | None,
    adapter: str | None,
    write_shots: Path | None,
    answers: str | None,
    decoder_rule: str,
    timeout: float,
    output: Path,
    no_files: bool,
    as_json: bool,
    **sizes: Any,
) -> None:
    """Compare closest coset, or your own decoder, with the exact rule on the same shots.

    Also calibrates a frame threshold and runs the ablations. GRAPH is a catalogue name or a file. Name your decoder
    with --python or --adapter. For hardware, use --write-shots and then --answers.
    """
    from graphgkp.audit.run import Plan, run_audit
    from graphgkp.audit.summary import audit_json
    from graphgkp.audit.tables import audit_text, reversals
    from graphgkp.exact.strategy import Rule
    from graphgkp.fast import Experiment
    from graphgkp.formats.text.atomic import require_writable
    from graphgkp.pages.page import printable, settings_text

    if sum(choice is not None for choice in (python, adapter, write_shots, answers)) > 1:
        raise click.UsageError("Give one of --python, --adapter, --write-shots and --answers, not both.")
    if python is None and adapter is None:
        refuse_typed(
            ["timeout"] + ["decoder_rule"] * (not write_shots and not answers), "without --python or --adapter"
        )
    strategy.refuse_unused(len(graph.levels))
    strategy = strategy.on(graph.levels)
    plan, experiment = Plan(**sizes), Experiment(graph.levels, noise.build(graph.levels), strategy.build())
    graph.announce()
    if write_shots:
        require_writable(write_shots, inputs=[*graph.sources, *noise.sources])
        _write_shots(write_shots, experiment, plan, decoder_rule, as_json)
        return
    if not no_files:
        yours = implementation_files(python, (adapter or "").split())
        require_writable(output, inputs=[*graph.sources, *noise.sources, *yours, answers or ""])
    with ExitStack() as stack:
        decoder = _decoder(stack, python, adapter, timeout)
        progress = stack.enter_context(progress_bar("Auditing", 1))
        audit = run_audit(
            experiment, plan, decoder=decoder, decoder_rule=Rule(decoder_rule), answers=answers, progress=progress
        )
    name = " of ".join(dict.fromkeys(level.name for level in graph.graphs))
    settings = {"depth": len(graph.levels), **strategy.describe(), **noise.describe(), "seed": plan.seed}
    del settings["rule"]
    settings |= {"decoder": python or adapter or answers, "decoder_rule": decoder_rule} if decoder or answers else {}
    if as_json:
        graphs = {"graphs": [level.name for level in graph.graphs]}
        click.echo(json.dumps(audit_json(audit, graphs | settings), allow_nan=False))
        for warning in reversals(audit.compared):
            click.echo(warning, err=True)
    else:
        heading = printable(f"Audit of {name}: {settings_text(settings)}")
        click.echo(f"{heading}\nThe tables are sampled, and brackets are 95% intervals.\n\n{audit_text(audit)}\n")
    if not no_files:
        yours_again = f"--python={shlex.quote(python)}" if python else f"-- {adapter or 'COMMAND'}"
        options = f"--rule {'exact' if audit.without_closest else decoder_rule} {yours_again}"
        click.echo(printable(_write(audit, output, name, settings_text(settings), options)), err=as_json)


def _write_shots(path: Path, experiment: Experiment, plan: Plan, rule: str, as_json: bool) -> None:
    from graphgkp.audit.comparison import varied
    from graphgkp.audit.records import Requests
    from graphgkp.audit.run import planned_shots
    from graphgkp.audit.shot_files import ENDINGS, write_shots
    from graphgkp.exact.strategy import Rule

    if path.suffix.lower() not in ENDINGS:
        raise click.UsageError(f"--write-shots must end in {' or '.join(ENDINGS)}.")
    shots, requests = planned_shots(experiment, plan), Requests(varied(experiment, rule=Rule.EXACT))
    with progress_bar("Drawing", 1) as progress:
        count = write_shots(path, requests, shots, plan.seed, Rule(rule), progress)
    summary = {"file": str(path), "records": count, "shots": shots, "request": requests.common(Rule(rule))}
    text = (
        f"Wrote {count:,} records to {path}: the accessible ones of {shots:,} shots, and of as many fresh ones.\n"
        "Answer each in order, with its id. Then run this command with --answers FILE in place of --write-shots."
    )
    click.echo(json.dumps(summary) if as_json else text)


def _decoder(stack: ExitStack, python: str | None, adapter: str | None, timeout: float) -> Adapter | None:
    from graphgkp.conformance.drivers.adapter import AdapterProcess, running

    if adapter is None:
        return None if python is None else stack.enter_context(running(python, timeout))
    try:
        words = shlex.split(adapter)
    except ValueError as error:
        raise click.UsageError(f"--adapter cannot be split into words: {error}.") from None
    return stack.enter_context(AdapterProcess(words, timeout=timeout))


def _write(audit: Audit, output: Path, name: str, settings: str, options: str) -> str:
    """Write the worst records and the page, and say where. `options` end the command that replays the records."""
    from graphgkp.audit.page import audit_page
    from graphgkp.audit.run import save_worst
    from graphgkp.formats.text.atomic import write_atomically

    vectors, saved = output.with_suffix(".vectors.jsonl"), ""
    if audit.worst:
        try:
            save_worst(audit, vectors)
            replay = f"graphgkp verify --vectors {shlex.quote(str(vectors))} {options}"
            saved = f"Run the worst records with: {replay}"
        except InputError as error:
            saved = f"The worst records are not saved as vectors, but --json lists them. {error}"
    write_atomically(output, audit_page(audit, name, settings, saved))
    return f"Wrote {output}\n{saved}".rstrip()
