"""Sizes past which a file or a written value is refused, before it is parsed. `docs/files.md` lists them."""

GRAPH_BYTES = 8 << 20
MATRIX_BYTES = 4 << 20
RECORD_BYTES = 64 << 20
"""A file of records or answers, and the arrays of an `.npz` file once unpacked."""

GRAPH_WORDS = 300_000
"""Words or numbers in a graph's file other than XML, and entries of a dense matrix."""

GRAPH_LINES = 60_000

MATRIX_ENTRIES = 80_000

RECORDS = 500_000
"""Records or answers in one file."""

COLUMNS = 20_000

ID_CHARACTERS = 100_000

ID_ARRAY_BYTES = 64 << 20
"""An array of ids in which the longest, which sets the width of all, has more than `NAME_CHARACTERS`."""

DOT_NESTING = 5
"""Levels of braces. Each doubles the time that pydot takes."""

NESTING = 32
"""Levels of JSON lists and objects, or of brackets in a number."""

FORMULA_CHARACTERS = 400
"""A number written with operators, such as sqrt(2)/2."""

ROOT_INDEX = 12
"""The denominator of an exponent."""

FORMULA_TERMS = 64
"""Terms of a formula once it is multiplied out."""

NAME_CHARACTERS = 100
"""The name of a vertex."""
