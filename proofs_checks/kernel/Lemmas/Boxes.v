(* A log-weight is convex, so its error on a box is bounded at the corners. *)
From Coq Require Import Reals List Lra Psatz ssreflect.
From Coquelicot Require Import Rcomplements.
From GraphGKP Require Import Model.Gaussian Model.Boxes Lemmas.Sums.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma weight_pos terms q p : terms <> [] -> 0 < finite_sum (term_at q p) terms.
Proof.
case: terms => // t l _; apply: Rplus_lt_le_0_compat; first exact: exp_pos.
by apply: sum_ge0 => u; left; apply: exp_pos.
Qed.

Lemma above_tangent terms q0 p0 q p : terms <> [] -> tangent_plane terms q0 p0 q p <= log_weight terms q p.
Proof.
move=> N; have W := weight_pos terms q0 p0 N; rewrite /tangent_plane /log_weight /mean_slope.
set w := finite_sum (term_at q0 p0) terms in W *; set a := finite_sum _ terms; set b := finite_sum _ terms.
pose m := a / w * (q - q0) + b / w * (p - p0).
suff : exp m * w <= finite_sum (term_at q p) terms.
  by move/(ln_le _ _ (Rmult_lt_0_compat _ _ (exp_pos m) W)); rewrite ln_mult ?ln_exp //; [apply: exp_pos|rewrite /m; lra].
have -> : w = (1 - m) * w + ((q - q0) * a + (p - p0) * b) by rewrite /m; field; lra.
rewrite /w /a /b -!sum_scale -!sum_plus -sum_scale; apply: sum_le => t _.
pose e := along_q t * (q - q0) + along_p t * (p - p0) - m.
have -> : term_at q p t = exp m * term_at q0 p0 t * exp e by rewrite /term_at -!exp_plus /e; f_equal; ring.
have P : 0 <= exp m * term_at q0 p0 t by left; apply: Rmult_lt_0_compat; apply: exp_pos.
by apply: Rle_trans (Rmult_le_compat_l _ _ _ P (exp_ineq1_le e)); right; rewrite /e; ring.
Qed.

Lemma linear_at_ends k c x low high : low <= x <= high -> k * (x - c) <= k * (low - c) \/ k * (x - c) <= k * (high - c).
Proof. by move=> H; case: (Rle_lt_dec 0 k) => ?; [right|left]; nra. Qed.

(* From any point, the tangent of the first less that of the second rises towards some corner. *)
Lemma error_on_box first second q0 p0 ql qh pl ph bound : first <> [] -> second <> [] ->
  (forall q p, In q [ql; qh] -> In p [pl; ph] -> log_weight first q p - tangent_plane second q0 p0 q p <= bound) ->
  forall q p, ql <= q <= qh -> pl <= p <= ph -> log_weight first q p - log_weight second q p <= bound.
Proof.
move=> N N' corners q p Hq Hp; have := above_tangent second q0 p0 q p N'.
pose kq := mean_slope along_q first q p - mean_slope along_q second q0 p0.
pose kp := mean_slope along_p first q p - mean_slope along_p second q0 p0.
have [x Ix Hx] : exists2 x, In x [ql; qh] & 0 <= kq * (x - q).
  by case: (linear_at_ends kq q q ql qh Hq) => ?; [exists ql|exists qh]; try (by rewrite /=; auto); lra.
have [y Iy Hy] : exists2 y, In y [pl; ph] & 0 <= kp * (y - p).
  by case: (linear_at_ends kp p p pl ph Hp) => ?; [exists pl|exists ph]; try (by rewrite /=; auto); lra.
by move: Hx Hy (corners x y Ix Iy) (above_tangent first q p x y N); rewrite /tangent_plane /kq /kp; lra.
Qed.

Lemma largest_and_sum (weights : list R) : (forall w, In w weights -> 0 <= w) ->
  0 <= finite_weight ClosestCoset id weights <= finite_weight Exact id weights /\
  finite_weight Exact id weights <= INR (length weights) * finite_weight ClosestCoset id weights.
Proof.
elim: weights => [|w l IH] H; first by rewrite /=; lra.
have := IH (fun x I => H x (or_intror I)); have := H w (or_introl eq_refl); have := pos_INR (length l).
by rewrite [length (w :: l)]/= S_INR /= /id /Rmax; case: Rle_dec => *; nra.
Qed.
