(* What is known of one bit of an error, given its syndrome, one word's checks, or more than a decoder sees (BOUND-7). *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Bounds Model.Decoding.

(* A block's error is known to commute with the letter [shown] or not, which tells nothing if that is I. Its flip is
   whether it anticommutes with the letter [read], and adds its column to the state. Its record weighs the four letters,
   as a true block, a lost one, a hard decision or a child module does. *)
Record view := View { column : nat; shown : letter; read : letter; weight_of : letter -> R }.
Definition has_weights (blocks : seq view) := List.Forall (fun b => forall a, (0 <= weight_of b a)%R) blocks.

Definition chance_of (blocks : seq view) : pred word -> R := combined (rule_operations Exact) weight_of blocks.

(* The total of a score over the channel of a bit, to one who sees some function of the error. *)
Definition left_given {K : eqType} (g : R -> R -> R) (blocks : seq view) (seen : word -> K) (bit : pred word) : R :=
  finite_sum (fun z => g (chance_of blocks (fun u => (seen u == z) && ~~ bit u)) (chance_of blocks (fun u => (seen u == z) && bit u)))
             (undup (map seen (errors (size blocks)))).

Fixpoint shown_of (blocks : seq view) (u : word) : seq bool :=
  if (blocks, u) is (b :: rest, a :: later) then letter_pairing (shown b) a :: shown_of rest later else [::].
Fixpoint state_of (blocks : seq view) (u : word) : nat :=
  if (blocks, u) is (b :: rest, a :: later) then Nat.lxor (state_of rest later) (if letter_pairing (read b) a then column b else 0) else 0.

(* The operator whose pairing with an error is bit k of its state. *)
Definition row_of (blocks : seq view) (k : nat) : word := [seq if Nat.testbit (column b) k then read b else pI | b <- blocks].

(* Each block has one output for each value of what is shown. *)
Definition view_channel (b : view) : channel :=
  let part told flipped := finite_sum (fun a =>
    if (letter_pairing (shown b) a == told) && (letter_pairing (read b) a == flipped) then weight_of b a else 0%R) four_letters in
  [seq (part told false, part told true) | told <- [:: false; true]].
Definition viewed_module (checks : nat) (blocks : seq view) : channel :=
  module (List.seq 0 (Nat.pow 2 checks.+1)) [seq (column b, view_channel b) | b <- blocks].
Definition has_checks (checks : nat) (blocks : seq view) := all (fun b => column b < Nat.pow 2 checks.+1) blocks.
