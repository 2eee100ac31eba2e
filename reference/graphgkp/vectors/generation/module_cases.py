"""The committed cases of the stages sector, frame, controller, recursion and fusion."""

from collections.abc import Iterator
from functools import partial
from itertools import product

from graphgkp.protocol.request import Request
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.block_cases import SCALE_MISTAKES
from graphgkp.vectors.generation.families import RULES, Family, answered, around, edges, on, random_cases, refused
from graphgkp.vectors.generation.inputs import INPUTS, record
from graphgkp.vectors.generation.parts import Parts
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft

_MODERATE = (0.046875, 0.0625, 0.078125)
_CLOSEST = Setting(rules=["closest-coset"], variances=_MODERATE)
_independent = partial(record, correlate=False)
_TRIANGLE: Json = {
    "graph": edges("triangle"),
    "lattice": "square",
    "covariance": 0.046875,
    "residuals": [[0.25, -0.125], [0.0625, 0.3125]],
    "word": "YY",
    "outcomes": [0, 1],
    "task": "Y",
    "rule": "exact",
}


def _has_minus_sign(fields: Json) -> bool:
    branch = Request(fields).branch
    return any(operator.sign for operator in branch.checks + branch.observables)


def _frame_depends_on_syndrome(fields: Json) -> bool:
    branch = Request(fields).branch
    return bool(branch.checks) and any(map(branch.transfer, branch.code.pure_errors))


def _with_priors(op: str, parts: Parts) -> Json:
    fields = INPUTS[op](parts)
    errors = ("I" * len(fields["residuals"]), Request(fields).code.logical_x.text(len(fields["residuals"]))[1:])
    weights = ({"weight": parts.draws.between(1, 16) / 4, "normalizer": parts.draws.between(1, 8) / 2} for _ in errors)
    return fields | {"sector_priors": [{"error": error} | each for error, each in zip(errors, weights, strict=True)]}


def _with_readings(parts: Parts) -> Json:
    fields = _independent(parts)
    readings = [
        None if bit is None else bit + 2 * parts.draws.signed(1) + parts.draws.dyadic(0.5)
        for bit in fields.pop("outcomes")
    ]
    return fields | {"readings": readings, "readout_variance": parts.draws.pick([0.015625, 0.0625])}


def _with_lost_record(mode: str, parts: Parts) -> Json:
    """The first block that is not used has no residual. Without one, nothing is returned and it is drawn again."""
    fields = record(parts, correlate=mode == "ignored" and parts.draws.one_in(2))
    spare = [i for i, letter in enumerate(fields["word"]) if letter == "I" and i != Request(fields).branch.output]
    if not spare:
        return {}
    fields["residuals"][spare[0]] = None
    return fields | {"rejected": mode, "thresholds": {"local": 1}}


def sectors() -> Iterator[Draft]:
    op = "sector_table"
    yield from Family(op, "cube", "All 256 sectors of the cube.").drawn(2, on("cube", variances=_MODERATE))
    yield from Family(op, "closest", "Labels of one sector are maximised, not summed.", "rule-swapped").drawn(
        4, _CLOSEST
    )
    yield from Family(op, "correlated", "The joint likelihood.", "correlations-dropped quadrature-order").drawn(
        4, on("triangle"), where=lambda fields: isinstance(fields["covariance"], list)
    )
    yield from Family(op, "underflow", "Most sectors underflow.", "underflow").drawn(
        2, on("family-5", variances=[2**-11])
    )
    yield from Family(op, "prior", "Priors and normalizers.", clauses="SECTOR-9").drawn(
        3, make=partial(_with_priors, op)
    )
    yield from random_cases(op, 8)
    yield from random_cases("multiplicity", 6, setting=Setting(variances=_MODERATE))

    op = "sector_posterior"
    yield from Family(op, "unmeasured", "An unmeasured block's record counts.", "erased-factor-one erasure").drawn(
        4, Setting(most_blocks=4), where=lambda fields: "I" in fields["word"]
    )
    yield from Family(op, "prior", "Priors and normalizers.").drawn(
        2, Setting(most_blocks=4), make=partial(_with_priors, op)
    )
    yield from random_cases(op, 8, setting=Setting(most_blocks=5))


