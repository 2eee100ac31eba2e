"""The decoder's posteriors against their definition, and what a rejected record is worth."""

from itertools import product

import sympy
import z3
from flint import arb

from graphgkp.exact.branches.branch import Branch, branch_of, complete_branch, require_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.decoder import Record, decode, multiplicity_factors
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.strategy import LIKELIHOODS, Rejected, Rule, Task
from graphgkp_proofs.claim import Evidence, claim, graph_claim, repaired, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import (
    RESIDUALS,
    STATED_RECORD,
    VARIANCE,
    agree,
    pushed,
    same_distribution,
    sector_scores,
    working_precision,
)
from graphgkp_proofs.tools.domains import POLICY_BRANCHES, policy_branches
from graphgkp_proofs.tools.measuring import decode_stated
from graphgkp_proofs.tools.solver import prove

_CUBE_OUTCOMES = (None, 0, 0, 1, 0, 0, 0)
_ALTERNATING = (1, 0, 1, 0, 1)
_TWO_RECORDS = (("0", "0"), ("0.35", "0.35"))


def _branch(graph: str, task: Task, word: str) -> Branch:
    return require_branch(graph_code(graph), task, pauli.label_of(word))


@claim(
    Evidence.CERTIFIED,
    f"Both rules at {STATED_RECORD}: Y on family-5; two transports and memory on the decorated pentagon.",
    kernel="sector_recursion exact_score_is_probability correlated_score_is_probability",
)
def decoder_definition() -> None:
    """The decoder's posterior is the 4^n definition: score each sector, keep those that agree with the observed checks,
    normalise, and sum them by outcome or frame (SECTOR-9, FRAME-2).
    """
    pentagon = "decorated-pentagon"
    branches = [
        _branch("family-5", Task.Y, "ZYZX"),
        _branch(pentagon, Task.TRANSPORT, "XZIZI"),
        _branch(pentagon, Task.TRANSPORT, "ZZIXX"),
        complete_branch(graph_code(pentagon), Task.MEMORY),
    ]
    for branch, rule in product(branches, LIKELIHOODS):
        found = decode_stated(branch, _ALTERNATING, rule)
        offset = found.characters.raw if branch.task.letter else 0
        scores = sector_scores(branch.code, rule)
        kept = {u: score for u, score in scores.items() if branch.observed_syndrome(u) == found.characters.syndrome}
        wanted = {flip ^ offset: chance for flip, chance in pushed(kept, branch.transfer).items()}
        same_distribution(found.posterior, wanted, "it is the definition's", word=branch.word, rule=rule)


@claim(
    Evidence.CERTIFIED,
    f"Both rules at {STATED_RECORD}: all 8 sectors of the triangle.",
    kernel="coset_sum_splits coset_sum_factorises gaussian_coset_sum",
)
def joint_likelihood() -> None:
    """The weight of a sector's coset of L_G, under the joint covariance, is the sum or the largest of the products of
    the blocks' weights when the blocks are independent (SECTOR-4, SECTOR-6).
    """
    code, joint = graph_code("triangle"), noisy_blocks("square", VARIANCE, 2).as_one_group()
    branch, section = _branch("triangle", Task.X, "ZZ"), pure_error_section(code)
    for rule in LIKELIHOODS:
        found = decode(branch, joint, Record(residuals=RESIDUALS[:2], outcomes=(1, 0)), rule)
        scores = sector_scores(code, rule)
        for label, chance in pushed(scores, int).items():
            agree(found.sectors[section.sector_of(label)], chance, "the two routes agree", label=label, rule=rule)


@claim(
    Evidence.CERTIFIED,
    f"All 64 sectors of the decorated pentagon at {STATED_RECORD}.",
    kernel="coset_multiplicity sector_multiplicity",
)
def multiplicity_bound() -> None:
    """The package's multiplicity factor is the ratio of the two rules' weights. It exceeds 1, and differs between
    sectors (SECTOR-10).
    """
    code = graph_code("decorated-pentagon")
    section = pure_error_section(code)
    found = multiplicity_factors(section, noisy_blocks("square", VARIANCE, 5), RESIDUALS[:5])
    with working_precision():
        summed, greatest = sector_scores(code, Rule.EXACT), sector_scores(code, Rule.CLOSEST_COSET)
        for label in summed:
            factor = found[section.sector_of(label)]
            agree(factor, summed[label] / greatest[label], "R is the ratio", label=label)
            require(factor > 1, "R exceeds 1", label=label)
    require(any(a < b for a, b in product(found.values(), repeat=2)), "R depends on the sector")


@claim(
    Evidence.SYMBOLIC,
    "Every probability in (0, 1). The package's confidence and claimed error are compared with it at one transport.",
)
def frame_error_probability() -> None:
    """The probability that the likeliest frame is wrong is 1 / (1 + exp(confidence)) (NUM-4, FRAME-3)."""
    right, wrong = sympy.symbols("right wrong", positive=True)
    chance = right / (right + wrong)
    identical(1 / (1 + sympy.exp(sympy.log(chance / (1 - chance)))), 1 - chance, "the identity holds")
    branch = _branch("decorated-pentagon", Task.TRANSPORT, "XZIZI")
    found = decode_stated(branch, _ALTERNATING, Rule.CLOSEST_COSET)
    with working_precision():
        agree(found.decision.error, 1 / (1 + found.decision.confidence.exp()), "the package's values obey it")
        agree(found.decision.error, 1 - found.posterior[found.decision.value], "the error is 1 - p")


