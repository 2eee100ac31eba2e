(* The bounds by words hold for true channels, and votes give them. *)
From Coq Require Import Reals Lra Lia List Psatz FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Blocks Model.Votes.
From GraphGKP Require Import Lemmas.Sums Lemmas.Bounds Lemmas.Basin Lemmas.Spaces Lemmas.Overlaps Lemmas.Totals.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma between_extremes c : is_channel c -> at_most (listed [(1, 0)]) c /\ at_most c (listed [(1 - 1 / 2, 1 / 2)]).
Proof.
move=> C; split.
  apply: (deficit_given C [] 1) => [|g G]; first by rewrite /total /=; lra.
  by rewrite -[listed _ _](totals_zero C); apply: (totals_grow _ C _ _ zero_score G); apply: score_positive.
apply: (proj1 (failure_extremes C (1 / 2) _)); first lra.
have := totals_grow _ C _ _ min_score (wedge_score (u := 1 / 2) ltac:(lra) (Rle_refl 0)); rewrite totals_wedge //; try lra.
by move=> H; apply: Rle_trans (H _) _ => [a b _ _|]; rewrite /wedge /Rmin; try case: Rle_dec; lra.
Qed.

Section Words.
Variable states : list nat.
Hypothesis One : finite_sum no_flip states = 1.

Lemma weighted_score g x u v : score g -> 0 <= u -> 0 <= v -> table_score states (fun t => finite_sum (fun s => g (u * t s) (v * t (s (+) x))) states).
Proof.
case=> _ P H S U V; have pos k t s : 0 <= k -> positive t -> 0 <= k * t s by move=> ? /(_ s) ?; nra.
split=> [c t C|t T|k t ? T|t t' T T'].
- by rewrite -[RHS](sum_shift _ C); apply: sum_ext => s _; rewrite xor_swap.
- by apply: sum_pos => s _; apply: P; apply: pos.
- by rewrite -sum_scale; apply: sum_ext => s _; rewrite -H; auto; f_equal; ring.
by rewrite -sum_plus; apply: sum_le => s _; rewrite !Rmult_plus_distr_l; apply: S; apply: pos.
Qed.
Lemma zero_table : table_score states (fun _ => 0). Proof. by split; intros; lra. Qed.

