(* Decoding, for every number of blocks and every valid code of any number of qubits. The definitions are in
   Model/Sectors.v and Model/Decoding.v. *)
From Coq Require Import Reals Permutation.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Gaussian Model.Decoding.
From GraphGKP Require Lemmas.Code Lemmas.Sectors Lemmas.Decoding Lemmas.Decisions Lemmas.Unseen.

(* Under any section, an error lies in the set r(s) + l_a + Q for exactly one sector (s, a). *)
Theorem sectors_partition c r u s a : valid c -> is_section c r -> size u = blocks c -> size s = size (checks c) ->
  size a = logical_qubits c -> u \in map (add (r s)) (fiber_of c a) <-> sector_of c r u = (s, a).
Proof. by move=> ok H; apply: Lemmas.Code.sector_partition. Qed.

(* Every valid code has a section, the linear one. *)
Example default_section c : valid c -> is_section c (linear_section c).
Proof. exact: Decisions.linear_is_section. Qed.

(* In any commutative semiring, the recursion over groups of blocks equals the definition over all errors. *)
Theorem recursion_equals_definition W (o : operations W) m L (key : L -> seq bool) weight factors k :
  commutative_semiring o -> size k = m ->
  lookup o (sector_table o m key weight factors) k = defined_weight o m key weight factors k.
Proof. by move=> laws; apply: Lemmas.Sectors.recursion_is_definition. Qed.

(* So does any tree of merges in any order, also one that drops keys from which no wanted key can be reached. *)
Theorem any_plan_equals_definition W (o : operations W) m L (key : L -> seq bool) weight plan wanted factors k :
  commutative_semiring o -> Permutation (factors_of plan) factors -> drops_safely m key wanted plan ->
  size k = m -> wanted k -> planned_weight o m key weight plan k = defined_weight o m key weight factors k.
Proof. by move=> laws; apply: Lemmas.Sectors.plan_is_definition. Qed.

(* Under both rules, any such tree of merges equals the definition, for weights that are not negative. *)
Theorem any_plan_under_both_rules rule m L (key : L -> seq bool) weight plan wanted factors k :
  (forall e, 0 <= weight e)%R ->
  Permutation (factors_of plan) factors -> drops_safely m key wanted plan -> size k = m -> wanted k ->
  let o := rule_operations rule in planned_weight o m key weight plan k = defined_weight o m key weight factors k.
Proof. exact: Lemmas.Decoding.rule_plan_is_definition. Qed.

(* If only keys that begin with 1 are wanted, and the other factor cannot change that bit, the rest may be dropped. *)
Example safe_drop :
  let f := [:: [:: false; false]; [:: false; true]] in let g := [:: [:: false; false]; [:: true; true]] in
  drops_safely 2 id (fun k => head false k) (Merge (Factor f) (Drop (head false) (Factor g))).
Proof. exact: Lemmas.Sectors.plan_instance. Qed.

(* The reals under the exact rule are a commutative semiring. *)
Example exact_rule_is_semiring : commutative_semiring (rule_operations Exact).
Proof. exact: Lemmas.Decoding.exact_semiring. Qed.

(* Under either rule, the block-by-block recursion gives each sector its weight in the 4^n definition. *)
Theorem sector_recursion B (w : B -> letter -> R) c rule r bs s :
  valid c -> (forall b a, 0 <= w b a)%R -> is_section c r -> s \in sectors c ->
  let o := rule_operations rule in
  lookup o (block_table o w (probes c) bs) (pairings (probes c) (member c r s)) = sector_weight o w c r bs s.
Proof. by move=> ok; apply: Lemmas.Decoding.rule_recursion. Qed.

(* On independent blocks, a sector's exact weight is at least its closest-coset weight if each block's is. *)
Theorem sector_multiplicity B (w : rule -> B -> letter -> R) c r bs s :
  (forall b a, List.In b bs -> 0 <= w ClosestCoset b a <= w Exact b a)%R ->
  (0 <= sector_weight (rule_operations ClosestCoset) (w ClosestCoset) c r bs s
     <= sector_weight (rule_operations Exact) (w Exact) c r bs s)%R.
Proof. exact: Lemmas.Decoding.exact_above_closest. Qed.

(* On the sector r + l_b + Q, the flip of a representative of logical a is constant: that of r, plus [a, b]. *)
Theorem transfer_is_constant c a b q r u : valid c -> size b = logical_qubits c ->
  q \in fiber_of c a -> u \in map (add r) (fiber_of c b) -> pairing q u = pairing q r (+) pairing a b.
Proof. by move=> ok; apply: Lemmas.Code.transfer_on_sectors. Qed.

(* For independent blocks, either rule and any prior on the physical sectors, no outcome's or frame's posterior depends
   on the section. *)
