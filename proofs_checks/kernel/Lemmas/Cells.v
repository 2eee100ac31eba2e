(* Integrals over an interval or a rectangle, and what a cell's tables say of a score's integral. *)
From Coq Require Import Reals List Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Dominance Lemmas.Entropy.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition smooth {T : UniformSpace} (f : T -> R) := forall p, continuous f p.
Notation sheet := (prod_UniformSpace R_UniformSpace R_UniformSpace).

Lemma smooth_const {T : UniformSpace} c : smooth (fun _ : T => c).
Proof. by move=> p; apply: continuous_const. Qed.
Lemma smooth_times {T : UniformSpace} {f h : T -> R} : smooth f -> smooth h -> smooth (fun p => f p * h p).
Proof. by move=> F H p; apply: (continuous_mult f h). Qed.
Lemma smooth_linear {T : UniformSpace} k {f h : T -> R} : smooth f -> smooth h -> smooth (fun p => k * f p + h p).
Proof. by move=> F H p; apply: (continuous_plus _ h _ (smooth_times (smooth_const k) F p)). Qed.
Lemma smooth_moved {f : R -> R} s : smooth f -> smooth (fun x : R => f (x + s)).
Proof. by move=> F x; apply: (continuous_comp (fun x => x + s)) (F _); apply: ex_derive_continuous; auto_derive. Qed.

Lemma score_continuous {g} A B : score g -> 0 < A -> 0 < B -> continuity_2d_pt g A B.
Proof.
move=> G HA HB eps; have P := score_positive _ G A B ltac:(lra) ltac:(lra); have E := cond_pos eps.
have [t [T small]] : exists t, 0 < t < 1 /\ t * g A B < eps.
  have Q : eps / (g A B + 2 * eps) * (g A B + 2 * eps) = eps by field; lra.
  by exists (eps / (g A B + 2 * eps)); have := Rdiv_lt_0_compat eps (g A B + 2 * eps); nra.
have D : 0 < Rmin (t * A) (t * B) by apply: Rmin_pos; nra.
exists (mkposreal _ D) => a b /= /Rmin_Rgt [/Rabs_def2 ? _] /Rmin_Rgt [_ /Rabs_def2 ?].
have := score_grows g a b ((1 + t) * A) ((1 + t) * B) G ltac:(nra) ltac:(nra).
have := score_grows g ((1 - t) * A) ((1 - t) * B) a b G ltac:(nra) ltac:(nra).
by rewrite !(score_homogeneous _ G); try lra; move=> *; apply: Rabs_def1; lra.
Qed.
Lemma smooth_score {T : UniformSpace} {g} {f : bool -> T -> R} : score g -> (forall b, smooth (f b)) -> (forall b p, 0 < f b p) ->
  smooth (fun p => g (f false p) (f true p)).
Proof. by move=> G F P p; apply: continuous_comp_2 (F _ _) (F _ _) _; apply/continuity_2d_pt_filterlim/score_continuous. Qed.

Record integral {T : UniformSpace} (inside : T -> Prop) (I : (T -> R) -> R) (size : R) : Prop := {
  of_const : forall c, I (fun _ => c) = c * size;
  of_linear : forall k f h, smooth f -> smooth h -> I (fun p => k * f p + h p) = k * I f + I h;
  of_less : forall f h, smooth f -> smooth h -> (forall p, inside p -> f p <= h p) -> I f <= I h;
  of_positive : forall f, smooth f -> (forall p, 0 < f p) -> 0 < I f }.

Lemma integrable {f : R -> R} a b : smooth f -> ex_RInt f a b.
Proof. by move=> F; apply: ex_RInt_continuous => x _; apply: F. Qed.
Lemma on_interval {a b} : a < b -> integral (fun x : R => a <= x <= b) (fun f => RInt f a b) (b - a).
Proof.
move=> L; split=> [c|k f h /(integrable a b) F /(integrable a b) H|f h F H le|f F P].
- by rewrite RInt_const /scal /= /mult /=; ring.
- exact: is_RInt_unique (is_RInt_plus _ _ _ _ _ _ (is_RInt_scal _ _ _ k _ (RInt_correct _ _ _ F)) (RInt_correct _ _ _ H)).
- by apply: RInt_le => [|||x ?]; [lra|apply: integrable..|apply: le; lra].
by apply: RInt_gt_0 => // x _; apply: F.
Qed.

