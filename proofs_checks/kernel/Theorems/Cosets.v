(* A block of one mode in any basis and at any residual. Definitions: Model/Cosets.v and Model/Blocks.v. *)
From Coq Require Import Reals.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Model.Cosets.
From GraphGKP Require Lemmas.Blocks Lemmas.Cosets.
Local Open Scope R_scope.

(* For any lattice and covariance, the channel of the Gaussian sums on the decoder's cell is that of a plane. *)
Theorem cell_is_a_plane c g : is_definite c -> (flips_first c || flips_second c)%bool = true -> score g ->
  let p := plane_of (first c) (cross c) (second c) (flips_first c) (flips_second c) in is_plane p /\ coset_channel c g = plane_channel p g.
Proof.
intros D F G; split; [|now apply Lemmas.Cosets.cell_is_plane].
exact (proj1 (Lemmas.Blocks.lattice_is_plane _ _ _ _ _ (proj1 D) (Rminus_gt _ _ (proj2 D)) F)).
Qed.

(* That channel is the same in every basis of the lattice. *)
Theorem channel_ignores_basis c g a b a' b' : is_definite c -> (flips_first c || flips_second c)%bool = true -> score g ->
  Z.abs (a * b' - b * a') = 1%Z -> coset_channel (rebased c a b a' b') g = coset_channel c g.
Proof. intros; now apply Lemmas.Cosets.any_basis. Qed.

(* Moving the residual by a logical displacement only permutes the letters' weights, so one cell stands for every residual. *)
Theorem residuals_repeat rule c letter u v j k : is_definite c ->
  letter_weight rule c letter (u + IZR j) (v + IZR k) =
  letter_weight rule c (xorb (fst letter) (Z.odd j), xorb (snd letter) (Z.odd k)) u v.
Proof. apply Lemmas.Cosets.letters_moved. Qed.

(* The same holds where only each letter's largest terms are kept. *)
Theorem kept_terms_repeat n c letter u v j k :
  kept_weight n c letter (u + IZR j) (v + IZR k) = kept_weight n c (xorb (fst letter) (Z.odd j), xorb (snd letter) (Z.odd k)) u v.
Proof. apply Lemmas.Cosets.kept_moved. Qed.

(* No residual makes a block certain: each letter weighs at least a fixed share of any other. *)
Theorem odds_are_bounded c : is_definite c -> exists2 floor, 0 < floor &
  forall u v letter other, floor * letter_weight Exact c other u v <= letter_weight Exact c letter u v.
Proof. apply Lemmas.Cosets.odds_bounded. Qed.