Theorem posterior_ignores_section B (w : B -> letter -> R) c r r' rule prior bs observed event :
  valid c -> is_section c r -> is_section c r' -> normal_words c (map fst (event ++ observed)) ->
  posterior w c r rule prior bs observed event = posterior w c r' rule prior bs observed event.
Proof. by move=> ok; apply: Lemmas.Decoding.posterior_section. Qed.

(* Multiplying a representative by a measured check adds that check's bit to its raw bit. *)
Theorem raw_bits_add c m (free : pred nat) q g :
  valid c -> size (bases m) = blocks c -> (forall i, free i -> nth pI (bases m) i = pI) ->
  size q = blocks c -> in_normalizer c q -> compatible (bases m) free q -> g \in check_space c -> measured (bases m) g ->
  let bit u := (test_of c m false u).2 in bit (add q g) = bit q (+) bit g.
Proof. exact: Decisions.bits_add. Qed.

(* So the posterior of an outcome, or of the byproduct plus the frame, does not depend on the representative. *)
Theorem posterior_ignores_representative B (w : B -> letter -> R) c r rule prior bs m
    (free : pred nat) q g b before after :
  valid c -> size (bases m) = blocks c -> (forall i, free i -> nth pI (bases m) i = pI) ->
  size q = blocks c -> in_normalizer c q -> compatible (bases m) free q -> g \in check_space c -> measured (bases m) g ->
  let chance q := posterior w c r rule prior bs (observed_checks c m) (before ++ test_of c m b q :: after) in
  chance (add q g) = chance q.
Proof. exact: Decisions.representative_free. Qed.

(* On independent blocks, the exact rule's score is the total weight of the errors that pass the tests, so its
   posterior is the true one. *)
Theorem exact_score_is_probability B (w : B -> letter -> R) c r bs tests :
  valid c -> is_section c r -> normal_words c (map fst tests) ->
  score w c r Exact uniform bs tests = combined (rule_operations Exact) w bs (passes tests).
Proof. by move=> ok; apply: Lemmas.Decoding.exact_score. Qed.

(* On independent blocks at any residuals, no decoder that sees the same checks, or only some, is right more often
   than the exact rule. *)
Theorem exact_rule_is_optimal B (w : B -> letter -> R) c r bs seen fewer observables best decoder :
  (forall b a, 0 <= w b a)%R -> valid c -> is_section c r -> normal_words c (observables ++ seen) ->
  exact_decision w c r bs seen observables best -> {subset fewer <= seen} ->
  (success w bs fewer observables decoder <= success w bs seen observables (fun z => Some (best z)))%R.
Proof. by move=> /(Decisions.error_weight_ge0 bs) Hw ok Hr; apply: (Decisions.joint_optimal Hw ok Hr). Qed.

(* The exact rule always has a decision. *)
Example exact_rule_decides B (w : B -> letter -> R) c r bs seen observables :
  exists best, exact_decision w c r bs seen observables best.
Proof. exact: Decisions.joint_decision_exists. Qed.

(* Under any correlated noise, either rule and any such prior, no score depends on the section, so no posterior does. *)
Theorem correlated_score_ignores_section n p c r r' rule prior tests :
  valid c -> is_section c r -> is_section c r' -> normal_words c (map fst tests) ->
  joint_score n p c r rule prior tests = joint_score n p c r' rule prior tests.
Proof. by move=> ok; apply: Lemmas.Decoding.joint_section. Qed.

(* Under any correlated noise, the exact rule's score is the total weight of the errors that pass the tests. *)
Theorem correlated_score_is_probability n p c r tests : valid c -> is_section c r -> normal_words c (map fst tests) ->
  joint_score n p c r Exact uniform tests = joint_weight n p Exact (passes tests).
Proof. by move=> ok; apply: Lemmas.Decoding.joint_exact. Qed.

(* Under any correlated noise, no decoder that sees the same checks, or only some, beats the exact rule. *)
Theorem correlated_rule_is_optimal n p c r seen fewer observables best decoder :
  (forall u, 0 <= p u)%R -> valid c -> is_section c r -> normal_words c (observables ++ seen) ->
  joint_decision n p c r seen observables best -> {subset fewer <= seen} ->
  (joint_success n p fewer observables decoder <= joint_success n p seen observables (fun z => Some (best z)))%R.
Proof. by move=> Hp ok Hr; apply: Decisions.joint_optimal. Qed.

(* The exact rule has a decision under any correlated noise too. *)
Example correlated_rule_decides n p c r seen observables : exists best, joint_decision n p c r seen observables best.
Proof. exact: Decisions.joint_decision_exists. Qed.

(* Leaving a block unmeasured only removes measured operators, and those that remain are I on that block. *)
Theorem discarding_removes_checks w i u : i < size w ->
  measured (set_nth pI w i pI) u = measured w u && (nth pI u i == pI).
Proof. exact: Decisions.discarded. Qed.

(* For independent blocks under the exact rule, the record of a block that no test touches changes no posterior. *)
Theorem rejected_record_sums_out B (w : B -> letter -> R) c r before after record other observed event :
  valid c -> is_section c r -> normal_words c (map fst (event ++ observed)) ->
  all (fun t => nth pI t.1 (size before) == pI) (event ++ observed) ->
  finite_sum (w record) four_letters <> 0%R -> finite_sum (w other) four_letters <> 0%R ->
  posterior w c r Exact uniform (before ++ record :: after) observed event =
  posterior w c r Exact uniform (before ++ other :: after) observed event.
Proof. exact: Decisions.rejected_sums_out. Qed.

(* The paper's cube branch IXZXZXZ, with its observable X2 Z5 Z7 and its rejected first block, meets the hypotheses. *)
Example cube_branch_hypotheses :
  let c := graph_code cube in let w := [:: pI; pX; pZ; pX; pZ; pX; pZ] in
  let q := [:: pI; pX; pI; pI; pZ; pI; pZ] in
  let tests := (q, false) :: observed_checks c (Readout w (nseq 7 false) (identity 7)) in
  [&& valid c, q \in branch_fiber c w pred0 pX, size tests == 5, normal_words c (map fst tests)
    & all (fun t => nth pI t.1 0 == pI) tests].
Proof. by vm_compute. Qed.

(* If each letter weighs at least a share of any other, then an error that changes the result and no check that is seen makes
   every decoder fail at least that share, to the power of its weight, as often as it succeeds. *)
Theorem unseen_error_keeps_failure B (w : B -> letter -> R) floor bs seen observables decoder e : (0 <= floor)%R ->
  (forall b a a', 0 <= w b a /\ floor * w b a <= w b a')%R -> size e = size bs -> all (commute e) seen -> has (pairing e) observables ->
  ((1 + floor ^ weight e) * success w bs seen observables decoder <= combined (rule_operations Exact) w bs predT)%R.
Proof. exact: Unseen.unseen_error. Qed.

(* Every transport has such an error on one block, its output. *)
Theorem output_error_is_unseen w output x z : output < size w -> nth pI w output = pI ->
  letter_pairing (nth pI x output) (nth pI z output) ->
  let e := single (size w) output (nth pI x output) in weight e = 1 /\ pairing e z /\ forall g, measured w g -> commute e g.
Proof. exact: Unseen.output_is_unseen. Qed.

(* ---- Two modules side by side. Each test has a part in the normalizer of each. ---- *)

Notation tests_both c c' tests :=
  (normal_words c [seq take (blocks c) t.1 | t <- tests] && normal_words c' [seq drop (blocks c) t.1 | t <- tests]).

(* Every measured check and every parity is constant on a pair of sectors. *)
Theorem parities_are_constant_on_pairs c c' r r' (tests : seq test) u u' :
  valid c -> valid c' -> tests_both c c' tests -> is_section c r -> is_section c' r' -> size u = blocks c ->
  passes tests (u ++ u') = passes tests (member c r (sector_of c r u) ++ member c' r' (sector_of c' r' u')).
Proof. by move=> ok ok' /andP[? ?]; apply: Lemmas.Decoding.pair_transfer. Qed.

(* On independent blocks and under either rule, the weight of all the errors in a pair of sectors is the product of the two sectors' weights. *)
Theorem pair_weight_is_product B (w : B -> letter -> R) rule c c' r r' bs bs' s s' : (forall b a, 0 <= w b a)%R ->
  let o := rule_operations rule in
  combined o w (bs ++ bs') (fun u => (sector_of c r (take (size bs) u) == s) && (sector_of c' r' (drop (size bs) u) == s'))
  = (sector_weight o w c r bs s * sector_weight o w c' r' bs' s')%R.
Proof. exact: (Lemmas.Decoding.rule_combined_cat _ _ _ (fun u => sector_of c r u == s) (fun u => sector_of c' r' u == s')). Qed.

(* On independent blocks and under the exact rule, the sum over pairs of sectors is the total weight of the errors that pass the tests, so the parity
   posterior is the true one. *)
Theorem pair_score_is_probability B (w : B -> letter -> R) c c' r r' bs bs' (tests : seq test) :
  valid c -> valid c' -> tests_both c c' tests -> is_section c r -> is_section c' r' -> size bs = blocks c ->
  pair_score w Exact c r bs c' r' bs' tests = combined (rule_operations Exact) w (bs ++ bs') (passes tests).
Proof. by move=> ok ok' /andP[? ?]; apply: Lemmas.Decoding.pair_exact. Qed.

(* The check YYYY and the parities ZZZZ and XZXZ of two triangles are such tests. *)
Example transversal_tests : let c := graph_code triangle in
  tests_both c c [:: (nseq 4 pY, false); (nseq 4 pZ, false); ([:: pX; pZ; pX; pZ], true)].
Proof. by []. Qed.
