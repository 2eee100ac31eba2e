"""The decorated pentagon: its pairs, polynomial, table of certificates and frame maps."""

from functools import partial
from itertools import combinations, product
from typing import NamedTuple

import sympy

from graphgkp.exact.branches.branch import Branch, branch_of_pair, characters
from graphgkp.exact.branches.pairs import Pair, teleportation_pairs
from graphgkp.exact.branches.reliability import (
    ERASURE,
    accessibility_counts,
    accessible_sets,
    fixed_points,
    reliability_polynomial,
)
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding.controller import angle_sign, corrected_bit, step_of
from graphgkp.exact.strategy import LIKELIHOODS, Task
from graphgkp_proofs.claim import Evidence, claim, needs, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import STATED_RECORD, pushed, same_distribution, sector_scores
from graphgkp_proofs.tools.domains import unit_errors
from graphgkp_proofs.tools.labels import span, sparse
from graphgkp_proofs.tools.measuring import decode_stated, on_measured, require_true_records

_NAME = "decorated-pentagon"
_PURE_ERRORS = tuple(map(sparse, ("Z2", "X4", "Z5", "X5")))


class _Row(NamedTuple):
    output: int
    q_x: str
    q_z: str
    d_x: str
    """The outcomes whose sum is this byproduct bit."""
    d_z: str


_TABLE = {
    1: _Row(3, "Z2 X3 X5", "Z3 X4", "X4", "Z2 X5"),
    2: _Row(5, "Z4 X5", "X1 X3 Z4 Z5", "X1 X3 Z4", "Z4"),
    3: _Row(5, "Z4 X5", "X1 Z2 Z5", "X1 Z2", "Z4"),
    4: _Row(5, "Z2 X3 X5", "X1 Z2 Z5", "X1 Z2", "Z2 X3"),
    5: _Row(3, "Z1 Z2 X3", "Z3 X4", "X4", "Z1 Z2"),
}
"""By the erased block."""


def _branch(erased: int) -> Branch:
    row = _TABLE[erased]
    pair = Pair(sparse(row.q_x), sparse(row.q_z), row.output - 1)
    return branch_of_pair(graph_code(_NAME), pair.word, pair[:2])


def _require_parities(branch: Branch, sums: tuple[int, int]) -> None:
    """In every record, d_X and d_Z are the parities of the outcomes on these labels' supports."""
    for outcomes in dict.fromkeys(on_measured(branch, bits) for bits in product((0, 1), repeat=5)):
        wanted = gf2.pack(sum(outcomes[block] or 0 for block in pauli.support(label)) % 2 for label in sums)
        require(characters(branch, outcomes).raw == wanted, "the byproduct is as printed", outcomes=outcomes)


def _printed_frame(erased: int, sector: Sector) -> int:
    """The paper's map for the last row of its table, or for the third."""
    _, s2, s3, s4 = gf2.unpack(sector.syndrome, 4)
    return sector.letter if erased == 5 else sector.letter ^ (s4 + 2 * (s2 ^ s3))


@claim(
    Evidence.EXHAUSTIVE,
    "All 256 candidate pairs and 32 sets of erased blocks; the polynomials as exact identities.",
    kernel="pentagon_counts pentagon_polynomial",
)
def pentagon_polynomial() -> None:
    """The decorated pentagon has 148 pairs, the counts (1, 5, 5, 0, 0, 0), the five printed routable sets, and the
    polynomial 1 - 5e^2 + 5e^3 - e^5. One minus it is the printed recursion (RELY-2).
    """
    code, e = graph_code(_NAME), ERASURE
    pairs, counts = len(set(teleportation_pairs(code))), accessibility_counts(code, Task.TRANSPORT)
    require((pairs, counts) == (148, (1, 5, 5, 0, 0, 0)), "the counts are as printed", pairs=pairs, counts=counts)
    table = accessible_sets(code, Task.TRANSPORT)
    routable = [(a + 1, b + 1) for a, b in combinations(range(5), 2) if table[31 ^ 1 << a ^ 1 << b]]
    require(routable == [(1, 2), (1, 3), (1, 5), (2, 5), (3, 5)], "the routable sets are as printed", found=routable)
    found = reliability_polynomial(code, Task.TRANSPORT).as_expr()
    identical(found, (1 - e) ** 5 + 5 * e * (1 - e) ** 4 + 5 * e**2 * (1 - e) ** 3, "the first form is as printed")
    identical(found, 1 - 5 * e**2 + 5 * e**3 - e**5, "the second form is as printed")
    identical(1 - found, 5 * e**2 - 5 * e**3 + e**5, "the recursion is as printed")


@claim(Evidence.SYMBOLIC, "The real roots of P(e) = 1 - e, isolated exactly.")
def pentagon_fixed_point() -> None:
    """The decorated pentagon's only inner fixed point is 0.2738905549... (RELY-4)."""
    code, low = graph_code(_NAME), sympy.Rational("0.2738905549")
    high, inner = low + sympy.Rational(1, 10**10), [x for x in fixed_points(code, Task.TRANSPORT) or () if 0 < x < 1]
    require(len(inner) == 1 and low < inner[0] < high, "the package finds those digits", found=inner)
    gap = reliability_polynomial(code, Task.TRANSPORT) - sympy.Poly(1 - ERASURE)
    require((gap.count_roots(0, 1), gap.count_roots(low, high)) == (3, 1), "a Sturm sequence agrees")