def decodes() -> Iterator[Draft]:
    """Only the fields of the fixed interface, on its two lattices."""
    op, moderate = "decode", Setting(variances=_MODERATE)
    for name in ("triangle", "cube", "decorated-pentagon"):
        yield from Family(op, name, "A graph of the paper.", f"{SCALE_MISTAKES} xz-swapped rule-swapped").drawn(
            8, on(name, variances=_MODERATE), make=_independent
        )
    yield from Family(op, "negative", "A check or an observable has a minus sign.", "signs-dropped", "BRANCH-6").drawn(
        12, moderate, make=_independent, where=_has_minus_sign
    )
    yield from Family(op, "logical-y", "Logical Y is iXZ.", "logical-y-sign odd-y", "CODE-3").drawn(
        6, Setting(choices={"task": "Y"}), where=lambda fields: fields["word"].count("Y") % 2
    )
    yield from Family(op, "syndrome-frame", "The frame depends on the syndrome.", "syndrome-summed-early").drawn(
        12, moderate, make=_independent, where=_frame_depends_on_syndrome
    )
    yield from Family(
        op,
        "unmeasured",
        "Under closest coset, an unused block's record moves the posterior.",
        "erased-factor-one erasure frames-maximised",
        "SECTOR-4",
    ).drawn(10, _CLOSEST, make=_independent, where=lambda x: x["word"].count("I") > (x["task"] == "transport"))

    def rules_disagree(fields: Json) -> bool:
        exact, closest = (answer("decide", fields | {"rule": rule}, digits=6)["winners"] for rule in RULES)
        return bool(exact != closest)

    wide = Setting(variances=(0.078125, 0.109375), most_blocks=4, choices={"task": "transport"})
    split = [draft.input for draft in Family(op, "split", "").drawn(3, wide, make=_independent, where=rules_disagree)]
    yield from Family(op, "rules-disagree", "The two rules decide differently.", "rule-swapped").of(
        fields | {"rule": rule} for fields in split for rule in RULES
    )
    yield from Family(op, "hex", "Rounding is not nearest.", "hex-rounding").drawn(
        4, Setting(lattices=["hex"], rules=["closest-coset"], variances=_MODERATE), make=_independent
    )
    yield from Family(op, "wide", "Many terms matter.", "wide-noise truncated-sum").drawn(
        6, Setting(variances=(0.1875, 0.25, 0.5, 2), rules=["exact"], most_blocks=3), make=_independent
    )
    yield from Family(op, "underflow", "Products of weights underflow.", "underflow").drawn(
        6, on("cube", variances=(2**-9, 2**-11)), make=_independent
    )
    yield from Family(
        op, "uncentred", "Residuals outside the central cell.", "uncentred residual-centred", "LOCAL-1"
    ).of(
        _TRIANGLE | {"residuals": [[0.96875, -2.125], [-0.625, 0.3125]], "lattice": lattice, "rule": rule}
        for lattice, rule in product(("square", "hex"), RULES)
    )
    yield from Family(
        op, "correlated", "The joint likelihood.", "quadrature-order correlations-dropped", "SECTOR-6"
    ).drawn(8, make=partial(record, correlate=True), where=lambda fields: len(fields["residuals"]) > 1)
    yield from Family(op, "family-11", "The largest graph of the paper.").drawn(2, on("family-11"))
    yield from random_cases(op, 24)
    teleport = _TRIANGLE | {"task": "transport", "word": "IX", "outcomes": [None, 1], "pair": ["XX", "ZX"]}
    yield refused(op, "inaccessible", "BRANCH-3", "The word measures Y, not X.", _TRIANGLE | {"task": "X"})
    yield refused(op, "invalid_pair", "BRANCH-4", "The pair is in the wrong order.", teleport | {"pair": ["ZX", "XX"]})
    yield refused(
        op, "outcome_on_unmeasured_block", "BRANCH-6", "Block 1 is the output.", teleport | {"outcomes": [0, 1]}
    )
    yield refused(op, "wrong_shape", "LOCAL-1", "One residual for two blocks.", _TRIANGLE | {"residuals": [[0, 0]]})


