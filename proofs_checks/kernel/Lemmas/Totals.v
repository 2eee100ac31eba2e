(* Channels with any outputs: modules of them keep the order, and what their mass and failure alone decide. *)
From Coq Require Import Reals Lra List Psatz FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Bounds Lemmas.Spaces Lemmas.Dominance.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma mass_score : score Rplus.
Proof. by split; intros; lra. Qed.
Lemma mixed_score {k g h} : 0 <= k -> score g -> score h -> score (fun a b => k * g a b + h a b).
Proof.
move=> K [Sym P H S] [Sym' P' H' S']; split=> [a b|a b A B|m a b ? ? ?|a b c d A B C D].
- by rewrite Sym Sym'.
- by have := P a b A B; have := P' a b A B; nra.
- by rewrite H ?H' //; ring.
by have := S a b c d A B C D; have := S' a b c d A B C D; nra.
Qed.
Lemma zero_score : score (fun _ _ => 0).
Proof. by split; intros; lra. Qed.
Lemma lesser_score {g h} : score g -> score h -> score (fun a b => Rmin (g a b) (h a b)).
Proof.
move=> [Sym P H S] [Sym' P' H' S']; split=> [a b|a b A B|m a b ? ? ?|a b c d A B C D].
- by rewrite Sym Sym'.
- by apply: Rmin_glb; auto.
- by rewrite H ?H' // (score_homogeneous _ min_score); auto.
by have := S a b c d A B C D; have := S' a b c d A B C D; rewrite /Rmin; repeat case: Rle_dec; lra.
Qed.
Definition wedge u w a b := u * (a + b) + (w * Rmin a b + 0).
Lemma wedge_score {u w} : 0 <= u -> 0 <= w -> score (wedge u w).
Proof. by move=> U W; apply: (mixed_score U mass_score (mixed_score W min_score zero_score)). Qed.

Lemma listed_is_channel c : proper c -> total Rplus c = 1 -> is_channel (listed c).
Proof.
move=> P M; split=> // [g h _ _ H|k g h _ _ _]; first by apply: sum_le => o /P [? ?]; apply: H.
by rewrite /listed /total sum_plus sum_scale.
Qed.

Section Channel.
Context {c : totals} (C : is_channel c).

Lemma totals_ext g h : score g -> score h -> (forall a b, 0 <= a -> 0 <= b -> g a b = h a b) -> c g = c h.
Proof. by move=> G H E; apply: Rle_antisym; apply: (totals_grow _ C) => // a b *; rewrite E //; right. Qed.
Lemma totals_zero : c (fun _ _ => 0) = 0.
Proof. by have := totals_add _ C 1 _ _ Rle_0_1 zero_score zero_score; rewrite Rmult_0_r Rplus_0_r; lra. Qed.
Lemma totals_wedge u w : 0 <= u -> 0 <= w -> c (wedge u w) = u + w * c Rmin.
Proof.
move=> U W; rewrite (totals_add _ C u _ _ U mass_score (mixed_score W min_score zero_score)).
by rewrite (totals_add _ C w _ _ W min_score zero_score) totals_zero (totals_mass _ C); ring.
Qed.

(* Less what it gives to outputs that are never wrong, a score is still one. *)
Lemma less_certain {g} : score g -> let k := g 1 0 in let h a b := g a b - k * (a + b) in
  0 <= k /\ score h /\ c g = k + c h /\ (forall a, 0 <= a -> g a 0 = k * a) /\ forall l, total g l = k * total Rplus l + total h l.
Proof.
move=> G k h; case: (G) => Sym P Hom S; have K : 0 <= k by apply: P; lra.
have edge a : 0 <= a -> g a 0 = k * a by move=> ?; have := Hom a 1 0; rewrite Rmult_1_r Rmult_0_r /k => ->; lra.
have H : score h.
  rewrite /h; split=> [a b|a b A B|m a b ? ? ?|a b a' b' A B A' B'].
  - by rewrite Sym; ring.
  - by have := S a 0 0 b; rewrite Rplus_0_r Rplus_0_l (Sym 0) !edge //; lra.
  - by rewrite Hom //; ring.
  by have := S a b a' b' A B A' B'; lra.
repeat (split; first by []); split; last by split=> // l; rewrite /total -sum_scale -sum_plus; apply: sum_ext => o _; rewrite /h; ring.
rewrite (totals_ext g _ G (mixed_score K mass_score H)); first by move=> *; rewrite /h; ring.
by rewrite (totals_add _ C k _ _ K mass_score H) (totals_mass _ C); ring.
Qed.

Lemma deficit_given l d : 0 <= d <= 1 - total Rplus l -> at_most (listed l) c -> at_most (listed ((d, 0) :: l)) c.
Proof.
move=> D H g /less_certain [K [/H Hh [-> [edge E]]]]; rewrite /listed -[total g _]/(g d 0 + total g l) edge ?E; first lra.
by move: Hh; rewrite /listed; nra.
Qed.