Lemma true_union (blocks : list (nat * (totals * R))) :
  Forall (fun '(column, (truth, z)) => closed states column /\ is_channel truth /\ truth (fun a b => 2 * sqrt (a * b)) <= z) blocks ->
  module_totals states (map (fun b => (fst b, fst (snd b))) blocks) (fun a b => 2 * sqrt (a * b))
  <= words (map (fun b => (fst b, snd (snd b))) blocks) 1.
Proof.
pose F x (t : table) := finite_sum (fun s => 2 * sqrt (/ 2 * t s * (/ 2 * t (s (+) x)))) states.
have HF x : table_score states (F x) by apply: (weighted_score _ x _ _ root_score); lra.
have same x t : positive t -> F x t = overlap states t x.
  by move=> T; apply: sum_ext => s _; rewrite (score_homogeneous _ root_score) //; lra.
move=> H; rewrite /module_totals -/(F 1%nat); elim: H 1%nat => [x|[c [truth z]] l [Cl [C Z]] H IH x] /=.
  rewrite same; first exact: positive_start.
  rewrite -[no_flip x]Rmult_1_r -One -sum_scale; apply: sum_le => -[|s] _; rewrite ?Nat.lxor_0_l.
    by rewrite /no_flip /=; case: Nat.eqb; apply: root_le; lra.
  by apply: root_le; rewrite [no_flip (S s)]/no_flip /=; lra.
have B : Forall (fun b : nat * totals => closed states (fst b) /\ is_channel (snd b)) (map (fun b => (fst b, fst (snd b))) l).
  by apply/Forall_map; apply: Forall_impl H => -[? [? ?]] /=; tauto.
have Z0 : 0 <= z by have := totals_grow _ C _ _ zero_score root_score (score_positive _ root_score); rewrite totals_zero //; lra.
apply: (Rle_trans _ (z * over_blocks (map (fun b => (fst b, fst (snd b))) l) (F (x (+) c)) + over_blocks (map (fun b => (fst b, fst (snd b))) l) (F x)));
  last by have := IH x; have := IH (x (+) c); nra.
rewrite -(over_linear states) //; apply: (over_grows _ B _ _ (averaged_score _ _ _ _ (HF x) Cl C) (mixed_table _ Z0 (HF _) (HF _))) => t T.
have P y := not_negative _ _ (HF y) t T; have W := wedge_score (P x) (Rle_refl 0).
apply: Rle_trans (totals_grow _ C _ _ (block_score _ _ _ _ (HF x) Cl T) (mixed_score (P (x (+) c)) root_score W) _) _ => [a b A B'|].
  by rewrite !same //; [apply: positive_with|have /= := overlap_with states c t (a, b) x Cl T (conj A B'); rewrite /wedge; lra].
by rewrite (totals_add _ C _ _ _ (P _) root_score W) totals_wedge //; have := P (x (+) c); nra.
Qed.

Lemma true_votes (blocks : list (nat * (totals * list (R * R * R)))) :
  Forall (fun '(column, (truth, outputs)) => closed states column /\ is_channel truth /\
                                             proper (map fst outputs) /\ at_most truth (listed (map fst outputs))) blocks ->
  module_totals states (map (fun b => (fst b, fst (snd b))) blocks) Rmin <= outvoted (map (fun b => (fst b, snd (snd b))) blocks) 1 0.
Proof.
have HF x u v := weighted_score Rmin x u v min_score; move=> H.
suff : forall x u v lead, 0 <= u -> 0 <= v -> over_blocks (map (fun b => (fst b, fst (snd b))) blocks) (fun t => confused states t x u v) <=
    u * outvoted (map (fun b => (fst b, snd (snd b))) blocks) x lead + v * outvoted (map (fun b => (fst b, snd (snd b))) blocks) x (- lead).
  by move=> /(_ 1%nat (/ 2) (/ 2) 0); rewrite Ropp_0 /module_totals /confused; lra.
elim: H => [|[c [truth outputs]] l [Cl [C [P worse]]] H IH] x u v lead U V /=.
  apply: (Rle_trans _ (no_flip x * Rmin u v)); last first.
    by have := positive_start x; have := Rmin_l u v; have := Rmin_r u v; repeat case: Rlt_dec => ? /=; nra.
  rewrite -[X in _ <= X]Rmult_1_r -One -sum_scale; apply: sum_le => -[|s] _; rewrite ?Nat.lxor_0_l.
    by rewrite /no_flip /= /Rmin; case: Nat.eqb; repeat case: Rle_dec; lra.
  by rewrite [no_flip (S s)]/no_flip /= !Rmult_0_r; apply: Rmin_l.
move: IH; set rest := map _ l; set votes := outvoted _ => IH.
have B : Forall (fun b : nat * totals => closed states (fst b) /\ is_channel (snd b)) rest.
  by apply/Forall_map; apply: Forall_impl H => -[? [? ?]] /=; tauto.
pose pair t a b := confused states t (x (+) c) (u * a) (v * b) + confused states t (x (+) c) (u * b) (v * a).
pose G t := total (pair t) (map fst outputs) + confused states t x u v.
have plus F F' : table_score states F -> table_score states F' -> table_score states (fun t => F t + F' t) /\
    over_blocks rest (fun t => F t + F' t) = over_blocks rest F + over_blocks rest F'.
  move=> A A'; have -> : (fun t => F t + F' t) = fun t => 1 * F t + F' t by apply: functional_extensionality => t; ring.
  by rewrite (over_linear states) ?Rmult_1_l //; [lra|split=> //; apply: mixed_table => //; lra].
have [HG le] : table_score states G /\ over_blocks rest G <=
    u * (votes x lead + finite_sum (fun '(a, b, vote) => a * votes (x (+) c) (lead + vote) + b * votes (x (+) c) (lead - vote)) outputs) +
    v * (votes x (- lead) + finite_sum (fun '(a, b, vote) => a * votes (x (+) c) (- lead + vote) + b * votes (x (+) c) (- lead - vote)) outputs).
  rewrite /G /total; elim: (outputs) P => [_|[[a b] vote] m IHm P] /=.
    have -> : (fun t => 0 + confused states t x u v) = fun t => confused states t x u v by apply: functional_extensionality => t; ring.
    by split; [apply: HF|have := IH x u v lead U V; lra].
  have [/= A A'] := P _ (or_introl eq_refl); have [S le] := IHm (fun o O => P o (or_intror O)).
  have [? [? [? ?]]] : 0 <= u * a /\ 0 <= v * b /\ 0 <= u * b /\ 0 <= v * a by nra.
  have [S1 E1] := plus _ _ (HF (x (+) c) (u * a) (v * b) ltac:(done) ltac:(done)) (HF (x (+) c) (u * b) (v * a) ltac:(done) ltac:(done)).
  have [S2 E2] := plus _ _ S1 S; set G' := fun t : table => _ in S2 E2.
  rewrite (_ : (fun t : table => _) = G'); first by apply: functional_extensionality => t; rewrite /G' {1}/pair /confused; ring.
  split=> //; rewrite E2 E1; have := IH (x (+) c) (u * a) (v * b) (lead + vote); have := IH (x (+) c) (u * b) (v * a) (lead - vote).
  by rewrite Ropp_plus_distr Ropp_minus_distr' (_ : vote - lead = - lead + vote) /confused /Rminus in le *; lra.
apply: Rle_trans le; apply: (over_grows _ B _ _ (averaged_score _ _ _ _ (HF x u v U V) Cl C) HG) => t T.
have S : score (pair t).
  have pos k s : 0 <= k -> 0 <= k * t s by have := T s; nra.
  rewrite /pair /confused; split=> [a b|a b ? ?|k a b ? ? ?|a b a' b' _ _ _ _]; first ring.
  - by apply: Rplus_le_le_0_compat; apply: sum_pos => s _; apply: Rmin_glb; apply: pos; nra.
  - rewrite Rmult_plus_distr_l -!sum_scale; congr (_ + _); apply: sum_ext => s _.
    1-2: by rewrite -(score_homogeneous _ min_score) //; try (apply: pos; nra); f_equal; ring.
  by rewrite -!sum_plus; apply: sum_le => s _; rewrite /Rmin; repeat case: Rle_dec; lra.
have K := not_negative _ _ (HF x u v U V) t T.
apply: Rle_trans (totals_grow _ C _ _ (block_score _ _ _ _ (HF x u v U V) Cl T) (mixed_score K mass_score S) _) _ => [a b A A'|].
  exact: (confused_with states c t a b x u v).
by rewrite (totals_add _ C _ _ _ K mass_score S) (totals_mass _ C); have := worse _ S; rewrite /G /listed /confused; lra.
Qed.
End Words.

Definition least_of (channels : list channel) v w p q r := finite_sum (fun outputs => finite_sum (fun x =>
  Rmin (p * chance outputs x) (Rmin (q * chance outputs (x (+) v)) (r * chance outputs (x (+) w)))) (seq 0 (2 ^ length channels)))
  (selections channels).

Lemma least_step c rest v w p q r : least_of (c :: rest) v w p q r =
  let one a b := least_of rest (Nat.div2 v) (Nat.div2 w) (p * a) (q * if Nat.odd v then b else a) (r * if Nat.odd w then b else a) in
  total (fun a b => one a b + one b a) c.
Proof.
rewrite /least_of /total [selections _]/= sum_flat sum_swap; apply: sum_ext => o _; rewrite -sum_plus; apply: sum_ext => outputs _.
rewrite [length (_ :: _)]/= Nat.pow_succ_r' sum_pairs -sum_plus; apply: sum_ext => y _; cbn [chance].
rewrite !xor_half !xor_odd Nat.div2_double Nat.div2_succ_double Nat.odd_succ Nat.odd_mul Nat.even_mul /= !Rmult_assoc.
by case: (Nat.odd v); case: (Nat.odd w).
Qed.

Lemma overlap_by_votes blocks v w : Forall (fun outputs => proper (filled (voting outputs))) blocks ->
  word_overlap (map (fun outputs => filled (voting outputs)) blocks) v w = voted_overlap blocks v w 0 0.
Proof.
move=> H; transitivity (least_of (map (fun outputs => filled (voting outputs)) blocks) v w 1 (1 * exp (- 0)) (1 * exp (- 0))).
  apply: sum_ext => outputs _; apply: sum_ext => x _; rewrite Ropp_0 exp_0 !Rmult_1_l /confusion /Rmin.
  by repeat destruct Rle_dec; lra.
suff : forall k x y, 0 <= k -> least_of (map (fun outputs => filled (voting outputs)) blocks) v w k (k * exp (- x)) (k * exp (- y))
  = k * voted_overlap blocks v w x y by move=> ->; lra.
elim: H v w => [|outputs rest P H IH] v w k x y K.
  rewrite /least_of /= !Rmult_1_r !Rplus_0_r -{1}[k]Rmult_1_r !(score_homogeneous _ min_score); try lra; try (left; apply: exp_pos).
    by apply: Rmin_glb; left; apply: exp_pos.
  do 2 f_equal; rewrite /Rmax; case: Rle_dec => [[L|->]|/Rnot_le_lt L]; [apply: Rmin_right|apply: Rmin_left|apply: Rmin_left];
  by [right|left; apply: exp_increasing; lra].
rewrite [map _ _]/= least_step; cbv zeta; set channels := map _ rest in IH *.
have none p q r : 0 <= p -> 0 <= q -> 0 <= r -> p = 0 \/ q = 0 \/ r = 0 -> least_of channels (Nat.div2 v) (Nat.div2 w) p q r = 0.
  move=> ? ? ? Z; apply: sum_zero => os /(chance_pos (proj2 (Forall_map _ _ _) H)) C; apply: sum_zero => z _.
  have := Rmult_le_pos p _ ltac:(done) (C z); have := Rmult_le_pos q _ ltac:(done) (C (z (+) Nat.div2 v)).
  by have := Rmult_le_pos r _ ltac:(done) (C (z (+) Nat.div2 w)); case: Z => [|[|]] ->; rewrite /Rmin; repeat destruct Rle_dec; lra.
have after a b vote : 0 <= a -> (orb (Nat.odd v) (Nat.odd w) = true -> b = a * exp (- vote)) ->
    least_of channels (Nat.div2 v) (Nat.div2 w) (k * a) (k * exp (- x) * if Nat.odd v then b else a) (k * exp (- y) * if Nat.odd w then b else a)
    = k * a * voted_overlap rest (Nat.div2 v) (Nat.div2 w) (x + if Nat.odd v then vote else 0) (y + if Nat.odd w then vote else 0).
  move=> A E; rewrite -IH; first nra.
  by f_equal; move: E; case: (Nat.odd v); case: (Nat.odd w) => E; rewrite ?Rplus_0_r ?Ropp_plus_distr ?exp_plus ?E //; ring.
cbn [voted_overlap]; case on: orb after => after; last first.
  rewrite /total (sum_ext _ (fun o => k * voted_overlap rest (Nat.div2 v) (Nat.div2 w) (x + if Nat.odd v then 0 else 0)
    (y + if Nat.odd w then 0 else 0) * (fst o + snd o))); first by move=> o /P [? ?]; rewrite !(after _ _ 0) //; ring.
  by rewrite sum_scale /= /total; ring.
have [/= D _] := P _ (or_introl eq_refl); have X := Rmult_le_pos _ _ K (Rlt_le _ _ (exp_pos (- x))); have Y := Rmult_le_pos _ _ K (Rlt_le _ _ (exp_pos (- y))).
move: (1 - _) D => d D; rewrite /total !none; try (by move: on; case: (Nat.odd v); case: (Nat.odd w) => // _; nra).
rewrite !Rplus_0_l sum_map -sum_scale; apply: sum_ext => -[a vote] I /=.
have [/= A B] := P _ (or_intror (in_map (fun o => (fst o, fst o * exp (- snd o))) _ _ I)).
rewrite (after _ _ vote) // (after _ _ (- vote)) //; last ring.
by move=> _; rewrite Rmult_assoc -exp_plus Rplus_opp_r exp_0; ring.
Qed.