def decisions() -> Iterator[Draft]:
    op, small = "decide", Setting(most_blocks=4, variances=_MODERATE)
    bare = {"graph": edges("single-block"), "lattice": "rectangular:2", "word": "X", "outcomes": [1], "task": "Z"}
    yield from Family(op, "tie", "Both outcomes are exactly as likely, at any noise.", "tie underflow", "NUM-4").of(
        bare | {"covariance": variance, "residuals": [[0.125, 0.25]], "rule": rule}
        for variance, rule in product((0.0625, 2**-16), RULES)
    )
    sure = _TRIANGLE | {"outcomes": [1, 1]}
    yield from Family(op, "threshold", "The frame threshold is just met or just missed.", "threshold", "LOCAL-5").of(
        sure | {"thresholds": {"frame": gamma}} for gamma in around(answer(op, sure)["confidence"])
    )
    yield from Family(op, "memory", "The complete syndrome.", clauses="BRANCH-7").drawn(
        6, Setting(choices={"task": "memory"})
    )
    yield from Family(op, "multimode", "Other blocks.", "multimode").drawn(
        4, Setting(lattices=("d4", "rectangular:2"), most_blocks=3)
    )
    physical = {key: value for key, value in _TRIANGLE.items() if key != "covariance"}
    yield from Family(op, "mixed", "Each block has its own lattice and loss.", "multimode", "NOISE-3").of(
        physical | {"lattice": ["hex", "square"], "noise": {"sigma": 0.125, "loss": [0.125, 0.25]}, "rule": rule}
        for rule in RULES
    )
    yield from Family(op, "readout", "A noisy outer readout.", clauses="SECTOR-8").drawn(6, small, make=_with_readings)
    yield from Family(op, "ignored", "A rejected record is left out.", "erasure", "SECTOR-7").drawn(
        4, small, make=partial(_with_lost_record, "ignored")
    )
    yield from Family(op, "integrated", "A rejected record is integrated.", "erasure", "SECTOR-7").drawn(
        1,
        Setting(most_blocks=3, variances=[0.046875], rules=["closest-coset"]),
        make=partial(_with_lost_record, "integrated"),
    )
    yield from random_cases(op, 20)
    nothing = [{"error": error, "weight": 0} for error in ("II", "ZZ", "XZ", "YI")]
    impossible = sure | {"sector_priors": nothing}
    yield refused(op, "impossible_record", "SECTOR-9", "Every allowed sector has prior 0.", impossible)


def controller() -> Iterator[Draft]:
    even = {"posterior": {"I": 0.125, "X": 0.375, "Z": 0.375, "Y": 0.125}, "clifford": ["Z", "Y"], "byproduct": "X"}
    yield from Family("track_frames", "tie", "A step has two likeliest errors.", "tie").of([{"steps": [even, even]}])
    tiny = {"posterior": {"I": 1, "X": 1e-25}, "clifford": ["Z", "X"], "byproduct": "Y"}
    yield from Family("track_frames", "tiny", "Small probabilities keep their digits.", "underflow").of(
        [{"steps": [tiny] * 3}]
    )
    yield from random_cases("track_frames", 14, "xz-swapped")
    yield refused(
        "track_frames", "invalid_value", "CONTROL-1", "X and Z have one image.", {"steps": [{"clifford": ["X", "X"]}]}
    )
    yield from random_cases("joint_frame", 8)
    state = {"bloch": [0.5, 0.625, -0.25], "theta": 0.75}
    yield from Family("equatorial", "known", "A known frame is undone.").of(
        state | {"frames": {name: 1}} for name in "IXYZ"
    )
    povm = {name: {"bias": 1 + k / 32, "axis": [0.5, k / 8, 0.125]} for k, name in enumerate("IXYZ")}
    unsure = state | {"frames": {"I": 0.125, "X": 0.25, "Y": 0.5, "Z": 0.125}}
    yield from Family("equatorial", "povm", "A noisy resource for each frame.").of([unsure | {"povm": povm}])
    yield from random_cases("equatorial", 12)
    too_long = unsure | {"povm": {"bias": 1, "axis": [1, 1, 0]}}
    yield refused("equatorial", "invalid_povm", "CONTROL-5", "The element is not positive.", too_long)