Lemma slice {f : sheet -> R} y : smooth f -> smooth (fun x : R => f (x, y)).
Proof.
move=> F x; apply: (continuous_comp_2 (fun x => x) (fun _ => y) (fun x y => f (x, y))); [exact: continuous_id|exact: continuous_const|].
by apply: continuous_ext (F _) => -[].
Qed.
Lemma strip {f : sheet -> R} {a b} : a < b -> smooth f -> smooth (fun y : R => RInt (fun x => f (x, y)) a b).
Proof.
move=> L F y; apply/filterlim_locally => eps; have E : 0 < eps / 2 / (b - a) by apply: Rdiv_lt_0_compat; have := cond_pos eps; lra.
case: (uniform_continuity_2d (fun x y => f (x, y)) a b (y - 1) (y + 1) _ (mkposreal _ E)) => [u v _ _|delta H].
  by apply/continuity_2d_pt_filterlim; apply: continuous_ext (F _) => -[].
exists (mkposreal _ (Rmin_pos _ _ (cond_pos delta) Rlt_0_1)) => z /Rmin_Rgt [near /Rabs_def2].
rewrite /ball /= /AbsRing_ball -RInt_minus; try exact/integrable/slice.
rewrite {1 2}/minus /plus /opp /= => ?; apply: Rle_lt_trans (abs_RInt_le_const _ _ _ (eps / 2 / (b - a)) _ _ _) _; [lra| | |].
- by apply: ex_RInt_minus; apply/integrable/slice.
- by move=> x X; left; apply: H => //; try lra; rewrite Rminus_diag_eq // Rabs_R0; apply: cond_pos.
by rewrite (_ : (b - a) * _ = eps / 2); [field|have := cond_pos eps]; lra.
Qed.
Definition double_integral a b c d (f : sheet -> R) : R := RInt (fun y => RInt (fun x => f (x, y)) a b) c d.
Lemma on_rectangle {a b c d} : a < b -> c < d ->
  integral (fun p : sheet => a <= fst p <= b /\ c <= snd p <= d) (double_integral a b c d) ((b - a) * (d - c)).
