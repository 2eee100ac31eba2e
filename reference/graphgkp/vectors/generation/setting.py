"""What random inputs hold fixed, and how graphs, blocks and noise are written into them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import sympy

from graphgkp.exact.branches.branch import Branch
from graphgkp.exact.codes.code import GraphOrCode
from graphgkp.exact.lattices.block import Block, named_block
from graphgkp.exact.noise.channel import NoisyBlocks
from graphgkp.exact.numbers.scalars import Matrix, Real
from graphgkp.exact.strategy import Thresholds
from graphgkp.protocol.shapes import Json


@dataclass(frozen=True, kw_only=True)
class Setting:
    """Whatever is left out here is drawn."""

    graphs: tuple[GraphOrCode, ...] = ()
    """Outermost first. An op on one module takes the innermost."""
    blocks: tuple[Block, ...] = ()
    """Every physical block of `graphs`."""
    noisy: NoisyBlocks | None = None
    """Those blocks with their noise."""
    choices: Json = field(default_factory=dict)
    """Request fields such as `task`, `word` or `thresholds`."""
    branch: Branch | None = None
    """Of the innermost code. Every record then has its word, its checks and its observables."""
    lattices: Sequence[str] = ("square", "hex")
    rules: Sequence[str] = ("exact", "closest-coset")
    keeps_rules: bool = False
    """Whether a variation too must keep to `rules`."""
    variances: Sequence[float] = (2**-5, 3 * 2**-7, 5 * 2**-7, 7 * 2**-7, 5 * 2**-6, 3 * 2**-8, 2**-8)
    most_blocks: int = 6


def entry_json(value: Real) -> int | float | str:
    """A JSON number where one is exact, and otherwise a formula."""
    if value.is_Integer:
        return int(value)
    return float(value) if value.is_Rational and sympy.Rational(repr(float(value))) == value else str(value)


def rows_json(rows: Matrix) -> list[list[Any]]:
    return [list(map(entry_json, row)) for row in rows.tolist()]


def block_json(block: Block) -> str | Json:
    if (block.name in ("square", "hex", "d4") or block.name.startswith("rectangular:")) and named_block(
        block.name
    ) == block:
        return block.name
    logicals = [[float(entry) for entry in logical] for logical in (block.e, block.f)]
    return {"generator": rows_json(block.lattice.generator), "phases": list(block.lattice.phases), "logicals": logicals}


def lattice_json(blocks: Sequence[Block]) -> Any:
    return block_json(blocks[0]) if len(set(blocks)) == 1 else list(map(block_json, blocks))


def covariance_json(noisy: NoisyBlocks, members: Sequence[int]) -> Any:
    """The covariance of these blocks, rounded to float64: a variance or one block's matrix where that says it all.

    A block that is named twice stands for an independent copy.
    """
    marginals = {noisy.marginals[member] for member in members}
    if len(marginals) == 1 and (noisy.independent or len(members) == 1):
        joint = marginals.pop()
    else:
        distinct = list(dict.fromkeys(members))
        joint = sympy.diag(*[noisy.covariance_of(distinct)] * (len(members) // len(distinct)))
    if joint == sympy.eye(joint.rows) * joint[0, 0]:
        return float(joint[0, 0].evalf(30))
    return [[float(entry.evalf(30)) for entry in row] for row in joint.tolist()]


def thresholds_json(thresholds: Thresholds) -> Json:
    single = {name: getattr(thresholds, name) for name in ("local", "frame", "module")}
    fields: Json = {name: entry_json(value) for name, value in single.items() if value is not None}
    return fields | ({"by_basis": list(map(entry_json, thresholds.by_basis))} if thresholds.by_basis else {})
