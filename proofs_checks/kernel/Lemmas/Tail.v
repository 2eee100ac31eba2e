(* Completing squares, convergence over a lattice, and the tail of a walk. *)
From Coq Require Import Reals List Lra Lia Psatz Classical_Prop ssreflect.
From GraphGKP Require Import Model.Gaussian Lemmas.Sums Lemmas.Weights Lemmas.GaussianIntegral.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition term levels k := gauss (nested_energy levels k).

Lemma line_bound_ge1 levels : 1 <= line_bound levels.
Proof. by elim: levels => /= [|l ls]; [|have := sqrt_pos (2 * PI / scale l)]; nra. Qed.
Lemma positive_cons {l ls} : positive_scales (l :: ls) -> 0 < scale l /\ positive_scales ls.
Proof. by move=> H; split=> [|x Hx]; apply: H; [left|right]. Qed.
Lemma term_cons l ls k later : term (l :: ls) (k :: later) = term ls later * bell (scale l) (IZR k + centre l later).
Proof. by rewrite Rmult_comm -gauss_add. Qed.

(* Summing a whole line under each point of Q. *)
Lemma add_level l ls (P Q : list Z -> Prop) b : 0 < scale l -> (forall k, P k -> k <> [] /\ Q (tl k)) ->
  sums_to_at_most Q (term ls) b -> sums_to_at_most P (term (l :: ls)) ((1 + width (scale l)) * b).
