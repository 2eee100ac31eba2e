(* GKP lattices as sets of points in phase space, and their compilation (LATTICE-1 to LATTICE-4, COMPILE-1 to
   COMPILE-7, RECUR-1, RECUR-2). R is any ordered field, such as the real numbers. Phases are in units of pi. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum ssrint zmodp matrix ssrZ.
From GraphGKP Require Import Model.Pauli Model.Code Model.Coordinates.
Set Implicit Arguments.
Unset Strict Implicit.
Local Open Scope ring_scope.

Section Numbers.
Context {R : realFieldType}.
Definition of_Z (k : Z) : R := (int_of_Z k)%:~R.
Definition integer (x : R) : Prop := exists k, x = of_Z k.
Definition congruent (x y : R) : Prop := integer ((x - y) / 2%:R).
End Numbers.
Notation "x == y 'mod2'" := (congruent x y) (at level 70, y at next level).

Section PhaseSpace.
Variables (R : realFieldType) (N : nat).
Notation vector := 'rV[R]_N.
Implicit Types (J M : 'M[R]_N) (L : vector -> Prop) (x y : vector).

(* <x, y> = x^T J y. The theorems ask only these two properties of J, so no order of the quadratures is fixed. *)
Definition symplectic_form J : Prop := J^T = - J /\ \det J = 1.
Definition sp J x y : R := (x *m J *m y^T) 0 0.

(* The lattice L(M), its determinant, and its dual. *)
Definition point M (a : coordinates) : vector := (\row_j of_Z (a j)) *m M.
Definition generated M x : Prop := exists a, x = point M a.
Definition generates M L : Prop := forall x, L x <-> generated M x.
Definition has_determinant L (d : R) : Prop := (exists M, generates M L) /\ forall M, generates M L -> `|\det M| = d.
Definition dual J L x : Prop := forall y, L y -> integer (sp J x y).
Definition has_gram J M (B : basis) : Prop := rank B = N /\ M *m J *m M^T = \matrix_(i, j) of_Z (gram B i j).

(* L + span_Z(vectors). *)
Inductive adjoined L (vectors : seq vector) : vector -> Prop :=
| adjoined_base x : L x -> adjoined L vectors x
| adjoined_step x v k : adjoined L vectors x -> v \in vectors -> adjoined L vectors (x + of_Z k *: v).

(* (x, t) stands for exp(i pi t) D(x). These multiply by the Weyl relation. *)
Definition weyl J (p q : vector * R) : vector * R := (p.1 + q.1, p.2 + q.2 - sp J p.1 q.1).

(* [phase x t] says that exp(i pi t) D(x) is a stabilizer. In a phase sector each lattice point has one phase modulo 2,
   and the refinement law holds, so that the stabilizers form a group. *)
Record phase_sector J L (phase : vector -> R -> Prop) : Prop := {
  phase_domain : forall x, L x <-> exists t, phase x t;
  phase_modulo : forall x s t, phase x s -> (phase x t <-> t == s mod2);
  phase_law : forall x y s t, phase x s -> phase y t -> phase (x + y) (s + t - sp J x y) }.
Definition basis_phase M (B : basis) x (t : R) : Prop := exists2 a, x = point M a & t == (lattice_phase B a)%:R mod2.

(* Some GKP qubits: their lattice L_loc, its phases, and the lift Phi. *)
Record register := Register {
  qubits : nat; form : 'M[R]_N; lattice : vector -> Prop; phase : vector -> R -> Prop; lift : word -> vector }.
Definition qubit J L phases (e f : vector) : register :=
  Register 1 J L phases (fun u => (head pI u).1%:R *: e + (head pI u).2%:R *: f).

Variable P : register.

(* x is in the class of u: it is Phi(u) modulo L_loc. *)
Definition in_class (u : word) x : Prop := lattice P (x - lift P u).
Definition lift_carry (u v : word) : vector := lift P u + lift P v - lift P (add u v).

(* The carry identity at u and v, solved for the phase of the carry. *)
Definition carry_identity (u v : word) : Prop :=
  phase P (lift_carry u v)
    (- sp (form P) (lift P u) (lift P v) + sp (form P) (lift P (add u v)) (lift_carry u v) - of_Z (cocycle u v) / 2%:R).

(* L_loc + span_Z {Phi(s)}. For the check space this is L_G, and for the compatible checks a branch's lattice. *)
Definition compiled (checks : seq word) : vector -> Prop := adjoined (lattice P) (map (lift P) checks).

(* phi_G(x0 + Phi(s)) = phi_loc(x0) + sign(s) - <x0, Phi(s)>. *)
Definition compiled_phase (c : code) x (t : R) : Prop :=
  exists x0 t0 s, [/\ phase P x0 t0, s \in check_space c, x = x0 + lift P s
                    & t = t0 + (sign c s)%:R - sp (form P) x0 (lift P s)].

(* A compiled code of one qubit as a block, with E = Phi(l_X) and F = Phi(l_Z), or minus that where it orients the module. *)
Definition module (c : code) : register :=
  qubit (form P) (compiled (check_space c)) (compiled_phase c)
        (lift P (logical_x c).2) ((-1) ^+ is_reversed c *: lift P (logical_z c).2).

(* exp(i pi t) D(x) is a stabilizer times (-1)^s D(Phi(u)), so it acts on the code space as the signed Pauli (s, u). *)
Definition acts_as (p : signed) x (t : R) : Prop := phase P (x - lift P p.2) (t - p.1%:R + sp (form P) x (lift P p.2)).
End PhaseSpace.

Section Layouts.
Variable R : realFieldType.

(* The direct sum. *)
Definition beside M N (P : register R M) (Q : register R N) : register R (M + N) := {|
  qubits := qubits P + qubits Q;
  form := block_mx (form P) 0 0 (form Q);
  lattice x := lattice P (lsubmx x) /\ lattice Q (rsubmx x);
  phase x t := exists s, phase P (lsubmx x) s /\ phase Q (rsubmx x) (t - s);
  lift u := row_mx (lift P (take (qubits P) u)) (lift Q (drop (qubits P) u)) |}.

(* A layout is a block with its form J and generator M, or two layouts side by side, or a code compiled on a layout.
   So the theorems on layouts cover any blocks, of any number of modes, and concatenations of any depth. *)
Inductive layout := Bare (b : block) (J M : 'M[R]_(rank b)) | Beside of layout & layout | Encoded of code & layout.
Arguments Bare : clear implicits.

Fixpoint dimension (t : layout) : nat :=
  match t with Bare b _ _ => rank b | Beside l r => dimension l + dimension r | Encoded _ t => dimension t end.
Fixpoint register_of (t : layout) : register R (dimension t) :=
  match t with
  | Bare b J M =>
    qubit J (generated M) (basis_phase M b) (2%:R^-1 *: point M (twice_e b)) (2%:R^-1 *: point M (twice_f b))
  | Beside l r => beside (register_of l) (register_of r)
  | Encoded c t => module (register_of t) c
  end.
Definition fits (c : code) (t : layout) : Prop := valid c /\ qubits (register_of t) = blocks c.

(* The paper's hypotheses: each block is a GKP lattice of one qubit with its logicals, and each inner code has one qubit
   and fits its blocks. *)
Fixpoint well_formed (t : layout) : Prop :=
  match t with
  | Bare b J M => [/\ symplectic_form J, has_gram J M b, `|\det M| = 2%:R & has_logicals b]
  | Beside l r => well_formed l /\ well_formed r
  | Encoded c t => well_formed t /\ fits c t /\ logical_qubits c = 1%N
  end.

(* Each physical block is oriented, and each code's logical X and Z are positive, as those of a graph are. *)
Fixpoint oriented (t : layout) : bool :=
  match t with
  | Bare b _ _ => is_oriented b
  | Beside l r => oriented l && oriented r
  | Encoded c t => [&& oriented t, ~~ (logical_x c).1 & ~~ (logical_z c).1]
  end.

Fixpoint uncoded (t : layout) : bool :=
  match t with Bare _ _ _ => true | Beside l r => uncoded l && uncoded r | Encoded _ _ => false end.

(* The physical blocks alone: their register, their generator, and their integer data. *)
Fixpoint physical (t : layout) : register R (dimension t) :=
  match t with
  | Bare b J M => register_of (Bare b J M)
  | Beside l r => beside (physical l) (physical r)
  | Encoded _ t => physical t
  end.
Fixpoint generator (t : layout) : 'M[R]_(dimension t) :=
  match t with
  | Bare _ _ M => M
  | Beside l r => block_mx (generator l) 0 0 (generator r)
  | Encoded _ t => generator t
  end.
Fixpoint integer_data (t : layout) : product_code :=
  match t with
  | Bare b _ _ => alone b
  | Beside l r => side_by_side (integer_data l) (integer_data r)
  | Encoded _ t => integer_data t
  end.

(* The flat code. The signed word p of the physical blocks represents the word u of the layout if it comes from u by
   replacing each letter, level by level, with a signed representative of that logical. *)
Fixpoint represents (t : layout) (u : word) (p : signed) : Prop :=
  match t with
  | Bare _ _ _ => p = (false, [:: head pI u])
  | Beside l r => exists p1 p2, [/\ represents l (take (qubits (register_of l)) u) p1,
                                    represents r (drop (qubits (register_of l)) u) p2
                                  & p = (p1.1 (+) p2.1, p1.2 ++ p2.2)]
  | Encoded c t => exists2 v, v \in fiber c (head pI u) & represents t v (p.1 (+) sign c v, p.2)
  end.

(* J for some modes, in the order qpqp. *)
Definition matrix2x2 (a b c d : R) : 'M[R]_2 := \matrix_(i, j) nth 0 (nth [::] [:: [:: a; b]; [:: c; d]] i) j.
Fixpoint standard_form (modes : nat) : 'M[R]_(modes.*2) :=
  if modes is m.+1 then block_mx (matrix2x2 0 1 (-1) 0) 0 0 (standard_form m) else 0.

(* The paper's blocks, where root2 is the root of 2, and root3 the fourth root of 3. *)
Definition one_mode (M : 'M[R]_2) : layout := Bare single_mode (matrix2x2 0 1 (-1) 0) M.
Definition square (root2 : R) : layout := one_mode (matrix2x2 root2 0 0 root2).
Definition hexagonal (root3 : R) : layout := one_mode (matrix2x2 (2%:R / root3) 0 (1 / root3) (root3 ^+ 2 / root3)).

(* A single mode with f negated. It meets the paper's hypotheses, but is not oriented. *)
Definition reversed_mode (M : 'M[R]_2) : layout :=
  Bare (Block single_mode (twice_e single_mode) (fun j => Z.opp (twice_f single_mode j))) (matrix2x2 0 1 (-1) 0) M.

(* n copies side by side, and the concatenation of some codes, outermost first. *)
Definition copies (n : nat) (t : layout) : layout := iter n.-1 (Beside t) t.
Definition concatenation (levels : seq code) (t : layout) : layout :=
  foldr (fun c inner => Encoded c (copies (blocks c) inner)) t levels.
End Layouts.
Arguments Bare {R} b J M.
