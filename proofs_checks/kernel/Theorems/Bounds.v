(* The inequalities behind the certified bounds, for any number of blocks. Definitions: Model/Bounds.v,
   Model/Frames.v and Model/Growth.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Figures Model.Frames Model.Growth.
From GraphGKP Require Lemmas.Bounds Lemmas.Basin Lemmas.Entropy Lemmas.Frames Lemmas.Growth.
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

(* A frame's entropy is at most the total of its bits' entropies, and at least their total with the other bits revealed. *)
Theorem frame_entropy_is_enclosed m p : (forall f, 0 <= p f) -> entropies_revealed m p <= frame_entropy m p <= entropies_alone m p.
Proof. apply Lemmas.Frames.frame_enclosed. Qed.

(* With two bits, it is the entropy of one, plus that of the other given the first. *)
Theorem frame_entropy_by_chain_rule p : (forall f, 0 <= p f) -> frame_entropy 2 p =
  entropy (either p [false]) (either p [true]) + over_frames 1 (fun rest => entropy (p (false :: rest)) (p (true :: rest))).
Proof.
intro P; rewrite <- Lemmas.Frames.one_bit_entropy; [now apply Lemmas.Frames.chain_rule|intro; now apply Rplus_le_le_0_compat].
Qed.

(* Once the two searches stop, the lightest word of each task that they hold stays bounded, and every other grows without end. *)
Theorem growth_is_decided Task (words : Task -> list (list Task)) depth rounds : has_words words ->
  (forall u, lightest words depth u = 1%nat -> lightest words (S depth) u = 1%nat) ->
  (forall u, held words depth (S rounds) u -> held words depth rounds u) ->
  forall u, (held words depth rounds u -> exists bound, forall n, (lightest words n u <= bound)%nat) /\
            (~ held words depth rounds u -> forall k, (k < lightest words (k * depth) u)%nat).
Proof. intro; now apply Lemmas.Growth.growth_decided. Qed.

(* With one task that doubles and one that has a word of itself alone, both searches stop, and only the second is held. *)
Example growth_of_two_tasks : let words (u : bool) := if u then [[true; true]] else [[false]; [true; true]] in
  has_words words /\ (forall u, lightest words 1 u = 1%nat -> lightest words 2 u = 1%nat) /\
  (forall u, held words 1 1 u -> held words 1 0 u) /\ held words 1 0 false /\ ~ held words 1 0 true.
Proof. exact Lemmas.Growth.two_kinds. Qed.
