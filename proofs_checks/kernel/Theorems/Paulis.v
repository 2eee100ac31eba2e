(* Paulis and graph codes, for every number of blocks and every graph.
   Definitions: Model/Pauli.v, Model/Matrices.v and Model/Code.v.
   A =2 B says that two matrices have the same entries. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Matrices Model.Code.
From GraphGKP Require Lemmas.Pauli Lemmas.Matrices Lemmas.Code Lemmas.Graph.

(* The product of the tensor-product matrices P(u) and P(v) is i^w(u, v) P(u + v), with the printed w. *)
Theorem pauli_product n u v : size u = n -> size v = n ->
  product n (pauli_matrix u) (pauli_matrix v) =2 scaled (i_to (product_phase u v)) (pauli_matrix (add u v)).
Proof. exact: Lemmas.Matrices.matrix_product. Qed.

(* The matrices P(u) and P(v) commute exactly when [u, v] = 0. *)
Theorem pauli_commutation n u v : size u = n -> size v = n ->
  product n (pauli_matrix u) (pauli_matrix v) =2 product n (pauli_matrix v) (pauli_matrix u) <-> commute u v.
Proof. exact: Lemmas.Matrices.matrices_commute. Qed.

(* X times Z is -iY, and the matrix of Y has -i above its diagonal. *)
Example x_times_z : product_phase [:: pX] [:: pZ] = 3%Z /\ pauli_matrix [:: pY] [:: false] [:: true] = Complex 0 (-1).
Proof. by []. Qed.

(* w(u, v) + w(u + v, t) = w(v, t) + w(u, v + t) modulo 4. *)
Theorem cocycle_law u v t : ((cocycle u v + cocycle (add u v) t) mod 4 = (cocycle v t + cocycle u (add v t)) mod 4)%Z.
Proof. exact: Lemmas.Pauli.cocycle_law. Qed.

(* The matrices of commuting signed Paulis multiply with the sign s + t + w/2. *)
Theorem signed_tableau_rule n p q : size p.2 = n -> size q.2 = n -> commute p.2 q.2 ->
  product n (signed_matrix p) (signed_matrix q) =2 signed_matrix (times p q).
Proof. exact: Lemmas.Matrices.signed_product. Qed.

(* XX and ZZ commute, and their product is -YY. *)
Example xx_times_zz :
  commute [:: pX; pX] [:: pZ; pZ] /\ times (false, [:: pX; pX]) (false, [:: pZ; pZ]) = (true, [:: pY; pY]).
Proof. by []. Qed.

(* As matrices, a code's signed logical Y is i times its X times its Z. *)
Theorem logical_y_is_ixz c : valid c ->
  signed_matrix (logical c pY)
  =2 scaled (i_to 1) (product (blocks c) (signed_matrix (logical c pX)) (signed_matrix (logical c pZ))).
Proof. exact: Lemmas.Matrices.logical_third. Qed.

(* For all integers a, b and m, the phase i^(b (2m + a)) with which D(a e + b f) moves a square comb's peak m is the
   entry of i^(ab) X^a Z^b. *)
Theorem comb_phases (a b m : Z) :
  let power A k := if Z.odd k then A else matrix_I in
  i_to (b * (2 * m + a))
  = cmul (i_to (a * b)) (product2 (power matrix_X a) (power matrix_Z b) (Z.odd (m + a)) (Z.odd m)).
Proof. exact: Lemmas.Matrices.comb_entry. Qed.

(* The stabilizers K_v of a graph state generate a commuting group of 2^(n+1) signed Paulis, with one sign a label. *)
Theorem graph_state_group g : progenitor g ->
  let G := graph_group g in
  [/\ uniq (map snd G), size G = 2 ^ (order g).+1
    & forall s t, s \in G -> t \in G -> commute s.2 t.2 /\ times s t \in G].
Proof. exact: Lemmas.Graph.graph_groupP. Qed.

(* Every graph whose input has a neighbour gives n - 1 independent commuting checks, and logicals X and Z that commute
   with them but not with each other. *)
Theorem graph_code_is_valid g : progenitor g -> valid (graph_code g).
Proof. exact: Lemmas.Graph.graph_code_valid. Qed.

(* The graph state's stabilizers with the letter a on the input are exactly l_a + Q, with the signs that the code
   gives them, or minus those for Y. *)
Theorem input_fibers g : progenitor g -> forall a s u,
  (s, a :: u) \in graph_group g <-> u \in fiber (graph_code g) a /\ s = sign (graph_code g) u (+) (a == pY).
Proof. exact: Lemmas.Graph.graph_fibers. Qed.

(* The triangle, the cube and the decorated pentagon are progenitor graphs, so their codes are valid. *)
Example worked_graphs : [/\ progenitor triangle, progenitor cube & progenitor decorated_pentagon].
Proof. by split; apply: Lemmas.Graph.edges_progenitor. Qed.

(* The checks XXXX and ZZZZ leave two qubits, whose logicals and pure errors make a valid code. *)
Example iceberg_is_valid :
  let plus (u : word) := (false, u) in
  valid (Code 4 [:: plus (nseq 4 pX); plus (nseq 4 pZ)] [:: [:: pI; pI; pI; pZ]; [:: pX; pI; pI; pI]]
           [:: (plus [:: pX; pX; pI; pI], plus [:: pI; pZ; pI; pZ]); (plus [:: pX; pI; pX; pI], plus [:: pI; pI; pZ; pZ])]).
Proof. by []. Qed.

(* The check space of k qubits has 2^(n-k) words. *)
Theorem check_space_size c : valid c -> uniq (check_space c) /\ size (check_space c) = 2 ^ (blocks c - logical_qubits c).
Proof. exact: Lemmas.Code.check_space_size. Qed.

(* Members of two fibers commute or anticommute as the two logical labels do. *)
Theorem fibers_pair_as_logicals c : valid c -> forall a b u v, size b = logical_qubits c ->
  u \in fiber_of c a -> v \in fiber_of c b -> pairing u v = pairing a b.
Proof. exact: Lemmas.Code.fibers_of_pairing. Qed.

(* The 4^k fibers are the words that commute with every check, sorted by their label. *)
Theorem fibers_are_normalizer c : valid c -> forall a u, size a = logical_qubits c ->
  u \in fiber_of c a <-> [/\ size u = blocks c, in_normalizer c u & label_of c u = a].
Proof. exact: Lemmas.Code.fiber_ofP. Qed.

(* A logical of the first qubit is that of the label with I on the others, and so is its fiber. *)
Theorem first_qubit_is_a_case c : valid c -> forall a, let label := a :: identity (logical_qubits c).-1 in
  logical c a = logical_of c label /\ fiber c a = fiber_of c label.
Proof. by move=> ok a; split; [apply: Lemmas.Code.logicalE|apply: Lemmas.Code.fiberE]. Qed.

(* The products of the signed checks are exactly the words of Q, each with the code's sign. *)
Theorem stabilizer_signs c : valid c -> forall b s, (b, s) \in stabilizers c <-> s \in check_space c /\ b = sign c s.
Proof. exact: Lemmas.Code.stabilizerP. Qed.

(* The stabilizers' signs obey sign(s + t) = sign(s) + sign(t) + w(s, t) / 2. *)
Theorem stabilizer_sign_cocycle c : valid c -> forall s t, s \in check_space c -> t \in check_space c ->
  sign c (add s t) = sign c s (+) sign c t (+) Z.odd (cocycle s t / 2).
Proof. exact: Lemmas.Code.sign_cocycle. Qed.
