(* The rounding of a log-weight and its slope, and the terms that are never listed, are within the allowance. *)
From Coq Require Import Reals List Lra Lia Psatz Permutation ssreflect.
From Coquelicot Require Import Rcomplements.
From GraphGKP Require Import Model.Gaussian Model.Rounding Model.Allowance Lemmas.Sums Lemmas.Bounds Lemmas.Tail.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Notation "x 'within' b" := (- b <= x <= b) (at level 70).
Ltac numbers := unfold u in *; lra.
Ltac opened := repeat match goal with H : Rabs _ <= _ |- _ => apply Rabs_le_between in H end.

Lemma rounded {x y} b : rounds x y -> x within b -> y - x within (u * b + u * u).
Proof. by move=> H /Rabs_le ?; apply/Rabs_le_between; rewrite /rounds in H; numbers. Qed.
Lemma product {x y a b} : x within a -> y within b -> x * y within (a * b).
Proof. by move=> [? ?] [? ?]; split; nra. Qed.
Lemma own_size x : x within Rabs x.
Proof. exact/Rabs_le_between/Rle_refl. Qed.
Lemma exactly x : rounds x x.
Proof. by rewrite /rounds Rminus_diag_eq // Rabs_R0; have := Rabs_pos x; numbers. Qed.

Lemma exponent_error k c a b q p S result : 0 <= k <= 100 -> Rabs q <= 2 -> Rabs p <= 2 ->
  k * (Rabs c + 2 * (Rabs a + Rabs b)) <= S -> Rabs c + 2 * (Rabs a + Rabs b) <= S -> computed_exponent k c a b q p result ->
  Rabs (result - k * (c + a * q + b * p)) <= 16 * u * (S + 1).
Proof.
move=> K Q P + + [k' [c' [a' [b' [x [y [s [t [Rk [Rc [Ra [Rb [Rx [Ry [Rs [Rt Rr]]]]]]]]]]]]]]]]; opened.
have C := own_size c; have A := own_size a; have B := own_size b; move Em : (Rabs c + _) => M ? ?.
have {}Rc := rounded _ Rc C; have {}Ra := rounded _ Ra A; have {}Rb := rounded _ Rb B; have {}Rk := rounded k Rk ltac:(lra).
have ? := product Ra Q; have ? := product Rb P; have ? := product A Q; have ? := product B P.
have ? := rounded (3 * Rabs a + 1) Rx ltac:(numbers); have ? := rounded (3 * Rabs b + 1) Ry ltac:(numbers).
have ? := rounded (1.01 * M + 0.01) Rs ltac:(numbers); have ? := rounded (1.01 * M + 0.01) Rt ltac:(numbers).
have ? := rounded (3 * Rabs a + 0.01) Rx ltac:(numbers); have ? := rounded (3 * Rabs b + 0.01) Ry ltac:(numbers).
have T : t - (c + a * q + b * p) within (5 * u * M + 0.05 * u) by numbers.
have K' : k within k by lra.
have ? := product K' T; have E : t within (1.01 * M + 0.01) by numbers.
have ? := product Rk E; have ? := product K' E; have ? := rounded (2 * S + 2) Rr ltac:(numbers).
by apply: Rabs_le; numbers.
Qed.

Lemma summed_error {l s} : summed l s -> INR (length l) <= 1e6 ->
  1 <= INR (length l) /\ s - finite_sum id l within (2 * u * (INR (length l) - 1) * finite_sum Rabs l).
Proof.
have size m : finite_sum id m within finite_sum Rabs m by elim: m => /= [|x m]; [|have := own_size x; rewrite /id]; lra.
elim=> [x _|a b all x y r _ IHa _ IHb P H]; first by rewrite /= /id; lra.
rewrite -(Permutation_length P) -!(sum_perm _ _ _ P) !sum_app app_length plus_INR => N.
have [|Na A] := IHa; first by have := pos_INR (length b); lra.
have [|Nb B] := IHb; first lra.
move: (size a) (size b) A B N Na Nb {IHa IHb}; move: (finite_sum Rabs a) (finite_sum Rabs b) (INR (length a)) (INR (length b)) => X Y n m ? ? A B *.
have ? : 0 <= (n - 1) * X <= 1e6 * X by nra.
have ? : 0 <= (m - 1) * Y <= 1e6 * Y by nra.
have ? : 0 <= (m - 1) * X /\ 0 <= (n - 1) * Y by nra.
have ? : Rabs (x + y) <= 1.5 * (X + Y) by apply: Rabs_le; numbers.
by move/Rabs_le_between: H; numbers.
Qed.

