(* The fewest physical blocks that change a concatenated code's result unseen (BOUND-14). *)
From Coq Require Import List Arith.

Section Growth.
(* Each task has some logical words, and each word lists the tasks of the children that it flips. *)
Context {Task : Type} (words : Task -> list (list Task)).
Definition has_words := forall u, words u <> nil /\ ~ In nil (words u).

Fixpoint lightest (depth : nat) (u : Task) : nat :=
  match depth with
  | O => 1
  | S below => let weights := map (fun word => list_sum (map (lightest below) word)) (words u) in fold_right min (hd 0 weights) weights
  end.

(* The tasks that still have weight 1 at some depth, and then, round by round, those with a word of tasks already found. *)
Fixpoint held (depth rounds : nat) (u : Task) : Prop :=
  match rounds with
  | O => lightest depth u = 1
  | S fewer => exists2 word, In word (words u) & forall v, In v word -> held depth fewer v
  end.
End Growth.
