(* A block whose shifts are shorter, cut by cut, than those of a channel with rising ratios is no worse than it. *)
From Coq Require Import Reals List Lra Psatz ssreflect.
From Coquelicot Require Import Rcomplements.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Section Score.
Variables (g : R -> R -> R) (Hg : score g).

Definition tangent A B u v := g A B = u * A + v * B /\ forall a b, 0 <= a -> 0 <= b -> g a b <= u * a + v * b.

(* The slope is the least upper bound of the chords that leave the ray of (A, B) upwards. *)
Lemma tangent_exists A B : 0 < A -> 0 < B -> exists u v, tangent A B u v.
Proof.
move=> HA HB; case: Hg => _ P H S; have [k Ek] : exists k, g A B = k * A by exists (g A B / A); field; lra.
have ray a b : 0 <= a -> b * A = a * B -> g a b = k * a.
  move=> Ha E; have Q : 0 <= a / A by apply: Rmult_le_pos; [|left; apply: Rinv_0_lt_compat].
  transitivity (g (a / A * A) (a / A * B)); last by rewrite H ?Ek //; try field; lra.
  by f_equal; [|apply: (Rmult_eq_reg_r A); rewrite ?E]; try field; lra.
have chords a b c e : 0 <= a -> 0 <= b -> 0 <= c -> 0 <= e -> 0 < b * A - a * B -> 0 < c * B - e * A ->
    (g a b - k * a) / (b * A - a * B) <= (k * c - g c e) / (c * B - e * A).
  move Ep : (b * A - a * B) => p; move Eq : (c * B - e * A) => q Ha Hb Hc He Hp Hq.
  have := S (q * a) (q * b) (p * c) (p * e) ltac:(nra) ltac:(nra) ltac:(nra) ltac:(nra).
  rewrite !H; try lra; rewrite (ray (q * a + p * c)); [nra|by rewrite -Ep -Eq; ring|] => K.
  apply: (Rmult_le_reg_r (p * q)); first nra.
  by field_simplify; lra.
pose up s := exists a b, 0 <= a /\ 0 <= b /\ 0 < b * A - a * B /\ s = (g a b - k * a) / (b * A - a * B).
have [||m [above least]] := completeness up.
- by eexists => _ [a [b [? [? [? ->]]]]]; apply: (chords a b 1 0); lra.
- by eexists; exists 0, 1; repeat split; lra.
exists (k - m * B), (m * A); split=> [|a b Ha Hb]; first lra.
case: (Rtotal_order (b * A) (a * B)) => [L|[E|L]].
- have : m <= (k * a - g a b) / (a * B - b * A) by apply: least => _ [x [y [? [? [? ->]]]]]; apply: chords; lra.
  by move/(Rle_div_r _ _ (a * B - b * A) ltac:(lra)); lra.
- by rewrite ray //; have := f_equal (Rmult m) E; lra.
have : (g a b - k * a) / (b * A - a * B) <= m by apply: above; exists a, b; repeat split; lra.
by move/(Rle_div_l _ _ (b * A - a * B) ltac:(lra)); lra.
Qed.

Lemma tangents_turn {A B u v A' B' u' v'} : tangent A B u v -> tangent A' B' u' v' ->
  0 < A -> 0 < B -> 0 < A' -> 0 < B' -> B * A' < B' * A -> u <= u' /\ v' <= v.
Proof.
move=> [E T] [E' T'] *; have K : 0 <= (u' - u) * A + (v' - v) * B by have := T' A B; lra.
have K' : 0 <= (u - u') * A' + (v - v') * B' by have := T A' B'; lra.
by split; apply: (Rmult_le_reg_r (B' * A - B * A')); nra.
Qed.

Lemma tangent_leans {A B u v} : tangent A B u v -> 0 < B < A -> u <= v.
Proof. by move=> [E /(_ B A)]; rewrite (score_symmetric g Hg) E => T ?; have := T ltac:(lra) ltac:(lra); nra. Qed.
End Score.

(* A row holds a cut t, and bounds from below, in millionths, on the chances of a shift within t and within 1/2 - t. *)
Notation row := (R * (Z * Z))%type.
Definition millionths (z : Z) := IZR z / 1000000.
Fixpoint differences (p : Z * Z) (rows : list (Z * Z)) : list (Z * Z) :=
  if rows is q :: later then (fst q - fst p, snd p - snd q)%Z :: differences q later else [].
