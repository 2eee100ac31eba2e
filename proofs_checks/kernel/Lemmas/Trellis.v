(* The trellis, in any order of the blocks, meets the definitions that list every word. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq path fintype bigop ssralg zify.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Decoding Model.Reliability.
From GraphGKP Require Import Model.Policy Model.Layers Model.Trellis.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Branch Lemmas.Reliability Lemmas.Policy Lemmas.Layers.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma mem_four a : a \in four_letters. Proof. by letters. Qed.
Lemma afterK letters a : involutive (after letters a).
Proof. by elim: letters => // g letters IH [|b s] //=; rewrite IH addbK. Qed.
Lemma mem_as_set states : as_set states =i states.
Proof.
move=> t; rewrite -(mem_sort state_order states) /as_set; elim: sort => //= s l; set rest := foldr _ _ _.
rewrite inE => <-; case: ifP => //; case: rest => // s' rest /eqP[->]; rewrite inE; by case: eqP.
Qed.

(* Here a word is a function from blocks to letters. *)
Definition changed (f : nat -> letter) i a j := if j == i then a else f j.
Lemma changed_at f i a : changed f i a i = a. Proof. by rewrite /changed eqxx. Qed.
Lemma changed_off f i a (rest : seq nat) : i \notin rest -> {in rest, changed f i a =1 f}.
Proof. by move=> out j jr; rewrite /changed; case: eqP out => // <-; rewrite jr. Qed.

Section Probes.
Variable gs : seq word.
Definition partial (indices : seq nat) (f : nat -> letter) : state :=
  [seq odd (count (fun i => letter_pairing (nth pI g i) (f i)) indices) | g <- gs].

Lemma eq_partial indices f f' : {in indices, f =1 f'} -> partial indices f = partial indices f'.
Proof. by move=> e; apply: eq_map => g; congr odd; apply: eq_in_count => i /e /=->. Qed.
Lemma partial_cons i rest f : partial (i :: rest) f = after (column (layer_of gs i rest)) (f i) (partial rest f).
Proof. by rewrite /partial /=; elim: gs => //= g l ->; rewrite ssrnat.oddD oddb addbC. Qed.
Lemma partial_viable i rest f : viable (unfinished (layer_of gs i rest)) (partial rest f).
Proof.
rewrite /partial /=; elim: gs => //= g l ->; rewrite andbT; apply/implyP => /odd_gt0; rewrite -has_count.
by apply: sub_has => j; move: (nth _ g _) (f j) => a b; letters.
Qed.
Lemma mem_successors l letters s a t : (a, t) \in successors l letters s -> a \in letters /\ s = after (column l) a t.
Proof. by rewrite mem_filter => /andP[_ /mapP[b bl [-> ->]]]; rewrite afterK. Qed.
Lemma partial_successor i rest f (letters : seq letter) : f i \in letters ->
  (f i, partial rest f) \in successors (layer_of gs i rest) letters (partial (i :: rest) f).
Proof. by move=> fi; rewrite mem_filter partial_viable partial_cons; apply/mapP; exists (f i); rewrite ?afterK. Qed.
Lemma partial_changed i rest f a : i \notin rest ->
  partial (i :: rest) (changed f i a) = after (column (layer_of gs i rest)) a (partial rest f).
Proof. by move=> out; rewrite partial_cons changed_at (eq_partial (changed_off f a out)). Qed.

(* ---- Masks ---- *)

Fixpoint reaches (indices : seq nat) (states : seq state) (m : seq bool) : bool :=
  if indices is i :: rest then reaches rest (reached (layer_of gs i rest) (head false m) states) (behead m)
  else settled gs \in states.

Lemma reachesP (available : nat -> bool) indices states : uniq indices ->
  reaches indices states (map available indices)
  <-> exists2 f, all (fun i => available i || (f i == pI)) indices & partial indices f \in states.
Proof.
elim: indices states => [|i rest IH] states; first by split=> [?|[]] //; exists (fun=> pI).
case/andP=> out /IH {}IH; cbn [reaches map head behead]; split.
  case/IH=> f fits; rewrite mem_as_set => /allpairsPdep[s [[a t] [sS /mem_successors[al sE] tE]]].
  exists (changed f i a); last by rewrite partial_changed // tE -sE.
  rewrite /= changed_at; apply/andP; split; first by case: (available i) al => //; rewrite inE.
  by apply/allP => j jr; rewrite (changed_off _ _ out) // (allP fits).
