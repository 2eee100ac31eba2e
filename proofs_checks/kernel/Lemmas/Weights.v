(* A weight under either rule is a least bound, so it splits over unions and products, and ignores the points' names. *)
From Coq Require Import Reals List Lra Psatz Classical_Prop ssreflect.
From Coquelicot Require Import Rbar Lub.
From Coquelicot Require Rcomplements.
From GraphGKP Require Import Model.Gaussian Lemmas.Sums.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition bounded {T} r (P : T -> Prop) f b :=
  forall l, NoDup l -> (forall x, In x l -> P x) -> finite_weight r f l <= b.
Definition is_weight {T} r (P : T -> Prop) f w := forall b, bounded r P f b <-> w <= b.

Ltac either_rule r := case: (r) => /=; rewrite /Rmax; repeat case: Rle_dec; move=> *; nra.

Section OneSet.
Context {T : Type} (f : T -> R).
Hypothesis f_ge0 : forall x, 0 <= f x.
Implicit Types (P Q : T -> Prop) (l : list T).

Lemma finite_ge0 r l : 0 <= finite_weight r f l.
Proof. elim: l => /= [|x l]; first lra. move: (finite_weight _ _ _) (f_ge0 x) => w; either_rule r. Qed.
Lemma finite_app r l l' : finite_weight r f (l ++ l') = rule_add r (finite_weight r f l) (finite_weight r f l').
Proof.
elim: l => /= [|x l ->]; first by move: (finite_weight _ _ _) (finite_ge0 r l') => w; either_rule r.
by case: r => /=; [ring|apply: Rmax_assoc].
Qed.
Lemma largest_le l b : finite_weight ClosestCoset f l <= b <-> 0 <= b /\ forall x, In x l -> f x <= b.
Proof.
elim: l => /= [|x l IH]; first tauto.
split=> [H|[? H]]; last by apply: Rmax_lub; [|apply/IH]; auto.
have /IH [? K] := Rle_trans _ _ _ (Rmax_r _ _) H; split=> // y [<-|/K] //; exact: Rle_trans (Rmax_l _ _) H.
Qed.
Lemma finite_incl r l l' : NoDup l -> incl l l' -> finite_weight r f l <= finite_weight r f l'.
Proof.
case: r => [|_ sub]; first exact: sum_incl.
by have /largest_le [? H] := Rle_refl (finite_weight ClosestCoset f l'); apply/largest_le; auto.
Qed.

Lemma bounded_ge0 {r P b} : bounded r P f b -> 0 <= b.
Proof. by move/(_ []); apply; [constructor|]. Qed.
Lemma bounded_exact P b : bounded Exact P f b <-> sums_to_at_most P f b.
Proof. by split=> [/at_most_intro|H l]; last apply: at_most_elim. Qed.
Lemma bounded_largest P b : bounded ClosestCoset P f b <-> 0 <= b /\ forall x, P x -> f x <= b.
Proof.
split=> [H|[? H] l _ ?]; last by apply/largest_le; auto.
split=> [|x Px]; first exact: bounded_ge0 H.
by apply: Rle_trans (Rmax_l _ 0) (H [x] _ _); [do 2!constructor=> //|move=> y [<-|]].
Qed.

Lemma weight_is_least r P b : bounded r P f b -> is_weight r P f (weight_over r P f).
Proof.
case: r => /= [/bounded_exact|/bounded_largest [_]] H c.
  rewrite bounded_exact; split=> [/sum_over_le []|L s /(sum_over_bounds (ex_intro _ b H))] //; lra.
rewrite bounded_largest; case: (classic (exists x, P x)) => [[x Px]|none].
  split=> [[_ /(largest_between x Px) []]|L] //.
  have K y : P y -> f y <= c by move=> Py; have := largest_between y Py H; lra.
  by split=> //; apply: Rle_trans (K x Px).
suff -> : largest_over P f = 0 by split=> [[]|?] //; split=> // x ?; case: none; exists x.
rewrite /largest_over; case: (Lub_Rbar_correct (fun y => exists x, P x /\ y = f x)) => _ /(_ m_infty).
by case: Lub_Rbar => //= y [] z [x [? _]]; case: none; exists x.
Qed.
Lemma weight_bounds {r P w} : is_weight r P f w -> bounded r P f w.
Proof. by move=> H; apply/H/Rle_refl. Qed.
Lemma weight_unique r P w : is_weight r P f w -> weight_over r P f = w.
Proof.
move=> H; have L := weight_is_least _ _ _ (weight_bounds H).
by apply: Rle_antisym; [apply/L/weight_bounds|apply/H/weight_bounds].
Qed.
Lemma converges_weight r P : converges P f -> is_weight r P f (weight_over r P f).
Proof.
case=> b H; apply: (weight_is_least _ _ b); case: r; first exact/bounded_exact.
by apply/bounded_largest; split=> [|x]; [apply: at_most_ge0 H|apply: at_most_term].
Qed.
Lemma weight_converges P w : is_weight Exact P f w -> converges P f.
Proof. by move/weight_bounds/bounded_exact; exists w. Qed.

Lemma weight_same_set r P Q w : (forall x, Q x <-> P x) -> is_weight r P f w -> is_weight r Q f w.
Proof. by move=> E H b; rewrite -H; split=> B l ? In; apply: B => // x /In /E. Qed.
Lemma weight_of_nothing r : is_weight r (fun _ => False) f 0.
Proof. by move=> b; split=> [/bounded_ge0|? [|x l] _ H] //; case: (H x); left. Qed.

Lemma weight_of_union r P Q v w : (forall x, P x -> ~ Q x) ->
  is_weight r P f v -> is_weight r Q f w -> is_weight r (fun x => P x \/ Q x) f (rule_add r v w).
Proof.
move=> apart V W b; split=> [H|].
  case: r V W H => /= V W H; last by apply: Rmax_lub; [apply/V|apply/W] => l ? ?; apply: H; auto.
  suff : w <= b - v by lra.
  apply/W => l' N' Q'; suff : v <= b - finite_weight Exact f l' by lra.
  apply/V => l N Pl; have : finite_weight Exact f (l ++ l') <= b; last by rewrite finite_app /=; lra.
  by apply: H => [|x /in_app_iff []]; auto; apply: nodup_app => // x /Pl + /Q'; apply: apart.
move=> L l N H; apply: Rle_trans L.
have [p [q [[Np Ip] [[Nq Iq] ->]]]] : exists p q,
    (NoDup p /\ forall x, In x p -> In x l /\ P x) /\ (NoDup q /\ forall x, In x q -> In x l /\ Q x) /\
    finite_weight r f l = finite_weight r f (p ++ q).
  elim: N H => [_|x t new _ IH H]; first by exists [], []; have := NoDup_nil T; rewrite /=; tauto.
  have [p [q [[Np Ip] [[Nq Iq] E]]]] := IH (fun y I => H y (or_intror I)).
  case: (H x (in_eq _ _)) => side; [exists (x :: p), q|exists p, (x :: q)]; rewrite /= E.
    by split; [split; [constructor=> // /Ip []|move=> y [<-|/Ip]; tauto]|split=> //; split=> // y /Iq; tauto].
  split; [by split=> // y /Ip; tauto|split; first by split; [constructor=> // /Iq []|move=> y [<-|/Iq]; tauto]].
  by rewrite !finite_app /=; move: (finite_weight r f p) (finite_weight r f q) => ? ?; either_rule r.
have := weight_bounds V p Np (fun x I => proj2 (Ip x I)); have := weight_bounds W q Nq (fun x I => proj2 (Iq x I)).
by rewrite finite_app; move: (finite_weight r f p) (finite_weight r f q) => ? ?; either_rule r.
Qed.

Lemma weight_scaled r P w c b : is_weight r P f w -> 0 <= c ->
  (forall l, NoDup l -> (forall x, In x l -> P x) -> finite_weight r f l * c <= b) -> w * c <= b.
Proof.
move=> W [pos|<-] H; last by have /= := H [] (NoDup_nil _) ltac:(done); lra.
by apply/Rcomplements.Rle_div_r => //; apply/W => l N I; apply/Rcomplements.Rle_div_r => //; apply: H.
Qed.
End OneSet.

(* Renaming the points by a relation that is one to one. *)
Section Renaming.
Context {S T : Type} (names : S -> T -> Prop).

Lemma bounded_renamed r (P : S -> Prop) (Q : T -> Prop) f g b :
  (forall x, P x -> exists2 y, Q y & names x y) -> (forall x y, names x y -> f x = g y) ->
  (forall x x' y, P x -> P x' -> names x y -> names x' y -> x = x') -> bounded r Q g b -> bounded r P f b.
Proof.
move=> total same one B l N Pl.
suff [t [? [H ->]]] : exists t, NoDup t /\ (forall y, In y t -> Q y /\ exists2 x, In x l & names x y) /\
    finite_weight r f l = finite_weight r g t by apply: B => // y /H [].
elim: N Pl => [_|x k new _ IH Pl]; first by exists []; split; [constructor|].
have [t [Nt [H E]]] := IH (fun y I => Pl y (or_intror I)); have [y Qy xy] := total x (Pl x (in_eq _ _)).
exists (y :: t); rewrite /= E (same _ _ xy); split; last split=> //.
  by constructor=> // /H [_ [x' I x'y]]; apply: new; rewrite (one x x' y) //; apply: Pl; [left|right].
by move=> z [<-|/H [? [x' ? ?]]]; split=> //; [exists x|exists x']; auto.
Qed.
End Renaming.

Lemma weight_renamed {S T} (names : S -> T -> Prop) r (P : S -> Prop) (Q : T -> Prop) f g w :
  (forall x, P x -> exists2 y, Q y & names x y) -> (forall y, Q y -> exists2 x, P x & names x y) ->
  (forall x x' y, P x -> P x' -> names x y -> names x' y -> x = x') ->
  (forall y y' x, Q y -> Q y' -> names x y -> names x y' -> y = y') ->
  (forall x y, names x y -> f x = g y) -> is_weight r Q g w -> is_weight r P f w.
Proof.
move=> there back one other same W b; rewrite -W; split; last exact: (bounded_renamed names).
by apply: (bounded_renamed (fun y x => names x y)) => // y x /same.
Qed.

Lemma nodup_prod {S T} (l : list S) (t : list T) : NoDup l -> NoDup t -> NoDup (list_prod l t).
Proof.
move=> + Nt; elim=> /= [|x k new _ IH]; first constructor.
apply: nodup_app => //; first by apply: nodup_map => // ? ? _ _ [].
by move=> _ /in_map_iff [y [<- _]] /in_prod_iff [].
Qed.

Lemma weight_of_product {S T} r (P : S -> Prop) (Q : T -> Prop) f g v w :
  (forall x y : S, {x = y} + {x <> y}) -> (forall x y : T, {x = y} + {x <> y}) ->
  (forall x, 0 <= f x) -> (forall y, 0 <= g y) -> is_weight r P f v -> is_weight r Q g w ->
  is_weight r (fun p => P (fst p) /\ Q (snd p)) (fun p => f (fst p) * g (snd p)) (v * w).
Proof.
move=> decS decT f0 g0 V W b; set h := fun p => _ * _; have h0 p : 0 <= h p by apply: Rmult_le_pos.
have E l t : finite_weight r h (list_prod l t) = finite_weight r f l * finite_weight r g t.
  elim: l => /= [|x l IH]; first ring.
  rewrite finite_app // IH; have -> : finite_weight r h (map (pair x) t) = f x * finite_weight r g t.
    by elim: (t) => /= [|y k ->]; [ring|case: (r) => /=; rewrite /h /= ?RmaxRmult //; ring].
  by have := finite_ge0 g g0 r t; case: (r) => /= ?; [ring|rewrite !(Rmult_comm _ (finite_weight _ g _)) RmaxRmult].
split=> [H|L l N I].
  apply: (weight_scaled _ _ _ _ _ _ V (bounded_ge0 _ (weight_bounds _ W))) => l Nl Pl; rewrite Rmult_comm.
  apply: (weight_scaled _ _ _ _ _ _ W (finite_ge0 _ f0 _ _)) => t Nt Qt; rewrite Rmult_comm -E.
  by apply: H (nodup_prod _ _ Nl Nt) _ => -[x y] /in_prod_iff [/Pl ? /Qt ?].
apply: Rle_trans L; apply: Rle_trans (finite_incl h h0 r l (list_prod (nodup decS (map fst l)) (nodup decT (map snd l))) N _) _.
  by move=> [x y] In; apply: in_prod; apply/nodup_In/in_map_iff; exists (x, y).
rewrite E; apply: Rmult_le_compat; try exact: finite_ge0.
  by apply: (weight_bounds _ V _ (NoDup_nodup _ _)) => _ /nodup_In /in_map_iff [p [<- /I []]].
by apply: (weight_bounds _ W _ (NoDup_nodup _ _)) => _ /nodup_In /in_map_iff [p [<- /I []]].
Qed.
