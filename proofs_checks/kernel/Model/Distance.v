(* Euclidean lengths in a register (LATTICE-10). *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Lattice.
Local Open Scope ring_scope.

Definition squared_norm {R : realFieldType} {N} (x : 'rV[R]_N) : R := (x *m x^T) 0 0.

(* d is the squared length of a shortest vector in the class of u. *)
Definition shortest_in_class {R : realFieldType} {N} (P : register R N) (u : word) (d : R) : Prop :=
  (exists2 x, in_class P u x & squared_norm x = d) /\ forall x, in_class P u x -> d <= squared_norm x.
