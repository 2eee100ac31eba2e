"""The kernel's model of the bounds against the Python (BOUND-4, BOUND-5, BOUND-6, BOUND-11, BOUND-18).

Each tie gives some definitions, and an interval from the Python for each of some terms. Coq proves that they lie there.
"""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy
from flint import arb

from graphgkp import Noise, Task, graph_code
from graphgkp.bounds.error.approximation import Approximation, BlockWeights
from graphgkp.bounds.error.cell import _Cell
from graphgkp.bounds.failure import blocks, overlaps, words
from graphgkp.bounds.failure.channels import Channel
from graphgkp.bounds.failure.combining import Combiner, bit_of
from graphgkp.bounds.failure.modules import reading
from graphgkp.bounds.planar import independent_blocks
from graphgkp.bounds.rounding import Side
from graphgkp.exact.branches.branch import require_branch
from graphgkp.exact.codes import gf2, pauli
from graphgkp.exact.codes.code import flatten
from graphgkp_proofs.coq.build import built, coqc
from graphgkp_proofs.coq.programs import Rejected
from proofs.coq.changing import changed
from proofs.mutating import mutated

pytestmark = pytest.mark.kernel

MODELS = ["Model/Modules.v", "Model/Votes.v", "Model/Blocks.v", "Model/Boxes.v", "Model/Allowance.v"]
HEADER = """From Coq Require Import Reals List Lra FunctionalExtensionality.
From Coquelicot Require Import Coquelicot.
From Interval Require Import Tactic.
From GraphGKP Require Import Model.Bounds Model.Modules Model.Votes Model.Blocks Model.Boxes Model.Allowance.
Import ListNotations.
Open Scope R_scope.
Lemma lesser : Rmin = fun a b => (a + b - Rabs (a - b)) / 2.
Proof. extensionality a; extensionality b; unfold Rmin, Rabs; destruct Rle_dec, Rcase_abs; lra. Qed.
Lemma greater : Rmax = fun a b => (a + b + Rabs (a - b)) / 2.
Proof. extensionality a; extensionality b; unfold Rmax, Rabs; destruct Rle_dec, Rcase_abs; lra. Qed.
Ltac evaluate :=
  cbv - [Rplus Rminus Ropp Rmult Rdiv Rinv Rmin Rmax Rabs Rle Rlt_dec IZR sqrt exp ln PI RInt R_CompleteNormedModule];
  repeat match goal with |- context [Rlt_dec ?a ?b] =>
    destruct (Rlt_dec a b) as [H|H]; [try (exfalso; lra)|try (exfalso; lra)]; clear H end;
  repeat match goal with |- context [RInt ?f ?a ?b] =>
    let H := fresh in integral_intro (RInt f a b) with (i_relwidth 20) as H; revert H; generalize (RInt f a b) end;
  repeat match goal with |- context [exp ?a] =>
    let H := fresh in interval_intro (exp a) with (i_prec 80) as H; revert H; generalize (exp a) end;
  intros; rewrite ?lesser, ?greater; cbv beta; interval with (i_prec 80).
"""


def _near(value, share=1e-6):
    return value - abs(value) * share, value + abs(value) * share


def _listed(items):
    return "[" + "; ".join(items) + "]"


def module_tie():
    """Three unlike blocks, whose channels are in 64ths."""
    columns, outputs = (3, 2, 3), [[(40, 1), (16, 7)], [(50, 2), (7, 5)], [(57, 7)]]
    bits = [bit_of(Channel(*np.transpose(own) / 64)) for own in outputs]
    ends = [Combiner(side, 1e6, 256, lambda _: None)(columns, bits).channel.risk(side) for side in Side]
    union = words.union_bound(columns, [bit.bhattacharyya for bit in bits])
    voted = words.pairwise_bound(columns, [bit.channel for bit in bits], 1e8)
    votes = overlaps._Votes([bit.channel for bit in bits], math.log(40), 96, 2)
    assert ends[1] - ends[0] < 1e-6
    channels = (_listed(f"({a} / 64, {b} / 64)" for a, b in own) for own in outputs)
    listed = _listed(f"({column}%nat, {channel})" for column, channel in zip(columns, channels, strict=True))
    ballots = (_listed(f"({a} / 64, {b} / 64, {round(100 * math.log(a / b))})" for a, b in own) for own in outputs)
    voting = _listed(f"({column}%nat, {own})" for column, own in zip(columns, ballots, strict=True))
    return f"Definition blocks := {listed}.", {
        "failure (module (seq 0 4) blocks)": ends,
        "words (map (fun b => (fst b, bhattacharyya (snd b))) blocks) 1": (union - 1e-9, union),
        f"outvoted {voting} 1 0": (0.99 * voted, voted),
        "word_overlap (map snd blocks) 3 6": _near(votes.overlap((0, 1, 0), (1, 0, 0), (0, 0, 1)), 0.005),
    }


def cell_tie():
    """One cell of a sheared plane. Coq lists only the points that matter to six digits."""
    cosets = blocks.Cosets(sympy.ImmutableMatrix([[36, 18], [18, 34]]), (1, 1))
    tables, cell = blocks._plane_tables(cosets, 4.5 / 180), 2 * 2 + 1
    definition = (
        "Definition cell bit := plane_table (Plane 6 3 5 true true) bit 12 ((-1)%Z, 2%nat) "
        "(fun _ => (12, ((-1)%Z, 2%nat))) 0 (3 / 2) (5 / 4) (5 / 2)."
    )
    claimed = {
        f"{field} (cell {bit})": _near(values[cell], 1e-4)
        for bit, table in zip(("false", "true"), tables, strict=True)
        for field, values in table._asdict().items()
    }
    return definition, claimed | {"far_density 2 (1 / 2)": _near(float(blocks._tail(2, arb(0.5))))}


