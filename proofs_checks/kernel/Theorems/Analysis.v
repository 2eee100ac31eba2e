(* Gaussian sums over a whole lattice, in every dimension. The definitions are in Model/Gaussian.v and Model/Modes.v. *)
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
From GraphGKP Require Import Model.Gaussian Model.Modes.
From GraphGKP Require Lemmas.Sums Lemmas.Tail Lemmas.Combs Lemmas.Modes.
Local Open Scope R_scope.

(* The Gaussian sum over a coset converges, for any independent rows and any positive definite covariance. *)
Theorem gaussian_sums_converge n dimension metric rows offset :
  positive_definite dimension metric -> independent_rows n dimension rows ->
  converges (integer_point n) (coset_term n dimension metric rows offset).
Proof. apply Tail.lattice_converges. Qed.

(* The square and hexagonal blocks at variance 1/25 meet those hypotheses. *)
Example named_blocks_converge s :
  positive_definite 2 (pair_rows (pair_vector 25 0) (pair_vector 0 25)) /\ independent_rows 2 2 (generator s).
Proof. apply Lemmas.Modes.named_instance. Qed.

(* A coset's exact weight is at least its closest-coset weight, which is positive. *)
Theorem coset_multiplicity n dimension metric rows offset :
  positive_definite dimension metric -> independent_rows n dimension rows ->
  let weight r := weight_over r (integer_point n) (coset_term n dimension metric rows offset) in
  0 < weight ClosestCoset <= weight Exact.
Proof. apply Tail.coset_exact_above_closest. Qed.

(* The class weights of any square or hexagonal block are positive, and ordered as the decoding theorems ask. *)
Example class_weights_are_ordered m class : positive_covariance m ->
  0 < class_weight ClosestCoset m class <= class_weight Exact m class.
Proof. apply Lemmas.Modes.class_weights_ordered. Qed.

(* No class weight is negative. *)
Example class_weights_are_not_negative r m class : 0 <= class_weight r m class.
Proof. apply Lemmas.Modes.class_weight_ge0. Qed.

(* A coset has a closest point, whose term is its closest-coset weight. Its exact weight is that times the multiplicity
   factor, the sum over the excess energies, which is at least 1. *)
Theorem multiplicity_factorises n dimension metric rows offset :
  positive_definite dimension metric -> independent_rows n dimension rows ->
  let energy k := quadratic dimension metric (fun j => offset j + combination n rows (coordinate k) j) in
  let weight r := weight_over r (integer_point n) (coset_term n dimension metric rows offset) in
  exists2 closest, integer_point n closest /\ (forall k, integer_point n k -> energy closest <= energy k) &
    let factor := sum_over (integer_point n) (fun k => gauss (energy k - energy closest)) in
    weight ClosestCoset = gauss (energy closest) /\ weight Exact = weight ClosestCoset * factor /\ 1 <= factor.
Proof. apply Tail.multiplicity_factor. Qed.

(* The two rules give the same posterior over sectors exactly when all sectors have the same multiplicity factor. *)
Theorem rules_agree_iff T (exact closest : T -> R) sectors : (forall s, 0 < exact s) -> (forall s, 0 < closest s) ->
  (forall s, In s sectors -> exact s / finite_sum exact sectors = closest s / finite_sum closest sectors) <->
  (forall s t, In s sectors -> In t sectors -> exact s / closest s = exact t / closest t).
Proof. apply Sums.same_posterior. Qed.

(* A coset's weight depends on its points alone, so the engine may reduce the basis and move the offset. *)
Theorem weight_ignores_basis r n dimension metric rows offset rows' offset' :
  positive_definite dimension metric -> independent_rows n dimension rows -> independent_rows n dimension rows' ->
  (forall x, in_coset n dimension rows offset x <-> in_coset n dimension rows' offset' x) ->
  weight_over r (integer_point n) (coset_term n dimension metric rows offset) =
  weight_over r (integer_point n) (coset_term n dimension metric rows' offset').
Proof. apply Tail.same_coset_weight. Qed.

(* If the offset has the coordinates t and a rest orthogonal to the rows, each term is the rest's factor times the term
   of k + t under the Gram matrix, which is positive definite. *)
Theorem coset_in_coordinates n dimension metric rows t rest :
  positive_definite dimension metric -> independent_rows n dimension rows -> (forall i j, metric i j = metric j i) ->
  (forall i, (i < n)%nat -> inner dimension metric (rows i) rest = 0) ->
  let G := gram_matrix dimension metric rows in positive_definite n G /\
  forall k, coset_term n dimension metric rows (fun j => combination n rows t j + rest j) k =
    gauss (quadratic dimension metric rest) * gauss (quadratic n G (fun i => coordinate k i + t i)).
Proof. apply Tail.coset_in_coordinates. Qed.

(* A line of points in the plane, beside the origin and in two bases, meets the hypotheses of those two. *)
Example line_in_plane :
  let metric := pair_rows (pair_vector 25 0) (pair_vector 0 25) in
  let row := fun _ : nat => pair_vector 1 1 in let opposite := fun _ : nat => pair_vector (-1) (-1) in
  independent_rows 1 2 row /\ independent_rows 1 2 opposite /\ (forall i j, metric i j = metric j i) /\
  inner 2 metric (row 0%nat) (pair_vector 1 (-1)) = 0 /\
  forall x, in_coset 1 2 row (pair_vector 1 (-1)) x <-> in_coset 1 2 opposite (pair_vector 2 0) x.
Proof. apply Lemmas.Modes.line_instance. Qed.

(* Factoring a positive definite Gram matrix as L diag(d) L^T gives positive d, and the same energy as nested squares. *)
Theorem squares_complete n G t : positive_definite n G ->
  positive_scales (decompose n G t) /\
  forall k, integer_point n k -> nested_energy (decompose n G t) k = quadratic n G (fun i => coordinate k i + t i).
Proof. apply Tail.decompose_correct. Qed.

(* All the points that a walk leaves out add at most the engine's tail, also if it leaves the first levels open. *)
Theorem tail_bound n G t radius w open : positive_definite n G ->
  let levels := decompose n G t in cut_beyond radius w (skipn open levels) -> (open <= n)%nat ->
  sums_to_at_most (fun k => integer_point n k /\ ~ In (skipn open k) (visited w (n - open)))
    (fun k => gauss (quadratic n G (fun i => coordinate k i + t i))) (tail (cuts w (n - open)) radius levels).
Proof. apply Tail.engine_tail. Qed.

(* Under either rule, the weight lies between that of the points visited, and that combined with the tail. *)
Theorem walk_encloses_weight r n G t radius w : positive_definite n G -> cut_beyond radius w (decompose n G t) ->
  let term k := gauss (quadratic n G (fun i => coordinate k i + t i)) in
  let found := finite_weight r term (visited w n) in
  found <= weight_over r (integer_point n) term <= rule_add r found (tail (cuts w n) radius (decompose n G t)).
Proof. apply Tail.engine_encloses. Qed.

(* A walk over 9 points of a hexagonal lattice, with 8 cuts at the radius 8, meets those hypotheses. *)
Example hexagonal_walk :
  let G := pair_rows (pair_vector 4 2) (pair_vector 2 4) in let w : runs := fun _ => ((-1)%Z, 3%nat) in
  positive_definite 2 G /\ cut_beyond 8 w (decompose 2 G (pair_vector (1 / 4) 0)) /\
  length (visited w 2) = 9%nat /\ cuts w 2 = 8%nat.
Proof. apply Lemmas.Modes.walk_instance. Qed.

(* As the noise on a quadrature widens, its normalised comb tends to 1, uniformly in the position. *)
Theorem wide_comb_is_flat eps : 0 < eps ->
  exists limit, 0 < limit /\ forall d x, 0 < d <= limit -> Rabs (comb_density d x - 1) <= eps.
Proof. apply Combs.comb_flattens. Qed.

(* Over the centred cell, the even and odd combs of a quadrature have total mass 1. *)
Theorem combs_have_mass_one d : 0 < d ->
  is_RInt (fun x => comb_density d x + comb_density d (x + 1 / 2)) (- (1 / 4)) (1 / 4) 1.
Proof. apply Combs.cell_mass. Qed.

(* The four class densities of a square block sum to a probability density on the cell. *)
Theorem class_densities_have_mass_one d : 0 < d ->
  is_RInt (fun q => RInt (class_densities 1 d q) (- (1 / 4)) (1 / 4)) (- (1 / 4)) (1 / 4) 1.
Proof. intro; now apply Combs.square_mass. Qed.

(* A square block's pure error is (-s_2, s_1) / sqrt(2). *)
Theorem square_pure_error s1 s2 v :
  pure_error_of Square s1 s2 v <-> v 0%nat = - s2 / sqrt 2 /\ v 1%nat = s1 / sqrt 2.
Proof. apply Lemmas.Modes.square_pure_error. Qed.
