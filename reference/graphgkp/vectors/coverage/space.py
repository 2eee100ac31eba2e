"""The whole space of inputs: a plain one, one variation of it, and reals that need all 53 bits (VERIFY-16)."""

from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

from graphgkp.exact.codes.catalogue import catalogue_graph
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.coverage.contexts import CLOSEST, HEX, READOUT, TRANSPORT, contexts_of
from graphgkp.vectors.coverage.misreadings import with_one_default, with_reals
from graphgkp.vectors.coverage.scope import LARGEST
from graphgkp.vectors.coverage.variations import GROWING, PLAIN, VARIATIONS, Variation, noisy_readout, on_code, widened
from graphgkp.vectors.generation.draft import Draft
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import finished, new_draft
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


def _shorthand(draft: Draft) -> Json:
    """Reals as text, and a graph by its name."""
    setting, spelling = draft.setting, draft.draws.below(3)
    if (draft.takes("graph") or draft.takes("graphs")) and not setting.graphs:
        name = draft.draws.pick(["family-5", "decorated-pentagon"])
        draft.update(on_code(draft, catalogue_graph(name), name))
    fields = finished(draft)
    spelt = with_reals(draft.op, fields, partial(_spelt, spelling), partial(_is_free, setting))
    rows = [["1.25", "0.4"], [0, "1.6"]], [["3/2", "1/3"], [0, "4/3"]], [["sqrt(3)", 0], [0, "2/sqrt(3)"]]
    if len(fields.get("generator", ())) == 2:
        spelt["generator"] = rows[spelling]
    elif "lattice" in fields and spelt == fields and not setting.blocks:
        spelt["lattice"] = rows[spelling]
    return spelt


def _large(draft: Draft) -> Json:
    """An input of the op's largest size."""
    draws, size = draft.draws, LARGEST[draft.op]
    if draft.takes("left"):
        draft.places = range(size)
        return {}
    if draft.takes("blocks"):
        return {"blocks": size, "covariance": 0.046875}
    if draft.takes("generator"):
        rows = [[(1 + i % 2) * (i == j) + (i == j + 1 and i % 2) for j in range(2 * size)] for i in range(2 * size)]
        return {"generator": rows, "order": None, "covariance": 2**-9, "offset": draws.vector(2 * size, 0.0625)}
    path = [(max(0, v - 1 - draws.below(2)), v) for v in range(1, size + 1)]  # Short side branches keep it narrow.
    draft.setting = replace(draft.setting, graphs=(rooted_graph(path, draws.below(size)),))
    return {}


def _large_and_varied(draft: Draft) -> Json:
    """As often as not, with a further field that has an entry for each block."""
    growing = [each for each in variations_of(draft.op, draft.setting) if each.name in GROWING]
    draft.update(_large(draft))
    return draft.draws.pick(growing or [PLAIN]).change(draft) if draft.draws.one_in(2) else {}


SHORTHAND = Variation("shorthand", (), _shorthand)
LARGE = Variation("large", (), _large_and_varied)


def _fixed(setting: Setting) -> set[str]:
    """The fields that the setting decides, and that nothing may vary."""
    lattice = ["lattice", "generator", "order", "observation"] if setting.blocks else []
    others = ["rule"] * setting.keeps_rules + ["word"] * ("policy" in setting.choices)
    others += ["syndrome", "policy", "task"] * ("word" in setting.choices)
    others += ["code"] * bool(setting.graphs)
    return {*setting.choices, *others, *lattice, *(["covariance", "noise"] if setting.noisy else [])}


def variations_of(op: str, setting: Setting) -> list[Variation]:
    """The plain variation first."""
    taken, fixed = set(OPERATIONS[op].fields), _fixed(setting)
    taken |= {"code"} if taken & {"graph", "graphs"} else set()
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


def varied_input(op: str, variation: Variation, draws: Draws, setting: Setting, context: str = "") -> Json:
    """An input that is valid more often than not. With a context, it is in that as often (VERIFY-20)."""
    kept = ["graphs"] * bool(setting.graphs) + ["rules"] * setting.keeps_rules
    own = {key: x for key, x in variation.setting.items() if key not in kept}
    draft = new_draft(op, draws, replace(_setting_in(context, draws, setting), **own))
    draft.update(variation.change(draft))
    if context == READOUT and {"outcomes", "error"} & finished(draft).keys():
        draft.update(noisy_readout(draft))
    return with_reals(op, finished(draft), partial(widened, draws), partial(_is_free, setting))


def defaulted(op: str, fields: Json, setting: Setting) -> list[Json]:
    """The input with one field left to its default, for each that the setting leaves free."""
    return list(with_one_default(op, fields, lambda name: name not in _fixed(setting)))


def any_input(op: str, draws: Draws, setting: Setting) -> Json:
    """Half of them are in a context, and now and then a field is left to its default."""
    context = draws.pick(contexts_of(op) or [""]) if draws.one_in(2) else ""
    fields = varied_input(op, draws.pick(variations_of(op, setting)), draws, setting, context)
    return draws.pick([fields, *defaulted(op, fields, setting)]) if draws.one_in(6) else fields
