"""A simulated shot as a request of the protocol, and a reply to it as a posterior."""

import random
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, characters, complete_branch
from graphgkp.exact.branches.policy import Pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.recursion.devices import faulty_state
from graphgkp.exact.recursion.run import leaf_count, module_noise
from graphgkp.exact.strategy import Rejected, Rule, Task
from graphgkp.fast import Experiment, Shots
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.values import graph_to_json
from graphgkp.protocol.reals import CONTEXT, read_real
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.setting import covariance_json, lattice_json, thresholds_json

_SUM_TOLERANCE = 1e-3


@dataclass(frozen=True)
class Question:
    input: Json
    shift: int
    """Added to a flip or frame, it gives the label that the reply uses."""


def label_of(letters: Integers) -> int:
    return sum(pauli.single(int(letter), block) for block, letter in enumerate(letters))


def branch_of_shot(experiment: Experiment, shots: Shots, index: int) -> Branch:
    """The branch of an accessible shot at depth 1."""
    code, strategy, output = experiment.levels[0], experiment.strategy, int(shots.output[index])
    if strategy.sees_every_check:
        return complete_branch(code, strategy.task)
    return _branch(code, strategy.task, Pattern(label_of(shots.word[index]), None if output < 0 else output))


@lru_cache(maxsize=4096)
def _branch(code: StabilizerCode, task: Task, pattern: Pattern) -> Branch:
    branch = pattern.branch(code, task)
    assert branch is not None, "The shot is accessible."
    return branch


def module_noises(experiment: Experiment) -> list[NoisyBlocks]:
    """The noise of each innermost module."""
    levels = experiment.levels
    return [module_noise(levels, experiment.noisy, k) for k in range(leaf_count(levels) // levels[-1].blocks)]


@dataclass(frozen=True)
class Requests:
    """Writes the shots of one experiment as requests."""

    experiment: Experiment

    @property
    def op(self) -> str:
        """`decode` at depth 1. Deeper, what is measured depends on the decoder, so it is given a whole `shot`."""
        return "decode" if len(self.experiment.levels) == 1 else "shot"

    def ask(self, shots: Shots, index: int, rule: Rule) -> Question:
        return (self.decode if self.op == "decode" else self.shot)(shots, index, rule)

    def decode(self, shots: Shots, index: int, rule: Rule) -> Question:
        """The record that an experimenter would hold: outcomes are drawn from the faulty code state (BRANCH-6)."""
        branch, strategy = branch_of_shot(self.experiment, shots, index), self.experiment.strategy
        code, error, residuals = branch.code, label_of(shots.classes[index]), self._residuals(shots, index)
        fields = {"graph": self._graphs[0], **self._noise, "task": str(strategy.task), "rule": str(rule)}
        if strategy.rejected is not Rejected.RETAINED:
            residuals = [own if flag else None for own, flag in zip(residuals, shots.flags[index], strict=True)]
            fields |= {"rejected": str(strategy.rejected), "thresholds": thresholds_json(strategy.thresholds)}
        fields["residuals"] = residuals
        if branch.word is None:
            return Question(fields | {"syndrome": list(gf2.unpack(code.syndrome(error), len(code.checks)))}, 0)
        coins = random.Random(shots.residuals[index].tobytes())
        measure = faulty_state(code.checks, error, lambda: coins.getrandbits(1))
        outcomes = [measure(pauli.single(int(u), i)) if u else None for i, u in enumerate(shots.word[index])]
        fields |= {"word": pauli.word_of(branch.word, code.blocks), "outcomes": outcomes}
        if strategy.task.letter:
            return Question(fields, characters(branch, outcomes).raw)
        return Question(fields | {"pair": [pauli.word_of(q.label, code.blocks) for q in branch.observables]}, 0)

    def shot(self, shots: Shots, index: int, rule: Rule) -> Question:
        """The residuals and the true error, for a decoder that chooses and simulates its own measurements."""
        strategy, classes = self.experiment.strategy, shots.classes[index]
        choices = ("task", "policy" if strategy.word is None else "word", "interface", "rejected", "children")
        fields = {
            "graphs": self._graphs,
            **self._noise,
            **{name: str(getattr(strategy, name)) for name in choices},
            "rule": str(rule),
            "thresholds": thresholds_json(strategy.thresholds),
            "residuals": self._residuals(shots, index),
            "error": "".join(pauli.NAMES[letter] for letter in classes),
        }
        return Question(fields, int(shots.truth[index]))

    def _residuals(self, shots: Shots, index: int) -> list[list[float] | None]:
        return [shots.residuals[index, start:stop].tolist() for start, stop in self._spans]

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        sizes = (block.size for noisy in module_noises(self.experiment) for block in noisy.blocks)
        return list(pairwise(accumulate(sizes, initial=0)))

    @cached_property
    def _graphs(self) -> list[Json]:
        graphs = [code.graph for code in self.experiment.levels if code.graph is not None]
        if len(graphs) < len(self.experiment.levels):
            raise InputError("unsupported", "A request names its code by a graph. Give levels, not a flattened code.")
        return list(map(graph_to_json, graphs))

    @cached_property
    def _noise(self) -> Json:
        first, *others = module_noises(self.experiment)
        noisy = first if all(other == first for other in others) else self.experiment.noisy
        return {"lattice": lattice_json(noisy.blocks), "covariance": covariance_json(noisy, range(len(noisy.blocks)))}


def reply_logs(output: Any, task: Task) -> Floats:
    """The log-probabilities in a reply, by bit or by letter. Decimal strings may lie far below the float range."""
    key, shape = ("outcome", "[P(0), P(1)]") if task.letter else ("frame", '{"I": ..., "X": ..., "Y": ..., "Z": ...}')
    given = output.get(key) if isinstance(output, Mapping) else None
    if task.letter:
        entries = given if isinstance(given, list) and len(given) == 2 else [None]
    else:
        entries = [given.get(name) for name in pauli.NAMES] if isinstance(given, Mapping) else [None]
    chances = [chance for chance in map(read_real, entries) if chance is not None and chance.is_finite()]
    if len(chances) < len(entries):
        raise InputError("invalid_reply", f'The reply is {output!r:.200}, but it must be {{"{key}": {shape}}}.')
    if min(chances) < 0 or not abs(sum(map(float, chances)) - 1) <= _SUM_TOLERANCE:
        raise InputError("invalid_reply", f"The reply's {key} is {given!r:.200}: no probabilities that sum to 1.")
    logs = np.array([float(CONTEXT.ln(chance)) for chance in chances])
    return np.asarray(logs - np.logaddexp.reduce(logs))
