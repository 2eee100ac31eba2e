(* Direct sums, and the induction over layouts. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Points Lemmas.Lift Lemmas.Phase Lemmas.Basis.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Lemma split_word m n (u : word) : size u = (m + n)%N -> exists u1 u2, [/\ size u1 = m, size u2 = n & u = u1 ++ u2].
Proof. by move=> su; exists (take m u), (drop m u); rewrite cat_take_drop size_drop size_takel su ?addKn ?leq_addr. Qed.
Section Cat.
Variables (u2 v2 : word).
Lemma add_cat u v : size u = size v -> add (u ++ u2) (v ++ v2) = add u v ++ add u2 v2.
Proof. by elim: u v => [|a u IH] [|b v] //= [/IH->]. Qed.
Lemma pairing_cat u v : size u = size v -> pairing (u ++ u2) (v ++ v2) = pairing u v (+) pairing u2 v2.
Proof. by elim: u v => [|a u IH] [|b v] //= [/IH->]; rewrite addbA. Qed.
Lemma cocycle_cat u v : size u = size v -> cocycle (u ++ u2) (v ++ v2) = Z.add (cocycle u v) (cocycle u2 v2).
Proof. by elim: u v => [|a u IH] [|b v] //= [/IH->]; rewrite Z.add_assoc. Qed.
Lemma skew_cat u v : size u = size v -> skew (u ++ u2) (v ++ v2) = Z.add (skew u v) (skew u2 v2).
Proof. by elim: u v => [|a u IH] [|b v] //= [/IH->]; rewrite Z.add_assoc. Qed.
End Cat.

Section Sum.
Variables (R : realFieldType) (m n : nat).
Lemma sp_sum (J : 'M[R]_m) (K : 'M[R]_n) x y :
  sp (block_mx J 0 0 K) x y = sp J (lsubmx x) (lsubmx y) + sp K (rsubmx x) (rsubmx y).
Proof.
by rewrite /sp -{1}[x]hsubmxK -{1}[y]hsubmxK mul_row_block !mulmx0 addr0 add0r tr_row_mx mul_row_col mxE.
Qed.
Lemma point_sum (A : 'M[R]_m) (B : 'M[R]_n) a :
  point (block_mx A 0 0 B) a = row_mx (point A a) (point B (fun j => a (m + j)%N)).
Proof.
rewrite /point -[\row_j _]hsubmxK mul_row_block !mulmx0 addr0 add0r.
by apply: f_equal2; congr (_ *m _); apply/rowP => j; rewrite !mxE.
Qed.
Lemma joinedL T (f g : nat -> T) j : (j < m)%N -> joined m f g j = f j. Proof. by rewrite /joined => ->. Qed.
Lemma joinedR T (f g : nat -> T) j : joined m f g (m + j) = g j. Proof. by rewrite /joined ltnNge leq_addr addKn. Qed.
Lemma point_joined (A : 'M[R]_m) (B : 'M[R]_n) a b : point (block_mx A 0 0 B) (joined m a b)
  = row_mx (point A a) (point B b).
Proof. by rewrite point_sum; congr row_mx; apply: eq_point => j lt; [apply: joinedL | apply: joinedR]. Qed.

Variables (P : register R m) (Q : register R n).
Notation PQ := (beside P Q).

Lemma sum_generates A B : generates A (lattice P) -> generates B (lattice Q) ->
  generates (block_mx A 0 0 B) (lattice PQ).
Proof.
move=> gA gB x; split=> [[/gA[a xa] /gB[b xb]]|[a ->]]; first by exists (joined m a b);
  rewrite point_joined -xa -xb hsubmxK.
by rewrite point_sum /= row_mxKl row_mxKr; split; [apply/gA | apply/gB]; eexists.
Qed.
Lemma sum_lift u v : size u = qubits P -> lift PQ (u ++ v) = row_mx (lift P u) (lift Q v).
Proof. by move=> su; rewrite /= take_size_cat ?drop_size_cat. Qed.
Lemma sum_carry u v u2 v2 : size u = qubits P -> size v = qubits P ->
  lift_carry PQ (u ++ u2) (v ++ v2) = row_mx (lift_carry P u v) (lift_carry Q u2 v2).
Proof. by move=> su sv; rewrite /lift_carry add_cat ?sv // !sum_lift ?(size_add su) // opp_row_mx !add_row_mx. Qed.
Lemma sum_dual x : dual (form P) (lattice P) (lsubmx x) -> dual (form Q) (lattice Q) (rsubmx x) ->
  dual (form PQ) (lattice PQ) x.
Proof. by move=> dP dQ y [/dP ? /dQ ?]; rewrite sp_sum; integers. Qed.

Lemma sum_geometric : geometric P -> geometric Q -> geometric PQ.
Proof.
move=> gP gQ; split.
- case: (form_ok gP) (form_ok gQ) => tP dP [tQ dQ]; split; last by rewrite det_ublock dP dQ mulr1.
  by rewrite tr_block_mx opp_block_mx tP tQ !trmx0 !oppr0.
- case/has_determinantP: (lattice_det gP) => A gA dA; case/has_determinantP: (lattice_det gQ) => B gB dB.
  by apply/has_determinantP; exists (block_mx A 0 0 B); [apply: sum_generates | rewrite det_ublock normrM dA dB exprD].
- by move=> x [/(lattice_integral gP) + /(lattice_integral gQ)]; apply: sum_dual.
- by rewrite /identity nseqD sum_lift ?size_nseq // (lift_identity gP) (lift_identity gQ) row_mx0.
- move=> _ /split_word[u [u2 [su su2 ->]]]; rewrite sum_lift //.
  by apply: sum_dual; rewrite ?row_mxKl ?row_mxKr; apply: lift_dual.
- move=> _ _ /split_word[u [u2 [su su2 ->]]] /split_word[v [v2 [sv sv2 ->]]].
  by rewrite sum_carry //= row_mxKl row_mxKr; split; apply: carry_member.
move=> _ _ /split_word[u [u2 [su su2 ->]]] /split_word[v [v2 [sv sv2 ->]]].
rewrite !sum_lift // sp_sum !row_mxKl !row_mxKr pairing_cat ?sv // bit_xor.
case: (lift_pairing gP su sv) (lift_pairing gQ su2 sv2) => k e [l f].
by equals (of_Z k + of_Z l + (pairing u v)%:R * (pairing u2 v2)%:R) by (rewrite -e -f; field).
Qed.
Lemma sum_phased : phased P -> phased Q -> phased PQ.
Proof.
move=> hP hQ; have sP := sector hP; have sQ := sector hQ; split; first split.
- move=> x; split=> [[/(phase_domain sP)[s ?] /(phase_domain sQ)[t ?]]|[t
  [s [/(phase_member sP) ? /(phase_member sQ) ?]]]] //.
  by exists (t + s), s; rewrite addrK.
- move=> x s t [r [Pr Qr]]; split=> [[q [/(phase_unique sP Pr) ? /(phase_unique sQ Qr) ?]]|?].
    by equals ((q - r) / 2%:R + (t - q - (s - r)) / 2%:R).
  by exists r; split=> //; apply: (phase_near sQ Qr) => //; equals ((t - s) / 2%:R).
- move=> x y s t [q [Pq Qq]] [r [Pr Qr]]; eexists; rewrite !linearD; split; first exact: (phase_law sP Pq Pr).
  by apply: (phase_as (phase_law sQ Qq Qr)) => //; rewrite sp_sum; ring.
all: move=> _ _ /split_word[u [u2 [su su2 ->]]] /split_word[v [v2 [sv sv2 ->]]].
  rewrite /carry_identity sum_carry // add_cat ?cocycle_cat ?sv // !sum_lift ?(size_add su) // !sp_sum.
  eexists; rewrite !row_mxKl !row_mxKr; split; first exact: intertwining.
  by apply: (phase_as (intertwining hQ su2 sv2)) => //; rewrite of_ZD; field.
rewrite !sum_lift // sp_sum !row_mxKl !row_mxKr skew_cat ?sv // of_ZD.
case: (lift_skew hP su sv) (lift_skew hQ su2 sv2) => k e [l f].
by equals (of_Z k + of_Z l) by (rewrite -e -f; field).
Qed.
Lemma sum_acts u v x t : size u = qubits P ->
  acts_as PQ (false, u ++ v) x t <-> exists s, acts_as P (false, u) (lsubmx x) s
    /\ acts_as Q (false, v) (rsubmx x) (t - s).
Proof.
move=> su; rewrite /acts_as; cbn [fst snd]; rewrite sum_lift // sp_sum /= !linearB /= row_mxKl row_mxKr.
set a := sp (form P) _ _; set b := sp (form Q) _ _.
by split=> -[s [HP HQ]]; [exists (s - a) | exists (s + a)]; split; (apply: (phase_as HP) + apply: (phase_as HQ));
  rewrite //; ring.
Qed.
End Sum.

Section Layouts.
Variable R : realFieldType.
Implicit Type t : layout R.

Lemma layout_geometric t : well_formed t -> geometric (register_of t).
Proof.
elim: t => [b J M|l IHl r IHr [/IHl + /IHr]|c t IH [/IH geo [[cv fit] one]]];
  [exact: block_geometric | exact: sum_geometric |].
exact: module_geometric.
Qed.
Lemma layout_phased t : well_formed t -> oriented t -> phased (register_of t).
Proof.
elim: t => [b J M|l IHl r IHr [wl wr] /andP[ol or]|c t IH [wt [[cv fit] one]] /andP[ot _]]; first exact: block_phased.
  by apply: sum_phased; [apply: IHl | apply: IHr].
exact: module_phased (layout_geometric wt) (IH wt ot) _ cv fit one.
Qed.
Lemma physical_phased t : well_formed t -> oriented t -> phased (physical t).
Proof.
elim: t => [b J M|l IHl r IHr [wl wr] /andP[ol or]|c t IH [wt _] /andP[ot _]]; [exact: block_phased | | exact: IH].
by apply: sum_phased; [apply: IHl | apply: IHr].
Qed.
Lemma uncodedE t : uncoded t -> physical t = register_of t.
Proof. by elim: t => //= l IHl r IHr /andP[/IHl-> /IHr->]. Qed.

Lemma represents_size t u p : represents t u p -> size p.2 = qubits (physical t).
Proof.
elim: t u p => [b J M u _ -> //|l IHl r IHr u _ [p [q [/IHl sp /IHr sq ->]]]|c t IH u p [v _ /IH] //].
by rewrite /= size_cat sp sq.
Qed.
Lemma acts_sign N (P : register R N) b u x s : acts_as P (b, u) x s <-> acts_as P (false, u) x (s - b%:R).
Proof. by rewrite /acts_as /= subr0. Qed.
Lemma acts_xor N (P : register R N) a b u x s : phased P -> acts_as P (a (+) b, u) x s <->
  acts_as P (a, u) x (s - b%:R).
Proof.
by move=> pha; split=> H; apply: (acts_near pha H); rewrite //= bit_xor;
  [equals (- a%:R * b%:R) | equals (a%:R * b%:R)].
Qed.
Lemma flat_action t : well_formed t -> oriented t -> forall u x s, size u = qubits (register_of t) ->
  acts_as (register_of t) (false, u) x s <-> exists2 p, represents t u p & acts_as (physical t) p x s.
Proof.
elim: t => [b J M _ _ [|a [|]] // x s _|l IHl r IHr wf ori|c t IH [wt [[cv fit] one]] /and3P[ot px pz] u x s _].
- by split=> [H|[_ ->]] //; exists (false, [:: a]).
- have pha := physical_phased wf ori; case: wf ori => wl wr /andP[ol or] _ x s /split_word[u [v [su sv ->]]].
  have joint p q : represents l u p -> acts_as (physical (Beside l r)) (p.1 (+) q.1, p.2 ++ q.2) x s <->
      exists s1, acts_as (physical l) p (lsubmx x) s1 /\ acts_as (physical r) q (rsubmx x) (s - s1).
    case: p q => [a p] [b q] /represents_size sp; rewrite acts_xor // acts_sign; cbn [physical fst snd];
      rewrite sum_acts //.
    split=> -[s1 [H1 H2]]; [exists (s1 + a%:R) | exists (s1 - a%:R)].
    1,2: split; [move: H1 | move: H2]; rewrite /acts_as; cbn [fst snd nat_of_bool]; move: (Lattice.sp _ _ _) => y H.
    1-4: by apply: (phase_as H) => //; ring.
  cbn [represents]; rewrite take_size_cat // drop_size_cat // [register_of (Beside _ _)]/= sum_acts //; split.
    case=> s1 [/(IHl wl ol _ _ _ su)[p up H1] /(IHr wr or _ _ _ sv)[q vq H2]].
    by exists (p.1 (+) q.1, p.2 ++ q.2); [exists p, q | apply/(joint _ _ up); exists s1].
  case=> _ [p [q [up vq ->]]] /(joint _ _ up)[s1 [H1 H2]]; exists s1.
  by split; [apply/IHl => //; exists p | apply/IHr => //; exists q].
have pha := physical_phased wt ot; rewrite (module_acts (layout_geometric wt) (layout_phased wt ot) cv fit px pz);
  split.
  case=> v vF /acts_sign/(IH wt ot _ _ _ (fiber_n cv fit vF))[[a p] vp H].
  by exists (a (+) sign c v, p); [exists v; rewrite //= addbK | apply/acts_xor].
case=> -[a p] [v vF vp] H; exists v => //; apply/acts_sign/(IH wt ot _ _ _ (fiber_n cv fit vF)).
by exists (a (+) sign c v, p) => //; apply: (acts_xor _ _ _ _ _ pha).1; rewrite addbK.
Qed.
Lemma flat_group t : well_formed t -> oriented t -> forall x s,
  phase (register_of t) x s <-> exists2 p, represents t (identity (qubits (register_of t))) p
    & acts_as (physical t) p x s.
Proof.
move=> wf ori x s; rewrite -flat_action ?size_identity // /acts_as /= (lift_identity (layout_geometric wf)).
by rewrite sp0r !subr0 addr0.
Qed.

(* The integer data of the physical blocks describe them. *)
Lemma data_sizes t : rank (integer_data t) = dimension t /\ width (integer_data t) = qubits (physical t).
Proof. by elim: t => //= l [-> ->] r [-> ->]. Qed.
Lemma data_lift t u : 2%:R *: lift (physical t) u = point (generator t) (twice_lift (integer_data t) u).
Proof.
elim: t u => // [b J M|l IHl r IHr] u /=; last by case: (data_sizes l) => -> ->;
  rewrite point_joined -IHl -IHr scale_row_mx.
rewrite [RHS](@point_linear _ _ _ (twice_e b) (twice_f b) _ (head pI u).1%:R (head pI u).2%:R) => [|j _].
  by move: (point M _) (point M _) => e f; entrywise.
by rewrite of_ZD !of_ZM !of_Z_bit.
Qed.
Lemma data_carry t u v : size u = qubits (physical t) -> size v = qubits (physical t) ->
  lift_carry (physical t) u v = point (generator t) (carry (integer_data t) u v).
Proof.
rewrite -data_lift; elim: t u v => // [b J M [|[x z] [|]] // [|[x' z'] [|]] // _ _|l IHl r IHr].
  by rewrite /lift_carry /= !bit_xor -!mulnb !natrM; move: (point M _) (point M _) => e f; entrywise.
move=> _ _ /split_word[u [u2 [su su2 ->]]] /split_word[v [v2 [sv sv2 ->]]]; cbn [physical].
by rewrite sum_carry // /overlap zip_cat ?sv // map_cat sum_lift ?scale_row_mx ?IHl ?IHr // size_map size_zip su sv
  minnn.
Qed.
Lemma data_lattice t : well_formed t ->
  generates (generator t) (lattice (physical t)) /\ has_gram (form (physical t)) (generator t) (integer_data t).
Proof.
elim: t => [b J M []|l IHl r IHr [/IHl[gl [rl Al]] /IHr[gr [rr Ar]]]|c t IH [/IH]] //.
split; [exact: sum_generates | split; rewrite /= rl ?rr //].
rewrite tr_block_mx !mulmx_block !(trmx0, mulmx0, mul0mx, addr0, add0r) Al Ar; apply/matrixP => i j.
rewrite [RHS]mxE; case: (split_ordP i) => {}i ->; case: (split_ordP j) => {}j ->.
all: by rewrite ?block_mxEul ?block_mxEur ?block_mxEdl ?block_mxEdr mxE /= ?(joinedR, joinedL _ _ (ltn_ord _)).
Qed.
Lemma physical_geometric t : well_formed t -> geometric (physical t).
Proof.
by elim: t => [b J M|l IHl r IHr [/IHl + /IHr]|c t IH [/IH]] //; [apply: block_geometric | apply: sum_geometric].
Qed.
Lemma data_phase t : well_formed t -> oriented t -> forall x s,
  phase (physical t) x s <-> basis_phase (generator t) (integer_data t) x s.
Proof.
move=> wf ori; case: (data_lattice wf) => g given.
apply: (sector_of_rows (form_ok (physical_geometric wf)) given g (sector (physical_phased wf ori))).
elim: t wf ori {g given} => [b J M [_ given _ _] _|l IHl r IHr [wl wr] /andP[ol or] i|c t IH [wt _] /andP[ot _]].
- exact: basis_rows given.
- have zero t (wt : well_formed t) ot := phase0 (lattice_subgroup (physical_geometric wt))
  (sector (physical_phased wt ot)).
  rewrite /= (data_sizes l).1; case: (split_ordP i) => {}i ->;
    rewrite /block_mx ?rowKu ?rowKd row_row_mx row0 row_mxKl row_mxKr /=.
    by exists (row_sign (integer_data l) i)%:R; rewrite joinedL // subrr; split; [apply: IHl | apply: zero].
  by exists 0; rewrite joinedR subr0; split; [apply: zero | apply: IHr].
exact: IH.
Qed.
Lemma data_stabilizer t c a s : well_formed t -> oriented t -> valid c -> qubits (physical t) = blocks c ->
  s \in check_space c ->
  compiled_phase (physical t) c (point (generator t) a + lift (physical t) s)
    (stabilizer_phase (integer_data t) c a s)%:R.
Proof.
move=> wf ori cv fit sQ; have geo := physical_geometric wf; case: (data_lattice wf) => g given.
apply: (phase_near (compiled_sector geo (physical_phased wf ori) cv fit)) erefl _.
  by exists (point (generator t) a), (lattice_phase (integer_data t) a)%:R, s; split=> //;
    apply/data_phase/basis_phase_point.
have [|k e] := lift_dual geo (check_n cv fit sQ) (_ : lattice _ (point (generator t) a)); first by apply/g; exists a.
rewrite /stabilizer_phase (spC (form_ok geo)) e (_ : Z.div _ 2 = k); last first.
  suff /(@of_Z_inj R) : of_Z (gram_product (integer_data t) (twice_lift (integer_data t) s) a)
    = of_Z (Z.mul 2 k) :> R by zlia.
  by rewrite -(sp_points given) -data_lift spZl e of_ZM.
move: (lattice_phase _ _) (sign c s) => p q; rewrite bit_xor (of_Z_odd k).
by equals (- p%:R * q%:R - (p (+) q)%:R * (Z.odd k)%:R - of_Z (Z.div k 2)) by (rewrite bit_xor; field).
Qed.

(* Instances. *)
Lemma det2x2 (a b c d : R) : \det (matrix2x2 a b c d) = a * d - b * c.
Proof. by rewrite (expand_det_row _ 0) !big_ord_recl big_ord0 /cofactor !det_mx11 !mxE /=; ring. Qed.
Lemma one_mode_ok (a b c d : R) : a * d - b * c = 2%:R -> well_formed (one_mode (matrix2x2 a b c d)).
Proof.
move=> two; split; rewrite // ?det2x2 ?two ?normr_nat //; split=> //; rewrite ?det2x2; last 2 first.
- by ring.
- apply/matrixP => i j; rewrite !(mxE, big_ord_recl, big_ord0) /=.
  by case: i j => -[|[|//]] _ [[|[|//]] _] /=; rewrite -?[Zneg 2]/(Z.opp 2) ?of_ZN ?of_Z0 ?of_Z2 -?two; ring.
by apply/matrixP => -[[|[|//]] ?] [[|[|//]] ?]; rewrite !mxE /= ?oppr0 ?opprK.
Qed.
Lemma two_entries (x y : 'rV[R]_2) : x ord0 ord0 = y ord0 ord0 -> x ord0 ord_max = y ord0 ord_max -> x = y.
Proof.
by move=> ? ?; apply/rowP => j; have [->|->] : j = ord0 \/ j = ord_max by case: j => -[|[|//]] ?; [left|right]; apply: val_inj.
Qed.
Lemma rectangle_class (a d : R) (l : letter) (x : 'rV[R]_2) :
  in_class (register_of (one_mode (matrix2x2 a 0 0 d))) [:: l] x <->
  exists j k, x ord0 ord0 = a * (of_Z j + l.1%:R / 2%:R) /\ x ord0 ord_max = d * (of_Z k + l.2%:R / 2%:R).
Proof.
set P := register_of _; have at_point c : let y := point (matrix2x2 a 0 0 d) c + lift P [:: l] in
    y ord0 ord0 = a * (of_Z (c 0%N) + l.1%:R / 2%:R) /\ y ord0 ord_max = d * (of_Z (c 1%N) + l.2%:R / 2%:R).
  by rewrite /= !(mxE, big_ord_recl, big_ord0) /= -[bump 0 0]/1%N of_Z0 of_Z1; split; field.
split=> [[c /(canRL (subrK _)) ->]|[j [k [E F]]]]; first by exists (c 0%N), (c 1%N); apply: at_point.
pose c i := if i is 0%N then j else k; exists c; apply: (canLR (addrK _)).
by case: (at_point c) => E' F'; apply: two_entries; rewrite ?E' ?F'.
Qed.
Lemma standard_form_ok modes : symplectic_form (standard_form R modes).
Proof.
elim: modes => [|m [tJ dJ]]; first by split; [apply/matrixP => -[] | apply: det_mx00].
have [|[t2 d2] _ _ _] := @one_mode_ok 2%:R 0 0 1; first by ring.
split; last by rewrite /= (@det_ublock _ 2) d2 dJ mulr1.
by rewrite /= (@tr_block_mx _ 2 _ 2) (@opp_block_mx _ 2 _ 2) t2 tJ !trmx0 !oppr0.
Qed.
Definition good_qubit t := [/\ well_formed t, oriented t & qubits (register_of t) = 1%N].
Lemma square_ok (r : R) : r ^+ 2 = 2%:R -> good_qubit (square r).
Proof. by move=> two; split=> //; apply: one_mode_ok; rewrite -two; ring. Qed.
Lemma hexagonal_ok (r : R) : r ^+ 4 = 3%:R -> good_qubit (hexagonal r).
Proof.
move=> three; split=> //; apply: one_mode_ok; field; apply: contra_eq_neq three => ->.
by rewrite expr0n eq_sym pnatr_eq0.
Qed.
Lemma copies_ok n t : good_qubit t ->
  [/\ well_formed (copies n.+1 t), oriented (copies n.+1 t) & qubits (register_of (copies n.+1 t)) = n.+1].
Proof. by case=> wf ori one; rewrite /copies /=; elim: n => //= n [? -> ->]; rewrite ori one. Qed.
Lemma concatenation_ok levels t : good_qubit t ->
  all (fun c => [&& valid c, logical_qubits c == 1%N, ~~ (logical_x c).1 & ~~ (logical_z c).1]) levels ->
  good_qubit (concatenation levels t).
Proof.
move=> good; elim: levels => //= c levels IH /andP[/and3P[cv /eqP one plus] /IH/(copies_ok (size (check_labels c)))].
have -> : (size (check_labels c)).+1 = blocks c by rewrite -(valid_total cv) one.
by move=> [wf ori fit]; split; rewrite //= ori.
Qed.
End Layouts.
