"""A random valid input for every op (VERIFY-10)."""

import math
from collections.abc import Callable, Sequence

from graphgkp.exact.branches.branch import checks_within, constraints
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code, is_small
from graphgkp.exact.strategy import Policy
from graphgkp.formats.values import blocks_from_json, graph_to_json
from graphgkp.protocol.request import Request
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.parts import TASKS, Parts

INPUTS: dict[str, Callable[[Parts], Json]] = {}


def _input_of(*ops: str) -> Callable[[Callable[[Parts], Json]], Callable[[Parts], Json]]:
    def register(make: Callable[[Parts], Json]) -> Callable[[Parts], Json]:
        INPUTS.update(dict.fromkeys(ops, make))
        return make

    return register


@_input_of("pauli_product")
def _two_words(parts: Parts) -> Json:
    blocks = parts.module()[0].blocks
    return {"left": parts.draws.word(blocks), "right": parts.draws.word(blocks)}


@_input_of("graph_code", "teleportation_pairs")
def _graph(parts: Parts) -> Json:
    return parts.module()[1]


@_input_of("signed_operator")
def _signed_operator(parts: Parts) -> Json:
    code, graph = parts.module()
    return graph | {"word": parts.operator(code, parts.draws.below(4**code.qubits))}


@_input_of("sector_of")
def _sector_of(parts: Parts) -> Json:
    code, graph = parts.module()
    normalizer = (*code.check_labels, *(logical.label for pair in code.logicals for logical in pair))
    section = [pauli.word_of(parts.member(gf2.Coset(error, normalizer)), code.blocks) for error in code.pure_errors]
    return graph | {"error": parts.draws.word(code.blocks), "section": section}


@_input_of("lattice_info")
def _generator(parts: Parts) -> Json:
    rows, order = parts.generator(), parts.draws.pick(["qpqp", "qqpp"])
    return {"generator": rows if order == "qpqp" else [row[0::2] + row[1::2] for row in rows], "order": order}


@_input_of("lattice_phase")
def _lattice_phase(parts: Parts) -> Json:
    size = len((fields := _generator(parts))["generator"])
    return fields | {"phases": parts.draws.bits(size), "point": [parts.draws.signed(3) for _ in range(size)]}


@_input_of("lattice_syndrome")
def _lattice_syndrome(parts: Parts) -> Json:
    rows = parts.generator()
    return {"generator": rows, "displacement": parts.vector(len(rows), 2)}


@_input_of("carry")
def _carry(parts: Parts) -> Json:
    words = _two_words(parts)
    return words | {"lattice": parts.lattice(range(len(words["left"])))}


@_input_of("stabilizer_phase")
def _stabilizer_phase(parts: Parts) -> Json:
    code, graph = parts.module()
    lattice = parts.lattice(range(code.blocks))
    point = [parts.draws.signed(2) for block in blocks_from_json(lattice, code.blocks) for _ in range(block.size)]
    return graph | {"lattice": lattice, "word": parts.operator(code, pauli.I), "point": point}


def _levels(parts: Parts, most_blocks: int) -> tuple[Json, int]:
    """The `graphs` field, and the number of physical blocks."""
    graphs: tuple[GraphOrCode, ...] = parts.setting.graphs
    if not graphs:
        depth = parts.draws.between(1, 2)
        graphs = tuple(parts.random_graph(most_blocks if depth > 1 else 5) for _ in range(depth))
    return {"graphs": list(map(graph_to_json, graphs))}, math.prod(graph_code(graph).blocks for graph in graphs)


@_input_of("compile")
def _compile(parts: Parts) -> Json:
    graphs, leaves = _levels(parts, 3)
    return graphs | {"lattice": parts.lattice(range(leaves))}


@_input_of("branch_lattice")
def _branch_lattice(parts: Parts) -> Json:
    code, graph = parts.module()
    fields = {"word": parts.word(code, parts.task()), "available": parts.flags(code.blocks)}
    return graph | fields | {"lattice": parts.lattice(range(code.blocks))}


@_input_of("accessibility", "reliability_polynomial")
def _graph_and_task(parts: Parts) -> Json:
    return parts.module()[1] | {"task": parts.task()}


