"""`graphgkp code`: a graph's code, lattice and reliability, or its export for Stim."""

import json

import click

from graphgkp.cli.options import (
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    json_option,
    lattice_options,
    strategy_options,
    typed_options,
)
from graphgkp.cli.progress import progress_bar

_DECODING = ("rule", "gamma_local", "gamma_basis", "gamma_frame", "gamma_module", "interface", "rejected", "children")


@click.command()
@graph_options(levels=False)
@lattice_options
@json_option
@click.option(
    "--stim",
    type=click.Choice(["stabilizers", "logicals", "circuit"], case_sensitive=False),
    help="Print text for Stim instead: the signed checks, logical X and Z, or the circuit of the branch that --task "
    "and --policy or --word choose.",
)
@strategy_options(without=_DECODING)
def command(
    graph: GraphOptions, noise: NoiseOptions, strategy: StrategyOptions, as_json: bool, stim: str | None
) -> None:
    """Print a graph's code, lattice and reliability polynomials.

    GRAPH is a catalogue name (cube, decorated-pentagon, steane, surface:5, tree:3,3,3 and more), edges typed like
    0-1,0-2,1-2, stabilizers typed like XZZXI,IXZZX,XIXZZ,ZXIXZ, or a file of either in any common form.
    """
    if stim != "circuit" and (unused := typed_options("task", "policy", "word")):
        raise click.UsageError(f"--{unused[0]} chooses a branch, which only --stim circuit uses.")
    if stim and (as_json or noise.given):
        raise click.UsageError("--stim prints text about qubits. Leave out --json, --lattice and --order.")
    if stim:
        graph.announce()
        click.echo(_for_stim(graph, strategy, stim), nl=False)
        return
    from graphgkp.formats.codes.summary import TASKS, summarise
    from graphgkp.formats.codes.summary_text import summary_lines

    for note in graph.loaded.notes:
        click.echo(note, err=True)
    with progress_bar("Counting accessible sets", len(TASKS)) as advance:
        summary = summarise(graph.loaded, noise.blocks(graph.levels), advance)
    click.echo(json.dumps(summary) if as_json else "\n".join(summary_lines(graph.loaded, summary)))


def _for_stim(graph: GraphOptions, strategy: StrategyOptions, part: str) -> str:
    from graphgkp.formats.codes.stim_export import branch_circuit, lossless_branch, pauli_strings

    [code] = graph.levels
    if part == "circuit":
        return branch_circuit(lossless_branch(code, strategy.on(graph.levels).build()))
    return pauli_strings(code.checks if part == "stabilizers" else (code.logical_x, code.logical_z), code.blocks)
