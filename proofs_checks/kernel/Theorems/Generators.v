(* A displacement is the exponential of its generator, on any number of modes. Definitions: Model/Generators.v. *)
From Coq Require Import Reals.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Waves Model.Generators.
From GraphGKP Require Lemmas.Generators.
Local Open Scope R_scope.

(* From any differentiable wavefunction, D(t v) solves the equation of the exponential, and no other differentiable family does. *)
Theorem displacement_is_the_exponential n v psi D : has_gradient n psi D -> let Psi t := displaced n (times_vector t v) psi in
  Psi 0 = psi /\ flows n v Psi /\ forall other, flows n v other -> other 0 = psi -> forall t x, other t x = Psi t x.
Proof.
intros G Psi; split; [apply Lemmas.Generators.closed_form_starts|split].
- exists (fun t => Lemmas.Generators.moved_gradient n v t psi D); intros; now apply Lemmas.Generators.closed_form_flows.
- intros other F <- t x; now apply Lemmas.Generators.flow_is_closed_form.
Qed.

(* For each quadrature x of each mode, x D(v) is D(v) (x + sqrt(2 pi) v). *)
Theorem displacement_shifts_quadratures n v psi D : has_gradient n psi D -> exists2 D', has_gradient n (displaced n v psi) D' & forall j x,
  position j (displaced n v psi) x = displaced n v (fun y => position j psi y + (sqrt (2 * PI) * fst (v j))%R * psi y)%C x /\
  momentum D' j x = displaced n v (fun y => momentum D j y + (sqrt (2 * PI) * snd (v j))%R * psi y)%C x.
Proof. apply Lemmas.Generators.quadratures_shift. Qed.

(* The commutator of q_k and p_j is i if they are of one mode, and else 0. *)
Theorem position_and_momentum n psi D k : (k < n)%nat -> has_gradient n psi D -> exists2 D', has_gradient n (position k psi) D' &
  forall j x, (position k (momentum D j) x - momentum D' j x = Ci * RtoC (if Nat.eqb k j then 1 else 0) * psi x)%C.
Proof. apply Lemmas.Generators.position_commutator. Qed.

(* Momenta commute, on a wavefunction whose second derivatives are continuous. *)
Theorem momenta_commute n psi D H j k x : (j < n)%nat -> (k < n)%nat -> has_gradient n psi D -> (forall i, has_gradient n (D i) (H i)) ->
  unbroken (H j k) -> unbroken (H k j) -> H j k x = H k j x.
Proof. apply Lemmas.Generators.momenta_commute. Qed.

(* The product of two positions meets those hypotheses. *)
Example wave_of_two_modes : let psi : wave := fun x => x 0%nat * x 1%nat in
  let D i : wave := fun x => match i with 0%nat => x 1%nat | _ => x 0%nat end in
  let H i j : wave := fun _ => match i, j with 0%nat, 0%nat | S _, S _ => 0 | _, _ => 1 end in
  has_gradient 2 psi D /\ (forall i, has_gradient 2 (D i) (H i)) /\ forall i j, unbroken (H i j).
Proof. exact Lemmas.Generators.two_mode_wave. Qed.
