"""From settings to the experiment that the fast engine samples. Each family of tasks has one builder."""

import math
from collections.abc import Callable
from typing import Any

from graphgkp import fast
from graphgkp.errors import InputError
from graphgkp.exact.decoding.injection import Injection
from graphgkp.exact.fusion.bell import Quadrature
from graphgkp.exact.fusion.plan import FusionStrategy
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.recursion.levels import leaf_count
from graphgkp.fast.simulation.batches import Simulated
from graphgkp.formats.settings.model import Settings
from graphgkp.formats.settings.table import BELL, EQUATORIAL, FUSION, MASK, MODULE


def _one_module(settings: Settings) -> fast.Experiment:
    leaf_count(settings.levels)
    return fast.Experiment(settings.levels, settings.module_noise(), settings.strategy(), settings.number("readout"))


def _module(settings: Settings) -> Simulated[Any]:
    module, steps = _one_module(settings), settings["chain"]
    return module if steps == 1 else fast.ChainExperiment(module, steps, soft=settings["frame_update"] == "soft")


def _equatorial(settings: Settings) -> Simulated[Any]:
    if settings["angle"] is None:
        raise InputError("invalid_value", "--task equatorial needs --angle, in radians, such as pi/4.")
    variance = settings.number("readout" if settings["injection_variance"] is None else "injection_variance")
    injection = Injection(settings.number("angle"), settings.number("resource_error"), variance)
    return fast.ChainExperiment(_one_module(settings), settings["chain"], settings["frame_update"] == "soft", injection)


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
    EQUATORIAL: _equatorial,
    FUSION: _fusion,
    BELL: _bell,
    MASK: _mask,
}


def experiment(settings: Settings) -> Simulated[Any]:
    """What `fast.simulate` samples for these settings."""
    return _BUILDERS[settings.family](settings)
