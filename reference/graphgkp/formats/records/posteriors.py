"""A decoded record's result, and one record through the exact engine (FRAME-2 to FRAME-4)."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import decode
from graphgkp.exact.numbers.balls import decimal_text
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.task import Task
from graphgkp.formats.records.reading import Entry, Setup
from graphgkp.formats.text.files import located

Result: TypeAlias = dict[str, Any]


@lru_cache(maxsize=256)
def _settings(setup: Setup) -> Result:
    branch = setup.branch
    return {
        "task": str(branch.task),
        "rule": str(setup.rule),
        "word": None if branch.word is None else pauli.word_of(branch.word, branch.code.blocks),
        "gamma_local": str(setup.thresholds.local),
        "gamma_frame": str(setup.thresholds.frame),
    }


class Found(NamedTuple):
    """What either engine found. A posterior is indexed by the task's value (BRANCH-8)."""

    raw: int
    posterior: Sequence[Any]
    """Empty where the values are too many to list."""
    marginals: Sequence[Sequence[Any]]
    """Empty for one outcome or one qubit."""
    winners: Sequence[int]
    confidence: Any
    error: Any
    status: str


def value_name(branch: Branch, value: int) -> int | str:
    """Outcomes as the integer of their bits, and a frame as a word."""
    return value if branch.task.measures else branch.task.value_text(value, branch.parts)


@lru_cache(maxsize=16)
def _frames(task: Task, parts: int) -> dict[str, int]:
    return {task.value_text(value, parts): value for value in task.values(parts)}


def result_of(setup: Setup, id: str | int, found: Found) -> Result:
    branch, task = setup.branch, setup.branch.task

    def written(posterior: Sequence[Any], parts: int) -> Any:
        return list(posterior) if task.measures else {name: posterior[x] for name, x in _frames(task, parts).items()}

    result: Result = {"id": id} | _settings(setup)
    if found.posterior:
        result["outcome" if task.measures else "frame"] = written(found.posterior, branch.parts)
    if found.marginals:
        result |= {"marginals": [written(own, 1) for own in found.marginals], "error": found.error}
    if not task.measures:
        result["byproduct"] = value_name(branch, found.raw)
        result["pair"] = [pauli.word_of(observable.label, branch.code.blocks) for observable in branch.observables]
        result["output_block"] = None if branch.output is None else branch.output + 1
    if len(branch.outputs) > 1:
        result["output_blocks"] = [block + 1 for block in branch.outputs]
    winners = [value_name(branch, winner) for winner in found.winners]
    return result | {"decision": winners[0], "winners": winners, "confidence": found.confidence, "status": found.status}


def decode_exactly(entry: Entry, digits: int) -> Result:
    """Numbers are decimal texts with `digits` certified digits (NUM-2)."""

    def texts(posterior: Distribution[int]) -> list[str]:
        return [decimal_text(posterior[value], digits) for value in range(len(posterior))]

    setup, branch = entry.setup, entry.setup.branch
    with located(entry.place):
        options: dict[str, Any] = {"thresholds": setup.thresholds, "rejected": setup.rejected, "digits": digits}
        own = decode(branch, setup.noisy, entry.record, setup.rule, **options)
        posterior = texts(own.posterior) if branch.task.is_listed(branch.code) else []
        marginals = list(map(texts, own.marginals)) if branch.parts > 1 else []
    confidence, error = (decimal_text(x, digits) for x in (own.decision.confidence, own.decision.error))
    found = Found(entry.characters.raw, posterior, marginals, own.decision.winners, confidence, error, str(own.status))
    doubt = {"certified": own.certified} | ({"undecided": True} if own.undecided else {})
    return result_of(setup, entry.id, found) | doubt
