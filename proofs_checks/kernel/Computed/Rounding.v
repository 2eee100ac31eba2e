(* The remainders of the two series, by Taylor models, and the rounding of each step. *)
From Coq Require Import Reals List Lra Psatz ssreflect.
From Coquelicot Require Import Rcomplements.
From Interval Require Import Tactic.
From GraphGKP Require Import Model.Rounding Lemmas.Allowance.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition polynomial cs x := fold_right (fun c s => c + x * s) 0 cs.
Definition small cs := Forall (fun c => c within 2) cs.

Lemma polynomial_small {cs x} : small cs -> x within (1 / 2) -> polynomial cs x within 4.
Proof. by move=> + X; elim=> [|c l C _ IH] /=; [|have := product X IH]; lra. Qed.
Lemma polynomial_slope {cs x y e} : small cs -> x within (1 / 2) -> y within (1 / 2) -> x - y within e ->
  polynomial cs x - polynomial cs y within (8 * e).
Proof.
move=> + X Y E; elim=> [|c l _ S IH] /=; first lra.
by have := product X IH; have := product E (polynomial_small S Y); lra.
Qed.
Lemma horner_error {cs x y} : horner x cs y -> small cs -> x within (1 / 2) -> y - polynomial cs x within (32 * u).
Proof.
move=> + + X; elim=> [c z H|c c' l v p z _ IH Hc Hp Hz] /Forall_cons_iff [C S] /=; first by have := rounded 2 H C; numbers.
have := product (IH S) X; have := product (polynomial_small S X) X; have := rounded 2 Hc C => ? ? ?.
have ? := rounded 3 Hp ltac:(numbers); have := rounded 5 Hz ltac:(numbers); numbers.
Qed.

Ltac expose := cbv - [Rplus Rminus Rmult Rdiv Rinv Ropp IZR Rle Rlt exp ln Rabs].
Lemma series_small : small exp_series /\ small atanh_series.
Proof. by split; rewrite /small; (repeat apply: Forall_cons); try exact: Forall_nil; expose; lra. Qed.
Lemma exp_remainder r : -0.35 <= r <= 0.35 -> Rabs (polynomial exp_series r - exp r) <= u.
Proof. by move=> H; expose; interval with (i_taylor r, i_degree 16, i_prec 80). Qed.
Lemma log_remainder z : -0.3334 <= z <= 0 -> Rabs (z * polynomial atanh_series (z * z) - (ln (1 + z) - ln (1 - z))) <= u.
Proof. by move=> H; expose; interval with (i_taylor z, i_bisect z, i_degree 16, i_prec 80). Qed.
Lemma log_two : 0.6931 <= ln 2 <= 0.6932.
Proof. by split; interval. Qed.

Lemma multiple_of_log {log2 k m} : rounds (ln 2) log2 -> rounds (k * log2) m ->
  m - k * ln 2 within (3 * u * Rabs (k * ln 2) + u).
Proof.
move=> L M; have ? := log_two; have D : log2 - ln 2 within (0.7 * u) by have := rounded 0.6932 L ltac:(lra); numbers.
have -> : Rabs (k * ln 2) = Rabs k * ln 2 by rewrite Rabs_mult (Rabs_right (ln 2)); lra.
have K := own_size k; have := product K D; have : 0.6931 * Rabs k <= Rabs k * ln 2 by nra.
by have := rounded _ M (product K (_ : log2 within 0.7)) => /(_ ltac:(numbers)); numbers.
Qed.

Lemma exp_near_one e b : e within b -> b <= 1 / 2 -> exp (- e) - 1 within (2 * b).
Proof.
move=> E B; have := exp_ineq1_le (- e); have := exp_ineq1_le e; have := exp_pos (- e).
have : exp (- e) * exp e = 1 by rewrite -exp_plus Rplus_opp_l exp_0.
move: (exp (- e)) (exp e) => p q One P Q ?; have K : p * (1 + e) <= 1 by clear - One P Q; nra.
by clear One Q; (have ? : p <= 2 by nra); split; nra.
Qed.

Lemma exp_error x y : -700 <= x <= 0 -> computed_exp x y -> Rabs (y - exp x) <= 128 * u * (1 + Rabs x) * exp x.
Proof.
move=> X [log2 [q [k [m [r [v [L [Q [/Rabs_le_between K [M [Rr [H ->]]]]]]]]]]]]; have ? := log_two.
have D : log2 - ln 2 within (0.7 * u) by have := rounded 0.6932 L ltac:(lra); numbers.
have [t Et] : exists t, x = t * log2 by exists (x / log2); field; numbers.
have L2 : 0.69 <= log2 <= 0.694 by numbers.
have T : t within 1100 by clear - X Et L2; split; nra.
have {}Q : q - t within (u * 1100 + u * u) by apply: rounded T; move: Q; congr rounds; rewrite Et; field; lra.
have Near : x - IZR k * ln 2 within 0.349.
  have A : t - IZR k within 0.501 by numbers.
  have B : IZR k within 1101 by lra.
  by have := product A (_ : log2 within 0.694) => /(_ ltac:(lra)); have := product B D; numbers.
have {}M := multiple_of_log L M; have ? : Rabs (IZR k * ln 2) <= 1 - x by apply: Rabs_le; lra.
have ? := rounded 0.35 Rr ltac:(numbers); pose e := r - (x - IZR k * ln 2).
have E : e within (5 * u * (1 - x)) by rewrite /e; numbers.
have Hr : -0.35 <= r <= 0.35 by rewrite /e in E; numbers.
have /Rabs_le_between ? := exp_remainder r Hr; have ? := horner_error H (proj1 series_small) ltac:(lra).
have -> : exp x = exp r * exp (- e) * Rpower 2 (IZR k) by rewrite /Rpower -!exp_plus /e; f_equal; ring.
have Er : 0.7 <= exp r <= 1.5 by split; interval.
have Ee : exp (- e) - 1 within (10 * u * (1 - x)) by have := exp_near_one e _ E ltac:(numbers); lra.
have Low : 0.7 * 0.99 <= exp r * exp (- e) by apply: Rmult_le_compat; numbers.
have P : 0 < Rpower 2 (IZR k) by apply: exp_pos.
rewrite -Rmult_minus_distr_r Rabs_mult (Rabs_right (Rpower _ _)) -?Rmult_assoc; first lra.
apply: Rmult_le_compat_r; first lra.
have := product (_ : exp r within 1.5) Ee => /(_ ltac:(lra)) ?; rewrite (Rabs_left1 x); first lra.
by have ? := Rmult_le_compat_r (1 - x) _ _ ltac:(lra) Low; apply: Rabs_le; numbers.
Qed.

Lemma log_error x y : computed_log x y -> Rabs (y - ln x) <= 128 * u * (1 + Rabs (ln x)).
Proof.
move=> [log2 [m [k [n [s [z [w [v [t [e [L [Hm [-> [N [S [Z [W [H [T [E Y]]]]]]]]]]]]]]]]]]]].
have {}N := rounded (1 / 2) N ltac:(lra); have {}S := rounded 2 S ltac:(lra).
have [a Ea] : exists a, m - 1 = a * (m + 1) by exists ((m - 1) / (m + 1)); field; lra.
have A : -0.3334 <= a <= 0 by clear - Hm Ea; split; nra.
have A' : a within 0.34 by lra.
have Q : n / s - a within u.
  have ? := product A' S; have ? : 1.49 <= s by numbers.
  have : a - u <= n / s <= a + u by split; [apply/Rle_div_r|apply/Rle_div_l]; numbers.
  by lra.
have ? := rounded 0.34 Z ltac:(numbers); have Za : z - a within (2 * u) by numbers.
have Zs : z within 0.34 by numbers.
have ? := rounded _ W (product Zs Zs); have ? := product A' A'; have ? := product Za Zs; have ? := product Za A'.
have Wa : w - a * a within (2 * u) by numbers.
have Ws : w within (1 / 2) by numbers.
have As : a * a within (1 / 2) by lra.
have ? := polynomial_slope (proj2 series_small) Ws As Wa; have ? := horner_error H (proj2 series_small) Ws.
have Ps := polynomial_small (proj2 series_small) As; have /Rabs_le_between := log_remainder a A.
have -> : ln (1 + a) = ln m + ln (1 - a) by rewrite -ln_mult; try lra; f_equal; lra.
move=> ?; have V : v - polynomial atanh_series (a * a) within (48 * u) by lra.
have ? := product Zs V; have ? := product Za Ps; have ? : -0.7 <= ln m <= 0.001 by split; interval.
have ? := rounded 1 T ltac:(numbers); have {}E := multiple_of_log L E.
rewrite ln_mult /Rpower ?ln_exp; [lra|exact: exp_pos|].
have := own_size (ln m + IZR k * ln 2); move: (Rabs (ln m + _)) => size ?.
have ? : Rabs (IZR k * ln 2) <= size + 1 by apply: Rabs_le; lra.
by have := rounded (2 * size + 2) Y ltac:(numbers) => ?; apply: Rabs_le; numbers.
Qed.

Lemma horner_runs x c cs : exists y, horner x (c :: cs) y.
Proof.
elim: cs c => [|d l IH] c; first by exists c; apply/leading/exactly.
by have [v H] := IH d; eexists; apply: lower H (exactly _) (exactly _) (exactly _).
Qed.
Lemma both_run : (exists y, computed_exp 0 y) /\ exists y, computed_log (1 / 2) y.
Proof.
split.
  have [v H] : exists v, horner (0 - 0 * ln 2) exp_series v by apply: horner_runs.
  eexists; exists (ln 2), (0 / ln 2), 0%Z, (0 * ln 2), (0 - 0 * ln 2), v; repeat split; try exact: exactly; last exact: H.
  by apply: Rabs_le; lra.
pose z := (1 / 2 - 1) / (1 / 2 + 1); have [v H] : exists v, horner (z * z) atanh_series v by apply: horner_runs.
exists (z * v + 0 * ln 2), (ln 2), (1 / 2), 0%Z, (1 / 2 - 1), (1 / 2 + 1), z, (z * z), v, (z * v), (0 * ln 2).
by rewrite Rpower_O; repeat split; try exact: exactly; try exact: H; lra.
Qed.
