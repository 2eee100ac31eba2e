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

Section Valid.
Variable c : code.
Hypothesis ok : valid c.
Notation n := (blocks c).
Notation gs := (check_labels c).
Notation Q := (check_space c).
Notation lx := (logical_x c).2.
Notation lz := (logical_z c).2.
Notation l a := (logical c a).2.

Lemma valid_count : (size gs).+1 = n. Proof. by case/and5P: ok => /eqP. Qed.
Lemma valid_dual : dual_lists gs (pure_errors c). Proof. by case/and5P: ok. Qed.
Lemma valid_xz : pairing lx lz. Proof. by case/and5P: ok. Qed.
Lemma valid_sizes : [/\ size lx = n, size lz = n, sized n gs & sized n (pure_errors c)].
Proof. by case/and5P: ok => _ /=; rewrite all_cat => /and4P[/eqP-> /eqP-> -> ->]. Qed.
Lemma valid_sized : sized n gs. Proof. by case: valid_sizes. Qed.
Lemma valid_abelian : abelian gs.
Proof. by case/and5P: ok => _ _ /and3P[_ _ /allP]. Qed.
Lemma logical_size a : size (l a) = n.
Proof. by case: valid_sizes => sx sz _ _; letters; rewrite //= ?size_identity ?(size_add sx). Qed.
Lemma logical_normal a : in_normalizer c (l a).
Proof.
case/and5P: ok => _ _ /and3P[/allP x /allP z _] _ _; apply/allP => g gS.
move: (x g gS) (z g gS); rewrite /commute; letters; rewrite //= ?pairing1w // pairingDl.
by move=> /negbTE->.
Qed.
Lemma logical_pairing a b : pairing (l a) (l b) = letter_pairing a b.
Proof.
by letters; rewrite /= ?pairing1w ?pairingw1 ?pairingww ?pairingDl ?pairingDr ?pairingww ?(pairingC lz lx) ?valid_xz.
Qed.
Lemma logical_add a b : l (letter_add a b) = add (l a) (l b).
Proof.
case: valid_sizes => sx sz _ _; have sy := size_add sx sz; have s1 := size_identity n.
letters; rewrite /= ?(@add1w n) ?(@addw1 n) ?(@addww n) //; rewrite ?(addC (add _ _)) ?(addK sx) //.
all: by rewrite (addC lx) ?(addK sz).
Qed.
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
Lemma check_space_size : uniq Q /\ size Q = 2 ^ (n - 1).
Proof. by rewrite check_uniq size_span -valid_count subn1. Qed.
Lemma mem_fiber a u : (u \in fiber c a) = (size u == n) && (add (l a) u \in Q).
Proof. exact: mem_translate (logical_size a) check_size. Qed.
Lemma fiber_size a u : u \in fiber c a -> size u = n.
Proof. by rewrite mem_fiber => /andP[/eqP]. Qed.
Lemma fiberI : fiber c pI = Q.
Proof. by apply: map_id_in => s /check_size; apply: add1w. Qed.
Lemma fiber_logical a : l a \in fiber c a.
Proof. by rewrite -{1}(addw1 (logical_size a)) map_f ?span1. Qed.
Lemma fiber_add a b u v : u \in fiber c a -> v \in fiber c b -> add u v \in fiber c (letter_add a b).
Proof. by move=> /mapP[s sQ ->] /mapP[t tQ ->]; rewrite addACA -logical_add map_f ?check_add. Qed.
Lemma fiber_pairing a b u v : u \in fiber c a -> v \in fiber c b -> pairing u v = letter_pairing a b.
Proof.
move=> /mapP[s sQ ->] /mapP[t tQ ->]; rewrite pairingDl !pairingDr logical_pairing (pairingC s).
by rewrite !(normal_check (logical_normal _)) // (negbTE (check_isotropic sQ tQ)) !addbF.
Qed.
Lemma fiber_class a u : u \in fiber c a -> class_of c u = a.
Proof.
move=> uF; rewrite /class_of (fiber_pairing (fiber_logical pZ) uF) (fiber_pairing (fiber_logical pX) uF).
by letters.
Qed.
Lemma fiber_normal a u : u \in fiber c a -> in_normalizer c u.
Proof.
move=> uF; apply/allP => g /(span_mem valid_sized); rewrite -/Q -fiberI /commute => /(fiber_pairing uF)->.
by letters.
Qed.

Lemma normal_fiber u : size u = n -> in_normalizer c u -> u \in fiber c (class_of c u).
Proof.
move=> su uN; case: valid_sizes => sx sz sg sr.
have sl : sized n ([:: lx; lz] ++ gs) by rewrite /= sx sz eqxx.
have sall : sized n (pure_errors c ++ [:: lx; lz] ++ gs) by rewrite all_cat sr.
have [||r [v [rS vS e]]] := span_cat sl (span_everything sall _ _ su).
- apply: (dual_uniq (dualC valid_dual)) => //.
    apply/allP => g gS; rewrite all_cat valid_abelian //= !(commuteC g).
    by rewrite (allP (logical_normal pX)) ?(allP (logical_normal pZ)).
  apply: (@dual_uniq _ _ [:: lz; lx]) => //; last exact: check_uniq.
    by rewrite /= /commute (pairingC lz lx) valid_xz !pairingww.
  by apply/and3P; split; [apply: (logical_normal pZ) | apply: (logical_normal pX) |].
