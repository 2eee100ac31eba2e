"""A sample of the real-valued golden vectors, recomputed with mpmath from the definitions.

It shares no code with the engines: the lattices are typed from LATTICE-8, every sum runs over a box of points, the
code comes from the graph state's whole group, and a decoding lists all 4^n errors. A box is not certified, so this is a
second opinion and no proof.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import product
from typing import Any

import mpmath
from mpmath import mp, mpf

from graphgkp.protocol.shapes import Json
from graphgkp.vectors.cases import Case, load_cases

_DIGITS = 50
_MARGIN = 200
"""A box holds every point within this energy of the least."""
_MOST_BLOCKS = 5
_WIDEST = 0.6
_SAMPLE = {"local_posterior": 5, "decode": 3, "wrapped_sum": 1, "closest_point": 1}
"""Of the cases that are covered, each op takes one in this many."""
_FIELDS = {
    "lattice",
    "covariance",
    "rule",
    "residual",
    "residuals",
    "offset",
    "graph",
    "task",
    "word",
    "outcomes",
    "pair",
}
_BITS = {"I": (0, 0), "X": (1, 0), "Z": (0, 1), "Y": (1, 1)}
_NAMES = {bits: name for name, bits in _BITS.items()}


@dataclass(frozen=True)
class Opinion:
    recomputed: tuple[str, ...]
    differing: tuple[str, ...]


def _rows(lattice: str) -> Any:
    if lattice == "square":
        return mp.sqrt(2) * mp.eye(2)
    return mp.matrix([[2, 0], [1, mp.sqrt(3)]]) / mp.root(3, 4)


def _energies(fields: Json, offset: Sequence[float], letter: str = "I") -> list[Any]:
    """On the coset of the offset plus a logical shift, for all points of a box around the origin (COSET-1, LOCAL-1)."""
    rows, given = _rows(fields.get("lattice", "square")), fields["covariance"]
    covariance = (
        mp.matrix([[repr(x) for x in row] for row in given])
        if isinstance(given, list)
        else mpf(repr(given)) * mp.eye(2)
    )
    centre = mp.matrix([[repr(x) for x in offset]]) * rows**-1 + mp.matrix([_BITS[letter]]) / 2
    gram = rows * covariance**-1 * rows.T
    (a, b), (_, c) = gram.tolist()
    reach, spread = _MARGIN + (a + c) / 2, gram**-1
    sides = [int(mp.sqrt(reach * spread[i, i])) + 1 for i in (0, 1)]
    axes = ([x - mp.nint(x) + k for k in range(-side, side + 1)] for x, side in zip(centre, sides, strict=True))
    return [a * x * x + 2 * b * x * y + c * y * y for x, y in product(*axes)]


def _combined(fields: Json, weights: Iterable[Any]) -> Any:
    return mp.fsum(weights) if fields.get("rule", "exact") == "exact" else max(weights)


def _class_weights(fields: Json, residual: Sequence[float]) -> dict[str, Any]:
    return {u: _combined(fields, (mp.exp(-energy / 2) for energy in _energies(fields, residual, u))) for u in _BITS}


def _normalised(weights: Mapping[Any, Any]) -> dict[Any, Any]:
    return {key: weight / mp.fsum(weights.values()) for key, weight in weights.items()}


def _pairing(u: Sequence[str], v: Sequence[str]) -> int:
    return sum("I" != a != b != "I" for a, b in zip(u, v, strict=True)) % 2


def _times(first: tuple[complex, str], second: tuple[complex, str]) -> tuple[complex, str]:
    """The product of two Pauli words, each with its phase."""
    phase, word = first[0] * second[0], ""
    for a, b in zip(first[1], second[1], strict=True):
        phase *= 1j if a + b in "XYZX" else -1j if a + b in "XZYX" else 1
        word += _NAMES[_BITS[a][0] ^ _BITS[b][0], _BITS[a][1] ^ _BITS[b][1]]
    return phase, word


def _fibers(graph: Json) -> dict[str, dict[str, int]]:
    """The sign bit of each representative of each logical (CODE-2, CODE-3)."""
    edges, root = {frozenset(edge) for edge in graph["edges"]}, graph["input"]
    order = [root, *sorted(set(graph.get("vertices", ())).union(*edges) - {root})]
    generators = [(1 + 0j, "".join("X" if v == w else "IZ"[{v, w} in edges] for w in order)) for v in order]
    fibers: dict[str, dict[str, int]] = defaultdict(dict)
    for chosen in product((False, True), repeat=len(order)):
        factors = (generator for generator, used in zip(generators, chosen, strict=True) if used)
        phase, word = reduce(_times, factors, (1 + 0j, "I" * len(order)))
        fibers[word[0]][word[1:]] = (phase == -1) ^ (word[0] == "Y")
    return fibers


def _decoded(fields: Json) -> dict[Any, Any]:
    """SECTOR-4, SECTOR-9 and FRAME-2."""
    fibers, word = _fibers(fields["graph"]), fields["word"]
    weights = [_class_weights(fields, residual) for residual in fields["residuals"]]

    def bits(letter: str) -> dict[str, int]:
        """The signed bit of each measured representative (BRANCH-6)."""
        measured = (u for u in fibers[letter] if all(a in ("I", b) for a, b in zip(u, word, strict=True)))
        outcomes = fields["outcomes"]
        return {
            u: (fibers[letter][u] + sum(m for a, m in zip(u, outcomes, strict=True) if a != "I")) % 2 for u in measured
        }

    seen, normalizer = bits("I"), [u for fiber in fibers.values() for u in fiber]
    sectors = defaultdict[tuple[int, ...], list[Any]](list)
    for error in product(_BITS, repeat=len(word)):
        if all(_pairing(check, error) == bit for check, bit in seen.items()):
            weight = mp.fprod(block[letter] for block, letter in zip(weights, error, strict=True))
            sectors[tuple(_pairing(u, error) for u in normalizer)].append(weight)
    totals = defaultdict[Any, Any](mpf)
    for sector, members in sectors.items():
        flips = dict(zip(normalizer, sector, strict=True))
        if "pair" in fields:
            totals[_NAMES[flips[fields["pair"][1]], flips[fields["pair"][0]]]] += _combined(fields, members)
        else:
            observable, raw = max(bits(fields["task"]).items())
            totals[raw ^ flips[observable]] += _combined(fields, members)
    return _normalised(totals)


def _pairs(case: Case, expected: Json) -> list[tuple[Any, str]]:
    """Each recomputed value beside the stored one."""
    fields = case.input
    if case.op == "closest_point":
        return [(1 + min(_energies(fields, fields["offset"])), 1 + mpf(expected["energy"]))]
    if case.op == "wrapped_sum":
        return [(_class_weights(fields, fields["offset"])["I"], expected["sum"])]
    if case.op == "local_posterior":
        found, stored = _normalised(_class_weights(fields, fields["residual"])), expected["posterior"]
    else:
        found, stored = _decoded(fields), expected.get("frame") or dict(enumerate(expected["outcome"]))
    return [(found[key], text) for key, text in stored.items()]


def _is_covered(case: Case) -> bool:
    fields = case.input
    if case.expected is None or not set(fields) <= _FIELDS or fields.get("lattice", "square") not in ("square", "hex"):
        return False
    variances = [x for row in given for x in row] if isinstance(given := fields["covariance"], list) else [given]
    records = fields.get("residuals") or [fields.get("residual") or fields["offset"]]
    plain = all(isinstance(x, int | float) for x in [*variances, *(x for record in records for x in record)])
    plain &= fields.get("rule") != "hard"
    if case.op == "decode":
        plain &= isinstance(fields["graph"], dict) and isinstance(fields["graph"].get("input"), int)
        plain &= ("pair" in fields) == (fields["task"] not in ("X", "Y", "Z"))
    return plain and len(variances) <= 4 and max(variances) <= _WIDEST and len(records) <= _MOST_BLOCKS


def agrees(case: Case) -> bool:
    """Whether the stored values are within the case's own bound of the recomputed ones."""
    with mpmath.workdps(_DIGITS):
        pairs = _pairs(case, case.expected or {})
        return all(abs(found - mpf(stored)) <= mpf(case.bound.relative) * found for found, stored in pairs)


def second_opinion(*, thorough: bool = False) -> Opinion:
    """On a sample of the committed vectors that are covered, or with `thorough` on all of them."""
    cases, chosen = load_cases(), list[Case]()
    for op, step in _SAMPLE.items():
        chosen += [case for case in cases if case.op == op and _is_covered(case)][:: 1 if thorough else step]
    return Opinion(tuple(case.id for case in chosen), tuple(case.id for case in chosen if not agrees(case)))
