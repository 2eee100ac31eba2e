(* The errata about real vectors, sums and integrals: each counterexample, and the mended statement. *)
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Modes.
From GraphGKP Require Lemmas.Combs Lemmas.Modes.
Import ListNotations.
Local Open Scope R_scope.

(* A square block has a centred syndrome whose pure error is not in [-a/2, a/2)^2. *)
Theorem square_cell_counterexample : exists s1 s2 v,
  centred s1 /\ centred s2 /\ pure_error_of Square s1 s2 v /\ ~ v 0%nat < 1 / sqrt 2 / 2.
Proof. apply Lemmas.Modes.square_cell_fails. Qed.

(* Every such pure error is in (-a/2, a/2] x [-a/2, a/2). *)
Theorem square_cell_repaired s1 s2 v : centred s1 -> centred s2 -> pure_error_of Square s1 s2 v ->
  let a := 1 / sqrt 2 in - a / 2 < v 0%nat <= a / 2 /\ - a / 2 <= v 1%nat < a / 2.
Proof. apply Lemmas.Modes.square_cell. Qed.

(* A hexagonal block has a centred syndrome whose pure error is not a shortest displacement with that syndrome. *)
Theorem hexagonal_cell_counterexample : exists s1 s2 v w, centred s1 /\ centred s2 /\
  pure_error_of Hexagonal s1 s2 v /\ has_syndrome Hexagonal s1 s2 w /\ squared_length w < squared_length v.
Proof. apply Lemmas.Modes.hexagonal_voronoi_fails. Qed.

(* On a square block it is always a shortest one. *)
Theorem square_cell_is_voronoi s1 s2 v w : centred s1 -> centred s2 -> pure_error_of Square s1 s2 v ->
  has_syndrome Square s1 s2 w -> squared_length v <= squared_length w.
Proof. apply Lemmas.Modes.square_voronoi. Qed.

(* On a square block observed along (1, sqrt(2)), no lattice vector is invisible, and the sum diverges. *)
Theorem quotient_sum_diverges variance : 0 < variance ->
  let seen k := let v := combination 2 (generator Square) (coordinate k) in v 0%nat + sqrt 2 * v 1%nat in
  (forall k, integer_point 2 k -> seen k = 0 -> k = [0; 0]%Z) /\
  ~ converges (integer_point 2) (fun k => gauss (seen k ^ 2 / variance)).
Proof. apply Lemmas.Modes.irrational_direction. Qed.

(* With a uniform prior on the joint densities, a block that is always erased would have the erasure probability 1/4. *)
Theorem erasure_prior_counterexample d : 0 < d ->
  is_RInt (fun q => RInt (class_densities (1 / 4) d q) (- (1 / 4)) (1 / 4)) (- (1 / 4)) (1 / 4) (1 / 4).
Proof. intro; now apply Combs.square_mass. Qed.

(* On two hexagonal blocks the displacement (f, e - f) moves neither q- nor p+, yet it flips ZZ. *)
Theorem bell_homodyne_counterexample :
  let e := logical_shift Hexagonal 1 0 in let f := logical_shift Hexagonal 0 1 in let v := f in let w j := e j - f j in
  v 0%nat - w 0%nat = 0 /\ v 1%nat + w 1%nat = 0 /\ 2 * (symplectic f v - symplectic f w) = 1.
Proof. apply Lemmas.Modes.homodyne_fails. Qed.

(* On two square blocks q- and p+ give a displacement's pairings with the parities (f, -f) and (e, e). *)
Theorem bell_homodyne_on_squares v w : let e := logical_shift Square 1 0 in let f := logical_shift Square 0 1 in
  2 * (symplectic f v - symplectic f w) = - sqrt 2 * (v 0%nat - w 0%nat) /\
  2 * (symplectic e v + symplectic e w) = sqrt 2 * (v 1%nat + w 1%nat).
Proof. apply Lemmas.Modes.homodyne_on_squares. Qed.