- by rewrite !size_cat (dual_size valid_dual) -valid_count /=; lia.
have [a vF] : exists a, v \in fiber c a.
  move: v vS {e}; apply: span_ind => [|g v gS [a vF]]; first by exists pI; rewrite fiberI span1.
  suff [b gF] : exists b, g \in fiber c b by exists (letter_add b a); apply: fiber_add.
  move: gS; rewrite !inE => /or3P[/eqP->|/eqP->|gS]; last by exists pI; rewrite fiberI span_mem.
    by exists pX; apply: (fiber_logical pX).
  by exists pZ; apply: (fiber_logical pZ).
suff r1 : r = identity n by rewrite e r1 add1w ?(fiber_class vF) ?(fiber_size vF).
rewrite -(dual_expansion (dualC valid_dual) rS) -[RHS](dual_expansion (dualC valid_dual) (span1 _ _)).
congr sum_of; apply/eq_in_map => g gS; move: (allP uN g gS) (allP (fiber_normal vF) g gS).
by rewrite pairingw1 !(commuteC _ g) e /commute pairingDr; do 2 case: pairing.
Qed.
Lemma fiberP a u : u \in fiber c a <-> [/\ size u = n, in_normalizer c u & class_of c u = a].
Proof.
split=> [uF|[su uN <-]]; last exact: normal_fiber.
by rewrite (fiber_size uF) (fiber_normal uF) (fiber_class uF).
Qed.

Lemma stabilizer_times p q : p \in stabilizers c -> q \in stabilizers c -> times p q \in stabilizers c.
Proof. exact: group_times valid_sized valid_abelian. Qed.
Lemma sign_exists a u : u \in fiber c a -> exists2 p, p \in stabilizers c & (sign c u, u) = times (logical c a) p.
Proof.
move=> uF; rewrite /sign (fiber_class uF); set p := product_of _ _ _; exists p.
  by rewrite map_f // mem_bitstrings size_map (dual_size valid_dual) size_map.
move: uF; rewrite mem_fiber => /andP[/eqP su uQ]; congr pair.
by rewrite product_label (dual_expansion valid_dual uQ) (addK (logical_size a)).
Qed.
Lemma sign_unique a p : p \in stabilizers c -> sign c (add (l a) p.2) = (times (logical c a) p).1.
Proof.
move=> pS; have pQ := group_label pS; have [q qS e] := sign_exists (map_f (add (l a)) pQ).
suff pq : p = q by rewrite [in RHS]pq -e.
apply: group_sign_unique check_uniq pS (qS) _; case: e => _ e.
by rewrite -(addK (logical_size a) (check_size pQ)) e (addK (logical_size a)) // check_size // group_label.
Qed.
Lemma stabilizerP b s : (b, s) \in stabilizers c <-> s \in Q /\ b = sign c s.
Proof.
split=> [pS|[sQ ->]].
  have sQ := group_label pS; have /= ss := check_size sQ; split=> //.
  by move: (sign_unique pI pS); rewrite [logical _ _]/= times1p //= add1w.
move: sQ; rewrite -fiberI => /sign_exists[p pS ->].
by rewrite times1p // check_size // group_label.
Qed.
Lemma sign_times a u s : u \in fiber c a -> s \in Q ->
  times (sign c u, u) (sign c s, s) = (sign c (add u s), add u s).
Proof.
move=> /sign_exists[p pS e] sQ; have qS : (sign c s, s) \in stabilizers c by apply/stabilizerP.
have pQ := group_label pS; rewrite e -timesA; last 3 first.
- by rewrite /commute normal_check ?logical_normal.
- exact: check_isotropic.
- by rewrite /commute normal_check ?logical_normal.
by case: e => _ ->; rewrite -addA (sign_unique a (stabilizer_times pS qS)).
Qed.
Lemma sign_cocycle s t : s \in Q -> t \in Q ->
  sign c (add s t) = sign c s (+) sign c t (+) Z.odd (cocycle s t / 2).
Proof. by rewrite -{1}fiberI => sQ /(sign_times sQ)[]. Qed.
Lemma sign_identity : sign c (identity n) = false.
Proof. by case/stabilizerP: (group1 n (checks c)). Qed.

Lemma normal_syndrome u v : in_normalizer c (add u v) = (syndrome c u == syndrome c v).
Proof.
rewrite /in_normalizer /syndrome; elim: gs => //= g t ->; rewrite eqseq_cons commuteC /commute pairingDr.
by do 2 case: pairing.
Qed.
Lemma linear_sectionP s : size s = size (checks c) ->
  size (linear_section c s) = n /\ syndrome c (linear_section c s) = s.
Proof.
rewrite -(size_map snd (checks c)) -(dual_size valid_dual) => ss; split.
  by apply: span_size (sum_in_span _ ss); case: valid_sizes.
exact: dual_coefficients (dualC valid_dual) ss.
Qed.
Lemma sector_partition r :
  (forall s, size s = size (checks c) -> size (r s) = n /\ syndrome c (r s) = s) ->
  forall u s a, size u = n -> size s = size (checks c) ->
  u \in map (add (r s)) (fiber c a) <-> sector_of c r u = (s, a).
Proof.
move=> H u s a su /H[sr rs]; rewrite (mem_translate _ sr (@fiber_size a)) su eqxx fiberP normal_syndrome rs.
by rewrite /sector_of; split=> [[_ /eqP<- ->]|[-> <-]] //; rewrite (size_add sr su).
Qed.
Lemma transfer_on_sectors a b q r u : q \in fiber c a -> u \in map (add r) (fiber c b) ->
  pairing q u = pairing q r (+) letter_pairing a b.
Proof. by move=> qF /mapP[v vF ->]; rewrite pairingDr (fiber_pairing qF vF). Qed.
End Valid.
