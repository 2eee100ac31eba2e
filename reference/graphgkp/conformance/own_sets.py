"""A set of vectors for a user's own code, lattice and noise (VERIFY-10, VERIFY-21)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import count

from graphgkp.conformance.selection import Selection
from graphgkp.conformance.witnesses import witnesses_for
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.settings import Settings
from graphgkp.formats.settings.table import names_in
from graphgkp.formats.text.files import located
from graphgkp.pages.page import settings_text
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case
from graphgkp.vectors.generation.draws import Draws
from graphgkp.vectors.generation.inputs import finished, new_draft
from graphgkp.vectors.generation.setting import Setting, thresholds_json
from graphgkp.vectors.making import answered, drafted

MOST_CASES = 100_000
_OPS = ("graph_code", "signed_operator", "accessibility", "branch", "local_posterior", "decode")
_NESTED_OPS = ("recursion", "shot")
_CHOICES = ("task", "policy", "word", "interface", "rejected", "children")
_DRAWN = ("checks", "pair", "incoming_frame", "prior")
"""Fields that say nothing of the user's setting, so that a case can do without them."""
_REPEATS = 60
"""Draws in a row that give nothing new, after which an op is taken to have no more inputs."""
_REFUSAL_COST = 4
"""A refusal may take time, so it counts as this many draws."""


@dataclass(frozen=True)
class VectorSet:
    cases: dict[str, list[Case]]
    origin: str
    left_out: Sequence[str] = ()
    """What the exact engine could not answer, and why."""


def own_ops(settings: Settings) -> list[str]:
    """The ops of a set for which none is named."""
    ops = [op for op in _OPS if op != "accessibility" or settings.levels[-1].qubits == 1]
    return [*ops, *(_NESTED_OPS if settings["depth"] > 1 else ())]


def _setting(settings: Settings, *, scrambled: bool) -> Setting:
    """Scrambled, it fixes only what was typed. Otherwise it fixes every choice, and the branch."""
    noisy, strategy, code = settings.noisy(), settings.strategy(), settings.levels[-1]
    typed = set(settings.given)
    if noisy.loses_blocks and (not strategy.task.sees_every_check or settings["depth"] > 1):
        mend = "Use the task memory on one level, or leave out --erasure and add --thorough."
        raise InputError("unsupported", f"A set has one word, and a lost block would change it. {mend}")
    if "word" in typed:
        strategy.fixed_branch(settings.levels[0])
    fixed = typed | {"task"} if "word" in typed or code.qubits > 1 else typed
    fixed |= {"interface"} if "rejected" in typed else set()
    fixed |= set() if scrambled else {"task", "rule", "policy", "interface", "children", "gamma_local"}
    choices: Json = {name: str(getattr(strategy, name)) for name in _CHOICES if name in fixed}
    if any(name.startswith("gamma") for name in fixed):
        choices["thresholds"] = thresholds_json(strategy.thresholds)
    graphs = tuple(level.graph for level in settings.graphs)
    setting = Setting(graphs=graphs, blocks=noisy.blocks, noisy=noisy, choices=choices)
    if "rule" in fixed:
        setting = replace(setting, rules=[str(strategy.rule)], keeps_rules=True)
    if scrambled:
        return setting
    innermost = strategy if settings["depth"] == 1 else replace(strategy, word=None)
    return replace(setting, branch=innermost.fixed_branch(code, noisy.part(0, code.blocks)))


def _open_setting(settings: Settings) -> Setting:
    """For witnesses: the lattice and the noise too are drawn, unless they were typed."""
    setting, typed = _setting(settings, scrambled=True), set(settings.given)
    if typed & set(names_in(["noise"])):
        return setting
    return replace(setting, noisy=None, blocks=setting.blocks if "lattice" in typed else ())


def _random_cases(
    op: str, setting: Setting, selection: Selection, most: int, seed: int, progress: Callable[[float], object]
) -> tuple[list[Case], InputError | None]:
    """Different cases, of which a larger count only adds some, and the refusal of any that are past a limit."""
    cases, tried, repeats, refusal = list[Case](), set[str](), 0, None
    for number in count():
        if len(cases) >= most or repeats >= _REPEATS:
            break
        repeats += 1
        try:
            with located(op):
                fields = finished(new_draft(op, Draws(f"{op}/{seed}/{number}"), setting))
                fields = {name: x for name, x in fields.items() if name not in _DRAWN or name not in selection.without}
                if (draft := drafted(op, "random", fields, flags=("random",))).id not in tried and selection.has(draft):
                    tried.add(draft.id)
                    cases, repeats = [*cases, answered(draft)], 0
                    progress(1 / most)
        except InputError as error:
            if error.code != "too_large":
                raise
            refusal, repeats = error, repeats + _REFUSAL_COST
    if not cases and not refusal:
        raise InputError("invalid_value", f"Every case of {op} has what --without leaves out. Choose others with --op.")
    return cases, refusal


def own_set(
    settings: Settings,
    selection: Selection,
    most: int,
    scrambled: bool = False,
    thorough: bool = False,
    progress: Callable[[float], object] = lambda _: None,
) -> VectorSet:
    """Up to `most` random cases of each op, and if `thorough` the witnesses that the typed settings allow."""
    require_at_most("The number of cases of an op", most, MOST_CASES, "Make several sets, with different seeds.")
    ops, seed = list(dict.fromkeys(selection.op or own_ops(settings))), settings["seed"]
    setting, cases, refusals = _setting(settings, scrambled=scrambled), {}, {}
    for op in ops:
        own, refusal = _random_cases(op, setting, selection, most, seed, lambda share: progress(share / len(ops)))
        if own:
            cases[op] = own + (witnesses_for(op, _open_setting(settings), seed, selection.has) if thorough else [])
        if refusal:
            refusals[op] = refusal
    if not cases:
        raise next(iter(refusals.values()))
    left_out = [f"{'Some' if op in cases else 'All'} inputs are left out of {x.message}" for op, x in refusals.items()]
    shown = ["graph", "sigma", "loss", "lattice", *([] if scrambled else ["task", "rule"]), *settings.given, "seed"]
    origin = settings_text(settings.describe(shown)) + ", scrambled" * scrambled + ", thorough" * thorough
    return VectorSet(cases, origin, left_out)
