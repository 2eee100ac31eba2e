(* Blocks side by side are orthogonal, so their shortest lengths add. They give a compiled lattice's distance. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Code Model.Lattice Model.Distance.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Lift.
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

Section Compiled.
Variables (R : realFieldType) (N : nat) (P : register R N) (c : code).
Hypotheses (geo : geometric P) (cv : valid c) (fit : qubits P = blocks c).
Notation LG := (compiled P (check_space c)).

Lemma logical_vectors x : dual (form P) LG x /\ ~ LG x <-> exists a u, [/\ a != pI, u \in fiber c a & in_class P u x].
Proof.
split=> [[/(compiled_dual geo _ (check_n cv fit))[u [su /allP uQ ux]] outside]|[a [u [aI uF ux]]]].
  have uF : u \in fiber c (class_of c u).
    by apply: normal_fiber; rewrite -?fit //; apply/allP => g /(span_mem (valid_sized cv))/uQ.
  exists (class_of c u), u; split=> //; apply/eqP => E; apply/outside/(code_lattice geo cv fit).
  by exists u => //; move: uF; rewrite E (fiberI cv).
split; first exact: (fiber_dual geo cv fit uF ux).
case/(code_lattice geo cv fit)=> s; rewrite -(fiberI cv) => sF sx; case/eqP: aI.
by rewrite -(fiber_class cv uF) (class_unique geo (fiber_n cv fit uF) (fiber_n cv fit sF) ux sx) (fiber_class cv sF).
Qed.

Lemma least_representative (length : word -> R) a u :
  (forall b v, b != pI -> v \in fiber c b -> shortest_in_class P v (length v) /\ length u <= length v) ->
  a != pI -> u \in fiber c a -> squared_distance (form P) LG (length u).
Proof.
move=> H aI uF; split=> [|x /logical_vectors[b [v [bI vF vx]]]].
  by have [[[x ux <-] _] _] := H a u aI uF; exists x => //; apply/logical_vectors; exists a, u.
by have [[_ /(_ x vx) vx'] uv] := H b v bI vF; apply: Order.POrderTheory.le_trans uv vx'.
Qed.
End Compiled.
