"""For each claim, a fault that it must notice.

Most are edits to the reference code under the claim. Where a claim is about the mathematics alone, its statement is
edited. Each is (module, attribute, old text, new text), with the module under `graphgkp.exact` or, after `topics.`,
under `graphgkp_proofs`. One that starts with `bounds.` is under `graphgkp`.
"""

_FORM = ("lattices.lattice", "symplectic_form", "[[0, 1], [-1, 0]]", "[[0, -1], [1, 0]]")
_NO_CROSS_TERM = ("lattices.lattice", "refined_phase", " - symplectic_product", "")
_NO_COCYCLE = ("codes.pauli", "product_sign", " + cocycle_value // 2", "")
_UNORIENTED = ("lattices.block", "orientation_sign", "2 - doubled_product % 4", "1")
_SWAPPED_LIFT = ("lattices.block", "Block.lift", "letter % 2 * e + letter // 2 * f", "letter % 2 * f + letter // 2 * e")
_NO_F = ("lattices.block", "Block.lift", " + letter // 2 * f", "")
_MULTIMODE_UNLIFTED = ("lattices.compilation", "ProductCode.lift", "(label, i)", "(label * (block.size == 2), i)")
_A_CHECK_SHORT = ("lattices.compilation", "_compile", "adjoin(code.checks)", "adjoin(code.checks[1:])")
_SUMS_FOR_MAXIMA = ("branches.convolution", "merge", "extreme(first, second, larger=True)", "first + second")
_SWAPPED_FRAME = ("branches.branch", "by_value_bit", "k ^ 1", "k")
_SYNDROME_DROPPED = (
    "decoding.sectors",
    "Inference._weigh",
    "self.syndrome << known",
    "0",
)
_SIGNS_DROPPED = ("branches.branch", "characters", "operator.sign + ", "")
_NO_SUPERSETS = ("branches.reliability", "_with_supersets", "range(blocks)", "range(1, blocks)")
_SWAPPED_ERASURE = ("branches.reliability", "reliability_polynomial", "left_shift(r)", "left_shift(r + 1)")
_HIGHEST_PIVOT = ("codes.code", "graph_code", "for vertex in near if", "for vertex in near[::-1] if")
_WRONG_ANGLE = ("decoding.controller", "angle_sign", "frame % 2", "frame // 2")
_LOOSE_HEX = ("lattices.block", "named_block", "sympy.root(3, 4)", "sympy.root(3, 4) * sympy.diag(2, sympy.S.Half)")
_DEFAULT_SECTION = (
    "codes.section",
    "pure_error_section",
    "words = printed[0]",
    "return Section(code, code.pure_errors[::-1])",
)

