"""`graphgkp verify`."""

from __future__ import annotations

import json
import shlex
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.checking.integer import grade_integer_answers, integer_vectors_in
from graphgkp.cli.options import Count, implementation_files, json_option, refuse_typed
from graphgkp.cli.progress import progress_bar
from graphgkp.errors import InputError

if TYPE_CHECKING:
    from graphgkp.conformance.replies import Adapter
    from graphgkp.conformance.results import Verification
    from graphgkp.conformance.selection import Selection
    from graphgkp.vectors.cases import Case

_DAY = 86_400
_SECONDS = click.FloatRange(0, _DAY, min_open=True)


@dataclass(frozen=True, kw_only=True)
class _Options:
    command: tuple[str, ...]
    python: str | None
    answers: str | None
    requests: str | None
    vectors: tuple[str, ...]
    op: tuple[str, ...]
    stage: tuple[str, ...]
    case: tuple[str, ...]
    rule: tuple[str, ...]
    lattice: tuple[str, ...]
    skip_flag: tuple[str, ...]
    without: tuple[str, ...]
    max_size: int | None
    invalid: bool | None
    shorthand: bool | None
    profile: str
    rtol: str | None
    atol: str | None
    timeout: float | None
    fuzz: float | None
    seed: int | None
    save: str
    junit: str | None
    report: str | None
    as_json: bool

    def check(self) -> None:
        if sum(map(bool, (self.command, self.python, self.answers, self.requests))) != 1:
            raise click.UsageError("Name one implementation: -- COMMAND, --python or --answers. Or write --requests.")
        if self.fuzz and (self.answers or self.requests or self.vectors or self.case):
            raise click.UsageError("--fuzz makes its own cases, and needs -- COMMAND or --python to answer them.")
        if self.seed is not None and not self.fuzz:
            raise click.UsageError("--seed belongs to --fuzz.")
        refuse_typed([] if self.fuzz else ["save"], "without --fuzz")
        grading = ["junit", "report", "as_json", "profile", "rtol", "atol", "timeout"]
        refuse_typed(grading if self.requests else [], "beside --requests, which grades nothing")
        if "-" in (self.junit, self.report):
            raise click.UsageError("--junit and --report need a file. --json prints the report.")
        if self.junit and self.report and Path(self.junit).resolve() == Path(self.report).resolve():
            raise click.UsageError("--junit and --report need different files.")
        if any(seconds != seconds for seconds in (self.timeout, self.fuzz)):
            raise click.UsageError("A number of seconds cannot be NaN.")

    @property
    def inputs(self) -> list[str | Path]:
        """Every file that may be read."""
        from graphgkp.vectors.cases import files_in

        vectors = (file for path in self.vectors for file in files_in(Path(path)))
        return [*vectors, self.answers or "", *implementation_files(self.python, self.command)]

    def selection(self) -> Selection:
        from graphgkp.conformance.selection import Selection

        return Selection(
            ops=_split(self.op),
            stages=_split(self.stage),
            ids=self.case,
            rules=_split(self.rule),
            lattices=_split(self.lattice),
            without_flags=_split(self.skip_flag) + ["invalid"] * (self.invalid is False),
            without=_split(self.without),
            max_size=self.max_size,
        )

    def replay(self, case: Case) -> str:
        words = ["graphgkp", "verify", *(f"--vectors={path}" for path in self.vectors), "--case", case.id]
        given: dict[str, object] = {"profile": self.profile != "float64" and self.profile}
        given |= {"rtol": self.rtol, "atol": self.atol}
        given |= {"timeout": self.timeout and f"{self.timeout:g}", "python": self.python, "answers": self.answers}
        words += [f"--{name}={value}" for name, value in given.items() if value] + ["--invalid"] * bool(case.error)
        words += ["--shorthand"] * ("shorthand" in case.flags)
        return shlex.join(words + (["--", *self.command] if self.command else []))


