(* The entropy of a frame of m bits on one record, and the two sums over its bits that enclose it (BOUND-19). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Figures.
Import ListNotations.
Local Open Scope R_scope.

(* The probability of the record together with each frame. *)
Definition frames := list bool -> R.
Definition beginning (bit : bool) (p : frames) : frames := fun rest => p (bit :: rest).
Definition either (p : frames) : frames := fun rest => p (false :: rest) + p (true :: rest).
Fixpoint over_frames (m : nat) (p : frames) : R :=
  match m with O => p [] | S fewer => over_frames fewer (beginning false p) + over_frames fewer (beginning true p) end.

Definition frame_entropy (m : nat) (p : frames) : R := over_frames m (fun f => p f * ln (over_frames m p / p f)) / ln 2.

(* The total of the bits' entropies, each with the other bits unknown; and each with all the others revealed. *)
Fixpoint entropies_alone (m : nat) (p : frames) : R :=
  match m with
  | O => 0
  | S fewer => entropy (over_frames fewer (beginning false p)) (over_frames fewer (beginning true p)) + entropies_alone fewer (either p)
  end.
Fixpoint entropies_revealed (m : nat) (p : frames) : R :=
  match m with
  | O => 0
  | S fewer => over_frames fewer (fun rest => entropy (p (false :: rest)) (p (true :: rest)))
               + entropies_revealed fewer (beginning false p) + entropies_revealed fewer (beginning true p)
  end.
