(* The shortcuts by which a module's channel is summed: parts, symmetries, revealed flips and overlaps (BOUND-5, BOUND-6,
   BOUND-18). *)
From Coq Require Import Reals List Permutation.
From GraphGKP Require Import Model.Gaussian Model.Bounds.
Import ListNotations.
Local Open Scope R_scope.

Definition alike (c c' : channel) := forall g, score g -> total g c = total g c'.

(* A list of states that holds 0 and the sum of any two, each once. *)
Definition space (states : list nat) :=
  NoDup states /\ In 0%nat states /\ forall x y, In x states -> In y states -> In (Nat.lxor x y) states.
Definition lie_in (states : list nat) (blocks : list (nat * channel)) :=
  Forall (fun b => In (fst b) states /\ proper (snd b)) blocks.

(* The channel of whether the state has changed by [target]. With the target 1 it is [module]. *)
Definition module_about (target : nat) (states : list nat) (blocks : list (nat * channel)) : channel :=
  flat_map (fun t => map (fun s => (/ 2 * t s, / 2 * t (Nat.lxor s target))) states) (records blocks).

(* Another basis for the states. *)
Definition relabelling (states : list nat) (change : nat -> nat) :=
  (forall x y, change (Nat.lxor x y) = Nat.lxor (change x) (change y)) /\
  forall x, In x states -> change x = 0%nat -> x = 0%nat.

(* ---- Revealed flips ---- *)

(* One bit that is seen through both channels, and the sum of independent bits. *)
Definition repeated (first second : channel) : channel := module [0; 1; 2; 3]%nat [(2%nat, first); (3%nat, second)].
Definition parity (channels : list channel) : channel := module [0; 1]%nat (map (pair 1%nat) channels).

(* A word is its first block and the others. Flipping them all is one block more, with the repetition code's channel. *)
Definition word_blocks (word : (nat * channel) * list (nat * channel)) := fst word :: snd word.
Definition as_one_block (word : (nat * channel) * list (nat * channel)) : nat * channel :=
  fold_left (fun so_far b => (Nat.lxor (fst so_far) (fst b), repeated (snd so_far) (snd b))) (snd word) (fst word).

(* ---- Symmetries ---- *)

(* Every list with one member from each of some lists. *)
Fixpoint selections {T} (lists : list (list T)) : list (list T) :=
  match lists with
  | [] => [[]]
  | first :: rest => flat_map (fun later => map (fun x => x :: later) first) (selections rest)
  end.

Section Symmetries.
Variables (states : list nat) (n : nat) (column : nat -> nat) (outputs : nat -> channel).
Definition numbered_blocks := map (fun i => (column i, outputs i)) (seq 0 n).

(* A record gives each block the number of an output. *)
Definition numbered_records := selections (map (fun i => seq 0 (length (outputs i))) (seq 0 n)).
Definition record_total (g : R -> R -> R) (record : list nat) : R :=
  let t := decoded (map (fun i => (column i, nth (nth i record 0%nat) (outputs i) (0, 0))) (seq 0 n)) in
  finite_sum (fun s => g (/ 2 * t s) (/ 2 * t (Nat.lxor s 1))) states.

(* It moves each block to one with the same channel, and gives the same code in another basis of the checks. *)
Definition symmetry (move : nat -> nat) := Permutation (map move (seq 0 n)) (seq 0 n) /\ exists change,
  relabelling states change /\ incl (map change states) states /\ change 1%nat = 1%nat /\
  forall i, (i < n)%nat -> column (move i) = change (column i) /\ outputs (move i) = outputs i.

(* Where the symmetries that fix all earlier blocks can move block i. *)
Definition is_orbit (i : nat) (members : list nat) := NoDup members /\
  forall j, In j members <-> exists move, symmetry move /\ (forall k, (k < i)%nat -> move k = k) /\ move i = j.
End Symmetries.

(* A record counts only if the output of block i is the least in its orbit, and then for the whole orbit, shared among
   the ties. *)
Definition orbit_share (members : list nat) (i : nat) (record : list nat) : R :=
  let output j := nth j record 0%nat in
  if forallb (fun j => Nat.leb (output i) (output j)) members
  then INR (length members) / finite_sum (fun j => if Nat.eqb (output j) (output i) then 1 else 0) members else 0.
Fixpoint record_share (orbit : nat -> list nat) (n : nat) (record : list nat) : R :=
  match n with O => 1 | S i => record_share orbit i record * orbit_share (orbit i) i record end.

(* ---- Overlaps. Bit i of a set of flips says whether block i is flipped. ---- *)

Fixpoint chance (outputs : list (R * R)) (flips : nat) : R :=
  match outputs with
  | [] => 1
  | o :: rest => (if Nat.odd flips then snd o else fst o) * chance rest (Nat.div2 flips)
  end.
Fixpoint change_by (columns : list nat) (flips : nat) : nat :=
  match columns with
  | [] => 0%nat
  | c :: rest => Nat.lxor (change_by rest (Nat.div2 flips)) (if Nat.odd flips then c else 0%nat)
  end.
Definition logical_word (columns : list nat) (word : nat) := (word < 2 ^ length columns /\ change_by columns word = 1)%nat.

(* T(v, w): the sum, over all records and errors, of the least of the error's chance and those with v and w added. *)
Definition word_overlap (channels : list channel) (v w : nat) : R :=
  finite_sum (fun outputs => finite_sum (fun x =>
    Rmin (confusion (chance outputs) x v) (confusion (chance outputs) x w)) (seq 0 (2 ^ length channels)))
    (selections channels).
