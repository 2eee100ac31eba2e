(* What a measurement word reveals, for every valid code. Definitions: Model/Branch.v, Model/Matrices.v and
   Model/Policy.v. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Matrices Model.Code Model.Elimination Model.Branch.
From GraphGKP Require Import Model.Reliability Model.Policy.
From GraphGKP Require Lemmas.Matrices Lemmas.Code Lemmas.Branch Lemmas.Policy.

(* A word is compatible exactly when, on each block that is not free, it commutes with the measured letter, or with
   both X and Z where none is measured. *)
Theorem compatibility_constraints w free u : compatible w free u <->
  forall i a, i < size w -> ~~ free i -> a \in (if nth pI w i == pI then [:: pX; pZ] else [:: nth pI w i]) ->
  commute (single (size w) i a) u.
Proof. exact: Lemmas.Branch.compatible_constraints. Qed.

(* The compatible representatives of a logical, if there are any, are one coset of the compatible checks. *)
Theorem branch_fiber_is_coset c : valid c -> forall w free a q,
  q \in branch_fiber c w free a -> branch_fiber c w free a =i map (add q) (branch_fiber c w free pI).
Proof. exact: Lemmas.Branch.branch_fiber_coset. Qed.

(* Elimination gives each compatible representative, or each compatible check, exactly once. *)
Theorem branch_fiber_by_elimination c : valid c -> forall w free a,
  perm_eq (members (branch_coset c w free a)) (branch_fiber c w free a) /\ uniq (branch_fiber c w free a).
Proof. exact: Lemmas.Branch.branch_coset_members. Qed.

(* On the cube, the word IXZXZXZ measures the representative X2 Z5 Z7 of X, and four checks counting the identity. *)
Example cube_branch :
  let measured_part := branch_fiber (graph_code cube) [:: pI; pX; pZ; pX; pZ; pX; pZ] (fun _ => false) in
  [:: pI; pX; pI; pI; pZ; pI; pZ] \in measured_part pX /\ size (measured_part pI) = 4.
Proof. by vm_compute. Qed.

(* Elimination finds an unmeasured output, with a teleportation pair that the word measures elsewhere, whenever there
   is one. *)
Theorem transport_by_elimination c : valid c -> forall w, size w = blocks c ->
  let performs o x z := [&& o < blocks c, nth pI w o == pI, (x, z) \in teleportation_pairs c o,
                            compatible w (pred1 o) x & compatible w (pred1 o) z] in
  if transport_of c w is Some (o, x, z) then is_true (performs o x z) else forall o x z, ~~ performs o x z.
Proof. exact: Lemmas.Branch.transport_ofP. Qed.

(* Elimination counts the teleportation pairs of each output. *)
Theorem pair_count_by_elimination c : valid c -> forall o, o < blocks c ->
  pair_count c o = Z.of_nat (size (teleportation_pairs c o)).
Proof. exact: Lemmas.Branch.pair_countE. Qed.

(* The computed distance is the least weight of a word that commutes with the checks and is no product of them. *)
Theorem code_distance c : valid c ->
  (forall u, u \in logical_words c <-> [/\ size u = blocks c, in_normalizer c u & u \notin check_space c]) /\
  distance c \in map weight (logical_words c) /\ forall u, u \in logical_words c -> distance c <= weight u.
Proof. by move=> ok; split; [apply: Lemmas.Code.logical_wordsP|apply: Lemmas.Branch.distanceP]. Qed.

(* Elimination finds a compatible representative of each of any logical labels, unless one of them has none. *)
Theorem representatives_by_elimination c : valid c -> forall w free labels,
  if representatives c w free labels is Some qs then all2 (fun a q => compatible w free q && (q \in fiber_of c a)) labels qs
  else has (fun a => ~~ has (compatible w free) (fiber_of c a)) labels.
Proof. exact: Lemmas.Branch.representativesP. Qed.

(* After any frame, error and outcomes, a signed operator on the state becomes its unmeasured part, with the sign of
   the record's bit plus the error's pairing: so a check shows its syndrome, a logical its outcome, and a pair the
   Pauli on the output. *)
Theorem signed_records n w outcomes frame error p :
  size w = n -> size outcomes = n -> size frame = n -> size error = n -> size p.2 = n ->
  compatible w (fun i => nth pI w i == pI) p.2 ->
  let seen := product n (projector w outcomes) (pauli_matrix (add frame error)) in
  product n seen (signed_matrix p)
  =2 scaled (minus_one_to (signed_bit w outcomes frame p (+) pairing p.2 error))
            (product n (pauli_matrix (unmeasured_part w p.2)) seen).
Proof. exact: Lemmas.Matrices.signed_record. Qed.

(* On the decorated pentagon, the word XZIZI teleports to the last block with the printed pair Z4 X5 and X1 Z2 Z5. *)
Example pentagon_transport :
  let: (w, x, z) := ([:: pX; pZ; pI; pZ; pI], [:: pI; pI; pI; pZ; pX], [:: pX; pZ; pI; pI; pZ]) in
  transport_of (graph_code decorated_pentagon) w = Some (4, x, z)
  /\ all (compatible w (fun i => nth pI w i == pI)) [:: x; z].
Proof. by vm_compute. Qed.

(* The policy `minimal` finds an allowed pattern with the fewest blocks, whenever the flags allow any. *)
Theorem minimal_policy c t flags : valid c ->
  if lightest c t flags is Some p
  then [/\ p \in bare_patterns c t, allowed flags p
         & forall q, q \in bare_patterns c t -> allowed flags q -> weight p.1 <= weight q.1]
  else is_true (~~ has (allowed flags) (bare_patterns c t)).
Proof. exact: Lemmas.Policy.lightestP. Qed.

(* Where each block is whole or erased, the flags allow some pattern exactly when the task is accessible. *)
Theorem patterns_reach_accessibility c t available : valid c -> size available = blocks c ->
  has (allowed (fun i _ => nth false available i)) (bare_patterns c t) = accessible c t available.
Proof. exact: Lemmas.Policy.allowed_accessible. Qed.

(* The policy `checks` extends a pattern so that it measures the most checks. *)
Theorem checks_policy c flags p : valid c ->
  let revealed w := size (branch_fiber c w (fun _ => false) pI) in
  richest c flags p \in extensions flags p
  /\ forall w, w \in extensions flags p -> revealed w <= revealed (richest c flags p).
Proof. exact: Lemmas.Policy.richestP. Qed.

(* Each two-qubit Pauli is the dual shift of its own flips, and of no others, plus a product of the parities XX and
   ZZ. *)
Theorem parity_decomposition a b flips :
  (add (dual_shift flips) [:: a; b] \in span 2 parities) = (parity_action [:: a; b] == flips).
Proof. by case: a b flips => [[] []] [[] []] [[] []]. Qed.
