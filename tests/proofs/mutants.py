"""For each claim, a fault that it must notice.

Most are edits to the reference code under the claim. Where a claim is about the mathematics alone, its statement is
edited. Each is (module, attribute, old text, new text), with the module under `graphgkp.exact` or, after `topics.`,
under `graphgkp_proofs`.
"""

_FORM = ("lattice", "symplectic_form", "[[0, 1], [-1, 0]]", "[[0, -1], [1, 0]]")
_NO_CROSS_TERM = ("lattice", "refined_phase", " - symplectic_product", "")
_NO_COCYCLE = ("pauli", "product_sign", " + cocycle_value // 2", "")
_UNORIENTED = ("block", "orientation_sign", "2 - doubled_product % 4", "1")
_SWAPPED_LIFT = ("block", "Block.lift", "letter % 2 * e + letter // 2 * f", "letter % 2 * f + letter // 2 * e")
_NO_F = ("block", "Block.lift", " + letter // 2 * f", "")
_MULTIMODE_UNLIFTED = ("compilation", "ProductCode.lift", "(label, i)", "(label * (block.size == 2), i)")
_A_CHECK_SHORT = ("compilation", "_compile", "adjoin(code.checks)", "adjoin(code.checks[1:])")
_SUMS_FOR_MAXIMA = ("convolution", "merge", "first.max(second)", "first + second")
_SWAPPED_FRAME = ("branch", "Branch.transfer", "reversed(self.observables)", "self.observables")
_SYNDROME_DROPPED = ("sectors", "infer", "section.error_in(sector)", "section.error_in(Sector(0, sector.letter))")
_SIGNS_DROPPED = ("branch", "characters", "operator.sign + ", "")
_NO_SUPERSETS = ("reliability", "_with_supersets", "range(blocks)", "range(1, blocks)")
_SWAPPED_ERASURE = ("reliability", "reliability_polynomial", "ERASURE**r", "ERASURE ** (r + 1)")
_HIGHEST_PIVOT = ("code", "graph_code", "graph.neighbours(graph.input)", "graph.neighbours(graph.input)[::-1]")
_WRONG_ANGLE = ("controller", "angle_sign", "frame % 2", "frame // 2")
_LOOSE_HEX = ("block", "named_block", "sympy.root(3, 4)", "sympy.root(3, 4) * sympy.diag(2, sympy.S.Half)")
_DEFAULT_SECTION = (
    "section",
    "pure_error_section",
    "words = printed[0]",
    "return Section(code, code.pure_errors[::-1])",
)

