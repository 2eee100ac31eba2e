"""The word with the least expected error, given the analog posteriors, among all words of a small code (POLICY-4)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial, reduce
from itertools import combinations
from operator import or_

from flint import arb

from graphgkp.exact.branches.branch import Branch, constraints
from graphgkp.exact.branches.convolution import block_factors, joint_table
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed, pattern_order
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.numbers.balls import total
from graphgkp.exact.numbers.forms import at_least, extreme
from graphgkp.exact.task import Task

EXHAUSTIVE_BLOCKS = 8
"""Up to this many blocks every word is a candidate, and the choice is optimal."""
TIE_PARTS = 10**9
"""An expected error within one part in this many of the least ties with it, so that float64 can follow the choice."""


@lru_cache(maxsize=64)
def candidates(code: StabilizerCode, task: Task) -> tuple[Pattern, ...]:
    """The patterns that the policy compares, in the order that breaks ties: heaviest first, then as for `minimal`."""
    found = set(_every_useful_pattern(code, task))
    return tuple(sorted(found, key=lambda found: (-pauli.weight(found.word), pattern_order(found, code.blocks))))


def _every_useful_pattern(code: StabilizerCode, task: Task) -> Iterator[Pattern]:
    """Each word that performs the task, less the letters that no measured check or observable uses."""
    limiting = [list(constraints(letter, 1)) for letter in range(4)]

    def search(fibers: Sequence[gf2.Coset], block: int, outputs: tuple[int, ...]) -> Iterator[Pattern]:
        used = reduce(or_, (label for fiber in fibers for label in (fiber.offset, *fiber.basis)))
        if block == code.blocks:
            yield Pattern(used & ~sum(pauli.single(pauli.Y, output) for output in outputs), outputs)
            return
        if block in outputs:
            yield from search(fibers, block + 1, outputs)
            return
        tried = []
        for letter in pauli.LETTERS:
            functionals = [functional << 2 * block for functional in limiting[letter]]
            narrowed = [kept for fiber in fibers if (kept := fiber.orthogonal_to(functionals)) is not None]
            if len(narrowed) == len(fibers) and narrowed not in tried:
                tried.append(narrowed)
                yield from search(narrowed, block + 1, outputs)

    for outputs in combinations(range(code.blocks), task.outputs(code)):
        yield from search(list(map(code.fiber, task.observables(code))), 0, outputs)


def undominated(patterns: Iterable[Pattern]) -> Iterator[Pattern]:
    """Drop each pattern that an earlier one contains. Measuring more never raises the expected error."""
    kept = defaultdict[tuple[int, ...], list[int]](list)
    for word, outputs in patterns:
        measured = pauli.occupied(word) * pauli.Y
        if all(other & measured != word for other in kept[outputs]):
            kept[outputs].append(word)
            yield Pattern(word, outputs)


def expected_error(branch: Branch, posteriors: Sequence[Mapping[int, arb]]) -> arb:
    """The chance of a wrong decision, averaged over the checks still to be seen, for independent blocks."""
    table, values, error = joint_table(branch, block_factors(posteriors)), range(1 << len(branch.observables)), arb(0)
    for syndrome in {syndrome for syndrome, _ in table}:
        masses = [table.get((syndrome, value), arb(0)) for value in values]
        error += reduce(partial(extreme, larger=False), (total(masses[:k] + masses[k + 1 :]) for k in values))
    return error


def most_reliable_pattern(
    code: StabilizerCode, task: Task, flags: Flags, posteriors: Sequence[Mapping[int, arb]]
) -> Pattern | None:
    """The first allowed candidate whose expected error ties with the least."""
    errors = {
        pattern: expected_error(branch, posteriors)
        for pattern in undominated(pattern for pattern in candidates(code, task) if is_allowed(flags, pattern))
        if (branch := pattern.branch(code, task))
    }
    if not errors:
        return None
    ceiling = reduce(arb.min, errors.values()) * (TIE_PARTS + 1) / TIE_PARTS
    return next(pattern for pattern, error in errors.items() if at_least(ceiling, error))
