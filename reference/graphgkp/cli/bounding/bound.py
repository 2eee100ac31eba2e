"""`graphgkp bound failure` and `graphgkp bound error`."""

from __future__ import annotations

import json
import math
import time
from dataclasses import replace
from typing import Any

import click

from graphgkp import limits
from graphgkp.cli.bounding.shared import echo_settings, effort_option, ends_text, header
from graphgkp.cli.options import (
    Count,
    GraphOptions,
    NoiseOptions,
    StrategyOptions,
    graph_options,
    json_option,
    noise_options,
    refuse_typed,
    strategy_options,
)
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.sampling.simulate_options import TASKS, TaskOptions, task_options
from graphgkp.errors import InputError, require_at_most

_UNBOUNDED_TASKS = ("fusion", "bell", "mask")
_THRESHOLD_OPTIONS = ("gamma_local", "gamma_basis", "gamma_frame", "gamma_module", "interface", "rejected", "children")


@click.group("bound")
def command() -> None:
    """Prove bounds by computation, with no sample."""


def _number(flag: str, text: str) -> Any:
    from graphgkp.formats.text.files import located
    from graphgkp.formats.text.numbers import parse_real

    with located(flag):
        return parse_real(text)


@command.command("failure")
@graph_options()
@click.option(
    "--task",
    type=click.Choice(TASKS, case_sensitive=False),
    metavar="[X|Y|Z|transport|memory]",
    default="X",
    show_default=True,
    help="A logical measurement, or a task that keeps the qubit.",
)
@strategy_options(without=["task"])
@noise_options()
@task_options
@click.option("--shots", "--seed", "--workers", "sampling", type=Count(min=0), multiple=True, hidden=True)
@effort_option
@json_option
def failure(
    graph: GraphOptions,
    task: str,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    extras: TaskOptions,
    sampling: tuple[int, ...],
    effort: float,
    as_json: bool,
) -> None:
    """Enclose the failure probability that `simulate` samples with the same options.

    The interval is narrow for X, Y and Z at thresholds 0. It needs the exact rule, and independent single-mode blocks.
    """
    if task in _UNBOUNDED_TASKS:
        raise InputError("unsupported", f"--task {task} has no bound: the proof covers one module's task. Sample it.")
    from graphgkp.bounds.failure.rates import MOST_DEPTH, bound_failure

    named, depth = replace(graph, depth=None), graph.depth or 1 + len(graph.inner)
    require_at_most("The depth", depth, MOST_DEPTH)
    more = depth - len(named.levels)
    leaves = math.prod(code.blocks for code in named.levels) * named.levels[-1].blocks ** max(more, 0)
    # Past what can be sampled, the noise is that of one innermost module.
    listed = graph if depth <= limits.DEPTH and leaves <= limits.LEAVES else named
    levels = listed.levels + listed.levels[-1:] * (depth - len(listed.levels))
    strategy = replace(strategy, task=task).on(levels)
    strategy.refuse_unused(depth)
    refuse_typed(["partner", "partner_input", "fusion_policy", "margin", "analyzer", "missing"], f"on --task {task}")
    refuse_typed(["frame_update"] if extras.chain == 1 else [], "without --chain")
    noisy, names = noise.build(levels if listed is graph else levels[-1:]), [level.name for level in listed.graphs]
    listed.announce()
    if sampling:
        click.echo("A bound draws no sample, so --shots, --seed and --workers change nothing.", err=True)
    started, readout = time.perf_counter(), _number("--readout", extras.readout)
    with progress_bar("Bounding", 1) as advance:
        found = bound_failure(
            levels,
            noisy,
            strategy.build(),
            readout_variance=readout,
            chain=extras.chain,
            effort=effort,
            progress=advance,
        )
    seconds = time.perf_counter() - started
    settings = {"graph": names[0], **({"inner": names[1:]} if len(set(names)) > 1 else {}), "depth": depth}
    settings |= strategy.describe() | noise.describe() | {"readout": extras.readout, "effort": effort}
    settings |= {"chain": extras.chain, "frame_update": extras.frame_update} if extras.chain > 1 else {}
    if as_json:
        figures = {"lower": found.lower, "upper": found.upper, "notes": found.notes}
        click.echo(json.dumps(header("failure-bound") | figures | {"settings": settings, "seconds": round(seconds, 3)}))
        return
    echo_settings(settings)
    click.echo("Certified: the failure probability is from {} to {}.".format(*ends_text(found.lower, found.upper)))
    ratio = f"Their ratio is {found.upper / found.lower:.4g}. " if found.lower else ""
    click.echo(f"{ratio}It took {seconds:.1f} s.")
    click.echo("\n".join(found.notes) or "A larger --effort narrows the interval.")


