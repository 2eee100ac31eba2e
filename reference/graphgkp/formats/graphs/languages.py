"""Mathematica's edges, and a Stim circuit that prepares a graph state or measures a code's checks."""

import re
from collections.abc import Sequence
from typing import Any

from graphgkp.errors import InputError
from graphgkp.formats.graphs.sections import Entry, Listing
from graphgkp.formats.graphs.sketch import Edge, Sketch, require_declared, sketch_of
from graphgkp.formats.text.cells import content_lines, unquoted
from graphgkp.formats.text.files import located, reading

_VERTEX = r'\s*("[^"]*"|[\w.]+)\s*'
_LINK = re.compile(rf"{_VERTEX}(<->|->){_VERTEX}")
_SPELLED = re.compile(rf"(Undirected|Directed)Edge\[{_VERTEX},{_VERTEX}\]")
_RANGE = re.compile(r"Range\s*\[\s*(?:(\d{1,4})\s*,\s*)?(\d{1,4})\s*\]")
_EDGE_LISTS = re.compile(r"\s*(?:\w+\s*=\s*)?(Graph\s*\[\s*)?(?:\{([^{}]*)\}\s*,\s*)?\{([^{}]*)\}(.*)", re.S)
_IDLE = ("TICK", "QUBIT_COORDS", "SHIFT_COORDS", "DETECTOR", "I")


def _with_arrows(text: str) -> str:
    text = re.sub(r"\(\*.*?(?:\*\)|\Z)", " ", text, flags=re.S)
    text = re.sub(r"\\\[UndirectedEdge\]|[\uf3d4\u2194]", "<->", re.sub(r"\\\[DirectedEdge\]|\uf3d5", "->", text))
    text = _RANGE.sub(lambda ends: str(set(range(int(ends[1] or 1), int(ends[2]) + 1))), text, count=1)
    return _SPELLED.sub(lambda edge: f"{edge[2]} {'<->' if edge[1] == 'Undirected' else '->'} {edge[3]}", text)


def mathematica_edges(text: str) -> Sketch | None:
    """{0 <-> 1, ...}, alone or in Graph[...] with any list of vertices before it. None if the text is not that."""
    lists = _EDGE_LISTS.fullmatch(_with_arrows(text))
    if not lists or "->" not in lists[3]:
        return None
    ending = r"(?s)\s*(?:,.*)?\]\s*;?\s*" if lists[1] else r"\s*;?\s*"
    if "EdgeWeight" in lists[4] or not re.fullmatch(ending, lists[4]):
        raise InputError("invalid_graph", f"{lists[4].strip()!r:.60} follows the edges. Keep one unweighted list.")
    arcs = []
    for number, entry in enumerate(lists[3].split(","), 1):
        if not (link := _LINK.fullmatch(entry)):
            raise InputError("invalid_graph", f"edge {number}: {entry.strip()!r:.60} is not an edge like 0 <-> 1.")
        first, second = unquoted(link[1]), unquoted(link[3])
        arcs += [Edge(first, second, f"edge {number}"), Edge(second, first, f"edge {number}")][: len(link[2]) - 1]
    if vertices := list(map(unquoted, lists[2].split(","))) if lists[2] else []:
        require_declared((end for arc in arcs for end in arc[:2]), vertices)
    return sketch_of(arcs, vertices, directed=True)


def parse_circuit(text: str) -> Sketch | Listing:
    import stim

    steps = []
    for line in content_lines(text):
        with located(line.place), reading("Stim, with no REPEAT", "invalid_graph"):
            circuit = stim.Circuit(line.text + "\n")  # Stim never returns from an open tag with no line end.
        steps += [(line.place, step) for step in circuit if step.name not in _IDLE]
    return _measured(steps) if any(step.name == "MPP" for _, step in steps) else _prepared(steps)


def _measured(steps: Sequence[tuple[str, Any]]) -> Listing:
    """Each product that MPP measures is a check. The blocks are the qubits that those act on."""
    for place, step in (each for each in steps if each[1].name != "MPP"):
        raise InputError("invalid_code", f"{place}: {step.name} stands beside MPP. Keep only the checks' MPP.")
    products = [(place, group) for place, step in steps for group in step.target_groups()]
    qubits = sorted({target.value for _, group in products for target in group})
    block, checks = {qubit: index for index, qubit in enumerate(qubits)}, []
    for number, (place, group) in enumerate(products, 1):
        sign = "+-"[sum(target.is_inverted_result_target for target in group) % 2]
        word = sign + "*".join(f"{target.pauli_type}{block[target.value]}" for target in group)
        checks.append(Entry(f"{place}, product {number}", word))
    return Listing({"stabilizers": checks}, qubits=tuple(qubits))


def _prepared(steps: Sequence[tuple[str, Any]]) -> Sketch:
    """Each qubit is put into |+> by H or RX, and then takes part only in CZ gates. Two of those on a pair cancel."""
    is_plus, gates, used = dict[int, bool](), dict[frozenset[int], Edge](), set[int]()
    for place, step in steps:
        if step.name not in ("H", "R", "RX", "CZ") or not all(x.is_qubit_target for x in step.targets_copy()):
            raise InputError("invalid_graph", f"{place}: {step!s:.60} is not H, RX, or CZ on pairs of qubits.")
        for qubits in ([target.value for target in group] for group in step.target_groups()):
            if step.name != "CZ":
                if qubits[0] in used:
                    raise InputError("invalid_graph", f"{place}: {step.name} on qubit {qubits[0]} follows its CZ.")
                is_plus[qubits[0]] = step.name == "RX" or (step.name == "H" and not is_plus.get(qubits[0]))
                continue
            for qubit in (qubit for qubit in qubits if not is_plus.get(qubit)):
                raise InputError("invalid_graph", f"{place}: Qubit {qubit} is not in |+>. Put H or RX before its CZ.")
            used.update(qubits)
            if not gates.pop(frozenset(qubits), None):
                gates[frozenset(qubits)] = Edge(qubits[0], qubits[1], place)
    for qubit in (qubit for qubit, plus in is_plus.items() if not plus):
        raise InputError("invalid_graph", f"Qubit {qubit} is left in |0>. Put H on it, or leave it out.")
    return sketch_of(gates.values(), is_plus)
