"""The option groups that commands share. Each decorator hands its command one frozen value that builds the model.

Nothing heavy is imported until a value is built, so that help and usage errors stay instant.
"""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import click
from click.core import ParameterSource

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.defaults import DEFAULT_SIGMA

if TYPE_CHECKING:
    from graphgkp.exact.codes.code import StabilizerCode
    from graphgkp.exact.lattices.block import Block
    from graphgkp.exact.noise.channel import Noise, NoisyBlocks
    from graphgkp.exact.strategy import Strategy
    from graphgkp.formats.graphs import LoadedGraph

Command: TypeAlias = Callable[..., Any]
Decorator: TypeAlias = Callable[[Command], Command]

_TERMS = ("preparation", "gate", "ancilla", "feedforward", "detector")

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")


class Count(click.IntRange):
    """A whole number in a range, which may be written like 1e6, 1_000_000 or 1,000,000."""

    name = "whole number"

    def get_metavar(self, param: click.Parameter, ctx: click.Context) -> str:
        return "N"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        text = str(value).strip()
        if re.fullmatch(r"[1-9][0-9]{0,2}(,[0-9]{3})+", text):
            value = text.replace(",", "")
        elif re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,20})?([eE]\+?[0-9]{1,2})?", text) and Fraction(text).denominator == 1:
            value = int(Fraction(text))
        return super().convert(value, param, ctx)


threads_option = click.option(
    "--workers", type=Count(min=1), default=1, show_default=True, help="Threads. They change no result."
)
effort_option = click.option(
    "--effort",
    type=float,
    default=1.0,
    metavar="X",
    help="Spend about this many times the usual work on the proof, for a closer bound.  [default: 1]",
)


def executor_options(command: Command) -> Command:
    workers = click.option(
        "--workers", type=Count(min=1), help="Local processes. They change no count.  [default: one a core]"
    )
    scheduler = click.option("--scheduler", metavar="ADDRESS", help="Run on this dask.distributed scheduler.")
    return workers(scheduler(command))


def typed_options(*names: str) -> list[str]:
    """Those of the running command's options that were typed, and so do not merely have their default."""
    context = click.get_current_context()
    typed = (name for name in names if context.get_parameter_source(name) is ParameterSource.COMMANDLINE)
    return [name for name in typed if context.params.get(name) != ()]  # To click 8.2, no arguments count as typed.


def refuse_typed(names: Sequence[str], reason: str) -> None:
    """Refuse any of these options that was typed, since it would have no effect."""
    flags = {each.name: max(each.opts, key=len) for each in click.get_current_context().command.params}
    for name in typed_options(*names):
        raise click.UsageError(f"{flags[name]} has no effect {reason}.")


def implementation_files(python: str | None, command: Sequence[str]) -> list[str]:
    """The files that may hold a user's implementation, for `require_writable`."""
    place = (python or "").rpartition(":")[0] or python or ""
    return [*command, python or "", place, place.replace(".", "/") + ".py"]


def option_group(
    keyword: str, kind: type[Any], options: Mapping[str, Decorator], without: Sequence[str] = ()
) -> Decorator:
    """Add the options, and pass their values to the command as one `kind`, under `keyword`."""
    kept = {name: add for name, add in options.items() if name not in without}

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def gathered(*arguments: Any, **values: Any) -> Any:
            group = kind(**{name: values.pop(name) for name in kept})
            return command(*arguments, **values, **{keyword: group})

        decorated: Command = gathered
        for add in reversed(kept.values()):
            decorated = add(decorated)
        return decorated

    return decorate


def option(name: str, metavar: str, text: str, **settings: Any) -> dict[str, Decorator]:
    """One entry of an option group."""
    return {name: click.option(f"--{name.replace('_', '-')}", metavar=metavar, help=text, **settings)}


def _choice(name: str, values: Sequence[str], text: str) -> dict[str, Decorator]:
    kind = click.Choice(values, case_sensitive=False)
    return option(name, f"[{'|'.join(values)}]", text, type=kind, default=values[0], show_default=True)


