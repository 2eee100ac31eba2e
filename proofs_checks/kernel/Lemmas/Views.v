(* Seeing more leaves less of a score. A flip under one word, and an error with all else revealed, are modules. *)
From Coq Require Import Reals Lra Lia FunctionalExtensionality.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Gaussian Model.Bounds Model.Decoding Model.Views.
From GraphGKP Require Import Lemmas.Pauli Lemmas.Sums Lemmas.Bounds Lemmas.Recursion.
From GraphGKP Require Lemmas.Spaces.

Notation sum := finite_sum.
Lemma in_list {T : eqType} (x : T) l : List.In x l <-> x \in l.
Proof. by elim: l => //= y l ->; rewrite inE; split=> [[->|->]|/orP [/eqP->|]]; rewrite ?eqxx ?orbT; auto. Qed.
Lemma sum_at {T : eqType} (x : T) (f : T -> R) l : uniq l -> sum (fun z => f z * mark (x == z))%R l = (f x * mark (x \in l))%R.
Proof.
elim: l => [_|y l IH /andP [out /IH]] /=; first by rewrite /mark /=; ring.
by rewrite inE => ->; case: eqP => [->|_]; rewrite ?(negbTE out) /mark /=; ring.
Qed.
Lemma sum_subset {T : eqType} (f : T -> R) l m : uniq l -> uniq m -> {subset l <= m} -> (forall z, z \notin l -> f z = 0%R) -> sum f m = sum f l.
Proof.
move=> L M S Z; transitivity (sum (fun z => sum (fun x => f x * mark (z == x))%R l) m).
  by apply: sum_ext => z _; rewrite sum_at //; case: (boolP (z \in l)) => [_|/Z ->]; rewrite /mark /=; ring.
rewrite sum_swap; apply: sum_ext => x /in_list /S I; under sum_ext => z _ do rewrite eq_sym.
by rewrite (sum_at x (fun _ => f x)) // I /mark /=; ring.
Qed.
Lemma score_of_sums {T} g (a b : T -> R) l : Model.Bounds.score g -> (forall x, 0 <= a x)%R -> (forall x, 0 <= b x)%R ->
  (sum (fun x => g (a x) (b x)) l <= g (sum a l) (sum b l))%R.
Proof.
move=> G A B; elim: l => [|x l IH] /=; first by apply: (score_positive _ G); lra.
by have := score_superadditive _ G _ _ _ _ (A x) (B x) (sum_ge0 _ l A) (sum_ge0 _ l B); lra.
Qed.

Lemma chanceE blocks P : chance_of blocks P = over (size blocks) (fun u => error_weight (rule_operations Exact) weight_of blocks u * mark (P u))%R.
Proof. exact: over_joint. Qed.
Lemma chance_ext blocks (P Q : pred word) : (forall u, size u = size blocks -> P u = Q u) -> chance_of blocks P = chance_of blocks Q.
Proof. by move=> H; rewrite !chanceE; apply: over_ext => u /H ->. Qed.
Lemma chance_none blocks (P : pred word) : (forall u, size u = size blocks -> P u = false) -> chance_of blocks P = 0%R.
Proof. by move=> H; rewrite chanceE; apply: Spaces.sum_zero => u /in_list /errors_size /H ->; rewrite /mark /=; ring. Qed.
Lemma chance_cons b blocks P : chance_of (b :: blocks) P = sum (fun a => weight_of b a * chance_of blocks (fun u => P (a :: u)))%R four_letters.
Proof.
rewrite chanceE [size _]/= over_cons; apply: sum_ext => a _; rewrite chanceE /over -sum_scale.
by apply: sum_ext => u _ /=; ring.
Qed.
Lemma chance_pos blocks P : has_weights blocks -> (0 <= chance_of blocks P)%R.
Proof.
move=> W; elim: W P => [|b l B _ IH] P; first by rewrite chanceE /over /mark /=; case: (P _); lra.
by rewrite chance_cons; apply: sum_ge0 => a; apply: Rmult_le_pos.
Qed.
Notation values blocks seen := (undup (map seen (errors (size blocks)))).
Lemma in_values {K : eqType} (blocks : seq view) (seen : word -> K) u : size u = size blocks -> seen u \in values blocks seen.
Proof. by move=> S; rewrite mem_undup map_f // mem_errors S. Qed.
Lemma chance_split {K : eqType} blocks (seen : word -> K) P :
  chance_of blocks P = sum (fun z => chance_of blocks (fun u => (seen u == z) && P u)) (values blocks seen).
