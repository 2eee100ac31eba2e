(* How the errors of the blocks' log-odds add in a module, and what closest coset adds. *)
From Coq Require Import Reals Lra Lia List Psatz ssreflect.
From Coquelicot Require Import Rcomplements.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Boxes.
From GraphGKP Require Import Lemmas.Sums Lemmas.Bounds Lemmas.Spaces Lemmas.Weights.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma odds_within a b a' b' e : 0 < a -> 0 < b -> 0 < a' -> 0 < b' ->
  Rabs (ln (a' / b') - ln (a / b)) <= e <-> a' * b <= exp e * (a * b') /\ b' * a <= exp e * (b * a').
Proof.
move=> *; have side x y x' y' : 0 < x -> 0 < y -> 0 < x' -> 0 < y' -> ln x' + ln y <= e + (ln x + ln y') <-> x' * y <= exp e * (x * y').
  move=> *; have ? := exp_pos e; have ? : 0 < x * y' by nra.
  rewrite -{1}(ln_exp e) -!ln_mult //; split=> [H|]; last by apply: ln_le; nra.
  by apply: Rnot_lt_le => /ln_increasing L; have := L ltac:(nra); lra.
by rewrite -!side // Rabs_le_between !ln_div //; lra.
Qed.

Lemma errors_on_words exact rough errors s s' bound : approximates exact rough errors ->
  words_within (combine (map fst exact) errors) (s (+) s') bound -> 0 < decoded exact s -> 0 < decoded exact s' ->
  Rabs (ln (decoded rough s / decoded rough s') - ln (decoded exact s / decoded exact s')) <= bound.
Proof.
move=> A W P P'; have [k [K /[dup] /(_ s) [_ [? _]] /(_ s') [_ [? _]]]] := tables_within _ _ _ A.
suff H : forall x y E, words_within (combine (map fst exact) errors) (x (+) y) E ->
    decoded rough x * decoded exact y <= exp E * (decoded exact x * decoded rough y).
  by apply/odds_within; try nra; split; apply: H; rewrite // Nat.lxor_comm.
