(* The class sums of a square or hexagonal block, over its points in phase space, are its class weights. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype bigop ssralg ssrnum ssrint zmodp matrix.
From mathcomp Require Import rat ssrZ zify ring.
From GraphGKP Require Import Model.Pauli Model.Code Model.Sectors Model.Gaussian Model.Modes Model.Decoding.
From GraphGKP Require Import Model.Lattice Model.Likelihood.
From GraphGKP Require Import Lemmas.Sums Lemmas.Weights Lemmas.Points Lemmas.Layout Lemmas.Likelihood.
From GraphGKP Require Lemmas.Tail Lemmas.Modes Lemmas.Compilation.
Import GRing.Theory Num.Theory.

Lemma real_of_half k : real_of (of_Z k / 2%:R)%R = Rdiv (IZR k) 2.
Proof.
set q := (_ / _)%R; have cross : (numq q * 2 = int_of_Z k * denq q)%R.
  by apply: (@intr_inj [numDomainType of rat]); rewrite !intrM numqE /q /of_Z; field.
have den : IZR (Z_of_int (denq q)) <> R0 by apply: not_0_IZR; have := denq_gt0 q; lia.
have /(congr1 IZR) : Z.mul (Z_of_int (numq q)) 2 = Z.mul k (Z_of_int (denq q)) by move: cross; lia.
rewrite /real_of !mult_IZR => E; apply: (Rmult_eq_reg_r _ _ _ _ den).
by rewrite /Rdiv Rmult_assoc Rinv_l //; lra.
Qed.
Lemma real_of_Z k : real_of (of_Z k) = IZR k.
Proof.
rewrite (_ : of_Z k = of_Z (Z.mul k 2) / 2%:R)%R; first by rewrite real_of_half mult_IZR; lra.
by rewrite of_ZM of_Z2; field.
Qed.

Lemma gaussian_class r m a : positive_covariance m ->
  is_weight r (in_class (register_of (layout_of (gaussian_block m))) [:: a]) (density (gaussian_block m))
    (class_weight r m a).
Proof.
move=> /Lemmas.Modes.inverse_positive pos.
pose twice (k : seq Z) i (b : bool) := Z.add (Z.mul 2 (List.nth i k Z0)) (Z.b2z b).
pose names (x : 'rV[rat]_2) k := x ord0 ord0 = of_Z (twice k 0%N a.1) /\ x ord0 ord_max = (of_Z (twice k 1%N a.2) / 2%:R)%R.
have class x : in_class (register_of (layout_of (gaussian_block m))) [:: a] x <-> exists2 k, integer_point 2 k & names x k.
  rewrite [in_class _ _ _](@rectangle_class _ 2%:R 1%R); split=> [[k [l [E E']]]|[k _ [E E']]].
    by exists [:: k; l] => //; rewrite /names E E' !of_ZD !of_ZM of_Z2 !of_Z_bit /=; split; field.
  by exists (List.nth 0 k Z0), (List.nth 1 k Z0); rewrite E E' !of_ZD !of_ZM of_Z2 !of_Z_bit; split; field.
apply: (weight_renamed names) (converges_weight _ (fun _ => gauss_ge0 _) _ _
  (Tail.lattice_converges _ _ _ _ _ pos (proj2 (Lemmas.Modes.named_instance _)))).
- by move=> x /class.
- move=> k Hk; pose x : 'rV[rat]_2 := (\row_j if j == ord0 then of_Z (twice k 0%N a.1) else of_Z (twice k 1%N a.2) / 2%:R)%R.
  have N : names x k by rewrite /names !mxE.
  by exists x => //; apply/class; exists k.
- by move=> x y k _ _ [E F] [E' F']; apply: two_entries; [apply: etrans E (esym E')|apply: etrans F (esym F')].
- move=> [|k [|l []]] // [|k' [|l' []]] // x _ _ [E F] []; rewrite E F => /of_Z_inj + /(congr1 real_of).
  rewrite !real_of_half => + /(Rmult_eq_reg_r _ _ _)/(_ (Rinv_neq_0_compat 2 ltac:(lra)))/eq_IZR.
  by rewrite /twice; cbn [List.nth] => ? ?; congr [:: _; _]; lia.
move=> x k [E F]; congr gauss; apply: Tail.quadratic_ext => j.
by rewrite E F real_of_Z real_of_half !plus_IZR !mult_IZR /logical_shift /combination /coordinate /=; lra.
Qed.

Lemma gaussian_usable m : positive_covariance m -> usable (gaussian_block m).
Proof.
move=> pos; case: Compilation.rectangle_ok => wf _ one; split=> //; split=> [x|[|a []] // _]; first exact: gauss_ge0.
exact: weight_converges (gaussian_class Exact m a pos).
Qed.

Lemma gaussian_sector r m others c section s : (forall m', List.In m' (m :: others) -> positive_covariance m') ->
  valid c -> blocks c = (size others).+1 -> is_section c section -> s \in sectors c ->
  sector_sum r (independent (gaussian_block m) (map gaussian_block others)) c section s =
  sector_weight (rule_operations r) (class_weight r) c section (m :: others) s.
Proof.
move=> pos cv n sec known; rewrite row_sector ?size_map //; last first.
  by move=> b /(List.in_map_iff gaussian_block (m :: others)) [m' [<- /pos /gaussian_usable]].
rewrite /sector_weight /combined -map_cons size_map; congr add_all; apply: eq_map.
elim: (m :: others) pos => [|m' ms IH] pos [|a u] //; cbn [map error_weight]; rewrite IH; last by move=> ? ?; apply: pos; right.
by congr w_mul; apply: weight_unique (gaussian_class r m' a (pos _ (or_introl erefl))) => x; apply: gauss_ge0.
Qed.
