"""What `graphgkp code` says of a code, as one JSON object. What is out of reach is left out with a note."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

import numpy as np
import sympy

from graphgkp import limits
from graphgkp.errors import InputError, require_at_most
from graphgkp.exact.branches.reliability import accessibility_counts, fixed_points, reliability_polynomial
from graphgkp.exact.codes import pauli
from graphgkp.exact.codes.code import StabilizerCode, cheapest_logical, graph_code, is_small
from graphgkp.exact.codes.equivalent import equivalent_graph, gates_of
from graphgkp.exact.codes.pauli import SignedPauli
from graphgkp.exact.lattices.block import Block
from graphgkp.exact.lattices.compilation import compile_code
from graphgkp.exact.lattices.lattice import Lattice
from graphgkp.exact.noise.observation import squared_logical_length
from graphgkp.exact.numbers.balls import DEFAULT_DIGITS, ball, certify, decimal_text, narrow
from graphgkp.exact.numbers.scalars import Real
from graphgkp.exact.strategy import Task
from graphgkp.formats.graphs import LoadedGraph
from graphgkp.formats.values import graph_to_json

VERSION = 1

TASKS = (Task.X, Task.Y, Task.Z, Task.TRANSPORT)
COMPILED_MODES = 64
"""Larger lattices take long to build, and their generators are too large to read."""

_COUNTED_BLOCKS = 1000
_LENGTH_BITS = 300

T = TypeVar("T")


def _within_reach(what: str, compute: Callable[[], T], notes: list[str]) -> T | None:
    """The result; or None and a note, if it is past a limit."""
    try:
        return compute()
    except InputError as error:
        if error.code != "too_large":
            raise
        notes.append(f"{what}: {error}")
        return None


def _counts(code: StabilizerCode, task: Task) -> list[int]:
    require_at_most("The number of blocks", code.blocks, _COUNTED_BLOCKS, "Call accessibility_counts in Python.")
    return list(accessibility_counts(code, task))


def polynomial_text(
    coefficients: Sequence[int], variable: str = " e", raised: Callable[[int], str] = "^{}".format
) -> str:
    """From the coefficients of the powers 0, 1, and so on.

    >>> polynomial_text([1, -1, 0, 2])
    '1 - e + 2 e^3'
    """
    terms = []
    for power, x in enumerate(coefficients):
        factor = "" if power and abs(x) == 1 else str(abs(x))
        term = factor + variable * (power > 0) + (raised(power) if power > 1 else "")
        terms += ["+-"[int(x) < 0], term.lstrip()] if x else []
    return " ".join(terms).removeprefix("+ ") or "0"


def summarise(loaded: LoadedGraph, blocks: Sequence[Block], advance: Callable[[float], object]) -> dict[str, Any]:
    """The code, its lattice and its reliability (CODE-2 to CODE-6, CODE-12, COMPILE-3, RELY-2, RELY-4).

    `advance` is called once for each of the `TASKS` that is counted.
    """
    code, notes, counts = graph_code(loaded.graph), list[str](), {}
    if code.qubits > 1:
        notes.append("The counts: on several qubits, call accessibility_counts in Python with one logical word.")
    for task in TASKS if code.qubits == 1 else ():
        if found := _within_reach(f"The counts of {task}", partial(_counts, code, task), notes):
            counts[task] = found
        advance(1)
    polynomials = {str(task): reliability_polynomial(code, task).all_coeffs() for task in counts}
    if counts and not is_small(code):
        notes.append(f"The fixed points: they are found for up to {limits.GRAPH_BLOCKS} blocks.")
    return {
        "format": "graphgkp-code",
        "version": VERSION,
        "name": loaded.name,
        "graph": graph_to_json(loaded.graph),
        **({} if code.graph or code.qubits > 1 else {"equivalent": _equivalent(code)}),
        "input_vertex": loaded.input if code.graph else None,
        "block_vertices": list(loaded.blocks),
        "blocks": code.blocks,
        "qubits": code.qubits,
        "distance": _within_reach("The distance", lambda: code.distance, notes),
        "width": code.width,
        "checks": [check.text(code.blocks) for check in code.checks],
        "pure_errors": [pauli.word_of(error, code.blocks) for error in code.pure_errors],
        "logicals": {name: operator.text(code.blocks) for name, operator in named_logicals(code).items()},
        "accessibility": {str(task): found for task, found in counts.items()},
        "polynomials": {task: [int(x) for x in reversed(own)] for task, own in polynomials.items()},
        "fixed_points": {str(task): _fixed_points(code, task) for task in counts if is_small(code)},
        "lattice": _lattice(code, blocks, notes),
        "notes": notes,
    }


def named_logicals(code: StabilizerCode) -> dict[str, SignedPauli]:
    """X, Y and Z of the one qubit; or X0, Z0, X1, ... of several."""
    if code.qubits == 1:
        return {pauli.NAMES[letter]: code.logical(letter) for letter in pauli.BASES}
    return {f"{name}{k}": own for k, pair in enumerate(code.logicals) for name, own in zip("XZ", pair, strict=True)}


def _equivalent(code: StabilizerCode) -> dict[str, Any]:
    found = equivalent_graph(code)
    cliffords = [{"x": x.text(1), "z": z.text(1), "gates": list(gates_of((x, z)))} for x, z in found.cliffords]
    return {"graph": graph_to_json(found.graph), "cliffords": cliffords}


def _fixed_points(code: StabilizerCode, task: Task) -> list[dict[str, str]] | None:
    if (roots := fixed_points(code, task)) is None:
        return None
    return [
        {"exact": str(root), "value": str(root if root.is_Integer else root.evalf(DEFAULT_DIGITS + 2))}
        for root in roots
    ]


def _compiled(code: StabilizerCode, blocks: Sequence[Block], modes: int) -> Lattice:
    require_at_most("The number of modes", modes, limits.LATTICE_MODES if is_small(code) else COMPILED_MODES)
    return compile_code(code, blocks).lattice


def _lattice(code: StabilizerCode, blocks: Sequence[Block], notes: list[str]) -> dict[str, Any]:
    modes = sum(block.lattice.modes for block in blocks)
    lattice = _within_reach("The lattice's generator", lambda: _compiled(code, blocks, modes), notes)
    squared = _within_reach("The lattice's distance", lambda: squared_lattice_distance(code, blocks), notes)
    return {
        "block_lattices": [block.name for block in blocks],
        "modes": modes,
        "dimension": lattice.dimension if lattice else 2**code.qubits,
        "exact": all(block.lattice.exact for block in blocks),
        "distance": squared and decimal_text(certify(lambda: narrow(ball(squared).sqrt()))),
        "squared_distance": squared and str(squared),
        "order": "qpqp",
        "generator": lattice and [list(map(str, row)) for row in lattice.generator.tolist()],
        "rounded_generator": lattice and np.array(lattice.generator, dtype=float).tolist(),
        "phases": lattice and list(lattice.phases),
    }


def squared_lattice_distance(code: StabilizerCode, blocks: Sequence[Block]) -> Real:
    """The compiled lattice's squared distance, with no search in its dimension (LATTICE-10, COMPILE-5).

    A logical displacement is Phi(u) plus a stabilizer of each block, so the blocks are shortened one by one. A cost's
    high digits are a length to 300 bits, and its low ones count how often each exact length is used.
    """
    lengths = {
        block: [squared_logical_length(block, letter) for letter in (1, 2, 3)] for block in dict.fromkeys(blocks)
    }
    distinct, base = list(dict.fromkeys(length for own in lengths.values() for length in own)), code.blocks + 1
    costs = {
        length: int((length * 2**_LENGTH_BITS).evalf(_LENGTH_BITS // 2)) * base ** len(distinct) + base**kind
        for kind, length in enumerate(distinct)
    }
    least = cheapest_logical(code, [[0, *(costs[length] for length in lengths[block])] for block in blocks])
    return sympy.Add(*(least // base**kind % base * length for kind, length in enumerate(distinct)))
