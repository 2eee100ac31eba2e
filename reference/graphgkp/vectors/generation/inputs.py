"""How each field is drawn, and so a random valid input for every op (VERIFY-10)."""

from typing import Any

from graphgkp.exact.branches.branch import checks_within, constraints, require_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import graph_code, is_small
from graphgkp.exact.strategy import Policy, Task
from graphgkp.formats.values import NOISE_TERMS, graph_to_json
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import FIELDS, Json
from graphgkp.protocol.wire import pair_field
from graphgkp.vectors.generation import parts
from graphgkp.vectors.generation.draft import Draft, Way
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.setting import Setting, covariance_json, lattice_json, rows_json

TASKS = ("X", "Y", "Z", "transport")

_RECORD = "graph lattice covariance residuals word outcomes task checks syndrome pair lost rule"
_RUN = "graphs task policy word children rule thresholds interface rejected lattice covariance residuals"
_FUSING = "graphs lattice covariance residuals rule thresholds interface schedule margin finish analyzer_failures"
_PLAIN = {
    "sector_of": "graph error section",
    "lattice_info": "order generator",
    "lattice_phase": "order generator phases point",
    "carry": "left right lattice",
    "stabilizer_phase": "graph lattice point word",
    "compile": "graphs lattice",
    "branch_lattice": "graph word available lattice",
    "reliability": "graph task erasures",
    "signed_outcomes": "graph word outcomes incoming_frame operators",
    "select_branch": "graph task policy word available",
    "noise_variance": "sigma loss amplification",
    "closest_point": "generator lattice covariance offset",
    "wrapped_sum": "generator lattice covariance offset",
    "local_posterior": "lattice covariance residual rule",
    "local_decision": "lattice covariance residual rule thresholds interface prior",
    "local_rates": "lattice covariance gamma rule",
    "mask_distribution": "blocks lattice covariance gamma rule",
    "reliable_branch": "graph posteriors task available",
    "sector_table": "graph lattice covariance residuals rule",
    "multiplicity": "graph lattice covariance residuals",
    "sector_posterior": _RECORD,
    "decode": _RECORD,
    "decide": f"{_RECORD} incoming_frame thresholds",
    "track_frames": "steps frames",
    "equatorial": "bloch theta frames estimate povm",
    "injection": "theta frames resource_error readings readout_variance lattice rule",
    "recursion": f"{_RUN} outcomes",
    "shot": f"{_RUN} error",
    "bell_lattice": "lattice",
    "bell_posterior": "missing lattice covariance rule record detector",
    "fusion": f"{_FUSING} outcomes bell_outcomes",
    "fusion_shot": f"{_FUSING} error",
    "boosted_fusion": "loss boosts",
}
"""The fields of a plain input, in the order of their draws. An op that is not here has its required ones."""


def _task(draft: Draft) -> str:
    """In an op that measures single blocks, transport stands for memory."""
    task: str = draft.choice("task", [*TASKS, "memory"] if draft.op == "shot" else TASKS)
    return task if draft.op == "shot" or draft.takes("syndrome") else task.replace("memory", "transport")


def _word(draft: Draft) -> str | None:
    """The setting's, or any that performs the task. A complete syndrome or a policy takes its place."""
    setting = draft.setting
    if draft["syndrome"] is not None or (draft.takes("policy") and draft["policy"]):
        return None
    if "word" in setting.choices and (len(setting.graphs) == 1 or draft.takes("graphs")):
        return str(setting.choices["word"])
    if setting.branch and setting.branch.word is not None:
        return pauli.word_of(setting.branch.word, draft.code.blocks)
    task = Task(draft["task"].replace("memory", "transport"))
    return pauli.word_of(parts.pattern(draft.draws, draft.code, task).word, draft.code.blocks)


def _any_word(draft: Draft) -> str | None:
    return draft.draws.word(draft.blocks) if draft.draws.one_in(4) and not draft.setting.branch else _word(draft)


def _operator(draft: Draft, letter: int) -> str:
    return pauli.word_of(parts.member(draft.draws, draft.code.fiber(letter)), draft.blocks)


