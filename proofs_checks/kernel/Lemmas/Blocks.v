(* The cells' tables enclose the true channel of a line and of a plane. *)
From Coq Require Import Reals List Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Rows Lemmas.Cells.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Notation encloses_between a b := (encloses (fun x : R => a <= x <= b) (fun f => RInt f a b)).

Lemma normal_smooth : smooth normal.
Proof. by move=> x; apply: ex_derive_continuous; rewrite /normal /gauss; auto_derive. Qed.
Lemma shifted_integral {f : R -> R} s a b : smooth f -> RInt (fun x => f (x + s)) a b = RInt f (a + s) (b + s).
Proof.
move=> F; rewrite -{2}[a]Rmult_1_l -{2}[b]Rmult_1_l -RInt_comp_lin; first exact: integrable.
by apply: RInt_ext => x _; rewrite /scal /= /mult /= !Rmult_1_l.
Qed.
Lemma encloses_moved {f a b s t} : encloses_between (a + s) (b + s) f t -> encloses_between a b (fun x => f (x + s)) t.
Proof.
move=> [F [? [? [? A]]]]; split; first exact: smooth_moved.
by rewrite shifted_integral //; do 3 split=> //; move=> x ?; apply: A; lra.
Qed.

Lemma peak_enclosed a b s : a < b -> encloses_between a b (fun x => normal (x + s)) (peak_table (a + s) (b + s)).
Proof.
move=> /(Rplus_lt_compat_r s) L; apply: encloses_moved; move: (a + s) (b + s) L => {}a {}b L; split; first exact: normal_smooth.
have /= := of_positive _ _ _ (on_interval L) _ normal_smooth normal_pos => ?; do 2 (split; first by rewrite /=; lra).
split=> [|x X] /=; first by apply: Rmin_glb; left; apply: normal_pos.
split; last by do 2?case: Rlt_dec => ? /=; apply: normal_le; nra.
by case: (Rle_lt_dec 0 x) => ?; [apply: Rle_trans (Rmin_r _ _) _|apply: Rle_trans (Rmin_l _ _) _]; apply: normal_le; nra.
Qed.

Lemma row_enclosed {reach period start stop listed} s a b : 0 < period -> 0 < reach ->
  reaches reach period (start + s) (stop + s) listed -> start <= a /\ a < b /\ b <= stop ->
  encloses_between a b (fun x => row period (x + s)) (row_table reach period (a + s) (b + s) listed).
Proof.
move=> Hp Hr far inside; apply: encloses_moved; have L : a + s < b + s by lra.
apply: (with_terms (on_interval L) (fun k x => normal (x + IZR k * period))) => [k _||x X] /=.
- by left; eexists; first exact: peak_enclosed.
- exact: row_continuous.
have /= := peaks_truncated Hp unit_range x Hr far ltac:(lra).
by rewrite sum_scale /row; lra.
Qed.

Lemma sum_between {T} (l : list T) (better worse : T -> channel) (f : T -> R) g :
  (forall i, In i l -> total g (better i) <= 2 * f i <= total g (worse i)) ->
  total g (flat_map better l) <= 2 * finite_sum f l <= total g (flat_map worse l).
Proof. by move=> H; rewrite /total !sum_flat_map -sum_scale; split; apply: sum_le => i /H []. Qed.

Section Line.
Context {step : R} (Hs : 0 < step).
Let Hp : 0 < 2 * step. Proof. lra. Qed.

Lemma line_is_row bit : line_density step bit = fun x => row (2 * step) (x + if bit then step else 0).
Proof.
apply: functional_extensionality => x; rewrite /line_density (peaks_by_parity (fun b => where_equal b bit)) //.
  by move=> b; rewrite /where_equal; case: Bool.eqb; lra.
by case: bit; rewrite /where_equal /= ?Rplus_0_r; ring.
Qed.
Lemma line_smooth bit : smooth (line_density step bit).
Proof. by rewrite line_is_row; apply/smooth_moved => x; apply: row_continuous. Qed.
Lemma line_pos bit x : 0 < line_density step bit x.
Proof. by rewrite line_is_row; apply: (peaks_pos Hp unit_range _ 0%Z); lra. Qed.
Lemma by_parity (c : bool -> R) x : (forall b, 0 <= c b) ->
  peaks_with (fun k => c (Z.odd k)) step x = c false * line_density step false x + c true * line_density step true x.
Proof. by move=> H; rewrite peaks_by_parity // !line_is_row Rplus_0_r. Qed.
Lemma both_bits x : line_density step false x + line_density step true x = row step x.
Proof. by rewrite /row (by_parity (fun _ => 1)) => *; lra. Qed.

Lemma line_is_channel : is_channel (line_channel step).
Proof.
have L : - (step / 2) < step / 2 by lra.
apply: (channel_of (on_interval L) _ line_smooth line_pos); rewrite (RInt_ext _ (row step)) => [x _|]; first exact: both_bits.
by apply: is_RInt_unique; have := row_mass Hs (- (step / 2)); congr is_RInt; lra.
Qed.

Lemma line_enclosed cells edge reach (points : bool -> Z * nat) better : 0 < reach -> cut_into cells edge 0 (step / 2) ->
  let start (bit : bool) := if bit then step else 0 in
  let cell i bit := row_table reach (2 * step) (edge i + start bit) (edge (S i) + start bit) (points bit) in
  (forall bit, reaches reach (2 * step) (0 + start bit) (step / 2 + start bit) (points bit)) ->
  (forall i, split_of (cell i) (better i)) ->
  at_most (listed (flat_map better (seq 0 cells))) (line_channel step) /\
  at_most (line_channel step) (listed (flat_map (fun i => joined (cell i)) (seq 0 cells))).
Proof.
move=> Hr cut start cell far Sp.
suff K g : score g -> listed (flat_map better (seq 0 cells)) g <= line_channel step g
                      <= listed (flat_map (fun i => joined (cell i)) (seq 0 cells)) g by split=> g /K [].
move=> G; have S := smooth_score G line_smooth line_pos; rewrite /line_channel (twice_half _ S) ?(by_cells S cut).
  by move=> x; rewrite /line_density !peaks_mirrored; f_equal; apply: peaks_ext => k; rewrite Z.odd_opp.
apply: sum_between => i /(cell_inside cut) inside.
apply: (cell_enclosed (on_interval (proj1 (proj2 inside))) _ _ _ _ G line_pos _ (Sp i)) => bit.
by rewrite line_is_row; apply: (row_enclosed _ _ _ Hp Hr (far bit)).
Qed.
End Line.

Section Plane.
Context {p : plane} (Hp : is_plane p).
Let Hs : 0 < step p := proj1 Hp.
Let Hh : 0 < height p := proj1 (proj2 Hp).
Let Hr : 0 < row_period p. Proof. by rewrite /row_period; case: along; lra. Qed.
Let in_row bit x r := peaks_with (fun k => where_equal (point_bit p k r) bit) (step p) (x + IZR r * shear p).
Let density bit (z : sheet) := plane_density p bit (fst z) (snd z).
Let equal_pos a b : 0 <= where_equal a b. Proof. by rewrite /where_equal; case: Bool.eqb; lra. Qed.

Let in_rowE bit x r : in_row bit x r = if row_start p bit r is Some start then row (row_period p) (x + start) else 0.
Proof.
rewrite /in_row (by_parity Hs (fun b => where_equal (xorb (along p && b) (across p && Z.odd r)) bit)) //.
rewrite /row_start /row_period /point_bit /where_equal; case: along; case: (across p && _)%bool; case: bit => /=.
all: by rewrite -?(both_bits Hs) ?(line_is_row Hs) ?Rplus_0_r -?Rplus_assoc; ring.
Qed.
Let row_range bit x : within_range (in_row bit x) (1 + 1 / row_period p).
Proof.
move=> r; rewrite in_rowE; case: row_start => [start|]; last by have := size_pos Hr; lra.
by have := peaks_range Hr unit_range (x + start); rewrite /row; lra.
Qed.

Lemma plane_pos bit z : 0 < density bit z.
Proof.
have [r R] : exists r, row_start p bit r <> None.
  by exists (Z.b2z bit); case: Hp => _ [_]; rewrite /row_start /point_bit; case: along; case: across; case: bit.
apply: (peaks_pos Hh (row_range bit (fst z)) _ r); rewrite in_rowE; case: row_start R => // start _.
by apply: (peaks_pos Hr unit_range _ 0%Z); lra.
Qed.

Lemma plane_smooth bit : smooth (density bit).
Proof.
have [K [HK slope]] : exists K, 0 < K /\ forall x y u v d, d <= 1 -> Rabs (u - x) <= d -> Rabs (v - y) <= d ->
    plane_density p bit u v <= plane_density p bit x y + d * K.
  have A := size_pos Hs; have B := size_pos Hh; have C := size_pos Hr.
  exists (6 * (1 + 1 / row_period p) * (1 + 1 / height p) + 6 * (1 + 1 / step p) * (1 + 1 / height p)); split; first nra.
  move=> x y u v d D U V; have ? := Rabs_pos (u - x).
  have := peaks_slope Hh (row_range bit x) (in_row bit u) (d * (6 * (1 + 1 / step p))) y (v - y) ltac:(lra) ltac:(nra).
  rewrite Rplus_minus => H; apply: Rle_trans (H _) _ => [r|]; last first.
    by have := Rmult_le_compat_r (6 * (1 + 1 / row_period p) * (1 + 1 / height p)) _ _ ltac:(nra) V; rewrite /plane_density /in_row; lra.
  have := peaks_slope Hs (equal_range (fun k => point_bit p k r) bit) (fun k => where_equal (point_bit p k r) bit) 0 (x + IZR r * shear p) (u - x).
  rewrite (_ : x + _ + (u - x) = u + IZR r * shear p); first ring.
  by move=> /(_ ltac:(lra) ltac:(lra) ltac:(move=> *; lra)); rewrite /in_row; nra.
move=> [x y]; apply/(continuity_2d_pt_filterlim (plane_density p bit)) => eps.
have D : 0 < Rmin 1 (eps / 2 / K) by apply: Rmin_pos; [|apply: Rdiv_lt_0_compat; have := cond_pos eps]; lra.
exists (mkposreal _ D) => u v /= /Rlt_le U /Rlt_le V; have /(Rle_div_r _ _ _ HK) := Rmin_r 1 (eps / 2 / K).
have := slope x y u v _ (Rmin_l _ _) U V; rewrite Rabs_minus_sym in U; rewrite Rabs_minus_sym in V.
by have := slope u v x y _ (Rmin_l _ _) U V; have := cond_pos eps => *; apply: Rabs_def1; lra.
Qed.

Let Lx : - (step p / 2) < step p / 2. Proof. lra. Qed.
Let Ly : - (height p / 2) < height p / 2. Proof. lra. Qed.

Let strip_mass y : RInt (fun x => density false (x, y) + density true (x, y)) (- (step p / 2)) (step p / 2) = row (height p) y.
Proof.
apply: cond_eq => eps E; have M := size_pos Hr; have [X0 X1 X2 _] := on_interval Lx.
have [k [K small]] : exists k, 0 < k /\ k * (2 * (1 + 1 / row_period p) * step p + 2) = eps.
  by exists (eps / (2 * (1 + 1 / row_period p) * step p + 2)); split; [apply: Rdiv_lt_0_compat|rewrite /Rdiv Rmult_assoc Rinv_l]; nra.
have [reach Far far] := far_density_vanishes _ k Hh K; have [n /(Rlt_div_l _ _ _ Hh) N] := nat_beyond ((Rabs y + reach) / height p).
have H : reaches reach (height p) y y ((- Z.of_nat n)%Z, (n + n)%nat).
  rewrite /reaches /= Nat2Z.inj_add minus_IZR !plus_IZR opp_IZR -INR_IZR_INZ.
  by have /Rabs_le_between := Rle_refl (Rabs y); lra.
have /= := peaks_truncated Hh unit_range y Far H ltac:(lra); have /= cut bit x := peaks_truncated Hh (row_range bit x) y Far H ltac:(lra).
move: (run _ _) cut => rows cut; rewrite -/(row _ y).
pose found x := finite_sum (fun r => normal (y + IZR r * height p) * row (step p) (x + IZR r * shear p)) rows.
have [S <-] : smooth found /\ RInt found (- (step p / 2)) (step p / 2) = finite_sum (fun r => 1 * normal (y + IZR r * height p)) rows.
  rewrite /found; elim: (rows) => [|r l [S /= <-]]; first by split; [apply: smooth_const|rewrite /= X0; ring].
  have C := smooth_moved (IZR r * shear p) (row_continuous Hs); split; first exact: smooth_linear.
  rewrite X1 // (shifted_integral _ _ _ (row_continuous Hs)) (_ : step p / 2 + _ = - (step p / 2) + IZR r * shear p + step p); first lra.
  by rewrite (is_RInt_unique _ _ _ _ (row_mass Hs _)) Rmult_1_r Rmult_1_l.
have sum x : found x = finite_sum (fun r => in_row false x r * normal (y + IZR r * height p)) rows +
                       finite_sum (fun r => in_row true x r * normal (y + IZR r * height p)) rows.
  rewrite -sum_plus; apply: sum_ext => r _; rewrite -(both_bits Hs) /in_row.
  rewrite !(by_parity Hs (fun b => where_equal (xorb (along p && b) (across p && Z.odd r)) _)) // /where_equal.
  by do 2 case: xorb => /=; ring.
have D : smooth (fun x : R => density false (x, y) + density true (x, y)).
  by move=> x; apply: (continuous_plus _ _ _ (slice y (plane_smooth false) x) (slice y (plane_smooth true) x)).
have := X2 _ _ S D; have := X2 _ _ D (smooth_linear 1 S (smooth_const (2 * k * (1 + 1 / row_period p)))).
rewrite (X1 1 _ _ S (smooth_const _)) X0 => up down.
have both x : found x <= density false (x, y) + density true (x, y) <= 1 * found x + 2 * k * (1 + 1 / row_period p).
  by rewrite sum; have := cut false x; have := cut true x; rewrite /density /plane_density /in_row /=; nra.
have := up (fun x _ => proj2 (both x)); have := down (fun x _ => proj1 (both x)).
set A := RInt found _ _; set B := RInt _ _ _; have : 0 < k * ((1 + 1 / row_period p) * step p) by do 2 apply: Rmult_lt_0_compat => //.
by move=> *; apply: Rabs_def1; lra.
Qed.

Lemma plane_is_channel : is_channel (plane_channel p).
Proof.
apply: (channel_of (on_rectangle Lx Ly) density plane_smooth plane_pos).
rewrite /double_integral (RInt_ext _ (row (height p))) => [y _|]; first exact: strip_mass.
by apply: is_RInt_unique; have := row_mass Hh (- (height p / 2)); congr is_RInt; lra.
Qed.

Lemma plane_enclosed columns layers xs ys reach rows points better : 0 < reach ->
  cut_into columns xs (- (step p / 2)) (step p / 2) -> cut_into layers ys 0 (height p / 2) ->
  let cell i j bit := plane_table p bit reach rows points (xs i) (xs (S i)) (ys j) (ys (S j)) in
  let all (outputs : nat -> nat -> channel) := flat_map (fun j => flat_map (fun i => outputs i j) (seq 0 columns)) (seq 0 layers) in
  reaches reach (height p) 0 (height p / 2) rows ->
  (forall start, 0 < fst (points start) /\
     reaches (fst (points start)) (row_period p) (- (step p / 2) + start) (step p / 2 + start) (snd (points start))) ->
  (forall i j, split_of (cell i j) (better i j)) ->
  at_most (listed (all better)) (plane_channel p) /\ at_most (plane_channel p) (listed (all (fun i j => joined (cell i j)))).
Proof.
move=> Far X Y cell all far_rows far_points Sp.
suff K g : score g -> listed (all better) g <= plane_channel p g <= listed (all (fun i j => joined (cell i j))) g by split=> g /K [].
move=> G; have S := smooth_score G plane_smooth plane_pos; rewrite /plane_channel (twice_half _ (strip Lx S)) ?(by_cells (strip Lx S) Y).
  move=> y; rewrite -[in RHS](Ropp_involutive (step p / 2)) {1}(Ropp_involutive (step p / 2)) -(reflected _ _ (slice y S)).
  suff E bit x : plane_density p bit x (- y) = plane_density p bit (- x) y by apply: RInt_ext => x _; rewrite /density /= !E.
  rewrite /plane_density peaks_mirrored; apply: peaks_ext => r; rewrite (_ : x + _ = - (- x + IZR r * shear p)); first by rewrite opp_IZR; ring.
  by rewrite peaks_mirrored; apply: peaks_ext => k; rewrite /point_bit !Z.odd_opp.
apply: sum_between => j /(cell_inside Y) J; set f := fun z : sheet => _ in S.
have -> : RInt (fun y => RInt (fun x => f (x, y)) (- (step p / 2)) (step p / 2)) (ys j) (ys (Datatypes.S j)) =
    finite_sum (fun i => double_integral (xs i) (xs (Datatypes.S i)) (ys j) (ys (Datatypes.S j)) f) (seq 0 columns).
  rewrite (RInt_ext _ _ _ _ (fun y _ => by_cells (slice y S) X)); apply: is_RInt_unique; elim: (seq 0 columns) => [|i l IH] /=.
    by have := is_RInt_const (V := R_NormedModule) (ys j) (ys (Datatypes.S j)) 0; rewrite /scal /= /mult /= Rmult_0_r.
  exact: (is_RInt_plus _ _ _ _ _ _ (RInt_correct _ _ _ (integrable _ _ (strip (proj2 (proj2 X) i) S))) IH).
apply: sum_between => i /(cell_inside X) I; have HI := on_rectangle (proj1 (proj2 I)) (proj1 (proj2 J)).
apply: (cell_enclosed HI density _ _ _ G plane_pos _ (Sp i j)) => bit.
apply: (with_terms HI (fun r z => in_row bit (fst z) r * normal (snd z + IZR r * height p))) => [r _||z [_ Z]]; [|exact: plane_smooth|]; last first.
  by apply: (peaks_truncated Hh (row_range bit (fst z)) _ Far far_rows); lra.
have := fun x => in_rowE bit x r; case: row_start => [start|] E; last by right; split=> // z; rewrite E; ring.
left; eexists; last reflexivity.
under [X in encloses _ _ X]functional_extensionality => z do rewrite E.
have [near far] := far_points start.
by apply: (encloses_product _ _ _ _ _ _ _ _ _ _ (row_enclosed _ _ _ Hr near far I) (peak_enclosed _ _ _ _)); tauto.
Qed.

Lemma axes_apart : shear p = 0 -> forall g, score g -> plane_channel p g =
  module_totals [0; 1]%nat [(Nat.b2n (along p), line_channel (step p)); (Nat.b2n (across p), line_channel (height p))] g.
Proof.
move=> Z g [Sym _ Hom _]; apply: RInt_ext => y _; apply: RInt_ext => x _.
pose c bit (j : bool) := where_equal (xorb (along p && false) (across p && j)) bit * line_density (step p) false x +
                         where_equal (xorb (along p && true) (across p && j)) bit * line_density (step p) true x.
have E bit : plane_density p bit x y = c bit false * line_density (height p) false y + c bit true * line_density (height p) true y.
  rewrite -by_parity // => [j|]; first by apply: Rplus_le_le_0_compat; apply: Rmult_le_pos => //; left; apply: line_pos.
  apply: peaks_ext => r; rewrite Z Rmult_0_r Rplus_0_r.
  by rewrite (by_parity Hs (fun b => where_equal (xorb (along p && b) (across p && Z.odd r)) bit)).
set t := with_block _ _ _; have [T0 T1] : t 0%nat = plane_density p false x y /\ t 1%nat = plane_density p true x y.
  by rewrite !E /t /c /with_block /no_flip /where_equal; case: along; case: across; split; rewrite /=; ring.
rewrite -[RHS]/(g (/ 2 * t 0%nat) (/ 2 * t 1%nat) + (g (/ 2 * t 1%nat) (/ 2 * t 0%nat) + 0)) (Sym (/ 2 * t 1%nat)) T0 T1.
by have := plane_pos false (x, y); have := plane_pos true (x, y); rewrite /density /= => *; rewrite Hom /=; lra.
Qed.

Lemma density_by_points bit x y : plane_density p bit x y = sum_over (fun _ => True) (fun '(k, r) =>
  where_equal (point_bit p k r) bit * (gauss ((x + IZR k * step p + IZR r * shear p) ^ 2 + (y + IZR r * height p) ^ 2) / (2 * PI))).
Proof.
set f := fun '(k, r) => _; have term r k :
    f (k, r) = normal (y + IZR r * height p) * (where_equal (point_bit p k r) bit * normal (x + IZR r * shear p + IZR k * step p)).
  rewrite /f /normal gauss_add (_ : x + IZR k * _ + _ = x + IZR r * shear p + IZR k * step p); first ring.
  by rewrite -{1}(sqrt_sqrt (2 * PI)); [have := PI_RGT_0|field; have := root_turn]; lra.
have C r := peaks_at_most Hs (equal_range (fun k => point_bit p k r) bit) (x + IZR r * shear p).
have inner r : sum_over integers (fun k => f (k, r)) = in_row bit x r * normal (y + IZR r * height p).
  rewrite Rmult_comm -sum_over_scale; [exact: normal_pos|by eexists; apply: C|].
  by apply: (weight_over_ext Exact) => k _; apply: term.
rewrite sum_by_rows => [[k r]|r||]; last by apply: (weight_over_ext Exact) => r _; rewrite inner.
- by rewrite term; apply: Rmult_le_pos; [|apply: Rmult_le_pos => //]; left; apply: normal_pos.
- by eexists; apply: (at_most_less _ _ (at_most_scale _ (Rlt_le _ _ (normal_pos _)) (C r))) (Rle_refl _) => k; rewrite term; right.
by eexists; apply: (at_most_less _ _ (peaks_at_most Hh (row_range bit x) y)) (Rle_refl _) => r; rewrite inner; right.
Qed.
End Plane.

Lemma lattice_is_plane first cross second along across : 0 < first -> cross ^ 2 < first * second -> (along || across)%bool = true ->
  let p := plane_of first cross second along across in
  is_plane p /\ forall bit u v, plane_density p bit (u * step p + v * shear p) (v * height p) = sum_over (fun _ => True) (fun '(k, r) =>
    let a := u + IZR k in let b := v + IZR r in
    where_equal (point_bit p k r) bit * (gauss (first * a ^ 2 + 2 * cross * a * b + second * b ^ 2) / (2 * PI))).
Proof.
move=> F D flips p; have S := sqrt_lt_R0 _ F; have H : 0 < second - cross ^ 2 / first by apply/Rlt_Rminus/Rlt_div_l; lra.
have Hp : is_plane p by repeat split=> //; apply: sqrt_lt_R0.
split=> // bit u v; rewrite density_by_points //; apply: (weight_over_ext Exact) => -[k r] _; cbv zeta; do 3 f_equal.
rewrite -Rmult_plus_distr_r Rpow_mult_distr [height p]/height /p /plane_of pow2_sqrt; first lra.
by rewrite /step /shear; move: (sqrt first) (sqrt_sqrt first ltac:(lra)) S => s <- ?; field; lra.
Qed.

Lemma cells_exist :
  (forall cells a b, a < b -> cut_into (S cells) (fun i => a + (b - a) / INR (S cells) * INR i) a b) /\
  (forall reach period a b, 0 < period -> exists points, reaches reach period a b points) /\
  split_of (fun bit => if bit then Table 1 2 1 2 else Table 8 10 8 10) [(40 / 3, 40 / 3 * 0.1); (8 / 3, 8 / 3 * 0.25)].
Proof.
split=> [cells a b L|]; last split=> [reach period a b P|]; last by apply: (shared_out _ false) => /=; lra.
  have N := lt_0_INR _ (Nat.lt_0_succ cells); have := Rdiv_lt_0_compat (b - a) _ ltac:(lra) N.
  by split; [rewrite [INR 0]/=; ring|split=> [|i]; [field|rewrite (S_INR i)]; lra].
have [n /(Rlt_div_l _ _ _ P) /Rmax_Rlt [? ?]] := nat_beyond (Rmax (b + reach) (reach - a) / period).
by exists ((- Z.of_nat n)%Z, (n + n)%nat); rewrite /reaches /= Nat2Z.inj_add minus_IZR !plus_IZR opp_IZR -INR_IZR_INZ; lra.
Qed.
