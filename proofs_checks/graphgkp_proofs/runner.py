"""Run claims, and turn what happens into verdicts."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass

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


def _run_named(name: str, vertices: int) -> Result:
    return run_claim(claims()[name], vertices)


def _follow_parent() -> None:
    """A worker ends quietly on an interrupt, and never outlives the command."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


def run_claims(chosen: Sequence[Claim], *, vertices: int = DEFAULT_VERTICES, workers: int = 1) -> Iterator[Result]:
    """Each result as it is finished. Only claims over graphs are worth a process, and workers take those first."""
    workers = min(workers, sum(claim.on_graphs for claim in chosen))
    if workers <= 1:
        yield from (run_claim(claim, vertices) for claim in chosen)
        return
    pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), initializer=_follow_parent)
    try:
        ordered = sorted(chosen, key=lambda claim: not claim.on_graphs)
        names = {pool.submit(_run_named, claim.id, vertices): claim.id for claim in ordered}
        for future in as_completed(names):
            lost = Result(names[future], Verdict.UNDECIDED, "", "A worker process died. Try --workers 1.", 0, 0.0)
            yield lost if future.exception() else future.result()
    finally:
        pool.shutdown(cancel_futures=True)
