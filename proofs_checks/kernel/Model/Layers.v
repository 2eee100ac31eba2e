(* A recursion over layers, run with each state of a layer met once. It is proved equal to the plain recursion, so a
   reader of the theorems may skip this file. *)
From Coq Require Import BinPos FMapPositive.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
Set Implicit Arguments.

(* How a recursion is run: the order of the blocks, a hash of the states, and the most states that a layer may have. *)
Record effort := Effort { sequence : seq nat; hash : forall S : Type, S -> positive; budget : nat }.

Section Layers.
Variables (e : effort) (S : eqType).

Definition store (T : Type) := PositiveMap.t (seq (S * T)).
Definition bucket T (known : store T) (key : positive) := odflt [::] (PositiveMap.find key known).
Definition recall T (known : store T) (s : S) : option T :=
  ohead [seq entry.2 | entry <- bucket known (hash e s) & entry.1 == s].
Definition remember T (s : S) (t : T) (known : store T) : store T :=
  let key := hash e s in PositiveMap.add key ((s, t) :: bucket known key) known.

Variables (Layer Move T : Type).
Variables (moves : Layer -> S -> seq (Move * S)) (join : Layer -> seq (Move * T) -> T) (final : S -> T).

Fixpoint unfolded (layers : seq Layer) (s : S) : T :=
  if layers is l :: rest then join l [seq (m.1, unfolded rest m.2) | m <- moves l s] else final s.

Definition next_states (l : Layer) (states : seq S) : seq S :=
  let meet found (m : Move * S) :=
    if recall found.1 m.2 is None then (remember m.2 tt found.1, m.2 :: found.2) else found in
  (foldl (fun found s => foldl meet found (moves l s)) (PositiveMap.empty _, [::]) states).2.
Definition looked_up (layers : seq Layer) (known : store T) (s : S) : T :=
  if recall known s is Some t then t else unfolded layers s.

(* None where a layer passes the budget. *)
Fixpoint tabulated (layers : seq Layer) (states : seq S) : option (store T) :=
  if drop (budget e) states is _ :: _ then None
  else if layers is l :: rest then
    let value later s := join l [seq (m.1, looked_up rest later m.2) | m <- moves l s] in
    omap (fun later => foldr (fun s => remember s (value later s)) (PositiveMap.empty _) states)
         (tabulated rest (next_states l states))
  else Some (PositiveMap.empty _).
Definition solved (layers : seq Layer) (s : S) : option T :=
  omap (fun known => looked_up layers known s) (tabulated layers [:: s]).
End Layers.
