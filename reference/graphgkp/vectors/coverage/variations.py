"""Changes to a plain random input, each of which brings in a few features (VERIFY-16).

A variation belongs to a field, and so serves every op that takes the field. To add one, write a function under
`@_varies`. It returns the fields to set, with None for those to remove. It may give an invalid input now and then.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import combinations
from typing import Any

from graphgkp.exact.codes import catalogue, pauli
from graphgkp.exact.codes.code import StabilizerCode, flatten, graph_code, stabilizer_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.formats.values import NOISE_TERMS, graph_to_json
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.vectors.coverage.misreadings import each_number
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import INPUTS
from graphgkp.vectors.generation.parts import TASKS, Parts


@dataclass(frozen=True)
class Plain:
    """A plain random input, and the means to draw more."""

    op: str
    fields: Json
    parts: Parts

    @property
    def draws(self) -> Draws:
        return self.parts.draws

    @property
    def blocks(self) -> int:
        """The physical blocks."""
        request = Request(self.fields)
        if "residuals" in request or "left" in request:
            return len(request.get("residuals") or request["left"])
        if "graph" in request or "graphs" in request:
            return request.code.blocks if "graph" in request else math.prod(code.blocks for code in request.codes)
        return int(request.get("blocks", 2 if self.op.startswith("bell") else 1))

    def wide(self, number: Any) -> Any:
        """A number within 1% whose last bit is set. Equal numbers stay equal, and so a matrix stays symmetric."""
        if isinstance(number, str) or not number:
            return number
        fraction, exponent = math.frexp(abs(number))
        noise = Draws(f"{self.draws.made}/{abs(float(number)).hex()}").below(1 << 46)
        return math.copysign(math.ldexp(int(math.ldexp(fraction, 53)) ^ noise | 1, exponent - 53), number)


@dataclass(frozen=True)
class Variation:
    name: str
    needs: tuple[str, ...]
    """The fields that an op must take. The first is the one that varies."""
    change: Callable[[Plain], Json]
    setting: Json = field(default_factory=dict)
    """What the plain input is drawn with."""


PLAIN = Variation("plain", (), lambda _: {})
VARIATIONS = [PLAIN]
GROWING = (
    *("lattice_for_each_block", "blocks_of_different_sizes", "physical_noise", "incoming_frame"),
    *("noisy_readout", "complete_syndrome", "fixed_word", "any_flags"),
)
"""The variations that bring in an entry for each block, and so are made on large inputs too."""


def _varies(needs: str, **setting: Any) -> Callable[[Callable[[Plain], Json]], Callable[[Plain], Json]]:
    def register(change: Callable[[Plain], Json]) -> Callable[[Plain], Json]:
        VARIATIONS.append(Variation(change.__name__.strip("_"), tuple(needs.split()), change, setting))
        return change

    return register


_CHOICES = {name: schema["enum"] for name, schema in FIELDS.items() if "enum" in schema} | {"task": [*TASKS, "memory"]}


def _any_choice(name: str, plain: Plain) -> Json:
    """`fixed` and `hard` have variations of their own."""
    return {name: plain.draws.pick([choice for choice in _CHOICES[name] if choice not in ("fixed", "hard")])}


VARIATIONS += [Variation(name, (name,), partial(_any_choice, name)) for name in _CHOICES]


def _named_lattice(name: str, plain: Plain) -> Json:
    return {} if "generator" in plain.fields else {"lattice": name}


VARIATIONS += [
    Variation(name, ("lattice",), partial(_named_lattice, name), {"lattices": [name], "most_blocks": 3})
    for name in ("hex", "d4", "rectangular:2")
]


@_varies("lattice", most_blocks=3)
def _any_aspect(plain: Plain) -> Json:
    return _named_lattice(f"rectangular:{plain.wide(plain.draws.pick([1.5, 2.5]))!r}", plain)


@_varies("graph")
@_varies("graphs")
def _scattered_vertices(plain: Plain) -> Json:
    """Their numbers have gaps, and are in another order as text."""
    if plain.parts.setting.graphs:
        return {}
    graph = plain.parts.random_graph(4)
    spread = rooted_graph([(7 * a + 2, 7 * b + 2) for a, b in graph.edges], 7 * graph.input + 2)
    return _on_code(plain, graph_code(spread), graph_to_json(spread))


@_varies("graph")
@_varies("graphs")
def _untidy_graph(plain: Plain) -> Json:
    """Two blocks with no edge, and a name."""
    if plain.parts.setting.graphs:
        return {}
    graph = plain.parts.random_graph(2)
    size = len(graph.block_vertices) + 1
    graph = rooted_graph(graph.edges, graph.input, vertices=[size, size + 2])
    fields = INPUTS[plain.op](Parts(plain.draws, replace(plain.parts.setting, graphs=(graph,))))
    for written in fields.get("graphs") or [fields["graph"]]:
        written["name"] = "untidy"
    return dict.fromkeys(plain.fields) | fields


def _on_code(plain: Plain, code: StabilizerCode, written: Any) -> Json:
    """The input drawn again on a code, which is written in the given way."""
    if plain.parts.setting.graphs:
        return {}
    fields = INPUTS[plain.op](Parts(plain.draws, replace(plain.parts.setting, graphs=(code,))))
    fields |= {"graph": written} if "graph" in fields else {"graphs": [written] * len(fields["graphs"])}
    return dict.fromkeys(plain.fields) | fields


@_varies("graph")
@_varies("graphs")
def _signed_stabilizers(plain: Plain) -> Json:
    """With one too many, and now and then without a logical."""
    code, left_out = plain.parts.random_code(4), plain.draws.pick(["", "", "", "logical_x", "logical_z"])
    written: Json = {key: value for key, value in graph_to_json(code).items() if key != left_out} | {"name": "mine"}
    written["stabilizers"] += [pauli.product(code.checks).text(code.blocks)] if code.checks else []
    return _on_code(plain, stabilizer_code(**written), written)


@_varies("graphs")
def _signed_logicals_beside_a_graph(plain: Plain) -> Json:
    """The second of two levels or modules is the triangle's code with a negative logical."""
    if plain.parts.setting.graphs:
        return {}
    graphs = tuple(map(catalogue.catalogue_graph, (plain.draws.pick(["family-5", "family-6"]), "triangle")))
    x, z = plain.draws.pick([("-", "-"), ("+", "-"), ("-", "+")])
    fields = INPUTS[plain.op](Parts(plain.draws, replace(plain.parts.setting, graphs=graphs)))
    fields["graphs"][1] = {"stabilizers": ["+YY"], "logical_x": f"{x}ZZ", "logical_z": f"{z}XZ"}
    return dict.fromkeys(plain.fields) | fields


