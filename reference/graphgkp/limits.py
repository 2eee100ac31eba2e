"""Sizes past which input is refused, before any large allocation. `docs/limits.md` explains each."""

CODE_BLOCKS = 4_000
"""Blocks of one graph or stabilizer list."""

QUBITS = 200
"""Logical qubits of one code."""

WIDTH = 21
"""The logarithm of the most states in one layer of a trellis."""

PLANAR_BLOCKS = 2_500
"""Blocks of a code whose halves are too wide for a trellis, and planar."""

PAIR_WIDTH = 16
"""The same, where the trellis of teleportation pairs is searched."""

LISTED_BITS = 12
"""Bits of a task's value, up to which a posterior lists every value."""

TASK_BITS = 52
"""Bits of a task's value in the fast engine."""

COUNTING_STEPS = 2_000_000
"""Elementary steps in counting a large code's accessible sets."""

GRAPH_BLOCKS = 20
"""Blocks of a small code: one whose representatives, sets of blocks and sectors are listed."""

TRANSPORT_BLOCKS = 18
"""Blocks of a code whose teleportation pairs are listed."""

FUSION_BLOCKS = 12
"""Blocks of each module in a fusion."""

MASK_BLOCKS = 16
"""Blocks whose distribution of masks is listed."""

LEAVES = 20_000
"""Physical blocks of a concatenated code."""

DEPTH = 8

LATTICE_MODES = 400
"""Modes of a lattice that is built, with its phases."""

GENERATOR_MODES = 64
"""Modes of a supplied generator."""

EXTRA_ROWS = 100
"""Rows of a supplied generator beyond the number of its columns."""

SEARCH_MODES = 24
"""Modes of a lattice that is searched for a distance, a closest point or a wrapped sum."""

SEARCH_POINTS = 30_000_000
"""Lattice points that one certified computation may visit."""

TIED_POINTS = 70_000
"""Points of one coset that may tie for closest."""

JOINT_SECTORS = 2**13
"""Sectors that one group of correlated blocks can reach, each needing its own lattice search."""

LEAST_POPULATION = 1024
"""Modules at each level of a threshold's estimate."""

DIGITS = 2_000

EXPONENT = 300
"""A nonzero number lies between 10^-EXPONENT and 10^EXPONENT in size."""

NUMBER_CHARACTERS = 4_000
