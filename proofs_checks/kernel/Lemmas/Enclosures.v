(* Interval arithmetic that encloses a class's weight: a walk, as in the exact engine, with its proved tail. *)
From Coq Require Import Reals QArith List Lra Lia Psatz ssreflect ssrbool.
From Interval Require Import Xreal Basic Specific_bigint Specific_ops Float_full Interval.
From GraphGKP Require Import Model.Gaussian Model.Modes Lemmas.Sums Lemmas.Tail Lemmas.Modes.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Module F := SpecificFloat BigIntRadix2.
Module I := FloatIntervalFull F.
Module J := IntervalExt I.

Definition encloses (i : I.type) (x : R) : Prop := contains (I.convert i) (Xreal x).
Definition positive_sign (i : I.type) : bool := if I.sign_strict i is Xgt then true else false.
Lemma positive_signP {i x} : encloses i x -> positive_sign i -> 0 < x.
Proof. by rewrite /positive_sign; case: (I.sign_strict i) (I.sign_strict_correct i) => // H /H []. Qed.

(* Only the choice of what to visit uses this, so nothing is proved of it. *)
Definition floor_of (i : I.type) : Z :=
  if F.toF (I.midpoint i) is Basic.Float s m e then Z.shiftl (if s then Zneg m else Zpos m) e else 0%Z.

Declare Scope enclosure_scope.
Delimit Scope enclosure_scope with I.

Section Precision.
Variable bits : I.precision.
Local Notation "a + b" := (I.add bits a b) : enclosure_scope.
Local Notation "a - b" := (I.sub bits a b) : enclosure_scope.
Local Notation "- a" := (I.neg a) : enclosure_scope.
Local Notation "a * b" := (I.mul bits a b) : enclosure_scope.
Local Notation "a / b" := (I.div bits a b) : enclosure_scope.
Local Notation int := (I.fromZ bits).
Local Notation root := (I.sqrt bits).

Definition of_ratio (q : Q) := (int (Qnum q) / int (Zpos (Qden q)))%I.
Lemma of_ratioP q : encloses (of_ratio q) (Q2R q).
Proof. by apply: J.div_correct; apply: I.fromZ_correct. Qed.

Ltac enclose := repeat lazymatch goal with
  | |- encloses ?i _ => rewrite /encloses
  | H : encloses ?i _ |- contains (I.convert ?i) _ => exact H
  | |- contains (I.convert (I.add _ _ _)) _ => apply J.add_correct
  | |- contains (I.convert (I.sub _ _ _)) _ => apply J.sub_correct
  | |- contains (I.convert (I.mul _ _ _)) _ => apply J.mul_correct
  | |- contains (I.convert (I.div _ _ _)) _ => apply J.div_correct
  | |- contains (I.convert (I.neg _)) _ => apply J.neg_correct
  | |- contains (I.convert (I.abs _)) _ => apply J.abs_correct
  | |- contains (I.convert (I.sqrt _ _)) _ => apply J.sqrt_correct
  | |- contains (I.convert (I.exp _ _)) _ => apply J.exp_correct
  | |- contains (I.convert (I.pi _)) _ => apply I.pi_correct
  | |- contains (I.convert (I.fromZ _ _)) _ => apply I.fromZ_correct
  | |- contains (I.convert (of_ratio _)) _ => apply of_ratioP
  end.

Definition below (a b : I.type) := positive_sign (b - a)%I.
Lemma belowP {a b x y} : below a b -> encloses a x -> encloses b y -> x <= y.
Proof. by move=> + A B => /(positive_signP (J.sub_correct _ _ _ _ _ B A)); lra. Qed.

Definition add_by (r : rule) (a b : I.type) := if r is Exact then (a + b)%I else ((a + b + I.abs (a - b)) / int 2)%I.
Lemma add_byP r a b x y : encloses a x -> encloses b y -> encloses (add_by r a b) (rule_add r x y).
Proof.
move=> A B; case: r; rewrite /add_by /rule_add; first by enclose.
have -> : Rmax x y = (x + y + Rabs (x - y)) / 2 by rewrite /Rmax /Rabs; case: Rle_dec => ?; case: Rcase_abs => ? /=; lra.
by enclose.
Qed.

Definition gauss_of (e : I.type) := I.exp bits (- e / int 2)%I.
Lemma gauss_ofP e x : encloses e x -> encloses (gauss_of e) (gauss x).
Proof. by move=> H; rewrite /gauss_of /gauss; enclose. Qed.

(* One level, of scale d and centre c, under the energy already spent. *)
Definition reached (d c spent : I.type) (k : Z) := let x := (int k + c)%I in (d * (x * x) + spent)%I.
Lemma reachedP {di ci si d c s} k : encloses di d -> encloses ci c -> encloses si s ->
  encloses (reached di ci si k) (d * (IZR k + c) ^ 2 + s).
Proof. by move=> D C S; rewrite /reached [_ ^ 2]/= Rmult_1_r; enclose. Qed.

Definition run_within (radius : Z) (d c spent : I.type) : Z * nat :=
  let half := root (I.abs (int (radius + 1) - spent) / d)%I in
  let first := (floor_of (- c - half)%I + 1)%Z in (first, Z.to_nat (floor_of (half - c)%I + 1 - first)).
Definition cut_well (radius : Z) (d c spent : I.type) (chosen : Z * nat) : bool :=
  let lo := (fst chosen - 1)%Z in let hi := (fst chosen + Z.of_nat (snd chosen))%Z in
  [&& below (int radius) (reached d c spent lo), below (int lo + c)%I (int 1 / int 4)%I,
      below (int radius) (reached d c spent hi) & below (- (int 1 / int 4))%I (int hi + c)%I].
Lemma cut_wellP {radius di ci si d c s chosen} : cut_well radius di ci si chosen ->
  encloses di d -> encloses ci c -> encloses si s ->
  let lo := (fst chosen - 1)%Z in let hi := (fst chosen + Z.of_nat (snd chosen))%Z in
  (IZR radius <= d * (IZR lo + c) ^ 2 + s /\ IZR lo + c <= 1 / 4) /\
  (IZR radius <= d * (IZR hi + c) ^ 2 + s /\ - (1 / 4) <= IZR hi + c).
Proof.
case/and4P=> H1 H2 H3 H4 D C S; split; split;
  [apply: (belowP H1)|apply: (belowP H2)|apply: (belowP H3)|apply: (belowP H4)]; try exact: reachedP; by enclose.
Qed.

(* Two levels: the energy d0 (k0 + t0 + l k1)^2 + d1 (k1 + t1)^2. *)
Section Plane.
Variables (r : rule) (d0 t0 l d1 t1 : I.type).
Let centre_at (k1 : Z) := (t0 + l * int k1)%I.
Let spent_at (k1 : Z) := reached d1 t1 (int 0) k1.
Let energy (k : list Z) := reached d0 (centre_at (nth 1 k 0%Z)) (spent_at (nth 1 k 0%Z)) (nth 0 k 0%Z).

(* Far enough beyond one near point for 34 digits of a sum, or to be sure of the largest term. *)
Definition plane_radius : Z :=
  let nearest c := floor_of (int 1 / int 2 - c)%I in let k1 := nearest t1 in
  (floor_of (energy [nearest (centre_at k1); k1]) + if r is Exact then 186 else 40)%Z.
Definition plane_runs (radius : Z) : runs := fun later =>
  if later is k1 :: _ then run_within radius d0 (centre_at k1) (spent_at k1) else run_within radius d1 t1 (int 0).

Definition walked (radius : Z) (w : runs) : I.type :=
  let line d := (int 1 + root (int 2 * I.pi bits / d))%I in
  let found := fold_right (fun k s => add_by r (gauss_of (energy k)) s) (int 0) (visited w 2) in
  let rest := (int (Z.of_nat (cuts w 2)) * gauss_of (int radius) * (line d0 * (line d1 * int 1)))%I in
  if [&& positive_sign d0, positive_sign d1, cut_well radius d1 t1 (int 0) (w []) &
         forallb (fun later => cut_well radius d0 (centre_at (nth 0 later 0%Z)) (spent_at (nth 0 later 0%Z)) (w later))
           (visited w 1)]
  then I.join found (add_by r found rest) else I.nai.

Lemma walkedP radius w D0 T0 L D1 T1 :
  encloses d0 D0 -> encloses t0 T0 -> encloses l L -> encloses d1 D1 -> encloses t1 T1 ->
  encloses (walked radius w)
    (weight_over r (integer_point 2) (term [Level D0 (fun later => T0 + L * coordinate later 0); Level D1 (fun _ => T1)])).
Proof.
move=> HD0 HT0 HL HD1 HT1; set levels := [_; _]; rewrite /walked; cbv zeta.
case: and4P => [[/(positive_signP HD0) P0 /(positive_signP HD1) P1 C1 /forallb_forall C0]|_]; last exact: J.nai_correct.
have Z0 : encloses (int 0) 0 by enclose.
have HC k : encloses (centre_at k) (T0 + L * IZR k) by rewrite /centre_at; enclose.
have HS k := reachedP k HD1 HT1 Z0.
have Hp : positive_scales levels by move=> x [<-|[<-|[]]].
have Hc : cut_beyond (IZR radius) w levels.
  split; first by split=> // _ [<-|[]]; apply: (cut_wellP C1).
  move=> later Hl; have := C0 _ Hl; case: later {Hl} (visited_points _ _ _ Hl) => [|k1 [|]] // _ C.
  exact: (cut_wellP C HD0 (HC k1) (HS k1)).
set found := fold_right _ _ _; have HF : encloses found (finite_weight r (term levels) (visited w 2)).
  rewrite /found; elim: (visited w 2) (visited_points w 2) => [_|k ks IH H]; first exact: Z0.
  apply: add_byP; last by apply: IH => x Hx; apply: H; right.
  case: k H => [|k0 [|k1 [|? ?]]] /(_ _ (in_eq _ _)) // _.
  exact: (gauss_ofP _ _ (reachedP k0 HD0 (HC k1) (HS k1))).
apply: J.join_correct (walk_encloses_weight r _ _ _ Hp Hc); first exact: HF.
apply: add_byP; first exact: HF.
have G := gauss_ofP _ _ (I.fromZ_correct bits radius).
by rewrite /tail INR_IZR_INZ [line_bound _]/= [length levels]/=; enclose.
Qed.
End Plane.

Definition generator_entries (s : shape) : I.type * I.type * I.type :=
  if s is Square then (root (int 2), int 0, root (int 2))
  else let unit := (int 1 / root (root (int 3)))%I in (int 2 * unit, unit, root (int 3) * unit)%I.
Lemma generator_entriesP s : let: (a, b, c) := generator_entries s in
  [/\ encloses a (generator s 0 0), encloses b (generator s 1 0) & encloses c (generator s 1 1)].
Proof. by case: s; split; rewrite [generator _ _ _]/=; enclose. Qed.

Definition class_enclosure (r : rule) (m : mode) (class : bool * bool) : I.type :=
  let: (a, b, c) := generator_entries (shape_of m) in
  let x := (int (Z.b2z (fst class)) / int 2)%I in let z := (int (Z.b2z (snd class)) / int 2)%I in
  let q := of_ratio (residual_q m) in let p := of_ratio (residual_p m) in let vp := of_ratio (var_p m) in
  let slope := (of_ratio (cov_qp m) / vp)%I in let vq := (of_ratio (var_q m) - of_ratio (cov_qp m) * slope)%I in
  let l := ((b - slope * c) / a)%I in let t0 := (x + (q - slope * p) / a + l * z)%I in let t1 := (z + p / c)%I in
  let d0 := (a * a / vq)%I in let d1 := (c * c / vp)%I in let radius := plane_radius r d0 t0 l d1 t1 in
  if positive_sign vp && positive_sign vq then walked r d0 t0 l d1 t1 radius (plane_runs d0 t0 l d1 t1 radius) else I.nai.

Lemma class_enclosureP r m class : encloses (class_enclosure r m class) (class_weight r m class).
Proof.
rewrite /class_enclosure /class_weight; case: (generator_entries _) (generator_entriesP (shape_of m)) => -[ai bi] ci.
have [Pa [E Pc]] := generator_triangular (shape_of m); move=> [HA HB HC]; cbv zeta.
case: andP => [[Hp Hq]|_]; last exact: J.nai_correct.
pose a := generator (shape_of m) 0 0; pose b := generator (shape_of m) 1 0; pose c := generator (shape_of m) 1 1.
pose x := IZR (Z.b2z (fst class)) / 2; pose z := IZR (Z.b2z (snd class)) / 2.
pose q := Q2R (residual_q m); pose p := Q2R (residual_p m); pose vp := Q2R (var_p m).
pose slope := Q2R (cov_qp m) / vp; pose vq := Q2R (var_q m) - Q2R (cov_qp m) * slope; pose l := (b - slope * c) / a.
have Pp : 0 < vp by apply: positive_signP Hp; apply: of_ratioP.
have Pq : 0 < vq by apply: positive_signP Hq; rewrite /vq /slope /vp; enclose.
have Pd : 0 < Q2R (var_q m) * vp - Q2R (cov_qp m) * Q2R (cov_qp m).
  by have := Rmult_lt_0_compat _ _ Pq Pp; congr (0 < _); rewrite /vq /slope; field; lra.
pose levels := [Level (a * a / vq) (fun later => x + (q - slope * p) / a + l * z + l * coordinate later 0);
                Level (c * c / vp) (fun _ => z + p / c)].
rewrite (weight_over_ext _ _ _ (term levels)); last first.
  by apply: walkedP; rewrite /l /vq /slope /vp /a /b /c /x /z /q /p; enclose.
move=> [|k0 [|k1 [|]]] // _; congr gauss.
rewrite /quadratic /logical_shift /combination /coordinate /= E /l /vq /slope /a /b /c /x /z /q /p /coordinate /= -/vp.
by field; lra.
Qed.
End Precision.
