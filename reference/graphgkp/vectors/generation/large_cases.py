"""The committed cases on the catalogue's families of codes, and of noisy readout through several modules."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from graphgkp.exact.codes.code import graph_code
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.families import Family, on
from graphgkp.vectors.generation.inputs import INPUTS
from graphgkp.vectors.generation.parts import Parts
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import Draft

_VARIANCES = (0.0390625, 0.046875, 0.0625)
_OPS_OF = {
    "five-qubit": "graph_code accessibility decode",
    "steane": "graph_code accessibility decode shot",
    "surface:5": "graph_code signed_operator accessibility branch signed_outcomes decode recursion",
    "surface:7": "graph_code sector_of decode",
    "color:7": "graph_code branch decode",
    "tree:3,3,3": "graph_code accessibility reliability select_branch decode decide recursion shot",
    "parity:5,5": "accessibility select_branch decide shot",
    "ring:200": "decode",
}


def _listed(name: str, **choices: object) -> Setting:
    """The code by its stabilizers, which an adapter that knows only small graphs declines at once."""
    code = replace(graph_code(name), graph=None)
    return Setting(graphs=(code,), variances=_VARIANCES, choices=choices)


def large_codes() -> Iterator[Draft]:
    for name, ops in _OPS_OF.items():
        label = name.replace(":", "-").replace(",", "-")
        for op in ops.split():
            pauli_task: Json = {"task": "X"} if op == "accessibility" else {}
            number = 1 if op in ("graph_code", "accessibility") or name == "ring:200" else 3
            yield from Family(op, label, f"The code {name}.", clauses="CODE-8").drawn(
                number, _listed(name, **pauli_task)
            )
    for op in ("decode", "decide", "shot"):
        yield from Family(op, "surface-memory", "The complete syndrome of surface:7.", clauses="BRANCH-7").drawn(
            3, _listed("surface:7", task="memory")
        )
    for op in ("select_branch", "recursion", "shot"):
        yield from Family(op, "greedy", "The policy of large codes.", "erasure", "POLICY-5").drawn(
            6, _listed("surface:5", policy="greedy")
        )


def with_readout(op: str, parts: Parts, fields: Json | None = None) -> Json:
    """An input of `recursion`, `shot`, `fusion` or `fusion_shot`, with noisy detectors."""
    fields, draws = dict(fields or INPUTS[op](parts)), parts.draws

    def reading(bit: int | None) -> float | None:
        return None if bit is None else bit + 2 * draws.signed(1) + draws.dyadic(0.4375)

    if "error" in fields:
        fields["readout_normals"] = [draws.dyadic(2) for _ in fields["error"]]
    else:
        fields["readings"] = list(map(reading, fields.pop("outcomes")))
    if "bell_outcomes" in fields:
        fields["bell_readings"] = [list(map(reading, pair)) for pair in fields.pop("bell_outcomes")]
    return fields | {"readout_variance": draws.pick([0.0234375, 0.046875])}


def noisy_readout() -> Iterator[Draft]:
    for op in ("recursion", "shot"):
        for mode, task in (("on-demand", "Y"), ("teleport", "Z"), ("teleport", "transport")):
            setting = on("family-5", "triangle", choices={"children": mode, "task": task, "thresholds": {}})
            yield from Family(
                op, f"readout-{mode}-{task}".lower(), "Noisy readout at depth 2.", clauses="SECTOR-8"
            ).drawn(2, setting, make=partial(with_readout, op))
    for op in ("fusion", "fusion_shot"):
        yield from Family(op, "readout", "Noisy Bell and single-block readout.", clauses="FUSION-9").drawn(
            5, on("family-5", choices={"thresholds": {}}), make=partial(with_readout, op)
        )
