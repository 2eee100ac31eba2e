(* Spaces of states, and a module in another order, another basis or a larger space. *)
From Coq Require Import Reals Lra Lia List Permutation FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Lemmas.Sums Lemmas.Bounds.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Infix "(+)" := Nat.lxor (at level 50, left associativity).
Ltac same_bits := apply: Nat.bits_inj => ?; rewrite ?Nat.lxor_spec ?Nat.bits_0;
  repeat match goal with |- context [Nat.testbit ?x ?i] => case: (Nat.testbit x i) end; done.
Ltac same_table := f_equal; apply: functional_extensionality => ?; rewrite /with_block /=.

Lemma every {T} {P : T -> Prop} {l} : Forall P l -> forall {x}, In x l -> P x.
Proof. by move/Forall_forall. Qed.
Lemma sum_zero {T} (f : T -> R) l : (forall x, In x l -> f x = 0) -> finite_sum f l = 0.
Proof. by move=> H; rewrite (sum_ext _ (fun _ => 0)) // sum_const; ring. Qed.
Lemma sum_single {T} (f : T -> R) l y : NoDup l -> In y l -> (forall x, In x l -> x <> y -> f x = 0) -> finite_sum f l = f y.
Proof.
move=> N /(@in_split _ _ _) [a [b E]] H; subst l; have out := NoDup_remove_2 _ _ _ N.
rewrite sum_app /= !sum_zero; try lra; move=> x I; apply: H; try (by rewrite in_app_iff /=; auto).
all: by move=> E; apply: out; rewrite -E in_app_iff; auto.
Qed.
Lemma sum_within {T} (f : T -> R) l m : NoDup l -> NoDup m -> incl l m -> (forall x, In x m -> ~ In x l -> f x = 0) ->
  finite_sum f m = finite_sum f l.
