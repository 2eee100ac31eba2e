"""The lift, and the compiled lattice's geometry."""

import math
from itertools import product

import sympy
from flint import fmpz_mat

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code
from graphgkp.exact.lattices.block import named_block
from graphgkp.exact.lattices.compilation import ProductCode, compile_code
from graphgkp.exact.lattices.distance import lattice_distance
from graphgkp.exact.lattices.lattice import symplectic_form
from graphgkp_proofs.claim import Evidence, claim, graph_claim, require
from graphgkp_proofs.tools.algebra import always_even, identical
from graphgkp_proofs.tools.domains import FIVE_BLOCKS, five_blocks, on_squares
from graphgkp_proofs.tools.points import doubled_lifts, in_row_span, quadrupled_product, square_steps


@claim(
    Evidence.SYMBOLIC,
    f"Every two letters on every block with 2 <e, f> odd. Additivity: every two labels on two of {FIVE_BLOCKS}.",
    kernel="lift_keeps_pairing",
)
def lift_pairing() -> None:
    """2 <Phi(u), Phi(v)> = [u, v] modulo 2 (COMPILE-1)."""
    doubled_product = 2 * sympy.Symbol("k", integer=True) + 1
    on_e_and_f = doubled_lifts((named_block("square"),))
    for u, v in product(range(4), repeat=2):
        (x, z), (x2, z2) = on_e_and_f(u), on_e_and_f(v)
        always_even((x * z2 - z * x2) * doubled_product - pauli.letter_pairing(u, v), "it holds on a block", u=u, v=v)
    for blocks in product(five_blocks(), repeat=2):
        lift, gram = doubled_lifts(blocks), ProductCode(blocks).lattice.gram
        for u, v in product(range(16), repeat=2):
            require(quadrupled_product(gram, lift(u), lift(v)) % 4 == 2 * pauli.pairing(u, v), "it adds", u=u, v=v)


@claim(Evidence.EXHAUSTIVE, f"Every label on two of {FIVE_BLOCKS}.", kernel="lift_is_faithful")
def lift_is_faithful() -> None:
    """The lift meets each class of the product code's dual, modulo its lattice, exactly once (COMPILE-1)."""
    for blocks in product(five_blocks(), repeat=2):
        lift, gram = doubled_lifts(blocks), fmpz_mat(ProductCode(blocks).lattice.gram)
        products = fmpz_mat([lift(label) for label in range(16)]) * gram
        require(all(entry % 2 == 0 for entry in products.entries()), "each lift is a dual vector")
        classes = {tuple(entry % 2 for entry in lift(label)) for label in range(16)}
        require(len(classes) == 16 == gram.det(), "the 16 lifts are the 16 classes", classes=len(classes))


@claim(
    Evidence.EXHAUSTIVE,
    f"Every two labels on two of {FIVE_BLOCKS}.",
    kernel="carry_is_lattice_point carry_by_coordinates",
    quick=False,
)
def lift_carry() -> None:
    """The carry Phi(u) + Phi(v) - Phi(u + v) is a lattice point, and so is Phi(u) - Phi(v) - Phi(u + v) (COMPILE-2)."""
    for blocks in product(five_blocks(), repeat=2):
        lift, code = doubled_lifts(blocks), ProductCode(blocks)
        for u, v in product(range(16), repeat=2):
            entries = list(zip(lift(u), lift(v), lift(u ^ v), code.carry(u, v), strict=True))
            require(all(a + b - both == 2 * c for a, b, both, c in entries), "the carry is that point", u=u, v=v)
            require(all((a - b - both) % 2 == 0 for a, b, both, _ in entries), "the difference is one too", u=u, v=v)


@graph_claim(
    "Square blocks, with exact determinants.",
    kernel="product_determinant compiled_decomposition compiled_determinant compiled_logical_quotient",
)
def compiled_determinant(code: StabilizerCode) -> None:
    """The product lattice has index 2^(n-1) in L_G, so |det M_G| = 2 and the logical quotient is F_2^2 (COMPILE-4)."""
    compiled, n = on_squares(code), code.blocks
    rows = fmpz_mat(square_steps(compiled.lattice.generator))
    form = fmpz_mat(2 * n, 2 * n, map(int, symplectic_form(n)))
    require(abs(rows.det()) == 2 * 2**n, "|det M_G| = 2", det_of_sqrt2_M=rows.det())
    require(rows * form * rows.transpose() == 2 * fmpz_mat(compiled.lattice.gram), "the Gram matrix is M J M^T")
    require(4**n == 2 ** (n - 1) * fmpz_mat(compiled.hermite).det(), "the index is 2^(n-1)")
    require((compiled.lattice.dimension, compiled.lattice.logical_quotient) == (2, (2, 2)), "it holds one qubit")