@command.command("error")
@graph_options(levels=False)
@strategy_options(without=["rule", *_THRESHOLD_OPTIONS])
@click.option(
    "--rule",
    type=click.Choice(["exact", "closest-coset"], case_sensitive=False),
    help="The approximate decoder's rule.  [default: exact beside another approximation, or else closest-coset]",
)
@click.option("--terms", type=Count(min=1), help="Keep only the N largest terms of each class's sum.")
@click.option("--residual-bits", type=Count(min=1), help="Round each quadrature of a residual to N bits.")
@click.option("--log-odds-bits", type=Count(min=0), help="Round each block's log-odds to N bits after the point.")
@click.option("--clip", metavar="X", help="Hold each block's log-odds within X of 0.")
@click.option("--variance-factor", metavar="X", help="Decode as if the variance were X times the true one.")
@noise_options()
@effort_option
@json_option
def error(
    graph: GraphOptions,
    strategy: StrategyOptions,
    noise: NoiseOptions,
    rule: str | None,
    effort: float,
    as_json: bool,
    **changes: Any,
) -> None:
    """Bound how far an approximation's log-odds are from the exact rule's, over every record.

    The approximations combine. --json gives the worst record found, as the input of a `decode` request.
    """
    from graphgkp.bounds.error.approximation import Approximation
    from graphgkp.bounds.error.worst import bound_error, branch_for

    given = {name: value for name, value in changes.items() if value is not None}
    given = {"rule": rule or ("exact" if given else "closest-coset")} | given
    reals = {
        name: _number(f"--{name.replace('_', '-')}", given[name])
        for name in ("clip", "variance_factor")
        if name in given
    }
    approximation, strategy = Approximation(**given | reals), strategy.on(graph.levels)
    strategy.refuse_unused(1)
    branch, noisy = branch_for(graph.levels[0], strategy.build()), noise.build(graph.levels)
    graph.announce()
    started = time.perf_counter()
    with progress_bar("Bounding", 1) as advance:
        found = bound_error(branch, noisy, approximation, effort=effort, progress=advance)
    settings: dict[str, Any] = {"graph": graph.loaded.name, "task": strategy.task}
    settings |= {"word": found.witness["word"]} if "word" in found.witness else {}
    settings |= given | noise.describe() | {"effort": effort}
    if as_json:
        odds = {"between": found.between, "exact": found.exact, "approximate": found.approximate}
        figures = {"lower": found.lower, "upper": found.upper, "safe_confidence": found.upper}
        rest = {"witness": found.witness, "witness_log_odds": odds, "settings": settings}
        click.echo(
            json.dumps(header("error-bound") | figures | rest | {"seconds": round(time.perf_counter() - started, 3)})
        )
        return
    echo_settings(settings)
    (lower, upper), between = ends_text(found.lower, found.upper), " against ".join(found.between)
    click.echo(
        f"Certified: on no record are the log-odds off by more than {upper}.\n"
        f"On one they are off by {lower}: the exact rule gives {found.exact:.6g} for {between}, "
        f"and the approximation {found.approximate:.6g}. --json has that record.\n"
        f"Where either decoder's confidence is above {upper}, the two decide alike."
    )
    if found.upper > 1.02 * found.lower + 1e-9:
        click.echo("The true worst case lies between the two figures. A larger --effort may bring them closer.")
