(* Which erasures leave a task accessible, and how likely they are (RELY-1 to RELY-3). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Sectors.

(* ---- Definitions. A mask has a bit for each block, true where it is available. ---- *)

Inductive task := Measure of letter | Transport.

Definition supported (available : seq bool) (u : word) : bool :=
  all (fun i => nth false available i || (nth pI u i == pI)) (iota 0 (size available)).

Definition accessible (c : code) (t : task) (available : seq bool) : bool :=
  if t is Measure a then has (supported available) (fiber c a)
  else has (fun o => has (fun p => supported available p.1 && supported available p.2) (teleportation_pairs c o))
           (iota 0 (blocks c)).

(* N_r, the number of sets of r erased blocks that leave the task accessible. *)
Definition accessible_count (c : code) (t : task) (r : nat) : nat :=
  count (fun available => accessible c t available && (count negb available == r)) (bitstrings (blocks c)).

(* ---- The same by elimination, as the adapter runs it ---- *)

Definition needed_fibers (c : code) (t : task) : seq coset :=
  map (fiber_coset c) (if t is Measure a then [:: a] else [:: pX; pZ]).
Definition suffice (left : seq coset) : bool :=
  if left is [:: xs; zs] then has_member (fun x => has (fun o => isSome (partners zs x o)) (iota 0 (size x))) xs
  else all isSome left.

(* Decide the blocks in turn, and stop where a fiber has no member left. [split i] combines the results with block i
   erased and available. *)
Fixpoint survey {T} (no yes : T) (split : nat -> T -> T -> T) (undecided : seq nat) (left : seq coset) : T :=
  if ~~ all isSome left then no
  else if undecided is i :: rest
  then split i (survey no yes split rest [seq confine s i pI | s <- left]) (survey no yes split rest left)
  else if suffice left then yes else no.

Fixpoint add_counts (a b : seq Z) : seq Z :=
  if a is x :: a' then (x + head 0 b)%Z :: add_counts a' (behead b) else b.
Definition join_counts (_ : nat) (erased kept : seq Z) : seq Z :=
  if erased is [::] then kept else add_counts (0%Z :: erased) kept.
Definition accessibility_counts (c : code) (t : task) : seq Z :=
  mkseq (nth 0%Z (survey [::] [:: 1%Z] join_counts (iota 0 (blocks c)) (needed_fibers c t))) (blocks c).+1.

(* [chance i false] is the probability that block i is erased, and [chance i true] that it is available. *)
Definition join_chances {W} (o : operations W) (chance : nat -> bool -> W) (i : nat) (erased kept : W) : W :=
  w_add o (w_mul o (chance i false) erased) (w_mul o (chance i true) kept).
Definition reliability {W} (o : operations W) (c : code) (t : task) (chance : nat -> bool -> W) : W :=
  survey (w_zero o) (w_one o) (join_chances o chance) (iota 0 (blocks c)) (needed_fibers c t).

Definition is_accessible (c : code) (t : task) (available : seq bool) : bool :=
  let keep s i := if nth false available i then s else confine s i pI in
  suffice [seq foldl keep s (iota 0 (size available)) | s <- needed_fibers c t].
