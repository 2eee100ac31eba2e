(* Blocks that act on the others through one bit, or through none; and flips that are revealed. *)
From Coq Require Import Reals Lra Lia List Permutation Classical_Prop FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Lemmas.Sums Lemmas.Bounds Lemmas.Spaces.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Definition mark (l : list nat) (s : nat) := match in_dec Nat.eq_dec s l with left _ => 1 | right _ => 0 end.
Lemma mark_in {l s} : In s l -> mark l s = 1. Proof. by rewrite /mark; case: in_dec. Qed.
Lemma mark_out {l s} : ~ In s l -> mark l s = 0. Proof. by rewrite /mark; case: in_dec. Qed.

Lemma records_mass {l blocks} : space l -> lie_in l blocks -> Forall (fun b => total Rplus (snd b) = 1) blocks ->
  finite_sum (fun t => finite_sum t l) (records blocks) = 1.
Proof.
move=> S; elim=> [_|[c ch] rest [/= /(space_closed S) C _] _ IH /Forall_cons_iff [/= M /IH <-]] /=.
  by rewrite (space_start S); lra.
rewrite sum_flat; apply: sum_ext => t _; rewrite -[RHS]Rmult_1_r -M -sum_scale; apply: sum_ext => o _.
by rewrite sum_plus !sum_scale (sum_shift t C); ring.
Qed.

Section Parts.
Variables (states inside outside common : list nat) (inner outer : list (nat * channel)).
Hypotheses (Sw : space states) (Si : space inside) (So : space outside).
Hypotheses (subi : incl inside states) (subo : incl outside states) (One : In 1%nat outside).
Hypotheses (Bi : lie_in inside inner) (Bo : lie_in outside outer).
Hypotheses (Nc : NoDup common) (both : forall s, In s common <-> In s inside /\ In s outside).

Let joint (u t : table) : table := fun s => finite_sum (fun j => u j * t (s (+) j)) inside.

Let joint_records (F : table -> R) : finite_sum F (records (inner ++ outer)) =
  finite_sum (fun u => finite_sum (fun t => F (joint u t)) (records outer)) (records inner).
Proof.
elim: Bi F => [|[c ch] rest [/= /(space_closed Si) C _] _ IH] F /=.
  rewrite Rplus_0_r; apply: sum_ext => t _; f_equal; apply: functional_extensionality => s.
  by case: Si => N [Z _]; rewrite /joint (sum_single _ _ 0%nat) // => [[|j] //|]; rewrite /no_flip /= ?Nat.lxor_0_r => *; ring.
rewrite !sum_flat IH; apply: sum_ext => u _; rewrite sum_swap; apply: sum_ext => o _; apply: sum_ext => t _.
f_equal; apply: functional_extensionality => s; rewrite /with_block /joint -[X in snd o * X](sum_shift _ C).
rewrite -!sum_scale -sum_plus; apply: sum_ext => j _; rewrite (_ : s (+) c (+) (j (+) c) = s (+) j); [same_bits|ring].
Qed.

Let joint_at u t i o : supported outside t -> In i inside -> In o outside ->
  joint u t (i (+) o) = finite_sum (fun k => u (i (+) k) * t (o (+) k)) common.
Proof.
move=> T I O; rewrite /joint -(sum_shift _ (space_closed Si I)).
have E k : i (+) o (+) (k (+) i) = o (+) k by same_bits.
rewrite (sum_within _ common) //; [exact: (proj1 Si)|by move=> k /both []| |].
  move=> k K out; rewrite E T ?Rmult_0_r // => OK; apply/out/both; split=> //.
  by rewrite (_ : k = o (+) (o (+) k)); [same_bits|apply: space_sum].
by apply: sum_ext => k _; rewrite E (Nat.lxor_comm k).
Qed.

(* A state is a sum of an inner and an outer one in as many ways as they have states in common, or in none. *)
Let covered (f : nat -> R) : (forall s, (forall i, In i inside -> ~ In (s (+) i) outside) -> f s = 0) ->
  finite_sum (fun i => finite_sum (fun o => f (i (+) o)) outside) inside = INR (length common) * finite_sum f states.
