(* A block's true channel as a function of its covariance and its loss (BOUND-17, NOISE-1, NOISE-3). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks.
Import ListNotations.
Local Open Scope R_scope.

(* A symmetric matrix of two rows: a covariance, or a lattice's Gram matrix under the inverse of one. *)
Record form := Form { first : R; cross : R; second : R }.
Definition energy (G : form) (a b : R) : R := first G * a ^ 2 + 2 * cross G * a * b + second G * b ^ 2.
Definition definite (G : form) := 0 < first G /\ cross G ^ 2 < first G * second G.
Definition lattice_channel (G : form) (along across : bool) : totals :=
  plane_channel (plane_of (first G) (cross G) (second G) along across).

(* v^T S^-1 w, and the Gram matrix of the lattice that e and f span. *)
Definition under (S : form) (v w : R * R) : R :=
  (second S * fst v * fst w - cross S * (fst v * snd w + snd v * fst w) + first S * snd v * snd w)
  / (first S * second S - cross S ^ 2).
Definition energy_gram (e f : R * R) (S : form) : form := Form (under S e e) (under S e f) (under S f f).

(* The covariance S of all other noise, with a loss whose amplifier comes after it or before. *)
Definition with_loss (S : form) (after : bool) (loss : R) : form :=
  let added := (if after then loss / (1 - loss) else loss) / (2 * PI) in Form (first S + added) (cross S) (second S + added).

(* A receiver that keeps only its decision has one output (SECTOR-11). *)
Definition decided (c : totals) : totals := listed [(1 - c Rmin, c Rmin)].
