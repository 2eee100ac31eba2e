(* The shortcuts that sum a module's channel, for every code. Definitions: Model/Modules.v and Model/Bounds.v. *)
From Coq Require Import Reals List Permutation.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules.
From GraphGKP Require Lemmas.Spaces Lemmas.Parts Lemmas.Symmetries Lemmas.Overlaps Lemmas.Instances.
Import ListNotations.
Local Open Scope R_scope.

(* A module's channel does not depend on the order of its blocks, on the basis of its states, or on states that no block
   reaches. *)
Theorem module_ignores_layout target states blocks : space states -> In target states -> lie_in states blocks ->
  let own := module_about target states blocks in
  (forall shuffled, Permutation shuffled blocks -> alike (module_about target states shuffled) own) /\
  (forall change, relabelling states change ->
     alike (module_about (change target) (map change states) (map (fun b => (change (fst b), snd b)) blocks)) own) /\
  (forall more, NoDup more -> incl states more -> alike (module_about target more blocks) own).
Proof.
intros S T B; repeat split; intros; [apply Spaces.any_order|apply Spaces.other_basis|apply Spaces.larger_space]; assumption.
Qed.

(* Blocks that share no state with the others and the observable may be dropped. *)
Theorem unlinked_blocks_drop states inside outside inner outer :
  space states -> space inside -> space outside -> incl inside states -> incl outside states -> In 1%nat outside ->
  lie_in inside inner -> lie_in outside outer -> Forall (fun b => total Rplus (snd b) = 1) inner ->
  (forall s, In s inside -> In s outside -> s = 0%nat) -> alike (module states (inner ++ outer)) (module outside outer).
Proof. apply Parts.unlinked_blocks_drop. Qed.

(* Blocks that share one state with the others act as one block with that column, whose channel is their own module's. *)
Theorem part_is_one_block states inside outside shared inner outer :
  space states -> space inside -> space outside -> incl inside states -> incl outside states -> In 1%nat outside ->
  lie_in inside inner -> lie_in outside outer -> shared <> 0%nat ->
  (forall s, In s inside /\ In s outside <-> s = 0%nat \/ s = shared) ->
  alike (module states (inner ++ outer)) (module outside ((shared, module_about shared inside inner) :: outer)).
Proof. apply Parts.part_is_one_block. Qed.

(* The states of any number of bits are a space. Among three bits, those of the columns 4 and 6 share only the state 2
   with those of 2 and 3, and those of 4 alone share none. *)
Example parts_exist : (forall n, space (seq 0 (2 ^ n))) /\ space [0; 2; 4; 6]%nat /\ space [0; 4]%nat /\
  (forall s, In s [0; 2; 4; 6]%nat /\ In s (seq 0 (2 ^ 2)) <-> s = 0%nat \/ s = 2%nat) /\
  (forall s, In s [0; 4]%nat -> In s (seq 0 (2 ^ 2)) -> s = 0%nat).
Proof. exact Instances.parts_exist. Qed.

(* Any total of a module is that over the records in which each block's output is the least in its orbit, each counted
   for its share. *)
Theorem one_record_stands_for_its_orbit states n column outputs orbit g :
  space states -> In 1%nat states -> (forall i, (i < n)%nat -> In (column i) states) ->
  (forall i, (i < n)%nat -> is_orbit states n column outputs i (orbit i)) ->
  total g (module states (numbered_blocks n column outputs)) =
  finite_sum (fun r => record_share orbit n r * record_total states n column outputs g r) (numbered_records n outputs).
Proof. intros; now apply Symmetries.one_record_for_many. Qed.

(* Two like blocks under one check have the orbits {0, 1} and {1}. Their records count twice, once or not at all. *)
Example orbits_of_a_pair c : let orbit i := seq i (2 - i) in
  (forall i, (i < 2)%nat -> is_orbit (seq 0 4) 2 (fun i => 2 + i)%nat (fun _ => c) i (orbit i)) /\
  map (record_share orbit 2) [[0; 1]; [1; 1]; [1; 0]]%nat = [2; 1; 0].
Proof. exact (Instances.orbits_of_a_pair c). Qed.

(* A module is no better than the parity of the repetition codes on any logical words that share no block. *)
Theorem revealed_flips_are_better states words rest :
  space states -> In 1%nat states -> lie_in states (flat_map word_blocks words ++ rest) ->
  Forall (fun b => total Rplus (snd b) = 1) rest -> Forall (fun word => fst (as_one_block word) = 1%nat) words ->
  no_worse (parity (map (fun word => snd (as_one_block word)) words)) (module states (flat_map word_blocks words ++ rest)).
Proof. intro; now apply Parts.revealing_is_better. Qed.

(* Summed over all records, a module fails at least as often as any logical words give, in any shares, less their overlaps. *)
Theorem words_less_overlaps states blocks shares : space states -> In 1%nat states -> lie_in states blocks ->
  Forall (fun w => logical_word (map fst blocks) (fst w) /\ 0 <= snd w) shares ->
  let T v w := word_overlap (map snd blocks) (fst v) (fst w) in
  finite_sum (fun w => (snd w + snd w * snd w / 2) * T w w) shares
  - finite_sum (fun w => snd w * finite_sum (fun v => snd v * T w v) shares) shares <= failure (module states blocks).
Proof. apply Overlaps.overlaps_bound. Qed.

(* Both blocks of that pair are a logical word in both senses. If each flips a quarter of the time, its overlap is 1/2. *)
Example word_of_a_pair : let c := [(3 / 4, 1 / 4)] in
  logical_word [2; 3]%nat 3 /\ fst (as_one_block ((2%nat, c), [(3%nat, c)])) = 1%nat /\ word_overlap [c; c] 3 3 = 1 / 2.
Proof. exact Instances.word_of_a_pair. Qed.
