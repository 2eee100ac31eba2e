"""The worst error of a module's log-odds over every record, with a record that comes close (BOUND-12, BOUND-13)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np
from flint import arb

from graphgkp.bounds.error.approximation import Approximation, BlockWeights
from graphgkp.bounds.error.cell import block_error, block_weights, factorises
from graphgkp.bounds.error.search import Records, Search
from graphgkp.bounds.failure.modules import reading
from graphgkp.bounds.failure.parities import lightest_word
from graphgkp.bounds.failure.rates import require_effort
from graphgkp.bounds.planar import NoisyBlock, independent_blocks
from graphgkp.bounds.rounding import Side, end_of, outward
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.branch import Branch, characters, checks_within, complete_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode
from graphgkp.exact.codes.section import pure_error_section
from graphgkp.exact.decoding.sectors import Inference
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.noise.local import class_weights
from graphgkp.exact.numbers.balls import certify
from graphgkp.exact.numbers.scalars import vector
from graphgkp.exact.recursion.levels import require_feasible
from graphgkp.exact.strategy import Rule, Strategy
from graphgkp.formats.values import graph_to_json
from graphgkp.protocol.shapes import Json
from graphgkp.vectors.generation.setting import covariance_json, lattice_json

_MOST_UNSEEN_CHECKS = 12
_SEARCH_WORK = 1.2e9


@dataclass(frozen=True)
class ErrorBound:
    """No record's log-odds are off by more than `upper`, and those of `witness` are off by at least `lower`."""

    lower: float
    upper: float
    witness: Json
    """The input of a `decode` request."""
    between: tuple[str, str]
    """The two outcomes or frames whose log-odds those are."""
    exact: float
    approximate: float


def branch_for(code: StabilizerCode, strategy: Strategy, noisy: NoisyBlocks | None = None) -> Branch:
    """The one branch that the strategy takes on every record. A policy that reads records gives that of `fixed`."""
    require_feasible([code], strategy, noisy)
    if code.qubits > 1:
        raise InputError("unsupported", f"The bound is for one logical qubit, and this code holds {code.qubits}.")
    if strategy.sees_every_check:
        return complete_branch(code, strategy.task)
    if strategy.thresholds.rejects_blocks:
        raise InputError(
            "unsupported",
            "The bound is for one word, but here the word depends on the records. Give a word, and no local threshold.",
        )
    return strategy.fixed_branch(code, noisy)


def _bases(branch: Branch) -> list[int]:
    return [pauli.letter_at(branch.word or 0, block) for block in range(branch.code.blocks)]


def _is_read(branch: Branch, block: int) -> bool:
    return branch.word is None or block == branch.output or bool(pauli.letter_at(branch.word, block))


def _blocks_of(branch: Branch, noisy: NoisyBlocks, approximation: Approximation) -> list[NoisyBlock]:
    if len(noisy.blocks) != branch.code.blocks:
        raise InputError("wrong_shape", f"The noise has {len(noisy.blocks)} blocks, the code {branch.code.blocks}.")
    if branch.word is None and approximation.quantises:
        raise InputError("unsupported", "Log-odds are those of a measured block, and this branch measures none.")
    return independent_blocks(noisy.gaussian("The bound on log-odds, which holds on every record,"))


def worst_error(branch: Branch, noisy: NoisyBlocks, approximation: Approximation, effort: float = 1.0) -> float:
    """The upper bound alone: the blocks' errors add, and so does the log of what a sector's maximum leaves out."""
    blocks, bases, code = _blocks_of(branch, noisy, approximation), _bases(branch), branch.code

    def error_of(block: int) -> float:
        return block_error(blocks[block], bases[block], approximation, effort).upper

    if branch.word is not None and branch.task.letter:
        used, _, columns = reading(branch)
        total = abs(lightest_word(columns, [-error_of(block) for block in used])[0])
    else:
        total = sum(error_of(block) for block in range(code.blocks) if _is_read(branch, block))
    if not approximation.rule.sums:
        apart = (i for i, basis in enumerate(bases) if factorises(block_weights(blocks[i], approximation), basis))
        cancelling = checks_within(code, sum(pauli.single(bases[i], i) for i in apart))
        total += (len(code.checks) - len(cancelling)) * math.log(2)
    return outward(total, Side.UPPER, code.blocks + 2)


