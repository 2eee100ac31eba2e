"""`graphgkp vectors`."""

from __future__ import annotations

import json
import os
import sys
import textwrap
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.checking.integer import DEFAULT_COUNT, write_integer_vectors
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
    typed_options,
)
from graphgkp.cli.progress import progress_bar
from graphgkp.errors import InputError

if TYPE_CHECKING:
    from graphgkp.vectors.cases import Case
    from graphgkp.vectors.generation.setting import Setting

_FORMATS = ("json", "csv", "npz")
_ALWAYS = {"out", "check", "update", "listing", "committed", "ops", "as_json", "certificates"}


@click.command("vectors")
@graph_options(default="cube")
@click.option("--graph", "named_graph", metavar="GRAPH", help="The same as the argument GRAPH.")
@click.option(
    "-o", "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a set of vectors to this folder."
)
@click.option("--op", "ops", metavar="NAME", multiple=True, help="An op, or `all`. Repeat it for more.")
@click.option("--count", type=Count(min=1), default=20, show_default=True, help="Cases an op.")
@click.option("--seed", type=Count(min=0), default=0, show_default=True, help="Picks the cases.")
@click.option(
    "--format",
    "formats",
    type=click.Choice(_FORMATS, case_sensitive=False),
    multiple=True,
    help="Only this format. Repeat it for more.  [default: all three]",
)
@click.option(
    "--thorough",
    is_flag=True,
    help="Add cases with 53-bit reals, and with every field and form that the typed options leave open.",
)
@click.option("--without", metavar="FEATURE", multiple=True, help="With --thorough or --committed, leave this out.")
@click.option(
    "--widths",
    metavar="C,T,F,S",
    help="Write the tables and bit-exact vectors of the integer decoder, for Verilog and C. The widths are those of "
    f"converter, table, fraction and sums.  [default --count: {DEFAULT_COUNT}]",
)
@click.option("--committed", is_flag=True, help="With --out, write the committed cases in place of new ones.")
@click.option("--list", "listing", is_flag=True, help="List the committed ops, or with --op their cases.")
@click.option("--check", is_flag=True, help="Regenerate the committed set, and fail on any difference.")
@click.option("--update", is_flag=True, help="Regenerate the committed set, and write it. For maintainers.")
@click.option("--certificates", is_flag=True, help="With --out, add Coq files that prove the digits of posteriors.")
@noise_options()
@strategy_options()
@json_option
def command(
    *,
    graph: GraphOptions,
    noise: NoiseOptions,
    strategy: StrategyOptions,
    named_graph: str | None,
    out: Path | None,
    ops: tuple[str, ...],
    count: int,
    seed: int,
    formats: tuple[str, ...],
    thorough: bool,
    widths: str | None,
    without: tuple[str, ...],
    committed: bool,
    listing: bool,
    check: bool,
    update: bool,
    certificates: bool,
    as_json: bool,
) -> None:
    """Write golden test vectors for your own graph, lattice and noise, or check the committed ones.

    Without --op, a set holds graph_code, signed_operator, accessibility, branch, local_posterior and decode. A choice
    such as --task or --rule that is not typed varies from case to case.

    \b
    Examples:
      graphgkp vectors cube --lattice hex --loss 0.1 --count 100 --out mine
      graphgkp verify --vectors mine -- ./my_decoder
      graphgkp vectors --check
    """
    context = click.get_current_context()
    typed = set(typed_options(*context.params))
    if sum(map(bool, (out, listing, check, update))) != 1 or ((committed or certificates) and not out):
        raise click.UsageError("Choose one of --out DIR, --list, --check and --update.")
    if (committed or not out) and typed - _ALWAYS - ({"formats", "without"} if out else set()):
        raise click.UsageError(
            "The committed set is fixed: a graph, noise, --count and the like belong to a new --out."
        )
    refuse_typed([] if thorough or committed else ["without"], "without --thorough or --committed")
    if named_graph and "source" in typed:
        raise click.UsageError("Name the graph once: as the argument, or with --graph.")

    graph = replace(graph, source=named_graph) if named_graph else graph
    if out and widths is not None:
        write_integer_vectors(
            widths, out, graph, noise, strategy, count if "count" in typed else DEFAULT_COUNT, seed, as_json
        )
        return

    from graphgkp.conformance.selection import Selection
    from graphgkp.protocol.operations import OPERATIONS, operation_named

    selection = Selection(without=[part.strip() for names in without for part in names.split(",")])
    names = [part.strip() for op in ops for part in op.split(",")]
    chosen = list(OPERATIONS) if "all" in names else [operation_named(name).name for name in dict.fromkeys(names)]
    if out:
        from graphgkp.vectors.certificates import require_room

        require_room(out, chosen or OPERATIONS, wanted=certificates)
    if listing:
        _list(chosen, as_json)
    elif out is None:
        _regenerate(chosen, as_json, write=update)
    elif committed:
        from graphgkp.conformance.committed import ORIGIN

        _write(out, _committed(chosen, selection.has), ORIGIN, formats, as_json, certificates)
    else:
        shown = {"graph": " > ".join(level.name for level in graph.graphs), **noise.describe(), "seed": seed}
        shown |= {name: value for name, value in strategy.describe().items() if name in typed}
        origin = ", ".join(f"{name} {value}" for name, value in shown.items())
        cases = _new(out, chosen, formats, setting := _setting(graph, noise, strategy, typed), count, seed)
        if thorough:
            fixed = {} if noise.given.keys() - {"lattice", "order"} else {"noisy": None}
            free: dict[str, Any] = fixed | ({} if noise.given else {"blocks": ()})
            cases = _made_thorough(cases, replace(setting, **free), seed, selection.has)
            origin += ", thorough"
        _write(out, cases, origin, formats, as_json, certificates)


