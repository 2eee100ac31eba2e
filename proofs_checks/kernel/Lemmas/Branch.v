(* Branch fibers, teleportation pairs and the distance. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Elimination.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma compatible_add w free u v : compatible w free u -> compatible w free v -> compatible w free (add u v).
Proof.
move=> /allP cu /allP cv; apply/allP => i iS; move: (cu i iS) (cv i iS); rewrite nth_add.
by case: (free i) => //; move: (nth _ u _) (nth _ v _) (nth _ w _) => x y z; letters.
Qed.
Lemma compatible_identity w free n : compatible w free (identity n).
Proof. by apply/allP => i _; rewrite nth_nseq if_same orbT. Qed.
Lemma compatible_constraints w free u : compatible w free u <->
  forall i a, i < size w -> ~~ free i -> a \in (if nth pI w i == pI then [:: pX; pZ] else [:: nth pI w i]) ->
  commute (single (size w) i a) u.
Proof.
split=> [/allP H i a lt /negbTE fi|H]; last apply/allP => i.
  move: (H i); rewrite /commute mem_iota pairing_single // lt fi => /(_ isT).
  by move: (nth _ u _) (nth _ w _) => x y; letters.
rewrite mem_iota => /andP[_ lt]; move: (H i pX lt) (H i pY lt) (H i pZ lt); rewrite /commute !pairing_single //.
case: (free i) => // /(_ isT)/implyP + /(_ isT)/implyP + /(_ isT)/implyP.
by move: (nth _ u _) (nth _ w _) => x y; letters.
Qed.

Lemma pairing_parity x z :
  pairing x z = odd (count (fun i => letter_pairing (nth pI x i) (nth pI z i)) (iota 0 (size x))).
Proof.
elim: x z => // a x IH z; rewrite [iota _ _]/= (iotaDl 1 0) [count _ _]/= count_map ssrnat.oddD oddb.
case: z => [|b z]; last by rewrite /= IH.
by rewrite (@eq_count _ _ pred0) ?count_pred0 => [|i]; rewrite /= /letter_pairing /= !andbF.
Qed.
(* Words that anticommute, and commute on every other block, anticommute on the output. *)
Lemma clashE n o x z : size x = n -> o < n -> pairing x z ->
  clash_only_at n o x z = all (fun i => ~~ letter_pairing (nth pI x i) (nth pI z i)) (rem o (iota 0 n)).
Proof.
move=> sx lt; have /perm_to_rem p : o \in iota 0 n by rewrite mem_iota.
rewrite pairing_parity sx /clash_only_at (permP p) (perm_all _ p) [all _ _]/= [count _ _]/= eqxx.
set clash := fun i => letter_pairing _ _; rewrite (@eq_in_all _ _ (predC clash)); last first.
  by move=> i; rewrite mem_rem_uniq ?iota_uniq // => /andP[/negbTE-> _]; rewrite eqbF_neg.
rewrite -[RHS]/(all (predC clash) _) all_predC has_count; case: count => [|k]; rewrite ?andbF //.
by case: letter_pairing.
Qed.
Lemma partnersP n s l x o : lists n s l -> size x = n -> o < n -> (forall z, z \in l -> pairing x z) ->
  lists n (partners s x o) (filter (clash_only_at n o x) l).
Proof.
move=> sl sx lt xl; rewrite /partners sx; case: ifP => xo.
  apply: lists_filter (foldlP _ (fun s l i => @restrictP n s l i (nth pI x i)) sl) _ => z /xl xz.
  by rewrite clashE.
apply: (@lists_filter _ _ _ pred0); rewrite ?filter_pred0 // => z _; apply/esym/allPn.
by exists o; rewrite ?mem_iota // eqxx; case: (nth _ x _) xo => [[] []].
Qed.
Lemma mem_pairs c o x z : ((x, z) \in teleportation_pairs c o) =
  [&& x \in fiber c pX, z \in fiber c pZ & clash_only_at (blocks c) o x z].
Proof.
apply/allpairsPdep/and3P => [[? [? [xF + [-> ->]]]]|[xF zF cl]]; first by rewrite mem_filter => /andP[].
by exists x, z; rewrite mem_filter cl.
Qed.

Section Valid.
Variable c : code.
Hypothesis ok : valid c.
Notation n := (blocks c).

Lemma fiber_cosetE a : members (fiber_coset c a) = fiber c a.
Proof. exact: translates_span (logical_size ok a). Qed.
Lemma fiber_cosetP a : lists n (fiber_coset c a) (fiber c a).
Proof. by split; rewrite ?fiber_cosetE //= logical_size // eqxx valid_sized. Qed.
Lemma fiber_uniq a : uniq (fiber c a).
Proof. by rewrite uniq_translate ?logical_size ?valid_sized //; apply: check_uniq. Qed.
Lemma branch_cosetP w free a : lists n (branch_coset c w free a) (branch_fiber c w free a).
Proof. exact: confine_allP (fiber_cosetP a). Qed.
Lemma branch_coset_members w free a :
  perm_eq (members (branch_coset c w free a)) (branch_fiber c w free a) /\ uniq (branch_fiber c w free a).
Proof. by case: (branch_cosetP w free a); rewrite filter_uniq ?fiber_uniq. Qed.

Lemma branch_fiber_add w free a b u v : u \in branch_fiber c w free a -> v \in branch_fiber c w free b ->
  add u v \in branch_fiber c w free (letter_add a b).
Proof. by rewrite !mem_filter => /andP[cu uF] /andP[cv vF]; rewrite compatible_add ?fiber_add. Qed.
Lemma branch_fiber_size w free a u : u \in branch_fiber c w free a -> size u = n.
Proof. by rewrite mem_filter => /andP[_ /(fiber_size ok)]. Qed.
Lemma branch_fiber_coset w free a q : q \in branch_fiber c w free a ->
  branch_fiber c w free a =i map (add q) (branch_fiber c w free pI).
Proof.
move=> qF u; apply/idP/mapP => [uF|[s sQ ->]]; last by case: a qF => [[] []] /branch_fiber_add/(_ sQ).
exists (add q u); last by rewrite (addK (branch_fiber_size qF) (branch_fiber_size uF)).
by case: a qF uF => [[] []] /branch_fiber_add; apply.
Qed.

Lemma pair_countE o : o < n -> pair_count c o = Z.of_nat (size (teleportation_pairs c o)).
Proof.
move=> lt; rewrite /pair_count fold_membersE fiber_cosetE size_allpairs_dep.
have : {subset fiber c pX <= fiber c pX} by [].
elim: {-2}(fiber c pX) => // x l IH sub; have xF := sub x (mem_head _ _); cbn [foldr map sumn].
rewrite IH; last by move=> y yl; apply: sub; rewrite inE yl orbT.
rewrite (lists_cardinal (partnersP (fiber_cosetP pZ) (fiber_size ok xF) lt _)) -?Nat2Z.inj_add //.
by move=> z /(fiber_pairing ok xF).
Qed.

Lemma compatible_clash w o x z : size w = n -> o < n ->
  x \in branch_fiber c w (pred1 o) pX -> z \in branch_fiber c w (pred1 o) pZ -> (x, z) \in teleportation_pairs c o.
Proof.
move=> sw lt; rewrite mem_pairs !mem_filter => /andP[/allP cx xF] /andP[/allP cz zF].
rewrite xF zF clashE ?(fiber_size ok xF) ?(fiber_pairing ok xF zF) //; apply/allP => i.
rewrite mem_rem_uniq ?iota_uniq // -sw => /andP[/negbTE io iS]; move: (cx i iS) (cz i iS); rewrite /= io.
by move: (nth _ x _) (nth _ z _) (nth _ w _) => a b m; letters.
Qed.
Lemma transport_ofP w : size w = n ->
  let performs o x z := [&& o < n, nth pI w o == pI, (x, z) \in teleportation_pairs c o,
                            compatible w (pred1 o) x & compatible w (pred1 o) z] in
  if transport_of c w is Some (o, x, z) then is_true (performs o x z) else forall o x z, ~~ performs o x z.
Proof.
move=> sw performs; rewrite /transport_of; set pair_at := fun o => _.
have mem o a := lists_mem (branch_cosetP w (pred1 o) a).
case e: (pmap _ _) => [|[[o x] z] rest] /=.
  move=> o x z; apply/and5P => -[lt /eqP wo + cx cz]; rewrite mem_pairs => /and3P[xF zF _].
  move: (mem o pX x) (mem o pZ z); rewrite !mem_filter cx cz xF zF.
  case ex: (branch_coset _ _ _ pX) => [[x' ?]|] //; case ez: (branch_coset _ _ _ pZ) => [[z' ?]|] // _ _.
  suff : (o, x', z') \in pmap pair_at (iota 0 n) by rewrite e.
  by rewrite mem_pmap; apply/mapP; exists o; rewrite ?mem_iota // /pair_at wo ex ez.
have := mem_head (o, x, z) rest; rewrite -e mem_pmap => /mapP[i]; rewrite mem_iota /pair_at => /andP[_ lt].
case wi: (nth pI w i) => [[] []] //; move: (mem i pX) (mem i pZ).
case: (branch_coset _ _ _ pX) => [[x' xs]|] //; case: (branch_coset _ _ _ pZ) => [[z' zs]|] // mx mz [-> -> ->].
move: (offset_member x' xs) (offset_member z' zs); rewrite mx mz => xF zF.
rewrite /performs lt wi (compatible_clash sw lt xF zF).
by move: xF zF; rewrite !mem_filter => /andP[-> _] /andP[-> _].
Qed.

Lemma label_cosetE a : members (label_coset c a) = fiber_of c a.
Proof. exact: translates_span (label_size ok a). Qed.
Lemma representativesP w free labels :
  if representatives c w free labels is Some qs then all2 (fun a q => compatible w free q && (q \in fiber_of c a)) labels qs
  else has (fun a => ~~ has (compatible w free) (fiber_of c a)) labels.
Proof.
elim: labels => // a rest IH; cbn [representatives has].
have : lists n (compatible_part w free (label_coset c a)) (filter (compatible w free) (fiber_of c a)).
  by apply: confine_allP; split; rewrite ?label_cosetE //= label_size // eqxx valid_sized.
case: compatible_part => [[q basis] /lists_mem mem|/lists_some <-] //; case: representatives IH => [qs|] /= ->; rewrite ?orbT //.
by rewrite andbT -mem_filter -mem offset_member.
Qed.

Lemma distanceP : distance c \in map weight (logical_words c) /\ forall u, u \in logical_words c -> distance c <= weight u.
Proof.
set logicals := logical_words c; have -> : distance c = foldr (fun u => minn (weight u)) n logicals.
  by rewrite /distance /logicals /logical_words; elim: (acting_labels c) => // a l; cbn [foldr map flatten] => ->; rewrite fold_membersE label_cosetE foldr_cat.
have : all (fun u => weight u <= n) logicals.
  by apply/allP => u /(logical_wordsP ok)[<- _ _]; apply: count_size.
have : (logical c pX).2 \in logicals by apply: (first_acts ok _ (fiber_logical ok pX)).
case: logicals => // u l _; elim: l u => [|v l IH] u /andP[un ln].
  by rewrite /= (minn_idPl un) mem_head; split=> // v /[!inE] /eqP->.
case: (IH v ln); move: (v :: l) => {IH ln}l /=; set m := foldr _ _ _ => ml least; split.
  by rewrite inE /minn; case: ifP; rewrite ?eqxx // ml orbT.
by move=> t /[!inE] /orP[/eqP->|/least]; lia.
Qed.
End Valid.