def _request(branch: Branch, noisy: NoisyBlocks, residuals: Sequence[Sequence[str]], syndrome: int) -> Json:
    code, request = branch.code, {"graph": graph_to_json(branch.code), "lattice": lattice_json(noisy.blocks)}
    request |= {"covariance": covariance_json(noisy, range(code.blocks)), "task": str(branch.task)}
    request |= {"residuals": residuals}
    if branch.word is None:
        return request | {"syndrome": list(gf2.unpack(syndrome, len(branch.checks)))}
    columns = [gf2.pack(bool(pauli.letter_at(check.label, i)) for check in branch.checks) for i in range(code.blocks)]
    ones = gf2.solve(columns, syndrome ^ gf2.pack(check.sign for check in branch.checks))
    assert ones is not None
    outcomes = [ones >> i & 1 if basis else None for i, basis in enumerate(_bases(branch))]
    return request | {"word": pauli.word_of(branch.word, code.blocks), "outcomes": outcomes}


def _certified(
    branch: Branch, noisy: NoisyBlocks, blocks: Sequence[BlockWeights], record: Records, upper: float
) -> ErrorBound:
    """The error on one record, from the exact engine."""
    floats = (place @ np.array(own.axes, dtype=float) for place, own in zip(record.places, blocks, strict=True))
    residuals, bases = [[repr(float(x)) for x in pair] for pair in floats], _bases(branch)
    syndrome = branch.observed_syndrome(sum(pauli.single(int(u), i) for i, u in enumerate(record.letters)))
    request, section = _request(branch, noisy, residuals, syndrome), pure_error_section(branch.code)
    points = [vector(pair, 2, "A residual") for pair in residuals]

    def logs(weights: Sequence[dict[int, arb]], rule: Rule) -> dict[int, arb]:
        factors = [{pauli.single(u, i): weight for u, weight in own.items()} for i, own in enumerate(weights)]
        return {key: p.log() for key, p in Inference(branch, section, factors, rule, syndrome).flips.items()}

    def compute() -> ErrorBound:
        exact = logs([class_weights(*own.noisy, points[i], Rule.EXACT) for i, own in enumerate(blocks)], Rule.EXACT)
        theirs = logs(
            [own.certified(points[i], bases[i]) for i, own in enumerate(blocks)], blocks[0].approximation.rule
        )
        odds = {(a, b): (exact[a] - exact[b], theirs[a] - theirs[b]) for a, b in permutations(exact, 2)}
        lower, pair = max((max(0.0, end_of(x - y, Side.LOWER)), pair) for pair, (x, y) in odds.items())
        if not branch.task.letter:
            return ErrorBound(
                lower, upper, request, (pauli.NAMES[pair[0]], pauli.NAMES[pair[1]]), *map(float, odds[pair])
            )
        raw = characters(branch, request["outcomes"]).raw if branch.word is not None else 0
        return ErrorBound(lower, upper, request, ("0", "1"), *map(float, odds[raw, 1 - raw]))

    return certify(compute, 15 + (max(0, -math.floor(math.log10(upper))) if upper else 0))


def bound_error(
    branch: Branch,
    noisy: NoisyBlocks,
    approximation: Approximation,
    *,
    effort: float = 1.0,
    progress: Callable[[float], object] = lambda _: None,
) -> ErrorBound:
    """Enclose the largest difference between the approximation's log-odds and the exact rule's.

    Where either decoder's confidence exceeds `upper`, the two decide alike.

    >>> from graphgkp import Noise, graph_code
    >>> branch = branch_for(graph_code("single-block"), Strategy(task="X"))
    >>> noisy = Noise(sigma=0, loss="0.1").on("square", 1)
    >>> found = bound_error(branch, noisy, Approximation(rule="closest-coset"))
    >>> bool(0.69 < found.lower <= found.upper < 0.70)
    True
    """
    require_effort(effort)
    blocks, bases, code = _blocks_of(branch, noisy, approximation), _bases(branch), branch.code
    cost = code.blocks << max(4, code.width if branch.word is None else min(len(branch.checks) + 2, 12))
    if not approximation.rule.sums:
        unseen, mend = len(code.checks) - len(branch.checks), "Closest coset lists every value of those."
        require_at_most("The number of checks that may stay unseen", unseen, _MOST_UNSEEN_CHECKS, mend)
        cost += code.blocks << min(code.blocks + 1, code.width + unseen + 2)
    upper = worst_error(branch, noisy, approximation, effort)
    progress(0.5)
    weights = [block_weights(block, approximation) for block in blocks]
    hints = [
        block_error(block, basis, approximation, effort).place if _is_read(branch, i) else np.zeros(2)
        for i, (block, basis) in enumerate(zip(blocks, bases, strict=True))
    ]
    records = [Records(np.array(hints), np.zeros(code.blocks, dtype=np.int64))]
    if code.blocks > 1 or not branch.task.letter:
        decodes = int(min(_SEARCH_WORK / cost, 6e5) * effort)
        records.append(Search(branch, weights, bases).worst(hints, decodes, lambda share: progress(share / 2)))
    return max((_certified(branch, noisy, weights, record, upper) for record in records), key=lambda found: found.lower)
