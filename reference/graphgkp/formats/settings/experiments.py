"""From settings to the experiment that the fast engine samples. Each family of tasks has one builder."""

import math
from collections.abc import Callable
from typing import Any

from graphgkp import fast
from graphgkp.errors import InputError
from graphgkp.exact.fusion.bell import Quadrature
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.fast.simulation.batches import Simulated
from graphgkp.formats.settings.model import Settings
from graphgkp.formats.settings.table import BELL, FUSION, MASK, MODULE


def _module(settings: Settings) -> Simulated[Any]:
    leaf_count(settings.levels)
    module = fast.Experiment(settings.levels, settings.module_noise(), settings.strategy(), settings.number("readout"))
    if settings["chain"] == 1:
        return module
    return fast.ChainExperiment(module, settings["chain"], soft=settings["frame_update"] == "soft")


def _both_modules(settings: Settings) -> NoisyBlocks:
    """Lists and matrices may cover both modules, or each alike if they are the same size."""
    first, second = ([code.blocks for code in own.levels] for own in (settings, settings.partner))
    return settings.noisy([2, *first] if first == second else [math.prod(first) + math.prod(second)])


def _fusion(settings: Settings) -> Simulated[Any]:
    modules = settings.levels, settings.partner.levels
    for levels in modules:
        leaf_count(levels)
    local = settings.strategy()
    strategy = FusionStrategy(
        policy=settings["fusion_policy"],
        rule=local.rule,
        margin=settings.number("margin"),
        thresholds=local.thresholds,
        interface=local.interface,
        finish=settings["finish"],
    )
    analyzer, readout = settings.number("analyzer"), settings.number("readout")
    return fast.FusionExperiment(modules, _both_modules(settings), strategy, analyzer, readout)


def _bell(settings: Settings) -> Simulated[Any]:
    if settings.levels[0].blocks != 1:
        raise InputError("invalid_value", "--task bell measures two bare blocks. Use the graph single-block.")
    return fast.BellExperiment(
        _both_modules(settings),
        rule=settings.strategy().rule,
        margin=settings.number("margin"),
        detector=settings.number("readout"),
        missing=settings["missing"] and Quadrature(settings["missing"]),
    )


def _mask(settings: Settings) -> Simulated[Any]:
    strategy = settings.strategy()
    return fast.MaskExperiment(settings.noisy(), strategy.thresholds.local, strategy.rule)


_BUILDERS: dict[str, Callable[[Settings], Simulated[Any]]] = {
    MODULE: _module,
    FUSION: _fusion,
    BELL: _bell,
    MASK: _mask,
}


def experiment(settings: Settings) -> Simulated[Any]:
    """What `fast.simulate` samples for these settings. A builder may be listed for one task, or for its family."""
    return _BUILDERS.get(str(settings["task"]), _BUILDERS[settings.family])(settings)
