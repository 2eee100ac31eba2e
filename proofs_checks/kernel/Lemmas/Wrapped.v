(* The comb is continuous, and near its first few peaks. The chance of a short shift is at least the central peak's. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Figures Lemmas.Sums Lemmas.GaussianIntegral Lemmas.Combs.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition peaks d n x := finite_sum (fun k => bell d (IZR k + x)) (run (- Z.of_nat n) (S (n + n))).
Definition far_peaks d y := 2 * (bell d y * (1 + width d)).

Section Comb.
Variables (d : R) (Hd : 0 < d).

Lemma comb_truncated n y x : 0 <= y -> y - (INR n + 1) <= x <= INR n + 1 - y ->
  peaks d n x <= comb d x <= peaks d n x + far_peaks d y.
Proof.
move=> Hy Hx; have Hw := width_pos d Hd; pose hi := (Z.of_nat n + 1)%Z.
have far c : y <= INR n + 1 + c ->
    sums_to_at_most (fun j => hi <= j)%Z (fun j => bell d (IZR j + c)) (bell d y * (1 + width d)).
  have E : IZR hi = INR n + 1 by rewrite plus_IZR -INR_IZR_INZ.
  move=> H; apply: (at_most_weaken _ _ _ (cut_line d c hi Hd _)) => [|j ?|]; [lra|by split=> //; right|].
  by apply: Rmult_le_compat_r; [lra|apply: bell_le => //; lra].
rewrite /far_peaks double; apply: sum_over_between (nodup_run _ _) _ => //.
apply: (at_most_split _ _ (fun k => In k (run (- Z.of_nat n) (S (n + n))))) => [k||]; first exact: (in_dec Z.eq_dec).
  by apply: at_most_list => [k|k []] //; apply: gauss_ge0.
apply: (at_most_split _ _ (fun k => hi <= k)%Z (Z_le_dec hi)).
  by apply: (at_most_weaken _ _ _ (far x _)) (Rle_refl _) => [|k [_ ?]]; [lra|split=> //; right].
apply: (mirrored d _ x); apply: (at_most_weaken _ _ _ (far (- x) _)) (Rle_refl _) => [|k]; first lra.
by rewrite in_run; split; [lia|right].
Qed.

Lemma peaks_continuous n x : continuous (peaks d n) x.
Proof.
rewrite /peaks; elim: (run _ _) => [|k l IH] /=; first exact: continuous_const.
by apply: continuous_plus IH; apply: ex_derive_continuous; rewrite /bell /gauss; auto_derive.
Qed.

Lemma far_peaks_vanish eps : 0 < eps -> exists y, 0 <= y /\ far_peaks d y < eps.
Proof.
move=> He; have Hw := width_pos d Hd; pose q := 4 * (1 + width d) / eps / d.
have Hq : 0 < q by rewrite /q; repeat apply: Rdiv_lt_0_compat => //; lra.
exists (sqrt q); split; first exact: sqrt_pos.
rewrite /far_peaks /bell /gauss pow2_sqrt; first lra.
have -> : - (d * q) / 2 = - (2 * (1 + width d) / eps) by rewrite /q; field; lra.
set e := _ / eps; have E : 2 * (1 + width d) = e * eps by rewrite /e; field; lra.
have := exp_ineq1_le e; have := exp_pos (- e); have : exp (- e) * exp e = 1 by rewrite -exp_plus Rplus_opp_l exp_0.
move=> *; have : exp (- e) * e < 1 by nra.
by nra.
Qed.

Lemma comb_continuous x : continuous (comb d) x.
Proof.
apply/filterlim_locally => eps; have He : 0 < eps / 2 by case: eps => /= *; lra.
have [y [Hy small]] := far_peaks_vanish _ He; have [n Hn] := nat_beyond (Rabs x + y).
have /filterlim_locally /(_ (mkposreal _ He)) near := peaks_continuous n x.
apply: filter_imp (filter_and _ _ near (locally_ball x (mkposreal _ Rlt_0_1))) => z [].
move=> /Rabs_def2 + /Rabs_def2; rewrite /minus /plus /opp /= => A B.
have /Rabs_le_between ? := Rle_refl (Rabs x).
have := comb_truncated n y x Hy ltac:(lra); have := comb_truncated n y z Hy ltac:(lra) => *.
by apply: Rabs_def1; rewrite /minus /plus /opp /=; lra.
Qed.

Lemma density_continuous x : continuous (comb_density d) x.
Proof. exact: (continuous_mult _ _ _ (comb_continuous x) (continuous_const _ _)). Qed.
Lemma density_integrable a b : ex_RInt (comb_density d) a b.
Proof. by apply: ex_RInt_continuous => x _; apply: density_continuous. Qed.

Lemma central_peak x : bell d x / width d <= comb_density d x.
Proof.
apply: Rmult_le_compat_r; first exact/Rlt_le/Rinv_0_lt_compat/width_pos.
by have := at_most_term 0%Z (sum_over_bounds (ex_intro _ _ (whole_line d Hd x))) I; rewrite Rplus_0_l.
Qed.
Lemma density_pos x : 0 < comb_density d x.
Proof. by apply: Rlt_le_trans (central_peak x); apply: Rdiv_lt_0_compat; [apply: gauss_pos|apply: width_pos]. Qed.

Lemma within_0 : within d 0 = 0.
Proof. by rewrite /within Ropp_0 RInt_point. Qed.
Lemma within_half : within d (1 / 2) = 1.
Proof.
have := is_RInt_scal _ _ _ (/ width d) _ (period_mass d Hd (- (1 / 2)) ltac:(lra)).
rewrite /scal /= /mult /= Rinv_l; first by have := width_pos d Hd; lra.
have -> : - (1 / 2) + 1 = 1 / 2 by lra.
by move=> H; apply: is_RInt_unique; apply: is_RInt_ext H => x _; apply: Rmult_comm.
Qed.
Lemma within_grows s t : s <= t -> within d s <= within d t.
Proof.
have pos a b : a <= b -> 0 <= RInt (comb_density d) a b.
  by move=> H; apply: RInt_ge_0 H (density_integrable _ _) _ => x _; apply/Rlt_le/density_pos.
move=> H; rewrite /within -(RInt_Chasles _ (- t) (- s) t) -?(RInt_Chasles _ (- s) s t); try exact: density_integrable.
by rewrite /plus /=; have := pos (- t) (- s); have := pos s t; lra.
Qed.

Lemma within_central t : 0 <= t -> 2 * area d t / width d <= within d t.
Proof.
move=> Ht; have Hw := width_pos d Hd.
have H : is_RInt (fun x => bell d x / width d) (- t) t (area d t / width d - area d (- t) / width d).
  apply: (is_RInt_derive (fun x => area d x / width d)) => x _; last first.
    by apply: ex_derive_continuous; rewrite /bell /gauss; auto_derive.
  by auto_derive; [eexists; apply: area_derive|rewrite (is_derive_unique _ _ _ (area_derive _ _)); field; lra].
have := is_RInt_le _ _ (- t) t _ _ ltac:(lra) H (RInt_correct _ _ _ (density_integrable _ _)) (fun x _ => central_peak x).
by rewrite area_odd /within; lra.
Qed.

Lemma area_rescaled t : area 1 (sqrt d * t) = sqrt d * area d t.
Proof.
suff : area 1 (sqrt d * t) - sqrt d * area d t = area 1 (sqrt d * 0) - sqrt d * area d 0.
  by rewrite Rmult_0_r !area_0; lra.
apply: (constant_function (fun t => area 1 (sqrt d * t) - sqrt d * area d t)) => y; auto_derive.
  by repeat split; eexists; apply: area_derive.
rewrite !(is_derive_unique _ _ _ (area_derive _ _)) /bell Rpow_mult_distr pow2_sqrt ?Rmult_1_l; [lra|ring].
Qed.

(* Narrower noise only makes a short shift likelier. *)
Lemma within_at_least root t : 0 <= root -> root ^ 2 <= d -> 0 <= t ->
  2 * area 1 (root * t) / sqrt (2 * PI) <= within d t.
Proof.
move=> Hr Hrd Ht; apply: Rle_trans (within_central t Ht).
have Hs := sqrt_lt_R0 _ Hd; have Hp : 0 < sqrt (2 * PI) by apply: sqrt_lt_R0; have := PI_RGT_0; lra.
have Hle : root <= sqrt d by rewrite -(sqrt_pow2 root) //; apply: sqrt_le_1_alt.
have -> : 2 * area d t / width d = 2 * area 1 (sqrt d * t) / sqrt (2 * PI).
  by rewrite area_rescaled /width sqrt_div_alt //; field; lra.
apply: Rmult_le_compat_r; first exact/Rlt_le/Rinv_0_lt_compat.
have [+ _] := area_step 1 Rlt_0_1 (root * t) (sqrt d * t) ltac:(nra).
have : 0 <= (sqrt d * t - root * t) * bell 1 (sqrt d * t) by apply: Rmult_le_pos; [nra|apply: gauss_ge0].
by lra.
Qed.
End Comb.