@_input_of("reliability")
def _reliability(parts: Parts) -> Json:
    code, graph = parts.module()
    return graph | {"task": parts.task(), "erasures": [parts.draws.below(17) / 32 for _ in range(code.blocks)]}


@_input_of("branch")
def _branch(parts: Parts) -> Json:
    (code, graph), task = parts.module(), parts.task()
    is_any = parts.draws.one_in(4) and not parts.setting.branch
    return graph | {"task": task, "word": parts.draws.word(code.blocks) if is_any else parts.word(code, task)}


@_input_of("signed_outcomes")
def _signed_outcomes(parts: Parts) -> Json:
    (code, graph), task = parts.module(), parts.choice("task", TASKS[:3]).replace("memory", "transport")
    word = parts.word(code, task)
    label = pauli.label_of(word, code.blocks)
    fibers = [x for letter in pauli.BASES if (x := code.fiber(letter).orthogonal_to(constraints(label, code.blocks)))]
    labels = [*checks_within(code, label), *map(parts.member, fibers)]
    fields = {"word": word, "outcomes": parts.outcomes(word), "incoming_frame": parts.sparse_error(code.blocks)}
    return graph | fields | {"operators": [pauli.word_of(label, code.blocks) for label in labels]}


def _for_flags(codes: Sequence[StabilizerCode], policy: str) -> str:
    """The nearest policy that flags alone decide on these codes."""
    if policy == "checks" and not all(map(is_small, codes)):
        return "greedy"
    return "fixed" if Policy(policy).sees_every_check else str(Policy(policy).before_records)


@_input_of("select_branch")
def _select_branch(parts: Parts) -> Json:
    (code, graph), task = parts.module(), parts.task()
    policy = (
        "word" if "word" in parts.setting.choices else parts.choice("policy", ["minimal", "checks", "checks", "word"])
    )
    how = {"word": parts.word(code, task)} if policy == "word" else {"policy": _for_flags([code], policy)}
    return graph | {"task": task, "available": parts.flags(code.blocks)} | how


@_input_of("noise_variance")
def _noise_variance(parts: Parts) -> Json:
    sigma, loss = parts.draws.between(1, 24) / 64, parts.draws.below(48) / 64
    return {"sigma": sigma, "loss": loss, "amplification": parts.draws.pick(["after", "before"])}


@_input_of("noise_covariance")
def _noise_covariance(parts: Parts) -> Json:
    blocks = parts.draws.between(1, 3)
    noise = _noise_variance(parts) | {"loss": [parts.draws.below(32) / 64 for _ in range(blocks)]}
    for term in ("preparation", "gate", "ancilla", "feedforward", "detector"):
        if size := parts.draws.pick([0, 0, 1, 2, 2 * blocks]):
            noise[term] = parts.correlated(size) if size > 1 else parts.draws.between(1, 9) / 1024
    return {"blocks": blocks, "noise": noise}


@_input_of("closest_point", "wrapped_sum")
def _coset(parts: Parts) -> Json:
    if parts.setting.blocks or parts.draws.one_in(3):
        fields = parts.records(parts.one_block(), correlate=parts.draws.one_in(2))
        return {"offset": parts.vector(len(fields.pop("residuals")[0]), 2)} | fields
    size = len(rows := parts.generator())
    covariance = parts.correlated(size) if parts.draws.one_in(2) else parts.draws.pick(parts.setting.variances)
    return {"offset": parts.vector(size, 2), "generator": rows, "covariance": covariance}


@_input_of("local_posterior")
def _local(parts: Parts) -> Json:
    fields = parts.records(parts.one_block(), correlate=parts.draws.one_in(4))
    residual = fields.pop("residuals")[0]
    return fields | {"residual": residual} | parts.rule()


def _thresholds(parts: Parts, *names: str) -> Json:
    drawn = {name: parts.draws.pick([0, 0.25, 0.75, 1.5]) for name in names}
    return {
        "thresholds": parts.choice("thresholds", [drawn]),
        "interface": parts.choice("interface", ["basis", "block"]),
    }


@_input_of("local_decision")
def _local_decision(parts: Parts) -> Json:
    prior = {"prior": parts.weights()} if not parts.setting.blocks and parts.draws.one_in(3) else {}
    return _local(parts) | _thresholds(parts, "local") | prior


