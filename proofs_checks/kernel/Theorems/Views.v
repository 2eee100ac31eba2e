(* From a code, a word and the blocks' weights to a module on columns. Definitions: Model/Views.v. *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Bounds Model.Decoding Model.Views.
From GraphGKP Require Lemmas.Views.

(* At any record of independent blocks, an observable's flip, given some checks that one word measures, has the channel of
   the module on their columns. Given more checks, its channel is no worse. *)
Theorem flip_is_a_module g checks blocks seen : Model.Bounds.score g -> has_weights blocks -> has_checks checks blocks ->
  all (fun b => shown b == pI) blocks -> let measured := [seq row_of blocks k.+1 | k <- iota 0 checks] in
  left_given g blocks (pairings measured) (pairing (row_of blocks 0)) = total g (viewed_module checks blocks) /\
  ({subset measured <= seen} -> (left_given g blocks (pairings seen) (pairing (row_of blocks 0)) <= total g (viewed_module checks blocks))%R).
Proof. exact: Lemmas.Views.flip_is_no_better. Qed.

(* Let each block show a bit of its error. If an error that shows nothing and changes no check of the module is also unseen,
   and flips the observable as it does the module's, then the module's channel is no worse than the observable's. *)
Theorem revealed_error_is_a_module g checks blocks seen observable :
  Model.Bounds.score g -> has_weights blocks -> has_checks checks blocks ->
  (forall d, size d = size blocks -> ~~ has id (shown_of blocks d) -> state_of blocks d < 2 ->
     all (commute^~ d) seen /\ pairing observable d = odd (state_of blocks d)) ->
  (total g (viewed_module checks blocks) <= left_given g blocks (pairings seen) (pairing observable))%R.
Proof. exact: Lemmas.Views.revealed_is_no_worse. Qed.

(* Any decision on a bit is wrong at least as often as its channel's failure. *)
Theorem no_decision_beats_the_channel (K : eqType) blocks (seen : word -> K) (bit : pred word) (decide : K -> bool) :
  (left_given Rmin blocks seen bit <= chance_of blocks (fun u => decide (seen u) != bit u))%R.
Proof. exact: Lemmas.Views.any_decision. Qed.

(* Two blocks with the check ZZ and the observable ZI meet the hypotheses of both, with any weights that are not negative. *)
Example views_of_a_pair w :
  let flips := [:: View 3 pI pZ w; View 2 pI pZ w] in let revealed := [:: View 3 pX pZ w; View 2 pX pZ w] in
  [/\ has_checks 1 flips, has_checks 1 revealed, map (row_of flips) [:: 0; 1] = [:: [:: pZ; pI]; [:: pZ; pZ]] &
      forall d, size d = 2 -> ~~ has id (shown_of revealed d) -> state_of revealed d < 2 ->
        all (commute^~ d) [:: [:: pZ; pZ]; [:: pX; pX]] /\ pairing [:: pZ; pI] d = odd (state_of revealed d)].
Proof. exact: Lemmas.Views.pair_of_blocks. Qed.
