(* The search over masks gives the definition's counts and probabilities. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg zify.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Sectors Model.Reliability.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Elimination Lemmas.Branch.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.

(* The survey without its shortcut, over the k blocks from i on. *)
Fixpoint expansion T (no yes : T) (split : nat -> T -> T -> T) i k (p : seq bool -> bool) : T :=
  if k is k'.+1
  then split i (expansion no yes split i.+1 k' (p \o cons false)) (expansion no yes split i.+1 k' (p \o cons true))
  else if p [::] then yes else no.
Fixpoint masked (i : nat) (available : seq bool) (s : coset) : coset :=
  if available is b :: rest then masked i.+1 rest (if b then s else confine s i pI) else s.

Lemma eq_expansion T (no yes : T) split i k p q : (forall m, size m = k -> p m = q m) ->
  expansion no yes split i k p = expansion no yes split i k q.
Proof.
elim: k i p q => [|k IH] i p q e /=; first by rewrite e.
by congr split; apply: IH => m sm; apply: e; rewrite /= sm.
Qed.
Lemma masked_none i m : masked i m None = None. Proof. by elim: m i => // -[] m IH i /=. Qed.
Lemma suffice_some left : suffice left -> all isSome left.
Proof.
case: left => [|[xs|] [|[zs|] [|? ?]]] //; rewrite /suffice has_memberE => /hasP[x _ /hasP[o _]].
by rewrite /partners; case: ifP => // _; elim: (rem _ _).
Qed.
Lemma survey_expansion T (no yes : T) split i k left : (forall j, split j no no = no) ->
  survey no yes split (iota i k) left = expansion no yes split i k (fun m => suffice (map (masked i m) left)).
Proof.
move=> idle; have dead j l : expansion no yes split j l pred0 = no.
  by elim: l j => //= l IH j; rewrite IH.
elim: k i left => [|k IH] i left.
  by rewrite /= map_id; case: (suffice left) (@suffice_some left) => [->|_] //; case: ifP.
cbn [iota survey]; case: ifP => [gone|_]; last first.
  by rewrite !IH /=; congr split; apply: eq_expansion => m _; rewrite -map_comp.
rewrite -[LHS](dead i k.+1); apply: eq_expansion => m _; apply/esym/negbTE; apply: contra gone => /suffice_some.
by rewrite all_map; apply: sub_all => -[] //=; rewrite masked_none.
Qed.
Lemma maskedE pre m s : masked (size pre) m s
  = foldl (fun s i => if nth false (pre ++ m) i then s else confine s i pI) s (iota (size pre) (size m)).
Proof.
elim: m pre s => //= b m IH pre s.
by rewrite nth_cat ltnn subnn -cat_rcons -(size_rcons pre b) IH.
Qed.
Lemma maskedP n s l m : lists n s l -> lists n (masked 0 m s) (filter (supported m) l).
Proof.
rewrite (maskedE [::]) => /(confine_allP (nth false m) (fun=> pI) (iota 0 (size m)))/lists_filter; apply=> u _.
by apply: eq_all => i; rewrite orbb.
Qed.

Lemma nth_add_counts a b r : nth 0%Z (add_counts a b) r = (nth 0%Z a r + nth 0%Z b r)%Z.
Proof. by elim: a b r => [|x a IH] b [|r] //=; rewrite IH nth_behead. Qed.
Lemma expansion_counts i k p r : nth 0%Z (expansion [::] [:: 1%Z] join_counts i k p) r
  = Z.of_nat (count (fun m => p m && (count negb m == r)) (bitstrings k)).
Proof.
elim: k i p r => [|k IH] i p r /=; first by case: (p [::]); case: r => [|[|r]].
have shift a b : nth 0%Z (join_counts i a b) r = (nth 0%Z (0%Z :: a) r + nth 0%Z b r)%Z.
  by case: a => [|x a]; rewrite ?nth_add_counts //; case: (r) => [|[|?]].
rewrite shift IH count_cat !count_map Nat2Z.inj_add; congr (_ + _)%Z.
case: r {shift} => [|r]; last exact: IH.
by rewrite (@eq_count _ _ pred0) ?count_pred0 // => m; rewrite /= andbF.
Qed.
Lemma expansion_sum (R : comRingType) (chance : nat -> bool -> R) i k p :
  (expansion 0 1 (join_chances (Operations 0 1 +%R *%R) chance) i k p
   = \sum_(m <- bitstrings k | p m) \prod_(j < k) chance (i + j)%N (nth false m j))%R.
Proof.
elim: k i p => [|k IH] i p /=; first by rewrite big_cons big_nil big_ord0 addr0.
rewrite !IH /join_chances /= big_cat !big_map !mulr_sumr; congr (_ + _)%R; apply: eq_bigr => m _.
all: by rewrite big_ord_recl addn0; congr (_ * _)%R; apply: eq_bigr => j _; rewrite addSnnS.
Qed.

Section Valid.
Variable c : code.
Hypothesis ok : valid c.
Notation n := (blocks c).

Lemma suffice_accessible t m : suffice (map (masked 0 m) (needed_fibers c t)) = accessible c t m.
Proof.
have left a := maskedP m (fiber_cosetP ok a).
case: t => [a|]; cbn [needed_fibers map suffice accessible]; first by rewrite /= andbT (lists_some (left a)).
have partner x o : x \in fiber c pX -> o \in iota 0 n ->
    isSome (partners (masked 0 m (fiber_coset c pZ)) x o)
      = has (clash_only_at n o x) (filter (supported m) (fiber c pZ)).
  rewrite mem_iota => xF /andP[_ lt]; apply: lists_some (partnersP (left pZ) (fiber_size ok xF) lt _) => z.
  by rewrite mem_filter => /andP[_ /(fiber_pairing ok xF)].
rewrite has_memberE (eq_has_r (lists_mem (left pX))); apply/hasP/hasP => [[x]|[o oS /hasP[[x z]]]].
  rewrite mem_filter => /andP[mx xF]; rewrite (fiber_size ok xF) => /hasP[o oS]; rewrite partner // => /hasP[z].
  rewrite mem_filter => /andP[mz zF] cl; exists o => //; apply/hasP; exists (x, z); last exact/andP.
  by rewrite mem_pairs xF zF.
rewrite mem_pairs => /and3P[xF zF cl] /andP[mx mz]; exists x; first by rewrite mem_filter mx.
rewrite (fiber_size ok xF); apply/hasP; exists o; rewrite // partner //.
by apply/hasP; exists z; rewrite // mem_filter mz.
Qed.
Lemma is_accessibleE t m : is_accessible c t m = accessible c t m.
Proof. by rewrite -suffice_accessible; congr suffice; apply: eq_map => s; rewrite (maskedE [::]). Qed.
Lemma surveyE T (no yes : T) split t : (forall j, split j no no = no) ->
  survey no yes split (iota 0 n) (needed_fibers c t) = expansion no yes split 0 n (accessible c t).
Proof. by move=> idle; rewrite survey_expansion //; apply: eq_expansion => m _; apply: suffice_accessible. Qed.

Lemma accessibility_countsE t : accessibility_counts c t = mkseq (fun r => Z.of_nat (accessible_count c t r)) n.+1.
Proof. by rewrite /accessibility_counts surveyE //; apply: eq_mkseq => r; apply: expansion_counts. Qed.

Local Open Scope ring_scope.
Variable R : comRingType.
Definition ring_operations : operations R := Operations 0 1 +%R *%R.

Lemma reliabilityE t (chance : nat -> bool -> R) : reliability ring_operations c t chance
  = \sum_(m <- bitstrings n | accessible c t m) \prod_(i < n) chance i (nth false m i).
Proof. by rewrite /reliability surveyE ?expansion_sum // => j; rewrite /join_chances /= !mulr0 addr0. Qed.
Lemma reliability_polynomialE t (e : R) : reliability ring_operations c t (fun _ b => if b then 1 - e else e)
  = \sum_(r < n.+1) (accessible_count c t r)%:R * e ^+ r * (1 - e) ^+ (n - r).
Proof.
have term m : \prod_(i < size m) (if nth false m i then 1 - e else e)
  = e ^+ count negb m * (1 - e) ^+ (size m - count negb m).
  elim: m => [|b m IH]; first by rewrite big_ord0 mulr1.
  by rewrite big_ord_recl IH; case: b; rewrite /= ?subSS ?subSn ?count_size // exprS mulrA // (mulrC (1 - e)) -mulrA.
rewrite reliabilityE /accessible_count.
under [RHS]eq_bigr => r _ do rewrite -sum1_count natr_sum !mulr_suml big_mkcondr.
rewrite exchange_big /= big_seq_cond [RHS]big_seq_cond; apply: eq_bigr => m /andP[+ _].
rewrite mem_bitstrings => /eqP<-; rewrite term -big_mkcond /=.
by rewrite (big_pred1 (Ordinal (count_size negb m : (count negb m < (size m).+1)%N))) ?mul1r // => r; rewrite /= eq_sym.
Qed.
End Valid.

Lemma masks_total (R : comRingType) n (chance : nat -> bool -> R) : (forall i, chance i false + chance i true = 1)%R ->
  (\sum_(m <- bitstrings n) \prod_(i < n) chance i (nth false m i) = 1)%R.
Proof.
elim: n chance => [|n IH] chance one /=; first by rewrite big_seq1 big_ord0.
rewrite big_cat !big_map /= -[RHS](one 0); congr (_ + _)%R; under eq_bigr do rewrite big_ord_recl /=.
all: by rewrite -mulr_sumr (IH (fun i => chance i.+1)) ?mulr1.
Qed.
