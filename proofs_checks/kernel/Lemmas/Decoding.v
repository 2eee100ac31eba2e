(* Sector weights by the recursion, and what the posterior does not depend on. *)
From Coq Require Import Reals Lra Permutation.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Sectors Model.Gaussian Model.Decoding.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Sectors.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma passes_cat s t u : passes (s ++ t) u = passes s u && passes t u. Proof. exact: all_cat. Qed.
Lemma passes_zip gs z u : size z = size gs -> passes (zip gs z) u = (pairings gs u == z).
Proof. by elim: gs z => [|g gs IH] [|b z] //= [/IH ->]. Qed.

Lemma combined_ext W B (o : operations W) (w : B -> letter -> W) bs (P Q : pred word) :
  (forall u, size u = size bs -> P u = Q u) -> combined o w bs P = combined o w bs Q.
Proof. by move=> H; congr (add_all o (map _ _)); apply: eq_in_filter => u /errors_size /H. Qed.

Lemma joint_ext n p r (P Q : pred word) : P =1 Q -> joint_weight n p r P = joint_weight n p r Q.
Proof. by move=> H; congr (add_all _ (map _ _)); apply: eq_filter. Qed.

Section Semiring.
Variables (W B : Type) (o : operations W) (laws : commutative_semiring o) (w : B -> letter -> W).

Lemma combined_cons b bs P : combined o w (b :: bs) P =
  add_all o [seq w_mul o (w b a) (combined o w bs (fun u => P (a :: u))) | a <- four_letters].
Proof.
rewrite /combined [size _]/= /errors -/errors; elim: four_letters => //= a l <-.
by rewrite filter_cat map_cat add_all_cat // add_all_scale // filter_map -map_comp.
Qed.

Lemma table_is_combined ps bs k : size k = size ps ->
  lookup o (block_table o w ps bs) k = combined o w bs (fun u => pairings ps u == k).
Proof.
move=> Hk; rewrite recursion_is_definition //; elim: bs ps k Hk => [|b bs IH] ps k Hk.
  rewrite /defined_weight /combined /=; suff -> : pairings ps [::] = nseq (size ps) false by case: ifP.
  by elim: (ps) => //= g t ->; rewrite pairingw0.
rewrite combined_cons /block_factors -/block_factors defined_cons // -map_comp; congr add_all; apply: eq_map => a /=.
rewrite -(size_map behead) IH ?size_key_add ?size_map //; congr w_mul; apply: combined_ext => u _.
elim: ps k Hk => [|g ps IHp] [|x k] //= [/IHp]; rewrite !eqseq_cons => ->; congr andb.
by case: g => [|h g] //=; case: x; case: letter_pairing; case: pairing.
Qed.
End Semiring.

(* ---- The two rules. The maximum makes a semiring of the reals that are not negative. ---- *)

Lemma exact_semiring : commutative_semiring (rule_operations Exact).
Proof. by split=> /=; repeat move=> ?; ring. Qed.

Definition not_negative (x : R) : bool := Rle_dec 0 x.
Lemma not_negativeP x : reflect (0 <= x)%R (not_negative x). Proof. exact: sumboolP. Qed.
Lemma rule_add_ge0 r x y : (0 <= x -> 0 <= y -> 0 <= rule_add r x y)%R.
Proof. by case: r => /=; have := Rmax_l x y; lra. Qed.

Definition weights := {x : R | not_negative x}.
Definition as_weight x (H : (0 <= x)%R) : weights := exist _ x (introT (not_negativeP x) H).
Definition weight_ge0 (x : weights) : (0 <= sval x)%R := elimT (not_negativeP _) (svalP x).
Definition weight_operations r : operations weights :=
  Operations (as_weight (Rle_refl 0)) (as_weight Rle_0_1)
    (fun x y => as_weight (rule_add_ge0 r (weight_ge0 x) (weight_ge0 y)))
    (fun x y => as_weight (Rmult_le_pos _ _ (weight_ge0 x) (weight_ge0 y))).

Lemma weight_semiring r : commutative_semiring (weight_operations r).
Proof.
split; repeat move=> ?; apply: val_inj => /=; try ring; case: r => /=; try ring.
- exact: Rmax_assoc.
- exact: Rmax_comm.
- exact/Rmax_right/weight_ge0.
- by rewrite Rmult_comm -RmaxRmult; [congr Rmax; ring|apply: weight_ge0].
Qed.

