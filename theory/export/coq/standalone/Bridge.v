(* The theorem of MainResult.v, from the exported Corollary 4 at the run that Run.v builds. *)
From Coq Require Import Lia.
From SVRG Require Import library.Rules library.Descent standalone.Run theorems.corollary_4.

Section Bridge.
Context {problem : Problem}.

Lemma epoch_length : floor (n / (3 * (1 / 4))) = INR (4 * size / 3).
Proof.
  pose proof (Nat.div_mod (4 * size) 3 ltac:(easy)). pose proof (Nat.mod_upper_bound (4 * size) 3 ltac:(easy)).
  set (m := (4 * size / 3)%nat) in *.
  assert (3 * m <= 4 * size /\ 4 * size < 3 * m + 3)%nat as [low%le_INR high%lt_INR] by lia.
  rewrite ?plus_INR, !mult_INR in *. apply floor_is; [apply integer_INR |]. unfold n. simpl INR in *. lra.
Qed.

Theorem main_result L Delta eps x0 epochs :
  let eta := 1 / (4 * L * Rpower n (2 / 3)) in
  let m := (4 * size / 3)%nat in
  0 < L -> (forall i u w, (i < size)%nat -> sqrt (sq (grad_ i u -v grad_ i w)) <= L * sqrt (sq (u -v w))) ->
  0 < Delta -> (forall u, mean size (fun i => f_ i x0) - mean size (fun i => f_ i u) <= Delta) -> 0 < eps <= 1 / 2 ->
  INR epochs - 1 < 40 * L * Delta * Rpower n (2 / 3) / (eps * INR m) <= INR epochs ->
  INR (epochs * (size + 2 * m)) <= (4 + 140 * L * Delta) * (n + Rpower n (2 / 3) / eps) /\
  mean (epochs * m) (fun t => expectation t (fun drawn =>
    sqrt (sq (fun k => mean size (fun i => grad_ i (fst (svrg eta m x0 drawn)) k))) ^ 2)) <= eps.
Proof.
  intros eta m HL lipschitz HD gap small rounded. pose proof size_positive.
  assert (Hm : m <> O) by (intros ?%Nat.div_small_iff; lia).
  assert (0 < INR m) by (apply lt_0_INR; lia). assert (0 < Rpower n (2 / 3)) by apply exp_pos.
  assert (He : epochs <> O).
  { intros ->. apply (Rle_not_lt _ _ (proj2 rounded)), Rdiv_lt_0_compat; repeat apply Rmult_lt_0_compat; lra. }
  generalize (corollary_4 Delta eps (f x0 - Delta) L 0 (snapshot eta m x0) (X eta m epochs x0) (x eta m x0)).
  cbv zeta. rewrite epoch_length, !power_exp by apply n_pos. fold m (Rpower n (2 / 3)).
  replace (exp (-2 / 3 * ln n)) with (/ Rpower n (2 / 3)) by (unfold Rpower; rewrite <- exp_Ropp; f_equal; lra).
  replace (1 / 4 * / Rpower n (2 / 3) / L) with eta by (unfold eta; field; lra).
  replace (L * Rpower n (2 / 3) * Delta / (eps * (1 / 40)) / INR m)
    with (40 * L * Delta * Rpower n (2 / 3) / (eps * INR m)) by (field; lra).
  rewrite (ceiling_is _ _ (integer_INR epochs) rounded).
  replace (INR m * INR epochs / INR m) with (INR epochs) by (field; lra).
  rewrite (ceiling_is (INR epochs)) by (apply integer_INR || lra).
  intros [cost accuracy]; try lra.
  - apply integer_IZR.
  - repeat split; [apply (le_INR 1); lia | easy |]. intros u w i. specialize (lipschitz i u w (in_range i)).
    rewrite <- (pow2_sqrt _ (sq_nonneg (u -v w))), <- (pow2_sqrt _ (sq_nonneg (grad_ i u -v grad_ i w))).
    rewrite <- Rpow_mult_distr. apply pow_incr. auto using sqrt_pos.
  - intro u. specialize (gap u). rewrite <- !Mean_mean in gap. unfold f. lra.
  - rewrite (pointwise E _ (fun _ => f x0)), E_const; [lra | intro; now rewrite start_is].
  - now apply is_svrg.
  - split; [rewrite mult_INR, plus_INR, mult_INR; fold n; simpl (INR 2); lra |].
    rewrite (E_output eta m epochs x0 Hm He (fun u => sq (grad u))) in accuracy.
    eapply Rle_trans, accuracy. right. apply (pointwise (mean _)). intro t. rewrite <- (E_past m epochs Hm He).
    apply pointwise. intro. rewrite pow2_sqrt by apply sq_nonneg.
    apply (pointwise (fun u => sq u)). intro. now rewrite <- Mean_mean.
Qed.
End Bridge.