Proof.
move=> N; elim: N m => [|y {}l out _ IH] m M sub H /=; first by apply: sum_zero => x I; apply: H.
have [a [b E]] := in_split y m (sub y (in_eq _ _)); subst m; have [M' gone] := NoDup_remove _ _ _ M.
rewrite -(IH (a ++ b)) //; last by rewrite !sum_app /=; lra.
  by move=> x I; move: (sub x (or_intror I)); rewrite !in_app_iff /=; intuition congruence.
by move=> x I no; apply: H; [move: I; rewrite !in_app_iff /=; tauto|move=> [E|//]; rewrite E in gone].
Qed.
Lemma permutes {T} (f : T -> T) l : NoDup l -> (forall x y, In x l -> In y l -> f x = f y -> x = y) ->
  (forall x, In x l -> In (f x) l) -> Permutation (map f l) l.
Proof.
move=> N inj stays; apply: NoDup_Permutation_bis; [exact: nodup_map|by rewrite map_length|].
by move=> _ /in_map_iff [x [<- /stays]].
Qed.

Lemma xor_cancel c x y : x (+) c = y (+) c -> x = y.
Proof. by move=> E; rewrite -(xor_twice x c) E xor_twice. Qed.
Lemma space_sum {l x y} : space l -> In x l -> In y l -> In (x (+) y) l.
Proof. by case=> _ [_]; apply. Qed.
Lemma space_closed {l c} : space l -> In c l -> closed l c.
Proof. by move=> S C; apply: permutes (proj1 S) _ _ => [x y _ _ /xor_cancel|x X] //; apply: space_sum. Qed.
Lemma lie_fits {l blocks} : space l -> lie_in l blocks -> Forall (fits l) blocks.
Proof. by move=> S; apply: Forall_impl => b [/(space_closed S)]. Qed.
Lemma lie_incl {l m blocks} : incl l m -> lie_in l blocks -> lie_in m blocks.
Proof. by move=> sub; apply: Forall_impl => b [/sub]. Qed.
Lemma space_start {l} : space l -> finite_sum no_flip l = 1.
Proof. by case=> N [Z _]; rewrite (sum_single _ _ 0%nat) // => -[]. Qed.

Lemma xor_half x y : Nat.div2 (x (+) y) = Nat.div2 x (+) Nat.div2 y.
Proof. by rewrite !Nat.div2_spec Nat.shiftr_lxor. Qed.
Lemma xor_odd x y : Nat.odd (x (+) y) = xorb (Nat.odd x) (Nat.odd y).
Proof. by rewrite -!Nat.bit0_odd Nat.lxor_spec. Qed.
Lemma masks_space n : space (seq 0 (2 ^ n)).
Proof.
have half x k : (x < 2 * k <-> Nat.div2 x < k)%nat by have := Nat.div2_odd x; case: Nat.odd => /=; lia.
split; first exact: seq_NoDup.
split=> [|x y]; rewrite !in_seq; first by have := Nat.pow_nonzero 2 n; lia.
move=> [_ X] [_ Y]; split; first lia.
elim: n x y X Y => [|n IH] x y; first by move=> /= ? ?; have [-> ->] : (x = 0 /\ y = 0)%nat by lia.
by rewrite !Nat.add_0_l Nat.pow_succ_r' !half xor_half; apply: IH.
Qed.

Definition supported (l : list nat) (t : table) := forall s, ~ In s l -> t s = 0.
Lemma supported_records {l blocks t} : space l -> lie_in l blocks -> In t (records blocks) -> supported l t.
Proof.
move=> S H; elim: H t => [t [<-|//] [|s] // []|[c ch] rest [/= C _] _ IH t]; first by case: S => _ [].
move=> /in_flat_map [u [/IH U /in_map_iff [o [<- _]]]] s out; rewrite /with_block !U //; last ring.
by move=> I; apply: out; rewrite -(xor_twice s c); apply: space_sum.
Qed.

Definition syndromes (g : R -> R -> R) target l (t : table) := finite_sum (fun s => g (/ 2 * t s) (/ 2 * t (s (+) target))) l.
Lemma total_about g target l blocks : total g (module_about target l blocks) = finite_sum (syndromes g target l) (records blocks).
Proof. exact: sum_flat. Qed.
Lemma total_module g l blocks : total g (module l blocks) = finite_sum (syndromes g 1 l) (records blocks).
Proof. exact: sum_flat. Qed.
Lemma score_zero {g} : score g -> g 0 0 = 0.
Proof. by case=> _ _ /(_ 0 0 0) + _; rewrite !Rmult_0_l; apply; lra. Qed.

Lemma blocks_commute c d t o p : with_block c (with_block d t p) o = with_block d (with_block c t o) p.
Proof. by apply: functional_extensionality => s; rewrite /with_block xor_swap; ring. Qed.
Lemma records_order {blocks blocks'} : Permutation blocks blocks' ->
  forall F : table -> R, finite_sum F (records blocks) = finite_sum F (records blocks').
Proof.
elim=> [//|[c ch] l l' _ IH|[c ch] [d dh] l|a b c _ H _ H'] F /=; rewrite ?sum_flat ?IH ?H //.
by apply: sum_ext => t _; rewrite sum_swap; apply: sum_ext => o _; apply: sum_ext => p _; rewrite blocks_commute.
Qed.
Lemma any_order target l blocks blocks' : Permutation blocks blocks' ->
  alike (module_about target l blocks) (module_about target l blocks').
Proof. by move=> /records_order P g _; rewrite !total_about. Qed.

Lemma larger_space target l m blocks : space l -> NoDup m -> incl l m -> In target l -> lie_in l blocks ->
  alike (module_about target m blocks) (module_about target l blocks).
Proof.
move=> S N sub T B g /score_zero Z; rewrite !total_about; apply: sum_ext => t /(supported_records S B) H.
apply: sum_within (proj1 S) N sub _ => s _ out; rewrite !H ?Rmult_0_r // => I.
by apply: out; rewrite -(xor_twice s target); apply: space_sum.
Qed.

Section Relabelling.
Context {l : list nat} {change : nat -> nat} (S : space l) (H : relabelling l change).
Definition renamed (t t' : table) := forall s, In s l -> t' (change s) = t s.

Lemma renamed_start : renamed no_flip no_flip.
Proof.
have Z : change 0%nat = 0%nat by have := proj1 H 0%nat 0%nat; rewrite !Nat.lxor_nilpotent.
by move=> [|s] /(proj2 H); rewrite ?Z //; case: (change _) => // /(_ eq_refl).
Qed.
Lemma renamed_with c o {t t'} : In c l -> renamed t t' -> renamed (with_block c t o) (with_block (change c) t' o).
Proof. by move=> C E s I; rewrite /with_block -(proj1 H) !E //; apply: space_sum. Qed.
Lemma renamed_syndromes g target {t t'} : In target l -> renamed t t' ->
  syndromes g (change target) (map change l) t' = syndromes g target l t.
Proof. by move=> T E; rewrite /syndromes sum_map; apply: sum_ext => s I; rewrite -(proj1 H) !E //; apply: space_sum. Qed.

Lemma other_basis target blocks : In target l -> lie_in l blocks ->
  alike (module_about (change target) (map change l) (map (fun b => (change (fst b), snd b)) blocks))
        (module_about target l blocks).
Proof.
move=> T B g _; rewrite !total_about; move: (@renamed_syndromes g target); move: (syndromes _ _ _) (syndromes _ _ _) => F' F.
move=> /(_ _ _ T); elim: B F F' => [|[c ch] rest [/= C _] _ IH] F F' E /=; first by rewrite (E _ _ renamed_start).
by rewrite !sum_flat; apply: IH => t t' R; apply: sum_ext => o _; apply/E/renamed_with.
Qed.
End Relabelling.
