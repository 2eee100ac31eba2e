(* Blocks of one mode under Gaussian noise, and the weights of their classes (LATTICE-6, LATTICE-8, LOCAL-1). *)
From Coq Require Import Reals QArith List.
From GraphGKP Require Import Model.Gaussian.
Local Open Scope R_scope.

Inductive shape := Square | Hexagonal.

Definition pair_vector (q p : R) (j : nat) : R := match j with O => q | _ => p end.
Definition pair_rows (first second : nat -> R) (i : nat) : nat -> R := match i with O => first | _ => second end.

(* The rows of the generator M. The logicals e and f are half the first and half the second. *)
Definition generator (s : shape) : nat -> nat -> R :=
  match s with
  | Square => pair_rows (pair_vector (sqrt 2) 0) (pair_vector 0 (sqrt 2))
  | Hexagonal => let unit := 1 / sqrt (sqrt 3) in
                 pair_rows (pair_vector (2 * unit) 0) (pair_vector unit (sqrt 3 * unit))
  end.
Definition logical_shift (s : shape) (x z : R) : nat -> R := combination 2 (generator s) (pair_vector (x / 2) (z / 2)).

(* <v, w> = v^T J w. The syndrome of v is M J v modulo 1, and the pure error (M J)^-1 s has M J v = s exactly. *)
Definition symplectic (v w : nat -> R) : R := v 0%nat * w 1%nat - v 1%nat * w 0%nat.
Definition pure_error_of (s : shape) (s1 s2 : R) (v : nat -> R) : Prop :=
  symplectic (generator s 0) v = s1 /\ symplectic (generator s 1) v = s2.
Definition has_syndrome (s : shape) (s1 s2 : R) (v : nat -> R) : Prop :=
  exists k1 k2, pure_error_of s (s1 + IZR k1) (s2 + IZR k2) v.
Definition centred (x : R) : Prop := - (1 / 2) <= x < 1 / 2.
Definition squared_length (v : nat -> R) : R := v 0%nat ^ 2 + v 1%nat ^ 2.

(* A block with its record: the covariance of its noise, and its residual. *)
Record mode := Mode { shape_of : shape; var_q : Q; cov_qp : Q; var_p : Q; residual_q : Q; residual_p : Q }.

Definition positive_covariance (m : mode) : Prop :=
  0 < Q2R (var_p m) /\ Q2R (cov_qp m) ^ 2 < Q2R (var_q m) * Q2R (var_p m).
Definition inverse_covariance (m : mode) : nat -> nat -> R :=
  let a := Q2R (var_q m) in let b := Q2R (cov_qp m) in let c := Q2R (var_p m) in let det := a * c - b * b in
  pair_rows (pair_vector (c / det) (- b / det)) (pair_vector (- b / det) (a / det)).

(* W(x, z): the sum, or the largest term, of the Gaussian over all of residual + x e + z f + the lattice. *)
Definition class_weight (r : rule) (m : mode) (class : bool * bool) : R :=
  let shift := logical_shift (shape_of m) (IZR (Z.b2z (fst class))) (IZR (Z.b2z (snd class))) in
  let offset j := pair_vector (Q2R (residual_q m)) (Q2R (residual_p m)) j + shift j in
  weight_over r (integer_point 2) (coset_term 2 2 (inverse_covariance m) (generator (shape_of m)) offset).
