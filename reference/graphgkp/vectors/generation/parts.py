"""The random parts that inputs are built from: graphs, words, noise and records."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.branches.flagged import lightest_pattern, with_most_checks
from graphgkp.exact.branches.growth import greedy_plan
from graphgkp.exact.branches.pairs import Pair, partners
from graphgkp.exact.branches.pattern import Pattern, surviving_pattern
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, graph_code, is_small, stabilizer_code
from graphgkp.exact.codes.equivalent import conjugated
from graphgkp.exact.codes.graph import RootedGraph, rooted_graph
from graphgkp.exact.policies import select_pattern
from graphgkp.exact.strategy import AVAILABLE, Policy, Task
from graphgkp.formats.values import blocks_from_json, graph_to_json
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import pair_field
from graphgkp.vectors.generation.draws import Draws, T
from graphgkp.vectors.generation.setting import Setting, covariance_json, lattice_json, rows_json

TASKS = ("X", "Y", "Z", "transport")
_TRIES = 20


@dataclass(frozen=True)
class Parts:
    draws: Draws
    setting: Setting

    def choice(self, name: str, options: Sequence[T]) -> T:
        """The setting's value of a field, or one of the options."""
        chosen: T = self.setting.choices[name] if name in self.setting.choices else self.draws.pick(options)
        return chosen

    def task(self) -> str:
        """A task that is done by measuring blocks. Memory stands for transport."""
        return self.choice("task", TASKS).replace("memory", "transport")

    def rule(self, *, complete: bool = True) -> Json:
        """Without the `complete` syndrome, a large code has only the exact rule."""
        rule = self.draws.pick(self.setting.rules)
        is_free = complete or self.setting.keeps_rules or all(is_small(graph_code(x)) for x in self.setting.graphs)
        return {"rule": rule if is_free else "exact"}

    def random_graph(self, most_blocks: int) -> RootedGraph:
        """A connected graph, whose input may be any vertex."""
        size = self.draws.between(1, most_blocks)
        size = max(size, self.draws.between(1, most_blocks)) + 1
        tree = [(self.draws.below(vertex), vertex) for vertex in range(1, size)]
        others = [edge for edge in combinations(range(size), 2) if self.draws.one_in(3)]
        return rooted_graph(tree + others, self.draws.below(size))

    def random_code(self, most_blocks: int) -> StabilizerCode:
        return self.conjugated(graph_code(self.random_graph(most_blocks)))

    def conjugated(self, code: StabilizerCode) -> StabilizerCode:
        """The code under a random Clifford on each block, so with any letters and signs."""
        images = (self.draws.pick(["XZ", "ZX", "XY", "YZ", "YX", "ZY"]) for _ in range(code.blocks))
        signed = ([pauli.SignedPauli(pauli.label_of(name), self.draws.below(2)) for name in pair] for pair in images)
        cliffords = [(x, z) for x, z in signed]
        rows = (code.checks, *zip(*code.logicals, strict=True))
        return stabilizer_code(*([conjugated(cliffords, x).text(code.blocks) for x in own] for own in rows))

    def module(self, most_blocks: int | None = None) -> tuple[StabilizerCode, Json]:
        """A code, and the field that names its graph."""
        given = self.setting.graphs
        graph = given[-1] if given else self.random_graph(min(most_blocks or 99, self.setting.most_blocks))
        return graph_code(graph), {"graph": graph_to_json(graph)}

    def member(self, fiber: gf2.Coset) -> int:
        return fiber.offset ^ gf2.combine(fiber.basis, gf2.pack(self.draws.bits(len(fiber.basis))))

    def operator(self, code: StabilizerCode, letter: int) -> str:
        return pauli.word_of(self.member(code.fiber(letter)), code.blocks)

    def _pair(self, code: StabilizerCode) -> Pair | None:
        for _ in range(_TRIES):
            x = self.member(code.fiber(pauli.X))
            if found := list(partners(code, x)):
                output, fiber = self.draws.pick(found)
                return Pair(x, self.member(fiber), output)
        return None

    def word(self, code: StabilizerCode, task: str) -> str:
        """The setting's word, or a random representative or pair with checks on some spare blocks."""
        if (branch := self.setting.branch) and branch.word is not None:
            return pauli.word_of(branch.word, code.blocks)
        if "word" in self.setting.choices and len(self.setting.graphs) == 1:
            return str(self.setting.choices["word"])
        if not is_small(code) or code.qubits > 1:
            flags = tuple(0 if self.draws.one_in(8) else AVAILABLE for _ in range(code.blocks))
            plan = greedy_plan(code, Task(task)) if code.qubits == 1 else None
            plan = plan or select_pattern(code, task, (AVAILABLE,) * code.blocks, Policy.FIXED) or Pattern(0)
            return pauli.word_of((surviving_pattern(code, Task(task), plan, flags) or plan).word, code.blocks)
        if letter := Task(task).letter:
            pattern = Pattern(self.member(code.fiber(letter)))
        elif pair := self._pair(code):
            pattern = pair.pattern
        else:
            pattern = lightest_pattern(code, Task(task), (AVAILABLE,) * code.blocks) or Pattern(0)
        spare = tuple(0 if self.draws.one_in(4) else AVAILABLE for _ in range(code.blocks))
        return pauli.word_of(with_most_checks(code, pattern, spare).word, code.blocks)

    def outcomes(self, word: str) -> list[int | None]:
        return [None if letter == "I" else self.draws.below(2) for letter in word]

    def measurement(self, code: StabilizerCode) -> Json:
        """A task with its word, outcomes and pair. The pair is any that the word measures."""
        task = self.task()
        word = self.word(code, task)
        fields: Json = {"word": word, "outcomes": self.outcomes(word), "task": task}
        if self.setting.branch:
            return fields | pair_field(self.setting.branch)
        if not Task(task).measures:
            branch = require_branch(code, task, pauli.label_of(word, code.blocks))
            checks = tuple(check.label for check in branch.checks)
            labels = (self.member(gf2.Coset(observable.label, checks)) for observable in branch.observables)
            fields["pair"] = [pauli.word_of(label, code.blocks) for label in labels]
        return fields

    def complete_syndrome(self, code: StabilizerCode) -> Json:
        """A record of every check. Without the setting's branch it has a basis of checks and a pair of its own."""
        if self.setting.branch:
            return {"task": str(self.setting.branch.task), "syndrome": self.draws.bits(len(code.checks))}
        labels = list(code.check_labels)
        for k in range(1, len(labels)):
            labels[k] = self.member(gf2.Coset(labels[k], tuple(labels[:k])))
        return {
            "task": "memory",
            "checks": [pauli.word_of(label, code.blocks) for label in labels],
            "syndrome": self.draws.bits(len(labels)),
            "pair": [self.operator(code, letter) for letter in Task.MEMORY.observables(code)],
        }

    def flags(self, blocks: int) -> list[str]:
        return [self.draws.pick(["WXYZ"] * 7 + ["", "", "X", "Z", "XZ", "YZ", "XYZ"]) for _ in range(blocks)]

    def lattice(self, members: Sequence[int]) -> Any:
        """The `lattice` field for these of the setting's blocks."""
        if self.setting.blocks:
            return lattice_json([self.setting.blocks[member] for member in members])
        return self.draws.pick(self.setting.lattices)

    def one_block(self) -> list[int]:
        return [self.draws.below(len(self.setting.blocks) or 1)]

    def correlated(self, size: int) -> list[list[float]]:
        """A dyadic covariance, positive definite because it is a diagonal plus two outer products."""
        factors = [[self.draws.signed(3), self.draws.signed(3)] for _ in range(size)]
        diagonal = [self.draws.between(8, 20) for _ in range(size)]
        return [
            [(a[0] * b[0] + a[1] * b[1] + diagonal[i] * (i == j)) / 1024 for j, b in enumerate(factors)]
            for i, a in enumerate(factors)
        ]

    def noise(self, members: Sequence[int], *, correlate: bool = False) -> Json:
        """`lattice` and `covariance`."""
        lattice = self.lattice(members)
        if self.setting.noisy:
            return {"lattice": lattice, "covariance": covariance_json(self.setting.noisy, members)}
        size = sum(block.size for block in blocks_from_json(lattice, len(members)))
        covariance = self.correlated(size) if correlate and size <= 6 else self.draws.pick(self.setting.variances)
        return {"lattice": lattice, "covariance": covariance}

    def vector(self, size: int, most: float = 0.375) -> list[float]:
        return [self.draws.dyadic(most) for _ in range(size)]

    def records(self, members: Sequence[int], *, correlate: bool = False) -> Json:
        """The noise and a residual for each block, spread evenly over the cell."""
        noise = self.noise(members, correlate=correlate)
        blocks = blocks_from_json(noise["lattice"], len(members))
        return noise | {"residuals": [self.vector(block.size) for block in blocks]}

    def weights(self) -> Json:
        """Four different weights, so that one letter is the likeliest."""
        return {name: (4 * self.draws.below(15) + k + 1) / 64 for k, name in enumerate("IXYZ")}

    def sparse_error(self, blocks: int) -> str:
        return self.draws.word(blocks, "I" * 12 + "XYZ")

    def generator(self) -> list[list[Any]]:
        """The rows of the setting's lattice, or a small dyadic lattice in a scrambled basis."""
        if self.setting.blocks:
            block = self.setting.blocks[self.one_block()[0]]
            return rows_json(block.lattice.generator)
        size = 2 * self.draws.between(1, 3)
        scales = [x for _ in range(size // 2) for x in self.draws.pick([(2, 1), (1, 1), (0.5, 4), (1, 3), (2, 2)])]
        rows = [[float(scales[i] * (i == j)) for j in range(size)] for i in range(size)]
        for _ in range(size):
            a, b, shear = 2 * self.draws.below(size // 2), 2 * self.draws.below(size // 2), self.draws.signed(2) / 4
            for row in rows:  # p_a += shear q_b and p_b += shear q_a, which is symplectic.
                row[a + 1] += shear * row[b]
                row[b + 1] += shear * row[a]
        for i in range(size):
            other, times = (i + self.draws.between(1, size - 1)) % size, self.draws.signed(1)
            rows[i] = [x + times * y for x, y in zip(rows[i], rows[other], strict=True)]
        return [[x + 0.0 for x in row] for row in rows]
