(* Evenly spaced Gaussians with bounded weights: their size, slope, tails, symmetries and mass. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Weights Lemmas.GaussianIntegral Lemmas.Combs.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Notation integers := (fun _ : Z => True).

Lemma root_turn : 1 <= sqrt (2 * PI).
Proof. by rewrite -sqrt_1; apply: sqrt_le_1_alt; have := PI2_1; lra. Qed.
Lemma normal_pos x : 0 < normal x.
Proof. by apply: Rdiv_lt_0_compat; [apply: gauss_pos|have := root_turn; lra]. Qed.
Lemma normal_even x : normal (- x) = normal x.
Proof. by rewrite /normal; do 2 f_equal; ring. Qed.
Lemma normal_le a b : a ^ 2 <= b ^ 2 -> normal b <= normal a.
Proof. by move/gauss_le; apply: Rmult_le_compat_r; left; apply: Rinv_0_lt_compat; have := root_turn; lra. Qed.
Lemma normal_moved x e : normal (x + e) = normal x * exp (- x * e - e ^ 2 / 2).
Proof. by rewrite /normal /gauss (_ : - (x + e) ^ 2 / 2 = - x ^ 2 / 2 + (- x * e - e ^ 2 / 2)) ?exp_plus; lra. Qed.
Lemma exp_grows x y : x <= y -> exp x <= exp y.
Proof. by case=> [/exp_increasing|->]; lra. Qed.

Lemma normal_slope x e : Rabs e <= 1 -> normal (x + e) <= normal x + Rabs e * 3 * (normal (x + 1) + normal (x + -1)).
Proof.
wlog E : x e / 0 <= e => [H|].
  case: (Rle_lt_dec 0 e) => [/(H x) //|?]; have := H (- x) (- e); rewrite Rabs_Ropp -Ropp_plus_distr.
  rewrite (_ : - x + 1 = - (x + -1)) 1?(_ : - x + -1 = - (x + 1)) ?normal_even; try lra.
rewrite Rabs_pos_eq // => E1; have := normal_pos (x + -1); have N := normal_pos x; rewrite (normal_moved x e) (normal_moved x 1) => ?.
have line y : exp (- x * e) * (1 + (y + x * e)) <= exp y.
  by rewrite {2}(_ : y = - x * e + (y + x * e)) ?(exp_plus (- x * e)); [ring|have := exp_pos (- x * e); have := exp_ineq1_le (y + x * e); nra].
have A : exp (- x * e) <= 1 + e * exp (- x) by have := line 0; have := line (- x); rewrite exp_0; nra.
have B : exp (- x) <= 3 * exp (- x * 1 - 1 ^ 2 / 2).
  have := exp_grows (- x) (1 + (- x * 1 - 1 ^ 2 / 2)) ltac:(lra); rewrite exp_plus.
  by have := exp_le_3; have := exp_pos (- x * 1 - 1 ^ 2 / 2); nra.
have C := exp_grows (- x * e - e ^ 2 / 2) (- x * e) ltac:(nra).
have : exp (- x * e - e ^ 2 / 2) <= 1 + e * 3 * exp (- x * 1 - 1 ^ 2 / 2) by nra.
by nra.
Qed.

Lemma at_most_plus {T} {P : T -> Prop} {f g a b} : sums_to_at_most P f a -> sums_to_at_most P g b ->
  sums_to_at_most P (fun x => f x + g x) (a + b).
Proof.
by move=> A B; apply: at_most_intro => l N H; rewrite sum_plus; apply: Rplus_le_compat; [apply: (at_most_elim l A)|apply: (at_most_elim l B)].
Qed.
Lemma at_most_less {T} {P : T -> Prop} {f b} f' b' : sums_to_at_most P f b -> (forall x, f' x <= f x) -> b <= b' -> sums_to_at_most P f' b'.
Proof. by move=> H W; apply: (at_most_weaken _ _ _ H). Qed.
Lemma sum_over_renamed {S T} (h : S -> T) (k : T -> S) (P : S -> Prop) (Q : T -> Prop) f g :
  (forall x, P x -> Q (h x) /\ k (h x) = x /\ g (h x) = f x) -> (forall y, Q y -> P (k y) /\ h (k y) = y) -> sum_over P f = sum_over Q g.
Proof.
move=> H K; congr real; apply: Lub_Rbar_eqset => s; split=> -[l [N [I ->]]]; [exists (map h l)|exists (map k l)].
  split; first by apply: nodup_map N => x y /I /H [_ [X _]] /I /H [_ [Y _]]; congruence.
  by split=> [_ /in_map_iff [x [<- /I /H []]] //|]; rewrite sum_map; apply: sum_ext => x /I /H [_ []].
split; first by apply: nodup_map N => x y /I /K [_ X] /I /K [_ Y]; congruence.
split=> [_ /in_map_iff [x [<- /I /K []]] //|]; rewrite sum_map; apply: sum_ext => y /I /K [/H [_ [_ <-]] ->] //.
Qed.

Definition row period x := peaks_with (fun _ => 1) period x.
Definition within_range (c : Z -> R) M := forall k, 0 <= c k <= M.
Lemma unit_range : within_range (fun _ => 1) 1. Proof. by move=> k; lra. Qed.
Lemma equal_range (f : Z -> bool) bit : within_range (fun k => where_equal (f k) bit) 1.
Proof. by move=> k; rewrite /where_equal; case: Bool.eqb; lra. Qed.
Lemma peaks_ext c c' period x : (forall k, c k = c' k) -> peaks_with c period x = peaks_with c' period x.
Proof. by move=> H; apply: (weight_over_ext Exact) => k _; rewrite H. Qed.
Lemma peaks_mirrored c period x : peaks_with c period (- x) = peaks_with (fun k => c (- k)%Z) period x.
Proof.
apply: (sum_over_renamed Z.opp Z.opp) => k _; rewrite Z.opp_involutive //; do 2 split=> //.
by rewrite opp_IZR -normal_even; do 2 f_equal; ring.
Qed.
Lemma row_periodic period x j : row period (x + IZR j * period) = row period x.
Proof.
apply: (sum_over_renamed (fun k => k + j)%Z (fun k => k - j)%Z) => k _; repeat split; try lia.
by rewrite plus_IZR; do 2 f_equal; ring.
Qed.

Section Row.
Context {period : R} (Hp : 0 < period).
Let size := 1 + 1 / period.
Lemma size_pos : 0 < 1 + 1 / period. Proof. by have := Rinv_0_lt_compat _ Hp; lra. Qed.
Let Hd : 0 < period ^ 2. Proof. nra. Qed.
Let as_bell x k : normal (x + IZR k * period) = / sqrt (2 * PI) * bell (period ^ 2) (IZR k + x / period).
Proof. by rewrite /normal /bell Rmult_comm (_ : (x + _) ^ 2 = period ^ 2 * (IZR k + x / period) ^ 2); [field; lra|rewrite /Rdiv; ring_simplify; rewrite Rmult_comm]. Qed.
Let as_width : width (period ^ 2) = sqrt (2 * PI) / period.
Proof. by rewrite /width sqrt_div_alt // sqrt_pow2 //; lra. Qed.

Lemma row_at_most x : sums_to_at_most integers (fun k => normal (x + IZR k * period)) size.
Proof.
have R := root_turn; have I : 0 < / sqrt (2 * PI) by apply: Rinv_0_lt_compat; lra.
apply: (at_most_less _ _ (at_most_scale _ (Rlt_le _ _ I) (whole_line _ Hd (x / period)))) => [k|]; first by rewrite as_bell; lra.
have : / sqrt (2 * PI) <= / 1 by apply: Rinv_le_contravar; lra.
by rewrite as_width /size /Rdiv Rmult_plus_distr_l -Rmult_assoc Rinv_l; lra.
Qed.

Section Weights.
Context {c : Z -> R} {M : R} (Hc : within_range c M).
Let HM : 0 <= M. Proof. by have := Hc 0%Z; lra. Qed.
Let term_below x k : c k * normal x <= M * normal x. Proof. by have := Hc k; have := normal_pos x; nra. Qed.

Lemma peaks_at_most x : sums_to_at_most integers (fun k => c k * normal (x + IZR k * period)) (M * size).
Proof. by apply: (at_most_less _ _ (at_most_scale _ HM (row_at_most x))) => [k|]; [apply: term_below|right]. Qed.
Lemma peaks_range x : 0 <= peaks_with c period x <= M * size.
Proof. exact: sum_over_le (peaks_at_most x). Qed.
Lemma peaks_sum x : sums_to_at_most integers (fun k => c k * normal (x + IZR k * period)) (peaks_with c period x).
Proof. exact: sum_over_bounds (ex_intro _ _ (peaks_at_most x)). Qed.
Lemma peaks_pos x k : 0 < c k -> 0 < peaks_with c period x.
Proof. by move=> ?; apply: Rlt_le_trans (at_most_term k (peaks_sum x) I); apply/Rmult_lt_0_compat/normal_pos. Qed.

(* Moving the place, and raising each weight by at most [more]. *)
Lemma peaks_slope c' more x e : Rabs e <= 1 -> 0 <= more -> (forall k, c' k <= c k + more) ->
  peaks_with c' period (x + e) <= peaks_with c period x + Rabs e * (6 * M * size) + more * size.
Proof.
move=> E Hm H; have A : 0 <= Rabs e * 3 by have := Rabs_pos e; lra.
have := at_most_plus (at_most_plus (peaks_sum x) (at_most_scale _ A (at_most_plus (peaks_at_most (x + 1)) (peaks_at_most (x + -1)))))
  (at_most_scale _ Hm (row_at_most (x + e))).
move=> S; apply: (proj2 (sum_over_le (at_most_less _ _ S _ _))) => [k|]; last lra.
have swap d : x + d + IZR k * period = x + IZR k * period + d by ring.
rewrite !swap; have := normal_slope (x + IZR k * period) e E; have := normal_pos (x + IZR k * period + e).
by have := H k; have := Hc k; nra.
Qed.

Lemma beyond_reach reach x a : 0 < reach <= x + IZR a * period ->
  sums_to_at_most (fun k => a <= k)%Z (fun k => normal (x + IZR k * period)) (far_density reach period / 2).
Proof.
move=> H; pose q := exp (- reach * period); have Q : 0 < q < 1 by split; [apply: exp_pos|rewrite -exp_0; apply: exp_increasing; nra].
apply: at_most_intro => l N HP; have [n Hn] : exists n, forall k, In k l -> (k < a + Z.of_nat n)%Z.
  elim: (l) => [|k t [n IH]]; first by exists O.
  by exists (n + Z.to_nat (k - a + 1))%nat => j [<-|/IH]; lia.
apply: Rle_trans (sum_incl _ l (run a n) (fun _ => Rlt_le _ _ (normal_pos _)) N _) _; first by move=> k K; apply/in_run; auto.
rewrite (_ : far_density _ _ / 2 = normal reach / (1 - q)); first by rewrite /far_density -/q; field; lra.
apply/Rle_div_r; first lra.
apply: Rle_trans (normal_le reach (x + IZR a * period) _); last nra.
elim: n a {HP Hn} H => [|n IH] a H /=; first by have := normal_pos (x + IZR a * period); lra.
have := IH (a + 1)%Z; rewrite plus_IZR (_ : x + (IZR a + 1) * period = x + IZR a * period + period); first ring.
rewrite (normal_moved _ period) => /(_ ltac:(lra)); have := normal_pos (x + IZR a * period).
by have := exp_grows (- (x + IZR a * period) * period - period ^ 2 / 2) (- reach * period) ltac:(nra); rewrite -/q; nra.
Qed.

Lemma peaks_truncated {reach a b listed} x : 0 < reach -> reaches reach period a b listed -> a <= x <= b ->
  let found := finite_sum (fun k => c k * normal (x + IZR k * period)) (run (fst listed) (snd listed)) in
  found <= peaks_with c period x <= found + far_density reach period * M.
Proof.
case: listed => first count Hr [/= low high] X; apply: sum_over_between (nodup_run _ _) _ => //.
apply: (at_most_split _ _ (fun k => In k (run first count))) => [k||]; first exact: (in_dec Z.eq_dec).
  by apply: at_most_list => [k|k []] //; apply: Rmult_le_pos; [case: (Hc k)|left; apply: normal_pos].
rewrite (_ : _ * M = M * (far_density reach period / 2) + M * (far_density reach period / 2)); first field.
apply: (at_most_split _ _ _ (Z_le_dec (first + Z.of_nat count))).
  apply: (at_most_weaken _ _ _ (at_most_scale _ HM (beyond_reach reach x (first + Z.of_nat count) _))) (Rle_refl _); first lra.
  by move=> k [_ ?]; split=> //; apply: term_below.
apply: (at_most_inject Z.opp _ _ (at_most_scale _ HM (beyond_reach reach (- x) (- (first - 1)) _))); [rewrite opp_IZR; lra|lia|].
move=> k; rewrite in_run opp_IZR -Ropp_mult_distr_l -Ropp_plus_distr normal_even; split; [lia|apply: term_below].
Qed.
End Weights.

Lemma row_continuous x : continuous (row period) x.
Proof.
have S := size_pos; apply/filterlim_locally => eps; have small : 0 < Rmin 1 (eps / (6 * 1 * size)).
  by apply: Rmin_pos; [lra|apply: Rdiv_lt_0_compat; [apply: cond_pos|rewrite /size; lra]].
exists (mkposreal _ small) => z; rewrite /ball /= /AbsRing_ball /abs /minus /plus /opp /= => /Rmin_Rgt [near /Rlt_div_r nearer].
have := peaks_slope unit_range (fun _ => 1) 0 x (z + - x); have := peaks_slope unit_range (fun _ => 1) 0 z (- (z + - x)).
rewrite Rabs_Ropp (_ : x + (z + - x) = z) 1?(_ : z + - (z + - x) = x); try ring.
move=> /(_ ltac:(lra) ltac:(lra) ltac:(move=> *; lra)) ? /(_ ltac:(lra) ltac:(lra) ltac:(move=> *; lra)) ?.
by have := nearer ltac:(rewrite /size; lra); rewrite /row => ?; apply: Rabs_def1; lra.
Qed.

Lemma row_mass a : is_RInt (row period) a (a + period) 1.
Proof.
have R := root_turn; have [j J] : exists j, -1 <= a / period + IZR j <= 0.
  by have [j ?] := first_beyond (a / period); exists (j - 1)%Z; rewrite minus_IZR; lra.
have := period_mass _ Hd _ J; rewrite as_width (_ : a / period + IZR j + 1 = / period * (a + period) + IZR j); first by field; lra.
rewrite (Rmult_comm a _ : a / period = _) => /is_RInt_comp_lin /(is_RInt_scal _ _ _ (period / sqrt (2 * PI))).
rewrite /scal /= /mult /= (_ : period / _ * (_ / period) = 1); first by field; lra.
apply: is_RInt_ext => x _; rewrite -(row_periodic period x j) /row /peaks_with /comb.
rewrite (_ : forall s, period / sqrt (2 * PI) * (/ period * s) = / sqrt (2 * PI) * s); first by move=> s; field; lra.
rewrite -sum_over_scale; [apply: Rinv_0_lt_compat; lra|by eexists; apply: whole_line|].
by apply: (weight_over_ext Exact) => k _; rewrite as_bell Rmult_1_l /bell; do 5 f_equal; field; lra.
Qed.
End Row.

Lemma far_density_vanishes period eps : 0 < period -> 0 < eps -> exists2 reach, 0 < reach & far_density reach period <= eps.
Proof.
move=> Hp He; have ? := Rinv_0_lt_compat _ Hp; have ? := Rinv_0_lt_compat _ He; pose reach := 2 + / period + 4 * / eps.
exists reach; first by rewrite /reach; lra.
have small y : 0 <= y -> exp (- y) * (1 + y) <= 1.
  by move=> ?; have := exp_ineq1_le y; have := exp_pos (- y); have := exp_plus (- y) y; rewrite Rplus_opp_l exp_0; nra.
have A : 1 <= reach * period by have := Rinv_l period ltac:(lra); rewrite /reach; nra.
have B : exp (- reach * period) <= 1 / 2 by rewrite -Ropp_mult_distr_l; have := small (reach * period); have := exp_pos (- (reach * period)); nra.
have C : normal reach <= exp (- reach).
  apply/Rle_div_l; first by have := root_turn; lra.
  have := exp_grows (- reach ^ 2 / 2) (- reach) ltac:(have : 2 <= reach; [rewrite /reach; lra|nra]).
  by have := root_turn; have := exp_pos (- reach); rewrite /gauss; nra.
have D : exp (- reach) * (4 * / eps) <= 1.
  by have := small reach ltac:(rewrite /reach; lra); have := exp_pos (- reach); move: (exp _) => e; rewrite /reach; nra.
have : exp (- reach) * 4 <= eps by have := Rinv_l eps ltac:(lra); nra.
by move=> ?; apply/Rle_div_l; nra.
Qed.

(* The even peaks and the odd ones are two rows of twice the period. *)
Lemma peaks_by_parity (c : bool -> R) step x : 0 < step -> (forall b, 0 <= c b) ->
  peaks_with (fun k => c (Z.odd k)) step x = c false * row (2 * step) x + c true * row (2 * step) (x + step).
Proof.
move=> Hs Hc; have Hp : 0 < 2 * step by lra.
pose f k := c (Z.odd k) * normal (x + IZR k * step); have F k : 0 <= f k by apply: Rmult_le_pos => //; left; apply: normal_pos.
have C : converges integers f.
  by eexists; apply: (@peaks_at_most _ Hs _ (c false + c true)) => k; have := Hc false; have := Hc true; case: Z.odd; lra.
have half b : is_weight Exact (fun k => Z.odd k = b) f (c b * row (2 * step) (x + IZR (Z.b2z b) * step)).
  suff <- : sum_over (fun k => Z.odd k = b) f = c b * row (2 * step) (x + IZR (Z.b2z b) * step).
    by apply: (converges_weight f F Exact); case: C => bound H; exists bound; apply: (at_most_weaken _ _ _ H) (Rle_refl _); split=> //; right.
  transitivity (sum_over integers (fun j => c b * (1 * normal (x + IZR (Z.b2z b) * step + IZR j * (2 * step))))).
    symmetry; apply: (sum_over_renamed (fun j => Z.b2z b + 2 * j)%Z (fun k => k / 2)%Z) => [j _|k <-]; last first.
      by rewrite -Z.div2_div Z.add_comm -Z.div2_odd.
    rewrite /f Z.odd_add_mul_2 plus_IZR mult_IZR Rmult_1_l Z.add_b2z_double_div2.
    by case: (b) => /=; repeat split; do 2 f_equal; ring.
  case: (Hc b) => [pos|<-]; first by apply: sum_over_scale => //; eexists; apply: (peaks_at_most Hp unit_range).
  set t := fun j : Z => 0 * _; suff /sum_over_le : sums_to_at_most integers t 0 by lra.
  by apply: at_most_intro => l _ _; rewrite sum_scale; lra.
have := weight_of_union f F Exact _ _ _ _ _ (half false) (half true); rewrite /= Rmult_0_l Rplus_0_r Rmult_1_l => U.
apply: (weight_unique f F Exact); apply: weight_same_set (U _) => k; last by move->.
by case: Z.odd; tauto.
Qed.

(* A sum over pairs of integers is the sum of its rows' sums. *)
Lemma sum_by_rows (f : Z * Z -> R) : (forall z, 0 <= f z) -> (forall r, converges integers (fun k => f (k, r))) ->
  let inner r := sum_over integers (fun k => f (k, r)) in
  converges integers inner -> sum_over (fun _ => True) f = sum_over integers inner.
Proof.
move=> F C inner /sum_over_bounds total; have rows l : NoDup l -> is_weight Exact (fun z => In (snd z) l) f (finite_sum inner l).
  elim=> [|r {}l out _ IH]; first exact: weight_of_nothing.
  apply: (weight_of_union f F Exact (fun z => r = snd z)) IH; first by move=> z <-.
  apply: (weight_renamed (fun z k => z = (k, r))) (converges_weight _ (fun k => F (k, r)) Exact _ (C r)); try congruence.
    by move=> [k _] /= <-; exists k.
  by move=> k _; exists (k, r).
have A : sums_to_at_most (fun _ => True) f (sum_over integers inner).
  apply: at_most_intro => l N _; have M := NoDup_nodup Z.eq_dec (map snd l); apply: Rle_trans (at_most_elim _ total M _) => //.
  by apply: (weight_bounds f (rows _ M) l N) => z I; apply/nodup_In/in_map.
apply: Rle_antisym; first by case: (sum_over_le A).
apply: (proj2 (sum_over_le _)); apply: at_most_intro => l /rows W _; apply/W => m N _.
exact: (at_most_elim m (sum_over_bounds (ex_intro _ _ A)) N).
Qed.
