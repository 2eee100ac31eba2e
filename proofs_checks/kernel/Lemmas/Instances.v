(* Small cases that meet the hypotheses of the theorems on modules and on log-odds. *)
From Coq Require Import Reals Lra Lia List Permutation ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Boxes Model.Rounding Model.Allowance.
From GraphGKP Require Import Lemmas.Spaces Lemmas.Allowance.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Lemma parts_exist : (forall n, space (seq 0 (2 ^ n))) /\ space [0; 2; 4; 6]%nat /\ space [0; 4]%nat /\
  (forall s, In s [0; 2; 4; 6]%nat /\ In s (seq 0 (2 ^ 2)) <-> s = 0%nat \/ s = 2%nat) /\
  (forall s, In s [0; 4]%nat -> In s (seq 0 (2 ^ 2)) -> s = 0%nat).
Proof.
split; first exact: masks_space.
do 2 (split; first by split; [repeat constructor; rewrite /=; lia|split=> [|x y] /=; intuition (subst; cbv; auto)]).
by split=> s /=; lia.
Qed.

Lemma orbits_of_a_pair c : let orbit i := seq i (2 - i) in
  (forall i, (i < 2)%nat -> is_orbit (seq 0 4) 2 (fun i => 2 + i)%nat (fun _ => c) i (orbit i)) /\
  map (record_share orbit 2) [[0; 1]; [1; 1]; [1; 0]]%nat = [2; 1; 0].
Proof.
split=> [i I|]; last by rewrite /= /orbit_share /=; repeat f_equal; field.
set sym := symmetry (seq 0 4) 2 (fun i => 2 + i)%nat (fun _ => c); have still : sym (fun k => k).
  by split=> //; exists (fun x => x); repeat split=> //; apply: incl_refl.
have swap : sym (fun k => 1 - k)%nat.
  split; first exact: perm_swap.
  exists (fun x => x (+) Nat.div2 x); split; first by split=> [x y|x /= ?]; [rewrite xor_half; same_bits|intuition (subst; cbv in *; lia)].
  by split=> [x|]; [cbv; tauto|split=> // -[|[|k]] //; lia].
split=> [|j]; first exact: seq_NoDup.
rewrite in_seq; split=> [J|[move [[/= P _] [fixed <-]]]].
  by case: (Nat.eq_dec j i) => [->|?]; [exists (fun k => k)|exists (fun k => 1 - k)%nat; do 2 split=> //; lia].
by case: (Permutation_length_2 P) => -[? ?]; case: i I fixed => [|[|i]] ? /(_ 0%nat); lia.
Qed.

Lemma word_of_a_pair : let c := [(3 / 4, 1 / 4)] in
  logical_word [2; 3]%nat 3 /\ fst (as_one_block ((2%nat, c), [(3%nat, c)])) = 1%nat /\ word_overlap [c; c] 3 3 = 1 / 2.
Proof. by repeat split=> //; rewrite /word_overlap /confusion /= !(Rmin_left (Rmin _ _)) /Rmin; try (by right); repeat case: Rle_dec; lra. Qed.

Lemma computations_exist : computed_group 1 1 1 [[(1, 1)]] (1, 1) /\ rounding_to 2 (fun x => IZR (Int_part x)).
Proof.
have same x y : x = y -> rounds x y by move->; apply: exactly.
have alone : computed_log_sum [(1, 1)] (1, 1).
  have share : computed_share 1 (1, 1) (1, 1).
    exists 0; rewrite /= Rmax_left ?exp_0 ?(Rminus_diag_eq 1) ?Rabs_R0 //; first lra.
    by repeat split; try apply: same; numbers.
  exists 1, [(1, 1)], 1, 1, 0; rewrite ln_1 Rminus_0_r Rabs_R0 /=; split; first by left.
  split=> [_ [<-|//] /=|]; first lra.
  by do 3 (split; first by repeat constructor); repeat split; try apply: same; numbers.
split; last first.
  split=> [x y L|x]; last by apply: Rabs_le; have := base_Int_part x; lra.
  by apply/IZR_le/Z.lt_succ_r/lt_IZR; rewrite succ_IZR; have := base_Int_part x; have := base_Int_part y; lra.
split; first by rewrite /=; lia.
exists [(1, 1)] => //; repeat constructor; exists [(1, 1)] => //; constructor; last constructor.
by rewrite /near /= Rminus_diag_eq // Rabs_R0 Rabs_R1; numbers.
Qed.