def box_tie():
    """The letters that do not flip X, on a hexagonal block of which the decoder keeps one term, and Coq four."""
    [noisy] = independent_blocks(Noise(sigma="0.35").on("hex", 1))
    weights = BlockWeights(noisy, Approximation(terms=1))
    cell, centre, radii = _Cell(weights, pauli.X), np.array([[0.75, -0.5]]), np.array([0.125, 0.0625])
    exponents, terms = weights.exponents(centre)[0], []
    for letter in cell.groups[0]:
        largest = np.argsort(-exponents[letter])[:4]
        numbers = np.column_stack([weights.constants[letter], weights.slopes[letter]])[largest]
        terms.append(["Linear ({:.10f}) ({:.10f}) ({:.10f})".format(*own) for own in numbers])
    leading = terms[exponents[cell.groups[0]].max(axis=1).argmax()][0]
    exact, assumed = (cell._grouped(at(centre)) for at in (weights.exact, weights.assumed))
    place, scale = "(3 / 4) (- 1 / 2)", np.abs(weights.constants).max() + 2 * weights.steepest
    claimed = {
        f"log_weight (concat group) {place}": exact.value[0, 0],
        f"mean_slope along_p (concat group) {place}": exact.gradient[0, 0, 1],
        f"kept_log_weight 1 group {place}": assumed.value[0, 0],
        f"allowance ({Fraction(scale)}) {exponents.shape[1]}": weights.slack,
    }
    for side in Side:
        share = f"dropped_share ({side.value}) 1 ({leading}) {place} (1 / 8) (1 / 16) group"
        claimed[share] = cell._dropped(centre, radii, side)[0, 0]
    return f"Definition group := {_listed(map(_listed, terms))}.", {x: _near(y, 1e-5) for x, y in claimed.items()}


def _hold(tie, source=None):
    definitions, claimed = tie()
    goals = (f"Goal {Fraction(low)} <= {x} <= {Fraction(high)}. evaluate. Qed." for x, (low, high) in claimed.items())
    with built(MODELS, source=source) as folder:
        (file := folder.parent / "Tie.v").write_text("\n".join([HEADER, definitions, *goals]))
        coqc(folder, file)


@pytest.mark.parametrize("tie", [module_tie, cell_tie, box_tie])
def test_the_model_of_the_bounds_gives_the_pythons_values(tie):
    _hold(tie)


@pytest.mark.parametrize(
    ("tie", "fault"),
    [
        (module_tie, ("failure.channels", "Channel.risk", "cap * (self.right + self.wrong)", "cap * self.right")),
        (cell_tie, ("failure.blocks", "_plane_tables", "row * shear", "-row * shear")),
        (box_tie, ("error.cell", "_Cell._dropped", "values - side * swing", "values + side * swing")),
    ],
)
def test_a_fault_in_the_python_breaks_the_tie(tie, fault):
    with mutated(f"bounds.{fault[0]}", *fault[1:]), pytest.raises(Rejected, match="Numerical evaluation failed"):
        _hold(tie)


@pytest.mark.parametrize(
    ("tie", "fault"),
    [
        (module_tie, ("Model/Bounds.v", "snd o * t (Nat.lxor s column)", "snd o * t (Nat.lor s column)")),
        (cell_tie, ("Model/Blocks.v", "(c + IZR r * height p)", "(c - IZR r * height p)")),
        (box_tie, ("Model/Boxes.v", "Rmax (w + kept", "Rmin (w + kept")),
    ],
)
def test_a_fault_in_the_model_breaks_the_tie(tmp_path, tie, fault):
    with pytest.raises(Rejected, match="Numerical evaluation failed"):
        _hold(tie, changed(tmp_path, *fault))


CUBE_COLUMNS, CUBE_WORDS = [2, 4, 8, 7, 14, 13, 11], {"X": "ZXZXZXZ", "Z": "XZXZXZX"}


def _two_levels(columns):
    """`flat_code 3 columns 2`. Coq counts in unary, so it can evaluate that on a few of the cube's columns alone."""
    return [outer * (inner & 1) ^ inner >> 1 << 4 + 3 * k for k, outer in enumerate(columns) for inner in columns]


def test_the_kernels_flat_cube_is_the_engines():
    """PROOF-3."""
    few = CUBE_COLUMNS[3:6]
    expected = f"(13, {_listed(map(str, _two_levels(few)))})"
    goal = f"flat_code 3 {_listed(map(str, few))} 2 = {expected} /\\ cube_columns = {_listed(map(str, CUBE_COLUMNS))}"
    header = (
        "From GraphGKP Require Import Model.Figures Model.Concatenation. Require Import List. Import ListNotations."
    )
    with built(["Model/Concatenation.v"]) as folder:
        (file := folder.parent / "Tie.v").write_text(f"{header}\nGoal {goal}. vm_compute; split; reflexivity. Qed.")
        coqc(folder, file)

    word = pauli.label_of("".join(CUBE_WORDS[letter] for letter in CUBE_WORDS["X"]))
    read = reading(require_branch(flatten((graph_code("cube"),) * 2), Task.X, word))
    outcome, *checks = gf2.transpose([column for _, column in sorted(zip(read.blocks, read.columns, strict=True))], 25)
    its_outcome, *its_checks = gf2.transpose(_two_levels(CUBE_COLUMNS), 25)
    spans = [checks, its_checks, [*checks, *its_checks, outcome ^ its_outcome], [*checks, outcome]]
    assert [len(gf2.echelon(rows)) for rows in spans] == [24, 24, 24, 25]
