(* The distance of a compiled lattice. Definitions: Model/Distance.v and Model/Lattice.v. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Code Model.Lattice Model.Distance.
From GraphGKP Require Lemmas.Layout Lemmas.Distance.
Local Open Scope ring_scope.

(* The vectors of the dual of L_G that lie outside it are exactly the classes of the representatives of the labels other than I. *)
Theorem logical_vectors_are_classes (R : realFieldType) (t : layout R) c : well_formed t -> fits c t ->
  let P := register_of t in let L_G := compiled P (check_space c) in
  forall x, dual (form P) L_G x /\ ~ L_G x <-> exists2 u, u \in logical_words c & in_class P u x.
Proof. by move=> /Layout.layout_geometric geo [cv fit]; apply: Lemmas.Distance.logical_vectors. Qed.

(* So the squared distance of L_G is the least, over those representatives, of the least squared length in a class. *)
Theorem compiled_distance (R : realFieldType) (t : layout R) c (length : word -> R) u : well_formed t -> fits c t ->
  let P := register_of t in
  (forall v, v \in logical_words c -> shortest_in_class P v (length v) /\ length u <= length v) ->
  u \in logical_words c -> squared_distance (form P) (compiled P (check_space c)) (length u).
Proof. by move=> /Layout.layout_geometric geo [cv fit]; apply: Lemmas.Distance.least_representative. Qed.

(* For blocks side by side, the least squared length in a word's class is the sum of those of its two parts. *)
Theorem shortest_lengths_add (R : realFieldType) M N (P : register R M) (Q : register R N) u a b :
  shortest_in_class P (take (qubits P) u) a -> shortest_in_class Q (drop (qubits P) u) b ->
  shortest_in_class (beside P Q) u (a + b).
Proof. exact: Lemmas.Distance.lengths_add. Qed.

(* On any number of square blocks, the least squared length in a word's class is half its number of x and z bits. *)
Theorem square_lengths (R : realFieldType) (root2 : R) n u : root2 ^+ 2 = 2%:R -> size u = n.+1 ->
  shortest_in_class (register_of (copies n.+1 (square root2))) u (square_length u).
Proof. by move/Lemmas.Distance.row_lengths; apply. Qed.

(* With those lengths, the cube on square blocks has the squared distance 3/2. *)
Example cube_distance (R : realFieldType) (root2 : R) : root2 ^+ 2 = 2%:R ->
  let P := register_of (copies 7 (square root2)) in
  squared_distance (form P) (compiled P (check_space (graph_code cube))) (3%:R / 2%:R).
Proof. exact: Lemmas.Distance.cube_distance. Qed.
