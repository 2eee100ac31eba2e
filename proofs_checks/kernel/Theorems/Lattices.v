(* The lift, compiled lattices and their phases. Definitions: Model/Lattice.v and Model/Coordinates.v.
   A layout t is any row of one-qubit blocks, each of which may itself be a compiled module, to any depth. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix rat.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Import Lemmas.Graph Lemmas.Points Lemmas.Lift Lemmas.Phase Lemmas.Basis Lemmas.Layout.
From GraphGKP Require Import Lemmas.Compilation Lemmas.Syndromes.
Local Open Scope ring_scope.

Section OneLattice.
Variables (R : realFieldType) (N : nat) (J M : 'M[R]_N) (B : basis).

(* In any number of modes, det A = (det M)^2. *)
Theorem gram_determinant : symplectic_form J -> \det (M *m J *m M^T) = \det M ^+ 2.
Proof. by move=> ok; apply: gram_det. Qed.

(* By the Weyl relation, the ordered product of powers of the signed generators is D(M^T a), with the phase
   a^T A_lower a plus their signs. *)
Theorem product_phase_of_generators : symplectic_form J -> has_gram J M B -> forall a : coordinates,
  foldl (weyl J) (0, 0) [seq (of_Z (a i) *: row i M, of_Z (a i) * (row_sign B i)%:R) | i : 'I_N <- enum 'I_N]
  = (point M a, of_Z (phase_exponent B a)).
Proof. exact: ordered_product. Qed.

(* That phase obeys the refinement law, and is the only one that does so with the given signs on the rows. *)
Theorem phase_refinement : symplectic_form J -> has_gram J M B -> \det M != 0 ->
  let has_signs S := phase_sector J (generated M) S /\ forall i : 'I_N, S (row i M) (row_sign B i)%:R in
  has_signs (basis_phase M B) /\ forall S, has_signs S -> forall x s, S x s <-> basis_phase M B x s.
Proof. exact: lattice_phases. Qed.

(* The pure error (M J)^-1 s has the syndrome s, and the displacements with that syndrome modulo 1 are it plus the dual. *)
Theorem pure_error_has_its_syndrome (s : 'cV[R]_N) : symplectic_form J -> \det M != 0 ->
  let eta := (invmx (M *m J) *m s)^T in
  (forall i, sp J (row i M) eta = s i 0) /\
  forall x, (forall i, integer (sp J (row i M) x - s i 0)) <-> dual J (generated M) (x - eta).
Proof. exact: pure_error. Qed.
End OneLattice.

Section OnALayout.
Variables (R : realFieldType) (t : layout R).
Hypothesis blocks_ok : well_formed t.
Notation P := (register_of t).
Notation n := (qubits P).
Notation L_loc := (lattice P).
Notation Phi := (lift P).
Notation "<< x , y >>" := (sp (form P) x y).
Notation perp := (dual (form P)).
Let facts := layout_geometric blocks_ok.

(* ---- The lift ---- *)

(* 2 <Phi(u), Phi(v)> = [u, v] modulo 2. *)
Theorem lift_keeps_pairing u v : size u = n -> size v = n -> 2%:R * << Phi u, Phi v >> == (pairing u v)%:R mod2.
Proof. exact: (lift_pairing facts). Qed.

(* A vector is in the dual of the product lattice exactly when it is Phi(u), modulo that lattice, for one and only one
   word u. *)
Theorem lift_is_faithful x : perp L_loc x <-> exists! u, size u = n /\ L_loc (x - Phi u).
Proof. exact: (dual_classes facts). Qed.

(* The carry Phi(u) + Phi(v) - Phi(u + v) is a lattice point, and so is Phi(u) - Phi(v) - Phi(u + v). *)
Theorem carry_is_lattice_point u v : size u = n -> size v = n ->
  L_loc (Phi u + Phi v - Phi (add u v)) /\ L_loc (Phi u - Phi v - Phi (add u v)).
Proof. exact: (carry_points facts). Qed.

(* On oriented blocks, and at any depth on modules with positive logicals once they are oriented too, the Weyl phase of
   Phi(u) and Phi(v) with that of their carry is the Pauli cocycle. *)
Theorem carry_intertwining u v : oriented t -> size u = n -> size v = n -> carry_identity P u v.
Proof. by move/(layout_phased blocks_ok)/intertwining; apply. Qed.

(* Every basis of the lattice of n blocks or modules has |det M| = 2^n. *)
Theorem product_determinant : has_determinant L_loc (2%:R ^+ n).
Proof. exact: (lattice_det facts). Qed.

(* ---- A code of k qubits compiled on the layout ---- *)

Section Compiled.
Variable c : code.
Hypothesis code_ok : fits c t.
Notation Q := (check_space c).
Notation L_G := (compiled P Q).

(* L_G is the pullback of Q: each of its points is a point of the product lattice plus Phi(s) for exactly one s in Q,
   so the index is 2^(n-k). *)
Theorem compiled_decomposition x : L_G x <-> exists! s, s \in Q /\ L_loc (x - Phi s).
Proof. exact: (code_decomposition facts code_ok.1 code_ok.2). Qed.

(* The product lattice and the lifts of the n - k checks already generate L_G. *)
Theorem compiled_generators x : L_G x <-> compiled P (check_labels c) x.
Proof. exact: (code_generators facts code_ok.1 code_ok.2). Qed.

(* L_G has a basis, and each of its bases has |det M_G| = 2^k. *)
Theorem compiled_determinant : has_determinant L_G (2%:R ^+ logical_qubits c).
Proof. exact: (code_det facts code_ok.1 code_ok.2). Qed.

(* The dual of L_G is 4^k distinct cosets of it, one for each lifted logical label. *)
Theorem compiled_logical_quotient x : perp L_G x <-> exists! a, size a = logical_qubits c /\ L_G (x - Phi (logical_of c a).2).
Proof. exact: (code_dual facts code_ok.1 code_ok.2). Qed.

(* Branch compilation: u + v is a compatible check exactly when Phi(u) and Phi(v) give the same coset of the branch's
   lattice. *)
Theorem branch_compilation w free u v : size u = n -> size v = n ->
  let L_Gb := compiled P (branch_fiber c w free pI) in
  add u v \in branch_fiber c w free pI <-> forall x, L_Gb (x - Phi u) <-> L_Gb (x - Phi v).
Proof. exact: (branch_equivalence _ _ facts code_ok.1 code_ok.2). Qed.

(* So a branch's fiber is exactly the words that lift into the coset of any one of its members. *)
Theorem branch_fiber_is_lattice_coset w free a q u : q \in branch_fiber c w free a -> size u = n ->
  u \in branch_fiber c w free a <-> compiled P (branch_fiber c w free pI) (Phi u - Phi q).
Proof. exact: (branch_fiber_lift facts code_ok.1 code_ok.2). Qed.

(* Signed compilation: on oriented blocks, the closed formula is a phase sector of L_G that extends the local phases
   and the checks' signs, and it is the only one. *)
Theorem signed_compilation : oriented t ->
  let extends S := [/\ phase_sector (form P) L_G S, forall x s, phase P x s -> S x s
                     & forall s, s \in Q -> S (Phi s) (sign c s)%:R] in
  extends (compiled_phase P c) /\ forall S, extends S -> forall x s, S x s <-> compiled_phase P c x s.
Proof. by move=> ori; apply: signed_extension. Qed.

(* Any two points of L_G have an integer product, so its stabilizers commute. *)
Theorem compiled_is_integral x y : L_G x -> L_G y -> integer << x, y >>.
Proof. by move/(code_integral facts code_ok.1 code_ok.2); apply. Qed.

(* On oriented physical blocks, the adapter's phase at a point of the product lattice plus Phi(s) is that formula's. *)
Theorem phase_by_coordinates a s : uncoded t -> oriented t -> s \in Q ->
  compiled_phase P c (point (generator t) a + Phi s) (stabilizer_phase (integer_data t) c a s)%:R.
Proof. by move=> bare ori; apply: stabilizer_phase_agrees. Qed.
End Compiled.

(* The adapter's integer data give the product lattice, its Gram matrix, the lift and the carry. *)
Theorem carry_by_coordinates : uncoded t ->
  let: (M, data) := (generator t, integer_data t) in
  [/\ generates M L_loc, has_gram (form P) M data, forall u, 2%:R *: Phi u = point M (twice_lift data u)
    & forall u v, size u = n -> size v = n -> lift_carry P u v = point M (carry data u v)].
Proof. exact: coordinates_agree. Qed.

(* On oriented blocks and at any depth, the stabilizers of a concatenation are the displacements that act on the
   physical blocks as a signed stabilizer of the flat code. *)
Theorem concatenation_is_flat_code : oriented t -> forall x s,
  phase P x s <-> exists2 p, represents t (identity n) p & acts_as (physical t) p x s.
Proof. exact: flat_group. Qed.

(* ---- Fusion of two blocks or modules ---- *)

Notation flips x E :=
  (2%:R * << Phi [:: pX; pX], x >> == (E.1 : bool)%:R mod2 /\ 2%:R * << Phi [:: pZ; pZ], x >> == (E.2 : bool)%:R mod2).
Notation L_Bell := (compiled P parities).

(* The parity map is onto: each lifted sum of dual shifts flips its own parities. *)
Theorem dual_shifts_flip : n = 2%N -> forall E, perp L_loc (Phi (dual_shift E)) /\ flips (Phi (dual_shift E)) E.
Proof. exact: (dual_shift_flips facts). Qed.

(* Its kernel is the Bell lattice, which the two parities generate over the product lattice. *)
Theorem parity_kernel : n = 2%N -> forall x, perp L_loc x -> L_Bell x <-> flips x (false, false).
Proof. exact: (bell_kernel facts). Qed.

(* Fusion partition: for any dual shifts, each logical displacement has one parity action, and lies in the coset of the
   Bell lattice with that label and in no other. *)
Theorem fusion_partition : n = 2%N -> forall gX gZ x,
  perp L_loc gX -> perp L_loc gZ -> flips gX (true, false) -> flips gZ (false, true) -> perp L_loc x ->
  (exists! E, flips x E) /\ forall E, flips x E <-> L_Bell (x - (E.1%:R *: gX + E.2%:R *: gZ)).
Proof. exact: (bell_sectors facts). Qed.

(* The Bell lattice has |det M| = 1. *)
Theorem bell_determinant : n = 2%N -> has_determinant L_Bell 1.
Proof. exact: (bell_det facts). Qed.
End OnALayout.

(* A concatenation of any valid codes of one qubit, to any depth, is well formed and has |det M| = 2. *)
Theorem concatenation_determinant (R : realFieldType) levels (t : layout R) :
  well_formed t -> qubits (register_of t) = 1%N -> all (fun c => valid c && (logical_qubits c == 1%N)) levels ->
  well_formed (concatenation levels t) /\ has_determinant (lattice (register_of (concatenation levels t))) 2%:R.
Proof. exact: concatenation_det. Qed.

(* Orienting any block gives a well-formed, oriented block on the same lattice. *)
Theorem blocks_can_be_oriented (R : realFieldType) (b : block) (J M : 'M[R]_(rank b)) :
  well_formed (Bare b J M) -> well_formed (Bare (orient b) J M) /\ is_oriented (orient b).
Proof. exact: orient_block. Qed.

(* ---- Instances of the hypotheses ---- *)

(* For any number of modes in the order qpqp, J is antisymmetric and has determinant 1. *)
Theorem standard_form_is_symplectic (R : realFieldType) modes : symplectic_form (standard_form R modes).
Proof. exact: standard_form_ok. Qed.

(* The generator of a well-formed block, such as those below, meets the hypotheses of the theorems on one lattice. *)
Example block_is_lattice (R : realFieldType) (b : block) (J M : 'M[R]_(rank b)) : well_formed (Bare b J M) ->
  [/\ symplectic_form J, has_gram J M b & \det M != 0].
Proof. exact: block_lattice. Qed.

Notation is_qubit t := [/\ well_formed t, oriented t & qubits (register_of t) = 1%N].

(* Over any real closed field, the square and the hexagonal block are well formed and oriented. *)
Example named_blocks (R : rcfType) :
  is_qubit (square (Num.sqrt (2%:R : R))) /\ is_qubit (hexagonal (Num.sqrt (Num.sqrt (3%:R : R)))).
Proof. by case: (roots_exist R) => /square_ok + /hexagonal_ok. Qed.

(* So is the rectangular block with the rows (2, 0) and (0, 1), over the rationals. *)
Example rational_block : is_qubit (one_mode (matrix2x2 (2%:R : rat) 0 0 1)).
Proof. exact: rectangle_ok. Qed.

(* The cube fits seven of any such blocks. *)
Example cube_on_blocks (R : realFieldType) (t : layout R) : is_qubit t ->
  [/\ well_formed (copies 7 t), oriented (copies 7 t) & fits (graph_code cube) (copies 7 t)].
Proof. exact: (@graph_on_blocks R cube t (edges_progenitor _)). Qed.

(* The cube on seven of those rational blocks meets every hypothesis on a code and its layout. *)
Example cube_on_rational_blocks :
  let t := copies 7 (one_mode (matrix2x2 (2%:R : rat) 0 0 1)) in
  [/\ well_formed t, oriented t, uncoded t & fits (graph_code cube) t].
Proof. exact: rational_cube. Qed.

(* Any concatenation of graph codes on such blocks is again well formed and oriented. *)
Example concatenated_graphs (R : realFieldType) graphs (t : layout R) :
  (forall g, List.In g graphs -> progenitor g) -> is_qubit t -> is_qubit (concatenation (map graph_code graphs) t).
Proof. exact: graph_concatenation. Qed.

(* Two cube modules side by side meet the hypotheses of the fusion theorems. *)
Example two_cubes (R : realFieldType) (t : layout R) : is_qubit t ->
  let m := concatenation [:: graph_code cube] t in well_formed (Beside m m) /\ qubits (register_of (Beside m m)) = 2%N.
Proof. exact: (@two_modules R cube t (edges_progenitor _)). Qed.
