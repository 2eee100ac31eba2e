(* The exponential and the logarithm of bounds/rounding.py, with every rounding that double precision allows (BOUND-1). *)
From Coq Require Import Reals List.
Import ListNotations.
Local Open Scope R_scope.

(* A result rounded to nearest is within u = 2^-53 of the truth, relatively. The term u^2 more than covers underflow. *)
Definition u : R := 1 / 9007199254740992.
Definition rounds (x y : R) : Prop := Rabs (y - x) <= u * Rabs x + u * u.

(* Horner's rule at x. The coefficients are listed from the constant up, and each is itself rounded. *)
Inductive horner (x : R) : list R -> R -> Prop :=
  | leading c y : rounds c y -> horner x [c] y
  | lower c c' rest v p y : horner x rest v -> rounds c c' -> rounds (v * x) p -> rounds (p + c') y -> horner x (c :: rest) y.

Fixpoint factorial (k : nat) : Z := match k with O => 1%Z | S j => (Z.of_nat k * factorial j)%Z end.
Definition exp_series : list R := map (fun k => 1 / IZR (factorial k)) (seq 0 14).
Definition atanh_series : list R := map (fun k => 2 / IZR (2 * Z.of_nat k + 1)) (seq 0 18).

(* Taking the nearest integer k, and scaling by 2^k, are exact. *)
Definition computed_exp (x result : R) : Prop := exists log2 q (k : Z) m r y,
  rounds (ln 2) log2 /\ rounds (x / log2) q /\ Rabs (q - IZR k) <= 1 / 2 /\ rounds (IZR k * log2) m /\ rounds (x - m) r /\
  horner r exp_series y /\ result = y * Rpower 2 (IZR k).

(* So is splitting x into a mantissa m and a power of two. *)
Definition computed_log (x result : R) : Prop := exists log2 m (k : Z) n s z w v t e,
  rounds (ln 2) log2 /\ 1 / 2 <= m < 1 /\ x = m * Rpower 2 (IZR k) /\
  rounds (m - 1) n /\ rounds (m + 1) s /\ rounds (n / s) z /\ rounds (z * z) w /\ horner w atanh_series v /\
  rounds (z * v) t /\ rounds (IZR k * log2) e /\ rounds (t + e) result.
