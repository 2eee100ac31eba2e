(* Posteriors up the levels and along the steps. Definitions: Model/Recursion.v and Model/Controller.v. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Decoding Model.Recursion Model.Controller.
From GraphGKP Require Lemmas.Recursion.

(* Under the exact rule, on any concatenation of independent blocks, read without noise, and any possible record, the posterior that is passed up gives each outcome or frame the chance
   that the flat code gives it, on the same measurements. *)
Theorem recursion_gives_the_flat_posterior t event : (forall w, List.In w (leaves t) -> forall a, (0 <= w a)%R) ->
  let n := size (leaves t) in joint_weight n (flat_weight t) Exact (passes (flat_tests t)) <> 0%R ->
  joint_weight (letters t) (passed_up t) Exact (passes event) =
  conditional n (flat_weight t) (passes (flat_tests t)) (passes [seq (flat t c.1, c.2) | c <- event]).
Proof. exact: Lemmas.Recursion.recursion_is_flat. Qed.

(* Two levels of a check ZZ have the flat checks of a repetition code on four blocks, and their record is possible. *)
Example two_levels_of_checks :
  let pair_of t := Module [:: ([:: pZ; pZ], false)] [:: pX; pX] [:: pZ; pI] (Row t t) in
  let t := pair_of (pair_of (Block (fun _ => 1%R))) in
  map fst (flat_tests t) = [:: [:: pZ; pI; pZ; pI]; [:: pZ; pZ]; [:: pI; pI; pZ; pZ]] /\
  joint_weight 4 (flat_weight t) Exact (passes (flat_tests t)) = 32%R.
Proof. by split=> //; cbv - [Rplus Rmult IZR]; ring. Qed.

(* After any independent steps, the controller's four numbers are the distribution of the frame over all their errors. *)
Theorem soft_frame_is_the_marginal steps p next : foldl soft_update p steps next =
  finite_sum (fun frame => p frame *
    combined (rule_operations Exact) error_chance steps (fun errors => last_frame steps frame errors == next))%R four_letters.
Proof. exact: Lemmas.Recursion.updates_are_marginals. Qed.

(* At any angle, posterior and estimate, the circuit's chance of a wrong bit is the mean of w after three dephasing steps. *)
Theorem injection_error_is_the_circuits theta input p estimate resource first second :
  finite_sum (fun frame => p frame * over_event resource (fun z => over_event first (fun a => over_event second (fun b =>
    wrong_bit theta input frame estimate z a b))))%R four_letters =
  let after := foldl soft_update p [:: dephasing resource; dephasing (first * sin theta ^ 2); dephasing second] in
  finite_sum (fun frame => after frame * flips_bit theta (letter_add frame estimate))%R four_letters.
Proof. exact: Lemmas.Recursion.injection_error. Qed.
