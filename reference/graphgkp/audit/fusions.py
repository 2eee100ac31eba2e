"""Simulated fusions as an experimenter would hold them, in batches of the same measurements (AUDIT-5)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from graphgkp.audit import parities
from graphgkp.audit.answers import Answers
from graphgkp.audit.records import Batch, by_block, groups_of, noise_fields
from graphgkp.conformance.batches import one_shot
from graphgkp.conformance.guesses import Classes
from graphgkp.errors import InputError
from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.pauli import SignedPauli, X, Z
from graphgkp.exact.fusion.plan import FusionPolicy, ModulePair
from graphgkp.exact.strategy import Rule, Task
from graphgkp.fast import FusionExperiment, Fusions
from graphgkp.fast.kernels.jit import Booleans, Floats, Integers
from graphgkp.fast.noise.module import normal_below
from graphgkp.formats.values import graph_to_json
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.setting import entry_json, thresholds_json


def analyzer_failures(experiment: FusionExperiment, normals: Floats) -> Booleans:
    """[shots, pairs]: where an attempt would yield ZZ alone."""
    start, pairs = experiment.quadratures, min(code.blocks for code in experiment.codes)
    return np.asarray(normals[:, start : start + pairs] > normal_below(experiment.analyzer_success))


@dataclass(frozen=True)
class FusionRequests:
    """The decoder is given what the exact rule measured. It has the methods of `Requests`."""

    experiment: FusionExperiment
    rule: Rule = Rule.EXACT
    op = "fusion"
    classes = Classes("posterior", 2)

    @cached_property
    def _pair(self) -> ModulePair:
        return ModulePair(*self.experiment.codes)

    @cached_property
    def common(self) -> Json:
        strategy, noisy = self.experiment.strategy, self.experiment.noisy
        if self.experiment.readout_variance or noisy.loses_blocks:
            raise InputError("unsupported", "The record of a fusion is written with no noisy readout and no lost mode.")
        return {
            "graphs": list(map(graph_to_json, self.experiment.codes)),
            **noise_fields(noisy.repeated(sum(self._pair.sizes) // len(noisy.blocks))),
            "task": "fusion",
            "rule": str(self.rule),
            "schedule": str(strategy.policy),
            "finish": str(strategy.finish),
            "margin": entry_json(strategy.margin),
            "thresholds": thresholds_json(strategy.thresholds),
            "interface": str(strategy.interface),
        }

    def _bell_operator(self, word: int, index: int, which: int) -> int:
        """XX (0) or ZZ (1) of a pair. Where qubits are teleported, it is of the two outputs in their own letters."""
        if self.experiment.strategy.policy is not FusionPolicy.TELEPORTED:
            return self._pair.bell_operator((X, Z)[which], index)
        halves = zip(self.experiment.codes, self._pair.parts(word), strict=True)
        moves = (require_branch(code, Task.TRANSPORT, half) for code, half in halves)
        return self._pair.join(*(pauli.single(move.orientation[which], move.outputs[0]) for move in moves))

    def batches(self, normals: Floats, shots: Fusions, chosen: Integers) -> Iterator[Batch]:
        """The records of some fusions that measure both parities."""
        pair, errors = self._pair, parities.error_bits(shots.classes)
        failed = analyzer_failures(self.experiment, normals) & shots.attempts
        residuals = by_block(pair.noises(self.experiment.noisy), shots.residuals)
        for indices in groups_of([shots.word, shots.attempts, failed], chosen):
            first, letters = indices[0], shots.word[indices[0]]
            has_parity = np.column_stack([shots.attempts[first] & ~failed[first], shots.attempts[first]])
            word = parities.label_of(letters)
            bell = [self._bell_operator(word, index, which) for index, which in np.argwhere(has_parity).tolist()]
            singles = [pauli.single(letter, block) for block, letter in enumerate(letters.tolist()) if letter]
            measured, seen = tuple(map(SignedPauli, (*bell, *singles))), pair.revealed([*bell, *singles])
            observables = (seen.parities[X], seen.parities[Z])

            coins = parities.coins_of(shots.residuals[indices, : len(measured)])
            ideal = parities.of_measurements(seen.checks, measured).satisfied(coins)
            shown = ideal ^ parities.pairings(errors[indices], measured)
            bell_outcomes = np.full((len(indices), *has_parity.shape), -1)
            outcomes = np.full_like(shots.word[indices], -1)
            bell_outcomes[:, has_parity], outcomes[:, letters > 0] = np.hsplit(shown, [len(bell)])

            fields = self.common | {"word": pauli.word_of(word, len(letters))}
            fields |= {"analyzer_failures": np.flatnonzero(failed[first]).tolist(), "residuals": residuals[indices]}
            fields |= {"outcomes": outcomes, "bell_outcomes": bell_outcomes}
            true_parities = parities.packed(parities.of_measurements(observables, measured).bits(ideal))
            yield Batch(indices, fields, true_parities ^ shots.truth[indices] @ (1, 2), seen.checks, observables)

    def single(self, fields: Json, row: int) -> Json:
        """The op `fusion` finds its own word."""
        return {name: value for name, value in one_shot(fields, row).items() if name not in ("task", "word")}

    def judged(self, shots: Fusions, answers: Answers) -> Booleans:
        """Which of a decoder's answers pass the margin and the frame threshold (FUSION-6)."""
        if not (shots.least_margin or shots.least_confidence):
            return answers.accessible
        if np.isnan(answers.confidence[answers.accessible]).any():
            return np.zeros_like(answers.accessible)
        return Answers.of(replace(shots, log_posterior=answers.log_posterior)).accepted

    def decided(self, shots: Fusions, logs: Floats) -> Integers:
        """Each parity's likelier bit."""
        return np.asarray(replace(shots, log_posterior=logs).decision @ (1, 2))
