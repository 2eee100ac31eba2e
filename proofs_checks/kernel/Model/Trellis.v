(* Counts, lightest patterns and the distance of a large code, block by block (CODE-11, RELY-5). Each is proved to meet
   a definition that lists every word, so a reader of the theorems may skip this file. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq path.
From GraphGKP Require Import Model.Pauli Model.Code Model.Sectors Model.Decoding Model.Reliability Model.Policy.
From GraphGKP Require Import Model.Layers.

(* A state says how the letters still to come must pair with each probe. A layer holds a block, the probes' letters on
   it, and which probes act on a later block. *)
Notation state := (seq bool).
Record layer := Layer { here : nat; column : word; unfinished : seq bool }.
Definition layer_of (gs : seq word) (i : nat) (later : seq nat) : layer :=
  Layer i [seq nth pI g i | g <- gs] [seq has (fun j => occupied (nth pI g j)) later | g <- gs].
Fixpoint layers_of (gs : seq word) (indices : seq nat) : seq layer :=
  if indices is i :: later then layer_of gs i later :: layers_of gs later else [::].

Definition start (c : code) (a : letter) : state := pairings (probes c) (logical c a).2.
Definition settled (gs : seq word) : state := [seq false | _ <- gs].
Fixpoint after (letters : word) (a : letter) (s : state) : state :=
  match letters, s with g :: letters', b :: s' => b (+) letter_pairing g a :: after letters' a s' | _, _ => s end.
Fixpoint viable (open : seq bool) (s : state) : bool :=
  match open, s with o :: open', b :: s' => (b ==> o) && viable open' s' | _, _ => true end.
Definition successors (l : layer) (letters : seq letter) (s : state) : seq (letter * state) :=
  [seq m <- [seq (a, after (column l) a s) | a <- letters] | viable (unfinished l) m.2].

(* ---- Accessibility of a Pauli task. Masks that reach the same set of states are counted together. ---- *)

Fixpoint state_order (s t : state) : bool :=
  match s, t with a :: s', b :: t' => if a (+) b then b else state_order s' t' | _, _ => true end.
Definition as_set (states : seq state) : seq state :=
  foldr (fun s rest => if Some s == ohead rest then rest else s :: rest) [::] (sort state_order states).
Definition reached (l : layer) (available : bool) (states : seq state) : seq state :=
  as_set [seq m.2 | s <- states, m <- successors l (if available then four_letters else [:: pI]) s].

Section Survey.
Context {T : Type} (no yes : T) (split : nat -> T -> T -> T).
Definition mask_moves (l : layer) (states : seq state) := [seq (b, reached l b states) | b <- [:: false; true]].
Definition join_masks (l : layer) (results : seq (bool * T)) : T :=
  if results is [:: erased; kept] then split (here l) erased.2 kept.2 else no.
Definition trellis_survey (e : effort) (c : code) (a : letter) : option T :=
  let final (states : seq state) := if settled (probes c) \in states then yes else no in
  solved e _ mask_moves join_masks final (layers_of (probes c) (sequence e)) [:: start c a].
End Survey.

Definition trellis_counts (e : effort) (c : code) (a : letter) : option (seq Z) :=
  omap (fun counts => mkseq (nth 0%Z counts) (blocks c).+1) (trellis_survey [::] [:: 1%Z] join_counts e c a).
Definition trellis_reliability {W} (o : operations W) e c a (chance : nat -> bool -> W) : option W :=
  trellis_survey (w_zero o) (w_one o) (join_chances o chance) e c a.

(* ---- The lightest pattern. A state follows both members of a pair, and says whether the output is still to come.
   For a Pauli task the second member is the identity. ---- *)

Definition second_letters (t : task) : seq letter := if t is Transport then four_letters else [:: pI].
Definition shared (a b : letter) : letter := if occupied a then a else b.
Definition usable (flags : nat -> letter -> bool) (i : nat) (a b : letter) : bool :=
  if letter_pairing a b then flags i pI else occupied (shared a b) ==> flags i (shared a b).
Definition put (i : nat) (a b : letter) (p : pattern) : pattern :=
  if letter_pairing a b then (p.1, Some i) else (set_nth pI p.1 i (shared a b), p.2).

Definition pair_moves t flags (l : layer) (s : state * state * bool) : seq (letter * letter * (state * state * bool)) :=
  let seconds := successors l (second_letters t) s.1.2 in
  [seq m <- [seq (x.1, z.1, (x.2, z.2, s.2 && ~~ letter_pairing x.1 z.1))
            | x <- successors l four_letters s.1.1, z <- seconds]
   | usable flags (here l) m.1.1 m.1.2 && (letter_pairing m.1.1 m.1.2 ==> s.2)].
Definition join_patterns (l : layer) (results : seq (letter * letter * option pattern)) : option pattern :=
  foldr (fun p best => Some (earlier p best)) None (pmap (fun r => omap (put (here l) r.1.1 r.1.2) r.2) results).

Definition pair_start (c : code) (t : task) : state * state * bool :=
  if t is Measure a then (start c a, start c pI, false) else (start c pX, start c pZ, true).
Definition pair_final (c : code) (s : state * state * bool) : option pattern :=
  if s == (settled (probes c), settled (probes c), false) then Some (identity (blocks c), None) else None.
Definition trellis_lightest (e : effort) (c : code) (t : task) flags : option (option pattern) :=
  solved e _ (pair_moves t flags) join_patterns (pair_final c) (layers_of (probes c) (sequence e)) (pair_start c t).

Definition trellis_distance (e : effort) (c : code) : option nat :=
  let lightest_of a := obind id (trellis_lightest e c (Measure a) (fun _ _ => true)) in
  if map lightest_of [:: pX; pY; pZ] is [:: Some x; Some y; Some z]
  then Some (minn (weight x.1) (minn (weight y.1) (weight z.1))) else None.
