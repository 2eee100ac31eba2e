(* The algebra of words, spans and signed groups. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.

Ltac letters := repeat match goal with a : ?T |- _ => unify T (bool * bool)%type; destruct a as [[] []] end.
Ltac zlia := zify; Z.to_euclidean_division_equations; lia.
Notation sized n := (all (fun u : word => size u == n)).

Lemma addw0 u : add u [::] = u. Proof. by case: u. Qed.
Lemma addC u v : add u v = add v u.
Proof. by elim: u v => [|a u IH] [|b v] //=; rewrite IH; letters. Qed.
Lemma addA u v t : add u (add v t) = add (add u v) t.
Proof. by elim: u v t => [|a u IH] [|b v] [|c t] //=; rewrite IH; letters. Qed.
Lemma addCA u v t : add u (add v t) = add v (add u t).
Proof. by rewrite !addA (addC u). Qed.
Lemma addACA u v s t : add (add u v) (add s t) = add (add u s) (add v t).
Proof. by rewrite -!addA (addCA v). Qed.
Lemma size_add n u v : size u = n -> size v = n -> size (add u v) = n.
Proof. by move<-; elim: u v => [|a u IH] [|b v] //= [/IH->]. Qed.
Lemma size_identity n : size (identity n) = n. Proof. exact: size_nseq. Qed.
Lemma size_single n i a : size (single n i a) = n. Proof. exact: size_mkseq. Qed.
Lemma add1w n u : size u = n -> add (identity n) u = u.
Proof. by move<-; elim: u => //= a u ->; letters. Qed.
Lemma addw1 n u : size u = n -> add u (identity n) = u.
Proof. by rewrite addC; apply: add1w. Qed.
Lemma addww n u : size u = n -> add u u = identity n.
Proof. by move<-; elim: u => //= a u ->; letters. Qed.
Lemma addK n u v : size u = n -> size v = n -> add u (add u v) = v.
Proof. by move=> su sv; rewrite addA (addww su) add1w. Qed.
Lemma nth_add u v i : nth pI (add u v) i = letter_add (nth pI u i) (nth pI v i).
Proof.
elim: u v i => [|a u IH] [|b v] [|i] //=; try by letters.
  by case: (nth _ _ _).
by case: (nth _ _ _) => [[] []].
Qed.

Lemma pairingw0 u : pairing u [::] = false. Proof. by case: u. Qed.
Lemma pairingC u v : pairing u v = pairing v u.
Proof. by elim: u v => [|a u IH] [|b v] //=; rewrite IH; letters. Qed.
Lemma commuteC u v : commute u v = commute v u. Proof. by rewrite /commute pairingC. Qed.
Lemma pairingDr t u v : pairing t (add u v) = pairing t u (+) pairing t v.
Proof.
elim: t u v => [|c t IH] [|a u] [|b v] //=; first by rewrite addbF.
by rewrite IH addbACA; congr addb; letters.
Qed.
Lemma pairingDl t u v : pairing (add u v) t = pairing u t (+) pairing v t.
Proof. by rewrite !(pairingC _ t) pairingDr. Qed.
Lemma pairingww u : pairing u u = false. Proof. by elim: u => //= a u ->; letters. Qed.
Lemma pairingw1 n u : pairing u (identity n) = false.
Proof. by elim: n u => [|n IH] [|a u] //=; rewrite IH; letters. Qed.
Lemma pairing1w n u : pairing (identity n) u = false. Proof. by rewrite pairingC pairingw1. Qed.

Lemma mkseq_cons T (f : nat -> T) n : mkseq f n.+1 = f 0 :: mkseq (fun i => f i.+1) n.
Proof. by rewrite /mkseq /= (iotaDl 1 0) -map_comp. Qed.
Lemma single0 n a : single n.+1 0 a = a :: identity n.
Proof. by rewrite /single mkseq_cons /=; congr cons; elim: n => // n IH; rewrite mkseq_cons IH. Qed.
Lemma singleS n i a : single n.+1 i.+1 a = pI :: single n i a.
Proof. by rewrite /single mkseq_cons. Qed.
Lemma pairing_single n i a u : i < n -> pairing (single n i a) u = letter_pairing a (nth pI u i).
Proof.
case: u => [|b u]; first by rewrite pairingw0 nth_nil; letters.
elim: n i b u => // n IH [|i] b u lt; first by rewrite single0 /= pairing1w addbF.
by rewrite singleS /=; case: u => [|c u]; rewrite ?IH // pairingw0 nth_nil; letters.
Qed.
Lemma pairing_faithful n u v : size u = n -> size v = n ->
  (forall t, size t = n -> pairing t u = pairing t v) -> u = v.
Proof.
move=> su sv H; apply: (@eq_from_nth _ pI) => [|i]; rewrite su // => lt.
move: (H _ (size_single n i pX)) (H _ (size_single n i pZ)); rewrite !pairing_single //.
by case: (nth _ u _) (nth _ v _) => [[] []] [[] []].
Qed.

Lemma cocyclew0 u : cocycle u [::] = 0%Z. Proof. by case: u. Qed.
Lemma cocycle_exact u v t :
  ((cocycle u v + cocycle (add u v) t - cocycle v t - cocycle u (add v t)) mod 4 = 0)%Z.
Proof.
elim: u v t => [|a u IH] [|b v] [|c t]; cbn [cocycle add]; try by zlia.
have : ((letter_cocycle a b + letter_cocycle (letter_add a b) c
         - letter_cocycle b c - letter_cocycle a (letter_add b c)) mod 4 = 0)%Z by letters.
by move: (IH v t); zlia.
Qed.
Lemma cocycle_law u v t :
  ((cocycle u v + cocycle (add u v) t) mod 4 = (cocycle v t + cocycle u (add v t)) mod 4)%Z.
Proof. by move: (cocycle_exact u v t); zlia. Qed.
Lemma cocycle_parity u v : Z.odd (cocycle u v) = pairing u v.
Proof. by elim: u v => [|a u IH] [|b v] //=; rewrite Z.odd_add IH; case: (pairing u v); letters. Qed.
Lemma oddE k : Z.b2z (Z.odd k) = (k mod 2)%Z.
Proof. by rewrite Zmod_odd; case: Z.odd. Qed.
Lemma odd_mod k l : (k mod 2 = l mod 2)%Z -> Z.odd k = Z.odd l.
Proof. by rewrite -!oddE => /Z.b2z_inj. Qed.
Lemma oddD k l : Z.odd (k + l) = Z.odd k (+) Z.odd l.
Proof. by rewrite Z.odd_add; do 2 case: Z.odd. Qed.
Lemma odd_b2z b : Z.odd (Z.b2z b) = b. Proof. by case: b. Qed.
Lemma cocycle_mod2 u v : (cocycle u v mod 2)%Z = Z.b2z (pairing u v).
Proof. by rewrite -cocycle_parity oddE. Qed.
Lemma cocycle_even u v : commute u v -> (cocycle u v mod 2 = 0)%Z.
Proof. by rewrite cocycle_mod2 => /negbTE->. Qed.
Lemma cocycleC u v : ((cocycle u v + cocycle v u) mod 4 = 0)%Z.
Proof.
elim: u v => [|a u IH] [|b v] //; cbn [cocycle].
have : ((letter_cocycle a b + letter_cocycle b a) mod 4 = 0)%Z by letters.
by move: (IH v); zlia.
Qed.
Lemma cocycleww u : (cocycle u u mod 4 = 0)%Z.
Proof.
elim: u => // a u; cbn [cocycle]; have : (letter_cocycle a a mod 4 = 0)%Z by letters.
by zlia.
Qed.
Lemma cocycle1w n u : cocycle (identity n) u = 0%Z.
Proof. by elim: n u => [|n IH] [|a u] //=; rewrite IH; letters. Qed.
Lemma cocyclew1 n u : cocycle u (identity n) = 0%Z.
Proof. by elim: n u => [|n IH] [|a u] //=; rewrite IH; letters. Qed.

Lemma commuteDr t u v : commute t u -> commute t v -> commute t (add u v).
Proof. by rewrite /commute pairingDr => /negbTE->. Qed.
Lemma timesC p q : commute p.2 q.2 -> times p q = times q p.
Proof.
move/cocycle_even=> e; rewrite /times addC (addbC p.1); congr (_ (+) _, _); apply: odd_mod.
by move: e (cocycleC p.2 q.2); zlia.
Qed.
Lemma timesA p q r : commute p.2 q.2 -> commute q.2 r.2 -> commute p.2 r.2 ->
  times p (times q r) = times (times p q) r.
Proof.
move=> pq qr pr; rewrite /times /= addA; congr pair.
rewrite -[p.1]odd_b2z -[q.1]odd_b2z -[r.1]odd_b2z -!oddD; apply: odd_mod.
move: (cocycle_even pq) (cocycle_even qr) (cocycle_even (commuteDr pq pr)) (cocycle_exact p.2 q.2 r.2).
by move: (Z.b2z p.1) (Z.b2z q.1) (Z.b2z r.1) => x y z; zlia.
Qed.
Lemma times1p n p : size p.2 = n -> times (false, identity n) p = p.
Proof. by case: p => s u /= su; rewrite /times /= cocycle1w add1w // addbF. Qed.
Lemma timesp1 n p : size p.2 = n -> times p (false, identity n) = p.
Proof. by case: p => s u /= su; rewrite /times /= cocyclew1 addw1 // !addbF. Qed.
Lemma timespp n p : size p.2 = n -> times p p = (false, identity n).
Proof.
move=> sp; rewrite /times (addww sp) addbb /= (@odd_mod _ 0%Z) //.
by move: (cocycleww p.2); zlia.
Qed.

Lemma mem_map_cons (T : eqType) (a b : T) s l : (a :: s \in map (cons b) l) = (a == b) && (s \in l).
Proof. by apply/mapP/andP => [[t tl [-> ->]]|[/eqP-> sl]]; last exists s. Qed.
Lemma mem_bitstrings n s : (s \in bitstrings n) = (size s == n).
Proof.
elim: n s => [|n IH] [|b s] //=; rewrite mem_cat; first by apply/orP => -[] /mapP[].
by rewrite !mem_map_cons IH eqSS; case: b; rewrite /= ?orbF.
Qed.
Lemma size_bitstrings n : size (bitstrings n) = 2 ^ n.
Proof. by elim: n => //= n IH; rewrite size_cat !size_map IH expnS mul2n addnn. Qed.
Lemma uniq_bitstrings n : uniq (bitstrings n).
Proof.
elim: n => //= n IH; rewrite cat_uniq !map_inj_uniq ?IH ?andbT //=; try by move=> ? ? [].
by apply/hasPn => _ /mapP[s _ ->]; rewrite /= mem_map_cons.
Qed.

Lemma span_cons n g gs : span n (g :: gs) = span n gs ++ map (add g) (span n gs).
Proof. by rewrite /span /= map_cat -!map_comp. Qed.
Lemma group_cons n g gs : group_of n (g :: gs) = group_of n gs ++ map (times g) (group_of n gs).
Proof. by rewrite /group_of /= map_cat -!map_comp. Qed.
Lemma size_span n gs : size (span n gs) = 2 ^ size gs.
Proof. by rewrite size_map size_bitstrings. Qed.
Lemma span_ind n gs (P : word -> Prop) :
  P (identity n) -> (forall g u, g \in gs -> P u -> P (add g u)) -> forall u, u \in span n gs -> P u.
Proof.
move=> P1 PD _ /mapP[c _ ->]; rewrite /sum_of; elim: (mask c gs) (@mem_mask _ ^~ c ^~ gs) => //= g l IH sub.
by apply: PD (sub _ (mem_head _ _)) (IH _) => x xl; apply: sub; rewrite inE xl orbT.
Qed.
Lemma span_size n gs u : sized n gs -> u \in span n gs -> size u = n.
Proof.
move/allP=> sg; move: u; apply: span_ind => [|g u /sg/eqP]; [exact: size_identity | exact: size_add].
Qed.
Lemma span1 n gs : identity n \in span n gs.
Proof. by elim: gs => [|g gs IH]; rewrite ?span_cons ?mem_cat ?IH // inE. Qed.
Lemma span_add n gs u v : sized n gs -> u \in span n gs -> v \in span n gs -> add u v \in span n gs.
Proof.
elim: gs u v => [|g gs IH] u v; first by rewrite !inE => _ /eqP-> /eqP->; rewrite add1w ?size_identity.
case/andP=> /eqP sg sgs; rewrite span_cons !mem_cat.
case/orP=> [uS|/mapP[{}u uS ->]] /orP[vS|/mapP[{}v vS ->]]; have uv := IH _ _ sgs uS vS.
- by rewrite uv.
- by rewrite addCA map_f ?orbT.
- by rewrite -addA map_f ?orbT.
by rewrite addACA (addww sg) add1w ?uv // (span_size sgs uv).
Qed.
Lemma span_mem n gs g : sized n gs -> g \in gs -> g \in span n gs.
Proof.
elim: gs => // h gs IH /andP[/eqP sh sgs]; rewrite inE span_cons mem_cat => /orP[/eqP->|/IH->] //.
by rewrite -{2}(addw1 sh) map_f ?span1 ?orbT.
Qed.
Lemma span_commute n gs t u : all (commute t) gs -> u \in span n gs -> commute t u.
Proof.
by move/allP=> H; move: u; apply: span_ind => [|g u /H]; [rewrite /commute pairingw1 | apply: commuteDr].
Qed.
Lemma span_cat n gs hs u : sized n hs -> u \in span n (gs ++ hs) ->
  exists x y, [/\ x \in span n gs, y \in span n hs & u = add x y].
Proof.
move=> sh; elim: gs u => [|g gs IH] u.
  by move=> uS; exists (identity n), u; rewrite span1 add1w // (span_size sh uS).
rewrite cat_cons !span_cons mem_cat => /orP[|/mapP[v]] /IH[x [y [xS yS ->]]].
  by exists x, y; rewrite mem_cat xS.
by move->; exists (add g x), y; rewrite mem_cat map_f ?orbT ?addA.
Qed.
Lemma mem_translate n (l : seq word) o u : size o = n -> (forall v, v \in l -> size v = n) ->
  (u \in map (add o) l) = (size u == n) && (add o u \in l).
Proof.
move=> so sl; apply/mapP/andP => [[v vl ->]|[/eqP su ul]]; last by exists (add o u); rewrite ?(addK so).
by rewrite (addK so) ?(size_add so) ?sl.
Qed.
Lemma uniq_translate n gs o : size o = n -> sized n gs -> uniq (map (add o) (span n gs)) = uniq (span n gs).
Proof.
move=> so sg; apply: map_inj_in_uniq => u v /(span_size sg) su /(span_size sg) sv e.
by rewrite -(addK so su) e (addK so sv).
Qed.
Lemma uniq_span_cons n g gs : sized n (g :: gs) ->
  uniq (span n (g :: gs)) = (g \notin span n gs) && uniq (span n gs).
Proof.
case/andP=> /eqP sg sgs; rewrite span_cons cat_uniq uniq_translate //.
case: (uniq _); rewrite ?andbF // !andbT /=; congr negb; apply/hasP/idP => [[_ /mapP[u uS ->] guS]|gS].
  by rewrite -(addK (span_size sgs uS) sg) (addC u g) span_add.
by exists g; rewrite // -{1}(addw1 sg) map_f ?span1.
Qed.

Lemma product_label n gs c : (product_of n gs c).2 = sum_of n (map snd gs) c.
Proof. by rewrite /product_of /sum_of -map_mask; elim: (mask c gs) => //= g l ->. Qed.
Lemma group_labels n gs : map snd (group_of n gs) = span n (map snd gs).
Proof. by rewrite /span size_map -map_comp; apply: eq_map => c; apply: product_label. Qed.
Lemma group_label n gs p : p \in group_of n gs -> p.2 \in span n (map snd gs).
Proof. by rewrite -group_labels; apply: map_f. Qed.
Lemma group_ind n gs (P : signed -> Prop) :
  P (false, identity n) -> (forall g p, g \in gs -> P p -> P (times g p)) -> forall p, p \in group_of n gs -> P p.
Proof.
move=> P1 PD _ /mapP[c _ ->]; rewrite /product_of.
elim: (mask c gs) (@mem_mask _ ^~ c ^~ gs) => //= g l IH sub.
by apply: PD (sub _ (mem_head _ _)) (IH _) => x xl; apply: sub; rewrite inE xl orbT.
Qed.
Lemma group1 n gs : (false, identity n) \in group_of n gs.
Proof. by elim: gs => [|g gs IH]; rewrite ?group_cons ?mem_cat ?IH // inE. Qed.
Lemma group_mem n gs g : size g.2 = n -> g \in gs -> g \in group_of n gs.
Proof.
move=> sg; elim: gs => // h gs IH; rewrite inE group_cons mem_cat => /orP[/eqP<-|/IH->] //.
by rewrite -{2}(timesp1 sg) map_f ?group1 ?orbT.
Qed.
Definition abelian (gs : seq word) := forall g, g \in gs -> all (commute g) gs.
Lemma span_isotropic n gs u v : abelian gs -> u \in span n gs -> v \in span n gs -> commute u v.
Proof.
by move=> ab uS; apply: span_commute; apply/allP => g /ab H; rewrite commuteC (span_commute H uS).
Qed.
Lemma group_times n gs p q : sized n (map snd gs) -> abelian (map snd gs) ->
  p \in group_of n gs -> q \in group_of n gs -> times p q \in group_of n gs.
Proof.
elim: gs p q => [|g gs IH] p q.
  by rewrite !inE => _ _ /eqP-> /eqP->; rewrite times1p ?size_identity.
case/andP=> /eqP sg sgs ab; have ab' : abelian (map snd gs).
  by move=> h hS; have /andP[] // := ab h (@mem_behead _ (_ :: _) _ hS).
have gC r : r \in group_of n gs -> commute g.2 r.2.
  by move/group_label; apply: span_commute; have /andP[] := ab g.2 (mem_head _ _).
have Cg r : r \in group_of n gs -> commute r.2 g.2 by rewrite commuteC; apply: gC.
have gg : commute g.2 g.2 by rewrite /commute pairingww.
rewrite group_cons !mem_cat; case/orP=> [pS|/mapP[{}p pS ->]] /orP[qS|/mapP[{}q qS ->]].
all: have pq := IH _ _ sgs ab' pS qS; have c := span_isotropic ab' (group_label pS) (group_label qS).
all: move: (gC _ pS) (gC _ qS) (Cg _ pS) (gC _ pq) => gp gq pg gpq.
all: have swap : times p (times g q) = times g (times p q) by rewrite !timesA // (timesC pg).
- by rewrite pq.
- by rewrite swap map_f ?orbT.
- by rewrite -timesA // map_f ?orbT.
rewrite -timesA ?commuteDr // swap timesA // (timespp sg) times1p ?pq //.
exact: span_size sgs (group_label pq).
Qed.
Lemma group_sign_unique n gs p q : uniq (span n (map snd gs)) ->
  p \in group_of n gs -> q \in group_of n gs -> p.2 = q.2 -> p = q.
Proof.
rewrite -group_labels; elim: (group_of n gs) => //= r l IH /andP[nr ul]; rewrite !inE.
case/orP=> [/eqP->|pl] /orP[/eqP->|ql] // e; last exact: IH.
  by rewrite e map_f in nr.
by rewrite -e map_f in nr.
Qed.

Lemma errors_size n u : u \in errors n -> size u = n.
Proof. by elim: n u => [|n IH] u; [rewrite inE => /eqP->|case/allpairsP=> -[a v] [_ /IH <- ->]]. Qed.
Lemma mem_errors n u : (u \in errors n) = (size u == n).
Proof.
apply/idP/eqP => [/errors_size|<-] //; elim: u => // a u IH.
by apply: allpairs_f IH; case: a => -[] [].
Qed.
Lemma uniq_errors n : uniq (errors n).
Proof. by elim: n => // n IH; apply: allpairs_uniq => // -[? ?] [? ?] _ _ [-> ->]. Qed.
Lemma pairing_split n g u v : size u = n -> pairing g (u ++ v) = pairing (take n g) u (+) pairing (drop n g) v.
Proof. by move<-; elim: u g => [|a u IH] [|b g] //=; rewrite IH addbA. Qed.
