(* How bounds/error computes a log-weight and its slope, with every rounding that double precision allows (BOUND-11). *)
From Coq Require Import Reals List Permutation.
From GraphGKP Require Import Model.Gaussian Model.Rounding.
Import ListNotations.
Local Open Scope R_scope.

(* A sum in any order and any grouping. An addition that underflows is exact. *)
Inductive summed : list R -> R -> Prop :=
  | alone x : summed [x] x
  | together l m all s t r : summed l s -> summed m t -> Permutation (l ++ m) all ->
      Rabs (r - (s + t)) <= u * Rabs (s + t) -> summed all r.

(* An exponent k (c + a q + b p), whose numbers are themselves rounded. *)
Definition computed_exponent (k c a b q p result : R) : Prop := exists k' c' a' b' x y s t,
  rounds k k' /\ rounds c c' /\ rounds a a' /\ rounds b b' /\ rounds (a' * q) x /\ rounds (b' * p) y /\
  rounds (c' + x) s /\ rounds (s + y) t /\ rounds (k' * t) result.

(* A tangent is a value and its slope along one axis. This is that of the logarithm of a sum of exponentials. *)
Definition log_sum (terms : list (R * R)) : R * R :=
  let whole := finite_sum (fun t => exp (fst t)) terms in (ln whole, finite_sum (fun t => snd t * exp (fst t)) terms / whole).

(* The same as it is computed, with any exp and log that are within the errors that are proved of ours. A share is a
   term over the largest, and comes with its product with the slope. *)
Definition computed_share (top : R) (term share : R * R) : Prop := exists d,
  rounds (fst term - top) d /\ d <= 0 /\ rounds (snd term * fst share) (snd share) /\
  let x := Rmax d (-700) in Rabs (fst share - exp x) <= 128 * u * (1 + Rabs x) * exp x.
Definition computed_log_sum (terms : list (R * R)) (result : R * R) : Prop := exists top shares whole weighted l,
  In top (map fst terms) /\ (forall t, In t terms -> fst t <= top) /\ Forall2 (computed_share top) terms shares /\
  summed (map fst shares) whole /\ summed (map snd shares) weighted /\
  Rabs (l - ln whole) <= 128 * u * (1 + Rabs (ln whole)) /\ rounds (top + l) (fst result) /\ rounds (weighted / whole) (snd result).

(* A true tangent within S and G, and a computed one within e and g of it. *)
Definition near (S G e g : R) (true_one computed : R * R) : Prop :=
  Rabs (fst true_one) <= S /\ Rabs (snd true_one) <= G /\
  Rabs (fst computed - fst true_one) <= e /\ Rabs (snd computed - snd true_one) <= g.

(* A letter of up to n terms is summed from its computed exponents, and a group from its one or two letters. *)
Definition computed_letter (S G : R) (n : nat) (terms : list (R * R)) (result : R * R) : Prop :=
  (length terms <= n)%nat /\ exists2 computed, Forall2 (near S G (16 * u * (S + 1)) (4 * u * G)) terms computed & computed_log_sum computed result.
Definition computed_group S G n (letters : list (list (R * R))) (result : R * R) : Prop :=
  (length letters <= 2)%nat /\ exists2 each, Forall2 (computed_letter S G n) letters each & computed_log_sum each result.

(* 2^-42 (4 + S + N), where the four letters have N terms in all. *)
Definition allowance (S : R) (n : nat) : R := 2048 * u * (4 + S + 4 * INR n).

(* A term's exponent v at a box's centre, moved to one side by its swing over the box and by the slack; and that as it is
   computed. The term has the slopes a and b, the group's leading term ca and cb, and the box the radii rq and rp. *)
Definition computed_swing (S : R) (n : nat) (side truth result : R) : Prop := exists v a b ca cb rq rp slack v' a' b' da db x y s w,
  truth = v + side * (Rabs (a - ca) * rq + Rabs (b - cb) * rp) /\
  (Rabs v <= S /\ 2 * (Rabs a + Rabs b) <= S /\ 2 * (Rabs ca + Rabs cb) <= S + 1) /\ (0 <= rq <= 1 / 16 /\ 0 <= rp <= 1 / 16) /\
  allowance S n - u <= slack <= 1 / 100 /\ Rabs (v' - v) <= 16 * u * (S + 1) /\
  rounds a a' /\ rounds b b' /\ rounds (a' - ca) da /\ rounds (b' - cb) db /\ rounds (Rabs da * rq) x /\ rounds (Rabs db * rp) y /\
  rounds (x + y) s /\ rounds (s + slack) w /\ rounds (v' + side * w) result.
