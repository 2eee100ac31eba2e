"""Bit-exact vectors for an integer decoder (INTEGER-6)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from graphgkp.errors import require_at_most
from graphgkp.exact.codes import gf2
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.hardware.decoder import addresses, convert, decode, result_of
from graphgkp.hardware.design import RANGE_UNIT, Axes, Design, Stage, largest, parities_of
from graphgkp.vectors.generation.draws import Draws

FORMAT, VERSION = "graphgkp-integer-vectors", 1
DOCUMENT = "integer_decoder.json"
MOST_SAMPLES = 1_000_000
"""Vectors times stages."""
KINDS = ("random", "walk", "sure", "unsure", "walk", "agreeing", "mixed", "cancelling", "clipped")
LIMIT = "limit"
"""The kind of the vectors that are searched for, since they must reach a clip."""

_RUNGS, _CLIMBS = 8, 12
"""The search tries so many sizes of each stage's entry, and makes so many changes."""
_PLACES = 24
_AT_ONCE = 1 << 20


@dataclass(frozen=True, eq=False)
class Bench:
    design: Design
    kinds: list[str]
    residuals: Floats
    codes: Integers
    outcomes: Integers
    expected: Integers
    unreached_clips: list[str]
    """Those that the search found no way to reach, and that are not proved idle."""

    @property
    def entries_read(self) -> int:
        """How many entries of the design's memory some vector reads."""
        return len(np.unique(addresses(self.design, self.codes) + self.design.memory[1]))


def _residual(design: Design, stage: Stage, address: int, draws: Draws) -> list[float]:
    """A dyadic point in the bin of an address. It is often on the bin's lower edge, which belongs to the bin."""
    levels = 1 << design.widths.converter
    q, p = divmod(address, levels) if stage.axes is Axes.BOTH else (address, address)
    codes = [code if stage.axes & axis else draws.below(levels) for code, axis in ((q, Axes.Q), (p, Axes.P))]
    offsets = (draws.pick([0, 1 - 2.0**-_PLACES, draws.below(256) / 256]) for _ in codes)
    return [
        (2 * (code + x) / levels - 1) * size / RANGE_UNIT
        for code, x, size in zip(codes, offsets, stage.ranges, strict=True)
    ]


def _columns(design: Design) -> list[int]:
    """For each stage, the parities that include it, with the observable lowest."""
    parities = parities_of(design.branch)
    return [gf2.pack(each.stages >> stage & 1 for each in parities) for stage in range(len(design.stages))]


def _agreeing(design: Design, columns: list[int], outcomes: list[int]) -> list[int]:
    """The outcomes, with some flipped so that every check holds."""
    signs = gf2.pack(each.sign for each in parities_of(design.branch))
    syndrome = (signs ^ gf2.combine(columns, gf2.pack(outcomes))) >> 1
    flips = gf2.solve([column >> 1 for column in columns], syndrome) or 0
    return [outcome ^ flips >> index & 1 for index, outcome in enumerate(outcomes)]


def _climb(excess: Callable[[Integers], Integers], start: Integers) -> Integers | None:
    """A rung for each stage at which the excess is positive, found by changing one stage at a time."""
    rungs, best = start, -np.inf
    for _ in range(_CLIMBS):
        nearby = np.tile(rungs, (len(rungs), _RUNGS, 1))
        nearby[range(len(rungs)), :, range(len(rungs))] = np.arange(_RUNGS)
        scores = excess(nearby := nearby.reshape(-1, len(rungs)))
        if scores.max() <= best:
            return None
        rungs, best = nearby[scores.argmax()], scores.max()
        if best > 0:
            return np.asarray(rungs)
    return None


