(* More noise gives a worse channel. Noise in one direction is a Gaussian average of shifts, here over a fine row of them. *)
From Coq Require Import Reals List Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Model.Loss.
From GraphGKP Require Import Lemmas.Sums Lemmas.Bounds Lemmas.Rows Lemmas.Cells Lemmas.Blocks Lemmas.Totals Lemmas.Periods.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma at_most_trans {a} b {c} : at_most a b -> at_most b c -> at_most a c.
Proof. by move=> A B g G; apply: Rle_trans (A g G) (B g G). Qed.
Lemma totals_pos {c g} : is_channel c -> score g -> 0 <= c g.
Proof. by move=> C G; rewrite -(totals_zero C); apply: (totals_grow _ C _ _ zero_score G (score_positive _ G)). Qed.

Lemma positive_converges {T} (P : T -> Prop) f : 0 < sum_over P f -> converges P f.
Proof.
rewrite /sum_over; case: (Lub_Rbar_correct (partial_sums P f)) => + _.
by case: Lub_Rbar => [b H _|_|_] /=; [exists b|lra..].
Qed.

Lemma sums_add_up {J} (f : J -> Z * Z -> R) l B : (forall j z, 0 <= f j z) ->
  sums_to_at_most (fun _ => True) (fun z => finite_sum (fun j => f j z) l) B -> finite_sum (fun j => sum_over (fun _ => True) (f j)) l <= B.
