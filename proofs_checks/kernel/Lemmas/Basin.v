(* Sums that a few union steps shrink go on shrinking. *)
From Coq Require Import Reals Lra List ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Lemmas.Bounds.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma words_pos blocks s : Forall (fun b => 0 <= snd b) blocks -> 0 <= words blocks s.
Proof.
move=> H; elim: H s => [|[c z] l /= ? _ IH] s /=; first exact: positive_start.
by have := IH s; have := IH (Nat.lxor s c); nra.
Qed.

Lemma sums_decay_in_steps (L : Type) (code : L -> list (nat * L)) (z : nat -> L -> R) steps radius rate :
  let union (sums : L -> R) a := words (map (fun b => (fst b, sums (snd b))) (code a)) 1 in
  let after j := Nat.iter j union (fun _ => radius) in
  0 <= radius -> 0 <= rate < 1 -> (forall a, after steps a <= rate * radius) ->
  (forall n a, 0 <= z n a) -> (forall a, z 0%nat a <= radius) -> (forall n a, z (S n) a <= union (z n) a) ->
  forall n j a, z (j + n * steps)%nat a <= rate ^ n * after j a.
Proof.
move=> union after ? ? Basin Pos Start Step.
have P j a : 0 <= after j a by elim: j a => //= j IH a; apply/words_pos/Forall_map/Forall_forall => b _; apply: IH.
have onwards k m : 0 <= k <= 1 -> (forall a, z m a <= k * radius) -> forall j a, z (j + m)%nat a <= k * after j a.
  move=> K H; elim=> // j IH a; apply: Rle_trans (Step (j + m)%nat a) _; apply: words_shrink => //.
  by elim: (code a) => /= [|b l ?]; constructor=> //; repeat split; [apply: P|apply: Pos|apply: IH].
have K n : 0 <= rate ^ n <= 1 by elim: n => /= *; nra.
elim=> [|n IH]; apply: onwards (K _) _ => a /=; first by have := Start a; lra.
by have := IH steps a; have := Basin a; have := K n; nra.
Qed.