def _at_the_lower_clip(design: Design, ranked: list[list[int]], idle: Sequence[int]) -> Integers | None:
    """An address for each stage on which that clip changes the result, when every check holds.

    Sums fall below 0 only by corrections, on small entries whose flips together change no parity.
    """
    stages, most = np.arange(len(ranked)), largest(design.widths.sum)
    ladder = np.array([[own[rung * (len(own) - 1) // (_RUNGS - 1)] for rung in range(_RUNGS)] for own in ranked])
    prices = np.array([np.abs(stage.table[own]) for stage, own in zip(design.stages, ladder, strict=True)])
    outcomes = np.array(_agreeing(design, _columns(design), [0] * len(stages)))

    def change(rungs: Integers) -> Integers:
        record = prices[stages, rungs], np.tile(outcomes, (len(rungs), 1))
        return np.asarray(np.abs(result_of(design, *record, -most) - result_of(design, *record, -(1 << 30))))

    for weak in (2 ** len(stages) - 1, *sorted(idle, key=int.bit_count)[:3], 0):
        if (rungs := _climb(change, (_RUNGS - 1) * (1 - np.array(gf2.unpack(weak, len(stages)))))) is not None:
            return np.asarray(ladder[stages, rungs])
    return None


def _limit_vectors(design: Design, chosen: Integers, draws: Draws) -> list[tuple[list[list[float]], list[int]]]:
    """Residuals at these addresses, with outcomes whose hard decisions meet every check, for each logical outcome."""
    stages, columns = design.stages, _columns(design)
    points = [_residual(design, stage, address, draws) for stage, address in zip(stages, chosen.tolist(), strict=True)]
    negative = [int(stage.table[address] < 0) for stage, address in zip(stages, chosen, strict=True)]
    outcomes = gf2.pack(_agreeing(design, columns, [0] * len(stages))) ^ gf2.pack(negative)
    return [(points, list(gf2.unpack(outcomes ^ flips, len(stages)))) for flips in (0, gf2.solve(columns, 1) or 0)]


def draw_bench(design: Design, count: int, seed: int = 0) -> Bench:
    """The same on every machine. A larger count only adds vectors."""
    stages, starts = design.stages, design.memory[1]
    require_at_most(
        "The number of vectors", count, MOST_SAMPLES // len(stages), "Make several sets, with different seeds."
    )
    ranked = [np.argsort(np.abs(stage.table), kind="stable").tolist() for stage in stages]
    idle = gf2.relations(columns := _columns(design))  # Sets of flips that change no parity.
    may_clip = design.corrections[0] * len(stages) > largest(design.widths.sum)
    at_clip = _at_the_lower_clip(design, ranked, idle) if may_clip else None
    limits = [] if at_clip is None else _limit_vectors(design, at_clip, Draws(f"integer/{seed}/{LIMIT}"))[:count]
    kinds, residuals, outcomes = [LIMIT] * len(limits), [x[0] for x in limits], [x[1] for x in limits]
    walked = dict.fromkeys(starts, 0)
    for number in range(count - len(limits)):
        draws, kind, points = Draws(f"integer/{seed}/{number}"), KINDS[number % len(KINDS)], []
        weak = (
            gf2.combine(idle, gf2.pack(draws.bits(len(idle))))
            if kind == "cancelling"
            else gf2.pack(draws.bits(len(stages)))
        )
        for index, (stage, start, by_size) in enumerate(zip(stages, starts, ranked, strict=True)):
            own = ("sure", "unsure")[weak >> index & 1] if kind in ("mixed", "cancelling") else kind
            near = draws.below(len(by_size) // 8 + 1)
            chosen = {"sure": by_size[~near], "agreeing": by_size[~near], "unsure": by_size[near]}
            address = walked[start] % len(by_size) if kind == "walk" else chosen.get(own, draws.below(len(by_size)))
            walked[start] += kind == "walk"
            points.append([x * (2 if kind == "clipped" else 1) for x in _residual(design, stage, address, draws)])
        bits = draws.bits(len(stages))
        kinds.append(kind)
        residuals.append(points)
        outcomes.append(_agreeing(design, columns, bits) if kind in ("agreeing", "cancelling") else bits)
    codes, seen, size = convert(design, np.array(residuals)), np.array(outcomes), _AT_ONCE >> design.state_bits
    results = [decode(design, codes[k : k + size], seen[k : k + size]) for k in range(0, count, size)]
    unreached = ["lower"] if may_clip and not limits else []
    return Bench(design, kinds, np.array(residuals), codes, seen, np.concatenate(results), unreached)
