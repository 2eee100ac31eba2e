"""Simulated shots as an experimenter would hold them: requests of the protocol, in batches of one word (AUDIT-1)."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from graphgkp.audit import parities
from graphgkp.audit.answers import Answers
from graphgkp.audit.parities import Operators, Products, label_of
from graphgkp.audit.unsolved import Unsolved
from graphgkp.conformance.batches import one_shot
from graphgkp.conformance.guesses import Classes
from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import Branch, branch_of, by_value_bit, complete_branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.strategy import Rejected, Rule, Task
from graphgkp.fast import Experiment, Shots
from graphgkp.fast.decoding.readout import gains_of
from graphgkp.fast.kernels.jit import Floats, Integers
from graphgkp.formats.text.arrays import Array
from graphgkp.formats.values import graph_to_json
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import pair_field
from graphgkp.vectors.generation.setting import covariance_json, lattice_json, thresholds_json


@dataclass(frozen=True, eq=False)
class Batch:
    indices: Integers
    """Where these shots stand among those that were run."""
    fields: Json
    """The input of `decode_batch` (PROTOCOL-16)."""
    shifts: Integers
    """Added to a flip or frame, it gives the label that an answer uses."""
    checks: Operators = ()
    observables: Operators = ()
    """Those that were measured. The observables are in the order of a value's bits."""


def groups_of(keys: Sequence[Array], chosen: Integers) -> list[Integers]:
    """The chosen shots, in groups that agree in each of these [shots, n] arrays of small numbers."""
    rows = np.hstack([key.astype(np.uint8) for key in keys])[chosen]
    if not (rows != rows[:1]).any():
        return [chosen] if len(chosen) else []
    words = np.ascontiguousarray(np.pad(rows, ((0, 0), (0, -rows.shape[1] % 8)))).view(np.uint64)
    order = np.lexsort(words.T)
    return np.split(chosen[order], np.flatnonzero((words[order[1:]] != words[order[:-1]]).any(axis=1)) + 1)


def by_block(noises: Sequence[NoisyBlocks], residuals: Floats) -> Floats:
    """[shots, quadratures] as [shots, blocks, 2 or more], with NaN to pad a smaller block."""
    sizes = np.array([block.size for noisy in noises for block in noisy.blocks])
    if (sizes == sizes[0]).all():
        return residuals.reshape(len(residuals), len(sizes), sizes[0])
    padded = np.full((len(residuals), len(sizes), sizes.max()), np.nan)
    padded[:, np.arange(sizes.max()) < sizes[:, None]] = residuals
    return padded


def noise_fields(noisy: NoisyBlocks) -> Json:
    """A noise that is not Gaussian has no `covariance`. Its author's decoder knows it."""
    fields = {"lattice": lattice_json(noisy.blocks)}
    with suppress(InputError):
        fields["covariance"] = covariance_json(noisy, range(len(noisy.blocks)))
    return fields


@lru_cache(maxsize=4096)
def _branch(code: StabilizerCode, task: Task, letters: bytes, outputs: tuple[int, ...]) -> Branch:
    branch = branch_of(code, task, label_of(np.frombuffer(letters, np.uint8).astype(np.int64)), outputs)
    assert branch is not None, "The shot is accessible."
    return branch


@lru_cache(maxsize=1024)
def _measured_checks(branch: Branch) -> Products:
    return parities.of_single_blocks(branch.checks, branch.code.blocks)


