"""The levels of a concatenated code: their size, their noise, and what can be asked of them."""

import math
from collections.abc import Sequence

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import check_labels, require_branch, transfer_labels
from graphgkp.exact.branches.lightest import require_searchable
from graphgkp.exact.branches.pattern import Pattern
from graphgkp.exact.branches.policy import plain_branch, require_small
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, block_order, is_small
from graphgkp.exact.codes.trellis import require_narrow, trellis_of
from graphgkp.exact.decoding.sectors import require_listable
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Policy, Rule, Strategy, Task

TASK_OF_FLAG = (Task.TRANSPORT, Task.X, Task.Z, Task.Y)
"""What a child must do to serve as its parent's output (bit 0), or as a block measured in a letter."""


def leaf_count(levels: Sequence[StabilizerCode]) -> int:
    if not levels:
        raise InputError("invalid_value", "The depth must be at least 1.")
    require_at_most("The depth", len(levels), limits.DEPTH)
    leaves = math.prod(code.blocks for code in levels)
    require_at_most("The number of physical blocks", leaves, limits.LEAVES, "Use a smaller graph or depth.")
    return leaves


def module_noise(levels: Sequence[StabilizerCode], noisy: NoisyBlocks, module: int) -> NoisyBlocks:
    """The noise of one innermost module, from noise given for one module or for every physical block."""
    size = levels[-1].blocks
    if len(noisy.blocks) not in (size, leaf_count(levels)):
        raise InputError(
            "wrong_shape", f"The noise has {len(noisy.blocks)} blocks; give {size} or {leaf_count(levels)} of them."
        )
    return noisy if len(noisy.blocks) == size else noisy.part(module * size, (module + 1) * size)


def fixed_pattern(code: StabilizerCode, strategy: Strategy) -> Pattern | None:
    """The strategy's fixed word, with the output that it teleports to."""
    if strategy.word is None:
        return None
    word = pauli.label_of(strategy.word, code.blocks)
    return Pattern(word, require_branch(code, strategy.task, word).output)


def require_feasible(levels: Sequence[StabilizerCode], strategy: Strategy, *, noisy_readout: bool = False) -> None:
    """Refuse at once what cannot be done on every record, by a large code above all (CODE-11, POLICY-5)."""
    if noisy_readout and strategy.sees_every_check:
        raise InputError("unsupported", "The complete syndrome is not read block by block, so it has no noisy readout.")
    thresholds, innermost = strategy.thresholds, len(levels) - 1
    for level, code in enumerate(levels):
        if is_small(code):
            continue
        erasing = thresholds.rejects_blocks or (level < innermost and thresholds.for_children > 0)
        fixed = fixed_pattern(code, strategy) if level == 0 else None
        if strategy.sees_every_check:
            require_narrow(code.width, limits.WIDTH, "this code")
            continue
        if strategy.policy is Policy.RELIABLE and not fixed:
            require_small(code, Policy.RELIABLE)
        for task in TASK_OF_FLAG if level else (strategy.task,):
            branch = plain_branch(code, task, strategy.policy, strategy.word if fixed else None)
            if strategy.rule is Rule.CLOSEST_COSET:
                require_listable(code, 0 if erasing or noisy_readout else len(branch.checks))
            trellis = trellis_of(check_labels(branch), transfer_labels(branch), block_order(code))
            require_narrow(trellis.width, limits.WIDTH, "this branch")
            if erasing and not fixed:
                require_searchable(code, task)
