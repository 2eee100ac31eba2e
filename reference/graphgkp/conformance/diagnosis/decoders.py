"""Local posteriors and decodes with one step done wrong on purpose (VERIFY-11)."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np
from flint import arb

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.section import Sector, pure_error_section
from graphgkp.exact.decoding.decoder import record_characters
from graphgkp.exact.decoding.likelihood import checked_residuals
from graphgkp.exact.decoding.sectors import sector_weights
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.noise.local import class_weights
from graphgkp.exact.numbers.balls import certify, total
from graphgkp.exact.numbers.distribution import Distribution
from graphgkp.exact.numbers.scalars import Matrix, Vector
from graphgkp.exact.strategy import Rule
from graphgkp.protocol.request import Request
from graphgkp.protocol.server import to_json
from graphgkp.protocol.shapes import Json
from graphgkp.protocol.wire import by_letter, posterior_field

DIGITS = 13
_MOST_CHECKS = 6
_MOST_BLOCKS = 10

Weigh = Callable[[Block, Matrix, Vector, Rule], dict[int, arb]]


def windowed(radius: int, centred: bool) -> Weigh:
    """Only the lattice points within `radius` steps of the origin, or of the point that rounding gives."""

    def weigh(block: Block, covariance: Matrix, residual: Vector, rule: Rule) -> dict[int, arb]:
        rows, metric = np.array(block.lattice.generator, dtype=float), np.linalg.inv(np.array(covariance, dtype=float))
        steps = np.array(list(product(range(-radius, radius + 1), repeat=block.size)))
        weights = {}
        for letter, offset in enumerate(np.array(residual, dtype=float) + np.array(block.shifts, dtype=float)):
            points = offset + (steps - centred * np.rint(offset @ np.linalg.inv(rows))) @ rows
            logs = -((points @ metric) * points).sum(axis=1) / 2
            weights[letter] = arb(float(np.logaddexp.reduce(logs) if rule.sums else logs.max())).exp()
        return weights

    return weigh


def swapped(block: Block, covariance: Matrix, residual: Vector, rule: Rule) -> dict[int, arb]:
    weights = class_weights(block, covariance, residual, rule)
    return weights | {pauli.X: weights[pauli.Z], pauli.Z: weights[pauli.X]}


@dataclass(frozen=True)
class _Seen:
    branch: Branch
    syndrome: int
    raw: int


Push = Callable[[_Seen, dict[Sector, arb]], Iterator[list[arb]]]
"""From the sector weights to each table of flips or frames that the mistake can give."""


def _rows(seen: _Seen, weights: dict[Sector, arb], syndrome: int | None, *, by_class: bool = False) -> list[list[arb]]:
    """For each flip or frame, the weights of its sectors that show this syndrome, or of all."""
    branch, section = seen.branch, pure_error_section(seen.branch.code)
    rows: list[list[arb]] = [[] for _ in range(1 << len(branch.observables))]
    for sector, weight in weights.items():
        error = section.error_in(sector)
        if syndrome is None or branch.observed_syndrome(error) == syndrome:
            rows[branch.transfer(branch.code.logical(sector.letter).label if by_class else error)].append(weight)
    return rows


def rightly(seen: _Seen, weights: dict[Sector, arb]) -> Iterator[list[arb]]:
    yield list(map(total, _rows(seen, weights, seen.syndrome)))


def by_class_alone(seen: _Seen, weights: dict[Sector, arb]) -> Iterator[list[arb]]:
    """Where a check has fired, another representative of the adapter's gives the opposite outcome."""
    sums = list(map(total, _rows(seen, weights, seen.syndrome, by_class=True)))
    yield from (sums, sums[::-1]) if seen.branch.task.measures and seen.syndrome else (sums,)


def without_checks(seen: _Seen, weights: dict[Sector, arb]) -> Iterator[list[arb]]:
    """The outcome then depends on the adapter's representative, so each is tried."""
    checks = len(seen.branch.checks)
    if not seen.branch.task.measures or checks > _MOST_CHECKS:
        yield list(map(total, _rows(seen, weights, None)))
        return
    sums = [list(map(total, _rows(seen, weights, seen.syndrome ^ change))) for change in range(1 << checks)]
    for chosen in range(1 << checks):
        yield [total(row[flip ^ gf2.dot(chosen, change)] for change, row in enumerate(sums)) for flip in (0, 1)]


def by_largest(seen: _Seen, weights: dict[Sector, arb]) -> Iterator[list[arb]]:
    yield [max(row, key=arb.mid) for row in _rows(seen, weights, seen.syndrome)]


def with_any_signs(seen: _Seen, weights: dict[Sector, arb]) -> Iterator[list[arb]]:
    """Which signs are lost depends on the adapter's basis of checks, so every pattern of them is tried."""
    checks = len(seen.branch.checks)
    for syndrome in range(1 << checks) if checks <= _MOST_CHECKS else ():
        sums = list(map(total, _rows(seen, weights, syndrome)))
        yield from (sums, sums[::-1]) if seen.branch.task.measures else (sums,)


def altered(
    weigh: Weigh = class_weights, push: Push = rightly, *, only: Rule | None = None
) -> Callable[[str, Json], list[tuple[Json, Json]]]:
    """A model of `local_posterior` and `decode` on independent single-mode blocks, under `only` one rule or both."""

    def model(op: str, fields: Json) -> list[tuple[Json, Json]]:
        request, local = Request(fields), op == "local_posterior" and push is rightly
        if not (local or op == "decode") or request.given("prior", "sector_priors", "readings", "lost"):
            return []
        residuals = [request.reals("residual")] if local else request.reals("residuals")
        noisy = request.noisy(len(residuals))
        plain = noisy.independent and None not in residuals and all(block.size == 2 for block in noisy.blocks)
        plain = plain and (local or request.code.qubits == 1) and not request.rule.reweighs
        if not plain or len(residuals) > _MOST_BLOCKS or only not in (None, request.rule):
            return []
        records = list(zip(noisy.blocks, noisy.marginals, checked_residuals(noisy.blocks, residuals), strict=True))

        def compute() -> list[Json]:
            weights = [
                weigh(block, covariance, residual or (), request.rule) for block, covariance, residual in records
            ]
            if local:
                return [{"posterior": by_letter(Distribution(weights[0]))}]
            factors = [{pauli.single(u, i): w for u, w in own.items()} for i, own in enumerate(weights)]
            observed = record_characters(request.branch, request.record)
            seen = _Seen(request.branch, observed.syndrome, observed.raw if request.task.measures else 0)
            tables = push(seen, sector_weights(pure_error_section(request.code), factors, request.rule))
            return [
                posterior_field(request.task, Distribution({k ^ seen.raw: w for k, w in enumerate(table)}))
                for table in tables
            ]

        return [(fields, output) for output in to_json(certify(compute, DIGITS), DIGITS)]

    return model
