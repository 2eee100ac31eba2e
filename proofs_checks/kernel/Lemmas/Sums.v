(* Finite sums, and unordered sums of terms that are not negative. *)
From Coq Require Import Reals List Lra Lia Classical_Prop ssreflect.
From Coquelicot Require Import Rbar Lub.
From Coquelicot Require Rcomplements.
From GraphGKP Require Import Model.Gaussian.
Import ListNotations.
Local Open Scope R_scope.
Unset SsrOldRewriteGoalsOrder.

Lemma gauss_pos e : 0 < gauss e. Proof. exact: exp_pos. Qed.
Lemma gauss_ge0 e : 0 <= gauss e. Proof. exact/Rlt_le/exp_pos. Qed.
Lemma gauss_add a b : gauss (a + b) = gauss a * gauss b.
Proof. rewrite /gauss -exp_plus; congr exp; lra. Qed.
Lemma gauss_0 : gauss 0 = 1. Proof. rewrite /gauss -exp_0; congr exp; lra. Qed.
Lemma gauss_le a b : b <= a -> gauss a <= gauss b.
Proof. case=> [H|->]; [left; apply: exp_increasing|]; lra. Qed.
#[export] Hint Resolve gauss_ge0 : core.

Lemma nat_beyond x : exists n, x < INR n.
Proof.
exists (Z.to_nat (up x)); rewrite INR_IZR_INZ; apply: Rlt_le_trans (proj1 (archimed x)) _; apply: IZR_le; lia.
Qed.

Section Finite.
Context {T : Type}.
Implicit Types (f g : T -> R) (l : list T) (P : T -> Prop).

Lemma sum_app f l l' : finite_sum f (l ++ l') = finite_sum f l + finite_sum f l'.
Proof. elim: l => /= [|x l ->]; lra. Qed.
Lemma sum_le f g l : (forall x, In x l -> f x <= g x) -> finite_sum f l <= finite_sum g l.
Proof. elim: l => /= [|x l IH] H; [lra|apply: Rplus_le_compat; auto]. Qed.
Lemma sum_ext f g l : (forall x, In x l -> f x = g x) -> finite_sum f l = finite_sum g l.
Proof. elim: l => //= x l IH H; rewrite H ?IH; auto. Qed.
Lemma sum_const c l : finite_sum (fun _ => c) l = INR (length l) * c.
Proof. elim: l => [|x l IH]; rewrite ?[length _]/= ?S_INR /= ?IH; lra. Qed.
Lemma sum_ge0 f l : (forall x, 0 <= f x) -> 0 <= finite_sum f l.
Proof. move=> H; elim: l => /= [|x l]; [|have := H x]; lra. Qed.
Lemma sum_scale c f l : finite_sum (fun x => c * f x) l = c * finite_sum f l.
Proof. elim: l => /= [|x l ->]; lra. Qed.
Lemma sum_plus f g l : finite_sum (fun x => f x + g x) l = finite_sum f l + finite_sum g l.
Proof. elim: l => /= [|x l ->]; lra. Qed.
Lemma sum_filter f p l : finite_sum f l = finite_sum f (filter p l) + finite_sum f (filter (fun x => negb (p x)) l).
Proof. elim: l => /= [|x l ->]; [|case: (p x) => /=]; lra. Qed.

Lemma sum_incl f l l' : (forall x, 0 <= f x) -> NoDup l -> incl l l' -> finite_sum f l <= finite_sum f l'.
Proof.
move=> Hf Hl; elim: Hl l' => [|x {}l Hx _ IH] l' H /=; first exact: sum_ge0.
have [a [b E]] := in_split x l' (H x (in_eq _ _)); subst l'.
have : finite_sum f l <= finite_sum f (a ++ b); last by rewrite !sum_app /=; lra.
apply: IH => y Hy; move: (H y (or_intror Hy)); rewrite !in_app_iff /=; intuition congruence.
Qed.

Lemma at_most_intro P f b :
  (forall l, NoDup l -> (forall x, In x l -> P x) -> finite_sum f l <= b) -> sums_to_at_most P f b.
Proof. by move=> H s [l [? [? ->]]]; apply: H. Qed.
Lemma at_most_elim {P f b} l : sums_to_at_most P f b -> NoDup l -> (forall x, In x l -> P x) -> finite_sum f l <= b.
Proof. by move=> H *; apply: H; exists l. Qed.
Lemma at_most_ge0 {P f b} : sums_to_at_most P f b -> 0 <= b.
Proof. by move/(at_most_elim []); apply; [constructor|]. Qed.
Lemma at_most_term {P f b} x : sums_to_at_most P f b -> P x -> f x <= b.
Proof.
move=> H Hx; rewrite -(Rplus_0_r (f x)); apply: (at_most_elim [x] H); last by move=> y [<-|].
by constructor; [|constructor].
Qed.
Lemma at_most_weaken {P f b} P' f' b' : sums_to_at_most P f b ->
  (forall x, P' x -> P x /\ f' x <= f x) -> b <= b' -> sums_to_at_most P' f' b'.
