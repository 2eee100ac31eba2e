"""The options of `simulate` that belong to one kind of task, and the experiment that all its options describe."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, Any

import click

from graphgkp.cli.options import Count, GraphOptions, NoiseOptions, StrategyOptions, option, option_group, refuse_typed
from graphgkp.errors import InputError

if TYPE_CHECKING:
    from graphgkp.exact.noise.channel import NoisyBlocks
    from graphgkp.fast.simulation.batches import Simulated

TASKS = ("X", "Y", "Z", "transport", "memory", "fusion", "bell", "mask")

_USED_BY = {
    "fusion": (
        *("rule", "policy", "gamma_local", "gamma_basis", "gamma_frame", "interface"),
        *("partner", "partner_input", "fusion_policy", "margin", "analyzer", "readout"),
    ),
    "bell": ("rule", "margin", "readout", "missing"),
    "mask": ("rule", "gamma_local"),
}
_USED_OTHERWISE = (*(field.name for field in fields(StrategyOptions)), "readout", "chain", "frame_update")


@dataclass(frozen=True, kw_only=True)
class TaskOptions:
    readout: str = "0"
    chain: int = 1
    frame_update: str = "soft"
    partner: str | None = None
    partner_input: str | None = None
    fusion_policy: str = "adaptive"
    margin: str = "0"
    analyzer: str = "1"
    missing: str | None = None

    def build(
        self, task: str, graph: GraphOptions, noise: NoiseOptions, strategy: StrategyOptions
    ) -> tuple[Simulated[Any], dict[str, Any]]:
        """The experiment, and the settings that decide it."""
        used = _USED_BY.get(task, _USED_OTHERWISE)
        for group in (strategy, self):
            _refuse_unused(group, used, task)
        strategy.refuse_unused(len(graph.graphs))
        refuse_typed(["frame_update"] if self.chain == 1 else [], "without --chain")
        refuse_typed([] if self.partner else ["partner_input"], "without --partner")
        if task in _USED_BY and len(graph.graphs) > 1:
            raise InputError("invalid_value", f"--task {task} has one level. Leave out --depth and --inner.")
        strategy = strategy if task in _USED_BY else replace(strategy, task=task).on(graph.levels)
        shown = strategy.describe() | {name: value for name, value in vars(self).items() if value is not None}
        if self.chain == 1:
            del shown["chain"], shown["frame_update"]
        names = [level.name for level in graph.graphs]
        settings = {"graph": names[0], **({"inner": names[1:]} if len(set(names)) > 1 else {}), "depth": len(names)}
        settings |= {name: value for name, value in shown.items() if name in used} | {"task": task} | noise.describe()
        return self._experiment(task, graph, noise, strategy), settings

    def _experiment(
        self, task: str, graph: GraphOptions, noise: NoiseOptions, options: StrategyOptions
    ) -> Simulated[Any]:
        from graphgkp import fast
        from graphgkp.exact.codes.code import graph_code
        from graphgkp.exact.fusion.bell import Quadrature
        from graphgkp.exact.fusion.plan import FusionPolicy, FusionStrategy
        from graphgkp.formats.text.files import located
        from graphgkp.formats.text.numbers import parse_real

        def number(name: str) -> Any:
            with located(f"--{name}"):
                return parse_real(getattr(self, name))

        strategy = replace(options, task="X" if task in _USED_BY else task).build()
        if task == "mask":
            return fast.MaskExperiment(noise.build(graph.levels), strategy.thresholds.local, strategy.rule)
        if task == "bell":
            if graph.levels[0].blocks != 1:
                raise InputError("invalid_value", "--task bell measures two bare blocks. Use the graph single-block.")
            return fast.BellExperiment(
                _both_modules(noise, 1, 1),
                rule=strategy.rule,
                margin=number("margin"),
                detector=number("readout"),
                missing=Quadrature(self.missing) if self.missing else None,
            )
        if task == "fusion":
            partner = GraphOptions(source=self.partner, input=self.partner_input) if self.partner else graph
            codes = graph.levels[0], graph_code(partner.loaded.graph)
            if self.partner:
                partner.announce()
            fusion = FusionStrategy(
                policy=FusionPolicy(self.fusion_policy),
                rule=strategy.rule,
                margin=number("margin"),
                thresholds=strategy.thresholds,
                interface=strategy.interface,
                finish=strategy.policy,
            )
            noisy = _both_modules(noise, codes[0].blocks, codes[1].blocks)
            return fast.FusionExperiment(codes, noisy, fusion, number("analyzer"), number("readout"))
        module = fast.Experiment(graph.levels, noise.build(graph.levels), strategy, number("readout"))
        return module if self.chain == 1 else fast.ChainExperiment(module, self.chain, self.frame_update == "soft")


def _both_modules(noise: NoiseOptions, first: int, second: int) -> NoisyBlocks:
    """Lists and matrices may cover both modules, or each alike if they are the same size."""
    return noise.build_for([2, first] if first == second else [first + second])


def _refuse_unused(group: Any, used: Collection[str], task: str) -> None:
    for field in fields(group):
        if field.name not in used and getattr(group, field.name) != field.default:
            raise InputError("invalid_value", f"--{field.name.replace('_', '-')} has no effect on --task {task}.")


def _options() -> dict[str, Any]:
    def among(name: str, values: list[str], text: str) -> dict[str, Any]:
        return with_default(name, f"[{'|'.join(values)}]", text, type=click.Choice(values, case_sensitive=False))

    def with_default(name: str, metavar: str, text: str, **settings: Any) -> dict[str, Any]:
        return option(name, metavar, text, default=getattr(TaskOptions, name), show_default=True, **settings)

    return {
        **with_default("readout", "X", "The outer homodyne detectors' variance, in displacement coordinates."),
        **with_default("chain", "N", "Carry the qubit through N modules in a row.", type=Count(min=1)),
        **among("frame_update", ["soft", "hard"], "How the controller tracks the frame along a chain."),
        **with_default("partner", "GRAPH", "The second module of a fusion.  [default: GRAPH]"),
        **with_default("partner_input", "VERTEX", "Its input vertex."),
        **among("fusion_policy", ["adaptive", "transversal"], "Adaptive fusion ends by --policy minimal or checks."),
        **with_default("margin", "X", "Least accepted |P(0) - P(1)| of a fused parity."),
        **with_default("analyzer", "X", "The Bell analyzer's success probability. A failure yields ZZ alone."),
        **among("missing", ["q", "p"], "For --task bell, the homodyne that is not recorded."),
    }


task_options = option_group("extras", TaskOptions, _options())
