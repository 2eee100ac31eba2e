"""`graphgkp code`: a graph's code, lattice and reliability, or its export for Stim."""

import json
from typing import Any

import click

from graphgkp.cli.options import json_option
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options
from graphgkp.formats.settings.table import names_in

_BRANCH = ("task", "policy", "word")


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="GRAPH")
@setting_options(names_in(["input", "lattice", *_BRANCH]))
@json_option
@click.option(
    "--stim",
    type=click.Choice(["stabilizers", "logicals", "circuit"], case_sensitive=False),
    help="Print text for Stim instead: the signed checks, the logicals, or the circuit of the branch that --task "
    "and --policy or --word choose.",
)
def command(files: tuple[str, ...], given: dict[str, Any], as_json: bool, stim: str | None) -> None:
    """Print a graph's code, lattice and reliability polynomials.

    GRAPH is a catalogue name (cube, decorated-pentagon, steane, surface:5, tree:3,3,3 and more), edges typed like
    0-1,0-2,1-2, stabilizers typed like XZZXI,IXZZX,XIXZZ,ZXIXZ, or a file of either in any common form. A CSS code
    may be two files, as in hx.npy+hz.npy.
    """
    if stim != "circuit" and (unused := [name for name in _BRANCH if name in given]):
        raise click.UsageError(f"--{unused[0]} chooses a branch, which only --stim circuit uses.")
    if stim and (as_json or given.keys() & {"lattice", "order"}):
        raise click.UsageError("--stim prints text about qubits. Leave out --json, --lattice and --order.")
    from graphgkp.formats.codes.stim_export import branch_circuit, pauli_strings
    from graphgkp.formats.codes.summary import TASKS, summarise
    from graphgkp.formats.settings import Settings
    from graphgkp.pages.page import parts_text
    from graphgkp.report.structure import code_section, lattice_section, reliability_section

    settings = Settings(given | {"graph": "+".join(files)})
    [code] = settings.levels
    remark(settings.remarks if stim else settings.loaded.notes)
    if stim == "circuit":
        click.echo(branch_circuit(settings.strategy().fixed_branch(code)), nl=False)
    elif stim:
        operators = code.checks if stim == "stabilizers" else [logical for pair in code.logicals for logical in pair]
        click.echo(pauli_strings(operators, code.blocks), nl=False)
    else:
        with progress_bar("Counting accessible sets", len(TASKS)) as advance:
            summary = summarise(settings.loaded, settings.blocks(), advance)
        sections = (
            code_section(settings.loaded, summary),
            reliability_section(summary),
            lattice_section(summary["lattice"]),
        )
        parts = (part for each in sections for part in (each.summary, *each.parts, *each.notes))
        click.echo(json.dumps(summary) if as_json else parts_text(parts))
