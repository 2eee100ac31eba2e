(* A sector's likelihood as the paper defines it: one sum over all the points of a coset of L_G (SECTOR-4, SECTOR-6). *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix rat ssrZ.
From GraphGKP Require Import Model.Pauli Model.Code Model.Gaussian Model.Modes Model.Decoding Model.Lattice.

(* Some blocks with their record, which gives each displacement of them a density. *)
Record noisy (F : realFieldType) := Noisy { layout_of : layout F; density : 'rV[F]_(dimension layout_of) -> R }.
Arguments Noisy {F}.
Arguments layout_of {F}.
Arguments density {F}.

Section Sums.
Context {F : realFieldType}.
Implicit Types b : noisy F.
Notation register_at b := (register_of (layout_of b)).

(* The sum, or the largest term, over the class Phi(u) + L_loc. *)
Definition class_sum (r : rule) b (u : word) : R := weight_over r (in_class (register_at b) u) (density b).
Definition summable b : Prop :=
  (forall x, Rle 0 (density b x)) /\
  forall u, size u = qubits (register_at b) -> converges (in_class (register_at b) u) (density b).

(* The same over the sector Phi(r(s) + l_a) + L_G. *)
Definition sector_sum (r : rule) b (c : code) section sector : R :=
  let P := register_at b in
  weight_over r (fun x => compiled P (check_space c) (x - lift P (member c section sector))%R) (density b).

(* Blocks side by side are independent when their densities multiply. *)
Fixpoint independent b (others : seq (noisy F)) : noisy F :=
  if others is next :: later then
    let rest := independent next later in
    Noisy (Beside (layout_of b) (layout_of rest)) (fun x => Rmult (density b (lsubmx x)) (density rest (rsubmx x)))
  else b.
End Sums.

(* A square or hexagonal block under Gaussian noise. MathComp's fields need a choice function, which Coq's reals lack
   without a further axiom. So the block is drawn in the symplectic coordinates in which its rows are (2, 0) and (0, 1),
   and the rational point x stands for the displacement with the coefficients (x_0 / 2, x_1) on the real rows. *)
Definition real_of (q : rat) : R := Rdiv (IZR (Z_of_int (numq q))) (IZR (Z_of_int (denq q))).
Definition gaussian_block (m : mode) : noisy [realFieldType of rat] :=
  Noisy (one_mode (matrix2x2 (2%:R : rat) 0 0 1)%R) (fun x =>
    let coefficients := pair_vector (Rdiv (real_of (x ord0 ord0)) 2) (real_of (x ord0 ord_max)) in
    let residual := pair_vector (Q2R (residual_q m)) (Q2R (residual_p m)) in
    gauss (quadratic 2 (inverse_covariance m)
             (fun j => Rplus (residual j) (combination 2 (Modes.generator (shape_of m)) coefficients j)))).
