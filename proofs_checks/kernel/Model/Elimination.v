(* Gaussian elimination on cosets of words. Each function built on it is proved equal to a definition that lists
   every word, so a reader of the theorems may skip this file. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli.

(* The empty set, or an offset and a basis. *)
Definition coset := option (word * seq word).
Definition translates (offset : word) (basis : seq word) : seq word :=
  foldr (fun g rest => rest ++ map (add g) rest) [:: offset] basis.
Definition members (s : coset) : seq word := if s is Some (offset, basis) then translates offset basis else [::].
Definition cardinal (s : coset) : Z := if s is Some (_, basis) then (2 ^ Z.of_nat (size basis))%Z else 0%Z.

(* The members on which a linear function f vanishes. *)
Fixpoint eliminate (f : word -> bool) (offset : word) (basis : seq word) : coset :=
  if basis is g :: rest then
    if f g then let cleared h := if f h then add g h else h in Some (cleared offset, map cleared rest)
    else if eliminate f offset rest is Some (moved, kept) then Some (moved, g :: kept) else None
  else if f offset then None else Some (offset, [::]).

(* The members whose letter on block i commutes with a, and those whose letter there is I or a. *)
Definition restrict (s : coset) (i : nat) (a : letter) : coset :=
  if s is Some (offset, basis) then
    if occupied a then eliminate (fun u => letter_pairing a (nth pI u i)) offset basis else s
  else None.
Definition confine (s : coset) (i : nat) (a : letter) : coset :=
  if occupied a then restrict s i a else restrict (restrict s i pX) i pZ.

(* Go through the members, or look for one with a property, without storing them. *)
Fixpoint fold_translates {T} (step : word -> T -> T) (offset : word) (basis : seq word) (start : T) : T :=
  if basis is g :: rest then fold_translates step offset rest (fold_translates step (add g offset) rest start)
  else step offset start.
Definition fold_members {T} (step : word -> T -> T) (s : coset) (start : T) : T :=
  if s is Some (offset, basis) then fold_translates step offset basis start else start.
Fixpoint has_translate (p : word -> bool) (offset : word) (basis : seq word) : bool :=
  if basis is g :: rest then has_translate p offset rest || has_translate p (add g offset) rest else p offset.
Definition has_member (p : word -> bool) (s : coset) : bool :=
  if s is Some (offset, basis) then has_translate p offset basis else false.