@claim(Evidence.EXHAUSTIVE, "All five rows; every record, on the state vector, with no error and each single X or Z.")
def pentagon_certificates() -> None:
    """Each row of the table is a pair that avoids its erased block, has X and Z on its output, and teleports with the
    printed byproduct. An error adds the frame ([q_Z, u], [q_X, u]) (BRANCH-4, BRANCH-6, FRAME-1).
    """
    for erased, row in _TABLE.items():
        branch, sums = _branch(erased), (sparse(row.d_x), sparse(row.d_z))
        word, shape = branch.word or 0, (branch.output, branch.orientation)
        require(shape == (row.output - 1, (pauli.X, pauli.Z)), "the output is as printed", row=erased)
        require(word == sums[0] | sums[1] and not pauli.letter_at(word, erased - 1), "the word is right", row=erased)
        _require_parities(branch, sums)
        for error in (0, *unit_errors(5)):
            require_true_records(branch, error)


def _negative_pair() -> str:
    pair = Pair(sparse("Z4 X5"), sparse("Y1 X2 Y3 Z4 Z5"), 4)
    branch = branch_of_pair(graph_code(_NAME), pair.word, pair[:2])
    require_true_records(branch)
    require(branch.orientation == (pauli.X, pauli.Z), "the pair has X and Z on its output")
    require(characters(branch, (0, 0, 0, 0, None)).raw == pauli.X, "even parities leave the byproduct X")
    return (
        "On the decorated pentagon, Z4 X5 and Y1 X2 Y3 Z4 Z5 are such a pair. The second is minus logical Z, so when "
        "every outcome is 0 the output is X times the logical state."
    )


@claim(
    Evidence.EXHAUSTIVE,
    "Every such pair of the decorated pentagon, and every record, on the state vector.",
    kernel="parities_miss_a_byproduct signed_records",
    correction=needs(
        "Both operators have the sign +. In general, add each one's sign bit to its parity.", _negative_pair
    ),
)
def parity_byproduct() -> None:
    """For a pair with X and Z on its output, the byproduct is given by the parities of the outcomes on the other blocks
    (BRANCH-6).
    """
    code = graph_code(_NAME)
    for pair in teleportation_pairs(code):
        branch = branch_of_pair(code, pair.word, pair[:2])
        if branch.orientation == (pauli.X, pauli.Z) and not any(operator.sign for operator in branch.observables):
            _require_parities(branch, (pair.z, pair.x))
            require_true_records(branch)


@claim(Evidence.EXHAUSTIVE, "All 64 sectors, on both printed branches.")
def pentagon_frame_maps() -> None:
    """Under the printed section, output 3 has the frame (e_X, e_Z) and output 5 has (e_X + s_4, e_Z + s_2 + s_3).
    Neither branch measures a check (CODE-5, FRAME-1).
    """
    section = pure_error_section(graph_code(_NAME), "paper")
    for erased, (syndrome, error) in product((5, 3), enumerate(span(_PURE_ERRORS))):
        branch = _branch(erased)
        require(section.pure_error(syndrome) == error, "the section is as printed", syndrome=syndrome)
        require(branch.code.syndrome(error) == syndrome and not branch.checks, "it is a section, and no check is seen")
        for sector in (Sector(syndrome, letter) for letter in pauli.LETTERS):
            frame = branch.transfer(section.error_in(sector))
            require(frame == _printed_frame(erased, sector), "the frame is as printed", row=erased, sector=sector)


@claim(Evidence.CERTIFIED, f"Both rules and both printed branches, at {STATED_RECORD}.")
def pentagon_posteriors() -> None:
    """The two printed sums give the decoder's frame posteriors. For output 5, summing out the syndrome first gives
    another distribution (FRAME-2).
    """
    code = graph_code(_NAME)
    section = pure_error_section(code, "paper")
    for erased, rule in product((5, 3), LIKELIHOODS):
        found = decode_stated(_branch(erased), [0] * 5, rule).posterior
        scores = {section.sector_of(label): weight for label, weight in sector_scores(code, rule).items()}
        wanted = pushed(scores, partial(_printed_frame, erased))
        same_distribution(found, wanted, "the posterior is as printed", row=erased, rule=rule)
        early = pushed(scores, lambda sector: sector.letter)[pauli.I]
        require(erased == 5 or abs(early - wanted[pauli.I]) > 0.01, "the order of the sums matters", rule=rule)


@claim(Evidence.EXHAUSTIVE, "All 8 records of the output-5 branch, every estimate of the frame and both raw bits.")
def pentagon_controller() -> None:
    """The angle's sign is (-1)^(m_1 + m_2 + f_X), and the corrected bit is the raw one plus m_4 + f_Z (CONTROL-4)."""
    branch = _branch(3)
    for m1, m2, m4 in product((0, 1), repeat=3):
        step = step_of(decode_stated(branch, (m1, m2, 0, m4, 0)))
        for f_x, f_z, raw in product((0, 1), repeat=3):
            frame = step.advance(pauli.I, f_x + 2 * f_z)
            wanted = ((-1) ** (m1 ^ m2 ^ f_x), raw ^ m4 ^ f_z)
            require((angle_sign(frame), corrected_bit(frame, raw)) == wanted, "it is as printed", record=(m1, m2, m4))
