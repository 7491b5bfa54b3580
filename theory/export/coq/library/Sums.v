(* Finite sums, and what all linear operators share. *)
From Coq Require Import Lra Lia FunctionalExtensionality.
From SVRG Require Import Model Numbers.

Lemma total_le {A} (l : list A) g h : (forall a, In a l -> g a <= h a) -> total l g <= total l h.
Proof. induction l; simpl; intros; [lra | apply Rplus_le_compat; auto]. Qed.
Lemma total_ext {A} (l : list A) g h : (forall a, In a l -> g a = h a) -> total l g = total l h.
Proof. induction l; simpl; intros; f_equal; auto. Qed.
Lemma total_const {A} (l : list A) c : total l (fun _ => c) = INR (length l) * c.
Proof. induction l; [simpl; lra |]. cbn [length]. rewrite S_INR. simpl. lra. Qed.
Lemma total_map {A B} (l : list A) (h : A -> B) g : total (map h l) g = total l (fun a => g (h a)).
Proof. induction l; simpl; congruence. Qed.
Lemma total_app {A} (l l' : list A) g : total (l ++ l') g = total l g + total l' g.
Proof. induction l; simpl; lra. Qed.
Lemma total_last k g : total (seq 0 (S k)) g = total (seq 0 k) g + g k.
Proof. rewrite seq_S, total_app. simpl. lra. Qed.
Lemma total_single k j a c : (j < k)%nat ->
  total (seq 0 k) (fun i => if Nat.eqb i j then a else c) = a + (INR k - 1) * c.
Proof.
  induction k; [lia |]. intros. rewrite total_last, S_INR. destruct (Nat.eqb_spec k j) as [-> |].
  - rewrite (total_ext _ _ (fun _ => c)), total_const, seq_length; [lra |].
    intros i Hi%in_seq. destruct (Nat.eqb_spec i j); [lia | easy].
  - rewrite IHk by lia. lra.
Qed.

(* T is linear on a space of functions. For a finite sum that is all of them. *)
Record linear {A} (space : (A -> R) -> Prop) (T : (A -> R) -> R) : Prop := {
  space_zero : space (fun _ => 0);
  space_step : forall c g h, space g -> space h -> space (fun a => c * g a + h a);
  linear_step : forall c g h, space g -> space h -> T (fun a => c * g a + h a) = c * T g + T h
}.
Definition any {A} (_ : A) : Prop := True.

Lemma pointwise {A B C} (T : (A -> B) -> C) g h : (forall a, g a = h a) -> T g = T h.
Proof. intros. f_equal. now apply functional_extensionality. Qed.

Section Linear.
Context {A} {space : (A -> R) -> Prop} {T} (lin : linear space T).

Lemma linear_zero : T (fun _ => 0) = 0.
Proof.
  pose proof (linear_step _ _ lin 1 _ _ (space_zero _ _ lin) (space_zero _ _ lin)) as H.
  rewrite (pointwise T _ (fun _ => 0)) in H by (intros; ring). lra.
Qed.
Lemma linear_scale c g : space g -> T (fun a => c * g a) = c * T g.
Proof.
  intros H. rewrite (pointwise T _ (fun a => c * g a + 0)) by (intros; ring).
  rewrite (linear_step _ _ lin), linear_zero; [ring | easy | apply lin].
Qed.
Lemma linear_add g h : space g -> space h -> T (fun a => g a + h a) = T g + T h.
Proof.
  intros. rewrite (pointwise T _ (fun a => 1 * g a + h a)) by (intros; ring).
  rewrite (linear_step _ _ lin) by easy. ring.
Qed.

Lemma linear_terms (l : list (R * (A -> R))) : fold_right (fun p => and (space (snd p))) True l ->
  T (fun a => total l (fun p => fst p * snd p a)) = total l (fun p => fst p * T (snd p)).
Proof.
  intros H. apply (@proj2 (space (fun a => total l (fun p => fst p * snd p a)))).
  induction l as [| p l IH]; simpl; [| destruct H as [Hp [inside same]%IH]].
  - split; [apply lin | apply linear_zero].
  - split; [now apply lin | now rewrite (linear_step _ _ lin), same].
Qed.