case=> f /andP[fi fits] fS; apply/IH; exists f; rewrite // mem_as_set; apply/allpairsPdep.
exists (partial (i :: rest) f), (f i, partial rest f); split=> //; apply: partial_successor.
by case: (available i) fi; rewrite ?mem_four ?inE.
Qed.

Lemma unfolded_masks T (no yes : T) split (at_place : nat -> nat) j k states :
  let indices := map at_place (iota j k) in
  unfolded _ mask_moves (join_masks no split) (fun states => if settled gs \in states then yes else no)
    (layers_of gs indices) states
  = expansion no yes (split \o at_place) j k (reaches indices states).
Proof. by elim: k j states => //= k IH j states; rewrite !IH. Qed.
End Probes.

Section Valid.
Variables (c : code) (e : effort).
Hypothesis ok : valid c.
Notation n := (blocks c).
Notation gs := (probes c).
Notation order := (sequence e).
Hypothesis ordered : perm_eq order (iota 0 n).

Let order_uniq : uniq order. Proof. by rewrite (perm_uniq ordered) iota_uniq. Qed.
Let order_size : size order = n. Proof. by rewrite (perm_size ordered) size_iota. Qed.
Let mem_order i : (i \in order) = (i < n). Proof. by rewrite (perm_mem ordered) mem_iota. Qed.
Let spells f : {in order, nth pI (mkseq f n) =1 f}. Proof. by move=> i; rewrite mem_order; apply: nth_mkseq. Qed.

Lemma partial_fiber a u : size u = n -> (partial gs order (nth pI u) == start c a) = (u \in fiber c a).
Proof.
move=> su; have -> : partial gs order (nth pI u) = pairings gs u.
  apply: eq_map => g; rewrite (permP ordered) pairingC pairing_parity su; congr odd; apply: eq_count => i.
  by move: (nth _ g _) (nth _ u _) => x y; letters.
rewrite /start /pairings !map_cat eqseq_cat ?size_map // label_keys -/(syndrome c u) -/(syndrome c _) -normal_syndrome; have [_ _ ->] := (fiberP ok _ _).1 (fiber_logical ok a).
have -> : in_normalizer c (add u (logical c a).2) = in_normalizer c u.
  by apply: eq_in_all => g /(allP (logical_normal ok a)); rewrite /commute pairingDl => /negbTE->; rewrite addbF.
by apply/andP/idP => [[/eqP cl no]|/(fiberP ok)[_ -> ->]] //; apply/(fiberP ok).
Qed.
Lemma spelled_fiber a f : partial gs order f = start c a -> mkseq f n \in fiber c a.
Proof. by move=> fa; rewrite -partial_fiber ?size_mkseq // (eq_partial _ (spells f)) fa. Qed.
Lemma fiber_partial a u : u \in fiber c a -> partial gs order (nth pI u) = start c a.
Proof. by move=> uF; apply/eqP; rewrite partial_fiber // (fiber_size ok uF). Qed.

Definition arranged (m : seq bool) := map (nth false m) order.
Lemma arranged_masks : perm_eq (bitstrings n) (map arranged (bitstrings n)).
Proof.
have U : uniq (map arranged (bitstrings n)).
  rewrite map_inj_in_uniq ?uniq_bitstrings // => m m'; rewrite !mem_bitstrings => /eqP sm /eqP sm' /eq_in_map same.
  by apply: (@eq_from_nth _ false) => [|i]; rewrite sm // -mem_order => /same.
