(* The bounds' own exp, from -700 to 0, and log, of any x > 0. Definitions: Model/Rounding.v. 128 u is 2^-46. *)
From Coq Require Import Reals.
From GraphGKP Require Import Model.Rounding.
From GraphGKP Require Computed.Rounding.
Local Open Scope R_scope.

(* However each step rounds, exp(x) is within 2^-46 (1 + |x|) relatively, from -700 to 0, and log(x) is within
   2^-46 (1 + |log x|). *)
Theorem functions_within_their_errors x y :
  (-700 <= x <= 0 -> computed_exp x y -> Rabs (y - exp x) <= 128 * u * (1 + Rabs x) * exp x) /\
  (computed_log x y -> Rabs (y - ln x) <= 128 * u * (1 + Rabs (ln x))).
Proof. exact (conj (Computed.Rounding.exp_error x y) (Computed.Rounding.log_error x y)). Qed.

(* Both computations have a result. *)
Example functions_have_results : (exists y, computed_exp 0 y) /\ exists y, computed_log (1 / 2) y.
Proof. exact Computed.Rounding.both_run. Qed.
