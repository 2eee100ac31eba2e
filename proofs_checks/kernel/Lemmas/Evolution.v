(* Follows a worse channel up the levels of the cube, in machine floats that are always rounded upwards. *)
From Coq Require Import Reals List Lra Lia Psatz Permutation ssreflect.
From Coq Require PrimFloat.
From Interval Require Import Xreal Basic Sig Primitive_ops Float Interval.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures Lemmas.Sums Lemmas.Bounds Lemmas.Dominance.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Module F := PrimitiveFloat.
Module I := FloatInterval F.
Notation float := PrimFloat.float.
Notation plus x y := (PrimFloat.next_up (PrimFloat.add x y)).
Notation times x y := (PrimFloat.next_up (PrimFloat.mul x y)).
Notation outputs := (list (float * float)).

(* ---- The computation ---- *)

Definition from_millionths (z : Z) : float := I.upper (I.div 53%Z (I.fromZ 53%Z z) (I.fromZ 53%Z 1000000)).

(* An output joins the first bin whose edge exceeds its ratio. Any other choice would be as sound. *)
Fixpoint insert (edges : list float) (a b : float) (bins : outputs) {struct bins} : outputs :=
  match bins with
  | [] => [(a, b)]
  | (x, y) :: rest =>
    match edges with
    | e :: later => if PrimFloat.ltb b (PrimFloat.mul e a) then (plus a x, plus b y) :: rest else (x, y) :: insert later a b rest
    | [] => (plus a x, plus b y) :: rest
    end
  end.
Fixpoint gather edges (bins some : outputs) : outputs :=
  match some with
  | [] => bins
  | (a, b) :: rest => gather edges (if PrimFloat.ltb a b then insert edges b a bins else insert edges a b bins) rest
  end.

Fixpoint mix (a b : float) (t u : list float) : list float :=
  match t, u with x :: t', y :: u' => plus (times a x) (times b y) :: mix a b t' u' | _, _ => [] end.
Fixpoint in_pairs (t : list float) : outputs := if t is x :: y :: rest then (x, y) :: in_pairs rest else [].

(* Every record in turn, as in [records], keeping only the bins. *)
Fixpoint walk (gathered : outputs -> outputs) (block : outputs) (columns : list nat) (finish : list float -> outputs) :=
  match columns with
  | [] => finish (F.fromZ 1 :: repeat F.zero 15)
  | c :: rest =>
    let moved := map (fun s => Nat.lxor s c) (seq 0 16) in
    walk gathered block rest (fun t => let u := map (fun s => nth s t F.zero) moved in
      gathered (flat_map (fun o => finish (mix (fst o) (snd o) t u)) block))
  end.
Definition level (block : outputs) (edges : list Z) : outputs :=
  walk (gather (map from_millionths edges) (repeat (F.zero, F.zero) (S (length edges)))) block cube_columns in_pairs.

Definition root_sum (block : outputs) := fold_right (fun o s => plus (F.sqrt_UP 53%Z (times (fst o) (snd o))) s) F.zero block.

(* Whether the Bhattacharyya sum ends at 3/8 or less. *)
Definition reaches_basin (start : list (Z * Z)) (levels : list (list Z)) : bool :=
  let block := map (fun o => (from_millionths (fst o), from_millionths (snd o))) start in
  I.F'.le' (times (F.fromZ 16) (root_sum (fold_left level levels block))) (F.fromZ 3).

(* ---- Why it is sound ---- *)

Definition above (f : float) (x : R) := F.valid_ub f = true /\ 0 <= x /\ le_upper (Xreal x) (F.toX f).