MUTANTS = {
    "displacement-operator": _FORM,
    "weyl-relations": _FORM,
    "gaussian-unitary-action": ("lattice", "symplectic_form", "[-1, 0]", "[1, 0]"),
    "product-phase": _NO_CROSS_TERM,
    "logical-paulis": _SWAPPED_LIFT,
    "comb-action": ("block", "Block.lift", "+ letter // 2 * f", "- letter // 2 * f"),
    "dual-generator": ("lattice", "Lattice.dual_coordinates", ".inv()", ".inv().transpose()"),
    "gram-determinant": ("lattice", "symplectic_form", "[-1, 0]", "[-2, 0]"),
    "code-dimension": ("lattice", "Lattice.dimension", "math.isqrt", "abs"),
    "single-mode-lattices": _LOOSE_HEX,
    "single-mode-distances": _LOOSE_HEX,
    "phase-refinement": _NO_CROSS_TERM,
    "phase-transport": ("lattice", "_combined", "combination_phase(gram, phases, row)", "0"),
    "pure-error-syndrome": ("lattice", "Lattice.pure_error", "-entry", "entry"),
    "square-cell": ("lattice", "Lattice.pure_error", "-entry", "entry"),
    "centred-cell-is-voronoi": ("topics.lattices", "centred_cell_is_voronoi", '"square"', '"hex"'),
    "pauli-cocycle": ("pauli", "letter_cocycle", "2 * (a // 2) * (b % 2)", "2 * (b // 2) * (a % 2)"),
    "cocycle-law": ("pauli", "letter_cocycle", "- product % 2", "- a % 2"),
    "pairing-additivity": ("pauli", "_x_bits", "+ 2", "+ 0"),
    "signed-tableau-rule": _NO_COCYCLE,
    "input-fibers": ("code", "graph_code", "logical_z=code_part(pivot)", "logical_z=code_part(graph.input)"),
    "progenitor-signs": ("pauli", "third", "+ 1)", "+ 3)"),
    "stabilizer-sign-cocycle": _NO_COCYCLE,
    "family-catalogue": ("catalogue", "catalogue_graph", ".split()]", ".split()[:-1]]"),
    "family-distances": ("code", "StabilizerCode.distance", "min(min(", "max(min("),
    "lift-pairing": _NO_F,
    "lift-is-faithful": _MULTIMODE_UNLIFTED,
    "lift-carry": ("compilation", "carry_bit", "- (a + b) % 2", "+ (a + b) % 2"),
    "compiled-determinant": _A_CHECK_SHORT,
    "square-pullback": _A_CHECK_SHORT,
    "hexagonal-switch": ("lattice", "direct_sum", "lattice.generator for", "lattice.generator.T for"),
    "logical-displacements": ("compilation", "CompiledCode.logical_displacement", "logical(letter)", "logical(1)"),
    "compiled-distances": _A_CHECK_SHORT,
    "carry-intertwining": ("compilation", "carry_bit", "(a + b - (a + b) % 2) // 2", "0"),
    "blocks-are-oriented": ("block", "block_from_lattice", "phases=phases", "phases=lattice.phases"),
    "modules-are-oriented": _UNORIENTED,
    "signed-compilation": _NO_COCYCLE,
    "phase-closure": _NO_COCYCLE,
    "compiled-stabilizers": ("compilation", "ProductCode.adjoin", "c.sign for", "1 - c.sign for"),
    "compatibility-spaces": ("branch", "constraints", "(X, Z)", "(X,)"),
    "branch-fibers": ("gf2", "Coset.orthogonal_to", "offset ^= pivot", "pass"),
    "branch-compilation": (
        "compilation",
        "ProductCode.adjoin",
        "self.lift(check.label)",
        "self.lift(check.label ^ 15 * (check.label == 5))",
    ),
    "branch-cosets": ("compilation", "CompiledCode.branch_lattice", "word, free)]", "word)]"),
    "pair-set": ("pairs", "partners", "for block in high), low", "for block in high[1:]), low"),
    "branch-loop": ("policy", "lightest_pattern", "consider(Pattern(label))", "consider(Pattern(label & label - 1))"),
    "signed-records": _SIGNS_DROPPED,
    "observed-syndrome": ("branch", "Branch.restriction", "in self.checks", "in self.checks[::-1]"),
    "representative-independence": (
        "branch",
        "characters",
        "pauli.support(operator.label)",
        "list(pauli.support(operator.label))[:1]",
    ),
    "accessibility": _NO_SUPERSETS,
    "policy-reaches-accessibility": (
        "policy",
        "lightest_pattern",
        "x_representatives(code)",
        "x_representatives(code)[:1]",
    ),
    "multivariate-polynomial": ("reliability", "reliability_under", "mask[::-1]", "mask"),
    "loss-amplification": ("noise", "loss_variance", "is Amplification.AFTER", "is Amplification.BEFORE"),
    "total-covariance": ("noise", "Noise.on", '"feedforward", ', ""),
    "decibel-figures": ("noise", "squeezing_decibels", "2 * exact", "exact"),
    "tail-bound": ("enumeration", "Form.line_bound", "2 * arb.pi()", "arb.pi()"),
    "tail-encloses": ("enumeration", "Form.tail", "(-radius / 2)", "(-radius)"),
    "coset-weights": ("cosets", "GaussianLattice._poisson_sum", "angle.cos_pi()", "angle.cos()"),
    "poisson-limit": ("cosets", "GaussianLattice._poisson_sum", "start=arb(1)", "start=arb(2)"),
    "quotient-sum": ("observation", "observe", "+ covariance_matrix(detector", "+ 0 * covariance_matrix(detector"),
    "comb-normalisation": _SWAPPED_LIFT,
    "square-posterior": ("local", "decode_block", "ball(priors[letter]) * weight", "weight"),
    "local-confidences": ("local", "availability", "1 << basis", "8 >> basis"),
    "square-rates": ("regions", "local_rates", "float(exact(gamma))", "float(exact(gamma)) + 1e-6"),
    "erasure-prior": ("topics.local", "erasure_prior", "sympy.diag(*priors).inv() * masses", "masses"),
    "sector-partition": ("section", "Section.sector_of", " ^ self.pure_error(syndrome)", ""),
    "sector-recursion": ("convolution", "convolve", "key ^ shift", "key | shift"),
    "semiring-step": ("convolution", "merge", "first + second", "first + second + 1"),
    "section-independence": ("sectors", "sector_weights", "section.errors != code.pure_errors", "False"),
    "transfer-on-sectors": _SWAPPED_FRAME,
    "multiplicity-factorisation": ("convolution", "merge", "first.max(second)", "2 * first.max(second)"),
    "decoder-definition": _SUMS_FOR_MAXIMA,
    "joint-likelihood": ("likelihood", "_joint_factor", "pauli.letter_at(label, i)", "pauli.letter_at(label, 0)"),
    "multiplicity-bound": ("decoder", "multiplicity_factors", "weight / largest[sector]", "largest[sector] / weight"),
    "frame-error-probability": ("distribution", "Distribution.decide", "(self[winners[0]] / error)", "(1 / error)"),
    "rejected-record-informs": ("branch", "constraints", "if letter else (X, Z)", "if letter else ()"),
    "rejected-record-moves-closest-coset": _SUMS_FOR_MAXIMA,
    "rejected-record-under-correlation": ("noise", "_assemble", "(owner[i], owner[j]): 1", "(owner[i], owner[i]): 1"),
    "discarding-never-helps": ("branch", "constraints", "if letter else (X, Z)", "if letter else (X,)"),
    "equatorial-frame": _WRONG_ANGLE,
    "frame-update": ("controller", "next_frame", "transformed(x_image, z_image, frame)", "frame"),
    "soft-frame-update": ("controller", "Step.advance", "self.byproduct", "0"),
    "equatorial-outcome": _WRONG_ANGLE,
    "recursive-lattice": ("lattice", "direct_sum", "phase for lattice", "1 - phase for lattice"),
    "deeper-lattices": ("compilation", "CompiledCode.as_block", "for x in logicals]", "for x in logicals[::-1]]"),
    "posterior-recursion": (
        "recursion",
        "_Protocol.run",
        "in wire.weights.items()",
        "in dict.fromkeys(range(4), arb(1)).items()",
    ),
    "dual-shifts": _MULTIMODE_UNLIFTED,
    "fusion-partition": ("bell", "sector_label", "sector % 2 * DUAL_SHIFTS[0]", "sector % 2 * PARITIES[0]"),
    "bell-homodyne": ("bell", "BellPair.homodyne_map", "row_join(-second", "row_join(second"),
    "bell-likelihood": ("bell", "observe_bell", "is not Quadrature(missing)", "is Quadrature(missing)"),
    "fusion-posterior": ("fusion", "_flip_posterior", "syndrome << 2", "0"),
    "triangle-example": _SWAPPED_LIFT,
    "cube-matrix": _HIGHEST_PIVOT,
    "pentagon-matrix": _HIGHEST_PIVOT,
    "cube-polynomial": _SWAPPED_ERASURE,
    "cube-branch": ("branch", "Branch.restriction", "in self.checks", "in self.checks[::-1]"),
    "cube-outcome-map": _DEFAULT_SECTION,
    "cube-posterior": _SYNDROME_DROPPED,
    "pentagon-polynomial": ("pairs", "partners", "for block in high), low", "for block in high[1:]), low"),
    "pentagon-fixed-point": ("reliability", "fixed_points", "1 - ERASURE", "ERASURE"),
    "pentagon-certificates": ("branch", "characters", "reversed(branch.observables)", "branch.observables"),
    "parity-byproduct": _SIGNS_DROPPED,
    "pentagon-frame-maps": _SWAPPED_FRAME,
    "pentagon-posteriors": _SYNDROME_DROPPED,
    "pentagon-controller": ("controller", "step_of", "decoding.characters.raw", "0"),
}

