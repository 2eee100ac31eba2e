(* What holds of every valid code. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Code Lemmas.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma dualC gs rs : dual_lists gs rs -> dual_lists rs gs.
Proof. by elim: gs rs => [|g gs IH] [|r rs] //= /and4P[]; rewrite pairingC => -> -> -> /IH. Qed.
Lemma dual_size gs rs : dual_lists gs rs -> size rs = size gs.
Proof. by elim: gs rs => [|g gs IH] [|r rs] //= /and4P[_ _ _ /IH->]. Qed.
Lemma sum_in_span n gs c : size c = size gs -> sum_of n gs c \in span n gs.
Proof. by move=> sc; rewrite map_f // mem_bitstrings sc. Qed.
Lemma dual_coefficients n gs rs c : dual_lists gs rs -> size c = size gs ->
  [seq pairing r (sum_of n gs c) | r <- rs] = c.
Proof.
elim: gs rs c => [|g gs IH] [|r rs] [|b c] //= /and4P[gr /allP grs rgs d] [sc].
have /negbTE rS := span_commute rgs (sum_in_span n sc).
case: b; rewrite /sum_of /= -/(sum_of n gs c); last by rewrite rS IH.
rewrite pairingDr rS pairingC gr -[in RHS](IH _ _ d sc); congr cons; apply/eq_in_map => t /grs.
by rewrite commuteC pairingDr => /negbTE->.
Qed.
Lemma dual_expansion n gs rs u : dual_lists gs rs -> u \in span n gs ->
  sum_of n gs [seq pairing r u | r <- rs] = u.
Proof. by move=> d /mapP[c]; rewrite mem_bitstrings => /eqP sc ->; rewrite dual_coefficients. Qed.
Lemma dual_uniq n gs rs rest : dual_lists gs rs -> sized n (gs ++ rest) ->
  all (fun r => all (commute r) rest) rs -> uniq (span n rest) -> uniq (span n (gs ++ rest)).
Proof.
elim: gs rs => [|g gs IH] [|r rs] // /and4P[gr _ rgs d] sz /andP[rr rsr] ur.
rewrite cat_cons uniq_span_cons // (IH rs) //; last by case/andP: sz.
rewrite andbT; apply: contraL gr => gS; rewrite pairingC; apply: span_commute gS.
by rewrite all_cat rgs.
Qed.

(* 2n independent words span all 4^n. *)
Lemma span_everything n gs u : sized n gs -> uniq (span n gs) -> size gs = n + n -> size u = n -> u \in span n gs.
Proof.
move=> sz un sg su; pose words := [seq zip x z | x <- bitstrings n, z <- bitstrings n].
have inw (v : word) : size v = n -> v \in words.
  by move=> sv; rewrite -[v]zip_unzip allpairs_f // mem_bitstrings size_map sv.
have [||_ ->] := @uniq_min_size _ _ words un; last exact: inw.
  by move=> v /(span_size sz)/inw.
by rewrite size_allpairs size_span size_bitstrings sg expnD.
Qed.

Section Pairs.
Variable n : nat.
Implicit Type ps : seq (signed * signed).
Notation L ps a := (logical_product n ps a).2.

Lemma product_in_span ps a : sized n (pair_labels ps) -> L ps a \in span n (pair_labels ps).
Proof.
move=> sz; suff : forall l, {subset pair_labels l <= pair_labels ps} -> L l a \in span n (pair_labels ps) by apply.
move=> l; elim: l a => [|p l IH] [|b a] sub; try exact: span1.
have [X Z] : p.1.2 \in span n (pair_labels ps) /\ p.2.2 \in span n (pair_labels ps).
  by split; apply/(span_mem sz)/sub; rewrite /pair_labels /= !inE eqxx ?orbT.
apply: (span_add sz); last by apply: IH => u I; apply: sub; rewrite /pair_labels /= !inE I !orbT.
by case: b => -[] [] //=; [apply: span_add|apply: span1].
Qed.
Lemma product_pairing ps a u : pairing (L ps a) u = pairing a [seq (pairing p.2.2 u, pairing p.1.2 u) | p : signed * signed <- ps].
Proof.
elim: ps a => [|p l IH] [|b a] /=; rewrite ?pairing1w // pairingDl IH; congr addb.
by case: b => -[] []; rewrite /letter_pairing /= ?pairingDl ?pairing1w ?addbF.
Qed.
Lemma product_label_of ps a : dual_lists (pair_labels ps) (partner_labels ps) -> size a = size ps ->
  [seq (pairing p.2.2 (L ps a), pairing p.1.2 (L ps a)) | p : signed * signed <- ps] = a.
Proof.
elim: ps a => [|[x z] l IH] [|b a] //= /and4P[xz /andP[_ xl] /andP[_ zl] /and4P[_ zl' xl' /IH {}IH]] [/IH E].
have apart u : all (commute u) (pair_labels l) -> pairing u (L l a) = false.
  by rewrite pairingC product_pairing /commute; elim: (l) (a) => [|q m IHm] [|d t] //= /and3P[/negbTE X /negbTE Z /IHm ->];
    rewrite !(pairingC _ u) X Z; case: d => -[] [].
rewrite !pairingDr !apart // !addbF; congr cons.
  by case: b => -[] []; rewrite /= ?pairingDr ?pairingw1 ?pairingww ?(pairingC z.2 x.2) ?xz.
rewrite -[RHS]E; move: (L l a) => v; elim: (l) xl zl' => //= q m IHm /and3P[/negbTE A /negbTE B xm] /and3P[/negbTE C /negbTE D /(IHm xm) ->].
by congr cons; case: (b) => -[] []; rewrite /= !pairingDr ?pairingw1 ?(pairingC _ x.2) ?(pairingC _ z.2) ?A ?B ?C ?D.
Qed.
Lemma product_identity ps m : logical_product n ps (identity m) = (false, identity n).
Proof. by elim: ps m => [|p l IH] [|m] //=; rewrite IH times1p ?size_identity. Qed.
Lemma mem_partners ps : partner_labels ps =i pair_labels ps.
Proof. by move=> u; elim: ps => // p l IH; rewrite /partner_labels /pair_labels /= !inE IH orbCA. Qed.
End Pairs.

Section Valid.
Variable c : code.
Hypothesis ok : valid c.
Notation n := (blocks c).
Notation k := (logical_qubits c).
Notation gs := (check_labels c).
Notation ls := (pair_labels (logicals c)).
Notation Q := (check_space c).
Notation L a := (logical_of c a).2.

Lemma valid_total : k + size gs = n. Proof. by case/and5P: ok => /andP[_ /eqP]. Qed.
Lemma valid_dual : dual_lists gs (pure_errors c). Proof. by case/and5P: ok. Qed.
Lemma valid_pairs : dual_lists ls (partner_labels (logicals c)). Proof. by case/and5P: ok. Qed.
Lemma valid_lists : [/\ sized n ls, sized n gs & sized n (pure_errors c)].
Proof. by case/and5P: ok => _; rewrite !all_cat => /and3P[]. Qed.
Lemma valid_sized : sized n gs. Proof. by case: valid_lists. Qed.
Lemma valid_abelian : abelian gs.
Proof. by case/and5P: ok => _ _; rewrite all_cat => /andP[_ /allP]. Qed.
Lemma valid_normal u : u \in ls -> in_normalizer c u.
Proof. by case/and5P: ok => _ _; rewrite all_cat => /andP[/allP H _] _ _ /H. Qed.

Lemma check_size s : s \in Q -> size s = n. Proof. exact: span_size valid_sized. Qed.
Lemma check_add s t : s \in Q -> t \in Q -> add s t \in Q. Proof. exact: span_add valid_sized. Qed.
Lemma check_isotropic s t : s \in Q -> t \in Q -> commute s t. Proof. exact: span_isotropic valid_abelian. Qed.
Lemma normal_check u s : in_normalizer c u -> s \in Q -> pairing u s = false.
Proof. by move=> H /(span_commute H)/negbTE. Qed.
Lemma check_uniq : uniq Q.
Proof.
rewrite /check_space -[gs]cats0; apply: (dual_uniq valid_dual) => //; first by rewrite cats0 valid_sized.
exact/allP.
Qed.
Lemma check_space_size : uniq Q /\ size Q = 2 ^ (n - k).
Proof. by rewrite check_uniq size_span -valid_total addKn. Qed.

Lemma label_size a : size (L a) = n.
Proof. by case: valid_lists => sl _ _; apply: span_size sl (product_in_span _ sl). Qed.
Lemma label_normal a : in_normalizer c (L a).
Proof.
case: valid_lists => /(product_in_span a) S _ _; apply/allP => g G; rewrite commuteC; apply: span_commute S.
by apply/allP => u /valid_normal /allP /(_ g G); rewrite commuteC.
Qed.
Lemma size_label u : size (label_of c u) = k. Proof. exact: size_map. Qed.
Lemma label_add u v : label_of c (add u v) = add (label_of c u) (label_of c v).
Proof. by rewrite /label_of; elim: (logicals c) => //= p l ->; rewrite !pairingDr. Qed.
Lemma label_pairing a u : pairing (L a) u = pairing a (label_of c u). Proof. exact: product_pairing. Qed.
Lemma label_logical a : size a = k -> label_of c (L a) = a. Proof. exact: product_label_of valid_pairs. Qed.
Lemma label_check s : s \in Q -> label_of c s = identity k.
Proof.
move=> S; rewrite /label_of /logical_qubits; elim: (logicals c) valid_normal => //= p l IH H.
by rewrite IH ?normal_check // => [||u I]; apply: H; rewrite /pair_labels /= !inE ?eqxx ?I ?orbT.
Qed.
Lemma label_keys u v : ([seq pairing g u | g <- partner_labels (logicals c)] == [seq pairing g v | g <- partner_labels (logicals c)])
  = (label_of c u == label_of c v).
Proof. by rewrite /label_of; elim: (logicals c) => //= p l IH; rewrite !eqseq_cons IH andbA. Qed.
Lemma normal_syndrome u v : in_normalizer c (add u v) = (syndrome c u == syndrome c v).
Proof.
rewrite /in_normalizer /syndrome; elim: gs => //= g t ->; rewrite eqseq_cons commuteC /commute pairingDr.
by do 2 case: pairing.
Qed.
Lemma normal_add u v : in_normalizer c u -> in_normalizer c (add u v) = in_normalizer c v.
Proof. by move/allP=> H; apply: eq_in_all => g /H; rewrite /commute pairingDl => /negbTE->. Qed.
Lemma check_normal s : s \in Q -> in_normalizer c s.
Proof. by move=> S; apply/allP => g /(span_mem valid_sized); apply: check_isotropic. Qed.

(* The pure errors, the logicals and the checks are a basis of all words. *)
Lemma trivial_label u : size u = n -> in_normalizer c u -> label_of c u = identity k -> u \in Q.
Proof.
move=> su uN uL; case: valid_lists => sl sg sr; have slg : sized n (ls ++ gs) by rewrite all_cat sl.
have sall : sized n (pure_errors c ++ ls ++ gs) by rewrite all_cat sr.
have [||r [v [rS vS e]]] := span_cat slg (span_everything sall _ _ su).
- apply: (dual_uniq (dualC valid_dual)) => //.
    apply/allP => g G; rewrite all_cat valid_abelian // andbT; apply/allP => x /valid_normal /allP /(_ g G).
    by rewrite commuteC.
  by apply: (dual_uniq valid_pairs) => //; [apply/allP => x; rewrite mem_partners => /valid_normal|apply: check_uniq].
- have two : size ls = k + k by rewrite /logical_qubits; elim: (logicals c) => //= p l ->; rewrite addnS.
  by rewrite !size_cat (dual_size valid_dual) two -valid_total; lia.
have vN : in_normalizer c v.
  apply/allP => g G; rewrite commuteC; apply: span_commute vS; rewrite all_cat valid_abelian // andbT.
  by apply/allP => x /valid_normal /allP /(_ g G); rewrite commuteC.
have r1 : r = identity n.
  rewrite -(dual_expansion (dualC valid_dual) rS) -[RHS](dual_expansion (dualC valid_dual) (span1 _ _)); congr sum_of.
  by apply/eqP; rewrite -normal_syndrome (addw1 (span_size sr rS)) -(normal_add _ vN) addC -e.
have [x [q [xS qQ E]]] := span_cat sg vS; rewrite r1 add1w ?(span_size slg vS) // {}E in e.
suff x1 : x = identity n by rewrite e x1 add1w // check_size.
rewrite -(dual_expansion valid_pairs xS) -[RHS](dual_expansion valid_pairs (span1 _ _)); congr sum_of.
by apply/eqP; rewrite label_keys (label_check (span1 _ _)) -uL e label_add (label_check qQ) addw1 ?size_label.
Qed.

Lemma mem_fiber_of a u : (u \in fiber_of c a) = (size u == n) && (add (L a) u \in Q).
Proof. exact: mem_translate (label_size a) check_size. Qed.
Lemma fiber_ofP a u : size a = k -> u \in fiber_of c a <-> [/\ size u = n, in_normalizer c u & label_of c u = a].
Proof.
move=> sa; split=> [/mapP[s S ->]|[su uN uL]].
  by rewrite (size_add (label_size a)) ?check_size // normal_add ?label_normal ?check_normal // label_add label_logical // label_check // addw1.
rewrite mem_fiber_of su eqxx trivial_label ?(size_add (label_size a)) ?normal_add ?label_normal //.
by rewrite label_add label_logical // uL (addww sa).
Qed.
Lemma own_fiber u : size u = n -> in_normalizer c u -> u \in fiber_of c (label_of c u).
Proof. by move=> su uN; apply/(fiber_ofP _ (size_label u)). Qed.
Lemma fiber_of_pairing a q u : q \in fiber_of c a -> in_normalizer c u -> pairing q u = pairing a (label_of c u).
Proof. by move=> /mapP[s S ->] uN; rewrite pairingDl label_pairing (pairingC s) (normal_check uN S) addbF. Qed.
Lemma fibers_of_pairing a b u v : size b = k -> u \in fiber_of c a -> v \in fiber_of c b -> pairing u v = pairing a b.
Proof. by move=> sb uF /(fiber_ofP _ sb) [_ vN <-]; apply: fiber_of_pairing. Qed.

Lemma stabilizer_times p q : p \in stabilizers c -> q \in stabilizers c -> times p q \in stabilizers c.
Proof. exact: group_times valid_sized valid_abelian. Qed.
Lemma label_sign_exists a u : size a = k -> u \in fiber_of c a ->
  exists2 p, p \in stabilizers c & (sign c u, u) = times (logical_of c a) p.
Proof.
move=> sa /[dup] uF /(fiber_ofP _ sa) [su _ uL]; rewrite /sign uL; set p := product_of _ _ _; exists p.
  by rewrite map_f // mem_bitstrings size_map (dual_size valid_dual) size_map.
move: uF; rewrite mem_fiber_of => /andP[_ uQ]; congr pair.
by rewrite product_label (dual_expansion valid_dual uQ) (addK (label_size a)).
Qed.
Lemma label_sign_unique a p : size a = k -> p \in stabilizers c -> sign c (add (L a) p.2) = (times (logical_of c a) p).1.
Proof.
move=> sa pS; have pQ := group_label pS; have [q qS e] := label_sign_exists sa (map_f (add (L a)) pQ).
suff pq : p = q by rewrite [in RHS]pq -e.
apply: group_sign_unique check_uniq pS (qS) _; case: e => _ e.
by rewrite -(addK (label_size a) (check_size pQ)) e (addK (label_size a)) // check_size // group_label.
Qed.

Lemma linear_sectionP s : size s = size (checks c) ->
  size (linear_section c s) = n /\ syndrome c (linear_section c s) = s.
Proof.
rewrite -(size_map snd (checks c)) -(dual_size valid_dual) => ss; split.
  by apply: span_size (sum_in_span _ ss); case: valid_lists.
exact: dual_coefficients (dualC valid_dual) ss.
Qed.
Lemma sector_partition r :
  (forall s, size s = size (checks c) -> size (r s) = n /\ syndrome c (r s) = s) ->
  forall u s a, size u = n -> size s = size (checks c) -> size a = k ->
  u \in map (add (r s)) (fiber_of c a) <-> sector_of c r u = (s, a).
Proof.
move=> H u s a su /H[sr rs] sa; rewrite (mem_translate _ sr) => [|v /(fiber_ofP _ sa) []] //.
rewrite su eqxx (fiber_ofP _ sa) normal_syndrome rs.
by rewrite /sector_of; split=> [[_ /eqP<- ->]|[-> <-]] //; rewrite (size_add sr su).
Qed.
Lemma transfer_on_sectors a b q r u : size b = k -> q \in fiber_of c a -> u \in map (add r) (fiber_of c b) ->
  pairing q u = pairing q r (+) pairing a b.
Proof. by move=> sb qF /mapP[v vF ->]; rewrite pairingDr (fibers_of_pairing sb qF vF). Qed.

(* ---- The first qubit ---- *)

Notation lx := (logical_x c).2.
Notation lz := (logical_z c).2.
Notation l a := (logical c a).2.
Definition on_first (a : letter) : word := a :: identity k.-1.

Lemma size_first a : size (on_first a) = k.
Proof. by rewrite /= size_identity prednK //; case/and5P: ok => /andP[]. Qed.
Lemma valid_sizes : [/\ size lx = n, size lz = n, sized n gs & sized n (pure_errors c)].
Proof.
case: valid_lists (size_first pI); rewrite /logical_x /logical_z /logical_qubits.
by case: (logicals c) => //= p rest /and3P[/eqP ? /eqP ? _].
Qed.
Lemma logical_size a : size (l a) = n.
Proof. by case: valid_sizes => sx sz _ _; letters; rewrite //= ?size_identity ?(size_add sx). Qed.
Lemma logicalE a : logical c a = logical_of c (on_first a).
Proof.
move: (logical_size a) (size_first a); rewrite /logical /logical_of /logical_x /logical_z /on_first /logical_qubits.
by case: (logicals c) => //= p rest sa _; rewrite product_identity timesp1.
Qed.
Lemma fiberE a : fiber c a = fiber_of c (on_first a). Proof. by rewrite /fiber logicalE. Qed.
Lemma logical_normal a : in_normalizer c (l a). Proof. by rewrite logicalE label_normal. Qed.
Lemma mem_fiber a u : (u \in fiber c a) = (size u == n) && (add (l a) u \in Q).
Proof. by rewrite fiberE logicalE mem_fiber_of. Qed.
Lemma fiberP a u : u \in fiber c a <-> [/\ size u = n, in_normalizer c u & label_of c u = on_first a].
Proof. by rewrite fiberE; apply/fiber_ofP/size_first. Qed.
Lemma fiber_size a u : u \in fiber c a -> size u = n. Proof. by case/fiberP. Qed.
Lemma fiber_normal a u : u \in fiber c a -> in_normalizer c u. Proof. by case/fiberP. Qed.
Lemma fiberI : fiber c pI = Q.
Proof. by apply: map_id_in => s /check_size; apply: add1w. Qed.
Lemma fiber_logical a : l a \in fiber c a.
Proof. by rewrite -{1}(addw1 (logical_size a)) map_f ?span1. Qed.
Lemma fiber_add a b u v : u \in fiber c a -> v \in fiber c b -> add u v \in fiber c (letter_add a b).
Proof.
move=> /fiberP[su uN uL] /fiberP[sv vN vL]; apply/fiberP.
by rewrite (size_add su) // normal_add // label_add uL vL /= add1w ?size_identity.
Qed.
Lemma fiber_pairing a b u v : u \in fiber c a -> v \in fiber c b -> pairing u v = letter_pairing a b.
Proof. by rewrite !fiberE => uF /(fibers_of_pairing (size_first b) uF) -> /=; rewrite pairingww addbF. Qed.
Lemma valid_xz : pairing lx lz. Proof. exact: fiber_pairing (fiber_logical pX) (fiber_logical pZ). Qed.

Lemma sign_exists a u : u \in fiber c a -> exists2 p, p \in stabilizers c & (sign c u, u) = times (logical c a) p.
Proof. by rewrite fiberE logicalE; apply/label_sign_exists/size_first. Qed.
Lemma sign_unique a p : p \in stabilizers c -> sign c (add (l a) p.2) = (times (logical c a) p).1.
Proof. by rewrite logicalE; apply/label_sign_unique/size_first. Qed.
Lemma stabilizerP b s : (b, s) \in stabilizers c <-> s \in Q /\ b = sign c s.
Proof.
split=> [pS|[sQ ->]].
  have sQ := group_label pS; have /= ss := check_size sQ; split=> //.
  by move: (sign_unique pI pS); rewrite [logical _ _]/= times1p //= add1w.
move: sQ; rewrite -fiberI => /sign_exists[p pS ->].
by rewrite times1p // check_size // group_label.
Qed.
Lemma label_sign_times a u s : size a = k -> u \in fiber_of c a -> s \in Q ->
  times (sign c u, u) (sign c s, s) = (sign c (add u s), add u s).
Proof.
move=> sa /(label_sign_exists sa)[p pS e] sQ; have qS : (sign c s, s) \in stabilizers c by apply/stabilizerP.
have pQ := group_label pS; rewrite e -timesA; last 3 first.
- by rewrite /commute normal_check ?label_normal.
- exact: check_isotropic.
- by rewrite /commute normal_check ?label_normal.
by case: e => _ ->; rewrite -addA (label_sign_unique sa (stabilizer_times pS qS)).
Qed.
Lemma sign_times a u s : u \in fiber c a -> s \in Q -> times (sign c u, u) (sign c s, s) = (sign c (add u s), add u s).
Proof. by rewrite fiberE; apply/label_sign_times/size_first. Qed.
Lemma sign_cocycle s t : s \in Q -> t \in Q ->
  sign c (add s t) = sign c s (+) sign c t (+) Z.odd (cocycle s t / 2).
Proof. by rewrite -{1}fiberI => sQ /(sign_times sQ)[]. Qed.
Lemma sign_identity : sign c (identity n) = false.
Proof. by case/stabilizerP: (group1 n (checks c)). Qed.

Lemma logical_wordsP u : u \in logical_words c <-> [/\ size u = n, in_normalizer c u & u \notin Q].
Proof.
split=> [/flatten_mapP[a]|[su uN out]].
  rewrite mem_filter mem_errors => /andP[acts /eqP sa] /(fiber_ofP _ sa)[? ? E]; split=> //.
  by apply: contra acts => /label_check <-; rewrite E.
apply/flatten_mapP; exists (label_of c u); last exact: own_fiber.
by rewrite mem_filter mem_errors size_label eqxx andbT; apply: contra out => /eqP; apply: trivial_label.
Qed.
Lemma first_acts a u : a != pI -> u \in fiber c a -> u \in logical_words c.
Proof.
move=> acts /fiberP[? ? E]; apply/logical_wordsP; split=> //; apply: contra acts => /label_check.
by rewrite E -(size_first a) => -[->].
Qed.
Lemma only_qubit a : k = 1 -> size a = k -> fiber_of c a = fiber c (head pI a).
Proof. by rewrite fiberE /on_first => ->; case: a => [|b []]. Qed.
End Valid.