@_varies("graph")
@_varies("graphs")
def _stabilizers_in_shorthand(plain: Plain) -> Json:
    code, style = plain.parts.random_code(4), plain.draws.pick(["list", "sparse", "bits", "css"])
    *sparse, x, z = (operator.sparse_text() for operator in (*code.checks, code.logical_x, code.logical_z))
    words = [check.text(code.blocks).replace("I", "_") for check in code.checks]
    written: Any = {
        "list": words,
        "sparse": {"stabilizers": sparse, "logical_x": x, "logical_z": z},
        "bits": {"stabilizers": [[int(name in half) for half in ("XY", "ZY") for name in word[1:]] for word in words]},
        "css": {"stabilizers": [[[1, 1, 1, 1]], [[1, 1, 0, 0], [0, 0, 1, 1]]][:: plain.draws.pick([1, -1])]},
    }[style]
    return _on_code(plain, graph_code(written), written)


@_varies("graph")
@_varies("graphs")
def _several_qubits(plain: Plain) -> Json:
    """A graph with two inputs or its stabilizers, with a task for both qubits or for one."""
    if plain.parts.setting.graphs:
        return {}
    draws = plain.draws
    extra = [edge for edge in [(0, 1), *combinations(range(2, 6), 2)] if draws.one_in(2)]
    graph = rooted_graph([(0, 2), (0, 4), (0, 5), (1, 3), (1, 4), *extra], [0, 1])
    code = graph_code(graph) if draws.one_in(2) else plain.parts.conjugated(graph_code(graph))
    tasks = ["memory", "transport", "transport:1", "transport:1,0", draws.word(2, "XYZ"), "YY", "XX,ZZ", "ZI,IY"]
    setting = replace(plain.parts.setting, graphs=(code,), choices={"task": draws.pick(tasks)})
    return dict.fromkeys(plain.fields) | INPUTS[plain.op](Parts(draws, setting))


@_varies("section", graphs=(catalogue.catalogue_graph("decorated-pentagon"),))
def _printed_section(plain: Plain) -> Json:
    return {"section": "paper"}


