"""A simulated shot as a request of the protocol, and a reply to it as a posterior."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from graphgkp.audit.batches import Batch, batches_of
from graphgkp.conformance.batches import one_shot as one_shot
from graphgkp.conformance.guesses import BadAnswer, Classes, read_guesses
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import is_small
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Policy, Rejected, Rule, Task
from graphgkp.fast import Experiment, Shots
from graphgkp.fast.kernels.jit import Floats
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


def posterior_logs(output: Any, values: int, shots: int) -> Floats:
    classes = Classes("outcome", 1) if values == 2 else Classes("frame", 2)
    if (logs := read_guesses(output, classes, 1, shots).logs) is None:
        raise BadAnswer("gave no posterior")
    return logs


def module_noises(experiment: Experiment) -> list[NoisyBlocks]:
    """The noise of each innermost module."""
    return list(experiment.tower.noises)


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

    def common(self, rule: Rule) -> Json:
        """The fields that every `decode` request has alike."""
        strategy = self.experiment.strategy
        fields = {"graph": self._graphs[0], **self._noise, "task": str(strategy.task), "rule": str(rule)}
        if strategy.rejected is not Rejected.RETAINED:
            fields |= {"rejected": str(strategy.rejected), "thresholds": thresholds_json(strategy.thresholds)}
        return fields

    def batch(self, batch: Batch, rule: Rule) -> Json:
        """The input of `decode_batch` (PROTOCOL-16), with arrays."""
        branch, fields = batch.branch, self.common(rule) | {"residuals": batch.residuals}
        if branch.word is None:
            return fields | {"syndrome": batch.bits}
        fields |= {"word": pauli.word_of(branch.word, branch.code.blocks), "outcomes": batch.bits}
        if branch.task.letter:
            return fields
        return fields | {"pair": [pauli.word_of(q.label, branch.code.blocks) for q in branch.observables]}

    def decode(self, shots: Shots, index: int, rule: Rule) -> Question:
        """The record that an experimenter would hold."""
        [batch] = batches_of(self.experiment, shots, np.array([index]))
        return Question(one_shot(self.batch(batch, rule), 0), int(batch.shifts[0]))

    def shot(self, shots: Shots, index: int, rule: Rule) -> Question:
        """The residuals and the true error, for a decoder that chooses and simulates its own measurements."""
        strategy, classes = self.experiment.strategy, shots.classes[index]
        choices = ["task", "policy" if strategy.word is None else "word", "interface", "rejected", "children"]
        if strategy.policy is Policy.CHECKS and not all(map(is_small, self.experiment.levels)):
            choices = [name for name in choices if name != "policy"]  # Each level has its default (POLICY-5).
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

    def _residuals(self, shots: Shots, index: int) -> list[list[float]]:
        return [shots.residuals[index, start:stop].tolist() for start, stop in self._spans]

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        sizes = (block.size for noisy in module_noises(self.experiment) for block in noisy.blocks)
        return list(pairwise(accumulate(sizes, initial=0)))

    @cached_property
    def _graphs(self) -> list[Json]:
        return list(map(graph_to_json, self.experiment.levels))

    @cached_property
    def _noise(self) -> Json:
        first, *others = module_noises(self.experiment)
        noisy = first if all(other == first for other in others) else self.experiment.noisy
        return {"lattice": lattice_json(noisy.blocks), "covariance": covariance_json(noisy, range(len(noisy.blocks)))}


def reply_logs(output: Any, task: Task) -> Floats:
    """The log-probabilities in a reply, by bit or by letter. Decimal strings may lie far below the float range."""
    key, shape = ("outcome", "[P(0), P(1)]") if task.letter else ("frame", '{"I": ..., "X": ..., "Y": ..., "Z": ...}')
    if isinstance(output, Mapping) and "log_odds" in output and key not in output:
        odds = output["log_odds"]
        rows = {name: [x] for name, x in odds.items()} if isinstance(odds, Mapping) else [odds]
        try:
            return np.asarray(posterior_logs({"log_odds": rows}, 2 if task.letter else 4, 1)[0])
        except BadAnswer as error:
            raise InputError("invalid_reply", f"It {error}.") from None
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
