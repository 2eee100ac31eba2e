(* One record may stand for those that a module's symmetries relate. *)
From Coq Require Import Reals Lra Lia List Permutation ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Lemmas.Sums Lemmas.Bounds Lemmas.Spaces.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma map_seq_S {T} (f : nat -> T) n : map f (seq 0 (S n)) = f 0%nat :: map (fun i => f (S i)) (seq 0 n).
Proof. by rewrite /= -seq_shift map_map. Qed.
Lemma nth_map_seq (f : nat -> nat) n i : (i < n)%nat -> nth i (map f (seq 0 n)) 0%nat = f i.
Proof. by move=> H; rewrite (nth_indep _ _ (f 0%nat)) ?map_length ?seq_length // map_nth seq_nth. Qed.

Lemma in_selections (lists : nat -> list nat) n r : In r (selections (map lists (seq 0 n))) <->
  length r = n /\ forall i, (i < n)%nat -> In (nth i r 0%nat) (lists i).
Proof.
elim: n lists r => [|n IH] lists r; first by case: r => /=; intuition (try lia; congruence).
rewrite map_seq_S [selections _]/= in_flat_map; split=> [[later [/IH [<- H] /in_map_iff [x [<- X]]]]|].
  by split=> // -[|i] //= ?; apply: H; lia.
case: r => [|x later] [] // [L] H; exists later; split; last by apply/in_map_iff; exists x; split=> //; apply: (H 0%nat); lia.
by apply/IH; split=> // i ?; apply: (H (S i)); lia.
Qed.
Lemma nodup_selections {T} (lists : list (list T)) : Forall (@NoDup T) lists -> NoDup (selections lists).
Proof.
elim=> [|first rest N _] /=; first by repeat constructor; auto.
elim=> /= [|later l out _ IH]; first constructor.
apply: nodup_app => //; first by apply: nodup_map N => a b _ _ [].
by move=> _ /in_map_iff [a [<- _]] /in_flat_map [y [Y /in_map_iff [b [[_ E] _]]]]; congruence.
Qed.

Lemma by_numbers n : forall column outputs (F : table -> R),
  finite_sum F (records (numbered_blocks n column outputs)) =
  finite_sum (fun r => F (decoded (map (fun i => (column i, nth (nth i r 0%nat) (outputs i) (0, 0))) (seq 0 n))))
    (numbered_records n outputs).
Proof.
elim: n => // n IH column outputs F; rewrite /numbered_blocks /numbered_records !map_seq_S [records _]/= [selections _]/=.
rewrite !sum_flat IH; apply: sum_ext => r _; under [RHS]sum_ext => k _ do rewrite map_seq_S /=.
move: (decoded _) => t; elim: (outputs 0%nat) => // o l IHl.
by rewrite [length _]/= -cons_seq -seq_shift /= sum_map IHl.
Qed.

Lemma decoded_order {blocks blocks'} : Permutation blocks blocks' -> decoded blocks = decoded blocks'.
Proof. by elim=> [//|b l l' _ /= ->|b b' l|a b c _ -> _ ->] //=; rewrite blocks_commute. Qed.

Lemma shares_add members r : members <> [] ->
  finite_sum (fun j => orbit_share members j r) members = INR (length members).
Proof.
pose output j := nth j r 0%nat => some.
have [m [M least]] : exists m, In m members /\ forall j, In j members -> (output m <= output j)%nat.
  case: members some => // k l _; elim: l k => [|j l IH] k; first by exists k; split=> [|j [<-|]] //; left.
  have [m [M H]] := IH j; case: (le_lt_dec (output m) (output k)) => ?; [exists m|exists k].
    by split=> [|i [<-|/H]] //; right.
  by split=> [|i [<-|/H]]; try lia; left.
pose tie j := if Nat.eqb (output j) (output m) then 1 else 0.
have some_tie : 1 <= finite_sum tie members.
  have [a [b ->]] := in_split _ _ M; have P j : 0 <= tie j by rewrite /tie; case: Nat.eqb; lra.
  by rewrite sum_app /= {2}/tie Nat.eqb_refl; have := sum_ge0 tie a P; have := sum_ge0 tie b P; lra.
rewrite (sum_ext _ (fun j => INR (length members) / finite_sum tie members * tie j)) ?sum_scale; last by field; lra.
move=> j J; rewrite /orbit_share -/(output j) {2}/tie; case: Nat.eqb_spec => [->|other].
  by rewrite (proj2 (forallb_forall _ _)) ?Rmult_1_r // => k /least /Nat.leb_le.
case E: forallb; last ring.
by move/forallb_forall: E => /(_ m M) /Nat.leb_le; have := least j J; rewrite /output in other *; lia.
Qed.

Section Symmetries.
Variables (states : list nat) (n : nat) (column : nat -> nat) (outputs : nat -> channel) (orbit : nat -> list nat).
Hypotheses (S : space states) (One : In 1%nat states) (Columns : forall i, (i < n)%nat -> In (column i) states).
Hypothesis Orbits : forall i, (i < n)%nat -> is_orbit states n column outputs i (orbit i).
Notation symmetric := (symmetry states n column outputs).
Notation all_records := (numbered_records n outputs).
Let moved (move : nat -> nat) (r : list nat) := map (fun i => nth (move i) r 0%nat) (seq 0 n).

Let stays {move i} : symmetric move -> (i < n)%nat -> (move i < n)%nat.
Proof.
case=> P _ H; suff /in_seq : In (move i) (seq 0 n) by lia.
by apply/(Permutation_in _ P)/in_map/in_seq; lia.
Qed.
Let onto {move j} : symmetric move -> (j < n)%nat -> exists2 i, (i < n)%nat & move i = j.
Proof.
case=> /(@Permutation_sym _ _ _) P _ H; have /(Permutation_in _ P) /in_map_iff [i [? /in_seq ?]] : In j (seq 0 n) by apply/in_seq; lia.
by exists i => //; lia.
Qed.
Let injective {move i j} : symmetric move -> (i < n)%nat -> (j < n)%nat -> move i = move j -> i = j.
Proof.
case=> /(@Permutation_sym _ _ _) /(@Permutation_NoDup _ _ _) /(_ (seq_NoDup _ _)) /(NoDup_nth _ 0%nat) N _ I J E.
by apply: N; rewrite ?map_length ?seq_length ?nth_map_seq.
Qed.
Let composed {move other} : symmetric move -> symmetric other -> symmetric (fun i => move (other i)).
Proof.
move=> [P [f [[L K] [F [F1 H]]]]] /[dup] Sym [P' [h [[L' K'] [F' [H1 H']]]]]; split.
  by rewrite -(map_map other move); apply: Permutation_trans (Permutation_map _ P') P.
have inside x : In x states -> In (h x) states by move=> X; apply/F'/in_map.
exists (fun x => f (h x)); split; first by split=> [x y|x X /(K _ (inside _ X))]; [rewrite L' L|apply: K'].
split; first by move=> _ /in_map_iff [x [<- /inside X]]; apply/F/in_map.
split=> [|i I]; first by rewrite H1.
by have [-> ->] := H _ (stays Sym I); have [-> ->] := H' _ I.
Qed.

Let moved_records {move} : symmetric move -> Permutation (map (moved move) all_records) all_records.
Proof.
move=> Sym; apply: permutes => [|r r' /in_selections [L _] /in_selections [L' _] E|r /in_selections [_ H]].
- by apply/nodup_selections/Forall_map/Forall_forall => i _; apply: seq_NoDup.
- apply: (nth_ext _ _ 0%nat 0%nat) => [|j]; rewrite L // => /(onto Sym) [i I <-].
  by have := f_equal (fun l => nth i l 0%nat) E; rewrite /moved !nth_map_seq.
apply/in_selections; split=> [|i I]; first by rewrite map_length seq_length.
by rewrite nth_map_seq //; have := H _ (stays Sym I); case: Sym => _ [f [_ [_ [_ /(_ i I) [_ ->]]]]].
Qed.

Let moved_total g {move} r : symmetric move ->
  record_total states n column outputs g (moved move r) = record_total states n column outputs g r.
Proof.
move=> [P [f [Rel [F [F1 H]]]]]; rewrite /record_total -(decoded_order (Permutation_map (fun i => (_, nth (nth i r _) _ _)) P)).
have Q : Permutation (map f states) states.
  apply: permutes (proj1 S) _ _ => [x y X Y E|x X]; last exact/F/in_map.
  by apply/Nat.lxor_eq/(proj2 Rel); [apply: space_sum|rewrite (proj1 Rel) E Nat.lxor_nilpotent].
rewrite -[RHS](sum_perm _ _ _ Q) -{2}F1; symmetry; apply: (renamed_syndromes S Rel) => //.
have : Forall (fun i => i < n)%nat (seq 0 n) by apply/Forall_forall => i /in_seq; lia.
elim=> [|i l I _ IH] /=; first exact: renamed_start Rel.
by rewrite nth_map_seq //; have [-> ->] := H i I; apply: (renamed_with S Rel) => //; apply: Columns.
Qed.

Let moved_share {move} k r : symmetric move -> (k < n)%nat -> (forall j, (j < k)%nat -> move j = j) ->
  orbit_share (orbit k) k (moved move r) = orbit_share (orbit k) (move k) r.
Proof.
move=> Sym K fixed; have [N members] := Orbits k K.
have small j : In j (orbit k) -> (j < n)%nat by move=> /members [m [M [_ <-]]]; apply: stays.
have P : Permutation (map move (orbit k)) (orbit k).
  apply: permutes N _ _ => [i j /small I /small J|j /members [m [M [F <-]]]]; first exact: injective.
  by apply/members; exists (fun i => move (m i)); split; [apply: composed|split=> // i I; rewrite F ?fixed].
rewrite /orbit_share nth_map_seq // -(sum_perm (fun j => if Nat.eqb (nth j r _) _ then 1 else 0) _ _ P) sum_map.
rewrite (sum_ext _ (fun j => if Nat.eqb (nth (move j) r 0%nat) (nth (move k) r 0%nat) then 1 else 0)).
  by move=> j /small J; rewrite nth_map_seq.
congr (if _ then _ else _); apply/Bool.eq_true_iff_eq; rewrite !forallb_forall; split=> H j.
  by move=> /(Permutation_in _ (Permutation_sym P)) /in_map_iff [i [<- /[dup] /small I /H]]; rewrite nth_map_seq.
by move=> J; rewrite nth_map_seq; [apply: small|apply/H/(Permutation_in _ P)/in_map].
Qed.

Lemma one_record_for_many g : total g (module states (numbered_blocks n column outputs)) =
  finite_sum (fun r => record_share orbit n r * record_total states n column outputs g r) all_records.
Proof.
set f := record_total _ _ _ _ g; rewrite total_module by_numbers -[LHS]/(finite_sum f all_records).
suff : forall i, (i <= n)%nat -> finite_sum f all_records = finite_sum (fun r => record_share orbit i r * f r) all_records by apply.
elim=> [_|i IH I]; first by apply: sum_ext => r _ /=; ring.
have [_ members] := Orbits i I; have some : orbit i <> [].
  suff : In i (orbit i) by case: (orbit i).
  apply/members; exists (fun k => k); repeat split; first by rewrite map_id.
  by exists (fun x => x); repeat split=> //; rewrite map_id; apply: incl_refl.
apply: (Rmult_eq_reg_l (INR (length (orbit i)))); last by apply: not_0_INR; case: (orbit i) some.
rewrite IH; first lia.
rewrite -[RHS]sum_const -sum_scale; under sum_ext => r _ do rewrite -(shares_add _ r some) Rmult_comm -sum_scale.
rewrite sum_swap; apply: sum_ext => _ /members [move [Sym [fixed <-]]].
rewrite -[RHS](sum_perm _ _ _ (moved_records Sym)) sum_map; apply: sum_ext => r _ /=.
suff -> : record_share orbit i (moved move r) = record_share orbit i r by rewrite /f moved_total // moved_share //; ring.
elim: (i) I fixed => // k IHk K fixed /=; rewrite IHk ?moved_share ?fixed //; try lia; move=> j J; apply: fixed; lia.
Qed.
End Symmetries.
