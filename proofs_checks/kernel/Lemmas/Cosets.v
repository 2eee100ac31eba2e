(* A block's channel on the decoder's cell is that of its plane, in every basis. Its letters' odds are bounded. *)
From Coq Require Import Reals List Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Model.Cosets.
From GraphGKP Require Import Lemmas.Sums Lemmas.Weights Lemmas.GaussianIntegral Lemmas.Rows Lemmas.Cells Lemmas.Blocks Lemmas.Torus.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma bit_add c k r k' r' : coset_bit c (k + k') (r + r') = xorb (coset_bit c k r) (coset_bit c k' r').
Proof. by rewrite /coset_bit !Z.odd_add; case: flips_first; case: flips_second; case: (Z.odd k); case: (Z.odd r); case: (Z.odd k'); case: (Z.odd r'). Qed.
Lemma bit_scale c j k r : coset_bit c (j * k) (j * r) = (Z.odd j && coset_bit c k r)%bool.
Proof. by rewrite /coset_bit !Z.odd_mul; case: (Z.odd j); rewrite //= !Bool.andb_false_r. Qed.

Lemma density_moved c bit u v j k : coset_density c bit (u + IZR j) (v + IZR k) = coset_density c (xorb bit (coset_bit c j k)) u v.
Proof.
congr (_ * _); apply: (sum_over_renamed (fun z => (fst z + j, snd z + k)%Z) (fun z => (fst z - j, snd z - k)%Z)) => -[a b] _ /=.
  do 2 (split; first by rewrite ?Z.add_simpl_r); rewrite bit_add !plus_IZR; congr (_ * (gauss (energy c _ _) / _)); try ring.
  by rewrite /where_equal; case: (coset_bit c a b); case: coset_bit; case: bit.
by rewrite !Z.sub_add.
Qed.

Section Cosets.
Variables (c : cosets) (g : R -> R -> R).
Hypotheses (D : is_definite c) (flips : (flips_first c || flips_second c)%bool = true) (G : score g).
Let p := plane_of (first c) (cross c) (second c) (flips_first c) (flips_second c).
Let facts := lattice_is_plane (first c) (cross c) (second c) _ _ (proj1 D) (Rminus_gt _ _ (proj2 D)) flips.
Let Hp : is_plane p := proj1 facts.
Let f x y := g (plane_density p false x y) (plane_density p true x y).
Let scored u v := g (coset_density c false u v) (coset_density c true u v).

Let F : smooth2 f.
Proof. move=> x y; have H := smooth_score G (plane_smooth Hp) (plane_pos Hp) (x, y); exact: (proj2 (continuity_2d_pt_filterlim f x y) H). Qed.
Let area : sqrt (determinant c) = step p * height p.
Proof. by case: D => ? _; rewrite /= -sqrt_mult_alt; [lra|f_equal; rewrite /determinant; field; lra]. Qed.
Let in_plane u v : scored u v = step p * height p * f (u * step p + v * shear p) (v * height p).
Proof.
case: (Hp) => ? [? _]; rewrite /f -(score_homogeneous _ G); [nra|left; apply: (plane_pos Hp _ (_, _))..|].
by rewrite !(proj2 facts) -area.
Qed.
Lemma scored_periodic : periodic (fun u v => g (coset_density c false u v) (coset_density c true u v)).
Proof.
split=> [u v|u v j k]; last by rewrite !density_moved; case: coset_bit => //; apply: (score_symmetric _ G).
apply: continuity_2d_pt_ext (continuity_2d_pt_mult _ _ _ _ (continuity_2d_pt_const u v (step p * height p))
  (smooth2_linear (step p) 0 (shear p) (height p) F u v)) => x y.
by rewrite -/(scored x y) in_plane Rmult_0_r Rplus_0_l.
Qed.

Lemma cell_is_plane : coset_channel c g = plane_channel p g.
Proof.
case: (Hp) => S [H _]; pose row y := RInt (fun x => f x y) (- (step p / 2)) (step p / 2).
transitivity (RInt (fun v => scal (height p) (row (height p * v + 0))) (- (1 / 2)) (1 / 2)); last first.
  by rewrite RInt_comp_lin; [apply/integrable/strips|congr RInt; lra].
apply: RInt_ext => v _; rewrite /row -(one_period _ (v * shear p) (along_first _ F)) => [x|].
  have := proj2 scored_periodic ((x - v * shear p) / step p) v 1%Z 0%Z; rewrite -!/(scored _ _) !in_plane !Rplus_0_r (Rmult_comm v (height p)).
  by move/Rmult_eq_reg_l => /(_ ltac:(nra)); congr (f _ _ = f _ _); field; lra.
rewrite /scal /= /mult /= -Rmult_assoc -[RHS](RInt_scal (fun u => f _ _)).
  have := along_first v (smooth2_linear (step p) 0 (shear p) (height p) F) => /(integrable (- (1 / 2)) (1 / 2)).
  by apply: ex_RInt_ext => u _; congr f; rewrite /=; ring.
by apply: RInt_ext => u _; rewrite -/(scored u v) in_plane /scal /= /mult /= Rplus_0_r (Rmult_comm v (sqrt _)); ring.
Qed.

Lemma any_basis a b a' b' : Z.abs (a * b' - b * a') = 1%Z -> coset_channel (rebased c a b a' b') g = coset_channel c g.
Proof.
move=> U; rewrite -[RHS](torus_any_basis _ _ _ _ _ scored_periodic U); apply: torus_ext => u v.
pose d := (a * b' - b * a')%Z; have unit : (d * d = 1)%Z by rewrite -Z.abs_square U.
suff E bit : coset_density (rebased c a b a' b') bit u v = coset_density c bit (u * IZR a + v * IZR a') (u * IZR b + v * IZR b') by rewrite !E.
congr (sqrt _ * _).
  by rewrite -[RHS]Rmult_1_l -unit /d mult_IZR minus_IZR !mult_IZR /determinant /= /energy; ring.
apply: (sum_over_renamed (fun z => (fst z * a + snd z * a', fst z * b + snd z * b')%Z)
  (fun z => (d * (fst z * b' - snd z * a'), d * (snd z * a - fst z * b))%Z)) => -[k r] _; cbn [fst snd].
  split=> //; split; first by rewrite -[in RHS](Z.mul_1_l k) -[in RHS](Z.mul_1_l r) -unit /d; f_equal; ring.
  rewrite bit_add !bit_scale !plus_IZR !mult_IZR !(Bool.andb_comm (Z.odd _)); congr (_ * (gauss _ / _)).
  by rewrite /energy /= /energy; ring.
by split=> //; rewrite -[in RHS](Z.mul_1_l k) -[in RHS](Z.mul_1_l r) -unit /d; f_equal; ring.
Qed.
End Cosets.

Lemma letters_converge c : is_definite c -> exists bound, forall u v (P : Z * Z -> Prop),
  sums_to_at_most P (fun z => gauss (energy c (u + IZR (fst z)) (v + IZR (snd z)))) bound.
Proof.
rewrite /is_definite /determinant => -[F D]; have S : 0 < second c by nra.
have [d [Hd least]] : exists d, 0 < d /\ forall a b, d * a ^ 2 + d * b ^ 2 <= energy c a b.
  exists ((first c * second c - cross c ^ 2) / (first c + second c)); split=> [|a b]; first by apply: Rdiv_lt_0_compat; lra.
  rewrite (_ : _ + _ = (first c * second c - cross c ^ 2) * (a ^ 2 + b ^ 2) / (first c + second c)); first lra.
  by apply/Rle_div_l; have := pow2_ge_0 (first c * a + cross c * b); have := pow2_ge_0 (cross c * a + second c * b); rewrite /energy; lra.
exists ((1 + width d) * (1 + width d)) => u v P; have line x := converges_weight _ (fun _ => gauss_ge0 _) Exact _ (ex_intro _ _ (whole_line d Hd x)).
have /weight_bounds /bounded_exact H := weight_of_product Exact _ _ _ _ _ _ Z.eq_dec Z.eq_dec (fun _ => gauss_ge0 _) (fun _ => gauss_ge0 _) (line u) (line v).
apply: (at_most_weaken _ _ _ H) => [z _|]; first by split=> //; rewrite -gauss_add !(Rplus_comm (IZR _)); apply/gauss_le/least.
by have [? ?] := sum_over_le (whole_line d Hd u); have [? ?] := sum_over_le (whole_line d Hd v); apply: Rmult_le_compat.
Qed.

Lemma letters_moved rule c letter u v j k : is_definite c ->
  letter_weight rule c letter (u + IZR j) (v + IZR k) = letter_weight rule c (xorb (fst letter) (Z.odd j), xorb (snd letter) (Z.odd k)) u v.
Proof.
move=> /letters_converge [bound H]; apply: weight_unique => [z|]; first exact: gauss_ge0.
have back x y : xorb (xorb x y) y = x by case: x; case: y.
apply: (weight_renamed (fun z z' => z' = (fst z + j, snd z + k)%Z)) (converges_weight _ (fun _ => gauss_ge0 _) rule _ (ex_intro _ _ (H u v _))); try congruence.
- by move=> z <-; eexists; last reflexivity; rewrite /= !Z.odd_add.
- move=> [a b] [/= A B]; exists (a - j, b - k)%Z; last by rewrite /= !Z.sub_add.
  by rewrite /= !Z.odd_sub A B !back; case: (letter).
- by move=> [a b] [a' b'] z _ _ -> [? ?]; f_equal; lia.
by move=> z _ -> /=; rewrite !plus_IZR; do 2 f_equal; ring.
Qed.

Lemma odds_bounded c : is_definite c -> exists2 floor, 0 < floor &
  forall u v letter other, floor * letter_weight Exact c other u v <= letter_weight Exact c letter u v.
Proof.
move=> /[dup] [[F D]] /letters_converge [bound H]; rewrite /determinant in D; have S : 0 < second c by nra.
have B := at_most_ge0 (H 0 0 (fun _ => True)); pose least := gauss (2 * (first c + second c)); have L : 0 < least := gauss_pos _.
exists (least / (bound + 1)) => [|u v [x z] other]; first by apply: Rdiv_lt_0_compat; lra.
have near w b : exists2 k, Z.odd k = b & (w + IZR k) ^ 2 <= 1.
  have [k ?] := first_beyond w; case E: (Bool.eqb (Z.odd k) b); [exists k|exists (k - 1)%Z]; rewrite ?minus_IZR ?Z.odd_sub; try nra.
  1-2: by move: E; case: (Z.odd k); case: b.
have [j <- J] := near u x; have [k <- K] := near v z; apply: (Rle_trans _ least).
  have [_ ?] := sum_over_le (H u v (fun z => (Z.odd (fst z), Z.odd (snd z)) = other)).
  by rewrite /Rdiv Rmult_assoc (Rmult_comm (/ _)) -Rmult_assoc; apply/Rle_div_l; rewrite /letter_weight /=; nra.
apply: Rle_trans (at_most_term (j, k) (sum_over_bounds (ex_intro _ _ (H u v _))) eq_refl); apply: gauss_le; cbn [fst snd].
move: (u + _) (v + _) J K => a b J K; have : 0 <= energy c a (- b).
  by apply: (Rmult_le_reg_l _ _ _ F); have := pow2_ge_0 (first c * a - cross c * b); have := pow2_ge_0 b; rewrite /energy; nra.
by rewrite /energy; nra.
Qed.

Lemma kept_moved n c letter u v j k :
  kept_weight n c letter (u + IZR j) (v + IZR k) = kept_weight n c (xorb (fst letter) (Z.odd j), xorb (snd letter) (Z.odd k)) u v.
Proof.
have moved j' k' (points : list (Z * Z)) own : let shifted := List.map (fun z => (fst z + j', snd z + k')%Z) points in
    List.NoDup points /\ (length points <= n)%nat /\ List.Forall (fun z => (Z.odd (fst z), Z.odd (snd z)) = own) points ->
    List.NoDup shifted /\ (length shifted <= n)%nat /\
    List.Forall (fun z => (Z.odd (fst z), Z.odd (snd z)) = (xorb (fst own) (Z.odd j'), xorb (snd own) (Z.odd k'))) shifted.
  move=> /= [N [L F]]; rewrite List.map_length; split; last split=> //.
    by apply: FinFun.Injective_map_NoDup N => -[a b] [a' b'] [/= ? ?]; f_equal; lia.
  by apply/List.Forall_map; apply: List.Forall_impl F => z <-; rewrite /= !Z.odd_add.
have back x y : xorb (xorb x y) y = x by case: x; case: y.
congr real; apply: Lub_Rbar_eqset => y; split=> -[points [H ->]]; eexists; split; [exact: (moved j k _ _ H)| | |].
- by rewrite sum_map; apply: sum_ext => z _; rewrite /= !plus_IZR; do 2 f_equal; ring.
- by have := moved (- j)%Z (- k)%Z _ _ H; rewrite /= !Z.odd_opp !back -surjective_pairing; apply.
by rewrite sum_map; apply: sum_ext => z _; rewrite /= !plus_IZR !opp_IZR; do 2 f_equal; ring.
Qed.