@_varies("lattice")
def _lattice_for_each_block(plain: Plain) -> Json:
    return {"lattice": [plain.draws.pick(["square", "hex"]) for _ in range(plain.blocks)], "generator": None}


@_varies("lattice")
def _blocks_of_different_sizes(plain: Plain) -> Json:
    """The last block has two modes."""
    fields = plain.fields
    changed: Json = {"lattice": ["square"] * (plain.blocks - 1) + ["d4"], "generator": None}
    longer: Json = {"point": [*fields["point"], 1, -1]} if "point" in fields else {}
    if "residuals" in fields:
        longer["residuals"] = [*fields["residuals"][:-1], plain.parts.vector(4)]
    return (changed | longer) if plain.blocks > 1 else {}


def _squeezed(plain: Plain, rows: list[list[Any]], order: str = "qpqp") -> list[list[Any]]:
    """The rows under a squeezing of every mode, which keeps their Gram matrix but for rounding."""
    factor, size = plain.wide(plain.draws.pick([1.25, 0.875])), len(rows[0])
    is_q = [column % 2 == 0 if order == "qpqp" else 2 * column < size for column in range(size)]
    return [[x * factor if q else x / factor for x, q in zip(row, is_q, strict=True)] for row in rows]


@_varies("lattice")
def _lattice_as_rows(plain: Plain) -> Json:
    rows = plain.draws.pick([[[1.5, 0.25], [-0.5, 1.25]], [[0.5, 1.5], [1.5, 0.5]]])
    return {"lattice": _squeezed(plain, rows), "generator": None}


@_varies("lattice")
def _lattice_as_object(plain: Plain) -> Json:
    rows = _lattice_as_rows(plain)["lattice"]
    halves = [[0.5, 0.5], [-1, 0.5]]
    extra: Json = plain.draws.pick(
        [{"phases": plain.draws.bits(2)}, {"logicals": halves}, {"name": "mine"}, _any_choice("order", plain)]
    )
    return {"lattice": {"generator": rows} | extra, "generator": None}


@_varies("lattice", lattices=["d4"], most_blocks=2)
def _lattice_of_two_modes(plain: Plain) -> Json:
    rows = [[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 1, 1]]
    rows, order = _squeezed(plain, rows), plain.draws.pick(["qqpp", "qpqp"])
    rows = rows if order == "qpqp" else [row[0::2] + row[1::2] for row in rows]
    block = {"generator": rows, "order": order, "phases": plain.draws.bits(4)}
    return {} if "generator" in plain.fields else {"lattice": block}


@_varies("generator")
def _generator_in_any_order(plain: Plain) -> Json:
    if "generator" not in plain.fields or plain.parts.setting.blocks:
        return {}
    rows, order = plain.fields["generator"], plain.fields.get("order")
    if order is None:
        order = plain.draws.pick(["qpqp", "qqpp"])
        rows = rows if order == "qpqp" else [row[0::2] + row[1::2] for row in rows]
    return {"generator": _squeezed(plain, rows, order), "order": order}


def _term(plain: Plain, form: str) -> Any:
    """A covariance in one of its forms. A joint one links the first two blocks alone, which keeps it cheap."""
    if form != "joint" or plain.blocks == 1:
        return plain.draws.between(8, 24) / 1024 if form == "variance" else plain.parts.correlated(2)
    pair, size = plain.parts.correlated(4), 2 * plain.blocks
    return [[pair[i][j] if max(i, j) < 4 else (i == j) / 64 for j in range(size)] for i in range(size)]


@_varies("covariance")
def _covariance_of_a_block(plain: Plain) -> Json:
    return {} if "generator" in plain.fields else {"covariance": _term(plain, "block")}


@_varies("covariance")
def _joint_covariance(plain: Plain) -> Json:
    return {} if "generator" in plain.fields else {"covariance": _term(plain, "joint")}


@_varies("noise")
def _physical_noise(plain: Plain) -> Json:
    losses = [plain.draws.between(4, 12) / 64 for _ in range(plain.blocks)]
    noise = {"sigma": plain.draws.between(8, 16) / 64, "loss": plain.draws.pick([losses[0], losses])}
    return {"covariance": None, "noise": noise | {"amplification": plain.draws.pick(["before", "after"])}}


@_varies("noise")
def _noise_terms(plain: Plain) -> Json:
    form = plain.draws.pick(["variance", "block", "joint"])
    scale = 64 if plain.op == "noise_covariance" else 1 / 4  # That op's answer is compared on the scale of 1.
    terms = {name: each_number(lambda x: x * scale, _term(plain, form)) for name in NOISE_TERMS}
    return {"covariance": None, "noise": terms}


