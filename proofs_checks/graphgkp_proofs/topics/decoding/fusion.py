"""Bell sectors, the homodyne record, and the parity posterior."""

from itertools import combinations_with_replacement, product
from typing import Any

import numpy as np
import sympy

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.fusion.bell import (
    DUAL_SHIFTS,
    PARITIES,
    SECTORS,
    BellPair,
    Quadrature,
    bell_posterior,
    parity_action,
    sector_label,
)
from graphgkp.exact.fusion.plan import FusionPolicy, FusionStrategy, module_pair
from graphgkp.exact.fusion.run import fuse
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.lattice import symplectic_form
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.recursion.devices import faulty_state
from graphgkp.exact.strategy import LIKELIHOODS
from graphgkp_proofs.claim import Evidence, claim, needs, require
from graphgkp_proofs.tools import dense, fields
from graphgkp_proofs.tools.algebra import identical
from graphgkp_proofs.tools.definition import (
    RESIDUALS,
    STATED_RECORD,
    VARIANCE,
    comb,
    label_weights,
    number,
    pushed,
    same_distribution,
    score,
    working_precision,
)
from graphgkp_proofs.tools.domains import FIVE_BLOCKS, five_blocks
from graphgkp_proofs.tools.labels import span
from graphgkp_proofs.tools.points import doubled_lifts, in_row_span, quadrupled_product