def _committed(ops: list[str], admits: Callable[[Case], bool] = bool) -> dict[str, list[Case]]:
    from graphgkp.vectors.cases import load_cases

    by_op: dict[str, list[Case]] = {}
    for case in load_cases():
        if (not ops or case.op in ops) and admits(case):
            by_op.setdefault(case.op, []).append(case)
    return by_op


def _list(ops: list[str], as_json: bool) -> None:
    from graphgkp.specs_path import specs_path
    from graphgkp.vectors.coverage.scope import valid_features

    by_op = _committed(ops)
    if as_json:
        ids = {op: [case.id for case in cases] for op, cases in by_op.items()}
        click.echo(json.dumps({"specs": str(specs_path()), "cases": ids}))
        return
    for op, cases in by_op.items():
        click.echo(f"{cases[0].operation.stage:<14}{op:<23}{len(cases):>4}  {' '.join(cases[0].operation.clauses)}")
        for case in cases if ops else ():
            click.echo(f"  {case.id:<44}{case.comment}  [{' '.join(case.flags)}]")
        if ops:
            click.echo(textwrap.fill(f"Its features: {' '.join(valid_features(op))}", 118, break_on_hyphens=False))
    click.echo(f"The spec, vectors, schemas and example adapters are in {specs_path()}")


def _regenerate(ops: list[str], as_json: bool, *, write: bool) -> None:
    from graphgkp.conformance.committed import committed_cases, completed, differences, write_committed
    from graphgkp.specs_path import specs_path

    with progress_bar("Regenerating", 1) as advance:
        cases = committed_cases(ops, advance)
    unmet = []
    for op in cases if write else ():
        cases[op], goals = completed(op, cases[op])
        write_committed(specs_path(), {op: cases[op]})
        mend = "Add a variation or an exemption in graphgkp.vectors.coverage"
        unmet += [f"No case of {op} shows: {'; '.join(map(str, goals))}. {mend}."] if goals else []
    found, total = differences(specs_path(), cases) + unmet, sum(map(len, cases.values()))
    verdict = f"{len(found)} files differ." if found else f"All {total} cases of {len(cases)} ops are as committed."
    summary = {"ok": not found, "cases": total, "differences": found}
    click.echo(json.dumps(summary) if as_json else "\n".join([*found, verdict]))
    sys.exit(bool(found))