Definition of_millionths (outputs : list (Z * Z)) : channel := map (fun o => (millionths (fst o), millionths (snd o))) outputs.
Fixpoint rising (p : Z * Z) (outputs : list (Z * Z)) : Prop :=
  (0 < snd p < fst p)%Z /\ if outputs is q :: later then (snd p * fst q < snd q * fst p)%Z /\ rising q later else True.
Definition holds d (r : row) :=
  millionths (fst (snd r)) <= within d (fst r) /\ millionths (snd (snd r)) <= within d (1 / 2 - fst r).
Fixpoint ends_at_centre (r : row) (rows : list row) : Prop :=
  if rows is q :: later then ends_at_centre q later else fst r = 1 / 4 /\ fst (snd r) = snd (snd r).

Lemma rising_head {p l} : rising p l -> 0 < millionths (snd p) < millionths (fst p).
Proof. by case: l => [|? ?] [[/IZR_lt ? /IZR_lt ?] _]; rewrite /millionths; lra. Qed.

Lemma dominated_from g d rows : score g -> forall (r : row) p u v,
  tangent g (millionths (fst p)) (millionths (snd p)) u v -> rising p (differences (snd r) (map snd rows)) ->
  holds d r -> Forall (holds d) rows -> ends_at_centre r rows -> proper (binned d (fst r) (map fst rows)) ->
  total g (binned d (fst r) (map fst rows)) <= total g (of_millionths (differences (snd r) (map snd rows)))
    - u * (within d (fst r) - millionths (fst (snd r))) + v * (within d (1 / 2 - fst r) - millionths (snd (snd r))).
Proof.
move=> Hg; elim: rows => [|[t [L' H']] rows IH] [s [L H]] p u v T up [/= sl sh]; have Hp := rising_head up.
  move=> _ /= [E <-] _; rewrite /total /= (_ : 1 / 2 - s = s); first lra.
  by have := tangent_leans g Hg T Hp; nra.
move=> /Forall_cons_iff [first others] centre P; case: up => _ [/= turn up].
have /= Hq := rising_head up; have [||u' [v' T']] := tangent_exists g Hg (millionths (L' - L)) (millionths (H - H')); try lra.
have [? ?] : u <= u' /\ v' <= v.
  by apply: (tangents_turn g T T'); try lra; move/IZR_lt: turn; rewrite !mult_IZR /millionths; lra.
have := IH (t, (L', H')) (L' - L, H - H')%Z u' v' T' up first others centre (fun o Ho => P o (or_intror Ho)).
have [/= Pa Pb] := P _ (or_introl eq_refl); case: T' => E /(_ _ _ Pa Pb); rewrite /total /= E.
have -> : millionths (L' - L) = millionths L' - millionths L by rewrite /millionths minus_IZR; lra.
have -> : millionths (H - H') = millionths H - millionths H' by rewrite /millionths minus_IZR; lra.
have : 0 <= (u' - u) * (within d s - millionths L) by apply: Rmult_le_pos; lra.
have : 0 <= (v - v') * (within d (1 / 2 - s) - millionths H) by apply: Rmult_le_pos; lra.
by lra.
Qed.

Definition outputs_of (rows : list row) := differences (0, 1000000)%Z (map snd rows).

Lemma dominated d rows : within d 0 = 0 -> within d (1 / 2) = 1 -> rising (1000000, 1)%Z (outputs_of rows) ->
  Forall (holds d) rows -> ends_at_centre (0, (0, 1000000)%Z) rows -> proper (binned d 0 (map fst rows)) ->
  no_worse (binned d 0 (map fst rows)) (of_millionths (outputs_of rows)).
Proof.
move=> W0 W1 up all centre P g Hg; have /= Hp := rising_head up.
have [||u [v T]] := tangent_exists g Hg (millionths 1000000) (millionths 1); try lra.
have start : holds d (0, (0, 1000000)%Z) by rewrite /holds /= Rminus_0_r W0 W1 /millionths; lra.
have := dominated_from g d rows Hg (0, (0, 1000000)%Z) (1000000, 1)%Z u v T up start all centre P.
by rewrite /= Rminus_0_r W0 W1 /outputs_of /millionths; lra.
Qed.
