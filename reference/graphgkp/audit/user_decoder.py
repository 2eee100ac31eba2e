"""A user's own decoder, asked through the protocol: in batches where it takes them, or shot by shot (AUDIT-2)."""

import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn, TypeAlias

import numpy as np

from graphgkp.audit import parities
from graphgkp.audit.answers import Answers
from graphgkp.audit.fusions import FusionRequests
from graphgkp.audit.records import Batch, Requests
from graphgkp.conformance.batches import BATCH_OP, some_shots
from graphgkp.conformance.guesses import BadAnswer, Guesses, of_one, read_guesses
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind
from graphgkp.conformance.selection import support_of
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Status
from graphgkp.fast.kernels.jit import Floats
from graphgkp.fast.numbers.arrays import letter_rows
from graphgkp.protocol.shapes import Json

USER = "yours"

AnyRequests: TypeAlias = Requests | FusionRequests

_NUMBERS_A_LINE = 200_000


def answers_from(requests: AnyRequests, shots: Any, given: Iterable[tuple[Batch, Guesses]]) -> Answers:
    """A decoder's guesses as answers. Its decision comes first, then its correction, then its posterior."""
    exact = Answers.of(shots)
    logs, shifts = np.empty((len(exact.truth), 0)), np.zeros_like(exact.truth)
    labels, is_stated, unexplained = np.zeros_like(exact.truth), np.zeros_like(exact.accessible), 0
    for batch, guesses in given:
        rows = batch.indices
        shifts[rows], is_stated[rows] = batch.shifts, guesses.decisions is not None or guesses.corrections is not None
        if guesses.logs is not None:
            logs = logs if logs.size else np.full((len(logs), requests.classes.count), np.nan)
            logs[rows] = guesses.logs
        if guesses.decisions is not None:
            labels[rows] = guesses.decisions
        elif guesses.corrections is not None:
            left = guesses.corrections ^ parities.error_bits(shots.classes[rows])
            misses = parities.pairings(left, batch.checks).any(axis=1)
            labels[rows] = exact.truth[rows] ^ batch.shifts ^ (parities.values_of(left, batch.observables) | misses)
            unexplained += int(misses.sum())
    if logs.size:
        labels = np.where(is_stated, labels, requests.decided(shots, logs))
    answers = replace(exact.relabelled(logs, labels, shifts), unexplained=unexplained)
    accepted = requests.judged(shots, answers)
    if (np.isnan(answers.confidence) & answers.accessible & ~accepted).any():
        mend = "Leave out --gamma-frame and --margin, or return a posterior."
        raise InputError("unsupported", f"A decision alone has no confidence to test against a threshold. {mend}")
    return replace(answers, accepted=accepted)


def _complaint(reply: Reply) -> str:
    what = reply.message if reply.is_fault else f"answered {reply.code}: {reply.message}".rstrip(": ")
    return what.rstrip(".") + "." + (f"\n{reply.stderr.rstrip()}" if reply.stderr.strip() else "")