MUTANTS = {
    "displacement-operator": _FORM,
    "weyl-relations": _FORM,
    "gaussian-unitary-action": ("lattices.lattice", "symplectic_form", "[-1, 0]", "[1, 0]"),
    "product-phase": _NO_CROSS_TERM,
    "logical-paulis": _SWAPPED_LIFT,
    "comb-action": ("lattices.block", "Block.lift", "+ letter // 2 * f", "- letter // 2 * f"),
    "dual-generator": ("lattices.lattice", "Lattice.dual_coordinates", ".inv()", ".inv().transpose()"),
    "gram-determinant": ("lattices.lattice", "symplectic_form", "[-1, 0]", "[-2, 0]"),
    "code-dimension": ("lattices.lattice", "Lattice.dimension", "math.isqrt", "abs"),
    "single-mode-lattices": _LOOSE_HEX,
    "single-mode-distances": _LOOSE_HEX,
    "phase-refinement": _NO_CROSS_TERM,
    "phase-transport": ("lattices.lattice", "_combined", "combination_phase(gram, phases, row)", "0"),
    "pure-error-syndrome": ("lattices.lattice", "Lattice.pure_error", "-entry", "entry"),
    "square-cell": ("lattices.lattice", "Lattice.pure_error", "-entry", "entry"),
    "centred-cell-is-voronoi": ("topics.algebra.lattices", "centred_cell_is_voronoi", '"square"', '"hex"'),
    "pauli-cocycle": ("codes.pauli", "letter_cocycle", "2 * (a // 2) * (b % 2)", "2 * (b // 2) * (a % 2)"),
    "cocycle-law": ("codes.pauli", "letter_cocycle", "- product % 2", "- a % 2"),
    "pairing-additivity": ("codes.pauli", "_x_bits", "+ 2", "+ 0"),
    "signed-tableau-rule": _NO_COCYCLE,
    "input-fibers": (
        "codes.code",
        "graph_code",
        "(logical_x(root), rows[pivot])",
        "(logical_x(root), logical_x(root))",
    ),
    "progenitor-signs": ("codes.pauli", "third", "+ 1)", "+ 3)"),
    "stabilizer-sign-cocycle": _NO_COCYCLE,
    "family-catalogue": ("codes.catalogue", "catalogue_graph", ".split()]", ".split()[:-1]]"),
    "family-distances": ("codes.code", "StabilizerCode.distance", "(0, 1, 1, 1)", "(0, 1, 1, 0)"),
    "lift-pairing": _NO_F,
    "lift-is-faithful": _MULTIMODE_UNLIFTED,
    "lift-carry": ("lattices.compilation", "carry_bit", "- (a + b) % 2", "+ (a + b) % 2"),
    "compiled-determinant": _A_CHECK_SHORT,
    "square-pullback": _A_CHECK_SHORT,
    "hexagonal-switch": ("lattices.lattice", "direct_sum", "lattice.generator for", "lattice.generator.T for"),
    "logical-displacements": (
        "lattices.compilation",
        "CompiledCode.logical_displacement",
        "logical(letter)",
        "logical(1)",
    ),
    "compiled-distances": _A_CHECK_SHORT,
    "carry-intertwining": ("lattices.compilation", "carry_bit", "(a + b - (a + b) % 2) // 2", "0"),
    "blocks-are-oriented": ("lattices.block", "block_from_lattice", "phases=phases", "phases=lattice.phases"),
    "modules-are-oriented": _UNORIENTED,
    "signed-compilation": _NO_COCYCLE,
    "phase-closure": _NO_COCYCLE,
    "compiled-stabilizers": ("lattices.compilation", "ProductCode.adjoin", "c.sign for", "1 - c.sign for"),
    "compatibility-spaces": ("branches.branch", "constraints", "(X, Z)", "(X,)"),
    "branch-fibers": ("branches.branch", "representatives", "found[:-1])", "found[:-2])"),
    "branch-compilation": (
        "lattices.compilation",
        "ProductCode.adjoin",
        "self.lift(check.label)",
        "self.lift(check.label ^ 15 * (check.label == 5))",
    ),
    "branch-cosets": ("lattices.compilation", "CompiledCode.branch_lattice", "word, free)]", "word)]"),
    "pair-set": ("branches.pairs", "partners", "for block in high), low", "for block in high[1:]), low"),
    "branch-loop": (
        "branches.flagged",
        "lightest_pattern",
        "consider(Pattern(label))",
        "consider(Pattern(label & label - 1))",
    ),
    "signed-records": _SIGNS_DROPPED,
    "observed-syndrome": ("branches.branch", "Branch.restriction", "in self.checks", "in self.checks[::-1]"),
    "representative-independence": (
        "branches.branch",
        "characters",
        "pauli.occupied(operator.label)",
        "pauli.occupied(operator.label & -operator.label)",
    ),
    "accessibility": _NO_SUPERSETS,
    "policy-reaches-accessibility": (
        "branches.flagged",
        "lightest_pattern",
        "limits.GRAPH_BLOCKS)",
        "limits.GRAPH_BLOCKS)[:1]",
    ),
    "multivariate-polynomial": ("branches.reliability", "reliability_under", "mask[::-1]", "mask"),
    "loss-amplification": ("noise.channel", "loss_variance", "is Amplification.AFTER", "is Amplification.BEFORE"),
    "total-covariance": ("noise.channel", "Noise.on", '"feedforward", ', ""),
    "decibel-figures": ("noise.channel", "squeezing_decibels", "2 * exact", "exact"),
    "tail-bound": ("lattices.enumeration", "Form.line_bound", "2 * arb.pi()", "arb.pi()"),
    "tail-encloses": ("lattices.enumeration", "Form.tail", "(-radius / 2)", "(-radius)"),
    "coset-weights": ("noise.cosets", "GaussianLattice._poisson_sum", "angle.cos_pi()", "angle.cos()"),
    "poisson-limit": ("noise.cosets", "GaussianLattice._poisson_sum", "start=arb(1)", "start=arb(2)"),
    "quotient-sum": (
        "noise.observation",
        "observe",
        "+ covariance_matrix(detector",
        "+ 0 * covariance_matrix(detector",
    ),
    "comb-normalisation": _SWAPPED_LIFT,
    "square-posterior": ("noise.local", "decode_block", "exact_weight(priors[letter]) * weight", "weight"),
    "local-confidences": ("noise.local", "availability", "1 << basis", "8 >> basis"),
    "square-rates": ("noise.rates", "local_rates", "exact(gamma)", "exact(gamma) + exact(1e-6)"),
    "erasure-prior": ("topics.decoding.local", "erasure_prior", "sympy.diag(*priors).inv() * masses", "masses"),
    "sector-partition": ("codes.section", "Section.sector_of", " ^ self.pure_error(syndrome)", ""),
    "sector-recursion": ("codes.trellis", "contract", "key ^ shift", "key | shift"),
    "semiring-step": ("branches.convolution", "merge", "first + second", "first + second + 1"),
    "section-independence": ("decoding.sectors", "sector_weights", "section.errors != code.pure_errors", "False"),
    "transfer-on-sectors": _SWAPPED_FRAME,
    "multiplicity-factorisation": ("branches.convolution", "merge", "else extreme(", "else 2 * extreme("),
    "decoder-definition": _SUMS_FOR_MAXIMA,
    "joint-likelihood": (
        "decoding.likelihood",
        "_joint_factor",
        "pauli.letter_at(label, i)",
        "pauli.letter_at(label, 0)",
    ),
    "multiplicity-bound": (
        "decoding.decoder",
        "multiplicity_factors",
        "weight / largest[sector]",
        "largest[sector] / weight",
    ),
    "frame-error-probability": (
        "numbers.distribution",
        "Distribution.decide",
        "(self[winners[0]] / error)",
        "(1 / error)",
    ),
    "rejected-record-informs": ("branches.branch", "_misfits", "label & unmeasured | ", ""),
    "rejected-record-moves-closest-coset": _SUMS_FOR_MAXIMA,
    "rejected-record-under-correlation": (
        "noise.channel",
        "_assemble",
        "(owner[i], owner[j]): 1",
        "(owner[i], owner[i]): 1",
    ),
    "discarding-never-helps": ("branches.branch", "_misfits", "label & unmeasured", "label & unmeasured & bound // 3"),
    "equatorial-frame": _WRONG_ANGLE,
    "frame-update": ("decoding.controller", "next_frame", "transformed(x_image, z_image, frame)", "frame"),
    "soft-frame-update": ("decoding.controller", "Step.advance", "self.byproduct", "0"),
    "equatorial-outcome": _WRONG_ANGLE,
    "recursive-lattice": ("lattices.lattice", "direct_sum", "phase for lattice", "1 - phase for lattice"),
    "deeper-lattices": (
        "lattices.compilation",
        "CompiledCode.as_block",
        "self.lattice, signed)",
        "self.lattice, signed[::-1])",
    ),
    "posterior-recursion": (
        "recursion.modules",
        "Encoded.run",
        "result.weights for result",
        "dict.fromkeys(range(4), arb(1)) for result",
    ),
    "dual-shifts": _MULTIMODE_UNLIFTED,
    "fusion-partition": ("fusion.bell", "sector_label", "sector % 2 * DUAL_SHIFTS[0]", "sector % 2 * PARITIES[0]"),
    "bell-homodyne": ("fusion.bell", "BellPair.homodyne_map", "row_join(-second", "row_join(second"),
    "bell-likelihood": ("fusion.bell", "observe_bell", "is not Quadrature(missing)", "is Quadrature(missing)"),
    "fusion-posterior": ("fusion.run", "_Fuser.flips", "checks, syndrome)", "checks, 0)"),
    "triangle-example": _SWAPPED_LIFT,
    "cube-matrix": _HIGHEST_PIVOT,
    "pentagon-matrix": _HIGHEST_PIVOT,
    "cube-polynomial": _SWAPPED_ERASURE,
    "cube-branch": ("branches.branch", "Branch.restriction", "in self.checks", "in self.checks[::-1]"),
    "cube-outcome-map": _DEFAULT_SECTION,
    "cube-posterior": _SYNDROME_DROPPED,
    "pentagon-polynomial": ("branches.pairs", "partners", "for block in high), low", "for block in high[1:]), low"),
    "pentagon-fixed-point": ("branches.reliability", "fixed_points", "1 - ERASURE", "ERASURE"),
    "pentagon-certificates": (
        "branches.branch",
        "characters",
        "by_value_bit(branch.task, branch.observables)",
        "branch.observables",
    ),
    "parity-byproduct": _SIGNS_DROPPED,
    "pentagon-frame-maps": _SWAPPED_FRAME,
    "pentagon-posteriors": (
        "decoding.sectors",
        "Inference._weigh",
        "transfer_labels(branch)",
        "transfer_labels(branch)[::-1]",
    ),
    "pentagon-controller": ("decoding.controller", "step_of", "decoding.characters.raw", "0"),
    "rounded-functions": ("bounds.rounding", "exp", "_EXP_SERIES", "_EXP_SERIES[4:]"),
    "channel-order": ("bounds.failure.channels", "split", "(ratio - low) / (high - low), 0.0", "1.0, 0.0"),
    "block-enclosure": ("bounds.failure.blocks", "_plane_tables", "(bit + row * across)", "bit"),
    "module-enclosure": ("bounds.failure.words", "union_bound", "value * sums[block]", "value * sums[block] / 3"),
    "log-odds-error": ("bounds.error.worst", "worst_error", "total = abs(", "total = 0.5 * abs("),
    "cube-basin": ("bounds.threshold.certificate", "_union_step", "value if value", "value / 2 if value"),
}

