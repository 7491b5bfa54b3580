(* What the Python checker takes as axioms, under its names. Here each has a proof. *)
From Coq Require Import Lra Lia.
From SVRG Require Import Model Numbers Sums Descent.

Lemma axiom_one : 0 < 1.
Proof. lra. Qed.
Lemma axiom_square a : 0 <= a ^ 2.
Proof. nra. Qed.
Lemma axiom_antisymmetry a c : a <= c -> c <= a -> a = c.
Proof. lra. Qed.
Lemma axiom_integer z : integer z -> 0 < z -> 1 <= z.
Proof. intros Hz H. apply integer_gap in H; auto using integer_IZR. lra. Qed.

Lemma axiom_floor_below a : floor a <= a.
Proof. apply floor_bounds. Qed.
Lemma axiom_floor_above a : a - 1 < floor a.
Proof. apply floor_bounds. Qed.
Lemma axiom_ceiling_above a : a <= ceiling a.
Proof. apply ceiling_bounds. Qed.
Lemma axiom_ceiling_below a : ceiling a < 1 + a.
Proof. rewrite Rplus_comm. apply ceiling_bounds. Qed.
Lemma axiom_max_above a c : a <= Rmax a c.
Proof. apply Rmax_l. Qed.
Lemma axiom_max_attained a c : c <= a -> Rmax a c = a.
Proof. apply Rmax_left. Qed.
Lemma axiom_min_below a c : Rmin a c <= a.
Proof. apply Rmin_l. Qed.
Lemma axiom_min_attained a c : a <= c -> Rmin a c = a.
Proof. apply Rmin_left. Qed.

Lemma axiom_exp_positive a : 0 < exp a.
Proof. apply exp_pos. Qed.
Lemma axiom_exp_tangent a : 1 + a <= exp a.
Proof. apply exp_ineq1_le. Qed.
Lemma axiom_exp_log a p : 0 < a -> power a p = exp (p * ln a).
Proof. apply power_exp. Qed.
Lemma axiom_log_tangent a : 0 < a -> ln a <= a - 1.
Proof. intros. generalize (exp_ineq1_le (ln a)). rewrite exp_ln; lra. Qed.
Lemma axiom_log_product a c : 0 < a -> 0 < c -> ln (a * c) = ln a + ln c.
Proof. apply ln_mult. Qed.

Lemma axiom_power_positive a p : 0 < a -> 0 < power a p.
Proof. apply power_pos. Qed.
Lemma axiom_root a p : 0 <= a -> 0 < p -> 0 <= power a p.
Proof. intros. now apply power_nonneg. Qed.
Lemma axiom_power_monotone a c p : 0 < a -> a <= c -> 0 <= p -> power a p <= power c p.
Proof. intros. rewrite !power_exp by lra. now apply Rle_Rpower_l. Qed.
Lemma axiom_bernoulli a p : -1 < a -> 1 <= p -> 1 + a * p <= power (1 + a) p.
Proof.
  intros Ha Hp. assert (y : 0 < 1 + a) by lra. pose proof (Rinv_0_lt_compat _ y) as inverse.
  (* (1 + a)^(p - 1) >= 1 + (p - 1) ln (1 + a), and ln (1 + a) >= a / (1 + a). *)
  pose proof (axiom_log_tangent _ inverse) as low. rewrite ln_Rinv in low by easy.
  assert (a <= (1 + a) * ln (1 + a)) by (pose proof (Rinv_r (1 + a)); nra).
  rewrite power_exp by easy. replace (p * ln (1 + a)) with (ln (1 + a) + (p - 1) * ln (1 + a)) by ring.
  rewrite exp_plus, exp_ln by easy. pose proof (exp_ineq1_le ((p - 1) * ln (1 + a))). nra.
Qed.

(** The series of exp *)

Fixpoint factorial (k : nat) : Z := match k with O => 1 | S j => Z.of_nat k * factorial j end.
Definition summand k a := a ^ k / IZR (factorial k).
Fixpoint taylor k a := match k with O => 0 | S j => taylor j a + summand j a end.

