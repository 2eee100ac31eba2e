(* The controller's distribution over frames, and the circuit of an injection (CONTROL-1, CONTROL-2, CONTROL-6). *)
From Coq Require Import Reals.
From Coquelicot Require Import Complex.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Decoding.
Local Open Scope R_scope.

(* A step applies a Clifford gate, given by its images of X and Z, then a known byproduct, and then an uncertain error. *)
Record step := Step { image_x : letter; image_z : letter; byproduct : letter; error_chance : letter -> R }.
Definition next_frame (s : step) (frame error : letter) : letter :=
  let moved := letter_add (if frame.1 then image_x s else pI) (if frame.2 then image_z s else pI) in
  letter_add (letter_add moved (byproduct s)) error.
Fixpoint last_frame (steps : seq step) (frame : letter) (errors : word) : letter :=
  if (steps, errors) is (s :: later, g :: others) then last_frame later (next_frame s frame g) others else frame.

(* The controller keeps four numbers, and updates them at each step. *)
Definition soft_update (p : letter -> R) (s : step) : letter -> R :=
  fun next => finite_sum (fun frame => p frame * error_chance s (letter_add (next_frame s frame pI) next)) four_letters.

(* ---- An injection. A state is its two amplitudes, each times sqrt(2). ---- *)

Definition turned (t : R) : C := (cos t, sin t).
Definition sign_of (b : bool) : C := RtoC (if b then -1 else 1).

(* The chance that the corrected bit is not the input's, when the estimate is used in place of the frame, the resource
   may be dephased, and either reading may be wrong. *)
Definition wrong_bit (theta : R) (input : bool) (frame estimate : letter) (dephased first second : bool) : R :=
  let t := if estimate.1 then - theta else theta in
  let eigenstate (b : bool) := if b then (sign_of (input (+) frame.2) * turned theta)%C else RtoC 1 in
  let data b := eigenstate (b (+) frame.1) in
  let resource (b : bool) := if b then (sign_of dephased * turned (- t))%C else RtoC 1 in
  let correction seen := if seen (+) first then (turned (- t) * turned (- t))%C else RtoC 1 in
  let raw := ~~ input (+) estimate.2 (+) second in
  let amplitude seen := (data false * resource seen + sign_of raw * correction seen * data true * resource (~~ seen))%C in
  finite_sum (fun seen => (Re (amplitude seen) ^ 2 + Im (amplitude seen) ^ 2) / 8) [:: false; true].

(* The chance w(g) that an error left in the frame flips the bit; a step that adds Z; and the chance of a yes or no. *)
Definition flips_bit (theta : R) (g : letter) : R :=
  match g with pI => 0 | pX => sin theta ^ 2 | pY => cos theta ^ 2 | pZ => 1 end.
Definition dephasing (chance : R) : step := Step pX pZ pI (fun g => match g with pI => 1 - chance | pZ => chance | _ => 0 end).
Definition over_event (chance : R) (f : bool -> R) : R := (1 - chance) * f false + chance * f true.
