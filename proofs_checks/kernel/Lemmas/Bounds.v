(* Worse blocks give a worse module; the union step; errors in log-odds add. *)
From Coq Require Import Reals Lra List Permutation FunctionalExtensionality ssreflect.
From GraphGKP Require Import Model.Gaussian Model.Bounds Lemmas.Sums.
Import ListNotations.
Unset SsrOldRewriteGoalsOrder.
Local Open Scope R_scope.

Section Sums.
Context {T : Type}.
Implicit Types (f g : T -> R) (l : list T).

Lemma sum_pos f l : (forall x, In x l -> 0 <= f x) -> 0 <= finite_sum f l.
Proof. elim: l => /= [|x l IH] H; [lra|apply: Rplus_le_le_0_compat; auto]. Qed.
Lemma sum_perm f l m : Permutation l m -> finite_sum f l = finite_sum f m.
Proof. elim=> /= *; lra. Qed.
Lemma sum_flat {U V} f (h : U -> V -> T) m n :
  finite_sum f (flat_map (fun x => map (h x) n) m) = finite_sum (fun x => finite_sum (fun y => f (h x y)) n) m.
Proof. by elim: m => //= x m <-; rewrite sum_app sum_map. Qed.
End Sums.

Lemma sum_swap {S T} (f : S -> T -> R) l m :
  finite_sum (fun x => finite_sum (f x) m) l = finite_sum (fun y => finite_sum (fun x => f x y) l) m.
Proof. by elim: l => /= [|x l ->]; rewrite ?sum_const ?sum_plus //; ring. Qed.

Lemma xor_twice s c : Nat.lxor (Nat.lxor s c) c = s.
Proof. by rewrite Nat.lxor_assoc Nat.lxor_nilpotent Nat.lxor_0_r. Qed.
Lemma xor_swap s c d : Nat.lxor (Nat.lxor s c) d = Nat.lxor (Nat.lxor s d) c.
Proof. by rewrite !Nat.lxor_assoc (Nat.lxor_comm c). Qed.
Lemma sum_shift {states c} f : closed states c -> finite_sum (fun s => f (Nat.lxor s c)) states = finite_sum f states.
Proof. by move=> H; rewrite -(sum_perm f _ _ H) sum_map. Qed.

Lemma min_score : score Rmin.
Proof. by split; intros; rewrite /Rmin; repeat destruct Rle_dec; nra. Qed.

Lemma root_le x y : 0 <= y -> x <= y * y -> sqrt x <= y.
Proof. by move=> H /sqrt_le_1_alt; rewrite sqrt_square. Qed.
Lemma as_square {a} : 0 <= a -> exists x, 0 <= x /\ a = x * x.
Proof. by move=> H; exists (sqrt a); rewrite sqrt_sqrt //; split=> //; apply: sqrt_pos. Qed.
Lemma root_squares x y : 0 <= x -> 0 <= y -> sqrt (x * x * (y * y)) = x * y.
Proof. by move=> *; rewrite -(sqrt_square (x * y)); [nra|f_equal; ring]. Qed.

Lemma root_score : score (fun a b => 2 * sqrt (a * b)).
Proof.
split=> [a b|a b _ _|k a b Hk Ha Hb|a b c d].
- by rewrite (Rmult_comm a).
- by have := sqrt_pos (a * b); lra.
- have -> : k * a * (k * b) = k * k * (a * b) by ring.
  by rewrite sqrt_mult_alt ?sqrt_square //; nra.
move=> /as_square [x [? ->]] /as_square [y [? ->]] /as_square [u [? ->]] /as_square [v [? ->]].
rewrite !root_squares //; suff: x * y + u * v <= sqrt ((x * x + u * u) * (y * y + v * v)) by lra.
rewrite -(sqrt_square (x * y + u * v)); first nra.
by apply: sqrt_le_1_alt; have := Rle_0_sqr (x * v - u * y); rewrite /Rsqr; lra.
Qed.

Lemma failure_below_root c : proper c -> failure c <= / 2 * bhattacharyya c.
Proof.
move=> H; rewrite /bhattacharyya /total -sum_scale; apply: sum_le => o /H [/as_square [x [? ->]] /as_square [y [? ->]]].
by rewrite root_squares // /Rmin; case: Rle_dec => ?; case: (Rle_lt_dec x y) => ?; nra.
Qed.