@dataclass
class UserDecoder:
    """At depth 1 it is given the exact rule's flags and branch. Deeper, it reports its own status and word.

    It counts the shots that it is given, to name one, so it serves one thread.
    """

    adapter: Adapter
    requests: AnyRequests
    _before: int = 0

    @cached_property
    def takes_batches(self) -> bool:
        return self.requests.op != "shot" and BATCH_OP in (support_of(self.adapter.ask("hello", {}).output).ops or ())

    def __call__(self, normals: Floats, shots: Any) -> Answers:
        if isinstance(self.requests, Requests) and self.requests.op == "shot":
            answers = self._whole_shots(self.requests, normals, shots)
        else:
            batches = self.requests.batches(normals, shots, np.flatnonzero(Answers.of(shots).accessible))
            parts = (part for batch in batches for part in self._parts(batch))
            answers = answers_from(self.requests, shots, ((part, self._guesses(part)) for part in parts))
        self._before += len(normals)
        return answers

    def _fail(self, code: str, index: int, what: str, request: Json) -> NoReturn:
        fields = (f"  {name}: {json.dumps(value):.300}" for name, value in request.items())
        lines = [f"On shot {self._before + index + 1:,}, your decoder {what}", "That shot's request:", *fields]
        raise InputError(code, "\n".join(lines))

    def _parts(self, batch: Batch) -> Iterator[Batch]:
        """As many shots as one request holds."""
        size = max(1, _NUMBERS_A_LINE // batch.fields["residuals"][0].size) if self.takes_batches else 1
        for start in range(0, len(batch.indices), size):
            rows, fields = slice(start, start + size), some_shots(batch.fields, start, start + size)
            yield replace(batch, indices=batch.indices[rows], fields=fields, shifts=batch.shifts[rows])

    def _guesses(self, batch: Batch) -> Guesses:
        fields, indices, blocks = batch.fields, batch.indices.tolist(), batch.fields["residuals"].shape[1]
        if not self.takes_batches:
            request = self.requests.single(fields, 0)
            return self._read_one(self._ask_one(request, indices[0]), request, indices[0])
        if (reply := self.adapter.ask(BATCH_OP, fields)).kind is not ReplyKind.OUTPUT:
            row, alone = self._culprit(fields, reply)
            where = "" if alone else f"was given a batch of {len(indices):,} that starts there, and "
            code, what = "decoder_failed", where + _complaint(alone or reply)
        else:
            try:
                return read_guesses(reply.output, self.requests.classes, blocks, len(indices))
            except BadAnswer as error:
                row = error.row or 0
                where = f"the first of a batch of {len(indices):,}" if error.row is None else f"row {row} of its batch"
                code, what = "invalid_reply", f"{error}. The shot is {where}."
        self._fail(code, indices[row], what, self.requests.single(fields, row))

    def _ask_one(self, request: Json, index: int) -> Any:
        if (reply := self.adapter.ask(op := self.requests.op, request)).kind is not ReplyKind.OUTPUT:
            self._fail("decoder_failed", index, f"was asked for the op {op}, and {_complaint(reply)}", request)
        return reply.output

    def _read_one(self, output: Any, request: Json, index: int) -> Guesses:
        try:
            return read_guesses(of_one(output), self.requests.classes, len(request["residuals"]), 1)
        except BadAnswer as error:
            self._fail("invalid_reply", index, f"{error}.", request)

    def _culprit(self, fields: Json, reply: Reply) -> tuple[int, Reply | None]:
        """The row that fails on its own, with its reply, found by halving. Row 0 and None if only the whole fails."""
        low, high = 0, len(fields["residuals"])
        while high - low > 1:
            middle = (low + high) // 2
            for start, stop in ((low, middle), (middle, high)) if reply.kind is not ReplyKind.TIMED_OUT else ():
                if (again := self.adapter.ask(BATCH_OP, some_shots(fields, start, stop))).kind is reply.kind:
                    low, high, reply = start, stop, again
                    break
            else:
                return 0, None
        return low, reply

    def _whole_shots(self, requests: Requests, normals: Floats, shots: Any) -> Answers:
        """A reply has the right answer first, so its posterior is relabelled before any tie is broken."""
        status, word, values = shots.status.copy(), shots.word.copy(), np.arange(requests.classes.count)
        blocks, given = word.shape[1], list[tuple[Batch, Guesses]]()
        for index, truth in enumerate(shots.truth.tolist()):
            output = self._ask_one(request := requests.shot(normals, shots, index), index)
            own = output if isinstance(output, Mapping) else {}
            status[index] = own.get("status") == Status.INACCESSIBLE
            if "word" in own:
                word[index] = letter_rows([pauli.label_of(own["word"], blocks)], blocks)[0]
            if not status[index]:
                if (logs := self._read_one(output, request, index).logs) is None:
                    self._fail("invalid_reply", index, "gave no posterior, which the op shot needs.", request)
                batch = Batch(np.array([index]), request, np.zeros(1, dtype=np.int64))
                given.append((batch, Guesses(logs[:, values ^ truth], None, None)))
        return answers_from(requests, replace(shots, status=status, word=word), given)