Proof.
move=> /[dup] L /on_interval [X0 X1 X2 X3] /on_interval [Y0 Y1 Y2 Y3]; rewrite /double_integral.
split=> [k|k f h F H|f h F H le|f F P]; first by rewrite X0 Y0; ring.
- by rewrite -Y1; try exact: strip; apply: RInt_ext => y _; apply: X1; apply: slice.
- by apply: Y2 => [||y ?]; try exact: strip; apply: X2 => [||x ?]; try exact: slice; apply: le.
by apply: Y3 => [|y]; [apply: strip|apply: X3 => //; apply: slice].
Qed.

Lemma by_cells {f : R -> R} {cells edge a b} : smooth f -> cut_into cells edge a b ->
  RInt f a b = finite_sum (fun i => RInt f (edge i) (edge (S i))) (seq 0 cells).
Proof.
move=> F [<- [<- _]]; elim: cells => [|n IH]; first exact: RInt_point.
by rewrite seq_S sum_app -IH /= Rplus_0_r; symmetry; apply: (RInt_Chasles f); apply: integrable.
Qed.
Lemma cell_inside {cells edge a b i} : cut_into cells edge a b -> In i (seq 0 cells) ->
  a <= edge i /\ edge i < edge (S i) /\ edge (S i) <= b.
Proof.
move=> [<- [<- up]] /in_seq I; have grows j k : (j <= k)%nat -> edge j <= edge k by elim=> [|m _]; [|have := up m]; lra.
by repeat split=> //; apply: grows; lia.
Qed.
Lemma reflected {f : R -> R} a b : smooth f -> RInt (fun x => f (- x)) a b = RInt f (- b) (- a).
Proof.
move=> /(integrable (- a) (- b)) /[dup] F /(RInt_correct _ _ _) /is_RInt_comp_opp /is_RInt_opp H.
by rewrite -(opp_RInt_swap _ _ _ F); apply: is_RInt_unique; apply: is_RInt_ext H => x _; rewrite opp_opp.
Qed.
Lemma twice_half {f : R -> R} a : smooth f -> (forall x, f (- x) = f x) -> RInt f (- a) a = 2 * RInt f 0 a.
Proof.
move=> F even; rewrite -(RInt_Chasles f (- a) 0 a); try exact: integrable.
by rewrite -{1}Ropp_0 -reflected // (RInt_ext _ f) // /plus /=; ring.
Qed.

Section Cell.
Context {T : UniformSpace} {inside : T -> Prop} {I : (T -> R) -> R} {size : R} (HI : integral inside I size).

Definition encloses (f : T -> R) (t : cell_table) := smooth f /\ 0 <= least_mass t /\ least_mass t <= I f <= most_mass t /\
  0 <= least t /\ forall p, inside p -> least t <= f p <= most t.

Lemma with_terms {K} (term : K -> T -> R) (add : K -> cell_table -> cell_table) tail l :
  (forall k, In k l -> (exists2 s, encloses (term k) s & add k = entrywise Rplus s) \/ (forall p, term k p = 0) /\ add k = fun t => t) ->
  forall f, smooth f -> (forall p, inside p -> let found := finite_sum (fun k => term k p) l in found <= f p <= found + tail) ->
  encloses f (fold_right add (tail_table size tail) l).
Proof.
elim: l => [_ f F H|k l IH terms f F H] /=.
  have := of_less _ _ _ HI _ _ (smooth_const 0) F; have := of_less _ _ _ HI _ _ F (smooth_const tail); rewrite !(of_const _ _ _ HI).
  rewrite Rmult_0_l => up down; repeat split=> //=; try lra; try (by have := H p ltac:(done); rewrite /=; lra).
    by apply: down => p /H /=; lra.
  by apply: up => p /H /=; lra.
have {}IH := IH (fun j J => terms j (or_intror J)); case: (terms k (in_eq _ _)) => [[s [S [? [? [? A]]]] ->]|[Z ->]]; last first.
  by apply: IH => // p /H; rewrite /= Z; lra.
have [p /H /=|_ [? [+ [? B]]]] := IH _ (smooth_linear (-1) S F); first lra.
rewrite (of_linear _ _ _ HI) // => ?; do 4 (split; first by rewrite //=; lra).
by move=> p /[dup] /A ? /B /=; lra.
Qed.

Lemma of_pair u v {f h} : smooth f -> smooth h -> I (fun p => u * f p + (v * h p + 0)) = u * I f + v * I h.
Proof.
move=> F H; rewrite (of_linear _ _ _ HI u _ _ F (smooth_linear v H (smooth_const 0))).
by rewrite (of_linear _ _ _ HI v _ _ H (smooth_const 0)) (of_const _ _ _ HI); ring.
Qed.

Lemma cell_enclosed (f : bool -> T -> R) cell better g : score g -> (forall b p, 0 < f b p) -> (forall b, encloses (f b) (cell b)) ->
  split_of cell better -> total g better <= 2 * I (fun p => g (f false p) (f true p)) <= total g (joined cell).
Proof.
move=> G P E Sp; have F b := proj1 (E b); have S := smooth_score G F P; have Pos b := of_positive _ _ _ HI _ (F b) (P b).
have pair u v b := smooth_linear u (F b) (smooth_linear v (F (negb b)) (smooth_const 0)).
have P' b p := Rlt_le _ _ (P b p); case: (G) => Sym G0 Hom Sup; split; last first.
  have [_ [_ [[_ ?] _]]] := E false; have [_ [_ [[_ ?] _]]] := E true; have := Pos false; have := Pos true => ? ?.
  have [u [v [touch above]]] := tangent_exists g G _ _ (Pos false) (Pos true).
  have := of_less _ _ _ HI _ _ S (pair u v false) (fun p _ => ltac:(by have := above _ _ (P' false p) (P' true p); rewrite /=; lra)).
  rewrite of_pair // -touch.
  have := score_grows g (I (f false)) (I (f true)) (most_mass (cell false)) (most_mass (cell true)) G.
  by rewrite /total /= Hom; lra.
case: Sp => [|bit low high x y /= Hr Lo Hi X Y Ma Mb].
  by have := of_less _ _ _ HI _ _ (smooth_const 0) S (fun p _ => G0 _ _ (P' _ _) (P' _ _)); rewrite (of_const _ _ _ HI) /total /=; lra.
have ray k r : 0 <= k -> 0 <= r -> g k (k * r) = k * g 1 r by move=> *; rewrite -Hom ?Rmult_1_r //; lra.
have [v Ev] : exists v, g 1 high = g 1 low + v * (high - low) by exists ((g 1 high - g 1 low) / (high - low)); field; lra.
have V : 0 <= v by have := score_grows g 1 low 1 high G ltac:(lra) ltac:(lra); nra.
have U : 0 <= g 1 low - v * low.
  have := score_grows g low (low * high) high (high * low) G ltac:(lra) ltac:(nra); rewrite !ray ?Ev; try lra.
  by move=> ?; apply: (Rmult_le_reg_r (high - low)); lra.
have [_ [_ [[? _] [_ A]]]] := E bit; have [_ [_ [[? _] [_ B]]]] := E (negb bit).
have := of_less _ _ _ HI _ _ (pair (g 1 low - v * low) v bit) S; rewrite of_pair // /total /= !ray ?Ev; try lra.
move=> H; apply: Rle_trans (Rmult_le_compat_l 2 _ _ _ (H _)); [nra|lra|] => p /[dup] /A ? /B ?.
have -> : g (f false p) (f true p) = g (f bit p) (f (negb bit) p) by case: (bit).
have [k Ek] : exists k, f (negb bit) p = f bit p * low + k * (high - low).
  by exists ((f (negb bit) p - f bit p * low) / (high - low)); field; lra.
have K : 0 <= k <= f bit p by split; apply: (Rmult_le_reg_r (high - low)); nra.
have := Sup (f bit p - k) ((f bit p - k) * low) k (k * high) ltac:(lra) ltac:(nra) ltac:(lra) ltac:(nra).
rewrite !ray ?Ev ?Ek; try lra; rewrite (_ : f bit p - k + k = f bit p) 1?(_ : _ * low + k * high = f bit p * low + k * (high - low)); lra.
Qed.

Lemma channel_of (f : bool -> T -> R) : (forall b, smooth (f b)) -> (forall b p, 0 < f b p) -> I (fun p => f false p + f true p) = 1 ->
  is_channel (fun g => I (fun p => g (f false p) (f true p))).
Proof.
move=> F P M; split=> // [g h G H le|k g h _ G H]; last exact: (of_linear _ _ _ HI _ _ _ (smooth_score G F P) (smooth_score H F P)).
by apply: (of_less _ _ _ HI _ _ (smooth_score G F P) (smooth_score H F P)) => p _; apply: le; left.
Qed.
End Cell.
Arguments encloses {T} inside I f t.

Lemma encloses_product a b c d (f h : R -> R) s t : a < b -> c < d ->
  encloses (fun x => a <= x <= b) (fun f => RInt f a b) f s -> encloses (fun y => c <= y <= d) (fun f => RInt f c d) h t ->
  encloses (fun p : sheet => a <= fst p <= b /\ c <= snd p <= d) (double_integral a b c d)
    (fun p => f (fst p) * h (snd p)) (entrywise Rmult s t).
Proof.
move=> _ _ [F [? [? [? A]]]] [H [? [? [? B]]]]; split.
  by apply: smooth_times => -[x y]; [apply: (continuous_comp fst f) (F _); apply: continuous_fst|apply: (continuous_comp snd h) (H _); apply: continuous_snd].
have -> : double_integral a b c d (fun p => f (fst p) * h (snd p)) = RInt f a b * RInt h c d.
  rewrite -[RHS](RInt_scal h); first exact: integrable.
  apply: RInt_ext => y _ /=; rewrite /scal /= /mult /= Rmult_comm -[RHS](RInt_scal f); first exact: integrable.
  by apply: RInt_ext => x _; apply: Rmult_comm.
by rewrite /=; do 3 (split; first nra); move=> p [/A ? /B ?]; nra.
Qed.