Lemma exchange {B} (l : list B) (g : B -> A -> R) : (forall k, space (g k)) ->
  T (fun a => total l (fun k => g k a)) = total l (fun k => T (g k)).
Proof.
  intros H. pose proof (linear_terms (map (fun k => (1, g k)) l)) as L. rewrite total_map in L.
  erewrite (pointwise T), L.
  - apply total_ext. intros. simpl. ring.
  - clear L. induction l; simpl; auto.
  - intros. simpl. rewrite total_map. apply total_ext. intros. simpl. ring.
Qed.
End Linear.

Lemma total_linear {A} (l : list A) : linear any (total l).
Proof. split; try easy. intros. induction l; simpl; [| rewrite IHl]; ring. Qed.
Lemma average_linear {A} (l : list A) b : linear any (fun g => total l g / b).
Proof. split; try easy. intros. rewrite (linear_step _ _ (total_linear l)) by easy. lra. Qed.

Lemma in_range_of m t : In t (indices m) -> integer t /\ 0 <= t /\ t <= m - 1.
Proof.
  intros [k [<- [_ H]%in_seq]]%in_map_iff. auto using integer_INR, pos_INR, below_count.
Qed.
Lemma Sum_linear m : linear any (Sum m).
Proof. apply total_linear. Qed.
Lemma Sum_le m g h : (for t from 0 to m - 1, g t <= h t) -> Sum m g <= Sum m h.
Proof. intros H. apply total_le. intros t (? & ? & ?)%in_range_of. auto. Qed.
Lemma Sum_ext m g h : (for t from 0 to m - 1, g t = h t) -> Sum m g = Sum m h.
Proof. intros H. apply total_ext. intros t (? & ? & ?)%in_range_of. auto. Qed.
Lemma Sum_INR k g : Sum (INR k) g = total (seq 0 k) (fun t => g (INR t)).
Proof. unfold Sum, indices. now rewrite count_INR, total_map. Qed.
Lemma Sum_one m : integer m -> 0 <= m -> Sum m (fun _ => 1) = m.
Proof. intros Hm H. destruct (natural m Hm H) as [k ->]. rewrite Sum_INR, total_const, seq_length. ring. Qed.
Lemma telescoping m a : integer m -> 0 <= m -> Sum m (fun t => a (t + 1) - a t) = a m - a 0.
Proof.
  intros Hm H. destruct (natural m Hm H) as [k ->]. clear. rewrite Sum_INR.
  induction k; [simpl; ring |]. rewrite total_last, IHk, S_INR. ring.
Qed.

Section Means.
Context {problem : Problem}.

Lemma n_pos : 0 < n.
Proof. apply lt_0_INR. pose proof size_positive. lia. Qed.
Lemma integer_n : integer n.
Proof. apply integer_INR. Qed.
Lemma component_number (i : Component) : component i = i.
Proof.
  destruct i as [i H]. unfold component. simpl. generalize (Nat.mod_upper_bound i size size_positive).
  rewrite Nat.mod_small by easy. intros. f_equal. apply Peano_dec.le_unique.
Qed.
Lemma every_component i : In i (map component (seq 0 size)).
Proof. rewrite <- (component_number i). apply in_map, in_seq. pose proof (in_range i). lia. Qed.

Lemma Coordinates_linear : linear any Coordinates.
Proof. apply total_linear. Qed.
Lemma Mean_linear : linear any Mean.
Proof. apply average_linear. Qed.
Lemma Batch_linear b t ω : linear any (Batch b t ω).
Proof. apply average_linear. Qed.

Lemma Mean_le g h : (forall i, g i <= h i) -> Mean g <= Mean h.
Proof. intros. apply Rmult_le_compat_r; [apply inv_nonneg, Rlt_le, n_pos | now apply total_le]. Qed.
Lemma Mean_one : Mean (fun _ => 1) = 1.
Proof. unfold Mean. rewrite total_const, map_length, seq_length. fold n. field. apply Rgt_not_eq, n_pos. Qed.
Lemma Batch_one b t ω : integer b -> 0 < b -> Batch b t ω (fun _ => 1) = 1.
Proof.
  intros Hb H. destruct (natural b Hb) as [k ->]; [lra |]. unfold Batch, batch.
  rewrite total_const, map_length, seq_length, count_INR. field. lra.
Qed.
End Means.
