"""`graphgkp prove`: arguments and printing only."""

import json
import shlex
from pathlib import Path

import click

from graphgkp.cli.options import force_option, json_option
from graphgkp.cli.progress import progress_bar
from graphgkp_proofs.claim import DEFAULT_VERTICES, THOROUGH_VERTICES


def _write_adapter(program: Path, *, force: bool) -> None:
    from graphgkp.formats.text.outputs import Output
    from graphgkp_proofs.coq.adapter import build_adapter
    from graphgkp_proofs.coq.programs import Rejected

    Output(program, "adapter", force=force)  # A program bears no mark of ours, so any file there is foreign.
    try:
        build_adapter(program)
    except Rejected as refusal:
        raise click.ClickException(f"The adapter did not compile. {refusal}") from None
    click.echo(f"Wrote {program}. To grade it: graphgkp verify -- {shlex.quote(str(program.absolute()))}")


@click.command("prove")
@click.argument("names", metavar="[CLAIM|LABEL|CLAUSE]...", nargs=-1)
@click.option("--kernel", is_flag=True, help="Also build and recheck the Coq proofs, and list their axioms. Needs Coq.")
@click.option(
    "--adapter",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="PROGRAM",
    help="Compile the Coq definitions into an adapter for `verify`, write it here, and check nothing. Needs Coq.",
)
@click.option(
    "--thorough",
    is_flag=True,
    help=f"Graphs of up to {THOROUGH_VERTICES} vertices, not {DEFAULT_VERTICES}, and all vectors in place of a sample.",
)
@click.option("--quick", is_flag=True, help="Only the claims that the report runs, in a few seconds.")
@click.option("--list", "listing", is_flag=True, help="State the claims, and run none.")
@click.option("--workers", type=click.IntRange(1, 256), help="Processes to use.  [default: one a core, up to 8]")
@json_option
@force_option
def command(
    names: tuple[str, ...],
    kernel: bool,
    adapter: Path | None,
    thorough: bool,
    quick: bool,
    listing: bool,
    workers: int | None,
    as_json: bool,
    force: bool,
) -> None:
    """Machine-check the paper's claims on this package's own code.

    With no name, run every claim and print a table. With a claim's id, a label of the paper or a clause of the
    specification, run and explain the claims that go with it.

    A refuted claim is an expected result. The exit status is 1 if a verdict differs from the specification's, a golden
    vector differs from its recomputed value, or the kernel's check fails.

    \b
    Examples:
      graphgkp prove
      graphgkp prove --kernel
      graphgkp prove --adapter kernel-adapter
      graphgkp prove eq:carry_intertwining
      graphgkp prove cube-polynomial --json
    """
    import loky

    from graphgkp_proofs import outcome
    from graphgkp_proofs.coq.checking import check_kernel
    from graphgkp_proofs.runner import run_claims
    from graphgkp_proofs.second_opinion import second_opinion

    if adapter:
        if names or kernel or thorough or quick or listing or as_json:
            raise click.UsageError("--adapter only builds the adapter. Give it no name and no other option.")
        _write_adapter(adapter, force=force)
        return
    if quick and (thorough or names):
        raise click.UsageError("--quick picks its own claims, none of them over graphs. Give it no name or --thorough.")
    if kernel and listing:
        raise click.UsageError("--list runs nothing, so it cannot go with --kernel.")
    chosen = [claim for claim in outcome.select(names) if claim.quick or not quick]
    if listing:
        stated = [{"id": claim.id, "statement": claim.statement} for claim in chosen]
        lines = (f"{claim.id}: {claim.statement}" for claim in chosen)
        click.echo(json.dumps({"version": outcome.FORMAT_VERSION, "claims": stated}) if as_json else "\n".join(lines))
        return
    workers, checked = workers or min(loky.cpu_count(), 8), None
    if kernel:
        wanted = {name for claim in chosen for name in claim.kernel} if names or quick else None
        with progress_bar("Checking the kernel", 1) as advance:
            checked = check_kernel(wanted, thorough=thorough, workers=workers, advance=advance)
    vertices, results = THOROUGH_VERTICES if thorough else DEFAULT_VERTICES, []
    with progress_bar("Checking claims", len(chosen)) as advance:
        for result in run_claims(chosen, vertices=vertices, workers=workers):
            results.append(result)
            advance(1)
    rows = outcome.records(chosen, results, vertices, checked)
    opinion = None if names or quick else second_opinion(thorough=thorough)
    axioms = outcome.axiom_table(checked) if checked else ""
    if as_json:
        parts = [json.dumps(outcome.document(rows, vertices, checked, opinion), indent=2)]
    elif names:
        parts = [*filter(None, map(outcome.introduction, names)), *map(outcome.explanation, rows)]
        parts += [axioms, outcome.kernel_summary(checked)] if checked else []
    else:
        closing = [outcome.summary(rows), *([outcome.opinion_summary(opinion)] if opinion else [])]
        closing += [outcome.kernel_summary(checked), "To see one explained: graphgkp prove CLAIM"]
        parts = [outcome.table(rows), *map(outcome.explanation, outcome.differing(rows)), axioms, "\n".join(closing)]
    click.echo("\n\n".join(filter(None, parts)))
    if not outcome.passed(rows, checked, opinion):
        raise SystemExit(1)
