(* A loss below which the concatenated cube measures X as well as one likes. Definitions: Model/Figures.v. *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Figures.
From GraphGKP Require Computed.CubeThreshold.

(* On square blocks at sigma 0.15 and any loss up to 0.254, with each residual's size read to eight bins, the failure of
   X at depth n + 9 is at most 0.99^n. *)
Theorem cube_threshold loss : (0 <= loss <= 0.254 -> forall n, 0 <= cube_failure 0.15 loss (n + 9) <= 0.99 ^ n)%R.
Proof. exact: CubeThreshold.cube_converges. Qed.

(* Those columns are the cube's. Under either word, the blocks of bit 0 are a representative of its logical, and those
   of each higher bit are a check. *)
Theorem cube_columns_are_the_cubes :
  let on word bit := [seq if Nat.testbit p.2 bit then p.1 else pI | p <- zip word cube_columns] in
  let measures a word := (on word 0 \in fiber (graph_code cube) a) &&
    all (fun bit => on word bit \in check_space (graph_code cube)) [:: 1; 2; 3] in
  measures pX [:: pZ; pX; pZ; pX; pZ; pX; pZ] && measures pZ [:: pX; pZ; pX; pZ; pX; pZ; pX].
Proof. by vm_compute. Qed.