Proof.
move=> H W Hb; apply: at_most_intro => l Hl HP; apply: Rle_trans Hb.
by apply: Rle_trans (at_most_elim l H Hl _); [apply: sum_le|] => x /HP /W [].
Qed.
Lemma at_most_scale {P f b} c : 0 <= c -> sums_to_at_most P f b -> sums_to_at_most P (fun x => c * f x) (c * b).
Proof.
by move=> Hc H; apply: at_most_intro => l *; rewrite sum_scale; apply: Rmult_le_compat_l (at_most_elim l H _ _).
Qed.
Lemma at_most_split P f (Q : T -> Prop) (dec : forall x, {Q x} + {~ Q x}) a b :
  sums_to_at_most (fun x => P x /\ Q x) f a -> sums_to_at_most (fun x => P x /\ ~ Q x) f b ->
  sums_to_at_most P f (a + b).
Proof.
move=> A B; apply: at_most_intro => l Hl HP; rewrite (sum_filter f (fun x => match dec x with left _ => true | right _ => false end)).
by apply: Rplus_le_compat; [apply: (at_most_elim _ A)|apply: (at_most_elim _ B)]; try exact: NoDup_filter;
  move=> x /filter_In [/HP]; case: (dec x).
Qed.
Lemma at_most_list P f l : (forall x, 0 <= f x) -> (forall x, P x -> In x l) -> sums_to_at_most P f (finite_sum f l).
Proof. by move=> Hf H; apply: at_most_intro => l' Hl HP; apply: sum_incl => // x /HP /H. Qed.

Lemma lub_between (E : R -> Prop) a b : E a -> (forall x, E x -> x <= b) -> a <= real (Lub_Rbar E) <= b.
Proof.
by move=> Ha Hb; case: (Lub_Rbar_correct E) => /(_ a Ha) + /(_ b Hb); case: (Lub_Rbar E).
Qed.
Lemma sum_over_between {P f b} l : sums_to_at_most P f b -> NoDup l -> (forall x, In x l -> P x) ->
  finite_sum f l <= sum_over P f <= b.
Proof. by move=> H *; apply: lub_between H; exists l. Qed.
Lemma sum_over_le {P f b} : sums_to_at_most P f b -> 0 <= sum_over P f <= b.
Proof. by move/(sum_over_between []); apply; [constructor|]. Qed.
Lemma sum_over_bounds {P f} : converges P f -> sums_to_at_most P f (sum_over P f).
Proof. by case=> b H; apply: at_most_intro => l Hl HP; case: (sum_over_between l H Hl HP). Qed.
Lemma largest_between {P f b} x : P x -> (forall y, P y -> f y <= b) -> f x <= largest_over P f <= b.
Proof. by move=> Hx H; apply: lub_between => [|_ [y [/H ? ->]]] //; exists x. Qed.

Lemma largest_le_sum P f x : converges P f -> P x -> f x <= largest_over P f <= sum_over P f.
Proof. by move=> /sum_over_bounds H Hx; apply: largest_between => // y; apply: at_most_term. Qed.

Lemma weight_over_ge0 r P f x : P x -> 0 <= f x -> 0 <= weight_over r P f.
Proof.
have above (E : R -> Prop) y : E y -> 0 <= y -> 0 <= real (Lub_Rbar E).
  by move=> Ey; case: (Lub_Rbar_correct E) => /(_ y Ey) + _; case: Lub_Rbar => /= *; lra.
case: r => Px pos; last by apply: above pos; exists x.
by apply: (above _ 0) (Rle_refl _); exists []; split; [constructor|].
Qed.

(* Otherwise ever larger terms would make the sum diverge. *)
Lemma largest_attained P f x : converges P f -> P x -> 0 < f x -> exists2 y, P y & forall z, P z -> f z <= f y.
Proof.
move=> [b B] Px pos; apply: NNPP => none.
have rising n : exists y l, NoDup l /\ INR n * f x <= finite_sum f l /\ P y /\ f x <= f y /\
    forall z, In z l -> P z /\ f z < f y.
  elim: n => [|n [y [l [N [S [Py [L H]]]]]]]; first by exists x, []; have := NoDup_nil T; rewrite /=; intuition lra.
  have [z Pz up] : exists2 z, P z & f y < f z.
    by apply: NNPP => no; apply: none; exists y => // z Pz; apply: Rnot_lt_le => ?; apply: no; exists z.
  exists z, (y :: l); rewrite S_INR /=; split; first by constructor=> // /H []; lra.
  by do 3!(split; first by try lra); move=> w [<-|/H [? ?]]; split=> //; lra.
