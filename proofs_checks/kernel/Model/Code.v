(* Stabilizer codes of any number of qubits, and the code of a graph (CODE-1 to CODE-6, CODE-13, SECTOR-1, SECTOR-2). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli.

(* Each qubit has a logical X and a logical Z. *)
Record code := Code { blocks : nat; checks : seq signed; pure_errors : seq word; logicals : seq (signed * signed) }.
Definition logical_qubits (c : code) : nat := size (logicals c).
Definition pair_labels (pairs : seq (signed * signed)) : seq word := flatten [seq [:: p.1.2; p.2.2] | p <- pairs].
Definition partner_labels (pairs : seq (signed * signed)) : seq word := flatten [seq [:: p.2.2; p.1.2] | p <- pairs].
Definition check_labels (c : code) : seq word := map snd (checks c).

(* Word k of one list anticommutes with word k of the other, and commutes with the rest. *)
Fixpoint dual_lists (gs rs : seq word) : bool :=
  match gs, rs with
  | g :: gs', r :: rs' => [&& pairing g r, all (commute g) rs', all (commute r) gs' & dual_lists gs' rs']
  | [::], [::] => true
  | _, _ => false
  end.

(* n - k commuting checks, independent because each has its own pure error. The logicals of the k qubits commute with the
   checks, and each anticommutes with its partner alone. *)
Definition valid (c : code) : bool :=
  let: (gs, ls, k) := (check_labels c, pair_labels (logicals c), logical_qubits c) in
  [&& (0 < k) && (k + size gs == blocks c), all (fun u => size u == blocks c) (ls ++ gs ++ pure_errors c),
      all (fun u => all (commute u) gs) (ls ++ gs), dual_lists ls (partner_labels (logicals c)) & dual_lists gs (pure_errors c)].

(* A qubit's logical Y is i X Z (CODE-3). A logical label has a letter for each qubit, and its logical is their product. *)
Definition pair_logical (n : nat) (x z : signed) (a : letter) : signed :=
  match a with
  | pI => (false, identity n)
  | pX => x
  | pZ => z
  | pY => (x.1 (+) z.1 (+) Z.odd ((cocycle x.2 z.2 + 1) / 2), add x.2 z.2)
  end.
Fixpoint logical_product (n : nat) (pairs : seq (signed * signed)) (label : word) : signed :=
  if (pairs, label) is (p :: others, a :: rest) then times (pair_logical n p.1 p.2 a) (logical_product n others rest)
  else (false, identity n).
Definition logical_of (c : code) : word -> signed := logical_product (blocks c) (logicals c).

(* The check space Q, the signed stabilizer group, and the representatives l_a + Q of the logical label a. *)
Definition check_space (c : code) : seq word := span (blocks c) (check_labels c).
Definition stabilizers (c : code) : seq signed := group_of (blocks c) (checks c).
Definition fiber_of (c : code) (a : word) : seq word := map (add (logical_of c a).2) (check_space c).

Definition syndrome (c : code) (u : word) : seq bool := [seq pairing g u | g <- check_labels c].
Definition in_normalizer (c : code) (u : word) : bool := all (commute u) (check_labels c).
Definition label_of (c : code) (u : word) : word := [seq (pairing p.2.2 u, pairing p.1.2 u) | p : signed * signed <- logicals c].

(* The labels other than I, and all their representatives. *)
Definition acting_labels (c : code) : seq word := [seq a <- errors (logical_qubits c) | a != identity (logical_qubits c)].
Definition logical_words (c : code) : seq word := flatten (map (fiber_of c) (acting_labels c)).

(* The same for the first qubit, with I on any others. A task of one part is one on the first qubit of some basis. *)
Definition logical_x (c : code) : signed := (head ((false, [::]), (false, [::])) (logicals c)).1.
Definition logical_z (c : code) : signed := (head ((false, [::]), (false, [::])) (logicals c)).2.
Definition logical (c : code) : letter -> signed := pair_logical (blocks c) (logical_x c) (logical_z c).
Definition fiber (c : code) (a : letter) : seq word := map (add (logical c a).2) (check_space c).

(* The sign of a label of the normalizer (CODE-4): that of its logical times the checks in it. *)
Definition sign (c : code) (u : word) : bool :=
  let l := logical_of c (label_of c u) in
  (times l (product_of (blocks c) (checks c) [seq pairing r (add l.2 u) | r <- pure_errors c])).1.

(* The sector of an error under a section r, which gives a word for each syndrome. *)
Definition sector_of (c : code) (r : seq bool -> word) (u : word) : seq bool * word :=
  (syndrome c u, label_of c (add (r (syndrome c u)) u)).
Definition linear_section (c : code) : seq bool -> word := sum_of (blocks c) (pure_errors c).

(* A progenitor graph. Vertex 0 is the input, and vertices 1 to [order] are the blocks. *)
Record graph := Graph { order : nat; adjacent : nat -> nat -> bool }.
Definition neighbours (g : graph) : seq nat := filter (adjacent g 0) (iota 1 (order g)).
Definition progenitor (g : graph) : Prop :=
  [/\ forall v w, adjacent g v w = adjacent g w v, forall v, adjacent g v v = false & neighbours g != [::]].
Definition graph_of_edges (n : nat) (edges : seq (nat * nat)) : graph :=
  Graph n (fun v w => (v != w) && (((v, w) \in edges) || ((w, v) \in edges))).

(* K_v is X on v and Z on its neighbours. They generate the graph state's signed group. *)
Definition K (g : graph) (v : nat) : signed := (false, mkseq (fun w => (w == v, adjacent g v w)) (order g).+1).
Definition graph_group (g : graph) : seq signed := group_of (order g).+1 (mkseq (K g) (order g).+1).

(* The checks, pure errors and logicals of CODE-2, CODE-3 and CODE-5. *)
Definition code_part (p : signed) : signed := (p.1, behead p.2).
Definition pivot (g : graph) : nat := head 0 (neighbours g).
Definition check_vertices (g : graph) : seq nat :=
  [seq v <- iota 1 (order g) | ~~ adjacent g 0 v] ++ behead (neighbours g).
Definition vertex_check (g : graph) (v : nat) : signed :=
  if adjacent g 0 v then times (K g (pivot g)) (K g v) else K g v.
Definition graph_code (g : graph) : code := {|
  blocks := order g;
  checks := [seq code_part (vertex_check g v) | v <- check_vertices g];
  pure_errors := [seq single (order g) v.-1 pZ | v <- check_vertices g];
  logicals := [:: (code_part (K g 0), code_part (K g (pivot g)))] |}.

(* The paper's examples (CODE-7). *)
Definition triangle := graph_of_edges 2 [:: (0, 1); (0, 2); (1, 2)].
Definition cube := graph_of_edges 7
  [:: (0, 1); (0, 3); (0, 7); (1, 2); (1, 4); (2, 3); (2, 5); (3, 6); (4, 5); (4, 7); (5, 6); (6, 7)].
Definition decorated_pentagon := graph_of_edges 5 [:: (0, 1); (0, 4); (1, 2); (1, 5); (2, 3); (3, 4)].
