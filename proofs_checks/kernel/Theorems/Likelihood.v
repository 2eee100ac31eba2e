(* The sums over a lattice's points are the decoder's sums over labels. Definitions: Model/Likelihood.v. *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq ssrnum.
From GraphGKP Require Import Model.Pauli Model.Code Model.Gaussian Model.Modes Model.Decoding Model.Lattice.
From GraphGKP Require Import Model.Likelihood.
From GraphGKP Require Lemmas.Likelihood Lemmas.GaussianBlocks.

Notation one_qubit b := [/\ well_formed (layout_of b), qubits (register_of (layout_of b)) = 1 & summable b].

(* Under either rule and any summable density, however correlated, the weight of a sector's coset of L_G combines those
   of the sector's classes modulo the product lattice. *)
Theorem coset_sum_splits (F : realFieldType) r (b : noisy F) c section s :
  well_formed (layout_of b) -> fits c (layout_of b) -> summable b -> is_section c section -> s \in sectors c ->
  sector_sum r b c section s = joint_weight (blocks c) (class_sum r b) r (fun u => sector_of c section u == s).
Proof. exact: Lemmas.Likelihood.sector_splits. Qed.

(* On independent blocks or modules, it is the sector's weight in the 4^n definition. *)
Theorem coset_sum_factorises (F : realFieldType) r (b : noisy F) others c section s :
  (forall b', List.In b' (b :: others) -> one_qubit b') ->
  valid c -> blocks c = (size others).+1 -> is_section c section -> s \in sectors c ->
  sector_sum r (independent b others) c section s =
  sector_weight (rule_operations r) (fun b a => class_sum r b [:: a]) c section (b :: others) s.
Proof. exact: Lemmas.Likelihood.row_sector. Qed.

(* On square and hexagonal blocks, the Gaussian weight of a sector's coset of L_G is the 4^n sum of class weights that
   the certificates evaluate. *)
Theorem gaussian_coset_sum r m others c section s : (forall m', List.In m' (m :: others) -> positive_covariance m') ->
  valid c -> blocks c = (size others).+1 -> is_section c section -> s \in sectors c ->
  sector_sum r (independent (gaussian_block m) (map gaussian_block others)) c section s =
  sector_weight (rule_operations r) (class_weight r) c section (m :: others) s.
Proof. exact: GaussianBlocks.gaussian_sector. Qed.

(* A square or hexagonal block under Gaussian noise is one well-formed qubit with a summable density. *)
Example gaussian_blocks_are_summable m : positive_covariance m -> one_qubit (gaussian_block m).
Proof. exact: GaussianBlocks.gaussian_usable. Qed.

(* Any row of such independent blocks is again well formed and summable. *)
Example independent_blocks_are_summable (F : realFieldType) (b : noisy F) others :
  (forall b', List.In b' (b :: others) -> one_qubit b') -> let row := independent b others in
  [/\ well_formed (layout_of row), qubits (register_of (layout_of row)) = (size others).+1 & summable row].
Proof. exact: Lemmas.Likelihood.row_usable. Qed.
