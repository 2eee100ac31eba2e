(* Euclidean lengths in a register (LATTICE-10). *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Lattice.
Local Open Scope ring_scope.

Definition squared_norm {R : realFieldType} {N} (x : 'rV[R]_N) : R := (x *m x^T) 0 0.

(* d is the squared length of a shortest vector in the class of u. *)
Definition shortest_in_class {R : realFieldType} {N} (P : register R N) (u : word) (d : R) : Prop :=
  (exists2 x, in_class P u x & squared_norm x = d) /\ forall x, in_class P u x -> d <= squared_norm x.

(* d is the squared distance of the lattice L: the least squared length in its dual, outside L itself. *)
Definition squared_distance {R : realFieldType} {N} (J : 'M[R]_N) (L : 'rV[R]_N -> Prop) (d : R) : Prop :=
  let logical x := dual J L x /\ ~ L x in
  (exists2 x, logical x & squared_norm x = d) /\ forall x, logical x -> d <= squared_norm x.

(* On square blocks, each of a word's x and z bits adds 1/2. *)
Definition square_length {R : realFieldType} (u : word) : R := (count fst u + count snd u)%:R / 2%:R.
