(* The policy `greedy` (POLICY-5). *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Reliability Model.Policy.

Definition clashes (u v : word) : seq bool := [seq letter_pairing e.1 e.2 | e <- zip u v].
Definition meets (u v : word) : bool := has (fun e => occupied e.1 && occupied e.2) (zip u v).

(* The word takes the check's letters on its unmeasured blocks, if the two agree on the others. *)
Definition absorb (w g : word) : word :=
  if has id (clashes w g) then w
  else mkseq (fun i => if occupied (nth pI w i) then nth pI w i else nth pI g i) (size w).

(* A round lists the checks that act on a measured block. A code has fewer checks than blocks, so n rounds suffice. *)
Fixpoint grow (rounds : nat) (unlisted : seq word) (w : word) : word :=
  if rounds is r.+1 then grow r [seq g <- unlisted | ~~ meets w g] (foldl absorb w (filter (meets w) unlisted)) else w.
Definition grown (c : code) (p : pattern) : pattern :=
  let avoids_output (g : word) := if p.2 is Some o then nth pI g o == pI else true in
  (grow (blocks c) (filter avoids_output (check_labels c)) p.1, p.2).

(* The smallest member, where later blocks count most and z counts more than x. *)
Definition smallest (n : nat) (s : coset) : word :=
  let clear s i a := if restrict s i a is Some fewer then Some fewer else s in
  if foldr (fun i s => clear (clear s i pX) i pZ) s (iota 0 n) is Some (u, _) then mkseq (nth pI u) n
  else identity n.

(* Block by block X, or else Z, or else Y, unless that would measure a logical. *)
Fixpoint safe_word (indices : seq nat) (xs zs : coset) : word :=
  if indices is i :: rest then
    let a := head pI [seq a <- [:: pX; pZ; pY] | isSome (restrict xs i a) && isSome (restrict zs i a)] in
    a :: safe_word rest (restrict xs i a) (restrict zs i a)
  else [::].

Definition plan_pair (c : code) : word * word :=
  let own := ((logical_x c).2, (logical_z c).2) in
  if count id (clashes own.1 own.2) == 1 then own
  else
    let w := safe_word (iota 0 (blocks c)) (fiber_coset c pX) (fiber_coset c pZ) in
    let member o a := smallest (blocks c) (branch_coset c w (pred1 o) a) in
    if transport_of c w is Some (o, _, _) then (member o pX, member o pZ) else own.
Definition plan (c : code) (t : task) : pattern :=
  grown c (if t is Measure a then ((logical c a).2, None)
           else let: (x, z) := plan_pair c in pair_pattern (find id (clashes x z)) x z).

(* [minimal tt] is the pattern of that policy, which is sought only if the plan does not survive. *)
Definition greedy (c : code) (t : task) flags (minimal : unit -> option pattern) : option pattern :=
  if surviving c t flags (plan c t) is Some p then Some p
  else omap (fun p => less_refused flags (grown c p)) (minimal tt).
