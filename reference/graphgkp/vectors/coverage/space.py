"""The whole space of inputs: a plain one, one variation of it, and reals that need all 53 bits (VERIFY-16)."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from graphgkp.exact.codes import catalogue
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.coverage.contexts import CLOSEST, HEX, READOUT, TRANSPORT, contexts_of
from graphgkp.vectors.coverage.misreadings import with_one_default, with_reals
from graphgkp.vectors.coverage.scope import LARGEST
from graphgkp.vectors.coverage.variations import GROWING, PLAIN, VARIATIONS, Plain, Variation, noisy_readout
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import INPUTS
from graphgkp.vectors.generation.parts import Parts
from graphgkp.vectors.generation.setting import Setting

_BOUND_BY_EQUATIONS = ("generator", "lattice", "masks")
"""Fields whose reals cannot move one by one. Their own variations widen them."""


def _is_free(setting: Setting, name: str) -> bool:
    return name not in _fixed(setting) and name not in _BOUND_BY_EQUATIONS


def _spelt(spelling: int, number: Any) -> Any:
    """About the same number, as a decimal, a ratio or a formula."""
    if isinstance(number, str) or not number:
        return number
    ratio = Fraction(number) * Fraction(1000, 1001)
    return (f"{float(ratio):.20e}", str(ratio), f"{ratio * Fraction(70, 99)}*sqrt(2)")[spelling]


def _shorthand(plain: Plain) -> Json:
    """Reals as text, and a graph by its name."""
    fields, setting = plain.fields, plain.parts.setting
    if {"graph", "graphs"} & set(fields) and not setting.graphs:
        name = plain.draws.pick(["family-5", "decorated-pentagon"])
        graph = catalogue.catalogue_graph(name)
        fields = INPUTS[plain.op](Parts(plain.draws, replace(setting, graphs=(graph,))))
        fields |= {"graph": name} if "graph" in fields else {"graphs": [name] * len(fields["graphs"])}
    spelt = with_reals(plain.op, fields, partial(_spelt, spelling := plain.draws.below(3)), partial(_is_free, setting))
    if "generator" in fields or ("lattice" in fields and spelt == fields and not setting.blocks):
        rows = [["1.25", "0.4"], [0, "1.6"]], [["3/2", "1/3"], [0, "4/3"]], [["sqrt(3)", 0], [0, "2/sqrt(3)"]]
        size = len(fields.get("generator", "qp"))
        spelt |= {"generator" if "generator" in fields else "lattice": rows[spelling]} if size == 2 else {}
    return dict.fromkeys(plain.fields) | spelt


def _tree(draws: Draws, blocks: int) -> RootedGraph:
    """A path with short side branches, whose trellis is narrow."""
    return rooted_graph([(max(0, v - 1 - draws.below(2)), v) for v in range(1, blocks + 1)], draws.below(blocks))


def _large(plain: Plain) -> Json:
    """An input of the op's largest size."""
    draws, size, fields = plain.draws, LARGEST[plain.op], plain.fields
    if plain.parts.setting.graphs:
        return {}
    if "left" in fields:
        return {"left": draws.word(size), "right": draws.word(size)}
    if "blocks" in fields:
        return {"blocks": size} | (
            {"noise": {"sigma": 0.125, "loss": [draws.between(1, 16) / 64 for _ in range(size)]}}
            if "noise" in fields
            else {"covariance": 0.046875}
        )
    if "graph" in fields or "graphs" in fields:
        setting = replace(plain.parts.setting, graphs=(_tree(draws, size),))
        return dict.fromkeys(fields) | INPUTS[plain.op](Parts(draws, setting))
    rows = [[(1 + i % 2) * (i == j) + (i == j + 1 and i % 2) for j in range(2 * size)] for i in range(2 * size)]
    vectors = {name: plain.parts.vector(2 * size, 0.0625) for name in ("offset", "displacement")}
    every = {**vectors, "covariance": 2**-9, "point": draws.bits(2 * size), "phases": draws.bits(2 * size)}
    return {"generator": rows, "order": None, "lattice": None} | {key: every[key] for key in every if key in fields}


