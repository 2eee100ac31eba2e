(* The compiled lattice of a code of any number of qubits, given by its checks alone (COMPILE-4, CODE-13). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq ssralg ssrnum matrix.
From GraphGKP Require Import Model.Pauli Model.Code Model.Lattice.
From GraphGKP Require Lemmas.Pauli Lemmas.Code Lemmas.Points Lemmas.Lift Lemmas.Layout.
Local Open Scope ring_scope.

Section Checks.
Variables (R : realFieldType) (t : layout R) (gs : seq word).
Notation P := (register_of t).
Notation n := (qubits P).
Hypotheses (blocks_ok : well_formed t) (sizes : all (fun g => size g == n) gs).
Let facts := Layout.layout_geometric blocks_ok.

(* The compiled lattice is the pullback of the checks' span. *)
Theorem any_code_decomposition x : compiled P gs x <-> exists2 s, s \in span n gs & in_class P s x.
Proof. exact: (Lift.compiled_span facts). Qed.

(* With n - k independent checks it has a basis, and each of its bases has |det M| = 2^k. *)
Theorem any_code_determinant k : uniq (span n gs) -> (k + size gs)%N = n -> has_determinant (compiled P gs) (2%:R ^+ k).
Proof.
move=> /(Lift.pullback_det facts sizes) + count; rewrite -{2}count GRing.exprD GRing.mulfK ?Lift.two_power_neq0 //.
by apply: Points.eq_determinant => x; apply: any_code_decomposition.
Qed.

(* Its dual is the pullback of the words that commute with every check. *)
Theorem any_code_dual x : dual (form P) (compiled P gs) x <-> exists u, [/\ size u = n, all (commute u) gs & in_class P u x].
Proof. by apply: (Lift.compiled_dual facts) => g /(allP sizes) /eqP. Qed.
End Checks.

(* The checks XXXX and ZZZZ on four blocks meet those hypotheses. *)
Example iceberg_checks : let gs := [:: nseq 4 pX; nseq 4 pZ] in all (fun g => size g == 4%N) gs && uniq (span 4 gs).
Proof. by []. Qed.
