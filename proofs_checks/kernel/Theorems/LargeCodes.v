(* What the adapter computes past the size at which words can be listed, for every valid code. Definitions:
   Model/Reliability.v, Model/Policy.v and Model/Greedy.v. An effort is an order of the blocks, a hash and a budget of
   states. A trellis gives None if it passes the budget. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Reliability Model.Policy.
From GraphGKP Require Import Model.Layers Model.Trellis Model.Greedy.
From GraphGKP Require Lemmas.Trellis Lemmas.Greedy.

Notation takes_each_block e c := (perm_eq (sequence e) (iota 0 (blocks c))).

(* In any order of the blocks, a trellis within its budget counts the erasures that leave a Pauli task accessible. *)
Theorem counts_on_trellis c e : valid c -> takes_each_block e c -> forall a found, trellis_counts e c a = Some found ->
  found = mkseq (fun r => Z.of_nat (accessible_count c (Measure a) r)) (blocks c).+1.
Proof. exact: Lemmas.Trellis.trellis_countsP. Qed.

(* On independent blocks, such a trellis gives the probability that a Pauli task is accessible. *)
Theorem reliability_on_trellis c e : valid c -> takes_each_block e c ->
  forall (R : comRingType) a (chance : nat -> bool -> R) found,
  trellis_reliability (Operations 0 1 +%R *%R)%R e c a chance = Some found ->
  found = (\sum_(m <- bitstrings (blocks c) | accessible c (Measure a) m)
           \prod_(i < blocks c) chance i (nth false m i))%R.
Proof. exact: Lemmas.Trellis.trellis_reliabilityP. Qed.

(* For any task, such a trellis finds an allowed pattern with the fewest blocks, whenever the flags allow any. *)
Theorem minimal_on_trellis c e : valid c -> takes_each_block e c ->
  forall t flags found, trellis_lightest e c t flags = Some found ->
  if found is Some p
  then [/\ p \in bare_patterns c t, allowed flags p
         & forall q, q \in bare_patterns c t -> allowed flags q -> weight p.1 <= weight q.1]
  else is_true (~~ has (allowed flags) (bare_patterns c t)).
Proof. exact: Lemmas.Trellis.trellis_lightestP. Qed.

(* Such a trellis gives the distance of a code of one qubit. *)
Theorem distance_on_trellis c e found : valid c -> logical_qubits c = 1 -> takes_each_block e c ->
  trellis_distance e c = Some found -> found = distance c.
Proof. exact: Lemmas.Trellis.trellis_distanceP. Qed.

(* With its blocks shuffled, the cube gets its counts, its 64 accessible masks and its distance. *)
Example cube_on_trellis :
  let: (c, e) := (graph_code cube, Effort [:: 3; 0; 6; 1; 5; 2; 4] (fun _ _ => 1%positive) 400) in
  [/\ takes_each_block e c, trellis_counts e c pY = Some [:: 1; 7; 21; 28; 7; 0; 0; 0]%Z,
      trellis_reliability (Operations 0 1 Z.add Z.mul)%Z e c pY (fun _ _ => 1%Z) = Some 64%Z
    & trellis_distance e c = Some 3].
Proof. by vm_compute. Qed.

(* With its first block erased, the decorated pentagon gets the same transport from a trellis as from a list. *)
Example pentagon_on_trellis :
  let: (c, e) := (graph_code decorated_pentagon, Effort [:: 4; 0; 1; 2; 3] (fun _ _ => 1%positive) 400) in
  let flags i (_ : letter) := i != 0 in
  [/\ takes_each_block e c, isSome (lightest c Transport flags)
    & trellis_lightest e c Transport flags = Some (lightest c Transport flags)].
Proof. by vm_compute. Qed.

(* The policy `greedy` gives an allowed pattern that performs the task, whenever `minimal` gives one. *)
Theorem greedy_policy c : valid c -> forall t flags minimal,
  (forall q, minimal tt = Some q -> q \in bare_patterns c t /\ allowed flags q) ->
  if greedy c t flags minimal is Some p then allowed flags p /\ performs c t p else minimal tt = None.
Proof. exact: Lemmas.Greedy.greedyP. Qed.

(* On the cube with no block's Z allowed, the plan for X does not survive, and `greedy` still performs the task. *)
Example greedy_on_cube :
  let: (c, t, flags) := (graph_code cube, Measure pX, fun (_ : nat) a => a != pZ) in
  [/\ surviving c t flags (plan c t) = None, omap (allowed flags) (lightest c t flags) = Some true
    & omap (performs c t) (greedy c t flags (fun _ => lightest c t flags)) = Some true].
Proof. by vm_compute. Qed.
