(* The lower bound from logical words and their overlaps. *)
From Coq Require Import Reals Lra Lia List Permutation FunctionalExtensionality ssreflect.
From Coquelicot Require Import Hierarchy RInt.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Lemmas.Sums Lemmas.Bounds Lemmas.Spaces.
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

(* ---- The sum over all records and syndromes ---- *)

Lemma change_linear columns x y : change_by columns (x (+) y) = change_by columns x (+) change_by columns y.
Proof.
elim: columns x y => // c rest IH x y /=; rewrite xor_half xor_odd IH.
by move: (change_by _ _) (change_by _ _) => u v; do 2 case: Nat.odd; rewrite /xorb; same_bits.
Qed.
Lemma sum_pairs f k : finite_sum f (seq 0 (2 * k)) = finite_sum (fun y => f (2 * y)%nat + f (S (2 * y))) (seq 0 k).
Proof.
elim: k => // k IH; rewrite (_ : (2 * S k = S (S (2 * k)))%nat); first lia.
by rewrite !seq_S !sum_app IH /=; ring.
Qed.

Definition table_of columns outputs : table :=
  fun s => finite_sum (fun x => if Nat.eqb (change_by columns x) s then chance outputs x else 0) (seq 0 (2 ^ length columns)).

Lemma by_outputs blocks : forall F : table -> R,
  finite_sum F (records blocks) = finite_sum (fun outputs => F (table_of (map fst blocks) outputs)) (selections (map snd blocks)).
Proof.
elim: blocks => [|[c ch] rest IH] F /=.
  by do 2 f_equal; apply: functional_extensionality => -[|s]; rewrite /table_of /no_flip /=; ring.
rewrite !sum_flat IH; apply: sum_ext => outputs _; apply: sum_ext => o _; f_equal; apply: functional_extensionality => s.
rewrite /with_block /table_of [length (_ :: _)]/= Nat.pow_succ_r' sum_pairs -!sum_scale -sum_plus; apply: sum_ext => y _.
cbn [change_by chance]; rewrite Nat.div2_double Nat.div2_succ_double Nat.odd_succ Nat.odd_mul Nat.even_mul /= Nat.lxor_0_r.
move: (change_by _ y) => u; f_equal; first by case: Nat.eqb; ring.
by do 2 case: Nat.eqb_spec; try (by move=> *; ring); [move=> + E|move=> E]; rewrite (E, =^~ E) xor_twice.
Qed.