Lemma exp_power x n : 0 <= x -> (1 + x) ^ n <= exp (INR n * x).
Proof.
move=> X; elim: n => [|n IH]; first by rewrite /= Rmult_0_l exp_0; lra.
by rewrite S_INR Rmult_plus_distr_r Rmult_1_l exp_plus /= Rmult_comm; apply: Rmult_le_compat IH (exp_ineq1_le _); [apply: pow_le|]; lra.
Qed.
Lemma exp_small x b : 0 < b -> / b <= exp (- x) -> exp x <= b.
Proof.
move=> B H; rewrite -[x]Ropp_involutive exp_Ropp -[b]Rinv_inv; apply: Rinv_le_contravar H; exact: Rinv_0_lt_compat.
Qed.
Lemma exp_below x y : exp x * (1 + (y - x)) <= exp y.
Proof. by rewrite {2}(_ : y = x + (y - x)) ?(exp_plus x); [ring|have := exp_pos x; have := exp_ineq1_le (y - x); nra]. Qed.
Lemma exp_near {x y e} : y - x within e -> e <= 0.001 -> exp y - exp x within (1.01 * e * exp x).
Proof.
move=> *; have := exp_below x y; have := exp_below y x; have := exp_pos x; have := exp_pos y => *.
have : exp y <= 1.01 * exp x by nra.
by split; nra.
Qed.
Lemma ln_near {x y e} : 0 < x -> y - x within (e * x) -> 0 <= e <= 0.002 -> 0 < y /\ ln y - ln x within (1.01 * e).
Proof.
move=> X H E; have Y : 0 < y by nra.
have := exp_below (ln x) (ln y); have := exp_below (ln y) (ln x); rewrite !exp_ln // => A B; split=> //; split; last nra.
have ? : x <= 1.01 * y by nra.
by apply: (Rmult_le_reg_r y) => //; nra.
Qed.
Lemma ratio_near {a b a' b' G d e} : 0 < b -> a within (G * b) -> a' - a within (d * b) -> b' - b within (e * b) -> 0 <= e <= 0.002 ->
  a' / b' - a / b within (1.01 * (d + G * e)).
