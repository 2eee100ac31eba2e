(* Blocks side by side are orthogonal, so their shortest lengths add. They give a compiled lattice's distance. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum zmodp matrix.
From mathcomp Require Import ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Lattice Model.Distance.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Points Lemmas.Lift Lemmas.Layout.
Import Order.TTheory GRing.Theory Num.Theory.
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

Section Compiled.
Variables (R : realFieldType) (N : nat) (P : register R N) (c : code).
Hypotheses (geo : geometric P) (cv : valid c) (fit : qubits P = blocks c).
Notation LG := (compiled P (check_space c)).

Lemma logical_vectors x : dual (form P) LG x /\ ~ LG x <-> exists2 u, u \in logical_words c & in_class P u x.
Proof.
rewrite (normal_dual geo cv fit) (code_lattice geo cv fit) fit.
split=> [[[u [su uN ux]] outside]|[u /(logical_wordsP cv)[su uN out] ux]].
  by exists u => //; apply/(logical_wordsP cv); split=> //; apply/negP => uQ; apply: outside; exists u.
split=> [|[s sQ sx]]; first by exists u.
by rewrite (class_unique geo _ (check_n cv fit sQ) ux sx) ?sQ ?fit in out.
Qed.

Lemma least_representative (length : word -> R) u :
  (forall v, v \in logical_words c -> shortest_in_class P v (length v) /\ length u <= length v) ->
  u \in logical_words c -> squared_distance (form P) LG (length u).
Proof.
move=> H uF; split=> [|x /logical_vectors[v vF vx]].
  by have [[[x ux <-] _] _] := H u uF; exists x => //; apply/logical_vectors; exists u.
by have [[_ /(_ x vx) vx'] uv] := H v vF; apply: le_trans uv vx'.
Qed.
End Compiled.

Section Square.
Variables (R : realFieldType) (root2 : R).
Hypothesis two : root2 ^+ 2 = 2%:R.

Lemma square_lengths a : shortest_in_class (register_of (square root2)) [:: a] (square_length [:: a]).
Proof.
have norm (x : 'rV[R]_2) j k : x ord0 ord0 = root2 * (of_Z j + a.1%:R / 2%:R) ->
    x ord0 ord_max = root2 * (of_Z k + a.2%:R / 2%:R) ->
    squared_norm x = ((2%:R * of_Z j + a.1%:R) ^+ 2 + (2%:R * of_Z k + a.2%:R) ^+ 2) / 2%:R.
  move=> E F; rewrite /squared_norm mxE big_ord_recl big_ord1 !mxE (_ : fintype.lift _ _ = ord_max); last exact: val_inj.
  by rewrite E F -!expr2 !exprMn two; field.
have least k (b : bool) : b%:R <= (2%:R * of_Z k + b%:R) ^+ 2 :> R.
  case: b; rewrite ?sqr_ge0 // -real_normK ?num_real // exprn_ege1 // integer_large //; first by integers.
  by apply/eqP => zero; apply: (@half_not_integer R); equals (- of_Z k) by (rewrite -[RHS]addr0 -(mul0r 2%:R^-1) -zero /=; field).
split=> [|x /rectangle_class[j [k [/norm E /E->]]]].
  pose x : 'rV[R]_2 := \row_j (root2 * (of_Z BinNums.Z0 + (if j == ord0 then a.1 else a.2)%:R / 2%:R)).
  exists x; first by apply/rectangle_class; exists BinNums.Z0, BinNums.Z0; rewrite !mxE.
  by rewrite (norm x BinNums.Z0 BinNums.Z0) ?mxE // of_Z0 /square_length; case: (a) => -[] [] /=; field.
by rewrite /square_length /= !addn0 natrD ler_pmul2r ?invr_gt0 ?ltr0n // ler_add.
Qed.

Lemma row_lengths n u : size u = n.+1 -> shortest_in_class (register_of (copies n.+1 (square root2))) u (square_length u).
Proof.
elim: n u => [[|a []] // _|n IH [|a u] // [/IH rest]]; first exact: square_lengths.
have -> : square_length (a :: u) = square_length [:: a] + square_length u :> R.
  by rewrite /square_length /= !addn0 !natrD; field.
by apply: lengths_add; rewrite /= ?take0 ?drop0 //; apply: square_lengths.
Qed.

Lemma cube_distance : let P := register_of (copies 7 (square root2)) in
  squared_distance (form P) (compiled P (check_space (graph_code cube))) (3%:R / 2%:R).
Proof.
have [/layout_geometric geo _ fit] := copies_ok 6 (square_ok two); have cv : valid (graph_code cube) by vm_compute.
have /allP long : all (fun v => 3 <= count fst v + count snd v)%N (logical_words (graph_code cube)) by vm_compute.
apply: (@least_representative _ _ _ _ geo cv fit square_length (logical (graph_code cube) pX).2); last by vm_compute.
  move=> v vF; split; first by apply: row_lengths; case/(logical_wordsP cv): vF.
  by rewrite ler_pmul2r ?invr_gt0 ?ltr0n // ler_nat; apply: long.
Qed.
End Square.
