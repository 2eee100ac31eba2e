"""The graph6 format, read strictly: a wrong length, character or padding bit is refused."""

from itertools import count, islice

from graphgkp import limits
from graphgkp.errors import InputError
from graphgkp.formats.graphs.sketch import Edge, Sketch

HEADER = ">>graph6<<"

_OFFSET, _LONG_FORM = 63, 63


def parse_graph6(line: str) -> Sketch:
    """One graph, on vertices 0 to n - 1.

    >>> [edge[:2] for edge in parse_graph6("Bw").edges]
    [(0, 1), (0, 2), (1, 2)]
    """
    text = line.removeprefix(HEADER).strip()
    if text.startswith((":", ";", "&", ">>sparse6<<", ">>digraph6<<")):
        raise InputError(
            "invalid_graph", "This is sparse6 or digraph6. Convert it to graph6, as with nauty's copyg -g."
        )
    for position, character in enumerate(text, 1):
        if not "?" <= character <= "~":
            raise _malformed(f"character {position}, {character!r}, lies outside ? to ~")
    if not text:
        raise _malformed("it is empty")
    size, *groups = (ord(character) - _OFFSET for character in text)
    if size == _LONG_FORM:
        raise InputError(
            "too_large", f"In graph6, ~ starts a graph of over 62 vertices. The limit is {limits.GRAPH_BLOCKS} blocks."
        )
    pairs = list(islice(((i, j) for j in count(1) for i in range(j)), size * (size - 1) // 2))
    if len(groups) != (needed := -(-len(pairs) // 6)):
        raise _malformed(f"{text[0]!r} means {size} vertices, which take {needed + 1} characters, not {len(text)}")
    bits = [group >> shift & 1 for group in groups for shift in range(5, -1, -1)]
    if any(bits[len(pairs) :]):
        raise _malformed("the bits that pad its last character are not zero")
    return Sketch([Edge(i, j) for (i, j), bit in zip(pairs, bits, strict=False) if bit], range(size))


def _malformed(cause: str) -> InputError:
    return InputError("invalid_graph", f"This is not valid graph6: {cause}.")