@_varies("observation")
def _observation(plain: Plain) -> Json:
    rows = plain.draws.pick([[[1.25, 0]], [[0.75, 0.75]], [[1.25, 0.25], [-0.5, 0.875]]])
    seen = {"lattice": "square", "generator": None, "observation": rows, "offset": plain.parts.vector(len(rows), 2)}
    detector = _term(plain, plain.draws.pick(["variance", "block"][: len(rows)]))
    return seen | {"covariance": _term(plain, "variance"), "detector": detector}


@_varies("detector record")
def _detector_matrix(plain: Plain) -> Json:
    return {"detector": _term(plain, "block")}


@_varies("parity_prior")
def _parity_prior(plain: Plain) -> Json:
    return {"parity_prior": list(plain.parts.weights().values())}


@_varies("prior")
def _prior(plain: Plain) -> Json:
    left_out = plain.draws.word(1)
    return {"prior": {name: weight for name, weight in plain.parts.weights().items() if name != left_out}}


@_varies("sector_priors")
def _sector_priors(plain: Plain) -> Json:
    def entry() -> Json:
        weight, normalizer = plain.draws.between(5, 16) / 4, plain.draws.between(3, 8) / 2
        return {"error": plain.draws.word(plain.blocks), "weight": weight, "normalizer": normalizer}

    return {"sector_priors": [entry(), entry()]}


@_varies("incoming_frame")
def _incoming_frame(plain: Plain) -> Json:
    return {"incoming_frame": plain.draws.word(plain.blocks)}


@_varies("readout_variance")
def noisy_readout(plain: Plain) -> Json:
    """Readings in place of the outcomes, or normals beside a known error."""
    fields, draws = plain.fields, plain.draws

    def reading(bit: int | None) -> float | None:
        return None if bit is None else bit + 2 * draws.signed(1) + draws.dyadic(0.5)

    if "error" in fields:
        noisy: Json = {"readout_normals": [draws.dyadic(2) for _ in fields["error"]]}
    else:
        noisy = {"outcomes": None, "readings": list(map(reading, fields.get("outcomes", ())))}
    if "bell_outcomes" in fields:
        noisy |= {"bell_outcomes": None, "bell_readings": [list(map(reading, x)) for x in fields["bell_outcomes"]]}
    return noisy | {"readout_variance": draws.pick([0.0234375, 0.046875])}


@_varies("readout_variance readings graphs")
def _readings_left_out(plain: Plain) -> Json:
    left_out = (_outcomes_left_out if "bell_outcomes" in plain.fields else _outcome_left_out)(plain)
    return noisy_readout(replace(plain, fields=plain.fields | left_out))


@_varies("syndrome")
def _complete_syndrome(plain: Plain) -> Json:
    seen = plain.parts.complete_syndrome(Request(plain.fields).code) | {"task": plain.parts.choice("task", ["memory"])}
    defaults = dict.fromkeys(["checks", "pair"] if plain.draws.one_in(3) else [])
    return {"word": None, "outcomes": None} | seen | defaults | ({"pair": None} if len(seen["task"]) == 1 else {})


@_varies("thresholds")
def _one_threshold(plain: Plain) -> Json:
    name = plain.draws.pick(list(FIELDS["thresholds"]["properties"]))
    levels = [plain.draws.pick([0.25, 0.5, 0.75, 1.5, 2.5]) for _ in range(3)]
    return {"thresholds": {name: levels if name == "by_basis" else levels[0]}}


@_varies("rejected syndrome", rules=["closest-coset"], most_blocks=5)
def _lost_record(plain: Plain) -> Json:
    """A block that the branch does not use has no residual."""
    output, word = Request(plain.fields).branch.output, plain.fields.get("word", "")
    spare = [block for block, letter in enumerate(word) if letter == "I" and block != output][:1]
    residuals = [None if block in spare else x for block, x in enumerate(plain.fields["residuals"])]
    mode = plain.draws.pick(["ignored", "integrated"])
    return {"residuals": residuals, "rejected": mode, "thresholds": {"local": 1}} if spare else {}


