(* SVRG as a recursive function gives sequences that meet the hypotheses of the exported theorems. *)
From Coq Require Import Lia Classical ClassicalDedekindReals.
From SVRG Require Import library.Rules.

Lemma decide (P : Prop) : {P} + {~ P}.
Proof. destruct (sig_not_dec P); [left; now apply NNPP | now right]. Qed.

Lemma total_blocks epochs m g :
  total (seq 0 (epochs * m)) g = total (seq 0 epochs) (fun s => total (seq 0 m) (fun t => g (s * m + t)%nat)).
Proof.
  induction epochs as [| s IH]; [easy |]. rewrite total_last, <- IH, Nat.mul_succ_l. generalize (s * m)%nat.
  clear. intro k. induction m; [rewrite Nat.add_0_r; simpl; ring |]. rewrite Nat.add_succ_r, !total_last. lra.
Qed.

Lemma for_naturals k (P : R -> Prop) : (forall t, (t < k)%nat -> P (INR t)) -> for t from 0 to INR k - 1, P t.
Proof. intros H t whole low high. destruct (natural t whole low) as [j ->]. apply H, INR_lt. lra. Qed.

Section Run.
Context {problem : Problem} (eta : R) (m epochs : nat) (x0 : Vec).
Hypotheses (m_positive : m <> O) (epochs_positive : epochs <> O).

Definition mean k g := total (seq 0 k) g / INR k.
Lemma Mean_mean g : Mean (fun i => g (number i)) = mean size g.
Proof.
  unfold Mean, mean. rewrite total_map. f_equal. apply total_ext. intros i [_ ?]%in_seq.
  simpl. now rewrite Nat.mod_small.
Qed.

(* These two repeat the definitions in MainResult.v, which imports nothing of ours. *)
Fixpoint svrg (drawn : list nat) : Vec * Vec :=
  match drawn with
  | [] => (x0, x0)
  | i :: earlier =>
      let x := fst (svrg earlier) in let y := snd (svrg earlier) in
      let next := fun k => x k - eta * (grad_ i x k - grad_ i y k + mean size (fun i => grad_ i y k)) in
      (next, if (length drawn mod m =? 0)%nat then next else y)
  end.
Fixpoint expectation (t : nat) (g : list nat -> R) : R :=
  match t with O => g [] | S t => expectation t (fun drawn => mean size (fun i => g (i :: drawn))) end.

(** Step j of the run is step j mod m of epoch j / m. *)

Definition when (j : nat) : Time := [0; INR (j / m); INR (j mod m)].
Fixpoint past (j : nat) (ω : Outcome) : list nat :=
  match j with O => [] | S j => number (index (when j) ω 0) :: past j ω end.
Definition point (j : nat) (ω : Outcome) : Vec := fst (svrg (past j ω)).

Lemma when_is s t : (t < m)%nat -> when (s * m + t) = [0; INR s; INR t].
Proof.
  intros. unfold when. now rewrite <- (Nat.div_unique _ m s t), <- (Nat.mod_unique _ m s t) by lia.
Qed.
Lemma when_earlier j s t : (t <= m)%nat -> (j < s * m + t)%nat -> earlier (when j) [0; INR s; INR t].
Proof.
  intros. pose proof (Nat.div_mod j m m_positive). simpl. right. split; [easy |].
  assert (j / m < s \/ j / m = s /\ j mod m < t)%nat as [? | [-> ?]] by nia; auto using lt_INR.
Qed.
Lemma uses_past (P : Draw -> Prop) j : (forall k, (k < j)%nat -> P (Index (when k) 0)) -> uses P (past j).
Proof.
  induction j; intros; [apply (uses_const _ []) |].
  apply (uses_two (fun i l => number i :: l)); auto using uses_index.
Qed.
Lemma uses_point (P : Draw -> Prop) j : (forall k, (k < j)%nat -> P (Index (when k) 0)) -> uses P (point j).
Proof. intros. now apply (uses_one (fun l => fst (svrg l))), uses_past. Qed.

