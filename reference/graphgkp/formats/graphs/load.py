"""A graph or a code from whatever a user has: a name, typed text, a file or an object."""

import os
import re
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from graphgkp.errors import InputError
from graphgkp.exact.codes.catalogue import NAMES
from graphgkp.exact.codes.code import GraphOrCode, StabilizerCode, graph_code, graph_or_code, stabilizer_code
from graphgkp.exact.codes.families import FORMS, is_family
from graphgkp.exact.codes.graph import RootedGraph
from graphgkp.exact.codes.words import is_stabilizers, is_word
from graphgkp.formats.graphs.loaded import LoadedGraph
from graphgkp.formats.text.files import is_file, located, source_name
from graphgkp.formats.values import graph_to_json

_NUMBER, _NAME = r"\d+(?:\.0*)?", r"\w+(?:\.0+)?"
_TYPED_EDGES = re.compile(
    rf"\s*(?:[\[({{].*[\])}}]|{_NUMBER} ?- ?{_NUMBER}|{_NAME} ?- ?{_NAME}(?:[,; ]+{_NAME} ?- ?{_NAME})+)\s*", re.S
)
_ORDERED = re.compile("(?:xxzz|xzxz|zzxx):(.+)", re.I)


def load_graph(source: Any, *, input: Any = None) -> LoadedGraph:
    """A graph or a code from a catalogue name, a path ("-" is standard input), typed edges or words, or an object.

    Two paths, as a pair or joined by +, hold a CSS code's Hx and Hz. The object is a networkx graph, a `RootedGraph`, a
    code of ours or of qLDPC, a dict as in a JSON file, a matrix, a Stim circuit, or what `stabilizer_code` takes.
    `input` names the input vertex; by default it is the source's own, or else vertex 0. The blocks are the other
    vertices: numbers ascending, then names.

    >>> load_graph("in-a, in-b, a-b", input="in").block_map
    'the input is vertex in; blocks 1 to 2 are vertices a, b.'
    """
    given, name = _known(source)
    if given and input is None:
        return replace(_as_loaded(given, name), from_catalogue=isinstance(source, str))
    paths = [] if given else files_of(source)
    if isinstance(source, str) and not (given or paths or _TYPED_EDGES.fullmatch(source) or _is_typed_words(source)):
        raise _unknown(source)
    from graphgkp.formats.graphs import detection  # networkx and SciPy take long to import.

    name = "+".join(Path(source_name(path)).name for path in paths) or name
    if len(paths) == 1:
        order = source[:4].lower() if os.fspath(source) != paths[0] else None
        with located(source_name(paths[0])):
            return detection.checked(detection.from_file(paths[0], order, input), name, input)
    if paths:
        return detection.checked(detection.from_pair(*paths), name, input)
    found = detection.from_object(graph_to_json(given) if given else source, input)
    return detection.checked(found, name, input)


def _known(source: Any) -> tuple[GraphOrCode | None, str]:
    """The graph or the code, if it needs no reader, and the source's name, if it has one."""
    if isinstance(source, str):
        spelled = re.sub(r"\s*([:,])\s*", r"\1", source.strip().lower())
        name = re.sub(r"[\s_]+", "-", spelled).replace("colour:", "color:")
        is_named = source in NAMES or ((name in NAMES or is_family(name)) and not is_file(source))
        return (graph_or_code(name), name) if is_named else (None, "")
    if not hasattr(source, "ndim") and not files_of(source) and is_stabilizers(source):
        return stabilizer_code(source), ""
    return source if isinstance(source, RootedGraph | StabilizerCode) else None, str(getattr(source, "name", ""))


def _as_loaded(given: GraphOrCode, name: str) -> LoadedGraph:
    if graph := given if isinstance(given, RootedGraph) else given.graph:
        graph = replace(graph, name=name or "graph")
        return LoadedGraph(graph, graph.name, tuple(map(str, graph.inputs)), tuple(map(str, graph.block_vertices)))
    code = replace(graph_code(given), name=name or "code")
    return LoadedGraph(code, code.name, (), tuple(map(str, range(code.blocks))))


def files_of(source: Any) -> list[str]:
    """The one file or the two that a source names, or none."""
    if isinstance(source, os.PathLike) or (isinstance(source, str) and is_file(source)):
        return [os.fspath(source)]
    if not isinstance(source, str):
        is_pair = isinstance(source, list | tuple) and len(source) == 2
        return [path for part in source for path in files_of(part)] if is_pair and all(map(files_of, source)) else []
    if (ordered := _ORDERED.fullmatch(source)) and is_file(ordered[1]):
        return [ordered[1]]
    pairs = ([source[: mark.start()], source[mark.end() :]] for mark in re.finditer(r" ?[+,] ?", source[:5000]))
    return next((pair for pair in pairs if all(map(is_file, pair))), [])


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


def _unknown(text: str) -> InputError:
    if os.path.isdir(text):
        return InputError("unreadable", f"{text} is a folder. Name a graph's file in it.")
    near = get_close_matches(text[:60].lower(), (*NAMES, *FORMS), 1)
    mend = (f"Did you mean {near[0]}? " if near else "") + f"The catalogue has: {', '.join((*NAMES, *FORMS))}."
    return InputError("unknown_graph", f"{text!r:.200} is no file and no graph's name. {mend}")
