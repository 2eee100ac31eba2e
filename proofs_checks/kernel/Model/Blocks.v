(* A block's true channel, which has an output for every residual, and the cells that enclose it (BOUND-2, BOUND-4). *)
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Bounds.
Import ListNotations.
Local Open Scope R_scope.

(* ---- A channel with any set of outputs is known by the total that it gives each score ---- *)

Definition totals := (R -> R -> R) -> R.
Definition listed (c : channel) : totals := fun g => total g c.
Definition at_most (better worse : totals) := forall g, score g -> better g <= worse g.

(* It acts on scores as a sum or an integral does, with total mass 1. *)
Record is_channel (c : totals) : Prop := {
  totals_grow : forall g h, score g -> score h -> (forall a b, 0 <= a -> 0 <= b -> g a b <= h a b) -> c g <= c h;
  totals_add : forall k g h, 0 <= k -> score g -> score h -> c (fun a b => k * g a b + h a b) = k * c g + c h;
  totals_mass : c Rplus = 1 }.

(* The total of F over the outputs of each block in turn. On listed channels it gives the totals of [module]. *)
Fixpoint over_blocks (blocks : list (nat * totals)) (F : table -> R) : R :=
  match blocks with
  | [] => F no_flip
  | (column, c) :: rest => over_blocks rest (fun t => c (fun a b => F (with_block column t (a, b))))
  end.
Definition module_totals (states : list nat) (blocks : list (nat * totals)) : totals :=
  fun g => over_blocks blocks (fun t => finite_sum (fun s => g (/ 2 * t s) (/ 2 * t (Nat.lxor s 1))) states).

(* ---- The true channels, in coordinates in which the noise is white ---- *)

Definition normal (x : R) : R := gauss (x ^ 2) / sqrt (2 * PI).

(* The density at x of evenly spaced Gaussians, of which the k-th has the weight c k. *)
Definition peaks_with (c : Z -> R) (period x : R) : R :=
  sum_over (fun _ : Z => True) (fun k => c k * normal (x + IZR k * period)).
Definition where_equal (a b : bool) : R := if Bool.eqb a b then 1 else 0.

(* On a line of points of alternating bit, the density of the residual x together with a bit. *)
Definition line_density (step : R) (bit : bool) : R -> R := peaks_with (fun k => where_equal (Z.odd k) bit) step.
Definition line_channel (step : R) : totals :=
  fun g => RInt (fun x => g (line_density step false x) (line_density step true x)) (- (step / 2)) (step / 2).

(* In the plane, point k of row r lies at (k step + r shear, r height). A step along a row, or across, may flip the bit. *)
Record plane := Plane { step : R; shear : R; height : R; along : bool; across : bool }.
Definition is_plane (p : plane) := 0 < step p /\ 0 < height p /\ (along p || across p)%bool = true.
Definition point_bit (p : plane) (k r : Z) : bool := xorb (along p && Z.odd k) (across p && Z.odd r).
Definition plane_density (p : plane) (bit : bool) (x : R) : R -> R :=
  peaks_with (fun r => peaks_with (fun k => where_equal (point_bit p k r) bit) (step p) (x + IZR r * shear p)) (height p).
Definition plane_channel (p : plane) : totals := fun g =>
  RInt (fun y => RInt (fun x => g (plane_density p false x y) (plane_density p true x y)) (- (step p / 2)) (step p / 2))
       (- (height p / 2)) (height p / 2).

(* The plane of a lattice whose Gram matrix under the inverse covariance has these entries. *)
Definition plane_of (first cross second : R) : bool -> bool -> plane :=
  Plane (sqrt first) (cross / sqrt first) (sqrt (second - cross ^ 2 / first)).

(* ---- The tables of bounds/failure/blocks.py: bounds on a density's integral over a cell, and on its values there ---- *)

Record cell_table := Table { least_mass : R; most_mass : R; least : R; most : R }.
Definition entrywise (op : R -> R -> R) (s t : cell_table) : cell_table :=
  Table (op (least_mass s) (least_mass t)) (op (most_mass s) (most_mass t)) (op (least s) (least t)) (op (most s) (most t)).

(* One Gaussian from a to b; and others, whose density is at most [tail] in all, on a cell of some size. *)
Definition peak_table (a b : R) : cell_table :=
  Table (RInt normal a b) (RInt normal a b) (Rmin (normal a) (normal b))
        (if Rlt_dec 0 a then normal a else if Rlt_dec b 0 then normal b else normal 0).
Definition tail_table (size tail : R) : cell_table := Table 0 (tail * size) 0 tail.
Definition far_density (reach period : R) : R := 2 * normal reach / (1 - exp (- reach * period)).

(* The peaks that are listed are a run of integers, given as the first and their number. All others lie beyond the reach. *)
Definition reaches (reach period a b : R) (listed : Z * nat) :=
  b + IZR (fst listed - 1) * period <= - reach /\ reach <= a + IZR (fst listed + Z.of_nat (snd listed)) * period.
Definition row_table (reach period a b : R) (listed : Z * nat) : cell_table :=
  fold_right (fun k => entrywise Rplus (peak_table (a + IZR k * period) (b + IZR k * period)))
             (tail_table (b - a) (far_density reach period)) (run (fst listed) (snd listed)).

(* A row's points of one bit, if it has any: where they begin, and how far apart they are. *)
Definition row_period (p : plane) : R := if along p then 2 * step p else step p.
Definition row_start (p : plane) (bit : bool) (r : Z) : option R :=
  if Bool.eqb (point_bit p 0 r) bit then Some (IZR r * shear p)
  else if along p then Some (IZR r * shear p + step p) else None.

(* The cell from a to b and from c to d. The points of a row that are listed depend on where the row starts. *)
Definition plane_table p bit (reach : R) (rows : Z * nat) (points : R -> R * (Z * nat)) (a b c d : R) : cell_table :=
  let with_row r rest :=
    match row_start p bit r with
    | Some start =>
      let row := row_table (fst (points start)) (row_period p) (a + start) (b + start) (snd (points start)) in
      entrywise Rplus (entrywise Rmult row (peak_table (c + IZR r * height p) (d + IZR r * height p))) rest
    | None => rest
    end in
  fold_right with_row (tail_table ((b - a) * (d - c)) (far_density reach (height p) * (1 + 1 / row_period p)))
             (run (fst rows) (snd rows)).

(* ---- A cell's outputs, from the tables of its two bits. Each cell stands for its mirror image too. ---- *)

Definition joined (cell : bool -> cell_table) : channel := [(2 * most_mass (cell false), 2 * most_mass (cell true))].

(* The better channel leaves a cell out, or shares no more than its least masses between two ratios that enclose all of its own. *)
Inductive split_of (cell : bool -> cell_table) : channel -> Prop :=
  | left_out : split_of cell []
  | shared_out bit low high x y : let likely := cell bit in let unlikely := cell (negb bit) in
      0 <= low < high -> low * most likely <= least unlikely -> most unlikely <= high * least likely ->
      0 <= x -> 0 <= y -> x + y <= 2 * least_mass likely -> x * low + y * high <= 2 * least_mass unlikely ->
      split_of cell [(x, x * low); (y, y * high)].

Definition cut_into (cells : nat) (edge : nat -> R) (start stop : R) :=
  edge 0%nat = start /\ edge cells = stop /\ forall i, edge i < edge (S i).