have [n /(Rcomplements.Rlt_div_l _ _ _ pos) far] := nat_beyond (b / f x); have [y [l [N [S [_ [_ H]]]]]] := rising n.
by have := at_most_elim l B N (fun z I => proj1 (H z I)); lra.
Qed.

Lemma weight_over_ext r P f g : (forall x, P x -> f x = g x) -> weight_over r P f = weight_over r P g.
Proof.
move=> H; case: r; congr real; apply: Lub_Rbar_eqset => s.
  by split=> -[l [? [HP ->]]]; exists l; do 2!split=> //; apply: sum_ext => x /HP /H.
by split=> -[x [Hx ->]]; exists x; rewrite H.
Qed.

Lemma sum_over_scale P f c : 0 < c -> converges P f -> sum_over P (fun x => c * f x) = c * sum_over P f.
Proof.
move=> Hc /sum_over_bounds /(at_most_scale c (Rlt_le _ _ Hc)) H; apply: Rle_antisym; first by case: (sum_over_le H).
have /(at_most_scale (/ c) (Rlt_le _ _ (Rinv_0_lt_compat _ Hc))) K := sum_over_bounds (ex_intro _ _ H).
set s := sum_over _ (fun _ => _) in K *; have -> : s = c * (/ c * s) by field; lra.
apply: Rmult_le_compat_l; first lra.
apply: (proj2 (sum_over_le (at_most_weaken _ _ _ K _ (Rle_refl _)))) => x; split=> //; right; field; lra.
Qed.
End Finite.

Lemma sum_map {S T} (h : S -> T) f l : finite_sum f (map h l) = finite_sum (fun x => f (h x)) l.
Proof. by elim: l => //= x l ->. Qed.
Lemma sum_flat_map {S T} (h : S -> list T) f l : finite_sum f (flat_map h l) = finite_sum (fun x => finite_sum f (h x)) l.
Proof. by elim: l => //= x l <-; rewrite sum_app. Qed.

Lemma nodup_map {S T} (h : S -> T) l : (forall x y, In x l -> In y l -> h x = h y -> x = y) -> NoDup l -> NoDup (map h l).
Proof.
move=> + Hl; elim: Hl => /= [|x {}l Hx _ IH] H; constructor; last by auto.
by case/in_map_iff=> y [E Hy]; apply: Hx; rewrite -(H y x); auto.
Qed.

