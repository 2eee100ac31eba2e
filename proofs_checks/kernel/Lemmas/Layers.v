(* A store holds only values of the plain recursion. *)
From Coq Require Import BinPos FMapPositive.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Layers.
Set Implicit Arguments.
Unset Strict Implicit.

Section Layers.
Variables (e : effort) (S : eqType) (Layer Move T : Type).
Variables (moves : Layer -> S -> seq (Move * S)) (join : Layer -> seq (Move * T) -> T) (final : S -> T).
Notation plain := (unfolded S moves join final).
Notation looked_up := (looked_up e moves join final).

Lemma recall_remember s t (known : store S T) s' :
  recall e (remember e s t known) s' = if s == s' then Some t else recall e known s'.
Proof.
rewrite /recall /remember {1}/bucket; case: (Pos.eq_dec (hash e s') (hash e s)) => [->|other].
  by rewrite PositiveMap.gss /=; case: ifP.
by rewrite PositiveMap.gso //; case: eqP other => // ->.
Qed.
Lemma tabulatedP layers states known :
  tabulated e S moves join final layers states = Some known -> looked_up layers known =1 plain layers.
Proof.
have empty ls s : looked_up ls (PositiveMap.empty _) s = plain ls s.
  by rewrite /Layers.looked_up /recall /bucket PositiveMap.gempty.
elim: layers states known => [|l rest IH] states known /=; case: drop => //; first by case=> <-; apply: empty.
case E: tabulated => [later|] // [<-] s; move/IH: E => E.
elim: states => [|t states IH']; first exact: empty.
rewrite [foldr _ _ _]/= {1}/Layers.looked_up recall_remember; case: eqP => [->|_]; last exact: IH'.
by congr join; apply: eq_map => m; rewrite E.
Qed.
Lemma solvedP layers s t : solved e S moves join final layers s = Some t -> t = plain layers s.
Proof. by rewrite /solved; case E: tabulated => [known|] // [<-]; apply: tabulatedP E s. Qed.
End Layers.