have [m /mapP[m' _ ->]||_ same] := @uniq_min_size _ _ (bitstrings n) U; rewrite ?size_map //.
  by rewrite mem_bitstrings size_map order_size.
by rewrite perm_sym uniq_perm ?uniq_bitstrings.
Qed.
Lemma reaches_accessible a m : size m = n -> reaches gs order [:: start c a] (arranged m) = accessible c (Measure a) m.
Proof.
move=> sm; have R := reachesP gs (nth false m) [:: start c a] order_uniq.
apply/idP/hasP => [/R[f fits /[!inE] /eqP/spelled_fiber fF]|[u uF su]].
  exists (mkseq f n); rewrite // /supported sm -(perm_all _ ordered).
  by apply/allP => i io; rewrite spells // (allP fits).
by apply/R; exists (nth pI u); rewrite ?(fiber_partial uF) ?inE // (perm_all _ ordered) -sm.
Qed.
Lemma trellis_surveyP T (no yes : T) split a found : trellis_survey no yes split e c a = Some found ->
  found = expansion no yes (split \o nth 0 order) 0 n (reaches gs order [:: start c a]).
Proof.
move=> E; rewrite (solvedP E); have := unfolded_masks gs no yes split (nth 0 order) 0 (size order) [:: start c a].
by rewrite -/(mkseq _ _) mkseq_nth order_size.
Qed.

Lemma trellis_countsP a found : trellis_counts e c a = Some found ->
  found = mkseq (fun r => Z.of_nat (accessible_count c (Measure a) r)) n.+1.
Proof.
rewrite /trellis_counts; case E: trellis_survey => [counts|] // /Some_inj<-; rewrite (trellis_surveyP E).
apply: eq_mkseq => r; rewrite expansion_counts (permP arranged_masks) count_map; congr Z.of_nat.
apply: eq_in_count => m; rewrite mem_bitstrings => /eqP sm; cbn [preim SimplPred]; rewrite inE reaches_accessible //.
by rewrite (permP (perm_map _ ordered)) -sm -/(mkseq _ _) mkseq_nth.
Qed.
Lemma trellis_reliabilityP (R : comRingType) a (chance : nat -> bool -> R) found :
  trellis_reliability (ring_operations R) e c a chance = Some found ->
  found = (\sum_(m <- bitstrings n | accessible c (Measure a) m) \prod_(i < n) chance i (nth false m i))%R.
Proof.
move=> E; rewrite (trellis_surveyP E) (expansion_sum (chance \o nth 0 order)) (perm_big _ arranged_masks) big_map.
rewrite big_seq_cond [RHS]big_seq_cond; apply: eq_big => m; rewrite mem_bitstrings.
  by case: eqP => // sm; rewrite reaches_accessible.
move=> _; rewrite -[RHS](big_mkord xpredT (fun i => chance i (nth false m i))) /index_iota subn0.
rewrite -(perm_big _ ordered) [RHS](big_nth 0) order_size big_mkord; apply: eq_bigr => j _.
by rewrite (nth_map 0) ?order_size.
Qed.

(* ---- Patterns ---- *)

Variables (t : task) (flags : nat -> letter -> bool).
Implicit Types x z : nat -> letter.
Definition clash x z i := letter_pairing (x i) (z i).
Definition fits indices x z (s : state * state * bool) : Prop :=
  [/\ partial gs indices x = s.1.1, partial gs indices z = s.1.2, count (clash x z) indices = s.2
    & all (fun i => usable flags i (x i) (z i) && (z i \in second_letters t)) indices].
Definition spelled indices x z : pattern := foldr (fun i => put i (x i) (z i)) (identity n, None) indices.

Lemma eq_spelled indices x z x' z' : {in indices, x =1 x'} -> {in indices, z =1 z'} ->
  spelled indices x z = spelled indices x' z'.
Proof.
elim: indices => //= i rest IH ex ez; rewrite ex ?ez ?mem_head // IH // => j jr.
all: by rewrite ?ex ?ez // inE jr orbT.
Qed.
Lemma nth_spelled indices x z j :
  nth pI (spelled indices x z).1 j = if (j \in indices) && ~~ clash x z j then shared (x j) (z j) else pI.
Proof.
elim: indices => [|i rest IH] /=; first by rewrite nth_nseq if_same.
rewrite /put inE -/(clash x z i); case: ifP => cl; rewrite /= ?nth_set_nth /= IH.
all: by case: eqP => // ->; rewrite cl ?andbF.
Qed.
Lemma size_spelled indices x z : all (gtn n) indices -> size (spelled indices x z).1 = n.
Proof.
elim: indices => [|i rest IH /andP[/= lt /IH sz]]; first by rewrite size_identity.
by rewrite /put; case: ifP; rewrite //= size_set_nth sz => _; apply/maxn_idPr.
Qed.
Lemma output_spelled indices x z : (spelled indices x z).2 = ohead (filter (clash x z) indices).
Proof. by elim: indices => //= i rest IH; rewrite /put -/(clash x z i); case: ifP. Qed.
Lemma weight_put i rest x z a b : i \notin rest ->
  weight (put i a b (spelled rest x z)).1
  = ~~ letter_pairing a b && occupied (shared a b) + weight (spelled rest x z).1.
Proof.
move/negbTE=> out; rewrite /put; case: ifP => //= _; move: (nth_spelled rest x z i); rewrite out /=.
move: (spelled _ _ _).1 {out} => w; elim: i w => [|i IH] [|l w] //= => [->|_|/IH->] //; last exact: addnCA.
by rewrite -(IH [::]) ?nth_nil // set_nth_nil.
Qed.

Lemma earliestP (l : seq pattern) :
  if foldr (fun p best => Some (earlier p best)) None l is Some p
  then p \in l /\ forall q, q \in l -> weight p.1 <= weight q.1 else l = [::].
Proof.
elim: l => // p l; cbn [foldr]; case: foldr => [b [bl least]|->]; last by rewrite mem_head; split=> // q /[!inE] /eqP->.
case: (earlierP p b) => -[-> le]; split; rewrite ?inE ?eqxx ?bl ?orbT // => q /[!inE] /orP[/eqP-> //|/least] //.
exact: leq_trans.
Qed.

Notation cheapest indices := (unfolded _ (pair_moves t flags) join_patterns (pair_final c) (layers_of gs indices)).

Lemma move_fits i rest s a b s' x z : i \notin rest -> (a, b, s') \in pair_moves t flags (layer_of gs i rest) s ->
  fits rest x z s' -> fits (i :: rest) (changed x i a) (changed z i b) s.
Proof.
move=> out; rewrite mem_filter => /andP[/andP[us cl] /allpairsP[[[a' sx] [b' sz]] []]].
case/mem_successors=> _ ex /mem_successors[bl ez] [ea eb es]; subst a' b' s' => -[px pz one fine].
split; rewrite ?partial_changed ?px ?pz //=.
  rewrite {1}/clash !changed_at (@eq_in_count _ _ (clash x z)) ?one => [|j jr]; last first.
    by rewrite /clash !(changed_off _ _ out).
  by move: cl => /=; case: letter_pairing; case: (s.2).
by rewrite !changed_at bl [usable _ _ _ _]us; apply/allP => j jr; rewrite !(changed_off _ _ out) // (allP fine).
Qed.
Lemma fits_move i rest s x z : fits (i :: rest) x z s ->
  exists2 s', (x i, z i, s') \in pair_moves t flags (layer_of gs i rest) s & fits rest x z s'.
