(* A plane's total is an integral over the unit square of the lattice's coordinates, wherever that square is put. *)
From Coq Require Import Reals List Lra Lia Psatz FunctionalExtensionality ssreflect.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Rows Lemmas.Cells Lemmas.Blocks.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma scaled_integral {f : R -> R} k a b : smooth f -> RInt (fun x => k * f x) a b = k * RInt f a b :> R.
Proof. by move=> F; apply: (RInt_scal f); apply: integrable. Qed.

Lemma over_period {f : R -> R} L s : smooth f -> (forall x, f (x + L) = f x) ->
  RInt (fun u => L * f (L * u + s)) 0 1 = RInt f (- (L / 2)) (L / 2) :> R.
Proof.
move=> F P; rewrite (RInt_comp_lin f); first exact: integrable.
have join a b c : RInt f a b + RInt f b c = RInt f a c by apply: (RInt_Chasles f); apply: integrable.
have := shifted_integral L (- (L / 2)) s F; rewrite (RInt_ext _ f) // (_ : - (L / 2) + L = L / 2); first lra.
rewrite Rmult_0_r Rmult_1_r Rplus_0_l (Rplus_comm L s).
by have := join (- (L / 2)) s (s + L); have := join (- (L / 2)) (L / 2) (s + L); lra.
Qed.

Lemma smooth_affine a b c : smooth (fun z : sheet => a * fst z + (b * snd z + c)).
Proof.
by apply: smooth_linear; [|apply: smooth_linear (smooth_const c)] => -[x y]; [apply: continuous_fst|apply: continuous_snd].
Qed.

Section Plane.
Context {p : plane} (Hp : is_plane p).
Let Hs : 0 < step p := proj1 Hp.
Let Hh : 0 < height p := proj1 (proj2 Hp).

Lemma sheet_pos bit x y : 0 < plane_density p bit x y.
Proof. exact: (plane_pos Hp bit (x, y)). Qed.

Lemma sheet_moved j i bit x y : plane_density p bit (x + IZR j * step p + IZR i * shear p) (y + IZR i * height p) =
  plane_density p (xorb bit (point_bit p j i)) x y.
Proof.
rewrite !(density_by_points Hp).
apply: (sum_over_renamed (fun z => (fst z + j, snd z + i)%Z) (fun z => (fst z - j, snd z - i)%Z)) => -[k r] _; cbn [fst snd].
all: repeat split; try by f_equal; lia.
f_equal; last by rewrite !plus_IZR; do 2 f_equal; ring.
by rewrite /point_bit !Z.odd_add; case: along; case: across; case: bit; do 4 case: Z.odd.
Qed.

Definition on_lattice bit u v := step p * height p * plane_density p bit (u * step p + v * shear p) (v * height p).
Lemma lattice_pos bit u v : 0 < on_lattice bit u v.
Proof. by apply: Rmult_lt_0_compat; [nra|apply: sheet_pos]. Qed.
Lemma lattice_smooth s t bit : smooth (fun z : sheet => on_lattice bit (fst z + s) (snd z + t)).
Proof.
apply: smooth_times (smooth_const _) _ => z.
apply: continuous_ext (continuous_comp_2 _ _ (plane_density p bit) _ (smooth_affine (step p) (shear p) (s * step p + t * shear p) z)
  (smooth_affine 0 (height p) (t * height p) z) (plane_smooth Hp bit _)) => w.
by f_equal; ring.
Qed.

Lemma anywhere s t {g} : score g -> plane_channel p g =
  double_integral 0 1 0 1 (fun z => g (on_lattice false (fst z + s) (snd z + t)) (on_lattice true (fst z + s) (snd z + t))).
Proof.
move=> G; have S := smooth_score G (plane_smooth Hp) (plane_pos Hp); set F := fun z : sheet => _ in S.
have moved j i x y : F (x + IZR j * step p + IZR i * shear p, y + IZR i * height p) = F (x, y).
  by rewrite /F /= !sheet_moved; case: point_bit => //=; apply: score_symmetric.
