"""A half whose bits are the edges of a planar graph: its two classes' odds, from a Pfaffian (SECTOR-13).

Edge k has the *ends* 2k and 2k + 1. The last edge is the *bridge*, which joins the two boundaries and is no bit.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, pairwise, product
from typing import Any

from flint import arb, arb_mat

from graphgkp.errors import InputError
from graphgkp.exact.codes import gf2
from graphgkp.exact.codes.ordering import lightened
from graphgkp.exact.numbers.balls import narrow, precision, working_bits

LEFT, RIGHT = 0, 1
"""The boundary vertices. Check k is the vertex k + 2."""
_MOST_BITS = 1 << 16


@dataclass(frozen=True, eq=False)
class PlanarHalf:
    """Build one with `planar_half`."""

    bits: tuple[int, ...]
    """For each edge, its bit in the checks' labels."""
    vertices: tuple[int, ...]
    """For each end."""
    rotations: tuple[tuple[int, ...], ...]
    """For each vertex, its ends in their order round it."""

    @cached_property
    def directions(self) -> tuple[int, ...]:
        """For each edge, 1 or -1, so that each face has an odd number of steps in its own sense."""
        following = {a: b for ends in self.rotations for a, b in pairwise((*ends, *ends[:1]))}
        lasts, face_of, is_odd = {ends[-1] for ends in self.rotations}, dict[int, int](), list[bool]()
        for end in range(len(self.vertices)):
            steps = 0
            while end not in face_of:
                face_of[end] = len(is_odd)
                steps += (end % 2 == 0) + (end ^ 1 not in lasts)  # Along the edge, and then round its far vertex.
                end = following[end ^ 1]
            is_odd.append(steps % 2 == 1)
        directions, root = [1] * (len(self.bits) + 1), face_of[0]
        for end in reversed(list(_tree_ends(face_of, root))):
            if not is_odd[face_of[end]]:
                directions[end // 2], is_odd[face_of[end ^ 1]] = -1, not is_odd[face_of[end ^ 1]]
        return tuple(directions)

    @cached_property
    def corners(self) -> list[tuple[int, int]]:
        """The pairs of ends at which the matrix has 1."""
        return [pair for ends in self.rotations for pair in combinations(ends, 2)]

    @cached_property
    def _layers(self) -> list[list[int]]:
        """The ends of the real edges, by their distance from the left. Only neighbouring layers share a vertex."""
        depth, layers = {LEFT: 0}, defaultdict[int, list[int]](list)
        for end in _tree_ends(dict(enumerate(self.vertices[:-2])), LEFT):
            depth[self.vertices[end]] = depth[self.vertices[end ^ 1]] + 1
        for end in range(2 * len(self.bits)):
            layers[min(depth[self.vertices[end]], depth[self.vertices[end ^ 1]])].append(end)
        return [layers[level] for level in sorted(layers)]

    def odds(self, weights: Sequence[arb]) -> arb:
        """The weight of the even subgraphs that use the bridge over that of the others, given each edge's.

        Both are sums of products of weights, so they inherit the weights' relative errors and no more. Elimination may
        lose far more, so it works on the midpoints, with as many bits as it needs.
        """
        inherited = math.prod((weight / weight.mid() for weight in weights), start=arb(1))
        bits = precision().tail_bits + precision().guard_bits
        while bits <= _MOST_BITS:
            with working_bits(bits), suppress(ZeroDivisionError):
                found = self._eliminated([weight.mid() for weight in weights])
                if found.rel_accuracy_bits() >= precision().tail_bits:
                    return narrow(found * inherited / inherited)
            bits *= 2
        mend = "The record is too improbable for noise this narrow."
        raise InputError("too_large", f"A planar half loses more than {_MOST_BITS:,} bits to cancellation. {mend}")

    def _eliminated(self, weights: Sequence[arb]) -> arb:
        """The layers are eliminated in turn. Those so far are a subgraph with a positive sum, so none is singular."""
        upper = dict.fromkeys(self.corners, arb(1))
        upper |= {(2 * k, 2 * k + 1): self.directions[k] / weight for k, weight in enumerate(weights)}
        entries = upper | {(b, a): -entry for (a, b), entry in upper.items()}
        bridge = [len(self.vertices) - 2, len(self.vertices) - 1]

        def block(rows: Sequence[int], columns: Sequence[int]) -> arb_mat:
            return arb_mat([[entries.get((a, b), 0) for b in columns] for a in rows])

        for layer, following in pairwise([*self._layers, []]):
            rest = [*following, *bridge]
            solved: Any = block(layer, layer).solve(block(layer, rest))
            left = block(rest, rest) - block(rest, layer) * solved
            entries.update(zip(product(rest, rest), left.entries(), strict=True))
        return abs(entries[bridge[0], bridge[1]])


def _tree_ends(node_of: Mapping[int, int], root: int) -> Iterator[int]:
    """Breadth first from the root: for each other node that is reached, its own end of the edge that reached it."""
    ends_at = defaultdict[int, list[int]](list)
    for end, node in node_of.items():
        ends_at[node].append(end)
    queue, reached = [root], {root}
    for node in queue:
        for end in (end ^ 1 for end in ends_at[node] if node_of[end ^ 1] not in reached):
            reached.add(node_of[end])
            queue.append(node_of[end])
            yield end


def _checks_by_bit(checks: Sequence[int]) -> dict[int, list[int]] | None:
    """None if a bit is in more than two."""
    found = defaultdict[int, list[int]](list)
    for vertex, check in enumerate(checks, RIGHT + 1):
        for bit in gf2.ones(check):
            found[bit].append(vertex)
            if len(found[bit]) > 2:
                return None
    return found


def planar_half(checks: Sequence[int], observable: int) -> PlanarHalf | None:
    """None unless these checks, or lighter generators of their group, show the half to be planar."""
    import networkx as nx

    if (by_bit := _checks_by_bit(checks) or _checks_by_bit(lightened(checks))) is None:
        return None
    inner = [bit for bit, own in by_bit.items() if len(own) == 2]
    node_of, root = dict(enumerate(vertex for bit in inner for vertex in by_bit[bit])), RIGHT + 1
    taken = {root: 0}  # The checks whose product moves the observable onto the boundary.
    for end in _tree_ends(node_of, root):
        taken[node_of[end]] = taken[node_of[end ^ 1]] ^ observable >> inner[end // 2] & 1
    if len(taken) < len(checks):
        return None
    left_over = {bit: (observable >> bit ^ sum(taken[vertex] for vertex in own)) & 1 for bit, own in by_bit.items()}
    if any(left_over[bit] for bit in inner):
        return None
    edges = [own if len(own) == 2 else [own[0], LEFT if left_over[bit] else RIGHT] for bit, own in by_bit.items()]
    vertices = tuple(vertex for edge in [*edges, [LEFT, RIGHT]] for vertex in edge)
    is_planar, drawing = nx.check_planarity(nx.Graph((vertex, ~(end // 2)) for end, vertex in enumerate(vertices)))
    if not is_planar:
        return None
    end_of = {(vertex, ~(end // 2)): end for end, vertex in enumerate(vertices)}
    rotations = (tuple(end_of[v, edge] for edge in drawing.neighbors_cw_order(v)) for v in range(len(checks) + 2))
    return PlanarHalf(tuple(by_bit), vertices, tuple(rotations))
