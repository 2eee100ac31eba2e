"""The whole protocol at any depth, as modules of modules. Depth 1 is a single module.

Levels are listed outermost first, and physical blocks are numbered module by module.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from graphgkp.exact.branches.branch import by_value_bit
from graphgkp.exact.branches.pattern import Flags
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.decoding.likelihood import Evidence, module_records
from graphgkp.exact.decoding.sectors import shifted
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, certify, watching
from graphgkp.exact.numbers.distribution import Decision, Distribution
from graphgkp.exact.numbers.scalars import Number
from graphgkp.exact.recursion.devices import Detectors, Device
from graphgkp.exact.recursion.levels import Tower, tower_of
from graphgkp.exact.recursion.modules import Encoded, Module, innermost, teleported
from graphgkp.exact.strategy import AVAILABLE, Status, Strategy


@dataclass(frozen=True)
class ProtocolRun:
    status: Status
    posterior: Distribution[int] | None
    """The logical outcomes, or the frame beside `byproduct`. None if inaccessible."""
    decision: Decision[int] | None
    word: int
    """The single-block measurements made."""
    operators: tuple[SignedPauli, ...]
    """After a transport, logical X and Z of each qubit as signed Paulis on the outputs."""
    byproduct: int
    """For each qubit the letter (d_X, d_Z): the signs of its logical Z and of its logical X."""
    flags: Flags
    """Each physical block's availability."""
    rejected_blocks: int
    inaccessible_modules: tuple[int, ...]
    """For each level, the modules that could do no task, or not the one asked of them (RECUR-6)."""
    low_confidence_modules: tuple[int, ...]
    certified: bool
    undecided: bool = False
    """Whether a comparison behind a flag, a word or a decision could not be settled (NUM-3)."""

    @property
    def outputs(self) -> list[int]:
        return sorted({block for operator in self.operators for block in pauli.support(operator.label)})

    @property
    def output(self) -> int | None:
        return self.outputs[0] if len(self.outputs) == 1 else None


def _assembled(tower: Tower, records: Sequence[Evidence], detectors: Detectors) -> list[list[Encoded]]:
    """The modules of each level, outermost first."""
    levels: list[list[Encoded]] = [[] for _ in tower.codes]

    def module(level: int) -> Module:
        blocks, index = tower.codes[level].blocks, len(levels[level])
        if level == len(levels) - 1:
            made = innermost(tower, records[index], detectors, index * blocks)
        else:
            made = Encoded(tower, level, [module(level + 1) for _ in range(blocks)], detectors)
        levels[level].append(made)
        return teleported(made) if level and tower.strategy.teleports_children else made

    module(0)
    return levels


def run_protocol(
    levels: StabilizerCode | Sequence[StabilizerCode],
    noisy: NoisyBlocks,
    residuals: Sequence[Sequence[Number] | None],
    strategy: Strategy,
    device: Device,
    *,
    lost: Collection[int] = (),
    readout_variance: Number = 0,
    digits: int = DEFAULT_DIGITS,
) -> ProtocolRun:
    """Flag every block, choose each branch, measure through `device`, and decode (RECUR-3 to RECUR-6).

    `noisy` describes one innermost module, or every physical block. The `lost` blocks, counted from 0, have no
    residual. With a `readout_variance`, the device gives readings in place of bits (SECTOR-8).
    """
    tower = tower_of(levels, noisy, strategy, readout_variance)
    detectors = Detectors(device, [block for noise in tower.noises for block in noise.blocks], readout_variance)
    records, task = module_records(tower.noises, residuals, lost, strategy.thresholds.local), strategy.task

    def compute() -> ProtocolRun:
        detectors.word = 0
        modules = _assembled(tower, records, detectors)
        done = modules[0][0].run(task)
        observables, posterior = (done.observables, done.inference.flips) if done else ((), None)
        raw = gf2.pack(operator.sign for operator in by_value_bit(task, observables))
        if posterior and task.measures:
            posterior = shifted(posterior, raw)
        flags = tuple(leaf.offers for module in modules[-1] for leaf in module.children)
        erasures = [[module.erasure for module in level] for level in modules]
        return ProtocolRun(
            status=done.status if done else Status.INACCESSIBLE,
            posterior=posterior,
            decision=posterior.decide() if posterior else None,
            word=detectors.word,
            operators=() if task.measures else observables,
            byproduct=0 if task.measures else raw,
            flags=flags,
            rejected_blocks=sum(flag != AVAILABLE for flag in flags),
            inaccessible_modules=tuple(level.count(Status.INACCESSIBLE) for level in erasures),
            low_confidence_modules=tuple(level.count(Status.LOW_CONFIDENCE) for level in erasures),
            certified=all(module.certified for module in modules[-1]),
        )

    with watching() as doubt:
        return replace(certify(compute, digits), undecided=doubt.undecided)
