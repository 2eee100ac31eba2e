(* A rate past the point where the coherent information of a thermal input vanishes. Definitions: Model/Figures.v. *)
From Coq Require Import Reals.
From GraphGKP Require Import Model.Figures.
From GraphGKP Require Computed.Rate.
Local Open Scope R_scope.

(* At sigma 0.6066, which is past 1/sqrt(e), one rectangular:3 block has a rate from 4.630e-5 to 4.631e-5 bits. *)
Theorem rate_past_coherent_information :
  1 / sqrt (exp 1) < 0.6066 /\ exists rate, rectangular_rate 3 0.6066 rate /\ 0.0000463 <= rate <= 0.00004631.
Proof. exact Computed.Rate.rate_enclosed. Qed.
