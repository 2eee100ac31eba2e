(* Counterexamples to discrete statements of the paper. specs/errata.md gives each with its repair. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Lemmas.Basis Lemmas.Compilation.

(* Whatever its body does, the printed loop never runs for X on the triangle, and ends with no representative
   measured although one survives. *)
Theorem printed_loop_measures_nothing (body : word -> word) rounds :
  let c := graph_code triangle in
  let survives w := branch_fiber c w (fun i => nth pI w i == pI) pX != [::] in
  let final := iter rounds (fun w => if survives w then w else body w) [:: pI; pI] in
  survives final /\ ~~ has (measured final) (fiber c pX).
Proof. by cbv zeta; rewrite iter_fix. Qed.

(* On the decorated pentagon, a pair with X and Z on its output has a byproduct although every parity is 0. *)
Theorem parities_miss_a_byproduct :
  let c := graph_code decorated_pentagon in
  let: (x, z, w) := ([:: pI; pI; pI; pZ; pX], [:: pY; pX; pY; pZ; pZ], [:: pY; pX; pY; pZ; pI]) in
  [&& (x, z) \in teleportation_pairs c 4, compatible w (pred1 4) x, compatible w (pred1 4) z,
      ~~ outcome_parity w (nseq 5 false) z & signed_bit w (nseq 5 false) (identity 5) (sign c z, z)].
Proof. by vm_compute. Qed.

(* On the decorated pentagon, two pairs that one word measures differ by a check, so an error that flips that check has
   a different frame under each. *)
Theorem frame_depends_on_the_pair :
  let c := graph_code decorated_pentagon in
  let: (w, x, x') := ([:: pZ; pZ; pI; pX; pX], [:: pI; pZ; pX; pI; pX], [:: pZ; pZ; pX; pI; pI]) in
  let error := single 5 0 pX in
  [&& x \in branch_fiber c w (pred1 2) pX, x' \in branch_fiber c w (pred1 2) pX, measured w (add x x'),
      has (fun z => ((x, z) \in teleportation_pairs c 2) && ((x', z) \in teleportation_pairs c 2))
          (branch_fiber c w (pred1 2) pZ)
    & pairing x error != pairing x' error].
Proof. by vm_compute. Qed.

Local Open Scope ring_scope.

(* On a block that meets the paper's hypotheses, the carry identity holds exactly when the block is oriented. *)
Theorem carry_identity_needs_orientation (R : realFieldType) (b : block) (J M : 'M[R]_(rank b)) :
  well_formed (Bare b J M) ->
  (forall a a', carry_identity (register_of (Bare b J M)) [:: a] [:: a']) <-> is_oriented b.
Proof. exact: Lemmas.Basis.block_carry. Qed.

(* A module with 2 <E, F> = -1 modulo 4, used as a block with its printed logicals, breaks the carry identity at X and
   Z. *)
Theorem printed_module_breaks_carry (R : realFieldType) (t : layout R) c :
  well_formed t -> oriented t -> fits c t -> logical_qubits c = 1%N -> is_reversed c ->
  let P := register_of t in
  let printed := qubit (form P) (compiled P (check_space c)) (compiled_phase P c) in
  ~ carry_identity (printed (lift P (logical_x c).2) (lift P (logical_z c).2)) [:: pX] [:: pZ].
Proof. exact: Lemmas.Compilation.printed_module_fails. Qed.

(* The triangle, the cube and the decorated pentagon are such modules. *)
Example worked_modules_are_reversed : all (fun g => is_reversed (graph_code g)) [:: triangle; cube; decorated_pentagon].
Proof. by vm_compute. Qed.

(* The cube on square or other single-mode blocks, with f negated on the first, meets the paper's hypotheses, yet no
   phase sector of L_G gives the checks their signs. *)
Theorem signed_compilation_needs_orientation (R : realFieldType) (M : 'M[R]_2) : well_formed (one_mode M) ->
  let: (t, c) := (Beside (reversed_mode M) (copies 6 (one_mode M)), graph_code cube) in
  [/\ well_formed t, fits c t
    & forall S, phase_sector (form (register_of t)) (compiled (register_of t) (check_space c)) S ->
      ~ forall s, s \in check_space c -> S (lift (register_of t) s) (sign c s)%:R].
Proof. exact: Lemmas.Compilation.reversed_cube_fails. Qed.
