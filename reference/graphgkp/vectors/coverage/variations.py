"""Changes to a plain random input, each of which brings in a few features (VERIFY-16).

A variation belongs to a field, and so serves every op that takes the field. To add one, write a function under
`@_varies`. It returns the fields to set, with None for those to leave out, and the others are then drawn to fit. It may
give an invalid input now and then.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.code import GraphOrCode, flatten, graph_code, stabilizer_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.formats.values import NOISE_TERMS, graph_to_json
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.vectors.coverage.misreadings import each_number
from graphgkp.vectors.generation import parts
from graphgkp.vectors.generation.draft import Draft
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import TASKS, effect, finished

Change = Callable[[Draft], Json]


@dataclass(frozen=True)
class Variation:
    name: str
    needs: tuple[str, ...]
    """The fields that an op must take, with `code` for either `graph` or `graphs`. The first is the one that varies."""
    change: Change
    setting: Json = field(default_factory=dict)
    """What the input is drawn with."""


PLAIN = Variation("plain", (), lambda _: {})
VARIATIONS = [PLAIN]
GROWING = (
    *("lattice_for_each_block", "blocks_of_different_sizes", "physical_noise", "incoming_frame"),
    *("noisy_readout", "complete_syndrome", "fixed_word", "any_flags"),
)
"""The variations that bring in an entry for each block, and so are made on large inputs too."""


def _add(name: str, needs: str, change: Change, **setting: Any) -> Change:
    VARIATIONS.append(Variation(name, tuple(needs.split()), change, setting))
    return change


def _varies(needs: str, **setting: Any) -> Callable[[Change], Change]:
    return lambda change: _add(change.__name__.strip("_"), needs, change, **setting)


def widened(draws: Draws, number: Any) -> Any:
    """A number within 1% whose last bit is set. Equal numbers stay equal, and so a matrix stays symmetric."""
    if isinstance(number, str) or not number:
        return number
    fraction, exponent = math.frexp(abs(number))
    noise = Draws(f"{draws.made}/{abs(float(number)).hex()}").below(1 << 46)
    return math.copysign(math.ldexp(int(math.ldexp(fraction, 53)) ^ noise | 1, exponent - 53), number)


_CHOICES = {name: schema["enum"] for name, schema in FIELDS.items() if "enum" in schema} | {"task": [*TASKS, "memory"]}


def _any_choice(name: str, draft: Draft) -> Json:
    """`fixed` and `hard` have variations of their own."""
    return {name: draft.draws.pick([choice for choice in _CHOICES[name] if choice not in ("fixed", "hard")])}


def _drawn(name: str, draft: Draft) -> Json:
    return {name: draft[name]}


def _any_lattice(draft: Draft) -> Json:
    return {"lattice": draft.draws.pick(draft.setting.lattices)}


for _name in _CHOICES:
    _add(_name, _name, partial(_any_choice, _name))
for _name in ("incoming_frame", "sector_priors"):
    _add(_name, _name, partial(_drawn, _name))
for _name in ("hex", "d4", "rectangular:2"):
    _add(_name, "lattice", _any_lattice, lattices=[_name], most_blocks=3)

_add("printed_section", "code section", lambda _: {"section": "paper"}, graphs=(catalogue_graph("decorated-pentagon"),))
_add("detector_matrix", "detector record", lambda d: {"detector": _term(d, "block")})
_add("covariance_of_a_block", "covariance", lambda d: {"generator": None, "covariance": _term(d, "block")})
_add("joint_covariance", "covariance", lambda d: {"generator": None, "covariance": _term(d, "joint")})
_add("parity_prior", "parity_prior", lambda d: {"parity_prior": list(parts.weights(d.draws).values())})
_add("fixed_word", "word policy", lambda _: {"policy": None})
_add("fixed_policy", "policy available", lambda _: {"policy": "fixed"})
_add("one_erasure", "erasures", lambda d: {"erasures": d.draws.between(1, 16) / 32})
_add("analyzer_failures", "analyzer_failures", lambda d: {"analyzer_failures": [0, d.draws.between(1, 2)]})
_add("povm_for_each_frame", "povm", lambda d: {"povm": {frame: effect(d.draws) for frame in "IXYZ"}})


def on_code(draft: Draft, code: GraphOrCode, written: Any) -> Json:
    """Make this the draft's code, which is written in the given way."""
    draft.setting = replace(draft.setting, graphs=(code,))
    return {"graph": written, "graphs": [written] * len(draft.graphs)}


