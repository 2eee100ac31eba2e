(* The Gaussian integral, and sums along one line compared with it. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Lemmas.Sums.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition bell d x := gauss (d * x ^ 2).
Definition area d x : R := RInt (bell d) 0 x.
Definition width d := sqrt (2 * PI / d).

Lemma derivable_integrable (f : R -> R) a b : (forall x, ex_derive f x) -> ex_RInt f a b.
Proof. by move=> H; apply: ex_RInt_continuous => x _; apply: ex_derive_continuous. Qed.
Lemma bell_derivable d x : ex_derive (bell d) x. Proof. by rewrite /bell /gauss; auto_derive. Qed.
Lemma bell_integrable d a b : ex_RInt (bell d) a b. Proof. exact/derivable_integrable/bell_derivable. Qed.
Lemma area_derive d x : is_derive (area d) x (bell d x).
Proof.
apply: (is_derive_RInt _ _ 0); last exact/ex_derive_continuous/bell_derivable.
by apply: filter_forall => y; apply/RInt_correct/bell_integrable.
Qed.
Lemma area_0 d : area d 0 = 0. Proof. exact: RInt_point. Qed.
Lemma bell_even d x : bell d (- x) = bell d x. Proof. by congr gauss; ring. Qed.

Lemma constant_function (f : R -> R) x : (forall y, is_derive f y 0) -> f x = f 0.
Proof.
move=> H; case: (MVT_gen f 0 x (fun _ => 0)) => [//|y _|c [_]]; last lra.
by apply/continuity_pt_filterlim; apply: ex_derive_continuous; exists 0.
Qed.
Lemma area_odd d x : area d (- x) = - area d x.
Proof.
suff : area d (- x) + area d x = area d (- 0) + area d 0 by rewrite Ropp_0 area_0; lra.
apply: (constant_function (fun x => area d (- x) + area d x)) => y.
have ex z : ex_derive (area d) z by eexists; apply: area_derive.
by auto_derive; [auto|rewrite !(is_derive_unique _ _ _ (area_derive _ _)) bell_even; ring].
Qed.

Section Line.
Variables (d : R) (Hd : 0 < d).

Let kernel x t := 2 / d * exp (- (d * x ^ 2 * (1 + t ^ 2)) / 2) / (1 + t ^ 2).
Let rest x : R := RInt (kernel x) 0 1.
Let kernel_integrable x : ex_RInt (kernel x) 0 1.
Proof. by apply: derivable_integrable => t; rewrite /kernel; auto_derive; nra. Qed.
Let kernel_derive x t : is_derive (fun u => kernel u t) x (-2 * bell d x * (x * bell d (x * t + 0))).
Proof.
rewrite /kernel; auto_derive=> //; set e := exp _.
have -> : e = bell d x * bell d (x * t + 0) by rewrite -gauss_add; congr exp; field.
by field; nra.
Qed.

Let rest_derive x : is_derive rest x (-2 * bell d x * area d x).
Proof.
have D u t := is_derive_unique _ _ _ (kernel_derive u t).
have -> : -2 * bell d x * area d x = RInt (fun t => Derive (fun u => kernel u t) x) 0 1.
  symmetry; apply: is_RInt_unique; apply: (is_RInt_ext _ _ _ _ _ (fun t _ => eq_sym (D x t))).
  apply: is_RInt_scal; apply: is_RInt_comp_lin; rewrite Rmult_0_r Rmult_1_r !Rplus_0_r.
  exact/RInt_correct/bell_integrable.
apply: is_derive_RInt_param; [by apply: filter_forall => u t _; eexists; apply: kernel_derive| |exact: filter_forall].
move=> t _; apply: (continuity_2d_pt_ext _ _ _ _ (fun u v => eq_sym (D u v))).
have C z : continuity_pt (bell d) z by apply/continuity_pt_filterlim; apply/ex_derive_continuous/bell_derivable.
by repeat first [apply: continuity_2d_pt_const|apply: continuity_2d_pt_id1|apply: continuity_2d_pt_id2
  |apply continuity_2d_pt_mult|apply continuity_2d_pt_plus|apply (continuity_1d_2d_pt_comp (bell d)); first exact: C].
Qed.

Let rest_0 : rest 0 = PI / 2 / d.
Proof.
have -> : PI / 2 / d = 2 / d * atan 1 - 2 / d * atan 0 by rewrite atan_1 atan_0; field; lra.
apply: is_RInt_unique; apply: (is_RInt_derive (fun t => 2 / d * atan t)) => t _.
  by auto_derive=> //; rewrite /kernel (_ : - _ / 2 = 0) ?exp_0; field; nra.
by apply: ex_derive_continuous; rewrite /kernel; auto_derive; nra.
Qed.

Lemma width_pos : 0 < width d.
Proof. by apply/sqrt_lt_R0/Rdiv_lt_0_compat => //; have := PI_RGT_0; lra. Qed.
Lemma width_square : width d * width d = 2 * PI / d.
Proof. by apply/sqrt_sqrt/Rlt_le/Rdiv_lt_0_compat => //; have := PI_RGT_0; lra. Qed.

Lemma area_square x : 0 <= (width d / 2) ^ 2 - area d x ^ 2 <= 2 / d * bell d x.
Proof.
have E : area d x ^ 2 + rest x = area d 0 ^ 2 + rest 0.
  apply: (constant_function (fun x => area d x ^ 2 + rest x)) => y; auto_derive.
    by split; [|split=> //]; eexists; [apply: area_derive|apply: rest_derive].
  by rewrite (is_derive_unique _ _ _ (area_derive _ _)) (is_derive_unique _ _ _ (rest_derive _)); ring.
have -> : (width d / 2) ^ 2 - area d x ^ 2 = rest x by move: E width_square; rewrite rest_0 area_0; nra.
have Hi : 0 < 2 / d by apply: Rdiv_lt_0_compat; lra.
split.
  apply: RInt_ge_0 => // [|t _]; first lra.
  by apply/Rlt_le/Rdiv_lt_0_compat; [apply/Rmult_lt_0_compat/exp_pos|nra].
have -> : 2 / d * bell d x = RInt (fun _ => 2 / d * bell d x) 0 1 by rewrite RInt_const /scal /= /mult /=; ring.
apply: RInt_le => // [||t _]; [lra|exact: ex_RInt_const|].
apply/Rle_div_l; first nra.
have H : gauss (d * x ^ 2 * (1 + t ^ 2)) <= bell d x.
  by apply: gauss_le; have := Rmult_le_pos _ _ (Rlt_le _ _ Hd) (pow2_ge_0 (x * t)); lra.
rewrite (Rmult_assoc (2 / d) (bell d x)); apply: Rmult_le_compat_l; first lra.
by apply: Rle_trans H _; have := gauss_pos (d * x ^ 2); rewrite -/(bell d x); nra.
Qed.

Lemma area_le x : area d x <= width d / 2.
Proof. by have := area_square x; have := width_pos; nra. Qed.

Lemma bell_le a b : 0 <= a <= b -> bell d b <= bell d a.
Proof. by move=> H; apply/gauss_le/Rmult_le_compat_l; nra. Qed.
Lemma bell_range x : 0 < bell d x <= 1.
Proof. by split; [apply: gauss_pos|rewrite -gauss_0; apply/gauss_le/Rmult_le_pos; nra]. Qed.

Lemma area_step a b : 0 <= a <= b -> (b - a) * bell d b <= area d b - area d a <= (b - a) * bell d a.
Proof.
move=> H; case: (MVT_gen (area d) a b (bell d)) => [x _|x _|c []]; first exact: area_derive.
  by apply/continuity_pt_filterlim; apply: ex_derive_continuous; eexists; apply: area_derive.
rewrite Rmin_left ?Rmax_right; try lra.
by move=> Hc ->; have := bell_le a c; have := bell_le c b; nra.
Qed.

(* The Gaussian integral: the area under half the bell tends to half the width. *)
Lemma area_limit eps : 0 < eps -> exists X, 0 <= X /\ forall x, X <= x -> width d / 2 - eps <= area d x.
Proof.
move=> He; have Hw := width_pos; pose q := eps * width d * d * d / 8.
have Hq : 0 < q by rewrite /q; repeat apply: Rmult_lt_0_compat => //; lra.
have Hi := Rinv_0_lt_compat _ Hq; exists (1 + / q); split=> [|x Hx]; first lra.
have A : 0 <= area d x by have := area_step 0 x; have := bell_range x; rewrite area_0; nra.
have B : bell d x * (d * x ^ 2 / 2) <= 1.
  have E : bell d x * exp (d * x ^ 2 / 2) = 1 by rewrite -exp_plus -exp_0; congr exp; lra.
  by have := exp_ineq1_le (d * x ^ 2 / 2); have := bell_range x; nra.
have Q : 1 <= q * x ^ 2 by rewrite -(Rinv_r q); [lra|apply: Rmult_le_compat_l; nra].
have C : bell d x * d / 2 <= q.
  by apply: (Rmult_le_reg_r (x ^ 2)); nra.
have D : 2 / d * bell d x <= eps * width d / 2.
  apply: (Rmult_le_reg_r (d * d / 4)); first nra.
  by rewrite (_ : 2 / d * _ * _ = bell d x * d / 2); [field|rewrite /q in C]; lra.
by have := area_square x; have := area_le x; nra.
Qed.

Lemma run_between c a n : 0 <= IZR a + c -> let x := IZR a + c in
  area d (x + INR n) - area d x <= finite_sum (fun k => bell d (IZR k + c)) (run a n)
  <= bell d x - bell d (x + INR n) + area d (x + INR n) - area d x.
Proof.
elim: n a => [|n IH] a H; first by rewrite /= Rplus_0_r; lra.
rewrite S_INR /=; have /= := IH (a + 1)%Z; rewrite plus_IZR.
have := area_step (IZR a + c) (IZR a + 1 + c).
by rewrite (_ : IZR a + c + (INR n + 1) = IZR a + 1 + c + INR n); lra.
Qed.

Lemma half_line c a : 0 <= IZR a + c ->
  sums_to_at_most (fun k => a <= k)%Z (fun k => bell d (IZR k + c)) (bell d (IZR a + c) + width d / 2 - area d (IZR a + c)).
Proof.
move=> H; apply: at_most_intro => l Hl HP.
have [n Hn] : exists n, forall k, In k l -> (k < a + Z.of_nat n)%Z.
  elim: (l) => [|k t [n IH]]; first by exists O.
  by exists (n + Z.to_nat (k - a + 1))%nat => j [<-|/IH]; lia.
apply: Rle_trans (sum_incl _ l (run a n) (fun _ => gauss_ge0 _) Hl _) _; first by move=> k Hk; apply/in_run; auto.
apply: Rle_trans (proj2 (run_between c a n H)) _.
by have := area_le (IZR a + c + INR n); have := bell_range (IZR a + c + INR n); lra.
Qed.

Lemma mirrored (P : Z -> Prop) c b : sums_to_at_most (fun k => P (- k)%Z) (fun k => bell d (IZR k + - c)) b ->
  sums_to_at_most P (fun k => bell d (IZR k + c)) b.
Proof.
move=> H; apply: (at_most_inject Z.opp _ _ H) => [|k Hk]; first lia.
by rewrite Z.opp_involutive opp_IZR -Ropp_plus_distr bell_even; split=> //; right.
Qed.

Lemma first_beyond c : exists a, 0 <= IZR a + c <= 1.
Proof. by exists (up (- c)); have := archimed (- c); lra. Qed.

(* A whole line adds at most its peak and its integral. *)
Lemma whole_line c : sums_to_at_most (fun _ => True) (fun k => bell d (IZR k + c)) (1 + width d).
Proof.
have [a Ha] := first_beyond c; have A := half_line c a (proj1 Ha).
have := half_line (- c) (1 - a); rewrite minus_IZR (_ : 1 - IZR a + - c = 1 - (IZR a + c)); first ring.
set x := IZR a + c in Ha A * => /(_ ltac:(lra)) B.
apply: (at_most_weaken _ _ _ (at_most_split (fun _ => True) _ (fun k => a <= k)%Z (Z_le_dec a) _ _ _ _)).
- by apply: (at_most_weaken _ _ _ A) (Rle_refl _) => k [_ ?]; split=> //; right.
- by apply: (mirrored _ c); apply: (at_most_weaken _ _ _ B) (Rle_refl _) => k [_ ?]; split; [lia|right].
- by split=> //; right.
have := area_step 0 x; have := area_step 0 (1 - x); have := bell_range x; have := bell_range (1 - x).
by rewrite area_0; nra.
Qed.

(* And at least its integral less its peak. *)
Lemma whole_line_above c b : sums_to_at_most (fun _ => True) (fun k => bell d (IZR k + c)) b -> width d - 1 <= b.
Proof.
move=> H; apply: le_epsilon => eps He; have [X [_ HX]] := area_limit (eps / 2) ltac:(lra).
have [n Hn] := nat_beyond X; have [a Ha] := first_beyond c.
have := at_most_elim (run a n ++ map Z.opp (run (1 - a) n)) H; rewrite sum_app sum_map.
rewrite (sum_ext (fun k => bell d (IZR (- k) + c)) (fun k => bell d (IZR k + - c))).
  by move=> k _; rewrite opp_IZR -bell_even; congr bell; ring.
have := run_between c a n; have := run_between (- c) (1 - a) n; cbv zeta; rewrite minus_IZR.
rewrite (_ : 1 - IZR a + - c = 1 - (IZR a + c)); first ring.
set x := IZR a + c in Ha * => /(_ ltac:(lra)) [B _] /(_ ltac:(lra)) [A _] S.
have N : NoDup (run a n ++ map Z.opp (run (1 - a) n)).
  apply: nodup_app; [exact: nodup_run|apply: nodup_map (nodup_run _ _); lia|].
  by move=> k /in_run ? /in_map_iff [j [? /in_run]]; lia.
have := S N (fun _ _ => I); have := HX (x + INR n); have := HX (1 - x + INR n).
have := area_step 0 x; have := area_step 0 (1 - x); have := bell_range 0; rewrite area_0; nra.
Qed.
End Line.

(* A half-line that begins no more than a quarter step before the peak, relative to its first term. *)
Lemma cut_line d c a : 0 < d -> - (1 / 4) <= IZR a + c ->
  sums_to_at_most (fun k => a <= k)%Z (fun k => bell d (IZR k + c)) (bell d (IZR a + c) * (1 + width d)).
Proof.
move=> Hd H; have Hq : 0 < d / 4 by lra.
have := half_line (d / 4) Hq (- IZR a) a; rewrite Rplus_opp_r area_0 => /(_ (Rle_refl _)).
move=> /(at_most_scale (bell d (IZR a + c)) (gauss_ge0 _)) A; apply: (at_most_weaken _ _ _ A) => [k Hk|].
  split=> //; rewrite -gauss_add; apply: gauss_le.
  suff : (IZR a + c) ^ 2 + (IZR k + - IZR a) ^ 2 / 4 <= (IZR k + c) ^ 2 by nra.
  have [->|/IZR_le] : (k = a \/ a + 1 <= k)%Z by lia.
    lra.
  by rewrite plus_IZR; nra.
apply: Rmult_le_compat_l; first exact: gauss_ge0.
have := bell_range _ Hq 0; have := width_pos _ Hd; have := width_pos _ Hq.
have : width (d / 4) * width (d / 4) = 4 * (width d * width d) by rewrite !width_square //; field; lra.
nra.
Qed.
