"""How large the cases of each op get, and what no case can show, with the reason (VERIFY-16, VERIFY-17)."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

from graphgkp import limits
from graphgkp.protocol.features import features_of_op, is_within

_RECORDS = "decode decide sector_posterior"
_TABLES = "sector_table multiplicity sector_posterior"
_RUNS = "recursion shot"
_FUSIONS = "fusion fusion_shot"
_ONE_BLOCK = "closest_point wrapped_sum local_posterior local_decision local_rates"

_SIZES = {
    "pauli_product": limits.LEAVES,
    "carry": limits.LATTICE_MODES,
    "lattice_phase lattice_syndrome": limits.GENERATOR_MODES,
    "lattice_info closest_point wrapped_sum": limits.SEARCH_MODES,
    "noise_covariance": 2 * limits.GRAPH_BLOCKS,
    "graph_code signed_operator sector_of stabilizer_phase compile branch_lattice": 20,
    "accessibility reliability reliability_polynomial branch signed_outcomes select_branch": 20,
    f"decode decide {_RUNS}": 20,
    _FUSIONS: limits.FUSION_BLOCKS,
    # The work of these grows as 2^n, and so does the answer of the last four.
    "teleportation_pairs reliable_branch": 14,
    f"{_TABLES} mask_distribution": 8,
}
LARGEST = {op: size for ops, size in _SIZES.items() for op in ops.split()}
"""The size (`size_of`) that some committed case of the op reaches."""

WRONG_DEFAULTS = {
    "amplification": "before",
    "children": "teleport",
    "finish": "minimal",
    "interface": "block",
    "lattice": "hex",
    "order": "qqpp",
    "outer_policy": "minimal",
    "policy": "minimal",
    "rule": "closest-coset",
    "schedule": "transversal",
}
"""For each choice that a request may leave out, a value that is not its default."""


@dataclass(frozen=True)
class Exemption:
    ops: str
    """Names or patterns, separated by spaces."""
    patterns: str
    """Patterns, separated by commas."""
    reason: str

    def covers(self, op: str, name: str) -> bool:
        patterns = self.patterns.split(", ")
        return any(fnmatchcase(op, x) for x in self.ops.split()) and any(fnmatchcase(name, x) for x in patterns)


_COSETS = "closest_point wrapped_sum"
_MEASURING = "accessibility reliability reliability_polynomial branch select_branch reliable_branch recursion"
_DISCRETE = "lattice_phase carry stabilizer_phase"
_WITH_NOISE = f"{_ONE_BLOCK} noise_covariance mask_distribution {_RECORDS} {_TABLES} {_RUNS} bell_posterior {_FUSIONS}"
_BLIND_TO_SIGNS = (
    "sector_of accessibility reliability reliability_polynomial teleportation_pairs select_branch reliable_branch "
    "sector_table multiplicity shot fusion_shot"
)
_BLIND_TO_LOGICALS = "stabilizer_phase branch_lattice teleportation_pairs sector_table multiplicity"
_BLIND_TO_ORDER = f"{_BLIND_TO_LOGICALS} graph_code signed_* compile shot"

NEVER_VALID = (
    Exemption(_ONE_BLOCK, "*:joint", "There is one block."),
    Exemption("bell_posterior", "detector:joint", "The detector sees two coordinates."),
    Exemption(_COSETS, "lattice:list", "There is one lattice."),
    Exemption(_MEASURING, "task:memory", "The op measures single blocks."),
    Exemption("recursion select_branch", "policy:complete-syndrome", "The op measures single blocks."),
    Exemption(_RUNS, "*policy:fixed", "More than one word is right under it, so no case can hold an answer."),
    Exemption(f"{_FUSIONS} teleportation_pairs", "qubits:several", "The op is for modules of one qubit."),
    Exemption("injection", "readings:null", "Both homodynes are read."),
    Exemption("bell_posterior", "rule:hard", "The rule weighs single blocks."),
    Exemption("select_branch", "policy:reliable", "That is reliable_branch."),
    Exemption("sector_table multiplicity", "residuals:null", "The op needs every residual."),
    Exemption("local_rates mask_distribution", "lattice:d4", "The quadrature is for one mode."),
    Exemption("track_frames joint_frame", "steps.clifford:I", "A Clifford maps no letter to I."),
)
"""Features that a schema allows, and no valid input of the op has."""

NO_EFFECT = (
    Exemption("*", "*.name ignored", "A name is for people."),
    Exemption(_BLIND_TO_SIGNS, "* without its sign", "The op reads no outcome, and gives no sign."),
    Exemption("sector_posterior", "graph.logical_* without its sign", "A sector is named by an error in it."),
    Exemption(_BLIND_TO_LOGICALS, "graph*.logical_*", "The op names no logical."),
    Exemption(
        f"{_BLIND_TO_ORDER} {_MEASURING} {_FUSIONS}", "*.stabilizers:signed reversed", "The op reads no syndrome."
    ),
    Exemption("*", "lattice.logicals rounded", "They are halves of integers."),
    Exemption(_DISCRETE, "*generator rounded, lattice:rows rounded", "Only the integer Gram matrix counts."),
    Exemption(
        "carry stabilizer_phase",
        "lattice:square *, lattice:hex *, lattice:rectangular *, lattice:rows transposed",
        "Single-mode blocks have one Gram matrix.",
    ),
    Exemption(f"carry {_WITH_NOISE}", "lattice.phases *", "Sign bits change no probability and no carry."),
    Exemption(_COSETS, "lattice.logicals *", "The op has no classes."),
    Exemption(
        "noise_covariance",
        "lattice:square *, lattice:hex *, lattice:rectangular *, lattice:rows *, lattice.*",
        "Only the blocks' sizes count.",
    ),
    Exemption("local_rates mask_distribution", "lattice.order*", "The two orders agree on one mode."),
    Exemption("local_rates mask_distribution", "lattice.logicals *", "The rates do not name a class."),
    Exemption(_ONE_BLOCK, "*:list first for all, *:list reversed", "There is one block."),
    Exemption("local_decision decode sector_posterior", "thresholds.frame *", "The op accepts no frame."),
    Exemption(f"local_decision {_RECORDS} {_FUSIONS}", "thresholds.module *", "There is no child module."),
    Exemption(_RECORDS, "thresholds.by_basis *", "The record has its word already."),
    Exemption(_RECORDS, "rejected:retained *", "Only a null residual marks a block as rejected."),
    Exemption(_RECORDS, "task:memory as transport", "With the complete syndrome they are one task."),
    Exemption("local_rates mask_distribution", "rule:hard *, rule:* as hard", "Its rates are the exact rule's."),
    Exemption(
        "injection", "lattice:list *, lattice.phases *, rule:exact as hard, rule:hard as exact", "It reads two peaks."
    ),
    Exemption("select_branch", "policy:fixed *", "Any word that performs the task is right."),
    Exemption("sector_posterior", "pair ignored", "Sectors refer to no pair."),
    Exemption("carry stabilizer_phase noise_covariance", "lattice with a wrong default", "Each has one mode."),
    Exemption("parity_action bell_posterior", "error reversed, noise.loss:list reversed", "The two play one part."),
    Exemption("joint_frame", "steps.posterior *", "The joint table takes their place."),
)
"""Misreadings that change no answer of the op."""

NOT_AT_SIZE = (
    Exemption(
        "*",
        "graphs cut *, inner cut *, lost cut *, sector_priors cut *, observation cut *",
        "Their entries are not the blocks.",
    ),
    Exemption(_FUSIONS, "analyzer_failures cut *", "Its entries are not the blocks."),
    Exemption(_FUSIONS, "*readings cut *, readout_normals cut *", "Noisy readout joins the modules' 4^n sectors."),
    Exemption("carry", "lattice:list cut *", "Only a block of two modes would show, and that passes the limit."),
    Exemption("mask_distribution", "*:list cut *", "Each block that differs takes an integral of its own."),
)
"""Lists that no case must show to be read to their end at the op's largest size."""

