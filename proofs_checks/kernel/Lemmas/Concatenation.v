(* Iterating a module gives the flat code's channel, and a true block is no worse than its bins. *)
From Coq Require Import Reals Lra Lia List Permutation FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Figures Model.Blocks Model.Loss Model.Concatenation.
From GraphGKP Require Import Lemmas.Sums Lemmas.Bounds Lemmas.Spaces Lemmas.Parts Lemmas.GaussianIntegral Lemmas.Wrapped.
From GraphGKP Require Import Lemmas.Dominance Lemmas.Rows Lemmas.Cells Lemmas.Blocks Lemmas.Totals Lemmas.Periods Lemmas.Loss.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma in_states bits s : In s (states_of bits) <-> Nat.shiftr s bits = 0%nat.
Proof. by rewrite in_seq Nat.shiftr_div_pow2 Nat.div_small_iff; [apply: Nat.pow_nonzero|lia]. Qed.
Lemma more_states bits more : incl (states_of bits) (states_of (bits + more)).
Proof. by move=> s /in_states E; apply/in_states; rewrite -Nat.shiftr_shiftr E Nat.shiftr_0_l. Qed.
Lemma one_state {bits} : (0 < bits)%nat -> In 1%nat (states_of bits).
Proof. by case: bits => [|n _]; [lia|apply: (more_states 1 n); right; left]. Qed.

Definition acts bits (columns : list nat) := List.Forall (fun c => (0 < c < 2 ^ bits)%nat) columns.
Lemma acts_in {bits columns c} : acts bits columns -> In c columns -> In c (states_of bits) /\ c <> 0%nat.
Proof. by move=> A /(every A); rewrite in_seq; lia. Qed.
Lemma acts_more {bits} more {columns} : acts bits columns -> acts (bits + more) columns.
Proof. by apply: Forall_impl => c; have := Nat.pow_le_mono_r 2 bits (bits + more); lia. Qed.
Notation placed block := (map (fun column : nat => (column, block))).
Lemma placed_in {bits columns block} : acts bits columns -> proper block -> lie_in (states_of bits) (placed block columns).
Proof. by move=> A P; apply/Forall_map/Forall_forall => c /(acts_in A) []. Qed.

Section Flat.
Context {checks : nat} {code : list nat} (Hc : acts (S checks) code).
Notation level := (on_columns (S checks) code).
Lemma level_proper {block} : proper block -> proper (level block).
Proof. by move=> P; apply/module_proper/(lie_fits (masks_space _))/placed_in. Qed.

Section Child.
Context {bits outer : nat} (Ho : In outer (states_of bits)) (Hn : outer <> 0%nat).
Notation change := (within_child bits outer).
Let above i : Nat.shiftr (change i) bits = Nat.div2 i.
Proof.
rewrite Nat.shiftr_lxor Nat.shiftr_shiftl_l // Nat.sub_diag Nat.shiftl_0_r.
by case: Nat.odd; rewrite ?(proj1 (in_states _ _) Ho) ?Nat.shiftr_0_l Nat.lxor_0_l.
Qed.
Let at_0 : change 0 = 0%nat. Proof. by rewrite /within_child /= Nat.shiftl_0_l. Qed.
Let at_1 : change 1 = outer. Proof. by rewrite /within_child /= Nat.shiftl_0_l Nat.lxor_0_r. Qed.
Let below i : In (change i) (states_of bits) -> (i = 0 \/ i = 1)%nat.
Proof. by rewrite in_states above; case: i => [|[|i]]; auto. Qed.
Let additive x y : change (x (+) y) = change x (+) change y.
Proof. by rewrite /within_child xor_half xor_odd Nat.shiftl_lxor; do 2 case: Nat.odd; cbn [xorb]; same_bits. Qed.
Lemma child_nonzero i : change i = 0%nat -> i = 0%nat.
Proof. by move=> E; case: (below i) => [|//|I]; [rewrite E in_states Nat.shiftr_0_l|move: E; rewrite I at_1]. Qed.
Lemma child_inside i : In i (states_of (S checks)) -> In (change i) (states_of (bits + checks)).
Proof. by rewrite !in_states -Nat.shiftr_shiftr above Nat.div2_spec Nat.shiftr_shiftr. Qed.
Lemma child_acts : acts (bits + checks) (map change code).
Proof. by apply/Forall_map/Forall_forall => i /(acts_in Hc) [/child_inside /in_seq]; have := child_nonzero i; lia. Qed.

Lemma child_is_block block others : (0 < bits)%nat -> proper block -> lie_in (states_of bits) others ->
  alike (module (states_of (bits + checks)) (placed block (map change code) ++ others))
        (module (states_of bits) ((outer, level block) :: others)).
Proof.
move=> /one_state One P B g G; pose inside := map change (states_of (S checks)); have Sp := masks_space (S checks).
have One' : In 1%nat (states_of (S checks)) by apply: one_state; lia.
have Si : space inside.
  split; first by apply: nodup_map (seq_NoDup _ _) => x y _ _ E; apply/Nat.lxor_eq/child_nonzero; rewrite additive E Nat.lxor_nilpotent.
  split=> [|_ _ /in_map_iff [x [<- X]] /in_map_iff [y [<- Y]]]; [rewrite -at_0|rewrite -additive]; apply: in_map; [apply Sp|exact: space_sum].
have Bi : lie_in inside (placed block (map change code)).
  by apply/Forall_map/Forall_map/Forall_forall => i /(acts_in Hc) [I _]; split=> //; apply: in_map.
rewrite (part_is_one_block _ inside (states_of bits) outer _ _ (masks_space _) Si (masks_space _) _ (more_states _ _) One Bi B Hn _ g G).
- by move=> _ /in_map_iff [i [<- /child_inside]].
- move=> s; split=> [[/in_map_iff [i [<- _]] /below [] ->]|[] ->]; [by left|by right|by split; [apply Si|apply masks_space]|].
  by split=> //; rewrite -{1}at_1; apply: in_map.
have := other_basis Sp (conj additive (fun i _ => child_nonzero i)) 1 _ One' (placed_in Hc P).
rewrite at_1 -/(states_of _) -/inside !map_map; cbn [fst snd]; set own := module_about outer _ _ => same.
have Po : proper own.
  move=> o /in_flat_map [t [T /in_map_iff [s [<- _]]]] /=; rewrite map_map in Bi.
  by have Q := positive_records (lie_fits Si Bi) T; have := Q s; have := Q (s (+) outer); lra.
have fit c : proper c -> List.Forall (fits (states_of bits)) ((outer, c) :: others) by move=> ?; apply: (lie_fits (masks_space _)); constructor.
have rest : Forall2 (fun b b' : nat * channel => fst b = fst b' /\ no_worse (snd b) (snd b')) others others.
  by elim: (others) => *; constructor=> //; split=> // ? _; right.
have Pl := level_proper P; apply: Rle_antisym; apply: worse_module G; try exact: fit; constructor=> //; split=> // h /same E; right.
  exact: E.
by symmetry; exact: E.
Qed.
End Child.

Lemma children_are_blocks block columns : proper block -> forall bits front, (0 < bits)%nat -> acts bits columns -> lie_in (states_of bits) front ->
  alike (module (states_of (bits + checks * length columns)) (front ++ placed block (with_children checks code bits columns)))
        (module (states_of bits) (front ++ placed (level block) columns)).
Proof.
move=> P; elim: columns => [|outer rest IH] bits front Hb A B g G; first by rewrite Nat.mul_0_r Nat.add_0_r.
have [Ho Hn] := acts_in A (in_eq _ _); have Ar := Forall_inv_tail A; cbn [with_children length map].
rewrite (_ : (bits + _ = bits + checks + checks * length rest)%nat); first lia.
rewrite map_app app_assoc (IH _ _ _ (acts_more checks Ar) _ g G); first lia.
  by apply/Forall_app; split; [apply: lie_incl (more_states _ _) B|apply: placed_in (child_acts Ho Hn) P].
rewrite -app_assoc (any_order 1 _ _ _ (Permutation_app_swap_app _ _ _) g G) -(any_order 1 _ _ _ (Permutation_middle _ _ _) g G : _ = total g (module _ _)).
by apply: (child_is_block Ho Hn) => //; apply/Forall_app; split=> //; apply: placed_in Ar (level_proper P).
Qed.

Lemma flat_acts depth : (0 < fst (flat_code checks code depth))%nat /\ acts (fst (flat_code checks code depth)) (snd (flat_code checks code depth)).
Proof.
elim: depth => [|depth] /=; first by split; repeat constructor.
case: flat_code => bits columns /= [Hb A]; split; first lia.
elim: columns bits {Hb} A => [|outer rest IH] bits A /=; first by constructor.
have [Ho Hn] := acts_in A (in_eq _ _); rewrite (_ : (bits + _ = bits + checks + checks * length rest)%nat); first lia.
by apply/Forall_app; split; [apply/acts_more/child_acts|apply/IH/acts_more/(Forall_inv_tail A)].
Qed.

Lemma flat_is_iterated depth block : proper block ->
  let (bits, columns) := flat_code checks code depth in alike (on_columns bits columns block) (Nat.iter depth level block).
Proof.
elim: depth block => [|depth IH] block P.
  move=> g G; rewrite total_module /= app_nil_r sum_map; apply: sum_ext => -[a b] /P /= [A B].
  rewrite /syndromes /with_block /no_flip /= !Rmult_0_r !Rmult_1_r Rplus_0_l !Rplus_0_r !(score_homogeneous _ G) ?(score_symmetric _ G b a); lra.
have -> : Nat.iter (S depth) level block = Nat.iter depth level (level block) by elim: (depth) => //= n <-.
have := IH _ (level_proper P); have := flat_acts depth; cbn [flat_code]; case: flat_code => bits columns [Hb A] same g G.
by rewrite -same //; apply: (children_are_blocks block columns P bits []) => //; constructor.
Qed.
End Flat.

(* ---- The bins ---- *)

Fixpoint ascending (s : R) (cuts : list R) : Prop := if cuts is t :: later then s < t /\ ascending t later else s = 1 / 4.

Section Bins.
Context {s : R} (Hs : 0 < s).
Let d := (2 * s) ^ 2.
Let Hd : 0 < d. Proof. by rewrite /d; nra. Qed.
Let Hp : 0 < 2 * s. Proof. lra. Qed.
Let row_even x : row (2 * s) (- x) = row (2 * s) x. Proof. exact: peaks_mirrored. Qed.
Let row_smooth : smooth (row (2 * s)) := row_continuous Hp.

Let within_row t : within d t = 2 * RInt (row (2 * s)) 0 (2 * s * t).
Proof.
have R := root_turn; rewrite -twice_half // (_ : - (2 * s * t) = 2 * s * - t + 0) -1?[2 * s * t]Rplus_0_r; first ring.
rewrite -RInt_comp_lin; first exact: integrable.
apply: RInt_ext => x _; rewrite /comb_density sqrt_div_alt // sqrt_pow2; first lra.
suff -> : row (2 * s) (2 * s * x + 0) = / sqrt (2 * PI) * comb d x by rewrite /scal /= /mult /=; field; lra.
rewrite -sum_over_scale; [apply: Rinv_0_lt_compat; lra|by eexists; apply: whole_line|].
by apply: (weight_over_ext Exact) => k _; rewrite /normal /d Rmult_1_l [RHS]Rmult_comm /Rdiv; do 2 f_equal; ring.
Qed.

Let bin_masses a b : RInt (line_density s false) (2 * s * a) (2 * s * b) = / 2 * (within d b - within d a) :> R /\
  RInt (line_density s true) (2 * s * a) (2 * s * b) = / 2 * (within d (1 / 2 - a) - within d (1 / 2 - b)) :> R.
Proof.
have join x y : RInt (row (2 * s)) 0 x + RInt (row (2 * s)) x y = RInt (row (2 * s)) 0 y by apply: (RInt_Chasles (row (2 * s))); apply: integrable.
rewrite !(line_is_row Hs) !within_row; split; first by rewrite shifted_integral // !Rplus_0_r -(join (2 * s * a) (2 * s * b)); lra.
rewrite (RInt_ext _ (fun x => row (2 * s) (- x + s))) => [x _|].
  by rewrite -row_even -(row_periodic _ _ 1); f_equal; ring.
rewrite (reflected _ _ (smooth_moved s row_smooth)) shifted_integral // -(join (2 * s * (1 / 2 - b)) (2 * s * (1 / 2 - a))).
by rewrite (_ : - (2 * s * b) + s = 2 * s * (1 / 2 - b)) 1?(_ : - (2 * s * a) + s = 2 * s * (1 / 2 - a)); lra.
Qed.

Lemma bins_are_worse cuts : ascending 0 cuts -> proper (binned d 0 cuts) /\ at_most (line_channel s) (listed (binned d 0 cuts)).
Proof.
move=> up; split.
  elim: cuts 0 up => [//|t later IH] a [L /IH P] o [<-|/P //].
  by have := within_grows d Hd a t; have := within_grows d Hd (1 / 2 - t) (1 / 2 - a); rewrite /=; lra.
move=> g G; have S := smooth_score G (line_smooth Hs) (line_pos Hs); rewrite /line_channel (twice_half _ S).
  by move=> x; rewrite /line_density !peaks_mirrored; f_equal; apply: peaks_ext => k; rewrite Z.odd_opp.
set f := fun x : R => _ in S *; rewrite -{1}(Rmult_0_r (2 * s)); elim: cuts 0 up => [a /= ->|t later IH a [L /IH {}IH]].
  by rewrite (_ : 2 * s * _ = s / 2) ?RInt_point /listed /total /zero /=; lra.
rewrite -(RInt_Chasles f _ (2 * s * t)); try exact: integrable.
have HI := @on_interval (2 * s * a) (2 * s * t) ltac:(nra); have Pos b := of_positive _ _ _ HI _ (line_smooth Hs b) (line_pos Hs b).
have [u [v [touch above]]] := tangent_exists g G _ _ (Pos false) (Pos true).
have := of_less _ _ _ HI _ _ S (smooth_linear u (line_smooth Hs false) (smooth_linear v (line_smooth Hs true) (smooth_const 0))).
rewrite (of_pair HI u v (line_smooth Hs false) (line_smooth Hs true)) -touch.
have := Pos false; have := Pos true; have [-> ->] := bin_masses a t => ? ?; rewrite (score_homogeneous _ G); try lra.
move=> H; apply: Rle_trans (Rplus_le_compat _ _ _ _ (Rle_refl _) IH).
suff /H : forall x, 2 * s * a <= x <= 2 * s * t -> f x <= u * line_density s false x + (v * line_density s true x + 0) by rewrite /plus /=; lra.
by move=> x _; rewrite Rplus_0_r; apply: above; left; apply: line_pos.
Qed.
End Bins.

Lemma cube_acts : acts 4 cube_columns.
Proof. by repeat (apply: Forall_cons; first by rewrite /=; lia). Qed.

Lemma flat_cube_is_no_worse sigma loss in_z depth : 0 < lossy_variance sigma loss ->
  0 <= flat_cube_failure sigma loss in_z depth <= cube_failure sigma loss depth.
Proof.
rewrite /flat_cube_failure /cube_failure; move: (lossy_variance _ _) => v V; have E := Rdiv_lt_0_compat _ _ PI_RGT_0 V.
have Hs := sqrt_lt_R0 _ E; have Es := sqrt_sqrt _ (Rlt_le _ _ E); move: (sqrt _) Hs Es => s Hs Es.
have [|] := bins_are_worse Hs eight_bins; first by rewrite /=; lra.
rewrite (_ : (2 * s) ^ 2 = sharpness 1 v); first by rewrite /sharpness; lra.
move: (binned _ _ _) => bins P worse; have := flat_is_iterated cube_acts depth bins P; have := flat_acts cube_acts depth.
case: flat_code => bits columns [_ A] /(_ _ min_score) same; rewrite -[failure _]same.
have C z : is_channel (square_flip v z) by apply/plane_is_channel/lattice_plane; [case: z|split; rewrite /=; nra].
have [|/(_ _ min_score) low /(_ _ min_score) high] := modules_enclosed (states_of bits) (map (fun c => (c, ([], square_flip v (in_z c), bins))) columns).
  apply/Forall_map/Forall_forall => c /(acts_in A) [/(space_closed (masks_space bits)) Cl _]; split; first exact: Cl.
  split; first by move=> ? [].
  split; first exact: C.
  split; first exact: P.
  split=> g G; first exact: totals_pos (C _) G.
  by rewrite /square_flip -Es (one_axis s s _ g Hs Hs G); case: in_z; apply: (worse g G).
rewrite !map_map in low high; split; last exact: high.
apply: Rle_trans low; apply: sum_pos => o O; suff [? ?] : 0 <= fst o /\ 0 <= snd o by apply: Rmin_glb.
by apply: module_proper O; apply/(lie_fits (masks_space _))/(placed_in A) => ? [].
Qed.
