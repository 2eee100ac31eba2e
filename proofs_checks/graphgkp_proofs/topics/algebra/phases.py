"""The carry identity, and the theorem that extends the phases to the compiled lattice."""

from dataclasses import replace
from itertools import pairwise, product
from typing import Any

import z3
from flint import fmpq_mat, fmpz_mat

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.lattices.block import Block, block_from_lattice, named_block
from graphgkp.exact.lattices.compilation import ProductCode, carry_bit
from graphgkp.exact.lattices.lattice import refined_phase
from graphgkp_proofs.claim import Evidence, claim, graph_claim, needs, require
from graphgkp_proofs.tools import dense
from graphgkp_proofs.tools.domains import FIVE_BLOCKS, five_blocks, on_squares
from graphgkp_proofs.tools.points import doubled_lifts, intertwining_gap, quadrupled_product, square_steps
from graphgkp_proofs.tools.solver import between, formula, integers, prove

_ORIENTED = "Each block has 2 <e, f> = 1 modulo 4, and the phases of 2e and 2f vanish."


def _printed_modules_as_blocks() -> str:
    for name in ("triangle", "cube", "decorated-pentagon"):
        code = graph_code(name)
        compiled = on_squares(code)
        e, f = (compiled.coordinates(compiled.product.lift(code.logical(a).label)) for a in (pauli.X, pauli.Z))
        require(2 * compiled.lattice.product(e, f) == -1, "2 <E, F> = -1", graph=name)
        gap = intertwining_gap(ProductCode((Block(compiled.lattice, e, f),)), pauli.X, pauli.Z)
        require(gap == 2, "the two sides differ in sign", graph=name)
    return (
        "The triangle, cube and decorated pentagon have 2 <E, F> = -1 with the printed logicals. "
        "With any of them as a block, the two sides differ in sign for (u, v) = (X, Z)."
    )


@claim(
    Evidence.SMT,
    "Every two letters, on every block with 2 <e, f> odd and any phases of 2e and 2f. The hypothesis is shown to be "
    "necessary too.",
    kernel="carry_intertwining carry_identity_needs_orientation printed_module_breaks_carry",
    correction=needs(_ORIENTED, _printed_modules_as_blocks),
)
def carry_intertwining() -> None:
    """The Weyl phase of Phi(u) and Phi(v), with that of their carry, is the Pauli cocycle i^w(u, v) (COMPILE-2)."""
    doubled, phase_e, phase_f = integers("twice_ef phase_2e phase_2f")
    identities = []
    for (x, z), (x2, z2) in product(product((0, 1), repeat=2), repeat=2):
        on_e, on_f = carry_bit(x, x2), carry_bit(z, z2)
        carry_phase = refined_phase(on_e * phase_e, on_f * phase_f, on_e * on_f * 2 * doubled)
        weyl = -(x * z2 - z * x2) * doubled + 2 * ((x ^ x2) * on_f - (z ^ z2) * on_e) * doubled
        identities.append(formula((weyl - 2 * carry_phase) % 4 == pauli.letter_cocycle(x + 2 * z, x2 + 2 * z2)))
    oriented = z3.And(formula(doubled % 4 == 1), formula(phase_e == 0), formula(phase_f == 0))
    given = [doubled % 2 == 1, between(0, 1, phase_e, phase_f)]
    prove(z3.And(identities) == oriented, "the identity holds exactly on oriented blocks", given=given)


@claim(
    Evidence.EXHAUSTIVE,
    f"Each of {FIVE_BLOCKS}, under every choice of its rows' signs and with f of either sign; every two letters. "
    "Additivity: every two labels on each two neighbours in that list.",
    kernel="blocks_can_be_oriented carry_intertwining",
    quick=False,
)
def blocks_are_oriented() -> None:
    """Orienting a block makes the carry identity hold, whichever signs it starts with (LATTICE-9)."""
    blocks = five_blocks()
    for block, sign in product(blocks, (1, -1)):
        for phases in product((0, 1), repeat=block.size):
            made = block_from_lattice(replace(block.lattice, phases=phases), [block.e, [sign * x for x in block.f]])
            alone = ProductCode((made,))
            gaps = [intertwining_gap(alone, u, v) for u, v in product(range(4), repeat=2)]
            require(not any(gaps), "the identity holds", block=block.name, phases=phases, sign=sign)
    for both in map(ProductCode, pairwise(blocks)):
        for u, v in product(range(16), repeat=2):
            require(intertwining_gap(both, u, v) == 0, "the identity holds on two blocks", u=u, v=v)


@graph_claim("Its module on square blocks; every two letters.", kernel="carry_intertwining")
def modules_are_oriented(code: StabilizerCode) -> None:
    """A compiled module, once oriented, obeys the carry identity as a block of the next level (RECUR-2)."""
    module = ProductCode((on_squares(code).as_block(),))
    for u, v in product(range(4), repeat=2):
        require(intertwining_gap(module, u, v) == 0, "the identity holds", u=u, v=v)


