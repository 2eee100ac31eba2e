(* The Weyl relations on wavefunctions, and the Bell record's likelihood as a product of combs. *)
From Coq Require Import Reals List Lra Lia FunctionalExtensionality ssreflect.
From Coquelicot Require Import Complex.
From GraphGKP Require Import Model.Gaussian Model.Waves Lemmas.Sums Lemmas.Weights Lemmas.GaussianIntegral.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma exp_i_add s t : exp_i (s + t) = (exp_i s * exp_i t)%C.
Proof. by rewrite /exp_i /Cmult /= cos_plus sin_plus; f_equal; ring. Qed.

Lemma product_law n v w psi x :
  displaced n v (displaced n w psi) x = (exp_i (- PI * symplectic_product n v w) * displaced n (vector_sum v w) psi x)%C.
Proof.
rewrite /displaced !Cmult_assoc -!exp_i_add; congr (exp_i _ * psi _)%C; last by apply: functional_extensionality => j /=; ring.
rewrite -below_scale -!below_plus; apply: below_ext => j /=.
move: (sqrt _) (sqrt_sqrt (2 * PI) ltac:(have := PI_RGT_0; lra)) => s E; rewrite (_ : PI = s * s / 2); first lra.
by field.
Qed.
Lemma commutation_law n v w psi x :
  displaced n v (displaced n w psi) x = (exp_i (- 2 * PI * symplectic_product n v w) * displaced n w (displaced n v psi) x)%C.
Proof.
rewrite (product_law n v) (product_law n w) [RHS]Cmult_assoc -exp_i_add; congr (exp_i _ * displaced n _ psi x)%C.
  by rewrite -!below_scale -below_plus; apply: below_ext => j; ring.
by apply: functional_extensionality => j; rewrite /vector_sum; f_equal; ring.
Qed.

Lemma over_root x y : x / sqrt 2 * (y / sqrt 2) = x * y / 2.
Proof. by rewrite -{3}(sqrt_sqrt 2); [lra|field; apply: sqrt2_neq_0]. Qed.
Lemma rows_orthonormal i j : (i < 2)%nat -> (j < 2)%nat -> homodyne i (homodyne_row j) = if Nat.eqb i j then 1 else 0.
Proof. by case: i j => [|[|i]] [|[|j]] *; try lia; rewrite /homodyne /homodyne_row /= !over_root; lra. Qed.

Lemma sector_image xx zz a b : (exists v, in_bell_sector xx zz v /\ a = homodyne 0 v /\ b = homodyne 1 v) <->
  exists j k, a = half_if zz + IZR j /\ b = half_if xx + IZR k.
Proof.
have halves z : IZR z / 2 = half_if (Z.odd z) + IZR (Z.div2 z).
  by rewrite {1}(Z.div2_odd z) plus_IZR mult_IZR; case: Z.odd => /=; lra.
split=> [[v [[k [E [<- <-]]] [-> ->]]]|[j [k [-> ->]]]].
  exists (Z.div2 (k 0%nat + k 2%nat) - k 2%nat)%Z, (Z.div2 (k 1%nat + k 3%nat)).
  have := halves (k 0%nat + k 2%nat)%Z; have := halves (k 1%nat + k 3%nat)%Z.
  by rewrite /homodyne /homodyne_row /= !E !over_root minus_IZR !plus_IZR; lra.
pose steps i := nth i ((Z.b2z zz + 2 * j) :: (Z.b2z xx + 2 * k) :: nil)%Z 0%Z; exists (fun i => IZR (steps i) / sqrt 2); split.
  by exists steps; rewrite /steps; cbn [nth]; rewrite !Z.add_0_r !Z.odd_add_mul_2; case: (xx); case: (zz).
by rewrite /homodyne /homodyne_row /steps; cbn [sum_below nth Nat.eqb]; rewrite !over_root !plus_IZR !mult_IZR; case: (xx); case: (zz) => /=; lra.
Qed.

Lemma comb_is_weight r variance x : 0 < variance ->
  is_weight r (fun _ : Z => True) (fun k => gauss ((x + IZR k) ^ 2 / variance)) (comb_weight r variance x).
Proof.
move=> V; apply: converges_weight => [k|]; first exact: gauss_ge0.
eexists; apply: (at_most_weaken _ _ _ (whole_line _ (Rinv_0_lt_compat _ V) x)) (Rle_refl _) => k _.
by split=> //; right; congr gauss; field; lra.
Qed.

Lemma bell_weight r variance q p xx zz : 0 < variance ->
  weight_over r (fun y => exists v, in_bell_sector xx zz v /\ fst y = homodyne 0 v /\ snd y = homodyne 1 v)
    (fun y => gauss (((q + fst y) ^ 2 + (p + snd y) ^ 2) / variance))
  = comb_weight r variance (q + half_if zz) * comb_weight r variance (p + half_if xx).
Proof.
move=> V; apply: weight_unique => [y|]; first exact: gauss_ge0.
have := weight_of_product r _ _ _ _ _ _ Z.eq_dec Z.eq_dec (fun _ => gauss_ge0 _) (fun _ => gauss_ge0 _)
  (comb_is_weight r _ (q + half_if zz) V) (comb_is_weight r _ (p + half_if xx) V).
apply: (weight_renamed (fun y k => y = (half_if zz + IZR (fst k), half_if xx + IZR (snd k)))); try congruence.
- by move=> [a b] /sector_image /= [j [k [-> ->]]]; exists (j, k).
- by move=> k _; eexists; last reflexivity; apply/sector_image; exists (fst k), (snd k).
- by move=> [j k] [j' k'] y _ _ -> [/Rplus_eq_reg_l /eq_IZR -> /Rplus_eq_reg_l /eq_IZR ->].
by move=> _ k -> /=; rewrite -gauss_add; congr gauss; field; lra.
Qed.

Lemma one_reading r variance x xx zz (first : bool) : 0 < variance ->
  weight_over r (fun y => exists v, in_bell_sector xx zz v /\ y = homodyne (if first then 0 else 1)%nat v) (fun y => gauss ((x + y) ^ 2 / variance))
  = comb_weight r variance (x + half_if (if first then zz else xx)).
Proof.
move=> V; apply: weight_unique => [y|]; first exact: gauss_ge0.
apply: (weight_renamed (fun y k => y = half_if (if first then zz else xx) + IZR k)) (comb_is_weight r _ _ V); try congruence.
- move=> _ [v [S ->]]; have [j [k [A B]]] := proj1 (sector_image xx zz _ _) (ex_intro _ v (conj S (conj eq_refl eq_refl))).
  by case: first; [exists j|exists k].
- move=> k _; eexists; last reflexivity.
  have [v [S [A B]]] := proj2 (sector_image xx zz _ _) (ex_intro _ k (ex_intro _ k (conj eq_refl eq_refl))).
  by exists v; case: first.
- by move=> k k' y _ _ -> /Rplus_eq_reg_l /eq_IZR.
by move=> _ k ->; rewrite Rplus_assoc.
Qed.
