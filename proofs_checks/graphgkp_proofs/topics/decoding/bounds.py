"""The arguments behind the certified bounds."""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import product

import numpy as np
import sympy
from flint import arb

from graphgkp.bounds import rounding
from graphgkp.bounds.error.approximation import Approximation
from graphgkp.bounds.error.worst import bound_error, branch_for
from graphgkp.bounds.failure.blocks import Cosets, enclose, line
from graphgkp.bounds.failure.channels import Channel, binned
from graphgkp.bounds.failure.coarsening import coarsened
from graphgkp.bounds.failure.combining import Combiner, bit_of
from graphgkp.bounds.failure.modules import reading
from graphgkp.bounds.failure.overlaps import overlap_bound
from graphgkp.bounds.failure.words import pairwise_bound, union_bound
from graphgkp.bounds.rounding import Side
from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.code import graph_code
from graphgkp.exact.noise.channel import Noise
from graphgkp.exact.numbers.balls import total, working_bits
from graphgkp.exact.strategy import Policy, Rule, Strategy, Task
from graphgkp_proofs.claim import Evidence, claim, require

_OUTPUTS = ((Fraction(5, 8), Fraction(1, 64)), (Fraction(1, 4), Fraction(7, 64)))
"""A channel whose probabilities are exact as floats."""


def _risk(outputs: list[tuple[Fraction, Fraction]], cap: Fraction) -> Fraction:
    return sum((min(a, b, cap * (a + b)) for a, b in outputs), Fraction(0))


def _exactly(channel: Channel) -> list[tuple[Fraction, Fraction]]:
    return [(Fraction(a), Fraction(b)) for a, b in zip(channel.right, channel.wrong, strict=True)]


@claim(
    Evidence.CERTIFIED,
    "2,000 arguments from -700 to 0, and their exponentials. The constants are compared with a copy of the kernel's.",
    kernel="functions_within_their_errors",
)
def rounded_functions() -> None:
    """The bounds' own exponential and logarithm are within their stated errors (BOUND-1)."""
    series = [1 / math.factorial(k) for k in range(14)], [2 / (2 * k + 1) for k in range(18)]
    require((rounding._EXP_SERIES[::-1], rounding._ATANH_SERIES[::-1]) == series, "the series are the kernel's")
    require(rounding.FUNCTION_ERROR == 128 * 2.0**-53, "the error allowed is the kernel's")
    arguments = -np.geomspace(1e-3, 700, 2000)
    values = rounding.exp(arguments)
    with working_bits(rounding.BITS):
        require(abs(rounding._LOG_2 / arb.const_log2() - 1) < 2.0**-53, "log 2 is rounded to nearest")
        for x, value, back in zip(arguments.tolist(), values.tolist(), rounding.log(values).tolist(), strict=True):
            allowed = rounding.FUNCTION_ERROR * (1 - x)
            require(abs(value / arb(x).exp() - 1) < allowed, "exp is within its error", x=x)
            require(abs(back - arb(value).log()) < allowed, "log is within its error", x=value)


@claim(
    Evidence.EXHAUSTIVE,
    "A channel of 16 outputs, binned and then cut to each number from 2 to 15, at every corner of both risks.",
    kernel="failure_and_bhattacharyya_are_scores merging_is_worse raising_is_worse splitting_is_better "
    "deficit_keeps_the_order excess_keeps_the_order",
    quick=False,
)
def channel_order() -> None:
    """Joining outputs never lowers a channel's risk, and splitting them never raises it (BOUND-2, BOUND-3)."""
    errors = np.floor(2.0 ** (29 - 1.3 * np.arange(16))) / 2**30
    true = Channel((1 - errors) / 16, errors / 16)
    for side, outputs in product(Side, range(2, 16)):
        ours, theirs = _exactly(coarsened(binned(true.right, true.wrong, side), side, outputs)), _exactly(true)
        for cap in {min(a, b) / (a + b) for a, b in ours + theirs}:
            require(side * (_risk(ours, cap) - _risk(theirs, cap)) >= 0, "the risk is on its side", side=side, cap=cap)


@claim(
    Evidence.CERTIFIED,
    "Steps of energy 4, 25 and 100: as a line, and as a square lattice in a sheared basis.",
    kernel="cell_is_a_plane channel_ignores_basis blocks_are_channels axes_are_independent line_is_enclosed "
    "plane_is_enclosed",
    quick=False,
)
def block_enclosure() -> None:
    """A block's two channels enclose its failure, which for a square block is a sum of error functions (BOUND-4)."""
    for energy in (4, 25, 100):
        with working_bits(rounding.BITS):
            step = (arb(energy) / 8).sqrt()
            truth = total((-1) ** k * ((2 * k + 1) * step).erfc() for k in range(20)) + arb(0, 1e-30)
        for cosets in (line(sympy.Integer(energy)), Cosets(energy * sympy.ImmutableMatrix([[1, 1], [1, 2]]), (1, 1))):
            lower, upper = (enclose(cosets, 0.25)[side].risk(side) for side in Side)
            require(lower < truth < upper < 1.1 * lower, "the failure is enclosed, closely", cosets=cosets)


