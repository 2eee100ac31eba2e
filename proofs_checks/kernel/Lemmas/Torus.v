(* The integral of a doubly periodic function over one period is the same in every basis. *)
From Coq Require Import Reals Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Lemmas.GaussianIntegral Lemmas.Cells.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition smooth2 (f : R -> R -> R) := forall x y, continuity_2d_pt f x y.
Lemma as_sheet {f} : smooth2 f -> smooth (fun z : sheet => f (fst z) (snd z)).
Proof. by move=> F [x y]; apply/continuity_2d_pt_filterlim. Qed.
Lemma smooth2_linear {f} a b a' b' : smooth2 f -> smooth2 (fun u v => f (u * a + v * a') (u * b + v * b')).
Proof.
move=> /as_sheet F u v; apply/continuity_2d_pt_filterlim.
have line p q : continuous (fun z : sheet => fst z * p + snd z * q) (u, v).
  apply/(continuity_2d_pt_filterlim (fun u v => u * p + v * q)); apply: continuity_2d_pt_plus; apply: continuity_2d_pt_mult;
  by [apply: continuity_2d_pt_id1|apply: continuity_2d_pt_id2|apply: continuity_2d_pt_const].
exact: (continuous_comp_2 _ _ f _ (line _ _) (line _ _) (F _)).
Qed.
Lemma smooth2_swapped {f} : smooth2 f -> smooth2 (fun u v => f v u).
Proof. by move=> F u v eps; have [d H] := F v u eps; exists d => *; apply: H. Qed.
Lemma along_first {f} y : smooth2 f -> smooth (fun x : R => f x y).
Proof. by move=> /as_sheet /(slice y). Qed.
Lemma strips {f} a b : smooth2 f -> smooth (fun y : R => RInt (fun x => f x y) a b).
Proof.
move=> F y; case: (Rtotal_order a b) => [L|[<-|L]]; first exact: (strip L (as_sheet F)).
  by apply: continuous_ext (continuous_const 0 _) => z; rewrite RInt_point.
apply: continuous_ext (continuous_opp _ _ (strip L (as_sheet F) y)) => z.
exact/opp_RInt_swap/integrable/along_first.
Qed.
Lemma antiderivative {f : R -> R} a t : smooth f -> is_derive (fun t => RInt f a t) t (f t).
Proof. by move=> F; apply: (is_derive_RInt _ _ a) (F t); apply: filter_forall => y; apply/RInt_correct/integrable. Qed.

Lemma either_order {f} a b c d : smooth2 f ->
  RInt (fun y => RInt (fun x => f x y) a b) c d = RInt (fun x => RInt (fun y => f x y) c d) a b.
Proof.
move=> F; have D t y := antiderivative a t (along_first y F); pose whole t := RInt (fun y => RInt (fun x => f x y) a t) c d.
have -> : RInt (fun y => RInt (fun x => f x y) a b) c d = whole b - whole a.
  by rewrite /whole [X in _ - X](RInt_ext _ (fun _ => 0)) => [y _|]; rewrite ?RInt_point // RInt_const /scal /= /mult /= Rmult_0_r Rminus_0_r.
symmetry; apply: is_RInt_unique; apply: (is_RInt_derive whole) => t _; last exact: (strips c d (smooth2_swapped F)).
rewrite (RInt_ext _ _ _ _ (fun y _ => eq_sym (is_derive_unique _ _ _ (D t y)))).
apply: (is_derive_RInt_param (fun t y => RInt (fun x => f x y) a t)).
- by apply: filter_forall => u y _; eexists; apply: D.
- by move=> y _; apply: continuity_2d_pt_ext (F t y) => u v; rewrite (is_derive_unique _ _ _ (D u v)).
by apply: filter_forall => u; apply/integrable/strips.
Qed.

Lemma any_period {f : R -> R} period a b : smooth f -> (forall x, f (x + period) = f x) -> RInt f a (a + period) = RInt f b (b + period).
Proof.
move=> F E; have C := RInt_Chasles f _ _ _ (integrable _ _ F) (integrable _ _ F).
have : RInt f (a + period) (b + period) = RInt f a b.
  rewrite -{1}[a]Rmult_1_l -{1}[b]Rmult_1_l -RInt_comp_lin; first exact: integrable.
  by apply: RInt_ext => x _; rewrite /scal /= /mult /= !Rmult_1_l.
by have := C a b (b + period); have := C a (a + period) (b + period); rewrite /plus /=; lra.
Qed.
Lemma one_period {f : R -> R} period s : smooth f -> (forall x, f (x + period) = f x) ->
  period * RInt (fun u => f (u * period + s)) (- (1 / 2)) (1 / 2) = RInt f (- (period / 2)) (period / 2).
