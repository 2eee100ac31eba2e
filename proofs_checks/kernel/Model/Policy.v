(* Choosing what to measure (POLICY-1 to POLICY-3). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Sectors Model.Reliability.

(* ---- Definitions ---- *)

(* [flags i a] says that block i may be measured in a, and [flags i pI] that it may be the output.
   A pattern is a measurement word and, for a transport, its output. *)
Notation pattern := (word * option nat)%type.
Definition allowed (flags : nat -> letter -> bool) (p : pattern) : bool :=
  all (fun i => occupied (nth pI p.1 i) ==> flags i (nth pI p.1 i)) (iota 0 (size p.1))
  && if p.2 is Some output then flags output pI else true.

(* The patterns that measure one representative, or one pair apart from its output, and nothing more. *)
Definition pair_pattern (output : nat) (x z : word) : pattern :=
  (mkseq (fun i => if i == output then pI else if occupied (nth pI x i) then nth pI x i else nth pI z i) (size x),
   Some output).
Definition bare_patterns (c : code) (t : task) : seq pattern :=
  if t is Measure a then [seq (u, None) | u <- fiber c a]
  else [seq pair_pattern o p.1 p.2 | o <- iota 0 (blocks c), p <- teleportation_pairs c o].

(* A pattern performs a task if it measures a representative, or a pair apart from its output (BRANCH-3, BRANCH-4). *)
Definition performs (c : code) (t : task) (p : pattern) : bool :=
  (size p.1 == blocks c) &&
  match t, p.2 with
  | Measure a, None => has (measured p.1) (fiber c a)
  | Transport, Some o =>
    [&& o < blocks c, nth pI p.1 o == pI
      & has (fun q => compatible p.1 (pred1 o) q.1 && compatible p.1 (pred1 o) q.2) (teleportation_pairs c o)]
  | _, _ => false
  end.

(* The words that give an allowed letter to every other block that has one, the output excepted. *)
Definition letter_options (flags : nat -> letter -> bool) (p : pattern) (i : nat) : seq letter :=
  let spare := if occupied (nth pI p.1 i) || (p.2 == Some i) then [::] else filter (flags i) [:: pZ; pY; pX] in
  if spare is [::] then [:: nth pI p.1 i] else spare.
Definition extensions (flags : nat -> letter -> bool) (p : pattern) : seq word :=
  choices (mkseq (letter_options flags p) (size p.1)).

(* A fixed pattern less its rejected letters, if that is allowed and still performs the task. *)
Definition performed (c : code) (t : task) (w : word) : option pattern :=
  if t is Measure a then omap (fun _ => (w, None)) (branch_coset c w (fun _ => false) a)
  else omap (fun found => (w, Some found.1.1)) (transport_of c w).
Definition less_refused (flags : nat -> letter -> bool) (p : pattern) : pattern :=
  (mkseq (fun i => if flags i (nth pI p.1 i) then nth pI p.1 i else pI) (size p.1), p.2).
Definition surviving (c : code) (t : task) (flags : nat -> letter -> bool) (p : pattern) : option pattern :=
  let rest := less_refused flags p in
  if allowed flags rest && (performed c t rest.1 == Some rest) then Some rest else None.

(* ---- The searches, as the adapter runs them ---- *)

(* The order of POLICY-1: the fewest blocks, then the lowest output, then the alphabet. *)
Fixpoint alphabetical (u v : word) : bool :=
  if (u, v) is (a :: u', b :: v') then
    let place (l : letter) := match l with pI => 0 | pX => 1 | pY => 2 | pZ => 3 end in
    if place a == place b then alphabetical u' v' else place a < place b
  else true.
Definition wins_tie (p q : pattern) : bool :=
  if odflt 0 p.2 == odflt 0 q.2 then alphabetical p.1 q.1 else odflt 0 p.2 < odflt 0 q.2.
Definition earlier (p : pattern) (best : option pattern) : pattern :=
  if best is Some q then if weight p.1 + ~~ wins_tie p q <= weight q.1 then p else q else p.

Definition improves (flags : nat -> letter -> bool) (p : pattern) (best : option pattern) : bool :=
  (if best is Some q then weight p.1 <= weight q.1 else true) && allowed flags p.
Definition consider flags (p : pattern) (best : option pattern) :=
  if improves flags p best then Some (earlier p best) else best.

(* The policy `minimal`. It skips the partners of an x whose own letters are already too many. *)
Definition lightest (c : code) (t : task) (flags : nat -> letter -> bool) : option pattern :=
  if t is Measure a then fold_members (fun u => consider flags (u, None)) (fiber_coset c a) None
  else
    let zs := fiber_coset c pZ in
    let visit o x best :=
      if improves flags (pair_pattern o x [::]) best
      then fold_members (fun z => consider flags (pair_pattern o x z)) (partners zs x o) best else best in
    foldr (fun o => fold_members (visit o) (fiber_coset c pX)) None (iota 0 (blocks c)).

(* The choice of letters, from block i on, that keeps the most members of s, if it keeps more than [floor].
   A tie goes to the option that is listed last. *)
Fixpoint richest_from (options : seq (seq letter)) (i : nat) (s : coset) (floor : Z) : option (Z * word) :=
  if (cardinal s <=? floor)%Z then None
  else if options is here :: rest then
    let try a best :=
      if richest_from rest i.+1 (confine s i a) (if best is Some (k, _) then k else floor) is Some (k, w)
      then Some (k, a :: w) else best in
    foldr try None here
  else Some (cardinal s, [::]).

(* The policy `checks` extends the pattern of `minimal` in this way. *)
Definition richest (c : code) (flags : nat -> letter -> bool) (p : pattern) : word :=
  if richest_from (mkseq (letter_options flags p) (size p.1)) 0 (fiber_coset c pI) (-1) is Some (_, w) then w else p.1.