def _operators(draft: Draft) -> list[str]:
    """The checks that the word measures, and a representative of each logical that it does."""
    code, word = draft.code, pauli.label_of(draft["word"])
    fibers = [code.fiber(letter).orthogonal_to(constraints(word, code.blocks)) for letter in pauli.BASES]
    checks = [pauli.word_of(check, code.blocks) for check in checks_within(code, word)]
    return checks + parts.members(draft.draws, filter(None, fibers), code.blocks)


def _section(draft: Draft) -> list[str]:
    code = draft.code
    normalizer = (*code.check_labels, *(logical.label for pair in code.logicals for logical in pair))
    return parts.members(draft.draws, (gf2.Coset(error, normalizer) for error in code.pure_errors), code.blocks)


def _outcomes(draft: Draft) -> list[Any] | None:
    if draft.takes("graphs"):
        return draft.draws.bits(draft.blocks)
    return [None if letter == "I" else draft.draws.below(2) for letter in draft["word"]] if draft["word"] else None


def _syndrome(draft: Draft) -> list[int] | None:
    if not draft.takes("syndrome"):
        return None
    sees_all = branch.word is None if (branch := draft.setting.branch) else draft["task"] == "memory"
    return draft.draws.bits(len(draft.code.checks)) if sees_all else None


def _checks(draft: Draft) -> list[str] | None:
    """Another basis for a complete syndrome, unless the setting fixes the branch."""
    if draft["syndrome"] is None or draft.setting.branch:
        return None
    labels = tuple(draft.code.check_labels)
    return parts.members(draft.draws, (gf2.Coset(x, labels[:k]) for k, x in enumerate(labels)), draft.blocks)


def _pair(draft: Draft) -> Any:
    """The setting's, or any that the record shows."""
    code, task = draft.code, Task(draft["task"])
    if draft.setting.branch or task.measures:
        return pair_field(draft.setting.branch).get("pair") if draft.setting.branch and draft["word"] else None
    if not draft["word"]:
        return [_operator(draft, letter) for letter in task.observables(code)]
    branch = require_branch(code, task, pauli.label_of(draft["word"]))
    checks = tuple(check.label for check in branch.checks)
    return parts.members(draft.draws, (gf2.Coset(x.label, checks) for x in branch.observables), code.blocks)


def _lost(draft: Draft) -> list[int] | None:
    if not (noisy := draft.setting.noisy) or not noisy.loses_blocks:
        return None
    return [k for k in draft.places if not draft["word"] and noisy.erasures[k] > 0 and draft.draws.one_in(4)]


def _policy(draft: Draft) -> str | None:
    """One that allows just one answer. In place of any other, a single module states its word (VERIFY-21)."""
    is_run = draft.takes("graphs")
    name = draft.choice("policy", ["checks", "minimal"] if is_run else ["minimal", "checks", "checks", None])
    if name is None or "word" in draft.setting.choices:
        return None
    policy = Policy(name)
    if not is_run:
        policy = Policy.FIXED if policy.sees_every_check else policy.before_records
    elif not policy.is_normative(draft.codes[-1]) or (draft.code.qubits > 1 and not policy.sees_every_check):
        if len(draft.codes) == 1 and draft["task"] != "memory":
            return None
        policy = Policy.CHECKS
    elif policy.sees_every_check and draft.takes("outcomes"):
        policy = Policy.CHECKS
    return "greedy" if policy is Policy.CHECKS and not all(map(is_small, draft.codes)) else str(policy)


def _rule(draft: Draft) -> str:
    """Without the complete syndrome, a large code has only the exact rule."""
    setting, rule = draft.setting, draft.draws.pick(draft.setting.rules)
    if not draft.takes("task") or setting.keeps_rules or all(is_small(graph_code(x)) for x in setting.graphs):
        return rule
    is_complete = draft["task"] == "memory" or draft.get("policy") == "complete-syndrome"
    return rule if is_complete or draft["syndrome"] is not None else "exact"