@_varies("code")
def _scattered_vertices(draft: Draft) -> Json:
    """Their numbers have gaps, and are in another order as text."""
    graph = parts.graph(draft.draws, 4)
    spread = rooted_graph([(7 * a + 2, 7 * b + 2) for a, b in graph.edges], 7 * graph.input + 2)
    return on_code(draft, spread, graph_to_json(spread))


@_varies("code")
def _untidy_graph(draft: Draft) -> Json:
    """Two blocks with no edge, and a name."""
    graph = parts.graph(draft.draws, 2)
    size = len(graph.block_vertices) + 1
    graph = rooted_graph(graph.edges, graph.input, vertices=[size, size + 2])
    return on_code(draft, graph, graph_to_json(graph) | {"name": "untidy"})


@_varies("code")
def _signed_stabilizers(draft: Draft) -> Json:
    """With one too many, and now and then without a logical."""
    code = parts.conjugated(draft.draws, parts.graph(draft.draws, 4))
    left_out = draft.draws.pick(["", "", "", "logical_x", "logical_z"])
    written: Json = {key: value for key, value in graph_to_json(code).items() if key != left_out} | {"name": "mine"}
    written["stabilizers"] += [pauli.product(code.checks).text(code.blocks)] if code.checks else []
    return on_code(draft, stabilizer_code(**written), written)


@_varies("code graphs", graphs=(catalogue_graph("family-5"), catalogue_graph("triangle")))
def _signed_logicals_beside_a_graph(draft: Draft) -> Json:
    """The second of two levels or modules is the triangle's code with a negative logical."""
    x, z = draft.draws.pick([("-", "-"), ("+", "-"), ("-", "+")])
    return {"graphs": [draft["graphs"][0], {"stabilizers": ["+YY"], "logical_x": f"{x}ZZ", "logical_z": f"{z}XZ"}]}