@_input_of("local_rates")
def _local_rates(parts: Parts) -> Json:
    return parts.noise(parts.one_block()) | {"gamma": parts.draws.between(2, 12) / 4} | parts.rule()


@_input_of("mask_distribution")
def _mask_distribution(parts: Parts) -> Json:
    blocks = min(2, len(parts.setting.blocks) or 2)
    noise = parts.noise(range(blocks), correlate=True)
    return noise | {"blocks": blocks, "gamma": parts.draws.between(2, 12) / 4} | parts.rule()


@_input_of("reliable_branch")
def _reliable_branch(parts: Parts) -> Json:
    code, graph = parts.module(5)
    posteriors = [parts.weights() | {"I": parts.draws.between(4, 40)} for _ in range(code.blocks)]
    return graph | {"task": parts.task(), "available": parts.flags(code.blocks), "posteriors": posteriors}


@_input_of("multiplicity")
def _module_records(parts: Parts) -> Json:
    code, graph = parts.module(4)
    return graph | parts.records(range(code.blocks), correlate=code.blocks <= 2 and parts.draws.one_in(3))


@_input_of("sector_table")
def _sector_table(parts: Parts) -> Json:
    return _module_records(parts) | parts.rule()


def record(parts: Parts, *, correlate: bool | None = None) -> Json:
    """One module's record, with only the fields of the fixed `decode` interface unless the task is memory."""
    code, graph = parts.module(3 if correlate else None)
    correlate = code.blocks <= 2 and parts.draws.one_in(3) if correlate is None else correlate
    records = parts.records(range(code.blocks), correlate=correlate)
    branch = parts.setting.branch
    sees_all = branch.word is None if branch else parts.setting.choices.get("task") == "memory"
    seen = parts.complete_syndrome(code) if sees_all else parts.measurement(code)
    if (noisy := parts.setting.noisy) and noisy.loses_blocks:
        is_free = [sees_all and chance > 0 for chance in noisy.erasures[: code.blocks]]
        records["lost"] = [block for block, may in enumerate(is_free) if may and parts.draws.one_in(4)]
        records["residuals"] = [None if k in records["lost"] else x for k, x in enumerate(records["residuals"])]
    return graph | records | seen | parts.rule(complete="syndrome" in seen)


INPUTS["decode"] = INPUTS["sector_posterior"] = record


@_input_of("decide")
def _decide(parts: Parts) -> Json:
    fields = record(parts)
    is_framed = parts.draws.one_in(2) and not parts.setting.branch
    frame = {"incoming_frame": parts.sparse_error(len(fields["residuals"]))} if is_framed else {}
    return fields | frame | {"thresholds": _thresholds(parts, "frame")["thresholds"]}


def _steps(parts: Parts) -> list[Json]:
    images = ["XZ", "ZX", "XY", "YZ", "YX", "ZY"]
    count = parts.draws.between(1, 4)
    return [{"clifford": list(parts.draws.pick(images)), "byproduct": parts.draws.word(1)} for _ in range(count)]


@_input_of("track_frames")
def _track_frames(parts: Parts) -> Json:
    return {"steps": [step | {"posterior": parts.weights()} for step in _steps(parts)], "frames": parts.weights()}


@_input_of("joint_frame")
def _joint_frame(parts: Parts) -> Json:
    steps = _steps(parts)
    return {
        "steps": steps,
        "joint": {parts.draws.word(len(steps) + 1): parts.draws.between(1, 32) / 64 for _ in range(8)},
    }


@_input_of("equatorial")
def _equatorial(parts: Parts) -> Json:
    fields = {"bloch": parts.vector(3, 0.5), "theta": parts.draws.dyadic(3, 6), "frames": parts.weights()}
    estimate = {"estimate": parts.draws.word(1)} if parts.draws.one_in(2) else {}
    povm = (
        {"povm": {"bias": 1 + parts.draws.dyadic(0.125), "axis": parts.vector(3, 0.5)}} if parts.draws.one_in(3) else {}
    )
    return fields | estimate | povm


@_input_of("injection")
def _injection(parts: Parts) -> Json:
    fields = {"theta": parts.draws.dyadic(3, 6), "frames": parts.weights(), "resource_error": parts.draws.below(9) / 64}
    readout = {"readings": parts.vector(2, 2), "readout_variance": parts.draws.pick([0.0234375, 0.046875])}
    return fields | readout | {"lattice": parts.lattice(parts.one_block())} | parts.rule()


