"""A user's own decoder, asked through the protocol: in batches where it takes them, or shot by shot (AUDIT-2)."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.batches import Batch, batches_of, letters_of
from graphgkp.audit.records import Requests, posterior_logs, reply_logs
from graphgkp.conformance.batches import BATCH_OP, BY_SHOT, one_shot
from graphgkp.conformance.guesses import BadAnswer
from graphgkp.conformance.replies import Adapter, Reply, ReplyKind
from graphgkp.conformance.selection import support_of
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Rule, Status
from graphgkp.fast import Shots
from graphgkp.fast.kernels.jit import Floats
from graphgkp.protocol.shapes import Json

USER = "yours"

_NUMBERS_A_LINE = 200_000


def _rows(fields: Json, rows: slice) -> Json:
    return fields | {name: fields[name][rows] for name in BY_SHOT if name in fields}


def _complaint(reply: Reply) -> str:
    what = reply.message if reply.is_fault else f"answered {reply.code}: {reply.message}".rstrip(": ")
    return what.rstrip(".") + "." + (f"\n{reply.stderr.rstrip()}" if reply.stderr.strip() else "")


@dataclass
class UserDecoder:
    """At depth 1 it is given the exact rule's flags and branch. Deeper, it reports its own status and word.

    It counts the shots that it is given, to name one, so it serves one thread.
    """

    adapter: Adapter
    requests: Requests
    rule: Rule = Rule.EXACT
    """The rule that each request names."""
    _before: int = 0

    @cached_property
    def takes_batches(self) -> bool:
        if self.requests.op != "decode":
            return False
        return BATCH_OP in (support_of(self.adapter.ask("hello", {}).output).ops or ())

    def __call__(self, _: Floats, shots: Shots) -> Answers:
        exact, experiment = Answers.of(shots), self.requests.experiment
        if self.requests.op == "shot":
            answers = self._whole_shots(shots, exact)
        else:
            logs, shifts = np.zeros_like(exact.log_posterior), np.zeros_like(exact.decision)
            for batch in batches_of(experiment, shots, np.flatnonzero(exact.accessible)):
                found = self._in_batches(batch) if self.takes_batches else self._one_by_one(batch)
                if len(found) == len(logs):
                    logs, shifts = found, batch.shifts
                else:
                    logs[batch.indices], shifts[batch.indices] = found, batch.shifts
            answers = exact.with_posterior(logs, shifts)
        self._before += len(shots.status)
        return answers.under(experiment.strategy.thresholds)

    def _fail(self, code: str, index: int, what: str, request: Json) -> NoReturn:
        asked = f"\nThat shot's request: {json.dumps(request):.1500}"
        raise InputError(code, f"On shot {self._before + index + 1:,}, your decoder {what}{asked}")

    def _one(self, op: str, request: Json, index: int) -> Any:
        if (reply := self.adapter.ask(op, request)).kind is not ReplyKind.OUTPUT:
            self._fail("decoder_failed", index, f"was asked for the op {op}, and {_complaint(reply)}", request)
        return reply.output

    def _logs(self, output: Any, request: Json, index: int) -> Floats:
        try:
            return reply_logs(output, self.requests.experiment.strategy.task)
        except InputError as error:
            self._fail(error.code, index, f"gave no posterior. {error.message}", request)

    def _one_by_one(self, batch: Batch) -> Floats:
        fields, logs = self.requests.batch(batch, self.rule), []
        for row, index in enumerate(batch.indices.tolist()):
            request = one_shot(fields, row)
            logs.append(self._logs(self._one("decode", request, index), request, index))
        return np.array(logs)

    def _ask(self, fields: Json) -> Reply:
        return self.adapter.ask(BATCH_OP, fields)

    def _in_batches(self, batch: Batch) -> Floats:
        fields, values = self.requests.batch(batch, self.rule), 2 if batch.branch.task.letter else 4
        size, logs = max(1, _NUMBERS_A_LINE // batch.residuals[0].size), []
        for start in range(0, len(batch.indices), size):
            part, indices = _rows(fields, slice(start, start + size)), batch.indices[start : start + size].tolist()
            if (reply := self._ask(part)).kind is not ReplyKind.OUTPUT:
                row, alone = self._culprit(part, reply)
                where = "" if alone else f"was given a batch of {len(indices):,} that starts there, and "
                self._fail("decoder_failed", indices[row], where + _complaint(alone or reply), one_shot(part, row))
            try:
                logs.append(posterior_logs(reply.output, values, len(indices)))
            except BadAnswer as error:
                row = error.row or 0
                where = f"the first of a batch of {len(indices):,}" if error.row is None else f"row {row} of its batch"
                self._fail("invalid_reply", indices[row], f"{error}. The shot is {where}.", one_shot(part, row))
        return logs[0] if len(logs) == 1 else np.concatenate(logs)

    def _culprit(self, fields: Json, reply: Reply) -> tuple[int, Reply | None]:
        """The row that fails on its own, with its reply, found by halving. Row 0 and None if only the whole fails."""
        low, high = 0, len(fields["residuals"])
        while high - low > 1:
            middle = (low + high) // 2
            for start, stop in ((low, middle), (middle, high)) if reply.kind is not ReplyKind.TIMED_OUT else ():
                if (again := self._ask(_rows(fields, slice(start, stop)))).kind is reply.kind:
                    low, high, reply = start, stop, again
                    break
            else:
                return 0, None
        return low, reply

    def _whole_shots(self, shots: Shots, exact: Answers) -> Answers:
        logs, decisions = np.zeros_like(exact.log_posterior), np.zeros_like(exact.decision)
        accessible, word, values = exact.accessible.copy(), exact.word.copy(), np.arange(logs.shape[1])
        for index in range(len(logs)):
            question = self.requests.ask(shots, index, self.rule)
            if isinstance(output := self._one("shot", question.input, index), Mapping):
                accessible[index] = output.get("status") != Status.INACCESSIBLE
                if "word" in output:
                    word[index] = letters_of(pauli.label_of(output["word"], word.shape[1]), word.shape[1])
            if accessible[index]:
                logs[index] = self._logs(output, question.input, index)[values ^ question.shift]
                # A tie goes by labels that say nothing of the truth: a whole shot's reply has the right answer first.
                decisions[index] = max((v for v in pauli.LETTERS if v < len(values)), key=logs[index].__getitem__)
        return replace(exact, word=word, accessible=accessible, log_posterior=logs, decision=decisions)
