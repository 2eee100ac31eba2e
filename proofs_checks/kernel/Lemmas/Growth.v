(* Two searches that stop decide whether the lightest word stays bounded at every depth. *)
From Coq Require Import List Arith Lia Classical_Prop Classical_Pred_Type ssreflect.
From GraphGKP Require Import Model.Growth.
Import ListNotations.

Section Growth.
Context {Task : Type} (words : Task -> list (list Task)) (ok : has_words words).
Notation w := (lightest words).
Let cost n word := list_sum (map (w n) word).

Let least n u word : In word (words u) -> w (S n) u <= cost n word.
Proof. by rewrite /=; move: (hd _ _); elim: (words u) => //= x l IH d [->|/(IH d)]; rewrite /cost; lia. Qed.
Let attained n u : exists2 word, In word (words u) & w (S n) u = cost n word.
Proof.
rewrite /=; case: (words u) (proj1 (ok u)) => // x l _ /=; elim: l => [|y l [z I E]] /=; first by exists x; [left|rewrite /cost; lia].
case: (le_lt_dec (cost n y) (cost n z)); rewrite /cost in E * => ?; [exists y|exists z]; try lia; first by auto.
by case: I; auto.
Qed.
Let positive n : forall u, 1 <= w n u.
Proof.
elim: n => [//|n IH] u; have [[|v rest] I ->] := attained n u; first by case: (ok u).
by rewrite /cost /=; have := IH v; lia.
Qed.
Let member n {v word} : In v word -> w n v + length word <= cost n word + 1.
Proof.
have long l : length l <= cost n l by rewrite /cost; elim: l => //= x l; have := positive n x; lia.
by elim: word => // x l IH [->|/IH]; have := long l; have := positive n x; rewrite /cost /=; lia.
Qed.
Let grows n m u : n <= m -> w n u <= w m u.
Proof.
elim: n m u => [|n IH] [|m] u ?; [by []|exact: positive|lia|].
have [word I ->] := attained m u; apply: Nat.le_trans (least _ _ _ I) _.
by rewrite /cost; elim: (word) => //= v l; have := IH m v; lia.
Qed.

Lemma growth_decided depth rounds : (forall u, w depth u = 1 -> w (S depth) u = 1) ->
  (forall u, held words depth (S rounds) u -> held words depth rounds u) ->
  forall u, (held words depth rounds u -> exists bound, forall n, w n u <= bound) /\
            (~ held words depth rounds u -> forall k, k < w (k * depth) u).
Proof.
move=> stays stops; have single u : w depth u = 1 -> exists2 v, In [v] (words u) & w depth v = 1.
  move/stays; have [[|v rest] I ->] := attained depth u; first by case: (ok u).
  have := member depth (in_eq v rest); have := positive depth v; case: rest I => [|x l] /= *; last lia.
  by exists v => //; lia.
have forever n u : w depth u = 1 -> w n u <= 1.
  by elim: n u => // n IH u /single [v /(least n) + /IH]; rewrite /cost /=; lia.
move=> u; split.
  elim: (rounds) u => [u /forever|j IH u [word I H]]; first by exists 1.
  have [b B] : exists b, forall n, cost n word <= b.
    elim: (word) H => [|v l IHl] H; first by exists 0.
    have [a A] := IH v (H v (in_eq _ _)); have [b B] := IHl (fun x X => H x (or_intror X)).
    by exists (a + b) => n; have := A n; have := B n; rewrite /cost /=; lia.
  by exists b => n; have := grows n (S n) u; have := least n _ _ I; have := B n; lia.
have ones j v : w depth v = 1 -> held words depth j v by elim: j v => // j IH v /single [x I /IH ?]; exists [x] => // y [<-|].
move=> + k; elim: k u => [u _|k IH]; first exact: positive.
suff H j u : ~ held words depth rounds u -> k + min (w j u) 2 <= w (j + k * depth) u.
  by move=> u /[dup] free /(H depth); have := positive depth u; have := ones rounds u; rewrite /=; case: (Nat.eq_dec (w depth u) 1) => [|? _]; [tauto|lia].
elim: j u => [u /IH /=|j IHj u free]; first lia.
rewrite Nat.add_succ_l; have [word I ->] := attained (j + k * depth) u.
have [v V /IHj] : exists2 v, In v word & ~ held words depth rounds v.
  by apply: NNPP => none; apply/free/stops; exists word => // v V; apply: NNPP => ?; apply: none; exists v.
have := member (j + k * depth) V; have := least j _ _ I; have := positive j v.
by case: word V {I} => [|x [|y l]] //; [move=> [->|//]; rewrite /cost|move=> _]; cbn [length map list_sum fold_right]; lia.
Qed.
End Growth.

Lemma two_kinds : let words (u : bool) := if u then [[true; true]] else [[false]; [true; true]] in
  has_words words /\ (forall u, lightest words 1 u = 1 -> lightest words 2 u = 1) /\
  (forall u, held words 1 1 u -> held words 1 0 u) /\ held words 1 0 false /\ ~ held words 1 0 true.
Proof.
split; first by case; split=> //=; intuition congruence.
by split; [case|split=> // -[] // [word [<-|//] /(_ true (in_eq _ _))]].
Qed.
