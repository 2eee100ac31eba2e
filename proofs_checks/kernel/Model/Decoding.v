(* From the blocks' weights to the posterior of an outcome or a frame (SECTOR-4, SECTOR-9, FRAME-1, FRAME-2). *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Gaussian.
Set Implicit Arguments.
Unset Strict Implicit.

Definition pairings (probes : seq word) (u : word) : seq bool := [seq pairing g u | g <- probes].

(* A section gives each syndrome a word that has it. The sector (s, a) holds r(s) + l_a. *)
Definition is_section (c : code) (r : seq bool -> word) : Prop :=
  forall s, size s = size (checks c) -> size (r s) = blocks c /\ syndrome c (r s) = s.
Definition sectors (c : code) := [seq (s, a) | s <- bitstrings (size (checks c)), a <- errors (logical_qubits c)].
Definition member (c : code) (r : seq bool -> word) (sector : seq bool * word) : word :=
  add (r sector.1) (logical_of c sector.2).2.

(* An error's key, its pairings with the logicals and the checks, names its sector without a section. *)
Definition probes (c : code) : seq word := partner_labels (logicals c) ++ check_labels c.

Section Weights.
(* B is whatever describes one block and its record. It gives each of the four classes a weight. *)
Variables (W B : Type) (o : operations W) (weight : B -> letter -> W).

Fixpoint error_weight (bs : seq B) (u : word) : W :=
  if (bs, u) is (b :: bs', a :: u') then w_mul o (weight b a) (error_weight bs' u') else w_one o.

(* The 4^n definition: combine the weights of all errors that have a property. *)
Definition combined (bs : seq B) (P : pred word) : W :=
  add_all o [seq error_weight bs u | u <- errors (size bs) & P u].
Definition sector_weight c r bs sector : W := combined bs (fun u => sector_of c r u == sector).

(* The recursion of Model/Sectors.v, with one factor for each block. *)
Fixpoint block_factors (ps : seq word) (bs : seq B) : seq (seq (seq bool * (B * letter))) :=
  if bs is b :: bs' then
    [seq ([seq letter_pairing (head pI g) a | g <- ps], (b, a)) | a <- four_letters] :: block_factors (map behead ps) bs'
  else [::].
Definition block_table (ps : seq word) (bs : seq B) : table W :=
  sector_table o (size ps) fst (fun e => weight e.2.1 e.2.2) (block_factors ps bs).
End Weights.

(* A test says what an error's pairing with one operator is. Those that a decoder uses lie in the normalizer. *)
Notation test := (word * bool)%type.
Definition passes (tests : seq test) (u : word) : bool := all (fun t => pairing t.1 u == t.2) tests.
Definition normal_words (c : code) (us : seq word) : bool :=
  all (fun u => (size u == blocks c) && in_normalizer c u) us.

Definition rule_operations (r : rule) : operations R := Operations 0%R 1%R (rule_add r) Rmult.
Definition uniform (key : seq bool) : R := 1%R.

Section Posterior.
Variables (B : Type) (weight : B -> letter -> R) (c : code) (section : seq bool -> word) (r : rule).
Variable prior : seq bool -> R.

(* The rule weighs each sector. Sectors are then summed, under both rules. *)
Definition score (bs : seq B) (tests : seq test) : R :=
  add_all (rule_operations Exact)
    [seq (prior (pairings (probes c) (member c section s)) * sector_weight (rule_operations r) weight c section bs s)%R
    | s <- sectors c & passes tests (member c section s)].
Definition posterior (bs : seq B) (observed event : seq test) : R :=
  (score bs (event ++ observed) / score bs observed)%R.
End Posterior.

(* A decoder sees the bits of some checks, and gives the pairings of the observables with the error, or gives up.
   Its success is the total weight of the errors on which it is right. *)
Definition success B (weight : B -> letter -> R) bs (seen observables : seq word)
    (decoder : seq bool -> option (seq bool)) : R :=
  combined (rule_operations Exact) weight bs (fun u => decoder (pairings seen u) == Some (pairings observables u)).

(* The exact rule decides for an answer of the largest score. *)
Definition exact_decision B (weight : B -> letter -> R) c section bs (seen observables : seq word)
    (best : seq bool -> seq bool) : Prop :=
  let score_of z f := score weight c section Exact uniform bs (zip observables f ++ zip seen z) in
  forall z, size (best z) = size observables /\
    forall f, size f = size observables -> (score_of z f <= score_of z (best z))%R.

(* The same under correlated noise, where p gives each error of the n blocks any weight. The definitions above are
   these with p = error_weight. *)
Section Correlated.
Variables (n : nat) (p : word -> R).
Definition joint_weight (r : rule) (P : pred word) : R := add_all (rule_operations r) [seq p u | u <- errors n & P u].
Definition joint_score c section r (prior : seq bool -> R) (tests : seq test) : R :=
  add_all (rule_operations Exact)
    [seq (prior (pairings (probes c) (member c section s)) * joint_weight r (fun u => sector_of c section u == s))%R
    | s <- sectors c & passes tests (member c section s)].
Definition joint_success (seen observables : seq word) (decoder : seq bool -> option (seq bool)) : R :=
  joint_weight Exact (fun u => decoder (pairings seen u) == Some (pairings observables u)).
Definition joint_decision c section (seen observables : seq word) (best : seq bool -> seq bool) : Prop :=
  let score_of z f := joint_score c section Exact uniform (zip observables f ++ zip seen z) in
  forall z, size (best z) = size observables /\
    forall f, size f = size observables -> (score_of z f <= score_of z (best z))%R.
End Correlated.

(* A record: the word that was measured, the outcomes, and the known incoming frame. Each measured check gives a test,
   and so does each guess b of a representative's outcome (BRANCH-2, BRANCH-6). *)
Record readout := Readout { bases : word; results : seq bool; known_frame : word }.
Definition test_of (c : code) (m : readout) (b : bool) (u : word) : test :=
  (u, signed_bit (bases m) (results m) (known_frame m) (sign c u, u) (+) b).
Definition observed_checks (c : code) (m : readout) : seq test :=
  [seq test_of c m false g | g <- check_space c & measured (bases m) g].

(* Two modules side by side are decoded on pairs of their sectors (FUSION-4). *)
Definition pair_score B (weight : B -> letter -> R) (r : rule) c section bs c' section' bs' (tests : seq test) : R :=
  finite_sum (fun s => finite_sum (fun s' =>
    if passes tests (member c section s ++ member c' section' s')
    then (sector_weight (rule_operations r) weight c section bs s * sector_weight (rule_operations r) weight c' section' bs' s')%R
    else 0%R) (sectors c')) (sectors c).