def _thresholds(draft: Draft) -> Any:
    names = ["local", "module", "frame"] if draft.takes("children") else ["frame" if draft.op == "decide" else "local"]
    return draft.choice("thresholds", [{name: draft.draws.pick([0, 0.25, 0.75, 1.5]) for name in names}])


def _lattice(draft: Draft) -> Any:
    if draft.takes("generator") and draft["generator"]:
        return None
    if draft.setting.blocks:
        return lattice_json([draft.setting.blocks[place] for place in draft.places])
    return draft.draws.pick(draft.setting.lattices)


def _generator(draft: Draft) -> list[list[Any]] | None:
    """An op that may take a `lattice` has that now and then, and always where one is given."""
    blocks = draft.setting.blocks
    if draft.takes("lattice") and ("lattice" in draft or blocks or draft.draws.one_in(3)):
        return None
    rows = rows_json(blocks[draft.places[0]].lattice.generator) if blocks else parts.generator(draft.draws)
    return parts.in_order(rows, draft.get("order"))


def _covariance(draft: Draft) -> Any:
    is_correlated = draft.blocks <= 2 and draft.draws.one_in(3)
    if draft.setting.noisy:
        return covariance_json(draft.setting.noisy, draft.places)
    if is_correlated and (size := sum(draft.sizes)) <= 6:
        return parts.correlated(draft.draws, size)
    return draft.draws.pick(draft.setting.variances)


def _noise(draft: Draft) -> Json:
    draws, noise = draft.draws, {name: draft[name] for name in ("sigma", "amplification")}
    noise["loss"] = [draws.below(32) / 64 for _ in draft.places]
    for term in NOISE_TERMS:
        if size := draws.pick([0, 0, 1, 2, 2 * draft.blocks]):
            noise[term] = parts.correlated(draws, size) if size > 1 else draws.between(1, 9) / 1024
    return noise


def _sector_priors(draft: Draft) -> list[Json]:
    draws, errors = draft.draws, [draft.draws.word(draft.blocks) for _ in range(2)]
    return [{"error": x, "weight": draws.between(5, 16) / 4, "normalizer": draws.between(3, 8) / 2} for x in errors]


def _step(draft: Draft) -> Json:
    step = {"clifford": list(draft.draws.pick(parts.CLIFFORDS)), "byproduct": draft.draws.word(1)}
    return step if draft.takes("joint") else step | {"posterior": parts.weights(draft.draws)}


def effect(draws: Draws) -> Json:
    return {"bias": 1 + draws.dyadic(0.0625), "axis": draws.vector(3, 0.5)}


def _sparse_error(draft: Draft) -> str:
    return draft.draws.word(draft.blocks, "I" * 12 + "XYZ")


def _pairs(draft: Draft) -> range:
    return range(min(code.blocks for code in draft.codes))


def _listed(name: str) -> Way:
    return lambda draft: draft.choice(name, FIELDS[name]["enum"])


