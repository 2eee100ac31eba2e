(* The sector recursion equals its definition, in any order and by any plan. *)
From Coq Require Import Permutation.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Sectors Lemmas.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma size_key_add s k : size (key_add s k) = size k.
Proof. by elim: k s => //= b k IH s; rewrite IH. Qed.
Lemma key_addK s : involutive (key_add s).
Proof. by move=> k; elim: k s => //= b k IH s; rewrite IH addKb. Qed.
Lemma key_addCA s t k : key_add s (key_add t k) = key_add t (key_add s k).
Proof. by elim: k s t => //= b k IH s t; rewrite IH addbCA. Qed.
Lemma key_addA s j k : size j = size k -> key_add (key_add s j) k = key_add j (key_add s k).
Proof. by elim: k s j => [|b k IH] s [|c j] //= [/IH ->]; rewrite addbCA addbA. Qed.
Lemma key_addC j k : size j = size k -> key_add j k = key_add k j.
Proof. by elim: k j => [|b k IH] [|c j] //= [/IH ->]; rewrite addbC. Qed.
Lemma key_add0 m k : key_add (nseq m false) k = k.
Proof. by elim: k m => //= b k IH [|m] /=; rewrite ?(IH 0) ?IH. Qed.
Lemma lookup_absent W (o : operations W) k : lookup o Absent k = w_zero o.
Proof. by elim: k. Qed.
Lemma lookup_cons W (o : operations W) t b k : lookup o t (b :: k) = lookup o (subtable t b) k.
Proof. by []. Qed.

Section Semiring.
Variables (W : Type) (o : operations W) (laws : commutative_semiring o).
Variables (m : nat) (L : Type) (key : L -> seq bool) (weight : L -> W).
Local Notation "a + b" := (w_add o a b).
Local Notation "a * b" := (w_mul o a b).
Local Notation sum := (add_all o).
Local Notation defined := (defined_weight o m key weight).

Let addw0 a : a + w_zero o = a. Proof. by rewrite (w_addC laws) (w_add0 laws). Qed.
Let mulw0 a : a * w_zero o = w_zero o. Proof. by rewrite (w_mulC laws) (w_mul0 laws). Qed.

Lemma add_all_cat s t : sum (s ++ t) = sum s + sum t.
Proof. by elim: s => [|a s IH] /=; rewrite ?(w_add0 laws) // IH (w_addA laws). Qed.
Lemma add_all_scale T a (f : T -> W) s : a * sum (map f s) = sum [seq a * f x | x <- s].
Proof. by elim: s => //= x s <-; rewrite !(w_mulC laws a) (w_mulD laws). Qed.
Lemma add_all_swap S T (f : S -> T -> W) s t :
  sum [seq sum [seq f x y | y <- t] | x <- s] = sum [seq sum [seq f x y | x <- s] | y <- t].
Proof.
elim: s => [|x s /= ->]; elim: t => //= y t <-; rewrite (w_add0 laws) || rewrite -!(w_addA laws) //; first by [].
by congr (_ + _); rewrite !(w_addA laws); congr (_ + _); apply: (w_addC laws).
Qed.

Lemma lookup_moved s w t k : lookup o (moved o s w t) k = w * lookup o t (key_add s k).
Proof.
elim: t s k => [|v|l IHl r IHr] s k; first by rewrite !lookup_absent.
  by case: k => // b k; rewrite /= !lookup_cons !lookup_absent.
case: k => [|b k] /=; first by case: (head _ _); rewrite /lookup /=.
by case: (head _ _); case: b; rewrite !lookup_cons /=.
Qed.

Lemma lookup_merged t t' k : lookup o (merged o (size k) t t') k = lookup o t k + lookup o t' k.
Proof.
elim: k t t' => [|b k IH] t t'.
  by case: t t' => [|v|l r] [|v'|l' r']; rewrite /lookup /= ?addw0 ?(w_add0 laws).
case: t t' => [|v|l r] [|v'|l' r']; rewrite ?lookup_absent ?addw0 ?(w_add0 laws) //;
  by case: b; rewrite !lookup_cons -IH.
Qed.

Lemma lookup_next f t k : size k = m ->
  lookup o (next_table o m key weight f t) k = sum [seq weight e * lookup o t (key_add (key e) k) | e <- f].
Proof. by move=> <-; elim: f => [|e f IH] /=; rewrite ?lookup_absent // lookup_merged lookup_moved IH. Qed.

Lemma defined_cons f fs k : defined (f :: fs) k = sum [seq weight e * defined fs (key_add (key e) k) | e <- f].
Proof.
rewrite /defined_weight /=; elim: f => //= e f <-; rewrite filter_cat map_cat add_all_cat; congr (_ + _).
rewrite add_all_scale filter_map -map_comp; congr (sum (map _ _)); apply: eq_filter => u /=.
exact: (inv_eq (key_addK _)).
Qed.