Proof.
move=> F E; transitivity (RInt f (period * - (1 / 2) + s) (period * (1 / 2) + s)).
  rewrite -RInt_comp_lin; first exact: integrable.
  rewrite -[LHS](RInt_scal (fun u => f (u * period + s))); last by apply: RInt_ext => u _; rewrite (Rmult_comm u).
  by apply: integrable => u; apply: (continuous_comp (fun u => u * period + s)) (F _); apply: ex_derive_continuous; auto_derive.
by have := any_period period (period * - (1 / 2) + s) (- (period / 2)) F E; congr (RInt f _ _ = RInt f _ _); lra.
Qed.

Definition torus (f : R -> R -> R) : R := RInt (fun v => RInt (fun u => f u v) (- (1 / 2)) (1 / 2)) (- (1 / 2)) (1 / 2).
Definition periodic (f : R -> R -> R) := smooth2 f /\ forall u v j k, f (u + IZR j) (v + IZR k) = f u v.
Definition on_basis (f : R -> R -> R) (a b a' b' : Z) u v := f (u * IZR a + v * IZR a') (u * IZR b + v * IZR b').

Lemma still_periodic {f} a b a' b' : periodic f -> periodic (on_basis f a b a' b').
Proof.
move=> [F E]; split=> [|u v j k]; first exact: smooth2_linear.
by rewrite /on_basis -[RHS](E _ _ (j * a + k * a')%Z (j * b + k * b')%Z) !plus_IZR !mult_IZR; f_equal; ring.
Qed.
Lemma torus_ext f h : (forall u v, f u v = h u v) -> torus f = torus h.
Proof. by move=> E; apply: RInt_ext => v _; apply: RInt_ext => u _. Qed.
Lemma torus_swapped {f} : periodic f -> torus (fun u v => f v u) = torus f.
Proof. by move=> [F _]; rewrite /torus (either_order _ _ _ _ F). Qed.
Lemma torus_sheared {f} k : periodic f -> torus (fun u v => f (u + v * k) v) = torus f.
Proof.
move=> [F E]; apply: RInt_ext => v _; rewrite -(one_period 1 (v * k) (along_first v F)) ?Rmult_1_l.
  by move=> x; have := E x v 1%Z 0%Z; rewrite Rplus_0_r.
by apply: RInt_ext => u _; rewrite Rmult_1_r.
Qed.
Lemma torus_signed {f} a : periodic f -> Z.abs a = 1%Z -> torus (fun u v => f (u * IZR a) v) = torus f.
Proof.
move=> [F _] A; have [->|->] : (a = 1 \/ a = -1)%Z by lia.
  by apply: torus_ext => u v; rewrite Rmult_1_r.
apply: RInt_ext => v _; rewrite -[X in _ = RInt _ _ X]Ropp_involutive -(reflected _ _ (along_first v F)).
by apply: RInt_ext => u _; f_equal; ring.
Qed.

Lemma torus_any_basis f a b a' b' : periodic f -> Z.abs (a * b' - b * a') = 1%Z -> torus (on_basis f a b a' b') = torus f.
Proof.
move=> P; have [n] : exists n, (Z.abs b < Z.of_nat n)%Z by exists (S (Z.abs_nat b)); lia.
elim: n a b a' b' => [|n IH] a b a' b' small D; first lia.
case: (Z.eq_dec b 0) => [Z0|nonzero]; last first.
  rewrite -(torus_sheared (IZR (- (b' / b))) (still_periodic _ _ _ _ P)).
  rewrite -(IH (a' - b' / b * a) (b' - b' / b * b) a b)%Z; [by have := Z.mod_bound_abs b' b nonzero; rewrite Z.mod_eq //; lia|lia|].
  rewrite -[RHS](torus_swapped (still_periodic _ _ _ _ P)); apply: torus_ext => u v.
  by rewrite /on_basis opp_IZR !minus_IZR !mult_IZR; f_equal; ring.
have [A B] : Z.abs a = 1%Z /\ Z.abs b' = 1%Z by move: D; rewrite Z0 Z.mul_0_l Z.sub_0_r Z.abs_mul => /Z.eq_mul_1_nonneg; apply; lia.
have unit : IZR a * IZR a = 1 by rewrite -mult_IZR; f_equal; nia.
rewrite -(torus_sheared (- IZR a * IZR a') (still_periodic _ _ _ _ P)) -(torus_swapped P).
have Q : periodic (fun u v => f v u) by case: P => F E; split; [apply: smooth2_swapped|move=> *; apply: E].
rewrite -(torus_signed b' Q B); have Q' := still_periodic 1 0 0 b' P.
transitivity (torus (on_basis f 1 0 0 b')); last by rewrite -(torus_swapped Q'); apply: torus_ext => u v; rewrite /on_basis; f_equal; ring.
by rewrite -(torus_signed a Q' A); apply: torus_ext => u v; rewrite /on_basis Z0; f_equal; ring [unit].
Qed.
