(* A bit's entropy is a score, so a few peaks of each comb enclose a quadrature's mean entropy. *)
From Coq Require Import Reals List Lra Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures.
From GraphGKP Require Import Lemmas.Sums Lemmas.GaussianIntegral Lemmas.Wrapped.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma ln_below x : 0 < x -> ln x <= x - 1.
Proof. by move=> H; have := exp_ineq1_le (ln x); rewrite exp_ln //; lra. Qed.

Lemma gibbs a s A S : 0 <= a <= A -> a <= s -> 0 < S -> a * ln (s / a) <= a * ln (S / A) + (s * A / S - a).
Proof.
move=> [[Ha|<-] HA] Hs HS; last by have := Rdiv_le_0_compat (s * A) S; nra.
have Q : 0 < s * A / (S * a) by apply: Rdiv_lt_0_compat; nra.
have -> : s / a = S / A * (s * A / (S * a)) by field; lra.
have -> : s * A / S = a * (s * A / (S * a)) by field; lra.
by rewrite ln_mult //; [apply: Rdiv_lt_0_compat; lra|have := ln_below _ Q; nra].
Qed.

Lemma entropy_score : score entropy.
Proof.
have L : 0 < / ln 2 by apply: Rinv_0_lt_compat; have := ln_lt_2; lra.
have pos a s : 0 <= a <= s -> 0 <= a * ln (s / a).
  move=> [[Ha|<-] Hs]; last lra.
  by apply: Rmult_le_pos; [lra|rewrite -ln_1; apply: ln_le; [lra|apply/Rle_div_r; lra]].
have scale k a s : 0 <= k -> 0 <= a -> k * a * ln (k * s / (k * a)) = k * (a * ln (s / a)).
  by move=> [?|<-] [?|<-]; try ring; rewrite Rmult_assoc; do 3!f_equal; field; lra.
split=> [a b|a b ? ?|k a b ? ? ?|a b c e ? ? ? ?]; rewrite /entropy.
- by rewrite (Rplus_comm b a) (Rplus_comm (a * _)).
- by apply: Rmult_le_pos; [apply: Rplus_le_le_0_compat; apply: pos|]; lra.
- by rewrite -Rmult_plus_distr_l !scale //; lra.
rewrite -Rdiv_plus_distr; apply: Rmult_le_compat_r; first lra.
set S := a + c + (b + e); case: (Rle_lt_dec S 0) => HS.
  have [-> [-> [-> ->]]] : a = 0 /\ b = 0 /\ c = 0 /\ e = 0 by rewrite /S in HS; lra.
  by lra.
have := gibbs a (a + b) (a + c) S ltac:(lra) ltac:(lra) HS; have := gibbs b (a + b) (b + e) S ltac:(lra) ltac:(lra) HS.
have := gibbs c (c + e) (a + c) S ltac:(lra) ltac:(lra) HS; have := gibbs e (c + e) (b + e) S ltac:(lra) ltac:(lra) HS.
have : (a + b) * (a + c) / S + (a + b) * (b + e) / S + (c + e) * (a + c) / S + (c + e) * (b + e) / S = a + b + c + e.
  by rewrite /S in HS *; field; lra.
by lra.
Qed.

Lemma score_grows g a b A B : score g -> 0 <= a <= A -> 0 <= b <= B -> g a b <= g A B.
Proof.
move=> [_ P _ S] ? ?; have := S a b (A - a) (B - b); have := P (A - a) (B - b); rewrite !Rplus_minus; lra.
Qed.

Lemma entropy_integrable (f : R -> R) a b : (forall x, continuous f x) -> (forall x, 0 < f x) ->
  ex_RInt (fun x => entropy (f x) (f (x + 1 / 2))) a b.
Proof.
move=> C P; apply: ex_RInt_continuous => x _; pose h x := f (x + 1 / 2).
have Ch : continuous h x by apply: continuous_comp (C _); apply: ex_derive_continuous; auto_derive.
have term (u : R -> R) : continuous u x -> 0 < u x -> continuous (fun x => u x * ln ((f x + h x) / u x)) x.
  move=> Cu Pu; apply: (continuous_mult u) => //; apply: (continuous_comp _ ln).
    by apply: (continuous_mult _ _ _ (continuous_plus f h x (C x) Ch)); apply: continuous_Rinv_comp => //; lra.
  by apply/continuous_ln/Rdiv_lt_0_compat => //; apply: Rplus_lt_0_compat; apply: P.
exact: (continuous_mult _ _ _ (continuous_plus _ _ _ (term f (C x) (P x)) (term h Ch (P _))) (continuous_const _ _)).
Qed.

Definition truncated_entropy d n extra :=
  RInt (fun x => entropy ((peaks d n x + extra) / width d) ((peaks d n (x + 1 / 2) + extra) / width d)) (- (1 / 4)) (1 / 4).

Lemma entropy_enclosed d n extra : 0 < d -> far_peaks d (INR n + 1 / 4) <= extra ->
  exists H, flip_entropy d H /\ truncated_entropy d n 0 <= H <= truncated_entropy d n extra.
Proof.
move=> Hd small; have Hw := width_pos d Hd; have Hi := Rinv_0_lt_compat _ Hw; have Hn := pos_INR n.
have P x : 0 < peaks d n x by apply: Rplus_lt_le_0_compat; [apply: gauss_pos|apply: sum_ge0 => k; apply: gauss_ge0].
have near x : - (3 / 4) <= x <= 3 / 4 ->
    0 <= (peaks d n x + 0) / width d <= comb_density d x /\ 0 <= comb_density d x <= (peaks d n x + extra) / width d.
  move=> Hx; have := comb_truncated d Hd n (INR n + 1 / 4) x ltac:(lra) ltac:(lra); have := P x.
  by rewrite /comb_density -/(width d) /Rdiv; nra.
have He : 0 <= extra by have := near 0 ltac:(lra); rewrite /Rdiv; nra.
have T e : 0 <= e -> ex_RInt (fun x =>
    entropy ((peaks d n x + e) / width d) ((peaks d n (x + 1 / 2) + e) / width d)) (- (1 / 4)) (1 / 4).
  move=> ?; apply: (entropy_integrable (fun x => (peaks d n x + e) / width d)) => x.
    exact: (continuous_mult _ _ _ (continuous_plus _ _ _ (peaks_continuous d n x) (continuous_const _ _))
      (continuous_const _ _)).
  by apply: Rdiv_lt_0_compat => //; have := P x; lra.
have E := entropy_integrable _ (- (1 / 4)) (1 / 4) (density_continuous d Hd) (density_pos d Hd).
eexists; split; first exact: (RInt_correct _ _ _ E).
split; apply: RInt_le => //; try lra; try (apply: T; lra); move=> x Hx.
all: by apply: (score_grows _ _ _ _ _ entropy_score); apply near; lra.
Qed.