Lemma touching_wedge {g} A B : score g -> 0 < B <= A ->
  exists u w, 0 <= u /\ 0 <= w /\ g A B = wedge u w A B /\ forall a b, 0 <= a -> 0 <= b -> g a b <= wedge u w a b.
Proof.
move=> G H; have [||u [v [E T]]] := tangent_exists g G A B; try lra.
have T' a b : 0 <= a -> 0 <= b -> g a b <= u * b + v * a by rewrite (score_symmetric _ G) => *; apply: T.
have [? ?] : 0 <= u /\ 0 <= v.
  by have := T 1 0; have := T' 1 0; have := score_positive _ G 1 0; lra.
rewrite /wedge (Rmin_right A B); first lra.
case: (Rle_lt_dec u v) => ?; [exists u, (v - u)|exists ((u + v) / 2), 0]; repeat split; try lra.
- by move=> a b X Y; have := T a b X Y; have := T' a b X Y; rewrite /Rmin; case: Rle_dec; lra.
- by have := T' A B ltac:(lra) ltac:(lra); nra.
by move=> a b X Y; have := T a b X Y; have := T' a b X Y; lra.
Qed.

Lemma excess_taken a b e l : 0 <= b <= a -> 0 < a -> 0 <= e -> 1 <= total Rplus ((a, b) :: l) ->
  Forall (fun o => 0 <= snd o <= fst o /\ b * fst o <= a * snd o) l ->
  at_most c (listed ((a + e, b) :: l)) -> at_most c (listed ((a, b) :: l)).
Proof.
have cons g x y : total g ((x, y) :: l) = g x y + total g l by [].
move=> [[B|<-] BA] A E; rewrite cons => M L H g G; rewrite /listed cons; last first.
  have [K [/H + [-> [edge ->]]]] := less_certain G; rewrite /listed cons (edge a) 1?(edge (a + e)); nra.
