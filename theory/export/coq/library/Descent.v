(* The descent inequality, from a Lipschitz gradient and the mean value theorem. *)
From Coq Require Import Lra Lia FunctionalExtensionality.
From SVRG Require Import Model Numbers Sums Expectation.

Lemma derivative_ext g h x d e :
  derivable_pt_lim g x d -> (forall s, g s = h s) -> d = e -> derivable_pt_lim h x e.
Proof. now intros H <-%functional_extensionality <-. Qed.

Lemma increasing g g' a : 0 <= a ->
  (forall s, derivable_pt_lim g s (g' s)) -> (forall s, 0 < s -> 0 <= g' s) -> g 0 <= g a.
Proof.
  intros [Ha | <-] slope up; [| lra]. destruct (MVT_cor2 g g' 0 a Ha) as (s & ? & ? & ?); [auto |].
  assert (0 <= g' s) by auto. nra.
Qed.

Section Descent.
Context {problem : Problem}.

Lemma sq_nonneg u : 0 <= sq u.
Proof. unfold dot, Coordinates. induction (coordinates dim); simpl; nra. Qed.
Lemma sq_definite u : sq u <= 0 -> u = vzero.
Proof.
  intros H. extensionality k. enough (u k * u k <= sq u) by (unfold vzero; nra). clear.
  unfold dot, Coordinates. destruct (in_split _ _ (every_coordinate dim k)) as (l & l' & ->).
  assert (nonneg : forall l, 0 <= total l (fun k => u k * u k)) by (intro any; induction any; simpl; nra).
  rewrite total_app. simpl. generalize (nonneg l) (nonneg l'). unfold Coordinate. lra.
Qed.

(* Identities between inner products hold term by term. *)
Ltac termwise := unfold dot, Coordinates, vadd, vsub, vscale;
  induction (coordinates dim) as [| ? ? IH]; simpl; [| rewrite IH]; ring.

Definition gradient_of (g : Vec -> R) (G : Vec -> Vec) : Prop :=
  forall u w h, derivable_pt_lim (fun s => g (u +v s *v w)) h (dot (G (u +v h *v w)) w).

Lemma gradient_of_component (i : Component) : gradient_of (f_ i) (grad_ i).
Proof.
  intros u w h eps Heps. destruct (is_gradient i (u +v h *v w) w (in_range i) eps Heps) as [delta H].
  exists delta. intros s Hs small. specialize (H s Hs small).
  assert (shift : forall s, f_ i (fun k => (u +v h *v w) k + s * w k) = f_ i (u +v (h + s) *v w)).
  { intro. apply pointwise. intro. unfold vadd, vscale. ring. }
  now rewrite !shift, Rplus_0_l, Rplus_0_r in H.
Qed.
Lemma gradient_of_mix a c {g G h H} : gradient_of g G -> gradient_of h H ->
  gradient_of (fun u => a * g u + c * h u) (fun u => a *v G u +v c *v H u).
Proof.
  intros Dg Dh u w s. eapply derivative_ext.
  - apply derivable_pt_lim_plus; apply derivable_pt_lim_scal; [apply (Dg u w) | apply (Dh u w)].
  - reflexivity.
  - generalize (u +v s *v w). intro. symmetry. termwise.
Qed.
Lemma gradient_of_f : gradient_of f grad.
Proof.
  unfold f, grad, vMean, Mean. induction (map component (seq 0 size)) as [| i l IH]; intros u w s; simpl.
  - eapply derivative_ext; [apply derivable_pt_lim_const | reflexivity |].
    unfold dot. rewrite (pointwise _ _ (fun _ => 0)), (linear_zero Coordinates_linear); intros; lra.
  - eapply derivative_ext; [apply (gradient_of_mix (/ n) 1 (gradient_of_component i) IH u w) | intro; simpl; lra |].
    generalize (u +v s *v w). intro v. apply (pointwise (fun p => dot p w)). intro. unfold vadd, vscale. lra.
Qed.

Theorem descent g G L : gradient_of g G -> 0 < L -> (forall u w, sq (G u -v G w) <= L ^ 2 * sq (u -v w)) ->
  forall u w, g w <= g u + dot (G u) (w -v u) + L * sq (w -v u) / 2.
Proof.
  intros slope HL lipschitz u w. set (d := w -v u).
  assert (ends : u +v 0 *v d = u /\ u +v 1 *v d = w).
  { split; extensionality k; unfold d, vadd, vsub, vscale; ring. }
  pose (gap s := dot (G u) d * s + L * sq d / 2 * s ^ 2 - g (u +v s *v d)).
  enough (gap 0 <= gap 1) as H by (unfold gap in H; rewrite (proj1 ends), (proj2 ends) in H; lra).
  apply (increasing gap (fun s => L * s * sq d - (dot (G (u +v s *v d)) d - dot (G u) d))); [lra | |]; intro s.
  - eapply derivative_ext.
    + apply derivable_pt_lim_minus; [apply derivable_pt_lim_plus | apply (slope u d)];
        apply derivable_pt_lim_scal; [apply derivable_pt_lim_id | apply (derivable_pt_lim_pow s 2)].
    + reflexivity.
    + simpl. lra.
  - intro Hs. specialize (lipschitz (u +v s *v d) u). revert lipschitz. generalize (G (u +v s *v d)) (G u).
    clearbody d. intros p q lipschitz. pose proof (sq_nonneg (p -v q -v L * s *v d)) as square.
    replace (sq (u +v s *v d -v u)) with (s ^ 2 * sq d) in lipschitz by (clear; symmetry; termwise).
    replace (sq (p -v q -v L * s *v d))
      with (sq (p -v q) - 2 * L * s * (dot p d - dot q d) + (L * s) ^ 2 * sq d) in square
      by (clear; symmetry; termwise).
    apply (Rmult_le_reg_l (L * s)); nra.
Qed.
End Descent.