(* Renaming the points by an injection. *)
Lemma at_most_inject {S T} (h : S -> T) {P f b} (P' : S -> Prop) f' : sums_to_at_most P f b ->
  (forall x y, P' x -> P' y -> h x = h y -> x = y) -> (forall x, P' x -> P (h x) /\ f' x <= f (h x)) ->
  sums_to_at_most P' f' b.
Proof.
move=> H inj W; apply: at_most_intro => l Hl HP; apply: Rle_trans (at_most_elim (map h l) H _ _).
- by rewrite sum_map; apply: sum_le => x /HP /W [].
- by apply: nodup_map; auto.
- by move=> _ /in_map_iff [x [<- /HP /W []]].
Qed.

Definition point_dec := list_eq_dec Z.eq_dec.

(* Summing one coordinate at a time. *)
Lemma at_most_nested (P Q : list Z -> Prop) f g b : (forall k, P k -> k <> [] /\ Q (tl k)) ->
  (forall later, Q later -> sums_to_at_most (fun k => P (k :: later)) (fun k => f (k :: later)) (g later)) ->
  sums_to_at_most Q g b -> sums_to_at_most P f b.
Proof.
move=> PQ inner outer.
have H t : (forall x, In x t -> Q x) -> sums_to_at_most (fun k => P k /\ In (tl k) t) f (finite_sum g t).
  elim: t => [|x t IH] Ht /=; first by apply: at_most_intro => -[|k l] _ /= H; [lra|case: (H k); auto].
  apply: (at_most_split _ _ (fun k => tl k = x)) => [k||]; first exact: point_dec.
    apply: (at_most_inject (hd 0%Z) _ _ (inner x (Ht x (in_eq _ _)))).
      by move=> [|a u] [|c v] [[/PQ [? _] _] /= E] [[/PQ [? _] _] /= E'] /=; congruence.
    by move=> [|a u] [[Pk _] /= <-]; [case: (PQ _ Pk)|split=> //; right].
  apply: (at_most_weaken _ _ _ (IH (fun y Hy => Ht y (or_intror Hy)))) (Rle_refl _) => k [[? [?|?]] ?]; first congruence.
  by split=> //; right.
apply: at_most_intro => l Hl HP; pose t := nodup point_dec (map (@tl Z) l).
have Ht x : In x t -> Q x by move=> /nodup_In /in_map_iff [k [<- /HP /PQ []]].
apply: Rle_trans (at_most_elim t outer (NoDup_nodup _ _) Ht); apply: (at_most_elim l (H t Ht) Hl) => k Hk.
by split; [apply: HP|apply/nodup_In/in_map].
Qed.

Lemma in_run k a n : In k (run a n) <-> (a <= k < a + Z.of_nat n)%Z.
Proof. elim: n a => [|n IH] a; rewrite [In _ _]/= ?IH; lia. Qed.
Lemma nodup_run a n : NoDup (run a n).
Proof. elim: n a => [|n IH] a /=; constructor=> //; rewrite in_run; lia. Qed.
Lemma in_visited w n k : In k (visited w (S n)) <->
  exists k0 later, k = k0 :: later /\ In later (visited w n) /\ In k0 (run (fst (w later)) (snd (w later))).
Proof.
rewrite /= in_flat_map; split=> [[later [? /in_map_iff [k0 [<- ?]]]]|[k0 [later [-> [? ?]]]]]; first by exists k0, later.
by exists later; split=> //; apply/in_map_iff; exists k0.
Qed.
Lemma visited_points w n k : In k (visited w n) -> integer_point n k.
Proof. by elim: n k => [k [<-|]|n IH k /in_visited [k0 [later [-> [/IH <- _]]]]]. Qed.
Lemma nodup_app {T} (a b : list T) : NoDup a -> NoDup b -> (forall x, In x a -> ~ In x b) -> NoDup (a ++ b).
Proof.
move=> + Hb; elim=> //= x l Hx _ IH H; constructor; last by auto.
by case/in_app_iff=> //; apply: H; left.
Qed.
Lemma nodup_visited w n : NoDup (visited w n).
Proof.
elim: n => [|n] /=; first by do 2!constructor=> //.
elim=> /= [|x l Hx _ IH]; first constructor.
apply: nodup_app => //; first by apply: nodup_map (nodup_run _ _) => a b _ _ [].
by move=> _ /in_map_iff [a [<- _]] /in_flat_map [y [Hy /in_map_iff [b [[_ E] _]]]]; congruence.
Qed.

Lemma below_ext n f g : (forall i, f i = g i) -> sum_below n f = sum_below n g.
Proof. by elim: n f g => //= n IH f g H; rewrite H (IH _ (fun i => g (S i))). Qed.
Lemma below_plus n f g : sum_below n (fun i => f i + g i) = sum_below n f + sum_below n g.
Proof. elim: n f g => /= [|n IH] f g; rewrite ?IH; lra. Qed.
Lemma below_scale n c f : sum_below n (fun i => c * f i) = c * sum_below n f.
Proof. elim: n f => /= [|n IH] f; rewrite ?IH; lra. Qed.
Lemma below_zero n f : (forall i, (i < n)%nat -> f i = 0) -> sum_below n f = 0.
Proof. elim: n f => //= n IH f H; rewrite H ?IH; [lia|move=> i Hi; apply: H; lia|lra]. Qed.
Lemma below_swap n m f :
  sum_below n (fun i => sum_below m (f i)) = sum_below m (fun j => sum_below n (fun i => f i j)).
Proof. by elim: n f => /= [|n IH] f; [rewrite below_zero|rewrite below_plus IH]. Qed.
Lemma below_product n f g : sum_below n f * sum_below n g = sum_below n (fun i => sum_below n (fun j => f i * g j)).
Proof. by rewrite Rmult_comm -below_scale; apply: below_ext => i; rewrite below_scale Rmult_comm. Qed.

(* Two lists of positive weights give one posterior exactly when their ratio is constant. *)
Lemma same_posterior {T} (e w : T -> R) l : (forall x, 0 < e x) -> (forall x, 0 < w x) ->
  (forall x, In x l -> e x / finite_sum e l = w x / finite_sum w l) <->
  (forall x y, In x l -> In y l -> e x / w x = e y / w y).
Proof.
move=> He Hw; have P (f : T -> R) x : (forall x, 0 < f x) -> In x l -> 0 < finite_sum f l.
  by move=> H; case: l => //= y t _; have := H y; have := sum_ge0 f t (fun x => Rlt_le _ _ (H x)); lra.
split=> [H x y Hx Hy|H x Hx]; have := P e x He Hx; have := P w x Hw Hx => W E.
  suff K z : In z l -> e z / w z = finite_sum e l / finite_sum w l by rewrite !K.
  move=> /H Hz; rewrite (_ : e z = e z / finite_sum e l * finite_sum e l); first by field; lra.
  by rewrite Hz; field; have := Hw z; lra.
rewrite (sum_ext e (fun y => e x / w x * w y)) ?sum_scale => [y Hy|].
  by rewrite (H x y) //; field; have := Hw y; lra.
by field; have := He x; have := Hw x; lra.
Qed.