@_varies("code")
def _stabilizers_in_shorthand(draft: Draft) -> Json:
    code = parts.conjugated(draft.draws, parts.graph(draft.draws, 4))
    *sparse, x, z = (operator.sparse_text() for operator in (*code.checks, code.logical_x, code.logical_z))
    words = [check.text(code.blocks).replace("I", "_") for check in code.checks]
    bits = [[int(name in half) for half in ("XY", "ZY") for name in word[1:]] for word in words]
    halves = [[[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]][:: draft.draws.pick([1, -1])]
    objects = [{"stabilizers": sparse, "logical_x": x, "logical_z": z}, {"stabilizers": bits}, {"stabilizers": halves}]
    written: Any = draft.draws.pick([words, *objects])
    return on_code(draft, graph_code(written), written)


@_varies("code")
def _several_qubits(draft: Draft) -> Json:
    """A graph with two inputs or its stabilizers, with a task for both qubits or for one."""
    draws = draft.draws
    extra = [edge for edge in [(0, 1), *combinations(range(2, 6), 2)] if draws.one_in(2)]
    graph = rooted_graph([(0, 2), (0, 4), (0, 5), (1, 3), (1, 4), *extra], [0, 1])
    tasks = ["memory", "transport", "transport:1", "transport:1,0", draws.word(2, "XYZ"), "YY", "XX,ZZ", "ZI,IY"]
    code = graph if draws.one_in(2) else parts.conjugated(draws, graph)
    draft.setting = replace(draft.setting, graphs=(code,), choices={"task": draws.pick(tasks)})
    return {}


@_varies("code inner", graphs=(flatten((graph_code("triangle"),) * 2),))
def _inner_level(draft: Draft) -> Json:
    """The record is that of the flat code, and the request names the levels."""
    triangle, block = (graph_to_json(catalogue_graph(name)) for name in ("triangle", "single-block"))
    return {"graphs": [triangle] * 2, "inner": draft.draws.pick([[triangle], [block, triangle]])}


@_varies("lattice", most_blocks=3)
def _any_aspect(draft: Draft) -> Json:
    return {"lattice": f"rectangular:{widened(draft.draws, draft.draws.pick([1.5, 2.5]))!r}"}


@_varies("lattice")
def _lattice_for_each_block(draft: Draft) -> Json:
    return {"lattice": [draft.draws.pick(["square", "hex"]) for _ in draft.places]}


@_varies("lattice")
def _blocks_of_different_sizes(draft: Draft) -> Json:
    """The last block has two modes."""
    return {"lattice": ["square"] * (draft.blocks - 1) + ["d4"]} if draft.blocks > 1 else {}


def _squeezed(draws: Draws, rows: list[list[Any]], order: str = "qpqp") -> list[list[Any]]:
    """The rows under a squeezing of every mode, which keeps their Gram matrix but for rounding, in this order."""
    factor = widened(draws, draws.pick([1.25, 0.875]))
    return parts.in_order([[x / factor if k % 2 else x * factor for k, x in enumerate(row)] for row in rows], order)


@_varies("lattice")
def _lattice_as_rows(draft: Draft) -> Json:
    rows = draft.draws.pick([[[1.5, 0.25], [-0.5, 1.25]], [[0.5, 1.5], [1.5, 0.5]]])
    return {"lattice": _squeezed(draft.draws, rows)}


@_varies("lattice")
def _lattice_as_object(draft: Draft) -> Json:
    halves, phases = [[0.5, 0.5], [-1, 0.5]], draft.draws.bits(2)
    extras: list[Json] = [{"phases": phases}, {"logicals": halves}, {"name": "mine"}, _any_choice("order", draft)]
    return {"lattice": {"generator": _lattice_as_rows(draft)["lattice"]} | draft.draws.pick(extras)}


@_varies("lattice", most_blocks=2)
def _lattice_of_two_modes(draft: Draft) -> Json:
    order = draft.draws.pick(["qqpp", "qpqp"])
    rows = _squeezed(draft.draws, [[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 1, 1]], order)
    return {"lattice": {"generator": rows, "order": order, "phases": draft.draws.bits(4)}}


@_varies("generator")
def _generator_in_any_order(draft: Draft) -> Json:
    return {"generator": _squeezed(draft.draws, parts.generator(draft.draws), draft["order"])}


def _term(draft: Draft, form: str) -> Any:
    """A covariance in one of its forms. A joint one links the first two blocks alone, which keeps it cheap."""
    if form != "joint" or draft.blocks == 1:
        return draft.draws.between(8, 24) / 1024 if form == "variance" else parts.correlated(draft.draws, 2)
    pair, size = parts.correlated(draft.draws, 4), 2 * draft.blocks
    return [[pair[i][j] if max(i, j) < 4 else (i == j) / 64 for j in range(size)] for i in range(size)]


@_varies("noise")
def _physical_noise(draft: Draft) -> Json:
    losses = [draft.draws.between(4, 12) / 64 for _ in draft.places]
    noise = {"sigma": draft.draws.between(8, 16) / 64, "loss": draft.draws.pick([losses[0], losses])}
    return {"covariance": None, "noise": noise | _any_choice("amplification", draft)}


@_varies("noise")
def _noise_terms(draft: Draft) -> Json:
    form = draft.draws.pick(["variance", "block", "joint"])
    scale = 64 if draft.op == "noise_covariance" else 1 / 4  # That op's answer is compared on the scale of 1.
    terms = {name: each_number(lambda x: x * scale, _term(draft, form)) for name in NOISE_TERMS}
    return {"covariance": None, "noise": terms}


@_varies("observation")
def _observation(draft: Draft) -> Json:
    rows = draft.draws.pick([[[1.25, 0]], [[0.75, 0.75]], [[1.25, 0.25], [-0.5, 0.875]]])
    seen = {"lattice": "square", "observation": rows, "offset": draft.draws.vector(len(rows), 2)}
    detector = _term(draft, draft.draws.pick(["variance", "block"][: len(rows)]))
    return seen | {"covariance": _term(draft, "variance"), "detector": detector}


@_varies("prior")
def _prior(draft: Draft) -> Json:
    left_out = draft.draws.word(1)
    return {"prior": {name: weight for name, weight in parts.weights(draft.draws).items() if name != left_out}}


@_varies("readout_variance residuals")
def noisy_readout(draft: Draft) -> Json:
    """Readings in place of the outcomes, or normals beside a known error."""

    def readings(bits: list[int | None] | None) -> list[float | None]:
        return [
            None if bit is None else bit + 2 * draft.draws.signed(1) + draft.draws.dyadic(0.5) for bit in bits or ()
        ]

    noisy = _drawn("readout_variance", draft)
    if draft.takes("error"):
        return noisy | {"readout_normals": draft.draws.vector(draft.blocks, 2)}
    if draft.takes("bell_outcomes"):
        noisy |= {"bell_outcomes": None, "bell_readings": list(map(readings, draft["bell_outcomes"]))}
    return noisy | {"outcomes": None, "readings": readings(draft["outcomes"])}


@_varies("outcomes graphs")
def _outcomes_left_out(draft: Draft) -> Json:
    """Null for a block, and in a fusion for a pair, that may not be measured."""
    outcomes = draft.draws.bits(draft.blocks)
    left_out = draft.draws.below(draft.blocks)
    changed: Json = {"outcomes": [None if k == left_out else bit for k, bit in enumerate(outcomes)]}
    if draft.takes("bell_outcomes"):
        changed["bell_outcomes"] = [*draft["bell_outcomes"][:-1], [None, None]]
    return changed


@_varies("readout_variance readings graphs")
def _readings_left_out(draft: Draft) -> Json:
    draft.update(_outcomes_left_out(draft))
    return noisy_readout(draft)


@_varies("syndrome")
def _complete_syndrome(draft: Draft) -> Json:
    defaults = dict.fromkeys(["checks", "pair"] if draft.draws.one_in(3) else [])
    return {"task": draft.choice("task", ["memory"]), "syndrome": draft.draws.bits(len(draft.code.checks))} | defaults


@_varies("thresholds")
def _one_threshold(draft: Draft) -> Json:
    name = draft.draws.pick(list(FIELDS["thresholds"]["properties"]))
    levels = [draft.draws.pick([0.25, 0.5, 0.75, 1.5, 2.5]) for _ in range(3)]
    return {"thresholds": {name: levels if name == "by_basis" else levels[0]}}


def _spare_blocks(draft: Draft) -> list[int]:
    """Those that a record's word does not use, or all where the op chooses."""
    if not draft.takes("graph") or not draft["word"]:
        return list(range(draft.blocks))
    outputs = Request(finished(draft)).branch.outputs
    return [block for block, letter in enumerate(draft["word"]) if letter == "I" and block not in outputs]


@_varies("rejected syndrome", rules=["closest-coset"], most_blocks=5)
def _lost_record(draft: Draft) -> Json:
    """A block that the branch does not use has no residual."""
    if not (spare := _spare_blocks(draft)):
        return {}
    residuals = [None if block == spare[0] else x for block, x in enumerate(draft["residuals"])]
    return {"residuals": residuals, "rejected": draft.draws.pick(["ignored", "integrated"]), "thresholds": {"local": 1}}


@_varies("lost", most_blocks=5)
def _lost_blocks(draft: Draft) -> Json:
    spare = _spare_blocks(draft)
    return {"lost": sorted({draft.draws.pick(spare) for _ in range(2)}) if spare else []}


@_varies("lost syndrome")
def _lost_in_a_memory(draft: Draft) -> Json:
    draft.update(_complete_syndrome(draft))
    return _lost_blocks(draft)


@_varies("outer_policy", graphs=(catalogue_graph("decorated-pentagon"), catalogue_graph("triangle")))
def _reliable_below(draft: Draft) -> Json:
    return _any_choice("outer_policy", draft) | {"policy": "reliable", "children": "on-demand"}


@_varies("rejected children", rules=["closest-coset"], graphs=(catalogue_graph("decorated-pentagon"),))
def _rejected_records(draft: Draft) -> Json:
    return _any_choice("rejected", draft) | {"interface": "block", "thresholds": {"local": 0.5}}


@_varies("rule", lattices=["square"])
def _hard_decisions(draft: Draft) -> Json:
    """The rule has a closed form under white noise on square blocks, with none rejected."""
    white = {} if draft.setting.noisy else {"covariance": _term(draft, "variance") * 2}
    return {"rule": "hard", "thresholds": None} | white


@_varies("available")
def _any_flags(draft: Draft) -> Json:
    return {"available": [draft.draws.pick(["WXYZ", "XYZ", "WXY", "WYZ", "WXZ", "W", ""]) for _ in draft.places]}


@_varies("masks")
def _masks(draft: Draft) -> Json:
    """Probabilities whose decimals sum to 1 exactly."""
    chance, mask = widened(draft.draws, draft.draws.between(5, 7) / 16), partial(draft.draws.word, draft.blocks, "110")
    return {"erasures": None, "masks": {mask(): chance, mask(): float(1 - Fraction(repr(chance)))}}


@_varies("steps joint")
def _steps_with_posteriors(draft: Draft) -> Json:
    return {"steps": [step | {"posterior": parts.weights(draft.draws)} for step in draft["steps"]]}
