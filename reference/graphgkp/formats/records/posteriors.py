"""A decoded record's result, and a file's records through the exact engine (FRAME-2 to FRAME-4)."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

from graphgkp.exact.codes import pauli
from graphgkp.exact.decoding.decoder import decode
from graphgkp.exact.numbers.balls import decimal_text
from graphgkp.formats.records.reading import RecordFile, Setup
from graphgkp.formats.text.files import located

Result: TypeAlias = dict[str, Any]
Advance: TypeAlias = Callable[[float], None]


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


def result_of(
    setup: Setup,
    id: str | int,
    raw: int,
    posterior: Sequence[Any],
    winners: Sequence[int],
    confidence: Any,
    status: str,
) -> Result:
    """One record's result. `posterior` is indexed by outcome bit, or by letter, and `raw` is the byproduct."""
    branch = setup.branch
    blocks, measured = branch.code.blocks, bool(branch.task.letter)
    names: Sequence[int | str] = (0, 1) if measured else pauli.NAMES
    result: Result = {"id": id} | _settings(setup)
    if measured:
        result["outcome"] = list(posterior)
    else:
        result["frame"] = {pauli.NAMES[letter]: posterior[letter] for letter in pauli.LETTERS}
        result["byproduct"] = names[raw]
        result["pair"] = [pauli.word_of(observable.label, blocks) for observable in branch.observables]
        result["output_block"] = None if branch.output is None else branch.output + 1
    decided = {"decision": names[winners[0]], "winners": [names[winner] for winner in winners]}
    return result | decided | {"confidence": confidence, "status": str(status)}


def decode_exactly(records: RecordFile, digits: int, advance: Advance) -> list[Result]:
    """Every record by the exact engine. Numbers are decimal texts with `digits` certified digits (NUM-2)."""
    results = []
    for entry in records.entries:
        setup = entry.setup
        with located(records.name), located(entry.place):
            options: dict[str, Any] = {"thresholds": setup.thresholds, "rejected": setup.rejected, "digits": digits}
            found = decode(setup.branch, setup.noisy, entry.record, setup.rule, **options)
        posterior = [decimal_text(found.posterior[value], digits) for value in range(len(found.posterior))]
        confidence = decimal_text(found.decision.confidence, digits)
        result = result_of(
            setup, entry.id, entry.characters.raw, posterior, found.decision.winners, confidence, found.status
        )
        results.append(result | {"certified": found.certified} | ({"undecided": True} if found.undecided else {}))
        advance(1)
    return results