Lemma factorial_pos k : 0 < IZR (factorial k).
Proof. apply IZR_lt. induction k; cbn [factorial]; nia. Qed.
Lemma summand_nonneg k a : 0 <= a -> 0 <= summand k a.
Proof. intros. apply Rmult_le_pos; [now apply pow_le | apply inv_nonneg, Rlt_le, factorial_pos]. Qed.
Lemma summand_slope k a : derivable_pt_lim (summand (S k)) a (summand k a).
Proof.
  eapply derivative_ext.
  - exact (derivable_pt_lim_scal _ (/ IZR (factorial (S k))) _ _ (derivable_pt_lim_pow a (S k))).
  - intro. apply Rmult_comm.
  - unfold summand. cbn [factorial pred]. rewrite mult_IZR, <- INR_IZR_INZ. field.
    split; [apply Rgt_not_eq, factorial_pos | now apply not_0_INR].
Qed.
Lemma taylor_slope k a : derivable_pt_lim (taylor (S k)) a (taylor k a).
Proof.
  induction k; [apply (derivable_pt_lim_const (0 + 1 / 1)) |].
  exact (derivable_pt_lim_plus _ _ _ _ _ IHk (summand_slope k a)).
Qed.
Lemma taylor_at_0 k : taylor (S k) 0 = 1 /\ summand (S k) 0 = 0.
Proof. induction k; cbn [taylor] in *; unfold summand in *; cbn [pow factorial] in *; lra. Qed.

Lemma axiom_exp_below k a : 0 <= a -> taylor k a <= exp a.
Proof.
  revert a. induction k; intros a Ha; [apply Rlt_le, exp_pos |].
  enough (exp 0 - taylor (S k) 0 <= exp a - taylor (S k) a) by (generalize exp_0 (taylor_at_0 k); lra).
  apply (increasing (fun s => exp s - taylor (S k) s) (fun s => exp s - taylor k s) a Ha); intros s.
  - apply (derivable_pt_lim_minus exp); [apply derivable_pt_lim_exp | apply taylor_slope].
  - specialize (IHk s). lra.
Qed.
Lemma axiom_exp_above k a : 0 <= a -> exp a <= taylor k a + summand k a * exp a.
Proof.
  revert a. induction k; intros a Ha; [unfold summand; simpl; lra |].
  pose (gap s := taylor (S k) s + summand (S k) s * exp s - exp s).
  enough (gap 0 <= gap a) as H by (unfold gap in H; rewrite exp_0 in H; generalize (taylor_at_0 k); lra).
  apply (increasing gap (fun s => taylor k s + (summand k s * exp s + summand (S k) s * exp s) - exp s) a Ha); intros s.
  - apply (derivable_pt_lim_minus _ exp), derivable_pt_lim_exp.
    apply (derivable_pt_lim_plus (taylor (S k))); [apply taylor_slope |].
    apply (derivable_pt_lim_mult (summand (S k)) exp); [apply summand_slope | apply derivable_pt_lim_exp].
  - intros Hs%Rlt_le. generalize (IHk s Hs) (summand_nonneg (S k) s Hs) (exp_pos s). nra.
Qed.

(* Either bound, with the polynomial written out. *)
Ltac series bound :=
  let a := fresh in
  intro a; generalize (bound a); cbn [taylor]; unfold summand;
  repeat match goal with |- context [factorial ?k] =>
    let value := eval compute in (factorial k) in change (factorial k) with value end;
  lra.

Section Vectors.
Context {problem : Problem}.

Lemma axiom_norm u : 0 <= sq u.
Proof. apply sq_nonneg. Qed.
Lemma axiom_definite u : sq u <= 0 -> u = vzero.
Proof. apply sq_definite. Qed.

Lemma axiom_descent L u w : 0 < L ->
  (forall u w (i : Component), sq (grad_ i u -v grad_ i w) <= L ^ 2 * sq (u -v w)) ->
  forall i : Component, f_ i w <= f_ i u + dot (grad_ i u) (w -v u) + L * sq (w -v u) / 2.
Proof. intros HL H i. apply descent; auto using gradient_of_component. Qed.

Lemma axiom_quadratic_bound L a c u w : 0 < L ->
  (forall u w (i : Component),
     sq (a *v grad_ i u -v a *v grad_ i w +v c *v grad u -v c *v grad w) <= L ^ 2 * sq (u -v w)) ->
  forall i : Component,
    a * f_ i w + c * f w <= a * f_ i u + c * f u + dot (a *v grad_ i u +v c *v grad u) (w -v u) + L * sq (w -v u) / 2.
Proof.
  intros HL H i. apply (descent _ _ L (gradient_of_mix a c (gradient_of_component i) gradient_of_f) HL).
  intros p q. eapply Rle_trans, (H p q i). right. apply (pointwise (fun v => sq v)). intro.
  unfold vadd, vsub, vscale. ring.
Qed.
End Vectors.
