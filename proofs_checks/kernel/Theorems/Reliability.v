(* The probability that a task stays accessible, for every valid code. Definitions: Model/Reliability.v.
   Probabilities lie in any commutative ring R, so they may be real numbers or the variables of a polynomial. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Reliability.
From GraphGKP Require Lemmas.Reliability Lemmas.Printed.

(* Elimination decides whether the available blocks hold a representative, or a teleportation pair. *)
Theorem access_by_elimination c : valid c -> forall t available, is_accessible c t available = accessible c t available.
Proof. exact: Lemmas.Reliability.is_accessibleE. Qed.

(* The computed N_r is the number of sets of r erased blocks that leave the task accessible. *)
Theorem counts_by_elimination c : valid c -> forall t,
  accessibility_counts c t = mkseq (fun r => Z.of_nat (accessible_count c t r)) (blocks c).+1.
Proof. exact: Lemmas.Reliability.accessibility_countsE. Qed.

(* For each of X, Y and Z, the cube has the printed counts. *)
Theorem cube_counts a : a != pI ->
  mkseq (accessible_count (graph_code cube) (Measure a)) 8 = [:: 1; 7; 21; 28; 7; 0; 0; 0].
Proof. exact: Lemmas.Printed.cube_counts. Qed.

(* The decorated pentagon has the printed 148 pairs, counts and five routable sets of two erased blocks. *)
Theorem pentagon_counts :
  let c := graph_code decorated_pentagon in
  [/\ sumn (mkseq (fun o => size (teleportation_pairs c o)) 5) = 148,
      mkseq (accessible_count c Transport) 6 = [:: 1; 5; 5; 0; 0; 0]
    & [seq mask (map negb m) (iota 1 5) | m <- bitstrings 5 & (count negb m == 2) && accessible c Transport m]
      = [:: [:: 1; 2]; [:: 1; 3]; [:: 1; 5]; [:: 2; 5]; [:: 3; 5]]].
Proof. exact: Lemmas.Printed.pentagon_counts. Qed.

Local Open Scope ring_scope.
Notation arithmetic R := (@Operations R 0 1 +%R *%R).
Notation erased_with e := (fun _ available => if available then 1 - e else e).

(* For independent blocks, the products of their chances are a probability distribution on the masks. *)
Theorem masks_are_distribution (R : comRingType) n (chance : nat -> bool -> R) :
  (forall i, chance i false + chance i true = 1) -> \sum_(m <- bitstrings n) \prod_(i < n) chance i (nth false m i) = 1.
Proof. exact: Lemmas.Reliability.masks_total. Qed.

(* The polynomial in many variables is the total probability of the accessible masks. *)
Theorem reliability_is_probability c : valid c -> forall (R : comRingType) t (chance : nat -> bool -> R),
  reliability (arithmetic R) c t chance
  = \sum_(m <- bitstrings (blocks c) | accessible c t m) \prod_(i < blocks c) chance i (nth false m i).
Proof. exact: Lemmas.Reliability.reliabilityE. Qed.

(* If every block is erased with probability e, that total is the sum of N_r e^r (1 - e)^(n - r). *)
Theorem reliability_polynomial c : valid c -> forall (R : comRingType) t (e : R),
  reliability (arithmetic R) c t (erased_with e)
  = \sum_(r < (blocks c).+1) (accessible_count c t r)%:R * e ^+ r * (1 - e) ^+ (blocks c - r).
Proof. exact: Lemmas.Reliability.reliability_polynomialE. Qed.

(* The cube's polynomial is the printed 1 - 7e^3 + 21e^5 - 21e^6 + 6e^7. *)
Example cube_polynomial (R : comRingType) (e : R) a : a != pI ->
  reliability (arithmetic R) (graph_code cube) (Measure a) (erased_with e)
  = 1 - 7%:R * e ^+ 3 + 21%:R * e ^+ 5 - 21%:R * e ^+ 6 + 6%:R * e ^+ 7.
Proof. exact: Lemmas.Printed.cube_polynomial. Qed.

(* The decorated pentagon's polynomial is the printed 1 - 5e^2 + 5e^3 - e^5. *)
Example pentagon_polynomial (R : comRingType) (e : R) :
  reliability (arithmetic R) (graph_code decorated_pentagon) Transport (erased_with e)
  = 1 - 5%:R * e ^+ 2 + 5%:R * e ^+ 3 - e ^+ 5.
Proof. exact: Lemmas.Printed.pentagon_polynomial. Qed.