Proof.
case=> px pz one /andP[/andP[us zl] fine]; exists (partial gs rest x, partial gs rest z, s.2 && ~~ clash x z i).
  rewrite mem_filter; apply/andP; split.
    by rewrite /= us -/(clash x z i); move: one => /=; case: (clash x z i); case: (s.2).
  apply/allpairsP; exists ((x i, partial gs rest x), (z i, partial gs rest z)).
  by rewrite -px -pz; split=> //; apply: partial_successor; rewrite ?mem_four.
by split=> //=; move: one => /=; case: (clash x z i); case: (s.2) => /=; lia.
Qed.

Lemma cheapestP indices s : uniq indices ->
  (forall p, cheapest indices s = Some p -> exists x z, fits indices x z s /\ p = spelled indices x z)
  /\ forall x z, fits indices x z s ->
     exists2 p, cheapest indices s = Some p & weight p.1 <= weight (spelled indices x z).1.
Proof.
elim: indices s => [|i rest IH] s.
  move=> _; cbn [layers_of unfolded]; rewrite /pair_final; split.
    by case: eqP => // -> p [<-]; exists (fun=> pI), (fun=> pI).
  by case: s => [[sx sz] []] x z [] //; cbn [fst snd] => <- <- _ _; rewrite eqxx; eexists.