Proof.
move=> F; elim: l B => [B /at_most_ge0 //|j l IH B H] /=.
suff: finite_sum (fun j => sum_over (fun _ => True) (f j)) l <= B - sum_over (fun _ => True) (f j) by lra.
apply/IH/at_most_intro => m M _; set rest := fun z => _.
suff /sum_over_le : sums_to_at_most (fun _ => True) (f j) (B - finite_sum rest m) by lra.
apply: at_most_intro => n N _; have dec (x y : Z * Z) : {x = y} + {x <> y} by decide equality; apply: Z.eq_dec.
have := at_most_elim _ H (NoDup_nodup dec (n ++ m)) (fun _ _ => I); rewrite /= sum_plus -/rest.
have := sum_incl (f j) n (nodup dec (n ++ m)) (F j) N (fun z Z => proj2 (nodup_In _ _ _) (in_or_app _ _ _ (or_introl Z))).
have := sum_incl rest m (nodup dec (n ++ m)) (fun z => sum_ge0 _ _ (fun i => F i z)) M (fun z Z => proj2 (nodup_In _ _ _) (in_or_app _ _ _ (or_intror Z))).
by lra.
Qed.

(* The rows of any period have the mean 1 / period, so a bound on all of them passes to the limit. *)
Lemma by_fine_rows C C' n : 0 <= C' -> 0 < n ->
  (forall P x l, 0 < P -> NoDup l -> finite_sum (fun j => P * normal (x + IZR j * P)) l * C <= (1 + P * n) * C') -> C <= C'.
Proof.
move=> ? N H; apply: Rnot_lt_le => L; have [P [HP small]] : exists P, 0 < P /\ P * (n * C) = C - C'.
  by exists ((C - C') / (n * C)); split; [apply: Rdiv_lt_0_compat; nra|field; lra].
have PC : 0 < P * C by nra.
have bound x : row P x <= (1 + P * n) * C' / (P * C).
  apply: (proj2 (sum_over_le _)); apply: at_most_intro => l /(H P x l HP) + _; rewrite !sum_scale => ?.
  by apply/(Rle_div_r _ _ _ PC); lra.
have := is_RInt_le _ _ 0 (0 + P) _ _ ltac:(lra) (row_mass HP 0) (is_RInt_const _ _ _) (fun x _ => bound x).
rewrite /scal /= /mult /= (_ : (0 + P - 0) * _ = (1 + P * n) * C' / C); first by field; lra.
by move/(Rle_div_r _ _ C ltac:(lra)); have := Rmult_lt_0_compat _ _ HP N; nra.
Qed.

Section Lattice.
Variables (al ac : bool) (flips : (al || ac)%bool = true).
Let plane G := plane_of (first G) (cross G) (second G) al ac.
Let area G := step (plane G) * height (plane G).
Let term G bit u v (z : Z * Z) :=
  where_equal (point_bit (Plane 0 0 0 al ac) (fst z) (snd z)) bit * (gauss (energy G (u + IZR (fst z)) (v + IZR (snd z))) / (2 * PI)).

Lemma lattice_plane {G} : definite G -> is_plane (plane_of (first G) (cross G) (second G) al ac).
Proof. by case=> A B; case: (lattice_is_plane _ _ _ al ac A B flips). Qed.
Let area_pos {G} : definite G -> 0 < area G.
Proof. by case/lattice_plane=> ? [? _]; apply: Rmult_lt_0_compat. Qed.
Let area_root {G} : definite G -> area G = sqrt (first G * second G - cross G ^ 2).
Proof. by case=> A B; rewrite /area /= -sqrt_mult_alt; [|f_equal; field]; lra. Qed.
Let as_terms {G} bit u v : definite G ->
  on_lattice (plane G) bit u v = area G * sum_over (fun _ => True) (term G bit u v) /\ converges (fun _ => True) (term G bit u v).
Proof.
case=> A B; have [Hp /(_ bit u v)] := lattice_is_plane _ _ _ al ac A B flips.
rewrite (weight_over_ext Exact _ _ (term G bit u v) _ : sum_over _ _ = sum_over _ _) => [[] //|E].
by split; [rewrite -E|apply: positive_converges; rewrite -E; apply: sheet_pos].
Qed.
Let bit_pos a b : 0 <= where_equal a b. Proof. by rewrite /where_equal; case: Bool.eqb; lra. Qed.
Let term_pos G bit u v z : 0 <= term G bit u v z.
Proof. by apply: Rmult_le_pos => //; left; apply: Rdiv_lt_0_compat; [apply: gauss_pos|have := PI_RGT_0; lra]. Qed.

Definition sharpened G x y := Form (first G + x * x) (cross G + x * y) (second G + y * y).

Lemma one_direction G x y : definite G ->
  definite (sharpened G x y) /\ at_most (lattice_channel (sharpened G x y) al ac) (lattice_channel G al ac).
Proof.
move=> D; have [A B] := D; set G' := sharpened G x y; pose det := first G * second G - cross G ^ 2.
pose du := (second G * x - cross G * y) / det; pose dv := (first G * y - cross G * x) / det.
have M : 0 <= x * du + y * dv.
  rewrite (_ : _ + _ = x ^ 2 / first G + dv ^ 2 * det / first G); first by rewrite /du /dv /det; field; lra.
  by apply: Rplus_le_le_0_compat; apply: Rdiv_le_0_compat => //; [nra|apply: Rmult_le_pos; [nra|rewrite /det; lra]].
have [n [N Nn]] : exists n, 0 < n /\ n * n = 1 + (x * du + y * dv).
  by exists (sqrt (1 + (x * du + y * dv))); split; [apply: sqrt_lt_R0|apply: sqrt_sqrt]; lra.
have Det : first G' * second G' - cross G' ^ 2 = n * n * det by rewrite Nn /du /dv /det /=; field; lra.
have D' : definite G'.
  have : 0 < n * n * det by apply: Rmult_lt_0_compat; [clear - N; nra|rewrite /det; lra].
  by split; [clear - A; rewrite /=; nra|lra].
have Area : area G' = n * area G by rewrite !area_root // Det sqrt_mult_alt ?sqrt_square //; clear - N; nra.
have square a b z : normal z * gauss (energy G' (a + z / n * du) (b + z / n * dv)) = gauss (energy G a b) * normal (x * a + y * b + z * n).
  have [q ->] : exists q, z = q * n by exists (z / n); field; lra.
  rewrite (_ : q * n / n = q); first by field; lra.
  suff: gauss ((q * n) ^ 2 + energy G' (a + q * du) (b + q * dv)) = gauss (energy G a b + (x * a + y * b + q * n * n) ^ 2).
    by rewrite !gauss_add /normal => /(f_equal (Rmult (/ sqrt (2 * PI)))); lra.
  f_equal; rewrite (_ : (q * n) ^ 2 = q ^ 2 * (n * n)); first ring.
  by rewrite (Rmult_assoc q n n) Nn /energy /du /dv /det /=; field; lra.
split=> // g Hg; apply: (by_fine_rows _ _ n) => // [|P c l HP Hl]; first exact: totals_pos (plane_is_channel (lattice_plane D)) Hg.
have Pn := Rmult_lt_0_compat _ _ HP N; pose z j := c + IZR j * P.
have W j : 0 < P * normal (z j) by apply/Rmult_lt_0_compat/normal_pos.
apply: (mixture_is_worse _ _ _ _ (fun j => z j / n * du) (fun j => z j / n * dv)) => // [||j||bit u v];
  [exact: lattice_plane|exact: lattice_plane|by left; apply: W|lra|].
have WA j := Rmult_lt_0_compat _ _ (W j) (area_pos D').
rewrite (sum_ext _ (fun j => sum_over (fun _ => True) (fun k => P * normal (z j) * area G' * term G' bit (u + z j / n * du) (v + z j / n * dv) k))) => [j _|].
  by have [E C] := as_terms bit (u + z j / n * du) (v + z j / n * dv) D'; rewrite sum_over_scale // E Rmult_assoc !Rmult_assoc.
apply: sums_add_up => [j k|]; first by apply: Rmult_le_pos => //; left.
have [-> /sum_over_bounds C] := as_terms bit u v D; have AG := area_pos D.
apply: (at_most_less _ _ (at_most_scale ((1 + P * n) * area G) _ C)) => [|[k r]|]; [clear - AG Pn; nra| |lra].
pose o := x * (u + IZR k) + y * (v + IZR r) + c * n.
rewrite (sum_ext _ (fun j => P * n * (area G * term G bit u v (k, r)) * normal (o + IZR j * (P * n)))) => [j _|].
  have := square (u + IZR k) (v + IZR r) (z j); rewrite (_ : _ + z j * n = o + IZR j * (P * n)); first by rewrite /o /z; ring.
  have swap a b e : a + b + e = a + e + b by ring.
  rewrite /term Area; cbn [fst snd]; rewrite (swap u (z j / n * du)) (swap v (z j / n * dv)).
  by move/(f_equal (Rmult (P * n * area G * where_equal (point_bit (Plane 0 0 0 al ac) k r) bit / (2 * PI)))); lra.
have T := Rmult_le_pos _ _ (Rlt_le _ _ AG) (term_pos G bit u v (k, r)).
rewrite sum_scale; apply: Rle_trans (Rmult_le_compat_l _ _ _ _ (at_most_elim l (row_at_most Pn o) Hl (fun _ _ => I))) _.
  by apply: Rmult_le_pos; lra.
by right; field; lra.
Qed.

Lemma less_energy G G' : definite G' -> (forall a b, energy G' a b <= energy G a b) ->
  at_most (lattice_channel G al ac) (lattice_channel G' al ac).
Proof.
move=> D H; have [x [y [z ->]]] : exists x y z, G = sharpened (sharpened G' x y) 0 z; last first.
  by have [D1 A] := one_direction G' x y D; have [_ B] := one_direction _ 0 z D1; apply: at_most_trans B A.
case: G G' {D} H => [f c s] [f' c' s']; rewrite /energy /sharpened; cbn [first cross second] => H.
have [x [X Ex]] := @as_square (f - f') ltac:(have := H 1 0; lra); case: X => [X|X].
  have [y Ey] : exists y, c - c' = x * y by exists ((c - c') / x); field; lra.
  have [|z [_ Ez]] := @as_square (s - s' - y * y); last by exists x, y, z; f_equal; lra.
  have := H (- y) x; rewrite (_ : f = f' + x * x) 1?(_ : c = c' + x * y); try lra.
  by move=> ?; apply: (Rmult_le_reg_r (x * x)); [clear - X; nra|lra].
have [z [_ Ez]] := @as_square (s - s') ltac:(have := H 0 1; lra); subst x; exists 0, 0, z; f_equal; try lra.
case: (Req_dec c c') => [|C]; first lra.
have [a Ea] : exists a, a * (c - c') = - (s - s' + 1) by exists (- (s - s' + 1) / (c - c')); field; lra.
by have := H a 1; have := H 0 1; rewrite (_ : f = f'); lra.
Qed.

Lemma under_squares S v : definite S ->
  under S v v = fst v ^ 2 / first S + (first S * snd v - cross S * fst v) ^ 2 / (first S * (first S * second S - cross S ^ 2)).
Proof. by case=> A B; rewrite /under; field; lra. Qed.
Lemma under_pos S v : definite S -> 0 <= under S v v.
Proof.
move=> D; rewrite under_squares //; case: D => A B.
by apply: Rplus_le_le_0_compat; apply: Rdiv_le_0_compat; try apply: pow2_ge_0; nra.
Qed.

Lemma gram_definite e f S : fst e * snd f <> snd e * fst f -> definite S -> definite (energy_gram e f S).
Proof.
move=> I D; have := under_pos S e D; have := under_pos S f D; case: D => A B; rewrite /definite; cbn [energy_gram first cross second].
have : 0 < under S e e * under S f f - under S e f ^ 2; last by move: (under S e e) (under S f f) (under S e f) => a b c ? ? [?|?]; nra.
rewrite (_ : _ - _ = (fst e * snd f - snd e * fst f) ^ 2 / (first S * second S - cross S ^ 2)); first by rewrite /under; field; lra.
by apply: Rdiv_lt_0_compat; [apply: pow2_gt_0|]; lra.
Qed.

Lemma more_noise e f S t : fst e * snd f <> snd e * fst f -> definite S -> 0 <= t ->
  let S' := Form (first S + t) (cross S) (second S + t) in
  at_most (lattice_channel (energy_gram e f S) al ac) (lattice_channel (energy_gram e f S') al ac).
Proof.
move=> I D T S'; have [A B] := D; have C : 0 < second S by nra.
have D' : definite S' by split; rewrite /=; nra.
apply: less_energy => [|a b]; first exact: gram_definite.
pose v := (a * fst e + b * fst f, a * snd e + b * snd f).
have E Q : energy (energy_gram e f Q) a b = under Q v v by rewrite /energy /= /under /Rdiv /=; ring.
rewrite !E; move: (v) => [q r]; case: D' => _; cbn [S' first cross second] => B'.
pose det := (first S + t) * (second S + t) - cross S ^ 2.
pose w := (((second S + t) * q - cross S * r) / det, ((first S + t) * r - cross S * q) / det).
have -> : under S (q, r) (q, r) = under S' (q, r) (q, r) + t * (fst w ^ 2 + snd w ^ 2 + t * under S w w).
  by rewrite /under /w /det /=; field; lra.
have := Rmult_le_pos _ _ T (under_pos S w D); have := pow2_ge_0 (fst w); have := pow2_ge_0 (snd w).
by move: (fst w ^ 2) (snd w ^ 2) (t * under S w w) => ? ? ?; clear - T; nra.
Qed.

Lemma smaller_loss e f S after loss loss' : fst e * snd f <> snd e * fst f -> loss <= loss' < 1 -> definite (with_loss S after loss) ->
  at_most (lattice_channel (energy_gram e f (with_loss S after loss)) al ac)
          (lattice_channel (energy_gram e f (with_loss S after loss')) al ac).
Proof.
move=> I L D; pose added l := (if after then l / (1 - l) else l) / (2 * PI).
have T : 0 <= added loss' - added loss.
  rewrite -Rmult_minus_distr_r; apply: Rdiv_le_0_compat; last by have := PI_RGT_0; lra.
  case: (after); last lra.
  by rewrite (_ : _ - _ = (loss' - loss) / ((1 - loss) * (1 - loss'))); [field; lra|apply: Rdiv_le_0_compat; nra].
rewrite (_ : with_loss S after loss' = let own := with_loss S after loss in let t := added loss' - added loss in
               Form (first own + t) (cross own) (second own + t)); last exact: (more_noise e f _ _ I D T).
by rewrite /with_loss /added /=; f_equal; ring.
Qed.
End Lattice.

(* On a rectangle whose bit only one axis flips, the other axis tells nothing. *)
Lemma one_axis s h (al : bool) g : 0 < s -> 0 < h -> score g ->
  lattice_channel (Form (s * s) 0 (h * h)) al (negb al) g = line_channel (if al then s else h) g.
Proof.
move=> Hs Hh G; rewrite /lattice_channel /plane_of; cbn [first cross second].
rewrite (_ : h * h - _ = h * h) ?sqrt_square /Rdiv ?Rmult_0_l; try lra.
rewrite axes_apart //; first by case: al.
have both t a b : 0 <= t -> 0 <= a -> 0 <= b -> forall x y, x = t * a -> y = t * b -> g (/ 2 * x) (/ 2 * y) + (g (/ 2 * y) (/ 2 * x) + 0) = t * g a b.
  by move=> T A B _ _ -> ->; rewrite !(score_homogeneous _ G) ?(score_symmetric _ G b a); nra.
have P t (Ht : 0 < t) bit x := Rlt_le _ _ (line_pos Ht bit x).
have mass t k : 0 < t -> RInt (fun x => k * (line_density t false x + line_density t true x)) (- (t / 2)) (t / 2) = k :> R.
  move=> Ht; rewrite scaled_integral; first by move=> x; apply: (continuous_plus _ _ _ (line_smooth Ht false x) (line_smooth Ht true x)).
  by have := totals_mass _ (line_is_channel Ht); rewrite /line_channel => ->; ring.
case: al; rewrite /module_totals /=.
  rewrite -[RHS](mass h) //; apply: RInt_ext => y _; rewrite [RHS]Rmult_comm -scaled_integral.
    exact: smooth_score G (line_smooth Hs) (line_pos Hs).
  by apply: RInt_ext => x _; apply: both; try apply: Rplus_le_le_0_compat; try exact: P; rewrite /with_block /no_flip /=; ring.
apply: RInt_ext => y _; rewrite -[RHS](mass s) //; apply: RInt_ext => x _; rewrite [RHS]Rmult_comm.
by apply: both; try apply: Rplus_le_le_0_compat; try exact: P; rewrite /with_block /no_flip /=; ring.
Qed.

Lemma shorter_step s s' : 0 < s' <= s -> at_most (line_channel s) (line_channel s').
Proof.
move=> H g G; rewrite -(one_axis s 1 true) -1?(one_axis s' 1 true) //; try lra.
apply: less_energy => // [|a b]; rewrite /definite /energy /=; first nra.
by have := Rmult_le_compat_r (a * a) (s' * s') (s * s) ltac:(nra) ltac:(nra); lra.
Qed.

Lemma failure_range {c} : is_channel c -> 0 <= c Rmin <= 1 / 2.
Proof.
move=> C; split; first exact: totals_pos C min_score.
have := totals_grow _ C _ _ min_score (@wedge_score (1 / 2) 0 ltac:(lra) ltac:(lra)); rewrite (totals_wedge C); try lra.
by rewrite Rmult_0_l Rplus_0_r; apply=> a b _ _; have := Rmin_l a b; have := Rmin_r a b; rewrite /wedge; lra.
Qed.

Lemma decided_order c c' : is_channel c -> is_channel c' -> at_most c c' -> is_channel (decided c) /\ at_most (decided c) (decided c').
Proof.
move=> /failure_range F /failure_range F' /(_ _ min_score) L; have C : is_channel (decided c).
  by apply: listed_is_channel => [_ [<-|[]]|]; rewrite /total /=; lra.
split=> //; case: (Req_dec (c' Rmin) (c Rmin)) => [E g _|N]; first by rewrite /decided E; right.
apply: (proj1 (failure_extremes C (c' Rmin) _)); first lra.
by rewrite /decided /listed /total /=; have := Rmin_r (1 - c Rmin) (c Rmin); lra.
Qed.

Lemma modules_order states (blocks : list (nat * (totals * totals))) :
  List.Forall (fun '(column, (better, worse)) => closed states column /\ is_channel better /\ is_channel worse /\ at_most better worse) blocks ->
  at_most (module_totals states (map (fun b => (fst b, fst (snd b))) blocks)) (module_totals states (map (fun b => (fst b, snd (snd b))) blocks)).
Proof.
move=> H g /(syndromes_score states); rewrite /module_totals; move: (fun t : table => _).
elim: H => [|[column [c c']] rest [Cl [C [C' L]]] H IH] F HF /=; first exact: Rle_refl.
have A := averaged_score _ _ _ _ HF Cl C; apply: Rle_trans (IH _ A) _.
apply: (over_grows states _ _ _ A (averaged_score _ _ _ _ HF Cl C')) => [|t T]; last exact/L/(block_score states).
by apply/Forall_map; apply: Forall_impl H => -[? [? ?]] /=; tauto.
Qed.

Lemma loss_instance after : let e := (1, 0) in let f := (1 / 2, 1) in
  fst e * snd f <> snd e * fst f /\ definite (with_loss (Form 2 1 3) after 0).
Proof. by rewrite /definite /=; case: after; rewrite /Rdiv !Rmult_0_l; lra. Qed.
