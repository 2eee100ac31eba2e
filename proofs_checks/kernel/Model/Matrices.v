(* Paulis and measurements as explicit matrices (PAULI-3, BRANCH-6). Every entry is a Gaussian integer. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli.

Record complex := Complex { re : Z; im : Z }.
Definition c0 := Complex 0 0.
Definition c1 := Complex 1 0.
Definition cadd (a b : complex) := Complex (re a + re b) (im a + im b).
Definition cmul (a b : complex) := Complex (re a * re b - im a * im b) (re a * im b + im a * re b).
Definition i_to (k : Z) : complex :=
  match (k mod 4)%Z with 0%Z => c1 | 1%Z => Complex 0 1 | 2%Z => Complex (-1) 0 | _ => Complex 0 (-1) end.
Definition minus_one_to (s : bool) : complex := if s then Complex (-1) 0 else c1.

(* A 2 x 2 matrix, by row and column. *)
Definition matrix2 := bool -> bool -> complex.
Definition product2 (A B : matrix2) : matrix2 :=
  fun r c => cadd (cmul (A r false) (B false c)) (cmul (A r true) (B true c)).
Definition matrix_I : matrix2 := fun r c => if r == c then c1 else c0.
Definition matrix_X : matrix2 := fun r c => if r == c then c0 else c1.
Definition matrix_Z : matrix2 := fun r c => if r == c then minus_one_to r else c0.

(* i^(xz) X^x Z^z. *)
Definition letter_matrix (a : letter) : matrix2 := fun r c =>
  cmul (i_to (Z.b2z (a.1 && a.2)))
       (product2 (if a.1 then matrix_X else matrix_I) (if a.2 then matrix_Z else matrix_I) r c).

(* An operator on n qubits is a 2^n x 2^n matrix, whose rows and columns are lists of n bits. *)
Definition operator := seq bool -> seq bool -> complex.
Definition scaled (k : complex) (A : operator) : operator := fun r c => cmul k (A r c).
Definition product (n : nat) (A B : operator) : operator :=
  fun r c => foldr cadd c0 [seq cmul (A r k) (B k c) | k <- bitstrings n].
Definition kronecker (A : matrix2) (B : operator) : operator :=
  fun r c => cmul (A (head false r) (head false c)) (B (behead r) (behead c)).
Definition tensor (factors : seq matrix2) : operator := foldr kronecker (fun _ _ => c1) factors.

(* P(u), and (-1)^s P(u). *)
Definition pauli_matrix (u : word) : operator := tensor (map letter_matrix u).
Definition signed_matrix (p : signed) : operator := scaled (minus_one_to p.1) (pauli_matrix p.2).

(* Up to a factor 2 a block, the projector of a measurement word on its outcomes: I + (-1)^outcome P on a measured
   block, and I on the others. *)
Definition letter_projector (a : letter) (outcome : bool) : matrix2 := fun r c =>
  if occupied a then cadd (matrix_I r c) (cmul (minus_one_to outcome) (letter_matrix a r c)) else matrix_I r c.
Definition projector (w : word) (outcomes : seq bool) : operator :=
  tensor [seq letter_projector x.1 x.2 | x <- zip w outcomes].