elim: A => [|c a b a' b' e l l' es Ha Hb Ha' Hb' /odds_within He A IH] x y E /=.
  by case: x y => [|x] [|y]; rewrite /no_flip /=; try lra; move/(_ eq_refl); have := exp_ineq1_le E; lra.
move=> [same other]; have [m [M T]] := tables_within _ _ _ A; have [U V] := He Ha Hb Ha' Hb'.
have pos p q : 0 <= decoded l p * decoded l' q by have [? _] := T p; have [? [? _]] := T q; apply: Rmult_le_pos; nra.
have I1 := IH x y E same; have I2 := IH (x (+) c) (y (+) c) E ltac:(by rewrite (_ : x (+) c (+) (y (+) c) = x (+) y) //; same_bits).
have I3 := IH x (y (+) c) (E - e) ltac:(by rewrite -Nat.lxor_assoc); have I4 := IH (x (+) c) y (E - e) ltac:(by rewrite xor_swap).
have Ee : exp E = exp e * exp (E - e) by rewrite -exp_plus; f_equal; ring.
have ? := exp_pos (E - e); have cross w w' p q : 0 < w -> w <= exp e * w' -> decoded l' p * decoded l q <= exp (E - e) * (decoded l p * decoded l' q) ->
    w * (decoded l' p * decoded l q) <= w' * (exp E * (decoded l p * decoded l' q)).
  by rewrite Ee; have := Rmult_le_pos (exp (E - e)) _ ltac:(lra) (pos p q); nra.
have := cross _ _ _ _ (Rmult_lt_0_compat _ _ Ha' Hb) U I3; have := cross _ _ _ _ (Rmult_lt_0_compat _ _ Hb' Ha) V I4.
have := Rmult_le_compat_l (a' * a) _ _ ltac:(nra) I1; have := Rmult_le_compat_l (b' * b) _ _ ltac:(nra) I2.
by rewrite /with_block /=; lra.
Qed.

Lemma sum_positive {T} (f : T -> R) l : l <> [] -> (forall x, 0 < f x) -> 0 < finite_sum f l.
Proof. by case: l => // x l _ F /=; have := F x; have := sum_ge0 f l (fun y => Rlt_le _ _ (F y)); lra. Qed.

Lemma errors_of_letters n exact rough (errors : nat -> R) (first second : list (nat -> nat)) : first <> [] -> second <> [] ->
  (forall i a, 0 < exact i a /\ 0 < rough i a) ->
  (forall i a b, Rabs (ln (rough i a / rough i b) - ln (exact i a / exact i b)) <= errors i) ->
  let odds weight := ln (finite_sum (product_weight n weight) first / finite_sum (product_weight n weight) second) in
  Rabs (odds rough - odds exact) <= finite_sum errors (seq 0 n).
Proof.
move=> N N' P H odds; have pos m x : 0 < product_weight m exact x /\ 0 < product_weight m rough x.
  by elim: m => /= [|m]; [|have := P m (x m)]; nra.
have each x y : product_weight n rough x * product_weight n exact y <= exp (finite_sum errors (seq 0 n)) * (product_weight n exact x * product_weight n rough y).
  elim: (n) => [|m IH]; first by rewrite /= exp_0; lra.
  have [? ?] := P m (x m); have [? ?] := P m (y m); case/odds_within: (H m (x m) (y m)) => // B _.
  have [_ ?] := pos m x; have [? _] := pos m y; rewrite seq_S sum_app /= Rplus_0_r exp_plus.
  by have := Rmult_le_compat _ _ _ _ (Rlt_le _ _ (Rmult_lt_0_compat _ _ (proj2 (pos m x)) (proj1 (pos m y))))
    (Rlt_le _ _ (Rmult_lt_0_compat _ _ (proj2 (P m (x m))) (proj1 (P m (y m))))) IH B; lra.
have product (f h : (nat -> nat) -> R) l m : finite_sum f l * finite_sum h m = finite_sum (fun x => finite_sum (fun y => f x * h y) m) l.
  by elim: l => /= [|x l <-]; rewrite ?sum_scale; ring.
apply/odds_within; try by apply: sum_positive => // x; case: (pos n x).
by split; rewrite !product -sum_scale; apply: sum_le => x _; rewrite -sum_scale; apply: sum_le => y _.
Qed.

Section Closest.
Variables (weight : nat -> R) (checks cancelling : list nat).
Hypotheses (W : forall u, 0 < weight u) (Sq : space checks) (Sk : space cancelling) (sub : incl cancelling checks).
Let largest l u := finite_weight ClosestCoset (fun q => weight (u (+) q)) l.
Let count_pos l : space l -> 0 < INR (length l).
Proof. by case=> _ [+ _]; case: l => // x l _; apply/lt_0_INR/Nat.lt_0_succ. Qed.
Let largest_iff l u b : largest l u <= b <-> 0 <= b /\ forall q, In q l -> weight (u (+) q) <= b.
Proof. exact: largest_le. Qed.
Let largest_above l u : 0 <= largest l u /\ forall q, In q l -> weight (u (+) q) <= largest l u.
Proof. exact/largest_iff/Rle_refl. Qed.

Lemma closest_between errors : (forall q, In q checks -> closed errors q) ->
  closest_weight weight checks errors <= closest_weight weight cancelling errors
  <= INR (length checks) / INR (length cancelling) * closest_weight weight checks errors.
Proof.
move=> C; have Q := count_pos _ Sq; have K := count_pos _ Sk; rewrite /closest_weight -/(largest checks) -/(largest cancelling); split.
  apply/Rle_div_l => //; rewrite /Rdiv Rmult_comm -sum_const -[X in _ <= X](sum_ext (fun q => / INR (length cancelling) *
    finite_sum (fun u => largest cancelling (u (+) q)) errors)); first by move=> q /C /(sum_shift (largest cancelling)) ->; ring.
  rewrite sum_scale sum_swap -sum_scale; apply: sum_le => u _; have I := Rinv_0_lt_compat _ K.
  have pos v := proj1 (largest_above cancelling v); apply/largest_iff; split=> [|q X]; first by apply: Rmult_le_pos; [lra|apply: sum_ge0].
  rewrite Rmult_comm; apply/Rle_div_r => //; rewrite Rmult_comm -sum_const -(sum_shift (fun q => largest cancelling (u (+) q)) (space_closed Sq X)).
  apply: Rle_trans (sum_incl _ cancelling _ (fun _ => pos _) (proj1 Sk) sub); apply: sum_le => k Y.
  by rewrite (_ : u (+) q = u (+) (k (+) q) (+) k); [same_bits|apply: (proj2 (largest_above _ _))].
rewrite (_ : _ * _ = finite_sum (largest checks) errors / INR (length cancelling)); first by field; lra.
apply: Rmult_le_compat_r; first exact/Rlt_le/Rinv_0_lt_compat.
by apply: sum_le => u _; apply/largest_iff; have [? H] := largest_above checks u; split=> // q /sub /H.
Qed.

Lemma checks_cancel others (flips : bool -> list nat) (A B : nat -> R) : space others -> incl cancelling others ->
  let errors b := flat_map (fun f => map (Nat.lxor f) others) (flips b) in
  (forall b, flips b <> [] /\ forall q, In q checks -> closed (errors b) q) -> (forall x, 0 < A x /\ 0 < B x) ->
  (forall b f h, In f (flips b) -> In h others -> weight (f (+) h) = A f * B h) ->
  Rabs (ln (closest_weight weight checks (errors false) / closest_weight weight checks (errors true))
        - ln (finite_sum weight (errors false) / finite_sum weight (errors true)))
  <= ln (INR (length checks) / INR (length cancelling)).
Proof.
move=> So within errors E P factors; have Q := count_pos _ Sq; have K := count_pos _ Sk; have Ratio := Rdiv_lt_0_compat _ _ Q K.
have some : others <> [] by case: So => _ []; case: (others).
have PA b : 0 < finite_sum A (flips b) by apply: sum_positive (proj1 (E b)) _ => x; case: (P x).
have PB : 0 < finite_sum B others by apply: sum_positive some _ => x; case: (P x).
have whole b : finite_sum weight (errors b) = finite_sum B others * finite_sum A (flips b).
  by rewrite sum_flat -sum_scale; apply: sum_ext => f F; rewrite Rmult_comm -sum_scale; apply: sum_ext => h; apply: factors F.
have part b : closest_weight weight cancelling (errors b) = closest_weight B cancelling others * finite_sum A (flips b).
  rewrite /closest_weight /Rdiv Rmult_assoc (Rmult_comm (/ _)) -Rmult_assoc sum_flat -sum_scale; congr (_ * _).
  apply: sum_ext => f F; rewrite Rmult_comm -sum_scale; apply: sum_ext => h H; have [? _] := P f.
  elim: (cancelling) within => /= [_|k l IH /(@incl_cons_inv _ _ _ _) [I /IH ->]]; first ring.
  by rewrite Nat.lxor_assoc (factors b) ?RmaxRmult //; [apply: space_sum|lra].
have PC : 0 < closest_weight B cancelling others.
  apply: Rdiv_lt_0_compat K; apply: sum_positive some _ => h; case: Sk => _ [+ _]; case: (cancelling) => // k l _.
  exact: Rlt_le_trans (proj2 (P _)) (Rmax_l _ _).
have := closest_between _ (proj2 (E false)); have := closest_between _ (proj2 (E true)); rewrite !whole !part.
move: (PA false) (PA true) PB PC Ratio; move: (finite_sum A _) (finite_sum A _) (finite_sum B _) (closest_weight B _ _) (_ / _) => a a' b c r.
move: (closest_weight _ _ _) (closest_weight _ _ _) => x y Pa Pa' Pb Pc Pr X Y.
have [? ?] : 0 < x /\ 0 < y by have := Rmult_lt_0_compat _ _ Pc Pa; have := Rmult_lt_0_compat _ _ Pc Pa'; nra.
apply/odds_within; rewrite ?exp_ln //; try nra.
have := Rmult_lt_0_compat _ _ Pb Pa; have := Rmult_lt_0_compat _ _ Pb Pa'; nra.
Qed.
End Closest.
