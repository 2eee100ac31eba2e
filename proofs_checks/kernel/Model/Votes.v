(* The bounds by words, as they are computed: each output votes with its log-odds, and votes add (BOUND-6, BOUND-18). *)
From Coq Require Import Reals List.
From GraphGKP Require Import Model.Gaussian Model.Bounds.
Import ListNotations.
Local Open Scope R_scope.

(* The total, over the sets of flips that change the state by s, of the chance that their blocks' votes overturn a lead.
   A tie counts half. An output has any vote, for the true bit if it is right and against it if not. *)
Fixpoint outvoted (blocks : list (nat * list (R * R * R))) (s : nat) (lead : R) : R :=
  match blocks with
  | [] => no_flip s * (if Rlt_dec lead 0 then 1 else if Rlt_dec 0 lead then 0 else 1 / 2)
  | (column, outputs) :: rest =>
    let on_word := outvoted rest (Nat.lxor s column) in
    outvoted rest s lead + finite_sum (fun '(a, b, vote) => a * on_word (lead + vote) + b * on_word (lead - vote)) outputs
  end.

(* A channel whose outputs (a, vote) have the ratio exp(-vote), and whose other mass is never wrong. *)
Definition voting (outputs : list (R * R)) : channel := map (fun o => (fst o, fst o * exp (- snd o))) outputs.
Definition filled (c : channel) : channel := (1 - total Rplus c, 0) :: c.

(* The mean, over the votes of the blocks on either word, of the lesser of 1 and the ratio of the greater of the words' totals. *)
Fixpoint voted_overlap (blocks : list (list (R * R))) (v w : nat) (on_v on_w : R) : R :=
  match blocks with
  | [] => Rmin 1 (exp (- Rmax on_v on_w))
  | outputs :: rest =>
    let after vote := voted_overlap rest (Nat.div2 v) (Nat.div2 w)
                        (on_v + if Nat.odd v then vote else 0) (on_w + if Nat.odd w then vote else 0) in
    if orb (Nat.odd v) (Nat.odd w)
    then finite_sum (fun o => fst o * after (snd o) + fst o * exp (- snd o) * after (- snd o)) outputs else after 0
  end.
