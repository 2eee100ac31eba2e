"""What an integer decoder holds: its widths, converter, tables and trellis (INTEGER-1 to INTEGER-3)."""

import math
import re
from collections.abc import Callable
from dataclasses import astuple, dataclass
from enum import IntEnum
from functools import cached_property, lru_cache, partial
from typing import Self

import numpy as np
import sympy
from flint import arb

from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import class_weights
from graphgkp.exact.numbers.balls import certify, narrow_or_zero
from graphgkp.exact.numbers.scalars import Matrix
from graphgkp.exact.strategy import LIKELIHOODS, Rule
from graphgkp.fast import local_posteriors
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.hardware.trellis import Parity, Step, steps_of

RANGE_UNIT = 64
"""A converter's range is a whole number of 64ths."""
MOST_STATE_BITS = 12
MOST_ADDRESS_BITS = 16
_BOUNDS = {"converter": (1, 12), "table": (2, 20), "fraction": (0, 10), "sum": (2, 24)}
_DOUBT = 1e-6
"""How near to a half a float must be for the exact engine to decide its rounding."""


@dataclass(frozen=True, order=True)
class Widths:
    converter: int
    """Bits of each quadrature's code."""
    table: int
    """Bits of a log-odds in a table, with its sign."""
    fraction: int
    """Bits after the point, in every log-odds and sum."""
    sum: int
    """Bits of a sum and of the result, with its sign."""

    def __post_init__(self) -> None:
        for name, (least, most) in _BOUNDS.items():
            if not least <= getattr(self, name) <= most:
                raise InputError("invalid_value", f"The {name} bits are {getattr(self, name)}. Use {least} to {most}.")
        if self.sum < self.table:
            raise InputError("invalid_value", f"A sum of {self.sum} bits cannot hold a table's {self.table}.")

    @classmethod
    def parse(cls, text: str) -> Self:
        if not re.fullmatch(r"[0-9]{1,3}(,[0-9]{1,3}){3}", text := text.replace(" ", "")):
            raise InputError(
                "invalid_value", f"{text!r:.60} is no widths. Give CONVERTER,TABLE,FRACTION,SUM, like 5,5,2,7."
            )
        return cls(*map(int, text.split(",")))

    def __str__(self) -> str:
        return ",".join(map(str, astuple(self)))


def largest(bits: int) -> int:
    """The largest size of a signed number. The most negative code is never used, so that negation is safe."""
    return (1 << bits - 1) - 1


class Axes(IntEnum):
    """The codes that address a table."""

    Q = 1
    P = 2
    BOTH = 3


@dataclass(frozen=True, eq=False)
class Stage:
    """One measured block."""

    block: int
    ranges: tuple[int, int]
    """Of the q and p converters, in `RANGE_UNIT`s."""
    axes: Axes
    table: Integers
    step: Step


@lru_cache(maxsize=64)
def converter_ranges(block: Block) -> tuple[int, int]:
    """The least that hold the parallelogram of e and f."""
    e, f = block.shifts.row(pauli.X), block.shifts.row(pauli.Z)
    q, p = (int(sympy.ceiling((abs(e[axis]) + abs(f[axis])) * RANGE_UNIT / 2)) for axis in (0, 1))
    return q, p


@lru_cache(maxsize=64)
def _axes(block: Block, covariance: Matrix, letter: int) -> Axes:
    e, f = block.shifts.row(pauli.X), block.shifts.row(pauli.Z)
    is_separable = e[1] == 0 and f[0] == 0 and covariance[0, 1] == 0
    return {pauli.Z: Axes.Q, pauli.X: Axes.P}.get(letter, Axes.BOTH) if is_separable else Axes.BOTH


def _centres(block: Block, axes: Axes, bits: int) -> Floats:
    """The residual at the centre of each address's bin. An axis that is not read is 0. Every value is exact."""
    steps = (2 * np.arange(1 << bits) + 1 - (1 << bits)) / (RANGE_UNIT << bits)
    q, p = (
        steps * size if axes & axis else [0.0]
        for size, axis in zip(converter_ranges(block), (Axes.Q, Axes.P), strict=True)
    )
    return np.stack(np.meshgrid(q, p, indexing="ij"), axis=-1).reshape(-1, 2)


def _sides(letter: int) -> list[list[int]]:
    """The classes that keep a measurement of this letter, and those that flip it."""
    return [[u for u in range(4) if pauli.letter_pairing(letter, u) == flip] for flip in (0, 1)]


@lru_cache(maxsize=64)
def _log_odds(block: Block, covariance: Matrix, letter: int, rule: Rule, bits: int) -> Floats:
    logs = local_posteriors(
        block, covariance, _centres(block, _axes(block, covariance, letter), bits), rule
    ).log_posterior
    merge = np.logaddexp if rule.sums else np.maximum
    kept, flipped = (merge(logs[:, first], logs[:, second]) for first, second in _sides(letter))
    return np.asarray(kept - flipped)


def _nearest(compute: Callable[[], arb]) -> int:
    """The nearest integer, with a half rounded away from zero. What 60 digits cannot tell from a half is one."""

    def rounded() -> int:
        size = int((abs(value := narrow_or_zero(compute())) + arb(1) / 2).upper().floor().unique_fmpz() or 0)
        return -size if value < 0 else size

    return certify(rounded, 60)


