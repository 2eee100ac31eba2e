(* Identities of tensor products, from those of one block. *)
From Coq Require Import ZArith.
From mathcomp Require Import ssreflect ssrfun ssrbool eqtype ssrnat seq zify.
From GraphGKP Require Import Model.Pauli Model.Matrices Model.Code Model.Branch Lemmas.Pauli Lemmas.Code.
Set Implicit Arguments.
Unset Strict Implicit.

Definition copp (a : complex) := Complex (- re a) (- im a).
Lemma complex_ring : ring_theory c0 c1 cadd cmul (fun a b => cadd a (copp b)) copp eq.
Proof.
by split; repeat case=> ? ?; rewrite /cadd /cmul /copp /c0 /c1; cbn [re im]; congr Complex; ring.
Qed.
Add Ring complex_ring : complex_ring.

Lemma i_toD k l : i_to (k + l) = cmul (i_to k) (i_to l).
Proof.
have four m : (m mod 4 = 0 \/ m mod 4 = 1 \/ m mod 4 = 2 \/ m mod 4 = 3)%Z by zlia.
by rewrite /i_to Zplus_mod; case: (four k) => [|[|[|]]] ->; case: (four l) => [|[|[|]]] ->.
Qed.
Lemma i_to_mod k l : (k mod 4 = l mod 4)%Z -> i_to k = i_to l. Proof. by rewrite /i_to => ->. Qed.
Lemma i_to_sign s : minus_one_to s = i_to (2 * Z.b2z s). Proof. by case: s. Qed.
Lemma minus_oneD s t : minus_one_to (s (+) t) = cmul (minus_one_to s) (minus_one_to t).
Proof. by case: s; case: t. Qed.

Notation total := (foldr cadd c0).
Lemma total_cat a b : total (a ++ b) = cadd (total a) (total b).
Proof. by elim: a => [|x a IH]; cbn [cat foldr]; rewrite ?IH; ring. Qed.
Lemma total_scaled T k (f g : T -> complex) l : (forall x, f x = cmul k (g x)) -> total (map f l)
  = cmul k (total (map g l)).
Proof. by move=> e; elim: l => [|x l IH]; cbn [map foldr]; rewrite ?IH ?e; ring. Qed.

(* The mixed-product rule. *)
Lemma product_kronecker n A B a b X Y : A =2 kronecker a X -> B =2 kronecker b Y ->
  product n.+1 A B =2 kronecker (product2 a b) (product n X Y).
Proof.
move=> eA eB r c; rewrite /product; cbn [bitstrings]; rewrite map_cat total_cat -!map_comp.
pose term k := cmul (X (behead r) k) (Y k (behead c)).
pose factor m := cmul (a (head false r) m) (b m (head false c)).
rewrite (@total_scaled _ (factor false) _ term) 1?[X in cadd _ X](@total_scaled _ (factor true) _ term).
  by rewrite /kronecker /product2 /factor /term; ring.
all: by move=> k; rewrite /comp eA eB /kronecker /factor /term; cbn [head behead]; ring.
Qed.
Lemma product_scaled n k l A B : product n (scaled k A) (scaled l B) =2 scaled (cmul k l) (product n A B).
Proof. by move=> r c; apply: total_scaled => x; rewrite /scaled; ring. Qed.
Lemma pauli_cons a u : pauli_matrix (a :: u) =2 kronecker (letter_matrix a) (pauli_matrix u). Proof. by []. Qed.

Lemma letter_product a b r c :
  product2 (letter_matrix a) (letter_matrix b) r c
    = cmul (i_to (letter_cocycle a b)) (letter_matrix (letter_add a b) r c).
Proof. by letters; case: r; case: c. Qed.
Lemma matrix_product n u v : size u = n -> size v = n ->
  product n (pauli_matrix u) (pauli_matrix v) =2 scaled (i_to (product_phase u v)) (pauli_matrix (add u v)).
Proof.
rewrite (@i_to_mod _ (cocycle u v)) ?Zmod_mod //.
elim: n u v => [|n IH] [|a u] [|b v] // [su] [sv] r c; cbn [add cocycle].
rewrite (product_kronecker _ (pauli_cons a u) (pauli_cons b v)) /scaled pauli_cons /kronecker IH //.
by rewrite letter_product i_toD /scaled; ring.
Qed.
Lemma matrix_swap n u v : size u = n -> size v = n ->
  product n (pauli_matrix u) (pauli_matrix v)
  =2 scaled (minus_one_to (pairing u v)) (product n (pauli_matrix v) (pauli_matrix u)).
Proof.
move=> su sv r c; rewrite /scaled !matrix_product // /scaled (addC v) i_to_sign.
rewrite (@i_to_mod _ (2 * Z.b2z (pairing u v) + product_phase v u)) ?i_toD; first ring.
by move: (cocycleC u v); rewrite -cocycle_mod2 /product_phase; zlia.
Qed.
Lemma unit_entry u : exists r c k, pauli_matrix u r c = i_to k.
Proof.
elim: u => [|a u [r [c [k e]]]]; first by exists [::], [::], 0%Z.
exists (a.1 :: r), (false :: c), (Z.b2z (a.1 && a.2) + k)%Z.
by rewrite pauli_cons i_toD -e; congr cmul; letters.
Qed.
Lemma matrices_commute n u v : size u = n -> size v = n ->
  product n (pauli_matrix u) (pauli_matrix v) =2 product n (pauli_matrix v) (pauli_matrix u) <-> commute u v.