Proof.
move=> Z; rewrite (sum_ext _ (fun i => finite_sum (fun s => f s * mark outside (s (+) i)) states)).
  move=> i /subi I; rewrite -[RHS](sum_shift _ (space_closed Sw I)) [RHS](sum_within _ outside) //; try by case: Sw; case: So.
    by move=> s _ out; rewrite xor_twice mark_out //; ring.
  by apply: sum_ext => o O; rewrite xor_twice mark_in // Nat.lxor_comm; ring.
rewrite sum_swap -sum_scale; apply: sum_ext => s _; rewrite sum_scale.
case: (classic (exists2 i, In i inside & In (s (+) i) outside)) => [[i I O]|none]; last first.
  by rewrite Z; [move=> i I O; apply: none; exists i|ring].
have E k : s (+) (k (+) i) = s (+) i (+) k by same_bits.
rewrite -(sum_shift _ (space_closed Si I)) (sum_within _ common) //; [exact: (proj1 Si)|by move=> k /both []| |].
  move=> k K out; rewrite E mark_out // => OK; apply/out/both; split=> //.
  by rewrite (_ : k = s (+) i (+) (s (+) i (+) k)); [same_bits|apply: space_sum].
by rewrite (sum_ext _ (fun _ => 1)) ?sum_const; [move=> k /both [_ K]; rewrite E mark_in //; apply: space_sum|ring].
Qed.

Lemma two_parts g : score g -> INR (length common) * total g (module states (inner ++ outer)) =
  finite_sum (fun t => finite_sum (fun u => finite_sum (fun i =>
    syndromes g 1 outside (fun o => finite_sum (fun k => u (i (+) k) * t (o (+) k)) common)) inside)
    (records inner)) (records outer).
Proof.
move=> /score_zero Z; rewrite total_module joint_records sum_swap -sum_scale.
apply: sum_ext => t /(supported_records So Bo) T; rewrite -sum_scale; apply: sum_ext => u _; rewrite /syndromes -covered.
  move=> s out; rewrite /joint !sum_zero ?Rmult_0_r // => j /out no; rewrite T ?Rmult_0_r // => I.
  by apply: no; rewrite -(xor_twice s 1) xor_swap; apply: space_sum.
by apply: sum_ext => i I; apply: sum_ext => o O; rewrite Nat.lxor_assoc !joint_at //; apply: space_sum.
Qed.
End Parts.

Lemma part_is_one_block states inside outside shared inner outer :
  space states -> space inside -> space outside -> incl inside states -> incl outside states -> In 1%nat outside ->
  lie_in inside inner -> lie_in outside outer -> shared <> 0%nat ->
  (forall s, In s inside /\ In s outside <-> s = 0%nat \/ s = shared) ->
  alike (module states (inner ++ outer)) (module outside ((shared, module_about shared inside inner) :: outer)).
Proof.
move=> Sw Si So subi subo One Bi Bo nonzero both g G.
have N : NoDup [0%nat; shared] by repeat constructor; rewrite /=; intuition.
have := two_parts _ _ _ _ _ _ Sw Si So subi subo One Bi Bo N ltac:(move=> s; rewrite both /=; intuition) g G.
move=> E; apply: (Rmult_eq_reg_l (INR 2)); last by rewrite /=; lra.
rewrite E total_module [records (_ :: _)]/= sum_flat -sum_scale; apply: sum_ext => t /(positive_records (lie_fits So Bo)) T.
rewrite sum_flat -sum_scale; apply: sum_ext => u /(positive_records (lie_fits Si Bi)) U.
rewrite -sum_scale; apply: sum_ext => i _; rewrite -(scaled _ _ (syndromes_score outside g G)) /=; first lra.
  by apply: positive_with => //=; have := U i; have := U (i (+) shared); lra.
by apply: sum_ext => o _; rewrite /with_block /= !Nat.lxor_0_r; f_equal; field.
Qed.

Lemma unlinked_blocks_drop states inside outside inner outer :
  space states -> space inside -> space outside -> incl inside states -> incl outside states -> In 1%nat outside ->
  lie_in inside inner -> lie_in outside outer -> Forall (fun b => total Rplus (snd b) = 1) inner ->
  (forall s, In s inside -> In s outside -> s = 0%nat) -> alike (module states (inner ++ outer)) (module outside outer).
Proof.
move=> Sw Si So subi subo One Bi Bo M both g G; have N : NoDup [0%nat] by repeat constructor; auto.
have Z s : In s [0%nat] <-> In s inside /\ In s outside.
  by split=> [[<-|//]|[/both E /E ->]]; [case: Si So => _ [? _] [_ [? _]]|left].
have := two_parts _ _ _ _ _ _ Sw Si So subi subo One Bi Bo N Z g G; rewrite [INR _]/= Rmult_1_l => ->.
rewrite total_module; apply: sum_ext => t /(positive_records (lie_fits So Bo)) T.
rewrite -[RHS]Rmult_1_r -(records_mass Si Bi M) -sum_scale; apply: sum_ext => u /(positive_records (lie_fits Si Bi)) U.
rewrite -sum_scale; apply: sum_ext => i _; rewrite Rmult_comm -(scaled _ _ (syndromes_score outside g G)) //.
by apply: sum_ext => o _; rewrite /= !Nat.lxor_0_r !Rplus_0_r.
Qed.

(* ---- Revealed flips ---- *)

Lemma total_repeated g first second : score g -> proper first -> proper second -> total g (repeated first second) =
  total (fun a' b' => total (fun a b => g (a * a') (b * b') + g (a * b') (b * a')) first) second.
Proof.
move=> [Sym _ Hom _] P P'; rewrite total_module [records _]/= sum_flat app_nil_r sum_map.
apply: sum_ext => -[a' b'] /P' [/= ? ?]; apply: sum_ext => -[a b] /P [/= ? ?].
transitivity (2 * g (/ 2 * (a * a')) (/ 2 * (b * b')) + 2 * g (/ 2 * (a * b')) (/ 2 * (b * a'))); last first.
  by rewrite (Hom _ (a * a')) 1?(Hom _ (a * b')); nra.
rewrite /syndromes /with_block /no_flip /= !(Rmult_0_r, Rmult_1_r, Rplus_0_r, Rplus_0_l).
by rewrite (Sym (/ 2 * (b * b'))) (Sym (/ 2 * (b * a'))); lra.
Qed.
Lemma module_proper {l blocks} : Forall (fits l) blocks -> proper (module l blocks).
Proof.
move=> A o /in_flat_map [t [/(positive_records A) T /in_map_iff [s [<- _]]]] /=.
by have := T s; have := T (s (+) 1); lra.
Qed.
Lemma repeated_proper {first second} : proper first -> proper second -> proper (repeated first second).
Proof. by move=> *; apply/module_proper/(lie_fits (masks_space 2)); repeat apply: Forall_cons; try split; rewrite /=; auto. Qed.

Section Revealed.
Variables (states : list nat) (S : space states).

Definition finer (better worse : list (nat * channel)) :=
  forall F, table_score states F -> finite_sum F (records better) <= finite_sum F (records worse).

Lemma finer_app front {better worse} : lie_in states front -> finer better worse -> finer (front ++ better) (front ++ worse).
Proof.
move=> + H; elim=> // -[c ch] rest [_ /= P] _ IH F HF; rewrite /= !sum_flat.
exact/IH/outputs_score.
Qed.

Lemma flips_revealed rest : lie_in states rest -> Forall (fun b => total Rplus (snd b) = 1) rest -> finer [] rest.
Proof.
elim=> [_ F _|[c ch] l [/= /(space_closed S) C P] B IH /Forall_cons_iff [/= M /IH {}IH] F HF]; first exact: Rle_refl.
apply: Rle_trans (IH F HF) _; rewrite /= sum_flat; apply: sum_le => t /(positive_records (lie_fits S B)) T.
rewrite -[F t]Rmult_1_r -M -sum_scale; apply: sum_le => -[a b] /P [/= A B'].
have T' : positive (fun s => t (s (+) c)) by move=> s; apply: T.
apply: Rle_trans (added _ _ HF (fun s => a * t s) (fun s => b * t (s (+) c)) _ _); try by move=> s; apply: Rmult_le_pos.
by rewrite (scaled _ _ HF a t) // (scaled _ _ HF b _ B' T') (shifted _ _ HF) //; lra.
Qed.

Lemma sum_revealed c d first second rest : lie_in states ((c, first) :: (d, second) :: rest) ->
  finer ((c (+) d, repeated first second) :: rest) ((c, first) :: (d, second) :: rest).
Proof.
move=> /Forall_cons_iff [[/= C P] /Forall_cons_iff [[/= D P'] B]] F HF; rewrite [records (_ :: _)]/= [records (_ :: _)]/= !sum_flat.
apply: sum_le => t /(positive_records (lie_fits S B)) T.
have := total_repeated _ _ _ (block_score _ F _ t HF (space_closed S (space_sum S C D)) T) P P'.
rewrite /total => E; apply: Rle_trans (Req_le _ _ E) _; apply: sum_le => -[a' b'] /P' [/= ? ?].
apply: sum_le => -[a b] /P [/= ? ?]; rewrite -[X in _ + X](shifted _ _ HF d _ (space_closed S D)).
have pos x y : 0 <= x -> 0 <= y -> positive (with_block (c (+) d) t (x, y)) by move=> *; apply: positive_with.
apply: Rle_trans (added _ _ HF _ _ _ _) _; try by move=> s; apply: pos; nra.
right; f_equal; apply: functional_extensionality => s; rewrite /with_block /= -!Nat.lxor_assoc (xor_swap s d c) xor_twice.
by ring.
Qed.

Lemma word_revealed word rest : lie_in states (word_blocks word ++ rest) ->
  lie_in states (as_one_block word :: rest) /\ finer (as_one_block word :: rest) (word_blocks word ++ rest).
Proof.
case: word => b others; elim: others b => [|[d second] others IH] [c first] B; first by split=> // F _; right.
case/Forall_cons_iff: (B) => -[/= C P] /Forall_cons_iff [[/= D P'] B'].
have [|L H] := IH (c (+) d, repeated first second).
  by constructor=> //; split; [apply: space_sum|apply: repeated_proper].
by split=> // F HF; apply: Rle_trans (H F HF) (sum_revealed _ _ _ _ _ B F HF).
Qed.

Lemma words_revealed words rest : lie_in states (flat_map word_blocks words ++ rest) ->
  Forall (fun b => total Rplus (snd b) = 1) rest ->
  lie_in states (map as_one_block words) /\ finer (map as_one_block words) (flat_map word_blocks words ++ rest).
Proof.
move=> + M; elim: words => [B|word words IH]; first by split; [constructor|apply: flips_revealed].
rewrite [flat_map _ _]/flat_map -/(flat_map _ _) -app_assoc => /[dup] /word_revealed [/Forall_cons_iff [L _] H].
move=> /Forall_app [_ /IH [L' H']]; split=> [|F HF]; first by constructor.
by apply: Rle_trans (H F HF); apply: (finer_app [as_one_block word] _ H') => //; constructor.
Qed.

Lemma revealing_is_better words rest : In 1%nat states -> lie_in states (flat_map word_blocks words ++ rest) ->
  Forall (fun b => total Rplus (snd b) = 1) rest -> Forall (fun word => fst (as_one_block word) = 1%nat) words ->
  no_worse (parity (map (fun word => snd (as_one_block word)) words)) (module states (flat_map word_blocks words ++ rest)).
Proof.
move=> One B M W g G; have [L H] := words_revealed words rest B M.
rewrite [X in _ <= X]total_module; apply: Rle_trans (H _ (syndromes_score states g G)); right; rewrite /parity map_map.
rewrite (map_ext_in _ as_one_block) => [word /(every W) <-|]; first by case: as_one_block.
rewrite -(total_about g 1); symmetry; apply: (larger_space 1 _ _ _ (masks_space 1) (proj1 S)) => //.
- by move=> s [<-|[<-|//]] //; case: S => _ [].
- by right; left.
apply/Forall_forall => b /[dup] /(every L) [_ ?] /in_map_iff [word [E /(every W)]].
by rewrite E => ->; split=> //; right; left.
Qed.
End Revealed.