have [u [w [U [W [touch above]]]]] := touching_wedge a b G (conj B BA); rewrite /wedge (Rmin_right a b) // in touch.
have [h [Hh [over [under rest]]]] : exists h, score h /\ (forall x y, 0 <= x -> 0 <= y -> g x y <= u * (x + y) + h x y) /\
    (forall x y, h x y <= wedge 0 w x y) /\ Forall (fun o => u * (fst o + snd o) + h (fst o) (snd o) <= g (fst o) (snd o)) l.
  elim: L => [|[x y] l' [/= XY ratio] _ [h [Hh [over [under rest]]]]].
    exists (wedge 0 w); split; first by apply: wedge_score; lra.
    by split=> [x y X Y|]; [have := above x y X Y; rewrite /wedge; lra|split=> // x y; right].
  have := under x y; rewrite /wedge (Rmin_right x y) => [|here]; first lra.
  case: XY => -[Y|Y] XY; last first.
    have X : x = 0 by nra.
    by exists h; do 3 split=> //; constructor=> //=; move: here; rewrite -Y X (score_zero G); lra.
  have [u' [w' [U' [W' [touch' above']]]]] := touching_wedge x y G (conj Y XY); rewrite /wedge (Rmin_right x y) // in touch'.
  case: (Rle_lt_dec u u') => UU; last first.
    exists h; do 3 split=> //; constructor=> //=; have := above' a b ltac:(lra) ltac:(lra); rewrite /wedge Rmin_right // => ?.
    have : (u - u') * (x + y) * b <= (w' - w) * y * b by nra.
    by move/(Rmult_le_reg_r _ _ _ B); lra.
  exists (fun p q => Rmin (h p q) (wedge (u' - u) w' p q)); split; first by apply/(lesser_score Hh)/wedge_score; lra.
  split=> [p q P Q|]; first by have := over p q P Q; have := above' p q P Q; rewrite {1}/Rmin; case: Rle_dec; rewrite /wedge; lra.
  split=> [p q|]; first exact: Rle_trans (Rmin_l _ _) (under p q).
  constructor; last by apply: Forall_impl rest => o; have := Rmin_l (h (fst o) (snd o)) (wedge (u' - u) w' (fst o) (snd o)); lra.
  by rewrite /= {1}/Rmin; case: Rle_dec; rewrite /wedge (Rmin_right x y) //; lra.
apply: Rle_trans (totals_grow _ C _ _ G (mixed_score U mass_score Hh) over) _.
rewrite (totals_add _ C u _ _ U mass_score Hh) (totals_mass _ C).
have := H h Hh; have := under (a + e) b; have := sum_le _ _ _ (@every _ _ _ rest).
by rewrite /listed cons sum_plus sum_scale /wedge Rmin_right /total in M *; nra.
Qed.

Lemma failure_extremes F : 0 < F <= 1 / 2 ->
  (c Rmin <= F -> at_most c (listed [(1 - F, F)])) /\ (F <= c Rmin -> at_most (listed [(1 - 2 * F, 0); (F, F)]) c).
Proof.
move=> HF; split=> H g G; rewrite /listed /total /=.
  have [|u [w [U [W [-> above]]]]] := touching_wedge (1 - F) F G; first lra.
  by have := totals_grow _ C _ _ G (wedge_score U W) above; rewrite totals_wedge // /wedge (Rmin_right (1 - F)); nra.
have [K [Hh [_ [edge _]]]] := less_certain G; have W := score_positive _ Hh 1 1 Rle_0_1 Rle_0_1.
have even x : 0 <= x -> g x x = x * g 1 1 by move=> ?; rewrite -(score_homogeneous _ G) ?Rmult_1_r //; lra.
apply: Rle_trans (totals_grow _ C _ _ (wedge_score K W) G _); first by rewrite totals_wedge // edge 1?(even F); nra.
have half a b : 0 <= b <= a -> wedge (g 1 0) (g 1 1 - g 1 0 * (1 + 1)) a b <= g a b.
  move=> ?; have := score_superadditive _ G (a - b) 0 b b; rewrite edge 1?(even b) ?Rplus_0_l 1?(_ : a - b + b = a) /wedge ?Rmin_right; lra.
move=> a b A B; case: (Rle_lt_dec b a) => ?; first exact: half.
by rewrite (score_symmetric _ G a b) (score_symmetric _ (wedge_score K W)); apply: half; lra.
Qed.
End Channel.

Section Modules.
Variable states : list nat.
Notation fitting := (Forall (fun b : nat * totals => closed states (fst b) /\ is_channel (snd b))).
Notation averaged c column F := (fun t => c (fun a b => F (with_block column t (a, b)))).

Lemma averaged_score F column c : table_score states F -> closed states column -> is_channel c ->
  table_score states (averaged c column F).
Proof.
move=> HF Cl C; have B := block_score states F column _ HF Cl; case: (HF) => Sh P H S.
split=> [d t D|t T|k t K T|t u T U].
- f_equal; apply: functional_extensionality => a; apply: functional_extensionality => b.
  by rewrite -[RHS](Sh d _ D); same_table; rewrite xor_swap.
- by rewrite -(totals_zero C); apply: (totals_grow _ C _ _ zero_score (B t T)); apply: score_positive (B t T).
- rewrite -[RHS]Rplus_0_r -(totals_zero C) -(totals_add _ C k _ _ K (B t T) zero_score).
  apply: (totals_ext C) => [||a b ? ?]; [by apply: B => s; apply: Rmult_le_pos|exact: mixed_score K (B t T) zero_score|].
  by rewrite Rplus_0_r -H //; [apply: positive_with|same_table; ring].
rewrite -[X in X + _]Rmult_1_l -(totals_add _ C 1 _ _ Rle_0_1 (B t T) (B u U)).
apply: (totals_grow _ C) => [||a b ? ?]; [exact: mixed_score Rle_0_1 (B t T) (B u U)|by apply: B => s; apply: Rplus_le_le_0_compat|].
rewrite Rmult_1_l; apply: Rle_trans (S _ _ _ _) _; try by apply: positive_with.
by right; same_table; ring.
Qed.

Lemma over_grows {blocks} : fitting blocks -> forall F G, table_score states F -> table_score states G ->
  (forall t, positive t -> F t <= G t) -> over_blocks blocks F <= over_blocks blocks G.
Proof.
elim=> [|[column c] rest [/= Cl C] _ IH] F G HF HG H /=; first exact/H/positive_start.
apply: (IH _ _ (averaged_score _ _ _ HF Cl C) (averaged_score _ _ _ HG Cl C)) => t T.
by apply: (totals_grow _ C) => [||a b ? ?]; [apply: (block_score states)|apply: (block_score states)|apply/H/positive_with].
Qed.
Lemma over_ext {blocks} F G : fitting blocks -> table_score states F -> table_score states G ->
  (forall t, positive t -> F t = G t) -> over_blocks blocks F = over_blocks blocks G.
Proof. by move=> B HF HG E; apply: Rle_antisym; apply: over_grows => // t /E ->; right. Qed.
Lemma mixed_table {k F G} : 0 <= k -> table_score states F -> table_score states G -> table_score states (fun t => k * F t + G t).
Proof.
move=> K [Sh P H S] [Sh' P' H' S']; split=> [d t D|t T|m t ? ?|t u T U].
- by rewrite Sh ?Sh'.
- by have := P t T; have := P' t T; nra.
- by rewrite H ?H' //; ring.
by have := S t u T U; have := S' t u T U; nra.
Qed.

Lemma over_linear {blocks} k F G : fitting blocks -> 0 <= k -> table_score states F -> table_score states G ->
  over_blocks blocks (fun t => k * F t + G t) = k * over_blocks blocks F + over_blocks blocks G.
Proof.
move=> B K; elim: B F G => // -[column c] rest [/= Cl C] B IH F G HF HG.
have A := averaged_score _ _ _ HF Cl C; have A' := averaged_score _ _ _ HG Cl C; rewrite -IH //.
apply: over_ext => // [||t T]; [exact: (averaged_score _ _ _ (mixed_table K HF HG))|exact: mixed_table|].
by apply: (totals_add _ C) => //; apply: (block_score states).
Qed.

Lemma totals_are_channel blocks : finite_sum no_flip states = 1 -> closed states 1 -> fitting blocks ->
  is_channel (module_totals states blocks).
Proof.
move=> One C1 B; have Sy := syndromes_score states; split=> [g h G H le|k g h K /Sy G /Sy H|].
- apply: (over_grows B) => [||t T]; try exact: Sy.
  by apply: sum_le => s _; apply: le; [have := T s|have := T (s (+) 1)]; lra.
- rewrite /module_totals; under [X in over_blocks _ X]functional_extensionality => t do rewrite sum_plus sum_scale.
  exact: (over_linear k _ _ B K G H).
have sums t : finite_sum (fun s => / 2 * t s + / 2 * t (s (+) 1)) states = finite_sum t states.
  by rewrite sum_plus !sum_scale (sum_shift t C1); lra.
have M := Sy _ mass_score; rewrite /module_totals; elim: B => [|[column c] rest [/= Cl C] B <-] /=; first by rewrite sums.
apply: over_ext => // [|t T]; first exact: (averaged_score _ _ _ M).
have K : 0 <= finite_sum t states by apply: sum_ge0.
rewrite (totals_ext C _ _ (block_score _ _ _ _ M Cl T) (mixed_score K mass_score zero_score)).
  by move=> a b _ _; rewrite sums /with_block sum_plus !sum_scale (sum_shift t Cl) /=; ring.
by rewrite (totals_add _ C _ _ _ K mass_score zero_score) (totals_zero C) (totals_mass _ C) sums; ring.
Qed.

Lemma totals_of_listed blocks g :
  module_totals states (map (fun b => (fst b, listed (snd b))) blocks) g = total g (module states blocks).
Proof.
rewrite total_module /module_totals -/(syndromes g 1 states); elim: blocks (syndromes _ _ _) => [|[column c] rest IH] F /=; first ring.
by rewrite IH sum_flat; apply: sum_ext => t _; apply: sum_ext => -[].
Qed.

(* Each block is a column with a better list, the true channel and a worse list. *)
Lemma modules_enclosed (blocks : list (nat * (channel * totals * channel))) :
  Forall (fun '(column, (better, truth, worse)) => closed states column /\ proper better /\ is_channel truth /\ proper worse /\
                                                  at_most (listed better) truth /\ at_most truth (listed worse)) blocks ->
  let truth := module_totals states (map (fun b => (fst b, snd (fst (snd b)))) blocks) in
  at_most (listed (module states (map (fun b => (fst b, fst (fst (snd b)))) blocks))) truth /\
  at_most truth (listed (module states (map (fun b => (fst b, snd (snd b))) blocks))).
Proof.
move=> H truth; pose part (T : Type) (f : channel * totals * channel -> T) := map (fun b : nat * _ => (fst b, f (snd b))).
suff K F : table_score states F -> finite_sum F (records (part _ (fun b => fst (fst b)) blocks))
    <= over_blocks (part _ (fun b => snd (fst b)) blocks) F <= finite_sum F (records (part _ snd blocks)).
  by split=> g /(syndromes_score states) /K; rewrite /listed total_module; case.
elim: H F => [|[column [[better c] worse]] rest [Cl [Pb [C [Pw [low high]]]]] H IH] F HF /=; first lra.
have [A B] := IH _ (averaged_score _ _ _ HF Cl C); rewrite !sum_flat; split; [apply: Rle_trans A|apply: Rle_trans B _].
all: apply: sum_le => t I; have T : positive t
  by apply: (positive_records (states := states) _ I); apply/Forall_map; apply: Forall_impl H => -[? [[? ?] ?]]; rewrite /fits /=; tauto.
  by apply: Rle_trans (low _ (block_score _ _ _ _ HF Cl T)); right; apply: sum_ext => -[].
by apply: Rle_trans (high _ (block_score _ _ _ _ HF Cl T)) _; right; apply: sum_ext => -[].
Qed.
End Modules.
