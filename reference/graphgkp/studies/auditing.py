"""`audit`: a decoder, or another rule, against the exact rule on the same shots (AUDIT-1 to AUDIT-6)."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import Any

from graphgkp.audit.comparison import REFERENCE, Audited, varied
from graphgkp.audit.excess import excess_of
from graphgkp.audit.run import Audit, Plan, planned_shots, requests_of, run_audit
from graphgkp.audit.shot_files import AnswerFile, write_shots
from graphgkp.audit.summary import audit_json
from graphgkp.audit.tables import audit_parts
from graphgkp.audit.unsolved import Unsolved
from graphgkp.audit.user_decoder import USER, UserDecoder
from graphgkp.conformance.batches import BATCH_OP
from graphgkp.conformance.drivers.adapter import running
from graphgkp.decoders import READY
from graphgkp.errors import InputError
from graphgkp.exact.strategy import Rule
from graphgkp.fast import Experiment, FusionExperiment
from graphgkp.formats.settings import Settings, experiment
from graphgkp.formats.settings.model import counted, shown
from graphgkp.formats.settings.table import MODULE
from graphgkp.formats.text.atomic import Place
from graphgkp.formats.text.outputs import Output
from graphgkp.intervals import Interval
from graphgkp.pages.section import Table
from graphgkp.sampling.executors import Progress, quietly
from graphgkp.studies.result import Result
from graphgkp.studies.scopes import AUDIT


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class AuditResult(Result):
    """`failure` and `excess` are those of your decoder or, if there is none, of the audited rule."""

    kind = "audit"

    audit: Audit

    @property
    def failure(self) -> Interval:
        return list(self.audit.compared.scores.values())[-1].rate("failures")

    @property
    def exact_failure(self) -> Interval | None:
        """None where the code is too wide for the exact rule."""
        exact = self.audit.compared.scores.get(REFERENCE)
        return exact.rate("failures") if exact else None

    @property
    def excess(self) -> Interval | None:
        """The failure over the exact rule's, less 1."""
        compared = self.audit.compared
        return excess_of([*compared.contrasts.values()][-1], compared.scores[REFERENCE]) if compared.contrasts else None

    @property
    def ok(self) -> bool:
        """False if `max_excess` was given and is exceeded, beyond sampling error."""
        return self.audit.gate is None or self.audit.gate.verdict != "exceeded"

    def heading(self) -> str:
        """`graphs`, the name of each level, is for the JSON alone."""
        return Result.heading(replace(self, settings={k: x for k, x in self.settings.items() if k != "graphs"}))

    def figures(self) -> dict[str, Any]:
        return audit_json(self.audit)

    def parts(self) -> Sequence[str | Table]:
        return audit_parts(self.audit)

    def bars(self) -> tuple[dict[str, Interval], str]:
        compared = self.audit.compared
        rates = {name: score.rate("failures") for name, score in compared.scores.items()}
        return rates, f"failure on the same {compared.shots:,} shots, with its 95% interval"

    def page(self, saved: str = "") -> str:
        """`saved` says where the worst records were written."""
        from graphgkp.audit.page import audit_page

        return audit_page(self.audit, self.settings["graph"], self.heading(), saved)


def _under_the_exact_rule(settings: Settings, *, has_decoder: bool) -> Audited:
    """A fusion keeps the schedule that the exact rule would choose, whatever decodes it."""
    exact = settings.changed(rule=str(Rule.EXACT))
    try:
        built = experiment(exact)
    except InputError as error:
        is_one_module = exact.family == MODULE and exact["depth"] == 1 and not exact.number("readout")
        if error.code != "too_large" or not is_one_module:
            raise
        if not has_decoder:
            mend = "A decoder can still be audited: try --decoder bposd."
            raise InputError(error.code, f"{error.message} {mend}") from None
        return Unsolved((exact.levels[0],), exact.noisy(), exact.strategy(), error.message)
    if isinstance(built, FusionExperiment):
        return varied(built, **vars(built.scheduled))
    if not isinstance(built, Experiment):
        raise InputError("unsupported", f"`audit` takes no --task {settings['task']}: {AUDIT.reason}.")
    return built


def audit(
    graph: Any,
    decoder: Any = None,
    *,
    command: str | Sequence[str] | None = None,
    answers: Place | None = None,
    decoder_rule: str = "exact",
    timeout: float = 60,
    shots: float | None = None,
    max_excess: float | None = None,
    target_error: float = 0.01,
    worst: int | None = None,
    ablation_shots: int | None = None,
    correlation: float = 0.8,
    workers: int = 1,
    progress: Progress = quietly,
    **settings: Any,
) -> AuditResult:
    """Compare a decoder with the exact rule on the same shots. The `settings` are those of `simulate`.

    `decoder` is "pymatching", "bposd", a function, or an object or module with functions named after their ops. A
    function named `decode_batch` gets arrays of shots, and any other one shot at a time. A `command` or a file of
    `answers` may take its place. `rule` is compared too: closest coset, unless another is named.

    >>> audit("single-block", lambda _: {"decision": "I"}, task="memory", loss=0.1, rule="exact").excess.value
    0.0
    """
    if sum(choice is not None for choice in (decoder, command, answers)) > 1:
        raise InputError("invalid_value", "Name one decoder: a Python object, a command or a file of answers.")
    own, started = AUDIT.settings({"graph": graph, **settings}), time.perf_counter()
    plan = Plan(
        rule=Rule(own.given.get("rule", Plan.rule)),
        shots=None if shots is None else counted(shots, "The number of shots"),
        seed=own["seed"],
        workers=workers,
        max_excess=max_excess,
        target_error=target_error,
        worst=worst,
        ablation_shots=ablation_shots,
        correlation=correlation,
    )
    named = next((choice for choice in (decoder, command, answers) if choice is not None), None)
    exact = _under_the_exact_rule(own, has_decoder=named is not None)
    described = own.describe() | {"rule": str(plan.rule), "graphs": [level.name for level in own.graphs]}
    requests = requests_of(exact, Rule(decoder_rule))
    yours: AnswerFile | UserDecoder | None = None
    with ExitStack() as stack:
        if answers is not None:
            yours = AnswerFile(answers, requests, plan.seed, planned_shots(exact, plan, is_asked=True))
        elif named is not None:
            ready = READY.get(decoder, decoder) if isinstance(decoder, str) else decoder
            adapter = running({BATCH_OP: ready} if ready in READY.values() else ready, command, timeout, [requests.op])
            yours = UserDecoder(stack.enter_context(adapter), requests)
        found = run_audit(exact, plan, yours, stack.enter_context(progress("Auditing", 1)))
    if USER in found.compared.scores:
        described |= {"decoder": getattr(named, "__name__", None) or shown(named), "decoder_rule": decoder_rule}
    return AuditResult(audit=found, settings=described, seconds=time.perf_counter() - started, remarks=own.remarks)


def shots_to_file(
    out: Output, given: dict[str, Any], shots: int | None, decoder_rule: str, progress: Progress = quietly
) -> dict[str, Any]:
    """Write the records that `audit` would ask for, to be answered elsewhere. Returns what `--json` prints."""
    own = AUDIT.settings(given)
    exact = _under_the_exact_rule(own, has_decoder=True)
    count, requests = planned_shots(exact, Plan(shots=shots), is_asked=True), requests_of(exact, Rule(decoder_rule))
    with progress("Drawing", 1) as advance:
        records = write_shots(out, requests, count, own["seed"], advance)
    return {"file": str(out.path), "records": records, "shots": count, "request": requests.common}
