(* The inequalities behind the certified bounds, for any number of blocks. Definitions: Model/Bounds.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Boxes Model.Figures.
From GraphGKP Require Lemmas.Bounds Lemmas.Overlaps Lemmas.Basin Lemmas.Entropy Lemmas.Boxes.
Import ListNotations.
Local Open Scope R_scope.

(* The best rule's failure and the Bhattacharyya sum are totals of scores, so a worse channel has no less of either. *)
Theorem failure_and_bhattacharyya_are_scores : score Rmin /\ score (fun a b => 2 * sqrt (a * b)).
Proof. exact (conj Lemmas.Bounds.min_score Lemmas.Bounds.root_score). Qed.

(* So is a bit's entropy, and so a worse channel leaves no less of it. *)
Theorem entropy_is_a_score : score entropy.
Proof. exact Entropy.entropy_score. Qed.

(* Adding two outputs together gives a worse channel. *)
Theorem merging_is_worse a b c d rest : 0 <= a -> 0 <= b -> 0 <= c -> 0 <= d ->
  no_worse ((a, b) :: (c, d) :: rest) ((a + c, b + d) :: rest).
Proof. apply Lemmas.Bounds.merging. Qed.

(* So does raising an output's probabilities, as rounding outwards does. *)
Theorem raising_is_worse a b a' b' rest : 0 <= a <= a' -> 0 <= b <= b' -> no_worse ((a, b) :: rest) ((a', b') :: rest).
Proof. apply Lemmas.Bounds.raising. Qed.

(* Outputs whose ratios lie between r and s are worse than two outputs of those ratios with the same sums. *)
Theorem splitting_is_better r s (shares : list (R * R)) : 0 <= r -> 0 <= s -> proper shares ->
  let x := finite_sum fst shares in let y := finite_sum snd shares in
  no_worse [(x * 1, x * r); (y * 1, y * s)] (map (fun o => (fst o * 1 + snd o * 1, fst o * r + snd o * s)) shares).
Proof. apply Lemmas.Bounds.splitting. Qed.

(* Worse channels on its blocks give a module a worse channel. *)
Theorem worse_blocks_give_a_worse_module states blocks blocks' :
  Forall (fits states) blocks -> Forall (fits states) blocks' ->
  Forall2 (fun b b' => fst b = fst b' /\ no_worse (snd b) (snd b')) blocks blocks' ->
  no_worse (module states blocks) (module states blocks').
Proof. apply Lemmas.Bounds.worse_module. Qed.

(* The best rule fails with at most half the Bhattacharyya sum. *)
Theorem failure_below_bhattacharyya c : proper c -> failure c <= / 2 * bhattacharyya c.
Proof. apply Lemmas.Bounds.failure_below_root. Qed.

(* A module's Bhattacharyya sum is at most the total, over its logical words, of the product of their blocks' sums. *)
Theorem union_step states blocks : finite_sum no_flip states = 1 -> Forall (fits states) blocks ->
  Forall (fun b => total Rplus (snd b) = 1) blocks ->
  bhattacharyya (module states blocks) <= words (map (fun b => (fst b, bhattacharyya (snd b))) blocks) 1.
Proof. apply Lemmas.Bounds.union_step. Qed.

(* A module's failure is at most the total, over its logical words, of the failure of a repetition code on that word. *)
Theorem pairwise_step states blocks : finite_sum no_flip states = 1 -> Forall (fits states) blocks ->
  Forall (fun b => total Rplus (snd b) = 1) blocks -> failure (module states blocks) <= pairwise blocks 1 (/ 2) (/ 2).
Proof. apply Lemmas.Bounds.pairwise_step. Qed.

(* On one record and syndrome, the less likely value of the observable weighs at least what any logical words give,
   in any shares, less their overlaps. *)
Theorem overlap_step errors flips p shares : (forall x, 0 <= p x) -> Forall (logical_share errors flips) shares ->
  let weight value := finite_sum (fun x => if Bool.eqb (flips x) value then p x else 0) errors in
  finite_sum (counted_once p shares) errors <= Rmin (weight true) (weight false).
Proof. apply Lemmas.Overlaps.overlap_step. Qed.

(* The one word of two blocks under a check meets those hypotheses, and its whole share gives the failure exactly. *)
Example one_word_is_tight a b : 0 <= a -> 0 <= b ->
  let p x := if Nat.eqb x 0 then a else b in let errors := [0; 3]%nat in let shares := [(3%nat, 1)] in
  Forall (logical_share errors Nat.odd) shares /\ finite_sum (counted_once p shares) errors = Rmin a b.
Proof. apply Lemmas.Overlaps.one_word_is_tight. Qed.

(* A module's channel has no negative entry and has total mass 1, so it can be a block of the next level. *)
Theorem module_is_channel states blocks : finite_sum no_flip states = 1 -> closed states 1 ->
  Forall (fits states) blocks -> Forall (fun b => total Rplus (snd b) = 1) blocks ->
  proper (module states blocks) /\ total Rplus (module states blocks) = 1.
Proof. apply Lemmas.Bounds.module_is_channel. Qed.

(* Two blocks under one check, each flipped a quarter of the time, meet those hypotheses. Their union step squares. *)
Example repetition_code_fits :
  let states := [0; 1; 2; 3]%nat in let c := [(3 / 4, 1 / 4)] in let blocks := [(2%nat, c); (3%nat, c)] in
  finite_sum no_flip states = 1 /\ closed states 1 /\ Forall (fits states) blocks /\
  Forall (fun b => total Rplus (snd b) = 1) blocks /\ forall z, words [(2%nat, z); (3%nat, z)] 1 = z * z.
Proof. apply Lemmas.Bounds.repetition_fits. Qed.

(* If some number of union steps shrinks one radius in every task, then sums that start within it fall geometrically
   with each such number of levels. *)
Theorem concatenation_converges (Task : Type) (code : Task -> list (nat * Task)) (z : nat -> Task -> R) steps radius rate :
  let union (sums : Task -> R) a := words (map (fun b => (fst b, sums (snd b))) (code a)) 1 in
  let after j := Nat.iter j union (fun _ => radius) in
  0 <= radius -> 0 <= rate < 1 -> (forall a, after steps a <= rate * radius) ->
  (forall n a, 0 <= z n a) -> (forall a, z 0%nat a <= radius) -> (forall n a, z (S n) a <= union (z n) a) ->
  forall n j a, z (j + n * steps)%nat a <= rate ^ n * after j a.
Proof. apply Basin.sums_decay_in_steps. Qed.

(* The repetition code's union step, repeated from 1/2, meets those hypotheses at the radius and the rate 1/2. *)
Example repetition_code_converges :
  let union z := words [(2%nat, z); (3%nat, z)] 1 in forall n, Nat.iter n union (1 / 2) <= (1 / 2) ^ n * (1 / 2).
Proof. apply Lemmas.Bounds.repetition_decays. Qed.

(* The error in a module's log-odds between any two states is at most the sum of its blocks' errors. *)
Theorem log_odds_errors_add exact rough errors s s' : approximates exact rough errors ->
  0 < decoded exact s -> 0 < decoded exact s' ->
  Rabs (ln (decoded rough s / decoded rough s') - ln (decoded exact s / decoded exact s')) <= finite_sum id errors.
Proof. apply Lemmas.Bounds.errors_add. Qed.

(* On a box of residuals, one log-weight exceeds another by no more than it exceeds any tangent of that other at the
   corners. *)
Theorem box_bound first second q0 p0 ql qh pl ph bound : first <> [] -> second <> [] ->
  (forall q p, In q [ql; qh] -> In p [pl; ph] -> log_weight first q p - tangent_plane second q0 p0 q p <= bound) ->
  forall q p, ql <= q <= qh -> pl <= p <= ph -> log_weight first q p - log_weight second q p <= bound.
Proof. apply Lemmas.Boxes.error_on_box. Qed.

(* A sum of N weights is from 1 to N times the largest, so closest coset moves a log-odds by at most log N. *)
Theorem largest_term_bound (weights : list R) : (forall w, In w weights -> 0 <= w) ->
  0 <= finite_weight ClosestCoset id weights <= finite_weight Exact id weights /\
  finite_weight Exact id weights <= INR (length weights) * finite_weight ClosestCoset id weights.
Proof. apply Lemmas.Boxes.largest_and_sum. Qed.

(* One block whose odds are doubled meets those hypotheses, with the error log 2. *)
Example doubled_odds :
  let exact := [(1%nat, (3, 1))] in
  approximates exact [(1%nat, (6, 1))] [ln 2] /\ 0 < decoded exact 0%nat /\ 0 < decoded exact 1%nat.
Proof. apply Lemmas.Bounds.doubled_odds. Qed.
