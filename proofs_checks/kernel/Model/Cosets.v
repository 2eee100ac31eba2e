(* A block in the coordinates of a basis of its logical displacements, on the decoder's own cell (BOUND-4, LOCAL-1). *)
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Blocks.
Local Open Scope R_scope.

(* The basis by its Gram matrix under the inverse covariance, and whether each of its two vectors flips the bit. *)
Record cosets := Cosets { first : R; cross : R; second : R; flips_first : bool; flips_second : bool }.
Definition determinant (c : cosets) : R := first c * second c - cross c ^ 2.
Definition is_definite (c : cosets) := 0 < first c /\ 0 < determinant c.
Definition energy (c : cosets) (a b : R) : R := first c * a ^ 2 + 2 * cross c * a * b + second c * b ^ 2.
Definition coset_bit (c : cosets) (k r : Z) : bool := xorb (flips_first c && Z.odd k) (flips_second c && Z.odd r).

(* The density of the residual (u, v) together with a bit, and the total of a score over the centred cell. *)
Definition coset_density (c : cosets) (bit : bool) (u v : R) : R :=
  sqrt (determinant c) * sum_over (fun _ => True) (fun '(k, r) =>
    where_equal (coset_bit c k r) bit * (gauss (energy c (u + IZR k) (v + IZR r)) / (2 * PI))).
Definition coset_channel (c : cosets) : totals := fun g =>
  RInt (fun v => RInt (fun u => g (coset_density c false u v) (coset_density c true u v)) (- (1 / 2)) (1 / 2)) (- (1 / 2)) (1 / 2).

(* The same on the basis with the coordinates (a, b) and (a', b'). *)
Definition rebased (c : cosets) (a b a' b' : Z) : cosets :=
  Cosets (energy c (IZR a) (IZR b))
         (first c * IZR a * IZR a' + cross c * (IZR a * IZR b' + IZR b * IZR a') + second c * IZR b * IZR b')
         (energy c (IZR a') (IZR b')) (coset_bit c a b) (coset_bit c a' b').

(* The weight of a letter at the residual (u, v). *)
Definition letter_weight (rule : rule) (c : cosets) (letter : bool * bool) (u v : R) : R :=
  weight_over rule (fun z => (Z.odd (fst z), Z.odd (snd z)) = letter) (fun z => gauss (energy c (u + IZR (fst z)) (v + IZR (snd z)))).

(* The same for a decoder that keeps the letter's n largest terms. *)
Definition kept_weight (n : nat) (c : cosets) (letter : bool * bool) (u v : R) : R :=
  largest_over (fun points => NoDup points /\ (length points <= n)%nat /\ List.Forall (fun z => (Z.odd (fst z), Z.odd (snd z)) = letter) points)
               (finite_sum (fun z => gauss (energy c (u + IZR (fst z)) (v + IZR (snd z))))).
