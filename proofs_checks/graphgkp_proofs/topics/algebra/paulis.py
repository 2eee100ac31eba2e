"""The Pauli algebra, against explicit matrices."""

from functools import reduce
from itertools import product
from operator import xor
from typing import Any

import z3

from graphgkp import limits
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp_proofs.claim import Evidence, claim, require
from graphgkp_proofs.tools import dense
from graphgkp_proofs.tools.solver import Term, prove


@claim(
    Evidence.EXHAUSTIVE, "Every two labels of 1, 2 and 3 blocks, as matrices.", kernel="pauli_product pauli_commutation"
)
def pauli_cocycle() -> None:
    """P(u) P(v) = i^w P(u + v) with the printed w, and the two commute exactly when [u, v] = 0 (PAULI-2, PAULI-3)."""
    for blocks in (1, 2, 3):
        matrices = [dense.matrix(label, blocks) for label in range(4**blocks)]
        for (u, first), (v, second) in product(enumerate(matrices), repeat=2):
            x, z, x2, z2 = (label >> half & 0b010101 for label in (u, v) for half in (0, 1))
            dots = [(a & b).bit_count() for a, b in ((z, x2), (x, z), (x2, z2), (x ^ x2, z ^ z2))]
            power, both = pauli.cocycle(u, v), first @ second
            require(power == (2 * dots[0] + dots[1] + dots[2] - dots[3]) % 4, "w is as printed", u=u, v=v)
            require(dense.equal(both, dense.POWERS_OF_I[power] * matrices[u ^ v]), "the product law holds", u=u, v=v)
            require(dense.equal(both, second @ first) != pauli.pairing(u, v), "the pairing decides", u=u, v=v)


@claim(Evidence.EXHAUSTIVE, "Every three letters; additivity for every two labels of 3 blocks.", kernel="cocycle_law")
def cocycle_law() -> None:
    """w(u, v) + w(u + v, t) = w(v, t) + w(u, v + t) modulo 4, and w is a sum over blocks (PAULI-3)."""
    w = pauli.letter_cocycle
    for u, v, t in product(range(4), repeat=3):
        require((w(u, v) + w(u ^ v, t) - w(v, t) - w(u, v ^ t)) % 4 == 0, "the cocycle law holds", u=u, v=v, t=t)
    for u, v in product(range(64), repeat=2):
        require(pauli.cocycle(u, v) == (w(u % 4, v % 4) + pauli.cocycle(u // 4, v // 4)) % 4, "w adds", u=u, v=v)


@claim(Evidence.SMT, f"Every two labels of {limits.GRAPH_BLOCKS} blocks, the most of one graph.", quick=False)
def pairing_additivity() -> None:
    """The package's bit-packed pairing is the sum over blocks of x z' + z x', modulo 2 (PAULI-2)."""
    bits = 2 * limits.GRAPH_BLOCKS
    u: Any = Term(z3.ZeroExt(8, z3.BitVec("u", bits)))
    v: Any = Term(z3.ZeroExt(8, z3.BitVec("v", bits)))
    swapped = reduce(xor, ((u >> k & 1) << (k ^ 1) for k in range(bits)))
    functional: Any = pauli.functional(u)
    prove(functional == swapped, "the functional swaps x and z on each block")
    terms = ((u >> (k ^ 1)) & (v >> k) & 1 for k in range(bits))
    prove(pauli.pairing(u, v) == reduce(xor, terms), "the pairing is that sum", given=[functional == swapped])


@claim(
    Evidence.EXHAUSTIVE,
    "Every two signed Paulis of 1 and 2 blocks, as matrices.",
    kernel="signed_tableau_rule logical_y_is_ixz",
)
def signed_tableau_rule() -> None:
    """Commuting signed Paulis multiply with the sign s + t + w/2, and anticommuting ones give Y = iXZ (PAULI-4)."""
    for blocks in (1, 2):
        signed = {SignedPauli(u, s): (-1) ** s * dense.matrix(u, blocks) for u in range(4**blocks) for s in (0, 1)}
        for (a, first), (b, second) in product(signed.items(), repeat=2):
            if pauli.pairing(a.label, b.label):
                require(dense.equal(signed[pauli.third(a, b)], 1j * first @ second), "the third is i a b", a=a, b=b)
            else:
                require(dense.equal(signed[a * b], first @ second), "the signs multiply", a=a, b=b)
