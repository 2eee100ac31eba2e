(* Growing a pattern keeps its letters and leaves its output alone, so it still performs its task. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Reliability Model.Policy.
From GraphGKP Require Import Model.Greedy Lemmas.Pauli Lemmas.Code Lemmas.Elimination Lemmas.Branch.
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

Lemma size_grow rounds gs w : size (grow rounds gs w) = size w.
Proof.
elim: rounds gs w => //= r IH gs w; rewrite IH; move: (filter (meets w) gs) => l; elim: l w => //= g l IHl w.
by rewrite IHl /absorb; case: ifP; rewrite ?size_mkseq.
Qed.
Lemma grown_keeps c flags q i : allowed flags q -> occupied (nth pI q.1 i) || (q.2 == Some i) ->
  nth pI (less_refused flags (grown c q)).1 i = nth pI q.1 i.
Proof.
case/andP=> /allP letters _ kept; rewrite nth_less_refused grow_keeps; last first.
  by case/orP: kept => [->|/eqP->] //; rewrite filter_all orbT.
case E: (occupied (nth pI q.1 i)); last by case: (nth _ _ _) E => [[] []] //; rewrite if_same.
by rewrite (implyP (letters i _)) // mem_iota; case: ltnP E => // ge; rewrite nth_default.
Qed.
Lemma compatible_more (w w' : word) free u : size w' = size w ->
  (forall i, occupied (nth pI w i) -> nth pI w' i = nth pI w i) -> compatible w free u -> compatible w' free u.
Proof.
rewrite /compatible => -> same; apply: sub_all => i; case E: (occupied (nth pI w i)); first by rewrite same.
by case: (nth _ w _) E => [[] []] // _; rewrite orbb => /orP[]->; rewrite ?orbT.
Qed.

Section Valid.
Variable c : code.
Hypothesis ok : valid c.

Lemma bare_performs t q : q \in bare_patterns c t -> performs c t q.
Proof.
case: t => [a /mapP[u uF ->]|/allpairsPdep[o [[x z] [/[!mem_iota] /andP[_ lt] pair ->]]]].
  by rewrite /performs (fiber_size ok uF) eqxx; apply/hasP; exists u => //; apply/allP => i _; rewrite eqxx !orbT.
move: (pair); rewrite mem_pairs => /and3P[/(fiber_size ok) sx _ /allP cl].
rewrite /performs /pair_pattern; cbn [fst snd]; rewrite size_mkseq sx nth_mkseq // !eqxx lt; apply/hasP.
exists (x, z); rewrite // -all_predI size_mkseq; apply/allP => i iS; move: (cl i iS); rewrite mem_iota in iS.
by rewrite /= nth_mkseq //; case: (i == o) => //; move: (nth _ x _) (nth _ z _) => a b; letters.
Qed.
Lemma performed_performs t p : size p.1 = blocks c -> performed c t p.1 = Some p -> performs c t p.
Proof.
case: p => w o; cbn [fst] => sw; rewrite /performs sw eqxx /performed; case: t => [a|].
  by have := lists_some (branch_cosetP ok w (fun _ => false) a); case: branch_coset => // s + [<-].
move: (transport_ofP ok sw); case: transport_of => [[[o' x] z]|] // /and5P[lt wo pair cx cz] [<-].
by apply/and4P; split=> //; apply/hasP; exists (x, z) => //; apply/andP.
Qed.
Lemma size_plan t : size (plan c t).1 = blocks c.
Proof.
rewrite size_grow; case: t => [a|]; first exact: logical_size.
suff : size (plan_pair c).1 = blocks c by case: plan_pair => x z; rewrite size_mkseq.
have own := logical_size ok pX; rewrite /plan_pair; case: ifP => // _; case: transport_of => [[[o x] z]|] //.
by rewrite /smallest; case: foldr => [[u l]|]; rewrite ?size_mkseq ?size_identity.
Qed.

Lemma greedyP t flags minimal : (forall q, minimal tt = Some q -> q \in bare_patterns c t /\ allowed flags q) ->
  if greedy c t flags minimal is Some p then allowed flags p /\ performs c t p else minimal tt = None.
Proof.
rewrite /greedy /surviving; case: ifP => [/andP[ap /eqP does] _|_].
  by split=> //; apply: performed_performs does; rewrite size_mkseq size_plan.
case: (minimal tt) => // q /(_ q erefl)[/bare_performs/andP[sq does] aq]; split.
  case/andP: aq => _ whole; apply/andP; split=> //; apply/allP => i _; rewrite nth_less_refused.
  by case: ifP => // ->; apply: implybT.
have := grown_keeps c aq; have : size (less_refused flags (grown c q)).1 = size q.1 by rewrite size_mkseq size_grow.
rewrite /performs -[(less_refused _ _).2]/q.2; move: (less_refused _ _).1 => w sw same; rewrite sw sq.
have more free u : compatible q.1 free u -> compatible w free u.
  by apply: compatible_more sw _ => i oi; rewrite same ?oi.
case: t (q.2) does same => [a|] [o|] //; first by move=> + _; apply: sub_has => u /more.
case/and3P=> -> qo pairs ->; rewrite ?eqxx ?orbT // qo.
by apply: sub_has pairs => -[x z] /andP[/more-> /more].
Qed.
End Valid.
