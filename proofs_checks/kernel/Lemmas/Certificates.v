(* A computation in interval arithmetic that proves a vector's digits. Every certificate is one run of it. *)
From Coq Require Import Reals List Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Sectors Model.Gaussian Model.Modes Model.Decoding Model.Vectors.
From GraphGKP Require Import Lemmas.Sums Lemmas.Code Lemmas.Sectors Lemmas.Decoding Lemmas.Decisions Lemmas.Enclosures.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma weight_over_ge0 T r P (f : T -> R) : (forall x, 0 <= f x)%R -> (0 <= weight_over r P f)%R.
Proof.
have lub (E : R -> Prop) : (forall x, E x -> 0 <= x)%R -> (0 <= Rbar.real (Lub.Lub_Rbar E))%R.
  move=> H; case: (Lub.Lub_Rbar_correct E); case: (Lub.Lub_Rbar E) => /= [l|_ _|_ _]; try lra.
  move=> ub least; case: (Rle_lt_dec 0 l) => // N; suff : (l <= l - 1)%R by lra.
  by apply: (least (Rbar.Finite (l - 1))) => x Ex; have /= := ub x Ex; have := H x Ex; lra.
by move=> H; case: r; apply: lub; [move=> _ [l [_ [_ ->]]]; apply: sum_ge0|move=> _ [x [_ ->]]].
Qed.

Section Checker.
Variables (precision : positive) (r : rule).
Let bits := F.PtoP precision.
Let int := I.fromZ bits.
Let intP k : encloses (int k) (IZR k) := I.fromZ_correct bits k.

Definition has_digits (i : I.type) (d : digits) : bool :=
  let gap := I.abs (I.sub bits (I.div bits i (I.power_int bits (int 10) (exponent d))) (int (mantissa d))) in
  below bits gap (I.div bits (int 51) (int 100)).

Lemma has_digitsP T (f : T -> I.type) (g : T -> R) xs ds :
  (forall x, encloses (f x) (g x)) -> all2 has_digits (map f xs) ds -> Forall2 rounds_to (map g xs) ds.
Proof.
move=> H; elim: xs ds => [|x xs IH] [|d ds] //= /andP[D /IH]; constructor=> //.
apply: (belowP _ D); last exact: J.div_correct (intP 51) (intP 100).
apply: J.abs_correct; apply: J.sub_correct (intP _); apply: J.div_correct (H x) _.
exact: (J.power_int_correct bits (exponent d) _ _ (intP 10)).
Qed.

Definition check_local (m : mode) (expected : seq digits) : bool :=
  let weights := map (class_enclosure bits r m) four_letters in
  let total := foldr (I.add bits) (int 0) weights in
  all2 has_digits [seq I.div bits w total | w <- weights] expected.

Lemma local_certified m expected : check_local m expected = true -> local_posterior_is r m expected.
Proof.
rewrite /check_local -map_comp; apply: has_digitsP => a; apply: J.div_correct; first exact: class_enclosureP.
by elim: four_letters => [|b l IH]; [exact: (intP 0)|apply: J.add_correct IH; apply: class_enclosureP].
Qed.

Definition interval_operations := Operations (int 0) (int 1) (add_by bits r) (I.mul bits).

Definition check_decode (s : shot) (expected : seq digits) : bool :=
  let c := graph_code (shot_graph s) in let observed := observed_checks c (outer s) in
  let table := block_table interval_operations (class_enclosure bits r) (probes c) (modes s) in
  let allowed := filter (passes observed) (map (member c (linear_section c)) (sectors c)) in
  let total event := foldr (fun u => I.add bits (lookup interval_operations table (pairings (probes c) u))) (int 0)
                       (filter (passes event) allowed) in
  let whole := total [::] in
  possible_shot s && all2 has_digits [seq I.div bits (total event) whole | event <- answers s] expected.

Lemma decode_certified s expected : check_decode s expected = true -> decode_is s r expected.
Proof.
case/andP=> W D; split=> //; case/andP: W => ok _; move: D; apply: has_digitsP => event.
set c := graph_code _ in ok *; set observed := observed_checks _ _; set total := foldr _ _.
suff H e : encloses (total (filter (passes e) (filter (passes observed) (map (member c (linear_section c)) (sectors c)))))
    (score (class_weight r) c (linear_section c) r uniform (modes s) (e ++ observed)).
  exact: J.div_correct (H event) (H [::]).
rewrite -filter_predI -(eq_filter (passes_cat e observed)) /score /total.
have : {subset sectors c <= sectors c} by [].
elim: {-2}(sectors c) => [_|x l IH sub]; first exact: (intP 0).
have {}IH := IH (fun y Hy => sub y (mem_behead (s := x :: l) Hy)); rewrite map_cons /filter -!/(filter _ _).
case: (passes _ _); last exact: IH.
apply: J.add_correct IH; rewrite Rmult_1_l -rule_recursion ?sub ?mem_head //; last first.
- exact: linear_is_section.
- by move=> m a; apply: weight_over_ge0 => k; apply: gauss_ge0.
apply: (@related_recursion _ _ _ _ encloses) => [||????|????|?];
  [exact: (intP 0)|exact: (intP 1)|exact: add_byP|exact: J.mul_correct|exact: class_enclosureP].
Qed.
End Checker.
