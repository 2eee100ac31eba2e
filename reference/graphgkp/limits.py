"""Sizes past which input is refused, before any large allocation. `docs/limits.md` explains each."""

GRAPH_BLOCKS = 20
"""Blocks of one graph, and of any code whose sector table is built."""

TRANSPORT_BLOCKS = 18
"""Blocks of a graph whose teleportation pairs are searched or counted."""

FUSION_BLOCKS = 12
"""Blocks of each module in a fusion."""

LEAVES = 20_000
"""Physical blocks of a concatenated code."""

DEPTH = 8

LATTICE_MODES = 400
"""Modes of a lattice that is built, with its phases."""

SEARCH_MODES = 24
"""Modes of a lattice that is searched for a distance, a closest point or a wrapped sum."""

SEARCH_POINTS = 30_000_000
"""Lattice points that one certified computation may visit."""

DIGITS = 2_000

EXPONENT = 300
"""A nonzero number lies between 10^-EXPONENT and 10^EXPONENT in size."""

NUMBER_CHARACTERS = 4_000
