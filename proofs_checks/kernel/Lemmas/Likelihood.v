(* The sum over a coset of L_G splits into the classes of its sector, and a class's sum into those of its blocks. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq fintype ssralg ssrnum zmodp matrix.
From GraphGKP Require Import Model.Pauli Model.Code Model.Sectors Model.Gaussian Model.Decoding Model.Lattice.
From GraphGKP Require Import Model.Likelihood.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Decoding Lemmas.Lift Lemmas.Layout Lemmas.Weights.
Set Implicit Arguments.
Unset Strict Implicit.
Import GRing.Theory.

Section Sums.
Variable F : realFieldType.
Implicit Types b : noisy F.
Notation register_at b := (register_of (layout_of b)).

Lemma class_is_weight r b u : summable b -> size u = qubits (register_at b) ->
  is_weight r (in_class (register_at b) u) (density b) (class_sum r b u).
Proof. by case=> pos finite /finite; apply: converges_weight. Qed.

Lemma classes_weight r b us : well_formed (layout_of b) -> summable b ->
  uniq us -> {subset us <= errors (qubits (register_at b))} ->
  is_weight r (pullback (register_at b) us) (density b) (add_all (rule_operations r) (map (class_sum r b) us)).
Proof.
move=> /layout_geometric geo ok; elim: us => [_ _|u us IH /andP[new /IH {}IH] sub].
  by apply: weight_same_set (weight_of_nothing _ r) => x; split=> // -[].
have su := errors_size (sub u (mem_head _ _)); have rest v (I : v \in us) := sub v (@mem_behead _ (u :: us) v I).
apply: weight_same_set (weight_of_union _ ok.1 _ _ _ _ _ _ (class_is_weight r ok su) (IH rest)) => [x|x ux [v I vx]].
  split=> [[v /predU1P[->|I] vx]|[ux|[v I vx]]]; [by left|by right; exists v|exists u|exists v] => //.
    exact: mem_head.
  by rewrite inE I orbT.
by rewrite (class_unique geo su (errors_size (rest v I)) ux vx) I in new.
Qed.

Lemma sector_splits r b c section s : well_formed (layout_of b) -> fits c (layout_of b) -> summable b ->
  is_section c section -> s \in sectors c ->
  sector_sum r b c section s = joint_weight (blocks c) (class_sum r b) r (fun u => sector_of c section u == s).
Proof.
move=> wf [cv fit] ok sec; case: s => z a; rewrite mem_sectors => /andP[/eqP sz /eqP sa].
have geo := layout_geometric wf; pose m := member c section (z, a); have Qn := check_n cv fit.
have sm : size m = qubits (register_at b) by rewrite fit; apply: size_add (sec _ sz).1 (label_size cv a).
have inside u : u \in [seq u <- errors (blocks c) | sector_of c section u == (z, a)] <-> u \in map (add m) (check_space c).
  have -> : map (add m) (check_space c) = map (add (section z)) (fiber_of c a).
    by rewrite /fiber_of -[RHS]map_comp; apply: eq_map => q; rewrite /= addA.
  rewrite mem_filter mem_errors; split=> [/andP[/eqP E /eqP su]|I]; first exact/(sector_partition cv sec).
  have su : size u = blocks c by case/mapP: I => v /(fiber_ofP cv _ sa)[sv _ _] ->; apply: size_add (sec _ sz).1 sv.
  by rewrite su eqxx andbT; apply/eqP/(sector_partition cv sec).
apply: (weight_unique _ ok.1); apply: weight_same_set (classes_weight r wf ok _ _) => [x||u]; last 2 first.
- exact/filter_uniq/uniq_errors.
- by rewrite mem_filter fit => /andP[].
rewrite (code_lattice geo cv fit) -/m; split=> [[q qQ qx]|[_ /inside/mapP[q qQ ->] qx]].
  exists (add m q); first exact/inside/map_f.
  by rewrite addC -(subrK (lift (register_at b) m) x); apply: (class_add geo (Qn _ qQ) sm qx (class_lift geo _)).
exists q; rewrite // -(addK sm (Qn _ qQ)) addC.
exact: (class_sub geo (size_add sm (Qn _ qQ)) sm qx (class_lift geo _)).
Qed.

Definition usable b := [/\ well_formed (layout_of b), qubits (register_at b) = 1 & summable b].

Lemma row_weight b others : (forall b', List.In b' (b :: others) -> usable b') ->
  let row := independent b others in
  [/\ well_formed (layout_of row), qubits (register_at row) = (size others).+1, forall x, Rle 0 (density row x)
    & forall r u, size u = (size others).+1 -> is_weight r (in_class (register_at row) u) (density row)
        (error_weight (rule_operations r) (fun b a => class_sum r b [:: a]) (b :: others) u)].
Proof.
elim: others b => [|next later IH] b good; have [wf one ok] := good b (or_introl erefl).
  by split=> // [|r [|a []] // _]; [apply: ok.1|rewrite /= Rmult_1_r; apply: class_is_weight].
have [wf' count pos W] := IH next (fun b' I => good b' (or_intror I)).
split=> [||x|r [|a u] // [/(W r) {}W]]; [by []|by rewrite /= one count|exact: Rmult_le_pos (ok.1 _) (pos _)|].
have := weight_of_product _ _ _ _ _ _ _ (@eq_comparable _) (@eq_comparable _) ok.1 pos (@class_is_weight r b [:: a] ok (esym one)) W.
have class x y : in_class (register_at (independent b (next :: later))) (a :: u) (row_mx x y) <->
    in_class (register_at b) [:: a] x /\ in_class (register_at (independent next later)) u y.
  by rewrite /in_class /= one /= take0 drop0 opp_row_mx add_row_mx row_mxKl row_mxKr.
apply: (weight_renamed (fun x p => x = row_mx p.1 p.2)).
- by move=> x; rewrite -[x]hsubmxK => /class ?; exists (lsubmx x, rsubmx x).
- by move=> p /class ?; exists (row_mx p.1 p.2).
- by move=> ? ? ? _ _ -> ->.
- by move=> [? ?] [? ?] ? _ _ -> /eq_row_mx /= [-> ->].
by move=> _ p ->; rewrite /= row_mxKl row_mxKr.
Qed.

Lemma row_usable b others : (forall b', List.In b' (b :: others) -> usable b') ->
  let row := independent b others in
  [/\ well_formed (layout_of row), qubits (register_at row) = (size others).+1 & summable row].
Proof.
by case/row_weight=> wf count pos W; split=> //; split=> // u; rewrite count => /(W Exact) /weight_converges.
Qed.

Lemma row_sector r b others c section s : (forall b', List.In b' (b :: others) -> usable b') ->
  valid c -> blocks c = (size others).+1 -> is_section c section -> s \in sectors c ->
  sector_sum r (independent b others) c section s =
  sector_weight (rule_operations r) (fun b a => class_sum r b [:: a]) c section (b :: others) s.
Proof.
move=> good cv n sec known; have [wf count ok] := row_usable good; have [_ _ pos W] := row_weight good.
rewrite sector_splits //; last by split; rewrite // count.
rewrite /joint_weight n; congr add_all; apply/eq_in_map => u; rewrite mem_filter => /andP[_ /errors_size /(W r)].
exact: weight_unique.
Qed.
End Sums.
