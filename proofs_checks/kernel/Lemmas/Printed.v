(* The paper's printed counts and polynomials, by computation. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Reliability Lemmas.Graph Lemmas.Reliability.

Lemma cube_valid : valid (graph_code cube). Proof. exact/graph_code_valid/edges_progenitor. Qed.
Lemma pentagon_valid : valid (graph_code decorated_pentagon). Proof. exact/graph_code_valid/edges_progenitor. Qed.
Lemma countsE c t : valid c -> mkseq (accessible_count c t) (blocks c).+1 = map Z.to_nat (accessibility_counts c t).
Proof. by move=> ok; rewrite accessibility_countsE // /mkseq -map_comp; apply: eq_map => r; rewrite /= Nat2Z.id. Qed.

Lemma cube_counts a : a != pI -> mkseq (accessible_count (graph_code cube) (Measure a)) 8
  = [:: 1; 7; 21; 28; 7; 0; 0; 0].
Proof. by rewrite (countsE _ _ cube_valid); case: a => [[] []]; vm_compute. Qed.
Lemma pentagon_counts :
  let c := graph_code decorated_pentagon in
  [/\ sumn (mkseq (fun o => size (teleportation_pairs c o)) 5) = 148,
      mkseq (accessible_count c Transport) 6 = [:: 1; 5; 5; 0; 0; 0]
    & [seq mask (map negb m) (iota 1 5) | m <- bitstrings 5 & (count negb m == 2) && accessible c Transport m]
      = [:: [:: 1; 2]; [:: 1; 3]; [:: 1; 5]; [:: 2; 5]; [:: 3; 5]]].
Proof.
cbv zeta; rewrite (countsE _ _ pentagon_valid).
by under eq_filter do rewrite -(is_accessibleE pentagon_valid); vm_compute.
Qed.

Local Open Scope ring_scope.
Lemma polynomial_of_counts c t counts (R : comRingType) (e : R) :
  valid c -> mkseq (accessible_count c t) (blocks c).+1 = counts ->
  reliability (ring_operations R) c t (fun _ b => if b then 1 - e else e)
  = \sum_(0 <= r < (blocks c).+1) (nth 0%N counts r)%:R * e ^+ r * (1 - e) ^+ (blocks c - r).
Proof. by move=> ok <-; rewrite reliability_polynomialE // big_mkord; apply: eq_bigr => r _; rewrite nth_mkseq. Qed.
Lemma cube_polynomial (R : comRingType) (e : R) a : a != pI ->
  reliability (ring_operations R) (graph_code cube) (Measure a) (fun _ b => if b then 1 - e else e)
  = 1 - 7%:R * e ^+ 3 + 21%:R * e ^+ 5 - 21%:R * e ^+ 6 + 6%:R * e ^+ 7.
Proof.
move=> logical; rewrite (polynomial_of_counts _ _ _ _ _ cube_valid (cube_counts _ logical)) unlock /= !subnE /=.
by ring.
Qed.
Lemma pentagon_polynomial (R : comRingType) (e : R) :
  reliability (ring_operations R) (graph_code decorated_pentagon) Transport (fun _ b => if b then 1 - e else e)
  = 1 - 5%:R * e ^+ 2 + 5%:R * e ^+ 3 - e ^+ 5.
Proof.
have [_ counts _] := pentagon_counts; rewrite (polynomial_of_counts _ _ _ _ _ pentagon_valid counts) unlock /= !subnE
  /=.
by ring.
Qed.
