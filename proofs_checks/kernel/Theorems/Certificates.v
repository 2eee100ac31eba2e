(* Why a certificate proves its vector. The statements are defined in Model/Vectors.v, from the infinite sums. *)
From GraphGKP Require Import Model.Vectors.
From GraphGKP Require Lemmas.Certificates.

(* If the interval computation succeeds, the digits are those of a block's posterior. *)
Theorem local_posterior_certificate bits rule mode expected :
  Certificates.check_local bits rule mode expected = true -> local_posterior_is rule mode expected.
Proof. apply Certificates.local_certified. Qed.

(* If the interval computation succeeds, the digits are those of the outcome or frame posterior by the 4^n sum. *)
Theorem decode_certificate bits rule shot expected :
  Certificates.check_decode bits rule shot expected = true -> decode_is shot rule expected.
Proof. apply Certificates.decode_certified. Qed.

(* Runs that computation, once: [abstract] hands the cast to Coq's kernel, which checks it there and then. *)
Ltac run_intervals := first [abstract vm_cast_no_check (eq_refl true) | fail 1 "These digits could not be certified"].
