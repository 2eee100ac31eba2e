(* The cube's threshold for the exact rule on the flat code. Definitions: Model/Concatenation.v. *)
From Coq Require Import Reals List Lra.
From GraphGKP Require Import Model.Bounds Model.Modules Model.Figures Model.Concatenation.
From GraphGKP Require Lemmas.Concatenation Computed.CubeThreshold.
Import ListNotations.
Local Open Scope R_scope.

(* For any nonzero columns, repeated at every level with one channel on every block, the flat code has the channel that
   comes of iterating one module. *)
Theorem flat_code_is_the_iterated_module checks code depth block :
  Forall (fun column => 0 < column < 2 ^ S checks)%nat code -> proper block ->
  let (bits, columns) := flat_code checks code depth in
  alike (on_columns bits columns block) (Nat.iter depth (on_columns (S checks) code) block).
Proof. intro H; exact (Lemmas.Concatenation.flat_is_iterated H depth block). Qed.

(* The cube is such a code, and its first level is itself. Two levels of a pair under one check are four blocks under three. *)
Example flat_codes : Forall (fun column => 0 < column < 2 ^ 4)%nat cube_columns /\
  flat_code 3 cube_columns 1 = (4%nat, cube_columns) /\ flat_code 1 [2; 3]%nat 2 = (4, [4; 6; 8; 11])%nat.
Proof. split; [exact Lemmas.Concatenation.cube_acts|split; reflexivity]. Qed.

(* At any noise and depth, the exact rule on the flat cube does no worse than the iterated module on eight bins. *)
Theorem exact_rule_beats_the_bins sigma loss in_z depth : 0 < lossy_variance sigma loss ->
  0 <= flat_cube_failure sigma loss in_z depth <= cube_failure sigma loss depth.
Proof. exact (Lemmas.Concatenation.flat_cube_is_no_worse sigma loss in_z depth). Qed.

(* So on square blocks at sigma 0.15 and any loss up to 0.254, it fails at depth n + 9 with a chance of at most 0.99^n. *)
Theorem flat_cube_threshold loss in_z n : 0 <= loss <= 0.254 -> 0 <= flat_cube_failure 0.15 loss in_z (n + 9) <= 0.99 ^ n.
Proof.
intro L; destruct (exact_rule_beats_the_bins 0.15 loss in_z (n + 9)) as [low high].
- apply Rplus_lt_le_0_compat; [|apply Rle_mult_inv_pos]; lra.
- exact (conj low (Rle_trans _ _ _ high (proj2 (CubeThreshold.cube_converges loss L n)))).
Qed.
