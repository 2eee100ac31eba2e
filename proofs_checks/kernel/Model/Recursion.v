(* Posteriors that are passed up a concatenation, and the flat code on the same measurements (RECUR-3 to RECUR-5). *)
From Coq Require Import Reals.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Decoding.

(* A run is a block with its record's weights, or two runs side by side, or a module on a row of children. A module sees
   some tests of its children's letters, and passes up the letter that the error has against its representatives of X and Z.
   One that measures a single logical has the identity for the other, and so passes up two letters for the flip's two values. *)
Inductive run := Block of (letter -> R) | Row of run & run | Module of seq test & word & word & run.

Fixpoint letters (t : run) : nat := if t is Row l r then letters l + letters r else 1.
Fixpoint leaves (t : run) : seq (letter -> R) :=
  match t with Block w => [:: w] | Row l r => leaves l ++ leaves r | Module _ _ _ t => leaves t end.
Definition letter_against (x z u : word) : letter := (pairing z u, pairing x u).

(* Each module multiplies its children's posteriors, keeps the words that pass its tests, and normalises. *)
Definition conditional (n : nat) (p : word -> R) (given event : pred word) : R :=
  (joint_weight n p Exact (predI event given) / joint_weight n p Exact given)%R.
Fixpoint passed_up (t : run) (v : word) : R :=
  match t with
  | Block w => (w (head pI v) / finite_sum w four_letters)%R
  | Row l r => (passed_up l (take (letters l) v) * passed_up r (drop (letters l) v))%R
  | Module tests x z t => conditional (letters t) (passed_up t) (passes tests) (fun u => letter_against x z u == head pI v)
  end.

(* An operator on a run's letters, as one on its physical blocks: each letter is replaced by its representative. *)
Fixpoint flat (t : run) (g : word) : word :=
  match t with
  | Block _ => [:: head pI g]
  | Row l r => flat l (take (letters l) g) ++ flat r (drop (letters l) g)
  | Module _ x z t => flat t (add (if (head pI g).1 then x else [::]) (if (head pI g).2 then z else [::]))
  end.
Fixpoint flat_tests (t : run) : seq test :=
  match t with
  | Block _ => [::]
  | Row l r => flat_tests l ++ [seq (identity (size (leaves l)) ++ c.1, c.2) | c <- flat_tests r]
  | Module tests _ _ t => [seq (flat t c.1, c.2) | c <- tests] ++ flat_tests t
  end.
Definition flat_weight (t : run) : word -> R := error_weight (rule_operations Exact) id (leaves t).
