(* From a block's true channel to listed ones, for every line and plane. Definitions: Model/Blocks.v. *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds Model.Blocks.
From GraphGKP Require Lemmas.Totals Lemmas.Blocks Lemmas.Masses.
Import ListNotations.
Local Open Scope R_scope.

(* A line, a plane and a list of mass 1 are channels: their totals are monotone and additive, and their mass is 1. *)
Theorem blocks_are_channels :
  (forall step, 0 < step -> is_channel (line_channel step)) /\ (forall p, is_plane p -> is_channel (plane_channel p)) /\
  forall c, proper c -> total Rplus c = 1 -> is_channel (listed c).
Proof. exact (conj (@Lemmas.Blocks.line_is_channel) (conj (@Lemmas.Blocks.plane_is_channel) Totals.listed_is_channel)). Qed.

(* A plane with no shear is a module of its two axes, each of which is a line. *)
Theorem axes_are_independent p g : is_plane p -> shear p = 0 -> score g -> plane_channel p g =
  module_totals [0; 1]%nat [(Nat.b2n (along p), line_channel (step p)); (Nat.b2n (across p), line_channel (height p))] g.
Proof. intros; now apply Lemmas.Blocks.axes_apart. Qed.

(* However half of a line's residuals are cut into cells, splitting each gives a better channel, and joining each a worse one. *)
Theorem line_is_enclosed step cells edge reach (points : bool -> Z * nat) better :
  0 < step -> 0 < reach -> cut_into cells edge 0 (step / 2) ->
  let start (bit : bool) := if bit then step else 0 in
  let cell i bit := row_table reach (2 * step) (edge i + start bit) (edge (S i) + start bit) (points bit) in
  (forall bit, reaches reach (2 * step) (0 + start bit) (step / 2 + start bit) (points bit)) ->
  (forall i, split_of (cell i) (better i)) ->
  at_most (listed (flat_map better (seq 0 cells))) (line_channel step) /\
  at_most (line_channel step) (listed (flat_map (fun i => joined (cell i)) (seq 0 cells))).
Proof. intro H; apply (Lemmas.Blocks.line_enclosed H). Qed.

(* The same holds for a plane, with the tails of its far rows and of each row's far points. *)
Theorem plane_is_enclosed p columns layers xs ys reach rows points better : is_plane p -> 0 < reach ->
  cut_into columns xs (- (step p / 2)) (step p / 2) -> cut_into layers ys 0 (height p / 2) ->
  let cell i j bit := plane_table p bit reach rows points (xs i) (xs (S i)) (ys j) (ys (S j)) in
  let all (outputs : nat -> nat -> channel) :=
    flat_map (fun j => flat_map (fun i => outputs i j) (seq 0 columns)) (seq 0 layers) in
  reaches reach (height p) 0 (height p / 2) rows ->
  (forall start, 0 < fst (points start) /\
     reaches (fst (points start)) (row_period p) (- (step p / 2) + start) (step p / 2 + start) (snd (points start))) ->
  (forall i j, split_of (cell i j) (better i j)) ->
  at_most (listed (all better)) (plane_channel p) /\ at_most (plane_channel p) (listed (all (fun i j => joined (cell i j)))).
Proof. intro H; apply (Lemmas.Blocks.plane_enclosed H). Qed.

(* Equal cells, some run of points for any reach, and a split of a cell that keeps all its least mass meet those hypotheses. *)
Example cells_exist :
  (forall cells a b, a < b -> cut_into (S cells) (fun i => a + (b - a) / INR (S cells) * INR i) a b) /\
  (forall reach period a b, 0 < period -> exists points, reaches reach period a b points) /\
  split_of (fun bit => if bit then Table 1 2 1 2 else Table 8 10 8 10) [(40 / 3, 40 / 3 * 0.1); (8 / 3, 8 / 3 * 0.25)].
Proof. exact Lemmas.Blocks.cells_exist. Qed.

(* Lists that enclose each block's true channel give modules that enclose the true module, integrated over all residuals. *)
Theorem true_module_is_enclosed states (blocks : list (nat * (channel * totals * channel))) :
  Forall (fun '(column, (better, truth, worse)) => closed states column /\ proper better /\ is_channel truth /\ proper worse /\
                                                   at_most (listed better) truth /\ at_most truth (listed worse)) blocks ->
  let truth := module_totals states (map (fun b => (fst b, snd (fst (snd b)))) blocks) in
  at_most (listed (module states (map (fun b => (fst b, fst (fst (snd b)))) blocks))) truth /\
  at_most truth (listed (module states (map (fun b => (fst b, snd (snd b))) blocks))).
Proof. apply Totals.modules_enclosed. Qed.

(* The true module is again a channel, so that holds at any depth. On lists it has the totals of the listed module. *)
Theorem true_module_is_channel states :
  (forall blocks, finite_sum no_flip states = 1 -> closed states 1 ->
     Forall (fun b => closed states (fst b) /\ is_channel (snd b)) blocks -> is_channel (module_totals states blocks)) /\
  forall blocks g, module_totals states (map (fun b => (fst b, listed (snd b))) blocks) g = total g (module states blocks).
Proof. exact (conj (Totals.totals_are_channel states) (Totals.totals_of_listed states)). Qed.

(* Between a true channel and a worse or better list of any mass lies a list of mass exactly 1. *)
Theorem enclosure_has_a_list truth c : is_channel truth -> proper c ->
  (at_most truth (listed c) -> exists worse, proper worse /\ total Rplus worse = 1 /\ at_most truth (listed worse) /\ no_worse worse c) /\
  (at_most (listed c) truth -> exists better, proper better /\ total Rplus better = 1 /\ no_worse c better /\ at_most (listed better) truth).
Proof. intro H; apply (Masses.lists_between H). Qed.

(* A better channel stays better if the mass that it lacks goes to an output that is never wrong. *)
Theorem deficit_keeps_the_order truth c deficit : is_channel truth -> 0 <= deficit <= 1 - total Rplus c ->
  at_most (listed c) truth -> at_most (listed ((deficit, 0) :: c)) truth.
Proof. intro H; apply (Totals.deficit_given H). Qed.

(* A worse channel stays worse if mass beyond 1 is taken from its output of least ratio, which stays the least. *)
Theorem excess_keeps_the_order truth a b excess c : is_channel truth -> 0 <= b <= a -> 0 < a -> 0 <= excess ->
  1 <= total Rplus ((a, b) :: c) -> Forall (fun o => 0 <= snd o <= fst o /\ b * fst o <= a * snd o) c ->
  at_most truth (listed ((a + excess, b) :: c)) -> at_most truth (listed ((a, b) :: c)).
Proof. intro H; apply (Totals.excess_taken H). Qed.

(* A channel that fails at most F of the time is no worse than one output with that failure. One that fails at least that
   often is no better than an erasure with it. *)
Theorem failure_alone_gives_channels truth F : is_channel truth -> 0 < F <= 1 / 2 ->
  (truth Rmin <= F -> at_most truth (listed [(1 - F, F)])) /\ (F <= truth Rmin -> at_most (listed [(1 - 2 * F, 0); (F, F)]) truth).
Proof. intro H; apply (Totals.failure_extremes H). Qed.
