(* Gaussian sums over a whole lattice, and the walk that encloses them (COSET-1, COSET-2, COSET-3). *)
From Coq Require Import Reals List.
From Coquelicot Require Import Rbar Lub.
Import ListNotations.
Local Open Scope R_scope.

(* ---- Sums of terms that are not negative, over all the points of a set P, in no particular order ---- *)

Definition finite_sum {T} (f : T -> R) (points : list T) : R := fold_right (fun x s => f x + s) 0 points.

(* The sums over finitely many distinct points of P. *)
Definition partial_sums {T} (P : T -> Prop) (f : T -> R) (s : R) : Prop :=
  exists points, NoDup points /\ (forall x, In x points -> P x) /\ s = finite_sum f points.

Definition sums_to_at_most {T} (P : T -> Prop) f (bound : R) := forall s, partial_sums P f s -> s <= bound.
Definition converges {T} (P : T -> Prop) f := exists bound, sums_to_at_most P f bound.

(* The whole sum is the least upper bound of the partial sums, and the largest term that of the terms. *)
Definition sum_over {T} (P : T -> Prop) f : R := real (Lub_Rbar (partial_sums P f)).
Definition largest_over {T} (P : T -> Prop) (f : T -> R) : R := real (Lub_Rbar (fun y => exists x, P x /\ y = f x)).

Inductive rule := Exact | ClosestCoset.
Definition weight_over {T} (r : rule) (P : T -> Prop) f := if r then sum_over P f else largest_over P f.
Definition rule_add (r : rule) : R -> R -> R := if r then Rplus else Rmax.
Definition finite_weight {T} (r : rule) (f : T -> R) (points : list T) : R :=
  fold_right (fun x s => rule_add r (f x) s) 0 points.

(* ---- Lattices under a Gaussian ---- *)

Definition gauss (energy : R) : R := exp (- energy / 2).
Definition integer_point (n : nat) (k : list Z) : Prop := length k = n.
Definition coordinate (k : list Z) (i : nat) : R := IZR (nth i k 0%Z).

Fixpoint sum_below (n : nat) (f : nat -> R) : R :=
  match n with O => 0 | S n' => f O + sum_below n' (fun i => f (S i)) end.

(* x^T G x, in n dimensions. *)
Definition quadratic n (G : nat -> nat -> R) (x : nat -> R) : R :=
  sum_below n (fun i => sum_below n (fun j => x i * G i j * x j)).
Definition nonzero n (x : nat -> R) := exists i, (i < n)%nat /\ x i <> 0.
Definition positive_definite n G := forall x, nonzero n x -> 0 < quadratic n G x.

(* The vector with the coordinates c on the first n rows. *)
Definition combination n (rows : nat -> nat -> R) (c : nat -> R) (j : nat) : R := sum_below n (fun i => c i * rows i j).
Definition independent_rows n dimension rows := forall c, nonzero n c -> nonzero dimension (combination n rows c).
Definition in_coset n dimension rows (offset x : nat -> R) : Prop :=
  exists2 k, integer_point n k & forall j, (j < dimension)%nat -> x j = offset j + combination n rows (coordinate k) j.

(* x^T A y, and the Gram matrix of some rows under it. *)
Definition inner dimension (A : nat -> nat -> R) (x y : nat -> R) : R :=
  sum_below dimension (fun a => sum_below dimension (fun b => x a * A a b * y b)).
Definition gram_matrix dimension A (rows : nat -> nat -> R) i j : R := inner dimension A (rows i) (rows j).

(* exp(-x^T S^-1 x / 2) at the point x = offset + k . rows of a coset. The metric is S^-1. *)
Definition coset_term n dimension metric rows (offset : nat -> R) (k : list Z) : R :=
  gauss (quadratic dimension metric (fun j => offset j + combination n rows (coordinate k) j)).

(* ---- The energy as nested squares: the sum over j of d_j (k_j + c_j)^2, where c_j depends on the later k ---- *)

Record level := Level { scale : R; centre : list Z -> R }.
Definition positive_scales (levels : list level) := forall l, In l levels -> 0 < scale l.

Fixpoint nested_energy (levels : list level) (k : list Z) : R :=
  match levels, k with
  | l :: outer, k0 :: later => scale l * (IZR k0 + centre l later) ^ 2 + nested_energy outer later
  | _, _ => 0
  end.

(* The factorisation G = L diag(d) L^T, for the energy (k + t)^T G (k + t). Each step takes one column of L. *)
Fixpoint decompose n (G : nat -> nat -> R) (t : nat -> R) : list level :=
  match n with
  | O => []
  | S n' =>
    let d := G O O in
    let L i := (G (S i) O + G O (S i)) / 2 / d in
    Level d (fun later => t O + sum_below n' (fun i => L i * (coordinate later i + t (S i))))
    :: decompose n' (fun i j => G (S i) (S j) - d * L i * L j) (fun i => t (S i))
  end.

(* ---- The walk. It fixes the last coordinate first. Under each choice of the later coordinates it visits a run of
        consecutive integers, given as the first and their number, and cuts the half-line on either side. ---- *)

Definition runs := list Z -> Z * nat.
Fixpoint run (first : Z) (count : nat) : list Z :=
  match count with O => [] | S c => first :: run (first + 1) c end.

Fixpoint visited (w : runs) (n : nat) : list (list Z) :=
  match n with
  | O => [[]]
  | S n' => flat_map (fun later => map (fun k => k :: later) (run (fst (w later)) (snd (w later)))) (visited w n')
  end.
Fixpoint cuts (w : runs) (n : nat) : nat :=
  match n with O => O | S n' => 2 * length (visited w n') + cuts w n' end.

(* Each cut half-line begins at an energy of at least the radius, and leads away from the real minimiser. It may begin
   up to a quarter step before the minimiser, since the engine finds that by rounding. *)
Fixpoint cut_beyond (radius : R) (w : runs) (levels : list level) : Prop :=
  match levels with
  | [] => True
  | l :: outer =>
    cut_beyond radius w outer /\
    forall later, In later (visited w (length outer)) ->
      let below := (fst (w later) - 1)%Z in
      let above := (fst (w later) + Z.of_nat (snd (w later)))%Z in
      (radius <= nested_energy levels (below :: later) /\ IZR below + centre l later <= 1 / 4) /\
      (radius <= nested_energy levels (above :: later) /\ - (1 / 4) <= IZR above + centre l later)
  end.

(* `Form.line_bound` and `Form.tail` of the exact engine. *)
Definition line_bound (levels : list level) : R := fold_right (fun l b => (1 + sqrt (2 * PI / scale l)) * b) 1 levels.
Definition tail (cuts : nat) (radius : R) (levels : list level) : R := INR cuts * gauss radius * line_bound levels.

(* ---- One quadrature, in units of its period: peaks of variance 1 / d at all the integers, seen from x ---- *)

Definition comb (d x : R) : R := sum_over (fun _ : Z => True) (fun k => gauss (d * (IZR k + x) ^ 2)).
Definition comb_density (d x : R) : R := comb d x / sqrt (2 * PI / d).

(* The joint density of the residual (q, p) and the class (x, z) on a square block, summed over the four classes with a
   factor each. The centred cell is [-1/4, 1/4]^2, and a logical shift is 1/2. *)
Definition class_densities (factor d q p : R) : R :=
  finite_sum (fun '(x, z) => factor * (comb_density d (q + x / 2) * comb_density d (p + z / 2)))
    [(0, 0); (1, 0); (0, 1); (1, 1)].
