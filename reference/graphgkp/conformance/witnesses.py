"""The search for witnesses: cases on which a misreading of the request gives a failing answer (VERIFY-17)."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

from graphgkp.conformance.drivers.in_process import as_reply
from graphgkp.conformance.grading import Outcome, grade
from graphgkp.conformance.replies import Reply, refusal
from graphgkp.conformance.tolerance import PROFILES
from graphgkp.errors import InputError
from graphgkp.exact.codes.code import graph_code, is_small
from graphgkp.protocol.features import features_of, filled_slots, numbers_in, size_of
from graphgkp.protocol.operations import OPERATIONS
from graphgkp.protocol.server import answer
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.coverage.contexts import ALONE, contexts_of, surplus, without
from graphgkp.vectors.coverage.misreadings import (
    CUT,
    DEFAULTED,
    ROUNDED,
    SINGLE_BITS,
    TRUNCATED,
    Misreading,
    edited,
    effective_misreadings,
    has_full_width,
    is_full_width,
    misread,
    misreadings_in_context,
    rounded,
    with_reals,
)
from graphgkp.vectors.coverage.scope import is_shorthand, valid_features
from graphgkp.vectors.coverage.space import LARGE, SHORTHAND, defaulted, variations_of, varied_input
from graphgkp.vectors.coverage.variations import PLAIN, Variation
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.setting import Setting
from graphgkp.vectors.making import answered, drafted

FAMILY = "witness"
GIVEN = "given"
"""Stands for a misreading in the goal that some case merely has a feature."""
_DIGITS = 13
_PATIENCE = 12
"""Draws in a row that show nothing, after which a variation is left."""
_SHARES = {PLAIN.name: 3, SHORTHAND.name: 3, LARGE.name: 12}
"""These variations serve many goals, and get so many times the patience."""
_TRIES = 25
_STEPPED = ("thresholds", "margin")
"""Fields on which the answer depends by steps, so that only a value beside a step shows a rounding."""
_RANGE = (2.0**-6, 16.0)


def goals_of(op: str) -> list[Misreading]:
    """What the cases of an op must show: that each feature is given, and that each misreading fails anywhere."""
    given = (Misreading(feature, GIVEN) for feature in valid_features(op))
    return [*given, *effective_misreadings(op), *misreadings_in_context(op)]


def exact_reply(op: str, fields: Json) -> Reply:
    try:
        return as_reply(answer(op, fields, digits=_DIGITS))
    except InputError as error:
        return refusal(error.code, error.message)


def fails(case: Case, fields: Json, profile: str = "float64") -> bool:
    """Whether the right answer to another input fails the case."""
    return grade(case, exact_reply(case.op, fields), PROFILES[profile]).outcome is not Outcome.PASS


def _beside_a_step(op: str, fields: Json, steps: tuple[str | int, ...]) -> Iterator[Json]:
    """The input with one number moved to between two single-precision numbers that give different answers."""

    def decisions(value: float) -> Any:
        output = exact_reply(op, edited(fields, [(steps, value)])).output or {}
        return [output.get(name) for name in ("available", "status", "word", "attempts", "low_confidence_modules")]

    low, high = _RANGE
    if (below := decisions(low)) == decisions(high):
        return
    while (middle := rounded(SINGLE_BITS, (low + high) / 2)) not in (low, high):
        low, high = (middle, high) if decisions(middle) == below else (low, middle)
    for share in (0.45, 0.55):
        value = low + share * (high - low)
        yield edited(fields, [(steps, value if is_full_width(value) else math.nextafter(value, high))])


def _has_reals(op: str, fields: Json) -> bool:
    return any(each.slot.holds_reals and any(numbers_in(each.value)) for each in filled_slots(op, fields))


@dataclass
class Search:
    """The goals of one op that no case has met yet, and the cases found so far."""

    op: str
    open: list[Misreading]
    setting: Setting
    seed: int = 0
    admits: Callable[[Case], bool] = bool
    found: list[Case] = field(default_factory=list)
    most_tries: float = math.inf
    """The cases on which a goal is tried before it is given up."""
    _tries: Counter[Misreading] = field(default_factory=Counter)

    def _chances(self, fields: Json) -> dict[Misreading, Callable[[], Json] | None]:
        """The open goals that an input might meet. One in shorthand is not sent to everyone, so it meets no other."""
        features, changed = features_of(self.op, fields), misread(self.op, fields)
        short = any(map(is_shorthand, features))
        several = size_of(fields) > 1 or not {"graph", "graphs"} & features
        telling = several and (has_full_width(self.op, fields) or not _has_reals(self.op, fields))
        return {
            goal: changed.get(goal.anywhere)
            for goal in self.open
            if (goal.anywhere in changed or (goal.how == GIVEN and goal.feature in features))
            and short == is_shorthand(goal.feature)
            and (not goal.context or ((telling or goal.anywhere == TRUNCATED) and self._is_just_in(features, goal)))
        }

    def _is_just_in(self, features: frozenset[str], goal: Misreading) -> bool:
        return goal.context in (ALONE, *features) and not surplus(self.op, features, goal.feature, goal.context)

    def credit(self, case: Case, only: Callable[[Misreading], bool] = bool) -> list[Misreading]:
        """Close the goals that a case meets, and return them."""
        chances = {goal: changed for goal, changed in self._chances(case.input).items() if only(goal)}
        changes = {goal.anywhere: changed for goal, changed in chances.items()}
        caught = {goal for goal, changed in changes.items() if changed is None or fails(case, changed())}
        met = [goal for goal in chances if goal.anywhere in caught]
        self._tries.update(chances.keys())
        self.open = [goal for goal in self.open if goal not in met and self._tries[goal] < self.most_tries]
        return met

    def offer(self, fields: Json, flags: tuple[str, ...] = (), *, always: bool = False) -> bool:
        """Keep the input as a case if it is valid and meets a goal."""
        if any(map(is_shorthand, features_of(self.op, fields))):
            flags = (*flags, "shorthand")
        draft = drafted(self.op, FAMILY, fields, flags=flags)
        if draft.id in (case.id for case in self.found):
            return False
        if not (always or self._chances(fields)) or not self.admits(draft):
            return False
        try:
            case = answered(draft)
        except InputError:
            return False
        if not (met := self.credit(case)) and not always:
            return False
        self.found.append(_described(case, met))
        return True

    def _trimmed(self, fields: Json, context: str) -> list[Json]:
        """The input without what is surplus to an open goal of the context, for each such goal."""
        features = features_of(self.op, fields)
        goals = (x for x in self.open if x.context == context and x.feature in (*features, TRUNCATED.feature))
        spare = dict.fromkeys(frozenset(surplus(self.op, features, goal.feature, context)) for goal in goals)
        return [without(self.op, fields, each) for each in spare]

    def _try(self, variation: Variation, draws: Draws, setting: Setting, context: str) -> bool:
        if variation is LARGE and not any((goal.how, goal.context) == (CUT, context) for goal in self.open):
            return False
        try:
            fields = varied_input(self.op, variation, draws, setting, context)
        except InputError:
            return False
        kept = sum(map(self.offer, self._trimmed(fields, context) if context else [fields])) > 0
        if not context and any(goal.how == DEFAULTED for goal in self.open):
            kept |= sum(map(self.offer, defaulted(self.op, fields, setting))) > 0
        for each in filled_slots(self.op, fields) if variation is not LARGE and not context else ():
            stepped = each.steps[0] in _STEPPED and each.steps[0] not in setting.choices
            if stepped and Misreading(each.slot.feature, ROUNDED) in self._chances(fields):
                steps = (*each.steps, draws.below(len(each.value))) if isinstance(each.value, list) else each.steps
                kept |= any(
                    self.offer(x, ("threshold", "double-precision")) for x in _beside_a_step(self.op, fields, steps)
                )
        return kept

    def begin(self) -> None:
        """A plain input with full-width reals for each lattice and rule, since an adapter may take only one."""
        setting = self.setting
        if "rule" in OPERATIONS[self.op].optional and contexts_of(self.op):
            for lattice, rule in product(setting.lattices[: 1 if setting.blocks else None], setting.rules):
                draws = Draws(f"{self.op}/{self.seed}/{lattice}/{rule}")
                plain = replace(setting, lattices=[lattice], rules=[rule])
                self.offer(varied_input(self.op, PLAIN, draws, plain), always=True)

    @property
    def usual(self) -> Setting:
        """With only the first lattice and rule, which most adapters take."""
        return replace(self.setting, lattices=self.setting.lattices[:1], rules=self.setting.rules[:1])

    def run(self, drawn: Setting, patience: int = _PATIENCE) -> None:
        """Try each variation in each context, and then in none with the setting `drawn`."""
        for context, variation in product((*contexts_of(self.op), ""), variations_of(self.op, self.setting)):
            number, misses, most = 0, 0, patience * _SHARES.get(variation.name, 1)
            while misses < most and any(goal.context == context for goal in self.open):
                draws = Draws(f"{self.op}/{self.seed}/{variation.name}{context}/{patience}/{number}")
                kept = self._try(variation, draws, self.setting if context else drawn, context)
                number, misses = number + 1, 0 if kept else misses + 1


def _described(case: Case, met: Sequence[Misreading]) -> Case:
    shown = [goal for goal in met if goal.how != GIVEN] or met
    hunts = {"input-precision" if goal.how == ROUNDED else "ignored-field" for goal in shown if goal.how != GIVEN}
    flags = (
        *(flag for flag in case.flags if flag != "quadrature"),
        *sorted(hunts),
        *["large"] * any(goal.how == CUT for goal in met),
    )
    if fails(case, with_reals(case.op, case.input, partial(rounded, SINGLE_BITS)), "float32"):
        flags = (*flags, "double-precision")
    flags = (*flags, *["quadrature"] * case.is_integral)
    comment = f"Shows: {'; '.join(map(str, shown))}." if shown else "Every real needs all 53 bits."
    return replace(case, comment=comment, flags=tuple(dict.fromkeys(flags)))


def _is_affordable(admits: Callable[[Case], bool], case: Case) -> bool:
    """On a large code, closest coset and priors list every value of the unseen checks, too slowly for a search.

    Without closest coset, what is kept of a rejected record changes nothing.
    """
    return admits(case) and not {"sector_priors", "rejected"} & set(case.input)


def witnesses_for(op: str, setting: Setting, seed: int = 0, admits: Callable[[Case], bool] = bool) -> list[Case]:
    """Cases to add to a user's own. The search is short, and finds what the setting allows."""
    if not all(is_small(graph_code(graph)) for graph in setting.graphs):
        rules = setting.rules if setting.keeps_rules else ["exact"]
        setting = replace(setting, rules=rules, keeps_rules=True)
        admits = partial(_is_affordable, admits)
    search = Search(op, goals_of(op), setting, seed, admits, most_tries=_TRIES)
    search.begin()
    search.run(search.usual)
    return search.found