@graph_claim(
    "Square blocks. Each lattice's generators are tested for membership of the other.",
    kernel="compiled_decomposition compiled_generators",
)
def square_pullback(code: StabilizerCode) -> None:
    """On square blocks L_G is the set of v with sqrt(2) v in Q modulo 2. The rows of (2I; H) / sqrt(2) generate it,
    with the columns in blockwise order (COMPILE-3).
    """
    compiled, size = on_squares(code), 2 * code.blocks
    array = [[2 * (i == j) for j in range(size)] for i in range(size)]
    array += [[check >> bit & 1 for bit in range(size)] for check in code.check_labels]
    require(square_steps(compiled.overcomplete_array) == array, "the overcomplete array is (2I; H) / sqrt(2)")
    basis, checks = square_steps(compiled.lattice.generator), set(code.fiber(pauli.I))
    require(basis == [list(row) for row in compiled.hermite], "the basis is the Hermite form")
    for row in array:
        require(in_row_span(compiled.hermite, row), "each row of the array is in the lattice", row=row)
    for row in basis:
        require(sum(x % 2 << bit for bit, x in enumerate(row)) in checks, "each basis row reduces into Q", row=row)


@graph_claim("Exact generators.")
def hexagonal_switch(code: StabilizerCode) -> None:
    """One symplectic map on each block takes the square compilation to the hexagonal one, with the same Gram matrix
    and phases (COMPILE-3).
    """
    square, hexagonal = on_squares(code).lattice, compile_code(code, "hex").lattice
    (a, b), (c, d) = (named_block("hex").lattice.generator / 2).tolist()
    require(2 * (a * d - b * c) == 1, "the map is symplectic")
    require((square.gram, square.phases) == (hexagonal.gram, hexagonal.phases), "the algebra is unchanged")
    for steps, row in zip(square_steps(square.generator), hexagonal.generator.tolist(), strict=True):
        pairs = zip(steps[::2], steps[1::2], strict=True)
        require(row == [x for k, m in pairs for x in (k * a + m * c, k * b + m * d)], "each row is switched", row=row)


@graph_claim("Square blocks.")
def logical_displacements(code: StabilizerCode) -> None:
    """Phi(l_X) and Phi(l_Z) lie in the dual of L_G, anticommute, and square to stabilizers of phase 0 (COMPILE-5)."""
    compiled = on_squares(code)
    gram, logicals = compiled.product.lattice.gram, map(compiled.logical_displacement, (pauli.X, pauli.Z))
    x, z = square_steps(sympy.Matrix(list(logicals)))
    require(quadrupled_product(gram, x, z) % 4 == 2, "they anticommute")
    for logical in (x, z):
        require(all(quadrupled_product(gram, logical, row) % 4 == 0 for row in compiled.hermite), "it is in the dual")
        require(compiled.phase(logical, 0) == 0, "its square has phase 0")


@claim(
    Evidence.EXHAUSTIVE,
    "Every logical representative of the three worked examples, on square and hexagonal blocks.",
    kernel="logical_vectors_are_classes compiled_distance shortest_lengths_add square_lengths cube_distance",
)
def compiled_distances() -> None:
    """The squared distance of L_G is the least sum of the blocks' squared lengths over a logical representative. It is
    3/2 and sqrt(3) for the cube, and 1 and 2/sqrt(3) for the decorated pentagon (LATTICE-10).
    """
    third = 1 / sympy.sqrt(3)
    lengths = {"square": (0, sympy.S.Half, sympy.S.Half, 1), "hex": (0, third, third, third)}
    stated = {"cube": (sympy.Rational(3, 2), 3 * third), "decorated-pentagon": (1, 2 * third)}
    for name, (k, lattice) in product(("triangle", *stated), enumerate(lengths)):
        code = graph_code(name)
        labels = (label for letter in pauli.BASES for label in code.fiber(letter))
        least = min({sum(lengths[lattice][pauli.letter_at(u, i)] for i in range(code.blocks)) for u in labels})
        found = lattice_distance(compile_code(code, lattice).lattice)
        identical(found.squared if found else math.inf, least, "the search finds the least", graph=name, on=lattice)
        if name in stated:
            identical(least, stated[name][k], "it has the stated value", graph=name, on=lattice)