NOT_IN_CONTEXT = (
    Exemption("carry stabilizer_phase noise_covariance", "lattice:list *", "Square and hexagonal blocks agree here."),
    Exemption("lattice_* closest_point wrapped_sum", "size *", "A large lattice has one form."),
    Exemption("*", "rejected:integrated *, rejected:retained *", "Integrals are slow, and `ignored` stands for all."),
    Exemption(_RECORDS, "lost * (*", "A word cannot use a lost block, so losses count with the complete syndrome."),
    Exemption("injection", "lattice* (*, rule* (*", "They count only beside the readings."),
    Exemption("*", "rule:hard * (beside *", "Its integrals are slow beside most features."),
    Exemption("*", "outer_policy* (beside *, inner * (beside *, inner first *", "They only name a word or a code."),
    Exemption("decode sector_posterior", "thresholds *", "They bound only the integral of a rejected record."),
    Exemption(
        "*",
        "syndrome * readout_variance), checks * readout_variance), policy:complete-syndrome * readout_variance)",
        "The complete syndrome has no readout.",
    ),
    Exemption(
        _COSETS,
        "generator *hex), order* *hex), observation *hex), detector* *hex)",
        "These fields come with a lattice of their own.",
    ),
    Exemption("reliable_branch", "available with W *", "Only a transport needs a whole block."),
    Exemption(
        "bell_posterior", "covariance:block * (alone), covariance:block * rule:*", "On square blocks they cancel."
    ),
)
"""Misreadings that no case must show in some or any context (VERIFY-20)."""


def valid_features(op: str) -> list[str]:
    return [feature for feature in features_of_op(op) if not any(x.covers(op, feature) for x in NEVER_VALID)]


def is_shorthand(feature: str) -> bool:
    """Whether an adapter must ask for the feature, since it takes a parser or a catalogue."""
    return is_within(feature, "reals") or feature.endswith((":catalogue", ":text", ":bits", ":css"))