case/andP=> out /IH {}IH; cbn [layers_of unfolded]; rewrite {1 3}/join_patterns; set found := pmap _ _.
have mem_found p : p \in found <-> exists a b s' q,
    [/\ (a, b, s') \in pair_moves t flags (layer_of gs i rest) s, cheapest rest s' = Some q & p = put i a b q].
  rewrite mem_pmap -map_comp; split=> [/mapP[[[a b] s'] mv]|[a [b [s' [q [mv E ->]]]]]].
    by cbn [comp fst snd]; case E: (cheapest rest s') => [q|] // [->]; exists a, b, s', q.
  by apply/mapP; exists (a, b, s') => //; cbn [comp fst snd]; rewrite E.
split=> [p|x z /fits_move[s' mv /(proj2 (IH s'))[q E le]]].
  case: foldr (earliestP found) => // _ /[swap] -[->] [/mem_found[a [b [s' [q]]]] + _].
  case=> mv /(proj1 (IH s'))[x [z [F ->]]] ->.
  exists (changed x i a), (changed z i b); split; first exact: move_fits F.
  by rewrite /= !changed_at (eq_spelled (changed_off x a out) (changed_off z b out)).
have qf : put i (x i) (z i) q \in found by apply/mem_found; exists (x i), (z i), s', q.
case: foldr (earliestP found) => [p [_ /(_ _ qf) least]|none]; last by rewrite none in qf.
exists p => //; apply: leq_trans least _; case: (proj1 (IH s') q E) le => x' [z' [_ ->]].
by rewrite [spelled (_ :: _) _ _]/= !weight_put // leq_add2l.
Qed.

Let inside : all (gtn n) order. Proof. by apply/allP => i; rewrite mem_order. Qed.

Lemma allowed_spelled x z : count (clash x z) order <= 1 ->
  allowed flags (spelled order x z) = all (fun i => usable flags i (x i) (z i)) order.
Proof.
rewrite -size_filter => only; rewrite /allowed size_spelled // output_spelled -(perm_all _ ordered).
have -> : (if ohead (filter (clash x z) order) is Some i then flags i pI else true)
  = all (flags^~ pI) (filter (clash x z) order) by case: filter only => [|i []] //=; rewrite andbT.
rewrite all_filter -all_predI; apply: eq_in_all => i io; rewrite /= nth_spelled io /usable -/(clash x z i).
by case: (clash x z i); rewrite /= ?andbT.
Qed.
Lemma clash_only (x z : word) o : o < n ->
  clash_only_at n o x z = (filter (clash (nth pI x) (nth pI z)) order == [:: o]).
Proof.
rewrite -mem_order /clash_only_at -(perm_all _ ordered) => oo; apply/allP/eqP => [same|only i io].
  by rewrite -(filter_pred1_uniq order_uniq oo); apply: eq_in_filter => i /same/eqP.
by apply/eqP; rewrite -mem_seq1 -only mem_filter io andbT.
Qed.
Lemma spelled_pair (x z : word) o : size x = n -> o < n -> clash_only_at n o x z ->
  spelled order (nth pI x) (nth pI z) = pair_pattern o x z.
Proof.
move=> sx lt cl; rewrite [LHS]surjective_pairing output_spelled; move: (cl); rewrite clash_only // => /eqP->.
congr pair; apply: (@eq_from_nth _ pI) => [|i]; rewrite size_spelled ?size_mkseq // => lti.
have /(allP cl)/eqP : i \in iota 0 n by rewrite mem_iota.
by rewrite nth_spelled mem_order lti sx nth_mkseq // /clash => ->; case: (i == o).
Qed.
Lemma spelled_alone (u : word) z : size u = n -> {in order, z =1 fun=> pI} ->
  filter (clash (nth pI u) z) order = [::] /\ spelled order (nth pI u) z = (u, None).
Proof.
move=> su zI; have calm i : i \in order -> clash (nth pI u) z i = false.
  by move/zI; rewrite /clash => ->; case: (nth _ u _) => [[] []].
have none : filter (clash (nth pI u) z) order = [::] by rewrite (eq_in_filter calm) filter_pred0.
split=> //; rewrite [LHS]surjective_pairing output_spelled none; congr pair.
apply: (@eq_from_nth _ pI) => [|i]; rewrite size_spelled // -mem_order => io.
by rewrite nth_spelled io calm // zI //; case: (nth _ u _) => [[] []].
Qed.

Lemma fits_bare x z : fits order x z (pair_start c t) ->
  spelled order x z \in bare_patterns c t /\ allowed flags (spelled order x z).
Proof.
case=> px pz one; rewrite all_predI => /andP[us /allP second]; split; last by rewrite allowed_spelled // one leq_b1.
case: t px pz one second => [a|] /spelled_fiber xF /spelled_fiber zF one second.
  rewrite -(@eq_spelled _ _ z _ _ (spells x)) //.
  by case: (@spelled_alone (mkseq x n) z) => [|i /second/[!inE]/eqP|_ ->]; rewrite ?size_mkseq ?(map_f _ xF).
move: one; rewrite -size_filter; case only: filter => [|o []] // _.
have /[!(mem_filter, mem_order)] /andP[_ lt] : o \in filter (clash x z) order by rewrite only mem_head.
have cl : clash_only_at n o (mkseq x n) (mkseq z n).
  by rewrite clash_only // -only; apply/eqP/eq_in_filter => i io; rewrite /clash !spells.
rewrite -(eq_spelled (spells x) (spells z)) (spelled_pair _ lt cl) ?size_mkseq //.
by apply/allpairsPdep; exists o, (mkseq x n, mkseq z n); rewrite mem_iota mem_pairs xF zF.
Qed.
Lemma bare_fits p : p \in bare_patterns c t -> allowed flags p ->
  exists x z, fits order x z (pair_start c t) /\ p = spelled order x z.
Proof.
rewrite /fits; case: t => [a /mapP[u uF ->]|/allpairsPdep[o [[x z] [/[!mem_iota] /andP[_ lt] + ->]]]].
  have zI : {in order, nth pI (identity n) =1 fun=> pI} by move=> i _; rewrite nth_nseq if_same.
  case: (spelled_alone (fiber_size ok uF) zI) => none <-; rewrite allowed_spelled -?size_filter ?none // => us.
  exists (nth pI u), (nth pI (identity n)); split=> //; split; first exact: fiber_partial.
  - exact: fiber_partial (fiber_logical ok pI).
  - by rewrite -size_filter none.
  by apply/allP => i io; rewrite (allP us) // zI.
rewrite mem_pairs => /and3P[xF zF cl]; rewrite -(spelled_pair (fiber_size ok xF) lt cl).
move: cl; rewrite clash_only // => /eqP only; rewrite allowed_spelled -?size_filter ?only // => us.
exists (nth pI x), (nth pI z); split=> //; split; try exact: fiber_partial; first by rewrite -size_filter only.
by apply/allP => i io; rewrite (allP us) // mem_four.
Qed.
Lemma trellis_lightestP found :
  trellis_lightest e c t flags = Some found -> is_lightest flags (bare_patterns c t) found.
Proof.
move=> E; case: (cheapestP (pair_start c t) order_uniq); rewrite -(solvedP E); case: found {E} => [p|] sound least.
  case: (sound p erefl) => x [z [/fits_bare[pS ap] pE]]; split; try by rewrite pE.
  by move=> q qS /(bare_fits qS)[x' [z' [/least[_ [<-] le] ->]]].
by apply/hasP => -[q qS /(bare_fits qS)[x [z [/least[]]]]].
Qed.
End Valid.

Lemma trellis_distanceP c e found : valid c -> logical_qubits c = 1 -> perm_eq (sequence e) (iota 0 (blocks c)) ->
  trellis_distance e c = Some found -> found = distance c.
Proof.
move=> ok one ordered; have lightest a p : obind id (trellis_lightest e c (Measure a) (fun _ _ => true)) = Some p ->
    p.1 \in fiber c a /\ forall u, u \in fiber c a -> weight p.1 <= weight u.
  case E: trellis_lightest => [best|] //= bE; move: (trellis_lightestP ok ordered E); rewrite bE.
  case=> /mapP[u uF ->] _ least; split=> // v vF; apply: (least (v, None)); first exact: (map_f _ vF).
  by rewrite /allowed andbT; apply/allP => i _; apply: implybT.
rewrite /trellis_distance; cbn [map]; move: (lightest pX) (lightest pY) (lightest pZ).
do 3![case: (obind _ _) => [?|] //] => /(_ _ erefl)[xF lx] /(_ _ erefl)[yF ly] /(_ _ erefl)[zF lz] [<-].
have E : logical_words c = fiber c pX ++ fiber c pZ ++ fiber c pY ++ [::].
  by rewrite /logical_words /acting_labels one /= !(only_qubit ok).
case: (distanceP ok); rewrite E cats0 => /mapP[u uS dE] least; apply/eqP; rewrite eqn_leq; apply/andP; split.
  by rewrite dE !geq_min; move: uS; rewrite !mem_cat => /or3P[/lx|/lz|/ly]->; rewrite ?orbT.
by rewrite !leq_min !least // !mem_cat ?xF ?yF ?zF ?orbT.
Qed.
