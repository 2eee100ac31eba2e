(* A lattice given by a basis: its phases, and when it is a block. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Points Lemmas.Lift Lemmas.Phase.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Lemma eq_zsum n f g : (forall i, (i < n)%N -> f i = g i) -> zsum n f = zsum n g.
Proof. by elim: n => //= n IH e; rewrite e // IH // => i /ltnW/e. Qed.
Lemma of_Z_even (R : realFieldType) k : Z.even k -> of_Z k = 2%:R * of_Z (Z.div k 2) :> R.
Proof. by rewrite -Z.negb_odd {1}(of_Z_odd k) => /negbTE->; rewrite addr0. Qed.
Lemma of_Z_parity (R : realFieldType) k : (of_Z k : R) == (Z.odd k)%:R mod2.
Proof. by rewrite (of_Z_odd k); equals (of_Z (Z.div k 2)). Qed.

Section Points.
Variables (R : realFieldType) (N : nat) (M : 'M[R]_N).
Lemma point_linear a b c p q : (forall j, (j < N)%N -> of_Z (c j) = p * of_Z (a j) + q * of_Z (b j) :> R) ->
  point M c = p *: point M a + q *: point M b.
Proof. by move=> e; rewrite /point !scalemxAl -mulmxDl; congr (_ *m _); apply/rowP => j; rewrite !mxE e. Qed.
Lemma eq_point a b : (forall j, (j < N)%N -> a j = b j) -> point M a = point M b.
Proof. by move=> e; congr (_ *m _); apply/rowP => j; rewrite !mxE e. Qed.
Definition row_at (i : nat) := point M (fun j => Z.b2z (j == i)).
Lemma row_atE (i : 'I_N) : row_at i = row i M.
Proof. by rewrite rowE; congr (_ *m _); apply/rowP => j; rewrite !mxE of_Z_bit. Qed.
Definition partial (a : coordinates) k := point M (fun j => if (j < k)%N then a j else Z0).
Lemma partial0 a : partial a 0 = 0.
Proof. by rewrite -(mul0mx _ M); congr (_ *m _); apply/rowP => j; rewrite !mxE. Qed.
Lemma partialS a k : partial a k.+1 = partial a k + of_Z (a k) *: row_at k.
Proof.
rewrite -[partial a k]scale1r; apply: point_linear => j _; rewrite of_Z_bit ltnS mul1r.
by case: ltngtP => [||->]; rewrite ?mulr0 ?addr0 // mulr1 add0r.
Qed.
Lemma partialE a : partial a N = point M a. Proof. by apply: eq_point => j ->. Qed.
End Points.

Section Basis.
Variables (R : realFieldType) (N : nat) (J M : 'M[R]_N) (B : basis).
Hypotheses (ok : symplectic_form J) (given : has_gram J M B).

Lemma sp_points a b : sp J (point M a) (point M b) = of_Z (gram_product B a b).
Proof.
rewrite /sp /point trmx_mul mulmxA -2!(mulmxA (\row_j _)) given.2 mxE /gram_product /row_products given.1 of_Z_sum.
apply: eq_bigr => j _; rewrite of_ZM of_Z_sum !mxE; congr (_ * _).
by apply: eq_bigr => i _; rewrite !mxE of_ZM.
Qed.
Lemma sp_row_at i j : (i < N)%N -> (j < N)%N -> sp J (row_at M i) (row_at M j) = of_Z (gram B i j).
Proof. by move=> li lj; rewrite (row_atE M (Ordinal li)) (row_atE M (Ordinal lj)) -sp_rows given.2 mxE. Qed.
Let exponent a k := zsum k (fun i => Z.mul (a i)
  (Z.add (Z.b2z (row_sign B i)) (zsum i (fun j => Z.mul (gram B i j) (a j))))).
Lemma exponentS a k : (k < N)%N ->
  of_Z (exponent a k.+1) = of_Z (exponent a k) + of_Z (a k) * ((row_sign B k)%:R + sp J (row_at M k) (partial M a k)).
Proof.
move=> lt; rewrite /exponent; cbn [zsum]; rewrite of_ZD of_ZM of_ZD of_Z_bit; congr (_ + _ * (_ + _)).
elim: {1 2 5}k (ltnW lt) => [|m IH] le; first by rewrite partial0 sp0r.
by cbn [zsum]; rewrite partialS spDr spZr sp_row_at // of_ZD of_ZM IH 1?ltnW // mulrC.
Qed.
Lemma exponentE a : phase_exponent B a = exponent a N. Proof. by rewrite /phase_exponent given.1. Qed.

Lemma ordered_product (a : coordinates) :
  foldl (weyl J) (0, 0) [seq (of_Z (a i) *: row i M, of_Z (a i) * (row_sign B i)%:R) | i : 'I_N <- enum 'I_N]
  = (point M a, of_Z (phase_exponent B a)).
Proof.
pose factor i := (of_Z (a i) *: row_at M i, of_Z (a i) * (row_sign B i)%:R : R).
rewrite (@eq_map _ _ _ (factor \o val)); last by move=> i; rewrite /= /factor row_atE.
rewrite map_comp val_enum_ord exponentE -partialE.
suff H k : (k <= N)%N -> foldl (weyl J) (0, 0) (map factor (iota 0 k)) = (partial M a k, of_Z (exponent a k))
  by apply: H.
elim: k => [|k IH] lt; first by rewrite partial0.
rewrite partialS exponentS // -[k.+1]addn1 iotaD map_cat foldl_cat IH 1?ltnW //= /weyl /= add0n.
by congr pair; bilinear ok.
Qed.
Lemma exponent_law a b :
  of_Z (phase_exponent B (fun j => Z.add (a j) (b j)))
  == of_Z (phase_exponent B a) + of_Z (phase_exponent B b) - sp J (point M a) (point M b) mod2.
Proof.
set c := fun j => _; rewrite !exponentE -!partialE.
suff H k : (k <= N)%N ->
  of_Z (exponent c k) == of_Z (exponent a k) + of_Z (exponent b k) - sp J (partial M a k) (partial M b k) mod2
    by apply: H.
elim: k => [_|k IH lt]; first by rewrite !partial0 sp0l -[exponent c 0]/Z0 -[exponent a 0]/Z0 -[exponent b 0]/Z0 of_Z0;
  equals 0.
have sum : partial M c k = 1 *: partial M a k + 1 *: partial M b k.
  by apply: point_linear => j _; rewrite !mul1r -of_ZD; case: ifP.
have ? : integer (sp J (row_at M k) (partial M b k)) by rewrite sp_points; apply: integer_Z.
case: (IH (ltnW lt)) => m e; rewrite !exponentS // !partialS sum [of_Z (c k)]of_ZD.
equals (of_Z m + of_Z (a k) * sp J (row_at M k) (partial M b k)) by (rewrite -e; bilinear ok).
Qed.
Lemma basis_phaseP x t : basis_phase M B x t <-> exists2 a, x = point M a & t == of_Z (phase_exponent B a) mod2.
Proof.
rewrite /basis_phase /lattice_phase; split=> -[a xa H]; exists a => //; move: (phase_exponent B a) H => k.
  by rewrite (of_Z_odd k) => ?; equals ((t - (Z.odd k)%:R) / 2%:R - of_Z (Z.div k 2)).
by move=> H; have ? := @of_Z_parity R k; equals ((t - of_Z k) / 2%:R + (of_Z k - (Z.odd k)%:R) / 2%:R).
Qed.
Lemma basis_phase_point a : basis_phase M B (point M a) (lattice_phase B a)%:R.
Proof. by exists a => //; equals 0. Qed.
Lemma basis_sector : \det M != 0 -> phase_sector J (generated M) (basis_phase M B).
Proof.
rewrite -unitfE -unitmxE => uM; split=> [x|x s t /basis_phaseP[a -> sa]|x y s t /basis_phaseP[a ->
  sa] /basis_phaseP[b -> tb]].
- by split=> [[a ->]|[t [a -> _]]]; [eexists; apply: basis_phase_point | exists a].
- rewrite basis_phaseP; set e := of_Z _ in sa; split=> [[b /(can_inj (mulmxK uM))/rowP ab]|?]; last first.
    by exists a; rewrite // -/e; equals ((t - s) / 2%:R + (s - e) / 2%:R).
  have same j : (j < N)%N -> b j = a j by move=> lt; move: (ab (Ordinal lt)); rewrite !mxE => /of_Z_inj.
  rewrite (_ : phase_exponent B b = phase_exponent B a) -/e => [?|]; first by equals ((t - e) / 2%:R - (s - e) / 2%:R).
  rewrite !exponentE; apply: eq_zsum => i lt; rewrite same //; congr (Z.mul _ (Z.add _ _)).
  by apply: eq_zsum => j ji; rewrite same // (ltn_trans ji).
apply/basis_phaseP; exists (fun j => Z.add (a j) (b j)).
  by rewrite [RHS](@point_linear _ _ M a b _ 1 1) ?scale1r // => j _; rewrite of_ZD !mul1r.
move: (exponent_law a b) sa tb; do 3 move: (of_Z _) => ?; move=> [k e] [l f] [m g].
by equals (of_Z l + of_Z m - of_Z k) by (rewrite -e -f -g; field).
Qed.
Lemma basis_rows (i : 'I_N) : basis_phase M B (row i M) (row_sign B i)%:R.
Proof.
apply/basis_phaseP; exists (fun j : nat => Z.b2z (j == i)); first by rewrite -row_atE.
rewrite /phase_exponent given.1 of_Z_sum (bigD1 i) //= big1 => [|j]; last by rewrite -val_eqE => /negbTE->.
rewrite eqxx of_ZM of_ZD !of_Z_bit of_Z_sum big1 => [|j _]; last by rewrite ltn_eqF // Z.mul_0_r.
by rewrite /=; equals 0.
Qed.
Lemma sector_of_rows L S : generates M L -> phase_sector J L S -> (forall i : 'I_N, S (row i M) (row_sign B i)%:R) ->
  forall x t, S x t <-> basis_phase M B x t.
Proof.
move=> g sec rows x t; have G := generates_subgroup g; have H a : S (point M a) (of_Z (phase_exponent B a)).
  rewrite -[point M a]/((point M a, of_Z (phase_exponent B a) :
    R).1) -[X in S _ X]/((point M a, of_Z _).2) -ordered_product.
  elim/last_ind: (enum _) => [|l i IH]; first exact: phase0 G sec.
  by rewrite map_rcons foldl_rcons; apply: (phase_law sec IH); apply: (phaseZ ok G sec).
rewrite basis_phaseP; split=> [xt|[a ->]]; last exact: (phase_near sec (H a) erefl).
by have /g[a xa] := phase_member sec xt; exists a => //; apply: (phase_unique sec (H a)); rewrite -xa.
Qed.

Lemma half_product a b : half_is_dual B a ->
  sp J (2%:R^-1 *: point M a) (point M b) = \sum_(j < N) of_Z (Z.div (row_products B a j) 2) * of_Z (b j).
Proof.
move/allP=> even; rewrite spZl sp_points of_Z_sum given.1 mulr_sumr; apply: eq_bigr => j _.
by rewrite of_ZM of_Z_even; [field | apply: even; rewrite mem_iota given.1 /=].
Qed.
Lemma half_dual a : half_is_dual B a -> dual J (generated M) (2%:R^-1 *: point M a).
Proof. by move=> even _ [b ->]; rewrite half_product //; apply: integer_sum => j; integers. Qed.
End Basis.

Section Block.
Variables (R : realFieldType) (b : block) (J M : 'M[R]_(rank b)).
Hypothesis wf : well_formed (Bare b J M).
Notation P := (register_of (Bare b J M)).
Notation e := (2%:R^-1 *: point M (twice_e b)).
Notation f := (2%:R^-1 *: point M (twice_f b)).
Notation ef := (gram_product b (twice_e b) (twice_f b)).
Let ok : symplectic_form J. Proof. by case: wf. Qed.
Let given : has_gram J M b. Proof. by case: wf. Qed.
Let doubled a : 2%:R *: (2%:R^-1 *: point M a) = point M a. Proof. by move: (point M a) => x; entrywise. Qed.
Let product : sp J e f = of_Z ef / 4%:R. Proof. by rewrite spZl spZr (sp_points given); field. Qed.

Lemma block_geometric : geometric P.
Proof.
case: wf => _ _ two /and3P[de df /Z.eqb_spec odd]; apply: qubit_geometric; rewrite ?doubled //; try by eexists.
- by rewrite -two; apply: generates_det.
- by move=> _ [a ->] _ [a' ->]; rewrite (sp_points given); apply: integer_Z.
- exact: (half_dual given).
- exact: (half_dual given).
by rewrite product (of_Z_div _ 4) odd of_Z2 of_Z4; equals (of_Z (Z.div ef 4)).
Qed.
Lemma block_sector : phase_sector J (generated M) (basis_phase M b).
Proof. by apply: basis_sector => //; case: wf => _ _ two _; rewrite -normr_eq0 two pnatr_eq0. Qed.
Lemma block_orientation : is_oriented b <->
  [/\ basis_phase M b (2%:R *: e) 0, basis_phase M b (2%:R *: f) 0 & sp J e f == 2%:R^-1 mod2].
Proof.
have zero a : basis_phase M b (point M a) 0 <-> ~~ lattice_phase b a.
  have H := basis_phase_point M b a; split=> [/(phase_unique block_sector)/(_ H) ?|/negbTE a0]; last by rewrite a0 in H.
  by rewrite (@congruent_bits R (lattice_phase b a)%:R (lattice_phase b a) false) //; equals 0.
have turn : sp J e f == 2%:R^-1 mod2 <-> Z.modulo ef 8 = Zpos 2.
  rewrite product; split=> [[k H]|two]; last by rewrite (of_Z_div _ 8) two of_Z2 of_Z8; equals (of_Z (Z.div ef 8)).
  suff /(@of_Z_inj R) : of_Z ef = of_Z (Z.add (Z.mul 8 k) 2) :> R by zlia.
  by rewrite of_ZD of_ZM of_Z8 of_Z2 -H; field.
rewrite !doubled; split=> [/and3P[/Z.eqb_spec/turn ? /zero ? /zero ?] //|[/zero ? /zero ? /turn/Z.eqb_spec ?]].
exact/and3P.
Qed.
Lemma block_phased : is_oriented b -> phased P.
Proof. by case/block_orientation; apply: (qubit_phased ok (lattice_subgroup block_geometric) block_sector). Qed.
Lemma block_carry : (forall a a', carry_identity P [:: a] [:: a']) <-> is_oriented b.
Proof.
split=> [H|/block_phased pha a a']; last exact: intertwining.
by apply/block_orientation; apply: (qubit_oriented ok (lattice_subgroup block_geometric) block_sector).
Qed.

Lemma orient_block : well_formed (Bare (orient b) J M) /\ is_oriented (orient b).
Proof.
case: wf => _ _ two /and3P[de df /Z.eqb_spec odd]; set E := twice_e b; pose F := twice_f (orient b).
have dF : half_is_dual b F.
  rewrite /F /=; case: ifP => // _; apply: sub_all df => j; rewrite -Z.even_opp; congr (is_true (Z.even _)).
  by rewrite /row_products; elim: (rank b) => //= k <-; lia.
have EF : Z.modulo (gram_product b E F) 8 = Zpos 2.
  rewrite /F /=; case: Z.eqb_spec => // other.
  suff -> : gram_product b E (fun j => Z.opp (twice_f b j)) = Z.opp ef by move: odd other; rewrite -/E; zlia.
  by rewrite /gram_product /E; elim: (rank b) => //= k ->; lia.
have signs a : lattice_phase (orient b) a = lattice_phase b a
    (+) (lattice_phase b E && Z.odd (Z.div (gram_product b F a) 2)) (+)
      (lattice_phase b F && Z.odd (Z.div (gram_product b E a) 2)).
  have half h : half_is_dual b h -> Z.div (gram_product b h a) 2
    = zsum (rank b) (fun j => Z.mul (Z.div (row_products b h j) 2) (a j)).
    move=> dh; suff /(@of_Z_inj R) : of_Z (gram_product b h a)
      = of_Z (Z.mul 2 (zsum (rank b) (fun j => Z.mul (Z.div (row_products b h j) 2) (a j)))) :> R by zlia.
    rewrite of_ZM of_Z2 of_Z_sum -(sp_points given); under eq_bigr do rewrite of_ZM.
    by rewrite -(half_product given) // spZl; field.
  rewrite !half // {1 2}/lattice_phase /phase_exponent /= -/E -/F; move: (lattice_phase b E) (lattice_phase b F) => p q.
  elim: (rank b) => [|k IH] /=; first by rewrite !andbF.
  rewrite !(Lemmas.Pauli.oddD, Z.odd_mul, odd_b2z) IH.
  rewrite -[if _ then twice_f b else _]/F; repeat match goal with |- context [Z.odd ?k] => generalize (Z.odd k) end.
  by move: (row_sign b k) (p) (q); do ! case.
have swap a a' : gram_product b a a' = Z.opp (gram_product b a' a).
  by apply: (@of_Z_inj R); rewrite of_ZN -!(sp_points given) (spC ok).
have self a : gram_product b a a = Z0 by move: (swap a a); lia.
split.
  split; [exact: ok | exact: given | exact: two | apply/and3P; split; [exact: de | exact: dF | apply/Z.eqb_spec]].
  by rewrite -[gram_product _ _ _]/(gram_product b E F); move: (gram_product b E F) EF => k; clear; zlia.
have [ef_odd fe_odd] : Z.odd (Z.div (gram_product b E F) 2) = Z.odd 1 /\ Z.odd (Z.div (gram_product b F E) 2) = Z.odd 1.
  by rewrite (swap F); move: (gram_product b E F) EF => k; clear; split; apply: odd_mod; zlia.
apply/and3P; split; first exact/Z.eqb_spec.
  by rewrite signs -[twice_e (orient b)]/E self fe_odd; move: (lattice_phase b E) (lattice_phase b F) => [] [].
by rewrite signs -/F self ef_odd; move: (lattice_phase b E) (lattice_phase b F) => [] [].
Qed.
End Block.
