(* The worst error of an approximation's log-odds. Definitions: Model/Boxes.v and Model/Allowance.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Modules Model.Boxes Model.Rounding Model.Allowance.
From GraphGKP Require Lemmas.Bounds Lemmas.Boxes Lemmas.Odds Lemmas.Allowance Lemmas.Instances.
Import ListNotations.
Local Open Scope R_scope.

(* The log-weight of each letter's largest terms is convex, and lies above the tangent of any choice of as many terms.
   With enough of them it is the exact one. *)
Theorem largest_terms_are_convex k group : concat group <> [] ->
  convex (kept_log_weight (S k) group) /\
  (forall some q0 p0 q p, Forall2 (chosen (S k)) some group -> concat some <> [] ->
     tangent_plane (concat some) q0 p0 q p <= kept_log_weight (S k) group q p) /\
  (Forall (fun terms => length terms <= S k)%nat group -> forall q p, kept_log_weight (S k) group q p = log_weight (concat group) q p).
Proof.
intro N; split; [now apply Lemmas.Boxes.kept_convex|split; intros]; [now apply Lemmas.Boxes.chosen_tangent|now apply Lemmas.Boxes.all_kept].
Qed.

(* On a box of residuals, each read anywhere within a bin, one difference of log-weights exceeds another by no more than
   it does at the corners, with tangents in place of two of them. *)
Theorem box_bound first second low low' ql qh pl ph dq dp bound (third fourth : R -> R -> R) :
  convex first -> beneath low second -> beneath low' third -> convex fourth ->
  (forall q p e f, In q [ql; qh] -> In p [pl; ph] -> In e [- dq; dq] -> In f [- dp; dp] ->
     (first q p - affine low q p) - (affine low' (q + e) (p + f) - fourth (q + e) (p + f)) <= bound) ->
  forall q p e f, ql <= q <= qh -> pl <= p <= ph -> - dq <= e <= dq -> - dp <= f <= dp ->
     (first q p - second q p) - (third (q + e) (p + f) - fourth (q + e) (p + f)) <= bound.
Proof. apply Lemmas.Boxes.error_with_bins. Qed.

(* Bounds on the exact log-odds, the rough ones and their gap bound the error after rounding and clipping, in two ways. *)
Theorem rounded_odds_bound step round limit exact rough most least gap : rounding_to step round ->
  exact <= most -> least <= rough -> exact - rough <= gap ->
  exact - quantised round limit rough <= Rmin (most - quantised round limit least) (Rmax (gap + step / 2) (most - limit)).
Proof. apply Lemmas.Boxes.quantised_error. Qed.

(* Where terms are only dropped, the error anywhere in a box is bounded term by term from its centre. *)
Theorem dropped_terms_bound k first second common common' q0 p0 rq rp q p : concat first <> [] -> concat second <> [] ->
  Rabs (q - q0) <= rq -> Rabs (p - p0) <= rp ->
  let gained := dropped_share 1 (S k) common q0 p0 rq rp first in
  let lost := dropped_share (-1) (S k) common' q0 p0 rq rp second in
  (log_weight (concat first) q p - log_weight (concat second) q p) -
  (kept_log_weight (S k) first q p - kept_log_weight (S k) second q p) <= gained - lost / (1 + lost).
Proof. apply Lemmas.Boxes.dropped_error. Qed.

(* If a class's terms are all products of one from each axis, then their sum and their largest are such products too. *)
Theorem weights_factor r (first second : list R) : Forall (Rle 0) first -> Forall (Rle 0) second ->
  finite_weight r (fun z => fst z * snd z) (list_prod first second) = finite_weight r id first * finite_weight r id second.
Proof. apply Lemmas.Boxes.weights_factor. Qed.

(* At any residual within the radius, all the points beyond the reach weigh at most 2^-50 of the nearest one that is dropped. *)
Theorem unlisted_terms_are_small step shear height x y radius nearest factor widest :
  0 < step -> 0 < height -> 0 < factor <= widest ->
  let length a b := sqrt (a ^ 2 + b ^ 2) in
  let across k := coordinate k 0 * step + coordinate k 1 * shear in let up k := coordinate k 1 * height in
  let term k := gauss (((x + across k) ^ 2 + (y + up k) ^ 2) / factor) in
  let spread := ln (1 + sqrt (16 * PI * widest) / step) + ln (1 + sqrt (16 * PI * widest) / height) in
  let reach := radius + sqrt (8 / 7 * ((radius + length (across nearest) (up nearest)) ^ 2 + 2 * widest * (35 + spread))) in
  length x y <= radius ->
  sums_to_at_most (fun k => integer_point 2 k /\ reach <= length (across k) (up k)) term (8 * u * term nearest).
Proof. apply Lemmas.Allowance.unlisted_terms. Qed.

(* On a reduced basis, every point within the reach lies in the grid that is searched. *)
Theorem grid_holds_the_near_points step shear height reach a b : 0 < step -> 0 < height -> 0 <= reach ->
  2 * Rabs shear <= step -> step ^ 2 <= shear ^ 2 + height ^ 2 ->
  (a * step + b * shear) ^ 2 + (b * height) ^ 2 <= reach ^ 2 -> Rabs a <= 1.2 * reach / step /\ Rabs b <= 1.2 * reach / height.
Proof. apply Lemmas.Allowance.grid_holds. Qed.

(* A term no greater than k others is not among the k that are kept. Terms that are chosen by estimates within a factor c
   weigh at least the true largest over c^2. *)
Theorem kept_terms_are_found k :
  (forall small large rest, Forall (fun w => 0 <= small <= w) large -> (k <= length large)%nat ->
     kept k (small :: large ++ rest) = kept k (large ++ rest)) /\
  forall some terms (f f' : linear -> R) c, 0 < c -> (forall t, 0 <= f t <= c * f' t /\ 0 <= f' t <= c * f t) ->
    finite_sum f' some = kept k (map f' terms) -> kept k (map f terms) <= c * c * finite_sum f some.
Proof. split; [intros; now apply Lemmas.Boxes.smaller_never_kept|apply Lemmas.Boxes.chosen_by_estimates]. Qed.

(* If the unlisted terms weigh at most 2^-50 of a listed one, the whole sum's log-weight is within 2^-50 of the listed terms'.
   That, and choosing the terms by their computed exponents, together take less than a quarter of the allowance. *)
Theorem spare_covers_the_rest T (P : T -> Prop) (term : T -> R) listed nearest S n : (forall t, 0 < term t) -> 0 <= S -> NoDup listed ->
  (forall t, In t listed -> P t) -> In nearest listed -> sums_to_at_most (fun t => P t /\ ~ In t listed) term (8 * u * term nearest) ->
  0 <= ln (sum_over P term) - ln (finite_sum term listed) <= 8 * u /\ 8 * u + 2 * (16 * u * (S + 1)) <= allowance S n / 4.
Proof. apply Lemmas.Allowance.spare_enough. Qed.

(* However it rounds, an exponent of size up to S is within 2^-49 (S + 1). *)
Theorem exponent_within_its_error k c a b q p S result : 0 <= k <= 100 -> Rabs q <= 2 -> Rabs p <= 2 ->
  k * (Rabs c + 2 * (Rabs a + Rabs b)) <= S -> Rabs c + 2 * (Rabs a + Rabs b) <= S -> computed_exponent k c a b q p result ->
  Rabs (result - k * (c + a * q + b * p)) <= 16 * u * (S + 1).
Proof. apply Lemmas.Allowance.exponent_error. Qed.

(* From such exponents, a group's log-weight is within an eighth of the allowance, and its slope within a quarter of it times G. *)
Theorem log_weight_within_allowance S G n letters result : 0 <= S <= 1e8 -> u <= G -> 1 <= INR n <= 1e6 ->
  computed_group S G n letters result ->
  near (S + INR n + 2) G (allowance S n / 8) (G * allowance S n / 4) (log_sum (concat letters)) result.
Proof. apply Lemmas.Allowance.group_error. Qed.

(* So a log-weight at a corner less another's tangent, computed with the slack added, exceeds the truth by a quarter of the slack. *)
Theorem slack_covers_rounding S G n h corner corner' centre centre' slope slope' eq ep x y s low d result :
  0 <= S <= 1e8 -> u <= G -> 1 <= INR n <= 1e6 -> Rabs eq <= 2 * h -> Rabs ep <= 2 * h ->
  let close := near (S + INR n + 2) G (allowance S n / 8) (G * allowance S n / 4) in
  let slack := allowance S n * (1 + 2 * G * h) in
  close corner corner' -> close centre centre' -> close (fst centre, slope) (fst centre', slope') ->
  rounds (snd centre' * eq) x -> rounds (slope' * ep) y -> rounds (x + y) s -> rounds (fst centre' + s) low ->
  rounds (fst corner' - low) d -> rounds (d + slack) result ->
  fst corner - (fst centre + snd centre * eq + slope * ep) + slack / 4 <= result.
Proof. apply Lemmas.Allowance.difference_error. Qed.

(* However it rounds, a term of the bound on dropped terms, taken over the group's largest, is on its side of the truth with a
   quarter of the allowance to spare for the sums and the unlisted terms. *)
Theorem slack_covers_a_dropped_term S n side x computed other top d y : 0 <= S <= 1e8 -> 0 <= INR n <= 1e6 -> side = 1 \/ side = -1 ->
  computed_swing S n side x computed -> computed_swing S n 1 other top -> rounds (computed - top) d -> d <= 0 ->
  let z := Rmax d (-700) in Rabs (y - exp z) <= 128 * u * (1 + Rabs z) * exp z ->
  let spare := 1 + allowance S n / 4 in
  (side = 1 -> spare * exp (x - top) <= y) /\ (side = -1 -> spare * y <= exp (x - top) + 2 * exp (-700)).
Proof. apply Lemmas.Allowance.dropped_term. Qed.

(* A term that swings by 1/16 has such a computation, to either side. *)
Example swings_exist side : computed_swing 1 1 side (side / 16) (side * (1 / 16 + 1 / 100)).
Proof. apply Lemmas.Allowance.swing_exists. Qed.

(* A sum of up to a million numbers, in any order, is within 2^-52 of their sizes' total for each addition. *)
Theorem sums_within_their_error l s : summed l s -> INR (length l) <= 1e6 ->
  Rabs (s - finite_sum id l) <= 2 * u * (INR (length l) - 1) * finite_sum Rabs l.
Proof. intros H N; apply Rabs_le, (Lemmas.Allowance.summed_error H N). Qed.

(* A group of one term has a computed log-weight, and rounding down to a whole number is a rounding. *)
Example computations_exist : computed_group 1 1 1 [[(1, 1)]] (1, 1) /\ rounding_to 2 (fun x => IZR (Int_part x)).
Proof. exact Instances.computations_exist. Qed.

(* The error in the log-odds between any two sets of errors is at most the sum of the blocks' errors between two letters. *)
Theorem log_odds_errors_add n exact rough (errors : nat -> R) (first second : list (nat -> nat)) : first <> [] -> second <> [] ->
  (forall i a, 0 < exact i a /\ 0 < rough i a) ->
  (forall i a b, Rabs (ln (rough i a / rough i b) - ln (exact i a / exact i b)) <= errors i) ->
  let odds weight := ln (finite_sum (product_weight n weight) first / finite_sum (product_weight n weight) second) in
  Rabs (odds rough - odds exact) <= finite_sum errors (seq 0 n).
Proof. apply Lemmas.Odds.errors_of_letters. Qed.

(* Between the two outcomes of a Pauli task, it is at most the greatest such sum over a logical word. *)
Theorem errors_add_on_a_word exact rough errors s s' bound : approximates exact rough errors ->
  words_within (combine (map fst exact) errors) (Nat.lxor s s') bound -> 0 < decoded exact s -> 0 < decoded exact s' ->
  Rabs (ln (decoded rough s / decoded rough s') - ln (decoded exact s / decoded exact s')) <= bound.
Proof. apply Lemmas.Odds.errors_on_words. Qed.

(* One block whose odds are doubled meets those hypotheses, with the error log 2. *)
Example doubled_odds :
  let exact := [(1%nat, (3, 1))] in
  (approximates exact [(1%nat, (6, 1))] [ln 2] /\ 0 < decoded exact 0%nat /\ 0 < decoded exact 1%nat) /\
  words_within [(1%nat, ln 2)] 1 (ln 2).
Proof. split; [apply Lemmas.Bounds.doubled_odds|split; [discriminate|right; symmetry; now apply Rminus_diag_eq]]. Qed.

(* Closest coset moves a log-odds by at most log 2 for each independent check, less those that change both outcomes'
   weights alike. *)
Theorem closest_coset_bound weight checks cancelling others (flips : bool -> list nat) (A B : nat -> R) :
  (forall x, 0 < weight x) -> space checks -> space cancelling -> incl cancelling checks -> space others -> incl cancelling others ->
  let errors outcome := flat_map (fun f => map (Nat.lxor f) others) (flips outcome) in
  (forall outcome, flips outcome <> [] /\ forall q, In q checks -> closed (errors outcome) q) -> (forall x, 0 < A x /\ 0 < B x) ->
  (forall outcome f h, In f (flips outcome) -> In h others -> weight (Nat.lxor f h) = A f * B h) ->
  Rabs (ln (closest_weight weight checks (errors false) / closest_weight weight checks (errors true))
        - ln (finite_sum weight (errors false) / finite_sum weight (errors true)))
  <= ln (INR (length checks) / INR (length cancelling)).
Proof. intros W Q K sub; now apply Lemmas.Odds.checks_cancel. Qed.

(* With the outcome in bit 1, and a check on bit 0 alone, each outcome's errors are whole sectors. *)
Example cancelling_check (outcome : bool) : let checks := seq 0 (2 ^ 1) in
  forall q, In q checks -> closed (flat_map (fun f => map (Nat.lxor f) checks) [if outcome then 2%nat else 0%nat]) q.
Proof. intros checks q [<-|[<-|[]]]; destruct outcome; cbn; try apply Permutation.Permutation_refl; apply Permutation.perm_swap. Qed.