_FLAGS = ["WXYZ"] * 7 + ["", "", "X", "Z", "XZ", "YZ", "XYZ"]
_WAYS: dict[str, Way] = {
    **{name: _listed(name) for name in ("amplification", "children", "finish", "interface", "order")},
    "analyzer_failures": lambda d: [pair for pair in _pairs(d) if d.draws.one_in(6)],
    "available": lambda d: [d.draws.pick(_FLAGS) for _ in d.places],
    "bell_outcomes": lambda d: [d.draws.bits(2) for _ in _pairs(d)],
    "bloch": lambda d: d.draws.vector(3, 0.5),
    "blocks": lambda d: d.draws.between(1, 3),
    "boosts": lambda d: d.draws.below(4),
    "checks": _checks,
    "covariance": _covariance,
    "detector": lambda d: d.draws.below(3) / 128,
    "displacement": lambda d: d.draws.vector(sum(d.sizes), 2),
    "erasures": lambda d: [d.draws.below(17) / 32 for _ in d.places],
    "error": _sparse_error,
    "estimate": lambda d: d.draws.word(1) if d.draws.one_in(2) else None,
    "frames": lambda d: parts.weights(d.draws),
    "gamma": lambda d: d.draws.between(2, 12) / 4,
    "generator": _generator,
    "graph": lambda d: graph_to_json(d.graphs[0]),
    "graphs": lambda d: list(map(graph_to_json, d.graphs)),
    "incoming_frame": _sparse_error,
    "joint": lambda d: {d.draws.word(len(d["steps"]) + 1): d.draws.between(1, 32) / 64 for _ in range(8)},
    "lattice": _lattice,
    "left": lambda d: d.draws.word(d.blocks),
    "loss": lambda d: d.draws.below(48) / 64,
    "lost": _lost,
    "margin": lambda d: d.draws.pick([0, 0.125, 0.5]),
    "missing": lambda d: d.draws.pick([None, None, None, "q", "p"]),
    "noise": _noise,
    "offset": lambda d: d.draws.vector(sum(d.sizes), 2),
    "operators": _operators,
    "outcomes": _outcomes,
    "pair": _pair,
    "phases": lambda d: d.draws.bits(sum(d.sizes)),
    "point": lambda d: [d.draws.signed(3) for _ in range(sum(d.sizes))],
    "policy": _policy,
    "posteriors": lambda d: [parts.weights(d.draws) | {"I": d.draws.between(4, 40)} for _ in d.places],
    "povm": lambda d: effect(d.draws) if d.draws.one_in(3) else None,
    "prior": lambda d: parts.weights(d.draws) if not d.setting.blocks and d.draws.one_in(3) else None,
    "readings": lambda d: d.draws.vector(2, 2),
    "readout_variance": lambda d: d.draws.pick([0.0234375, 0.046875]),
    "record": lambda d: d.draws.vector(1 if d["missing"] else 2),
    "rejected": lambda d: d.setting.choices.get("rejected"),
    "residual": lambda d: d.draws.vector(sum(d.sizes)),
    "residuals": lambda d: list(map(d.draws.vector, d.sizes)),
    "resource_error": lambda d: d.draws.below(9) / 64,
    "right": lambda d: d.draws.word(len(d["left"])),
    "rule": _rule,
    "schedule": lambda d: d.choice("schedule", ["adaptive", "adaptive", "transversal"]),
    "section": _section,
    "sector_priors": _sector_priors,
    "sigma": lambda d: d.draws.between(1, 24) / 64,
    "steps": lambda d: [_step(d) for _ in range(d.draws.between(1, 4))],
    "syndrome": _syndrome,
    "task": _task,
    "theta": lambda d: d.draws.dyadic(3, 6),
    "thresholds": _thresholds,
    "word": _word,
}
_OWN_WAYS: dict[str, dict[str, Way]] = {
    "signed_operator": {"word": lambda d: _operator(d, d.draws.below(4**d.code.qubits))},
    "sector_of": {"error": lambda d: d.draws.word(d.blocks)},
    "stabilizer_phase": {"word": lambda d: _operator(d, pauli.I)},
    "branch": {"word": _any_word},
    "signed_outcomes": {"task": lambda d: d.choice("task", TASKS[:3])},
    "mask_distribution": {"blocks": lambda d: min(2, len(d.setting.blocks) or 2)},
    "decide": {"incoming_frame": lambda d: _sparse_error(d) if d.draws.one_in(2) and not d.setting.branch else None},
    "parity_action": {"error": lambda d: d.draws.word(2)},
    "boosted_fusion": {"loss": lambda d: d.draws.below(32) / 256},
}
"""Where an op draws a field in a way of its own."""


def new_draft(op: str, draws: Draws, setting: Setting) -> Draft:
    return Draft(op, draws, setting, _WAYS | _OWN_WAYS.get(op, {}))


def finished(draft: Draft) -> Json:
    """The input: the fields of a plain one, and any other that was set. A block that is lost has no residual."""
    names = _PLAIN[draft.op].split() if draft.op in _PLAIN else OPERATIONS[draft.op].required
    fields = {name: draft[name] for name in names} | draft
    if lost := fields.get("lost"):
        fields["residuals"] = [None if k in lost else x for k, x in enumerate(fields["residuals"])]
    return {name: value for name, value in fields.items() if value is not None and draft.takes(name)}