Proof.
move=> Hd PQ H; apply: (at_most_nested _ _ _ _ _ PQ _ (at_most_scale _ _ H)); last by have := width_pos _ Hd; lra.
move=> later _; have A := at_most_scale (term ls later) (gauss_ge0 _) (whole_line _ Hd (centre l later)).
by apply: (at_most_weaken _ _ _ A) => [k _|]; rewrite ?term_cons; [split=> //|]; lra.
Qed.

Lemma nested_converges levels : positive_scales levels ->
  sums_to_at_most (integer_point (length levels)) (term levels) (line_bound levels).
Proof.
elim: levels => [_|l ls IH /positive_cons [Hd /IH H]].
  have -> : line_bound [] = finite_sum (term []) [[]] by rewrite /= /term /= gauss_0; lra.
  by apply: at_most_list => [k|[|]] //; [apply: gauss_ge0|left].
by apply: add_level H => // -[|k later] // [].
Qed.

Lemma walk_tail radius w levels : positive_scales levels -> cut_beyond radius w levels ->
  let n := length levels in
  sums_to_at_most (fun k => integer_point n k /\ ~ In k (visited w n)) (term levels) (tail (cuts w n) radius levels).
Proof.
elim: levels => [_ _|l ls IH /positive_cons [Hd Hp] [/(IH Hp) {}IH Hcut]].
  by apply: at_most_intro => -[|k t] _ H; [rewrite /tail /=; lra|case: (H k (in_eq _ _)); case: k {H} => // _ []; left].
rewrite [length _]/=; set n := length ls in IH Hcut *; pose B := 1 + width (scale l); pose V := visited w n.
have HB : 1 <= B by have := width_pos _ Hd; rewrite /B; lra.
cbv zeta; set P := fun k => _.
suff : sums_to_at_most P (term (l :: ls))
    (finite_sum (fun _ => gauss radius * B + gauss radius * B) V + B * tail (cuts w n) radius ls).
  move=> H; apply: (at_most_weaken _ _ _ H) => [k ?|]; first by split=> //; right.
  rewrite sum_const /tail [cuts w (S n)]/= [line_bound (_ :: _)]/= !plus_INR -/V -/(width _) -/B [INR 0]/=.
  have : 0 <= INR (length V) * gauss radius * B by repeat apply: Rmult_le_pos; auto using pos_INR; lra.
  by have := line_bound_ge1 ls; nra.
apply: (at_most_split _ _ (fun k => In (tl k) V)) => [k||]; first exact: (in_dec point_dec); last first.
  by apply: add_level IH => // -[|k later] [[]] // [].
apply: (at_most_nested _ (fun later => In later V)); last first.
- by apply: at_most_list => // _; have := gauss_pos radius; nra.
- move=> later Hl; have /= [[E1 C1] [E2 C2]] := Hcut later Hl.
  set lo := fst (w later) in E1 C1 E2 C2; set hi := (lo + _)%Z in E2 C2.
  have side (Q : Z -> Prop) a : radius <= nested_energy (l :: ls) (a :: later) ->
      sums_to_at_most Q (fun k => bell (scale l) (IZR k + centre l later)) (bell (scale l) (IZR a + centre l later) * B) ->
      sums_to_at_most Q (fun k => term (l :: ls) (k :: later)) (gauss radius * B).
    move=> /gauss_le; rewrite -/(term _ _) term_cons => E /(at_most_scale (term ls later) (gauss_ge0 _)) H.
    by apply: (at_most_weaken _ _ _ H) => [k ?|]; rewrite ?term_cons; [split=> //; right|nra].
  apply: (at_most_split _ _ (fun k => hi <= k)%Z (Z_le_dec hi)).
    apply: (side _ _ E2); apply: (at_most_weaken _ _ _ (cut_line _ _ _ Hd C2)) (Rle_refl _) => k [_ ?].
    by split=> //; right.
  apply: (side _ _ E1); apply: mirrored; rewrite -bell_even Ropp_plus_distr -opp_IZR.
  apply: (at_most_weaken _ _ _ (cut_line _ (- centre l later) (- (lo - 1)) Hd _)) (Rle_refl _).
    by rewrite opp_IZR; lra.
  move=> k [[[_ N] _] Hk]; split; last by right.
  case: (Z_le_dec (- (lo - 1)) k) => // ?; case: N; apply/in_visited; exists (- k)%Z, later; do 2!split=> //.
  by apply/in_run; rewrite -/lo -/hi; lia.
- by move=> [|k later] [[]].
Qed.

Lemma walk_tail_above radius w inner outer : positive_scales (inner ++ outer) -> cut_beyond radius w outer ->
  sums_to_at_most
    (fun k => integer_point (length (inner ++ outer)) k /\ ~ In (skipn (length inner) k) (visited w (length outer)))
    (fun k => gauss (nested_energy (inner ++ outer) k)) (tail (cuts w (length outer)) radius (inner ++ outer)).
Proof.
move=> + Hc; elim: inner => [Hp|l ls IH /positive_cons [Hd /IH H]]; first exact: walk_tail.
rewrite (_ : tail _ _ _ = (1 + width (scale l)) * tail (cuts w (length outer)) radius (ls ++ outer)).
  by rewrite /tail /width /=; ring.
by apply: (add_level l (ls ++ outer)) H => // -[|k later] [] // [].
Qed.

Lemma walk_encloses radius w levels : positive_scales levels -> cut_beyond radius w levels ->
  let n := length levels in let found := finite_sum (term levels) (visited w n) in
  found <= sum_over (integer_point n) (term levels) <= found + tail (cuts w n) radius levels.
Proof.
move=> Hp Hc n found; apply: sum_over_between (nodup_visited _ _) (visited_points _ _).
apply: (at_most_split _ _ (fun k => In k (visited w n))) (walk_tail _ _ _ Hp Hc) => [k|]; first exact: (in_dec point_dec).
by apply: at_most_list => [k|k []] //; apply: gauss_ge0.
Qed.

Lemma walk_encloses_weight r radius w levels : positive_scales levels -> cut_beyond radius w levels ->
  let n := length levels in let found := finite_weight r (term levels) (visited w n) in
  found <= weight_over r (integer_point n) (term levels) <= rule_add r found (tail (cuts w n) radius levels).
Proof.
case: r; first exact: walk_encloses.
move=> Hp Hc n found; have T := walk_tail _ _ _ Hp Hc.
have B k : integer_point n k -> term levels k <= Rmax found (tail (cuts w n) radius levels).
  case: (in_dec point_dec k (visited w n)) => Hk Hn; last exact: Rle_trans (at_most_term k T (conj Hn Hk)) (Rmax_r _ _).
  apply: Rle_trans (Rmax_l _ _); rewrite /found; elim: (visited w n) Hk => //= x l IH [->|/IH H]; first exact: Rmax_l.
  exact: Rle_trans H (Rmax_r _ _).
have [L U] := largest_between (P := integer_point n) _ (repeat_length 0%Z n) B; split=> //.
rewrite /found; elim: (visited w n) (visited_points w n) => /= [_|x l IH H]; first exact: Rle_trans (gauss_ge0 _) L.
by apply: Rmax_lub; [case: (largest_between x (H x (or_introl eq_refl)) B)|auto].
Qed.

(* ---- Completing squares ---- *)

Lemma quadratic_ext n G x y : (forall i, x i = y i) -> quadratic n G x = quadratic n G y.
Proof. by move=> H; do 2!apply: below_ext => ?; rewrite !H. Qed.

Section Step.
Variables (n : nat) (G : nat -> nat -> R).
Let L i := (G (S i) O + G O (S i)) / 2 / G O O.
Let G' i j := G (S i) (S j) - G O O * L i * L j.

Lemma complete_square x : G O O <> 0 ->
  quadratic (S n) G x = G O O * (x O + sum_below n (fun i => L i * x (S i))) ^ 2 + quadratic n G' (fun i => x (S i)).
Proof.
move=> Hd; set s := sum_below n _; rewrite {1}/quadratic /= below_plus.
have -> : sum_below n (fun i => sum_below n (fun j => x (S i) * G (S i) (S j) * x (S j)))
    = quadratic n G' (fun i => x (S i)) + G O O * (s * s).
  rewrite below_product -below_scale -below_plus; apply: below_ext => i.
  by rewrite -below_scale -below_plus; apply: below_ext => j; rewrite /G'; ring.
suff : sum_below n (fun i => x O * G O (S i) * x (S i)) + sum_below n (fun i => x (S i) * G (S i) O * x O)
  = 2 * G O O * x O * s by lra.
by rewrite -below_scale -below_plus; apply: below_ext => i; rewrite /L; field.
Qed.

Lemma pivot_positive : positive_definite (S n) G -> 0 < G O O /\ positive_definite n G'.
Proof.
move=> H; have Hd : 0 < G O O.
  have := H (fun i => if i is O then 1 else 0) ltac:(exists O; split; [lia|lra]).
  rewrite /quadratic /= !below_zero; try by move=> *; rewrite ?below_zero => *; ring.
  lra.
split=> // y [i [Hi Hy]]; have := H (fun i => if i is S j then y j else - sum_below n (fun i => L i * y i)).
rewrite complete_square; first lra.
by rewrite Rplus_opp_l pow_i ?Rmult_0_r ?Rplus_0_l; [lia|apply; exists (S i); split=> //; lia].
Qed.
End Step.

Lemma decompose_length n G t : length (decompose n G t) = n.
Proof. by elim: n G t => //= n IH G t; rewrite IH. Qed.

Lemma decompose_correct n G t : positive_definite n G ->
  positive_scales (decompose n G t) /\
  forall k, integer_point n k -> nested_energy (decompose n G t) k = quadratic n G (fun i => coordinate k i + t i).
Proof.
elim: n G t => [|n IH] G t; first by split.
case/pivot_positive=> Hd /(IH _ (fun i => t (S i))) [Hp E]; split; first by move=> l [<-|/Hp].
move=> [|k later] // [/E {}E]; rewrite complete_square; first lra.
by rewrite [LHS]/= E /coordinate /=; ring.
Qed.

Lemma gram_converges n G t : positive_definite n G ->
  converges (integer_point n) (fun k => gauss (quadratic n G (fun i => coordinate k i + t i))).
Proof.
case/(decompose_correct _ _ t)=> /nested_converges; rewrite decompose_length => H E; eexists.
by apply: (at_most_weaken _ _ _ H) (Rle_refl _) => k Hk; rewrite -E //; split=> //; right.
Qed.

Lemma quadratic_gram n N A rows c : quadratic N A (combination n rows c) = quadratic n (gram_matrix N A rows) c.
Proof.
transitivity (sum_below N (fun a => sum_below N (fun b => sum_below n (fun i => sum_below n (fun j =>
    c i * rows i a * (A a b * (c j * rows j b))))))).
  by do 2!apply: below_ext => ?; rewrite -below_product below_scale /combination; ring.
under below_ext => a do rewrite below_swap.
rewrite below_swap; apply: below_ext => i; under below_ext => a do rewrite below_swap.
rewrite below_swap; apply: below_ext => j; rewrite (_ : _ * c j = c i * c j * gram_matrix N A rows i j); first ring.
by do 2!(rewrite -below_scale; apply: below_ext => ?); ring.
Qed.

Lemma quadratic_ge0 n G x : positive_definite n G -> 0 <= quadratic n G x.
Proof.
elim: n G x => [|n IH] G x; first by right.
case/pivot_positive=> Hd /(IH _ (fun i => x (S i))) H; rewrite complete_square; first lra.
by apply: Rplus_le_le_0_compat H; apply: Rmult_le_pos (pow2_ge_0 _); lra.
Qed.

Lemma lattice_converges n N A rows offset : positive_definite N A -> independent_rows n N rows ->
  converges (integer_point n) (coset_term n N A rows offset).
Proof.
move=> HA Hr; pose G i j := / 2 * gram_matrix N A rows i j.
have E c : quadratic n G c = / 2 * quadratic N A (combination n rows c).
  by rewrite quadratic_gram; do 2!(rewrite -below_scale; apply: below_ext => ?); rewrite /G; ring.
have [|b H] := gram_converges n G (fun _ => 0); first by move=> c /Hr /HA; rewrite E; lra.
eexists; apply: (at_most_weaken _ _ _ (at_most_scale (gauss (- quadratic N A offset)) (gauss_ge0 _) H)) (Rle_refl _).
move=> k Hk; split=> //; rewrite -gauss_add; apply: gauss_le.
rewrite (quadratic_ext n _ _ (coordinate k)) ?E => [i|]; first ring.
set v := combination _ _ _; have := quadratic_ge0 N A (fun j => 2 * offset j + v j) HA.
suff : quadratic N A (fun j => 2 * offset j + v j) + quadratic N A v
  = 2 * (quadratic N A offset + quadratic N A (fun j => offset j + v j)) by lra.
by do 2!(rewrite -!below_plus -below_scale; apply: below_ext => ?); ring.
Qed.

Lemma coset_exact_above_closest n N A rows offset : positive_definite N A -> independent_rows n N rows ->
  let weight r := weight_over r (integer_point n) (coset_term n N A rows offset) in 0 < weight ClosestCoset <= weight Exact.
Proof.
move=> HA Hr; have [L U] := largest_le_sum _ _ (repeat 0%Z n) (lattice_converges _ _ _ _ offset HA Hr) (repeat_length _ _).
by split=> //; apply: Rlt_le_trans L; apply: gauss_pos.
Qed.

Lemma multiplicity_factor n N A rows offset : positive_definite N A -> independent_rows n N rows ->
  let energy k := quadratic N A (fun j => offset j + combination n rows (coordinate k) j) in
  let weight r := weight_over r (integer_point n) (coset_term n N A rows offset) in
  exists2 closest, integer_point n closest /\ (forall k, integer_point n k -> energy closest <= energy k) &
    let factor := sum_over (integer_point n) (fun k => gauss (energy k - energy closest)) in
    weight ClosestCoset = gauss (energy closest) /\ weight Exact = weight ClosestCoset * factor /\ 1 <= factor.
Proof.
move=> HA Hr energy weight; have finite := lattice_converges n N A rows offset HA Hr.
have [y Py top] := largest_attained _ _ (repeat 0%Z n) finite (repeat_length _ _) (gauss_pos _); exists y.
  by split=> // k /top; rewrite /coset_term -!/(energy _) => -[/exp_lt_inv|/exp_inv]; lra.
have closest : weight ClosestCoset = gauss (energy y) by have [? ?] := largest_between y Py top; apply: Rle_antisym.
move=> factor; have whole : weight Exact = gauss (energy y) * factor.
  rewrite /factor; have /= -> := weight_over_ext Exact (integer_point n) (fun k => gauss (energy k - energy y))
    (fun k => gauss (- energy y) * coset_term n N A rows offset k) (fun k _ => eq_trans (gauss_add _ _) (Rmult_comm _ _)).
  by rewrite sum_over_scale //; [exact: gauss_pos|rewrite -Rmult_assoc -gauss_add Rplus_opp_r gauss_0 Rmult_1_l].
have := coset_exact_above_closest n N A rows offset HA Hr; rewrite -/weight; cbv zeta.
by rewrite whole closest => -[? ?]; do 2!split=> //; nra.
Qed.

(* ---- From a coset in phase space to the coordinates of a walk ---- *)

Lemma product_combination n N A rows c y :
  inner N A (combination n rows c) y = sum_below n (fun i => c i * inner N A (rows i) y).
Proof.
rewrite /inner; under [RHS]below_ext => i do rewrite -below_scale.
rewrite [RHS]below_swap; apply: below_ext => a; under [RHS]below_ext => i do rewrite -below_scale.
rewrite [RHS]below_swap; apply: below_ext => b; rewrite Rmult_assoc Rmult_comm -below_scale.
by apply: below_ext => i; ring.
Qed.

Lemma coset_in_coordinates n N A rows t rest : positive_definite N A -> independent_rows n N rows ->
  (forall a b, A a b = A b a) -> (forall i, (i < n)%nat -> inner N A (rows i) rest = 0) ->
  positive_definite n (gram_matrix N A rows) /\
  forall k, coset_term n N A rows (fun j => combination n rows t j + rest j) k =
    gauss (quadratic N A rest) * gauss (quadratic n (gram_matrix N A rows) (fun i => coordinate k i + t i)).
Proof.
move=> HA Hr sym apart; split=> [c /Hr /HA|k]; first by rewrite quadratic_gram.
rewrite -gauss_add -quadratic_gram; congr gauss; set v := combination n rows (fun _ => _ + _).
rewrite (quadratic_ext N A _ (fun j => v j + rest j)) => [j|].
  suff -> : v j = combination n rows t j + combination n rows (coordinate k) j by ring.
  by rewrite -below_plus; apply: below_ext => i; ring.
have zero : inner N A v rest = 0 by rewrite product_combination; apply: below_zero => i /apart ->; ring.
have flip : inner N A rest v = inner N A v rest.
  by rewrite /inner below_swap; do 2!apply: below_ext => ?; rewrite sym; ring.
transitivity (quadratic N A rest + quadratic N A v + inner N A v rest + inner N A rest v); last lra.
by do 2!(rewrite -!below_plus; apply: below_ext => ?); ring.
Qed.

Lemma below_ext_within n f g : (forall i, (i < n)%nat -> f i = g i) -> sum_below n f = sum_below n g.
Proof. by elim: n f g => //= n IH f g H; congr Rplus; [|apply: IH => i Hi]; apply: H; lia. Qed.

Lemma coordinates_unique n N rows k l : independent_rows n N rows -> integer_point n k -> integer_point n l ->
  (forall j, (j < N)%nat -> combination n rows (coordinate k) j = combination n rows (coordinate l) j) -> k = l.
Proof.
move=> Hr Hk Hl same; apply: (nth_ext _ _ 0%Z 0%Z) => [|i]; rewrite Hk ?Hl // => Hi.
apply: eq_IZR; apply: NNPP => differ.
have [|j [/same E []]] := Hr (fun i => coordinate k i + -1 * coordinate l i); first by exists i; rewrite /coordinate; split=> //; lra.
transitivity (combination n rows (coordinate k) j + -1 * combination n rows (coordinate l) j); last lra.
by rewrite -below_scale -below_plus; apply: below_ext => ?; ring.
Qed.

Lemma same_coset_weight r n N A rows offset rows' offset' :
  positive_definite N A -> independent_rows n N rows -> independent_rows n N rows' ->
  (forall x, in_coset n N rows offset x <-> in_coset n N rows' offset' x) ->
  weight_over r (integer_point n) (coset_term n N A rows offset) =
  weight_over r (integer_point n) (coset_term n N A rows' offset').
Proof.
move=> HA Hr Hr' same; pose at_ rows offset k j := offset j + combination n rows (coordinate k) j.
apply: (weight_unique _ (fun _ => gauss_ge0 _)).
apply: (weight_renamed (fun k l => forall j, (j < N)%nat -> at_ rows offset k j = at_ rows' offset' l j))
  (converges_weight _ (fun _ => gauss_ge0 _) _ _ (lattice_converges n N A rows' offset' HA Hr')).
- by move=> k Hk; apply/same; exists k.
- by move=> l Hl; have [|k Hk E] := proj2 (same (at_ rows' offset' l)); [exists l|exists k => // j /E].
- by move=> k k' l Hk Hk' E E'; apply: (coordinates_unique n N rows) => // j Hj; move: (E j Hj) (E' j Hj); rewrite /at_; lra.
- by move=> l l' k Hl Hl' E E'; apply: (coordinates_unique n N rows') => // j Hj; move: (E j Hj) (E' j Hj); rewrite /at_; lra.
move=> k l E; congr gauss; apply: below_ext_within => i /E Ei; apply: below_ext_within => j /E Ej.
by rewrite /at_ in Ei Ej; rewrite Ei Ej.
Qed.

Lemma engine_tail n G t radius w wide : positive_definite n G ->
  let levels := decompose n G t in cut_beyond radius w (skipn wide levels) -> (wide <= n)%nat ->
  sums_to_at_most (fun k => integer_point n k /\ ~ In (skipn wide k) (visited w (n - wide)))
    (fun k => gauss (quadratic n G (fun i => coordinate k i + t i))) (tail (cuts w (n - wide)) radius levels).
Proof.
case/(decompose_correct _ _ t)=> Hp E levels Hc Hw; have := walk_tail_above radius w (firstn wide levels) _ _ Hc.
rewrite firstn_skipn skipn_length firstn_length_le decompose_length // => /(_ Hp) H.
by apply: (at_most_weaken _ _ _ H) (Rle_refl _) => k [Hk ?]; rewrite -E //; split=> //; right.
Qed.

Lemma engine_encloses r n G t radius w : positive_definite n G -> cut_beyond radius w (decompose n G t) ->
  let f k := gauss (quadratic n G (fun i => coordinate k i + t i)) in let found := finite_weight r f (visited w n) in
  found <= weight_over r (integer_point n) f <= rule_add r found (tail (cuts w n) radius (decompose n G t)).
Proof.
case/(decompose_correct _ _ t)=> Hp E /(walk_encloses_weight r _ _ _ Hp) + f; rewrite decompose_length /=.
have F k : integer_point n k -> term (decompose n G t) k = f k by move=> /E; rewrite /term => ->.
rewrite (weight_over_ext r _ _ _ F).
suff -> : finite_weight r (term (decompose n G t)) (visited w n) = finite_weight r f (visited w n) by [].
by elim: (visited w n) (visited_points w n) => //= k l IH H; rewrite F ?IH; auto.
Qed.
