(* What a certificate says of a vector of `local_posterior` or `decode` (LOCAL-2, BRANCH-6, FRAME-2, VERIFY-1). *)
From Coq Require Import Reals List.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors.
From GraphGKP Require Import Model.Gaussian Model.Modes Model.Decoding.

(* [Digits m e] is m 10^e. The value lies within 0.51 of a unit in the last place of m. *)
Record digits := Digits { mantissa : Z; exponent : Z }.
Definition rounds_to (x : R) (d : digits) : Prop :=
  (Rabs (x / powerRZ 10 (exponent d) - IZR (mantissa d)) <= 51 / 100)%R.

(* The posterior of I, X, Z and Y on one block. *)
Definition local_posterior (r : rule) (m : mode) (a : letter) : R :=
  (class_weight r m a / finite_sum (class_weight r m) four_letters)%R.
Definition local_posterior_is r m (expected : seq digits) : Prop :=
  Forall2 rounds_to (map (local_posterior r m) four_letters) expected.

(* A task is to measure a logical, or to teleport with the pair (q_X, q_Z). *)
Inductive question := Outcome of letter | Frame of word & word.
Record shot := Shot { shot_graph : graph; modes : seq mode; outer : readout; asked : question }.

Section Shot.
Variable s : shot.
Let c := graph_code (shot_graph s).
Let w := bases (outer s).
Let measured_representatives := branch_fiber c w (fun _ => false).

(* The answers, each as tests of the error: the outcomes 0 and 1, or the frames I, X, Z and Y. *)
Definition answers : seq (seq test) :=
  match asked s with
  | Outcome a => [seq [:: test_of c (outer s) b (head [::] (measured_representatives a))] | b <- [:: false; true]]
  | Frame qx qz => [seq [:: (qz, f.1); (qx, f.2)] | f <- four_letters]
  end.

(* The word measures a representative, or all of a pair but for one unmeasured block, the output. *)
Definition performs_task : bool :=
  match asked s with
  | Outcome a => measured_representatives a != [::]
  | Frame qx qz =>
    has (fun o => [&& nth pI w o == pI, qx \in branch_fiber c w (pred1 o) pX & qz \in branch_fiber c w (pred1 o) pZ])
      (iota 0 (blocks c))
  end.
Definition possible_shot : bool :=
  [&& valid c, size (modes s) == blocks c, size w == blocks c, size (results (outer s)) == blocks c & performs_task].

Definition decoded (r : rule) : seq test -> R :=
  posterior (class_weight r) c (linear_section c) r uniform (modes s) (observed_checks c (outer s)).
Definition decode_is r (expected : seq digits) : Prop :=
  possible_shot /\ Forall2 rounds_to (map (decoded r) answers) expected.
End Shot.