def _closure_failures(code: StabilizerCode, blocks: tuple[Block, ...]) -> int:
    """The pairs of stabilizers at which the closed formula breaks the refinement law."""
    on, lift = ProductCode(blocks), doubled_lifts(blocks)
    sign, gram, failures = {s: code.signed(s).sign for s in code.fiber(pauli.I)}, on.lattice.gram, 0
    for s, t in product(sign, repeat=2):
        carry = [(a + b - both) // 2 for a, b, both in zip(lift(s), lift(t), lift(s ^ t), strict=True)]
        closed = refined_phase(on.lattice.phase(carry), sign[s ^ t], quadrupled_product(gram, carry, lift(s ^ t)) // 2)
        failures += closed != (sign[s] + sign[t] - quadrupled_product(gram, lift(s), lift(t)) // 4) % 2
    return failures


def _cube_with_one_reversed_block() -> str:
    square = named_block("square")
    reversed_block = replace(square, f=tuple(-x for x in square.f))
    failures = _closure_failures(graph_code("cube"), (reversed_block, *[square] * 6))
    require(failures, "the refinement law fails somewhere")
    require(not _closure_failures(graph_code("cube"), (reversed_block,) * 7), "reversing every block is harmless")
    return f"On the cube with f negated on block 1 alone, the refinement law fails for {failures} of the 4096 pairs."


@claim(
    Evidence.SMT,
    "Every n and all blocks: every integer value of the symplectic products and phases of two points v + Phi(s) and "
    "w + Phi(t).",
    kernel="signed_compilation compiled_decomposition compiled_is_integral phase_by_coordinates "
    "signed_compilation_needs_orientation",
    correction=needs(_ORIENTED, _cube_with_one_reversed_block),
)
def signed_compilation() -> None:
    """The formula phase(v) + sign(s) - <v, Phi(s)> obeys the refinement law on all of L_G, so the signed displacements
    form an abelian group (COMPILE-7).

    Below, a = Phi(s), b = Phi(t), u = Phi(s + t) and c = a + b - u. `va` is <v, a>, and so on.
    """
    phase_v, phase_w, phase_c, sign_s, sign_t, cocycle = integers("phase_v phase_w phase_c sign_s sign_t cocycle")
    vw, va, vb, vu, wa, wb, wu, ab, cu = integers("vw va vb vu wa wb wu ab cu")
    intertwining = (-2 * ab - 2 * cu - 2 * phase_c) % 4 == cocycle
    sign_u = pauli.product_sign(sign_s, sign_t, cocycle)
    with_carry = (va + vb - vu) + (wa + wb - wu)
    local = refined_phase(refined_phase(phase_v, phase_w, vw), phase_c, with_carry)
    of_sum: Any = refined_phase(local, sign_u, vu + wu + cu)
    first, second = refined_phase(phase_v, sign_s, va), refined_phase(phase_w, sign_t, wb)
    prove(of_sum == (first + second - (vw + vb - wa + ab)) % 2, "the refinement law holds", given=[intertwining])


@graph_claim("Square blocks; every two stabilizers.", kernel="signed_compilation")
def phase_closure(code: StabilizerCode) -> None:
    """phase(Phi(s) + Phi(t)), taken through the carry, is sign(s) + sign(t) - <Phi(s), Phi(t)> (COMPILE-7)."""
    require(_closure_failures(code, on_squares(code).product.blocks) == 0, "the refinement law holds on the lifts")


@graph_claim(
    "Square blocks; each basis row, as a matrix of `comb-action` on the graph's state vector, and each stabilizer's "
    "lift.",
    kernel="signed_compilation phase_refinement concatenation_is_flat_code",
)
def compiled_stabilizers(code: StabilizerCode) -> None:
    """With the phases carried through Hermite reduction, each generator of L_G fixes the code's states. Those phases
    are the closed formula's, and the lift of a check has that check's sign (COMPILE-7).
    """
    compiled, encoder = on_squares(code), dense.encoder(code)
    for row, phase in zip(square_steps(compiled.lattice.generator), compiled.lattice.phases, strict=True):
        acted = (-1) ** phase * dense.displaced_combs(row, encoder)
        require(dense.equal(acted, encoder), "the signed displacement fixes the code", row=row)
        check = sum(x % 2 << bit for bit, x in enumerate(row))
        require(compiled.phase([x // 2 for x in row], check) == phase, "the closed formula agrees", row=row)
    checks, lift = list(code.fiber(pauli.I)), doubled_lifts(compiled.product.blocks)
    points = fmpq_mat(fmpz_mat([lift(check) for check in checks])) * fmpq_mat(fmpz_mat(compiled.hermite)).inv()
    for check, point in zip(checks, points.tolist(), strict=True):
        phase = compiled.lattice.phase([int(x.p) for x in point])
        require(phase == code.signed(check).sign, "the sign is kept", s=check)
