"""The cube: its polynomial, and the branch that the paper decodes."""

from itertools import product

import sympy

from graphgkp.exact.branches.branch import Branch, characters, require_branch
from graphgkp.exact.branches.reliability import ERASURE, accessibility_counts, fixed_points, reliability_polynomial
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.strategy import LIKELIHOODS, Task
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import STATED_RECORD, label_weights, pushed, same_distribution, score
from graphgkp_proofs.tools.labels import span, sparse
from graphgkp_proofs.tools.measuring import decode_stated, require_true_records

_PURE_ERRORS = tuple(map(sparse, ("Z2", "Z4", "Z5", "Z6", "Z3", "Z7")))
_REPRESENTATIVE, _CHECKS = sparse("X2 Z5 Z7"), (sparse("Z3 Z5 X6 Z7"), sparse("X2 Z3 X4 Z7"))


def _found_branch() -> Branch:
    return require_branch(graph_code("cube"), Task.X, pauli.label_of("IXZXZXZ"))


def _printed_branch() -> Branch:
    code, word = graph_code("cube"), pauli.label_of("IXZXZXZ")
    return Branch(code, Task.X, word, tuple(map(code.signed, _CHECKS)), (code.signed(_REPRESENTATIVE),))


@claim(
    Evidence.EXHAUSTIVE,
    "X, Y and Z; all 128 sets of erased blocks; the polynomials as exact identities.",
    kernel="cube_counts cube_polynomial",
)
def cube_polynomial() -> None:
    """The cube has the counts (1, 7, 21, 28, 7, 0, 0, 0) and the polynomial 1 - 7e^3 + 21e^5 - 21e^6 + 6e^7. One minus
    it is the printed recursion, whose only inner fixed point is 1/2 (RELY-2, RELY-4).
    """
    code, e = graph_code("cube"), ERASURE
    for task in (Task.X, Task.Y, Task.Z):
        counts, found = accessibility_counts(code, task), reliability_polynomial(code, task).as_expr()
        require(counts == (1, 7, 21, 28, 7, 0, 0, 0), "the counts are as printed", task=task, counts=counts)
        identical(found, 1 - 7 * e**3 + 21 * e**5 - 21 * e**6 + 6 * e**7, "the polynomial is as printed", task=task)
        identical(1 - found, 7 * e**3 - 21 * e**5 + 21 * e**6 - 6 * e**7, "the recursion is as printed", task=task)
        require(fixed_points(code, task) == (0, sympy.S.Half, 1), "the fixed points are 0, 1/2 and 1", task=task)


@claim(
    Evidence.EXHAUSTIVE,
    "All 64 records, and every possible one on the state vector; all 64 syndromes.",
    kernel="cube_branch",
)
def cube_branch() -> None:
    """The word IXZXZXZ measures X2 Z5 Z7 and exactly the two printed checks, all positive, with the printed matrix C
    and signed record. It leaves 16 of the 64 syndromes (BRANCH-2, BRANCH-6, SECTOR-3).
    """
    found, printed = _found_branch(), _printed_branch()
    code, measured = found.code, gf2.echelon(check.label for check in found.checks)
    require(code.logical_x.label ^ code.check_labels[0] == _REPRESENTATIVE, "the representative is l_X + h_1")
    require(measured == gf2.echelon(_CHECKS), "the printed checks span the measured ones")
    require(not gf2.remainder(found.observables[0].label ^ _REPRESENTATIVE, measured), "the word measures it")
    require(all(x == SignedPauli(x.label) for x in (*printed.checks, *printed.observables)), "the signs are positive")
    rows = [gf2.unpack(row, 6) for row in printed.restriction]
    require(rows == [(0, 0, 0, 1, 0, 0), (1, 1, 0, 0, 0, 0)], "C is as printed", found=rows)
    for m2, m3, m4, m5, m6, m7 in product((0, 1), repeat=6):
        read = characters(printed, (None, m2, m3, m4, m5, m6, m7))
        wanted = (m2 ^ m5 ^ m7, (m3 ^ m5 ^ m6 ^ m7, m2 ^ m3 ^ m4 ^ m7))
        require((read.raw, gf2.unpack(read.syndrome, 2)) == wanted, "the signed record is as printed")
    observed = [printed.observed_syndrome(error) for error in span(_PURE_ERRORS)]
    require([observed.count(z) for z in range(4)] == [16] * 4, "each record leaves 16 syndromes")
    require_true_records(printed)


@claim(Evidence.EXHAUSTIVE, "All 256 sectors.")
def cube_outcome_map() -> None:
    """The printed pure errors are a section, under which a sector flips the outcome by s_1 + e_Z (CODE-5, FRAME-1)."""
    branch = _printed_branch()
    section = pure_error_section(branch.code, "paper")
    for syndrome, error in enumerate(span(_PURE_ERRORS)):
        require(section.pure_error(syndrome) == error, "the section is as printed", syndrome=syndrome)
        require(branch.code.syndrome(error) == syndrome, "the pure error has its syndrome", syndrome=syndrome)
        for letter in pauli.LETTERS:
            flip = branch.transfer(section.error_in(Sector(syndrome, letter)))
            require(flip == syndrome % 2 ^ letter // 2, "the flip is s_1 + e_Z", syndrome=syndrome, letter=letter)


@claim(Evidence.CERTIFIED, f"Both rules at {STATED_RECORD}: all 64 possible sectors, from their 64 terms each.")
def cube_posterior() -> None:
    """The printed sector score and pushforward give the decoder's posteriors on that branch (SECTOR-9, FRAME-2)."""
    branch, outcomes = _found_branch(), (0, 1, 1, 0, 1, 0, 1)
    code, (_, m2, m3, m4, m5, m6, m7) = branch.code, outcomes
    for rule in LIKELIHOODS:
        found = decode_stated(branch, outcomes, rule, section=pure_error_section(code, "paper"))
        weights = label_weights(7, rule)
        scores = {
            Sector(s, e): score([weights[u] for u in span(code.check_labels, error ^ code.logical(e).label)], rule)
            for s, error in enumerate(span(_PURE_ERRORS))
            for e in pauli.LETTERS
            if s >> 3 & 1 == m3 ^ m5 ^ m6 ^ m7 and (s ^ s >> 1) & 1 == m2 ^ m3 ^ m4 ^ m7
        }
        require(set(found.sectors) == set(scores), "the same sectors are possible", rule=rule)
        same_distribution(found.sectors, pushed(scores, lambda sector: sector), "the sector posterior is as printed")
        wanted = pushed(scores, lambda sector: m2 ^ m5 ^ m7 ^ sector.syndrome % 2 ^ sector.letter // 2)
        same_distribution(found.posterior, wanted, "the outcome posterior is as printed", rule=rule)
