"""`graphgkp vectors`."""

from __future__ import annotations

import json
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import Count, force_option, json_option, refuse_typed
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import remark, setting_options
from graphgkp.formats.settings.table import sources_in
from graphgkp.studies.scopes import INTEGER, VECTORS

if TYPE_CHECKING:
    from graphgkp.conformance.selection import Selection
    from graphgkp.vectors.cases import Case

_FORMATS = ("json", "csv", "npz")
_COUNT, _INTEGER_COUNT = 20, 1000
_OF_A_NEW_SET = ["named_graph", "count", "thorough", "scramble", "widths"]


@click.command("vectors")
@click.option("--graph", "named_graph", metavar="GRAPH", help="The same as the argument GRAPH.")
@click.option("-o", "--out", type=click.Path(path_type=Path), metavar="DIR", help="Write a set to this folder.")
@click.option("--op", "ops", metavar="NAME", multiple=True, help="An op, or `all`. Repeat it for more.")
@click.option("--count", type=Count(min=1), help=f"Cases an op.  [default: {_COUNT}; {_INTEGER_COUNT} with --widths]")
@click.option(
    "--format",
    "formats",
    type=click.Choice(_FORMATS, case_sensitive=False),
    multiple=True,
    help="Only this format. Repeat it for more.  [default: all three]",
)
@click.option(
    "--scramble",
    is_flag=True,
    help="Vary the word, the basis of checks and the logicals from case to case, and each choice that is not typed.",
)
@click.option(
    "--thorough",
    is_flag=True,
    help="Add cases with 53-bit reals, and with every field and form that the typed options leave open.",
)
@click.option("--without", metavar="FEATURE", multiple=True, help="Leave out a field or a form, such as checks.")
@click.option(
    "--widths",
    metavar="C,T,F,S",
    help="Write the tables and bit-exact vectors of the integer decoder, for Verilog and C. The widths are those of "
    "converter, table, fraction and sums.",
)
@click.option("--committed", is_flag=True, help="With --out, write the committed cases in place of new ones.")
@click.option("--list", "listing", is_flag=True, help="List the committed ops, or with --op their cases.")
@click.option("--check", is_flag=True, help="Answer the committed set afresh, and fail on any difference.")
@click.option("--update", is_flag=True, help="Answer the committed set afresh, and write it. For maintainers.")
@click.option("--certificates", is_flag=True, help="With --out, add Coq files that prove the digits of posteriors.")
@setting_options(VECTORS, usual={"graph": "cube"})
@force_option
@json_option
def command(given: dict[str, Any], out: Path | None, ops: Sequence[str], as_json: bool, **own: Any) -> None:
    """Write golden test vectors for your own code, lattice and noise, or check the committed ones.

    Every case has the code as you gave it, one task, one word and one rule, which setting.json states once. Without
    --op, a set holds graph_code, signed_operator, accessibility, branch, local_posterior and decode.

    \b
    Examples:
      graphgkp vectors surface:5 --task memory --loss 0.1 --count 100 --out mine
      graphgkp verify --vectors mine -- ./my_decoder
      graphgkp vectors --check
    """
    if sum(map(bool, (out, own["listing"], own["check"], own["update"]))) != 1:
        raise click.UsageError("Choose one of --out DIR, --list, --check and --update.")
    refuse_typed([] if out else ["committed", "certificates", "formats", "without", "force"], "without --out")
    if (own["committed"] or not out) and (given != {"graph": "cube"} or any(map(own.get, _OF_A_NEW_SET))):
        raise click.UsageError("The committed set is fixed: a graph, noise, --count and the like belong to a new set.")
    if own["named_graph"] and given["graph"] != "cube":
        raise click.UsageError("Name the graph once: as the argument, or with --graph.")
    given["graph"] = own["named_graph"] or given["graph"]

    from graphgkp.conformance.selection import Selection, names_of
    from graphgkp.protocol.operations import OPERATIONS

    selection = Selection(op=list(OPERATIONS) if "all" in names_of(ops) else ops, without=own["without"])
    if own["listing"]:
        summary, lines = _listing(selection)
    elif out is None:
        summary, lines = _regenerated(selection.op, write=own["update"])
    elif own["widths"] is not None:
        refuse_typed(["ops", "formats", "scramble", "thorough", "without", "certificates"], "beside --widths")
        summary, lines = _bench(given, out, own["widths"], own["count"] or _INTEGER_COUNT, own["force"])
    else:
        summary, lines = _set(given, out, selection, own)
    click.echo(json.dumps(summary) if as_json else "\n".join(lines))
    sys.exit(not summary.get("ok", True))


