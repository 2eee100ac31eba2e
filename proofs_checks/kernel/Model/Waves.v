(* Displacements of a wavefunction of any number of modes, and the record of a Bell measurement (LATTICE-1, FUSION-3). *)
From Coq Require Import Reals List.
From Coquelicot Require Import Complex.
From GraphGKP Require Import Model.Gaussian.
Import ListNotations.
Local Open Scope R_scope.

(* A vector has a pair (q, p) for each mode, and a wavefunction takes each mode's position. *)
Definition vector := nat -> R * R.
Definition wave := (nat -> R) -> C.
Definition vector_sum (v w : vector) : vector := fun j => (fst (v j) + fst (w j), snd (v j) + snd (w j)).
Definition symplectic_product (n : nat) (v w : vector) : R := sum_below n (fun j => fst (v j) * snd (w j) - snd (v j) * fst (w j)).
Definition exp_i (t : R) : C := (cos t, sin t).

Definition displaced (n : nat) (v : vector) (psi : wave) : wave := fun x =>
  let shift j := sqrt (2 * PI) * fst (v j) in let kick j := sqrt (2 * PI) * snd (v j) in
  (exp_i (sum_below n (fun j => kick j * (x j - shift j / 2))%R) * psi (fun j => x j - shift j)%R)%C.

(* ---- Two square blocks. Their displacement is (q1, p1, q2, p2). ---- *)

(* The rows q- and p+. *)
Definition homodyne_row (i j : nat) : R := nth j (if Nat.eqb i 0 then [1; 0; -1; 0] else [0; 1; 0; 1]) 0 / sqrt 2.
Definition homodyne (i : nat) (v : nat -> R) : R := sum_below 4 (fun j => homodyne_row i j * v j).

(* The logical displacements, a whole number of steps 1 / sqrt(2) along each axis, that flip the parities as given. *)
Definition in_bell_sector (xx zz : bool) (v : nat -> R) : Prop := exists k : nat -> Z,
  (forall j, v j = IZR (k j) / sqrt 2) /\ Z.odd (k 1%nat + k 3%nat) = xx /\ Z.odd (k 0%nat + k 2%nat) = zz.

(* The weight of the integers plus x, under the variance. *)
Definition comb_weight (r : rule) (variance x : R) : R :=
  weight_over r (fun _ : Z => True) (fun k => gauss ((x + IZR k) ^ 2 / variance)).
Definition half_if (b : bool) : R := if b then 1 / 2 else 0.
