(* The rate of one rectangular block, and the failure of the concatenated cube, from the Gaussian (BOUND-17, BOUND-19). *)
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds.
Import ListNotations.
Local Open Scope R_scope.

(* A quadrature is measured in units of its period, so a stabilizer shifts it by 1 and a logical by 1/2. Its shift is
   Gaussian with the variance 1 / d, and so has the density [comb_density d] modulo 1. The receiver sees the residual x,
   from -1/4 to 1/4. The shift was then x, with no flip, or x + 1/2, with one.

   The block rectangular:r has the periods sqrt(4 pi r) in q and sqrt(4 pi / r) in p, where the vacuum's variance is 1/2. *)
Definition sharpness (ratio variance : R) : R := 4 * PI * ratio / variance.

(* ---- The rate ---- *)

(* (a + b) times the entropy, in bits, of a bit whose odds are a to b. *)
Definition entropy (a b : R) : R := (a * ln ((a + b) / a) + b * ln ((a + b) / b)) / ln 2.

(* The mean entropy of a quadrature's flip, given its residual, exists and is H. *)
Definition flip_entropy (d H : R) : Prop :=
  is_RInt (fun x => entropy (comb_density d x) (comb_density d (x + 1 / 2))) (- (1 / 4)) (1 / 4) H.

(* The two quadratures are independent, and the rate with the record is one qubit less their entropies (LINK-1). *)
Definition rectangular_rate (ratio sigma rate : R) : Prop := exists Hq Hp,
  flip_entropy (sharpness ratio (sigma ^ 2)) Hq /\ flip_entropy (sharpness (/ ratio) (sigma ^ 2)) Hp /\
  rate = 1 - Hq - Hp.

(* ---- The cube ---- *)

(* Preparation, and then a loss with its amplifier after it (NOISE-1, NOISE-2). *)
Definition lossy_variance (sigma loss : R) : R := sigma ^ 2 + loss / (1 - loss).

(* The chance that the shift lies within t of a stabilizer, for t up to 1/2. *)
Definition within (d t : R) : R := RInt (comb_density d) (- t) t.

(* A receiver that keeps only which bin the size of the residual is in. The bins run from s to each cut in turn. Each is
   an output, with the chances that it occurs with no flip and with one. *)
Fixpoint binned (d s : R) (cuts : list R) : channel :=
  match cuts with
  | [] => []
  | t :: later => (within d t - within d s, within d (1 / 2 - s) - within d (1 / 2 - t)) :: binned d t later
  end.
Definition eight_bins : list R := [0.075; 0.115; 0.146; 0.172; 0.194; 0.214; 0.232; 1 / 4].

(* What each of the cube's seven blocks flips: the outcome in bit 0, and three checks above it. The word for X and the
   word for Z both give these columns, and both measure each block in X or in Z. So one channel serves every block. *)
Definition cube_columns : list nat := [2; 4; 8; 7; 14; 13; 11]%nat.
Definition cube_module (block : channel) : channel := module (seq 0 16) (map (fun c => (c, block)) cube_columns).

(* The least chance of a wrong outcome on 7^depth square blocks, from all their bins and all the measured checks. *)
Definition cube_failure (sigma loss : R) (depth : nat) : R :=
  failure (Nat.iter depth cube_module (binned (sharpness 1 (lossy_variance sigma loss)) 0 eight_bins)).