BROKEN_TWINS = {
    "contract-letter-pairing": ("pauli", "letter_pairing", ")) % 2", "))"),
    "contract-letter-product": ("pauli", "letter_product", "((a // 2 + b // 2) % 2)", "((a + b) // 2 % 2)"),
    "contract-letter-cocycle": ("pauli", "letter_cocycle", "2 * (a // 2) * (b % 2)", "2 * (b // 2) * (a % 2)"),
    "contract-product-sign": _NO_COCYCLE,
    "contract-refined-phase": _NO_CROSS_TERM,
    "contract-combination-phase": ("lattice", "combination_phase", "coefficients[j] * phases[j]", "phases[j]"),
    "contract-centred": ("lattice", "centred", "2 * numerator + denominator", "2 * numerator + denominator - 1"),
    "contract-orientation-sign": _UNORIENTED,
    "contract-carry-bit": ("compilation", "carry_bit", "- (a + b) % 2", "+ (a + b) % 2"),
    "contract-allows": ("policy", "allows", "letter == 0 or ", ""),
    "contract-parity-action": ("bell", "parity_action", "2 * ((first + second) % 2)", "2 * (first % 2)"),
    "contract-transformed": ("controller", "transformed", "if frame // 2", "if frame == 2"),
    "contract-angle-sign": _WRONG_ANGLE,
    "contract-corrected-bit": ("controller", "corrected_bit", "frame // 2", "frame"),
}
"""The contracted function itself, with one fault."""