def _split(values: Sequence[str]) -> list[str]:
    return [part.strip() for value in values for part in value.split(",")]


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
@click.option("--rule", metavar="NAME", multiple=True, help="Only exact, or only closest-coset.")
@click.option("--lattice", metavar="KIND", multiple=True, help="Only square, hex, d4, rectangular or custom.")
@click.option("--skip-flag", metavar="FLAG", multiple=True, help="Leave out the cases with this flag.")
@click.option(
    "--without",
    metavar="FEATURE",
    multiple=True,
    help="Leave out the cases with a field or form, like lattice:list.",
)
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
@json_option
def command(**given: Any) -> None:
    """Grade an implementation against the golden vectors.

    COMMAND is an adapter: it reads requests as JSON lines and writes one reply to each, as `graphgkp serve` does. It
    may answer any request with the error code "unsupported". The exit status is 1 if a case fails or none is run.

    \b
    Examples:
      graphgkp verify -- graphgkp serve --engine fast
      graphgkp verify --op local_posterior --profile float32 -- ./my_decoder
      graphgkp verify --python my_decoder:answer --fuzz 60
    """
    options = _Options(**given)
    options.check()
    if document := integer_vectors_in(options.vectors, options.answers):
        grade_integer_answers(document, options.answers, options.report, options.as_json)

    from graphgkp.conformance.diagnosis import diagnose
    from graphgkp.conformance.reports import Report
    from graphgkp.formats.text.atomic import require_writable, write_atomically

    for path in filter(None, (options.junit, options.report, options.requests)):
        require_writable(path, inputs=options.inputs)
    if options.requests:
        _write_requests(options, options.requests)
        return
    verification, options = _fuzz(options, options.fuzz) if options.fuzz else (_verify(options), options)
    report = Report(verification, diagnose(verification), options.replay)
    click.echo(json.dumps(report.to_json()) if options.as_json else report.to_text())
    if options.report:
        write_atomically(options.report, json.dumps(report.to_json(), indent=2) + "\n")
    if options.junit:
        write_atomically(options.junit, report.to_junit())
    sys.exit(0 if verification.ok else 1)


def _write_requests(options: _Options, path: str) -> None:
    from graphgkp.conformance.drivers.answers import request_lines
    from graphgkp.formats.text.atomic import write_atomically
    from graphgkp.vectors.cases import load_cases

    cases = [case for case in options.selection().of(load_cases(options.vectors)) if options.invalid or not case.error]
    cases = [case for case in cases if options.shorthand or "shorthand" not in case.flags]
    if not cases:
        raise InputError("invalid_value", "No case is selected.")
    if path == "-":
        click.echo(request_lines(cases), nl=False)
    else:
        write_atomically(path, request_lines(cases))
    click.echo(f"Wrote {len(cases)} requests. Grade the replies with --answers.", err=True)


@contextmanager
def _adapter(options: _Options) -> Iterator[Adapter]:
    """The adapter. It is ended even if this process is told to end."""
    from graphgkp.conformance.drivers.adapter import Program, running

    endings = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    before = {ending: signal.signal(ending, lambda number, _: sys.exit(128 + number)) for ending in endings}
    try:
        with running(options.python or Program(options.command), options.timeout, _split(options.op)) as adapter:
            yield adapter
    finally:
        for ending, handler in before.items():
            signal.signal(ending, handler)


def _verify(options: _Options) -> Verification:
    from graphgkp.conformance.drivers.answers import read_answers
    from graphgkp.conformance.runner import grade_answers, greet
    from graphgkp.conformance.tolerance import tolerance_of
    from graphgkp.vectors.cases import load_cases

    tolerance = tolerance_of(options.profile, relative=options.rtol, floor=options.atol)
    selection, known = options.selection(), load_cases(options.vectors)
    cases = selection.of(known)
    if options.answers:
        return grade_answers(read_answers(options.answers, known), cases, tolerance)
    with _adapter(options) as adapter, progress_bar("Verifying", 1) as advance:
        return greet(adapter, tolerance, invalid=options.invalid, shorthand=options.shorthand).run_all(cases, advance)


def _fuzz(options: _Options, seconds: float) -> tuple[Verification, _Options]:
    """The search's results, and the options under which its find is replayed."""
    import secrets

    from graphgkp.conformance.fuzz import fuzz, save_find
    from graphgkp.conformance.runner import greet
    from graphgkp.conformance.tolerance import tolerance_of
    from graphgkp.formats.text.atomic import require_writable

    tolerance, folder = tolerance_of(options.profile, relative=options.rtol, floor=options.atol), Path(options.save)
    selection, seed = options.selection(), secrets.randbelow(10**6) if options.seed is None else options.seed
    require_writable(folder / "find.json" if folder.exists() else folder)
    with _adapter(options) as adapter, progress_bar("Fuzzing", 1) as advance:
        found = fuzz(
            greet(adapter, tolerance, shorthand=options.shorthand), selection, seconds, seed=seed, progress=advance
        )
    saved = [str(save_find(folder, failure.case, seed)) for failure in found.failures]
    notes = (f"Fuzzed with --seed {seed}.", *(f"The shrunk case is saved as {path}." for path in saved))
    return replace(found, notes=found.notes + notes), replace(options, vectors=tuple(saved))