Proof.
move=> B + + + E; have [m ->] : exists m, a = m * b by exists (a / b); field; lra.
move=> M A' B'; have {}M : m within G by split; nra.
have ? : 0 <= d by nra.
have ? := product M B'; have P : 0.998 * b <= b' by nra.
have ? : 0 <= d + G * e by nra.
rewrite (_ : _ - _ = (a' - m * b') / b'); first by field; lra.
by split; [apply/Rle_div_r|apply/Rle_div_l]; nra.
Qed.

Lemma share_error {top term share} : computed_share top term share -> fst term <= top ->
  0 < exp (fst term - top) <= 1 /\ fst share - exp (fst term - top) within (133 * u).
Proof.
move=> [d [H [D [_ /Rabs_le_between]]]] + /Rle_minus; move: (fst term - top) H => z H + Z.
have top_one x : x <= 0 -> 0 < exp x <= 1 /\ exp x * (1 - x) <= 1 by have := exp_below x 0; have := exp_pos x; rewrite exp_0; nra.
have X : Rmax d (-700) <= 0 by apply: Rmax_lub; lra.
have [? ?] := top_one _ X; have [? ?] := top_one _ Z; have [? ?] := top_one _ D; rewrite Rabs_left1 //.
have {}H := rounded (- z) H ltac:(lra); have ? : exp d - exp z within (3 * u).
  have ? : exp z * (z - d) <= exp z * (u * (1 - z)) by apply: Rmult_le_compat_l; numbers.
  have ? : exp d * (d - z) <= exp d * (2 * u * (1 - d)) by apply: Rmult_le_compat_l; numbers.
  by have := exp_below z d; have := exp_below d z; numbers.
have ? : exp (-700) <= u by apply: exp_small; have := exp_power 70 10; rewrite (_ : INR 10 * 70 = - -700) /=; numbers.
have : exp (Rmax d (-700)) - exp d within u by rewrite /Rmax; case: Rle_dec => [[/exp_increasing|->]|_]; numbers.
by numbers.
Qed.

Lemma log_sum_error {S G e g terms computed result} : u <= G -> 0 <= e <= 0.001 -> g <= G -> INR (length terms) <= 1e6 ->
  Forall2 (near S G e g) terms computed -> computed_log_sum computed result -> let N := INR (length terms) in
  near (S + N) G (e + u * (S + 270 * N + 131)) (g + G * (3 * e + 570 * u * N)) (log_sum terms) result.
Proof.
move=> HG He Hg HN Near [top [shares [whole [weighted [l [Top [Max [Sh [Sw [Sd [/Rabs_le_between L [Rv Rg]]]]]]]]]]]] N.
pose W := finite_sum (fun t => exp (fst t - top)) computed; pose D := finite_sum (fun t => snd t * exp (fst t - top)) computed.
pose V := finite_sum (fun t => exp (fst t - top)) terms; pose C := finite_sum (fun t => snd t * exp (fst t - top)) terms.
have [g0 [T W1]] : 0 <= g /\ top within (S + e) /\ 1 <= W.
  rewrite /W; elim: Near Top => //= a b ? m [? [? [? ?]]] _ IH [<-|/IH]; last by have := exp_pos (fst b - top); lra.
  by opened; rewrite Rminus_diag_eq // exp_0; have := sum_ge0 (fun t => exp (fst t - fst b)) m (fun _ => Rlt_le _ _ (exp_pos _)); lra.
have [Len [WN [Dw [Ew [Aw [Ed Ad]]]]]] : INR (length shares) = N /\ W <= N /\ D within (2 * G * W) /\
    finite_sum id (map fst shares) - W within (133 * u * N) /\ finite_sum Rabs (map fst shares) <= W + 133 * u * N /\
    finite_sum id (map snd shares) - D within (270 * u * G * N) /\ finite_sum Rabs (map snd shares) <= 2 * G * W + 270 * u * G * N.
  rewrite /N /W /D; elim: Near (shares) Sh Max => [|a b ? m [_ [? [_ ?]]] _ IH] all H; inversion_clear H => Max; first by rewrite /=; lra.
  have := IH _ H1 (fun t I => Max t (or_intror I)); have [w Es] := share_error H0 (Max b (in_eq _ _)); case: H0 => _ [_ [_ [Rp _]]].
  opened; have Sb : snd b within (2 * G) by lra.
  have ? := product Sb Es; have /(product Sb) ? : exp (fst b - top) within exp (fst b - top) by lra.
  have ? : G * exp (fst b - top) <= G by unfold u in HG; nra.
  have ? := rounded (2.1 * G) Rp ltac:(numbers); rewrite ![length (_ :: _)]/= !S_INR /= /id.
  have : Rabs (fst y) <= exp (fst b - top) + 133 * u by apply: Rabs_le; lra.
  have : Rabs (snd y) <= 2 * G * exp (fst b - top) + 270 * u * G by apply: Rabs_le; numbers.
  by numbers.
have [V0 [Cv [Ev Ec]]] : 0 <= V /\ C within (G * V) /\ W - V within (1.01 * e * V) /\ D - C within (g * W + 1.01 * e * G * V).
  rewrite /V /C /W /D; elim: Near => /= [|a b ? m [_ [Sa [Ea Eb]]] _]; first lra.
  opened; have X := @exp_near (fst a - top) (fst b - top) e ltac:(lra) ltac:(lra); have ? := product Sa X.
  have ? := exp_pos (fst a - top); have ? := exp_pos (fst b - top).
  have /(product Sa) ? : exp (fst a - top) within exp (fst a - top) by lra.
  have /(product Eb) ? : exp (fst b - top) within exp (fst b - top) by lra.
  by lra.
have Vp : 0 < V by clear - V0 Ev W1 He; nra.
have -> : log_sum terms = (top + ln V, C / V).
  have E (f : R * R -> R) : finite_sum (fun t => f t * exp (fst t)) terms = exp top * finite_sum (fun t => f t * exp (fst t - top)) terms.
    by rewrite -sum_scale; apply: sum_ext => t _; rewrite /Rminus exp_plus exp_Ropp; field; have := exp_pos top; lra.
  have := E (fun _ => 1); rewrite /log_sum (E snd) !sum_scale !Rmult_1_l -/V -/C => ->; have ? := exp_pos top.
  by rewrite ln_mult // ln_exp; f_equal; field; lra.
have := summed_error Sw; have := summed_error Sd; rewrite !map_length Len => /(_ HN) [N1 Fd] /(_ HN) [_ Fw]; rewrite -/N in HN.
have Gp : 0 < G by numbers.
have NW : N <= N * W by clear - N1 W1; nra.
have ? : G * N <= G * (N * W) by apply: Rmult_le_compat_l; lra.
have Ge : G <= G * N <= G * 1e6 /\ 0 <= G * e <= G * 0.001 /\ G <= G * W by clear - Gp N1 HN He W1; nra.
have Hw : whole - W within (136 * u * N * W).
  suff : (N - 1) * finite_sum Rabs (map fst shares) <= N * (1.01 * W) by numbers.
  by apply: Rmult_le_compat; have := sum_ge0 Rabs (map fst shares) Rabs_pos; numbers.
have Hd : weighted - D within (280 * u * G * N * W).
  suff : (N - 1) * finite_sum Rabs (map snd shares) <= N * (4 * (G * W)) by numbers.
  by apply: Rmult_le_compat; have := sum_ge0 Rabs (map snd shares) Rabs_pos; numbers.
have [_ Lw] := ln_near (x := W) ltac:(lra) Hw ltac:(numbers).
have ? : 0 <= ln W <= N - 1 by split; [rewrite -ln_1; apply: ln_le|have := exp_ineq1_le (ln W); rewrite exp_ln]; lra.
have ? : Rabs (ln whole) <= N by apply: Rabs_le; numbers.
have Lv : ln W - ln V within e.
  have mono x y : x <= y -> exp x <= exp y by case=> [/exp_increasing|->]; lra.
  have [A B] : W <= exp e * V /\ V <= exp e * W.
    rewrite /V /W; elim: Near => /= [|a b ? m [_ [_ [/Rabs_le_between ? _]]] _]; first lra.
    by have := mono (fst b - top) (e + (fst a - top)); have := mono (fst a - top) (e + (fst b - top)); rewrite !(exp_plus e); lra.
  have := ln_le W _ ltac:(lra) A; have := ln_le V _ Vp B; rewrite !ln_mult ?ln_exp; try apply: exp_pos; lra.
have ? := rounded (S + N + 1) Rv ltac:(numbers).
have ? := ratio_near (b := W) ltac:(lra) Dw Hd Hw ltac:(numbers).
have M : C / V within G by split; [apply/Rle_div_r|apply/Rle_div_l]; lra.
have ? : D / W - C / V within (g + 2.1 * G * e).
  have ? : V <= 1.01 * W by clear - Ev He Vp; nra.
  have ? := product M Ev; have ? : G * e * V <= G * e * (1.01 * W) by apply: Rmult_le_compat_l; lra.
  rewrite (_ : D / W - C / V = (D - C - C / V * (W - V)) / W); first by field; lra.
  by split; [apply/Rle_div_r|apply/Rle_div_l]; lra.
have ? := rounded (3 * G) Rg ltac:(numbers).
by rewrite /near /= !Rabs_le_between; numbers.
Qed.

Lemma group_error S G n letters result : 0 <= S <= 1e8 -> u <= G -> 1 <= INR n <= 1e6 -> computed_group S G n letters result ->
  near (S + INR n + 2) G (allowance S n / 8) (G * allowance S n / 4) (log_sum (concat letters)) result.
Proof.
move=> HS HG Hn [/le_INR /= two [each Each Sum]]; have Gp : 0 < G by numbers.
pose e := u * (17 * S + 270 * INR n + 147); pose g := G * u * (48 * S + 570 * INR n + 52).
have ? : 0 <= G * S <= G * 1e8 /\ G <= G * INR n <= G * 1e6 by nra.
have [Near flat] : Forall2 (near (S + INR n) G e g) (map log_sum letters) each /\ Forall (fun terms => terms <> []) letters.
  elim: Each => [|terms r ? ? [/le_INR few [computed Near Sum']] _ [IH F]]; first by split; constructor.
  split; constructor=> //; last by case: Near Sum' => // -[? [? [? [? [? [[] _]]]]]].
  have := log_sum_error _ _ _ _ Near Sum'; do 4 (move=> /(_ ltac:(numbers))); rewrite /near /e /g.
  have : G * INR (length terms) <= G * INR n by nra.
  by numbers.
have := log_sum_error HG _ _ _ Near Sum; rewrite map_length /e /g; do 3 (move=> /(_ ltac:(numbers))).
have -> : log_sum (map log_sum letters) = log_sum (concat letters).
  rewrite {1 3}/log_sum; suff [-> ->] : finite_sum (fun t => exp (fst t)) (map log_sum letters) = finite_sum (fun t => exp (fst t)) (concat letters) /\
      finite_sum (fun t => snd t * exp (fst t)) (map log_sum letters) = finite_sum (fun t => snd t * exp (fst t)) (concat letters) by [].
  elim: flat => //= terms l some _ [-> ->]; have P : 0 < finite_sum (fun t => exp (fst t)) terms.
    by case: terms some => // t m _; apply: Rplus_lt_le_0_compat (exp_pos _) _; apply: sum_ge0 => x; left; apply: exp_pos.
  by rewrite !sum_app exp_ln //; split; field; lra.
have : G * INR (length letters) <= G * 2 by nra.
by rewrite /near /allowance; numbers.
Qed.

Lemma difference_error S G n h corner corner' centre centre' slope slope' eq ep x y s low d result :
  0 <= S <= 1e8 -> u <= G -> 1 <= INR n <= 1e6 -> Rabs eq <= 2 * h -> Rabs ep <= 2 * h ->
  let close := near (S + INR n + 2) G (allowance S n / 8) (G * allowance S n / 4) in let slack := allowance S n * (1 + 2 * G * h) in
  close corner corner' -> close centre centre' -> close (fst centre, slope) (fst centre', slope') ->
  rounds (snd centre' * eq) x -> rounds (slope' * ep) y -> rounds (x + y) s -> rounds (fst centre' + s) low ->
  rounds (fst corner' - low) d -> rounds (d + slack) result ->
  fst corner - (fst centre + snd centre * eq + slope * ep) + slack / 4 <= result.
Proof.
move=> HS HG Hn Q P close slack [? [_ [? _]]] [? [A [? A']]] [_ [/= B [_ B']]] Rx Ry Rs Rl Rd Rr; opened.
have ? := product A Q; have ? := product A' Q; have ? := product B P; have ? := product B' P.
have Gh : 0 <= G * h by unfold u in HG; nra.
have ? : 0 <= G * h * S <= G * h * 1e8 /\ G * h <= G * h * INR n <= G * h * 1e6 by nra.
rewrite /slack /allowance in Rr *; unfold allowance in *; pose b := 2 * (S + INR n + 3) + 6 * (G * h).
have ? := rounded b Rx ltac:(rewrite /b; numbers); have ? := rounded b Ry ltac:(rewrite /b; numbers); unfold b in *.
have ? := rounded b Rs ltac:(rewrite /b; numbers); unfold b in *; have ? := rounded b Rl ltac:(rewrite /b; numbers); unfold b in *.
have ? := rounded b Rd ltac:(rewrite /b; numbers); unfold b in *; have ? := rounded b Rr ltac:(rewrite /b; numbers); unfold b in *.
by numbers.
Qed.

Lemma unlisted_terms step shear height x y radius nearest factor widest : 0 < step -> 0 < height -> 0 < factor <= widest ->
  let length a b := sqrt (a ^ 2 + b ^ 2) in
  let across k := coordinate k 0 * step + coordinate k 1 * shear in let up k := coordinate k 1 * height in
  let term k := gauss (((x + across k) ^ 2 + (y + up k) ^ 2) / factor) in
  let spread := ln (1 + sqrt (16 * PI * widest) / step) + ln (1 + sqrt (16 * PI * widest) / height) in
  let reach := radius + sqrt (8 / 7 * ((radius + length (across nearest) (up nearest)) ^ 2 + 2 * widest * (35 + spread))) in
  length x y <= radius ->
  sums_to_at_most (fun k => integer_point 2 k /\ reach <= length (across k) (up k)) term (8 * u * term nearest).
Proof.
move=> Hs Hh Hf len across up term spread reach Hr; have Hpi := PI_RGT_0; have Root := sqrt_pos (16 * PI * widest).
have square a b : 0 <= len a b /\ len a b ^ 2 = a ^ 2 + b ^ 2 by split; [apply: sqrt_pos|apply: pow2_sqrt; nra].
have triangle a b c d : len (a + c) (b + d) <= len a b + len c d.
  have := sqrt_cauchy a b c d; rewrite /Rsqr; have := square a b; have := square c d; have := square (a + c) (b + d).
  by rewrite /len /= !Rmult_1_r; nra.
pose levels := [Level (step ^ 2 / (8 * widest)) (fun later => (x + coordinate later 0 * shear) / step); Level (height ^ 2 / (8 * widest)) (fun _ => y / height)].
have scales : positive_scales levels by move=> _ [<-|[<-|//]] /=; apply: Rdiv_lt_0_compat; nra.
have width d : 0 < d -> 0 <= sqrt (16 * PI * widest) / d /\ sqrt (2 * PI / (d ^ 2 / (8 * widest))) = sqrt (16 * PI * widest) / d.
  move=> D; split; first exact: Rdiv_le_0_compat.
  by rewrite -{2}(sqrt_pow2 d) -?sqrt_div_alt; try nra; f_equal; field; lra.
have [Ws Es] := width _ Hs; have [Wh Eh] := width _ Hh.
have Line : line_bound levels = exp spread by rewrite exp_plus !exp_ln -?Es -?Eh /=; try lra; rewrite /= in Es Eh; lra.
have Spread : 0 <= spread by apply: Rplus_le_le_0_compat; rewrite -ln_1; apply: ln_le; lra.
have := at_most_scale (gauss (2 * (35 + spread)) * term nearest) (Rmult_le_pos _ _ (gauss_ge0 _) (gauss_ge0 _)) (nested_converges _ scales).
move=> H; apply: (at_most_weaken _ _ _ H) => [k [K far]|]; last first.
  have : gauss (2 * (35 + spread)) * exp spread <= 8 * u; last by rewrite Line; have : 0 < term nearest := gauss_pos _; nra.
  rewrite -exp_plus; apply: exp_small; first numbers.
  have := exp_power (7 / 640) 64 ltac:(lra); rewrite (_ : INR 64 * _ = 7 / 10); first by rewrite INR_IZR_INZ /=; lra.
  rewrite (_ : - (_ + _) = INR 50 * (7 / 10)); first by rewrite INR_IZR_INZ /=; lra.
  move=> two; have {}two : 2 <= exp (7 / 10) by lra.
  have -> : / (8 * u) = 2 ^ 50 by rewrite /u; field.
  by elim: 50%nat => [|m IH]; rewrite ?S_INR /= ?Rmult_0_l ?exp_0 ?Rmult_plus_distr_r ?Rmult_1_l ?exp_plus; [lra|have := exp_pos (INR m * (7 / 10)); nra].
split=> //; rewrite /term /Tail.term -!gauss_add; apply: gauss_le.
have -> : nested_energy levels k = ((x + across k) ^ 2 + (y + up k) ^ 2) / (8 * widest).
  by case: k K {far} => [|a [|b []]]; rewrite /integer_point // => _; rewrite /across /up /= /coordinate /=; field; lra.
have [P <-] := square (x + across k) (y + up k); have [P' <-] := square (x + across nearest) (y + up nearest).
have := triangle x y (across nearest) (up nearest); have := triangle (x + across k) (y + up k) (- x) (- y).
rewrite (_ : len (- x) (- y) = len x y) 1?(_ : x + across k + - x = across k) 1?(_ : y + up k + - y = up k); try ring.
  by rewrite /len; f_equal; ring.
move: far; rewrite /reach; set r := radius + len _ _; set D := _ * (r ^ 2 + _); have HD : 0 <= D by rewrite /D; nra.
have := sqrt_pos D; have := sqrt_sqrt D HD; move: (len (x + across k) _) (len (x + across nearest) _) P P' => a b *.
have : D <= a ^ 2 /\ b ^ 2 <= r ^ 2 by rewrite /r; split; nra.
have I : 0 < / widest <= / factor by split; [apply: Rinv_0_lt_compat|apply: Rinv_le_contravar]; lra.
have One : 1 <= widest * / factor by have := Rinv_r widest ltac:(lra); nra.
rewrite /D /Rdiv Rinv_mult => -[A B]; have := Rmult_le_compat_r (/ factor) _ _ ltac:(lra) A; have := Rmult_le_compat_r (/ factor) _ _ ltac:(lra) B.
by have := pow2_ge_0 a; move: (a ^ 2) => a2; nra.
Qed.

Lemma grid_holds step shear height reach a b : 0 < step -> 0 < height -> 0 <= reach -> 2 * Rabs shear <= step -> step ^ 2 <= shear ^ 2 + height ^ 2 ->
  (a * step + b * shear) ^ 2 + (b * height) ^ 2 <= reach ^ 2 -> Rabs a <= 1.2 * reach / step /\ Rabs b <= 1.2 * reach / height.
Proof.
move=> S H Re half reduced near; have root x d : 0 < d -> (x * d) ^ 2 <= 1.44 * reach ^ 2 -> Rabs x <= 1.2 * reach / d.
  by move=> D; rewrite Rpow_mult_distr -(pow2_abs x) => X; apply/Rle_div_r => //; have := Rabs_pos x; clear - D X Re; nra.
have : 3 * shear ^ 2 <= height ^ 2 by have := Rabs_pos shear; rewrite -(pow2_abs shear) in reduced *; clear - half reduced; nra.
move=> /(Rmult_le_compat_l _ _ _ (pow2_ge_0 b)) ?; have := pow2_ge_0 (a * step + b * shear); have := pow2_ge_0 (a * step + 4 * b * shear).
by have := pow2_ge_0 reach => *; split; apply: root => //; lra.
Qed.

Lemma spare_enough T (P : T -> Prop) (term : T -> R) listed nearest S n : (forall t, 0 < term t) -> 0 <= S -> NoDup listed ->
  (forall t, In t listed -> P t) -> In nearest listed -> sums_to_at_most (fun t => P t /\ ~ In t listed) term (8 * u * term nearest) ->
  0 <= ln (sum_over P term) - ln (finite_sum term listed) <= 8 * u /\ 8 * u + 2 * (16 * u * (S + 1)) <= allowance S n / 4.
Proof.
move=> pos HS N inside I far; have P0 t := Rlt_le _ _ (pos t); split; last by have := pos_INR n; rewrite /allowance; numbers.
have L : term nearest <= finite_sum term listed.
  by have := sum_incl term [nearest] listed P0 ltac:(repeat constructor; auto) ltac:(by move=> ? [<-|]); rewrite /=; lra.
have all : sums_to_at_most P term (finite_sum term listed + 8 * u * term nearest).
  apply: at_most_intro => l Nl Pl; suff [a [b [Na [Nb [A [B ->]]]]]] : exists a b, NoDup a /\ NoDup b /\ (forall t, In t a -> In t listed /\ In t l) /\
      (forall t, In t b -> ~ In t listed /\ In t l) /\ finite_sum term l = finite_sum term a + finite_sum term b.
    by apply: Rplus_le_compat; [apply: sum_incl => // t /A []|apply: (at_most_elim b far) => // t /B [? /Pl]].
  elim: Nl => [|t m out _ [a [b [Na [Nb [A [B E]]]]]]]; first by exists [], []; repeat split=> //=; try constructor; lra.
  case: (Classical_Prop.classic (In t listed)) => ?; [exists (t :: a), b|exists a, (t :: b)]; rewrite /= E.
    by split; [constructor=> // /A []|split=> //; split; [move=> s [<-|/A]; tauto|split; [move=> s /B; tauto|lra]]].
  by split=> //; split; [constructor=> // /B []|split; [move=> s /A; tauto|split; [move=> s [<-|/B]; tauto|lra]]].
have [low high] := sum_over_between listed all N inside; have ? := pos nearest; have ? := ln_le _ _ ltac:(eapply Rlt_le_trans; eassumption) low.
have := exp_below (ln (finite_sum term listed)) (ln (sum_over P term)); rewrite !exp_ln; try lra.
by move=> ?; split; [lra|apply: (Rmult_le_reg_l (finite_sum term listed)); numbers].
Qed.

Lemma swung_term S n side x x' y : 0 <= S <= 1e8 -> 0 <= INR n <= 1e6 -> side = 1 \/ side = -1 -> - 3 * (S + 1) <= x' <= 0 ->
  Rabs (x' - (x + side * allowance S n)) <= 64 * u * (S + 1) ->
  let z := Rmax x' (-700) in Rabs (y - exp z) <= 128 * u * (1 + Rabs z) * exp z ->
  let spare := 1 + allowance S n / 4 in (side = 1 -> spare * exp x <= y) /\ (side = -1 -> spare * y <= exp x + 2 * exp (-700)).
Proof.
move=> HS Hn _ X /Rabs_le_between near z /Rabs_le_between Y spare; have Z : x' <= z <= 0 by split; [apply: Rmax_l|apply: Rmax_lub; lra].
rewrite Rabs_left1 in Y; first lra.
have [a [A [Ea big]]] : exists a, 0 <= a <= 0.001 /\ allowance S n = a /\ 2048 * u * (S + 4) <= a by exists (allowance S n); rewrite /allowance; numbers.
have Ez := exp_pos z; have Ex := exp_pos x; have : 128 * u * (1 + - z) * exp z <= a / 5 * exp z by apply: Rmult_le_compat_r; numbers.
rewrite /spare Ea in near * => small; have {small}Y : (1 - a / 5) * exp z <= y <= (1 + a / 5) * exp z by lra.
split=> E; rewrite E in near.
  have : exp x * (1 + 0.9 * a) <= exp z by apply: Rle_trans (exp_below x z); apply: Rmult_le_compat_l; numbers.
  have : 1 + a / 4 <= (1 - a / 5) * (1 + 0.9 * a) by clear - A; nra.
  by clear - A Y Ex; nra.
have : (1 + a / 4) * (1 + a / 5) <= 1 + 0.9 * a by clear - A; nra.
suff : exp z * (1 + 0.9 * a) <= exp x + 2 * exp (-700) by clear - A Y Ez; nra.
have ? := exp_pos (-700); rewrite /z /Rmax; case: Rle_dec => _; first by clear - A Ex; have := exp_pos (-700); nra.
have := exp_below x' x; have := Rmult_le_compat_l _ (1 + 0.9 * a) (1 + (x - x')) (Rlt_le _ _ (exp_pos x')) ltac:(numbers); lra.
Qed.

Lemma swing_error {S n side truth result} : 0 <= S <= 1e8 -> 0 <= INR n <= 1e6 -> side = 1 \/ side = -1 -> computed_swing S n side truth result ->
  result within (1.2 * (S + 1)) /\ exists2 more, 0 <= more & result - (truth + side * (more + allowance S n)) within (32 * u * (S + 1)).
Proof.
move=> HS Hn Side [v [a [b [ca [cb [rq [rp [slack [v' [a' [b' [da [db [x [y [s [w [-> [[V [A C]] [[Q P] [Sl [V' [Ra [Rb [Rda [Rdb [Rx [Ry [Rs [Rw Rr]]]]]]]]]]]]]]]]]]]]]]]]]]]]]].
have axis p p' c d r z : 2 * Rabs p <= S -> 2 * Rabs c <= S + 1 -> 0 <= r <= 1 / 16 -> rounds p p' -> rounds (p' - c) d -> rounds (Rabs d * r) z ->
    0 <= Rabs (p - c) * r <= (S + 1) / 16 /\ z - Rabs (p - c) * r within (u * (S + 1)).
  clear - HS => ? ? Hr Rp Rd Rz; have := own_size p; have := own_size c => ? ?; have ? := rounded S Rp ltac:(lra).
  have ? := rounded (1.1 * (S + 1)) Rd ltac:(numbers); have ? : 0 <= Rabs (p - c) <= S + 1 by split; [apply: Rabs_pos|apply: Rabs_le; lra].
  have E : Rabs d - Rabs (p - c) within (3 * u * (S + 1)) by rewrite /Rabs; do 2 case: Rcase_abs; numbers.
  have ? := product E (ltac:(lra) : r within (1 / 16)); have ? : 0 <= Rabs (p - c) * r <= (S + 1) / 16 by nra.
  by have := rounded ((S + 1) / 8) Rz ltac:(numbers); numbers.
have := Rabs_pos a; have := Rabs_pos b; have := Rabs_pos ca; have := Rabs_pos cb => ? ? ? ?.
have ? := axis a a' ca da rq x ltac:(lra) ltac:(lra) Q Ra Rda Rx; have ? := axis b b' cb db rp y ltac:(lra) ltac:(lra) P Rb Rdb Ry.
move/Rabs_le_between: V => V; move/Rabs_le_between: V' => V'; have ? : 0 <= allowance S n - u by rewrite /allowance; numbers.
have ? := rounded (S + 1) Rs ltac:(numbers); have ? := rounded (S + 1) Rw ltac:(numbers).
have ? := rounded (1.2 * (S + 1)) Rr ltac:(case: Side => ->; numbers); clear axis Rr.
by split; [|exists (slack + u - allowance S n)]; case: Side => E; subst side; numbers.
Qed.

Lemma dropped_term S n side x computed other top d y : 0 <= S <= 1e8 -> 0 <= INR n <= 1e6 -> side = 1 \/ side = -1 ->
  computed_swing S n side x computed -> computed_swing S n 1 other top -> rounds (computed - top) d -> d <= 0 ->
  let z := Rmax d (-700) in Rabs (y - exp z) <= 128 * u * (1 + Rabs z) * exp z ->
  let spare := 1 + allowance S n / 4 in
  (side = 1 -> spare * exp (x - top) <= y) /\ (side = -1 -> spare * y <= exp (x - top) + 2 * exp (-700)).
Proof.
move=> HS Hn Side /(swing_error HS Hn Side) [? [more M ?]] /(swing_error HS Hn (or_introl eq_refl)) [? _] Rd D z Y spare.
have ? := rounded (2.4 * (S + 1)) Rd ltac:(lra); have ? : 0 <= spare by rewrite /spare /allowance; numbers.
have [up down] := swung_term S n side (x - top + side * more) d y HS Hn Side ltac:(numbers) ltac:(apply: Rabs_le; numbers) Y.
have mono p q : p <= q -> exp p <= exp q by case=> [/exp_increasing|->]; lra.
split=> E; [apply: Rle_trans (up E); apply: Rmult_le_compat_l => //|apply: Rle_trans (down E) _; apply: Rplus_le_compat_r].
all: by apply: mono; rewrite E; lra.
Qed.

Lemma swing_exists side : computed_swing 1 1 side (side / 16) (side * (1 / 16 + 1 / 100)).
Proof.
have R x y : x = y -> rounds x y by move=> ->; apply: exactly.
exists 0, (1 / 2), 0, (- (1 / 2)), 0, (1 / 16), 0, (1 / 100), 0, (1 / 2), 0, 1, 0, (1 / 16), 0, (1 / 16), (1 / 16 + 1 / 100).
rewrite (_ : 1 / 2 - - (1 / 2) = 1) ?Rminus_0_r ?Rabs_Ropp ?Rabs_R0 ?Rabs_R1 ?(Rabs_pos_eq (1 / 2)) /allowance /=; try lra.
by repeat split; try apply: R; numbers.
Qed.
