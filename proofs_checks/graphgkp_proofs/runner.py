"""Run claims, and turn what happens into verdicts."""

import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from graphgkp.errors import InputError
from graphgkp.sampling.executors import open_executor
from graphgkp_proofs.claim import DEFAULT_VERTICES, Claim, Inconclusive, Tally, Verdict, Violated
from graphgkp_proofs.registry import claims
from graphgkp_proofs.tools.domains import graph_codes


@dataclass(frozen=True)
class Result:
    id: str
    verdict: Verdict
    counterexample: str
    problem: str
    """Why the verdict is `undecided`."""
    checks: int
    """The number of requirements tested."""
    seconds: float
    """CPU time."""


def _check(claim: Claim, vertices: int) -> None:
    if not claim.on_graphs:
        claim.function()
        return
    for edges, code in graph_codes(vertices):
        try:
            claim.function(code)
        except Violated as violation:
            raise Violated(f"{violation}; graph = {edges}, with input 0") from None


def _judge(claim: Claim, vertices: int) -> tuple[Verdict, str, str]:
    """The verdict, the counterexample and the problem."""
    correction, before = claim.correction, Tally.count
    try:
        _check(claim, vertices)
    except Violated as violation:
        if correction and correction.verdict is Verdict.REFUTED:
            return Verdict.UNDECIDED, "", f"The repaired statement fails: {violation}"
        return Verdict.REFUTED, str(violation), ""
    if Tally.count == before:
        return Verdict.UNDECIDED, "", "Nothing was checked."
    if correction is None:
        return Verdict.HOLDS, "", ""
    try:
        return correction.verdict, correction.counterexample(), ""
    except Violated as violation:
        return Verdict.UNDECIDED, "", f"The stored counterexample is none: {violation}"


def run_claim(claim: Claim, vertices: int = DEFAULT_VERTICES) -> Result:
    """A time-out or a crash is no proof and no refutation: it is `undecided`, and the other claims still run."""
    start, before = time.process_time(), Tally.count
    try:
        judgement = _judge(claim, vertices)
    except Inconclusive as reason:
        judgement = Verdict.UNDECIDED, "", f"No answer: {reason}"
    except Exception as error:
        judgement = Verdict.UNDECIDED, "", f"The check raised {type(error).__name__}: {error}"
    return Result(claim.id, *judgement, Tally.count - before, time.process_time() - start)


def _run_named(vertices: int, name: str) -> Result:
    return run_claim(claims()[name], vertices)


def run_claims(chosen: Sequence[Claim], *, vertices: int = DEFAULT_VERTICES, workers: int = 1) -> Iterator[Result]:
    """Each result as it is finished. Only claims over graphs are worth a process, and workers take those first."""
    workers = max(1, min(workers, sum(claim.on_graphs for claim in chosen)))
    unfinished = [claim.id for claim in sorted(chosen, key=lambda claim: not claim.on_graphs)]
    next_name = partial(next, iter(tuple(unfinished)), None)
    with suppress(InputError), open_executor(workers=workers) as execute:  # It gives up if its workers keep dying.
        for result in execute(partial(_run_named, vertices), next_name):
            unfinished.remove(result.id)
            yield result
    for name in unfinished:
        yield Result(name, Verdict.UNDECIDED, "", "A worker process died. Try --workers 1.", 0, 0.0)
