(* A block's log-weight as a function of its residual (q, p), less the quadratic that all classes share (BOUND-11). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian.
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
