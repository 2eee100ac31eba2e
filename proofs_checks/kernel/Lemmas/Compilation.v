(* The theorems of Lemmas/Lift.v and Lemmas/Phase.v on layouts, their instances, and the counterexamples. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From mathcomp Require Import rat.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Graph Lemmas.Points Lemmas.Lift Lemmas.Phase Lemmas.Basis.
From GraphGKP Require Import Lemmas.Layout.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

Section Layouts.
Variable R : realFieldType.
Implicit Type t : layout R.

Lemma lattice_phases N (J M : 'M[R]_N) B : symplectic_form J -> has_gram J M B -> \det M != 0 ->
  let has_signs S := phase_sector J (generated M) S /\ forall i : 'I_N, S (row i M) (row_sign B i)%:R in
  has_signs (basis_phase M B) /\ forall S, has_signs S -> forall x s, S x s <-> basis_phase M B x s.
Proof.
move=> ok given full; split=> [|S [sec rows]]; last exact: (sector_of_rows ok given _ sec rows).
by split; [apply: basis_sector | apply: basis_rows given].
Qed.
Lemma block_lattice (b : block) (J M : 'M[R]_(rank b)) : well_formed (Bare b J M) ->
  [/\ symplectic_form J, has_gram J M b & \det M != 0].
Proof. by case=> ? ? two _; split; rewrite // -normr_eq0 two pnatr_eq0. Qed.
Lemma carry_points N (P : register R N) u v : geometric P -> size u = qubits P -> size v = qubits P ->
  lattice P (lift_carry P u v) /\ lattice P (lift P u - lift P v - lift P (add u v)).
Proof. by move=> geo su sv; split; [apply: carry_member | apply: class_sub (class_lift geo u) (class_lift geo v)]. Qed.
Lemma branch_equivalence N (P : register R N) c w free u v : geometric P -> valid c -> qubits P = blocks c ->
  size u = qubits P -> size v = qubits P ->
  let LB := compiled P (branch_fiber c w free pI) in
  add u v \in branch_fiber c w free pI <-> forall x, LB (x - lift P u) <-> LB (x - lift P v).
Proof.
move=> geo cv fit su sv LB; have sub : subspace (qubits P) (branch_fiber c w free pI) by rewrite fit;
  apply: branch_subspace.
have G := pullback_subgroup geo sub; have E x := compiledP geo x sub.
apply: iff_trans (branch_cosets geo cv fit w free su sv) _; rewrite /LB.
split=> [/E uv x|H]; last by apply/H/E; rewrite subrr; apply: member0 G.
by rewrite !E; split=> Lx; [apply: (member_as (memberD G Lx uv)) | apply: (member_as (memberB G Lx uv))]; entrywise.
Qed.
Lemma signed_extension t c : well_formed t -> oriented t -> fits c t ->
  extension (register_of t) c (compiled_phase (register_of t) c)
  /\ forall S, extension (register_of t) c S -> forall x s, S x s <-> compiled_phase (register_of t) c x s.
Proof.
move=> wf ori [cv fit]; have geo := layout_geometric wf; have pha := layout_phased wf ori.
by split; [apply: compiled_extension | apply: extension_unique].
Qed.
Lemma concatenation_det levels t : well_formed t -> qubits (register_of t) = 1%N -> all (fun c => valid c && (logical_qubits c == 1%N)) levels ->
  well_formed (concatenation levels t) /\ has_determinant (lattice (register_of (concatenation levels t))) 2%:R.
Proof.
move=> wf one cv; suff [W Q] : well_formed (concatenation levels t) /\ qubits (register_of (concatenation levels t))
  = 1%N.
  by split=> //; have := lattice_det (layout_geometric W); rewrite Q.
elim: levels cv => //= c levels IH /andP[/andP[cv /eqP k1] /IH[W Q]]; rewrite /fits /copies -(valid_total cv) k1 /=.
move: (concatenation levels t) W Q => inner W Q; elim: (size _) => [|k [[Wk [[_ Qk] _]] _]] //=.
by rewrite Q Qk.
Qed.

Lemma coordinates_agree t : well_formed t -> uncoded t ->
  let: (P, M, data) := (register_of t, generator t, integer_data t) in
  [/\ generates M (lattice P), has_gram (form P) M data, forall u, 2%:R *: lift P u = point M (twice_lift data u)
    & forall u v, size u = qubits P -> size v = qubits P -> lift_carry P u v = point M (carry data u v)].
Proof. by move=> wf /uncodedE<-; case: (data_lattice wf); split=> //; [apply: data_lift | apply: data_carry]. Qed.
Lemma stabilizer_phase_agrees t c a s : well_formed t -> uncoded t -> oriented t -> fits c t -> s \in check_space c ->
  compiled_phase (register_of t) c (point (generator t) a + lift (register_of t) s)
    (stabilizer_phase (integer_data t) c a s)%:R.
Proof. by move=> wf /uncodedE + ori; rewrite /fits => <- [cv fit]; apply: data_stabilizer. Qed.

Lemma graph_on_blocks g t : progenitor g -> good_qubit t ->
  let row := copies (order g) t in [/\ well_formed row, oriented row & fits (graph_code g) row].
Proof.
move=> /graph_code_valid cv /(copies_ok (size (check_labels (graph_code g)))).
by rewrite -add1n (valid_total cv) => -[].
Qed.
Lemma graph_concatenation gs t : (forall g, List.In g gs -> progenitor g) -> good_qubit t ->
  good_qubit (concatenation (map graph_code gs) t).
Proof.
move=> ok /concatenation_ok; apply; elim: gs ok => // g gs IH ok; cbn [map all].
by rewrite graph_code_valid ?IH // => [h ?|]; apply: ok; [right | left].
Qed.
Lemma two_modules g t : progenitor g -> good_qubit t ->
  let m := concatenation [:: graph_code g] t in well_formed (Beside m m) /\ qubits (register_of (Beside m m)) = 2%N.
Proof. by move=> ok /(graph_on_blocks ok)[]. Qed.

Lemma printed_module_fails t c : well_formed t -> oriented t -> fits c t -> logical_qubits c = 1%N -> is_reversed c ->
  let P := register_of t in
  ~ carry_identity (qubit (form P) (compiled P (check_space c)) (compiled_phase P c) (lift P (logical_x c).2)
    (lift P (logical_z c).2))
                   [:: pX] [:: pZ].
Proof.
move=> wf ori [cv fit] one turned P; have geo : geometric P := layout_geometric wf; have pha : phased P :=
  layout_phased wf ori.
move/(qubit_turn (form_ok geo) (lattice_subgroup (module_geometric geo cv fit one)) (compiled_sector geo pha cv fit)).
have := module_product pha cv fit; rewrite turned scaleN1r spNr; move: (sp _ _ _) => r ? ?.
by apply: (@half_not_integer R); equals (- ((- r - 2%:R^-1) / 2%:R) - (r - 2%:R^-1) / 2%:R).
Qed.

(* The checks h1 and h5 of the cube have no carry, so the refinement law fixes the sign of their product. *)
Lemma reversed_cube_fails (M : 'M[R]_2) : well_formed (one_mode M) ->
  let: (t, c) := (Beside (reversed_mode M) (copies 6 (one_mode M)), graph_code cube) in
  [/\ well_formed t, fits c t & forall S, phase_sector (form (register_of t))
    (compiled (register_of t) (check_space c)) S ->
                                 ~ forall s, s \in check_space c -> S (lift (register_of t) s) (sign c s)%:R].
Proof.
move=> mode; have good : good_qubit (one_mode M) by [].
set t := Beside _ _; set c := graph_code cube.
have wf : well_formed t by split; [case: good => -[] | case: (copies_ok 5 good)].
have cv : valid c by apply/graph_code_valid/edges_progenitor.
have fit : qubits (register_of t) = blocks c by [].
split; [exact: wf | by split | move=> S sec signs].
have [_ given twice carries] := coordinates_agree wf isT.
pose s : word := [:: pZ; pX; pZ; pI; pZ; pI; pI]; pose s' : word := [:: pX; pI; pX; pZ; pI; pZ; pI].
have [sQ s'Q] : s \in check_space c /\ s' \in check_space c by split; apply: span_mem (valid_sized cv) _; vm_compute.
have sum : lift (register_of t) (add s s') = lift (register_of t) s + lift (register_of t) s'.
  apply/esym/subr0_eq; rewrite -[LHS]/(lift_carry _ s s') (carries s s' erefl erefl) -twice.
  by rewrite -[overlap s s']/(identity (qubits (register_of t))) (lift_identity (layout_geometric wf)) scaler0.
have := signs _ (check_add cv sQ s'Q); rewrite sum => /(phase_unique sec (phase_law sec (signs _ sQ) (signs _ s'Q))).
have := sp_points given (twice_lift (integer_data t) s) (twice_lift (integer_data t) s'); rewrite -!twice spZl spZr.
move: (sp _ _ _) => p; rewrite (_ : gram_product _ _ _ = Z0); last by lazy.
have [-> -> ->] : [/\ sign c s = false, sign c s' = false & sign c (add s s') = true] by vm_compute.
rewrite of_Z0 => /eqP; rewrite !mulf_eq0 pnatr_eq0 /= => /eqP-> ?.
by apply: (@half_not_integer R); equals ((1%:R - (0%:R + 0%:R - 0)) / 2%:R).
Qed.
End Layouts.

Lemma rectangle_ok : good_qubit (one_mode (matrix2x2 (2%:R : rat) 0 0 1)).
Proof. by split=> //; apply: one_mode_ok; ring. Qed.
Lemma rational_cube :
  let t := copies 7 (one_mode (matrix2x2 (2%:R : rat) 0 0 1)) in
  [/\ well_formed t, oriented t, uncoded t & fits (graph_code cube) t].
Proof. by case: (@graph_on_blocks _ cube _ (edges_progenitor _) rectangle_ok). Qed.
Lemma roots_exist (R : rcfType) : Num.sqrt (2%:R : R) ^+ 2 = 2%:R /\ Num.sqrt (Num.sqrt (3%:R : R)) ^+ 4 = 3%:R.
Proof. by rewrite (exprM _ 2 2) !sqr_sqrtr ?sqrtr_ge0 ?ler0n. Qed.
