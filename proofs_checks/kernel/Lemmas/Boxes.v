(* A log-weight is convex, so its error on a box is bounded at the corners. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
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

(* ---- The largest terms ---- *)

Lemma kept_none ws : kept 0 ws = 0. Proof. by case: ws. Qed.
Lemma kept_grows k c l m : 0 < c -> Forall2 (fun x y => 0 <= x <= c * y) l m ->
  0 <= kept k l <= c * kept k m /\ 0 <= dropped k l <= c * dropped k m.
Proof.
move=> C H; rewrite /dropped; elim: H k => [|x y l' m' ? _ IH] [|k] /=; try lra; first by have := IH 0%nat; rewrite !kept_none; lra.
by have := IH k; have := IH (S k); rewrite /Rmax; repeat case: Rle_dec; move=> *; nra.
Qed.
Lemma group_grows k c (f h : linear -> R) group : 0 < c -> (forall t, 0 <= f t <= c * h t) ->
  0 <= of_group (kept k) f group <= c * of_group (kept k) h group /\
  0 <= of_group (dropped k) f group <= c * of_group (dropped k) h group.
Proof.
move=> C H; rewrite /of_group; elim: group => /= [|terms group IH]; first lra.
by have := kept_grows k c (map f terms) (map h terms) C ltac:(elim: terms => /=; constructor=> //); lra.
Qed.
Lemma chosen_below {k some terms} (f : linear -> R) : (forall t, 0 <= f t) -> chosen k some terms -> finite_sum f some <= kept k (map f terms).
Proof.
move=> F; elim=> [j l|j t s l _|[|j] t s l _] /=; rewrite ?kept_none; try (rewrite /Rmax; try case: Rle_dec; lra).
by have := kept_grows j 1 (map f l) (map f l) Rlt_0_1 ltac:(elim: l => /= [|t ? ?]; constructor=> //; have := F t; lra); lra.
Qed.
Lemma chosen_best k terms (f : linear -> R) : exists2 some, chosen k some terms & finite_sum f some = kept k (map f terms).
Proof.
elim: terms k => [|t l IH] [|k]; try by exists []; [constructor|].
have [a A Ea] := IH k; have [b B Eb] := IH (S k); rewrite /= -Ea -Eb /Rmax.
by case: Rle_dec => _; [exists b|exists (t :: a)] => //; constructor.
Qed.
Lemma kept_pos k (f : linear -> R) group : (forall t, 0 < f t) -> concat group <> [] -> 0 < of_group (kept (S k)) f group.
Proof.
move=> F; have F' t := Rlt_le _ _ (F t); elim: group => [//|[|t terms] group IH] /=; first by move/IH; rewrite /of_group /=; lra.
have := chosen_below f F' (taken k t [] terms (no_more _ _)).
by have := group_grows (S k) 1 f f group Rlt_0_1 ltac:(move=> s; have := F s; lra); have := F t; rewrite /of_group /=; lra.
Qed.

Lemma chosen_tangent k group some q0 p0 q p : Forall2 (chosen k) some group -> concat some <> [] ->
  tangent_plane (concat some) q0 p0 q p <= kept_log_weight k group q p.
Proof.
move=> H N; apply: Rle_trans (above_tangent _ _ _ _ _ N) (ln_le _ _ (weight_pos _ q p N) _); rewrite /of_group.
elim: H => /= [|s terms ? ? /(chosen_below (term_at q p) (fun t => Rlt_le _ _ (exp_pos _))) ? _]; rewrite ?sum_app; lra.
Qed.
Lemma kept_convex k group : concat group <> [] -> convex (kept_log_weight (S k) group).
Proof.
move=> N q0 p0; have [some C E] : exists2 some, Forall2 (chosen (S k)) some group &
    finite_sum (term_at q0 p0) (concat some) = of_group (kept (S k)) (term_at q0 p0) group.
  rewrite /of_group; elim: (group) => [|terms l [some ? /= <-]]; first by exists [].
  by have [s ? <-] := chosen_best (S k) terms (term_at q0 p0); exists (s :: some); [constructor|apply: sum_app].
have N' : concat some <> [] by move=> Z; have := kept_pos k (term_at q0 p0) group (fun t => exp_pos _) N; rewrite -E Z /=; lra.
exists (Linear (tangent_plane (concat some) q0 p0 0 0) (mean_slope along_q (concat some) q0 p0) (mean_slope along_p (concat some) q0 p0)).
  by move=> q p; have := chosen_tangent _ _ _ q0 p0 q p C N'; rewrite /affine /tangent_plane /=; lra.
by rewrite /kept_log_weight -E /affine /tangent_plane /log_weight /=; ring.
Qed.
Lemma all_kept k group q p : Forall (fun terms => length terms <= k)%nat group -> kept_log_weight k group q p = log_weight (concat group) q p.
Proof.
move=> H; congr ln; rewrite /of_group; elim: H => //= terms l few _ ->; rewrite sum_app; congr (_ + _).
apply: Rle_antisym; last first.
  by apply: chosen_below => [t|]; [left; apply: exp_pos|elim: terms k few => [|t m IH] [|k] /= ?; try lia; constructor; apply: IH; lia].
have := kept_grows k 1 (map (term_at q p) terms) (map (term_at q p) terms) Rlt_0_1; rewrite /dropped sum_map => K.
suff /K : Forall2 (fun x y => 0 <= x <= 1 * y) (map (term_at q p) terms) (map (term_at q p) terms) by move=> [_ [+ _]]; rewrite -/(term_at q p); lra.
by elim: (terms) => /= [|t ? ?]; constructor=> //; have : 0 < term_at q p t := exp_pos _; lra.
Qed.

Lemma error_with_bins first second low low' ql qh pl ph dq dp bound (third fourth : R -> R -> R) :
  convex first -> beneath low second -> beneath low' third -> convex fourth ->
  (forall q p e f, In q [ql; qh] -> In p [pl; ph] -> In e [- dq; dq] -> In f [- dp; dp] ->
     (first q p - affine low q p) - (affine low' (q + e) (p + f) - fourth (q + e) (p + f)) <= bound) ->
  forall q p e f, ql <= q <= qh -> pl <= p <= ph -> - dq <= e <= dq -> - dp <= f <= dp ->
     (first q p - second q p) - (third (q + e) (p + f) - fourth (q + e) (p + f)) <= bound.
Proof.
move=> A B C D corners q p e f Q P E F; have [s S Es] := A q p; have [t T Et] := D (q + e) (p + f).
have corner k x lo hi : lo <= x <= hi -> exists2 y, In y [lo; hi] & 0 <= k * (y - x).
  by move/(linear_at_ends k x) => [?|?]; [exists lo|exists hi]; try (by rewrite /=; auto); lra.
have [q' Iq ?] := corner (along_q s - along_q low - along_q low' + along_q t) _ _ _ Q.
have [p' Ip ?] := corner (along_p s - along_p low - along_p low' + along_p t) _ _ _ P.
have [e' Ie ?] := corner (along_q t - along_q low') _ _ _ E; have [f' If ?] := corner (along_p t - along_p low') _ _ _ F.
move: (corners _ _ _ _ Iq Ip Ie If) (S q' p') (T (q' + e') (p' + f')) (B q p) (C (q + e) (p + f)).
by rewrite -Es -Et /affine; lra.
Qed.

Lemma quantised_error step round limit exact rough most least gap : rounding_to step round ->
  exact <= most -> least <= rough -> exact - rough <= gap ->
  exact - quantised round limit rough <= Rmin (most - quantised round limit least) (Rmax (gap + step / 2) (most - limit)).
Proof.
move=> [grows /(_ rough) /Rabs_le_between ?] ? /grows ? ?; apply: Rmin_glb; rewrite /quantised /Rmin /Rmax.
all: by repeat destruct Rle_dec; lra.
Qed.

Lemma share_between k common q0 p0 rq rp group q p : concat group <> [] -> Rabs (q - q0) <= rq -> Rabs (p - p0) <= rp ->
  exists share, log_weight (concat group) q p - kept_log_weight (S k) group q p = ln (1 + share) /\
    0 <= dropped_share (-1) (S k) common q0 p0 rq rp group <= share /\ share <= dropped_share 1 (S k) common q0 p0 rq rp group.
Proof.
move=> N Q P; pose e := along_q common * (q - q0) + along_p common * (p - p0).
have mono x y : x <= y -> 0 <= exp x <= exp y by have := exp_pos x => ? [/exp_increasing|<-]; lra.
have swing a x r : Rabs x <= r -> - (Rabs a * r) <= a * x <= Rabs a * r.
  by move=> ?; apply/Rabs_le_between; rewrite Rabs_mult; apply: Rmult_le_compat_l => //; apply: Rabs_pos.
have both t : 0 <= swung (-1) common q0 p0 rq rp t <= exp (- e) * term_at q p t /\ 0 <= term_at q p t <= exp e * swung 1 common q0 p0 rq rp t.
  have := swing (along_q t - along_q common) _ _ Q; have := swing (along_p t - along_p common) _ _ P.
  by rewrite -!exp_plus /e /affine => *; split; apply: mono; rewrite /affine; lra.
have := group_grows (S k) _ _ _ group (exp_pos _) (fun t => proj1 (both t)).
have := group_grows (S k) _ _ _ group (exp_pos _) (fun t => proj2 (both t)).
have := kept_pos k (swung (-1) common q0 p0 rq rp) _ (fun t => exp_pos _) N; have := kept_pos k (swung 1 common q0 p0 rq rp) _ (fun t => exp_pos _) N.
have := kept_pos k (term_at q p) _ (fun t => exp_pos _) N; rewrite /log_weight /kept_log_weight /dropped_share.
have -> : finite_sum (term_at q p) (concat group) = of_group (kept (S k)) (term_at q p) group + of_group (dropped (S k)) (term_at q p) group.
  by rewrite /of_group /dropped; elim: (group) => /= [|terms l IH]; rewrite ?sum_app ?sum_map ?IH -/(term_at q p); ring.
rewrite (_ : - -1 = 1) 1?(_ : - (1) = -1); try lra; move: (exp_pos e); rewrite exp_Ropp; move: (exp e) => c.
move: (of_group (kept _) (term_at q p) _) (of_group (dropped _) (term_at q p) _) => K D.
move: (of_group (kept _) (swung 1 _ _ _ _ _) _) (of_group (dropped _) (swung 1 _ _ _ _ _) _) => K1 D1.
move: (of_group (kept _) _ _) (of_group (dropped _) _ _) => K0 D0 C HK HK1 HK0 up down.
have I := Rinv_0_lt_compat _ C; have One : c * / c = 1 by field; lra.
have [s E] : exists s, D = s * K by exists (D / K); field; lra.
have S0 : 0 <= s by nra.
exists s; split; first by rewrite E (_ : K + s * K = K * (1 + s)) ?ln_mult; lra.
split; [split; [apply: Rdiv_le_0_compat|apply/Rle_div_l]|apply/Rle_div_r]; try lra.
  have : / c * K <= K1 by nra.
  by rewrite E in down; nra.
have : / c * D <= D1 by nra.
by rewrite E; nra.
Qed.

Lemma dropped_error k first second common common' q0 p0 rq rp q p : concat first <> [] -> concat second <> [] ->
  Rabs (q - q0) <= rq -> Rabs (p - p0) <= rp ->
  let gained := dropped_share 1 (S k) common q0 p0 rq rp first in let lost := dropped_share (-1) (S k) common' q0 p0 rq rp second in
  (log_weight (concat first) q p - log_weight (concat second) q p) -
  (kept_log_weight (S k) first q p - kept_log_weight (S k) second q p) <= gained - lost / (1 + lost).
Proof.
move=> N N' Q P gained lost; have [s [E [S G]]] := share_between k common _ _ _ _ _ _ _ N Q P.
have [t [E' [L _]]] := share_between k common' _ _ _ _ _ _ _ N' Q P; rewrite -/gained in G; rewrite -/lost in L.
have below x : 0 < x -> ln x <= x - 1 by move=> X; have := exp_ineq1_le (ln x); rewrite exp_ln //; lra.
have := below (1 + s) ltac:(lra); have := below (/ (1 + lost)) ltac:(apply: Rinv_0_lt_compat; lra).
have := ln_le (1 + lost) (1 + t) ltac:(lra) ltac:(lra); rewrite ln_Rinv 1?(_ : lost / _ = 1 - / (1 + lost)); try field; lra.
Qed.

Lemma weights_factor r (first second : list R) : Forall (Rle 0) first -> Forall (Rle 0) second ->
  finite_weight r (fun z => fst z * snd z) (list_prod first second) = finite_weight r id first * finite_weight r id second.
Proof.
move=> A B; have pos l : Forall (Rle 0) l -> 0 <= finite_weight r id l.
  by elim=> /= [|x m ? _]; [lra|case: (r); rewrite /= /id /Rmax; try case: Rle_dec; lra].
elim: A => /= [|x l X /pos L IH]; first ring.
transitivity (rule_add r (x * finite_weight r id second) (finite_weight r id l * finite_weight r id second)).
  rewrite -IH; have : 0 <= finite_weight r (fun z => fst z * snd z) (list_prod l second) by rewrite IH; apply: Rmult_le_pos; auto.
  move: (list_prod _ _) => rest Rest; elim: B {IH} => /= [|y m _ _ ->].
    by rewrite Rmult_0_r; case: (r) Rest => /= ?; rewrite ?Rmax_right; lra.
  by case: (r); rewrite /= /id -?RmaxRmult ?Rmax_assoc //; ring.
by case: (r) (pos _ B) => /= ?; rewrite /id ?(Rmult_comm _ (finite_weight _ _ second)) ?RmaxRmult //; ring.
Qed.

Lemma chosen_by_estimates k some terms (f f' : linear -> R) c : 0 < c -> (forall t, 0 <= f t <= c * f' t /\ 0 <= f' t <= c * f t) ->
  finite_sum f' some = kept k (map f' terms) -> kept k (map f terms) <= c * c * finite_sum f some.
Proof.
move=> C H best; have [|[_ le] _] := kept_grows k c (map f terms) (map f' terms) C; first by elim: (terms) => /= [|t ? ?]; constructor=> //; case: (H t).
have : finite_sum f' some <= c * finite_sum f some by rewrite -sum_scale; apply: sum_le => t _; have := H t; lra.
by nra.
Qed.

Lemma smaller_never_kept small large : Forall (fun w => 0 <= small <= w) large -> forall k rest, (k <= length large)%nat ->
  kept k (small :: large ++ rest) = kept k (large ++ rest).
Proof.
move=> H [|k] rest; first by rewrite !kept_none.
move=> L; have step j w l : kept (S j) (w :: l) = Rmax (w + kept j l) (kept (S j) l) by [].
rewrite step; apply: Rmax_right; elim: H k L => [|w l W _ IH] k; cbn [length app] => L; first lia.
rewrite (step k); apply: Rle_trans (Rmax_l _ _); case: k L => [|k] L; first by rewrite !kept_none; lra.
by have := IH k ltac:(lia); rewrite step /Rmax; case: Rle_dec; lra.
Qed.