Proof.
move=> su sv; split=> [same|/negbTE uv r c]; last by rewrite matrix_swap // uv /scaled /minus_one_to; ring.
apply/negP => uv; have [r [c [k e]]] := unit_entry (add v u); move: (same r c).
rewrite matrix_swap // uv /scaled matrix_product // /scaled e -i_toD /i_to.
by case: (_ mod 4)%Z => [|[?|[?|?|]|]|?].
Qed.
Lemma signed_product n p q : size p.2 = n -> size q.2 = n -> commute p.2 q.2 ->
  product n (signed_matrix p) (signed_matrix q) =2 signed_matrix (times p q).
Proof.
move=> sp sq /cocycle_even pq r c; rewrite product_scaled /signed_matrix /scaled matrix_product // /scaled /times.
cbn [fst snd]; rewrite !minus_oneD (i_to_sign (Z.odd _)) oddE (@i_to_mod _ (2 * (cocycle p.2 q.2 / 2 mod 2)));
  first ring.
by rewrite /product_phase; zlia.
Qed.
Lemma signed_third n (x z : signed) : size x.2 = n -> size z.2 = n -> pairing x.2 z.2 ->
  signed_matrix (x.1 (+) z.1 (+) Z.odd ((cocycle x.2 z.2 + 1) / 2), add x.2 z.2)
  =2 scaled (i_to 1) (product n (signed_matrix x) (signed_matrix z)).
Proof.
move=> sx sz xz r c; rewrite /scaled product_scaled /signed_matrix /scaled matrix_product // /scaled; cbn [fst snd].
rewrite !minus_oneD (i_to_sign (Z.odd _)) oddE (@i_to_mod _ (1 + product_phase x.2 z.2)) ?i_toD; first ring.
by move: (cocycle_mod2 x.2 z.2); rewrite xz [Z.b2z _]/= /product_phase; zlia.
Qed.
Lemma logical_third c : valid c ->
  signed_matrix (logical c pY)
  =2 scaled (i_to 1) (product (blocks c) (signed_matrix (logical c pX)) (signed_matrix (logical c pZ))).
Proof. by move=> ok; apply: signed_third (logical_size ok pX) (logical_size ok pZ) (valid_xz ok). Qed.

Lemma comb_entry (a b m : Z) :
  i_to (b * (2 * m + a))
  = cmul (i_to (a * b)) (product2 (if Z.odd a then matrix_X else matrix_I) (if Z.odd b then matrix_Z else matrix_I)
                                  (Z.odd (m + a)) (Z.odd m)).
Proof.
rewrite (_ : b * _ = a * b + 2 * (b * m))%Z; last ring.
rewrite i_toD (@i_to_mod (2 * _) (2 * Z.b2z (Z.odd (b * m)))); last by rewrite oddE; move: (b * m)%Z => k; zlia.
by rewrite Z.odd_mul oddD; congr cmul; do 3 case: Z.odd.
Qed.

Lemma compatible_cons m w free a u :
  compatible (m :: w) free (a :: u) = [|| free 0, a == pI | a == m] && compatible w (fun i => free i.+1) u.
Proof. by rewrite /compatible /= (iotaDl 1 0) all_map. Qed.
Lemma letter_record m o e a r c : [|| m == pI, a == pI | a == m] ->
  product2 (product2 (letter_projector m o) (letter_matrix e)) (letter_matrix a) r c
  = cmul (minus_one_to ([&& occupied m, occupied a & o] (+) letter_pairing a e))
         (product2 (letter_matrix (if occupied m then pI else a))
           (product2 (letter_projector m o) (letter_matrix e)) r c).
Proof. by letters; case: o; case: r; case: c. Qed.
Lemma word_record n w os e u : size w = n -> size os = n -> size e = n -> size u = n ->
  compatible w (fun i => nth pI w i == pI) u ->
  let seen := product n (projector w os) (pauli_matrix e) in
  product n seen (pauli_matrix u)
  =2 scaled (minus_one_to (outcome_parity w os u (+) pairing u e))
    (product n (pauli_matrix (unmeasured_part w u)) seen).
Proof.
elim: n w os e u => [|n IH] [|m w] [|o os] [|b e] [|a u] // [sw] [so] [se] [su].
rewrite compatible_cons => /andP[ma wu] seen r c.
have split : seen =2 _ := @product_kronecker n _ _ (letter_projector m o) _ (projector w os) _ (fun _ _ => erefl)
  (pauli_cons b e).
rewrite -[unmeasured_part _ _]/((if occupied m then pI else a) :: unmeasured_part w u).
rewrite /scaled (product_kronecker _ split (pauli_cons a u)) (product_kronecker _ (pauli_cons _ _) split) /kronecker.
rewrite IH // letter_record //; cbn [outcome_parity pairing fst snd]; rewrite addbACA [in RHS]minus_oneD.
by rewrite /scaled; ring.
Qed.
Lemma signed_record n w os frame error p :
  size w = n -> size os = n -> size frame = n -> size error = n -> size p.2 = n ->
  compatible w (fun i => nth pI w i == pI) p.2 ->
  let seen := product n (projector w os) (pauli_matrix (add frame error)) in
  product n seen (signed_matrix p)
  =2 scaled (minus_one_to (signed_bit w os frame p (+) pairing p.2 error))
            (product n (pauli_matrix (unmeasured_part w p.2)) seen).
Proof.
move=> sw so sf se sp wp seen r c.
have -> : product n seen (signed_matrix p) r c = cmul (minus_one_to p.1) (product n seen (pauli_matrix p.2) r c).
  by apply: total_scaled => k; rewrite /signed_matrix /scaled; ring.
by rewrite word_record ?(size_add sf) // -/seen /scaled /signed_bit pairingDr !minus_oneD; ring.
Qed.
