(* The equation that defines the exponential of a displacement's generator, on any number of modes (LATTICE-1). *)
From Coq Require Import Reals.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Waves.
Local Open Scope R_scope.

Definition slope_at_0 (f : R -> C) (z : C) := is_derive (fun s => Re (f s)) 0 (Re z) /\ is_derive (fun s => Im (f s)) 0 (Im z).
Definition weighted (n : nat) (u : nat -> R) (z : nat -> C) : C :=
  (sum_below n (fun j => u j * Re (z j)), sum_below n (fun j => u j * Im (z j))).
Definition towards (x u : nat -> R) (s : R) : nat -> R := fun j => x j + s * u j.

(* A wavefunction of n modes is differentiable, and D j is its derivative in the j-th position. So p_j takes it to -i D j. *)
Definition has_gradient (n : nat) (psi : wave) (D : nat -> wave) :=
  forall x u, slope_at_0 (fun s => psi (towards x u s)) (weighted n u (fun j => D j x)).
Definition momentum (D : nat -> wave) (j : nat) : wave := fun x => (- Ci * D j x)%C.
Definition position (j : nat) (psi : wave) : wave := fun x => (x j * psi x)%C.

(* -i sqrt(2 pi) v^T J x, where v^T J x is the sum over the modes of v_q p - v_p q. *)
Definition generated (n : nat) (v : vector) (psi : wave) (D : nat -> wave) : wave := fun x =>
  (- Ci * sqrt (2 * PI) * (weighted n (fun j => fst (v j)) (fun j => momentum D j x)
                           - weighted n (fun j => snd (v j)) (fun j => position j psi x)))%C.

(* A family of wavefunctions is differentiable in the time and the positions together, and the generator gives its rate. *)
Definition flows (n : nat) (v : vector) (Psi : R -> wave) := exists D : R -> nat -> wave, forall t x a u,
  slope_at_0 (fun s => Psi (t + s * a) (towards x u s)) (RtoC a * generated n v (Psi t) (D t) x + weighted n u (fun j => D t j x))%C.
Definition times_vector (t : R) (v : vector) : vector := fun j => (t * fst (v j), t * snd (v j)).

(* A wavefunction that is continuous on each plane. *)
Definition unbroken (psi : wave) := forall x u w, let on_plane s t := psi (towards (towards x u s) w t) in
  continuity_2d_pt (fun s t => Re (on_plane s t)) 0 0 /\ continuity_2d_pt (fun s t => Im (on_plane s t)) 0 0.
