(* The certificate that the cube's failure tends to zero. tests/support/cube_certificate.py finds the numbers. *)
From Coq Require Import Reals List Lra Lia Psatz ssreflect.
From Coquelicot Require Import Coquelicot.
From Interval Require Import Tactic.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures.
From GraphGKP Require Import Lemmas.GaussianIntegral Lemmas.Wrapped Lemmas.Dominance.
From GraphGKP Require Lemmas.Evolution.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

(* At the greatest loss, a period is this many standard deviations. *)
Definition root := 5.8838.
Definition rows : list row := [
  (0.075, (340993, 987602)%Z); (0.115, (501363, 976503)%Z); (0.146, (609678, 962736)%Z); (0.172, (688468, 946379)%Z);
  (0.194, (746320, 928209)%Z); (0.214, (792017, 907579)%Z); (0.232, (827760, 885171)%Z); (1 / 4, (858695, 858695)%Z)].

(* For each level, the ratios that part its bins, in millionths. *)
Definition levels : list (list Z) := [
  [15627; 51136; 116522; 222747; 385134; 628372];
  [17579; 66584; 164151; 335160; 601999];
  [17682; 67691; 165820; 333968; 597884];
  [24585; 100480; 258259; 537987];
  [23192; 97608; 255677; 534510];
  [21898; 93844; 248731; 526067];
  [31744; 150724; 434038];
  [27502; 139236; 409307];
  [20200; 119521; 381216]]%Z.

Lemma root_bounds loss : 0 <= loss <= 0.254 -> root ^ 2 <= sharpness 1 (lossy_variance 0.15 loss).
Proof.
move=> H; have : 0 <= loss / (1 - loss) <= 0.340483 by split; [apply/Rle_div_r|apply/Rle_div_l]; lra.
have ? : 3.14159265 <= PI by interval.
rewrite /sharpness /lossy_variance /root /= !Rmult_1_r; move: (loss / (1 - loss)) => added ?.
by apply: (proj1 (Rle_div_r _ _ (0.15 * 0.15 + added) _)); lra.
Qed.

Lemma rows_hold d : root ^ 2 <= d -> List.Forall (holds d) rows.
Proof.
move=> H; have Hd : 0 < d by rewrite /root in H; lra.
repeat apply: Forall_cons; last exact: Forall_nil.
all: split; cbn [fst snd]; (apply: Rle_trans (within_at_least d Hd root _ _ H _); try (rewrite ?/root; lra)).
all: rewrite /millionths /area /bell /gauss /root; integral with (i_degree 12).
Qed.

Lemma rows_rise : rising (1000000, 1)%Z (outputs_of rows).
Proof. by cbv. Qed.

Lemma levels_descend : Evolution.reaches_basin (outputs_of rows) levels = true.
Proof. vm_cast_no_check (eq_refl true). Qed.

Lemma cube_converges loss : 0 <= loss <= 0.254 -> forall n, 0 <= cube_failure 0.15 loss (n + 9) <= 0.99 ^ n.
Proof.
move=> /root_bounds; rewrite /cube_failure; move: (sharpness _ _) => d H; have Hd : 0 < d by rewrite /root in H; lra.
have P : proper (binned d 0 eight_bins).
  have gap s t : s <= t -> 0 <= within d t - within d s by move/(within_grows d Hd); lra.
  by apply/Forall_forall; repeat apply: Forall_cons; try exact: Forall_nil; split; apply: gap; lra.
have C : Evolution.is_channel (binned d 0 eight_bins).
  split=> //; rewrite /total /= Rminus_0_r within_0 within_half // (_ : 1 / 2 - 1 / 4 = 1 / 4); lra.
apply: (Evolution.cube_decays _ (length levels) C); apply: Evolution.basin_reached C _ rows_rise levels_descend.
exact: (dominated d rows (within_0 d) (within_half d Hd) rows_rise (rows_hold d H) (conj eq_refl eq_refl) P).
Qed.