def recursion() -> Iterator[Draft]:
    for op in ("recursion", "shot"):
        for mode in ("on-demand", "teleport"):
            open_run: Json = {"children": mode, "thresholds": {}}
            yield from Family(op, mode, "Depth 2 with no threshold.", clauses="RECUR-1").drawn(
                4, on("family-5", "triangle", choices=open_run, variances=_MODERATE)
            )
            yield from Family(
                op, f"{mode}-erased", "The parent does without an unsure child.", "erasure threshold"
            ).drawn(
                3,
                on("family-5", "triangle", choices={"children": mode, "thresholds": {"module": 0.5}}),
                where=answered(op, lambda out: out["status"] == "accepted" and out["low_confidence_modules"][1]),
            )
        yield from Family(op, "deep", "Depth 3.").drawn(2, on(*["triangle"] * 3, choices={"thresholds": {}}))
        yield from Family(op, "cube", "The cube at depth 2.").drawn(
            1, on("cube", "cube", choices={"thresholds": {"local": 0.25}})
        )
        yield from Family(op, "word", "A fixed word.", clauses="POLICY-3").drawn(
            3, on("cube", choices={"task": "X", "word": "ZXZXZXZ"})
        )
        yield from Family(op, "reliable", "The policy reliable.", clauses="POLICY-4").drawn(
            2, on("family-5", choices={"policy": "reliable"})
        )
        yield from random_cases(op, 14, "erasure")


def fusion() -> Iterator[Draft]:
    errors = ({"error": first + second} for first, second in product("IXYZ", repeat=2))
    yield from Family("parity_action", "letters", "Every error on two blocks.", "xz-swapped").of(errors)
    pairs = ("square", "hex", "d4", ["square", "hex"])
    yield from Family("bell_lattice", "blocks", "Two blocks.", "carry-dropped").of({"lattice": pair} for pair in pairs)
    op, pair = "bell_posterior", {"lattice": "hex", "covariance": 0.03125, "record": [0.125, -0.25]}
    yield from Family(op, "prior", "A prior on the sectors.").of([pair | {"parity_prior": [0.5, 0.25, 0.25, 0]}])
    yield from Family(op, "ends", "Narrow and wide noise.", "underflow wide-noise").of(
        pair | {"covariance": v} for v in (2**-12, 1)
    )
    yield from random_cases(op, 16, "rule-swapped")
    for op in ("fusion", "fusion_shot"):
        for schedule, name in product(("adaptive", "transversal"), ("triangle", "decorated-pentagon")):
            yield from Family(op, f"{schedule}-{name}", "Two equal modules.").drawn(
                3, on(name, choices={"schedule": schedule})
            )
        yield from Family(op, "cube", "Two cubes.").drawn(2, on("cube"))
        yield from Family(op, "partial", "One parity is erased.", "erasure").drawn(
            3, where=answered(op, lambda out: out["status"] == "partial_erasure")
        )
        yield from random_cases(op, 12)
        pair = {"graphs": ["triangle"] * 2, "lattice": "hex", "covariance": 0.03125}
        pair |= {"residuals": [[0.25, -0.125], [0.0625, 0.1875], [-0.1875, 0.0], [0.125, 0.125]]}
        pair |= {"error": "IXZI"} if op == "fusion_shot" else {"outcomes": [0, 1, 0, 0], "bell_outcomes": [[0, 1]] * 2}
        yield from Family(op, "joint", "The joint confidence decides, and no margin.", "erasure").of(
            pair | {"thresholds": {"frame": frame}} for frame in (0.125, 1, 8)
        )
    yield from random_cases("boosted_fusion", 5)
