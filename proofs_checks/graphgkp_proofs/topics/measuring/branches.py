"""What a measurement word reveals: its spaces, its lattice and its teleportation pairs."""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from graphgkp.exact.branches.branch import checks_within, constraints, representatives
from graphgkp.exact.branches.flagged import lightest_pattern
from graphgkp.exact.branches.pairs import teleportation_pairs
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.lattices.compilation import ProductCode
from graphgkp.exact.strategy import Task
from graphgkp_proofs.claim import Evidence, claim, graph_claim, repaired, require
from graphgkp_proofs.tools import fields
from graphgkp_proofs.tools.domains import FIVE_BLOCKS, five_blocks, flags_without, on_squares
from graphgkp_proofs.tools.labels import clashes, span
from graphgkp_proofs.tools.points import doubled_lifts, in_row_span, square_steps

Case = tuple[int, tuple[int, ...]]
"""A word, and the unmeasured blocks that are available."""


def _every_case(blocks: int) -> Iterator[Case]:
    """Each block is erased, measured in one of three bases, or free."""
    for states in product(range(5), repeat=blocks):
        word = sum(pauli.single(state % 4, block) for block, state in enumerate(states))
        yield word, tuple(block for block, state in enumerate(states) if state == 4)


def _compatible(labels: Iterable[int], word: int, free: tuple[int, ...], blocks: int) -> list[int]:
    """By the definition: the labels that are I or the word's letter on each block that is not free."""
    bound = sum(1 << 2 * block for block in range(blocks) if block not in free)
    return sorted(u for u in labels if not (u | u >> 1) & ((u ^ word) | (u ^ word) >> 1) & bound)


@claim(
    Evidence.EXHAUSTIVE,
    "Every label, under every choice of erased, measured or free for up to 3 blocks.",
    kernel="compatibility_constraints",
    quick=False,
)
def compatibility_spaces() -> None:
    """The package's linear constraints cut out the compatibility space C, or with no free block the measured space R
    (BRANCH-1).
    """
    for blocks in (1, 2, 3):
        for word, free in _every_case(blocks):
            functionals = list(constraints(word, blocks, free))
            kept = [u for u in range(4**blocks) if not any(gf2.dot(u, functional) for functional in functionals)]
            require(kept == _compatible(range(4**blocks), word, free, blocks), "they agree", word=word, free=free)
            kernel = span(fields.kernel(functionals, 2 * blocks))
            require(sorted(kernel) == kept, "galois finds the same kernel", word=word, free=free)


@graph_claim(
    "Up to 5 vertices, every choice of erased, measured or free for each block. Above that, each word of the "
    "normalizer, with the other blocks all erased or all free.",
    kernel="branch_fiber_is_coset branch_fiber_by_elimination",
)
def branch_fibers(code: StabilizerCode) -> None:
    """The compatible, or the measured, representatives of a logical are none or one coset of the compatible, or the
    measured, checks (BRANCH-2, BRANCH-3).
    """
    n, fibers = code.blocks, {letter: list(code.fiber(letter)) for letter in pauli.LETTERS}
    words = (word for fiber in fibers.values() for word in fiber)
    spare = ((word, tuple(block for block in range(n) if not pauli.letter_at(word, block))) for word in words)
    cases = _every_case(n) if n <= 4 else {case for word, free in spare for case in ((word, ()), (word, free))}
    for word, free in cases:
        checks = checks_within(code, word, free)
        require(
            sorted(span(checks)) == _compatible(fibers[pauli.I], word, free, n), "checks agree", word=word, free=free
        )
        for letter in pauli.BASES:
            wanted, found = _compatible(fibers[letter], word, free, n), representatives(code, letter, word, free)
            coset = sorted(span(checks, wanted[0])) if wanted else []
            require(sorted(found or ()) == wanted == coset, "it is one coset", word=word, free=free, letter=letter)