@dataclass(frozen=True, kw_only=True)
class GraphOptions:
    source: str
    input: str | None = None
    depth: int | None = None
    inner: tuple[str, ...] = ()
    inner_input: tuple[str, ...] = ()

    @functools.cached_property
    def loaded(self) -> LoadedGraph:
        """The outermost graph."""
        from graphgkp.formats.graphs import load_graph

        return load_graph(self.source, input=self.input)

    @functools.cached_property
    def graphs(self) -> tuple[LoadedGraph, ...]:
        """Each level's graph, outermost first. The last one named fills the remaining depth."""
        from graphgkp.formats.graphs import load_graph

        if len(self.inner_input) not in (0, len(self.inner)):
            raise InputError("invalid_value", "Give one --inner-input for each --inner, or none.")
        named = 1 + len(self.inner)
        depth = self.depth or named
        require_at_most("The depth", depth, limits.DEPTH)
        if depth < named:
            raise InputError("invalid_value", f"--depth is {depth}, but GRAPH and --inner name {named} levels.")
        inputs = self.inner_input or (None,) * len(self.inner)
        graphs = [self.loaded, *(load_graph(x, input=vertex) for x, vertex in zip(self.inner, inputs, strict=True))]
        graphs += graphs[-1:] * (depth - named)
        leaves = math.prod(len(level.blocks) for level in graphs)
        require_at_most("The number of physical blocks", leaves, limits.LEAVES, "Lower --depth, or use smaller graphs.")
        return tuple(graphs)

    @functools.cached_property
    def levels(self) -> tuple[StabilizerCode, ...]:
        """Each level's code, outermost first."""
        from graphgkp.exact.codes.code import graph_code

        return tuple(graph_code(level.graph) for level in self.graphs)

    @property
    def sources(self) -> list[str]:
        """Every text that may name a file, for `require_writable`."""
        return [self.source, *self.inner]

    def announce(self) -> None:
        """Say on standard error how a file's vertices became blocks, and which of its lines were passed over."""
        for level in dict.fromkeys(self.graphs):
            if not level.from_catalogue:
                click.echo("\n".join((*level.notes, f"{level.name}: {level.block_map}")), err=True)


def graph_options(*, default: str | None = None, levels: bool = True) -> Decorator:
    """GRAPH and --input, and with `levels` also --depth and --inner. The command gets `graph: GraphOptions`."""
    optional: dict[str, Any] = {"default": default, "metavar": "[GRAPH]"} if default else {"metavar": "GRAPH"}
    options: dict[str, Decorator] = {
        "source": click.argument("source", **optional),
        **option("input", "VERTEX", "The input vertex. By default the one the file names, or else vertex 0."),
        **option("depth", "N", "Levels of concatenation.  [default: 1]", type=Count(min=1)),
        **option("inner", "GRAPH", "The graph of the next level inwards. Repeat it for more.", multiple=True),
        **option("inner_input", "VERTEX", "The input vertex of each --inner.", multiple=True),
    }
    return option_group("graph", GraphOptions, options, () if levels else ("depth", "inner", "inner_input"))


@dataclass(frozen=True, kw_only=True)
class NoiseOptions:
    """The options as typed; None where one was left out."""

    lattice: tuple[str, ...] = ()
    order: str | None = None
    sigma: str | None = None
    squeezing_db: str | None = None
    loss: str | None = None
    loss_db: str | None = None
    amplification: str | None = None
    covariance: str | None = None
    preparation: str | None = None
    gate: str | None = None
    ancilla: str | None = None
    feedforward: str | None = None
    detector: str | None = None

    @property
    def given(self) -> dict[str, Any]:
        """The options that were typed, by name."""
        return {field.name: value for field in fields(self) if (value := getattr(self, field.name)) not in (None, ())}

    @property
    def sources(self) -> list[str]:
        """Every text that may name a file, for `require_writable`."""
        names = (name for text in self.lattice for name in (text, *text.split(",")))
        return [*names, *(value for value in self.given.values() if isinstance(value, str))]

    def describe(self) -> dict[str, Any]:
        """The settings with their defaults, as text, to print beside a result."""
        shown = self.given | {"lattice": ",".join(self.lattice) or "square"}
        if self.covariance is not None:
            return shown
        sigma = {} if self.squeezing_db is not None else {"sigma": DEFAULT_SIGMA}
        return sigma | ({} if self.loss_db is not None else {"loss": "0"}) | shown

    def blocks(self, levels: Sequence[StabilizerCode]) -> tuple[Block, ...]:
        """Every physical block of these levels."""
        from graphgkp.formats.settings import read_blocks

        return read_blocks(self.lattice or ("square",), [code.blocks for code in levels], order=self.order)

    def channel(self, levels: Sequence[StabilizerCode]) -> Noise:
        """The physical channel. `dataclasses.replace(channel, loss=...)` varies it."""
        from graphgkp.formats.settings import read_channel

        return read_channel(self.describe(), [code.blocks for code in levels])

    def build(self, levels: Sequence[StabilizerCode]) -> NoisyBlocks:
        return self.build_for([code.blocks for code in levels])

    def build_for(self, sizes: Sequence[int]) -> NoisyBlocks:
        """The noisy blocks of levels with these numbers of blocks."""
        from graphgkp.formats.settings.reading import read_blocks, read_noisy_blocks

        blocks = read_blocks(self.lattice or ("square",), sizes, order=self.order)
        return read_noisy_blocks(self.describe(), sizes, blocks)


