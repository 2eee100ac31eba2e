"""`graphgkp verify`."""

import json
import math
import sys
from pathlib import Path
from typing import Any

import click

from graphgkp.cli.implementations import ending_in_order, implementation_files
from graphgkp.cli.options import Count, force_option, json_option, refuse_typed
from graphgkp.cli.progress import progress_bar
from graphgkp.cli.settings import show
from graphgkp.errors import InputError

_DAY = 86_400
_SECONDS = click.FloatRange(0, _DAY, min_open=True)
_FILTERS = ("op", "stage", "case", "rule", "lattice", "skip_flag", "without", "max_size")
_REQUESTS_START = r'\{"id": "[a-z_]+/[^"]+", "op": "[a-z_]+", "input": '


@click.command("verify")
@click.argument("command", nargs=-1, metavar="[-- COMMAND...]")
@click.option("--python", metavar="MODULE:OBJECT", help="Call a Python function or object in this process.")
@click.option(
    "--answers", metavar="FILE", help="Grade answers computed elsewhere: JSON lines, JSON, CSV, .npz, or hexadecimal."
)
@click.option("--requests", metavar="FILE", help="Only write the requests, as JSON lines, to answer elsewhere.")
@click.option(
    "--vectors", metavar="PATH", multiple=True, help="A vector file or folder, in place of the committed set."
)
@click.option("--op", metavar="NAME", multiple=True, help="Only this op. This and the next six can be repeated.")
@click.option("--stage", metavar="NAME", multiple=True, help="Only this stage.")
@click.option("--case", metavar="ID", multiple=True, help="Only this case, or a pattern like 'decode/cube-*'.")
@click.option("--rule", metavar="NAME", multiple=True, help="Only this rule, such as exact or closest-coset.")
@click.option("--lattice", metavar="KIND", multiple=True, help="Only square, hex, d4, rectangular or custom.")
@click.option("--skip-flag", metavar="FLAG", multiple=True, help="Leave out the cases with this flag.")
@click.option("--without", metavar="FEATURE", multiple=True, help="Leave out a field or form, like lattice:list.")
@click.option("--max-size", type=Count(min=1), help="Leave out the cases with more blocks, or modes of a generator.")
@click.option(
    "--shorthand/--no-shorthand",
    default=None,
    help="Send reals as text, and graphs by name.  [default: if hello says that the adapter reads them]",
)
@click.option(
    "--invalid/--no-invalid",
    default=None,
    help="Send the inputs that must be refused.  [default: if hello says that the adapter validates]",
)
@click.option(
    "--profile",
    type=click.Choice(["float64", "float32", "exact"], case_sensitive=False),
    default="float64",
    show_default=True,
    help="The tolerance.",
)
@click.option("--rtol", metavar="X", help="A relative tolerance in place of the profile's.")
@click.option("--atol", metavar="X", help="An absolute floor in place of the profile's.")
@click.option("--timeout", type=_SECONDS, metavar="SECONDS", help="For each reply.  [default: 30, or what hello asks]")
@click.option("--fuzz", type=_SECONDS, metavar="SECONDS", help="Search fresh inputs, in place of the vectors.")
@click.option("--seed", type=Count(min=0), help="For --fuzz.  [default: a new one, printed]")
@click.option("--save", metavar="DIR", default="fuzz-vectors", show_default=True, help="Where --fuzz saves its find.")
@click.option("--junit", metavar="FILE", help="Also write JUnit XML.")
@click.option("--report", metavar="FILE", help="Also write the JSON report.")
@force_option
@json_option
def command(
    python: str | None,
    requests: str | None,
    junit: str | None,
    report: str | None,
    force: bool,
    as_json: bool,
    **options: Any,
) -> None:
    """Grade an implementation against the golden vectors.

    COMMAND is an adapter: it reads requests as JSON lines and writes one reply to each, as `graphgkp serve` does. It
    may answer any request with the error code "unsupported". The exit status is 1 if a case fails or none is run.

    \b
    Examples:
      graphgkp verify -- graphgkp serve --engine fast
      graphgkp verify --op local_posterior --profile float32 -- ./my_decoder
      graphgkp verify --python my_decoder:answer --fuzz 60
    """
    if sum(map(bool, (options["command"], python, options["answers"], requests))) != 1:
        raise click.UsageError("Name one implementation: -- COMMAND, --python or --answers. Or write --requests.")
    refuse_typed([] if options["fuzz"] else ["save"], "without --fuzz")
    grading = ["junit", "report", "as_json", "profile", "rtol", "atol", "timeout", "fuzz", "seed"]
    refuse_typed(grading if requests else [], "beside --requests, which grades nothing")
    if "-" in (junit, report):
        raise click.UsageError("--junit and --report need a file. --json prints the report.")
    if junit and report and Path(junit).resolve() == Path(report).resolve():
        raise click.UsageError("--junit and --report need different files.")
    if any(math.isnan(options[name] or 0) for name in ("timeout", "fuzz")):
        raise click.UsageError("A number of seconds cannot be NaN.")

    from graphgkp.conformance.reports import Report
    from graphgkp.formats.text.outputs import Output
    from graphgkp.protocol.operations import OPERATIONS
    from graphgkp.studies import verify

    vectors = (Path(path, f"{op}.json") for path in options["vectors"] for op in OPERATIONS)
    inputs = [
        *options["vectors"],
        *vectors,
        options["answers"] or "",
        *implementation_files(python, options["command"]),
    ]
    if requests:
        out = (
            None if requests == "-" else Output(requests, "requests", force=force, inputs=inputs, start=_REQUESTS_START)
        )
        lines = _request_lines(options)
        out.write("".join(lines)) if out else click.echo("".join(lines), nl=False)
        click.echo(f"Wrote {len(lines)} requests. Grade the replies with --answers, and the same filters.", err=True)
        return
    start = r'\{\s*"format": "graphgkp-integer-verification"'
    report_file = Output(report, "verification", force=force, inputs=inputs, start=start) if report else None
    junit_file = Output(junit, "junit", force=force, inputs=inputs) if junit else None
    with ending_in_order():
        result = verify(python, progress=progress_bar, **options)
    if junit_file:
        if not isinstance(result.report, Report):
            raise click.UsageError("--junit has no effect on integer vectors.")
        junit_file.write(result.report.to_junit())
    if report_file:
        report_file.write(json.dumps(result.to_json(), indent=2) + "\n")
    show(result, as_json)
    sys.exit(0 if result.ok else 1)


def _request_lines(options: dict[str, Any]) -> list[str]:
    from graphgkp.conformance.selection import Selection, Support
    from graphgkp.vectors.cases import load_cases

    selected = Selection(**{name: options[name] for name in _FILTERS}).of(load_cases(options["vectors"]))
    asked = Support(validates=bool(options["invalid"]), shorthand=bool(options["shorthand"]))
    if not (cases := [case for case in selected if not asked.lacks(case)]):
        raise InputError("invalid_value", "No case is selected.")
    return [json.dumps({"id": case.id, "op": case.op, "input": case.input}) + "\n" for case in cases]
