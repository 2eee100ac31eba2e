(* The lower bound from logical words and their overlaps. *)
From Coq Require Import Reals Lra List Permutation ssreflect.
From Coquelicot Require Import Hierarchy RInt.
From GraphGKP Require Import Model.Gaussian Model.Bounds Lemmas.Sums Lemmas.Bounds.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Definition under_level (m t : R) := match Rlt_dec t m with left _ => 1 | right _ => 0 end.

Lemma under_both m m' t : under_level (Rmin m m') t = under_level m t * under_level m' t.
Proof. by rewrite /under_level /Rmin; case: Rle_dec => ?; repeat case: Rlt_dec => ? /=; lra. Qed.

Lemma level_integral m a : 0 <= m <= a -> is_RInt (under_level m) 0 a m.
Proof.
move=> [? ?]; rewrite {2}(_ : m = (m - 0) * 1 + (a - m) * 0); first ring.
apply: (is_RInt_Chasles (V := R_NormedModule) _ _ m).
all: apply: is_RInt_ext (is_RInt_const (V := R_NormedModule) _ _ _) => t.
all: by rewrite Rmin_left // Rmax_right // /under_level; case: Rlt_dec => /=; lra.
Qed.

Lemma sum_integral {T} (c v : T -> R) (f : T -> R -> R) a l : (forall i, is_RInt (f i) 0 a (v i)) ->
  is_RInt (fun t => finite_sum (fun i => c i * f i t) l) 0 a (finite_sum (fun i => c i * v i) l).
Proof.
move=> H; elim: l => /= [|i l IH]; last exact: (is_RInt_plus _ _ _ _ _ _ (is_RInt_scal _ _ _ (c i) _ (H i)) IH).
by have := is_RInt_const (V := R_NormedModule) 0 a 0; rewrite /scal /= /mult /= Rmult_0_r.
Qed.

(* At each level up to a, the square of 1 less the shares of the masses above it is not negative. *)
Lemma star {T} (c m : T -> R) a l : 0 <= a -> (forall i, 0 <= m i <= a) ->
  2 * finite_sum (fun i => c i * m i) l
  - finite_sum (fun i => c i * finite_sum (fun j => c j * Rmin (m i) (m j)) l) l <= a.
Proof.
move=> A H; have one := sum_integral c _ _ a l (fun i => level_integral _ _ (H i)).
have both i j : 0 <= Rmin (m i) (m j) <= a by rewrite /Rmin; case: Rle_dec.
have two := sum_integral c _ _ a l (fun i => sum_integral c _ _ a l (fun j => level_integral _ _ (both i j))).
have := is_RInt_le _ _ _ _ _ _ A (is_RInt_minus _ _ _ _ _ _ (is_RInt_scal _ _ _ 2 _ one) two) (is_RInt_const 0 a 1).
rewrite /scal /minus /plus /opp /= /mult /= Rminus_0_r Rmult_1_r; apply=> t _.
set s := finite_sum (fun i => c i * under_level (m i) t) l.
rewrite (sum_ext _ (fun i => s * (c i * under_level (m i) t)));
  last by rewrite sum_scale -/s; have := Rle_0_sqr (1 - s); rewrite /Rsqr; lra.
move=> i _; rewrite -Rmult_assoc (Rmult_comm s) Rmult_assoc (Rmult_comm s) /s -[in RHS]sum_scale.
by f_equal; apply: sum_ext => j _; rewrite under_both; ring.
Qed.

Lemma term_below {T} (f : T -> R) l x : (forall y, In y l -> 0 <= f y) -> In x l -> f x <= finite_sum f l.
Proof.
elim: l => //= y l IH H [->|/IH I];
  last by have := H y (or_introl eq_refl); have := I (fun z Z => H z (or_intror Z)); lra.
by have := sum_pos f l (fun z Z => H z (or_intror Z)); lra.
Qed.

Section Syndrome.
Variables (errors : list nat) (flips : nat -> bool) (p : nat -> R) (shares : list (nat * R)).
Hypothesis P : forall x, 0 <= p x.
Hypothesis W : Forall (logical_share errors flips) shares.