Lemma merging a b c d rest : 0 <= a -> 0 <= b -> 0 <= c -> 0 <= d ->
  no_worse ((a, b) :: (c, d) :: rest) ((a + c, b + d) :: rest).
Proof. by move=> ? ? ? ? g [_ _ _ /(_ a b c d) H]; rewrite /total /=; intuition lra. Qed.

Lemma raising a b a' b' rest : 0 <= a <= a' -> 0 <= b <= b' -> no_worse ((a, b) :: rest) ((a', b') :: rest).
Proof.
move=> ? ? g [_ /(_ (a' - a) (b' - b)) P _ /(_ a b (a' - a) (b' - b))]; rewrite /total /= !Rplus_minus => S.
suff: 0 <= g (a' - a) (b' - b) /\ g a b + g (a' - a) (b' - b) <= g a' b' by lra.
by split; [apply: P|apply: S]; lra.
Qed.

Lemma splitting r s (shares : list (R * R)) : 0 <= r -> 0 <= s -> proper shares ->
  let x := finite_sum fst shares in let y := finite_sum snd shares in
  no_worse [(x * 1, x * r); (y * 1, y * s)] (map (fun o => (fst o * 1 + snd o * 1, fst o * r + snd o * s)) shares).
Proof.
move=> ? ? H x y g [_ _ Hg Sg]; rewrite /total sum_map /=.
have [? ?] : 0 <= x /\ 0 <= y by split; apply: sum_pos => o /H [].
rewrite !Hg; try lra; rewrite Rplus_0_r (Rmult_comm x) (Rmult_comm y) -!sum_scale -sum_plus.
apply: sum_le => o /H [? ?]; apply: Rle_trans (Sg _ _ _ _ _ _ _ _); try nra.
by rewrite !Hg; lra.
Qed.

Definition positive (t : table) := forall s, 0 <= t s.