def _committed(selection: Selection) -> dict[str, list[Case]]:
    from graphgkp.protocol.operations import OPERATIONS
    from graphgkp.vectors.cases import stored_cases

    return {op: own for op in OPERATIONS if selection.has_op(op) and (own := selection.of(stored_cases(op)))}


def _listing(selection: Selection) -> tuple[dict[str, Any], list[str]]:
    from graphgkp.specs_path import specs_path
    from graphgkp.vectors.coverage.scope import valid_features

    by_op, lines = _committed(selection), []
    for op, cases in by_op.items():
        lines.append(f"{cases[0].operation.stage:<14}{op:<23}{len(cases):>4}  {' '.join(cases[0].operation.clauses)}")
        if selection.op:
            lines += [f"  {case.id:<44}{case.comment}  [{' '.join(case.flags)}]" for case in cases]
            lines.append(textwrap.fill(f"Its features: {' '.join(valid_features(op))}", 118, break_on_hyphens=False))
    lines.append(f"The spec, vectors, schemas and example adapters are in {specs_path()}")
    return {"specs": str(specs_path()), "cases": {op: [x.id for x in own] for op, own in by_op.items()}}, lines


def _regenerated(ops: Sequence[str], *, write: bool) -> tuple[dict[str, Any], list[str]]:
    from graphgkp.conformance.committed import committed_cases, differences, write_committed
    from graphgkp.specs_path import specs_path

    with progress_bar("Answering", 1) as advance:
        cases = committed_cases(ops, advance)
    if write:
        write_committed(specs_path(), cases)
    found, total = differences(specs_path(), cases), sum(map(len, cases.values()))
    verdict = f"{len(found)} files differ." if found else f"All {total} cases of {len(cases)} ops are as committed."
    return {"ok": not found, "cases": total, "differences": found}, [*found, verdict]


def _bench(given: dict[str, Any], out: Path, widths: str, count: int, force: bool) -> tuple[dict[str, Any], list[str]]:
    from graphgkp.hardware.bench import draw_bench
    from graphgkp.hardware.design import Design, Widths
    from graphgkp.hardware.exports import write_bench
    from graphgkp.pages.page import printable, settings_text

    settings = INTEGER.settings(given)
    noisy, strategy = settings.noisy(), settings.strategy()
    design = Design(strategy.fixed_branch(settings.levels[0], noisy), noisy, strategy.rule, Widths.parse(widths))
    origin = settings_text(settings.describe(["graph", "sigma", "loss", "lattice", *settings.given, "seed"]))
    files = write_bench(out, draw_bench(design, count, settings["seed"]), origin, force=force, inputs=sources_in(given))
    remark(settings.remarks)
    summary = {"folder": str(out), "origin": origin, "widths": str(design.widths), "vectors": count, "files": files}
    text = f"Wrote the tables and {count:,} vectors of the integer decoder to {out}: {', '.join(files)}"
    return summary, [printable(text)]


def _set(given: dict[str, Any], out: Path, chosen: Selection, own: dict[str, Any]) -> tuple[dict[str, Any], list[str]]:
    from graphgkp.conformance.committed import ORIGIN
    from graphgkp.conformance.own_sets import VectorSet, own_ops, own_set
    from graphgkp.pages.page import printable
    from graphgkp.protocol.operations import OPERATIONS
    from graphgkp.vectors.certificates import describe, require_room, write_certificates
    from graphgkp.vectors.folders import SetFolder

    settings, formats = VECTORS.settings(given), own["formats"] or _FORMATS
    ops = chosen.op or (list(OPERATIONS) if own["committed"] else own_ops(settings))
    is_wired = not (own["committed"] or own["scramble"] or own["thorough"])
    folder = SetFolder(out, ops, formats, has_setting=is_wired, force=own["force"], inputs=sources_in(given))
    require_room(out, ops, wanted=own["certificates"])
    if own["committed"]:
        made = VectorSet(_committed(chosen), ORIGIN)
    else:
        with progress_bar("Answering", 1) as advance:
            made = own_set(settings, chosen, own["count"] or _COUNT, own["scramble"], own["thorough"], advance)
    remark([*settings.remarks, *made.left_out])
    folder.write(made.cases, made.origin)
    counts = {op: len(cases) for op, cases in made.cases.items()}
    lines = [f"{count:>6}  {op}" for op, count in counts.items()]
    lines.append(printable(f"Wrote {sum(counts.values())} cases to {out} as {', '.join(formats)}: {made.origin}"))
    summary = {"folder": str(out), "origin": made.origin, "cases": counts}
    if own["certificates"]:
        summary["certificates"] = written = write_certificates(out, made.cases)
        lines += describe(written)
    return summary, lines
