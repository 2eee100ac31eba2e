(* Elimination keeps exactly the members that a filter keeps. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Elimination Lemmas.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.

(* The coset s lists the words l, of n letters, in some order. *)
Definition lists n (s : coset) (l : seq word) : Prop :=
  (if s is Some (o, gs) then sized n (o :: gs) else true) /\ perm_eq (members s) l.

Lemma translatesD g o gs : translates (add g o) gs = map (add g) (translates o gs).
Proof.
by elim: gs => //= h gs ->; rewrite map_cat -!map_comp; congr cat; apply: eq_map => u /=; rewrite addCA.
Qed.
Lemma translates_span n o gs : size o = n -> translates o gs = map (add o) (span n gs).
Proof.
move=> so; rewrite -{1}(addw1 so) translatesD; congr map.
by elim: gs => // g gs IH; rewrite span_cons -IH.
Qed.
Lemma translates_size n o gs u : sized n (o :: gs) -> u \in translates o gs -> size u = n.
Proof.
by case/andP=> /eqP so sg; rewrite (translates_span _ so) => /mapP[v /(span_size sg) sv ->]; apply: size_add.
Qed.
Lemma offset_member o gs : o \in translates o gs.
Proof. by elim: gs => [|g gs IH] /=; rewrite ?mem_cat ?IH ?inE. Qed.

Section Eliminate.
Variables (n : nat) (f : word -> bool).
Hypothesis linear : forall u v, f (add u v) = f u (+) f v.

Lemma cleared_translates g o gs : sized n [:: g, o & gs] ->
  let cleared h := if f h then add g h else h in
  translates (cleared o) (map cleared gs) = map cleared (translates o gs).
Proof.
case/and3P=> /eqP sg so + cleared; elim: gs => //= h gs IH /andP[/eqP sh sgs].
rewrite IH // map_cat -!map_comp; congr cat; apply/eq_in_map => u /(@translates_size n) su.
rewrite /= /cleared linear; case: (f h); case: (f u) => //=; [|by rewrite addA|by rewrite addCA].
by rewrite -addA (addCA h) (addK sg) // (size_add sh) // su //= so.
Qed.
Lemma eliminateP o gs : sized n (o :: gs) -> lists n (eliminate f o gs) [seq u <- translates o gs | ~~ f u].
Proof.
case/andP=> so; elim: gs => [|g gs IH] /=; first by case: (f o); split; rewrite //= so.
case/andP=> sg sgs; rewrite filter_cat filter_map; case: ifP => fg; last first.
  rewrite (@eq_filter _ (preim _ _) (fun u => ~~ f u)); last by move=> u; rewrite /= linear fg.
  case: (IH sgs); case: eliminate => [[m kept]|] /=; last by move=> _; rewrite perm_sym => /perm_nilP->.
  by case/andP=> sm sk p; split; rewrite /= ?sm ?sg // perm_cat // perm_map.
split.
  have keeps h : size h == n -> size (if f h then add g h else h) == n.
    by case: ifP => // _ /eqP sh; rewrite (size_add (eqP sg)).
  by rewrite /= keeps // all_map; apply: sub_all sgs.
rewrite /= cleared_translates /= ?sg ?so //; elim: (translates o gs) => //= u l p.
rewrite linear fg; case: (f u); rewrite /= ?perm_cons //.
by rewrite perm_sym -cat1s perm_catCA /= perm_cons perm_sym.
Qed.
End Eliminate.

Lemma lists_filter n s l p q : lists n s (filter p l) -> {in l, p =1 q} -> lists n s (filter q l).
Proof. by move=> + /eq_in_filter<-. Qed.
Lemma restrictP n s l i a : lists n s l -> lists n (restrict s i a) [seq u <- l | ~~ letter_pairing a (nth pI u i)].
Proof.
case: s => [[o gs]|] [sz p] /=; last by move: p; rewrite perm_sym => /perm_nilP->.
case: ifP => [_|]; last by case: a => [[] []] //; rewrite (@eq_filter _ _ predT) ?filter_predT.
have [|sz' p'] := @eliminateP n (fun u => letter_pairing a (nth pI u i)) _ o gs sz.
  by move=> u v; rewrite nth_add; move: (nth _ u _) (nth _ v _) => x y; letters.
by split=> //; apply: perm_trans p' (perm_filter _ p).
Qed.
Lemma confineP n s l i a : lists n s l -> lists n (confine s i a) [seq u <- l
  | (nth pI u i == pI) || (nth pI u i == a)].
Proof.
rewrite /confine; case: ifP => oa.
  by move/(restrictP i a)/lists_filter; apply=> u _; move: (nth _ u _) => x; letters.
move/(restrictP i pX)/(restrictP i pZ); rewrite -filter_predI => /lists_filter; apply=> u _ /=.
by move: (nth _ u _) => x; letters.
Qed.
Lemma foldlP n (step : coset -> nat -> coset) (p : nat -> word -> bool) indices :
  (forall s l i, lists n s l -> lists n (step s i) (filter (p i) l)) ->
  forall s l, lists n s l -> lists n (foldl step s indices) [seq u <- l | all (p^~ u) indices].
Proof.
move=> H; elim: indices => [|i rest IH] s l /=; first by rewrite filter_predT.
by move/(H _ _ i)/IH; rewrite -filter_predI => /lists_filter; apply=> u _; rewrite /= andbC.
Qed.
Lemma confine_allP n (free : nat -> bool) (a : nat -> letter) indices s l : lists n s l ->
  lists n (foldl (fun s i => if free i then s else confine s i (a i)) s indices)
          [seq u <- l | all (fun i => [|| free i, nth pI u i == pI | nth pI u i == a i]) indices].
Proof.
apply: (@foldlP n _ (fun i u => [|| free i, nth pI u i == pI | nth pI u i == a i])) => {}s {}l i.
by case: (free i); [rewrite filter_predT | apply: confineP].
Qed.

Lemma fold_membersE T (step : word -> T -> T) s start : fold_members step s start = foldr step start (members s).
Proof.
by case: s => [[o gs]|] //=; elim: gs o start => //= g gs IH o start; rewrite !IH foldr_cat translatesD.
Qed.
Lemma has_memberE p s : has_member p s = has p (members s).
Proof.
case: s => [[o gs]|] //=; elim: gs o => [|g gs IH] o /=; first by rewrite orbF.
by rewrite !IH has_cat translatesD.
Qed.
Lemma lists_mem n s l : lists n s l -> members s =i l. Proof. by case=> _ /perm_mem. Qed.
Lemma lists_some n s l p : lists n s (filter p l) -> isSome s = has p l.
Proof.
rewrite has_count -size_filter => -[_ /perm_size<-]; case: s => [[o gs]|] //=.
by case: translates (offset_member o gs).
Qed.
Lemma lists_cardinal n s l : lists n s l -> cardinal s = Z.of_nat (size l).
Proof.
case=> _ /perm_size<-; case: s => [[o gs]|] //; rewrite /cardinal /members; elim: gs => // g gs IH.
rewrite [size (g :: gs)]/= Nat2Z.inj_succ (Z.pow_succ_r _ _ (Zle_0_nat _)) IH [translates _ (_ :: _)]/=.
by rewrite size_cat size_map Nat2Z.inj_add Z.add_diag.
Qed.
