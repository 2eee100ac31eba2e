"""A graph or a code from whatever a user has: a name, typed text, a file or an object."""

import os
import re
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from graphgkp.errors import InputError
from graphgkp.exact.codes.catalogue import NAMES
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_or_code, stabilizer_code
from graphgkp.exact.codes.families import FORMS, is_family
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.words import is_stabilizers, is_word
from graphgkp.formats.graphs import structured
from graphgkp.formats.graphs.detection import from_array, from_bytes, from_text
from graphgkp.formats.graphs.languages import parse_circuit
from graphgkp.formats.graphs.sketch import Edge, Found, LoadedGraph, Sketch, Stabilizers, Vertex, root
from graphgkp.formats.text import file_limits
from graphgkp.formats.text.files import is_file, located, read_bytes, source_name

_TYPED_EDGES = re.compile(r"\s*(?:[\[({].*[\])}]|\d+ ?- ?\d+|\w+ ?- ?\w+(?:[,; ]+\w+ ?- ?\w+)+)\s*", re.S)


def load_graph(source: Any, *, input: Any = None) -> LoadedGraph:
    """A graph or a code from a catalogue name, a path ("-" is standard input), typed edges or words, or an object.

    The object is a networkx graph, a `RootedGraph`, a code, a dict as in a JSON file, a matrix, a Stim circuit, or
    what `stabilizer_code` takes. `input` names the input vertex; by default it is the source's own, or else vertex 0.
    The blocks are the other vertices: numbers ascending, then names.

    >>> load_graph("in-a, in-b, a-b", input="in").block_map
    'the input is vertex in; blocks 1 to 2 are vertices a, b.'
    """
    wanted = None if input is None else structured.node_vertex(input)
    if not isinstance(source, str | os.PathLike):
        found = _from_object(source, wanted)
        return root(
            found, str(getattr(source, "name", "") or ("graph" if isinstance(found, Sketch) else "code")), wanted
        )
    if isinstance(source, str) and (source in NAMES or not is_file(source)):
        return _from_typed(source, wanted)
    with located(source_name(source)):
        data = read_bytes(source, file_limits.GRAPH_BYTES)
        path = Path(source_name(source))
        return root(from_bytes(data, path.suffix.lower(), wanted), path.name, wanted)


def is_typed_edges(text: str) -> bool:
    """Whether a text with commas is one graph, like 0-1,0-2, and not a list of names and files."""
    parts = [part.strip() for part in text.split(",")]
    named = any(part.lower() in NAMES or is_family(part.lower()) or is_file(part) for part in parts)
    return bool(_TYPED_EDGES.fullmatch(text)) and not named


def _is_typed_words(text: str) -> bool:
    return all(is_word(part) and not part.islower() and not is_file(part) for part in re.split("[,;]", text))


def listed_sources(text: str) -> list[str]:
    """The graphs that a list with commas names. Typed edges or words are one, and a family keeps its numbers."""
    if is_typed_edges(text) or _is_typed_words(text):
        return [text]
    sources: list[str] = []
    for part in map(str.strip, text.split(",")):
        if part.isdecimal() and sources and ":" in sources[-1] and is_family(sources[-1].lower()):
            sources[-1] += f",{part}"
        else:
            sources.append(part)
    return sources


def _found(given: GraphOrCode) -> Found:
    if (graph := given if isinstance(given, RootedGraph) else given.graph) is None:
        assert isinstance(given, StabilizerCode)
        return Stabilizers(given)
    return Sketch([Edge(*edge) for edge in graph.edges], graph.block_vertices, graph.input)


def _from_object(source: Any, input: Vertex | None) -> Found:
    if isinstance(source, RootedGraph | StabilizerCode):
        return _found(source)
    if structured.is_networkx(source):
        return structured.from_networkx(source)
    if isinstance(source, dict):
        return structured.from_json_object(source)
    if type(source).__name__ == "Circuit":
        return parse_circuit(str(source))
    if is_stabilizers(source):
        return Stabilizers(stabilizer_code(source))
    if hasattr(source, "ndim"):
        return from_array(source, input)
    raise InputError("invalid_graph", f"{source!r:.60} is no catalogue name, path, networkx graph or stabilizers.")


def _from_typed(text: str, input: Vertex | None) -> LoadedGraph:
    name = re.sub(r"[\s_]+", "-", re.sub(r"\s*([:,])\s*", r"\1", text.strip().lower())).replace("colour:", "color:")
    if name in NAMES or is_family(name):
        return replace(root(_found(graph_or_code(name)), name, input), from_catalogue=input is None)
    if _TYPED_EDGES.fullmatch(text) or _is_typed_words(text):
        found = from_text(text, "", input)
        return root(found, "graph" if isinstance(found, Sketch) else "code", input)
    if os.path.isdir(text):
        raise InputError("unreadable", f"{text} is a folder. Name a graph's file in it.")
    near = get_close_matches(name[:60], (*NAMES, *FORMS), 1)
    mend = (f"Did you mean {near[0]}? " if near else "") + f"The catalogue has: {', '.join((*NAMES, *FORMS))}."
    raise InputError("unknown_graph", f"{text!r:.200} is no file and no graph's name. {mend}")
