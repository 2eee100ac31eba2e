(* No decoder beats the exact rule; representatives and rejected records change nothing. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Gaussian Model.Decoding.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Sectors Lemmas.Decoding.
Set Implicit Arguments.
Unset Strict Implicit.

Notation sum := (add_all (rule_operations Exact)).
Notation mass := (combined (rule_operations Exact)).

Lemma sum_mono (T : eqType) (f g : T -> R) s : (forall x, x \in s -> f x <= g x)%R -> (sum (map f s) <= sum (map g s))%R.
Proof.
elim: s => /= [|x s IH] H; first lra.
by apply: Rplus_le_compat; [|apply: IH => y Hy]; apply: H; rewrite inE ?eqxx ?Hy ?orbT.
Qed.

Section Optimal.
Variables (n : nat) (p : word -> R) (Hp : forall u, (0 <= p u)%R).
Notation total := (joint_weight n p Exact).

Lemma mass_mono (P Q : pred word) : subpred P Q -> (total P <= total Q)%R.
Proof.
move=> H; rewrite /joint_weight !(add_all_filter exact_semiring); apply: sum_mono => u _.
by have := Hp u; case: ifP => [/H ->|_]; [|case: ifP => _] => /=; lra.
Qed.

Lemma success_by_record seen obs D : joint_success n p seen obs D =
  sum [seq total (fun u => (D z == Some (pairings obs u)) && (pairings seen u == z)) | z <- bitstrings (size seen)].
Proof.
rewrite /joint_success /joint_weight; under [in RHS]eq_map do rewrite (add_all_filter exact_semiring).
rewrite (add_all_swap exact_semiring) (add_all_filter exact_semiring); congr sum; apply: eq_map => u.
set x := p u.
rewrite -(add_all_pick exact_semiring (fun z => if D z == Some (pairings obs u) then x else 0%R) (uniq_bitstrings (size seen)));
  last by rewrite mem_bitstrings size_map.
by congr sum; apply: eq_map => z; rewrite andbC; case: (_ == z).
Qed.

Variables (c : code) (ok : valid c) (r : seq bool -> word) (Hr : is_section c r).

Lemma exact_is_best seen obs best D : normal_words c (obs ++ seen) -> joint_decision n p c r seen obs best ->
  (joint_success n p seen obs D <= joint_success n p seen obs (fun z => Some (best z)))%R.
Proof.
move=> N H; rewrite !success_by_record; apply: sum_mono => z; rewrite mem_bitstrings => /eqP Hz.
have S f : size f = size obs -> joint_score n p c r Exact uniform (zip obs f ++ zip seen z) =
    total (fun u => (Some f == Some (pairings obs u)) && (pairings seen u == z)).
  move=> Hf; rewrite joint_exact //; last by rewrite map_cat -!/(unzip1 _) !unzip1_zip ?Hf ?Hz.
  by apply: joint_ext => u; rewrite passes_cat !passes_zip // [_ == f]eq_sym.
have [Hb Hbest] := H z; case: (D z) => [f|]; last exact: mass_mono.
case: (size f =P size obs) => Hf; first by rewrite -!S //; apply: Hbest.
by apply: mass_mono => u /andP[/eqP[E] _]; case: Hf; rewrite E size_map.
Qed.

Lemma joint_optimal seen fewer obs best D : normal_words c (obs ++ seen) -> joint_decision n p c r seen obs best ->
  {subset fewer <= seen} -> (joint_success n p fewer obs D <= joint_success n p seen obs (fun z => Some (best z)))%R.
Proof.
move=> N H sub; apply: Rle_trans (exact_is_best (fun z => D [seq nth false z (index g seen) | g <- fewer]) N H).
right; apply: joint_ext => u; congr (D _ == _); apply/eq_in_map => g /sub Hg.
by rewrite (nth_map [::]) ?index_mem ?nth_index.
Qed.

Lemma joint_decision_exists seen obs : exists best, joint_decision n p c r seen obs best.
Proof.
pose s z f := joint_score n p c r Exact uniform (zip obs f ++ zip seen z).
pose pick z := foldr (fun f g => if Rle_dec (s z f) (s z g) is left _ then g else f) (nseq (size obs) false).
exists (fun z => pick z (bitstrings (size obs))); rewrite /joint_decision => z; split=> [|f /eqP].
  have : all (fun f => size f == size obs) (bitstrings (size obs)) by apply/allP => f; rewrite mem_bitstrings.
  by elim: bitstrings => /= [|f l IH /andP[/eqP ? /IH ?]]; [rewrite size_nseq|case: Rle_dec].
rewrite -mem_bitstrings -!/(s z _); elim: bitstrings => //= g l IH.
by rewrite inE => /orP[/eqP->|/IH]; case: Rle_dec => *; lra.
Qed.
End Optimal.

Lemma error_weight_ge0 B (w : B -> letter -> R) bs : (forall b a, 0 <= w b a)%R ->
  forall u, (0 <= error_weight (rule_operations Exact) w bs u)%R.
Proof. by move=> Hw; elim: bs => [|b l IH] [|a u] /=; try lra; apply: Rmult_le_pos. Qed.

(* ---- A block that no test touches ---- *)

Lemma mass_sums_out B (w : B -> letter -> R) before after b b' (P : pred word) :
  (forall x a y, size x = size before -> P (x ++ a :: y) = P (x ++ pI :: y)) ->
  (finite_sum (w b') four_letters * mass w (before ++ b :: after) P =
   finite_sum (w b) four_letters * mass w (before ++ b' :: after) P)%R.
Proof.
elim: before P => [|d before IH] P H; rewrite ?cat0s ?cat_cons !(combined_cons exact_semiring).
  have E a : mass w after (fun u => P (a :: u)) = mass w after (fun u => P (pI :: u)).
    by apply: combined_ext => u _; apply: (H [::]).
  by rewrite /= (E pX) (E pZ) (E pY); ring.
rewrite -[Rmult]/(w_mul (rule_operations Exact)) !(add_all_scale exact_semiring); congr sum; apply: eq_map => a.
have := IH (fun u => P (a :: u)) (fun x e y E => H (a :: x) e y (congr1 S E)).
by move=> /(congr1 (Rmult (w d a))) /=; lra.
Qed.

Lemma rejected_sums_out B (w : B -> letter -> R) c r before after b b' observed event :
  valid c -> is_section c r -> normal_words c (map fst (event ++ observed)) ->
  all (fun t => nth pI t.1 (size before) == pI) (event ++ observed) ->
  finite_sum (w b) four_letters <> 0%R -> finite_sum (w b') four_letters <> 0%R ->
  posterior w c r Exact uniform (before ++ b :: after) observed event =
  posterior w c r Exact uniform (before ++ b' :: after) observed event.
Proof.
move=> ok Hr N U T T'; rewrite /posterior !exact_score //;
  try by move: N; rewrite /normal_words map_cat all_cat => /andP[].
have E tests : all (fun t => nth pI t.1 (size before) == pI) tests -> mass w (before ++ b :: after) (passes tests) =
    (finite_sum (w b) four_letters / finite_sum (w b') four_letters * mass w (before ++ b' :: after) (passes tests))%R.
  move=> /allP H; apply: (Rmult_eq_reg_l _ _ _ _ T'); rewrite mass_sums_out; first by field.
  move=> x a y Hx; apply: eq_in_all => -[g z] /H /eqP /=; rewrite -Hx => G; congr (_ == _).
  by elim: x g {Hx} G => [|e x IH] [|h g] //= => [->|/IH ->].
rewrite !E //; last by move: U; rewrite all_cat => /andP[].
by rewrite /Rdiv !Rinv_mult Rinv_inv; move: (/ mass _ _ _)%R => x; field.
Qed.

Lemma compatibleP w free u :
  reflect (forall i, i < size w -> [|| free i, nth pI u i == pI | nth pI u i == nth pI w i]) (compatible w free u).
Proof. by apply: (iffP allP) => H i; have := H i; rewrite mem_iota. Qed.

Lemma discarded w i u : i < size w -> measured (set_nth pI w i pI) u = measured w u && (nth pI u i == pI).
Proof.
move=> Hi; have E : size (set_nth pI w i pI) = size w by rewrite size_set_nth; apply/maxn_idPr.
apply/compatibleP/andP; rewrite E => H.
  have := H i Hi; rewrite nth_set_nth /= eqxx orbb => U; split=> //; apply/compatibleP => j /H.
  by rewrite nth_set_nth /=; case: (j =P i) => // ->; rewrite U.
by case: H => /compatibleP H U j /H; rewrite nth_set_nth /=; case: (j =P i) => // ->; rewrite U.
Qed.

(* ---- Another representative ---- *)

Lemma measured_product w ms q g : size q = size w -> size g = size w ->
  (forall i, i < size w -> let: (b, a, e) := (nth pI w i, nth pI q i, nth pI g i) in
     (e == pI) || (e == b) && ((a == pI) || (a == b))) ->
  (cocycle q g mod 4 = 0)%Z /\ outcome_parity w ms (add q g) = outcome_parity w ms q (+) outcome_parity w ms g.
Proof.
elim: w ms q g => [|b l IH] ms [|a q] [|e g] // [Hq] [Hg] H.
have := H 0 isT; have {H IH Hq Hg} [Z4 E] := IH (behead ms) q g Hq Hg (fun i => H i.+1).
rewrite /= -Z.add_mod_idemp_r // Z4; case: ms E => [_|m ms /= ->]; first by case: a b e => -[] [] [[] []] [[] []].
move: (outcome_parity l ms q) (outcome_parity l ms g) => x y.
by case: a b e m x y => -[] [] [[] []] [[] []] // [] [] [].
Qed.

Lemma bits_add c m (free : nat -> bool) q g :
  valid c -> size (bases m) = blocks c -> (forall i, free i -> nth pI (bases m) i = pI) ->
  size q = blocks c -> in_normalizer c q -> compatible (bases m) free q -> g \in check_space c -> measured (bases m) g ->
  let bit u := (test_of c m false u).2 in bit (add q g) = bit q (+) bit g.
Proof.
move=> ok Hm Hf Sq /(own_fiber ok Sq) Hq /compatibleP Cq Hg Mg.
have [i Hi|Z4 E] := measured_product (results m) (etrans Sq (esym Hm)) (etrans (check_size ok Hg) (esym Hm)).
  by case/or3P: (compatibleP _ _ _ Mg i Hi) => [//|-> //|/eqP->]; case/orP: (Cq i Hi) => [/Hf|] ->; rewrite eqxx ?orbT.
have Z2 : Z.odd (cocycle q g / 2) = false by rewrite (@odd_mod _ 0%Z) //; move: (cocycle q g) Z4; clear => k; zlia.
have [S] := label_sign_times ok (size_label _ _) Hq Hg; rewrite /= /signed_bit /= -S Z2 E pairingDl.
move: (outcome_parity _ _ q) (outcome_parity _ _ g) (pairing q (known_frame m)) (pairing g _) => x y z t.
by move: (sign c q) (sign c g) x y z t; do 6!case.
Qed.

Lemma representative_free B (w : B -> letter -> R) c r rule prior bs m (free : nat -> bool) q g b before after :
  valid c -> size (bases m) = blocks c -> (forall i, free i -> nth pI (bases m) i = pI) ->
  size q = blocks c -> in_normalizer c q -> compatible (bases m) free q -> g \in check_space c -> measured (bases m) g ->
  let P q := posterior w c r rule prior bs (observed_checks c m) (before ++ test_of c m b q :: after) in
  P (add q g) = P q.
Proof.
move=> ok Hm Hf Sq Nq Cq Hg Mg.
congr Rdiv; congr (sum (map _ _)); apply: eq_filter => s; move: (member _ _ _) => u.
rewrite !passes_cat; case O: (passes (observed_checks _ _) u); rewrite ?andbF //; congr (_ && (_ && _) && _).
have /eqP /= G : pairing g u == (test_of c m false g).2.
  by apply: (allP O (test_of c m false g)); apply: map_f; rewrite mem_filter Mg.
have := bits_add ok Hm Hf Sq Nq Cq Hg Mg; rewrite /= pairingDl G !addbF => ->.
by move: (pairing q u) (signed_bit _ _ _ (_, q)) (signed_bit _ _ _ (_, g)) b; do 4!case.
Qed.

Lemma linear_is_section c : valid c -> is_section c (linear_section c).
Proof. by move=> ok s; apply: linear_sectionP. Qed.