Lemma related_combined A A' B (o : operations A) (o' : operations A') (rel : A -> A' -> Prop) w w' (bs : seq B) P :
  rel (w_zero o) (w_zero o') -> rel (w_one o) (w_one o') ->
  (forall x y x' y', rel x x' -> rel y y' -> rel (w_add o x y) (w_add o' x' y')) ->
  (forall x y x' y', rel x x' -> rel y y' -> rel (w_mul o x y) (w_mul o' x' y')) ->
  (forall b a, List.In b bs -> rel (w b a) (w' b a)) -> rel (combined o w bs P) (combined o' w' bs P).
Proof.
move=> R0 R1 Ra Rm Rw; rewrite /combined; elim: filter => //= u us; apply: Ra.
by elim: bs u Rw => [|b bs IH] [|a u] //= Rw; apply: Rm; auto.
Qed.

Lemma rule_table_is_combined B (w : B -> letter -> R) r ps bs k : (forall b a, 0 <= w b a)%R -> size k = size ps ->
  lookup (rule_operations r) (block_table (rule_operations r) w ps bs) k =
  combined (rule_operations r) w bs (fun u => pairings ps u == k).
Proof.
move=> Hw Hk; pose w' b a := as_weight (Hw b a); pose rel (x : R) (y : weights) := x = sval y.
transitivity (sval (lookup (weight_operations r) (block_table (weight_operations r) w' ps bs) k)).
  by apply: (@related_recursion _ _ _ _ rel) => // ? ? ? ? -> ->.
rewrite (table_is_combined (weight_semiring r)) //; symmetry.
by apply: (@related_combined _ _ _ _ _ rel) => // ? ? ? ? -> ->.
Qed.

Lemma exact_above_closest B (w : rule -> B -> letter -> R) c r bs s :
  (forall b a, List.In b bs -> 0 <= w ClosestCoset b a <= w Exact b a)%R ->
  (0 <= sector_weight (rule_operations ClosestCoset) (w ClosestCoset) c r bs s
     <= sector_weight (rule_operations Exact) (w Exact) c r bs s)%R.
Proof.
apply: (@related_combined _ _ _ _ _ (fun x y => 0 <= x <= y)%R) => /= [||x y|]; try by move=> *; nra.
by rewrite /Rmax; case: Rle_dec => *; lra.
Qed.

(* ---- Sectors and keys ---- *)

Section Keys.
Variables (c : code) (ok : valid c).
Notation key := (pairings (probes c)).

Lemma key_eq u v : (key u == key v) = (label_of c u == label_of c v) && (syndrome c u == syndrome c v).
Proof. by rewrite /pairings !map_cat eqseq_cat ?size_map // label_keys. Qed.
Lemma mem_sectors s a : ((s, a) \in sectors c) = (size s == size (checks c)) && (size a == logical_qubits c).
Proof.
rewrite -mem_bitstrings -mem_errors; apply/allpairsP/andP => [[[? ?] [? ? [-> ->]]]|[? ?]] //.
by exists (s, a).
Qed.
Lemma uniq_sectors : uniq (sectors c).
Proof. by apply: allpairs_uniq; rewrite ?uniq_bitstrings ?uniq_errors // => -[? ?] [? ?]. Qed.
Lemma own_sector r u : sector_of c r u \in sectors c.
Proof. by rewrite mem_sectors !size_map !eqxx. Qed.
Lemma member_syndrome r s a : is_section c r -> size s = size (checks c) -> syndrome c (member c r (s, a)) = s.
Proof.
move=> H /H[_ E]; rewrite -[RHS]E; apply/eq_in_map => g /(allP (label_normal ok a)).
by rewrite pairingDr commuteC => /negbTE ->; rewrite addbF.
Qed.
Lemma sector_by_key r s u : is_section c r -> s \in sectors c -> (sector_of c r u == s) = (key u == key (member c r s)).
Proof.
case: s => t a H; rewrite mem_sectors => /andP[/eqP Ht /eqP Ha].
rewrite key_eq member_syndrome // xpair_eqE [RHS]andbC !label_add (label_logical ok) //.
case: (syndrome c u =P t) => // -> /=; have K := addK (size_label c (r t)).
by apply/eqP/eqP => [<-|->]; rewrite K ?size_label.
Qed.

Lemma normal_by_key q u v : size q = blocks c -> in_normalizer c q -> key u = key v -> pairing q u = pairing q v.
Proof.
move=> sq /(own_fiber ok sq) /mapP[g Hg ->] /eqP; rewrite key_eq => /andP[/eqP L /eqP /eq_in_map E].
rewrite !pairingDl !label_pairing L; congr addb.
by move: g Hg; apply: span_ind => [|g x /E]; rewrite ?pairing1w // !pairingDl => -> ->.
Qed.
Lemma passes_by_key tests u v : normal_words c (map fst tests) -> key u = key v -> passes tests u = passes tests v.
Proof.
by rewrite /normal_words all_map => /allP H E; apply: eq_in_all => t /H /andP[/eqP s n]; rewrite (normal_by_key s n E).
Qed.

Lemma sector_recursion W B (o : operations W) (w : B -> letter -> W) r bs s :
  commutative_semiring o -> is_section c r -> s \in sectors c ->
  lookup o (block_table o w (probes c) bs) (key (member c r s)) = sector_weight o w c r bs s.
Proof. by move=> laws H Hs; rewrite table_is_combined ?size_map //; apply: combined_ext => u _; rewrite sector_by_key. Qed.
Lemma rule_recursion B (w : B -> letter -> R) rule r bs s :
  (forall b a, 0 <= w b a)%R -> is_section c r -> s \in sectors c ->
  let o := rule_operations rule in
  lookup o (block_table o w (probes c) bs) (key (member c r s)) = sector_weight o w c r bs s.
Proof.
by move=> Hw H Hs o; rewrite rule_table_is_combined ?size_map //; apply: combined_ext => u _; rewrite sector_by_key.
Qed.

Notation sum := (add_all (rule_operations Exact)).
Let laws := exact_semiring.

Lemma joint_section n p r r' rule prior tests :
  is_section c r -> is_section c r' -> normal_words c (map fst tests) ->
  joint_score n p c r rule prior tests = joint_score n p c r' rule prior tests.
Proof.
move=> H H' Ht.
pose G u := if passes tests u then (prior (key u) * joint_weight n p rule (fun v => key v == key u))%R else 0%R.
have E t : is_section c t -> joint_score n p c t rule prior tests = sum [seq G (member c t s) | s <- sectors c].
  move=> T; rewrite /joint_score (add_all_filter laws); congr sum; apply/eq_in_map => s Hs; rewrite /G; case: ifP => // _.
  by congr Rmult; apply: joint_ext => u; rewrite sector_by_key.
pose moved s := sector_of c r' (member c r s).
have K s : key (member c r s) = key (member c r' (moved s)) by apply/eqP; rewrite -sector_by_key ?own_sector.
have U : uniq (map moved (sectors c)).
  rewrite map_inj_in_uniq ?uniq_sectors // => s t S T same; have /eqP <- : sector_of c r (member c r s) == t by rewrite sector_by_key // !K same.
  by apply/esym/eqP; rewrite sector_by_key.
have [_ /mapP[s _ ->]||_ all] := @uniq_min_size _ _ (sectors c) U; rewrite ?own_sector ?size_map //.
rewrite !E // -[RHS](add_all_perm laws _ (uniq_perm U uniq_sectors all)) -map_comp; congr sum; apply: eq_map => s.
by rewrite /G [RHS]/comp -K -(passes_by_key Ht (K s)).
Qed.

Lemma score_section B (w : B -> letter -> R) r r' rule prior bs tests :
  is_section c r -> is_section c r' -> normal_words c (map fst tests) ->
  score w c r rule prior bs tests = score w c r' rule prior bs tests.
Proof. exact: joint_section. Qed.

Lemma posterior_section B (w : B -> letter -> R) r r' rule prior bs observed event :
  is_section c r -> is_section c r' -> normal_words c (map fst (event ++ observed)) ->
  posterior w c r rule prior bs observed event = posterior w c r' rule prior bs observed event.
Proof.
move=> H H' N; rewrite /posterior !(score_section _ _ _ _ H H') //.
by move: N; rewrite /normal_words map_cat all_cat => /andP[].
Qed.

(* What depends on an error only through its key is summed sector by sector. *)
Lemma by_sectors n p r (f : word -> R) : is_section c r -> (forall u v, size u = n -> size v = blocks c -> key u = key v -> f u = f v) ->
  sum [seq (f (member c r s) * joint_weight n p Exact (fun u => sector_of c r u == s))%R | s <- sectors c] = sum [seq (f u * p u)%R | u <- errors n].
Proof.
move=> H K; transitivity (sum [seq sum [seq if sector_of c r u == s then (f u * p u)%R else 0%R | u <- errors n] | s <- sectors c]).
  congr sum; apply/eq_in_map => s Hs; rewrite /joint_weight (add_all_filter laws) -[Rmult]/(w_mul (rule_operations Exact)) (add_all_scale laws).
  congr sum; apply/eq_in_map => u /errors_size U; rewrite sector_by_key //; case: eqP => [/K -> //|_ /=]; last ring.
  by case: s Hs => t a; rewrite mem_sectors => /andP[/eqP /H[? _] _]; apply: size_add (label_size ok _).
rewrite (add_all_swap laws); congr sum; apply: eq_map => u.
exact: (add_all_pick laws (fun _ => (f u * p u)%R) uniq_sectors (own_sector _ _)).
Qed.

Lemma joint_exact n p r tests : is_section c r -> normal_words c (map fst tests) ->
  joint_score n p c r Exact uniform tests = joint_weight n p Exact (passes tests).
Proof.
move=> H Ht; rewrite /joint_score {2}/joint_weight !(add_all_filter laws); pose f u := if passes tests u then 1%R else 0%R.
have := @by_sectors n p r f H (fun u v _ _ E => congr1 (fun b : bool => if b then 1%R else 0%R) (passes_by_key Ht E)).
by congr (sum _ = sum _); apply: eq_map => x; rewrite /f /uniform; case: ifP => _ /=; ring.
Qed.

Lemma exact_score B (w : B -> letter -> R) r bs tests : is_section c r -> normal_words c (map fst tests) ->
  score w c r Exact uniform bs tests = combined (rule_operations Exact) w bs (passes tests).
Proof. exact: joint_exact. Qed.
End Keys.

Lemma rule_plan_is_definition r m L (key : L -> seq bool) (w : L -> R) p wanted fs k : (forall e, 0 <= w e)%R ->
  Permutation (factors_of p) fs -> drops_safely m key wanted p -> size k = m -> wanted k ->
  planned_weight (rule_operations r) m key w p k = defined_weight (rule_operations r) m key w fs k.
Proof.
move=> Hw P S Hk Wk; pose w' e := as_weight (Hw e).
have sums T (f : T -> R) g s : (forall x, f x = sval (g x)) ->
    add_all (rule_operations r) (map f s) = sval (add_all (weight_operations r) (map g s)).
  by move=> H; elim: s => //= x s ->; rewrite H.
transitivity (sval (planned_weight (weight_operations r) m key w' p k)).
  elim: (p) (k) => [f|p1 IH1 p2 IH2|keep p1 IH] j /=; [exact: sums| |by case: ifP].
  by apply: sums => x; rewrite IH1 IH2.
rewrite (plan_is_definition (weight_semiring r) _ P S) //; symmetry; apply: sums.
by elim=> //= e u ->.
Qed.

(* ---- Two modules side by side ---- *)

Lemma combined_cat W B (o : operations W) (w : B -> letter -> W) bs bs' (P Q : pred word) : commutative_semiring o ->
  combined o w (bs ++ bs') (fun u => P (take (size bs) u) && Q (drop (size bs) u)) = w_mul o (combined o w bs P) (combined o w bs' Q).
Proof.
move=> laws; elim: bs P => [|b bs IH] P.
  rewrite (@combined_ext _ _ _ _ _ _ (fun u => P [::] && Q u)) => [|u _]; last by rewrite take0 drop0.
  rewrite {2}/combined /=; case: (P [::]) => /=; last by rewrite (w_mul0 laws) /combined filter_pred0.
  by rewrite (w_addC laws) (w_add0 laws) (w_mul1 laws).
rewrite cat_cons !combined_cons // (w_mulC laws) add_all_scale //; congr add_all; apply: eq_map => a.
by rewrite (IH (fun u => P (a :: u))) [RHS](w_mulC laws) (w_mulA laws).
Qed.
Lemma rule_combined_cat B (w : B -> letter -> R) r bs bs' (P Q : pred word) : (forall b a, 0 <= w b a)%R ->
  let o := rule_operations r in
  combined o w (bs ++ bs') (fun u => P (take (size bs) u) && Q (drop (size bs) u)) = (combined o w bs P * combined o w bs' Q)%R.
Proof.
move=> Hw o; have E l T : combined o w l T = sval (combined (weight_operations r) (fun b a => as_weight (Hw b a)) l T).
  by apply: (@related_combined _ _ _ _ _ (fun x (y : weights) => x = sval y)) => // ? ? ? ? -> ->.
by rewrite !E (combined_cat _ _ _ _ _ (weight_semiring r)).
Qed.

Section Pair.
Variables (c c' : code) (ok : valid c) (ok' : valid c') (tests : seq test).
Hypotheses (first : normal_words c [seq take (blocks c) t.1 | t <- tests]) (second : normal_words c' [seq drop (blocks c) t.1 | t <- tests]).

Lemma pair_by_keys u v u' v' : size u = blocks c -> size v = blocks c -> pairings (probes c) u = pairings (probes c) v ->
  pairings (probes c') u' = pairings (probes c') v' -> passes tests (u ++ u') = passes tests (v ++ v').
Proof.
move=> U V K K'; apply: eq_in_all => t T; rewrite (pairing_split _ _ U) (pairing_split _ _ V).
have /andP[/eqP s N] := allP first _ (map_f _ T); have /andP[/eqP s' N'] := allP second _ (map_f _ T).
by rewrite (normal_by_key ok s N K) (normal_by_key ok' s' N' K').
Qed.
Lemma pair_transfer r r' u u' : is_section c r -> is_section c' r' -> size u = blocks c ->
  passes tests (u ++ u') = passes tests (member c r (sector_of c r u) ++ member c' r' (sector_of c' r' u')).
Proof.
move=> H H' U; apply: pair_by_keys => //; try by apply/eqP; rewrite -sector_by_key ?own_sector.
by apply: size_add (label_size ok _); case: (H (syndrome c u)); rewrite ?size_map.
Qed.

Lemma pair_exact B (w : B -> letter -> R) r r' bs bs' : is_section c r -> is_section c' r' -> size bs = blocks c ->
  pair_score w Exact c r bs c' r' bs' tests = combined (rule_operations Exact) w (bs ++ bs') (passes tests).
Proof.
move=> H H' S; pose o := rule_operations Exact; have laws := exact_semiring.
pose f u := combined o w bs' (fun v => passes tests (u ++ v)).
have sums T (g : T -> R) l : finite_sum g l = add_all o (map g l) by elim: l => //= x l ->.
transitivity (add_all o [seq (f u * error_weight o w bs u)%R | u <- errors (size bs)]); last first.
  rewrite /f; elim: (bs) (passes tests) => [|b l IH] P; first by rewrite /= Rmult_1_r Rplus_0_r.
  rewrite cat_cons combined_cons // [size _]/= /errors -/errors; elim: four_letters => //= a m <-.
  rewrite map_cat (add_all_cat laws) -IH -map_comp -[Rmult]/(w_mul o) (add_all_scale laws).
  by congr (add_all _ _ + _)%R; apply: eq_map => u /=; ring.
rewrite -(by_sectors ok _ H) => [|u v U V K]; last by apply: combined_ext => x _; apply: pair_by_keys => //; rewrite -S.
rewrite /pair_score sums; congr add_all; apply/eq_in_map => -[t a]; rewrite mem_sectors => /andP[/eqP /H[T _] _].
have M : size (member c r (t, a)) = blocks c by apply: size_add (label_size ok _).
set W := joint_weight _ _ _ _; rewrite -[sector_weight _ _ c _ _ _]/W sums; move: (member c r _) M W => u U W.
pose g v := if passes tests (u ++ v) then W else 0%R.
have := @by_sectors _ ok' (size bs') (error_weight o w bs') r' g H' (fun x y _ _ K => congr1 (fun b : bool => if b then W else 0%R) (pair_by_keys U U erefl K)).
congr (add_all _ _ = _); first by apply: eq_map => s; rewrite /g; case: ifP => _ //; ring.
rewrite Rmult_comm /f /combined (add_all_filter laws) -[Rmult]/(w_mul o) (add_all_scale laws); congr add_all.
by apply: eq_map => v; rewrite /g; case: ifP => _ /=; ring.
Qed.
End Pair.
