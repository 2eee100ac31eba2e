(* Growing a pattern keeps its letters, and leaves its output alone. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Reliability Model.Policy Model.Greedy.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma absorb_keeps i w (g : word) : occupied (nth pI w i) || (nth pI g i == pI) -> nth pI (absorb w g) i = nth pI w i.
Proof.
rewrite /absorb; case: ifP => // _; case: (ltnP i (size w)) => [lt|ge _]; last by rewrite !nth_default ?size_mkseq.
by rewrite nth_mkseq //; case: (nth _ w _) => [[] []] //= /eqP.
Qed.
Lemma grow_keeps i rounds gs w : occupied (nth pI w i) || all (fun g : word => nth pI g i == pI) gs ->
  nth pI (grow rounds gs w) i = nth pI w i.
Proof.
have fewer (p : pred word) l o : o || all (fun g : word => nth pI g i == pI) l ->
    o || all (fun g : word => nth pI g i == pI) (filter p l).
  by case: o => //=; rewrite all_filter; apply: sub_all => g /=->; rewrite implybT.
have round l v : occupied (nth pI v i) || all (fun g : word => nth pI g i == pI) l ->
    nth pI (foldl absorb v l) i = nth pI v i.
  by elim: l v => //= g l IH v; rewrite orb_andr => /andP[/absorb_keeps same rest]; rewrite IH same.
by elim: rounds gs w => //= r IH gs w fine; rewrite IH round ?fewer.
Qed.
Lemma nth_less_refused flags p i :
  nth pI (less_refused flags p).1 i = if flags i (nth pI p.1 i) then nth pI p.1 i else pI.
Proof.
by case: (ltnP i (size p.1)) => [lt|ge]; [rewrite nth_mkseq | rewrite !nth_default ?size_mkseq ?if_same].
Qed.

Lemma greedyP c t flags minimal : (forall q, minimal tt = Some q -> allowed flags q) ->
  if greedy c t flags minimal is Some p
  then allowed flags p /\ (performed c t p.1 = Some p \/ exists2 q, minimal tt = Some q & extends p q)
  else minimal tt = None.
Proof.
rewrite /greedy /surviving; case: ifP => [/andP[ap /eqP]|_]; first by split; [|left].
case: (minimal tt) => // q /(_ q erefl)/andP[/allP letters whole]; split.
  apply/andP; split=> //; apply/allP => i _; rewrite nth_less_refused.
  by case: ifP => // ->; apply: implybT.
right; exists q => //; split=> // i kept; rewrite nth_less_refused grow_keeps; last first.
  by case/orP: kept => [->|/eqP->] //; rewrite filter_all orbT.
case E: (occupied (nth pI q.1 i)); last by case: (nth _ _ _) E => [[] []] //; rewrite if_same.
rewrite (implyP (letters i _)) // mem_iota; case: ltnP E => // ge; by rewrite nth_default.
Qed.
