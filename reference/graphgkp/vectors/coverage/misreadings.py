"""Every way to misread one feature of a request, derived from the op's schema (VERIFY-17)."""

import copy
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from graphgkp.formats.text.numbers import parse_real
from graphgkp.protocol.features import (
    SPELLINGS,
    Filled,
    Slot,
    features_of_op,
    filled_slots,
    is_within,
    numbers_in,
    root_slot,
    size_of,
    slots_of,
    spelling_of,
)
from graphgkp.protocol.shapes import BIT, FLAGS, SEVERAL, SIGNED_WORD, WORD, Json, list_of
from graphgkp.vectors.coverage.contexts import ALONE, contexts_of, is_declinable, is_other
from graphgkp.vectors.coverage.scope import (
    LARGEST,
    NO_EFFECT,
    NOT_AT_SIZE,
    NOT_IN_CONTEXT,
    WRONG_DEFAULTS,
    valid_features,
)

Change = Callable[[Any], Any]
Edit = tuple[tuple[str | int, ...], Any]

ROUNDED, REVERSED, DEFAULTED = "rounded", "reversed", "with a wrong default"
UNSIGNED = "without its sign"
CUT = "cut before the last block"
SINGLE_BITS = 24
_QUADRATURE_BITS = 12
"""A quadrature has too few digits to show a rounding to single precision."""
_LEFT_OUT: Any = object()
_PER_BLOCK = ("residuals", "posteriors", "erasures", "left", "offset", "displacement", "point")


class Misreading(NamedTuple):
    feature: str
    how: str
    context: str = ""
    """If there is one, the feature is misread only there (VERIFY-20)."""

    def __str__(self) -> str:
        where = {"": "", ALONE: f" ({ALONE})"}.get(self.context, f" (beside {self.context})")
        return f"{self.feature} {self.how}{where}"

    @property
    def anywhere(self) -> "Misreading":
        return Misreading(self.feature, self.how)


TRUNCATED = Misreading("size", CUT)


def each_number(change: Change, value: Any) -> Any:
    return [each_number(change, entry) for entry in value] if isinstance(value, list) else change(value)


def rounded(bits: int, number: Any) -> Any:
    """The nearest number with so many significant bits. Text stays as it is."""
    if not isinstance(number, float):
        return number
    fraction, exponent = math.frexp(number)
    return math.ldexp(round(math.ldexp(fraction, bits)), exponent - bits)


def is_full_width(value: Any) -> bool:
    """Whether some number here needs all 53 bits of a float64."""
    return any(rounded(52, number) != number for number in numbers_in(value))


def has_full_width(op: str, fields: Json) -> bool:
    return any(is_full_width(each.value) for each in filled_slots(op, fields) if each.slot.holds_reals)


def edited(fields: Json, edits: Iterable[Edit]) -> Json:
    """A copy of an input with new values at some places."""
    result = copy.deepcopy(fields)
    for (*steps, last), value in edits:
        parent: Any = result
        for step in steps:
            parent = parent[step]
        if value is _LEFT_OUT:
            del parent[last]
        else:
            parent[last] = value
    return result


def with_reals(op: str, fields: Json, change: Change, chosen: Callable[[str], bool] | None = None) -> Json:
    """A copy of an input with each real number changed, in every field or in the chosen ones."""
    reals = [x for x in filled_slots(op, fields) if x.slot.holds_reals and (not chosen or chosen(str(x.steps[0])))]
    return edited(fields, [(each.steps, each_number(change, each.value)) for each in reals])


def _first_for_all(entries: list[Any]) -> list[Any]:
    return entries[:1] * len(entries)


