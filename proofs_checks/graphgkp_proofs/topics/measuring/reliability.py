"""Accessibility and its polynomials."""

import math
from functools import cache
from itertools import product

import sympy

from graphgkp.exact.branches.flagged import lightest_pattern
from graphgkp.exact.branches.reliability import (
    ERASURE,
    accessibility_counts,
    accessible_sets,
    multivariate_reliability,
    reliability_polynomial,
    reliability_under,
)
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.strategy import Task
from graphgkp_proofs.claim import Evidence, claim, graph_claim, require
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.domains import TASKS, flags_without
from graphgkp_proofs.tools.labels import block_set, clashes


@cache
def _accessible(code: StabilizerCode, task: Task) -> tuple[bool, ...]:
    """By the definition, for each set of available blocks: whether some representative or pair lies inside it."""
    n, pairs = code.blocks, product(code.fiber(pauli.X), code.fiber(pauli.Z))
    labels = code.fiber(task.letter) if task.letter else (x | z for x, z in pairs if clashes(x, z, n).bit_count() == 1)
    supports = {block_set(label, n) for label in set(labels)}
    return tuple(any(not support & ~available for support in supports) for available in range(2**n))


@graph_claim(
    "X, Y, Z and transport; every set of erased blocks.",
    kernel="access_by_elimination counts_by_elimination counts_on_trellis",
)
def accessibility(code: StabilizerCode) -> None:
    """N_r counts the sets of r erased blocks that some representative, or some pair, avoids (RELY-1, RELY-2)."""
    for task in TASKS:
        wanted = _accessible(code, task)
        require(accessible_sets(code, task) == bytes(wanted), "the accessible sets are the definition's", task=task)
        sizes = [code.blocks - available.bit_count() for available, accessible in enumerate(wanted) if accessible]
        counts = tuple(sizes.count(erased) for erased in range(code.blocks + 1))
        require(accessibility_counts(code, task) == counts, "the counts are the definition's", task=task)


@graph_claim(
    "X, Y, Z and transport; every set of erased blocks.",
    kernel="minimal_policy minimal_on_trellis patterns_reach_accessibility checks_policy greedy_policy",
)
def policy_reaches_accessibility(code: StabilizerCode) -> None:
    """A policy that sees every flag first finds a pattern whenever the erasures leave one (POLICY-1)."""
    for available in range(2**code.blocks):
        flags = flags_without(code, [block for block in range(code.blocks) if not available >> block & 1])
        for task in TASKS:
            found = lightest_pattern(code, task, flags) is not None
            require(found == _accessible(code, task)[available], "it finds one", task=task, available=available)


@claim(
    Evidence.SYMBOLIC,
    "X, Y, Z and transport on the triangle, family-5 and the decorated pentagon, for all erasure probabilities; and "
    "each single mask, and one correlated distribution of masks.",
    kernel="access_by_elimination masks_are_distribution reliability_is_probability reliability_on_trellis "
    "reliability_polynomial",
    quick=False,
)
def multivariate_polynomial() -> None:
    """The accessibility is the probability of the accessible masks. For independent blocks it is multilinear in their
    erasure probabilities, and for equal ones it is the reliability polynomial (RELY-3).
    """
    for code, task in product(map(graph_code, ("triangle", "family-5", "decorated-pentagon")), TASKS):
        chances, total = sympy.symbols(f"e:{code.blocks}"), sympy.S.Zero
        correlated, reached = {}, sympy.S.Zero
        for available, accessible in enumerate(_accessible(code, task)):
            bits = [available >> block & 1 for block in range(code.blocks)]
            total += int(accessible) * math.prod(1 - e if bit else e for e, bit in zip(chances, bits, strict=True))
            mask = "".join(map(str, bits))
            require(
                reliability_under(code, task, {mask: 1}) == int(accessible), "a mask counts if accessible", mask=mask
            )
            # Distinct powers of two, so that the total names the masks that were counted.
            correlated[mask] = sympy.Rational(2**available, 2**2**code.blocks - 1)
            reached += int(accessible) * correlated[mask]
        identical(reliability_under(code, task, correlated), reached, "the accessible masks add", task=task)
        identical(multivariate_reliability(code, task, chances), total, "the polynomial is the sum", task=task)
        equal = total.subs(dict.fromkeys(chances, ERASURE))
        identical(reliability_polynomial(code, task).as_expr(), equal, "equal probabilities give P", task=task)
