(* Between a true channel and a list that encloses it, there is a list of mass exactly 1. *)
From Coq Require Import Reals Lra List Psatz FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Lemmas.Sums Lemmas.Bounds Lemmas.Spaces Lemmas.Totals Lemmas.Votes.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Notation oriented := (Forall (fun o : R * R => 0 <= snd o <= fst o)).
Notation mass := (total Rplus).
(* No output keeps odds above k. *)
Definition clipped (k : R) : channel -> channel := map (fun o => (Rmin (fst o) (k * snd o), snd o)).

Lemma total_cons g a b l : total g ((a, b) :: l) = g a b + total g l.
Proof. by []. Qed.
Lemma score_grows {g} a a' b : score g -> 0 <= a <= a' -> 0 <= b -> g a b <= g a' b.
Proof.
move=> G *; have := score_superadditive _ G a b (a' - a) 0; have := score_positive _ G (a' - a) 0.
by rewrite Rplus_0_r (_ : a + (a' - a) = a'); lra.
Qed.
Lemma on_ray {g} k b : score g -> 0 <= k -> 0 <= b -> g (k * b) b = b * g k 1.
Proof. by move=> G *; rewrite -(score_homogeneous _ G) ?Rmult_1_r 1?Rmult_comm //; lra. Qed.

Lemma clipped_is_better k l : 1 <= k -> oriented l -> proper (clipped k l) /\ no_worse (clipped k l) l.
Proof.
move=> K /Forall_forall L; have low o : In o l -> 0 <= Rmin (fst o) (k * snd o) by move/L => ?; apply: Rmin_glb; nra.
split=> [_ /in_map_iff [o [<- I]]|g G]; first by have := L o I; have := low o I; rewrite /=; lra.
by rewrite /total sum_map; apply: sum_le => o I /=; have := L o I; have := low o I; have := Rmin_l (fst o) (k * snd o) => *; apply: score_grows => //; lra.
Qed.

Lemma surest_merged k l : 1 <= k -> oriented l -> exists A B rest, 0 <= B /\ k * B <= A /\
  Forall (fun o => 0 <= snd o <= fst o /\ fst o <= k * snd o) rest /\ mass l = A + B + mass rest /\
  (forall g, score g -> total g l <= g A B + total g rest /\ total g (clipped k l) = g (k * B) B + total g rest) /\
  (Forall (fun o => 0 < snd o -> fst o <= k * snd o) l -> B = 0 /\ forall g, score g -> total g l = g A 0 + total g rest).
Proof.
move=> K; elim=> [|[a b] m /= O _ [A [B [rest [HB [HA [Rest [M [T E]]]]]]]]].
  exists 0, 0, []; rewrite Rmult_0_r /total /=; do 4 (split; first by [lra|]).
  by split=> [g G|_]; [|split=> // g G]; rewrite (score_zero G); lra.
have A0 : 0 <= A by nra.
case: (Rle_lt_dec a (k * b)) => H; [exists A, B, ((a, b) :: rest)|exists (A + a), (B + b), rest]; do 2 (split; first lra).
  split; first by constructor.
  split; first by rewrite !total_cons; lra.
  split=> [g /T|all]; first by rewrite Rmin_left // !total_cons; lra.
  have [-> same] := E (Forall_inv_tail all).
  by split=> // g /same; rewrite !total_cons; lra.
split=> //; split; first lra.
split=> [g G|all].
  have := T g G; have := score_superadditive _ G A B a b; rewrite Rmin_right ?(on_ray k) //; lra.
have [-> same] := E (Forall_inv_tail all); have /= ? := Forall_inv all; have -> : b = 0 by lra.
split=> [|g G]; first lra.
have edge x : 0 <= x -> g x 0 = x * g 1 0 by move=> ?; rewrite -(score_homogeneous _ G) ?Rmult_1_r ?Rmult_0_r //; lra.
by rewrite same // (edge a) 1?(edge A) 1?(edge (A + a)); lra.
Qed.

Lemma all_unclipped l : oriented l -> exists2 K, 1 <= K & Forall (fun o => 0 < snd o -> fst o <= K * snd o) l.
Proof.
elim=> [|[a b] m /= O _ [K HK all]]; first by exists 1; [lra|].
exists (Rmax K (a / b)); have := Rmax_l K (a / b); have := Rmax_r K (a / b) => ? ?; first lra.
constructor=> /= [B|]; last by apply: Forall_impl all => o H /[dup] /H; nra.
by rewrite {1}(_ : a = a / b * b); [field; lra|nra].
Qed.
Lemma mass_continuous l : continuity (fun k => mass (clipped k l) - 1).
Proof.
elim: l => [|[a b] m IH]; first exact: continuity_const.
have -> : (fun k => mass (clipped k ((a, b) :: m)) - 1) =
    plus_fct (fun k => (a + k * b - Rabs (a - k * b)) * / 2 + b) (fun k => mass (clipped k m) - 1).
  by apply: functional_extensionality => k; rewrite /plus_fct /= /Rmin /Rabs; case: Rle_dec; case: Rcase_abs; lra.
by apply: continuity_plus IH; reg.
Qed.

Section Channel.
Context {c : totals} (C : is_channel c).

Lemma certain_taken l A d : 0 <= A -> 0 <= d -> 1 <= d + mass l ->
  at_most c (listed ((A, 0) :: l)) -> at_most c (listed ((d, 0) :: l)).
Proof.
move=> HA D M H g /(less_certain C) [K [/H + [-> [edge E]]]].
by rewrite /listed !total_cons (E l) (edge A) 1?(edge d) //; nra.
Qed.

Lemma oriented_between l : oriented l -> at_most c (listed l) ->
  exists w, proper w /\ mass w = 1 /\ at_most c (listed w) /\ no_worse w l.
Proof.
move=> L H; have M : 1 <= mass l by rewrite -(totals_mass _ C); apply: H mass_score.
have [K HK all] := all_unclipped l L; case: (Rle_lt_dec 1 (mass (clipped 1 l))) => M1.
  exists [(1 - 1 / 2, 1 / 2)]; split; first by move=> _ [<-|[]] /=; lra.
  split; first by rewrite /total /=; lra.
  split=> [|g G]; first exact: proj2 (between_extremes _ C).
  apply: Rle_trans (proj2 (clipped_is_better 1 l (Rle_refl _) L) g G); have P := score_positive _ G 1 1 Rle_0_1 Rle_0_1.
  have -> : total g (clipped 1 l) = mass (clipped 1 l) / 2 * g 1 1.
    elim: (L) => [|[a b] m /= O _ IH]; first by rewrite /total /=; lra.
    by rewrite Rmin_right 1?(on_ray 1 b G) ?IH; lra.
  rewrite total_cons (_ : 1 - 1 / 2 = 1 * (1 / 2)) ?(on_ray 1 (1 / 2) G); try lra.
  by rewrite -[total g []]/0; nra.
case: (Rle_lt_dec 1 (mass (clipped K l))) => MK.
  have [|k [Hk one]] := IVT_cor _ 1 K (mass_continuous l) HK; first nra.
  have [P better] := clipped_is_better k l (proj1 Hk) L; exists (clipped k l); split=> //; split; first lra.
  have [A [B [rest [HB [HA [Rest [_ [T _]]]]]]]] := surest_merged k l (proj1 Hk) L.
  have merged : at_most c (listed ((A, B) :: rest)) by move=> g G; apply: Rle_trans (H g G) (proj1 (T g G)).
  split=> //; suff fewer : at_most c (listed ((k * B, B) :: rest)) by move=> g G; rewrite /listed (proj2 (T g G)); apply: fewer.
  have Mk := proj2 (T _ mass_score); case: HB => B0; last first.
    by rewrite -B0 in merged Mk HA *; apply: (certain_taken _ A) => //; lra.
  apply: (excess_taken C _ _ (A - k * B)); rewrite ?total_cons; try nra; last by rewrite Rplus_minus.
  by apply: Forall_impl Rest => o; nra.
have [A [B [rest [_ [HA [Rest [Ml [T /(_ all) [B0 same]]]]]]]]] := surest_merged K l HK L; rewrite B0 in HA Ml T.
have Mk := proj2 (T _ mass_score); exists ((1 - mass rest, 0) :: rest); split.
  by move=> o [<-|/(proj1 (Forall_forall _ _) Rest)] /=; lra.
split; first by rewrite total_cons; lra.
split=> [|g G]; last by rewrite same // total_cons; apply/Rplus_le_compat_r/score_grows => //; lra.
by apply: (certain_taken _ A); try lra; move=> g G; rewrite /listed total_cons -same //; apply: H.
Qed.

Lemma lists_between l : proper l ->
  (at_most c (listed l) -> exists w, proper w /\ mass w = 1 /\ at_most c (listed w) /\ no_worse w l) /\
  (at_most (listed l) c -> exists b, proper b /\ mass b = 1 /\ no_worse l b /\ at_most (listed b) c).
Proof.
move=> P; split=> H.
  pose turned := map (fun o => (Rmax (fst o) (snd o), Rmin (fst o) (snd o))) l.
  have same g : score g -> total g turned = total g l.
    by move=> G; rewrite /total sum_map; apply: sum_ext => o _; rewrite /= /Rmax /Rmin; case: Rle_dec => // _; apply: score_symmetric.
  have [||w [? [? [? W]]]] := oriented_between turned.
  - by apply/Forall_map/Forall_forall => o /P; rewrite /= /Rmax /Rmin; case: Rle_dec; lra.
  - by move=> g G; rewrite /listed same //; apply: H.
  by exists w; do 3 split=> //; move=> g G; rewrite -same //; apply: W.
have M : mass l <= 1 by rewrite -(totals_mass _ C); apply: H mass_score.
exists ((1 - mass l, 0) :: l); split; first by move=> o [<-|/P] /=; lra.
split; first by rewrite total_cons; lra.
split=> [g G|]; last by apply: (deficit_given C) => //; lra.
by have := score_positive _ G (1 - mass l) 0; rewrite total_cons; lra.
Qed.
End Channel.
