(* Passing posteriors up gives the flat code's posterior. The controller's four numbers are its frame's distribution. *)
From Coq Require Import Reals Lra.
From Coquelicot Require Import Complex.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli Model.Sectors Model.Gaussian Model.Decoding Model.Recursion Model.Controller.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Sums Lemmas.Bounds Lemmas.Decoding.

Definition over n (f : word -> R) := finite_sum f (errors n).
Definition mark (b : bool) : R := if b then 1%R else 0%R.

Lemma over_ext n f g : (forall u, size u = n -> f u = g u) -> over n f = over n g.
Proof.
move=> H; rewrite /over; elim: (errors n) (@errors_size n) => //= u l IH sizes.
by rewrite H ?IH ?sizes ?mem_head // => v V; rewrite sizes // inE V orbT.
Qed.
Lemma over_cons n f : over n.+1 f = finite_sum (fun a => over n (fun u => f (a :: u))) four_letters.
Proof. by rewrite /over /errors -/errors; elim: four_letters => //= a l <-; rewrite sum_app sum_map. Qed.
Lemma over_cat m n : forall f, over (m + n) f = over m (fun u => over n (fun v => f (u ++ v))).
Proof. by elim: m => [|m IH] f; [rewrite {2}/over /= Rplus_0_r|rewrite addSn !over_cons; apply: sum_ext => a _; rewrite IH]. Qed.
Lemma over_joint n p (P : pred word) : joint_weight n p Exact P = over n (fun u => p u * mark (P u))%R.
Proof. by rewrite /joint_weight /over; elim: (errors n) => //= u l <-; case: (P u) => /=; ring. Qed.
Lemma mark_and a b : mark (a && b) = (mark a * mark b)%R.
Proof. by case: a => /=; ring. Qed.

Lemma pairing_cat g h u v : size g = size u -> pairing (g ++ h) (u ++ v) = pairing g u (+) pairing h v.
Proof. by move=> E; rewrite (pairing_split _ _ (esym E)) take_size_cat ?drop_size_cat. Qed.

(* The letters that an error on the physical blocks has at the top. *)
Fixpoint raised (t : run) (u : word) : word :=
  match t with
  | Block _ => [:: head pI u]
  | Row l r => raised l (take (size (leaves l)) u) ++ raised r (drop (size (leaves l)) u)
  | Module _ x z t => [:: letter_against x z (raised t u)]
  end.
Lemma size_raised t : forall u, size (raised t u) = letters t.
Proof. by elim: t => //= l IHl r IHr u; rewrite size_cat IHl IHr. Qed.
Lemma size_flat t : forall g, size (flat t g) = size (leaves t).
Proof. by elim: t => //= l IHl r IHr u; rewrite !size_cat IHl IHr. Qed.
Lemma flat_pairing t : forall g u, size u = size (leaves t) -> pairing (flat t g) u = pairing g (raised t u).
Proof.
elim: t => [w g [|a []] // _|l IHl r IHr g u|tests x z t IH g u /IH /= ->].
- by case: g => [|b g] /=; rewrite ?pairingw0.
- rewrite /= size_cat => E; have L : size (take (size (leaves l)) u) = size (leaves l) by rewrite size_takel // E leq_addr.
  rewrite -{1}(cat_take_drop (size (leaves l)) u) pairing_cat ?size_flat // IHl // IHr ?size_drop ?E ?addKn //.
  by rewrite (pairing_split _ _ (size_raised l _)).
by rewrite pairingDl; case: g => [|[[] []] g] //=; rewrite pairingw0 /letter_pairing /= ?addbF.
Qed.
Lemma flat_passes t tests u : size u = size (leaves t) -> passes [seq (flat t c.1, c.2) | c <- tests] u = passes tests (raised t u).
Proof. by move=> E; rewrite /passes all_map; apply: eq_all => c /=; rewrite flat_pairing. Qed.
Lemma size_tests t c : c \in flat_tests t -> size c.1 = size (leaves t) \/ size c.1 < size (leaves t).
Proof.
elim: t c => [//|l IHl r IHr c|tests x z t IH c] /=; rewrite mem_cat => /orP[].
- by move/IHl => H; apply/(predU1P (x := size c.1)); rewrite -leq_eqVlt size_cat (leq_trans _ (leq_addr _ _)) // leq_eqVlt; apply/predU1P.
- by case/mapP=> d /IHr H -> /=; rewrite !size_cat size_identity ltn_add2l; case: H => [->|]; auto.
- by case/mapP=> d _ -> /=; rewrite size_flat; left.
exact: IH.
Qed.

Definition mass t (f : word -> R) := over (size (leaves t)) (fun u => flat_weight t u * mark (passes (flat_tests t) u) * f (raised t u))%R.

Lemma mass_row l r f : mass (Row l r) f = mass l (fun u => mass r (fun v => f (u ++ v))).
Proof.
rewrite /mass [leaves _]/= size_cat over_cat; apply: over_ext => u U; rewrite -sum_scale; apply: over_ext => v _.
have -> : flat_weight (Row l r) (u ++ v) = (flat_weight l u * flat_weight r v)%R.
  by rewrite /flat_weight /=; elim: (leaves l) u U => [|w ws IH] [|a u] //= => [_|[/IH ->]]; ring.
have -> : passes (flat_tests (Row l r)) (u ++ v) = passes (flat_tests l) u && passes (flat_tests r) v.
  rewrite /= passes_cat /passes all_map; congr andb; last by apply: eq_all => c /=; rewrite pairing_cat ?size_identity // pairing1w.
  apply: eq_in_all => c /size_tests /predU1P; rewrite -leq_eqVlt => short.
  by rewrite (pairing_split _ _ U) take_oversize ?drop_oversize //= addbF.
by rewrite mark_and /= take_size_cat ?drop_size_cat //; ring.
Qed.
Lemma mass_module tests x z t f : mass (Module tests x z t) f = mass t (fun v => mark (passes tests v) * f [:: letter_against x z v])%R.
Proof. by apply: over_ext => u U /=; rewrite passes_cat flat_passes // mark_and /flat_weight /=; ring. Qed.
Lemma mass_scale t k f : mass t (fun v => k * f v)%R = (k * mass t f)%R.
Proof. by rewrite /mass -sum_scale; apply: sum_ext => u _; ring. Qed.
Lemma mass_ext t f g : (forall v, f v = g v) -> mass t f = mass t g.
Proof. by move=> H; apply: sum_ext => u _; rewrite H. Qed.

Definition not_negative_weights t := forall w, List.In w (leaves t) -> forall a, (0 <= w a)%R.
Lemma mass_part t (P : pred word) : not_negative_weights t -> mass t (fun v => mark (P v)) <> 0%R -> mass t (fun _ => 1%R) <> 0%R.
Proof.
move=> W; suff : (0 <= mass t (fun v => mark (P v)) <= mass t (fun _ => 1))%R by lra.
have pos u : (0 <= flat_weight t u)%R.
  rewrite /not_negative_weights in W; rewrite /flat_weight; elim: (leaves t) W u => [|w ws IH] W [|a u] /=; try lra.
  by apply: Rmult_le_pos; [apply: W; left|apply: IH => v V; apply: W; right].
by split; [apply: sum_ge0 => u|apply: sum_le => u _]; have := pos u; case: passes; case: (P _) => /=; lra.
Qed.

Lemma passed_up_is_flat t : not_negative_weights t -> mass t (fun _ => 1%R) <> 0%R ->
  forall f, over (letters t) (fun v => passed_up t v * f v)%R = (/ mass t (fun _ => 1) * mass t f)%R.
Proof.
elim: t => [w _|l IHl r IHr W|tests x z t IH W].
- by rewrite /mass /over /flat_weight /= => Z f; field; lra.
- have E : mass (Row l r) (fun _ => 1%R) = (mass r (fun _ => 1) * mass l (fun _ => 1))%R.
    by rewrite mass_row -mass_scale; apply: mass_ext => u; ring.
  rewrite E => /Rmult_neq_0_reg [Zr Zl] f; have Wl : not_negative_weights l by move=> w I; apply/W/List.in_or_app; left.
  have Wr : not_negative_weights r by move=> w I; apply/W/List.in_or_app; right.
  rewrite over_cat (over_ext _ _ (fun u => passed_up l u * (/ mass r (fun _ => 1) * mass r (fun v => f (u ++ v))))%R).
    by rewrite IHl // mass_scale mass_row; field.
  by move=> u U; rewrite -IHr // -sum_scale; apply: sum_ext => v _ /=; rewrite take_size_cat ?drop_size_cat //; ring.
rewrite mass_module (mass_ext _ _ (fun v => mark (passes tests v))) => [Z f|v]; last ring.
have Z' := mass_part t _ W Z; rewrite mass_module {1}/over [LHS]/= /conditional !over_joint !(IH W Z').
rewrite [mass t (fun v => _ * f _)%R](_ : _ = finite_sum (fun a =>
  f [:: a] * mass t (fun v => mark ((letter_against x z v == a) && passes tests v))) four_letters)%R; first by rewrite /=; field.
under [RHS]sum_ext => a _ do rewrite -mass_scale.
rewrite /mass /over sum_swap; apply: sum_ext => u _; case: (letter_against _ _ _) => -[] [] /=; ring.
Qed.

Lemma recursion_is_flat t event : not_negative_weights t ->
  let n := size (leaves t) in joint_weight n (flat_weight t) Exact (passes (flat_tests t)) <> 0%R ->
  joint_weight (letters t) (passed_up t) Exact (passes event) =
  conditional n (flat_weight t) (passes (flat_tests t)) (passes [seq (flat t c.1, c.2) | c <- event]).
Proof.
move=> W n; have E : joint_weight n (flat_weight t) Exact (passes (flat_tests t)) = mass t (fun _ => 1%R).
  by rewrite over_joint; apply: sum_ext => u _; ring.
rewrite /conditional E => Z; rewrite !over_joint passed_up_is_flat // Rmult_comm; congr Rmult.
by apply: over_ext => u U /=; rewrite flat_passes // mark_and; ring.
Qed.

(* ---- The controller ---- *)

Lemma updates_are_marginals steps : forall p next, foldl soft_update p steps next =
  finite_sum (fun frame => p frame *
    combined (rule_operations Exact) error_chance steps (fun errors => last_frame steps frame errors == next))%R four_letters.
Proof.
elim: steps => [p [[] []]|s steps IH p next]; try by rewrite /combined /=; ring.
pose rest f := combined (rule_operations Exact) error_chance steps (fun errors => last_frame steps f errors == next).
transitivity (finite_sum (fun frame => finite_sum (fun f => p frame * error_chance s (letter_add (next_frame s frame pI) f) * rest f)%R four_letters) four_letters).
  by rewrite sum_swap [foldl _ _ _]/= IH; apply: sum_ext => f _; rewrite /soft_update /rest /=; ring.
apply: sum_ext => frame _; rewrite (combined_cons exact_semiring).
rewrite -[add_all _ _]/(finite_sum (fun g => error_chance s g * rest (next_frame s frame g))%R four_letters) /next_frame.
by case: (letter_add _ (byproduct s)) => -[] []; rewrite /= /letter_add /=; ring.
Qed.

Definition sign_value (b : bool) : R := if b then (-1)%R else 1%R.
Definition contrast theta (b : bool) : R := if b then (1 - 2 * sin theta ^ 2)%R else 1%R.
Lemma cosine theta : (cos theta * cos theta = 1 - sin theta * sin theta)%R.
Proof. by have := sin2_cos2 theta; rewrite /Rsqr; lra. Qed.

Lemma circuit_flips theta input frame estimate dephased first second :
  wrong_bit theta input frame estimate dephased first second = ((1 - sign_value (frame.2 (+) estimate.2) * sign_value dephased *
    sign_value second * contrast theta (frame.1 (+) estimate.1) * contrast theta first) / 2)%R.
Proof.
have -> : (sign_value (frame.2 (+) estimate.2) * sign_value dephased * sign_value second =
    - sign_value (input (+) frame.2) * sign_value dephased * sign_value (~~ input (+) estimate.2 (+) second))%R.
  by case: input frame.2 estimate.2 second => -[] [] [] /=; lra.
have unit b : (sign_value b * sign_value b = 1)%R by case: b => /=; lra.
cbv beta zeta delta [wrong_bit sign_of]; rewrite -!/(sign_value _).
move: (sign_value (input (+) _)) (sign_value dephased) (sign_value (_ (+) second)) (unit (input (+) frame.2)) (unit dephased)
  (unit (~~ input (+) estimate.2 (+) second)) => i d r I D Q; have E := cosine theta.
case: estimate.1; rewrite /turned ?Ropp_involutive ?cos_neg ?sin_neg; case: frame.1 first => -[].
all: by cbv - [Rplus Rminus Rmult Rdiv Ropp Rinv IZR sin cos]; field [E I D Q].
Qed.

Lemma injection_error theta input p estimate resource first second :
  finite_sum (fun frame => p frame * over_event resource (fun z => over_event first (fun a => over_event second (fun b =>
    wrong_bit theta input frame estimate z a b))))%R four_letters =
  let after := foldl soft_update p [:: dephasing resource; dephasing (first * sin theta ^ 2); dephasing second] in
  finite_sum (fun frame => after frame * flips_bit theta (letter_add frame estimate))%R four_letters.
Proof.
have w g : flips_bit theta g = ((1 - sign_value g.2 * contrast theta g.1) / 2)%R by have := cosine theta; case: g => -[] [] /=; lra.
have dephased q chance (f : letter -> R) : finite_sum (fun a => soft_update q (dephasing chance) a * f a)%R four_letters =
    finite_sum (fun a => q a * over_event chance (fun z => f (a.1, a.2 (+) z)))%R four_letters.
  by rewrite /soft_update /over_event /=; ring.
cbv beta iota zeta delta [foldl]; rewrite !dephased; apply: sum_ext => frame _; congr Rmult; rewrite /over_event !circuit_flips !w.
by cbn [fst snd letter_add]; move: (contrast _ (_ (+) _)) => k; case: frame.2 estimate.2 => -[] /=; field.
Qed.