Lemma above_int n : (0 <= n <= 256)%Z -> above (F.fromZ n) (IZR n).
Proof.
move=> H; have E := F.fromZ_correct n ltac:(lia); rewrite /above E; split; last by split; [apply: IZR_le; lia|right].
by apply: I.F'.valid_ub_real; rewrite F.real_correct E.
Qed.
Lemma above_zero : above F.zero 0.
Proof. by rewrite /above F.zero_correct; split=> //; split; right. Qed.
Lemma above_plus {f h x y} : above f x -> above h y -> above (plus f h) (x + y).
Proof.
move=> [Vf [? A]] [Vh [? B]]; have [V C] := F.add_UP_correct 53%Z f h Vf Vh; split=> //; split; first lra.
by apply: le_upper_trans C; case: (F.toX f) A => //= p; case: (F.toX h) B => //= q; lra.
Qed.
Lemma above_times {f h x y} : above f x -> above h y -> above (times f h) (x * y).
Proof.
have sign k z : above k z -> F.is_non_neg k by move=> [? [? A]]; split=> //; case: (F.toX k) A => //= *; lra.
move=> Hf Hh; have [V C] := F.mul_UP_correct 53%Z f h (or_introl (conj (sign _ _ Hf) (sign _ _ Hh))).
case: Hf Hh => _ [? A] [_ [? B]]; split=> //; split; first nra.
by apply: le_upper_trans C; case: (F.toX f) A => //= p; case: (F.toX h) B => //= q; nra.
Qed.
Lemma above_root {f x} : above f x -> above (F.sqrt_UP 53%Z f) (sqrt x).
Proof.
move=> [_ [? A]]; have [V C] := F.sqrt_UP_correct 53%Z f; split=> //; split; first exact: sqrt_pos.
by apply: le_upper_trans C; case: (F.toX f) A => //= p; apply: sqrt_le_1_alt.
Qed.
Lemma above_millionths z : 0 <= millionths z -> above (from_millionths z) (millionths z).
Proof.
move=> P; have := I.div_correct 53%Z _ _ _ _ (I.fromZ_correct 53%Z z) (I.fromZ_correct 53%Z 1000000).
rewrite /from_millionths; move: (I.div _ _ _) => i; rewrite /= /Xdiv'; case: is_zero_spec => [|_ C]; first lra.
have N : not_empty (I.convert i) by eexists; apply: C.
split; first exact: I.valid_ub_upper N.
by split=> //; rewrite (I.upper_correct _ N); case: (I.convert i) C => //= l [|u] [].
Qed.

Definition both (f : float * float) (o : R * R) := above (fst f) (fst o) /\ above (snd f) (snd o).
Definition covers (fs : outputs) (c : channel) := exists2 c', Forall2 both fs c' & no_worse c c'.

Lemma covers_better {fs c} c' : covers fs c -> no_worse c' c -> covers fs c'.
Proof. by move=> [w F A] B; exists w => // g Hg; apply: Rle_trans (B g Hg) (A g Hg). Qed.
Lemma covers_nil : covers [] [].
Proof. by exists [] => // g _; right. Qed.
Lemma covers_app fs hs c e : covers fs c -> covers hs e -> covers (fs ++ hs) (c ++ e).
Proof.
move=> [c' F A] [e' G B]; exists (c' ++ e') => [|g Hg]; first exact: Forall2_app.
by rewrite /total !sum_app; apply: Rplus_le_compat; [apply: A|apply: B].
Qed.

Lemma insert_covers edges a b x y bins c : above a x -> above b y -> covers bins c -> covers (insert edges a b bins) ((x, y) :: c).
Proof.
move=> A B [c' F W]; apply: (@covers_better _ ((x, y) :: c')); last by move=> g /W; rewrite /total /=; lra.
elim: F edges => [|[f h] [p q] fs l [/= P Q] F IH] edges /=; first by exists [(x, y)] => [|g _]; [constructor|right].
have joined : covers ((plus a f, plus b h) :: fs) ((x, y) :: (p, q) :: l).
  exists ((x + p, y + q) :: l); first by constructor=> //; split; apply: above_plus.
  by apply: merging; [apply A|apply B|apply P|apply Q].
case: edges => // e later; case: PrimFloat.ltb => //; have [w G V] := IH later.
by exists ((p, q) :: w) => [|g /V]; [constructor|rewrite /total /=; lra].
Qed.

Lemma gather_covers edges n fs c : covers fs c -> covers (gather edges (repeat (F.zero, F.zero) n) fs) c.
Proof.
move=> [c' F W]; apply: covers_better W; rewrite -(app_nil_r c').
have : covers (repeat (F.zero, F.zero) n) [].
  exists (repeat (0, 0) n) => [|g Hg]; first by elim: n => /= *; constructor=> //; split; apply: above_zero.
  by apply: sum_pos => o /(repeat_spec n (0, 0)) ->; apply: score_positive => //; right.
elim: F (repeat (F.zero, F.zero) n) (@nil (R * R)) => // -[a b] [x y] {}fs l [/= A B] _ IH bins e C /=.
case: PrimFloat.ltb.
  apply: covers_better (IH _ _ (insert_covers edges _ _ _ _ _ _ B A C)) _ => g Hg.
  by rewrite /total /= !sum_app /= (score_symmetric g Hg x); lra.
by apply: covers_better (IH _ _ (insert_covers edges _ _ _ _ _ _ A B C)) _ => g _; rewrite /total /= !sum_app /=; lra.
Qed.

Definition tabulates (fs : list float) (t : table) := Forall2 above fs (map t (seq 0 16)).

Lemma entry_above (t : table) n first fs k : Forall2 above fs (map t (seq first n)) -> (k < n)%nat ->
  above (nth k fs F.zero) (t (first + k)%nat).