def noise_options(*, without: Sequence[str] = ()) -> Decorator:
    """The blocks and their noise, less the fields named in `without`. The command gets `noise: NoiseOptions`."""
    each = "One value, a list a,b,... with one for each block, or a file."
    options = {
        **option(
            "lattice",
            "NAME|FILE",
            "square, hex, d4, rectangular:ASPECT or a generator's file. One for all blocks, or a list a,b,... with "
            "one for each.  [default: square]",
            multiple=True,
        ),
        **option(
            "order",
            "[qpqp|qqpp]",
            "The quadrature order in lattice and covariance files.  [default: qpqp]",
            type=click.Choice(["qpqp", "qqpp"], case_sensitive=False),
        ),
        **option("sigma", "X", f"Preparation width of each physical quadrature. {each}  [default: {DEFAULT_SIGMA}]"),
        **option("squeezing_db", "DB", "In place of --sigma: -10 log10(2 sigma^2)."),
        **option("loss", "X", f"The lost fraction, 1 - eta. {each}  [default: 0]"),
        **option("loss_db", "DB", "In place of --loss: -10 log10(eta)."),
        **option(
            "amplification",
            "[after|before]",
            "Amplify after the loss, or before it.  [default: after]",
            type=click.Choice(["after", "before"], case_sensitive=False),
        ),
        **option(
            "covariance",
            "X|FILE",
            "All the noise at once, in displacement coordinates: a variance, one block's matrix or the joint matrix.",
        ),
    }
    for term in _TERMS:
        options |= option(term, "X|FILE", f"An added {term} covariance, given like --covariance.")
    return option_group("noise", NoiseOptions, options, without)


lattice_options = noise_options(without=[field.name for field in fields(NoiseOptions)][2:])
"""--lattice and --order alone."""


@dataclass(frozen=True, kw_only=True)
class StrategyOptions:
    task: str = "X"
    rule: str = "exact"
    policy: str = "checks"
    word: str | None = None
    gamma_local: str = "0"
    gamma_basis: str | None = None
    gamma_frame: str = "0"
    gamma_module: str | None = None
    interface: str = "basis"
    rejected: str = "retained"
    children: str = "on-demand"

    def describe(self) -> dict[str, Any]:
        """The settings with their defaults, as text, to print beside a result."""
        shown = {field.name: value for field in fields(self) if (value := getattr(self, field.name)) is not None}
        return {name: value for name, value in shown.items() if name != "policy" or self.word is None}

    def refuse_unused(self, depth: int) -> None:
        """At one level a word leaves the policy nothing to choose, and there are no children."""
        if depth == 1:
            refuse_typed(["children", "gamma_module"], "at depth 1")
            refuse_typed(["policy"] if self.word else [], "beside --word at depth 1")

    def on(self, levels: Sequence[StabilizerCode]) -> StrategyOptions:
        """The options with the policy by the name that it has on these codes. An idle or weak choice gets a note."""

        if typed_options("gamma_local", "gamma_basis") and self.build().sees_every_check:
            click.echo("Note: The complete syndrome is seen, so local thresholds reject no block.", err=True)
        return self

    def build(self, *, rule: str | None = None) -> Strategy:
        """The strategy, under `rule` if one is given."""
        from graphgkp.formats.settings import Settings

        return Settings(self.describe() | {"rule": rule or self.rule, "policy": self.policy}).strategy()


_POLICY_HELP = "How the word is chosen. Above 20 blocks the default is greedy."


def strategy_options(*, without: Sequence[str] = ()) -> Decorator:
    """The task and its decoding, less the fields named in `without`. The command gets `strategy: StrategyOptions`."""
    zero = {"default": "0", "show_default": True}
    options = {
        **_choice("task", ["X", "Y", "Z", "transport", "memory"], "A logical measurement, or a task that keeps it."),
        **_choice("rule", ["exact", "closest-coset"], "Sum each coset, or keep its closest point."),
        **_choice("policy", ["checks", "minimal", "reliable", "greedy", "complete-syndrome"], _POLICY_HELP),
        **option("word", "WORD", "A fixed word over IXYZ, first block first, in place of a policy."),
        **option("gamma_local", "X", "Least accepted log-odds of a block.", **zero),
        **option("gamma_basis", "X,Y,Z", "Local thresholds for the three bases.  [default: --gamma-local]"),
        **option("gamma_frame", "X", "Least accepted log-odds of the outcome or frame.", **zero),
        **option("gamma_module", "X", "Least accepted log-odds of a child module.  [default: --gamma-frame]"),
        **_choice("interface", ["basis", "block"], "Which local confidence lets a block be measured."),
        **_choice("rejected", ["retained", "integrated", "ignored"], "What is kept of a rejected block's record."),
        **_choice("children", ["on-demand", "teleport"], "What a child module does for its parent."),
    }
    return option_group("strategy", StrategyOptions, options, without)
