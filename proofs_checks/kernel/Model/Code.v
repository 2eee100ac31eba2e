(* Stabilizer codes of one qubit, and the code of a graph (CODE-1 to CODE-6, SECTOR-1, SECTOR-2). *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli.

Record code := Code {
  blocks : nat; checks : seq signed; pure_errors : seq word; logical_x : signed; logical_z : signed }.
Definition check_labels (c : code) : seq word := map snd (checks c).

(* Word k of one list anticommutes with word k of the other, and commutes with the rest. *)
Fixpoint dual_lists (gs rs : seq word) : bool :=
  match gs, rs with
  | g :: gs', r :: rs' => [&& pairing g r, all (commute g) rs', all (commute r) gs' & dual_lists gs' rs']
  | [::], [::] => true
  | _, _ => false
  end.

(* n - 1 commuting checks, independent because each has its own pure error, and two logicals that
   commute with the checks but not with each other. *)
Definition valid (c : code) : bool :=
  let: (gs, x, z) := (check_labels c, (logical_x c).2, (logical_z c).2) in
  [&& (size gs).+1 == blocks c, all (fun u => size u == blocks c) (x :: z :: gs ++ pure_errors c),
      all (fun u => all (commute u) gs) (x :: z :: gs), pairing x z & dual_lists gs (pure_errors c)].

(* Logical Y is i X Z (CODE-3). *)
Definition logical (c : code) (a : letter) : signed :=
  let: (x, z) := (logical_x c, logical_z c) in
  match a with
  | pI => (false, identity (blocks c))
  | pX => x
  | pZ => z
  | pY => (x.1 (+) z.1 (+) Z.odd ((cocycle x.2 z.2 + 1) / 2), add x.2 z.2)
  end.

(* The check space Q, the signed stabilizer group, and the representatives l_a + Q of logical a. *)
Definition check_space (c : code) : seq word := span (blocks c) (check_labels c).
Definition stabilizers (c : code) : seq signed := group_of (blocks c) (checks c).
Definition fiber (c : code) (a : letter) : seq word := map (add (logical c a).2) (check_space c).

Definition syndrome (c : code) (u : word) : seq bool := [seq pairing g u | g <- check_labels c].
Definition in_normalizer (c : code) (u : word) : bool := all (commute u) (check_labels c).
Definition class_of (c : code) (u : word) : letter := (pairing (logical_z c).2 u, pairing (logical_x c).2 u).

(* The sign of a label of the normalizer (CODE-4): that of its logical times the checks in it. *)
Definition sign (c : code) (u : word) : bool :=
  let l := logical c (class_of c u) in
  (times l (product_of (blocks c) (checks c) [seq pairing r (add l.2 u) | r <- pure_errors c])).1.

(* The sector of an error under a section r, which gives a word for each syndrome. *)
Definition sector_of (c : code) (r : seq bool -> word) (u : word) : seq bool * letter :=
  (syndrome c u, class_of c (add (r (syndrome c u)) u)).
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
  logical_x := code_part (K g 0);
  logical_z := code_part (K g (pivot g)) |}.

(* The paper's examples (CODE-7). *)
Definition triangle := graph_of_edges 2 [:: (0, 1); (0, 2); (1, 2)].
Definition cube := graph_of_edges 7
  [:: (0, 1); (0, 3); (0, 7); (1, 2); (1, 4); (2, 3); (2, 5); (3, 6); (4, 5); (4, 7); (5, 6); (6, 7)].
Definition decorated_pentagon := graph_of_edges 5 [:: (0, 1); (0, 4); (1, 2); (1, 5); (2, 3); (3, 4)].