Let side b (f : nat -> R) := finite_sum (fun x => if Bool.eqb (flips x) b then f x else 0) errors.
Let single (c : nat * R -> R) x := finite_sum (fun w => c w * confusion p x (fst w)) shares.
Let double x := finite_sum (fun w => snd w * finite_sum (fun v =>
  snd v * Rmin (confusion p x (fst w)) (confusion p x (fst v))) shares) shares.

Lemma side_le b f g : (forall x, f x <= g x) -> side b f <= side b g.
Proof. by move=> H; apply: sum_le => x _; case: Bool.eqb; [apply: H|lra]. Qed.

Lemma side_linear b k f g : side b (fun x => k * f x + g x) = k * side b f + side b g.
Proof. by rewrite /side -sum_scale -sum_plus; apply: sum_ext => x _; case: Bool.eqb; ring. Qed.

Lemma both_sides f : finite_sum f errors = side true f + side false f.
Proof. by rewrite /side -sum_plus; apply: sum_ext => x _; case: flips => /=; ring. Qed.

(* A word pairs each error of one side with one of the other. *)
Lemma sides_agree c : side true (single c) = side false (single c).
Proof.
have by_word b : side b (single c) = finite_sum (fun w => side b (fun x => c w * confusion p x (fst w))) shares.
  by rewrite /side -sum_swap; apply: sum_ext => x _; case: Bool.eqb; rewrite // sum_const; ring.
rewrite !by_word; apply: sum_ext => w /(proj1 (Forall_forall _ _) W) [C [F _]].
rewrite /side -[LHS](sum_shift _ C); apply: sum_ext => x X.
by rewrite F // /confusion xor_twice Rmin_comm; case: flips.
Qed.

Lemma overlap_step : finite_sum (counted_once p shares) errors <= Rmin (side true p) (side false p).
Proof.
have M x w : 0 <= confusion p x w <= p x by split; [apply: Rmin_glb|apply: Rmin_l].
have S w : In w shares -> 0 <= snd w by move=> /(proj1 (Forall_forall _ _) W) [_ []].
pose square (w : nat * R) := snd w * snd w.
have stars b : 2 * side b (single snd) <= side b double + side b p.
  have := side_le b (fun x => 2 * single snd x + - 1 * double x) p.
  rewrite (side_linear b 2) (_ : side b (fun x => -1 * double x) = - side b double).
    by rewrite /side -(Rmult_1_l (finite_sum (fun x => if _ then double x else 0) _)) Ropp_mult_distr_l -sum_scale;
      apply: sum_ext => x _; case: Bool.eqb; ring.
  move=> H; apply: Rminus_le; apply: Rle_trans (Rle_minus _ _ (H _)); first lra.
  by move=> x; have := star snd (fun w => confusion p x (fst w)) (p x) shares (P x) (fun w => M x _);
    rewrite /single /double; lra.
have diagonal b : side b (single square) <= side b double.
  apply: side_le => x; apply: sum_le => w I; rewrite Rmult_assoc; apply: Rmult_le_compat_l; first exact: S.
  apply: Rle_trans (term_below _ _ w _ I); first by rewrite Rmin_left; lra.
  by move=> v /S ?; apply: Rmult_le_pos => //; apply: Rmin_glb; apply M.
rewrite (sum_ext _ (fun x => single snd x + (/ 2 * single square x + - 1 * double x))).
  move=> x _; rewrite /counted_once -/(double x) /single -Rplus_assoc -sum_scale -sum_plus.
  by rewrite (sum_ext (fun w => _ + _) (fun w => (snd w + snd w * snd w / 2) * confusion p x (fst w))) /square => *; lra.
rewrite 2!sum_plus 2!sum_scale !both_sides.
have := sides_agree snd; have := sides_agree square; have := stars true; have := stars false.
by have := diagonal true; have := diagonal false => *; apply: Rmin_glb; lra.
Qed.
End Syndrome.

Lemma one_word_is_tight a b : 0 <= a -> 0 <= b ->
  let p x := if Nat.eqb x 0 then a else b in
  Forall (logical_share [0; 3]%nat Nat.odd) [(3%nat, 1)] /\
  finite_sum (counted_once p [(3%nat, 1)]) [0; 3]%nat = Rmin a b.
Proof.
move=> ? ? p; split.
  by repeat constructor => /=; [move=> x [<-|[<-|[]]]|lra].
by rewrite /counted_once /confusion /p /= (Rmin_comm b) !(Rmin_left (Rmin a b)); lra.
Qed.
