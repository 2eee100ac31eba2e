(* Integers in a field, the symplectic product, and lattices with their determinants. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Coordinates Model.Lattice Lemmas.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.
Import Order.TTheory GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Integers.
Context {R : realFieldType}.
Implicit Types x y : R.
Notation of_Z := (@of_Z R).

Lemma of_ZD k l : of_Z (Z.add k l) = of_Z k + of_Z l.
Proof. by rewrite /Lattice.of_Z -[Z.add k l]/(k + l) !rmorphD. Qed.
Lemma of_ZN k : of_Z (Z.opp k) = - of_Z k.
Proof. by rewrite /Lattice.of_Z -[Z.opp k]/(- k) !rmorphN. Qed.
Lemma of_ZM k l : of_Z (Z.mul k l) = of_Z k * of_Z l.
Proof. by rewrite /Lattice.of_Z -[Z.mul k l]/(k * l) !rmorphM. Qed.
Lemma of_ZB k l : of_Z (Z.sub k l) = of_Z k - of_Z l. Proof. by rewrite -of_ZN -of_ZD. Qed.
Lemma of_Z0 : of_Z Z0 = 0. Proof. by []. Qed.
Lemma of_Z_pos p : of_Z (Zpos p) = (Pos.to_nat p)%:R. Proof. by []. Qed.
Lemma of_Z1 : of_Z (Zpos 1) = 1. Proof. by []. Qed.
Lemma of_Z2 : of_Z (Zpos 2) = 2%:R. Proof. by []. Qed.
Lemma of_Z4 : of_Z (Zpos 4) = 4%:R. Proof. by []. Qed.
Lemma of_Z8 : of_Z (Zpos 8) = 8%:R. Proof. by []. Qed.
Lemma of_Z_bit (b : bool) : of_Z (Z.b2z b) = b%:R. Proof. by case: b. Qed.
Lemma of_Z_inj : injective of_Z. Proof. by move=> k l /intr_inj/(can_inj int_of_ZK). Qed.
Lemma of_Z_div k m : of_Z k = of_Z (Zpos m) * of_Z (Z.div k (Zpos m)) + of_Z (Z.modulo k (Zpos m)).
Proof. by rewrite -of_ZM -of_ZD -Z_div_mod_eq_full. Qed.
Lemma of_Z_odd k : of_Z k = 2%:R * of_Z (Z.div k 2) + (Z.odd k)%:R.
Proof. by rewrite -of_Z_bit oddE -of_Z2 -of_Z_div. Qed.
Lemma of_Z_sum n f : of_Z (zsum n f) = \sum_(i < n) of_Z (f i).
Proof. by elim: n => [|n IH]; rewrite ?big_ord0 // big_ord_recr /= -IH -of_ZD. Qed.
Lemma bit_xor (a b : bool) : (a (+) b)%:R = a%:R + b%:R - 2%:R * a%:R * b%:R :> R.
Proof. by case: a; case: b => /=; ring. Qed.

Lemma integer_Z k : integer (of_Z k). Proof. by exists k. Qed.
Lemma integer_nat n : integer (n%:R : R).
Proof. by exists (Z_of_int n); rewrite /Lattice.of_Z Z_of_intK. Qed.
Lemma integer0 : integer (0 : R). Proof. exact: integer_nat 0%N. Qed.
Lemma integer1 : integer (1 : R). Proof. exact: integer_nat 1%N. Qed.
Lemma integerD x y : integer x -> integer y -> integer (x + y).
Proof. by move=> [k ->] [l ->]; rewrite -of_ZD; apply: integer_Z. Qed.
Lemma integerM x y : integer x -> integer y -> integer (x * y).
Proof. by move=> [k ->] [l ->]; rewrite -of_ZM; apply: integer_Z. Qed.
Lemma integerN x : integer x -> integer (- x).
Proof. by move=> [k ->]; rewrite -of_ZN; apply: integer_Z. Qed.
Lemma integer_as y x : integer y -> x = y -> integer x. Proof. by move=> + ->. Qed.
Lemma integer_sum I (r : seq I) p (f : I -> R) : (forall i, integer (f i)) -> integer (\sum_(i <- r | p i) f i).
Proof. by move=> H; apply: big_ind => //; [apply: integer0 | apply: integerD]. Qed.
Lemma integer_sign n : integer ((-1) ^+ n : R).
Proof. by rewrite -signr_odd; case: odd; [apply: integerN |]; apply: integer1. Qed.
Lemma integer_large x : integer x -> x != 0 -> 1 <= `|x|.
Proof. by move=> [k ->]; rewrite /Lattice.of_Z -intr_norm ler1z intr_eq0; lia. Qed.
Lemma half_not_integer : ~ integer (2%:R^-1 : R).
Proof.
move/integer_large; rewrite invr_eq0 pnatr_eq0 normfV normr_nat invf_ge1 ?ltr0n // lern1.
by move/(_ isT).
Qed.
End Integers.

(* Close a goal [integer x] by the sums and products of known integers. *)
Ltac integers := repeat first
  [ assumption | exact: integer_Z | exact: integer0 | exact: integer1 | exact: integer_nat
  | match goal with
    | |- integer (_ + _) => apply: integerD | |- integer (- _) => apply: integerN
      | |- integer (_ * _) => apply: integerM
    end ].
(* The field tactic compares its atoms literally, so first name those that differ only in implicit arguments. *)
Ltac algebra :=
  repeat match goal with
  | |- context [@fun_of_matrix ?T ?m ?n ?A ?i ?j] => move: (@fun_of_matrix T m n A i j) => ?
  | |- context [@locked ?T ?f ?x ?y] => move: (@locked T f x y) => ?
  end; by field.
(* Show that the number in the goal is an integer, because it equals y. *)
Tactic Notation "equals" uconstr(y) "by" tactic3(proof) := refine (@integer_as _ y _ _ _); [by integers | by proof].
Tactic Notation "equals" uconstr(y) := equals y by algebra.
Ltac entrywise := apply/rowP => ?; rewrite !mxE; algebra.

Lemma congruent_bits (R : realFieldType) (x : R) (a b : bool) : x == a%:R mod2 -> x == b%:R mod2 -> a = b.
Proof.
have no : x == 1 mod2 -> x == 0 mod2 -> False.
  by move=> one zero; apply: (@half_not_integer R); equals ((x - 0) / 2%:R - (x - 1) / 2%:R).
by case: a; case: b => // ? ?; case: no.
Qed.

Section Matrices.
Variable R : realFieldType.
Definition integral m n (A : 'M[R]_(m, n)) := forall i j, integer (A i j).

Lemma integralD m n (A B : 'M_(m, n)) : integral A -> integral B -> integral (A + B).
Proof. by move=> iA iB i j; rewrite mxE; apply: integerD. Qed.
Lemma integralZ m n k (A : 'M_(m, n)) : integer k -> integral A -> integral (k *: A).
Proof. by move=> ik iA i j; rewrite mxE; apply: integerM. Qed.
Lemma integralM m n p (A : 'M_(m, n)) (B : 'M_(n, p)) : integral A -> integral B -> integral (A *m B).
Proof. by move=> iA iB i j; rewrite mxE; apply: integer_sum => k; apply: integerM. Qed.
Lemma integral_delta m n i j : integral (delta_mx i j : 'M_(m, n)).
Proof. by move=> k l; rewrite mxE; apply: integer_nat. Qed.
Lemma integral_det n (A : 'M_n) : integral A -> integer (\det A).
Proof.
move=> iA; apply: integer_sum => s; apply: integerM (integer_sign _) _.
by apply: big_ind => //; [apply: integer1 | apply: integerM].
Qed.
Lemma integral_inverse n (A : 'M_n) : integral A -> `|\det A| = 1 -> A \in unitmx /\ integral (invmx A).
Proof.
move=> iA one; have uA : A \in unitmx by rewrite unitmxE unitfE -normr_eq0 one oner_eq0.
split=> //; rewrite /invmx uA; apply: integralZ => [|i j].
  by rewrite [\det A]numEsign one mulr1 invr_sign; apply: integer_sign.
by rewrite mxE; apply: integerM (integer_sign _) (integral_det _) => k l; rewrite !mxE.
Qed.
End Matrices.

Section Product.
Variables (R : realFieldType) (N : nat) (J : 'M[R]_N).
Implicit Types x y z : 'rV[R]_N.

Lemma spDl x y z : sp J (x + y) z = sp J x z + sp J y z. Proof. by rewrite /sp !mulmxDl mxE. Qed.
Lemma spDr x y z : sp J z (x + y) = sp J z x + sp J z y. Proof. by rewrite /sp linearD mulmxDr mxE. Qed.
Lemma spZl k x y : sp J (k *: x) y = k * sp J x y. Proof. by rewrite /sp -!scalemxAl mxE. Qed.
Lemma spZr k x y : sp J x (k *: y) = k * sp J x y. Proof. by rewrite /sp linearZ -scalemxAr mxE. Qed.
Lemma spNl x y : sp J (- x) y = - sp J x y. Proof. by rewrite -scaleN1r spZl mulN1r. Qed.
Lemma spNr x y : sp J x (- y) = - sp J x y. Proof. by rewrite -scaleN1r spZr mulN1r. Qed.
Lemma sp0l x : sp J 0 x = 0. Proof. by rewrite /sp !mul0mx mxE. Qed.
Lemma sp0r x : sp J x 0 = 0. Proof. by rewrite /sp trmx0 mulmx0 mxE. Qed.
Lemma sp_rows m n (A : 'M_(m, N)) (B : 'M_(n, N)) i j : (A *m J *m B^T) i j = sp J (row i A) (row j B).
Proof. by rewrite /sp -row_mul !mxE; apply: eq_bigr => k _; rewrite !mxE. Qed.

Hypothesis ok : symplectic_form J.
Lemma spC x y : sp J x y = - sp J y x.
Proof.
transitivity ((x *m J *m y^T)^T 0 0); first by rewrite mxE.
by rewrite !trmx_mul trmxK ok.1 mulNmx mulmxN mulmxA mxE.
Qed.
(* In this form the field tactic sees that the product is antisymmetric. *)
Lemma sp_antisymmetric x y : sp J x y = (locked (sp J) x y - locked (sp J) y x) / 2%:R.
Proof. by rewrite -lock (spC y x); field. Qed.
Lemma gram_det M : \det (M *m J *m M^T) = \det M ^+ 2.
Proof. by rewrite !det_mulmx det_tr ok.2 mulr1. Qed.
End Product.
Ltac bilinear ok := rewrite ?(spDl, spDr, spNl, spNr, spZl, spZr, sp0l, sp0r) ?(sp_antisymmetric ok); algebra.

Section Lattices.
Variables (R : realFieldType) (N : nat).
Implicit Types (M : 'M[R]_N) (L : 'rV[R]_N -> Prop) (x y : 'rV[R]_N).

Lemma generatedP M x : generated M x <-> exists2 a, integral a & x = a *m M.
Proof.
split=> [[a ->]|[a ia ->]]; first by exists (\row_j of_Z (a j)) => // i j; rewrite mxE; apply: integer_Z.
have [k ak] := fin_all_exists (ia 0); exists (fun j => oapp k Z0 (insub j)).
by congr (_ *m _); apply/rowP => j; rewrite mxE valK ak.
Qed.
Lemma generated_row M i : generated M (row i M).
Proof. by apply/generatedP; exists (delta_mx 0 i); [apply: integral_delta | apply: rowE]. Qed.

Record subgroup L : Prop := {
  member0 : L 0; memberD : forall x y, L x -> L y -> L (x + y); memberZ : forall k x, integer k -> L x -> L (k *: x) }.
Lemma memberN L x : subgroup L -> L x -> L (- x).
Proof. by move=> g; rewrite -scaleN1r; apply: (memberZ g); integers. Qed.
Lemma memberB L x y : subgroup L -> L x -> L y -> L (x - y).
Proof. by move=> g Lx /(memberN g); apply: (memberD g). Qed.
Lemma member_as L y x : L y -> x = y -> L x. Proof. by move=> + ->. Qed.
Lemma generates_subgroup M L : generates M L -> subgroup L.
Proof.
move=> g; split=> [|_ _ /g/generatedP[a ia ->] /g/generatedP[b ib ->]|k _ ik /g/generatedP[a ia ->]];
  apply/g/generatedP.
- by exists 0; rewrite ?mul0mx // => i j; rewrite mxE; apply: integer0.
- by exists (a + b); [apply: integralD | rewrite mulmxDl].
by exists (k *: a); [apply: integralZ | rewrite scalemxAl].
Qed.
Lemma dual_subgroup J L : subgroup (dual J L).
Proof.
split=> [z _|x y dx dy z Lz|k x ik dx z Lz]; rewrite ?sp0l ?spDl ?spZl; first exact: integer0.
  by apply: integerD; [apply: dx | apply: dy].
by apply: integerM ik (dx _ Lz).
Qed.

Lemma sublattice_det M M' : (forall x, generated M x -> generated M' x) -> exists2 k, integer k & \det M = k * \det M'.
Proof.
move=> sub; have [a ia aM] := fin_all_exists2 (fun i => (generatedP _ _).1 (sub _ (generated_row M i))).
exists (\det (\matrix_i a i)); first by apply: integral_det => i j; rewrite mxE; apply: ia.
by rewrite -det_mulmx; congr (\det _); apply/row_matrixP => i; rewrite row_mul rowK.
Qed.
Lemma generates_det M L : generates M L -> has_determinant L `|\det M|.
Proof.
move=> g; split=> [|M' g']; first by exists M.
have [|k ik e] := @sublattice_det M M'; first by move=> x /g/g'.
have [|l il e'] := @sublattice_det M' M; first by move=> x /g'/g.
case: (eqVneq k 0) => [k0|/(integer_large ik) k1]; first by rewrite e' e k0 mul0r mulr0.
case: (eqVneq l 0) => [l0|/(integer_large il) l1]; first by rewrite e e' l0 mul0r mulr0.
by apply/le_anti; rewrite {2}e' {1}e !normrM !ler_pemull.
Qed.
Lemma has_determinantP L d : has_determinant L d <-> exists2 M, generates M L & `|\det M| = d.
Proof. by split=> [[[M g] H]|[M /generates_det + <-]] //; exists M => //; apply: H. Qed.
Lemma eq_determinant L L' d : (forall x, L' x <-> L x) -> has_determinant L d -> has_determinant L' d.
Proof. by move=> e /has_determinantP[M g dM]; apply/has_determinantP; exists M => // x; rewrite e. Qed.

Lemma rank_one_det (k : 'I_N) (w : 'rV[R]_N) : \det (1%:M + delta_mx k 0 *m w) = 1 + w 0 k.
Proof.
have entry i j : (1%:M + delta_mx k 0 *m w) i j = (i == j)%:R + (i == k)%:R * w 0 j.
  by rewrite !mxE big_ord1 mxE eqxx andbT.
have minor j : cofactor (1%:M + delta_mx k 0 *m w) k j = (j == k)%:R.
  transitivity (\adj (1%:M : 'M[R]_N) j k); last by rewrite adj1 mxE.
  rewrite mxE; congr (_ * \det _); apply/matrixP => a b; rewrite 2![LHS]mxE entry !mxE.
  by rewrite [_ == k]eq_sym (negbTE (neq_lift _ _)) mul0r addr0.
rewrite (expand_det_row _ k) (bigD1 k) //= big1 => [|j /negbTE jk]; last by rewrite minor jk mulr0.
by rewrite minor entry eqxx mul1r mulr1 addr0.
Qed.

(* Adjoining half a lattice vector halves the determinant: it replaces a row on which its coordinate is odd. *)
Lemma adjoin_half L d x : has_determinant L d -> L (2%:R *: x) -> ~ L x ->
  has_determinant (fun y => L y \/ L (y - x)) (d / 2%:R).
Proof.
case/has_determinantP=> M g <- /g[a xa] outside; have G := generates_subgroup g.
have inL b : integral b -> L (b *m M) by move=> ib; apply/g/generatedP; exists b.
have xE : x = (2%:R^-1 *: \row_j of_Z (a j)) *m M by rewrite -scalemxAl -[_ *m M]xa; entrywise.
case: (pickP (fun k : 'I_N => Z.odd (a k))) => [k ak|none]; last first.
  by case: outside; rewrite xE; apply: inL => i j; rewrite !mxE of_Z_odd none /=; equals (of_Z (Z.div (a j) 2)).
pose h : 'rV[R]_N := (of_Z (Z.div (a k) 2) + 1) *: delta_mx 0 k.
pose w := 2%:R^-1 *: \row_j of_Z (a j) - h.
have ih : integral h by apply: integralZ (integral_delta _ _ _); integers.
have wk : w 0 k = - 2%:R^-1 by rewrite !mxE !eqxx (of_Z_odd (a k)) ak /=; field.
have iw : integral (2%:R *: w).
  by move=> i j; move: (ih i j); rewrite /w; move: (h) => h' ?; rewrite !mxE; equals (of_Z (a j) - 2%:R * h' i j).
have {}xE : x = (w + h) *m M by rewrite subrK.
have Lx : L (2%:R *: x) by apply/g; exists a.
clearbody w h.
have act (b : 'rV_N) : b *m ((1%:M + delta_mx k 0 *m w) *m M) = (b + b 0 k *: w) *m M.
  by rewrite mulmxA mulmxDr mulmx1 mulmxA -colE [col k b]mx11_scalar mul_scalar_mx mxE.
apply/has_determinantP; exists ((1%:M + delta_mx k 0 *m w) *m M); last first.
  by rewrite det_mulmx rank_one_det wk normrM mulrC (_ : 1 - _ = 2%:R^-1) ?normfV ?normr_nat //; field.
move=> y; rewrite generatedP; split=> [inside|[b ib ->]].
  have [e [b ib ->]] : exists (e : bool), exists2 b, integral b & y = (b + e%:R *: w) *m M.
    case: inside => /g/generatedP[b ib yb]; [exists false, b | exists true, (b + h)] => //.
    - by rewrite scale0r addr0.
    - exact: integralD.
    by rewrite scale1r -addrA (addrC h) mulmxDl -xE -yb subrK.
  exists (b + (e%:R - b 0 k) *: (2%:R *: w)).
    by have ? := ib 0 k; apply: integralD ib (integralZ _ iw); integers.
  by rewrite act; congr (_ *m _); apply/rowP => j; rewrite !mxE wk; algebra.
rewrite act; case: (ib 0 k) => m ->; have Lb := inL _ ib; have Lh := inL _ ih.
have : L (b *m M - of_Z m *: (h *m M) + of_Z (Z.div m 2) *: (2%:R *: x)).
  by apply: (memberD G (memberB G Lb (memberZ G _ Lh)) (memberZ G _ Lx)); integers.
rewrite xE !mulmxDl -scalemxAl (of_Z_odd m); move: (b *m M) (h *m M) (w *m M) => p q r.
by case: Z.odd => /= Ly; [right | left]; apply: (member_as Ly); entrywise.
Qed.

(* A lattice inside the dual, with the dual's determinant, is the dual. *)
Lemma fills_dual J L L' d : symplectic_form J -> d != 0 -> has_determinant L d -> has_determinant L' d^-1 ->
  (forall x, L' x -> dual J L x) -> forall x, dual J L x -> L' x.
Proof.
move=> ok d0 /has_determinantP[M g dM] /has_determinantP[M' g' dM'] sub x dx.
have row_in i : L (row i M) by apply/g/generated_row.
have [i j||uG iG] := @integral_inverse _ _ (M' *m J *m M^T).
- by rewrite sp_rows; apply: sub (row_in j); apply/g'/generated_row.
- by rewrite !det_mulmx det_tr ok.2 mulr1 normrM dM dM' mulVf.
apply/g'/generatedP; exists (x *m J *m M^T *m invmx (M' *m J *m M^T)).
  by apply: integralM iG => i j; rewrite sp_rows row_id; apply: dx.
have uJ : J *m M^T \in unitmx by move: uG; rewrite -mulmxA unitmx_mul => /andP[].
by apply: (can_inj (mulmxK uJ)); rewrite -[RHS]mulmxA (mulmxA M') mulmxKV // mulmxA.
Qed.
End Lattices.
