(* The closed form of a displacement is the one solution of its generator's equation, and it shifts the quadratures. *)
From Coq Require Import Reals Lra Lia FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Waves Model.Generators Lemmas.Sums Lemmas.GaussianIntegral Lemmas.Waves.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma slope_ext {f z} g w : slope_at_0 f z -> (forall s, f s = g s) -> z = w -> slope_at_0 g w.
Proof. by move=> H /functional_extensionality <- <-. Qed.
Lemma slope_times {f g z w} : slope_at_0 f z -> slope_at_0 g w -> slope_at_0 (fun s => f s * g s)%C (z * g 0 + f 0 * w)%C.
Proof.
have times (p q : R -> R) p' q' : is_derive p 0 p' -> is_derive q 0 q' -> is_derive (fun s => p s * q s) 0 (p' * q 0 + p 0 * q').
  by move=> P Q; apply: (is_derive_mult p q) P Q Rmult_comm.
move=> [A B] [X Y]; split.
  by have := is_derive_minus _ _ _ _ _ (times _ _ _ _ A X) (times _ _ _ _ B Y); congr is_derive; rewrite /minus /plus /opp /Re /Im /=; ring.
by have := is_derive_plus _ _ _ _ _ (times _ _ _ _ A Y) (times _ _ _ _ B X); congr is_derive; rewrite /plus /Re /Im /=; ring.
Qed.
Lemma slope_turn a b c : slope_at_0 (fun s => exp_i (a + s * b + s * s * c)) (Ci * b * exp_i a)%C.
Proof. by split; rewrite /=; auto_derive => //; rewrite !Rmult_0_l !Rplus_0_r; ring. Qed.
Lemma towards_0 x u : towards x u 0 = x.
Proof. by apply: functional_extensionality => j; rewrite /towards; ring. Qed.
Lemma slope_anywhere (f : R -> R) t d : is_derive (fun s => f (t + s)) 0 d -> is_derive f t d.
Proof.
move=> /is_derive_Reals H; apply/is_derive_Reals => eps /H [delta K]; exists delta => h N L.
by have := K h N L; rewrite Rplus_0_l Rplus_0_r.
Qed.

(* Sums over the modes, as combinations of up to four others. *)
Lemma below_mix n a b c d (p q r s f : nat -> R) : (forall j, f j = a * p j + b * q j + c * r j + d * s j) ->
  sum_below n f = a * sum_below n p + b * sum_below n q + c * sum_below n r + d * sum_below n s.
Proof. by move=> H; rewrite -!below_scale -!below_plus; apply: below_ext. Qed.
Lemma weighted_linear n u (k : C) (c : nat -> R) z w :
  weighted n u (fun j => k * z j + c j * w)%C = (k * weighted n u z + sum_below n (fun j => u j * c j)%R * w)%C.
Proof.
elim: n u c z => [|n IH] u c z; first by apply: injective_projections; rewrite /=; ring.
have [A B] := IH (fun j => u (S j)) (fun j => c (S j)) (fun j => z (S j)).
by apply: injective_projections; rewrite /= ?A ?B /Re /Im; ring.
Qed.
Lemma weighted_ext n u z w : (forall j, z j = w j) -> weighted n u z = weighted n u w.
Proof. by move=> /functional_extensionality ->. Qed.
Lemma weighted_along n a b u w z : weighted n (fun j => a * u j + b * w j) z = (a * weighted n u z + b * weighted n w z)%C.
Proof.
elim: n u w z => [|n IH] u w z; first by apply: injective_projections; rewrite /=; ring.
have [A B] := IH (fun j => u (S j)) (fun j => w (S j)) (fun j => z (S j)).
by apply: injective_projections; rewrite /= ?A ?B; ring.
Qed.
Ltac by_parts := apply: injective_projections; rewrite /= /Re /Im /=; ring.

Section Flow.
Variables (n : nat) (v : vector).
Let r := sqrt (2 * PI).
Let q j := fst (v j).
Let p j := snd (v j).
Let dot (a b : nat -> R) := sum_below n (fun j => a j * b j).

Let generatedE psi D x : generated n v psi D x = (- r * weighted n q (fun j => D j x) + Ci * r * dot p x * psi x)%C.
Proof.
rewrite /generated -/r -/q -/p (weighted_ext n q _ (fun j => - Ci * D j x + 0 * 0)%C) => [j|]; first by rewrite /momentum; ring.
rewrite (weighted_ext n p _ (fun j => 0 * 0 + x j * psi x)%C) => [j|]; first by rewrite /position; ring.
by rewrite (weighted_linear n q (- Ci)%C (fun _ => 0)) (weighted_linear n p 0 x (fun _ => 0)) -/(dot p x); do 2 case: (weighted _ _ _) => ? ?; by_parts.
Qed.
Let displacedE t psi x : displaced n (times_vector t v) psi x = (exp_i (t * r * dot p x - t * t * r * r / 2 * dot p q) * psi (towards x q (- t * r)))%C.
Proof.
congr (exp_i _ * psi _)%C; last by apply: functional_extensionality => j; rewrite /towards /q /r /=; ring.
by rewrite /Rminus Ropp_mult_distr_l -!below_scale -below_plus; apply: below_ext => j; rewrite /p /q /r /=; field.
Qed.
Let dot_towards x u s : dot p (towards x u s) = dot p x + s * dot p u.
Proof. by rewrite /dot -below_scale -below_plus; apply: below_ext => j; rewrite /towards; ring. Qed.

Definition moved_gradient t psi (D : nat -> wave) j : wave :=
  displaced n (times_vector t v) (fun y => D j y + (t * r * p j)%R * (Ci * psi y))%C.

Lemma closed_form_flows psi D t x a u : has_gradient n psi D -> let Psi t := displaced n (times_vector t v) psi in
  slope_at_0 (fun s => Psi (t + s * a) (towards x u s))
    (RtoC a * generated n v (Psi t) (moved_gradient t psi D) x + weighted n u (fun j => moved_gradient t psi D j x))%C.
Proof.
move=> G Psi; pose y := towards x q (- t * r); pose phase := t * r * dot p x - t * t * r * r / 2 * dot p q.
have := slope_turn phase (a * r * dot p x + t * r * dot p u - t * a * r * r * dot p q) (a * r * dot p u - a * a * r * r / 2 * dot p q).
move=> /slope_times /(_ (G y (fun j => 1 * u j + - a * r * q j))) H; apply: (slope_ext _ _ H) => [s|].
  rewrite /Psi displacedE dot_towards; congr (exp_i _ * psi _)%C; first by rewrite /phase; field.
  by apply: functional_extensionality => j; rewrite /y /towards; ring.
have W w : weighted n w (fun j => moved_gradient t psi D j x) =
    (exp_i phase * weighted n w (fun j => D j y) + (t * r * dot p w)%R * (exp_i phase * Ci * psi y))%C.
  rewrite (_ : t * r * dot p w = sum_below n (fun j => w j * (t * r * p j))); first by rewrite -below_scale; apply: below_ext => j; ring.
  by rewrite -weighted_linear; apply: weighted_ext => j; rewrite /moved_gradient displacedE -/y -/phase; ring.
rewrite generatedE !W /Psi displacedE -/y -/phase weighted_along towards_0 !Rmult_0_l !Rplus_0_r.
by move: (weighted n u _) (weighted n q _) (exp_i _) (psi y) => [? ?] [? ?] [? ?] [? ?]; by_parts.
Qed.

(* Along the line that the flow follows, the phase is all that changes. *)
Lemma flow_is_closed_form Psi t x : flows n v Psi -> Psi t x = displaced n (times_vector t v) (Psi 0) x.
Proof.
case=> D F; rewrite displacedE; set y := towards x q _; pose phase s := s * r * dot p y + s * s * r * r / 2 * dot p q.
pose kept s := (exp_i (- phase s) * Psi s (towards y q (s * r)))%C.
have still s : slope_at_0 (fun e => kept (s + e)) 0.
  have := slope_turn (- phase s) (- r * dot p y - s * r * r * dot p q) (- r * r / 2 * dot p q).
  move=> /slope_times /(_ (F s (towards y q (s * r)) 1 (fun j => r * q j + 0 * q j))) H; apply: (slope_ext _ _ H) => [e|].
    congr (exp_i _ * Psi _ _)%C; [by rewrite /phase; field|ring|].
    by apply: functional_extensionality => j; rewrite /towards; ring.
  rewrite generatedE weighted_along towards_0 (dot_towards y q) !Rmult_0_l !Rplus_0_r.
  by move: (weighted n q _) (exp_i _) (Psi s _) => [? ?] [? ?] [? ?]; by_parts.
have : kept t = kept 0.
  apply: injective_projections; [apply: (constant_function (fun s => Re (kept s)))|apply: (constant_function (fun s => Im (kept s)))];
    by move=> s; apply: slope_anywhere; case: (still s).
have one : exp_i 0 = 1 by rewrite /exp_i cos_0 sin_0.
rewrite /kept Rmult_0_l towards_0 (_ : - phase 0 = 0) ?one ?Cmult_1_l; first by rewrite /phase; field.
rewrite (_ : towards y q (t * r) = x) => [|<-]; first by apply: functional_extensionality => j; rewrite /y /towards; ring.
by rewrite Cmult_assoc -exp_i_add (_ : _ + - phase t = 0) ?one ?Cmult_1_l // /phase /y dot_towards; field.
Qed.

Lemma closed_form_starts psi : displaced n (times_vector 0 v) psi = psi.
Proof.
apply: functional_extensionality => x; rewrite displacedE Ropp_0 /Rdiv !Rmult_0_l towards_0 Rminus_0_r /exp_i cos_0 sin_0.
exact: Cmult_1_l.
Qed.

Lemma quadratures_shift psi D : has_gradient n psi D -> exists2 D', has_gradient n (displaced n v psi) D' & forall j x,
  position j (displaced n v psi) x = displaced n v (fun y => position j psi y + (sqrt (2 * PI) * fst (v j))%R * psi y)%C x /\
  momentum D' j x = displaced n v (fun y => momentum D j y + (sqrt (2 * PI) * snd (v j))%R * psi y)%C x.
Proof.
have one : times_vector 1 v = v by apply: functional_extensionality => j; rewrite /times_vector !Rmult_1_l; case: (v j).
move=> G; exists (moved_gradient 1 psi D) => [x u|j x].
  by apply: (slope_ext _ _ (closed_form_flows psi D 1 x 0 u G)) => [s|]; [rewrite Rmult_0_r Rplus_0_r one|ring].
rewrite /momentum /position /moved_gradient one /displaced /p /r.
by move: (exp_i _) (psi _) (D j _) => [? ?] [? ?] [? ?]; split; by_parts.
Qed.
End Flow.

Definition axis (k j : nat) : R := if Nat.eqb k j then 1 else 0.
Lemma along_axis n k f : (k < n)%nat -> sum_below n (fun j => axis k j * f j) = f k.
Proof.
elim: n k f => [|n IH] [|k] f K /=; try lia; last by rewrite (IH k (fun j => f (S j))) /axis /=; [lia|ring].
by rewrite below_zero /axis /= => *; ring.
Qed.

Lemma position_commutator n psi D k : (k < n)%nat -> has_gradient n psi D -> exists2 D', has_gradient n (position k psi) D' &
  forall j x, (position k (momentum D j) x - momentum D' j x = Ci * (if Nat.eqb k j then 1 else 0)%R * psi x)%C.
Proof.
move=> K G; exists (fun j (x : nat -> R) => x k * D j x + axis k j * psi x)%C => [x u|j x]; last by rewrite /position /momentum /axis; ring.
have L : slope_at_0 (fun s => x k + s * u k) (u k) by split; rewrite /=; auto_derive => //; ring.
apply: (slope_ext _ _ (slope_times L (G x u))) => //.
rewrite weighted_linear towards_0 Rmult_0_l Rplus_0_r (below_ext _ _ (fun j => axis k j * u j)) ?along_axis // => *; ring.
Qed.

Lemma momenta_commute n psi D H j k x : (j < n)%nat -> (k < n)%nat -> has_gradient n psi D -> (forall i, has_gradient n (D i) (H i)) ->
  unbroken (H j k) -> unbroken (H k j) -> H j k x = H k j x.
Proof.
move=> J K G GH Ujk Ukj; pose at_ s t := towards (towards x (axis j) s) (axis k) t.
suff both (part : C -> R) : part = Re \/ part = Im -> part (H k j x) = part (H j k x).
  by symmetry; apply: injective_projections; apply: both; auto.
move=> Hp; have along i f Df y e : (i < n)%nat -> has_gradient n f Df -> (forall s, y (e + s) = towards (y e) (axis i) s) ->
    is_derive (fun s => part (f (y s))) e (part (Df i (y e))).
  move=> I /(_ (y e) (axis i)) [] /=; rewrite !along_axis // => A B E; apply: slope_anywhere.
  by case: Hp => ->; [apply: is_derive_ext A|apply: is_derive_ext B] => s; rewrite E.
have first f Df s t (Gf : has_gradient n f Df) : is_derive (fun z => part (f (at_ z t))) s (part (Df j (at_ s t))).
  by apply: (along j f Df (fun z => at_ z t)) => // e; apply: functional_extensionality => i; rewrite /at_ /towards; ring.
have second f Df s t (Gf : has_gradient n f Df) : is_derive (fun z => part (f (at_ s z))) t (part (Df k (at_ s t))).
  by apply: (along k f Df (at_ s)) => // e; apply: functional_extensionality => i; rewrite /at_ /towards; ring.
have Dk s t : is_derive (fun z => Derive (fun e => part (psi (at_ z e))) t) s (part (H k j (at_ s t))).
  by apply: is_derive_ext (first _ _ s t (GH k)) => z; symmetry; apply/is_derive_unique/second.
have Dj s t : is_derive (fun z => Derive (fun e => part (psi (at_ e z))) s) t (part (H j k (at_ s t))).
  by apply: is_derive_ext (second _ _ s t (GH j)) => z; symmetry; apply/is_derive_unique/first.
have C f : unbroken f -> continuity_2d_pt (fun s t => part (f (at_ s t))) 0 0 by move=> /(_ x (axis j) (axis k)) []; case: Hp => ->.
have -> : x = at_ 0 0 by rewrite /at_ !towards_0.
rewrite -(is_derive_unique _ _ _ (Dk 0 0)) -(is_derive_unique _ _ _ (Dj 0 0)); apply: (Schwarz (fun s t => part (psi (at_ s t)))).
- by apply: locally_2d_forall => s t; repeat split; eexists; [apply: first G|apply: second G|apply: Dk|apply: Dj].
- by apply: continuity_2d_pt_ext (C _ Ukj) => s t; symmetry; apply/is_derive_unique/Dk.
by apply: continuity_2d_pt_ext (C _ Ujk) => s t; symmetry; apply/is_derive_unique/Dj.
Qed.

Lemma two_mode_wave : let psi : wave := fun x => x 0%nat * x 1%nat in
  let D i : wave := fun x => match i with 0%nat => x 1%nat | _ => x 0%nat end in
  let H i j : wave := fun _ => match i, j with 0%nat, 0%nat | S _, S _ => 0 | _, _ => 1 end in
  has_gradient 2 psi D /\ (forall i, has_gradient 2 (D i) (H i)) /\ forall i j, unbroken (H i j).
Proof.
split; last split=> [[|i]|i j x u w]; last by split; apply: continuity_2d_pt_const.
all: by move=> x u; split; rewrite /towards /=; auto_derive => //; ring.
Qed.
