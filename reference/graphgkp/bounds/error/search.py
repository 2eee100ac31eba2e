"""A search for the record on which an approximation errs most. It proves nothing: what it finds is then certified."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np

from graphgkp.bounds.error.approximation import BlockWeights
from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.strategy import Rule
from graphgkp.fast import decode_weights
from graphgkp.fast.kernels.jit import Floats, Integers

_GRID = np.array(list(product(np.linspace(-1, 1, 7) * (1 - 1e-6), repeat=2)))
_SWEEPS, _ROUNDS, _KEPT = 4, 40, 4


@dataclass(frozen=True, eq=False)
class Records:
    """Each block's [..., blocks, 2] place, and the [..., blocks] letters of an error that shows the syndrome."""

    places: Floats
    letters: Integers


@dataclass(frozen=True)
class Search:
    branch: Branch
    blocks: Sequence[BlockWeights]
    bases: Sequence[int]
    """The letter that each block is measured in."""

    def _logs(self, block: int, places: Floats, letters: Integers) -> Floats:
        """[..., rule, 4], relative to the error, so that the syndrome is 0."""
        own = self.blocks[block]
        logs = np.stack([own.exact(places).value, own.approximate(places, self.bases[block])], axis=-2)
        return np.take_along_axis(logs, (np.arange(4) ^ letters[..., None])[..., None, :], axis=-1)

    def _all_logs(self, records: Records) -> Floats:
        logs = (self._logs(i, records.places[..., i, :], records.letters[..., i]) for i in range(len(self.blocks)))
        return np.stack(list(logs), axis=-3)

    def _errors(self, logs: Floats) -> Floats:
        """From [..., blocks, rule, 4] log-weights."""
        flat = logs.reshape(-1, *logs.shape[-3:])
        silent, rules = np.zeros((len(flat), len(self.branch.checks))), (Rule.EXACT, self.blocks[0].approximation.rule)
        exact, own = (decode_weights(self.branch, flat[:, :, k], silent, rules[k]).log_posterior for k in (0, 1))
        return np.asarray(np.ptp(exact - own, axis=1).reshape(logs.shape[:-3]))

    def worst(self, hints: Sequence[Floats], decodes: int, progress: Callable[[float], object]) -> Records:
        """Change one block at a time from many starts, then nudge the best, in about this many decodings.

        `hints` has a bad place for each block.
        """
        random, count = np.random.default_rng(0), len(self.blocks)
        width = int(np.clip(decodes // (_SWEEPS * count), 4, 4 * (len(_GRID) + 2)))
        starts, choices = int(np.clip(decodes // (_SWEEPS * count * width), 1, 400)), []
        for i, hint in enumerate(hints):
            places = np.vstack([hint, -hint, random.permutation(_GRID)])
            places = np.repeat(places[self.blocks[i].is_record(places)], 4, axis=0)[:width]
            letters = np.arange(len(places)) % 4
            choices.append((places, letters, self._logs(i, places, letters)))
        chosen = np.column_stack([random.integers(len(own[0]), size=starts) for own in choices])
        chosen[::2] %= 4
        logs = np.stack([own[2][chosen[:, i]] for i, own in enumerate(choices)], axis=1)
        for _, i in product(range(_SWEEPS), range(count)):
            trials = np.repeat(logs[:, None], len(choices[i][2]), axis=1)
            trials[:, :, i] = choices[i][2]
            chosen[:, i] = self._errors(trials).argmax(axis=1)
            logs[:, i] = choices[i][2][chosen[:, i]]
            progress(0.8 / (_SWEEPS * count))
        best = chosen[np.argsort(-self._errors(logs))[:_KEPT]]
        places, letters = (np.stack([own[k][best[:, i]] for i, own in enumerate(choices)], axis=1) for k in (0, 1))
        found = self._nudged(Records(places, letters), int(np.clip(decodes // (4 * _ROUNDS * _KEPT), 2, 48)), random)
        progress(0.2)
        return found

    def _nudged(self, records: Records, width: int, random: np.random.Generator) -> Records:
        places, letters = records.places, np.repeat(records.letters[:, None], width, axis=1)
        for radius in np.geomspace(0.3, 0.003, _ROUNDS):
            moved = random.random(letters.shape) < random.random((*letters.shape[:2], 1)) ** 2 + 0.1
            moved[:, 0] = False
            steps = radius * random.standard_normal((*letters.shape, 2)) * moved[..., None]
            trials = np.clip(places[:, None] + steps, -1 + 1e-6, 1 - 1e-6)
            allowed = np.stack([own.is_record(trials[:, :, i]) for i, own in enumerate(self.blocks)], axis=2)
            trials = np.where(allowed[..., None], trials, places[:, None])
            errors = self._errors(self._all_logs(Records(trials, letters)))
            places = trials[np.arange(len(places)), errors.argmax(axis=1)]
        top = errors.max(axis=1).argmax()
        return Records(places[top], records.letters[top])