def _setting(graph: GraphOptions, noise: NoiseOptions, options: StrategyOptions, typed: set[str]) -> Setting:
    from graphgkp.vectors.generation.setting import Setting, thresholds_json

    graph.announce()
    noisy, strategy = noise.build(graph.levels), options.on(graph.levels).build()
    if strategy.word:
        strategy.fixed_branch(graph.levels[0])
    fixed = typed & {"task", "policy", "word", "interface", "rejected", "children"}
    fixed |= {"task"} if "word" in typed else {"interface"} if "rejected" in typed else set()
    choices: dict[str, Any] = {name: str(getattr(strategy, name)) for name in fixed}
    if any(name.startswith("gamma") for name in typed):
        choices["thresholds"] = thresholds_json(strategy.thresholds)
    return Setting(
        graphs=tuple(level.graph for level in graph.graphs),
        blocks=noisy.blocks,
        noisy=noisy,
        choices=choices,
        rules=[str(strategy.rule)] if "rule" in typed else Setting.rules,
        keeps_rules="rule" in typed,
    )


def _new(
    out: Path, ops: list[str], formats: tuple[str, ...], setting: Setting, count: int, seed: int
) -> dict[str, list[Case]]:
    from graphgkp.vectors.generation.custom import DEFAULT_OPS, NESTED_OPS, random_cases

    ops = ops or [*DEFAULT_OPS, *(NESTED_OPS if len(setting.graphs) > 1 else ())]
    _require_folder(out, ops, formats)
    refusals: dict[str, InputError] = {}
    with progress_bar("Answering", count * len(ops)) as advance:
        cases = {op: random_cases(op, setting, count, seed, advance, partial(refusals.setdefault, op)) for op in ops}
    if not any(cases.values()):
        raise next(iter(refusals.values()))
    for op, refusal in refusals.items():
        click.echo(f"{'Some' if cases[op] else 'All'} inputs are left out of {refusal.message}", err=True)
    return {op: own for op, own in cases.items() if own}


def _made_thorough(
    cases: dict[str, list[Case]], setting: Setting, seed: int, admits: Callable[[Case], bool]
) -> dict[str, list[Case]]:
    from graphgkp.conformance.witnesses import witnesses_for

    thorough = {}
    with progress_bar("Searching", len(cases)) as advance:
        for op, own in cases.items():
            thorough[op] = own + witnesses_for(op, setting, seed, admits)
            advance(1)
    return thorough


def _require_folder(out: Path, ops: list[str], formats: tuple[str, ...]) -> None:
    """Refuse before long work, and make no folder until there is something to put in it."""
    from graphgkp.vectors.cases import committed_folder
    from graphgkp.vectors.generation.custom import require_replaceable

    if out.resolve() == committed_folder().resolve():
        raise InputError("unwritable", f"{out} holds the committed set. Choose another folder.")
    existing = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.exists())
    if not existing.is_dir():
        raise InputError("unwritable", f"{existing} is a file, and --out needs a folder.")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError("unwritable", f"{out} cannot be written: permission is denied.")
    require_replaceable(out, ops, formats or _FORMATS)


def _write(
    out: Path, cases: dict[str, list[Case]], origin: str, formats: tuple[str, ...], as_json: bool, certify: bool
) -> None:
    from graphgkp.vectors.certificates import describe, write_certificates
    from graphgkp.vectors.generation.custom import write_set

    _require_folder(out, list(cases), formats)
    write_set(out, cases, origin, formats or _FORMATS)
    counts = {op: len(own) for op, own in cases.items()}
    lines = [f"{count:>6}  {op}" for op, count in counts.items()]
    lines.append(f"Wrote {sum(counts.values())} cases to {out} as {', '.join(formats or _FORMATS)}: {origin}")
    summary = {"folder": str(out), "origin": origin, "cases": counts}
    if certify:
        summary["certificates"] = written = write_certificates(out, cases)
        lines += describe(written)
    click.echo(json.dumps(summary) if as_json else "\n".join(lines))