@_varies("lost", most_blocks=5)
def _lost_blocks(plain: Plain) -> Json:
    """Two blocks that a record's branch does not use, or any two where the op chooses."""
    outputs, word = Request(plain.fields).branch.outputs if "graph" in plain.fields else (), plain.fields.get("word")
    spare = [k for k in range(plain.blocks) if not word or (word[k] == "I" and k not in outputs)]
    lost = sorted({plain.draws.pick(spare) for _ in range(2)}) if spare else []
    return {"lost": lost, "residuals": [None if k in lost else x for k, x in enumerate(plain.fields["residuals"])]}


@_varies("lost syndrome")
def _lost_in_a_memory(plain: Plain) -> Json:
    memory = replace(plain, fields=plain.fields | (seen := _complete_syndrome(plain)))
    return seen | _lost_blocks(replace(memory, fields={name: x for name, x in memory.fields.items() if x is not None}))


@_varies("outer_policy", graphs=tuple(map(catalogue.catalogue_graph, ("decorated-pentagon", "triangle"))))
def _reliable_below(plain: Plain) -> Json:
    return _any_choice("outer_policy", plain) | {"policy": "reliable", "children": "on-demand"}


@_varies("inner", graphs=(flatten((graph_code("triangle"),) * 2),))
def _inner_level(plain: Plain) -> Json:
    """The record is that of the flat code, and the request names the levels."""
    triangle, block = (graph_to_json(catalogue.catalogue_graph(name)) for name in ("triangle", "single-block"))
    return {"graphs": [triangle] * 2, "inner": plain.draws.pick([[triangle], [block, triangle]])}


@_varies("rejected children", rules=["closest-coset"], graphs=(catalogue.catalogue_graph("decorated-pentagon"),))
def _rejected_records(plain: Plain) -> Json:
    return _any_choice("rejected", plain) | {"interface": "block", "thresholds": {"local": 0.5}}


@_varies("word policy")
def _fixed_word(plain: Plain) -> Json:
    request = Request(plain.fields)
    code = request.code if "graph" in request else request.codes[0]
    return {"policy": None, "word": plain.parts.word(code, request["task"].replace("memory", "transport"))}


@_varies("policy available")
def _fixed_policy(plain: Plain) -> Json:
    return {"policy": "fixed", "word": None}


@_varies("rule", lattices=["square"])
def _hard_decisions(plain: Plain) -> Json:
    """Where the rule has a closed form: white noise on square blocks, with none rejected."""
    white = {"covariance": _term(plain, "variance") * 2} if "covariance" in plain.fields else {}
    return {"rule": "hard", "thresholds": None} | white


@_varies("available")
def _any_flags(plain: Plain) -> Json:
    return {"available": [plain.draws.pick(["WXYZ", "XYZ", "WXY", "WYZ", "WXZ", "W", ""]) for _ in range(plain.blocks)]}


@_varies("erasures")
def _one_erasure(plain: Plain) -> Json:
    return {"erasures": plain.draws.between(1, 16) / 32}


@_varies("masks")
def _masks(plain: Plain) -> Json:
    """Probabilities whose decimals sum to 1 exactly."""
    chance, mask = plain.wide(plain.draws.between(5, 7) / 16), partial(plain.draws.word, plain.blocks, "110")
    return {"erasures": None, "masks": {mask(): chance, mask(): float(1 - Fraction(repr(chance)))}}


@_varies("bell_outcomes")
def _outcomes_left_out(plain: Plain) -> Json:
    """Null for a pair and a block that may not be measured."""
    pairs, outcomes = plain.fields["bell_outcomes"], list(plain.fields["outcomes"])
    outcomes[plain.draws.below(len(outcomes))] = None
    return {"bell_outcomes": [*pairs[:-1], [None, None]], "outcomes": outcomes}


@_varies("outcomes children")
def _outcome_left_out(plain: Plain) -> Json:
    return {"outcomes": [*plain.fields["outcomes"][:-1], None]}


@_varies("analyzer_failures")
def _analyzer_failures(plain: Plain) -> Json:
    return {"analyzer_failures": [0, 1 + plain.draws.below(2)]}


@_varies("povm")
def _povm_for_each_frame(plain: Plain) -> Json:
    effects = ({"bias": 1 + plain.draws.dyadic(0.0625), "axis": plain.parts.vector(3, 0.5)} for _ in pauli.NAMES)
    return {"povm": dict(zip("IXYZ", effects, strict=True))}


@_varies("steps joint")
def _steps_with_posteriors(plain: Plain) -> Json:
    return {"steps": [step | {"posterior": plain.parts.weights()} for step in plain.fields["steps"]]}
