(* A smaller loss gives a better channel, on every lattice of one mode and at any depth. Definitions: Model/Loss.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks Model.Loss.
From GraphGKP Require Lemmas.Loss.
Import ListNotations.
Local Open Scope R_scope.

(* A line with a shorter step is a worse channel. *)
Theorem shorter_step_is_worse step shorter : 0 < shorter <= step -> at_most (line_channel step) (line_channel shorter).
Proof. apply Lemmas.Loss.shorter_step. Qed.

(* So is a plane in which no displacement has more energy. *)
Theorem less_energy_is_worse G G' along across : (along || across)%bool = true -> definite G' ->
  (forall a b, energy G' a b <= energy G a b) -> at_most (lattice_channel G along across) (lattice_channel G' along across).
Proof. intro; now apply Lemmas.Loss.less_energy. Qed.

(* On any lattice of one mode, for any of its bits, any other noise and either order of the amplifier, a
   smaller loss gives a better channel. *)
Theorem smaller_loss_is_better e f along across others after loss greater :
  fst e * snd f <> snd e * fst f -> (along || across)%bool = true -> loss <= greater < 1 -> definite (with_loss others after loss) ->
  let channel l := lattice_channel (energy_gram e f (with_loss others after l)) along across in
  at_most (channel loss) (channel greater).
Proof. intros I F; exact (Lemmas.Loss.smaller_loss along across F e f others after loss greater I). Qed.

(* A slanted lattice under correlated noise meets those hypotheses, from a loss of 0. *)
Example slanted_block_with_loss after : let e := (1, 0) in let f := (1 / 2, 1) in
  fst e * snd f <> snd e * fst f /\ definite (with_loss (Form 2 1 3) after 0).
Proof. apply Lemmas.Loss.loss_instance. Qed.

(* The order stays if only each decision is kept, as the rule hard does on each side of a rectangle. *)
Theorem decisions_keep_the_order c c' : is_channel c -> is_channel c' -> at_most c c' ->
  is_channel (decided c) /\ at_most (decided c) (decided c').
Proof. apply Lemmas.Loss.decided_order. Qed.

(* Better true channels on its blocks give a module under one word a better true channel, and so at any depth. *)
Theorem true_modules_keep_the_order states (blocks : list (nat * (totals * totals))) :
  Forall (fun '(column, (better, worse)) => closed states column /\ is_channel better /\ is_channel worse /\ at_most better worse) blocks ->
  at_most (module_totals states (map (fun b => (fst b, fst (snd b))) blocks))
          (module_totals states (map (fun b => (fst b, snd (snd b))) blocks)).
Proof. apply Lemmas.Loss.modules_order. Qed.
