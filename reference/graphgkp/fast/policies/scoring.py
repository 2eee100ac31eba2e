"""How good a word is for some noise, before any record is seen (POLICY-6).

The *score* is the logarithm of a union bound in Bhattacharyya's form: the weight of the errors that flip the result
and no measured check, over that of those that flip nothing, with each block's weights tempered. Its exponent is right
however low the noise, where no sample would show a failure. Where failures are common, samples decide instead.
"""

from functools import lru_cache

import numpy as np

from graphgkp.exact.codes.pauli import BASES, letter_pairing
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.displacement import Displacement, Spread
from graphgkp.exact.policies import Problem
from graphgkp.exact.strategy import Rule
from graphgkp.fast.branches.patterns import OPEN, one_each, order_of, resolved, same_for_all
from graphgkp.fast.decoding.classes import part_of
from graphgkp.fast.decoding.trellis import narrow_enough
from graphgkp.fast.kernels.jit import Bytes, Floats
from graphgkp.fast.kernels.lanes import NEVER, WIDTH
from graphgkp.fast.noise.local import block_model
from graphgkp.fast.noise.module import module_model
from graphgkp.fast.numbers.arrays import limb_count, padded
from graphgkp.fast.numbers.decisions import decide

_EVEN_NOISE = np.log([1.0, 0.06, 0.06, 0.05])
"""For blocks whose noise is unknown. Y errors are taken to be a little rarer, as they are on square blocks."""
_WIDEST_COMPLETE = 9
"""Up to this width the code's own trellis scores 16 words at once, which beats a trellis for each."""
_WIDEST = 16
_LIKELIEST_ERROR = 0.5
"""A tempered weight is cut to this, so that the score still tells words apart under heavy noise."""


@lru_cache(maxsize=256)
def _tempered_block(block: Block, spread: Spread) -> Floats:
    """The noise's overlap with its own shift by each letter. A Gaussian's is a weight at 4 times the variance."""
    is_law = isinstance(spread, Displacement)
    model = block_model(block, spread if isinstance(spread, Displacement) else 4 * spread, Rule.EXACT)
    logs = model.class_logs(np.zeros((block.size, WIDTH)))[:, 0]
    return np.asarray((logs - logs[0]) / (4 if is_law else 1))


def tempered(problem: Problem) -> Floats:
    """[blocks, 4] log-weights, which are 0 for I."""
    if (noisy := problem.noisy) is None:
        return np.tile(_EVEN_NOISE, (problem.code.blocks, 1))
    logs = np.array([_tempered_block(*own) for own in zip(noisy.blocks, noisy.spreads, strict=True)])
    if noisy.loses_blocks:
        lost = np.array(noisy.erasures, dtype=float)[:, None]
        with np.errstate(divide="ignore"):
            logs = np.logaddexp(logs + np.log1p(-lost), np.log(lost))
    mildest = logs[:, 1:].max(axis=1).min()
    return np.asarray(logs * max(1.0, np.log(_LIKELIEST_ERROR) / min(mildest, -1e-3)))


class Scorer:
    def __init__(self, problem: Problem) -> None:
        self.code, self.task, logs = problem.code, problem.task, tempered(problem)
        self.by_use = np.zeros((self.code.blocks, OPEN + 1, 4))
        """[blocks, uses, letters]. A measured block tells its letters apart only by their flip."""
        self.by_use[:, OPEN] = logs
        for basis in BASES:
            flips = np.array([letter_pairing(basis, letter) for letter in range(4)], dtype=bool)
            odds = np.logaddexp.reduce(logs[:, flips], axis=1) - np.logaddexp.reduce(logs[:, ~flips], axis=1)
            self.by_use[:, basis, flips] = odds[:, None]
        self.shares_trellis = self.code.width <= _WIDEST_COMPLETE
        self.widest = 0
        """The greatest width met so far."""

    @property
    def cost(self) -> float:
        """Roughly, the microseconds that one score takes."""
        blocks, parts = self.code.blocks, self.task.parts(self.code)
        states = 2 ** min(self.widest, _WIDEST)
        a_block = 0.02 + states / 4000 if self.shares_trellis else 0.2 + blocks / 200 + states / 1000
        return float(parts * blocks * a_block)

    def __call__(self, table: Bytes) -> Floats:
        """Each pattern's score. It is infinite if the task is not performed, or could not be decoded."""
        code, count = self.code, len(table)
        patterns = same_for_all(None, code.blocks, count) if self.shares_trellis else one_each(table)
        branches = resolved(code, self.task, patterns)
        logs = np.zeros((code.blocks, 4, padded(count)))
        logs[..., :count] = self.by_use[np.arange(code.blocks)[:, None], table.T].transpose(0, 2, 1)
        no_error, scores = np.zeros((count, limb_count(code.blocks)), np.int64), []
        for part in range(self.task.parts(code)):
            asking = part_of(branches, part, self.task.part_bits)
            (weights, _), width = narrow_enough(order_of(code), logs, asking, no_error, sums=True, most_width=_WIDEST)
            self.widest = max(self.widest, width)
            odds = weights[1:, :count] - weights[0, :count]
            is_sound = (weights[0, :count] > NEVER / 2) & (odds.max(axis=0) < -1e-9)
            scores.append(np.where(is_sound, np.logaddexp.reduce(odds, axis=0), np.inf))
        return np.asarray(np.logaddexp.reduce(scores, axis=0))


def sampled_errors(problem: Problem, table: Bytes, shots: int) -> Floats:
    """[patterns, shots]: the chance of a wrong decision that each pattern leaves, all on the same sampled shots."""
    assert problem.noisy is not None
    code, model = problem.code, module_model(problem.noisy, Rule.EXACT)
    found = model.recover(model.displace(np.random.default_rng(0).standard_normal((shots, model.columns))))
    branches, errors = resolved(code, problem.task, one_each(table)), []
    for row in range(len(table)):
        own = branches.of_shots(np.full(shots, row))
        flips = narrow_enough(order_of(code), found.logs, own, found.errors, sums=True, most_width=_WIDEST)[0]
        errors.append(decide(flips.logs, np.arange(len(flips.logs))).error[:shots])
    return np.array(errors)
