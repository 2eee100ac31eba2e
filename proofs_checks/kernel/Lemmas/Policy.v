(* The searches of Model/Policy.v find an optimum. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Code Model.Elimination Model.Branch Model.Sectors Model.Reliability.
From GraphGKP Require Import Model.Policy Lemmas.Pauli Lemmas.Code Lemmas.Elimination Lemmas.Branch.
Set Implicit Arguments.
Unset Strict Implicit.

Lemma earlierP p q :
  earlier p (Some q) = p /\ weight p.1 <= weight q.1 \/ earlier p (Some q) = q /\ weight q.1 <= weight p.1.
Proof. by rewrite /earlier; case: leqP; [left|right]; split=> //; lia. Qed.

Section Lightest.
Variable flags : nat -> letter -> bool.
Definition is_lightest (l : seq pattern) (best : option pattern) : Prop :=
  if best is Some p then [/\ p \in l, allowed flags p & forall q, q \in l -> allowed flags q ->
    weight p.1 <= weight q.1]
  else ~~ has (allowed flags) l.

Lemma considerP l : is_lightest l (foldr (consider flags) None l).
Proof.
elim: l => //= p l; rewrite {2}/consider /improves; case: foldr => [b [bl ab least]|/= none].
  case: ifP => [/andP[_ ap]|worse]; last first.
    split; rewrite ?inE ?bl ?orbT // => q /[!inE] /orP[/eqP-> aq|/least //].
    by move: worse; rewrite aq andbT => /negbT; rewrite -ltnNge => /ltnW.
  case: (earlierP p b) => -[-> le]; split; rewrite ?inE ?eqxx ?bl ?orbT // => q /[!inE] /orP[/eqP-> //|/least H /H] //.
  exact: leq_trans.
case ap: (allowed flags p); rewrite /= ?ap //; split; rewrite ?mem_head // => q /[!inE] /orP[/eqP-> //|ql].
by rewrite (negbTE (hasPn none _ ql)).
Qed.
Lemma eq_lightest l l' best : l =i l' -> is_lightest l best -> is_lightest l' best.
Proof.
move=> e; case: best => [p [pl ap least]|] /=; last by rewrite (eq_has_r e).
by split; rewrite -?e // => q; rewrite -e; apply: least.
Qed.
Lemma improves_part o x z best : improves flags (pair_pattern o x z) best ->
  improves flags (pair_pattern o x [::]) best.
Proof.
case/and3P=> lighter /allP letters_ok whole; apply/and3P; split=> //.
  case: best lighter => // q; apply: leq_trans; rewrite /weight !count_map; apply: sub_count => i /=.
  by rewrite nth_nil; case: ifP => // _; case: ifP.
apply/allP => i; move: (letters_ok i); rewrite !size_mkseq mem_iota => H lt; move: (H lt).
by rewrite !nth_mkseq // nth_nil; case: ifP => // _; case: ifP.
Qed.

Lemma lightestP c t : valid c -> is_lightest (bare_patterns c t) (lightest c t flags).
Proof.
move=> ok; case: t => [a|]; rewrite /lightest /bare_patterns.
  by have := considerP [seq (u, None) | u <- fiber c a]; rewrite foldr_map fold_membersE fiber_cosetE.
pose of_x o x := map (pair_pattern o x) (members (partners (fiber_coset c pZ) x o)).
have nested (T : Type) (step : T -> option pattern -> option pattern) f l best :
    (forall i b, step i b = foldr (consider flags) b (f i)) -> foldr step best l
      = foldr (consider flags) best (flatten (map f l)).
  by move=> e; elim: l => //= i l ->; rewrite foldr_cat.
rewrite (nested _ _ (fun o => flatten (map (of_x o) (fiber c pX)))) => [|o best]; last first.
  rewrite fold_membersE fiber_cosetE //; apply: nested => x b; rewrite fold_membersE foldr_map.
  by case: ifP => // no; elim: (members _) => //= z l <-; rewrite /consider (contraFF (@improves_part _ _ z _) no).
apply: eq_lightest (considerP _) => p.
have partner o x : o \in iota 0 (blocks c) -> x \in fiber c pX ->
    members (partners (fiber_coset c pZ) x o) =i filter (clash_only_at (blocks c) o x) (fiber c pZ).
  rewrite mem_iota => /andP[_ lt] xF; apply: lists_mem (partnersP (fiber_cosetP ok pZ) (fiber_size ok xF) lt _) => z.
  by move/(fiber_pairing ok xF).
apply/flatten_mapP/flatten_mapP => -[o oS H]; exists o => //.
  case/flatten_mapP: H => x xF /mapP[z]; rewrite partner // mem_filter => /andP[cl zF] ->.
  by apply/mapP; exists (x, z); rewrite // mem_pairs xF zF.
case/mapP: H => -[x z]; rewrite mem_pairs => /and3P[xF zF cl] ->; apply/flatten_mapP; exists x => //.
by rewrite map_f // partner // mem_filter cl.
Qed.
End Lightest.

Fixpoint kept (i : nat) (w : word) (l : seq word) : seq word :=
  if w is a :: w' then kept i.+1 w' [seq u <- l | (nth pI u i == pI) || (nth pI u i == a)] else l.
Lemma kept_size i w l : size (kept i w l) <= size l.
Proof. by elim: w i l => //= a w IH i l; apply: leq_trans (IH _ _) _; rewrite size_filter count_size. Qed.
Lemma keptE w l : kept 0 w l = filter (measured w) l.
Proof.
suff H pre : kept (size pre) w l
    = [seq u <- l | all (fun i => (nth pI u i == pI) || (nth pI u i == nth pI (pre ++ w) i))
      (iota (size pre) (size w))].
  exact: (H [::]).
elim: w pre l => [|a w IH] pre l /=; first by rewrite filter_predT.
rewrite nth_cat ltnn subnn -cat_rcons -(size_rcons pre a) IH -filter_predI.
by apply: eq_filter => u; rewrite /= andbC.
Qed.
Lemma richest_fromP n options i s l floor : lists n s l ->
  let score w := Z.of_nat (size (kept i w l)) in
  let found := richest_from options i s floor in
  (forall w, w \in choices options -> score w <= if found is Some (k, _) then k else floor)%Z
  /\ if found is Some (k, w) then [/\ w \in choices options, k = score w & (floor < k)%Z] else True.
Proof.
elim: options i s l floor => [|here rest IH] i s l floor sl; cbv zeta; cbn [richest_from]; rewrite (lists_cardinal sl).
all: case: Z.leb_spec => bound; first by split=> // w _; apply: Z.le_trans bound; apply/inj_le/leP/kept_size.
  by split=> // w /[!inE] /eqP->; apply: Z.le_refl.
rewrite [choices _]/= -/(choices rest); elim: here => // a here; cbn [foldr map flatten]; set best := foldr _ None here.
case=> others valid; set bar := if best is Some (k, _) then k else floor in others *.
have above : (floor <= bar)%Z by rewrite /bar; case: (best) valid => [[k w] []|]; lia.
case: (IH i.+1 _ _ bar (confineP i a sl)); case: richest_from => [[k w]|] these.
  case=> wS kE lt; split; last by split; rewrite ?mem_cat ?map_f //; apply: Z.le_lt_trans lt.
  by move=> v; rewrite mem_cat => /orP[/mapP[{}v /these + ->]|/others le] //;
    apply: Z.le_trans le (Z.lt_le_incl _ _ lt).
move=> _; split; first by move=> v; rewrite mem_cat => /orP[/mapP[{}v /these + ->]|/others].
by case: (best) valid => // -[k w] [wS]; split; rewrite // mem_cat wS orbT.
Qed.
Lemma richestP c flags p : valid c ->
  let revealed w := size (branch_fiber c w (fun _ => false) pI) in
  richest c flags p \in extensions flags p /\ forall w, w \in extensions flags p ->
    revealed w <= revealed (richest c flags p).
Proof.
move=> ok revealed; rewrite /richest /extensions; set options := mkseq _ _.
case: (richest_fromP options 0 (-1) (fiber_cosetP ok pI)); case: richest_from => [[k w]|] most.
  by case=> wS kE _; split=> // v /most; rewrite kE !keptE => /Nat2Z.inj_le/leP.
suff [w /most] : exists w, w \in choices options by move: (size _) => k; lia.
rewrite /options /mkseq; elim: (iota _ _) => [|i l [w wS]]; first by exists [::].
have [a aS] : exists a, a \in letter_options flags p i.
  by rewrite /letter_options; case: (if _ || _ then _ else _) => [|a ?]; eexists; apply: mem_head.
by exists (a :: w); apply: allpairs_f.
Qed.

Lemma allowed_accessible c t available : valid c -> size available = blocks c ->
  has (allowed (fun i _ => nth false available i)) (bare_patterns c t) = accessible c t available.
Proof.
move=> ok sa; case: t => [a|]; rewrite /bare_patterns /accessible.
  rewrite has_map; apply: eq_in_has => u /(fiber_size ok) su; rewrite /= /allowed /supported andbT su sa.
  by apply: eq_all => i /=; case: (nth false _ _); case: (nth _ u _) => [[] []].
have same o x z : o < blocks c -> (x, z) \in teleportation_pairs c o ->
    allowed (fun i _ => nth false available i) (pair_pattern o x z) = supported available x && supported available z.
  rewrite mem_pairs => lt /and3P[/(fiber_size ok) sx _ /allP cl]; rewrite /allowed /supported size_mkseq sx sa.
  have -> : (if (pair_pattern o x z).2 is Some i then nth false available i else true)
    = all (fun i => (i == o) ==> nth false available i) (iota 0 (blocks c)).
    by rewrite -all_filter filter_pred1_uniq ?iota_uniq ?mem_iota //= andbT.
  rewrite -!all_predI; apply: eq_in_all => i iS; move: (cl i iS); rewrite mem_iota in iS.
  by rewrite /= nth_mkseq ?sx //; case: (i == o); case: (nth false _ _); move: (nth _ x _) (nth _ z _) => a b; letters.
apply/hasP/hasP => [[_ /allpairsPdep[o [[x z] [oS pair ->]]]]|[o oS /hasP[[x z] pair]]]; move: (oS).
  by rewrite mem_iota => /andP[_ lt]; rewrite same // => fits; exists o => //; apply/hasP; exists (x, z).
rewrite mem_iota => /andP[_ lt] fits; exists (pair_pattern o x z); rewrite ?same //.
by apply/allpairsPdep; exists o, (x, z).
Qed.
