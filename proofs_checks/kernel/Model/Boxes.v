(* A block's log-weight as a function of its residual (q, p), less the quadratic that all classes share (BOUND-11),
   and the errors of a module (BOUND-12). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian.
Import ListNotations.
Local Open Scope R_scope.

(* The logarithm of each term is then linear in the residual. *)
Record linear := Linear { at_origin : R; along_q : R; along_p : R }.
Definition term_at (q p : R) (t : linear) : R := exp (at_origin t + along_q t * q + along_p t * p).
Definition log_weight (terms : list linear) (q p : R) : R := ln (finite_sum (term_at q p) terms).

(* Its slope is the weighted mean of its terms' slopes. *)
Definition mean_slope (along : linear -> R) terms q p : R :=
  finite_sum (fun t => along t * term_at q p t) terms / finite_sum (term_at q p) terms.
Definition tangent_plane terms (q0 p0 q p : R) : R :=
  log_weight terms q0 p0 + mean_slope along_q terms q0 p0 * (q - q0) + mean_slope along_p terms q0 p0 * (p - p0).

(* ---- Keeping the k largest terms of each letter. A group is a list of letters, each a list of terms. ---- *)

Fixpoint kept (k : nat) (weights : list R) : R :=
  match weights, k with w :: rest, S fewer => Rmax (w + kept fewer rest) (kept k rest) | _, _ => 0 end.
Definition dropped (k : nat) (weights : list R) : R := finite_sum (fun w => w) weights - kept k weights.
Definition of_group (part : list R -> R) (weight : linear -> R) (group : list (list linear)) : R :=
  finite_sum (fun terms => part (map weight terms)) group.
Definition kept_log_weight k group (q p : R) : R := ln (of_group (kept k) (term_at q p) group).

(* At most k of some terms. *)
Inductive chosen {T} : nat -> list T -> list T -> Prop :=
  | no_more k terms : chosen k [] terms
  | taken k t some terms : chosen k some terms -> chosen (S k) (t :: some) (t :: terms)
  | passed k t some terms : chosen k some terms -> chosen k some (t :: terms).

Definition affine (t : linear) (q p : R) : R := at_origin t + along_q t * q + along_p t * p.
Definition beneath (t : linear) (f : R -> R -> R) := forall q p, affine t q p <= f q p.
Definition convex (f : R -> R -> R) := forall q p, exists2 t, beneath t f & affine t q p = f q p.

(* Bounds on a term anywhere in a box, over a term with the slopes of [common]; and so on what is dropped over what is kept. *)
Definition swung (side : R) (common : linear) (q0 p0 rq rp : R) (t : linear) : R :=
  exp (affine t q0 p0 + side * (Rabs (along_q t - along_q common) * rq + Rabs (along_p t - along_p common) * rp)).
Definition dropped_share (side : R) k common q0 p0 rq rp group : R :=
  of_group (dropped k) (swung side common q0 p0 rq rp) group / of_group (kept k) (swung (- side) common q0 p0 rq rp) group.

(* Log-odds that are rounded in some way that keeps their order, and then clipped. *)
Definition rounding_to (step : R) (round : R -> R) :=
  (forall x y, x <= y -> round x <= round y) /\ forall x, Rabs (round x - x) <= step / 2.
Definition quantised (round : R -> R) (limit x : R) : R := Rmin limit (Rmax (- limit) (round x)).

(* ---- A module ---- *)

(* Every set of flips that changes the state by s has errors that total at most the bound. *)
Fixpoint words_within (blocks : list (nat * R)) (s : nat) (bound : R) : Prop :=
  match blocks with
  | [] => s = 0%nat -> 0 <= bound
  | (column, e) :: rest => words_within rest s bound /\ words_within rest (Nat.lxor s column) (bound - e)
  end.

(* An error gives each of n blocks a letter, and each block gives each letter a weight. *)
Fixpoint product_weight (n : nat) (weight : nat -> nat -> R) (error : nat -> nat) : R :=
  match n with O => 1 | S i => product_weight i weight error * weight i (error i) end.

(* With errors as masks: closest coset's weight of some whole sectors, each of which is met once for each of its errors. *)
Definition closest_weight (weight : nat -> R) (checks errors : list nat) : R :=
  finite_sum (fun u => finite_weight ClosestCoset (fun q => weight (Nat.lxor u q)) checks) errors / INR (length checks).