def _within_blocks(size: int, matrix: list[list[Any]]) -> list[list[Any]]:
    return [[x if i // size == j // size else 0 for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def _backwards(entries: Any) -> Any:
    return entries[::-1]


def _without_gaps(graph: Json) -> Json:
    """As if the vertices ran from 0 with none missing, so that those beyond their number are lost."""
    count = size_of({"graph": graph}) + 1
    return graph | {"edges": [edge for edge in graph["edges"] if max(edge) < count]}


def _aspect_rounded(bits: int, name: str) -> str:
    kind, _, aspect = name.partition(":")
    value = float(parse_real(aspect))
    return f"{kind}:{rounded(bits, value)!r}" if is_full_width(value) else name


def _letter_as(letter: str, other: str, text: str) -> str:
    return text.replace(letter, other)


def _with_flag(flag: str, text: str) -> str:
    return "".join(sorted({*text, flag}))


def _other_keys(entries: Json) -> Json:
    """X for Y and Y for X, and a word or a mask backwards."""
    return {key[::-1].translate(str.maketrans("XY", "YX")): value for key, value in entries.items()}


def _instead(value: Any) -> Change:
    return lambda _: value


def _ways_with_numbers(slot: Slot, bits: int) -> dict[str, Change]:
    rank = str(slot.schema).count("'items'")
    ways: dict[str, Change] = {"first for all": _first_for_all} if rank == 1 else {}
    if slot.holds_integers:
        return ways | ({"without its last entry": lambda x: x[:-1]} if rank else {"plus one": lambda x: x + 1})
    ways[ROUNDED] = partial(each_number, partial(rounded, bits))
    if slot.form in ("block", "joint"):
        ways["without correlations"] = partial(_within_blocks, 1 if slot.form == "block" else 2)
    elif rank == 2:
        ways["transposed"] = lambda rows: list(map(list, zip(*rows, strict=True)))
    return ways


def _ways(slot: Slot, bits: int = SINGLE_BITS) -> dict[str, Change]:
    """How the value in a slot can be misread, by the kind of slot."""
    if slot.form == SEVERAL:  # What these are misread as has cases of its own (VERIFY-22).
        return {}
    schema = {key: value for key, value in slot.schema.items() if key != "title"}
    ways: dict[str, Change] = {"ignored": _instead(_LEFT_OUT)} if slot.optional else {}
    if (slot.form == "list" and "items" in schema) or schema in (WORD, list_of(SIGNED_WORD)):
        ways[REVERSED] = _backwards
    if slot.form == "rectangular":
        ways[ROUNDED] = partial(_aspect_rounded, bits)
    if "edges" in schema.get("properties", ()):
        ways["as numbered with no gaps"] = _without_gaps
    if slot.holds_reals or slot.holds_integers:
        ways |= _ways_with_numbers(slot, bits)
    elif slot.form in slot.choices:
        others = [other for other in slot.choices if other != slot.form]
        ways |= {f"as {other}": _instead(other) for other in others} or {"ignored": _instead(_LEFT_OUT)}
    elif schema == BIT:
        ways["as 0"] = _instead(0)
    elif schema == WORD:
        ways |= {f"with {a} as {b}": partial(_letter_as, a, b) for a, b in ("YX", "YZ", "XI", "ZI")}
    elif schema == SIGNED_WORD:
        ways[UNSIGNED] = partial(_letter_as, "-", "+")
    elif schema == FLAGS:
        ways |= {f"with {flag} always set": partial(_with_flag, flag) for flag in "WXYZ"}
    elif "items" in schema:
        ways["first for all"] = _first_for_all
    elif slot.is_map:
        ways["with its keys confused"] = _other_keys
    elif slot.form not in ("", "text") and schema.get("type") == "string":
        usual = "triangle" if slot.path.startswith("graph") else "hex" if slot.form == "square" else "square"
        ways[f"as {usual}"] = _instead(usual)
    return ways


def _can_grow(slot: Slot) -> bool:
    """Whether it may have an entry for each block: a field that is a word or a list, or the form `list`."""
    is_field = not slot.form and "." not in slot.path
    return (is_field or slot.form == "list") and (slot.schema in (WORD, SIGNED_WORD) or "items" in slot.schema)


def _cut(slot: Slot, entries: Any) -> Any:
    """With a blank for the last entry, or with the first where one value may stand for all."""
    if isinstance(entries, str):
        return entries[:-1] + "I"
    last = entries[-1]
    is_blanked = slot.form != "list" and all(isinstance(number, int | float | None) for number in numbers_in(last))
    return [*entries[:-1], each_number(lambda x: x and 0, last) if is_blanked else entries[0]]


def _has_default(slot: Slot) -> bool:
    return slot.optional and slot.path.rpartition(".")[2] in WRONG_DEFAULTS


@cache
def misreadings_of(op: str) -> tuple[Misreading, ...]:
    found = [Misreading(slot.feature, how) for slot in slots_of(op) for how in _ways(slot)]
    found += [Misreading(slot.path, DEFAULTED) for slot in slots_of(op) if _has_default(slot)]
    found += [Misreading(spelling, ROUNDED) for spelling in SPELLINGS if spelling in features_of_op(op)]
    if op in LARGEST:
        found += [TRUNCATED, *(Misreading(slot.feature, CUT) for slot in slots_of(op) if _can_grow(slot))]
    return tuple(dict.fromkeys(found))


def rounded_somewhere(op: str) -> bool:
    """Whether the op has a real input whose rounding can show."""
    return any(each.how == ROUNDED and each.feature not in SPELLINGS for each in effective_misreadings(op))


def effective_misreadings(op: str) -> list[Misreading]:
    """Those that change the answer to some valid input."""
    features = {*valid_features(op), TRUNCATED.feature}
    possible = (each for each in misreadings_of(op) if each.feature in features)
    return [each for each in possible if not any(x.covers(op, str(each)) for x in (*NO_EFFECT, *NOT_AT_SIZE))]


def misreadings_in_context(op: str) -> list[Misreading]:
    """Alone, each misreading of what may be declined. In every other context, the first of each such feature."""
    kept = (x for x in effective_misreadings(op) if x.how not in (ROUNDED, DEFAULTED))
    kept = (x for x in kept if not is_within(x.feature, "task"))
    own = [each for each in kept if each == TRUNCATED or (each.how != CUT and is_declinable(op, each.feature))]
    firsts: dict[str, Misreading] = {}
    for each in (each for each in own if each != TRUNCATED):
        firsts.setdefault(each.feature, each)
    found = [
        Misreading(each.feature, each.how, context)
        for context in contexts_of(op)
        for each in (own if context == ALONE else firsts.values())
        if is_other(each.feature, context)
    ]
    return [each for each in found if not any(x.covers(op, str(each)) for x in NOT_IN_CONTEXT)]


def _bits(op: str, fields: Json, slot: Slot) -> int:
    integrated = slot.path.startswith("thresholds") and fields.get("rejected") == "integrated"
    one_term = op == "local_rates" and slot.path.startswith("noise.")
    return _QUADRATURE_BITS if integrated or one_term or op == "mask_distribution" else SINGLE_BITS


def _text_rounded(spelling: str, number: Any) -> Any:
    is_meant = isinstance(number, str) and spelling_of(number) == spelling
    return rounded(_QUADRATURE_BITS, float(parse_real(number))) if is_meant else number


def _truncated(fields: Json) -> Json:
    """The input with its last block lost: as zeros, or with no edge, or not counted."""
    for name in (name for name in _PER_BLOCK if isinstance(fields.get(name), list | str)):
        *rest, last = fields[name]
        if isinstance(last, str):
            return fields | {name: "".join(rest) + "I"}
        return fields | {name: [*rest, {"I": 1} if isinstance(last, dict) else each_number(_instead(0), last)]}
    if "blocks" in fields:
        return fields | {"blocks": fields["blocks"] - 1}
    if "generator" in fields:
        return fields | {"generator": [row[:-2] for row in fields["generator"][:-2]]}
    steps: tuple[str | int, ...] = ("graph",) if "graph" in fields else ("graphs", 0)
    graph = fields["graph"] if "graph" in fields else fields["graphs"][0]
    if not isinstance(graph, dict) or "edges" not in graph:
        return fields
    last = max(set(numbers_in(graph["edges"])) - {*numbers_in(graph.get("input", 0))})
    kept = {"edges": [edge for edge in graph["edges"] if last not in edge], "vertices": [last]}
    return edited(fields, [(steps, graph | kept)])


def _changes(op: str, fields: Json, filled: Filled) -> dict[Misreading, Change]:
    slot = filled.slot
    ways = {Misreading(slot.feature, how): change for how, change in _ways(slot, _bits(op, fields, slot)).items()}
    if slot.holds_reals:
        ways |= {Misreading(name, ROUNDED): partial(each_number, partial(_text_rounded, name)) for name in SPELLINGS}
        if not is_full_width(filled.value):
            del ways[Misreading(slot.feature, ROUNDED)]
    return ways


def _absent(op: str, fields: Json) -> Iterator[Filled]:
    """Each field with a default that an input leaves out, filled with a wrong one."""
    for slot, steps, value in (Filled(root_slot(op), (), fields), *filled_slots(op, fields)):
        for name in slot.schema.get("properties", ()) if isinstance(value, dict) else ():
            if name not in value and _has_default(inner := slot.key(name)):
                yield Filled(inner, (*steps, name), WRONG_DEFAULTS[name])


def with_one_default(op: str, fields: Json, chosen: Callable[[str], bool]) -> Iterator[Json]:
    """The input with one field that has a default left out, for each such field among the chosen."""
    slots = (each for each in filled_slots(op, fields) if _has_default(each.slot) and chosen(str(each.steps[0])))
    return (edited(fields, [(each.steps, _LEFT_OUT)]) for each in slots)


def misread(op: str, fields: Json) -> dict[Misreading, Callable[[], Json]]:
    """Each misreading that changes a valid input, with a function that gives the changed input.

    >>> for misreading, changed in misread("boosted_fusion", {"loss": 0.125, "boosts": 2}).items():
    ...     print(misreading, changed())
    boosts ignored {'loss': 0.125}
    boosts plus one {'loss': 0.125, 'boosts': 3}
    """
    edits: defaultdict[Misreading, list[Edit]] = defaultdict(list)
    is_large = op in LARGEST and size_of(fields) >= LARGEST[op]
    for filled in filled_slots(op, fields):
        changes = _changes(op, fields, filled)
        # A code has one check less than it has blocks.
        if is_large and _can_grow(filled.slot) and len(filled.value) >= LARGEST[op] - 1:
            changes[Misreading(filled.slot.feature, CUT)] = partial(_cut, filled.slot)
        for misreading, change in changes.items():
            if (value := change(filled.value)) != filled.value:
                edits[misreading].append((filled.steps, value))
    for slot, steps, value in _absent(op, fields):
        edits[Misreading(slot.path, DEFAULTED)].append((steps, value))
    found: dict[Misreading, Callable[[], Json]] = {key: partial(edited, fields, own) for key, own in edits.items()}
    if is_large:
        found[TRUNCATED] = partial(_truncated, fields)
    return found