Theorem E_past j : forall g, E (fun ω => g (past j ω)) = expectation j g.
Proof.
  induction j as [| j IH]; intros g; [apply (E_const (g [])) |]. cbn [expectation past]. rewrite <- IH.
  erewrite (alike_E (when j)); [| apply (alike_index (when j) 0 (fun i ω => g (number i :: past j ω)))].
  - apply pointwise. intro ω. apply (Mean_mean (fun i => g (i :: past j ω))).
  - intro i. apply (uses_one (fun l => g (number i :: l))), uses_past. intros k Hk [= same%INR_eq same'%INR_eq].
    pose proof (Nat.div_mod k m m_positive). pose proof (Nat.div_mod j m m_positive). nia.
Qed.

Lemma past_length j ω : length (past j ω) = j.
Proof. induction j; simpl; auto. Qed.
Lemma snapshot_is s t ω : (t < m)%nat -> snd (svrg (past (s * m + t) ω)) = point (s * m) ω.
Proof.
  induction t as [| t IH]; intros.
  - rewrite Nat.add_0_r. unfold point. generalize (past_length (s * m) ω). destruct (past _ _); [easy |].
    cbn [svrg fst snd]. intros ->. now rewrite Nat.mod_mul.
  - rewrite <- IH, Nat.add_succ_r by lia. cbn [past svrg snd length].
    now rewrite past_length, <- (Nat.mod_unique _ m s (S t)) by lia.
Qed.

(** The sequences. At a time that the run does not have, any value will do. *)

Definition sequence (g : Time -> Outcome -> Vec) : Sequence.
Proof.
  exists (fun t => if decide (uses (fun a => earlier (time a) t) (g t)) then g t else fun _ => x0).
  intro t. destruct decide; auto using uses_const.
Defined.
Lemma sequence_is g t : uses (fun a => earlier (time a) t) (g t) -> sequence g t = g t.
Proof. simpl. now destruct decide. Qed.

Definition pick := Pick [0] (epochs * m - 1).
Definition points (ω : Outcome) : list Vec := map (fun j => point j ω) (seq 0 (epochs * m)).
Definition x := sequence (fun t => point (count (nth 1 t 0) * m + count (nth 2 t 0))).
Definition snapshot := sequence (fun t => point (count (nth 1 t 0) * m)).
Definition X := sequence (fun t => if Req_EM_T (hd 0 t) 0 then fun _ => x0 else fun ω => nth (ω pick) (points ω) x0).

Lemma x_is s t : (t <= m)%nat -> x [0; INR s; INR t] = point (s * m + t).
Proof.
  intros. unfold x. rewrite sequence_is; cbn [nth]; rewrite !count_INR; [easy |].
  apply uses_point. intros. now apply when_earlier.
Qed.
Lemma snapshot_at s : snapshot [0; INR s] = point (s * m).
Proof.
  unfold snapshot. rewrite sequence_is; cbn [nth]; rewrite count_INR; [easy |].
  apply uses_point. intros k Hk. right. split; [easy |]. left. apply lt_INR, Nat.div_lt_upper_bound; lia.
Qed.
Lemma uses_points (P : Draw -> Prop) : (forall k, P (Index (when k) 0)) -> uses P points.
Proof.
  intros. unfold points. induction (seq 0 (epochs * m)); [apply (uses_const _ []) |].
  apply (uses_two cons); auto using uses_point.
Qed.
Lemma start_is ω : X [0] ω = x0.
Proof. unfold X. rewrite sequence_is; cbn [hd]; destruct Req_EM_T; auto using uses_const; lra. Qed.
Lemma uses_output (P : Draw -> Prop) :
  P pick -> (forall k, P (Index (when k) 0)) -> uses P (fun ω => nth (ω pick) (points ω) x0).
Proof. intros. apply (uses_two (fun v l => nth v l x0)); auto using uses_draw, uses_points. Qed.
Lemma output_is : X [0 + 1] = fun ω => nth (ω pick) (points ω) x0.
Proof.
  unfold X. rewrite sequence_is; cbn [hd]; destruct Req_EM_T; try lra; [easy |].
  apply uses_output; simpl; intros; lra.
Qed.

Theorem E_output (h : Vec -> R) :
  E (fun ω => h (X [0 + 1] ω)) = mean (epochs * m) (fun j => E (fun ω => h (point j ω))).
Proof.
  rewrite output_is. erewrite (alike_E [0]); [| apply (alike_draw [0] pick (fun v ω => h (nth v (points ω) x0)))].
  - assert (finite : forall j, finitary (fun ω => h (point j ω))) by (intro; now apply uses_one, uses_point).
    unfold mean, Rdiv. rewrite <- (exchange E_linear), Rmult_comm, <- (linear_scale E_linear);
      auto using uses_total.
    apply pointwise. intro ω. unfold pick, law. replace (S (epochs * m - 1)) with (epochs * m)%nat by nia.
    rewrite Rmult_comm. apply (f_equal (fun a => a / _)), total_ext. intros j [_ ?]%in_seq. unfold points.
    change x0 with (point 0 ω) at 1. now rewrite (map_nth (fun j => point j ω)), seq_nth.
  - easy.
  - now apply uses_one, uses_output.
  - intro v. now apply (uses_one (fun l => h (nth v l x0))), uses_points.
Qed.

(* The lines of Algorithm 2, as the exported theorems have them. *)
Theorem is_svrg :
  (forall ω, x [0; 0; 0] ω = X [0] ω) /\
  (forall ω, snapshot [0; 0] ω = X [0] ω) /\
  (for s from 0 to INR epochs - 1, for t from 0 to INR m - 1, forall ω,
     x [0; s; t + 1] ω = x [0; s; t] ω -v eta *v
       (vBatch 1 [0; s; t] ω (fun i => grad_ i (x [0; s; t] ω) -v grad_ i (snapshot [0; s] ω))
        +v grad (snapshot [0; s] ω))) /\
  (for s from 0 to INR epochs - 1, forall ω, x [0; s + 1; 0] ω = x [0; s; INR m] ω) /\
  (for s from 0 to INR epochs - 1, forall ω, snapshot [0; s + 1] ω = x [0; s; INR m] ω) /\
  (forall h : Vec -> R, E (fun ω => h (X [0 + 1] ω)) =
     Sum (INR epochs) (fun s => Sum (INR m) (fun t => E (fun ω => h (x [0; s; t] ω)))) / (INR epochs * INR m)).
Proof.
  assert (first : forall s, x [0; INR s; 0] = point (s * m)).
  { intro s. rewrite <- (Nat.add_0_r (s * m)). apply (x_is s 0). lia. }
  split; [intro; now rewrite start_is, (first O : x [0; 0; 0] = _) |].
  split; [intro; now rewrite start_is, (snapshot_at O : snapshot [0; 0] = _) |].
  split; [| split; [| split]].
  - refine (for_naturals _ _ _). intros s _. refine (for_naturals _ _ _). intros t Ht ω.
    rewrite <- S_INR, !x_is, snapshot_at, Nat.add_succ_r by lia. unfold point at 1. cbn [past svrg fst].
    rewrite snapshot_is, when_is by easy. extensionality k. unfold vsub, vscale, vadd, vBatch, grad, vMean.
    rewrite (Batch_slots _ 1 : forall ω g, Batch 1 _ ω g = _), <- Mean_mean. unfold point. simpl. lra.
  - refine (for_naturals _ _ _). intros s _ ω. now rewrite <- S_INR, first, x_is, Nat.mul_succ_l.
  - refine (for_naturals _ _ _). intros s _ ω. now rewrite <- S_INR, snapshot_at, x_is, Nat.mul_succ_l.
  - intro h. rewrite E_output. unfold mean. rewrite total_blocks, mult_INR, Sum_INR. f_equal.
    apply total_ext. intros s _. rewrite Sum_INR. apply total_ext. intros t [_ ?]%in_seq. now rewrite x_is by lia.
Qed.
End Run.