BROKEN_TWINS = {
    "contract-letter-pairing": ("codes.pauli", "letter_pairing", ")) % 2", "))"),
    "contract-letter-product": ("codes.pauli", "letter_product", "((a // 2 + b // 2) % 2)", "((a + b) // 2 % 2)"),
    "contract-letter-cocycle": ("codes.pauli", "letter_cocycle", "2 * (a // 2) * (b % 2)", "2 * (b // 2) * (a % 2)"),
    "contract-product-sign": _NO_COCYCLE,
    "contract-refined-phase": _NO_CROSS_TERM,
    "contract-combination-phase": ("lattices.lattice", "combination_phase", "coefficients[j] * phases[j]", "phases[j]"),
    "contract-centred": (
        "lattices.lattice",
        "centred",
        "2 * numerator + denominator",
        "2 * numerator + denominator - 1",
    ),
    "contract-orientation-sign": _UNORIENTED,
    "contract-carry-bit": ("lattices.compilation", "carry_bit", "- (a + b) % 2", "+ (a + b) % 2"),
    "contract-allows": ("branches.pattern", "allows", "letter == 0 or ", ""),
    "contract-parity-action": ("fusion.bell", "parity_action", "2 * ((first + second) % 2)", "2 * (first % 2)"),
    "contract-transformed": ("decoding.controller", "transformed", "if frame // 2", "if frame == 2"),
    "contract-angle-sign": _WRONG_ANGLE,
    "contract-corrected-bit": ("decoding.controller", "corrected_bit", "frame // 2", "frame"),
}
"""The contracted function itself, with one fault."""