Proof.
elim: n first fs k => [|n IH] first fs [|k] /= T ?; try lia; inversion T; first by rewrite Nat.add_0_r.
by rewrite Nat.add_succ_r; apply (IH (S first) _ k) => //; lia.
Qed.

Lemma mix_tabulates c f o fs t : closed (seq 0 16) c -> both f o -> tabulates fs t ->
  tabulates (mix (fst f) (snd f) fs (map (fun s => nth s fs F.zero) (map (fun s => Nat.lxor s c) (seq 0 16))))
    (with_block c t o).
Proof.
move=> C [A B] T; have entry s : In s (seq 0 16) -> above (nth (Nat.lxor s c) fs F.zero) (t (Nat.lxor s c)).
  by move=> /(in_map (fun s => Nat.lxor s c)) /(Permutation_in _ C) /in_seq [_]; apply: (entry_above t 16 0).
rewrite /tabulates map_map; pose moved s := nth (Nat.lxor s c) fs F.zero.
suff H l ks : Forall2 above ks (map t l) -> (forall s, In s l -> above (moved s) (t (Nat.lxor s c))) ->
  Forall2 above (mix (fst f) (snd f) ks (map moved l)) (map (with_block c t o) l) by apply: H.
elim: l ks => [|s l IH] ks /= U; inversion U => M /=; constructor.
  by apply: above_plus; apply: above_times => //; apply: M; left.
by apply: IH => // k Hk; apply: M; right.
Qed.

Lemma walk_covers gathered block c columns : (forall fs e, covers fs e -> covers (gathered fs) e) ->
  Forall2 both block c -> Forall (closed (seq 0 16)) columns ->
  forall finish K, (forall fs t, tabulates fs t -> covers (finish fs) (K t)) ->
  covers (walk gathered block columns finish) (flat_map K (records (map (fun k => (k, c)) columns))).
Proof.
move=> G B; elim=> [|k l C _ IH] finish K H.
  rewrite /= app_nil_r; apply: H; constructor; first by apply: (above_int 1); lia.
  by repeat (apply: Forall2_cons; first exact: above_zero).
apply: covers_better (IH _ (fun t => flat_map (fun o => K (with_block k t o)) c) _) _ => [fs t T|g _].
  apply: G; elim: B => [|f o ? ? Ho _ rest]; first exact: covers_nil.
  by apply: covers_app rest; apply/H/mix_tabulates.
right; rewrite /total /= !sum_flat_map; apply: sum_ext => t _.
by rewrite sum_map sum_flat_map.
Qed.

Lemma pairs_cover fs t : tabulates fs t ->
  covers (in_pairs fs) (map (fun s => (/ 2 * t s, / 2 * t (Nat.lxor s 1))) (seq 0 16)).
Proof.
move=> T; suff: forall l ks, Forall2 above ks (map t (flat_map (fun k => [k; Nat.lxor k 1]) l)) ->
    covers (in_pairs ks) (map (fun s => (/ 2 * t s, / 2 * t (Nat.lxor s 1))) (flat_map (fun k => [k; Nat.lxor k 1]) l)).
  by move=> /(_ [0; 2; 4; 6; 8; 10; 12; 14]%nat fs T).
elim=> [|k l IH] ks /= U; inversion U as [|a ? ? ? A V]; first exact: covers_nil.
inversion V as [|b ? ? ? B W]; apply: (covers_app [_] _ [_; _]) (IH _ W).
exists [(t k, t (Nat.lxor k 1))] => [|g Hg]; first by constructor.
have [_ [? _]] := A; have [_ [? _]] := B.
by rewrite /total /= xor_twice !(score_homogeneous g Hg) ?(score_symmetric g Hg (t k)); lra.
Qed.

Lemma cube_closed : Forall (closed (seq 0 16)) (1%nat :: cube_columns).
Proof.
apply/Forall_forall => c Hc; apply: NoDup_Permutation_bis => [||_ /in_map_iff [s [<- Hs]]].
- by apply: nodup_map (seq_NoDup _ _) => s s' _ _ E; rewrite -(xor_twice s c) E xor_twice.
- by rewrite map_length.
have: forallb (fun c => forallb (fun s => Nat.ltb (Nat.lxor s c) 16) (seq 0 16)) (1%nat :: cube_columns) = true by [].
by move=> /forallb_forall /(_ c Hc) /forallb_forall /(_ s Hs) /Nat.ltb_lt ?; apply/in_seq; lia.
Qed.
Lemma cube_fits c : proper c -> Forall (fits (seq 0 16)) (map (fun k => (k, c)) cube_columns).
Proof. by move=> P; apply/Forall_map; apply: Forall_impl (Forall_inv_tail cube_closed). Qed.

