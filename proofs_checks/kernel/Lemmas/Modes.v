(* The square and hexagonal blocks: instances of the general theorems, and counterexamples. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Modes Lemmas.Sums Lemmas.GaussianIntegral Lemmas.Tail.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma root2 : 0 < sqrt 2 /\ sqrt 2 * sqrt 2 = 2. Proof. by split; [apply: sqrt_lt_R0|apply: sqrt_sqrt]; lra. Qed.
Lemma root3 : 0 < sqrt 3 /\ sqrt 3 * sqrt 3 = 3. Proof. by split; [apply: sqrt_lt_R0|apply: sqrt_sqrt]; lra. Qed.
Lemma hex_unit : let u := 1 / sqrt (sqrt 3) in 0 < u /\ sqrt 3 * (u * u) = 1.
Proof.
have [H _] := root3; have P := sqrt_lt_R0 _ H; split; first by apply: Rdiv_lt_0_compat; lra.
by rewrite -{1}(sqrt_sqrt (sqrt 3)); [lra|field; lra].
Qed.

Lemma generator_triangular s : 0 < generator s 0 0 /\ generator s 0 1 = 0 /\ 0 < generator s 1 1.
Proof. by have /= := hex_unit; have := root2; have := root3; case: s => /=; nra. Qed.

Lemma nonzero_pair x : nonzero 2 x <-> x 0%nat <> 0 \/ x 1%nat <> 0.
Proof.
split=> [[[|[|i]] [? ?]]|[?|?]]; [tauto|tauto|lia|exists 0%nat|exists 1%nat]; split=> //; lia.
Qed.

Lemma named_instance s :
  positive_definite 2 (pair_rows (pair_vector 25 0) (pair_vector 0 25)) /\ independent_rows 2 2 (generator s).
Proof.
split=> x /nonzero_pair H; first by rewrite /quadratic /=; case: H; nra.
apply/nonzero_pair; have [A [B C]] := generator_triangular s; rewrite /combination /= B.
by case: (Req_dec (x 1%nat) 0) => E; [left; rewrite E; case: H|right]; nra.
Qed.

Lemma walk_instance :
  let G := pair_rows (pair_vector 4 2) (pair_vector 2 4) in let w : runs := fun _ => ((-1)%Z, 3%nat) in
  positive_definite 2 G /\ cut_beyond 8 w (decompose 2 G (pair_vector (1 / 4) 0)) /\
  length (visited w 2) = 9%nat /\ cuts w 2 = 8%nat.
Proof.
split.
  move=> x /nonzero_pair H; rewrite /quadratic /=; have := pow2_ge_0 (x 0%nat + x 1%nat).
  by have := pow2_ge_0 (x 0%nat); have := pow2_ge_0 (x 1%nat); case: H => /Rsqr_pos_lt; rewrite /Rsqr; lra.
split=> //; split; first by split=> // _ [<-|[]] /=; lra.
by move=> _ [<-|[<-|[<-|[]]]]; rewrite /= /coordinate /=; lra.
Qed.

Lemma square_pure_error s1 s2 v : pure_error_of Square s1 s2 v <-> v 0%nat = - s2 / sqrt 2 /\ v 1%nat = s1 / sqrt 2.
Proof.
have [P _] := root2; rewrite /pure_error_of /symplectic /=.
by split=> [[<- <-]|[-> ->]]; split; field; lra.
Qed.

Lemma square_cell_fails : exists s1 s2 v,
  centred s1 /\ centred s2 /\ pure_error_of Square s1 s2 v /\ ~ v 0%nat < 1 / sqrt 2 / 2.
Proof.
exists 0, (- (1 / 2)), (pair_vector (- - (1 / 2) / sqrt 2) (0 / sqrt 2)).
by rewrite square_pure_error /centred /=; lra.
Qed.

Lemma square_cell s1 s2 v : centred s1 -> centred s2 -> pure_error_of Square s1 s2 v ->
  let a := 1 / sqrt 2 in - a / 2 < v 0%nat <= a / 2 /\ - a / 2 <= v 1%nat < a / 2.
Proof.
by rewrite square_pure_error /centred /= /Rdiv => ? ? [-> ->]; have := Rinv_0_lt_compat _ (proj1 root2); nra.
Qed.

Lemma square_voronoi s1 s2 v w : centred s1 -> centred s2 -> pure_error_of Square s1 s2 v ->
  has_syndrome Square s1 s2 w -> squared_length v <= squared_length w.
Proof.
have nearest s k : centred s -> s ^ 2 <= (s + IZR k) ^ 2.
  have [->|[/IZR_le|/IZR_le]] : (k = 0 \/ 1 <= k \/ k <= -1)%Z by lia.
  1-3: by rewrite /centred; nra.
move=> /nearest H1 /nearest H2 /square_pure_error + [k1 [k2 /square_pure_error]].
rewrite /squared_length => -[-> ->] [-> ->]; have := H1 k1; have := H2 k2; have := pow2_ge_0 (/ sqrt 2).
by rewrite /Rdiv !Rpow_mult_distr; move: (_ ^ 2) => c *; nra.
Qed.

Lemma hexagonal_voronoi_fails : exists s1 s2 v w, centred s1 /\ centred s2 /\
  pure_error_of Hexagonal s1 s2 v /\ has_syndrome Hexagonal s1 s2 w /\ squared_length w < squared_length v.
Proof.
have /= H := hex_unit; have [_ R] := root3.
exists (2 / 5), (- (2 / 5)), (logical_shift Hexagonal (2 / 5) (2 / 5)), (logical_shift Hexagonal (2 / 5 - 1) (2 / 5)).
rewrite /centred /has_syndrome /pure_error_of /squared_length /symplectic /logical_shift /combination /=.
move: (1 / sqrt (sqrt 3)) H => u [P E]; do 3!(split; first lra); split; last nra.
by exists 0%Z, 1%Z; lra.
Qed.

Lemma homodyne_fails :
  let e := logical_shift Hexagonal 1 0 in let f := logical_shift Hexagonal 0 1 in let v := f in let w j := e j - f j in
  v 0%nat - w 0%nat = 0 /\ v 1%nat + w 1%nat = 0 /\ 2 * (symplectic f v - symplectic f w) = 1.
Proof. by have /= := hex_unit; rewrite /symplectic /logical_shift /combination /=; lra. Qed.

Lemma homodyne_on_squares v w : let e := logical_shift Square 1 0 in let f := logical_shift Square 0 1 in
  2 * (symplectic f v - symplectic f w) = - sqrt 2 * (v 0%nat - w 0%nat) /\
  2 * (symplectic e v + symplectic e w) = sqrt 2 * (v 1%nat + w 1%nat).
Proof. by rewrite /symplectic /logical_shift /combination /=; lra. Qed.

Lemma root2_irrational n a b : (Z.abs b < Z.of_nat n -> a * a = 2 * (b * b) -> b = 0)%Z.
Proof.
elim: n a b => [|n IH] a b Hb; first lia.
case: (Z.Even_or_Odd a) => -[c ->]; last lia.
case: (Z.Even_or_Odd b) Hb => -[e ->] Hb E; last lia.
by have := IH c e; lia.
Qed.

Lemma irrational_direction variance : 0 < variance ->
  let seen k := let v := combination 2 (generator Square) (coordinate k) in v 0%nat + sqrt 2 * v 1%nat in
  (forall k, integer_point 2 k -> seen k = 0 -> k = [0; 0]%Z) /\
  ~ converges (integer_point 2) (fun k => gauss (seen k ^ 2 / variance)).
Proof.
move=> Hv seen; have [P R] := root2.
have S a b : seen [a; b] = sqrt 2 * (IZR a + sqrt 2 * IZR b) by rewrite /seen /combination /coordinate /=; ring.
split=> [[|a [|b [|]]] // _|[bound H]].
  rewrite S => E; have {}E : IZR a = - (sqrt 2 * IZR b) by nra.
  have F : (a * a = 2 * (b * b))%Z by apply: eq_IZR; rewrite !mult_IZR E; nra.
  have B : b = 0%Z by apply: (root2_irrational (1 + Z.abs_nat b) a) F; lia.
  by have -> : a = 0%Z; [nia|rewrite B].
pose g := gauss (2 / variance); have Hg : 0 < g := gauss_pos _; have [n Hn] := nat_beyond (bound / g).
pose point b := [up (- (sqrt 2 * IZR b)); b].
have : finite_sum (fun _ => g) (run 0 n) <= bound.
  apply: Rle_trans (at_most_elim (map point (run 0 n)) H _ _); last by move=> _ /in_map_iff [b [<- _]].
    rewrite sum_map; apply: sum_le => b _; apply/gauss_le/Rmult_le_compat_r; first exact/Rlt_le/Rinv_0_lt_compat.
    by rewrite S Rpow_mult_distr (_ : sqrt 2 ^ 2 = 2); have := archimed (- (sqrt 2 * IZR b)); nra.
  by apply: nodup_map (nodup_run _ _) => a b _ _ [].
have L a : length (run a n) = n by elim: (n) a => //= m IH a; rewrite IH.
have : bound / g * g = bound by field; lra.
by rewrite sum_const L; nra.
Qed.

Lemma inverse_positive m : positive_covariance m -> positive_definite 2 (inverse_covariance m).
Proof.
move=> [Hc Hd] x /nonzero_pair H.
rewrite /quadratic /=; move: (Q2R (var_q m)) (Q2R (cov_qp m)) (Q2R (var_p m)) Hc Hd => a b c Hc Hd.
set u := x 0%nat in H *; set v := x 1%nat in H *.
rewrite [X in 0 < X](_ : _ = ((c * u - b * v) ^ 2 + (a * c - b * b) * v ^ 2) / (c * (a * c - b * b))).
  by field; lra.
apply: Rdiv_lt_0_compat; last nra.
case: (Req_dec v 0) => [E|/Rsqr_pos_lt]; last by rewrite /Rsqr; have := pow2_ge_0 (c * u - b * v); nra.
have /Rsqr_pos_lt : c * u <> 0 by case: H; nra.
by rewrite E /Rsqr; lra.
Qed.

Lemma class_weights_ordered m class : positive_covariance m ->
  0 < class_weight ClosestCoset m class <= class_weight Exact m class.
Proof. by move/inverse_positive/coset_exact_above_closest; apply; case: (named_instance (shape_of m)). Qed.

Lemma class_weight_ge0 r m class : 0 <= class_weight r m class.
Proof. by apply: (weight_over_ge0 _ _ _ [0; 0]%Z); last apply: gauss_ge0. Qed.

Lemma line_instance :
  let A := pair_rows (pair_vector 25 0) (pair_vector 0 25) in
  let row : nat -> nat -> R := fun _ => pair_vector 1 1 in let opposite : nat -> nat -> R := fun _ => pair_vector (-1) (-1) in
  independent_rows 1 2 row /\ independent_rows 1 2 opposite /\ (forall a b, A a b = A b a) /\
  inner 2 A (row 0%nat) (pair_vector 1 (-1)) = 0 /\
  forall x, in_coset 1 2 row (pair_vector 1 (-1)) x <-> in_coset 1 2 opposite (pair_vector 2 0) x.
Proof.
move=> A row opposite; do 2!(split; first by move=> c [[|i] [? ?]];
  [apply/nonzero_pair; left; rewrite /combination /row /opposite /=; lra|lia]).
split; first by move=> [|a] [|b].
split=> [|x]; first by rewrite /inner /row /A /=; lra.
split=> -[[|k []] // _ E]; exists [(1 - k)%Z] => // j /E ->.
all: by rewrite /combination /coordinate /row /opposite; cbn [sum_below nth]; rewrite minus_IZR; case: j => /= *; lra.
Qed.
