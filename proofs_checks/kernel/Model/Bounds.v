(* Binary channels, the channel of a module under one word, and its bounds by words (BOUND-2, BOUND-5, BOUND-6, BOUND-18). *)
From Coq Require Import Reals List Permutation.
From GraphGKP Require Import Model.Gaussian.
Import ListNotations.
Local Open Scope R_scope.

(* For each output, the probabilities that it occurs with the block not flipped, and flipped. *)
Definition channel := list (R * R).
Definition proper (c : channel) := forall o, In o c -> 0 <= fst o /\ 0 <= snd o.
Definition total (g : R -> R -> R) (c : channel) := finite_sum (fun o => g (fst o) (snd o)) c.

Definition failure := total Rmin.
Definition bhattacharyya := total (fun a b => 2 * sqrt (a * b)).

(* Being homogeneous and superadditive, a score is concave. Never being negative, it never decreases. *)
Record score (g : R -> R -> R) : Prop := {
  score_symmetric : forall a b, g a b = g b a;
  score_positive : forall a b, 0 <= a -> 0 <= b -> 0 <= g a b;
  score_homogeneous : forall k a b, 0 <= k -> 0 <= a -> 0 <= b -> g (k * a) (k * b) = k * g a b;
  score_superadditive : forall a b c d, 0 <= a -> 0 <= b -> 0 <= c -> 0 <= d -> g a b + g c d <= g (a + c) (b + d) }.

Definition no_worse (better worse : channel) := forall g, score g -> total g better <= total g worse.

(* A state holds the observable's flip in bit 0, and the syndrome above it. A block's flip adds its column. *)
Definition table := nat -> R.
Definition no_flip : table := fun s => if Nat.eqb s 0 then 1 else 0.
Definition with_block (column : nat) (t : table) (o : R * R) : table :=
  fun s => fst o * t s + snd o * t (Nat.lxor s column).

(* One table for each choice of an output from every block. *)
Fixpoint records (blocks : list (nat * channel)) : list table :=
  match blocks with
  | [] => [no_flip]
  | (column, c) :: rest => flat_map (fun t => map (with_block column t) c) (records rest)
  end.

(* Each syndrome appears twice, once for each value of bit 0, and so with half its weight. *)
Definition module (states : list nat) (blocks : list (nat * channel)) : channel :=
  flat_map (fun t => map (fun s => (/ 2 * t s, / 2 * t (Nat.lxor s 1))) states) (records blocks).

Definition closed (states : list nat) (column : nat) := Permutation (map (fun s => Nat.lxor s column) states) states.
Definition fits states (block : nat * channel) := closed states (fst block) /\ proper (snd block).

(* The total, over the sets of flips that change the state by s, of the product of their blocks' weights. *)
Fixpoint words (blocks : list (nat * R)) (s : nat) : R :=
  match blocks with
  | [] => no_flip s
  | (column, z) :: rest => words rest s + z * words rest (Nat.lxor s column)
  end.

(* An error is a set of flips, as a mask, and p is its probability together with one record. Among the errors of one
   syndrome, a logical word takes each to another that flips the observable the other way. It is given a share. *)
Definition logical_share (errors : list nat) (flips : nat -> bool) (w : nat * R) :=
  closed errors (fst w) /\ (forall x, In x errors -> flips (Nat.lxor x (fst w)) = negb (flips x)) /\ 0 <= snd w.
Definition confusion (p : nat -> R) (x word : nat) := Rmin (p x) (p (Nat.lxor x word)).

(* The shares of an error's confusions with each word, less those of its confusions with two words at once. *)
Definition counted_once (p : nat -> R) (shares : list (nat * R)) (x : nat) :=
  finite_sum (fun w => (snd w + snd w * snd w / 2) * confusion p x (fst w)) shares
  - finite_sum (fun w => snd w * finite_sum (fun v =>
      snd v * Rmin (confusion p x (fst w)) (confusion p x (fst v))) shares) shares.

(* The table of one record, from each block's column and its two weights. *)
Definition decoded (blocks : list (nat * (R * R))) : table :=
  fold_right (fun b t => with_block (fst b) t (snd b)) no_flip blocks.

(* The blocks' approximate log-odds are each within the matching error of the exact ones. *)
Inductive approximates : list (nat * (R * R)) -> list (nat * (R * R)) -> list R -> Prop :=
  | no_blocks : approximates [] [] []
  | one_more column a b a' b' e exact rough errors :
      0 < a -> 0 < b -> 0 < a' -> 0 < b' -> Rabs (ln (a' / b') - ln (a / b)) <= e -> approximates exact rough errors ->
      approximates ((column, (a, b)) :: exact) ((column, (a', b')) :: rough) (e :: errors).