def _how_chosen(parts: Parts, codes: Sequence[StabilizerCode], task: str) -> Json:
    """A policy that allows just one answer. In place of any other, one module states its word (VERIFY-21)."""
    if "word" in parts.setting.choices:
        return {"word": parts.setting.choices["word"]}
    policy = Policy(parts.choice("policy", ["checks", "minimal"]))
    is_open = not policy.is_normative(codes[-1]) or (codes[0].qubits > 1 and not policy.sees_every_check)
    if is_open and len(codes) == 1 and task != "memory":
        return {"word": parts.word(codes[0], task)}
    return {"policy": _for_flags(codes, "checks") if is_open or policy is Policy.CHECKS else str(policy)}


def _run(parts: Parts, task: str) -> tuple[Json, int]:
    graphs, leaves = _levels(parts, 4)
    given, how = parts.setting.choices, _how_chosen(parts, Request(graphs).codes, task)
    fields = {"task": task, **how, "children": parts.choice("children", ["on-demand", "teleport"])}
    fields |= parts.rule(complete=task == "memory" or how.get("policy") == "complete-syndrome")
    fields |= _thresholds(parts, "local", "module", "frame") | (
        {"rejected": given["rejected"]} if "rejected" in given else {}
    )
    return graphs | parts.records(range(leaves)) | fields, leaves


@_input_of("recursion")
def _recursion(parts: Parts) -> Json:
    fields, leaves = _run(parts, parts.task())
    if fields.get("policy") == "complete-syndrome":
        fields |= {"policy": _for_flags(Request(fields).codes, "checks")}
    return fields | {"outcomes": parts.draws.bits(leaves)}


@_input_of("shot")
def _shot(parts: Parts) -> Json:
    fields, leaves = _run(parts, parts.choice("task", [*TASKS, "memory"]))
    return fields | {"error": parts.sparse_error(leaves)}


@_input_of("parity_action")
def _parity_action(parts: Parts) -> Json:
    return {"error": parts.draws.word(2)}


@_input_of("bell_lattice")
def _bell_lattice(parts: Parts) -> Json:
    return {"lattice": parts.lattice(parts.one_block() * 2)}


@_input_of("bell_posterior")
def _bell_posterior(parts: Parts) -> Json:
    missing = parts.draws.pick(["", "", "", "q", "p"])
    fields = parts.noise(parts.one_block() * 2, correlate=parts.draws.one_in(3)) | parts.rule()
    fields |= {"record": parts.vector(1 if missing else 2), "detector": parts.draws.below(3) / 128}
    return fields | ({"missing": missing} if missing else {})


def _fusing(parts: Parts) -> tuple[Json, int, int]:
    """The fields that both fusion ops share, the number of blocks, and the number of pairs."""
    (first, one), (second, other) = parts.module(4), parts.module(4)
    pairs = min(first.blocks, second.blocks)
    fields = {
        "graphs": [one["graph"], other["graph"]],
        **parts.records([*range(first.blocks), *range(second.blocks)]),
        **parts.rule(),
        **_thresholds(parts, "local"),
        "schedule": parts.choice("schedule", ["adaptive", "adaptive", "transversal"]),
        "margin": parts.draws.pick([0, 0.125, 0.5]),
        "finish": parts.draws.pick(["checks", "minimal"]),
        "analyzer_failures": [pair for pair in range(pairs) if parts.draws.one_in(6)],
    }
    return fields, first.blocks + second.blocks, pairs


@_input_of("fusion")
def _fusion(parts: Parts) -> Json:
    fields, blocks, pairs = _fusing(parts)
    return fields | {"outcomes": parts.draws.bits(blocks), "bell_outcomes": [parts.draws.bits(2) for _ in range(pairs)]}


@_input_of("fusion_shot")
def _fusion_shot(parts: Parts) -> Json:
    fields, blocks, _ = _fusing(parts)
    return fields | {"error": parts.sparse_error(blocks)}


@_input_of("boosted_fusion")
def _boosted_fusion(parts: Parts) -> Json:
    return {"loss": parts.draws.below(32) / 256, "boosts": parts.draws.below(4)}