def _action(pair: BellPair, label: int) -> int:
    """The paper's parity map, from symplectic products of displacements."""
    lift, gram = doubled_lifts(pair.product.blocks), pair.product.lattice.gram
    return sum(quadrupled_product(gram, lift(parity), lift(label)) // 2 % 2 << k for k, parity in enumerate(PARITIES))


@claim(
    Evidence.EXHAUSTIVE, f"Every two of {FIVE_BLOCKS}.", kernel="dual_shifts_flip parity_kernel parity_decomposition"
)
def dual_shifts() -> None:
    """The two parities commute, so neither flips anything. Each dual shift flips its own parity alone (FUSION-1)."""
    for pair in (BellPair(*blocks) for blocks in product(five_blocks(), repeat=2)):
        require([_action(pair, parity) for parity in PARITIES] == [0, 0], "the parities commute")
        require([_action(pair, shift) for shift in DUAL_SHIFTS] == [1, 2], "the shifts are dual to the parities")


@claim(
    Evidence.EXHAUSTIVE,
    f"All 16 classes, against all 4 sectors, on every two of {FIVE_BLOCKS}.",
    kernel="fusion_partition parity_kernel dual_shifts_flip parity_decomposition bell_determinant",
    quick=False,
)
def fusion_partition() -> None:
    """The parity map is onto, with the parities as its kernel. Each class is one sum of dual shifts plus one parity,
    and lies in exactly one of the four cosets of the Bell lattice (FUSION-1, FUSION-2).
    """
    kernel = span(PARITIES)
    require(sorted(span(fields.commutant(PARITIES, 2))) == sorted(kernel), "galois finds the same kernel")
    for pair in (BellPair(*blocks) for blocks in product(five_blocks(), repeat=2)):
        lift = doubled_lifts(pair.product.blocks)
        lattice, hermite = pair.product.adjoin([SignedPauli(parity) for parity in PARITIES])
        require(lattice == pair.lattice and lattice.dimension == 1, "the Bell lattice is its own dual")
        require({u for u in range(16) if not _action(pair, u)} == set(kernel), "the kernel is the parities' span")
        for label in range(16):
            sector = _action(pair, label)
            require(parity_action(label % 4, label // 4) == sector, "the package's action is the map", label=label)
            ways = [E for E in SECTORS for h in kernel if sector_label(E) ^ h == label]
            moved = ([a - b for a, b in zip(lift(label), lift(sector_label(E)), strict=True)] for E in SECTORS)
            cosets = [E for E, point in zip(SECTORS, moved, strict=True) if in_row_span(hermite, point)]
            require(ways == cosets == [sector], "it decomposes once, into its own coset", label=label)


def _literal_rows() -> Any:
    return sympy.Matrix([[1, 0, -1, 0], [0, 1, 0, 1]]) / sympy.sqrt(2)


def _literal_record_on_hexagons() -> str:
    pair = BellPair(named_block("hex"), named_block("hex"))
    hidden = sympy.Matrix(pair.product.displacement(pauli.label_of("ZY"))).T
    hidden -= sympy.Matrix(pair.product.lattice.vector((0, 0, 0, 1))).T
    identical(_literal_rows() * hidden.T, [0, 0], "the displacement moves neither quadrature")
    require(parity_action(pauli.Z, pauli.Y) == 2, "the displacement flips ZZ")
    return (
        "On hexagonal blocks the displacement (f, e - f) moves neither q- nor p+, yet it is the error ZY and flips ZZ."
    )


@claim(
    Evidence.SYMBOLIC,
    "Every real displacement of two square, and of two hexagonal, blocks.",
    kernel="bell_homodyne_counterexample bell_homodyne_on_squares",
    correction=needs(
        "The blocks are square. In general, measure along the blocks' own logicals, (f, -f) and (e, e).",
        _literal_record_on_hexagons,
    ),
)
def bell_homodyne() -> None:
    """A beam splitter and homodyne measurements of q- and p+ read the parities ZZ and XX (FUSION-3)."""
    square, error = named_block("square"), sympy.Matrix(sympy.symbols("x:4", real=True))
    identical(BellPair(square, square).homodyne_map, _literal_rows(), "on square blocks the rows are q- and p+")
    for block in (square, named_block("hex")):
        rows, (e, f) = BellPair(block, block).homodyne_map, (block.shifts.row(a) for a in (pauli.X, pauli.Z))
        identical(rows * symplectic_form(2) * rows.T, sympy.zeros(2), "the two quadratures commute")
        for reading, parity in zip(rows * error, (-f.row_join(-f), e.row_join(e)), strict=True):
            syndrome = (parity * symplectic_form(2) * error)[0]
            identical(reading * parity.norm(), syndrome, "each reading is its parity's syndrome", block=block.name)


@claim(
    Evidence.CERTIFIED,
    "Two square blocks of variance 0.04 with detector variance 0.01, at one record, under both rules, to 25 digits.",
    kernel="homodyne_rows_are_orthonormal bell_weight_is_two_combs one_homodyne_is_one_comb",
)
def bell_likelihood() -> None:
    """On two square blocks under isotropic noise and the uniform prior, the parity posterior of a Bell record is a
    product of two combs. With one quadrature missing, its parity is uniform (FUSION-3).
    """
    noisy, record = noisy_blocks("square", VARIANCE, 2), ("0.21", "-0.08")
    for rule, missing in product(LIKELIHOODS, (None, *Quadrature)):
        kept = [x for x, quadrature in zip(record, Quadrature, strict=True) if quadrature is not missing]
        found = bell_posterior(noisy, kept, rule, detector="0.01", missing=missing)
        with working_precision():
            zz, xx = (
                [
                    number(1) if quadrature is missing else comb(number(x) + bit / 2, number(1), number("0.05"), rule)
                    for bit in (0, 1)
                ]
                for x, quadrature in zip(record, Quadrature, strict=True)
            )
            wanted = pushed({sector: xx[sector % 2] * zz[sector // 2] for sector in SECTORS}, int)
            same_distribution(found, wanted, "it is the combs'", rule=rule, missing=missing)


@claim(
    Evidence.CERTIFIED,
    f"Both rules at {STATED_RECORD}: the transversal fusion of two triangles, under 4 errors.",
    kernel="fusion_partition parities_are_constant_on_pairs pair_weight_is_product pair_score_is_probability",
)
def fusion_posterior() -> None:
    """On independent blocks, read without noise, the parity posterior of two modules is formed on pairs of their
    sectors, and then pushed through the parity map (FUSION-4).
    """
    code, noisy = graph_code("triangle"), noisy_blocks("square", VARIANCE, 4)
    state = [SignedPauli(pauli.label_of(word)) for word in ("YYII", "IIYY", "ZZZZ", "XZXZ")]
    check, xx, zz = (pauli.label_of(word) for word in ("YYYY", "ZZZZ", "XZXZ"))
    for rule, word in product(LIKELIHOODS, ("IIII", "XIII", "IZYI", "ZZII")):
        error, strategy = pauli.label_of(word), FusionStrategy(policy=FusionPolicy.TRANSVERSAL, rule=rule)
        found = fuse((code, code), noisy, RESIDUALS[:4], strategy, faulty_state(state, error))
        weights, stabilizers = label_weights(4, rule), span(operator.label for operator in state[:2])
        kept = {
            u ^ error: score([weights[u ^ s] for s in stabilizers], rule)
            for u in range(256)
            if not pauli.pairing(check, u ^ error)
        }
        wanted = pushed(kept, lambda u: pauli.pairing(xx, u) + 2 * pauli.pairing(zz, u))
        same_distribution(found.posterior, wanted, "it is the definition's", rule=rule, error=word)


@claim(
    Evidence.EXHAUSTIVE,
    "Two single blocks, two triangles, and one of each; every word of single-block measurements; as matrices.",
    quick=False,
)
def revealed_parities() -> None:
    """Each parity that a word reveals has its sign on the code space. Where that is YY alone, it reads xx + zz, since
    XX ZZ = -YY (FUSION-4).
    """
    for codes in combinations_with_replacement(map(graph_code, ("single-block", "triangle")), 2):
        pair, encoder = module_pair(codes), np.kron(dense.encoder(codes[0]), dense.encoder(codes[1]))
        xx, zz = (dense.matrix(pauli.label_of(word), 2) for word in ("XX", "ZZ"))
        logicals, blocks, met = {pauli.X: xx, pauli.Z: zz, pauli.Y: xx @ zz}, pair.joint.blocks, set[int]()
        for word in range(4**blocks):
            for letter, found in pair.revealed([word & 3 << 2 * i for i in pauli.support(word)]).parities.items():
                acted = (-1) ** found.sign * dense.acted(found.label, encoder)
                require(dense.equal(acted, encoder @ logicals[letter]), "it acts as that parity", word=word)
                met.add(letter)
        require(met == set(logicals), "each of the three is met")
