(* The pure error of a syndrome. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Lattice Lemmas.Points.
Import GRing.Theory.
Local Open Scope ring_scope.

Lemma pure_error (R : realFieldType) N (J M : 'M[R]_N) (s : 'cV[R]_N) : symplectic_form J -> \det M != 0 ->
  let eta := (invmx (M *m J) *m s)^T in
  (forall i, sp J (row i M) eta = s i 0) /\
  forall x, (forall i, integer (sp J (row i M) x - s i 0)) <-> dual J (generated M) (x - eta).
Proof.
move=> ok full eta; have own i : sp J (row i M) eta = s i 0.
  by rewrite /sp trmxK -!row_mul mulKVmx ?mxE // unitmxE det_mulmx ok.2 mulr1 unitfE.
have E i x : sp J (row i M) x - s i 0 = - sp J (x - eta) (row i M) by rewrite -(spC ok) spDr spNr own.
split=> // x; split=> [H _ [a ->]|H i]; last by rewrite E; apply/integerN/H/generated_row.
rewrite /point mulmx_sum_row; elim/big_rec: _ => [|i y _ IH]; first by rewrite sp0r; apply: (@integer_nat R 0).
rewrite spDr spZr mxE; apply: integerD IH; apply: integerM; first exact: integer_Z.
by rewrite -[sp _ _ _]opprK -E; apply/integerN.
Qed.
