"""The kernel's model of the bounds against the Python, and its two certified figures (BOUND-5, BOUND-6, PROOF-3)."""

import shutil
from fractions import Fraction

import numpy as np
import pytest

from graphgkp.bounds.failure import words
from graphgkp.bounds.failure.channels import Channel
from graphgkp.bounds.failure.combining import Combiner, bit_of
from graphgkp.bounds.rounding import Side
from graphgkp_proofs.coq.build import built, coqc, kernel_path
from graphgkp_proofs.coq.programs import Rejected
from proofs.mutating import mutated

pytestmark = pytest.mark.kernel

COLUMNS = (3, 2, 3)
OUTPUTS = [[(40, 1), (16, 7)], [(50, 2), (7, 5)], [(57, 7)]]
"""Each block's channel, in 64ths."""

HEADER = """From Coq Require Import Reals List Lra FunctionalExtensionality.
From Interval Require Import Tactic.
From GraphGKP Require Import Model.Bounds.
Import ListNotations.
Open Scope R_scope.
Lemma least : Rmin = fun a b => (a + b - Rabs (a - b)) / 2.
Proof. extensionality a; extensionality b; unfold Rmin, Rabs; destruct Rle_dec, Rcase_abs; lra. Qed.
Ltac evaluate := cbv - [Rplus Rmult Rdiv Rinv Rmin Rle IZR sqrt]; rewrite ?least; cbv beta; interval with (i_prec 80).
"""


def _changed(folder, file, old, new):
    source = shutil.copytree(kernel_path(), folder / "kernel")
    text = (source / file).read_text()
    assert text.count(old) == 1
    (source / file).write_text(text.replace(old, new))
    return source


def _tie(source=None):
    """Coq proves that each of the model's values lies in the narrow interval that the Python gives it."""
    bits = [bit_of(Channel(*np.transpose(own) / 64)) for own in OUTPUTS]
    ends = [Combiner(side, 1e6, 256, lambda _: None)(COLUMNS, bits).channel.risk(side) for side in Side]
    union = words.union_bound(COLUMNS, [bit.bhattacharyya for bit in bits])
    voted = words.pairwise_bound(COLUMNS, [bit.channel for bit in bits], 1e8)
    assert ends[1] - ends[0] < 1e-6
    claimed = {
        "failure (module (seq 0 4) blocks)": ends,
        "words (map (fun b => (fst b, bhattacharyya (snd b))) blocks) 1": (union - 1e-9, union),
        "pairwise blocks 1 (/ 2) (/ 2)": (0.99 * voted, voted),
    }
    channels = ("; ".join(f"({a} / 64, {b} / 64)" for a, b in own) for own in OUTPUTS)
    blocks = "; ".join(f"({column}%nat, [{channel}])" for column, channel in zip(COLUMNS, channels, strict=True))
    goals = (
        f"Goal {Fraction(low)} <= {value} <= {Fraction(high)}. evaluate. Qed." for value, (low, high) in claimed.items()
    )
    with built(["Model/Bounds.v"], source=source) as folder:
        (file := folder.parent / "Tie.v").write_text("\n".join([HEADER, f"Definition blocks := [{blocks}].", *goals]))
        coqc(folder, file)


def test_the_model_of_the_bounds_gives_the_pythons_values():
    _tie()


def test_a_fault_in_the_python_breaks_the_tie():
    fault = mutated("bounds.failure.channels", "Channel.risk", "cap * (self.right + self.wrong)", "cap * self.right")
    with fault, pytest.raises(Rejected, match="Numerical evaluation failed"):
        _tie()


def test_a_fault_in_the_model_breaks_the_tie(tmp_path):
    source = _changed(tmp_path, "Model/Bounds.v", "snd o * t (Nat.lxor s column)", "snd o * t (Nat.lor s column)")
    with pytest.raises(Rejected, match="Numerical evaluation failed"):
        _tie(source)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("Computed/Rate.v", "0.9543309218", "0.9543309318"),
        ("Computed/CubeThreshold.v", "340993", "340994"),
        ("Computed/CubeThreshold.v", "5.8838", "5.8839"),
    ],
)
def test_a_changed_digit_fails(tmp_path, file, old, new):
    with (
        pytest.raises(Rejected, match=file.partition("/")[2]),
        built([file], source=_changed(tmp_path, file, old, new)),
    ):
        pass
