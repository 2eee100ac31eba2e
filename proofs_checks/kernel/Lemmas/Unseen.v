(* An error that no check sees, on few blocks, keeps every decoder's failure away from zero. *)
From Coq Require Import Reals Lra.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Code Model.Branch Model.Sectors Model.Gaussian Model.Decoding.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Code Lemmas.Sectors Lemmas.Decoding Lemmas.Decisions.

Lemma unseen_error B (w : B -> letter -> R) floor bs seen observables decoder e : (0 <= floor)%R ->
  (forall b a a', 0 <= w b a /\ floor * w b a <= w b a')%R -> size e = size bs -> all (commute e) seen -> has (pairing e) observables ->
  ((1 + floor ^ weight e) * success w bs seen observables decoder <= combined (rule_operations Exact) w bs predT)%R.
Proof.
move=> F W S unseen flips; rewrite /success; set right := fun u => _ == _; have pos b a := proj1 (W b a a).
have moved P : (floor ^ weight e * mass w bs P <= mass w bs (fun u => P (add u e)))%R.
  elim: bs e S P {unseen flips right} => [|b bs IH] [|a e] // => [_ P|[S] P]; first by rewrite /combined /=; lra.
  have Q := pow_le _ (weight e) F; have nonneg P' : (0 <= mass w bs P')%R.
    by rewrite /combined; elim: filter => /= [|u l]; [|have := error_weight_ge0 bs pos u]; lra.
  have each c : (floor ^ weight (a :: e) * (w b (letter_add c a) * mass w bs (fun u => P (letter_add c a :: u)))
      <= w b c * mass w bs (fun u => P (letter_add c a :: add u e)))%R.
    apply: Rle_trans (Rmult_le_compat_l _ _ _ (pos b c) (IH e S (fun u => P (letter_add c a :: u)))).
    have := Rmult_le_pos _ _ Q (nonneg (fun u => P (letter_add c a :: u))); have [_] := W b (letter_add c a) c.
    by rewrite /weight /= -/(weight e); case: a c => -[] [] [[] []]; rewrite /letter_add /= ?add0n; nra.
  rewrite !(combined_cons exact_semiring); apply: Rle_trans (sum_mono (s := four_letters) (fun c _ => each c)).
  move: (floor ^ _)%R => k; pose M c := (w b c * mass w bs (fun u => P (c :: u)))%R.
  change (k * sum (map M four_letters) <= sum [seq k * M (letter_add c a) | c <- four_letters])%R.
  by case: (a) => -[] []; rewrite /letter_add /=; lra.
suff : (mass w bs right + mass w bs (fun u => right (add u e)) <= mass w bs predT)%R by have := moved right; lra.
have apart u : right u -> right (add u e) = false.
  rewrite /right; have -> : pairings seen (add u e) = pairings seen u.
    by apply/eq_in_map => g /(allP unseen); rewrite pairingDr commuteC => /negbTE ->; rewrite addbF.
  move/eqP->; apply/eqP => -[/eq_in_map same]; case/hasP: flips => g /same; rewrite pairingDr (pairingC e).
  by case: (pairing g u); case: pairing.
rewrite /combined; elim: (errors _) => /= [|u l]; first lra.
by have := error_weight_ge0 bs pos u; case R: (right u); [rewrite apart|case: (right _)] => //=; lra.
Qed.

Lemma output_is_unseen w output x z : output < size w -> nth pI w output = pI -> letter_pairing (nth pI x output) (nth pI z output) ->
  let e := single (size w) output (nth pI x output) in weight e = 1 /\ pairing e z /\ forall g, measured w g -> commute e g.
Proof.
move=> lt unmeasured clash e; rewrite pairing_single //; split; last split=> // g /compatibleP /(_ _ lt).
  rewrite /weight count_map (@eq_count _ _ (pred1 output)) ?count_uniq_mem ?iota_uniq ?mem_iota ?lt // => i /=.
  by case: eqP => // _; case: (nth pI x output) clash => -[] [].
by rewrite unmeasured /= orbb /commute pairing_single // => /eqP ->; case: (nth pI x output) => -[] [].
Qed.