Definition is_channel c := proper c /\ total Rplus c = 1.
Lemma cube_masses c : is_channel c -> Forall (fun b : nat * channel => total Rplus (snd b) = 1) (map (fun k => (k, c)) cube_columns).
Proof. by move=> [_ M]; repeat constructor. Qed.
Lemma one_start : finite_sum no_flip (seq 0 16) = 1.
Proof. by rewrite /no_flip /=; lra. Qed.
Lemma cube_channel c : is_channel c -> is_channel (cube_module c).
Proof. move=> H; exact: module_is_channel one_start (Forall_inv cube_closed) (cube_fits c (proj1 H)) (cube_masses c H). Qed.

Lemma level_covers block edges c : proper c -> covers block c -> covers (level block edges) (cube_module c).
Proof.
move=> P [c' B W]; apply: (@covers_better _ (cube_module c')).
  exact: walk_covers (gather_covers _ _) B (Forall_inv_tail cube_closed) _ _ pairs_cover.
have P' : proper c' by elim: B => // f o ? ? [[_ [? _]] [_ [? _]]] _ IH p [<-|/IH].
apply: worse_module; try exact: cube_fits.
by elim: cube_columns => [|k l IH]; [apply: Forall2_nil|apply: Forall2_cons].
Qed.

Lemma basin_reached start levels c : is_channel c -> no_worse c (of_millionths start) ->
  rising (1000000, 1)%Z start -> reaches_basin start levels = true ->
  bhattacharyya (Nat.iter (length levels) cube_module c) <= 3 / 8.
Proof.
move=> C W up; rewrite /reaches_basin; set block := map _ start.
have : covers block c.
  exists (of_millionths start) => //; rewrite /block; elim: (start) (1000000, 1)%Z up => [|o l IH] p; first by constructor.
  move=> [_ [_ up]]; constructor; last exact: IH up.
  by have := rising_head up => ?; split; apply: above_millionths => /=; lra.
elim: levels block c C {W} => [|edges levels IH] block c C B; last first.
  by rewrite [length _]/= [Nat.iter _ _ _]nat_rect_succ_r; apply: IH; [apply: cube_channel|apply: level_covers (proj1 C) B].
case: B => c' B /(_ _ root_score) W; rewrite [fold_left _ _ _]/= => /I.F'.le'_correct.
have : above (root_sum block) (finite_sum (fun o => sqrt (fst o * snd o)) c').
  by elim: B => [|f o ? ? [X Y] _ IH]; [apply: above_zero|apply: above_plus (above_root (above_times X Y)) IH].
move=> /(above_times (above_int 16 ltac:(lia))) [_ [_]]; change I.F.toX with F.toX; rewrite (F.fromZ_correct 3); first lia.
by case: (F.toX _) => //= r; move: W; rewrite /bhattacharyya /total !sum_scale; lra.
Qed.

Lemma cube_union c : is_channel c -> bhattacharyya (cube_module c) <= 7 * bhattacharyya c ^ 3 + bhattacharyya c ^ 7.
Proof.
move=> H; apply: Rle_trans (union_step _ _ one_start (cube_fits c (proj1 H)) (cube_masses c H)) _.
by rewrite map_map; cbn [fst snd]; move: (bhattacharyya c) => z; right; cbv - [Rplus Rmult IZR]; ring.
Qed.

Lemma cube_decays c levels : is_channel c -> bhattacharyya (Nat.iter levels cube_module c) <= 3 / 8 ->
  forall n, 0 <= failure (Nat.iter (n + levels) cube_module c) <= 0.99 ^ n.
Proof.
move=> C start n; have all k : is_channel (Nat.iter k cube_module c) by elim: k => //= k; apply: cube_channel.
have pos g k : score g -> 0 <= total g (Nat.iter k cube_module c).
  by move=> Hg; apply: sum_pos => o /(proj1 (all k)) []; apply: score_positive.
have K k : 0 <= 0.99 ^ k <= 1 by elim: k => /= *; nra.
split; first exact: pos min_score.
suff : bhattacharyya (Nat.iter (n + levels) cube_module c) <= 0.99 ^ n * (3 / 8).
  by have := failure_below_root _ (proj1 (all (n + levels)%nat)); have := K n; lra.
elim: n => [|n]; first by rewrite pow_O Rmult_1_l.
move=> IH; apply: Rle_trans (cube_union _ (all (n + levels)%nat)) _.
have := pos _ (n + levels)%nat root_score; rewrite -/(bhattacharyya _); move: (bhattacharyya _) IH (K n) => z IH Kn Hz.
have Z2 := pow_incr z (3 / 8) 2 ltac:(lra); have Z6 := pow_incr z (3 / 8) 6 ltac:(lra).
have : z * (7 * z ^ 2 + z ^ 6) <= z * 0.99 by apply: Rmult_le_compat_l; lra.
by rewrite [0.99 ^ S n]/=; lra.
Qed.
