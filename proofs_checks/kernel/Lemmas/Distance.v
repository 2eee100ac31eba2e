(* Blocks side by side are orthogonal, so their shortest lengths add. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Lattice Model.Distance.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Lemma lengths_add (R : realFieldType) M N (P : register R M) (Q : register R N) u a b :
  shortest_in_class P (take (qubits P) u) a -> shortest_in_class Q (drop (qubits P) u) b ->
  shortest_in_class (beside P Q) u (a + b).
Proof.
have norm (x : 'rV[R]_M) (y : 'rV[R]_N) : squared_norm (row_mx x y) = squared_norm x + squared_norm y.
  by rewrite /squared_norm tr_row_mx mul_row_col mxE.
have class x y : in_class (beside P Q) u (row_mx x y) <-> in_class P (take (qubits P) u) x /\ in_class Q (drop (qubits P) u) y.
  by rewrite /in_class /= opp_row_mx add_row_mx row_mxKl row_mxKr.
move=> [[x Px <-] Lx] [[y Qy <-] Ly]; split; first by exists (row_mx x y); [apply/class|].
by move=> z; rewrite -(hsubmxK z) class norm => -[/Lx ? /Ly ?]; apply: ler_add.
Qed.

Lemma origin_is_shortest (R : realFieldType) N (P : register R N) u : in_class P u 0 -> shortest_in_class P u 0.
Proof.
split=> [|x _]; first by exists 0; rewrite // /squared_norm mul0mx mxE.
by rewrite /squared_norm mxE; apply: sumr_ge0 => i _; rewrite mxE -expr2 sqr_ge0.
Qed.