@claim(
    Evidence.EXHAUSTIVE,
    f"Every isotropic space on two of {FIVE_BLOCKS}, and every two labels.",
    kernel="branch_compilation",
    quick=False,
)
def branch_compilation() -> None:
    """Phi(u) and Phi(v) lie in one coset of the branch lattice exactly when u + v is a compatible check (COMPILE-6)."""
    spaces = {gf2.echelon(pair) for pair in product(range(16), repeat=2) if not pauli.pairing(*pair)}
    for blocks, checks in product(product(five_blocks(), repeat=2), sorted(spaces)):
        lift, inside = doubled_lifts(blocks), span(checks)
        _, lattice = ProductCode(blocks).adjoin([SignedPauli(check) for check in checks])
        for u, v in combinations(range(16), 2):
            together = in_row_span(lattice, [a - b for a, b in zip(lift(u), lift(v), strict=True)])
            require(together == (u ^ v in inside), "the two conditions agree", checks=checks, u=u, v=v)


@graph_claim(
    "Square blocks, with no block or any one erased, and the rest free; every compatible logical label.",
    kernel="branch_fiber_is_lattice_coset",
)
def branch_cosets(code: StabilizerCode) -> None:
    """Each logical fiber of a branch lifts to a single coset of the branch lattice, and different fibers to different
    cosets (COMPILE-6).
    """
    n, compiled = code.blocks, on_squares(code)
    lift = doubled_lifts(compiled.product.blocks)
    for erased in range(n + 1):
        free = tuple(block for block in range(n) if block != erased)
        lattice = square_steps(compiled.branch_lattice(0, free).generator)
        fibers = [fiber for letter in pauli.LETTERS if (fiber := _compatible(code.fiber(letter), 0, free, n))]
        pairs = [(fiber[0], label, True) for fiber in fibers for label in fiber[1:]]
        for u, v, same in pairs + [(a[0], b[0], False) for a, b in combinations(fibers, 2)]:
            together = in_row_span(lattice, [a - b for a, b in zip(lift(u), lift(v), strict=True)])
            require(together == same, "cosets match fibers", erased=erased, u=u, v=v)


@graph_claim(
    "Every representative of X with every one of Z.", kernel="pair_count_by_elimination transport_by_elimination"
)
def pair_set(code: StabilizerCode) -> None:
    """The package's linear search lists exactly the pairs that anticommute on one block only (BRANCH-4)."""
    wanted = [
        (x, z, where.bit_length() // 2)
        for x, z in product(code.fiber(pauli.X), code.fiber(pauli.Z))
        if (where := clashes(x, z, code.blocks)).bit_count() == 1
    ]
    require(sorted(teleportation_pairs(code)) == sorted(wanted), "the two lists are the same")


def _printed_loop_measures_nothing() -> str:
    triangle = graph_code("triangle")
    require(representatives(triangle, pauli.X, 0, (0, 1)), "a representative survives before any measurement")
    require(not representatives(triangle, pauli.X, 0), "no representative is measured yet")
    return (
        "For logical X on the triangle with both blocks available, a representative survives at the start. "
        "The loop never runs, and no representative is measured."
    )


@graph_claim(
    "X, Y and Z, with no block or any one erased, measuring the blocks of the `minimal` policy in turn.",
    kernel="printed_loop_measures_nothing",
    correction=repaired(
        "Loop while no representative or pair is completely measured. It ends with one measured, or with none viable.",
        _printed_loop_measures_nothing,
    ),
)
def branch_loop(code: StabilizerCode) -> None:
    """Measuring while no valid representative survives ends with a measured representative (BRANCH-3)."""
    n = code.blocks
    for task, erased in product((Task.X, Task.Y, Task.Z), range(n + 1)):
        plan = lightest_pattern(code, task, flags_without(code, [erased]))
        word, queue = 0, list(pauli.support(plan.word)) if plan else []
        while not (measured := representatives(code, task.letter, word)) and plan and queue:
            word |= plan.word & pauli.single(pauli.Y, queue.pop())
        viable = _compatible(code.fiber(task.letter), 0, tuple(b for b in range(n) if b != erased), n)
        require(bool(measured) == bool(viable), "it ends measured unless none was viable", task=task, erased=erased)
