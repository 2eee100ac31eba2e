(* The carry identity, and the phases of a compiled lattice. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop order ssralg ssrnum ssrint.
From mathcomp Require Import zmodp matrix ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Coordinates Model.Lattice.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Points Lemmas.Lift.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory Num.Theory.
Local Open Scope ring_scope.

(* What Lemmas/Layout.v shows of the register of every oriented layout. *)
Record phased (R : realFieldType) N (P : register R N) : Prop := {
  sector : phase_sector (form P) (lattice P) (phase P);
  intertwining : forall u v, size u = qubits P -> size v = qubits P -> carry_identity P u v;
  lift_skew : forall u v, size u = qubits P -> size v = qubits P ->
    sp (form P) (lift P u) (lift P v) == of_Z (skew u v) / 2%:R mod2 }.

Lemma skew_parity u v : Z.odd (skew u v) = pairing u v.
Proof. by elim: u v => [|a u IH] [|b v] //=; rewrite -IH Lemmas.Pauli.oddD; letters. Qed.

Section Sector.
Variables (R : realFieldType) (N : nat) (J : 'M[R]_N) (L : 'rV[R]_N -> Prop) (S : 'rV[R]_N -> R -> Prop).
Hypotheses (ok : symplectic_form J) (G : subgroup L) (sec : phase_sector J L S).

Lemma phase_member x t : S x t -> L x. Proof. by move=> xt; apply/(phase_domain sec); exists t. Qed.
Lemma phase_near x s y t : S x s -> y = x -> t == s mod2 -> S y t.
Proof. by move=> H ->; apply: (phase_modulo sec t H).2. Qed.
Lemma phase_unique x s t : S x s -> S x t -> t == s mod2.
Proof. by move=> H; apply: (phase_modulo sec t H).1. Qed.
Lemma phase_as x s y t : S x s -> y = x -> t = s -> S y t. Proof. by move=> + -> ->. Qed.
Lemma phase0 : S 0 0.
Proof.
have /(phase_domain sec)[t zero] := member0 G; have := phase_law sec zero zero; rewrite addr0 sp0l.
by move/(phase_unique zero) => H; apply: (phase_near zero) => //; equals (- ((t + t - 0 - t) / 2%:R)).
Qed.
Lemma phaseN x t : S x t -> S (- x) (- t).
Proof.
move=> xt; have /(phase_domain sec)[s xs] := memberN G (phase_member xt); have := phase_law sec xt xs.
rewrite subrr => /(phase_unique phase0) H; apply: (phase_near xs) => //.
by equals (- ((t + s - sp J x (- x) - 0) / 2%:R)) by bilinear ok.
Qed.
Lemma phaseZ x t k : S x t -> S (of_Z k *: x) (of_Z k * t).
Proof.
move=> xt; have times m : S (m%:R *: x) (m%:R * t).
  elim: m => [|m IH]; first by rewrite scale0r mul0r; apply: phase0.
  by rewrite mulrS; apply: (phase_as (phase_law sec xt IH)); [entrywise | bilinear ok].
by rewrite /of_Z; case: int_of_Z => m; rewrite ?NegzE ?mulrNz ?scaleNr ?mulNr; [|apply: phaseN]; apply: times.
Qed.

Variables e f : 'rV[R]_N.
Notation P := (qubit J L S e f).

Lemma qubit_phased : S (2%:R *: e) 0 -> S (2%:R *: f) 0 -> sp J e f == 2%:R^-1 mod2 -> phased P.
Proof.
move=> Se Sf [k ef]; have {}ef : sp J e f = 2%:R^-1 + 2%:R * of_Z k by rewrite -ef; field.
have ee x : sp J x x = 0 by bilinear ok.
split=> // -[|[x z] [|]] // [|[x' z'] [|]] // _ _; last first.
  rewrite /congruent [skew _ _]/= Z.add_0_r of_ZB !of_Z_bit /= -!mulnb !natrM.
  rewrite !(spDl, spDr, spZl, spZr) !ee (spC ok f e) ef.
  by equals ((x%:R * z'%:R - z%:R * x'%:R) * of_Z k).
have both := phase_law sec (phaseZ (Z.b2z (x && x')) Se) (phaseZ (Z.b2z (z && z')) Sf); rewrite !of_Z_bit in both.
have carryE : lift_carry P [:: (x, z)] [:: (x', z')] = (x && x')%:R *: (2%:R *: e) + (z && z')%:R *: (2%:R *: f).
  by rewrite /lift_carry /= !bit_xor -!mulnb !natrM; entrywise.
apply: (phase_near both carryE); rewrite carryE [form _]/= ![lift _ _]/= !(spDl, spDr, spZl, spZr) !ee (spC ok f e) ef.
(* The terms in k are even, and the rest is an identity of four bits. *)
pose b (bit : bool) := Z.b2z bit; pose turn := Z.sub (b (z && x')) (b (x && z')).
pose rest := Z.add (Z.sub (Z.mul (b (x (+) x')) (b (z && z'))) (Z.mul (b (z (+) z')) (b (x && x'))))
                   (Z.mul 2 (Z.mul (b (x && x')) (b (z && z')))).
pose gap := Z.sub (Z.add turn (Z.mul 2 rest)) (cocycle [:: (x, z)] [:: (x', z')]).
have : Z.modulo gap 4 = Z0 by rewrite /gap /rest /turn; case: (x); case: (z); case: (x'); case: (z').
move=> none; have := @of_Z_div R gap 4; rewrite none of_Z0 of_Z4 {1}/gap of_ZB => /(canRL (subrK _))/esym/(canRL
  (addKr _))->.
move: (Z.div gap 4) => m; equals (of_Z m + of_Z (Z.add turn (Z.mul 2 rest)) * of_Z k)
  by (rewrite /turn /rest !(of_ZB, of_ZD, of_ZM) !of_Z_bit of_Z2 -!mulnb !natrM; field).
Qed.
Lemma qubit_turn : carry_identity P [:: pX] [:: pZ] -> sp J e f == 2%:R^-1 mod2.
Proof.
rewrite /carry_identity /lift_carry -[cocycle _ _]/(Z.opp 1) of_ZN of_Z1 /= => XZ.
have /(phase_unique phase0) ? : S 0 (- sp J e f + 2%:R^-1) by apply: (phase_as XZ); [entrywise | bilinear ok].
by equals (- ((- sp J e f + 2%:R^-1 - 0) / 2%:R)).
Qed.
Lemma qubit_oriented : (forall a b, carry_identity P [:: a] [:: b]) ->
  [/\ S (2%:R *: e) 0, S (2%:R *: f) 0 & sp J e f == 2%:R^-1 mod2].
Proof.
move=> H; split; [move: (H pX pX) | move: (H pZ pZ) | exact: qubit_turn].
all: rewrite /carry_identity /lift_carry -[cocycle _ _]/Z0 of_Z0 /= => twice.
all: by apply: (phase_as twice); [entrywise | bilinear ok].
Qed.
End Sector.

Section Register.
Variables (R : realFieldType) (N : nat) (P : register R N).
Hypotheses (geo : geometric P) (pha : phased P).
Notation n := (qubits P).
Notation J := (form P).
Notation L := (lattice P).
Notation Phi := (lift P).
Let ok := form_ok geo.
Let G := lattice_subgroup geo.
Let sec := sector pha.

Lemma acts_class p x t : acts_as P p x t -> in_class P p.2 x. Proof. exact: (phase_member sec). Qed.
Lemma acts_near (p q : signed) x s y t : acts_as P p x s -> y = x -> q.2 = p.2 -> t - q.1%:R == s - p.1%:R mod2 ->
  acts_as P q y t.
Proof.
rewrite /acts_as => H -> -> ?; apply: (phase_near sec H) => //.
by equals ((t - q.1%:R - (s - p.1%:R)) / 2%:R).
Qed.
Lemma acts_lift u : acts_as P (false, u) (Phi u) 0.
Proof. by apply: (phase_as (phase0 G sec)); rewrite /= ?subrr //; bilinear ok. Qed.
Lemma twice_lift_phase u : size u = n -> phase P (2%:R *: Phi u) 0.
Proof.
move=> su; have := intertwining pha su su; rewrite /carry_identity /lift_carry (addww su) (lift_identity geo).
rewrite (of_Z_div _ 4) cocycleww of_Z0 of_Z4 => H; apply: (phase_near sec H); first by entrywise.
by equals (of_Z (Z.div (cocycle u u) 4)) by bilinear ok.
Qed.
Lemma acts_opp p x t : size p.2 = n -> acts_as P p x t -> acts_as P p (- x) (- t).
Proof.
move=> sp H; have ? := lift_dual geo sp (acts_class H).
apply: (phase_near sec (phaseN ok G sec (phase_law sec H (twice_lift_phase sp)))); first by entrywise.
by equals (Lattice.sp J (Phi p.2) (x - Phi p.2) - p.1%:R) by bilinear ok.
Qed.
Lemma acts_product p q x y s t : size p.2 = n -> size q.2 = n -> acts_as P p x s -> acts_as P q y t ->
  acts_as P (false, add p.2 q.2) (x + y) (s + t - sp J x y - p.1%:R - q.1%:R - of_Z (cocycle p.2 q.2) / 2%:R).
Proof.
case: p q => [a u] [b v] /= su sv ux vy; have Lc := carry_member geo su sv.
move: (lift_dual geo su (acts_class vy)) (lift_dual geo su Lc) (lift_dual geo sv Lc) => /= ? ? ?.
apply: (phase_near sec (phase_law sec (phase_law sec ux vy) (intertwining pha su sv))); first by entrywise.
equals (- sp J (Phi u) (y - Phi v) - sp J (Phi u) (lift_carry P u v) - sp J (Phi v) (lift_carry P u v))
  by (rewrite /lift_carry /=; bilinear ok).
Qed.
Lemma acts_times p q x y s t : size p.2 = n -> size q.2 = n -> commute p.2 q.2 -> acts_as P p x s -> acts_as P q y t ->
  acts_as P (times p q) (x + y) (s + t - sp J x y).
Proof.
move=> sp sq pq px qy; apply: (acts_near (acts_product sp sq px qy)) => //.
rewrite (of_Z_div (cocycle _ _) 2) (cocycle_even pq) of_Z0 of_Z2 /times; move: (Z.div _ 2) => k; cbn [fst].
rewrite (of_Z_odd k) [((_ (+) _ (+) _ : bool) : nat)%:R]bit_xor.
equals (of_Z (Z.div k 2) + p.1%:R * q.1%:R + (p.1 (+) q.1)%:R * (Z.odd k)%:R)
  by (rewrite bit_xor /=; field).
Qed.

Variable c : code.
Hypotheses (cv : valid c) (fit : n = blocks c).
Notation Q := (check_space c).
Notation LG := (compiled P Q).
Notation SG := (compiled_phase P c).
Let Qn := check_n cv fit.

Lemma compiled_phaseP x t : SG x t <-> exists2 s, s \in Q & acts_as P (sign c s, s) x t.
Proof.
split=> [[x0 [t0 [s [H sQ -> ->]]]]|[s sQ H]].
  by exists s => //; apply: (phase_as H); rewrite /= ?addrK //; bilinear ok.
by exists (x - Phi s), (t - (sign c s)%:R + sp J x (Phi s)), s; split; rewrite ?subrK //; bilinear ok.
Qed.
Lemma compiled_sector : phase_sector J LG SG.
Proof.
split=> [x|x s t /compiled_phaseP[u uQ ux]|x y s t /compiled_phaseP[u uQ ux] /compiled_phaseP[v vQ vy]].
- rewrite code_lattice //; split=> [[s sQ /(phase_domain sec)[t H]]|[t /compiled_phaseP[s sQ /acts_class]]]; last
  by exists s.
  by eexists; exists (x - Phi s), t, s; split; rewrite ?subrK.
- rewrite compiled_phaseP; split=> [[v vQ vx]|?]; last first.
    by exists u => //; apply: (acts_near ux) => //; equals ((t - s) / 2%:R).
  move: (vx); rewrite -(class_unique geo (Qn uQ) (Qn vQ) (acts_class ux) (acts_class vx)) => /(phase_unique sec ux).
  by rewrite /congruent; congr integer; field.
apply/compiled_phaseP; exists (add u v); first exact: check_add.
rewrite -(@sign_times c cv pI) ?fiberI //; apply: acts_times => //=; try exact: Qn.
exact: check_isotropic uQ vQ.
Qed.
Definition extension (S : 'rV[R]_N -> R -> Prop) :=
  [/\ phase_sector J LG S, forall x t, phase P x t -> S x t & forall s, s \in Q -> S (Phi s) (sign c s)%:R].
Lemma compiled_extension : extension SG.
Proof.
split=> [|x t H|s sQ]; first exact: compiled_sector.
  exists x, t, (identity n); rewrite (lift_identity geo) sp0r fit sign_identity // !addr0 subr0.
  by split=> //; apply: span1.
by exists 0, 0, s; rewrite sp0l !add0r subr0; split=> //; apply: phase0 G sec.
Qed.
Lemma extension_unique S : extension S -> forall x t, S x t <-> SG x t.
Proof.
case=> secS local checks x; have sub t : SG x t -> S x t.
  by case=> x0 [t0 [s [/local H /checks sQ -> ->]]]; apply: (phase_law secS).
move=> t; split=> [H|/sub] //; have /(phase_domain compiled_sector)[s xs] := phase_member secS H.
exact: (phase_near compiled_sector xs erefl (phase_unique secS (sub _ xs) H)).
Qed.

Notation E := (Phi (logical_x c).2).
Notation F := ((-1) ^+ is_reversed c *: Phi (logical_z c).2).
Let ln := logical_n cv fit.

Lemma module_product : sp J E F == 2%:R^-1 mod2.
Proof.
have := lift_skew pha (ln pX) (ln pZ); rewrite [logical c pX]/= [logical c pZ]/= spZr (of_Z_div _ 4) of_Z4 /is_reversed.
have : Z.odd (skew (logical_x c).2 (logical_z c).2).
  by rewrite skew_parity valid_xz.
move: (skew _ _) (sp J _ _) => k r /(congr1 Z.b2z); rewrite oddE [Z.b2z _]/= => k_odd.
have [] : Z.modulo k 4 = Zpos 1 \/ Z.modulo k 4 = Zpos 3 by zlia.
  move->; rewrite of_Z1 /= => ?.
  by equals ((r - (4%:R * of_Z (Z.div k 4) + 1) / 2%:R) / 2%:R + of_Z (Z.div k 4)).
move->; rewrite -[of_Z (Zpos 3)]/3%:R /= => ?.
by equals (- ((r - (4%:R * of_Z (Z.div k 4) + 3%:R) / 2%:R) / 2%:R) - of_Z (Z.div k 4) - 1).
Qed.
Lemma module_phased : logical_qubits c = 1%N -> phased (module P c).
Proof.
move=> one; have [_ local _] := compiled_extension.
apply: (qubit_phased ok (lattice_subgroup (module_geometric geo cv fit one)) compiled_sector _ _ module_product);
  apply: local.
  exact: twice_lift_phase (ln pX).
have H := twice_lift_phase (ln pZ); rewrite scaler_sign; case: ifP => // _.
by rewrite scalerN -[X in phase _ _ X]oppr0; apply: (phaseN ok G sec).
Qed.

Hypotheses (plus_x : ~~ (logical_x c).1) (plus_z : ~~ (logical_z c).1).

Lemma module_logicals u : acts_as P (logical c (head pI u)) (lift (module P c) u) 0.
Proof.
have X : acts_as P (logical_x c) E 0 by case: (logical_x c) plus_x => [[] l] // _; apply: acts_lift.
have Z : acts_as P (logical_z c) F 0.
  have : acts_as P (logical_z c) (Phi (logical_z c).2) 0 by case: (logical_z c) plus_z => [[] l] // _; apply: acts_lift.
  by rewrite scaler_sign; case: ifP => // _ /(acts_opp (ln pZ)); rewrite oppr0.
rewrite [lift _ _]/=; case: (head pI u) => [[] []]; rewrite ?scale1r ?scale0r ?addr0 ?add0r //; last first.
  by rewrite /logical /pair_logical -fit -(lift_identity geo); apply: acts_lift.
apply: (acts_near (acts_product (ln pX) (ln pZ) X Z)) => //; rewrite /logical /pair_logical (negbTE plus_x) (negbTE plus_z);
  cbn [fst snd addb].
have := cocycle_mod2 (logical_x c).2 (logical_z c).2; rewrite (valid_xz cv) [Z.b2z _]/=;
  move: (cocycle _ _) module_product => w.
move: (sp J _ _) => r ? w_odd; set k := Z.div _ 2; have -> : w = Z.sub (Z.mul 2 k) 1 by rewrite /k; zlia.
by rewrite of_ZB of_ZM of_Z2 of_Z1 (of_Z_odd k) /=; equals ((r - 2%:R^-1) / 2%:R + of_Z (Z.div k 2)).
Qed.
Lemma module_acts u x t :
  acts_as (module P c) (false, u) x t <-> exists2 v, v \in fiber c (head pI u) & acts_as P (sign c v, v) x t.
Proof.
have := module_logicals u; rewrite {2}/acts_as [phase (module _ _)]/= [form (module _ _)]/=; cbn [fst snd].
move: (head pI u) (lift (module P c) u) => a y ay; have normal s : s \in Q -> commute (logical c a).2 s.
  by move=> sQ; rewrite /commute (normal_check (logical_normal cv a) sQ).
have factor s : s \in Q -> (sign c (add (logical c a).2 s), add (logical c a).2 s) = times (logical c a) (sign c s, s).
  by move=> sQ; rewrite (@sign_unique c cv a (sign c s, s)) //; apply/(stabilizerP cv).
rewrite compiled_phaseP; split=> [[s sQ sx]|[_ /mapP[s sQ ->]]].
  exists (add (logical c a).2 s); rewrite ?map_f // factor // timesC ?normal //.
  apply: (acts_near (acts_times _ (ln a) _ sx ay)); rewrite ?subrK //=; [exact: Qn | by rewrite commuteC normal |].
  by equals 0 by bilinear ok.
rewrite factor // timesC ?normal // => vx; exists s => //; have sl := normal _ sQ; rewrite commuteC in sl.
have ll : commute (logical c a).2 (logical c a).2 by rewrite /commute pairingww.
have := acts_times (size_add (Qn sQ) (ln a) : size (times (sign c s, s) _).2 = n) (ln a) _ vx (acts_opp (ln a) ay).
rewrite -timesA // (timespp (ln a)) timesp1 /= ?(Qn sQ) // commuteC (commuteDr (normal _ sQ) ll) => /(_ isT) H.
by apply: (acts_near H) => //; equals 0 by bilinear ok.
Qed.
End Register.
