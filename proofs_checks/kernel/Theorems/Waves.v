(* Displacement operators, and the Bell record of two square blocks. Definitions: Model/Waves.v. *)
From Coq Require Import Reals.
From Coquelicot Require Import Complex.
From GraphGKP Require Import Model.Gaussian Model.Waves.
From GraphGKP Require Lemmas.Waves.
Local Open Scope R_scope.

(* On any wavefunction of any number of modes, D(v) D(w) is exp(-i pi <v, w>) D(v + w), and exp(-2 i pi <v, w>) D(w) D(v). *)
Theorem weyl_relations n v w psi x : let both := displaced n v (displaced n w psi) x in
  both = (exp_i (- PI * symplectic_product n v w) * displaced n (vector_sum v w) psi x)%C /\
  both = (exp_i (- 2 * PI * symplectic_product n v w) * displaced n w (displaced n v psi) x)%C.
Proof. split; [apply Lemmas.Waves.product_law|apply Lemmas.Waves.commutation_law]. Qed.

(* The rows q- and p+ are orthonormal. *)
Theorem homodyne_rows_are_orthonormal i j : (i < 2)%nat -> (j < 2)%nat ->
  homodyne i (homodyne_row j) = if Nat.eqb i j then 1 else 0.
Proof. apply Lemmas.Waves.rows_orthonormal. Qed.

(* On square blocks, with one variance on both readings, under either rule and at any record, the weight of what a Bell sector shows the two homodynes is a product of two combs. *)
Theorem bell_weight_is_two_combs r variance q p xx zz : 0 < variance ->
  weight_over r (fun y => exists v, in_bell_sector xx zz v /\ fst y = homodyne 0 v /\ snd y = homodyne 1 v)
    (fun y => gauss (((q + fst y) ^ 2 + (p + snd y) ^ 2) / variance))
  = comb_weight r variance (q + half_if zz) * comb_weight r variance (p + half_if xx).
Proof. apply Lemmas.Waves.bell_weight. Qed.

(* With one homodyne it is that one's comb, which does not depend on the other parity. *)
Theorem one_homodyne_is_one_comb r variance x xx zz (first : bool) : 0 < variance ->
  weight_over r (fun y => exists v, in_bell_sector xx zz v /\ y = homodyne (if first then 0 else 1)%nat v)
    (fun y => gauss ((x + y) ^ 2 / variance))
  = comb_weight r variance (x + half_if (if first then zz else xx)).
Proof. apply Lemmas.Waves.one_reading. Qed.
