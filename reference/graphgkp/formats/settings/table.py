"""Every setting of an experiment. Options, Python keywords, sweep plans and JSON all derive from these rows (STUDY-7).

A row of the group `noise` reaches the field of its name in `Noise`, and any row that of its name in `Strategy`. Others
are read by a task's builder, in `experiments.py`. Nothing heavy is imported until an engine's choices are asked for.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from difflib import get_close_matches
from pkgutil import resolve_name
from typing import Any, Literal

from graphgkp.errors import InputError

MODULE, EQUATORIAL, FUSION, BELL, MASK = "module", "equatorial", "fusion", "bell", "mask"
OTHER_TASKS = (EQUATORIAL, FUSION, BELL, MASK)
"""Each is a family of its own. Every task of the engine's `Task` is in the family `MODULE`."""


@dataclass(frozen=True)
class Setting:
    name: str
    kind: Literal["choice", "text", "whole", "real", "reals", "each", "covariance", "source", "object"]
    """`each` is one number, one for each block, or their file. A `source` is a name or a file."""
    default: str | int | None
    help: str
    _: KW_ONLY
    unit: str = ""
    metavar: str = "X"
    least: int = 0
    """Of a whole number."""
    repeats: bool = False
    """Whether it holds a list, and its option may be given several times."""
    among: tuple[str, ...] = ()
    engine_kind: str = ""
    """The engine's class of these choices, as `module:name`. It has the last word on what is one."""
    engine_default: str = ""
    """The engine's field that holds the default."""
    tasks: tuple[str, ...] = ()
    """The families of tasks on which it has an effect. By default all."""
    idle: Callable[[Mapping[str, Any]], str] = lambda _: ""
    """From the other settings, the circumstance in which it has no effect, or else nothing."""
    replaced_by: tuple[str, ...] = ()
    """Settings that say the same in another way."""
    stored_as: str = ""
    """Its name in a sweep's files, if that is another."""
    first: str = ""
    """Its default in version 1 of a sweep's plan and of its ids, if that is not today's."""

    @property
    def flag(self) -> str:
        return f"--{self.name.replace('_', '-')}"

    @property
    def stored(self) -> str:
        return self.stored_as or self.name

    @property
    def choices(self) -> tuple[str, ...]:
        return (*map(str, resolve_name(self.engine_kind) if self.engine_kind else ()), *self.among)

    @property
    def usual(self) -> str | int | None:
        """The value that it has unless one is given."""
        return str(resolve_name(self.engine_default)) if self.engine_default else self.default

    def suits(self, task: object) -> bool:
        """An equatorial measurement begins with a transport, and so takes all that a module does."""
        return not self.tasks or family_of(task) in self.tasks or (task == EQUATORIAL and MODULE in self.tasks)

    def choice(self, text: str) -> str:
        """The choice that a text names, in any letter case."""
        if found := [choice for choice in self.choices if choice.lower() == text.strip().lower()]:
            return found[0]
        listed = text.strip().replace(";", ",")
        for spelling in (listed.upper(), listed.lower()) if self.engine_kind else ():
            with suppress(InputError):
                return str(resolve_name(self.engine_kind)(spelling))
        raise InputError("invalid_value", f"{text!r:.60} is not one of: {', '.join(self.choices)}.")


def family_of(task: object) -> str:
    return str(task) if task in OTHER_TASKS else MODULE


def _without_children(values: Mapping[str, Any]) -> str:
    return "at depth 1" if values["depth"] == 1 else ""


def _without_choosing_child(values: Mapping[str, Any]) -> str:
    policy, known = values["policy"], resolve_name(f"{_STRATEGY}Policy")
    reads_records = getattr(policy, "reads_records", policy in [each for each in known if each.reads_records])
    chooses = reads_records and values["task"] != "memory"
    return _without_children(values) if chooses else "unless the policy reads records"


def _without_waiting_parent(values: Mapping[str, Any]) -> str:
    return _without_choosing_child(values) if values["children"] == "on-demand" else "unless children work on demand"


def _beside_word(values: Mapping[str, Any]) -> str:
    return "beside --word at depth 1" if values["word"] is not None and values["depth"] == 1 else ""


def _without_chain(values: Mapping[str, Any]) -> str:
    return "without --chain" if values["chain"] == 1 and values["task"] != EQUATORIAL else ""


def _without_finish(values: Mapping[str, Any]) -> str:
    return f"on a {policy} fusion" if (policy := values["fusion_policy"]) in ("transversal", "teleported") else ""


def _without_partner(values: Mapping[str, Any]) -> str:
    return "without --partner" if values["partner"] is None else ""


_STRATEGY, _FUSION = "graphgkp.exact.strategy:", "graphgkp.exact.fusion.plan:"
_EACH = "One value, one for each block, or their file."
_VARIANCE = "displacement coordinates"
_ODDS = "log-odds"
_WHOLE_NOISE = ("covariance", "noise")
NOISE_TERMS = ("preparation", "gate", "ancilla", "feedforward", "detector")