Lemma chance_pos {channels outputs} : Forall proper channels -> In outputs (selections channels) -> forall x, 0 <= chance outputs x.
Proof.
move=> H; elim: H outputs => [_ [<-|//] x|ch rest P _ IH _ /in_flat_map [later [/IH L /in_map_iff [o [<- /P [? ?]]]]] x] /=; first lra.
by apply: Rmult_le_pos => //; case: Nat.odd.
Qed.

Lemma one_record states columns outputs shares : space states -> In 1%nat states -> incl columns states ->
  (forall x, 0 <= chance outputs x) -> Forall (fun w => logical_word columns (fst w) /\ 0 <= snd w) shares ->
  finite_sum (counted_once (chance outputs) shares) (seq 0 (2 ^ length columns))
  <= syndromes Rmin 1 states (table_of columns outputs).
Proof.
move=> S One sub P W; set all := seq _ _; set f := counted_once _ _; pose at_state s x := Nat.eqb (change_by columns x) s.
have reached x : In (change_by columns x) states.
  have Z : In 0%nat states by case: S => _ [].
  elim: (columns) sub x => // c rest IH /(@incl_cons_inv _ _ _ _) [C /IH {}IH] x.
  by apply: space_sum => //; case: Nat.odd.
pose part s := finite_sum (fun x => if at_state s x then f x else 0) all.
have -> : finite_sum f all = finite_sum (fun s => / 2 * (part s + part (s (+) 1))) states.
  rewrite sum_scale sum_plus (sum_shift part (space_closed S One)); suff -> : finite_sum part states = finite_sum f all by lra.
  rewrite sum_swap; apply: sum_ext => x _; rewrite (sum_single _ _ _ (proj1 S) (reached x)) /at_state ?Nat.eqb_refl // => s _.
  by case: Nat.eqb_spec => // ->.
apply: sum_le => s _; have pos t : 0 <= table_of columns outputs t by apply: sum_ge0 => x; case: Nat.eqb; [apply: P|lra].
rewrite (score_homogeneous _ min_score) //; first lra.
apply: Rmult_le_compat_l; first lra.
have differ : s (+) 1 <> s by move=> /(f_equal Nat.odd); rewrite xor_odd; case: (Nat.odd s).
have apart x : at_state s x = true -> at_state (s (+) 1) x = false by move=> /Nat.eqb_eq E; apply/Nat.eqb_neq; congruence.
pose errors := filter (fun x => orb (at_state s x) (at_state (s (+) 1) x)) all.
have over h : finite_sum h errors = finite_sum (fun x => if orb (at_state s x) (at_state (s (+) 1) x) then h x else 0) all.
  by rewrite /errors; elim: (all) => //= x l <-; case: orb => /=; ring.
have swaps w x : logical_word columns w -> at_state s (x (+) w) = at_state (s (+) 1) x /\ at_state (s (+) 1) (x (+) w) = at_state s x.
  move=> [_ E]; rewrite /at_state change_linear E; move: (change_by _ x) => u.
  by split; apply/Bool.eq_true_iff_eq; rewrite !Nat.eqb_eq; split=> [H|->]; rewrite -?H ?xor_twice //; apply: xor_cancel H.
have L : Forall (logical_share errors (at_state s)) shares.
  apply: Forall_impl W => -[w share] [/= /[dup] [[small _]] /swaps Sw ?]; split; last split=> //.
    apply: permutes => [|x y _ _ /xor_cancel|x /filter_In [X H]] //; first exact/NoDup_filter/seq_NoDup.
    apply/filter_In; have [-> ->] := Sw x; rewrite Bool.orb_comm; split=> //.
    by apply: space_sum (masks_space _) X _; apply/in_seq => /=; lia.
  by move=> x /filter_In [_]; have [/= -> _] := Sw x; case E: (at_state s x) => //= _; apply: apart.
apply: Rle_trans (Rle_trans _ _ _ _ (overlap_step _ _ _ _ P L)) _; right; rewrite !over.
  by rewrite -sum_plus; apply: sum_ext => x _; case E: (at_state s x); rewrite ?(apart _ E) /= -/f; ring.
congr Rmin; apply: sum_ext => x _; rewrite -!/(at_state _ x); case E: (at_state s x); rewrite ?(apart _ E) //=.
by case: (at_state _ x).
Qed.

Lemma overlaps_bound states blocks shares : space states -> In 1%nat states -> lie_in states blocks ->
  Forall (fun w => logical_word (map fst blocks) (fst w) /\ 0 <= snd w) shares ->
  let T v w := word_overlap (map snd blocks) (fst v) (fst w) in
  finite_sum (fun w => (snd w + snd w * snd w / 2) * T w w) shares
  - finite_sum (fun w => snd w * finite_sum (fun v => snd v * T w v) shares) shares <= failure (module states blocks).
Proof.
move=> S One B W T; rewrite /failure total_module by_outputs.
have sub : incl (map fst blocks) states by move=> _ /in_map_iff [b [<- /(every B) []]].
have P : Forall proper (map snd blocks) by apply/Forall_map; apply: Forall_impl B => b [].
apply: Rle_trans (sum_le _ _ _ (fun outputs O => one_record _ _ outputs _ S One sub (chance_pos P O) W)); right.
have pulled (U V : Type) (k : U -> R) (h : U -> V -> R) l m :
    finite_sum (fun x => finite_sum (fun w => k w * h w x) l) m = finite_sum (fun w => k w * finite_sum (h w) m) l.
  by rewrite sum_swap; apply: sum_ext => w _; rewrite sum_scale.
have minus (U : Type) (p q : U -> R) l : finite_sum (fun x => p x - q x) l = finite_sum p l - finite_sum q l by elim: l => /= *; lra.
rewrite /counted_once; under [RHS]sum_ext => outputs _ do rewrite minus !pulled.
rewrite minus !pulled /T /word_overlap !map_length; congr (_ - _); apply: sum_ext => w _; congr (_ * _).
  by apply: sum_ext => outputs _; apply: sum_ext => x _; apply: Rmin_left; right.
by under [RHS]sum_ext => outputs _ do rewrite pulled; rewrite pulled.
Qed.
