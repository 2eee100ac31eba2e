(* The classes of the lift, and the geometry of compiled lattices. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Branch Lemmas.Points.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

(* What Lemmas/Layout.v shows of the register of every well-formed layout. *)
Record geometric (R : realFieldType) N (P : register R N) : Prop := {
  form_ok : symplectic_form (form P);
  lattice_det : has_determinant (lattice P) (2%:R ^+ qubits P);
  lattice_integral : forall x, lattice P x -> dual (form P) (lattice P) x;
  lift_identity : lift P (identity (qubits P)) = 0;
  lift_dual : forall u, size u = qubits P -> dual (form P) (lattice P) (lift P u);
  carry_member : forall u v, size u = qubits P -> size v = qubits P -> lattice P (lift_carry P u v);
  lift_pairing : forall u v, size u = qubits P -> size v = qubits P ->
    2%:R * sp (form P) (lift P u) (lift P v) == (pairing u v)%:R mod2 }.

Definition subspace n (Q : seq word) : Prop :=
  [/\ identity n \in Q, forall s, s \in Q -> size s = n & forall s t, s \in Q -> t \in Q -> add s t \in Q].
Lemma span_subspace n gs : sized n gs -> subspace n (span n gs).
Proof. by move=> sg; split=> [|s|s t]; [apply: span1 | apply: span_size | apply: span_add]. Qed.
Lemma branch_subspace c w free : valid c -> subspace (blocks c) (branch_fiber c w free pI).
Proof.
move=> ok; split=> [|s|s t]; [|exact: branch_fiber_size|exact: (@branch_fiber_add c ok w free pI pI)].
by rewrite mem_filter compatible_identity fiberI ?span1.
Qed.
Lemma word_basis n : exists gs, [/\ sized n gs, uniq (span n gs) & size gs = (n + n)%N].
Proof.
elim: n => [|n [gs [sg ug count]]]; first by exists [::].
have padded : span n.+1 (map (cons pI) gs) = map (cons pI) (span n gs).
  by elim: (gs) => // g l IH; rewrite map_cons !span_cons IH map_cat -!map_comp.
have sz : sized n.+1 ([:: pX :: identity n; pZ :: identity n] ++ map (cons pI) gs).
  by rewrite /= size_identity eqxx all_map.
exists ([:: pX :: identity n; pZ :: identity n] ++ map (cons pI) gs); split=> //; last
  by rewrite /= size_map count addnS.
apply: (@dual_uniq _ _ [:: pZ :: identity n; pX :: identity n]) => //.
- by rewrite /= /commute /= !pairingww.
- by rewrite /= !all_map andbT; apply/andP; split; apply/allP => g _; rewrite /= /commute /= pairing1w.
by rewrite padded map_inj_uniq // => ? ? [].
Qed.

Section Register.
Variables (R : realFieldType) (N : nat) (P : register R N).
Hypothesis geo : geometric P.
Notation n := (qubits P).
Notation J := (form P).
Notation L := (lattice P).
Notation Phi := (lift P).
Let ok := form_ok geo.

Lemma lattice_subgroup : subgroup L. Proof. by case: (lattice_det geo) => -[M /generates_subgroup]. Qed.
Let G := lattice_subgroup.
Lemma twice_lift_member u : size u = n -> L (2%:R *: Phi u).
Proof.
move=> su; apply: (member_as (carry_member geo su su)); rewrite /lift_carry (addww su) (lift_identity geo).
by entrywise.
Qed.
Lemma class_lift u : in_class P u (Phi u). Proof. by rewrite /in_class subrr; apply: member0. Qed.
Lemma class_identity x : in_class P (identity n) x <-> L x.
Proof. by rewrite /in_class (lift_identity geo) subr0. Qed.
Lemma class_add u v x y : size u = n -> size v = n -> in_class P u x -> in_class P v y -> in_class P (add u v) (x + y).
Proof.
move=> su sv ux vy; apply: (member_as (memberD G (memberD G ux vy) (carry_member geo su sv))).
by entrywise.
Qed.
Lemma class_scale u x k : size u = n -> in_class P u x -> in_class P (if Z.odd k then u else identity n) (of_Z k *: x).
Proof.
move=> su ux; have := memberD G (memberZ G (integer_Z k) ux) (memberZ G (integer_Z (Z.div k 2)) (twice_lift_member su)).
rewrite /in_class (of_Z_odd k); case: Z.odd; rewrite ?(lift_identity geo) /= => Lx.
all: by apply: (member_as Lx); entrywise.
Qed.
Lemma class_opp u x : size u = n -> in_class P u x -> in_class P u (- x).
Proof. by move=> su /(class_scale (Z.opp 1) su); rewrite of_ZN scaleN1r. Qed.
Lemma class_sub u v x y : size u = n -> size v = n -> in_class P u x -> in_class P v y -> in_class P (add u v) (x - y).
Proof. by move=> su sv ux /(class_opp sv); apply: class_add. Qed.
Lemma class_dual u x : size u = n -> in_class P u x -> dual J L x.
Proof.
move=> su /(lattice_integral geo) ux; rewrite -(subrK (Phi u) x).
exact: (memberD (dual_subgroup _ _) ux (lift_dual geo su)).
Qed.
Lemma class_pairing u v x y : size u = n -> size v = n -> in_class P u x -> in_class P v y ->
  2%:R * sp J x y == (pairing u v)%:R mod2.
Proof.
move=> su sv ux vy; move: (lift_pairing geo su sv) (class_dual sv vy ux) (lift_dual geo su vy) => ? ? ?.
equals ((2%:R * sp J (Phi u) (Phi v) - (pairing u v)%:R) / 2%:R - sp J y (x - Phi u) + sp J (Phi u) (y - Phi v))
  by bilinear ok.
Qed.
Lemma class_commute u v x y : size u = n -> size v = n -> in_class P u x -> in_class P v y ->
  integer (sp J x y) <-> commute u v.
Proof.
move=> su sv ux vy; have := class_pairing su sv ux vy; rewrite /commute => H; split=> [whole|/negbTE uv].
  by rewrite (@congruent_bits _ _ _ false H) //; rewrite /congruent /=; equals (sp J x y).
by move: H; rewrite uv /= => H; equals ((2%:R * sp J x y - 0%:R) / 2%:R).
Qed.
Lemma class_unique u v x : size u = n -> size v = n -> in_class P u x -> in_class P v x -> u = v.
Proof.
move=> su sv ux vx; apply: (pairing_faithful su sv) => t st.
exact: congruent_bits (class_pairing st su (class_lift t) ux) (class_pairing st sv (class_lift t) vx).
Qed.

Definition pullback (Q : seq word) x := exists2 s, s \in Q & in_class P s x.
Lemma pullback_subgroup Q : subspace n Q -> subgroup (pullback Q).
Proof.
case=> Q1 Qn QD; split=> [|x y [s sQ sx] [t tQ ty]|_ x [k ->] [s sQ sx]].
- by exists (identity n); last by apply/class_identity; apply: member0 G.
- by exists (add s t); [apply: QD | apply: class_add; rewrite ?Qn].
by exists (if Z.odd k then s else identity n); [case: Z.odd | apply: class_scale; rewrite ?Qn].
Qed.
Lemma compiled_pullback Q gs x : subspace n Q -> {subset gs <= Q} -> compiled P gs x -> pullback Q x.
Proof.
move=> sub gQ; have H := pullback_subgroup sub; elim=> [y Ly|y _ k _ Qy /mapP[g /gQ gS ->]].
  by exists (identity n); [case: sub | apply/class_identity].
by apply: (memberD H Qy (memberZ H (integer_Z k) _)); exists g; last exact: class_lift.
Qed.
Lemma compiled_step gs g x : g \in gs -> compiled P gs (x - Phi g) -> compiled P gs x.
Proof. by move=> gS /(adjoined_step 1)/(_ (map_f Phi gS)); rewrite scale1r subrK. Qed.
Lemma compiledP Q x : subspace n Q -> compiled P Q x <-> pullback Q x.
Proof.
by move=> sub; split=> [|[s sQ sx]]; [apply: compiled_pullback | apply: (compiled_step sQ); constructor].
Qed.
Lemma compiled_span gs x : sized n gs -> compiled P gs x <-> pullback (span n gs) x.
Proof.
move=> sg; split=> [|[s sS]]; first by apply: compiled_pullback (span_subspace sg) _ => g; apply: span_mem.
suff [_] : size s = n /\ forall x, in_class P s x -> compiled P gs x by apply.
move: s sS; apply: span_ind => [|g u gS [su IH]]; first by split=> [|y /class_identity];
  [apply: size_identity | constructor].
have /eqP g_n := allP sg g gS; split=> [|y uy]; first exact: size_add.
apply: (compiled_step gS); apply: IH; rewrite -(addK g_n su) addC.
exact: class_sub (size_add g_n su) g_n uy (class_lift g).
Qed.

(* Each independent word halves the determinant. *)
Lemma pullback_det gs : sized n gs -> uniq (span n gs) ->
  has_determinant (pullback (span n gs)) (2%:R ^+ n / 2%:R ^+ size gs).
Proof.
elim: gs => [_ _|g gs IH sz].
  rewrite divr1; apply: eq_determinant (lattice_det geo) => x; rewrite -class_identity.
  by split=> [[s /[!inE] /eqP->]|] //; exists (identity n); rewrite ?inE.
rewrite uniq_span_cons // => /andP[new un]; case/andP: sz => /eqP sg sgs.
rewrite [size _]/= exprSr invfM mulrA; apply: eq_determinant (@adjoin_half _ _ _ _ (Phi g) (IH sgs un) _ _).
- move=> x; rewrite span_cons; split=> [[s]|[] [s sS sx]].
  + rewrite mem_cat => /orP[sS|/mapP[t tS ->]] sx; [left; exists s | right; exists t] => //.
    have st := span_size sgs tS; rewrite -(addK sg st) addC.
    exact: class_sub (size_add sg st) sg sx (class_lift g).
  + by exists s; rewrite // mem_cat sS.
  exists (add g s); first by rewrite mem_cat map_f ?orbT.
  by rewrite addC -(subrK (Phi g) x); apply: class_add (span_size sgs sS) sg sx (class_lift g).
- by exists (identity n); [apply: span1 | apply/class_identity/twice_lift_member].
by case=> s sS /(class_unique sg (span_size sgs sS) (class_lift g)) e; rewrite e sS in new.
Qed.
Lemma two_power_neq0 k : 2%:R ^+ k != 0 :> R. Proof. by rewrite expf_neq0 // pnatr_eq0. Qed.
Lemma class_exists x : dual J L x -> exists2 u, size u = n & in_class P u x.
Proof.
have [gs [sg ug count]] := word_basis n; have := pullback_det sg ug.
rewrite count exprD invfM mulrA divff ?mul1r ?two_power_neq0 // => all_det.
case/(fills_dual ok (two_power_neq0 n) (lattice_det geo) all_det) => [y [u /(span_size sg)]|u /(span_size sg)].
  exact: class_dual.
by exists u.
Qed.
Lemma dual_classes x :
  dual J L x <-> exists! u, size u = n /\ in_class P u x.
Proof.
split=> [/class_exists[u su ux]|[u [[su ux] _]]]; last exact: class_dual ux.
by exists u; split=> // v [sv]; apply: class_unique.
Qed.
Lemma compiled_dual gs x : (forall g, g \in gs -> size g = n) ->
  dual J (compiled P gs) x <-> exists u, [/\ size u = n, all (commute u) gs & in_class P u x].
Proof.
move=> sg; split=> [dx|[u [su /allP ug ux]] y].
  have [|u su ux] := @class_exists x; first by move=> y Ly; apply: dx; constructor.
  exists u; split=> //; apply/allP => g gS; apply/(class_commute su (sg _ gS) ux (class_lift g))/dx.
  by apply: (compiled_step gS); constructor; apply: class_lift.
elim=> [|z _ k _ xz /mapP[g gS ->]]; first exact: class_dual su ux.
have /(class_commute su (sg _ gS) ux (class_lift g)) ? := ug _ gS.
by rewrite spDr spZr; integers.
Qed.
Lemma same_coset Q u v : subspace n Q -> size u = n -> size v = n -> add u v \in Q <-> compiled P Q (Phi u - Phi v).
Proof.
move=> sub su sv; have uv := class_sub su sv (class_lift u) (class_lift v); rewrite compiledP //.
split=> [|[s sQ sx]]; first by exists (add u v).
by case: sub => _ Qn _; rewrite (class_unique (size_add su sv) (Qn _ sQ) uv sx).
Qed.

Section Code.
Variable c : code.
Hypotheses (cv : valid c) (fit : n = blocks c).
Notation Q := (check_space c).
Notation LG := (compiled P Q).

Lemma check_subspace : subspace n Q. Proof. by rewrite fit; apply/span_subspace/valid_sized. Qed.
Lemma fiber_n a u : u \in fiber c a -> size u = n. Proof. by rewrite fit; apply: fiber_size. Qed.
Lemma check_n s : s \in Q -> size s = n. Proof. by rewrite fit; apply: check_size. Qed.
Lemma logical_n a : size (logical c a).2 = n. Proof. by rewrite fit; apply: logical_size. Qed.
Lemma code_lattice x : LG x <-> pullback Q x. Proof. exact: compiledP check_subspace. Qed.
Lemma code_generators x : LG x <-> compiled P (check_labels c) x.
Proof. by rewrite code_lattice compiled_span fit // valid_sized. Qed.
Lemma code_decomposition x : LG x <-> exists! s, s \in Q /\ in_class P s x.
Proof.
rewrite code_lattice; split=> [[s sQ sx]|[s [[sQ sx] _]]]; last by exists s.
by exists s; split=> // t [tQ]; apply: class_unique sx; apply: check_n.
Qed.
Lemma code_det : has_determinant LG (2%:R ^+ logical_qubits c).
Proof.
have := @pullback_det (check_labels c); rewrite fit => /(_ (valid_sized cv) (check_uniq cv)).
by rewrite -{2}(valid_total cv) exprD mulfK ?two_power_neq0 //; apply: eq_determinant code_lattice.
Qed.
Lemma normal_dual x : dual J LG x <-> exists u, [/\ size u = n, in_normalizer c u & in_class P u x].
Proof.
rewrite (compiled_dual _ check_n); split=> -[u [su uN ux]]; exists u; split=> //; apply/allP => s.
  by move/(span_mem (valid_sized cv)); apply: (allP uN).
by move/(normal_check uN); rewrite /commute => ->.
Qed.
Lemma fiber_dual a u x : u \in fiber c a -> in_class P u x -> dual J LG x.
Proof. by move=> uF ux; apply/normal_dual; exists u; rewrite (fiber_n uF) (fiber_normal cv uF). Qed.
Lemma code_integral x : LG x -> dual J LG x.
Proof. by case/code_lattice=> s; rewrite -{1}(fiberI cv); apply: fiber_dual. Qed.
Lemma code_dual x : dual J LG x <-> exists! a, size a = logical_qubits c /\ LG (x - Phi (logical_of c a).2).
Proof.
have ln a : size (logical_of c a).2 = n by rewrite fit label_size.
have classE a : LG (x - Phi (logical_of c a).2) <-> pullback (fiber_of c a) x.
  rewrite code_lattice; split=> [[s sQ sx]|[_ /mapP[s sQ ->] sx]].
    exists (add (logical_of c a).2 s); first exact: map_f.
    by rewrite addC -(subrK (Phi (logical_of c a).2) x); apply: class_add (check_n sQ) (ln a) sx (class_lift _).
  exists s; rewrite // -(addK (ln a) (check_n sQ)) addC.
  exact: class_sub (size_add (ln a) (check_n sQ)) (ln a) sx (class_lift _).
rewrite normal_dual; split=> [[u [su uN ux]]|[a [[sa /classE[u /(fiber_ofP cv _ sa)[su uN _] ux]] _]]]; last by exists u; rewrite fit.
exists (label_of c u); split=> [|a [sa /classE[v /(fiber_ofP cv _ sa)[sv _ <-] vx]]].
  by split; [apply: size_label|apply/classE; exists u => //; apply: own_fiber; rewrite -?fit].
by rewrite (class_unique su _ ux vx) // fit.
Qed.

Lemma branch_cosets w free u v : size u = n -> size v = n ->
  add u v \in branch_fiber c w free pI <-> compiled P (branch_fiber c w free pI) (Phi u - Phi v).
Proof. by apply: same_coset; rewrite fit; apply: branch_subspace. Qed.
Lemma branch_fiber_lift w free a q u : q \in branch_fiber c w free a -> size u = n ->
  u \in branch_fiber c w free a <-> compiled P (branch_fiber c w free pI) (Phi u - Phi q).
Proof.
move=> qF su; have sq := branch_fiber_size cv qF.
rewrite -branch_cosets // ?fit // (branch_fiber_coset cv qF) (mem_translate _ sq (@branch_fiber_size _ cv _ _ _)).
by rewrite su fit eqxx addC.
Qed.
End Code.

Section Fusion.
Hypothesis two : n = 2%N.
Notation fX := (Phi [:: pX; pX]).
Notation fZ := (Phi [:: pZ; pZ]).
Notation flips x E := (2%:R * sp J fX x == (E.1 : bool)%:R mod2 /\ 2%:R * sp J fZ x == (E.2 : bool)%:R mod2).

Lemma class_flips u x : size u = n -> in_class P u x -> forall E, flips x E <-> parity_action u = E.
Proof.
move=> su ux [a b]; have X := @class_pairing [:: pX; pX] u _ _ (esym two) su (class_lift _) ux.
have Z := @class_pairing [:: pZ; pZ] u _ _ (esym two) su (class_lift _) ux.
by split=> [[/(congruent_bits X) /= <- /(congruent_bits Z) /= <-]|<-].
Qed.
Lemma dual_shift_flips E : dual J L (Phi (dual_shift E)) /\ flips (Phi (dual_shift E)) E.
Proof.
have sE : size (dual_shift E) = n by rewrite two; letters.
by split; [apply: lift_dual | apply/(class_flips sE (class_lift _)); letters].
Qed.
Lemma bell_kernel x : dual J L x -> compiled P parities x <-> flips x (false, false).
Proof.
case/class_exists=> u su ux; rewrite (class_flips su ux) compiled_span two //.
have -> : parity_action u = (false, false) <-> u \in span 2 parities.
  by move: su; rewrite two; case: (u) => [|a [|b [|]]] // _; letters.
split=> [[s sS sx]|]; last by exists u.
by rewrite (class_unique su _ ux sx) // two (span_size _ sS).
Qed.
Lemma bell_det : has_determinant (compiled P parities) 1.
Proof.
have := @pullback_det parities; rewrite {1 2 4}two divff ?two_power_neq0 // => /(_ isT isT).
by apply: eq_determinant => x; apply: compiled_span; rewrite two.
Qed.
Lemma bell_sectors gX gZ x : dual J L gX -> dual J L gZ -> flips gX (true, false) -> flips gZ (false, true) ->
  dual J L x ->
  (exists! E, flips x E) /\ forall E, flips x E <-> compiled P parities (x - (E.1%:R *: gX + E.2%:R *: gZ)).
Proof.
move=> dX dZ [XX ZX] [XZ ZZ] dx; split.
  have [u su ux] := class_exists dx; exists (parity_action u).
  by split=> [|E]; rewrite (class_flips su ux).
have D := dual_subgroup J L; case=> a b; rewrite bell_kernel; last first.
  by apply: (memberB D dx (memberD D (memberZ D _ dX) (memberZ D _ dZ))); integers.
have shift f (p q : bool) : 2%:R * sp J f gX == p%:R mod2 -> 2%:R * sp J f gZ == q%:R mod2 ->
    2%:R * sp J f x == a%:R * p%:R + b%:R * q%:R mod2 <-> 2%:R * sp J f (x - (a%:R *: gX + b%:R *: gZ)) == 0 mod2.
  rewrite /congruent !(spDr, spNr, spZr); move: (sp J f gX) (sp J f gZ) (sp J f x) => r s t.
  set hr := (_ - p%:R) / _; set hs := (_ - q%:R) / _ => ? ?; split=> H.
    by equals ((2%:R * t - (a%:R * p%:R + b%:R * q%:R)) / 2%:R - a%:R * hr - b%:R * hs) by (rewrite /hr /hs; field).
  by equals ((2%:R * (t - (a%:R * r + b%:R * s)) - 0) / 2%:R + a%:R * hr + b%:R * hs) by (rewrite /hr /hs; field).
by rewrite -(shift _ _ _ XX XZ) -(shift _ _ _ ZX ZZ) /= !mulr0 !mulr1 addr0 add0r.
Qed.
End Fusion.
End Register.

Section Qubit.
Variables (R : realFieldType) (N : nat) (J : 'M[R]_N) (L : 'rV[R]_N -> Prop) (S : 'rV[R]_N -> R -> Prop) (e f :
  'rV[R]_N).

Lemma qubit_geometric : symplectic_form J -> has_determinant L 2%:R -> (forall x, L x -> dual J L x) ->
  dual J L e -> dual J L f -> L (2%:R *: e) -> L (2%:R *: f) -> 2%:R * sp J e f == 1 mod2 ->
    geometric (qubit J L S e f).
Proof.
move=> ok dL iL de df Le Lf ef; have D := dual_subgroup J L; have [[M /generates_subgroup G] _] := dL; split=> //=.
- by rewrite !scale0r addr0.
- by move=> u _; apply: (memberD D (memberZ D _ de) (memberZ D _ df)); integers.
- move=> [|[x z] [|]] // [|[x' z'] [|]] // _ _; rewrite /lift_carry /= !bit_xor.
  apply: (member_as (memberD G (@memberZ _ _ _ G (x%:R * x'%:R) _ _ Le) (@memberZ _ _ _ G (z%:R * z'%:R) _ _ Lf)));
    integers.
  by entrywise.
move=> [|[x z] [|]] // [|[x' z'] [|]] // _ _; rewrite /= addbF /letter_pairing bit_xor /= -!mulnb !natrM.
equals ((x%:R * z'%:R - z%:R * x'%:R) * ((2%:R * sp J e f - 1) / 2%:R) + z%:R * x'%:R * (x%:R * z'%:R - 1))
  by bilinear ok.
Qed.
End Qubit.

Lemma module_geometric (R : realFieldType) N (P : register R N) c :
  geometric P -> valid c -> qubits P = blocks c -> logical_qubits c = 1%N -> geometric (module P c).
Proof.
move=> geo cv fit one; have := code_det geo cv fit; rewrite one => det; have sl := logical_n cv fit.
have d a := fiber_dual geo cv fit (fiber_logical cv a) (class_lift geo _).
have zc : in_class P (logical_z c).2 ((-1) ^+ is_reversed c *: lift P (logical_z c).2).
  by rewrite scaler_sign; case: ifP => _; [apply: (class_opp geo (sl pZ)) |]; apply: class_lift.
apply: qubit_geometric; [exact: form_ok | exact: det | exact: code_integral | exact: (d pX) | | | |].
- exact: (fiber_dual geo cv fit (fiber_logical cv pZ) zc).
- by constructor; apply: twice_lift_member (sl pX).
- by constructor; apply/(class_identity geo); apply: (class_scale geo 2 (sl pZ) zc).
by have := class_pairing geo (sl pX) (sl pZ) (class_lift geo _) zc; rewrite (valid_xz cv).
Qed.
