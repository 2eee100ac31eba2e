"""Searching fresh inputs for a disagreement with the exact engine, and shrinking it (VERIFY-14)."""

import secrets
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from graphgkp.conformance.grading import Outcome, Result
from graphgkp.conformance.results import Verification
from graphgkp.conformance.runner import Progress, Session
from graphgkp.conformance.selection import RULES, Selection
from graphgkp.errors import InputError
from graphgkp.formats.text.atomic import Place
from graphgkp.formats.text.outputs import OutputFolder
from graphgkp.protocol.features import features_of, size_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.vectors.cases import Case, vector_text
from graphgkp.vectors.coverage.misreadings import has_full_width
from graphgkp.vectors.coverage.scope import is_shorthand
from graphgkp.vectors.coverage.space import any_input
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import finished, new_draft
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import answered, drafted

SHRINK_SECONDS = 10.0
_VARIANCES = (2**-4, 2**-5, 3 * 2**-5, 3 * 2**-7, 2**-7, 2**-9, 2**-11, 3 * 2**-4, 0.5, 1.5, 4)
_NAMED = {"square": "square", "hex": "hex", "d4": "d4", "rectangular": "rectangular:2"}
_DECLINED = 50
"""Cases of an op that are declined, with none answered, before the search leaves it."""


@dataclass(frozen=True)
class _Search:
    session: Session
    selection: Selection

    @property
    def setting(self) -> Setting:
        """Square and hexagonal blocks, unless others are asked for or declared."""
        support = self.session.support
        kinds = [kind for kind in _NAMED if kind in (self.selection.lattice or support.lattices or ("square", "hex"))]
        rules = [rule for rule in RULES if rule in (self.selection.rule or support.rules or RULES)]
        lattices = [_NAMED[kind] for kind in kinds] or ["square"]
        return Setting(lattices=lattices, rules=rules or RULES, variances=_VARIANCES)

    def trial(self, op: str, draws: Draws, *, varied: bool) -> Result | None:
        """None where the input is not selected, is invalid, or is past a limit of the exact engine."""
        try:
            fields = any_input(op, draws, self.setting) if varied else finished(new_draft(op, draws, self.setting))
            flags = ("random", *["shorthand"] * any(map(is_shorthand, features_of(op, fields))))
            unanswered = drafted(op, "fuzz", fields, "Found by fuzzing.", flags)
            if not self.selection.has(unanswered):
                return None
            case = unanswered if self.session.support.lacks(unanswered) else answered(unanswered)
        except InputError:
            return None
        return self.session.run(case)

    def shrink(self, failure: Result, choices: list[int], seconds: float, *, varied: bool) -> Result:
        """The same kind of failure from the simplest choices found, in the order shortest then smallest."""
        deadline, op, start = time.monotonic() + seconds, failure.case.op, 0
        while time.monotonic() < deadline:
            for position, script in _simpler(choices, start):
                if time.monotonic() >= deadline:
                    break
                self.session.crashes.clear()
                result = self.trial(op, draws := Draws(script=script), varied=varied)
                is_simpler = (len(draws.made), draws.made) < (len(choices), choices)
                if result and result.outcome is failure.outcome and is_simpler:
                    failure, choices, start = result, draws.made, position
                    break
            else:
                if not start:
                    break
                start = 0
        return failure


def _simpler(choices: Sequence[int], start: int) -> Iterator[tuple[int, list[int]]]:
    """Scripts with one choice lowered, from `start` on. Each comes with that position."""
    for position in range(start, len(choices)):
        head, choice, tail = list(choices[:position]), choices[position], list(choices[position + 1 :])
        if any(choices[position:]):
            yield position, head
        for lower in sorted({0, choice // 2, choice - 1 if choice < 8 else 0} if choice else ()):
            yield position, [*head, lower, *tail]
            if position < 2:  # An early choice is often a size, and the later ones then move up.
                yield from ((position, [*head, lower, *tail[cut:]]) for cut in range(1, min(len(tail), 12)))


def _lightened(result: Result, exemplars: dict[object, Case]) -> Result:
    """The result without its reply, and with the first case that covers the same, so that a long search stays small."""
    case = result.case
    kind = case.op, features_of(case.op, case.input), size_of(case.input), has_full_width(case.op, case.input)
    first = exemplars.setdefault(kind, replace(case, expected=None))
    return replace(result, reply=None, case=replace(first, id=case.id))


def fuzz(
    session: Session, selection: Selection, seconds: float, seed: int = 0, progress: Progress | None = None
) -> Verification:
    """Stop at the first failure, which is shrunk, or after `seconds`. Each op gets an equal share of the time.

    Plain inputs alternate with varied ones, which have every feature and need 53 bits (VERIFY-16).
    """
    search, declared = _Search(session, selection), session.support.ops
    spent = {op: 0.0 for op in OPERATIONS if selection.has_op(op) and (declared is None or op in declared)}
    results: list[Result] = []
    tried, passing, started = Counter[str](), set[str](), time.monotonic()
    exemplars: dict[object, Case] = {}
    for number in count():
        if not spent or (number and time.monotonic() - started >= seconds):
            break
        op, before = min(spent, key=spent.__getitem__), time.monotonic()
        index, varied = tried[op] // 2, bool(tried[op] % 2)
        result = search.trial(op, draws := Draws(f"fuzz/{op}/{seed}/{index}" + "/varied" * varied), varied=varied)
        tried[op] += 1
        spent[op] += (elapsed := time.monotonic() - before)
        if progress:
            progress(elapsed / seconds)
        if result and result.outcome.is_failure:
            slow = result.outcome is Outcome.TIMED_OUT
            results.append(result if slow else search.shrink(result, draws.made, SHRINK_SECONDS, varied=varied))
            break
        if result:
            results.append(_lightened(result, exemplars))
            passing.update([op] if result.outcome is Outcome.PASS else [])
        if op not in passing and tried[op] >= _DECLINED:
            del spent[op]
    order = list(OPERATIONS)
    return session.verification(sorted(results, key=lambda result: order.index(result.case.op)))


def fuzz_and_save(
    session: Session, selection: Selection, seconds: float, seed: int | None, folder: Place, progress: Progress
) -> tuple[Verification, list[Place]]:
    """With the file that holds the failure, if there is one."""
    finds, seed = OutputFolder(folder, "vectors"), secrets.randbelow(10**6) if seed is None else seed
    session.notes.append(f"Fuzzed with --seed {seed}.")
    if not (found := fuzz(session, selection, seconds, seed, progress)).failures:
        return found, []
    case = found.failures[0].case
    path = Path(folder, f"{case.id.replace('/', '-')}.json")
    finds.write({path.name: vector_text(case.op, [case], f"graphgkp verify --fuzz --seed {seed}")})
    return replace(found, notes=(*found.notes, f"The shrunk case is saved as {path}.")), [path]
