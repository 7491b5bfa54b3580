(* The expectation is well defined, linear and monotone on quantities that read finitely many draws. *)
From Coq Require Import Lra Lia FunctionalExtensionality.
From SVRG Require Import Choice Model Numbers Sums.

Notation finitary := (uses any).

Lemma uses_more {A} (P Q : Draw -> Prop) (g : Outcome -> A) : (forall a, P a -> Q a) -> uses P g -> uses Q g.
Proof. intros H (l & ? & ?). exists l. auto. Qed.
Lemma uses_finitary {A P} {g : Outcome -> A} : uses P g -> finitary g.
Proof. now apply uses_more. Qed.
Lemma uses_const {A} P (c : A) : uses P (fun _ => c).
Proof. now exists []. Qed.
Lemma uses_draw (P : Draw -> Prop) a : P a -> uses P (fun ω => ω a).
Proof. exists [a]. split; [now intros c [<- | []] | intros ω ω' H'; apply H'; now left]. Qed.
Lemma uses_two {A B C P} (F : A -> B -> C) {g h} : uses P g -> uses P h -> uses P (fun ω => F (g ω) (h ω)).
Proof.
  intros (l & Pl & Hg) (l' & Pl' & Hh). exists (l ++ l'). split.
  - intros a [|]%in_app_or; auto.
  - intros ω ω' H. f_equal; [apply Hg | apply Hh]; auto with datatypes.
Qed.
Lemma uses_one {A B P} (F : A -> B) {g} : uses P g -> uses P (fun ω => F (g ω)).
Proof. intros H. exact (uses_two (fun a _ => F a) H H). Qed.
Lemma uses_ext {A P} (g h : Outcome -> A) : (forall ω, g ω = h ω) -> uses P g -> uses P h.
Proof. now intros ->%functional_extensionality. Qed.
Lemma uses_total {A P} (l : list A) (g : A -> Outcome -> R) :
  (forall a, In a l -> uses P (g a)) -> uses P (fun ω => total l (fun a => g a ω)).
Proof. induction l; simpl; intros; [apply uses_const | apply (uses_two Rplus); auto]. Qed.

(* A family over a finite type reads, all together, finitely many draws. *)
Lemma uses_family {A B P} (l : list A) (g : A -> Outcome -> B) :
  (forall a, In a l) -> (forall a, uses P (g a)) -> uses P (fun ω a => g a ω).
Proof.
  intros all H. assert (uses P (fun ω => map (fun a => g a ω) l)) as (draws & allowed & same).
  { clear all. induction l; simpl; [apply uses_const | now apply (uses_two cons)]. }
  exists draws. split; [easy |]. intros ω ω' agree. extensionality a.
  now apply (ext_in_map (same ω ω' agree)).
Qed.

Lemma set_same ω a v : set ω a v a = v.
Proof. unfold set. now destruct same_draw. Qed.
Lemma ignores {A} (g : Outcome -> A) a ω v : uses (fun c => c <> a) g -> g (set ω a v) = g ω.
Proof. intros (l & H & same). apply same. intros c Hc%H. unfold set. now destruct same_draw. Qed.

Lemma every_coordinate d (k : Fin.t d) : In k (coordinates d).
Proof. induction k; simpl; auto using in_map. Qed.

Section Expectation.
Context {problem : Problem}.

Lemma law_linear a : linear any (law a).
Proof. destruct a; try apply average_linear. split; try easy. intros. simpl. ring. Qed.
Lemma law_const a c : law a (fun _ => c) = c.
Proof.
  destruct a; unfold law; rewrite ?total_const, ?seq_length; [fold n | |]; field.
  - apply Rgt_not_eq, n_pos.
  - now apply not_0_INR.
Qed.
Lemma law_le a g h : (forall v, g v <= h v) -> law a g <= law a h.
Proof.
  intros H. destruct a; unfold law.
  1, 3: apply Rmult_le_compat_r; [apply inv_nonneg, pos_INR | now apply total_le].
  assert (0 <= Rmax 0 (Rmin p 1) <= 1) by (unfold Rmax, Rmin; repeat destruct Rle_dec; lra).
  pose proof (H 0%nat). pose proof (H 1%nat). nra.
Qed.
Lemma law_swap a c g : law a (fun v => law c (g v)) = law c (fun w => law a (fun v => g v w)).
Proof.
  pose proof (law_linear a) as lin.
  assert (mean : forall l b, law a (fun v => total l (g v) / b) = total l (fun w => law a (fun v => g v w)) / b).
  { intros. rewrite (pointwise _ _ (fun v => / b * total l (fun w => g v w))) by (intros; apply Rmult_comm).
    rewrite (linear_scale lin), (exchange lin) by easy. apply Rmult_comm. }
  destruct c; try apply mean. simpl. now rewrite (linear_step _ _ lin), (linear_scale lin).
Qed.

(* Averaging over one draw, with all the others held fixed. *)
Definition average (a : Draw) (g : Outcome -> R) (ω : Outcome) : R := law a (fun v => g (set ω a v)).

Lemma average_swap a c g : average a (average c g) = average c (average a g).
Proof.
  destruct (same_draw a c) as [-> | differ]; [easy |]. extensionality ω. unfold average. rewrite law_swap.
  do 2 (apply pointwise; intro). apply pointwise. intro e. unfold set. repeat destruct same_draw; congruence.
Qed.
Lemma over_average l a g : over l (average a g) = average a (over l g).
Proof.
  induction l as [| c l IH]; [easy |].
  change (average c (over l (average a g)) = average a (average c (over l g))). now rewrite IH, average_swap.
Qed.
Lemma over_swap l l' g : over l (over l' g) = over l' (over l g).
Proof.
  induction l as [| a l IH]; [easy |].
  change (average a (over l (over l' g)) = over l' (average a (over l g))). now rewrite IH, over_average.
Qed.
Lemma over_const l c ω : over l (fun _ => c) ω = c.
Proof. revert ω. induction l; simpl; intros; [easy |]. now rewrite (pointwise _ _ (fun _ => c)), law_const. Qed.

(* Once every draw that g reads is averaged over, nothing random is left. *)
Lemma over_settles l g ω ω' : reads l g -> over l g ω = over l g ω'.
Proof.
  enough (forall rest, reads (l ++ rest) g -> reads rest (over l g)) as H.
  { intros. apply (H []); [now rewrite app_nil_r | easy]. }
  clear. induction l as [| a l IH]; intros rest H; [easy |]. intros ω ω' agree. simpl. apply pointwise. intro v.
  apply (IH (a :: rest)).
  - intros o o' same. apply H. intros c Hc. apply same. rewrite in_app_iff in *. simpl in *. tauto.
  - intros c Hc. unfold set. destruct same_draw, Hc; auto; congruence.
Qed.

Theorem E_over l g ω : reads l g -> E g = over l g ω.
Proof.
  intros H. apply the_value; [exists l; auto using over_settles |]. intros e (l' & H' & ->).
  assert (both : forall l l' o, reads l g -> over l' (over l g) ω = over l g o).
  { intros k k' o Hk. rewrite <- (over_const k' (over k g o) ω).
    apply (pointwise (fun h => over k' h ω)). auto using over_settles. }
  now rewrite <- (both l' l), over_swap, (both l l' ω).
Qed.

Lemma read_together (g h : Outcome -> R) : finitary g -> finitary h -> exists l, reads l g /\ reads l h.
Proof.
  intros Hg Hh. destruct (uses_two pair Hg Hh) as (l & _ & H). exists l.
  split; intros ω ω' agree%H; congruence.
Qed.

Definition origin : Outcome := fun _ => O.

Theorem E_const c : E (fun _ => c) = c.
Proof. now rewrite (E_over [] _ origin). Qed.
Theorem E_linear : linear finitary E.
Proof.
  split; [apply uses_const | intros c g h; apply (uses_two (fun a b => c * a + b)) |].
  intros c g h Hg Hh. destruct (read_together g h Hg Hh) as (l & Rg & Rh).
  rewrite !(E_over l _ origin); auto; [| intros ω ω' H; now rewrite (Rg ω ω'), (Rh ω ω')].
  generalize origin. clear. induction l; intros; simpl; [easy |].
  rewrite <- (linear_step _ _ (law_linear a)) by easy. now apply pointwise.
Qed.
Theorem E_le g h : finitary g -> finitary h -> (forall ω, g ω <= h ω) -> E g <= E h.
Proof.
  intros Hg Hh H. destruct (read_together g h Hg Hh) as (l & Rg & Rh). rewrite !(E_over l _ origin) by easy.
  generalize origin. clear - H. induction l; intros; simpl; auto using law_le.
Qed.

Lemma reads_average l a g : reads l g -> reads l (average a g).
Proof.
  intros H ω ω' agree. unfold average. apply pointwise. intro. apply H. intros. unfold set. destruct same_draw; auto.
Qed.
Theorem E_average a g : finitary g -> E (average a g) = E g.
Proof.
  intros (l & _ & H). rewrite (E_over l _ origin), over_average by now apply reads_average.
  symmetry. apply (E_over (a :: l)). intros ω ω' agree. apply H. auto with datatypes.
Qed.

(** Which draws each kind of term uses *)

Context {P : Draw -> Prop}.

Lemma uses_iterate (x : Sequence) t : (forall a, earlier (time a) t -> P a) -> uses P (x t).
Proof. intros H. exact (uses_more _ _ _ H (adapted x t)). Qed.
Lemma uses_Coin p t : P (Toss t p) -> uses P (Coin p t).
Proof. intros H. exact (uses_one (fun v : nat => if v then 0 else 1) (uses_draw P _ H)). Qed.
Lemma uses_index t slot : P (Index t slot) -> uses P (fun ω => index t ω slot).
Proof. intros H. exact (uses_one component (uses_draw P _ H)). Qed.
Lemma uses_indices t l : (forall slot, In slot l -> P (Index t slot)) -> uses P (fun ω => map (index t ω) l).
Proof. induction l; simpl; intros; [apply uses_const | apply (uses_two cons); auto using uses_index]. Qed.
Lemma uses_Hit b t i : (forall slot, P (Index t slot)) -> uses P (fun ω => Hit b t ω i).
Proof. intros. apply (uses_one (fun l => if existsb _ l then 1 else 0)), uses_indices. auto. Qed.
Lemma uses_components (g : Component -> Outcome -> R) : (forall i, uses P (g i)) -> uses P (fun ω i => g i ω).
Proof. apply uses_family with (1 := every_component). Qed.
Lemma uses_Mean g : (forall i, uses P (g i)) -> uses P (fun ω => Mean (fun i => g i ω)).
Proof. intros H. exact (uses_one Mean (uses_components g H)). Qed.
Lemma uses_Batch b t g :
  (forall slot, P (Index t slot)) -> (forall i, uses P (g i)) -> uses P (fun ω => Batch b t ω (fun i => g i ω)).
Proof. intros. apply (uses_two (fun l h => total l h / b)); [now apply uses_indices | now apply uses_components]. Qed.
Lemma uses_Sum m g : (for t from 0 to m - 1, uses P (g t)) -> uses P (fun ω => Sum m (fun t => g t ω)).
Proof. intros H. apply uses_total. intros t (? & ? & ?)%in_range_of. auto. Qed.
Lemma uses_Coordinates g : (forall k, uses P (g k)) -> uses P (fun ω => Coordinates (fun k => g k ω)).
Proof. intros. now apply uses_total. Qed.
Lemma uses_vector (g : Outcome -> Vec) : (forall k, uses P (fun ω => g ω k)) -> uses P g.
Proof. exact (uses_family _ (fun k ω => g ω k) (every_coordinate dim)). Qed.
End Expectation.
