"""The `reliable` policy: the word with the least expected error, given the analog posteriors (POLICY-4)."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial, reduce
from heapq import nsmallest
from itertools import islice
from operator import or_

from flint import arb

from graphgkp.exact.branches.branch import Branch, constraints
from graphgkp.exact.branches.convolution import block_factors, joint_table
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.branches.pattern import Flags, Pattern, is_allowed, pattern_order
from graphgkp.exact.branches.policy import select_pattern, with_most_checks
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.numbers.balls import total, undecided
from graphgkp.exact.numbers.forms import are_equal, extreme
from graphgkp.exact.strategy import AVAILABLE, Policy, Task

EXHAUSTIVE_BLOCKS = 8
"""Up to this many blocks every word is a candidate, and the choice is optimal."""
SHORTLIST = 64
"""On larger graphs, this many light patterns are candidates, each as it is and extended by `checks`."""
_PAIRS_LISTED = 200_000


@lru_cache(maxsize=64)
def candidates(code: StabilizerCode, task: Task) -> tuple[Pattern, ...]:
    """The patterns that the policy compares, in the order that breaks ties: heaviest first, then as for `minimal`."""
    found = set(_every_useful_pattern(code, task) if code.blocks <= EXHAUSTIVE_BLOCKS else _shortlist(code, task))
    return tuple(sorted(found, key=lambda found: (-pauli.weight(found.word), pattern_order(found, code.blocks))))


def _every_useful_pattern(code: StabilizerCode, task: Task) -> Iterator[Pattern]:
    """Each word that performs the task, less the letters that no measured check or observable uses."""

    def search(fibers: Sequence[gf2.Coset], block: int, output: int | None) -> Iterator[Pattern]:
        if block == code.blocks:
            used = reduce(or_, (label for fiber in fibers for label in (fiber.offset, *fiber.basis)))
            yield Pattern(used if output is None else used & ~pauli.single(pauli.Y, output), output)
            return
        if block == output:
            yield from search(fibers, block + 1, output)
            return
        for letter in pauli.LETTERS:
            functionals = [functional << 2 * block for functional in constraints(letter, 1)]
            narrowed = [kept for fiber in fibers if (kept := fiber.orthogonal_to(functionals)) is not None]
            if len(narrowed) == len(fibers):
                yield from search(narrowed, block + 1, output)

    if task.letter:
        yield from search([code.fiber(task.letter)], 0, None)
    else:
        for output in range(code.blocks):
            yield from search([code.fiber(pauli.X), code.fiber(pauli.Z)], 0, output)


def _shortlist(code: StabilizerCode, task: Task) -> Iterator[Pattern]:
    if task.letter:
        patterns = set(map(Pattern, code.fiber(task.letter)))
    else:
        patterns = {Pattern(pair.word, pair.output) for pair in islice(teleportation_pairs(code), _PAIRS_LISTED)}
    for pattern in nsmallest(SHORTLIST, patterns, key=lambda pattern: pattern_order(pattern, code.blocks)):
        yield pattern
        yield with_most_checks(code, pattern, (AVAILABLE,) * code.blocks)


def undominated(patterns: Iterable[Pattern]) -> list[Pattern]:
    """Drop each pattern that an earlier one contains. Measuring more never raises the expected error."""
    kept: list[Pattern] = []
    for pattern in patterns:
        mask = pauli.occupied(pattern.word) * pauli.Y
        if not any(other.output == pattern.output and other.word & mask == pattern.word for other in kept):
            kept.append(pattern)
    return kept


def expected_error(branch: Branch, posteriors: Sequence[Mapping[int, arb]]) -> arb:
    """The chance of a wrong decision, averaged over the checks still to be seen, for independent blocks."""
    table, error = joint_table(branch, block_factors(posteriors)), arb(0)
    for syndrome in {syndrome for syndrome, _ in table}:
        masses = [table.get((syndrome, frame), arb(0)) for frame in range(4)]
        error += reduce(
            partial(extreme, larger=False), (total(masses[:decision] + masses[decision + 1 :]) for decision in range(4))
        )
    return error


def most_reliable_pattern(
    code: StabilizerCode, task: Task, flags: Flags, posteriors: Sequence[Mapping[int, arb]]
) -> Pattern | None:
    """The allowed candidate with the least expected error. With none allowed, the choice of `checks`."""
    errors = {
        pattern: expected_error(branch, posteriors)
        for pattern in undominated(pattern for pattern in candidates(code, task) if is_allowed(flags, pattern))
        if (branch := pattern.branch(code, task))
    }
    if not errors:
        return select_pattern(code, task, flags, Policy.CHECKS)
    ceiling = min(error.upper() for error in errors.values())
    winners = [pattern for pattern, error in errors.items() if not error > ceiling]
    if not all(are_equal(errors[winners[0]], errors[other]) for other in winners[1:]):
        undecided()
    return winners[0]
