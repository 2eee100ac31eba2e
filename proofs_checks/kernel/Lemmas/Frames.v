(* The chain rule for the entropy of a frame. *)
From Coq Require Import Reals List Lra ssreflect.
From Coquelicot Require Import Rcomplements.
From GraphGKP Require Import Model.Bounds Model.Figures Model.Frames Lemmas.Entropy.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Definition own x := x * ln x / ln 2.
Lemma surprise a s : 0 <= a <= s -> a * ln (s / a) / ln 2 = ln s / ln 2 * a + -1 * own a.
Proof. by rewrite /own => -[[?|<-] ?]; [rewrite ln_div|]; lra. Qed.
Lemma entropy_own a b : 0 <= a -> 0 <= b -> entropy a b = own (a + b) - own a - own b.
Proof. by move=> *; rewrite /entropy Rdiv_plus_distr !surprise /own; lra. Qed.

Lemma frames_ext m : forall p q, (forall f, length f = m -> p f = q f) -> over_frames m p = over_frames m q.
Proof. by elim: m => [|m IH] p q H /=; [apply: H|congr (_ + _); apply: IH => f L; apply: H; rewrite /= L]. Qed.
Lemma frames_linear m j k : forall p q, over_frames m (fun f => j * p f + k * q f) = j * over_frames m p + k * over_frames m q.
Proof. by elim: m => //= m IH p q; rewrite /beginning !IH; ring. Qed.
Lemma frames_either m p : over_frames m (either p) = over_frames (S m) p.
Proof. by rewrite /= -[X in X + _]Rmult_1_l -[X in _ + X]Rmult_1_l -frames_linear; apply: frames_ext => f _; rewrite !Rmult_1_l. Qed.
Lemma frames_above m : forall p, (forall f, 0 <= p f) -> 0 <= over_frames m p /\ forall f, length f = m -> p f <= over_frames m p.
Proof.
elim: m => [|m IH] p P /=; first by split=> // -[] // _; right.
have [? A] := IH (beginning false p) (fun _ => P _); have [? B] := IH (beginning true p) (fun _ => P _).
by split=> [|[|[] f] // [L]]; [|have := B f L|have := A f L]; rewrite /beginning in A B *; unfold beginning in *; lra.
Qed.
Lemma frame_own m p : (forall f, 0 <= p f) -> frame_entropy m p = own (over_frames m p) - over_frames m (fun f => own (p f)).
Proof.
move=> P; have [_ A] := frames_above m p P.
transitivity (over_frames m (fun f => / ln 2 * (p f * ln (over_frames m p / p f)) + 0 * p f)); first by rewrite frames_linear /frame_entropy; lra.
rewrite (frames_ext _ _ (fun f => ln (over_frames m p) / ln 2 * p f + -1 * own (p f))) ?frames_linear; last by rewrite {2}/own; lra.
by move=> f /A ?; rewrite -surprise //; lra.
Qed.

Lemma revealing_lowers m : forall p q, (forall f, 0 <= p f) -> (forall f, 0 <= q f) ->
  over_frames m (fun f => entropy (p f) (q f)) <= entropy (over_frames m p) (over_frames m q).
Proof.
elim: m => [|m IH] p q P Q /=; first lra.
apply: Rle_trans (score_superadditive _ entropy_score _ _ _ _ _ _ _ _); try by apply: (proj1 (frames_above _ _ _)) => f; rewrite /beginning.
by apply: Rplus_le_compat; apply: (IH (beginning _ p) (beginning _ q)) => f; rewrite /beginning.
Qed.

Lemma chain_rule m p : (forall f, 0 <= p f) ->
  frame_entropy (S m) p = frame_entropy m (either p) + over_frames m (fun rest => entropy (p (false :: rest)) (p (true :: rest))).
Proof.
move=> P; rewrite !frame_own // ?frames_either => [f|]; first exact: Rplus_le_le_0_compat.
rewrite [X in _ = _ + X](frames_ext _ _ (fun f => 1 * own (either p f) + -1 * either (fun f => own (p f)) f)).
  by move=> f _; rewrite entropy_own // /either; ring.
by rewrite frames_linear frames_either; ring.
Qed.

Lemma frame_enclosed m : forall p, (forall f, 0 <= p f) -> entropies_revealed m p <= frame_entropy m p <= entropies_alone m p.
Proof.
elim: m => [|m IH] p P; first by rewrite frame_own //=; lra.
have B b f : 0 <= beginning b p f by apply: P.
have first : frame_entropy (S m) p = entropy (over_frames m (beginning false p)) (over_frames m (beginning true p))
    + frame_entropy m (beginning false p) + frame_entropy m (beginning true p).
  by rewrite !frame_own // entropy_own /=; try exact: (proj1 (frames_above _ _ _)); rewrite /beginning; ring.
have := chain_rule m p P; have := revealing_lowers m _ _ (B false) (B true); have := IH _ (B false); have := IH _ (B true).
by have := IH (either p) (fun f => Rplus_le_le_0_compat _ _ (P _) (P _)); rewrite first /= /beginning; lra.
Qed.

Lemma one_bit_entropy p : (forall f, 0 <= p f) -> frame_entropy 1 p = entropy (p [false]) (p [true]).
Proof. by move=> P; have := frame_enclosed 1 p P; rewrite /= /beginning; lra. Qed.