@claim(
    Evidence.EXHAUSTIVE,
    "X and Y on family-6, family-7 and the cube, with a channel of two outputs on each block; every record and error.",
    kernel="true_module_is_enclosed true_module_is_channel worse_blocks_give_a_worse_module module_is_channel "
    "module_ignores_layout unlinked_blocks_drop part_is_one_block one_record_stands_for_its_orbit "
    "channels_lie_between deficit_keeps_the_order failure_below_bhattacharyya true_union_step votes_bound_the_failure "
    "revealed_flips_are_better words_less_overlaps votes_give_the_overlap failure_alone_gives_channels "
    "enclosure_has_a_list flip_is_a_module",
    quick=False,
)
def module_enclosure() -> None:
    """A module's two channels enclose the best rule's failure, and its logical words bound that and its Bhattacharyya
    sum (BOUND-5, BOUND-6, BOUND-18).
    """
    bit = bit_of(Channel(*(np.array(own, dtype=float) for own in zip(*_OUTPUTS, strict=True))))
    for name, task in product(("family-6", "family-7", "cube"), (Task.X, Task.Y)):
        columns = reading(Strategy(task=task, policy=Policy.CHECKS).fixed_branch(graph_code(name))).columns
        count, outputs = len(columns), []
        for chosen in product([(int(64 * a), int(64 * b)) for a, b in _OUTPUTS], repeat=count):
            table: dict[int, int] = defaultdict(int)
            for flips in range(2**count):
                table[gf2.combine(columns, flips)] += math.prod(own[flips >> i & 1] for i, own in enumerate(chosen))
            outputs += [(table[state], table[state + 1]) for state in list(table) if state % 2 == 0]
        truth = Fraction(sum(map(min, outputs)), 64**count)
        lower, upper = (Combiner(s, 1e6, 256, lambda _: None)(columns, [bit] * count).channel.risk(s) for s in Side)
        require(lower <= truth <= upper <= 1.001 * lower, "the failure is enclosed, closely", graph=name, task=task)
        require(truth <= pairwise_bound(columns, [bit.channel] * count, 1e6), "the words' total is no less", graph=name)
        overlapping = overlap_bound(columns, [bit.channel] * count, [bit.bhattacharyya] * count, 1e8)
        require(0 < overlapping <= truth, "the words less their overlaps give no more", graph=name, task=task)
        revealed = Combiner(Side.LOWER, 1, 256, lambda _: None)(columns, [bit] * count).risk(Side.LOWER)
        require(revealed <= truth, "disjoint words give no more", graph=name, task=task)
        roots = Fraction(2 * sum(math.isqrt(a * b) + 1 for a, b in outputs), 64**count)
        require(roots <= union_bound(columns, [bit.bhattacharyya] * count), "the union step is no less", graph=name)


@claim(
    Evidence.CERTIFIED,
    "X on the hexagonal triangle and square family-5 at loss 0.3, for three approximations; the worst record found.",
    kernel="residuals_repeat largest_terms_are_convex box_bound rounded_odds_bound dropped_terms_bound weights_factor "
    "unlisted_terms_are_small grid_holds_the_near_points kept_terms_are_found spare_covers_the_rest "
    "exponent_within_its_error log_weight_within_allowance slack_covers_rounding slack_covers_a_dropped_term "
    "sums_within_their_error log_odds_errors_add errors_add_on_a_word closest_coset_bound kept_terms_repeat",
    quick=False,
)
def log_odds_error() -> None:
    """The error of an approximation's log-odds on a record is at most its bound (BOUND-10, BOUND-11, BOUND-12,
    BOUND-13).
    """
    changes = (Approximation(rule=Rule.CLOSEST_COSET), Approximation(residual_bits=3), Approximation(log_odds_bits=0))
    for (name, lattice), approximation in product((("triangle", "hex"), ("family-5", "square")), changes):
        code = graph_code(name)
        noisy = Noise(sigma="0.15", loss="0.3").on(lattice, code.blocks)
        found = bound_error(branch_for(code, Strategy(task=Task.X)), noisy, approximation, effort=0.02)
        require(0 < found.lower <= found.upper, "the witness is within the bound", graph=name, of=approximation)
