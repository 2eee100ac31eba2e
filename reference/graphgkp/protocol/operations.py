"""The table of ops: what each takes and gives, in pipeline order (PROTOCOL-5 to PROTOCOL-15)."""

from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import partial

from graphgkp.errors import InputError
from graphgkp.protocol import shapes
from graphgkp.protocol.shapes import (
    BIT,
    BOOLEAN,
    FLAGS,
    INTEGER,
    LETTER,
    MATRIX,
    REAL,
    REALS,
    SIGNED_WORD,
    WORD,
    Graded,
    Output,
    Schema,
    either,
    keyed,
    list_of,
    map_of,
    nullable,
    object_of,
    one_of,
)


@dataclass(frozen=True)
class Operation:
    name: str
    stage: str
    clauses: tuple[str, ...]
    required: tuple[str, ...]
    optional: tuple[str, ...]
    outputs: dict[str, Output]

    @property
    def fields(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def input_schema(self) -> Schema:
        required, optional = ({name: shapes.FIELDS[name] for name in names} for names in (self.required, self.optional))
        return object_of(required, optional)

    @property
    def output_schema(self) -> Schema:
        always, sometimes = (
            {name: output.schema for name, output in self.outputs.items() if output.optional is optional}
            for optional in (False, True)
        )
        return object_of(always, sometimes)


_equal = partial(Output, Graded.EQUAL)
_relative = partial(Output, Graded.RELATIVE)
_absolute = partial(Output, Graded.ABSOLUTE)
_choice = partial(Output, Graded.PREDICATE)
_extra = partial(Output, Graded.NEVER)


def _sometimes(**outputs: Output) -> dict[str, Output]:
    return {name: replace(output, optional=True) for name, output in outputs.items()}


OPERATIONS: dict[str, Operation] = {}


def _op(stage: str, name: str, clauses: str, fields: str, /, **outputs: Output) -> None:
    """Add an op. In `fields`, those after the bar are optional."""
    required, _, optional = fields.partition("|")
    names = (tuple(part.split()) for part in (clauses, required, optional))
    OPERATIONS[name] = Operation(name, stage, next(names), next(names), next(names), outputs)


_CLASSES = keyed("IXYZ", REAL)
_BITS = list_of(REAL, 2)
_POSTERIOR = _sometimes(outcome=_relative(REALS), frame=_relative(map_of(REAL)))
_VALUE = either(INTEGER, WORD)
_MARGINAL = {"type": ["array", "object"], "items": REAL, "additionalProperties": REAL}
_DECODED = _POSTERIOR | _sometimes(
    likeliest=_choice(_VALUE), error=_choice(REAL), marginals=_choice(list_of(_MARGINAL)), pair=_extra(list_of(WORD))
)
_OUTPUTS = _sometimes(outputs=_equal(list_of(INTEGER)))
_LATTICE = {"dimension": _equal(INTEGER), "generator": _choice(MATRIX), "phases": _choice(list_of(BIT))}
_PATTERN = {"word": _choice(nullable(WORD)), "output": _choice(nullable(INTEGER))}
_PATTERN |= _sometimes(outputs=_choice(list_of(INTEGER)))
_SECTORS = _choice(list_of(object_of({"error": WORD, "probability": REAL})))
_STATUS = one_of("accepted", "inaccessible", "low_confidence")
_NOISE = "lattice covariance noise"
_SEEN = "offset covariance | lattice generator order observation detector"
_RECORD = (
    f"graph residuals task | {_NOISE} rule word outcomes pair incoming_frame readings readout_variance syndrome checks "
    "rejected thresholds sector_priors lost"
)
_STRATEGY = f"{_NOISE} rule policy outer_policy word thresholds interface rejected children lost"
_RUN = {
    "status": _equal(_STATUS),
    "word": _equal(WORD),
    **_POSTERIOR,
    **_sometimes(output=_equal(INTEGER)),
    **_OUTPUTS,
    "rejected_blocks": _equal(INTEGER),
    "inaccessible_modules": _equal(list_of(INTEGER)),
    "low_confidence_modules": _equal(list_of(INTEGER)),
}
_FUSING = f"{_NOISE} rule schedule margin thresholds interface finish analyzer_failures inner lost"
_FUSED = {
    "status": _equal(one_of("accepted", "partial_erasure", "full_erasure")),
    "attempts": _equal(list_of(INTEGER)),
    "word": _equal(WORD),
    "posterior": _relative(list_of(REAL, 4)),
}

# fmt: off
_op("pauli", "pauli_product", "PAULI-2 PAULI-3", "left right",
    pairing=_equal(BIT), word=_equal(WORD), phase=_equal(one_of(0, 1, 2, 3)))

_op("code", "graph_code", "CODE-1 CODE-2 CODE-3 CODE-6", "graph",
    blocks=_equal(INTEGER), distance=_equal(INTEGER), checks=_choice(list_of(SIGNED_WORD)),
    logical_x=_choice(SIGNED_WORD), logical_z=_choice(SIGNED_WORD),
    **_sometimes(logicals=_choice(list_of(list_of(SIGNED_WORD, 2)))))
_op("code", "signed_operator", "CODE-4", "graph word", **{"class": _equal(WORD), "sign": _equal(BIT)})
_op("code", "sector_of", "CODE-5 SECTOR-2", "graph error | section",
    **{"pure_error": _equal(WORD), "class": _equal(WORD), "syndrome": _extra(list_of(BIT))})

_op("lattice", "lattice_info", "LATTICE-3 LATTICE-7 LATTICE-10", "generator | order",
    dimension=_equal(INTEGER), distance=_relative(nullable(REAL)), exact=_extra(BOOLEAN))
_op("lattice", "lattice_phase", "LATTICE-4", "generator point | order phases", phase=_equal(BIT))
_op("lattice", "lattice_syndrome", "LATTICE-6", "generator displacement | order",
    syndrome=_absolute(REALS), pure_error=_absolute(REALS))
_op("lattice", "carry", "COMPILE-1 COMPILE-2", "left right | lattice", carry=_equal(list_of(INTEGER)))
_op("lattice", "stabilizer_phase", "COMPILE-7", "graph word point | lattice", phase=_equal(BIT))
_op("lattice", "compile", "COMPILE-3 COMPILE-4 COMPILE-5 RECUR-2", "graphs | lattice",
    **_LATTICE, logical_x=_choice(REALS), logical_z=_choice(REALS))
_op("lattice", "branch_lattice", "COMPILE-6", "graph word | lattice available", **_LATTICE)

_op("accessibility", "accessibility", "RELY-1 RELY-2", "graph task", counts=_equal(list_of(INTEGER)))
_op("accessibility", "reliability", "RELY-2 RELY-3", "graph task | erasures masks", probability=_relative(REAL))
_op("accessibility", "reliability_polynomial", "RELY-2 RELY-4", "graph task",
    coefficients=_equal(list_of(INTEGER)), fixed_points=_absolute(nullable(REALS)))

_op("branch", "teleportation_pairs", "BRANCH-4", "graph", counts=_equal(list_of(INTEGER)))
_op("branch", "branch", "BRANCH-2 BRANCH-3 BRANCH-4 BRANCH-5", "graph task word",
    accessible=_equal(BOOLEAN), checks=_choice(list_of(SIGNED_WORD)),
    **_sometimes(observables=_choice(list_of(SIGNED_WORD)), output=_equal(INTEGER),
                 orientation=_equal(list_of(LETTER, 2))), **_OUTPUTS)
_op("branch", "signed_outcomes", "BRANCH-6", "graph word outcomes operators | incoming_frame",
    bits=_equal(list_of(BIT)))
_op("branch", "select_branch", "POLICY-1 POLICY-2 POLICY-3", "graph task available | policy word", **_PATTERN)

_op("noise", "noise_variance", "NOISE-1 NOISE-2 NOISE-4", "sigma loss | amplification",
    variance=_relative(REAL), loss_db=_absolute(REAL), squeezing_db=_absolute(nullable(REAL)))
_op("noise", "noise_covariance", "NOISE-3", "blocks noise | lattice", covariance=_absolute(MATRIX))

_op("coset", "closest_point", "COSET-1 COSET-5", _SEEN,
    energy=_absolute(REAL), closest=_choice(REALS), ties=_extra(MATRIX))
_op("coset", "wrapped_sum", "COSET-2 COSET-3 COSET-4 COSET-5", _SEEN, sum=_relative(REAL))

_op("local", "local_posterior", "LOCAL-1 LOCAL-2", f"residual | {_NOISE} rule prior", posterior=_relative(_CLASSES))
_op("local", "local_decision", "LOCAL-3 LOCAL-4 LOCAL-5 NUM-4", f"residual | {_NOISE} rule prior thresholds interface",
    posterior=_relative(_CLASSES), decision=_choice(LETTER), winners=_extra(list_of(LETTER)),
    confidence=_absolute(REAL), basis_confidence=_absolute(keyed("XYZ", REAL)), available=_choice(FLAGS))
_op("local", "local_rates", "LOCAL-6", f"gamma | {_NOISE} rule",
    erasure=_relative(REAL), accepted_error=_relative(REAL))
_op("local", "mask_distribution", "NOISE-5", f"blocks gamma | {_NOISE} rule", masks=_relative(map_of(REAL)))
_op("local", "reliable_branch", "POLICY-4", "graph task posteriors | available",
    expected_error=_choice(nullable(REAL)), **_PATTERN)

_op("sector", "sector_table", "SECTOR-4 SECTOR-5 SECTOR-6", f"graph residuals | {_NOISE} rule sector_priors",
    sectors=_SECTORS)
_op("sector", "multiplicity", "SECTOR-10", f"graph residuals | {_NOISE}",
    sectors=_choice(list_of(object_of({"error": WORD, "factor": REAL}))))
_op("sector", "sector_posterior", "SECTOR-3 SECTOR-9", _RECORD, sectors=_SECTORS)

_op("frame", "decode", "FRAME-1 FRAME-2", _RECORD, **_DECODED)
_op("frame", "decide", "FRAME-2 FRAME-3 FRAME-4", _RECORD,
    **_DECODED, **_sometimes(byproduct=_equal(WORD)),
    decision=_choice(_VALUE), winners=_extra(list_of(_VALUE)), confidence=_absolute(REAL), status=_choice(_STATUS))

_op("controller", "track_frames", "CONTROL-1 CONTROL-2", "steps | frames",
    hard=_choice(list_of(LETTER)), soft=_relative(list_of(_CLASSES)))
_op("controller", "joint_frame", "CONTROL-3", "steps joint", frame=_relative(_CLASSES))
_op("controller", "equatorial", "CONTROL-4 CONTROL-5", "bloch theta frames | estimate povm",
    angle=_absolute(REAL), raw=_absolute(_BITS), corrected=_absolute(_BITS))
_op("controller", "injection", "CONTROL-6", "theta frames | resource_error readings readout_variance lattice rule",
    frames=_relative(_CLASSES), estimate=_choice(LETTER), angle=_choice(REAL), error=_relative(REAL))

_op("recursion", "recursion", "RECUR-3 RECUR-4 RECUR-5 RECUR-6",
    f"graphs task residuals | outcomes {_STRATEGY} readings readout_variance", **_RUN)
_op("recursion", "shot", "RECUR-3 RECUR-4 RECUR-5 RECUR-6",
    f"graphs task residuals error | {_STRATEGY} readout_normals readout_variance", **_RUN | {"word": _extra(WORD)})

_op("fusion", "parity_action", "FUSION-1", "error", xx=_equal(BIT), zz=_equal(BIT))
_op("fusion", "bell_lattice", "FUSION-2", "| lattice", **_LATTICE)
_op("fusion", "bell_posterior", "FUSION-3", f"record | {_NOISE} rule detector missing parity_prior",
    posterior=_relative(list_of(REAL, 4)))
_op("fusion", "fusion", "FUSION-4 FUSION-5 FUSION-6 FUSION-7",
    f"graphs residuals | outcomes bell_outcomes {_FUSING} readings bell_readings readout_variance", **_FUSED)
_op("fusion", "fusion_shot", "FUSION-4 FUSION-5 FUSION-6 FUSION-7",
    f"graphs residuals error | {_FUSING} readout_normals readout_variance", **_FUSED)
_op("fusion", "boosted_fusion", "FUSION-8", "loss | boosts", success=_relative(REAL))
# fmt: on

_COMPARING = ("closest_point", "local_decision", "reliable_branch", "decide", "track_frames", "equatorial")
for _name in (*_COMPARING, "recursion", "shot", "fusion", "fusion_shot"):
    OPERATIONS[_name].outputs.update(_sometimes(undecided=_extra(BOOLEAN)))

STAGES = tuple(dict.fromkeys(operation.stage for operation in OPERATIONS.values()))


def operation_named(name: object) -> Operation:
    if isinstance(name, str) and name in OPERATIONS:
        return OPERATIONS[name]
    near = get_close_matches(str(name)[:60].lower(), OPERATIONS, 1)
    mend = f"Did you mean {near[0]!r}?" if near else f"The ops are: {', '.join(OPERATIONS)}."
    raise InputError("unknown_op", f"No op is named {name!r:.60}. {mend}")