# fmt: off
GROUPS = {
    "code": (
        Setting("graph", "source", None, "A catalogue name, typed edges or stabilizers, or a file.", metavar="GRAPH"),
        Setting("input", "text", None, "The input vertex. By default the one the file names, or else vertex 0.",
                metavar="VERTEX"),
    ),
    "task": (
        Setting("task", "choice", "X", "What is asked of the code. On several qubits also a word such as XZ, "
                "commuting words such as XX,ZZ, or transport:0,2; and memory is their default.",
                engine_kind=f"{_STRATEGY}Task", among=OTHER_TASKS),
    ),
    "lattice": (
        Setting("lattice", "source", "square", "square, hex, d4, rectangular:ASPECT or a generator's file. "
                "One for all blocks, or one for each.", metavar="NAME|FILE", repeats=True),
        Setting("order", "choice", None, "The quadrature order in files. By default qpqp.", among=("qpqp", "qqpp")),
    ),
    "strategy": (
        Setting("rule", "choice", "exact", "How the records are weighed.", engine_kind=f"{_STRATEGY}Rule"),
        Setting("policy", "choice", None, "How the measurement word is chosen.", engine_kind=f"{_STRATEGY}Policy",
                engine_default=f"{_STRATEGY}Strategy.policy", first="checks", tasks=(MODULE,), idle=_beside_word),
        Setting("word", "text", None, "A fixed word over IXYZ, first block first, in place of a policy.",
                metavar="WORD", tasks=(MODULE,)),
    ),
    "levels": (
        Setting("depth", "whole", 1, "Levels of concatenation.", least=1, tasks=(MODULE, FUSION)),
        Setting("inner", "source", None, "The graph of the next level inwards. Repeat it for more.",
                metavar="GRAPH", repeats=True, tasks=(MODULE, FUSION)),
        Setting("inner_input", "text", None, "The input vertex of each --inner.",
                metavar="VERTEX", repeats=True, tasks=(MODULE, FUSION)),
    ),
    "thresholds": (
        Setting("children", "choice", "on-demand", "What a child module does for its parent.",
                engine_kind=f"{_STRATEGY}ChildMode", tasks=(MODULE,), idle=_without_children),
        Setting("outer_policy", "choice", "fixed", "What stands in for a policy that reads records, in a parent that "
                "must choose before its children measure.", engine_kind=f"{_STRATEGY}Policy", first="checks",
                tasks=(MODULE,), idle=_without_waiting_parent),
        Setting("child_aim", "choice", "overlap", "What a child lowers under the policy reliable: the overlap of its "
                "posterior, which serves its parent, or its own error.", engine_kind=f"{_STRATEGY}ChildAim",
                first="error", tasks=(MODULE,), idle=_without_choosing_child),
        Setting("interface", "choice", "basis", "Which local confidence lets a block be measured.",
                engine_kind=f"{_STRATEGY}Interface", tasks=(MODULE, FUSION)),
        Setting("rejected", "choice", "retained", "What is kept of a rejected block's record.",
                engine_kind=f"{_STRATEGY}Rejected", tasks=(MODULE,)),
        Setting("gamma_local", "real", "0", "The least accepted confidence of a block.",
                unit=_ODDS, tasks=(MODULE, FUSION, MASK)),
        Setting("gamma_basis", "reals", None, "The same for each basis, in place of --gamma-local.",
                unit=_ODDS, metavar="X,Y,Z", tasks=(MODULE, FUSION)),
        Setting("gamma_frame", "real", "0", "The least accepted confidence of the outcome, the frame or both fused "
                "parities.", unit=_ODDS, tasks=(MODULE, FUSION)),
        Setting("gamma_module", "real", None, "The same for a child module. By default --gamma-frame.",
                unit=_ODDS, tasks=(MODULE,), idle=_without_children),
    ),
    "task_options": (
        Setting("fusion_policy", "choice", None, "Which pairs a fusion attempts.", tasks=(FUSION,), first="adaptive",
                engine_kind=f"{_FUSION}FusionPolicy", engine_default=f"{_FUSION}FusionStrategy.policy"),
        Setting("finish", "choice", "checks", "How an adaptive fusion ends. Where there are only fusions, --policy "
                "says the same.", among=("checks", "minimal"), tasks=(FUSION,), idle=_without_finish),
        Setting("partner", "source", None, "The second module of a fusion. By default GRAPH.",
                metavar="GRAPH", tasks=(FUSION,)),
        Setting("partner_input", "text", None, "Its input vertex.",
                metavar="VERTEX", tasks=(FUSION,), idle=_without_partner),
        Setting("margin", "real", "0", "The least accepted |P(0) - P(1)| of a fused parity.", tasks=(FUSION, BELL)),
        Setting("analyzer", "real", "1", "The Bell analyzer's success probability. A failure yields ZZ alone.",
                tasks=(FUSION,), stored_as="analyzer_success"),
        Setting("missing", "choice", None, "The homodyne that is not recorded.", among=("q", "p"), tasks=(BELL,)),
        Setting("readout", "real", "0", "The outer homodyne detectors' variance.",
                unit=_VARIANCE, tasks=(MODULE, FUSION, BELL), stored_as="readout_variance"),
        Setting("angle", "real", None, "The angle theta of the measured A(theta), such as pi/4.",
                unit="radians", tasks=(EQUATORIAL,)),
        Setting("resource_error", "real", "0", "The chance of a Z on the resource state.", tasks=(EQUATORIAL,)),
        Setting("injection_variance", "real", None, "Of the injection's two homodynes. By default --readout.",
                unit=_VARIANCE, tasks=(EQUATORIAL,)),
        Setting("chain", "whole", 1, "Carry the qubit through N modules in a row.", least=1, tasks=(MODULE,)),
        Setting("frame_update", "choice", "soft", "How the frame is tracked. A hard update ignores the angle.",
                among=("soft", "hard"), tasks=(MODULE,), idle=_without_chain),
    ),
    "noise": (
        Setting("amplification", "choice", "after", "Amplify after the loss, or before it.",
                among=("after", "before"), replaced_by=_WHOLE_NOISE),
        Setting("noise", "object", None, "A `Displacement` of your own, or a `Noise`."),
        Setting("covariance", "covariance", None, "All the noise at once: a variance, one block's matrix or the joint "
                "matrix.", unit=_VARIANCE, metavar="X|FILE", replaced_by=("noise",)),
        *(
            Setting(term, "covariance", None, f"An added {term} covariance, given like --covariance.",
                    unit=_VARIANCE, metavar="X|FILE", replaced_by=_WHOLE_NOISE)
            for term in NOISE_TERMS
        ),
        Setting("sigma", "each", "0.15", f"The preparation width of each quadrature. {_EACH}",
                unit="physical units", replaced_by=("squeezing_db", *_WHOLE_NOISE)),
        Setting("squeezing_db", "each", None, "In place of --sigma: -10 log10(2 sigma^2).",
                unit="dB", replaced_by=_WHOLE_NOISE),
        Setting("loss", "each", "0", f"The lost fraction, 1 - eta. {_EACH}", replaced_by=("loss_db", *_WHOLE_NOISE)),
        Setting("loss_db", "each", None, "In place of --loss: -10 log10(eta).", unit="dB", replaced_by=_WHOLE_NOISE),
        Setting("erasure", "each", "0", f"The chance that a block is lost outright, with a herald. {_EACH}"),
    ),
    "sampling": (Setting("seed", "whole", 0, "The seed of the samples."),),
}
# fmt: on

