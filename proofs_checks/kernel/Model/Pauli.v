(* Pauli labels, their pairing and their cocycle (PAULI-1 to PAULI-4). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.

(* A letter is a pair of bits (x, z). A word has one letter for each block. *)
Notation letter := (bool * bool)%type.
Notation pI := (false, false).
Notation pX := (true, false).
Notation pZ := (false, true).
Notation pY := (true, true).
Notation word := (seq letter).

Definition identity (n : nat) : word := nseq n pI.
Definition single (n i : nat) (a : letter) : word := mkseq (fun j => if j == i then a else pI) n.
Definition occupied (a : letter) : bool := a.1 || a.2.
Definition weight (u : word) : nat := count occupied u.

(* Every list of n bits. *)
Fixpoint bitstrings (n : nat) : seq (seq bool) :=
  if n is n'.+1 then map (cons false) (bitstrings n') ++ map (cons true) (bitstrings n') else [:: [::]].

(* Every word of n letters. *)
Definition four_letters : seq letter := [:: pI; pX; pZ; pY].
Fixpoint errors (n : nat) : seq word :=
  if n is n'.+1 then [seq a :: u | a <- four_letters, u <- errors n'] else [:: [::]].

(* (+) is exclusive or. A shorter word counts as padded with I. *)
Definition letter_add (a b : letter) : letter := (a.1 (+) b.1, a.2 (+) b.2).
Fixpoint add (u v : word) : word :=
  match u, v with
  | a :: u', b :: v' => letter_add a b :: add u' v'
  | [::], _ => v
  | _, [::] => u
  end.

(* [u, v], true when the two anticommute. *)
Definition letter_pairing (a b : letter) : bool := (a.1 && b.2) (+) (a.2 && b.1).
Fixpoint pairing (u v : word) : bool :=
  match u, v with a :: u', b :: v' => letter_pairing a b (+) pairing u' v' | _, _ => false end.
Definition commute (u v : word) : bool := ~~ pairing u v.

(* w(u, v), summed over the integers. *)
Definition letter_cocycle (a b : letter) : Z :=
  let: ((x, z), (x', z')) := (a, b) in
  (2 * Z.b2z (z && x') + Z.b2z (x && z) + Z.b2z (x' && z') - Z.b2z ((x (+) x') && (z (+) z')))%Z.
Fixpoint cocycle (u v : word) : Z :=
  match u, v with a :: u', b :: v' => (letter_cocycle a b + cocycle u' v')%Z | _, _ => 0%Z end.

(* The power of i in P(u) P(v) = i^phase P(u + v). *)
Definition product_phase (u v : word) : Z := (cocycle u v mod 4)%Z.

(* (s, u) is the operator (-1)^s P(u). [times] is the product of two that commute. *)
Notation signed := (bool * word)%type.
Definition times (p q : signed) : signed := (p.1 (+) q.1 (+) Z.odd (cocycle p.2 q.2 / 2), add p.2 q.2).

(* The product of the generators that [chosen] picks, and the list of all such products. *)
Definition product_of (n : nat) (generators : seq signed) (chosen : seq bool) : signed :=
  foldr times (false, identity n) (mask chosen generators).
Definition group_of (n : nat) (generators : seq signed) : seq signed :=
  map (product_of n generators) (bitstrings (size generators)).

(* The same without signs: a sum of generators, and the space that they span. *)
Definition sum_of (n : nat) (generators : seq word) (chosen : seq bool) : word :=
  foldr add (identity n) (mask chosen generators).
Definition span (n : nat) (generators : seq word) : seq word :=
  map (sum_of n generators) (bitstrings (size generators)).
