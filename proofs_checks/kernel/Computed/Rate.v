(* The two entropies of one rectangular:3 block at sigma 0.6066, each enclosed by Interval's quadrature. *)
From Coq Require Import Reals List Lra ssreflect.
From Coquelicot Require Import Coquelicot.
From Interval Require Import Tactic.
From GraphGKP Require Import Model.Gaussian Model.Figures Lemmas.GaussianIntegral Lemmas.Wrapped Lemmas.Entropy.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma between d n low high : 0 < d -> far_peaks d (INR n + 1 / 4) <= 1e-11 ->
  low <= truncated_entropy d n 0 -> truncated_entropy d n 1e-11 <= high -> exists H, flip_entropy d H /\ low <= H <= high.
Proof. by move=> Hd /(entropy_enclosed d n _ Hd) [H [? ?]] *; exists H; split=> //; lra. Qed.

Ltac expose := cbv - [Rplus Rminus Rmult Rdiv Rinv Ropp pow IZR Rle Rlt exp ln sqrt PI RInt Q2R R_CompleteNormedModule].
Ltac enclose d n :=
  apply: (between d n); expose; [interval|interval|integral with (i_degree 10, i_fuel 60)..].

Lemma entropy_of_p : exists H, flip_entropy (sharpness (/ 3) (0.6066 ^ 2)) H /\ 0.9543309218 <= H <= 0.9543309234.
Proof. enclose (sharpness (/ 3) (0.6066 ^ 2)) 2%nat. Qed.
Lemma entropy_of_q : exists H, flip_entropy (sharpness 3 (0.6066 ^ 2)) H /\ 0.0456227748 <= H <= 0.0456227764.
Proof. enclose (sharpness 3 (0.6066 ^ 2)) 1%nat. Qed.

Lemma rate_enclosed : 1 / sqrt (exp 1) < 0.6066 /\ exists rate, rectangular_rate 3 0.6066 rate /\ 0.0000463 <= rate <= 0.00004631.
Proof.
split; first interval.
have [Hq [? ?]] := entropy_of_q; have [Hp [? ?]] := entropy_of_p.
by exists (1 - Hq - Hp); split; [exists Hq, Hp|lra].
Qed.
