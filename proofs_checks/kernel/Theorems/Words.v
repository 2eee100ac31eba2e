(* The bounds by logical words, on true channels and as votes compute them. Definitions: Model/Votes.v and Model/Blocks.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Blocks Model.Votes.
From GraphGKP Require Lemmas.Votes.
Import ListNotations.
Local Open Scope R_scope.

(* Every channel lies between two lists of mass 1, one never wrong and one that tells nothing. These stand for a block that
   is dropped or revealed. *)
Theorem channels_lie_between truth : is_channel truth -> at_most (listed [(1, 0)]) truth /\ at_most truth (listed [(1 - 1 / 2, 1 / 2)]).
Proof. apply Lemmas.Votes.between_extremes. Qed.

(* The union step holds for the true module, from any bounds on its blocks' Bhattacharyya sums. *)
Theorem true_union_step states (blocks : list (nat * (totals * R))) : finite_sum no_flip states = 1 ->
  let root a b := 2 * sqrt (a * b) in
  Forall (fun '(column, (truth, z)) => closed states column /\ is_channel truth /\ truth root <= z) blocks ->
  module_totals states (map (fun b => (fst b, fst (snd b))) blocks) root <= words (map (fun b => (fst b, snd (snd b))) blocks) 1.
Proof. intro H; apply (Lemmas.Votes.true_union states H). Qed.

(* The true module fails at most as often as its logical words outvote the truth, on any worse lists and with any votes. *)
Theorem votes_bound_the_failure states (blocks : list (nat * (totals * list (R * R * R)))) : finite_sum no_flip states = 1 ->
  Forall (fun '(column, (truth, outputs)) => closed states column /\ is_channel truth /\
                                             proper (map fst outputs) /\ at_most truth (listed (map fst outputs))) blocks ->
  module_totals states (map (fun b => (fst b, fst (snd b))) blocks) Rmin <= outvoted (map (fun b => (fst b, snd (snd b))) blocks) 1 0.
Proof. intro H; apply (Lemmas.Votes.true_votes states H). Qed.

(* Two words' overlap is a mean over the votes of their own blocks, to which the mass that is never wrong adds nothing. *)
Theorem votes_give_the_overlap blocks v w : Forall (fun outputs => proper (filled (voting outputs))) blocks ->
  word_overlap (map (fun outputs => filled (voting outputs)) blocks) v w = voted_overlap blocks v w 0 0.
Proof. apply Lemmas.Votes.overlap_by_votes. Qed.