def _large_and_varied(plain: Plain) -> Json:
    """As often as not, with a further field that has an entry for each block."""
    large = _changed(plain, _large)
    if plain.draws.one_in(2):
        growing = [each for each in variations_of(plain.op, plain.parts.setting) if each.name in GROWING]
        large = _changed(large, plain.draws.pick(growing or [PLAIN]).change)
    return dict.fromkeys(plain.fields) | large.fields


SHORTHAND = Variation("shorthand", (), _shorthand)
LARGE = Variation("large", (), _large_and_varied)


def _fixed(setting: Setting) -> set[str]:
    """The fields that the setting decides, and that nothing may vary."""
    lattice = ["lattice", "generator", "order", "observation"] if setting.blocks else []
    others = ["rule"] * setting.keeps_rules + ["word"] * ("policy" in setting.choices)
    others += ["syndrome", "policy", "task"] * ("word" in setting.choices)
    return {*setting.choices, *others, *lattice, *(["covariance", "noise"] if setting.noisy else [])}


def variations_of(op: str, setting: Setting) -> list[Variation]:
    """The plain variation first."""
    taken = {*OPERATIONS[op].required, *OPERATIONS[op].optional}
    fixed = _fixed(setting) | ({"section"} if setting.graphs else set())
    found = [each for each in VARIATIONS if set(each.needs) <= taken and not set(each.needs[:1]) & fixed]
    return [*found, SHORTHAND, *([LARGE] if op in LARGEST and not setting.graphs else [])]


def _setting_in(context: str, draws: Draws, setting: Setting) -> Setting:
    """What the setting leaves free is square, exact and a Pauli task, but for what the context names."""
    if not context:
        return setting
    task = "transport" if context == TRANSPORT else draws.word(1, "XYZ")
    lattices = [name for name in setting.lattices if (name == "hex") == (context == HEX)][:1]
    rules = [name for name in setting.rules if (name == "closest-coset") == (context == CLOSEST)]
    return replace(
        setting,
        choices={"task": task} | setting.choices,
        lattices=lattices or setting.lattices,
        rules=rules or setting.rules,
    )


def _changed(plain: Plain, change: Callable[[Plain], Json]) -> Plain:
    return replace(plain, fields={name: x for name, x in (plain.fields | change(plain)).items() if x is not None})


def varied_input(op: str, variation: Variation, draws: Draws, setting: Setting, context: str = "") -> Json:
    """An input that is valid more often than not. With a context, it is in that as often (VERIFY-20)."""
    kept = ["graphs"] * bool(setting.graphs) + ["rules"] * setting.keeps_rules
    own = {key: x for key, x in variation.setting.items() if key not in kept}
    parts = Parts(draws, replace(_setting_in(context, draws, setting), **own))
    plain = Plain(op, INPUTS[op](parts), parts)
    plain = _changed(plain, variation.change)
    if context == READOUT and {"outcomes", "error"} & plain.fields.keys():
        plain = _changed(plain, noisy_readout)
    return with_reals(op, plain.fields, plain.wide, partial(_is_free, setting))


def defaulted(op: str, fields: Json, setting: Setting) -> list[Json]:
    """The input with one field left to its default, for each that the setting leaves free."""
    return list(with_one_default(op, fields, lambda name: name not in _fixed(setting)))


def any_input(op: str, draws: Draws, setting: Setting) -> Json:
    """Half of them are in a context, and now and then a field is left to its default."""
    context = draws.pick(contexts_of(op) or [""]) if draws.one_in(2) else ""
    fields = varied_input(op, draws.pick(variations_of(op, setting)), draws, setting, context)
    return draws.pick([fields, *defaulted(op, fields, setting)]) if draws.one_in(6) else fields
