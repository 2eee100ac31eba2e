(* The lengths behind a compiled lattice's distance. Each logical coset of L_G is the union of the classes of that
   logical's representatives (Theorems/Lattices.v), so its shortest vector is the shortest of theirs. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Lattice Model.Distance.
From GraphGKP Require Lemmas.Distance.
Local Open Scope ring_scope.

(* For blocks side by side, the least squared length in a word's class is the sum of those of its two parts. *)
Theorem shortest_lengths_add (R : realFieldType) M N (P : register R M) (Q : register R N) u a b :
  shortest_in_class P (take (qubits P) u) a -> shortest_in_class Q (drop (qubits P) u) b ->
  shortest_in_class (beside P Q) u (a + b).
Proof. exact: Lemmas.Distance.lengths_add. Qed.

(* A class that holds the origin has the least squared length 0. *)
Example shortest_at_origin (R : realFieldType) N (P : register R N) u : in_class P u 0 -> shortest_in_class P u 0.
Proof. exact: Lemmas.Distance.origin_is_shortest. Qed.
