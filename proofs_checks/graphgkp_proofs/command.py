"""`graphgkp prove`: arguments and printing only."""

import json
import os

import click

from graphgkp.cli.progress import progress_bar
from graphgkp_proofs.claim import DEFAULT_VERTICES, THOROUGH_VERTICES


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@click.command("prove")
@click.argument("names", metavar="[CLAIM|LABEL|CLAUSE]...", nargs=-1)
@click.option("--thorough", is_flag=True, help=f"Graphs of up to {THOROUGH_VERTICES} vertices, not {DEFAULT_VERTICES}.")
@click.option("--quick", is_flag=True, help="Only the claims that the report runs, in a few seconds.")
@click.option("--list", "listing", is_flag=True, help="State the claims, and run none.")
@click.option("--workers", type=click.IntRange(1, 256), help="Processes to use.  [default: one a core, up to 8]")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(
    names: tuple[str, ...], thorough: bool, quick: bool, listing: bool, workers: int | None, as_json: bool
) -> None:
    """Machine-check the paper's claims on this package's own code.

    With no name, run every claim and print a table. With a claim's id, a label of the paper or a clause of the
    specification, run and explain the claims that go with it.

    A refuted claim is an expected result. The exit status is 1 only if a verdict differs from the specification's.

    \b
    Examples:
      graphgkp prove
      graphgkp prove eq:carry_intertwining
      graphgkp prove cube-polynomial --json
    """
    from graphgkp_proofs import outcome
    from graphgkp_proofs.runner import run_claims

    if quick and (thorough or names):
        raise click.UsageError("--quick picks its own claims, none of them over graphs. Give it no name or --thorough.")
    chosen = [claim for claim in outcome.select(names) if claim.quick or not quick]
    if listing:
        stated = [{"id": claim.id, "statement": claim.statement} for claim in chosen]
        lines = (f"{claim.id}: {claim.statement}" for claim in chosen)
        click.echo(json.dumps({"version": outcome.FORMAT_VERSION, "claims": stated}) if as_json else "\n".join(lines))
        return
    vertices, results = THOROUGH_VERTICES if thorough else DEFAULT_VERTICES, []
    with progress_bar("Checking claims", len(chosen)) as advance:
        for result in run_claims(chosen, vertices=vertices, workers=workers or min(_cores(), 8)):
            results.append(result)
            advance(1)
    rows = outcome.records(chosen, results, vertices)
    if as_json:
        click.echo(json.dumps(outcome.document(rows, vertices), indent=2))
    elif names:
        click.echo("\n\n".join([*filter(None, map(outcome.introduction, names)), *map(outcome.explanation, rows)]))
    else:
        closing = f"{outcome.summary(rows)}\nTo see one explained: graphgkp prove CLAIM"
        click.echo("\n\n".join([outcome.table(rows), *map(outcome.explanation, outcome.differing(rows)), closing]))
    if outcome.differing(rows):
        raise SystemExit(1)
