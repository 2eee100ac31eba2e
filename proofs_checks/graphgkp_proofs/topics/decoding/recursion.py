"""Concatenation: the recursive lattice, and the recursion of posteriors."""

from itertools import product

from flint import fmpz_mat

from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import StabilizerCode, flatten, graph_code
from graphgkp.exact.codes.graph import rooted_graph
from graphgkp.exact.lattices.compilation import compile_levels
from graphgkp.exact.noise.channel import noisy_blocks
from graphgkp.exact.recursion.devices import faulty_state
from graphgkp.exact.recursion.run import run_protocol
from graphgkp.exact.strategy import ChildMode, Rule, Strategy, Task
from graphgkp_proofs.claim import Evidence, claim, graph_claim, require
from graphgkp_proofs.tools.definition import (
    RESIDUALS,
    STATED_RECORD,
    VARIANCE,
    label_weights,
    pushed,
    same_distribution,
)
from graphgkp_proofs.tools.points import square_steps


def _require_flat(levels: tuple[StabilizerCode, ...]) -> None:
    """The lattice has determinant 2, and each signed generator is a signed stabilizer of the flat code."""
    compiled, flat = compile_levels(levels, "square"), flatten(levels)
    rows = square_steps(compiled.lattice.generator)
    require(abs(fmpz_mat(rows).det()) == 2 * 2**flat.blocks and compiled.lattice.dimension == 2, "|det M| = 2")
    index = 2 ** len(rows) // fmpz_mat(compiled.hermite).det()
    require(index == 2 ** (levels[0].blocks - 1), "the children's product has index 2^(n-1)", index=index)
    for row, phase in zip(rows, compiled.lattice.phases, strict=True):
        label = gf2.pack(x % 2 for x in row)
        require(not flat.syndrome(label) and not flat.logical_class(label), "a row is in the flat lattice", row=row)
        on_combs = sum(a * b // 2 for a, b in zip(row[::2], row[1::2], strict=True))
        require((phase + on_combs) % 2 == flat.signed(label).sign, "it has the flat code's sign", row=row)


@graph_claim(
    "As the outer code, over triangles of square blocks.",
    kernel="concatenation_determinant compiled_decomposition concatenation_is_flat_code",
)
def recursive_lattice(code: StabilizerCode) -> None:
    """The level-2 lattice has index 2^(n-1) over its children and |det M| = 2. Its stabilizer group is that of the flat
    code (RECUR-1, RECUR-2).
    """
    _require_flat((code, graph_code("triangle")))


@claim(
    Evidence.EXHAUSTIVE,
    "Every two of the three worked examples, in both orders; the triangle to depth 5; and a depth-2 triangle on mixed "
    "blocks.",
    kernel="concatenation_determinant compiled_determinant compiled_decomposition concatenation_is_flat_code",
    quick=False,
)
def deeper_lattices() -> None:
    """The same holds for other children and greater depths, and mixed blocks keep the dimension 2 (RECUR-2)."""
    examples = [graph_code(name) for name in ("triangle", "decorated-pentagon", "cube")]
    for levels in (*product(examples, repeat=2), *((examples[0],) * depth for depth in (3, 4, 5))):
        _require_flat(levels)
    mixed = compile_levels(examples[:1] * 2, ["square", "hex", "d4", "rectangular:3"])
    require(mixed.lattice.dimension == 2, "mixed blocks hold one qubit")


@claim(
    Evidence.CERTIFIED,
    f"The exact rule at {STATED_RECORD}: X, Y and Z on a three-block star over triangles, in both child modes.",
    kernel="recursion_gives_the_flat_posterior",
    quick=False,
)
def posterior_recursion() -> None:
    """On independent blocks, read without noise, with the exact rule and no thresholds, passing posteriors up the
    levels gives the posterior of the flat code on the same measurements (RECUR-3, RECUR-4, RECUR-5).
    """
    levels = (graph_code(rooted_graph([(0, 1), (0, 2), (0, 3)])), graph_code("triangle"))
    flat, noisy, error = flatten(levels), noisy_blocks("square", VARIANCE, 2), pauli.label_of("XIIZYI")
    for task, mode in product((Task.X, Task.Y, Task.Z), ChildMode):
        device = faulty_state([*flat.checks, flat.logical(task.letter)], error)
        run = run_protocol(levels, noisy, RESIDUALS[:6], Strategy(task=task, children=mode), device)
        branch = require_branch(flat, task, run.word)
        weights = enumerate(label_weights(6, Rule.EXACT))
        kept = {u ^ error: weight for u, weight in weights if not branch.observed_syndrome(u ^ error)}
        same_distribution(run.posterior or {}, pushed(kept, branch.transfer), "they agree", task=task, mode=mode)
