(* What a measurement word reveals of a code (BRANCH-1 to BRANCH-6, CODE-6, FUSION-1). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination.

(* ---- Definitions ---- *)

(* The space C_b of a measurement word w: on each block that is not free, the letter is I or that of w. The free
   blocks are those that are unmeasured and still available. With none, this is the measured space R_b. *)
Definition compatible (w : word) (free : nat -> bool) (u : word) : bool :=
  all (fun i => [|| free i, nth pI u i == pI | nth pI u i == nth pI w i]) (iota 0 (size w)).
Definition measured (w : word) : word -> bool := compatible w (fun _ => false).

(* The compatible representatives of logical a. Those of I are the compatible checks Q_b. *)
Definition branch_fiber (c : code) (w : word) (free : nat -> bool) (a : letter) : seq word :=
  filter (compatible w free) (fiber c a).

(* The teleportation pairs with a given output: representatives of X and Z that anticommute on that block alone. *)
Definition clash_only_at (n output : nat) (x z : word) : bool :=
  all (fun i => letter_pairing (nth pI x i) (nth pI z i) == (i == output)) (iota 0 n).
Definition teleportation_pairs (c : code) (output : nat) : seq (word * word) :=
  [seq (x, z) | x <- fiber c pX, z <- filter (clash_only_at (blocks c) output x) (fiber c pZ)].

(* The bit of a signed word: its sign, plus the outcomes on its measured blocks, with the known frame undone. *)
Fixpoint outcome_parity (w : word) (outcomes : seq bool) (u : word) : bool :=
  match w, outcomes, u with
  | m :: w', o :: outcomes', a :: u' => [&& occupied m, occupied a & o] (+) outcome_parity w' outcomes' u'
  | _, _, _ => false
  end.
Definition signed_bit (w : word) (outcomes : seq bool) (frame : word) (p : signed) : bool :=
  p.1 (+) outcome_parity w outcomes p.2 (+) pairing p.2 frame.
Definition unmeasured_part (w u : word) : word := [seq if occupied x.1 then pI else x.2 | x <- zip w u].

(* The flips of the parities XX and ZZ, and the dual shifts that cause them. *)
Definition parities : seq word := [:: [:: pX; pX]; [:: pZ; pZ]].
Definition parity_action (u : word) : bool * bool := (pairing [:: pX; pX] u, pairing [:: pZ; pZ] u).
Definition dual_shift (flips : bool * bool) : word := sum_of 2 [:: [:: pZ; pI]; [:: pX; pI]] [:: flips.1; flips.2].

(* ---- The same by elimination, as the adapter runs it ---- *)

Definition label_coset (c : code) (a : word) : coset := Some ((logical_of c a).2, check_labels c).
Definition fiber_coset (c : code) (a : letter) : coset := Some ((logical c a).2, check_labels c).
Definition compatible_part (w : word) (free : nat -> bool) (s : coset) : coset :=
  foldl (fun s i => if free i then s else confine s i (nth pI w i)) s (iota 0 (size w)).
Definition branch_coset (c : code) (w : word) (free : nat -> bool) (a : letter) : coset := compatible_part w free (fiber_coset c a).

(* A compatible representative of each of some logical labels (BRANCH-8). *)
Fixpoint representatives (c : code) (w : word) (free : nat -> bool) (labels : seq word) : option (seq word) :=
  if labels is a :: rest then
    if compatible_part w free (label_coset c a) is Some (q, _) then omap (cons q) (representatives c w free rest) else None
  else Some [::].

(* The output to which a word teleports, with one pair. *)
Definition transport_of (c : code) (w : word) : option (nat * word * word) :=
  let pair_at o :=
    if (nth pI w o, branch_coset c w (pred1 o) pX, branch_coset c w (pred1 o) pZ) is (pI, Some (x, _), Some (z, _))
    then Some (o, x, z) else None in
  ohead (pmap pair_at (iota 0 (blocks c))).

(* The members of s that commute with x on every block but the output. *)
Definition partners (s : coset) (x : word) (output : nat) : coset :=
  if occupied (nth pI x output)
  then foldl (fun s i => restrict s i (nth pI x i)) s (rem output (iota 0 (size x))) else None.
Definition pair_count (c : code) (output : nat) : Z :=
  let zs := fiber_coset c pZ in
  fold_members (fun x total => (cardinal (partners zs x output) + total)%Z) (fiber_coset c pX) 0%Z.

Definition distance (c : code) : nat :=
  foldr (fun a => fold_members (fun u => minn (weight u)) (label_coset c a)) (blocks c) (acting_labels c).
