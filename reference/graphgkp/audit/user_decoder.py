"""A user's own decoder, asked shot by shot through the protocol."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from graphgkp.audit.answers import Answers
from graphgkp.audit.records import Question, Requests, reply_logs
from graphgkp.conformance.drivers.adapter import Adapter, ReplyKind
from graphgkp.errors import InputError
from graphgkp.exact.codes import pauli
from graphgkp.exact.strategy import Rule, Status
from graphgkp.fast import Shots
from graphgkp.fast.kernels.jit import Floats

USER = "yours"


@dataclass(frozen=True)
class UserDecoder:
    """At depth 1 it is given the exact rule's flags and branch. Deeper, it reports its own status and word.

    The decision is the first likeliest value of its posterior, and the frame threshold is applied to that posterior.
    """

    adapter: Adapter
    requests: Requests
    rule: Rule = Rule.EXACT
    """The rule that each request names."""

    def __call__(self, _: Floats, shots: Shots) -> Answers:
        exact, strategy, whole = Answers.of(shots), self.requests.experiment.strategy, self.requests.op == "shot"
        logs, decisions = np.zeros_like(exact.log_posterior), np.zeros_like(exact.decision)
        accessible, word = exact.accessible.copy(), exact.word.copy()
        values = np.arange(logs.shape[1])
        for index in map(int, np.flatnonzero(accessible | whole)):
            question = self.requests.ask(shots, index, self.rule)
            output = self._output(question)
            if whole and isinstance(output, Mapping):
                accessible[index] = output.get("status") != Status.INACCESSIBLE
                if "word" in output:
                    label = pauli.label_of(output["word"], word.shape[1])
                    word[index] = [pauli.letter_at(label, block) for block in range(word.shape[1])]
            if accessible[index]:
                logs[index] = reply_logs(output, strategy.task)[values ^ question.shift]
                # A tie goes by labels that say nothing of the truth: a whole shot's reply has the right answer first.
                order = [v ^ (0 if whole else question.shift) for v in pauli.LETTERS if v < len(values)]
                decisions[index] = max(order, key=logs[index].__getitem__)
        answers = replace(exact, word=word, accessible=accessible, log_posterior=logs, decision=decisions)
        threshold = float(strategy.thresholds.frame) or -np.inf
        return replace(answers, accepted=accessible & (answers.confidence >= threshold))

    def _output(self, question: Question) -> Any:
        reply = self.adapter.ask(op := self.requests.op, question.input)
        if reply.kind is ReplyKind.OUTPUT:
            return reply.output
        what = reply.message if reply.is_fault else f"answered {reply.code}: {reply.message}".rstrip(": ")
        trace = f"\n{reply.stderr.rstrip()}" if reply.stderr.strip() else ""
        raise InputError("decoder_failed", f"Asked for the op {op}, your decoder {what.rstrip('.')}.{trace}")