Proof.
under [RHS]sum_ext => z _ do rewrite chanceE.
rewrite chanceE /over sum_swap; apply: sum_ext => u /in_list /errors_size S.
under sum_ext => z _ do rewrite andbC mark_and -Rmult_assoc.
by rewrite (sum_at _ (fun _ => _ * _)%R) ?undup_uniq // in_values // [mark true]/mark /= Rmult_1_r.
Qed.

Lemma seeing_more {K L : eqType} g blocks (more : word -> K) (less : word -> L) (bit bit' : pred word) :
  Model.Bounds.score g -> has_weights blocks ->
  (forall u v, size u = size blocks -> size v = size blocks -> more u = more v -> less u = less v /\ bit u (+) bit v = bit' u (+) bit' v) ->
  (left_given g blocks more bit <= left_given g blocks less bit')%R.
Proof.
move=> G W H; have P := chance_pos blocks ^~ W; rewrite {2}/left_given.
under sum_ext => z _ do rewrite (chance_split _ more) [X in g _ X](chance_split _ more).
apply: Rle_trans (sum_le _ _ _ (fun z _ => score_of_sums g _ _ _ G (fun _ => P _) (fun _ => P _))).
rewrite sum_swap; apply: sum_le => y /in_list; rewrite mem_undup => /mapP [v /errors_size V ->].
apply: Rle_trans (sum_incl _ [:: less v] _ (fun z => score_positive _ G _ _ (P _) (P _)) _ _); first last.
- by move=> _ [<-|[]]; apply/in_list/in_values.
- by repeat constructor.
rewrite /= Rplus_0_r; right; case E : (bit v (+) bit' v); [rewrite (score_symmetric _ G)|]; congr g; apply: chance_ext => u U.
all: case: eqP => //= /(H _ _ U V) [->]; rewrite eqxx; move: E; by case: (bit u); case: (bit v); case: (bit' u); case: (bit' v).
Qed.

Lemma any_decision {K : eqType} blocks (seen : word -> K) (bit : pred word) (decide : K -> bool) :
  (left_given Rmin blocks seen bit <= chance_of blocks (fun u => decide (seen u) != bit u))%R.
Proof.
rewrite (chance_split _ seen); apply: sum_le => z _.
by case E : (decide z); [apply: Rle_trans (Rmin_l _ _) _|apply: Rle_trans (Rmin_r _ _) _]; right; apply: chance_ext => u _;
  case: eqP => //= ->; rewrite E; case: (bit u).
Qed.

Lemma size_shown blocks u : size u = size blocks -> size (shown_of blocks u) = size blocks.
Proof. by elim: blocks u => [|b l IH] [|a u] //= [/IH ->]. Qed.
Lemma state_below {checks blocks} u : has_checks checks blocks -> state_of blocks u < Nat.pow 2 checks.+1.
Proof.
have Sp := Spaces.masks_space checks.+1; have Z : 0 < Nat.pow 2 checks.+1 by have := Nat.pow_nonzero 2 checks.+1; lia.
rewrite /has_checks; move: (Nat.pow _ _) Sp Z => n Sp Z; elim: blocks u => [|b l IH] [|a u] //= /andP [B /(IH u) L].
have := @Spaces.space_sum _ (state_of l u) (if letter_pairing (read b) a then column b else 0) Sp.
by rewrite !List.in_seq; case: letter_pairing; lia.
Qed.

Lemma records_by_shown blocks (F : Model.Bounds.table -> R) : sum F (records [seq (column b, view_channel b) | b <- blocks]) =
  sum (fun r => F (fun s => chance_of blocks (fun u => (shown_of blocks u == r) && (state_of blocks u == s)))) (bitstrings (size blocks)).
Proof.
elim: blocks F => [|b l IH] F.
  by congr (F _ + _)%R; apply: functional_extensionality => -[|s]; rewrite chanceE /over /mark /no_flip /=; ring.
rewrite [LHS]sum_flat IH [bitstrings (size (_ :: _))]/= [RHS]sum_app !sum_map -sum_plus; apply: sum_ext => r _.
rewrite -[LHS]/(F _ + (F _ + 0))%R Rplus_0_r; congr (F _ + F _)%R; apply: functional_extensionality => s; rewrite chance_cons.
all: have part told a : chance_of l (fun u => (shown_of (b :: l) (a :: u) == told :: r) && (state_of (b :: l) (a :: u) == s)) =
    if letter_pairing (shown b) a == told then
      chance_of l (fun u => (shown_of l u == r) && (state_of l u == if letter_pairing (read b) a then Nat.lxor s (column b) else s)) else 0%R.
1, 3: case E : (_ == told); [apply: chance_ext|apply: chance_none] => u _; rewrite /= eqseq_cons E //=; congr andb;
  case: letter_pairing; [by apply/eqP/eqP => [<-|->]; rewrite xor_twice|by rewrite Nat.lxor_0_r].
all: rewrite (sum_ext _ _ _ (fun a _ => f_equal (Rmult _) (part _ a))) /with_block.
all: by case: (shown b) (read b) => [[] []] [[] []] /=; ring.
Qed.

Lemma sum_pairs (f : nat -> R) n : sum f (List.seq 0 (n + n)) = sum (fun z => f z.*2 + f z.*2.+1)%R (List.seq 0 n).
Proof. by elim: n => // n IH; rewrite addSn addnS !List.seq_S !sum_app IH /= -addnn; ring. Qed.

Lemma views_are_modules g checks blocks : Model.Bounds.score g -> has_weights blocks -> has_checks checks blocks ->
  left_given g blocks (fun u => (shown_of blocks u, (state_of blocks u)./2)) (fun u => odd (state_of blocks u)) =
  total g (viewed_module checks blocks).
Proof.
move=> G W C; have P := chance_pos blocks ^~ W; have double : Nat.pow 2 checks.+1 = Nat.pow 2 checks + Nat.pow 2 checks by rewrite /=; lia.
rewrite /left_given -(sum_subset _ _ [seq (r, z) | r <- bitstrings (size blocks), z <- iota 0 (Nat.pow 2 checks)]) ?undup_uniq //; first last.
- by move=> z out; rewrite !chance_none ?(Spaces.score_zero G) // => u /(in_values _ (fun u => (shown_of blocks u, (state_of blocks u)./2))) I;
    case: eqP => // E; rewrite -E I in out.
- move=> z; rewrite mem_undup => /mapP [u /errors_size U ->]; apply: allpairs_f; first by rewrite mem_bitstrings size_shown.
  by rewrite mem_iota; have := state_below u C; rewrite double; lia.
- by apply: allpairs_uniq (uniq_bitstrings _) (iota_uniq _ _) _ => -[? ?] [? ?].
rewrite Spaces.total_module records_by_shown; elim: (bitstrings _) => // r rs IH.
rewrite allpairs_cons [LHS]sum_app IH; congr Rplus; rewrite /Spaces.syndromes double sum_pairs [LHS]sum_map; apply: sum_ext => z _.
have even : Nat.lxor z.*2 1 = z.*2.+1.
  have E : z.*2 = (2 * z)%coq_nat by lia.
  by rewrite -Nat.add_nocarry_lxor; [lia|rewrite -[1]/(Nat.ones 1) Nat.land_ones E Nat.mul_comm Nat.mod_mul].
have back : Nat.lxor z.*2.+1 1 = z.*2 by rewrite -even xor_twice.
rewrite even back !(score_homogeneous _ G); try exact: P; try lra.
rewrite [X in (_ + _ * X)%R](score_symmetric _ G) -Rmult_plus_distr_r (_ : (/ 2 + / 2 = 1)%R) ?Rmult_1_l; last lra.
by congr g; apply: chance_ext => u _; rewrite xpair_eqE -andbA; congr andb; lia.
Qed.

Lemma state_bit blocks k u : pairing (row_of blocks k) u = Nat.testbit (state_of blocks u) k.
Proof.
elim: blocks u => [|b l IH] [|a u] /=; rewrite ?Nat.bits_0 // Nat.lxor_spec IH.
by case E : (letter_pairing (read b) a); rewrite ?Nat.bits_0; case: (Nat.testbit (column b) k); rewrite ?E; case: Nat.testbit.
Qed.
Lemma oddE n : Nat.odd n = odd n.
Proof. by elim: n => // n IH; rewrite Nat.odd_succ -Nat.negb_odd IH. Qed.
Lemma halfE n : n./2 = Nat.div2 n.
Proof. by have := Nat.div2_odd n; case: Nat.odd => /=; lia. Qed.

Lemma flip_is_no_better g checks blocks seen : Model.Bounds.score g -> has_weights blocks -> has_checks checks blocks ->
  all (fun b => shown b == pI) blocks -> let measured := [seq row_of blocks k.+1 | k <- iota 0 checks] in
  left_given g blocks (pairings measured) (pairing (row_of blocks 0)) = total g (viewed_module checks blocks) /\
  ({subset measured <= seen} -> (left_given g blocks (pairings seen) (pairing (row_of blocks 0)) <= total g (viewed_module checks blocks))%R).
Proof.
move=> G W C I measured; rewrite -views_are_modules //; set own := left_given _ _ (fun u => (_, _)) _.
have first u : pairing (row_of blocks 0) u = odd (state_of blocks u) by rewrite state_bit -oddE.
have more l : {subset measured <= l} -> (left_given g blocks (pairings l) (pairing (row_of blocks 0)) <= own)%R.
  move=> S; apply: seeing_more => // u v U V /eq_in_map E; rewrite !first; split=> //; congr pair.
    by elim: (blocks) u v I U V {E} => [|b m IH] [|a u] [|c v] //= /andP [/eqP-> /IH {}IH] [/IH {}IH] [/IH ->].
  rewrite !halfE !Nat.div2_spec; apply: Nat.bits_inj => k; rewrite !Nat.shiftr_spec' Nat.add_1_r; case: (ltnP k checks) => K.
    by rewrite -!state_bit; apply/E/S/(map_f (fun k => row_of blocks k.+1)); rewrite mem_iota.
  have high w : Nat.testbit (state_of blocks w) k.+1 = false; last by rewrite !high.
  by rewrite -(Nat.mod_small _ _ (ltP (state_below w C))) Nat.mod_pow2_bits_high //; lia.
split; last exact: more.
apply: Rle_antisym; first exact: more.
apply: seeing_more => // u v _ _ [_]; rewrite !first !halfE !Nat.div2_spec => E; split=> //; apply/eq_in_map => _ /mapP [k _ ->].
by rewrite !state_bit -(Nat.add_1_r k) -!Nat.shiftr_spec' E.
Qed.

Lemma views_add blocks u v : size u = size blocks -> size v = size blocks ->
  state_of blocks (add u v) = Nat.lxor (state_of blocks u) (state_of blocks v) /\
  (shown_of blocks u = shown_of blocks v -> ~~ has id (shown_of blocks (add u v))).
Proof.
have linear x a c : letter_pairing x (letter_add a c) = letter_pairing x a (+) letter_pairing x c by case: x a c => [[] []] [[] []] [[] []].
elim: blocks u v => [|b l IH] [|a u] [|c v] //= [U] [V]; have [-> H] := IH u v U V; rewrite !linear.
split=> [|[-> /H]]; last by rewrite addbb.
by do 2 case: letter_pairing; rewrite /=; Spaces.same_bits.
Qed.

Lemma revealed_is_no_worse g checks blocks seen observable : Model.Bounds.score g -> has_weights blocks -> has_checks checks blocks ->
  (forall d, size d = size blocks -> ~~ has id (shown_of blocks d) -> state_of blocks d < 2 ->
     all (commute^~ d) seen /\ pairing observable d = odd (state_of blocks d)) ->
  (total g (viewed_module checks blocks) <= left_given g blocks (pairings seen) (pairing observable))%R.
Proof.
move=> G W C H; rewrite -views_are_modules //; apply: seeing_more => // u v U V [S E].
have [sum /(_ S) hidden] := views_add blocks u v U V; have [|/allP unseen] := H _ (size_add U V) hidden.
  by have := Spaces.xor_half (state_of blocks u) (state_of blocks v); rewrite -!halfE E Nat.lxor_nilpotent -sum; lia.
rewrite pairingDr sum -!oddE Spaces.xor_odd => ->; split; last by do 2 case: Nat.odd.
by apply/eq_in_map => c /unseen; rewrite /commute pairingDr; do 2 case: pairing.
Qed.

Lemma pair_of_blocks w :
  let flips := [:: View 3 pI pZ w; View 2 pI pZ w] in let revealed := [:: View 3 pX pZ w; View 2 pX pZ w] in
  [/\ has_checks 1 flips, has_checks 1 revealed, map (row_of flips) [:: 0; 1] = [:: [:: pZ; pI]; [:: pZ; pZ]] &
      forall d, size d = 2 -> ~~ has id (shown_of revealed d) -> state_of revealed d < 2 ->
        all (commute^~ d) [:: [:: pZ; pZ]; [:: pX; pX]] /\ pairing [:: pZ; pI] d = odd (state_of revealed d)].
Proof. by split=> // -[|[[] []] [|[[] []] []]]. Qed.
