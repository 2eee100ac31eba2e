(* The weight of a sector, by definition and by the recursion over blocks (SECTOR-4, SECTOR-5).

   A factor lists the errors of one independent block, or of one group of correlated blocks. Each error has a weight,
   and a key of m bits: its syndrome and class. Keys add bit by bit. The rule enters only through `add`, which is the
   sum under the exact rule and the maximum under closest coset. *)
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq.
From GraphGKP Require Import Model.Pauli.
Set Implicit Arguments.
Unset Strict Implicit.

Record operations (W : Type) := Operations { w_zero : W; w_one : W; w_add : W -> W -> W; w_mul : W -> W -> W }.

Record commutative_semiring W (o : operations W) : Prop := {
  w_addA : associative (w_add o);
  w_addC : commutative (w_add o);
  w_add0 : left_id (w_zero o) (w_add o);
  w_mulA : associative (w_mul o);
  w_mulC : commutative (w_mul o);
  w_mul1 : left_id (w_one o) (w_mul o);
  w_mul0 : left_zero (w_zero o) (w_mul o);
  w_mulD : left_distributive (w_mul o) (w_add o) }.

(* The key k plus the key s. It is as long as k. *)
Fixpoint key_add (s k : seq bool) : seq bool :=
  if k is b :: k' then (head false s (+) b) :: key_add (behead s) k' else [::].

(* Every way to choose one error from each factor: 4^n of them, for n independent blocks. *)
Definition choices L (factors : seq (seq L)) : seq (seq L) :=
  foldr (fun factor rest => [seq e :: u | e <- factor, u <- rest]) [:: [::]] factors.

(* A table from keys to weights, as a binary tree on the key's bits. A key that is absent has weight zero. *)
Inductive table (W : Type) := Absent | Entry of W | Fork of table W & table W.
Arguments Absent {W}.

Section Sectors.
Variables (W : Type) (o : operations W) (m : nat) (L : Type) (key : L -> seq bool) (weight : L -> W).

Definition add_all (ws : seq W) : W := foldr (w_add o) (w_zero o) ws.
Definition mul_all (ws : seq W) : W := foldr (w_mul o) (w_one o) ws.
Definition key_after (u : seq L) (k : seq bool) : seq bool := foldr (fun e => key_add (key e)) k u.

(* The definition: combine, over all choices whose keys add up to k, the product of their weights. *)
Definition defined_weight (factors : seq (seq L)) (k : seq bool) : W :=
  add_all [seq mul_all (map weight u) | u <- choices factors & key_after u (nseq m false) == k].

Definition subtable (t : table W) (b : bool) := if t is Fork l r then (if b then r else l) else Absent.
Definition entry (t : table W) := if t is Entry w then w else w_zero o.
Definition lookup (t : table W) (k : seq bool) : W := entry (foldl subtable t k).

(* Move each entry by the key s, and multiply it by w. *)
Fixpoint moved (s : seq bool) (w : W) (t : table W) : table W :=
  match t with
  | Absent => Absent
  | Entry v => Entry (w_mul o w v)
  | Fork l r => let l' := moved (behead s) w l in let r' := moved (behead s) w r in
                if head false s then Fork r' l' else Fork l' r'
  end.

(* Combine two tables, key by key. *)
Fixpoint merged (bits : nat) (t t' : table W) : table W :=
  match t, t', bits with
  | Absent, _, _ => t'
  | _, Absent, _ => t
  | _, _, 0 => Entry (w_add o (entry t) (entry t'))
  | _, _, b.+1 => Fork (merged b (subtable t false) (subtable t' false)) (merged b (subtable t true) (subtable t' true))
  end.

(* The recursion: start from {0: 1}, and for each factor set new[k] = combine over e of W(e) * old[k + key(e)]. *)
Definition first_table : table W := iter m (fun t => Fork t Absent) (Entry (w_one o)).
Definition next_table (factor : seq L) (old : table W) : table W :=
  foldr (fun e => merged m (moved (key e) (weight e) old)) Absent factor.
Definition sector_table (factors : seq (seq L)) : table W := foldr next_table first_table factors.

(* A plan makes a table in any other way: it merges the tables of disjoint groups of factors, in any order, and drops
   the keys that a test does not keep. A trellis is a plan that merges one factor at a time. *)
Inductive plan := Factor of seq L | Merge of plan & plan | Drop of (seq bool -> bool) & plan.

Fixpoint factors_of (p : plan) : seq (seq L) :=
  match p with Factor f => [:: f] | Merge p q => factors_of p ++ factors_of q | Drop _ p => factors_of p end.

Fixpoint planned_weight (p : plan) (k : seq bool) : W :=
  match p with
  | Factor f => add_all [seq weight e | e <- f & key_add (key e) k == nseq m false]
  | Merge p q => add_all [seq w_mul o (planned_weight p j) (planned_weight q (key_add j k)) | j <- bitstrings m]
  | Drop keep p => if keep k then planned_weight p k else w_zero o
  end.

(* Some choice of errors has keys that add up to k. *)
Fixpoint reaches (factors : seq (seq L)) (k : seq bool) : bool :=
  if factors is f :: rest then has (fun e => reaches rest (key_add (key e) k)) f else k == nseq m false.

(* A key is dropped only if the factors outside its table can no longer lead from it to a wanted key. *)
Fixpoint drops_safely (wanted : seq bool -> Prop) (p : plan) : Prop :=
  let through q j := exists k, [/\ size k = m, wanted k & reaches (factors_of q) (key_add j k)] in
  match p with
  | Factor _ => True
  | Merge p q => drops_safely (through q) p /\ drops_safely (through p) q
  | Drop keep p => (forall k, size k = m -> wanted k -> reaches (factors_of p) k -> keep k) /\ drops_safely wanted p
  end.
End Sectors.