def _exact_log_odds(block: Block, covariance: Matrix, letter: int, rule: Rule, centre: Floats, unit: int) -> arb:
    weights = class_weights(block, covariance, tuple(sympy.Rational(x) for x in centre.tolist()), rule)
    kept, flipped = (weights[a] + weights[b] if rule.sums else weights[a].max(weights[b]) for a, b in _sides(letter))
    return (kept / flipped).log() * unit


@lru_cache(maxsize=64)
def _table(block: Block, covariance: Matrix, letter: int, rule: Rule, converter: int, fraction: int) -> Integers:
    """Before it is clipped to a table's width."""
    most = largest(_BOUNDS["table"][1])
    scaled = np.clip(_log_odds(block, covariance, letter, rule, converter) * (1 << fraction), -most, most)
    table: Integers = np.rint(scaled).astype(np.int64)
    centres = _centres(block, _axes(block, covariance, letter), converter)
    for address in np.flatnonzero(np.abs(np.abs(scaled - table) - 0.5) < _DOUBT):
        odds = partial(_exact_log_odds, block, covariance, letter, rule, centres[address], 1 << fraction)
        table[address] = _nearest(odds)
    return table


@lru_cache(maxsize=16)
def corrections(rule: Rule, fraction: int) -> Integers:
    """Entry d is log(1 + exp(-d)) in fixed point, up to the first that is 0. Closest coset has only that one."""
    entries, unit = list[int](), 1 << fraction
    while rule.sums and (entry := _nearest(lambda: (arb(-len(entries)) / unit).exp().log1p() * unit)):
        entries.append(entry)
    return np.array([*entries, 0], dtype=np.int32)


@lru_cache(maxsize=16)
def parities_of(branch: Branch) -> list[Parity]:
    """The observable, then the measured checks."""
    blocks = list(pauli.support(branch.word or 0))
    return [
        Parity(gf2.pack(int(pauli.letter_at(operator.label, block) > 0) for block in blocks), operator.sign)
        for operator in (*branch.observables, *branch.checks)
    ]


@lru_cache(maxsize=16)
def _steps(branch: Branch) -> list[Step]:
    observable, *checks = parities_of(branch)
    return steps_of(observable, checks, pauli.weight(branch.word or 0))


def _state_bits(branch: Branch) -> int:
    return max(step.column.bit_length() for step in _steps(branch))


def require_supported(branch: Branch, noisy: NoisyBlocks, rule: Rule) -> None:
    if not branch.task.measures or len(branch.observables) > 1 or branch.word is None:
        raise InputError("unsupported", "The integer decoder measures one logical Pauli, such as X, by a word.")
    if rule.reweighs:
        raise InputError("unsupported", f"The integer decoder has the rules {' and '.join(LIKELIHOODS)}.")
    if not noisy.independent:
        raise InputError("unsupported", "The integer decoder has a table a block, so the blocks must be independent.")
    for block in {noisy.blocks[index] for index in pauli.support(branch.word)}:
        if block.size != 2 or abs(float(block.shifts.extract([pauli.X, pauli.Z], [0, 1]).det())) > 1:
            raise InputError(
                "unsupported", "The integer decoder takes blocks of one mode, whose e and f span the dual lattice."
            )
    mend = "Use a lighter word, or number the blocks so that each check's lie close together."
    require_at_most("The number of parities that are open at once", _state_bits(branch), MOST_STATE_BITS, mend)


@dataclass(frozen=True)
class Design:
    branch: Branch
    noisy: NoisyBlocks
    rule: Rule
    widths: Widths

    def __post_init__(self) -> None:
        require_supported(self.branch, self.noisy, self.rule)

    @cached_property
    def state_bits(self) -> int:
        return _state_bits(self.branch)

    @property
    def sign(self) -> int:
        """The observable's."""
        return self.branch.observables[0].sign

    @cached_property
    def stages(self) -> tuple[Stage, ...]:
        return tuple(map(self._stage, pauli.support(self.branch.word or 0), _steps(self.branch)))

    def _stage(self, index: int, step: Step) -> Stage:
        block, covariance, widths = self.noisy.blocks[index], self.noisy.marginals[index], self.widths
        axes = _axes(block, covariance, letter := pauli.letter_at(self.branch.word or 0, index))
        address_bits = widths.converter * axes.bit_count()
        require_at_most(
            "The number of address bits of a table", address_bits, MOST_ADDRESS_BITS, "Narrow the converter."
        )
        table = _table(block, covariance, letter, self.rule, widths.converter, widths.fraction)
        return Stage(
            index, converter_ranges(block), axes, table.clip(-largest(widths.table), largest(widths.table)), step
        )

    @property
    def corrections(self) -> Integers:
        """They are clipped like any other sum."""
        return np.minimum(corrections(self.rule, self.widths.fraction), largest(self.widths.sum))

    @cached_property
    def memory(self) -> tuple[Integers, list[int]]:
        """The different tables end to end, and where each stage's begins."""
        tables = {stage.table.tobytes(): stage.table for stage in self.stages}
        starts = dict(zip(tables, np.cumsum([0, *map(len, tables.values())]).tolist(), strict=False))
        return np.concatenate(list(tables.values())), [starts[stage.table.tobytes()] for stage in self.stages]

    @property
    def cost(self) -> int:
        """Bits of storage: tables, corrections, sums and the codes of one shot (INTEGER-5)."""
        widths, fixes = self.widths, self.corrections
        codes = sum(widths.converter * stage.axes.bit_count() for stage in self.stages)
        stored = len(self.memory[0]) * widths.table + (len(fixes) - 1) * math.ceil(math.log2(fixes[0] + 1))
        return stored + widths.sum * ((1 << self.state_bits) + 1) + codes
