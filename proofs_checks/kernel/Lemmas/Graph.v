(* The code of a graph is valid, and its fibers and signs are those of the graph state. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Code Lemmas.Pauli Lemmas.Code.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma dual_map (f h : nat -> word) vs : uniq vs ->
  (forall v w, v \in vs -> w \in vs -> pairing (f v) (h w) = (v == w)) -> dual_lists (map f vs) (map h vs).
Proof.
elim: vs => //= v vs IH /andP[nv un] H; have sub w : w \in vs -> w \in v :: vs by rewrite inE orbC => ->.
rewrite H ?mem_head // eqxx IH //; last by move=> x y /sub xS /sub; apply: H.
rewrite andbT /= !all_map; apply/andP; split; apply/allP => w wS; rewrite /= /commute ?(pairingC (h v)).
all: by rewrite H ?mem_head ?sub //; apply: contraNneq nv => e; rewrite (e, =^~ e).
Qed.
Lemma edges_progenitor n edges : neighbours (graph_of_edges n edges) != [::] -> progenitor (graph_of_edges n edges).
Proof. by split=> // [v w|v] /=; rewrite ?eqxx // eq_sym orbC. Qed.

Section Graph.
Variable g : graph.
Hypothesis ok : progenitor g.
Notation n := (order g).
Notation adj := (adjacent g).
Notation p := (pivot g).
Notation c := (graph_code g).
Notation Ks := (mkseq (K g) n.+1).
Notation G := (graph_group g).
Let sym v w : adj v w = adj w v. Proof. by case: ok. Qed.
Let irr v : adj v v = false. Proof. by case: ok. Qed.

Lemma K_size v : size (K g v).2 = n.+1. Proof. exact: size_mkseq. Qed.
Lemma K_nth v w : w <= n -> nth pI (K g v).2 w = (w == v, adj v w). Proof. by move=> le; rewrite nth_mkseq. Qed.
Lemma K_split v : (K g v).2 = add (single n.+1 v pX) (mkseq (fun w => (false, adj v w)) n.+1).
Proof.
apply: (@eq_from_nth _ pI) => [|w]; rewrite K_size ?(@size_add n.+1) ?size_mkseq // => lt.
by rewrite nth_add !nth_mkseq //; case: eqP.
Qed.
Lemma K_commute v w : v <= n -> w <= n -> commute (K g v).2 (K g w).2.
Proof.
move=> lv lw; rewrite /commute (K_split v) pairingDl pairing_single // K_nth // pairingC K_split pairingDl.
rewrite pairing_single // nth_mkseq // (sym w) /mkseq; set z := pairing _ _.
have -> : z = false by rewrite /z; elim: (iota _ _) => //= x l ->; rewrite /letter_pairing /= andbF.
by rewrite /letter_pairing /=; case: (adj v w).
Qed.
Lemma Ks_labels : map snd Ks = [seq (K g v).2 | v <- iota 0 n.+1]. Proof. by rewrite -map_comp. Qed.
Lemma Ks_sized : sized n.+1 (map snd Ks).
Proof. by rewrite Ks_labels; apply/allP => _ /mapP[v _ ->]; rewrite K_size. Qed.
Lemma Ks_abelian : abelian (map snd Ks).
Proof.
rewrite Ks_labels => _ /mapP[v + ->]; rewrite mem_iota => /andP[_ lv]; apply/allP => _ /mapP[w + ->].
by rewrite mem_iota => /andP[_]; apply: K_commute.
Qed.
Lemma Ks_uniq : uniq (span n.+1 (map snd Ks)).
Proof.
rewrite -[map _ _]cats0; apply: (@dual_uniq _ _ [seq single n.+1 v pZ | v <- iota 0 n.+1]) => //.
- rewrite Ks_labels; apply: dual_map (iota_uniq _ _) _ => v w _; rewrite mem_iota => /andP[_ lw].
  by rewrite pairingC pairing_single // K_nth // eq_sym.
- by rewrite cats0 Ks_sized.
exact/allP.
Qed.
Lemma K_in v : v <= n -> K g v \in G.
Proof. by move=> lv; apply: group_mem (K_size v) _; rewrite map_f // mem_iota. Qed.
Lemma G_times s t : s \in G -> t \in G -> times s t \in G. Proof. exact: group_times Ks_sized Ks_abelian. Qed.
Lemma G_commute s t : s \in G -> t \in G -> commute s.2 t.2.
Proof. by move=> /group_label sS /group_label; apply: span_isotropic Ks_abelian sS. Qed.
Lemma G_size s : s \in G -> size s.2 = n.+1. Proof. by move/group_label; apply: span_size Ks_sized. Qed.
Lemma graph_groupP :
  [/\ uniq (map snd G), size G = 2 ^ n.+1 & forall s t, s \in G -> t \in G -> commute s.2 t.2 /\ times s t \in G].
Proof.
split=> [||s t sG tG]; rewrite ?group_labels ?Ks_uniq ?G_commute ?G_times //.
by rewrite size_map size_bitstrings size_mkseq.
Qed.

Lemma neighboursE : neighbours g = p :: behead (neighbours g).
Proof. by case: ok => _ _; rewrite /pivot; case: neighbours. Qed.
Lemma pivotP : adj 0 p /\ 0 < p <= n.
Proof. by have := mem_head p (behead (neighbours g)); rewrite -neighboursE mem_filter mem_iota => /andP[]. Qed.
Lemma vertices_perm : perm_eq (p :: check_vertices g) (iota 1 n).
Proof. by rewrite -cat1s perm_catCA /= -neighboursE perm_catC perm_filterC. Qed.
Lemma vertexP v : v \in check_vertices g -> v != p /\ 0 < v <= n.
Proof.
move=> vS; split; last by have := perm_mem vertices_perm v; rewrite inE vS orbT mem_iota => <-.
by have := perm_uniq vertices_perm; rewrite iota_uniq => /andP[+ _]; apply: contraNneq => <-.
Qed.

(* A signed word of the blocks extends by the letter a on the input to a stabilizer of the graph state. *)
Definition extends (a : letter) (s : signed) := (s.1, a :: s.2) \in G.
Lemma code_part_extends s : s \in G -> extends (nth pI s.2 0) (code_part s).
Proof. by move=> sG; move: (sG) (G_size sG); case: s {sG} => b [|a u]. Qed.
Lemma x_extends : extends pX (logical_x c).
Proof. by have := code_part_extends (K_in (leq0n n)); rewrite K_nth // irr. Qed.
Lemma z_extends : extends pZ (logical_z c).
Proof.
case: pivotP => ap /andP[p0 pn]; have := code_part_extends (K_in pn).
by rewrite K_nth // sym ap ltn_eqF.
Qed.
Lemma check_extends s : s \in checks c -> extends pI s.
Proof.
case/mapP=> v /vertexP[_ /andP[v0 vn]] ->; case: pivotP => ap /andP[p0 pn]; rewrite /vertex_check.
case: ifP => av; last by have := code_part_extends (K_in vn); rewrite K_nth // sym av ltn_eqF.
have := code_part_extends (G_times (K_in pn) (K_in vn)).
by rewrite nth_add !K_nth // !(sym _ 0) ap av !ltn_eqF.
Qed.
Lemma extends_size a s : extends a s -> size s.2 = n. Proof. by case/G_size. Qed.
Lemma extends_pairing a b s t : extends a s -> extends b t -> pairing s.2 t.2 = letter_pairing a b.
Proof. by move=> sG /(G_commute sG); rewrite /commute /=; case: pairing; case: letter_pairing. Qed.

Lemma graph_code_valid : valid c.
Proof.
have ext u : u \in (logical_x c).2 :: (logical_z c).2 :: check_labels c -> exists a b, extends a (b, u).
  rewrite 2!inE => /or3P[/eqP->|/eqP->|/mapP[s /check_extends sG ->]].
  - by exists pX, false; apply: x_extends.
  - by exists pZ, false; apply: z_extends.
  by exists pI, s.1.
apply/and5P; split.
- by rewrite /= !size_map -[X in _ == X](size_iota 1) -(perm_size vertices_perm).
- rewrite catA all_cat; apply/andP; split; apply/allP => u.
    by case/ext=> a [b /extends_size/eqP].
  by case/mapP=> v _ ->; rewrite size_single.
- apply/allP => u /ext[a [b uG]]; apply/allP => _ /mapP[s /check_extends sG ->].
  by rewrite /commute (extends_pairing uG sG); letters.
- have /= := extends_pairing x_extends z_extends; rewrite /commute !pairingww => xz.
  by rewrite (pairingC _ (behead (K g 0).2)) xz.
rewrite /check_labels [checks _]/= -map_comp; apply: dual_map => [|v w _ /vertexP[wp /andP[w0 wn]]].
  by have := perm_uniq vertices_perm; rewrite iota_uniq => /andP[].
rewrite pairingC pairing_single ?prednK // nth_behead prednK // /vertex_check.
by case: ifP => _; rewrite ?nth_add !K_nth // ?(negbTE wp) (eq_sym v).
Qed.
Let cv := graph_code_valid.

Lemma extends_times a s t : extends a s -> extends pI t -> extends a (times s t).
Proof. by move=> sG /(G_times sG); rewrite /extends /times /=; letters. Qed.
Lemma logical_extends a : extends a ((logical c a).1 (+) (a == pY), (logical c a).2).
Proof.
letters; [|exact: x_extends|exact: z_extends|exact: group1].
have := G_times x_extends z_extends; have := cocycle_mod2 (logical_x c).2 (logical_z c).2.
rewrite (valid_xz cv) /extends /times /logical eqxx; move: (logical_x c) (logical_z c) => x z.
cbn [fst snd cocycle add] => e; rewrite -[letter_cocycle _ _]/(-1)%Z -[_ (+) true]addbA.
suff -> : Z.odd ((cocycle x.2 z.2 + 1) / 2) (+) true = Z.odd ((-1 + cocycle x.2 z.2) / 2) by [].
rewrite -[true]/(Z.odd 1) -oddD; apply: odd_mod.
by move: e; rewrite [Z.b2z _]/=; zlia.
Qed.
Lemma fiber_extends a u : u \in fiber c a -> (sign c u (+) (a == pY), a :: u) \in G.
Proof.
case/(sign_exists cv)=> s sS [-> ->]; have : extends pI s.
  move: s sS; apply: group_ind => [|s t /check_extends]; [exact: group1 | exact: extends_times].
move/(extends_times (logical_extends a)); rewrite /extends /times; cbn [fst snd].
by rewrite -!(addbAC _ (a == pY)).
Qed.
Lemma graph_fibers a b u : (b, a :: u) \in G <-> u \in fiber c a /\ b = sign c u (+) (a == pY).
Proof.
split=> [uG|[/fiber_extends + ->]] //; have uE : extends a (b, u) by [].
suff uF : u \in fiber c a by split=> //; case: (group_sign_unique Ks_uniq uG (fiber_extends uF) erefl).
apply/(fiberP cv); split; first exact: extends_size uE.
  by apply/allP => _ /mapP[s /check_extends sG ->]; rewrite /commute (extends_pairing uE sG); case: (a) => [[] []].
rewrite -[LHS]/[:: (pairing (logical_z c).2 u, pairing (logical_x c).2 u)].
by rewrite (extends_pairing z_extends uE) (extends_pairing x_extends uE); case: (a) => [[] []].
Qed.
End Graph.