have inner (y c : R) : RInt (fun u => step p * F (step p * u + c, y)) 0 1 = RInt (fun x => F (x, y)) (- (step p / 2)) (step p / 2) :> R.
  by apply: (over_period _ _ (slice y S)) => x; rewrite -(moved 1%Z 0%Z x y); do 2 f_equal; lra.
have L : - (step p / 2) < step p / 2 by lra.
rewrite /plane_channel -(over_period (height p) (t * height p) (strip L S)) => [y|].
  rewrite -(inner y 0) -(inner _ (shear p)); apply: RInt_ext => u _.
  by rewrite -(moved 0%Z 1%Z _ y); do 3 f_equal; lra.
apply: RInt_ext => v _; rewrite -(inner _ (s * step p + (v + t) * shear p)) -scaled_integral.
  apply: smooth_times (smooth_const _) _ => u; apply: (continuous_comp (fun u => step p * u + _) (fun x => F (x, _))) (slice _ S _).
  by apply: ex_derive_continuous; auto_derive.
apply: RInt_ext => u _; rewrite /on_lattice (score_homogeneous _ G); [nra|by left; apply: sheet_pos..|].
by rewrite /F /= -Rmult_assoc (Rmult_comm (height p)); do 3 f_equal; lra.
Qed.
End Plane.
Arguments on_lattice p : clear implicits.

(* A score is concave, so a density above a mixture of shifts of another has no less of it. *)
Lemma mixture_is_worse {J} p p' g (w s t : J -> R) l k : is_plane p -> is_plane p' -> score g -> (forall j, 0 <= w j) -> 0 <= k ->
  (forall bit u v, finite_sum (fun j => w j * on_lattice p bit (u + s j) (v + t j)) l <= k * on_lattice p' bit u v) ->
  finite_sum w l * plane_channel p g <= k * plane_channel p' g.
Proof.
move=> Hp Hp' G W K below; have [I0 I1 I2 _] := on_rectangle Rlt_0_1 Rlt_0_1.
have S q (Hq : is_plane q) a b := smooth_score G (lattice_smooth Hq a b) (fun bit z => lattice_pos Hq bit _ _).
pose at_shift bit j (z : sheet) := on_lattice p bit (fst z + s j) (snd z + t j).
have P bit j z : 0 <= at_shift bit j z by left; apply: lattice_pos.
pose M z := finite_sum (fun j => w j * g (at_shift false j z) (at_shift true j z)) l.
have [SM <-] : smooth M /\ double_integral 0 1 0 1 M = finite_sum w l * plane_channel p g.
  rewrite /M; elim: (l) => [|j m [SM E]] /=; first by split; [apply: smooth_const|rewrite I0; ring].
  split; first exact: smooth_linear (S p Hp _ _) SM.
  by rewrite (I1 _ _ _ (S p Hp _ _) SM) E -(anywhere Hp _ _ G); ring.
have := I2 _ _ SM (smooth_linear k (S p' Hp' 0 0) (smooth_const 0)).
rewrite (I1 _ _ _ (S p' Hp' 0 0) (smooth_const 0)) I0 -(anywhere Hp' _ _ G) Rmult_0_l Rplus_0_r; apply=> z _.
have N bit m : 0 <= finite_sum (fun j => w j * at_shift bit j z) m by apply: sum_ge0 => j; apply: Rmult_le_pos.
rewrite !Rplus_0_r -(score_homogeneous _ G) //; try by left; apply: lattice_pos.
apply: Rle_trans (Entropy.score_grows g _ _ _ _ G (conj (N false l) (below _ _ _)) (conj (N true l) (below _ _ _))).
rewrite /M; elim: (l) => [|j m IH] /=; first by apply: (score_positive _ G); lra.
apply: Rle_trans (score_superadditive _ G _ _ _ _ _ _ _ _) => //; try exact: Rmult_le_pos.
by rewrite (score_homogeneous _ G) //; lra.
Qed.