SETTINGS = {row.name: row for rows in GROUPS.values() for row in rows}

_PROMINENT = ("graph", "task", "lattice", "rule", "policy", "fusion_policy", "sigma", "loss", "seed")
_THRESHOLDS = ("gamma_local", "gamma_frame", "margin")


def names_in(groups: Iterable[str], without: Iterable[str] = ()) -> tuple[str, ...]:
    """The settings that these groups and single names stand for, in the table's order."""
    wanted = {name for each in groups for name in ([row.name for row in GROUPS[each]] if each in GROUPS else [each])}
    return tuple(name for name in SETTINGS if name in wanted - set(without))


def setting_named(key: str, others: Iterable[str] = ()) -> Setting:
    """The row of a keyword, a flag or a stored name. A near miss may also be one of the `others`."""
    name = key.strip().replace("-", "_")
    if found := [row for row in SETTINGS.values() if name in (row.name, row.stored)]:
        return found[0]
    near = get_close_matches(name[:60], [*SETTINGS, *others], 1)
    mend = f"Did you mean {near[0]}?" if near else f"The settings are: {', '.join(SETTINGS)}."
    raise InputError("unknown_key", f"{key!r:.60} is no setting. {mend}")


def is_notable(name: str, value: object) -> bool:
    """Whether a heading states it: the main settings and the thresholds always, any other unless it is as usual."""
    is_always = name in (*_PROMINENT, *_THRESHOLDS) or name not in SETTINGS
    return is_always or str(value).removesuffix(".0") != str(SETTINGS[name].usual)


def sources_in(given: Mapping[str, Any]) -> list[str]:
    """Every text among these values that may name a file that is read."""
    entries = (entry for value in given.values() for entry in (value if isinstance(value, tuple) else [value]))
    texts = [text for text in entries if isinstance(text, str)]
    return [name for text in texts for name in (text, text.partition(":")[2], *re.split(r" ?[,;+] ?", text))]
