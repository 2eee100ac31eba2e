(* A code concatenated with itself, as one flat code on its physical blocks (RECUR-3, BOUND-17). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures Model.Blocks Model.Loss.
Import ListNotations.

Section Flat.
(* The code has some checks, and a column for each block: the outcome in bit 0, and the checks above it. *)
Variables (checks : nat) (code : list nat).

(* A child takes the place of a block, and its checks take new bits from [free] on. A flip within the child changes
   those, and if it changes the child's outcome, all that the block's flip changed. *)
Definition within_child (free outer inner : nat) : nat :=
  Nat.lxor (if Nat.odd inner then outer else 0%nat) (Nat.shiftl (Nat.div2 inner) free).
Fixpoint with_children (free : nat) (columns : list nat) : list nat :=
  match columns with
  | [] => []
  | outer :: rest => map (within_child free outer) code ++ with_children (free + checks) rest
  end.

(* The number of bits of a state, and the physical blocks' columns. *)
Fixpoint flat_code (depth : nat) : nat * list nat :=
  match depth with
  | O => (1, [1])%nat
  | S fewer => let (bits, columns) := flat_code fewer in ((bits + checks * length columns)%nat, with_children bits columns)
  end.
End Flat.

Definition states_of (bits : nat) : list nat := seq 0 (2 ^ bits).
Definition on_columns (bits : nat) (columns : list nat) (block : channel) : channel :=
  module (states_of bits) (map (fun column => (column, block)) columns).

(* A square block that is measured in Z, or in X. A logical shift, in either quadrature, has the energy pi / variance. *)
Definition square_flip (variance : R) (in_z : bool) : totals :=
  lattice_channel (Form (PI / variance) 0 (PI / variance)) in_z (negb in_z).

(* The exact rule's chance of a wrong outcome on the flat cube, from every residual and every measured check. Each
   physical block is measured in X or in Z, and is named by its column. *)
Definition flat_cube_failure (sigma loss : R) (in_z : nat -> bool) (depth : nat) : R :=
  let (bits, columns) := flat_code 3 cube_columns depth in
  module_totals (states_of bits) (map (fun column => (column, square_flip (lossy_variance sigma loss) (in_z column))) columns) Rmin.