def _cube_with_rejected_block(rule: Rule) -> list[arb]:
    """P(0) on the paper's cube branch, for each of two residuals of its rejected block."""
    branch, noisy = _branch("cube", Task.X, "IXZXZXZ"), noisy_blocks("square", VARIANCE, 7)
    records = (Record(residuals=(first, *RESIDUALS[1:]), outcomes=_CUBE_OUTCOMES) for first in _TWO_RECORDS)
    return [decode(branch, noisy, record, rule).posterior[0] for record in records]


def _rejected_record_changes_nothing() -> str:
    first, second = _cube_with_rejected_block(Rule.EXACT)
    agree(first, second, "the two posteriors are equal")
    return (
        "On the cube branch IXZXZXZ at variance 0.04, under the exact rule, the rejected block's residuals (0, 0) and "
        f"(0.35, 0.35) both give P(0) = {first.str(20, radius=False)}."
    )


@graph_claim(
    f"{POLICY_BRANCHES} Every error on each unused block.",
    kernel="rejected_record_sums_out discarding_removes_checks",
    correction=repaired(
        "For independent blocks and the exact rule, a rejected block's record changes no outcome or frame posterior. "
        "It can under correlated noise, and it moves the closest-coset posterior as an artefact of the maximum.",
        _rejected_record_changes_nothing,
    ),
)
def rejected_record_informs(code: StabilizerCode) -> None:
    """A rejected block's record contributes to the inference of the outgoing frame, so its factor may not be set to 1
    (SECTOR-7).
    """
    for branch in policy_branches(code):
        unused = [i for i in range(code.blocks) if not pauli.letter_at(branch.word or 0, i) and i != branch.output]
        for error in (pauli.single(letter, block) for block in unused for letter in pauli.BASES):
            unseen = branch.observed_syndrome(error) == branch.transfer(error) == 0
            require(unseen, "the error shows in no check and no observable", word=branch.word, error=error)


@claim(
    Evidence.CERTIFIED,
    "The cube branch IXZXZXZ at variance 0.04, with the rejected block's residual (0, 0) or (0.35, 0.35).",
)
def rejected_record_moves_closest_coset() -> None:
    """Under closest coset a rejected block's record can change the decision, even for independent blocks
    (SECTOR-7).
    """
    first, second = _cube_with_rejected_block(Rule.CLOSEST_COSET)
    require(first < 0.5 < second, "even the decision differs", first=first, second=second)


@claim(
    Evidence.CERTIFIED,
    "The path 0-1-2 measured in Z on block 1, variance 0.04, with correlation 0.9 to rejected block 2, or none.",
)
def rejected_record_under_correlation() -> None:
    """Under correlated noise a rejected block's record changes the exact posterior (SECTOR-6, SECTOR-7)."""
    branch = require_branch(graph_code(rooted_graph([(0, 1), (1, 2)])), Task.X, pauli.label_of("ZI"))
    for correlation in (0, sympy.Rational(9, 10)):
        covariance = sympy.Matrix(4, 4, lambda i, j, rho=correlation: {0: 1, 2: rho}.get(abs(i - j), 0)) / 25
        noisy = noisy_blocks("square", covariance, 2)
        whole, cut = (Record(residuals=(("0.3", "0"), last), outcomes=(0, None)) for last in (("-0.3", "0"), None))
        kept = decode(branch, noisy, whole, rejected=Rejected.RETAINED).posterior[0]
        dropped = decode(branch, noisy, cut, rejected=Rejected.IGNORED).posterior[0]
        moved = abs(kept - dropped) > 0.1 if correlation else kept.overlaps(dropped)
        require(moved, "it matters with correlation alone", correlation=correlation, kept=kept, dropped=dropped)


@claim(
    Evidence.SMT,
    "Every joint distribution of two records and four frames. That discarding only merges records is checked for every "
    "word of the decorated pentagon's X task, less each block.",
    kernel="exact_rule_is_optimal correlated_rule_is_optimal discarding_removes_checks "
    "posterior_ignores_representative",
)
def discarding_never_helps() -> None:
    """For a fixed word, the exact rule and a frame threshold of 0, discarding a block never lowers the total failure
    (POLICY-3, FRAME-4).
    """
    first, second = z3.Reals("a0 a1 a2 a3"), z3.Reals("b0 b1 b2 b3")
    best_first, best_second = z3.Reals("best_a best_b")
    given = [*(best_first >= x for x in first), *(best_second >= x for x in second)]
    merged = z3.And([a + b <= best_first + best_second for a, b in zip(first, second, strict=True)])
    prove(merged, "one decision for two records is right no more often than one for each", given=given)
    code = graph_code("decorated-pentagon")
    for word in range(4**code.blocks):
        if (full := branch_of(code, Task.X, word)) is None:
            continue
        known = gf2.echelon(check.label for check in full.checks)
        for block in pauli.support(word):
            if less := branch_of(code, Task.X, word & ~pauli.single(pauli.Y, block)):
                labels = [less.observables[0].label ^ full.observables[0].label, *(c.label for c in less.checks)]
                require(not any(gf2.remainder(u, known) for u in labels), "it sees no more", word=word, block=block)