Lemma positive_with c t o : positive t -> 0 <= fst o /\ 0 <= snd o -> positive (with_block c t o).
Proof. by move=> H [? ?] s; have := H s; have := H (Nat.lxor s c); rewrite /with_block; nra. Qed.
Lemma positive_start : positive no_flip.
Proof. by move=> s; rewrite /no_flip; case: Nat.eqb; lra. Qed.
Lemma positive_records {states blocks t} : Forall (fits states) blocks -> In t (records blocks) -> positive t.
Proof.
move=> H; elim: H t => [t [<-|//]|[c ch] l [_ P] _ IH t /in_flat_map [u [/IH ? /in_map_iff [o [<- /P ?]]]]].
  exact: positive_start.
exact: positive_with.
Qed.

Section Order.
Variable states : list nat.

(* What a score becomes when it is summed over the outputs of some blocks and over the syndromes. *)
Record table_score (F : table -> R) : Prop := {
  shifted : forall c t, closed states c -> F (fun s => t (Nat.lxor s c)) = F t;
  not_negative : forall t, positive t -> 0 <= F t;
  scaled : forall k t, 0 <= k -> positive t -> F (fun s => k * t s) = k * F t;
  added : forall t u, positive t -> positive u -> F t + F u <= F (fun s => t s + u s) }.

Ltac same_table := f_equal; apply: functional_extensionality => s; rewrite /with_block /=.

Lemma syndromes_score g : score g ->
  table_score (fun t => finite_sum (fun s => g (/ 2 * t s) (/ 2 * t (Nat.lxor s 1))) states).
Proof.
case=> _ P H S; split=> [c t C|t Ht|k t ? Ht|t u Ht Hu].
- by rewrite -[RHS](sum_shift _ C); apply: sum_ext => s _; rewrite xor_swap.
- by apply: sum_pos => s _; have := Ht s; have := Ht (Nat.lxor s 1) => *; apply: P; lra.
- rewrite -sum_scale; apply: sum_ext => s _; have := Ht s; have := Ht (Nat.lxor s 1) => *.
  by rewrite -H; try lra; f_equal; ring.
rewrite -sum_plus; apply: sum_le => s _; rewrite !Rmult_plus_distr_l.
by have := Ht s; have := Ht (Nat.lxor s 1); have := Hu s; have := Hu (Nat.lxor s 1) => *; apply: S; lra.
Qed.

Lemma block_score F c t : table_score F -> closed states c -> positive t ->
  score (fun a b => F (with_block c t (a, b))).
Proof.
case=> Sh P H S C Ht; split=> [a b|a b ? ?|k a b ? ? ?|a b a' b' ? ? ? ?].
- by rewrite -(Sh c _ C); same_table; rewrite xor_twice; ring.
- by apply/P/positive_with.
- by rewrite -H //; [apply: positive_with|same_table; ring].
apply: Rle_trans (S _ _ _ _) _; try by apply: positive_with.
by apply: Req_le; same_table; ring.
Qed.

Lemma outputs_score F c ch : table_score F -> proper ch ->
  table_score (fun t => finite_sum (fun o => F (with_block c t o)) ch).
Proof.
case=> Sh P H S Hc; split=> [d t D|t Ht|k t ? Ht|t u Ht Hu].
- by apply: sum_ext => o _; rewrite -[RHS](Sh d _ D); same_table; rewrite xor_swap.
- by apply: sum_pos => o /Hc ?; apply/P/positive_with.
- by rewrite -sum_scale; apply: sum_ext => o /Hc ?; rewrite -H //; [apply: positive_with|same_table; ring].
rewrite -sum_plus; apply: sum_le => o /Hc ?; apply: Rle_trans (S _ _ _ _) _; try by apply: positive_with.
by apply: Req_le; same_table; ring.
Qed.

Lemma worse_module blocks blocks' : Forall (fits states) blocks -> Forall (fits states) blocks' ->
  Forall2 (fun b b' => fst b = fst b' /\ no_worse (snd b) (snd b')) blocks blocks' ->
  no_worse (module states blocks) (module states blocks').
Proof.
move=> A B H g /syndromes_score; rewrite /total /module !sum_flat /=; move: (fun t : table => _).
elim: H A B => [_ _ F _|[c ch] [c' ch'] l l' /= [<- W] _ IH]; first exact: Rle_refl.
move=> /Forall_cons_iff [[C _] A] /Forall_cons_iff [[_ P] B] F HF; rewrite !sum_flat.
apply: Rle_trans (IH A B _ (outputs_score F c ch' HF P)); apply: sum_le => t /(positive_records A) Ht.
exact: (W _ (block_score F c t HF C Ht)).
Qed.

Definition overlap (t : table) x := finite_sum (fun s => sqrt (t s * t (Nat.lxor s x))) states.

Lemma root_of_sums a b p q u v : 0 <= a -> 0 <= b -> 0 <= p -> 0 <= q -> 0 <= u -> 0 <= v ->
  sqrt ((a * p + b * q) * (a * u + b * v))
  <= a * sqrt (p * u) + b * sqrt (q * v) + (sqrt (a * b) * sqrt (p * v) + sqrt (a * b) * sqrt (q * u)).
Proof.
have sub x y z w : 0 <= x -> 0 <= y -> 0 <= z -> 0 <= w -> sqrt (x * z + y * w) <= sqrt x * sqrt z + sqrt y * sqrt w.
  move=> ? ? ? ?; rewrite -!sqrt_mult //; have := sqrt_pos (x * z); have := sqrt_pos (y * w) => *.
  have E : sqrt (x * z) * sqrt (x * z) = x * z by apply: sqrt_sqrt; nra.
  have E' : sqrt (y * w) * sqrt (y * w) = y * w by apply: sqrt_sqrt; nra.
  by apply: root_le; nra.
move=> Ha Hb *; rewrite !sqrt_mult //; try nra.
apply: Rle_trans (Rmult_le_compat _ _ _ _ (sqrt_pos _) (sqrt_pos _)
  (sub a b p q _ _ _ _) (sub a b u v _ _ _ _)) _ => //.
by move: (sqrt_sqrt a Ha) (sqrt_sqrt b Hb); move: (sqrt a) (sqrt b) => x y <- <-; lra.
Qed.

Lemma overlap_with c t o x : closed states c -> positive t -> 0 <= fst o /\ 0 <= snd o ->
  overlap (with_block c t o) x <= overlap t x * (fst o + snd o) + overlap t (Nat.lxor x c) * (2 * sqrt (fst o * snd o)).
Proof.
move=> C Ht [? ?]; apply: Rle_trans (sum_le _ _ _
  (fun s _ => root_of_sums _ _ _ _ _ _ _ _ (Ht _) (Ht _) (Ht _) (Ht _))) _ => //.
rewrite !sum_plus !sum_scale -/(overlap t x).
have -> : finite_sum (fun s => sqrt (t (Nat.lxor s c) * t (Nat.lxor (Nat.lxor s x) c))) states = overlap t x.
  by rewrite /overlap -[RHS](sum_shift _ C); apply: sum_ext => s _; rewrite xor_swap.
have -> : finite_sum (fun s => sqrt (t s * t (Nat.lxor (Nat.lxor s x) c))) states = overlap t (Nat.lxor x c).
  by apply: sum_ext => s _; rewrite Nat.lxor_assoc.
have -> : finite_sum (fun s => sqrt (t (Nat.lxor s c) * t (Nat.lxor s x))) states = overlap t (Nat.lxor x c).
  by rewrite /overlap -[RHS](sum_shift _ C); apply: sum_ext => s _; rewrite -Nat.lxor_assoc xor_swap xor_twice.
lra.
Qed.

Lemma union_step blocks : finite_sum no_flip states = 1 -> Forall (fits states) blocks ->
  Forall (fun b => total Rplus (snd b) = 1) blocks ->
  bhattacharyya (module states blocks) <= words (map (fun b => (fst b, bhattacharyya (snd b))) blocks) 1.
Proof.
move=> One A M; have -> : bhattacharyya (module states blocks) = finite_sum (fun t => overlap t 1) (records blocks).
  rewrite /bhattacharyya /total sum_flat; apply: sum_ext => t /(positive_records A) Ht; apply: sum_ext => s _ /=.
  by rewrite (score_homogeneous _ root_score) //; lra.
elim: A M 1%nat => [_ x|[c ch] l [/= C P] A IH /Forall_cons_iff [/= M /IH {}IH] x] /=.
  rewrite Rplus_0_r -[no_flip x]Rmult_1_r -One -sum_scale; apply: sum_le => -[|s] _; rewrite ?Nat.lxor_0_l.
    by rewrite /no_flip /=; case: Nat.eqb; apply: root_le; lra.
  by apply: root_le; rewrite [no_flip (S s)]/no_flip /=; lra.
have Z : 0 <= bhattacharyya ch by apply: sum_pos => o _; have := sqrt_pos (fst o * snd o); lra.
apply: Rle_trans (Rplus_le_compat _ _ _ _ (IH x) (Rmult_le_compat_l _ _ _ Z (IH (Nat.lxor x c)))).
rewrite sum_flat -sum_scale -sum_plus; apply: sum_le => t /(positive_records A) Ht.
apply: Rle_trans (sum_le _ _ _ (fun o Ho => overlap_with c t o x C Ht (P o Ho))) _.
by rewrite sum_plus 2!sum_scale; move: M; rewrite /bhattacharyya /total => ->; lra.
Qed.

Definition confused (t : table) x u v := finite_sum (fun s => Rmin (u * t s) (v * t (Nat.lxor s x))) states.

Lemma confused_with c t a b x u v : closed states c -> positive t -> 0 <= a -> 0 <= b -> 0 <= u -> 0 <= v ->
  confused (with_block c t (a, b)) x u v <= confused t x u v * (a + b) +
    (confused t (Nat.lxor x c) (u * a) (v * b) + confused t (Nat.lxor x c) (u * b) (v * a)).
Proof.
move=> C Ht Ha Hb Hu Hv; rewrite (Rmult_comm (confused _ _ _ _)) Rmult_plus_distr_r /confused.
rewrite -[X in b * X](sum_shift _ C) -(sum_shift (fun s => Rmin (u * b * t s) _) C).
rewrite -!sum_scale -!sum_plus; apply: sum_le => s _.
rewrite /with_block /= -!Nat.lxor_assoc !(xor_swap s c x) xor_twice -!(score_homogeneous _ min_score) //;
  try exact: Rmult_le_pos.
have sub p q r w : 0 <= p -> 0 <= q -> 0 <= r -> 0 <= w ->
    Rmin (p + q) (r + w) <= Rmin p r + Rmin q w + (Rmin p w + Rmin q r).
  by rewrite /Rmin; repeat case: Rle_dec; lra.
have swap k l y : k * (l * y) = l * (k * y) by ring.
rewrite !Rmult_plus_distr_l !Rmult_assoc !(swap a) !(swap b); apply: sub; by repeat apply: Rmult_le_pos.
Qed.

End Order.

Lemma words_shrink k blocks blocks' : 0 <= k <= 1 ->
  Forall2 (fun b b' => fst b = fst b' /\ 0 <= snd b' /\ 0 <= snd b <= k * snd b') blocks blocks' ->
  words blocks 1 <= k * words blocks' 1.
Proof.
move=> Hk H; suff: forall s, 0 <= words blocks s <= words blocks' s /\ (s <> 0%nat ->
  words blocks s <= k * words blocks' s).
  by move=> /(_ 1%nat) [_]; apply.
elim: H => [[|s]|[c z] [c' z'] l l' /= [<- [? ?]] _ IH s]; try by rewrite /= /no_flip /=; split=> [|//?]; lra.
have [? S] := IH s; have [? _] := IH (Nat.lxor s c).
have ? : 0 <= z * words l (Nat.lxor s c) <= k * z' * words l' (Nat.lxor s c) by split;
  [nra|apply: Rmult_le_compat; lra].
have ? : 0 <= z' * words l' (Nat.lxor s c) by nra.
by split=> [|/S]; nra.
Qed.

Lemma sums_decay (L : Type) (code : L -> list (nat * L)) (z : nat -> L -> R) radius rate :
  let union (sums : L -> R) a := words (map (fun b => (fst b, sums (snd b))) (code a)) 1 in
  0 <= radius -> 0 <= rate < 1 -> (forall a, union (fun _ => radius) a <= rate * radius) ->
  (forall n a, 0 <= z n a) -> (forall a, z 0%nat a <= radius) -> (forall n a, z (S n) a <= union (z n) a) ->
  forall n a, z n a <= rate ^ n * radius.
Proof.
move=> union ? ? Basin Pos Start Step; elim=> [|n IH] a /=; first by have := Start a; lra.
have K : 0 <= rate ^ n <= 1 by elim: (n) => /= *; nra.
suff: union (z n) a <= rate ^ n * union (fun _ => radius) a by have := Step n a; have := Basin a; nra.
by apply: words_shrink => //; elim: (code a) => /= *; constructor=> //=.
Qed.

Lemma tables_within exact rough errors : approximates exact rough errors ->
  exists k, 0 < k /\ forall s, 0 <= decoded exact s /\
    k * decoded exact s <= decoded rough s <= k * exp (finite_sum id errors) * decoded exact s.
Proof.
elim=> [|c a b a' b' e l l' es Ha Hb Ha' Hb' He _ [k [Hk IH]]] /=.
  by exists 1; rewrite exp_0; split=> [|s]; [|have := positive_start s]; lra.
have [m [Hm [? ?]]] : exists m, 0 < m /\ m * a <= a' <= m * exp e * a /\ m * b <= b' <= m * exp e * b.
  have [p Ep] : exists p, a' = exp p * a by exists (ln (a' / a)); rewrite exp_ln; [apply: Rdiv_lt_0_compat|field; lra].
  have [q Eq] : exists q, b' = exp q * b by exists (ln (b' / b)); rewrite exp_ln; [apply: Rdiv_lt_0_compat|field; lra].
  have E : a' / b' = exp (p - q) * (a / b).
    by rewrite Ep Eq /Rminus exp_plus exp_Ropp; have := exp_pos q => ?; field; lra.
  move: He; rewrite E ln_mult ?ln_exp; [exact: exp_pos|exact: Rdiv_lt_0_compat|] => He.
  have mono x y w : 0 < w -> x <= y -> exp x * w <= exp y * w by move=> ? [/exp_increasing|->]; nra.
  exists (exp (Rmin p q)); rewrite -exp_plus Ep Eq; split; first exact: exp_pos.
  by repeat split; apply: mono => //; move: He; rewrite /Rmin /Rabs; case: Rle_dec; case: Rcase_abs; lra.
exists (m * k); split=> [|s]; first nra.
rewrite /with_block /= exp_plus /id; have [? ?] := IH s; have [? ?] := IH (Nat.lxor s c).
have both w w' t t' : 0 < w -> 0 <= t -> m * w <= w' <= m * exp e * w ->
  k * t <= t' <= k * exp (finite_sum id es) * t ->
    m * w * (k * t) <= w' * t' <= m * exp e * w * (k * exp (finite_sum id es) * t).
  by move=> ? ? [? ?] [? ?]; split; apply: Rmult_le_compat; nra.
have := both a a' (decoded l s) (decoded l' s) ltac:(done) ltac:(done) ltac:(done) ltac:(done).
have := both b
   b' (decoded l (Nat.lxor s c)) (decoded l' (Nat.lxor s c)) ltac:(done) ltac:(done) ltac:(done) ltac:(done).
by rewrite /id => *; split; [nra|lra].
Qed.

Lemma module_is_channel states blocks : finite_sum no_flip states = 1 -> closed states 1 ->
  Forall (fits states) blocks -> Forall (fun b => total Rplus (snd b) = 1) blocks ->
  proper (module states blocks) /\ total Rplus (module states blocks) = 1.
Proof.
move=> One C1 A M; split.
  move=> o /in_flat_map [t [/(positive_records A) Ht /in_map_iff [s [<- _]]]] /=.
  by have := Ht s; have := Ht (Nat.lxor s 1); lra.
transitivity (finite_sum (fun t => finite_sum t states) (records blocks)).
  by rewrite /total sum_flat; apply: sum_ext => t _ /=; rewrite sum_plus !sum_scale (sum_shift t C1); lra.
elim: A M => [_|[c ch] l [/= C _] _ IH /Forall_cons_iff [/= M /IH <-]] /=; first lra.
rewrite sum_flat; apply: sum_ext => t _; rewrite -[RHS]Rmult_1_r -M -sum_scale; apply: sum_ext => o _.
by rewrite sum_plus !sum_scale (sum_shift t C); ring.
Qed.

Lemma repetition_fits :
  let states := [0; 1; 2; 3]%nat in let c := [(3 / 4, 1 / 4)] in let blocks := [(2%nat, c); (3%nat, c)] in
  finite_sum no_flip states = 1 /\ closed states 1 /\ Forall (fits states) blocks /\
  Forall (fun b => total Rplus (snd b) = 1) blocks /\ forall z, words [(2%nat, z); (3%nat, z)] 1 = z * z.
Proof.
move=> states c blocks; have P : proper c by move=> _ [<-|[]] /=; lra.
split; [|split; [|split; [|split]]]; try by move=> *; repeat constructor; cbv - [Rplus Rmult Rinv IZR]; lra.
  exact: (Permutation_app (perm_swap 0 1 []) (perm_swap 2 3 []))%nat.
constructor; [|constructor; [|constructor]]; split=> //.
  exact: (Permutation_app_comm [2; 3]%nat [0; 1]%nat).
exact/Permutation_sym/(Permutation_rev [0; 1; 2; 3]%nat).
Qed.

Lemma repetition_decays :
  let union z := words [(2%nat, z); (3%nat, z)] 1 in let z n := Nat.iter n union (1 / 2) in
  forall n, z n <= (1 / 2) ^ n * (1 / 2).
Proof.
move=> union z n; have square x : union x = x * x by case: repetition_fits => _ [_ [_ [_ /(_ x)]]].
apply: (sums_decay unit (fun _ => [(2%nat, tt); (3%nat, tt)]) (fun n _ => z n) _ _ _ _ _ _ _ _ n tt); try lra.
- by move=> _; rewrite -[words _ _]/(union _) square; lra.
- by move=> [|k] _; rewrite /z /= -?/(union _) ?square; nra.
- by move=> _; right.
by move=> k _; right.
Qed.

Lemma doubled_odds :
  let exact := [(1%nat, (3, 1))] in
  approximates exact [(1%nat, (6, 1))] [ln 2] /\ 0 < decoded exact 0%nat /\ 0 < decoded exact 1%nat.
Proof.
split; last by cbv - [Rplus Rmult IZR Rlt]; lra.
constructor; try lra; last constructor.
have -> : 6 / 1 = 2 * (3 / 1) by lra.
by rewrite ln_mult ?Rabs_right; have := ln_lt_2; lra.
Qed.
