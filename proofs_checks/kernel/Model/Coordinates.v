(* Lattices by their integer data, with points as coordinates on the rows (LATTICE-4, LATTICE-9, COMPILE-1, COMPILE-2,
   COMPILE-7). Model/Lattice.v places them in phase space. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code.

Definition coordinates := nat -> Z.
Fixpoint zsum (n : nat) (f : nat -> Z) : Z := if n is k.+1 then (zsum k f + f k)%Z else 0%Z.

(* The number of rows, their Gram matrix A = M J M^T, and their sign bits. *)
Record basis := Basis { rank : nat; gram : nat -> nat -> Z; row_sign : nat -> bool }.

(* a^T A, and a^T A b. *)
Definition row_products (B : basis) (a : coordinates) : coordinates :=
  fun j => zsum (rank B) (fun i => a i * gram B i j)%Z.
Definition gram_product (B : basis) (a b : coordinates) : Z := zsum (rank B) (fun j => row_products B a j * b j)%Z.

(* The rows' signs plus a^T A_lower a, whose parity is the sign bit of the stabilizer at a. *)
Definition phase_exponent (B : basis) (a : coordinates) : Z :=
  zsum (rank B) (fun i => a i * (Z.b2z (row_sign B i) + zsum i (fun j => gram B i j * a j)))%Z.
Definition lattice_phase (B : basis) (a : coordinates) : bool := Z.odd (phase_exponent B a).

(* A block has logicals e and f, given by the lattice points 2e and 2f. The paper asks that both be dual vectors, and
   that <e, f> be 1/2 modulo 1. *)
Record block := Block { block_basis :> basis; twice_e : coordinates; twice_f : coordinates }.
Definition half_is_dual (B : basis) (a : coordinates) : bool :=
  all (fun j => Z.even (row_products B a j)) (iota 0 (rank B)).
Definition has_logicals (b : block) : bool :=
  [&& half_is_dual b (twice_e b), half_is_dual b (twice_f b) & (gram_product b (twice_e b) (twice_f b) mod 4 =? 2)%Z].

(* The hypothesis that the paper omits: 2 <e, f> is 1 modulo 4, and the phases of 2e and 2f vanish. *)
Definition is_oriented (b : block) : bool :=
  [&& (gram_product b (twice_e b) (twice_f b) mod 8 =? 2)%Z,
      ~~ lattice_phase b (twice_e b) & ~~ lattice_phase b (twice_f b)].

(* To orient a block, negate f if need be, and clear the phase of 2e or 2f by displacing the code by half the other. *)
Definition orient (b : block) : block :=
  let e := twice_e b in
  let f := if (gram_product b e (twice_f b) mod 8 =? 2)%Z then twice_f b else fun j => (- twice_f b j)%Z in
  let (phase_e, phase_f) := (lattice_phase b e, lattice_phase b f) in
  let shift j := (Z.b2z phase_e * (row_products b f j / 2) + Z.b2z phase_f * (row_products b e j / 2))%Z in
  Block (Basis (rank b) (gram b) (fun j => row_sign b j (+) Z.odd (shift j))) e f.

(* A single mode, such as the square or the hexagonal block: A = 2J, and e and f are half the rows. *)
Definition single_mode : block :=
  Block (Basis 2 (fun i j => match i, j with 0, 1 => 2%Z | 1, 0 => (-2)%Z | _, _ => 0%Z end) (fun _ => false))
        (fun j => Z.b2z (j == 0)) (fun j => Z.b2z (j == 1)).

(* Blocks side by side: the direct sum of their bases, and the coordinates of 2 Phi(u). *)
Record product_code := ProductCode { product_basis :> basis; width : nat; twice_lift : word -> coordinates }.
Definition alone (b : block) : product_code :=
  ProductCode b 1 (fun u j => Z.b2z (head pI u).1 * twice_e b j + Z.b2z (head pI u).2 * twice_f b j)%Z.
Definition joined {T} (n : nat) (first second : nat -> T) (j : nat) : T := if j < n then first j else second (j - n).
Definition side_by_side (P Q : product_code) : product_code :=
  let n := rank P in
  ProductCode
    (Basis (n + rank Q)
           (joined n (fun i => joined n (gram P i) (fun _ => 0%Z)) (fun i => joined n (fun _ => 0%Z) (gram Q i)))
           (joined n (row_sign P) (row_sign Q)))
    (width P + width Q)
    (fun u => joined n (twice_lift P (take (width P) u)) (twice_lift Q (drop (width P) u))).

(* The carry is 2 Phi(u and v). *)
Definition overlap (u v : word) : word := [seq (x.1.1 && x.2.1, x.1.2 && x.2.2) | x <- zip u v].
Definition carry (P : product_code) (u v : word) : coordinates := twice_lift P (overlap u v).

(* The sign bit at the point a of the product lattice plus the lift of the check s. *)
Definition stabilizer_phase (P : product_code) (c : code) (a : coordinates) (s : word) : bool :=
  lattice_phase P a (+) sign c s (+) Z.odd (gram_product P (twice_lift P s) a / 2).

(* x.z' - z.x' over the integers. On oriented blocks it is 2 <Phi(u), Phi(v)> modulo 4. *)
Fixpoint skew (u v : word) : Z :=
  match u, v with a :: u', b :: v' => (Z.b2z (a.1 && b.2) - Z.b2z (a.2 && b.1) + skew u' v')%Z | _, _ => 0%Z end.
Definition is_reversed (c : code) : bool := negb (skew (logical_x c).2 (logical_z c).2 mod 4 =? 1)%Z.
