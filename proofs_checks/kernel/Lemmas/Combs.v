(* The comb of one quadrature: its limit under wide noise, and its mass over a cell. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Lemmas.Sums Lemmas.GaussianIntegral.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma comb_near_integral d x : 0 < d -> Rabs (comb d x - sqrt (2 * PI / d)) <= 1.
Proof.
move=> Hd; have H := whole_line d Hd x; have := sum_over_le H.
have := whole_line_above d Hd x _ (sum_over_bounds (ex_intro _ _ H)).
by rewrite /comb /bell /width => *; apply: Rabs_le; lra.
Qed.

Lemma comb_flattens eps : 0 < eps ->
  exists limit, 0 < limit /\ forall d x, 0 < d <= limit -> Rabs (comb_density d x - 1) <= eps.
Proof.
move=> He; have Hpi := PI_RGT_0; exists (2 * PI * (eps * eps)); split=> [|d x [Hd Hl]].
  by apply: Rmult_lt_0_compat; nra.
have Hw := width_pos d Hd; have E : width d * width d * d = 2 * PI by rewrite width_square //; field; lra.
have /Rabs_le_between := comb_near_integral d x Hd; rewrite /comb_density -/(width d) => H.
have A : 1 <= (eps * width d) ^ 2 by apply: (Rmult_le_reg_r d) => //; nra.
have B : 1 <= eps * width d by have := Rmult_lt_0_compat _ _ He Hw; nra.
by apply/Rabs_le_between'; split; [apply/Rle_div_r|apply/Rle_div_l]; lra.
Qed.

Lemma uniform_integral (f : R -> R) (g : nat -> R -> R) (J : nat -> R) a b (I : R) : a <= b ->
  (forall n, is_RInt (g n) a b (J n)) ->
  (forall eps, 0 < eps -> eventually (fun n => Rabs (J n - I) < eps /\ forall x, a <= x <= b -> Rabs (g n x - f x) < eps)) ->
  is_RInt f a b I.
Proof.
move=> Hab HJ H; pose h n x := match Rle_dec a x, Rle_dec x b with left _, left _ => g n x | _, _ => f x end.
case: (filterlim_RInt h a b eventually _ f J) => [n||I' [L HI]].
- apply: is_RInt_ext (HJ n) => x; rewrite Rmin_left // Rmax_right // /h => Hx.
  by case: (Rle_dec a x) => ?; case: (Rle_dec x b) => ? //=; lra.
- apply/filterlim_locally => eps; apply: filter_imp (H eps (cond_pos _)) => n [_ Hn] x; rewrite /h.
  by case: (Rle_dec a x) => ?; case: (Rle_dec x b) => ? /=; try exact: ball_center; apply: Hn.
have L' : is_lim_seq J I by apply/is_lim_seq_spec => eps; apply: filter_imp (H eps (cond_pos _)) => n [].
by have := is_lim_seq_unique J I' L; rewrite (is_lim_seq_unique _ _ L') => -[->].
Qed.

Section Mass.
Variables (d : R) (Hd : 0 < d).
Let peaks a n x := finite_sum (fun k => bell d (IZR k + x)) (run a n).

Let shifted_area s u v : is_RInt (fun x => bell d (s + x)) u v (area d (s + v) - area d (s + u)).
Proof.
apply: (is_RInt_derive (fun x => area d (s + x))) => x _; last first.
  by apply: ex_derive_continuous; rewrite /bell /gauss; auto_derive.
by auto_derive; [eexists; apply: area_derive|rewrite (is_derive_unique _ _ _ (area_derive _ _)); ring].
Qed.

Let peaks_integral u a n : is_RInt (peaks a n) u (u + 1) (area d (IZR a + u + INR n) - area d (IZR a + u)).
Proof.
elim: n a => [|n IH] a.
  have -> : area d (IZR a + u + INR 0) - area d (IZR a + u) = (u + 1 - u) * 0 by rewrite /= Rplus_0_r; ring.
  exact: (is_RInt_const u (u + 1) 0).
have := is_RInt_plus _ _ _ _ _ _ (shifted_area (IZR a) u (u + 1)) (IH (a + 1)%Z); congr is_RInt.
rewrite S_INR plus_IZR /plus /= (_ : IZR a + 1 + u + INR n = IZR a + u + (INR n + 1)); first ring.
by rewrite (_ : IZR a + 1 + u = IZR a + (u + 1)); ring.
Qed.

Let peaks_tail X eps a n x : 0 <= X -> (forall y, X <= y -> width d / 2 - eps <= area d y) ->
  X + 1 <= IZR a + INR n + x -> X <= - (IZR a + x) -> peaks a n x <= comb d x <= peaks a n x + (2 * eps + 2 * eps).
Proof.
move=> X0 HX Hhi Hlo; pose hi := (a + Z.of_nat n)%Z.
have far k c : X + 1 <= IZR k + c -> sums_to_at_most (fun j => k <= j)%Z (fun j => bell d (IZR j + c)) (2 * eps).
  move=> H; apply: (at_most_weaken _ _ _ (half_line d Hd c k _)) => [|j ?|]; [lra|by split=> //; right|].
  have := area_step d Hd (IZR k + c - 1) (IZR k + c); have := area_le d Hd (IZR k + c).
  by have := HX (IZR k + c - 1); have := HX (IZR k + c); lra.
apply: sum_over_between (nodup_run _ _) _ => //.
apply: (at_most_split _ _ (fun k => In k (run a n))) => [k||]; first exact: (in_dec Z.eq_dec).
  by apply: at_most_list => [k|k []] //; apply: gauss_ge0.
apply: (at_most_split _ _ (fun k => hi <= k)%Z (Z_le_dec hi)).
  apply: (at_most_weaken _ _ _ (far hi x _)) (Rle_refl _) => [|k [_ ?]]; last by split=> //; right.
  by rewrite plus_IZR -INR_IZR_INZ.
apply: (mirrored d _ x); apply: (at_most_weaken _ _ _ (far (1 - a)%Z (- x) _)) (Rle_refl _) => [|k].
  by rewrite minus_IZR; lra.
by rewrite in_run; split; [lia|right].
Qed.

Lemma period_mass u : -1 <= u <= 0 -> is_RInt (comb d) u (u + 1) (width d).
Proof.
move=> Hu; apply: (uniform_integral _ _ _ _ _ _ _ (fun n => peaks_integral u (- Z.of_nat n) (n + n))); first lra.
move=> eps He; have [X [X0 HX]] := area_limit d Hd (eps / 5) ltac:(lra).
have [N HN] := nat_beyond (X + 2); exists N => n /le_INR Hn.
have E : IZR (- Z.of_nat n) = - INR n by rewrite opp_IZR -INR_IZR_INZ.
split=> [|x Hx].
  rewrite E plus_INR (_ : - INR n + u + _ = INR n + u) 1?(_ : - INR n + u = - (INR n - u)) ?area_odd; try ring.
  have := HX (INR n + u); have := HX (INR n - u); have := area_le d Hd (INR n + u); have := area_le d Hd (INR n - u).
  by move=> *; apply: Rabs_def1; lra.
by have := peaks_tail X _ (- Z.of_nat n) (n + n) x X0 HX; rewrite E plus_INR => ?; apply: Rabs_def1; lra.
Qed.

Lemma cell_mass : is_RInt (fun x => comb_density d x + comb_density d (x + 1 / 2)) (- (1 / 4)) (1 / 4) 1.
Proof.
have Hw := width_pos d Hd; have H := period_mass (- (1 / 4)) ltac:(lra).
have [A HA] := ex_RInt_Chasles_1 (comb d) (- (1 / 4)) (1 / 4) (- (1 / 4) + 1) ltac:(lra) (ex_intro _ _ H).
have [B HB] := ex_RInt_Chasles_2 (comb d) (- (1 / 4)) (1 / 4) (- (1 / 4) + 1) ltac:(lra) (ex_intro _ _ H).
have E : width d = A + B.
  by rewrite -(is_RInt_unique _ _ _ _ H) (is_RInt_unique _ _ _ _ (is_RInt_Chasles _ _ _ _ _ _ HA HB)).
have {}HB : is_RInt (comb d) (1 * - (1 / 4) + 1 / 2) (1 * (1 / 4) + 1 / 2) B by move: HB; congr is_RInt; lra.
have := is_RInt_scal _ _ _ (/ width d) _ (is_RInt_plus _ _ _ _ _ _ HA (is_RInt_comp_lin _ _ _ _ _ _ HB)).
rewrite /scal /plus /= /mult /= -E Rinv_l; first lra.
by apply: is_RInt_ext => x _; rewrite /comb_density -/(width d) !Rmult_1_l /=; field; lra.
Qed.

Lemma square_mass factor :
  is_RInt (fun q => RInt (class_densities factor d q) (- (1 / 4)) (1 / 4)) (- (1 / 4)) (1 / 4) factor.
Proof.
have scaled c := is_RInt_scal _ _ _ c _ cell_mass; rewrite /scal /= /mult /= in scaled.
have := scaled factor; rewrite Rmult_1_r; apply: is_RInt_ext => q _; symmetry; apply: is_RInt_unique.
set c := factor * _; have := scaled c; rewrite Rmult_1_r; apply: is_RInt_ext => p _.
by rewrite /c /class_densities /= (_ : 0 / 2 = 0) ?Rplus_0_r; [lra|ring].
Qed.
End Mass.