@dataclass(frozen=True)
class Requests:
    """Writes the shots of one module, or of a concatenation, as requests."""

    experiment: Experiment | Unsolved
    rule: Rule = Rule.EXACT
    """The rule that each request names."""

    @property
    def op(self) -> str:
        """`decode` at depth 1. Deeper, what is measured depends on the decoder, so it is given a whole `shot`."""
        return "decode" if len(self.experiment.levels) == 1 else "shot"

    @property
    def classes(self) -> Classes:
        task = self.experiment.strategy.task
        return Classes("outcome" if task.measures else "frame", len(task.observables(self.experiment.levels[0])))

    @cached_property
    def _noise(self) -> Json:
        tower, variance = self.experiment.tower, self.experiment.readout_variance
        readout = {"readout_variance": variance} if variance else {}
        return noise_fields(tower.noises[0] if tower.alike else tower.noisy) | readout

    @cached_property
    def common(self) -> Json:
        """The fields that every `decode` request has alike."""
        strategy, graph = self.experiment.strategy, graph_to_json(self.experiment.levels[0])
        fields = {"graph": graph, **self._noise, "task": str(strategy.task), "rule": str(self.rule)}
        if strategy.rejected is not Rejected.RETAINED:
            fields |= {"rejected": str(strategy.rejected), "thresholds": thresholds_json(strategy.thresholds)}
        return fields

    def branch_of(self, shots: Shots, index: int) -> Branch:
        """That of an accessible shot at depth 1."""
        code, strategy = self.experiment.levels[0], self.experiment.strategy
        if strategy.sees_every_check:
            return complete_branch(code, strategy.task)
        outputs = tuple(np.flatnonzero(shots.outputs[index]).tolist())
        return _branch(code, strategy.task, shots.word[index].astype(np.uint8).tobytes(), outputs)

    def _kept(self, shots: Shots, *, rejected_too: bool) -> Json:
        """Every shot's residuals, with NaN for one that is not kept, and its lost blocks."""
        residuals, tower = by_block(self.experiment.tower.noises, shots.residuals), self.experiment.tower
        if not rejected_too:
            residuals = np.where(shots.flags[:, :, None] > 0, residuals, np.nan)
        if not tower.noisy.loses_blocks:
            return {"residuals": residuals}
        return {"residuals": np.where(shots.lost[:, :, None], np.nan, residuals), "lost": shots.lost}

    def _readout(self, outcomes: Integers, letters: Integers, normals: Floats) -> Json:
        """The outcomes, or readings that round to them. Any misreading is in the outcomes already (SECTOR-8)."""
        if not (variance := self.experiment.readout_variance):
            return {"outcomes": np.where(letters > 0, outcomes, -1)}
        gains = gains_of(self.experiment.noisy.blocks)[np.arange(len(letters)), letters]
        noise = normals[:, -len(letters) :] * np.sqrt(variance * gains)
        return {"readings": np.where(letters > 0, outcomes + noise - np.floor(noise + 0.5), np.nan)}

    def batches(self, normals: Floats, shots: Shots, chosen: Integers) -> Iterator[Batch]:
        """The records of some accessible shots at depth 1. Each depends on its own shot alone."""
        experiment, errors = self.experiment, parities.error_bits(shots.classes)
        kept = self._kept(shots, rejected_too=experiment.strategy.rejected is Rejected.RETAINED)
        coins = parities.coins_of(by_block(experiment.tower.noises, shots.residuals)[:, :, 0])
        for indices in groups_of([shots.word, shots.outputs], chosen):
            branch, shifts = self.branch_of(shots, int(indices[0])), np.zeros(len(indices), dtype=np.int64)
            fields = self.common | {name: array[indices] for name, array in kept.items()}
            if branch.word is None:
                fields["syndrome"] = parities.pairings(errors[indices], branch.checks)
            else:
                letters, classes = shots.word[indices[0]], shots.classes[indices]
                outcomes = _measured_checks(branch).satisfied(coins[indices]) ^ ((classes != 0) & (classes != letters))
                fields |= {"word": pauli.word_of(branch.word, len(letters)), **pair_field(branch)}
                fields |= self._readout(outcomes, letters, normals[indices])
                if branch.task.measures:
                    shifts = parities.packed(parities.of_single_blocks(branch.observables, len(letters)).bits(outcomes))
            yield Batch(indices, fields, shifts, branch.checks, tuple(by_value_bit(branch.task, branch.observables)))

    def single(self, fields: Json, row: int) -> Json:
        """The request of `op` for one shot of a batch."""
        return one_shot(fields, row)

    def shot(self, normals: Floats, shots: Shots, index: int) -> Json:
        """The residuals and the true error, for a decoder that chooses and simulates its own measurements.

        The labels of its answer are the flip or frame plus the true one.
        """
        strategy, levels = self.experiment.strategy, self.experiment.levels
        choices = ["task", "policy", "word", "interface", "rejected", "children"]
        fields = {name: str(value) for name in choices if (value := getattr(strategy, name)) is not None}
        if strategy.policy.reads_records and len(levels) > 1:
            fields["outer_policy"] = str(strategy.outer_policy or strategy.policy.before_records)
        readout = {"readout_normals": normals[index, -shots.classes.shape[1] :].tolist()}
        return {
            "graphs": list(map(graph_to_json, levels)),
            **self._noise,
            **fields,
            "rule": str(self.rule),
            "thresholds": thresholds_json(strategy.thresholds),
            **one_shot(self._kept(shots, rejected_too=True), index),
            "error": "".join(pauli.NAMES[letter] for letter in shots.classes[index]),
            **(readout if self.experiment.readout_variance else {}),
        }

    def judged(self, shots: Shots, answers: Answers) -> Array:
        """Which of a decoder's answers pass the frame threshold."""
        least = float(self.experiment.strategy.thresholds.frame)
        return answers.accessible & (answers.confidence >= least) if least else answers.accessible

    def decided(self, shots: Any, logs: Floats) -> Integers:
        """The likeliest label of each posterior. A tie goes to the first, which says nothing of the truth."""
        order = self.classes.order
        return np.asarray(order[logs[:, order].argmax(axis=1)])
