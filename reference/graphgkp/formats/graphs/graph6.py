"""The formats graph6 and sparse6, read strictly: a wrong length, character or padding bit is refused."""

from itertools import count

from graphgkp.errors import InputError, require_at_most
from graphgkp.formats.graphs.interchange import reading
from graphgkp.formats.graphs.sketch import Edge, Sketch, require_few_vertices
from graphgkp.formats.graphs.structured import from_networkx
from graphgkp.formats.text import file_limits

HEADER = ">>graph6<<"

_OFFSET, _LONG_FORM = 63, 63


def parse_graph6(line: str) -> Sketch:
    """One graph, on vertices 0 to n - 1.

    >>> [edge[:2] for edge in parse_graph6("Bw").edges]
    [(0, 1), (0, 2), (1, 2)]
    """
    text = line.removeprefix(HEADER).removeprefix(">>sparse6<<").strip()
    if text.startswith((";", "&", ">>digraph6<<")):
        raise InputError(
            "invalid_graph", "This is digraph6, or incremental. Convert it to graph6, as with nauty's copyg."
        )
    text, is_sparse = text.removeprefix(":"), text.startswith(":")
    for position, character in enumerate(text, 1):
        if not "?" <= character <= "~":
            raise _malformed(f"character {position}, {character!r}, lies outside ? to ~")
    if not text:
        raise _malformed("it is empty")
    size, *groups = (ord(character) - _OFFSET for character in text)
    if size == _LONG_FORM:
        if len(groups) < 3:
            raise _malformed("it ends within its number of vertices")
        size, groups = groups[0] << 12 | groups[1] << 6 | groups[2], groups[3:]
    require_few_vertices(size)
    if is_sparse:
        import networkx

        require_at_most("The length of sparse6", len(text), file_limits.GRAPH_WORDS)
        with reading("sparse6"):
            return from_networkx(networkx.from_sparse6_bytes(f":{text}".encode()))
    pairs = size * (size - 1) // 2
    if len(groups) != (needed := -(-pairs // 6)):
        length = needed + len(text) - len(groups)
        raise _malformed(f"{text[0]!r} means {size} vertices, which take {length} characters, not {len(text)}")
    bits = "".join(f"{group:06b}" for group in groups)
    if "1" in bits[pairs:]:
        raise _malformed("the bits that pad its last character are not zero")
    require_at_most("The number of edges", bits.count("1"), file_limits.GRAPH_WORDS)
    places = ((i, j) for j in count(1) for i in range(j))
    return Sketch([Edge(i, j) for bit, (i, j) in zip(bits, places, strict=False) if bit == "1"], range(size))


def _malformed(cause: str) -> InputError:
    return InputError("invalid_graph", f"This is not valid graph6: {cause}.")