Lemma recursion_is_definition fs k : size k = m -> lookup o (sector_table o m key weight fs) k = defined fs k.
Proof.
elim: fs k => [|f fs IH] k Hk.
  rewrite /defined_weight /= -Hk; elim: k {Hk} => [|[] k IH] /=; first by rewrite addw0.
    by rewrite lookup_cons lookup_absent.
  by rewrite lookup_cons IH eqseq_cons /=; case: ifP.
rewrite /= lookup_next // defined_cons; congr sum; apply: eq_map => e.
by rewrite IH // size_key_add.
Qed.

Lemma defined_perm fs fs' : Permutation fs fs' -> defined fs =1 defined fs'.
Proof.
elim=> {fs fs'} [//|f fs fs' _ IH|f g fs|a b c _ H _ H'] k; last by rewrite H.
  by rewrite !defined_cons; congr sum; apply: eq_map => e; rewrite IH.
rewrite !defined_cons; under eq_map do rewrite defined_cons add_all_scale.
rewrite add_all_swap; congr sum; apply: eq_map => e; rewrite defined_cons add_all_scale; congr sum.
by apply: eq_map => e'; rewrite key_addCA !(w_mulA laws) (w_mulC laws (weight e)).
Qed.

Lemma recursion_perm fs fs' k : Permutation fs fs' -> size k = m ->
  lookup o (sector_table o m key weight fs) k = lookup o (sector_table o m key weight fs') k.
Proof. by move=> H Hk; rewrite !recursion_is_definition // (defined_perm H). Qed.

Lemma add_all_filter T (P : pred T) (f : T -> W) s :
  sum [seq f x | x <- s & P x] = sum [seq if P x then f x else w_zero o | x <- s].
Proof. by elim: s => //= x s <-; case: (P x); rewrite ?(w_add0 laws). Qed.
Lemma add_all_perm (T : eqType) (f : T -> W) s t : perm_eq s t -> sum (map f s) = sum (map f t).
Proof.
apply: (catCA_perm_subst (F := fun s => sum (map f s))) => a b c.
by rewrite !map_cat !add_all_cat !(w_addA laws); congr (_ + _); apply: (w_addC laws).
Qed.
Lemma add_all_zero T (s : seq T) : sum [seq w_zero o | _ <- s] = w_zero o.
Proof. by elim: s => //= _ s ->. Qed.
Lemma add_all_pick (T : eqType) (f : T -> W) s y : uniq s -> y \in s ->
  sum [seq if y == x then f x else w_zero o | x <- s] = f y.
Proof.
by move=> U H; rewrite -add_all_filter (eq_filter (eq_sym y)) (filter_pred1_uniq U H) /= addw0.
Qed.

Lemma defined_nil k : defined [::] k = if nseq m false == k then w_one o else w_zero o.
Proof. by rewrite /defined_weight /=; case: ifP => //= _. Qed.

Lemma defined_cat fs gs k : size k = m ->
  defined (fs ++ gs) k = sum [seq defined fs j * defined gs (key_add j k) | j <- bitstrings m].
Proof.
elim: fs k => [|f fs IH] k Hk.
  rewrite -{1}(key_add0 m k) -(@add_all_pick _ (fun j => defined gs (key_add j k)) (bitstrings m));
    rewrite ?uniq_bitstrings ?mem_bitstrings ?size_nseq //.
  by congr sum; apply: eq_map => j; rewrite defined_nil; case: ifP; rewrite ?(w_mul1 laws) ?(w_mul0 laws).
rewrite cat_cons defined_cons; under [in RHS]eq_map do rewrite defined_cons (w_mulC laws) add_all_scale.
rewrite add_all_swap; congr sum; apply: eq_map => e; rewrite IH ?size_key_add // add_all_scale.
have /add_all_perm -> : perm_eq (bitstrings m) (map (key_add (key e)) (bitstrings m)).
  have inj := can_inj (key_addK (key e)); apply: uniq_perm; rewrite ?(map_inj_uniq inj) ?uniq_bitstrings // => j.
  by rewrite -{2}(key_addK (key e) j) (mem_map inj) !mem_bitstrings size_key_add.
rewrite -map_comp; congr sum; apply/eq_in_map => j; rewrite mem_bitstrings => /eqP Hj /=.
by rewrite key_addA ?size_key_add ?Hj // key_addK (w_mulA laws) (w_mulC laws).
Qed.

Lemma unreached fs k : ~~ reaches m key fs k -> defined fs k = w_zero o.
Proof.
elim: fs k => [|f fs IH] k /=; first by rewrite defined_nil eq_sym => /negbTE ->.
by rewrite defined_cons; elim: f => //= e f IHf /norP[/IH -> /IHf ->]; rewrite mulw0.
Qed.
Lemma reaches_cat fs gs j k : size j = size k ->
  reaches m key fs j -> reaches m key gs (key_add j k) -> reaches m key (fs ++ gs) k.
Proof.
elim: fs j k => [|f fs IH] j k E /=; first by move/eqP->; rewrite key_add0.
move=> + H; apply: sub_has => e /IH; apply; rewrite ?key_addA ?size_key_add ?key_addK //.
Qed.

Lemma plan_invariant p wanted k : drops_safely m key wanted p -> size k = m ->
  (reaches m key (factors_of p) k -> wanted k) -> planned_weight o m key weight p k = defined (factors_of p) k.
Proof.
elim: p wanted k => [f|p IHp q IHq|keep p IH] wanted k /=.
- move=> _ _ _; rewrite defined_cons add_all_filter; congr sum; apply: eq_map => e.
  by rewrite defined_nil eq_sym; case: ifP; rewrite ?mulw0 // (w_mulC laws) (w_mul1 laws).
- move=> [/IHp {}IHp /IHq {}IHq] Hk H; rewrite defined_cat //; congr sum; apply/eq_in_map => j.
  rewrite mem_bitstrings => /eqP Hj; have E : size j = size k by rewrite Hk.
  case P: (reaches m key (factors_of p) j); last by rewrite IHp ?P // unreached ?P // !(w_mul0 laws).
  case Q: (reaches m key (factors_of q) (key_add j k)); last first.
    by rewrite IHq ?size_key_add ?Q // (unreached (negbT Q)) !mulw0.
  have Wk := H (reaches_cat E P Q); rewrite IHp ?IHq ?size_key_add // => _; exists k; split=> //.
  by rewrite (key_addC E) key_addC ?size_key_add // key_addK.
- move=> [K /IH {}IH] Hk H; case: ifP => [_|N]; first exact: IH.
  by rewrite unreached //; apply/negP => R; rewrite (K k Hk (H R) R) in N.
Qed.

Lemma plan_is_definition p wanted fs k : Permutation (factors_of p) fs -> drops_safely m key wanted p ->
  size k = m -> wanted k -> planned_weight o m key weight p k = defined fs k.
Proof. by move=> /defined_perm <- H Hk Wk; apply: plan_invariant H Hk _. Qed.
End Semiring.

(* A relation that the operations respect is respected by the recursion and by the definition. *)
Section Related.
Variables (A B : Type) (a : operations A) (b : operations B) (R : A -> B -> Prop).
Hypotheses (R0 : R (w_zero a) (w_zero b)) (R1 : R (w_one a) (w_one b)).
Hypothesis Radd : forall x y x' y', R x x' -> R y y' -> R (w_add a x y) (w_add b x' y').
Hypothesis Rmul : forall x y x' y', R x x' -> R y y' -> R (w_mul a x y) (w_mul b x' y').
Variables (m : nat) (L : Type) (key : L -> seq bool) (wa : L -> A) (wb : L -> B) (Rw : forall e, R (wa e) (wb e)).

Inductive alike : table A -> table B -> Prop :=
| alike_absent : alike Absent Absent
| alike_entry x y : R x y -> alike (Entry x) (Entry y)
| alike_fork l r l' r' : alike l l' -> alike r r' -> alike (Fork l r) (Fork l' r').
Local Hint Constructors alike : core.

Lemma related_recursion fs k : R (lookup a (sector_table a m key wa fs) k) (lookup b (sector_table b m key wb fs) k).
Proof.
have look t t' : alike t t' -> R (lookup a t k) (lookup b t' k).
  by elim: k t t' => [|c k IH] t t' [] // *; rewrite !lookup_cons; apply: IH => //=; case: c.
have merge n t t' s s' : alike t t' -> alike s s' -> alike (merged a n t s) (merged b n t' s').
  by elim: n t t' s s' => [|n IH] t t' s s' [|? ? ?|? ? ? ? ? ?] [|? ? ?|? ? ? ? ? ?] /=; auto.
apply: look; elim: fs => [|f fs IH] /=; first by elim: (m) => /=; auto.
elim: f => //= e f; apply: merge; elim: IH (key e) => /=; auto.
by move=> l r l' r' _ Hl _ Hr s; case: ifP; auto.
Qed.
End Related.

Lemma plan_instance : let f := [:: [:: false; false]; [:: false; true]] in let g := [:: [:: false; false]; [:: true; true]] in
  drops_safely 2 id (fun k => head false k) (Merge (Factor f) (Drop (head false) (Factor g))).
Proof. by split=> //; split=> // -[|[] [|[] [|? ?]]] // _ [[|[] [|[] [|? ?]]] []]. Qed.
